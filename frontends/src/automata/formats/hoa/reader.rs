//! What each part of a HOA file means. The parser calls these as it goes.

use logos::Logos;
use rustc_hash::FxHashMap;
use u2_ir::{Budget, Index};

use super::lexer::{Token, unquote};
use super::marks::{Mark, Marked, MarkedEdge, MarkedState, Place};
use crate::Failure;
use crate::automata::formula::{Alias, Formula, Formulas, Operation, Variable};
use crate::automata::minterms::MOST_VARIABLES;
use crate::automata::{Nfa, Symbol};
use crate::text::{Allowance, InputError, Names, Source, Span};

type Number = (u32, Span);
type Outcome<T = ()> = Result<T, InputError>;

const CONDITIONS: &str = "u2 reads Büchi and generalised Büchi conditions: `t`, `f` and `Inf(k)`, joined by `&`";
const CONVERSION: &str = "Spot's `autfilt --buchi` converts other automata";

/// The state whose edges are being read.
struct Open {
    place: Place,
    span: Span,
    label: Option<Symbol>,
    first_edge: usize,
    /// How many of its edges have no label.
    implicit: usize,
}

pub struct Reader<'s> {
    source: &'s Source,
    allowance: Allowance<'s>,
    marked: Marked,
    formulas: Formulas,
    /// The formula that is being read.
    postfix: Vec<Operation<()>>,
    aliases: Names<Alias>,
    labels: FxHashMap<&'s str, Symbol>,
    /// The label of each valuation, once a state has needed it.
    implicit_labels: Vec<Symbol>,
    places: FxHashMap<u32, Place>,
    starts: Vec<Number>,
    /// The header items that may occur only once.
    seen: Vec<&'s str>,
    state_count: Option<Number>,
    mark_count: Option<u32>,
    /// The greatest proposition that an alias uses. `AP:` may come after it.
    greatest_in_header: Option<Number>,
    in_condition: bool,
    in_body: bool,
    open: Option<Open>,
}

impl<'s> Reader<'s> {
    pub fn new(source: &'s Source) -> Self {
        let (marked, formulas, postfix, aliases, labels, places, starts, seen) = Default::default();
        let (state_count, mark_count, greatest_in_header, in_condition, in_body, open) = Default::default();
        Self {
            source,
            allowance: Allowance::new(source),
            marked,
            formulas,
            postfix,
            aliases,
            labels,
            implicit_labels: Vec::new(),
            places,
            starts,
            seen,
            state_count,
            mark_count,
            greatest_in_header,
            in_condition,
            in_body,
            open,
        }
    }

