//! AutoHyper's Boolean programs, compiled to the flat form: a variable for each bit, and one for the next statement.

use logos::Logos;
use rustc_hash::FxHashMap;
use u2_ir::{Budget, Index, IndexVec, index_type, with_stack};

use super::code::{CodeId, Frame, Op};
use super::flat::{Flat, MOST_NODES, MOST_VARIABLES, Role};
use super::{Observable, Vocabulary};
use crate::Failure;
use crate::expressions::cursor::Cursor;
use crate::expressions::value::{Binary, Domain, Type, Unary, Value};
use crate::text::{MAX_NESTING, Source, Span, nesting_error};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0B\x0C\u{A0}]+")]
#[logos(skip(r"--[^\n]*", allow_greedy = true))]
enum Raw {
    #[regex(r"[A-Za-z_\u{A1}-\u{10FFFF}][A-Za-z0-9_\u{A1}-\u{10FFFF}]*")]
    Word,
    #[regex(r"[0-9]+")]
    Number,
    #[regex(r"[:;=*!&|@,(){}\[\]]")]
    Mark,
}

index_type! {
    /// Something that takes a step: an assignment, a test or a skip. They are numbered in the order of the text.
    Point
}

struct Step {
    span: Span,
    /// Of a test, its condition; `None` if either way may be taken.
    condition: Option<CodeId>,
    /// What follows, or for a test what follows if it holds and if not. `None` is the program's end.
    next: [Option<Point>; 2],
}

/// The ways out of a statement, which lead to whatever step comes next.
type Exits = Vec<(Point, usize)>;
/// From bit 0 on.
type Bits = Vec<CodeId>;

struct Reader<'a> {
    source: &'a Source,
    budget: &'a Budget,
    vocabulary: &'a mut Vocabulary,
    flat: Flat,
    words: Cursor<'a, Raw>,
    depth: usize,
    variables: FxHashMap<&'a str, Vec<Observable>>,
    steps: IndexVec<Point, Step>,
    /// What the steps assign to each bit.
    assigned: IndexVec<Observable, Vec<(Point, CodeId)>>,
}

pub fn read(source: &Source, vocabulary: &mut Vocabulary, budget: &Budget) -> Result<Flat, Failure> {
    let words = Cursor::new(source)?;
    let (flat, (depth, variables, steps, assigned)) = (Flat::new(source), Default::default());
    let mut reader = Reader { source, budget, vocabulary, flat, words, depth, variables, steps, assigned };
    while matches!(reader.words.peek(1), Some((_, ":"))) {
        reader.declaration()?;
    }
    reader.statements(Exits::new())?;
    if reader.words.peek(0).is_some() {
        return Err(reader.words.expected("a statement").into());
    }
    Ok(reader.finish())
}

impl<'a> Reader<'a> {
    fn error(&self, start: usize, message: impl Into<String>) -> Failure {
        self.source.error(start..self.words.last.end, message).into()
    }

