//! A `.u2` file with its names resolved.

use rustc_hash::FxHashMap;
use u2_ir::circuit::Circuit;
use u2_ir::{Budget, Grammar, GrammarBuilder, IndexVec, Layers, LetterIndex, Row, Table, TermId, Urgency};

use super::circuit::CircuitBlock;
use super::endless;
use super::layers::Layer;
use super::objective::{self, ObjectiveChoice};
use super::spelling::suggest;
use super::syntax::{Expression, ExpressionId, Syntax};
use crate::Failure;
use crate::text::{InputError, Names, Source, Span, Word, is_epsilon, near_miss};

/// Definitions, an objective, and perhaps a start term.
#[derive(Clone, Debug)]
pub struct UrgencyProgram {
    file: String,
    grammar: Grammar,
    table: Table,
    start: Option<TermId>,
    pub(super) endless: Option<Endless>,
    /// In place of the table, with where its keyword stands.
    circuit: Option<(Circuit, Source, Span)>,
    warnings: Vec<InputError>,
}

/// What a program with a loop has in place of its table.
#[derive(Clone, Debug)]
pub(super) struct Endless {
    pub layers: Vec<Layer>,
    /// The loop without its stem.
    pub rest: TermId,
    source: Source,
    keyword: Span,
}

impl UrgencyProgram {
    /// Reads a `.u2` file. An objective's file is looked for beside it.
    pub fn read(source: &Source, objective: &ObjectiveChoice, budget: &Budget) -> Result<Self, Failure> {
        let syntax = Syntax::of_program(source)?;
        only_one(source, "start term", syntax.starts.iter().map(|(span, _)| span))?;
        only_one(source, "objective", syntax.objectives.iter().map(|(span, _)| span))?;
        only_one(source, "circuit", syntax.circuits.iter().map(|(span, _)| span))?;
        if let Some((keyword, block)) = syntax.circuits.first().cloned() {
            refuse_tables(source, &syntax, objective, &keyword)?;
            return Self::with_circuit(source, &syntax, CircuitBlock::read(source, block, budget)?, keyword, budget);
        }

        let mut builder = GrammarBuilder::default();
        let mut letters: Names<LetterIndex> = Names::default();
        syntax.letters.iter().for_each(|letter| _ = letters.intern(&letter.text));
        let read_loop = |(keyword, _): &_| endless::read(source, &syntax, keyword, objective, &letters, budget);
        let (layers, acceptance) = syntax.repeated.as_ref().map(read_loop).transpose()?.unzip();
        let stray =
            syntax.layers.iter().map(|layer| &layer.0).chain(syntax.conditions.iter().map(|condition| &condition.span));
        if let Some(span) = stray.filter(|_| layers.is_none()).min_by_key(|span| span.start) {
            let error = source.error(span.clone(), "this is for a start term that ends in a loop");
            return Err(error.note("as in `start Begin . loop Round;`").into());
        }
        let (mut scope, mut families) = (Scope { source, declared: FxHashMap::default() }, Vec::new());
        for letter in &syntax.letters {
            let index = letters.intern(&letter.text);
            let moved = Urgency::MAX.up_to().zip(layers.iter().flatten()).filter(|(_, layer)| layer.is_moved[index]);
            let moved = moved.fold(Layers::only(Urgency::ONE), |all, (urgency, _)| all.and(urgency));
            let known = families.iter().find(|&&(layers, _)| layers == moved).map(|&(_, family)| family);
            let family = known.unwrap_or_else(|| builder.plain_family(moved));
            families.extend(known.is_none().then_some((moved, family)));
            scope.declare(letter, builder.letter(family, index))?;
        }
        let terms = scope.terms(&syntax, &mut builder, budget)?;

        let (table, mut warnings) = match &layers {
            Some(layers) => (
                Table::new(letters.iter().map(str::to_owned).collect(), vec![Row::default()].into()),
                layers.iter().flat_map(|layer| layer.warnings.iter().cloned()).collect(),
            ),
            None => objective::table(source, &syntax, objective, &letters, budget)?,
        };
        warnings.extend(syntax.letters.iter().filter(|letter| !letter.quoted && is_epsilon(&letter.text)).map(
            |letter| {
                source
                    .error(letter.span.clone(), format!("`{}` is declared as an ordinary letter", letter.text))
                    .note("the empty word is `skip` in a term; if a letter is meant, declare it in double quotes")
            },
        ));
        let (mut start, mut endless) = (syntax.starts.first().map(|&(_, start)| terms[start]), None);
        if let (Some(stem), Some((keyword, body)), Some((layers, acceptance))) =
            (start, syntax.repeated.clone(), layers.zip(acceptance))
        {
            start = Some(builder.repeat(stem, terms[body], acceptance.clone()));
            let rest = builder.repeat(TermId::SKIP, terms[body], acceptance);
            endless = Some(Endless { layers, rest, source: source.clone(), keyword });
        }
        let grammar = finish(source, &syntax, builder, &terms)?;
        Ok(Self { file: source.name().to_owned(), grammar, table, start, endless, circuit: None, warnings })
    }