    fn text(&self, span: &Span) -> &'s str {
        &self.source.text()[span.clone()]
    }

    fn fail<T>(&self, span: Span, message: impl Into<String>) -> Outcome<T> {
        Err(self.source.error(span, message))
    }

    fn once(&mut self, span: &Span) -> Outcome {
        let name = self.text(span);
        if self.seen.contains(&name) {
            return self.fail(span.clone(), format!("`{name}` occurs twice"));
        }
        self.seen.push(name);
        Ok(())
    }

    pub fn header(&mut self, span: Span, values: &[(Token, Span)]) -> Outcome {
        const MEANINGFUL: [&str; 6] = ["HOA:", "States:", "Start:", "AP:", "Alias:", "Acceptance:"];
        let name = self.text(&span);
        match (name, values) {
            ("HOA:", [(Token::Name, version)]) if self.text(version).split('.').next() == Some("v1") => {}
            ("HOA:", _) => return self.fail(span, "u2 reads version 1 of HOA, which begins with `HOA: v1`"),
            ("States:", [(Token::Number(count), place)]) => self.state_count = Some((*count, place.clone())),
            ("States:", _) => return self.fail(span, "`States:` takes one number"),
            ("AP:", [(Token::Number(count), place), names @ ..]) => self.propositions(*count as usize, place, names)?,
            ("AP:", _) => return self.fail(span, "`AP:` takes a number, and as many names in double quotes"),
            _ => {
                let meant = MEANINGFUL.into_iter().find(|known| known.eq_ignore_ascii_case(name));
                let note = meant.map_or("HOA allows a reader to skip only those in lower case".to_owned(), |meant| {
                    format!("HOA minds letter case: did you mean `{meant}`?")
                });
                if name.starts_with(char::is_uppercase) || meant == Some("HOA:") {
                    return Err(self.source.error(span, format!("u2 does not know the header `{name}`")).note(note));
                } else if meant.is_some() {
                    self.marked.nfa.warnings.push(self.source.error(span, format!("`{name}` is skipped")).note(note));
                }
                return Ok(());
            }
        }
        self.once(&span)
    }

    fn propositions(&mut self, count: usize, place: &Span, names: &[(Token, Span)]) -> Outcome {
        if let Some((_, span)) = names.iter().find(|(token, _)| *token != Token::String) {
            return self.fail(span.clone(), "the name of a proposition goes in double quotes");
        } else if count != names.len() {
            return self.fail(place.clone(), format!("`AP:` announces {count}, but names {}", names.len()));
        } else if count > MOST_VARIABLES {
            return self.fail(place.clone(), format!("this is past the limit of {MOST_VARIABLES} propositions"));
        }
        self.formulas.variables = Names::default();
        for (number, (_, span)) in names.iter().enumerate() {
            if self.formulas.variables.intern(&unquote(self.text(span))).index() != number {
                return self.fail(span.clone(), "two propositions have this name");
            }
        }
        Ok(())
    }

    pub fn add_start(&mut self, state: Number) {
        self.starts.push(state);
    }

    pub fn alternation(&self, span: Span) -> InputError {
        let error = self.source.error(span, "this is an alternating automaton, which u2 does not read");
        error.note("`&` between states demands a run from each").note(CONVERSION)
    }

    pub fn define_alias(&mut self, span: Span) -> Outcome {
        let name = self.text(&span);
        if self.aliases.intern(name).index() < self.formulas.of_alias.len() {
            return self.fail(span, format!("`{name}` is defined twice"));
        }
        self.formulas.of_alias.push(Formula::from_postfix(std::mem::take(&mut self.postfix)));
        Ok(())
    }

    pub fn begin_condition(&mut self, span: Span, (count, _): Number) -> Outcome {
        (self.mark_count, self.in_condition) = (Some(count), true);
        self.marked.condition = span.clone();
        self.once(&span)
    }

    pub fn end_condition(&mut self) {
        self.in_condition = false;
        self.marked.demanded.sort_unstable();
        self.marked.demanded.dedup();
    }

    fn other_condition(&self, span: Span) -> Outcome {
        let message = format!("u2 does not read acceptance conditions with `{}`", self.text(&span));
        Err(self.source.error(span, message).note(CONDITIONS).note(CONVERSION))
    }

    pub fn demand(&mut self, whole: Span, name: Span, is_negated: bool, mark: Number) -> Outcome {
        if !self.in_condition {
            return self.fail(whole, "a label is made of the numbers of propositions, aliases, `t` and `f`");
        } else if is_negated || self.text(&name) != "Inf" {
            return self.other_condition(whole);
        }
        let marks = self.marks(vec![mark])?;
        self.marked.demanded.extend(marks);
        Ok(())
    }

    #[inline]
    pub fn operator(&mut self, operation: Operation<()>, span: Span) -> Outcome {
        match operation {
            _ if !self.in_condition => self.postfix.push(operation),
            Operation::And(..) => {}
            _ => return self.other_condition(span),
        }
        Ok(())
    }

    pub fn constant(&mut self, span: Span) -> Outcome {
        match (self.text(&span), self.in_condition) {
            ("t", true) => {}
            // No state or edge can have this mark.
            ("f", true) => self.marked.demanded.push(Mark::MAX),
            (name @ ("t" | "f"), false) => self.postfix.push(Operation::Constant(name == "t")),
            (_, true) => return self.other_condition(span),
            (name, false) => {
                let error = self.source.error(span, format!("`{name}` is neither `t` nor `f`"));
                return Err(error.note("a label gives a proposition by its number, counted from 0 in `AP:`"));
            }
        }
        Ok(())
    }

    pub fn alias(&mut self, span: Span) -> Outcome {
        let name = self.text(&span);
        let Some(alias) = self.aliases.get(name) else {
            let error = self.source.error(span, format!("no `Alias:` has defined `{name}` yet"));
            return Err(error.suggest(name, self.aliases.iter()));
        };
        self.operator(Operation::Alias(alias), span)
    }

    #[inline]
    pub fn proposition(&mut self, (number, span): Number) -> Outcome {
        if self.in_body {
            self.check_below((number, span.clone()), self.formulas.variables.len(), "proposition", "AP")?;
        } else if self.greatest_in_header.as_ref().is_none_or(|(greatest, _)| *greatest < number) {
            self.greatest_in_header = Some((number, span.clone()));
        }
        self.operator(Operation::Variable(Variable::from_raw(number)), span)
    }

    #[inline]
    fn check_below(&self, (number, span): Number, count: usize, what: &str, header: &str) -> Outcome {
        if (number as usize) < count {
            return Ok(());
        }
        let error = self.source.error(span, format!("there is no {what} {number}"));
        Err(error.note(format!("`{header}:` declares {count}, and they are counted from 0")))
    }

    pub fn begin_body(&mut self, span: Span) -> Outcome {
        self.in_body = true;
        if self.mark_count.is_none() {
            let error = self.source.error(span, "the header has no `Acceptance:`");
            return Err(error.note("a Büchi automaton has `Acceptance: 1 Inf(0)`"));
        } else if let Some(greatest) = self.greatest_in_header.take() {
            self.check_below(greatest, self.formulas.variables.len(), "proposition", "AP")?;
        }
        if self.starts.is_empty() {
            let warning = self.source.error(span, "the header has no `Start:`");
            self.marked.nfa.warnings.push(warning.note("so the automaton accepts nothing"));
        }
        for start in std::mem::take(&mut self.starts) {
            let place = self.place(start)?;
            self.marked.initial.push(place);
        }
        Ok(())
    }

    fn place(&mut self, (number, span): Number) -> Outcome<Place> {
        if let Some((count, _)) = self.state_count {
            self.check_below((number, span), count as usize, "state", "States")?;
        }
        let state = || MarkedState { name: number.to_string(), marks: Vec::new(), edges: None };
        Ok(*self.places.entry(number).or_insert_with(|| self.marked.states.push(state())))
    }

    fn marks(&self, marks: Vec<Number>) -> Outcome<Vec<Mark>> {
        let count = self.mark_count.unwrap_or(0) as usize;
        let checked = |mark: Number| self.check_below(mark.clone(), count, "mark", "Acceptance").map(|()| mark.0);
        let mut marks: Vec<Mark> = marks.into_iter().map(checked).collect::<Outcome<_>>()?;
        marks.sort_unstable();
        Ok(marks)
    }

    /// The symbol of the formula that was just read.
    fn label(&mut self, span: Span) -> Outcome<Symbol> {
        let text = self.text(&span);
        let symbol = match self.labels.get(text) {
            Some(&known) => known,
            None => {
                let symbol = self.symbol(text, &span)?;
                *self.labels.entry(text).or_insert(symbol)
            }
        };
        self.postfix.clear();
        Ok(symbol)
    }

    /// Its name is the label with each proposition's name, in quotes if that could be taken for something else.
    fn symbol(&mut self, label: &str, place: &Span) -> Outcome<Symbol> {
        let length = |operation: &Operation<()>| match *operation {
            Operation::Variable(variable) => self.formulas.variables[variable].len(),
            _ => 0,
        };
        self.allowance.take_name(self.postfix.iter().map(length).sum(), place)?;
        let mut name = String::new();
        for (token, span) in Token::lexer(label).spanned() {
            match token {
                Ok(Token::Number(number)) => match &self.formulas.variables[Variable::from_raw(number)] {
                    plain
                        if !["", "t", "f"].contains(&plain)
                            && plain.chars().all(|c| c.is_alphanumeric() || c == '_') =>
                    {
                        name += plain
                    }
                    other => name += &format!("{other:?}"),
                },
                Ok(Token::And | Token::Or) => name += &format!(" {} ", &label[span]),
                _ => name += &label[span],
            }
        }
        let symbol = self.marked.nfa.symbols.intern(&name);
        if symbol.index() == self.formulas.of_symbol.len() {
            self.formulas.of_symbol.push(Formula::from_postfix(self.postfix.clone()));
        }
        Ok(symbol)
    }

    pub fn begin_state(
        &mut self,
        label: Option<Span>,
        state: Number,
        name: Option<Span>,
        marks: Vec<Number>,
    ) -> Outcome {
        let (place, marks) = (self.place(state.clone())?, self.marks(marks)?);
        if self.marked.states[place].edges.is_some() {
            return self.fail(state.1, format!("the state {} is listed twice", state.0));
        } else if let Some(name) = name {
            self.marked.states[place].name = format!("{}: {}", state.0, unquote(self.text(&name)));
        }
        self.marked.states[place].marks = marks;
        let label = label.map(|label| self.label(label)).transpose()?;
        self.open = Some(Open { place, span: state.1, label, first_edge: self.marked.edges.len(), implicit: 0 });
        Ok(())
    }

    pub fn add_edge(&mut self, label: Option<Span>, target: Number, marks: Vec<Number>) -> Outcome {
        let own = label.clone().map(|label| self.label(label)).transpose()?;
        let open = self.open.as_mut().expect("an edge follows a state");
        let label = match (open.label, own) {
            (Some(_), Some(_)) => return self.fail(label.unwrap_or(target.1), "this edge's state already has a label"),
            (Some(label), None) | (None, Some(label)) => label,
            (None, None) => {
                open.implicit += 1;
                Symbol::new(0)
            }
        };
        let edge = MarkedEdge { label, target: self.place(target)?, marks: self.marks(marks)?.into() };
        self.marked.edges.push(edge);
        Ok(())
    }

    pub fn end_state(&mut self) -> Outcome {
        let Open { place, span, first_edge, implicit, .. } = self.open.take().expect("a state has begun");
        let (edges, bits) = (first_edge..self.marked.edges.len(), self.formulas.variables.len());
        self.marked.states[place].edges = Some(edges.clone());
        if implicit == 0 {
            return Ok(());
        } else if implicit < edges.len() {
            return self.fail(span, "some edges of this state have a label, and some have none");
        } else if 1_usize.checked_shl(bits as u32) != Some(implicit) {
            let error = self.source.error(span, "the edges of this state have no labels");
            return Err(error.note(format!("it then needs one for each valuation, 2^{bits}, but has {implicit}")));
        }
        for (valuation, edge) in edges.enumerate() {
            if valuation == self.implicit_labels.len() {
                let label = self.implicit_label(valuation, &span)?;
                self.implicit_labels.push(label);
            }
            self.marked.edges[edge].label = self.implicit_labels[valuation];
        }
        Ok(())
    }

    /// Bit i of `valuation` is the value of proposition i.
    fn implicit_label(&mut self, valuation: usize, place: &Span) -> Outcome<Symbol> {
        let mut literals = Vec::new();
        self.postfix.push(Operation::Constant(true));
        for variable in self.formulas.variables.ids() {
            let is_false = valuation >> variable.index() & 1 == 0;
            literals.push(format!("{}{}", if is_false { "!" } else { "" }, variable.index()));
            self.postfix.push(Operation::Variable(variable));
            self.postfix.extend(is_false.then_some(Operation::Not(())));
            self.postfix.push(Operation::And((), ()));
        }
        let symbol = self.symbol(&if literals.is_empty() { "t".to_owned() } else { literals.join("&") }, place);
        self.postfix.clear();
        symbol
    }

    pub fn finish(self, budget: &Budget) -> Result<Nfa, Failure> {
        let Self { source, mut allowance, mut marked, formulas, state_count, .. } = self;
        let listed = marked.states.iter().filter(|state| state.edges.is_some()).count();
        let warning = match (marked.states.iter().find(|state| state.edges.is_none()), state_count) {
            (Some(state), _) => {
                let message = format!("the body of `{}` does not list the state {}", source.name(), state.name);
                Some(InputError::in_file(source.name(), message).note("it is read as a dead end"))
            }
            (None, Some((count, span))) if count as usize != listed => {
                Some(source.error(span, format!("`States:` announces {count}, but the body lists {listed}")))
            }
            _ => None,
        };
        marked.nfa.warnings.extend(warning);
        (marked.nfa.formulas, marked.nfa.is_hoa) = (Some(formulas), true);
        marked.into_buchi(&mut allowance, budget)
    }
}