    fn name(&mut self, what: &str) -> Result<&'a str, Failure> {
        let is_name = |raw, text: &str| raw == Raw::Word && !["if", "else", "while", "true", "false"].contains(&text);
        self.words.take_if(is_name).ok_or_else(|| self.words.expected(what).into())
    }

    fn number(&mut self) -> Result<usize, Failure> {
        let digits = self.words.take_if(|raw, _| raw == Raw::Number).ok_or_else(|| self.words.expected("a number"))?;
        Ok(digits.parse().unwrap_or(usize::MAX))
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, Failure>) -> Result<T, Failure> {
        if self.depth == MAX_NESTING {
            return Err(nesting_error(self.source, self.words.last.clone()).into());
        }
        self.depth += 1;
        let result = with_stack(|| read(self));
        self.depth -= 1;
        result
    }

    fn add(&mut self, op: Op) -> Result<CodeId, Failure> {
        self.budget.check()?;
        if self.flat.code.nodes().len() >= MOST_NODES {
            return Err(self.error(
                self.words.last.start,
                format!("the program has more than the limit of {MOST_NODES} operations on bits"),
            ));
        }
        Ok(self.flat.code.add(op, Type::Bool, self.words.last.clone()))
    }

    fn declaration(&mut self) -> Result<(), Failure> {
        let (start, name) = (self.words.start(), self.name("a name")?);
        self.words.expect(":")?;
        let width = self.number()?;
        if self.variables.contains_key(name) {
            return Err(self.error(start, format!("`{name}` is declared twice")));
        } else if !(1..=MOST_VARIABLES - self.assigned.len()).contains(&width) {
            return Err(self.error(
                start,
                format!("a variable has at least 1 bit, and all have at most the limit of {MOST_VARIABLES}"),
            ));
        }
        let bits = (0..width).map(|place| {
            let bit = self.vocabulary.declare(&format!("{name}_{place}"), Domain::Boolean);
            self.flat.add_variable(self.vocabulary, bit, Role::State, self.words.last.clone());
            self.assigned.push(Vec::new())
        });
        self.variables.insert(name, bits.collect());
        Ok(self.words.expect(";")?)
    }

    fn variable(&mut self, what: &str) -> Result<Vec<Observable>, Failure> {
        let name = self.name(what)?;
        let unknown = || {
            let mut known: Vec<&str> = self.variables.keys().copied().collect();
            known.sort_unstable();
            self.source.error(self.words.last.clone(), format!("unknown variable `{name}`")).suggest(name, known).into()
        };
        self.variables.get(name).cloned().ok_or_else(unknown)
    }

    /// Adds a step that these exits lead to.
    fn step(&mut self, entries: Exits, start: usize, condition: Option<CodeId>) -> Point {
        let point = self.steps.push(Step { span: start..self.words.last.end, condition, next: [None; 2] });
        self.link(entries, point);
        point
    }

    fn link(&mut self, exits: Exits, target: Point) {
        exits.into_iter().for_each(|(from, way)| self.steps[from].next[way] = Some(target));
    }

    fn plain_step(&mut self, entries: Exits, start: usize) -> Result<(Point, Exits), Failure> {
        let always = self.add(Op::Constant(Value::TRUE))?;
        let point = self.step(entries, start, Some(always));
        Ok((point, vec![(point, 0)]))
    }

    fn statements(&mut self, mut exits: Exits) -> Result<Exits, Failure> {
        loop {
            exits = self.statement(exits)?;
            if matches!(self.words.peek(0), None | Some((_, "}"))) {
                return Ok(exits);
            }
        }
    }

    fn block(&mut self, entries: Exits) -> Result<Exits, Failure> {
        self.words.expect("{")?;
        let exits = self.nested(|this| this.statements(entries))?;
        self.words.expect("}")?;
        Ok(exits)
    }

    fn statement(&mut self, entries: Exits) -> Result<Exits, Failure> {
        let start = self.words.start();
        if matches!(self.words.peek(0), Some((_, "{"))) {
            return self.block(entries);
        } else if self.words.take("if") {
            return self.conditional(entries);
        } else if self.words.take("while") {
            let condition = self.of_width(1)?[0];
            let test = self.step(entries, start, Some(condition));
            let exits = self.block(vec![(test, 0)])?;
            self.link(exits, test);
            return Ok(vec![(test, 1)]);
        }
        let (point, exits) = self.plain_step(entries, start)?;
        if !self.words.take("SKIP") {
            let bits = self.variable("a statement")?;
            self.words.expect("=")?;
            let values = if self.words.take("*") {
                let both = vec![self.add(Op::Constant(Value::FALSE))?, self.add(Op::Constant(Value::TRUE))?];
                (0..bits.len()).map(|_| self.add(Op::Union(both.clone()))).collect::<Result<_, _>>()?
            } else {
                self.of_width(bits.len())?
            };
            bits.into_iter().zip(values).for_each(|(bit, value)| self.assigned[bit].push((point, value)));
        }
        self.words.expect(";")?;
        Ok(exits)
    }

    /// What follows an `if`. A missing `else` takes a step, as a skip does.
    fn conditional(&mut self, mut entries: Exits) -> Result<Exits, Failure> {
        let mut exits = Exits::new();
        loop {
            let start = self.words.last.start;
            let condition = if self.words.take("*") { None } else { Some(self.of_width(1)?[0]) };
            let test = self.step(entries, start, condition);
            exits.extend(self.block(vec![(test, 0)])?);
            entries = vec![(test, 1)];
            if !self.words.take("elif") {
                break;
            }
        }
        exits.extend(if self.words.take("else") {
            self.block(entries)?
        } else {
            self.plain_step(entries, self.words.last.start)?.1
        });
        Ok(exits)
    }

    fn of_width(&mut self, width: usize) -> Result<Bits, Failure> {
        let (start, bits) = (self.words.start(), self.expression()?);
        if bits.len() != width {
            return Err(self.error(start, format!("this has the width {}, but {width} is needed", bits.len())));
        }
        Ok(bits)
    }

    /// A slice applies to the whole expression before it.
    fn expression(&mut self) -> Result<Bits, Failure> {
        let (start, mut bits) = (self.words.start(), self.joined(Binary::Or)?);
        while self.words.take("@") {
            bits.extend(self.joined(Binary::Or)?);
            self.check_width(start, bits.len())?;
        }
        if !self.words.take("[") {
            return Ok(bits);
        }
        let first = self.number()?;
        let last = if self.words.take(",") { self.number()? } else { first };
        self.words.expect("]")?;
        let slice = bits.get(first..=last).filter(|_| first <= last).map(<[_]>::to_vec);
        slice
            .ok_or_else(|| self.error(start, format!("this slice is not within the bits from 0 to {}", bits.len() - 1)))
    }

    fn check_width(&self, start: usize, width: usize) -> Result<(), Failure> {
        if (1..=MOST_VARIABLES).contains(&width) {
            return Ok(());
        }
        Err(self.error(start, format!("an expression has from 1 to the limit of {MOST_VARIABLES} bits")))
    }

    fn joined(&mut self, operator: Binary) -> Result<Bits, Failure> {
        let part = |this: &mut Self| if operator == Binary::Or { this.joined(Binary::And) } else { this.operand() };
        let (start, mut bits) = (self.words.start(), part(self)?);
        while self.words.take(if operator == Binary::Or { "|" } else { "&" }) {
            let others = part(self)?;
            if others.len() != bits.len() {
                return Err(
                    self.error(start, format!("these operands have the widths {} and {}", bits.len(), others.len()))
                );
            }
            bits = bits
                .into_iter()
                .zip(others)
                .map(|(left, right)| self.add(Op::Binary(operator, left, right)))
                .collect::<Result<_, _>>()?;
        }
        Ok(bits)
    }

    fn operand(&mut self) -> Result<Bits, Failure> {
        let start = self.words.start();
        if let Some(truth) = self.words.take_if(|_, text| text == "true" || text == "false") {
            Ok(vec![self.add(Op::Constant(Value::Bool(truth == "true")))?])
        } else if self.words.take("!") {
            self.nested(Self::operand)?.into_iter().map(|bit| self.add(Op::Unary(Unary::Not, bit))).collect()
        } else if self.words.take("(") {
            let bits = self.nested(Self::expression)?;
            self.words.expect(")")?;
            Ok(bits)
        } else if matches!(self.words.peek(0), Some((Raw::Number, _))) {
            let times = self.number()?;
            self.words.expect("*")?;
            let bits = self.nested(Self::expression)?;
            self.check_width(start, bits.len().saturating_mul(times))?;
            let shared: Bits = bits.into_iter().map(|bit| self.flat.code.share(bit, self.words.last.clone())).collect();
            shared.repeat(times).into_iter().map(|bit| self.add(self.flat.code[bit].op.clone())).collect()
        } else {
            self.variable("an expression")?.into_iter().map(|bit| self.add(Op::Variable(bit))).collect()
        }
    }

    fn finish(self) -> Flat {
        let Self { source, vocabulary, mut flat, steps, assigned, .. } = self;
        // A step is named by its line, and by its count within the line if it is not the first there.
        let (mut last_line, mut count) = (0, 0);
        let names = steps.iter().map(|step| {
            let line = source.line_of(step.span.start);
            count = if std::mem::replace(&mut last_line, line) == line { count + 1 } else { 1 };
            if count == 1 { format!("line{line}") } else { format!("line{line}_{count}") }
        });
        let values: Vec<Value> =
            names.chain(["end".to_owned()]).map(|name| Value::Symbol(vocabulary.symbols.intern(&name))).collect();
        let counter = vocabulary.declare("pc", Domain::Listed(values.clone()));
        let at = flat.add_variable(vocabulary, counter, Role::State, 0..0);

        let code = &mut flat.code;
        let points: Vec<CodeId> = values.into_iter().map(|value| code.constant(value, 0..0)).collect();
        let point = |next: Option<Point>| points[next.map_or(steps.len(), Point::index)];
        let [never, always] = [Value::FALSE, Value::TRUE].map(|value| code.constant(value, 0..0));
        let is_at: IndexVec<Point, CodeId> = steps
            .ids()
            .map(|step| code.add(Op::Binary(Binary::Equal, at, point(Some(step))), Type::Bool, 0..0))
            .collect();
        let moves = steps.enumerated().map(|(id, step)| {
            let [then, otherwise] = step.next.map(point);
            let op = step
                .condition
                .map_or(Op::Union(vec![then, otherwise]), |test| Op::Case(vec![(test, then), (always, otherwise)]));
            (id, code.add(op, Type::Symbolic, step.span.clone()))
        });
        let moves: Vec<_> = moves.collect();
        for (variable, changes) in flat.names.ids().zip(assigned.into_iter().chain([moves])) {
            let kept = flat.names[variable].1;
            let branches = changes.into_iter().map(|(step, value)| (is_at[step], value)).chain([(always, kept)]);
            let next = code.add(Op::Case(branches.collect()), code[kept].type_of, 0..0);
            flat.initial.assigned[variable] =
                Some((if variable == counter { points[0] } else { never }, Frame::Chosen));
            flat.next.assigned[variable] = Some((code.share(next, 0..0), Frame::Current));
        }
        flat
    }
}