    fn with_circuit(
        source: &Source,
        syntax: &Syntax<'_>,
        block: CircuitBlock<'_>,
        keyword: Span,
        budget: &Budget,
    ) -> Result<Self, Failure> {
        let (mut builder, mut scope) = (GrammarBuilder::default(), Scope { source, declared: FxHashMap::default() });
        for (name, (owner, urgency)) in block.picks.iter() {
            let family = builder.guarded_family(*owner, Layers::up_to(*urgency));
            scope.declare(name, builder.pick(family))?;
        }
        let terms = scope.terms(syntax, &mut builder, budget)?;
        let mut start = syntax.starts.first().map(|&(_, start)| terms[start]);
        if let (Some(stem), Some((_, body))) = (start, &syntax.repeated) {
            start = Some(builder.repeat(stem, terms[*body], block.acceptance(syntax)?));
        }
        Ok(Self {
            file: source.name().to_owned(),
            grammar: finish(source, syntax, builder, &terms)?,
            table: Table::new(IndexVec::default(), vec![Row::default()].into()),
            start,
            endless: None,
            circuit: Some((block.circuit, source.clone(), keyword)),
            warnings: Vec::new(),
        })
    }

    pub(super) fn circuit(&self) -> Option<&Circuit> {
        self.circuit.as_ref().map(|(circuit, ..)| circuit)
    }

    /// Fails if the objective is a circuit.
    pub fn refuse_circuit(&self) -> Result<(), InputError> {
        let Some((_, source, keyword)) = &self.circuit else { return Ok(()) };
        Err(source.error(keyword.clone(), "only `u2 solve` takes a program with a circuit"))
    }

    pub fn has_loop(&self) -> bool {
        self.endless.is_some()
    }

    /// Fails if the program has a loop. `who` has no use for one, as in "`u2 leq`".
    pub fn refuse_loop(&self, who: &str) -> Result<(), InputError> {
        self.endless.as_ref().map_or(Ok(()), |Endless { source, keyword, .. }| {
            Err(source
                .error(keyword.clone(), format!("{who} is for finite words, and cannot take a program with a `loop`")))
        })
    }

    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// The objective, determinised. Of a loop it has just the letters.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// What the reader found worth saying about the file.
    pub fn warnings(&self) -> &[InputError] {
        &self.warnings
    }

    /// The call of the non-terminal `name`, or without a name the start term.
    pub fn term(&self, name: Option<&str>) -> Result<TermId, InputError> {
        let Self { file, grammar, .. } = self;
        let Some(name) = name else {
            let missing = || {
                InputError::in_file(file, format!("`{file}` has no start term"))
                    .note("add a line such as `start Main;`")
            };
            return self.start.ok_or_else(missing);
        };
        self.refuse_loop("a non-terminal in place of the start term")?;
        let found = grammar.non_terminals().find(|&non_terminal| grammar.name(non_terminal) == name);
        found.map(|non_terminal| grammar.call(non_terminal)).ok_or_else(|| {
            InputError::in_file(file, format!("`{file}` defines no non-terminal `{name}`"))
                .suggest(name, grammar.non_terminals().map(|non_terminal| grammar.name(non_terminal)))
        })
    }
}

fn finish(
    source: &Source,
    syntax: &Syntax<'_>,
    builder: GrammarBuilder,
    terms: &IndexVec<ExpressionId, TermId>,
) -> Result<Grammar, InputError> {
    let place =
        |term| syntax.choices.iter().find(|(choice, _)| terms[*choice] == term).map_or(0..0, |(_, span)| span.clone());
    builder.finish().map_err(|error| endless::explain(source, error, place))
}

