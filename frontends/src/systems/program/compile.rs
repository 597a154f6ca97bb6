//! From a program's text to its graphs of steps. Bodies are read backwards, so each statement knows what follows it.

use rustc_hash::FxHashMap;
use u2_ir::{Index, with_stack};

use super::ways::Tails;
use super::{Effect, FunctionId, Point, Program, Site, SiteId, Step, StepId, Tail};
use crate::expressions::syntax::{self, Action, Expr, ExprId, GlobalType, Name, ProgramItem, Statement, Tree};
use crate::expressions::value::{Domain, Type, Value};
use crate::expressions::word::{self, Conversion, WordType};
use crate::systems::code::{Code, CodeId, Frame, Op, Scope};
use crate::systems::evaluator::Evaluator;
use crate::systems::{Observable, Vocabulary};
use crate::text::{InputError, Names, Span};

/// The most sequences of calls that a body may make.
const MOST_WAYS: usize = 10_000;
/// The most statements that a program may have once each stands for every sequence of calls that can follow it.
const MOST_WRITTEN_OUT: usize = 20_000_000;

struct Compiler<'a> {
    tree: &'a Tree,
    vocabulary: &'a mut Vocabulary,
    program: Program,
    tails: Tails,
    sites: FxHashMap<(FunctionId, Point), SiteId>,
    /// The steps that are not yet known to stand in a branch.
    unguarded: Vec<StepId>,
    written_out: usize,
}

pub fn compile(
    tree: &Tree,
    items: &[ProgramItem],
    vocabulary: &mut Vocabulary,
    warnings: &mut Vec<InputError>,
) -> Result<Program, InputError> {
    let source = &tree.source;
    let functions: Vec<&syntax::Function> = items
        .iter()
        .filter_map(|item| if let ProgramItem::Function(function) = item { Some(function) } else { None })
        .collect();
    let mut names: Names<FunctionId> = Names::default();
    for syntax::Function { name, .. } in &functions {
        if let Some(earlier) = names.get(&name.text) {
            let error = source.error(name.span.clone(), format!("`{}` is defined twice", name.text));
            return Err(error.label(source, functions[earlier.index()].name.span.clone(), "first here"));
        }
        names.intern(&name.text);
    }
    let missing = || {
        source
            .error(
                functions.first().map_or(0..0, |first| first.name.span.clone()),
                "the program has no function `main`",
            )
            .note("runs start in `fn main() { … }`")
    };
    let main = names.get("main").ok_or_else(missing)?;
    let (code, initial, steps, sites, compiled, ways, segments) = Default::default();
    let program = Program {
        source: source.clone(),
        code,
        initial,
        steps,
        sites,
        names,
        functions: compiled,
        ways,
        segments,
        main,
    };
    let mut compiler = Compiler {
        tree,
        vocabulary,
        program,
        tails: Tails::default(),
        sites: FxHashMap::default(),
        unguarded: Vec::new(),
        written_out: 0,
    };
    for item in items {
        if let ProgramItem::Variables(declared) = item {
            declared.iter().try_for_each(|global| compiler.declare(&global.name, global.written, global.initial))?;
        }
    }
    for (id, function) in compiler.program.names.ids().zip(&functions) {
        let entry = compiler.block(&function.body, Point::Return(id))?;
        for (way, _) in compiler.program.tails(entry) {
            compiler.count(compiler.tails.length(way), &function.name.span)?;
        }
        compiler.program.add_function(entry, &compiler.tails);
    }
    let endless = compiler.program.never_returning().into_iter().map(|function| &functions[function.index()].name);
    warnings.extend(endless.map(|name| {
        source
            .error(name.span.clone(), format!("`{}` can never return", name.text))
            .note("every way through it calls a function that cannot")
    }));
    Ok(compiler.program)
}

impl Scope for Compiler<'_> {
    fn code(&mut self) -> &mut Code {
        &mut self.program.code
    }

    fn special(&mut self, tree: &Tree, id: ExprId) -> Result<CodeId, InputError> {
        let span = tree.span(id);
        let (operator, operand) = match tree[id] {
            Expr::Name(ref text) => {
                let variable = self.variable(&Name { text: text.clone(), span: span.clone() })?;
                return Ok(self.program.code.add(
                    Op::Variable(variable),
                    self.vocabulary.domains[variable].type_of(),
                    span,
                ));
            }
            Expr::Bits(operand, high, low) => {
                let (high, low) = (self.constant(high, Type::Int)?, self.constant(low, Type::Int)?);
                let code = self.compile(tree, operand)?;
                let selection = word::selection(self.program.code[code].type_of, Some(high), Some(low));
                (selection.map_err(|problem| tree.error(id, problem))?, code)
            }
            Expr::Apply(ref function, ref arguments) => {
                let codes: Vec<CodeId> =
                    arguments.iter().map(|&argument| self.compile(tree, argument)).collect::<Result<_, _>>()?;
                let known: Vec<_> =
                    codes.iter().map(|&code| (self.program.code[code].type_of, self.value_of(code))).collect();
                match word::conversion(&function.text, &known).map_err(|problem| tree.error(id, problem))? {
                    Conversion::Apply(operator) => (operator, codes[0]),
                    Conversion::Constant(value) => return Ok(self.program.code.constant(value, span)),
                }
            }
            _ => {
                let error = tree.error(id, "this cannot stand in an expression");
                return Err(error.note("`*` stands alone, as in `x = *;` or `if (*)`, and a word's bit is `x[3:3]`"));
            }
        };
        let result =
            operator.check(self.program.code[operand].type_of).expect("the operator was chosen for its operand");
        Ok(self.program.code.add(Op::Unary(operator, operand), result, span))
    }

    fn beside(&mut self, id: CodeId, other: Type) -> CodeId {
        let code = &mut self.program.code;
        match (&code[id].op, other) {
            (&Op::Constant(Value::Int(number)), Type::Word(word)) if let Some(value) = word.exact(number.into()) => {
                code.constant(value, code[id].span.clone())
            }
            _ => id,
        }
    }
}