fn refuse_tables(
    source: &Source,
    syntax: &Syntax<'_>,
    choice: &ObjectiveChoice,
    circuit: &Span,
) -> Result<(), InputError> {
    if *choice != ObjectiveChoice::Declared {
        return Err(source.error(circuit.clone(), "this circuit is the objective, and no other can take its place"));
    }
    let others = (syntax.letters.iter().map(|letter| &letter.span))
        .chain(syntax.objectives.iter().map(|(span, _)| span))
        .chain(syntax.layers.iter().map(|(span, ..)| span))
        .chain(syntax.conditions.iter().map(|condition| &condition.span));
    let Some(span) = others.min_by_key(|span| span.start) else { return Ok(()) };
    let error =
        source.error(span.clone(), "a program with a circuit has no other letters, objective, layers or duties");
    Err(error.label(source, circuit.clone(), "the circuit"))
}

fn only_one<'a>(source: &Source, what: &str, mut spans: impl Iterator<Item = &'a Span>) -> Result<(), InputError> {
    let (Some(first), Some(second)) = (spans.next(), spans.next()) else { return Ok(()) };
    Err(source.error(second.clone(), format!("there is more than one {what}")).label(
        source,
        first.clone(),
        "the first is here",
    ))
}

/// Letters and non-terminals share one space of names.
struct Scope<'w> {
    source: &'w Source,
    declared: FxHashMap<&'w str, (TermId, &'w Span)>,
}

impl<'w> Scope<'w> {
    /// Defines the non-terminals, and returns the term of each expression.
    fn terms(
        &mut self,
        syntax: &'w Syntax<'_>,
        builder: &mut GrammarBuilder,
        budget: &Budget,
    ) -> Result<IndexVec<ExpressionId, TermId>, Failure> {
        let mut bodies = Vec::new();
        for (name, body) in &syntax.definitions {
            let non_terminal = builder.declare(&*name.text);
            self.declare(name, builder.call(non_terminal))?;
            bodies.push((non_terminal, *body));
        }

        let mut terms: IndexVec<ExpressionId, TermId> = IndexVec::default();
        for expression in syntax.expressions.iter() {
            budget.check()?;
            let resolved = |parts: &[ExpressionId]| parts.iter().map(|&part| terms[part]).collect::<Vec<_>>();
            terms.push(match expression {
                Expression::Name(name) => self.resolve(name)?,
                Expression::Concat(parts) => builder.concat(&resolved(parts)),
                Expression::Choice((player, urgency), parts) => builder.choice(*player, *urgency, &resolved(parts)),
            });
        }
        bodies.into_iter().for_each(|(non_terminal, body)| builder.define(non_terminal, terms[body]));
        Ok(terms)
    }

    fn declare(&mut self, name: &'w Word<'_>, term: TermId) -> Result<(), InputError> {
        let error = |message: &str| self.source.error(name.span.clone(), format!("`{}` {message}", name.text));
        if !name.quoted && matches!(&*name.text, "skip" | "err") {
            return Err(error("is a keyword").note("as a name it goes in double quotes"));
        }
        match self.declared.insert(&name.text, (term, &name.span)) {
            Some((_, first)) => Err(error("is declared twice").label(self.source, first.clone(), "also here")),
            None => Ok(()),
        }
    }

    fn resolve(&self, name: &Word<'_>) -> Result<TermId, InputError> {
        let keyword =
            [("skip", TermId::SKIP), ("err", TermId::ERR)].into_iter().find(|(keyword, _)| name.is_keyword(keyword));
        match (keyword, self.declared.get(&*name.text)) {
            (Some((keyword, term)), declared) if declared.is_none() || keyword == name.text => Ok(term),
            (_, Some(&(term, _))) => Ok(term),
            _ => {
                let mut known: Vec<(usize, &str)> =
                    self.declared.iter().map(|(&name, (_, span))| (span.start, name)).collect();
                known.sort_unstable();
                let error = InputError::new(format!("unknown name `{}`", name.text)).label(
                    self.source,
                    name.span.clone(),
                    "neither a declared letter nor a defined non-terminal",
                );
                let known = || known.iter().map(|&(_, name)| name);
                Err(if is_epsilon(&name.text) {
                    error.note("the empty word is `skip`")
                } else if near_miss(&name.text, known()).is_some() {
                    suggest(error, &name.text, known())
                } else {
                    error.suggest(&name.text, ["skip", "err"])
                })
            }
        }
    }
}