impl Compiler<'_> {
    fn domain(&mut self, written: GlobalType) -> Result<Domain, InputError> {
        let tree = self.tree;
        let mut integer = |id| Ok::<_, InputError>(self.constant(id, Type::Int)?.integer().unwrap_or(0));
        match written {
            GlobalType::Boolean => Ok(Domain::Boolean),
            GlobalType::Range(low, high) => Domain::range(integer(low)? as i64, integer(high)? as i64)
                .map_err(|problem| tree.source.error(tree.span(low).start..tree.span(high).end, problem)),
            GlobalType::Word { is_signed, width } => WordType::new(integer(width)?, is_signed)
                .map(Domain::Word)
                .map_err(|problem| tree.error(width, problem)),
        }
    }

    fn declare(&mut self, name: &Name, written: GlobalType, initial: Option<ExprId>) -> Result<(), InputError> {
        let (source, domain) = (&self.tree.source, self.domain(written)?);
        let mut number = if let Domain::Word(word) = domain { word.sign_bit() } else { 0 };
        if let Some(initial) = initial {
            let outside = || self.tree.error(initial, format!("this is outside the range of `{}`", name.text));
            number = domain.number_of(self.constant(initial, domain.type_of())?).ok_or_else(outside)?;
        }
        if self.vocabulary.declare(&name.text, domain).index() < self.program.initial.len() {
            return Err(source.error(name.span.clone(), format!("`{}` is declared twice", name.text)));
        }
        self.program.initial.push(number);
        Ok(())
    }

    fn constant(&mut self, id: ExprId, wanted: Type) -> Result<Value, InputError> {
        let code = self.typed(self.tree, id, wanted)?;
        self.value_of(code).ok_or_else(|| self.tree.error(id, "this must be a constant"))
    }

    fn value_of(&self, code: CodeId) -> Option<Value> {
        Evaluator::new(&self.program.code, self.vocabulary.names.len()).value(code, Frame::Current).ok()
    }

    fn variable(&self, name: &Name) -> Result<Observable, InputError> {
        let (names, count) = (&self.vocabulary.names, self.program.initial.len());
        names.get(&name.text).filter(|variable| variable.index() < count).ok_or_else(|| {
            self.tree
                .source
                .error(name.span.clone(), format!("unknown variable `{}`", name.text))
                .suggest(&name.text, names.iter().take(count))
        })
    }

    fn value(&mut self, id: ExprId, wanted: Type) -> Result<Option<CodeId>, InputError> {
        (self.tree[id] != Expr::Any).then(|| self.typed(self.tree, id, wanted)).transpose()
    }

    fn count(&mut self, statements: usize, span: &Span) -> Result<(), InputError> {
        self.written_out += statements;
        if self.written_out <= MOST_WRITTEN_OUT {
            return Ok(());
        }
        let message = format!(
            "with each sequence of calls written out, the program has more than the limit of {MOST_WRITTEN_OUT} statements"
        );
        Err(self.tree.source.error(span.clone(), message).note("move a part of this body into a function"))
    }

    fn block(&mut self, statements: &[Statement], rest: Point) -> Result<Point, InputError> {
        with_stack(|| statements.iter().rev().try_fold(rest, |rest, statement| self.statement(statement, rest)))
    }

    fn statement(&mut self, Statement { span, action }: &Statement, rest: Point) -> Result<Point, InputError> {
        let effect = match action {
            Action::Call(name) => return self.call(span, name, rest),
            Action::If(tests, last) => {
                let outside = self.unguarded.len();
                let mut otherwise = self.block(last, rest)?;
                for (span, test, block) in tests.iter().rev() {
                    let (effect, taken) = (Effect::Test(self.value(*test, Type::Bool)?), self.block(block, rest)?);
                    let inside = self.unguarded.split_off(outside);
                    let test = self.step(span, effect, [taken, otherwise])?;
                    otherwise = Point::Step(test);
                    inside.into_iter().for_each(|step| self.program.steps[step].guard = Some(test));
                    // Each further sequence of calls in the branches makes a further tail.
                    self.program.steps[test].decides_calls =
                        self.program.steps[test].remaining.len() > self.program.tails(rest).len();
                }
                return Ok(otherwise);
            }
            Action::Assign(name, value) => {
                let variable = self.variable(name)?;
                Effect::Assign(variable, self.value(*value, self.vocabulary.domains[variable].type_of())?)
            }
            Action::Emit(name) if self.variable(name).is_ok() => {
                return Err(self
                    .tree
                    .source
                    .error(name.span.clone(), format!("`{}` is a variable, so it cannot be an event", name.text)));
            }
            Action::Emit(name) => Effect::Emit(self.vocabulary.declare(&name.text, Domain::Boolean)),
            Action::Assume(condition) => Effect::Assume(self.value(*condition, Type::Bool)?),
            Action::Skip => Effect::Skip,
        };
        self.step(span, effect, [rest; 2]).map(Point::Step)
    }

    fn call(&mut self, span: &Span, name: &Name, rest: Point) -> Result<Point, InputError> {
        let (source, names) = (&self.tree.source, &self.program.names);
        let unknown = || {
            source
                .error(name.span.clone(), format!("unknown function `{}`", name.text))
                .suggest(&name.text, names.iter())
        };
        let called = names.get(&name.text).ok_or_else(unknown)?;
        let site = *self.sites.entry((called, rest)).or_insert_with(|| {
            let remaining = self.program.tails(rest).into_iter().map(|(tail, _)| (self.tails.before(called, tail), 0));
            self.program.sites.push(Site { span: span.clone(), called, next: rest, remaining: remaining.collect() })
        });
        self.count(self.program.sites[site].remaining.len(), span)?;
        Ok(Point::Call(site))
    }

    fn step(&mut self, span: &Span, effect: Effect, next: [Point; 2]) -> Result<StepId, InputError> {
        let mut remaining: FxHashMap<Tail, usize> = FxHashMap::default();
        for (tail, steps) in next.into_iter().flat_map(|point| self.program.tails(point)) {
            remaining.entry(tail).and_modify(|most| *most = (steps + 1).max(*most)).or_insert(steps + 1);
        }
        if remaining.len() > MOST_WAYS {
            let message =
                format!("from here on, the body can make more than the limit of {MOST_WAYS} sequences of calls");
            return Err(self.tree.source.error(span.clone(), message).note("move a part of it into a function"));
        }
        self.count(remaining.len(), span)?;
        let step = Step { span: span.clone(), effect, next, guard: None, decides_calls: false, remaining };
        let step = self.program.steps.push(step);
        self.unguarded.push(step);
        Ok(step)
    }
}
