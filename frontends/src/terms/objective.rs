//! Objectives as users give them, made deterministic.

use std::collections::BTreeMap;
use std::path::Path;
use std::str::FromStr;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use u2_ir::{Budget, Index, IndexVec, LetterIndex, Row, StateId, Stop, Table};

use super::regex;
use super::spelling::suggest;
use super::syntax::{ObjectiveSyntax, Syntax};
use crate::Failure;
use crate::automata::{State, read_objective};
use crate::text::{InputError, Names, Source, Span, Word, is_epsilon};

/// Which objective to use.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ObjectiveChoice {
    /// The one in the file.
    #[default]
    Declared,
    /// Every word.
    Terminate,
    /// The words that hold this letter.
    Reach(String),
    /// The words of a regular expression.
    Regex(String),
}

impl FromStr for ObjectiveChoice {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        match text.split_once('=') {
            None if text == "terminate" => Ok(Self::Terminate),
            Some(("reach", letter)) => Ok(Self::Reach(letter.to_owned())),
            Some(("regex", expression)) => Ok(Self::Regex(expression.to_owned())),
            _ => Err(InputError::new("expected `terminate`, `reach=LETTER` or `regex=EXPRESSION`")),
        }
    }
}

/// A nondeterministic objective.
#[derive(Default)]
pub struct Automaton {
    pub initial: Vec<State>,
    pub states: IndexVec<State, Transitions>,
}

#[derive(Clone, Default)]
pub struct Transitions {
    pub is_final: bool,
    /// A target of `None` keeps the letter from `otherwise`.
    pub listed: Vec<(LetterIndex, Option<State>)>,
    /// The targets of the letters that are not listed.
    pub otherwise: Vec<State>,
    pub silent: Vec<State>,
}

pub fn table(
    source: &Source,
    syntax: &Syntax<'_>,
    choice: &ObjectiveChoice,
    letters: &Names<LetterIndex>,
    budget: &Budget,
) -> Result<(Table, Vec<InputError>), Failure> {
    let mut warnings = Vec::new();
    let mut from_regex = |text: &str| {
        let source = Source::new("--objective", text);
        regex::automaton(&source, &Syntax::of_regex(&source)?, letters, &mut warnings)
    };
    let automaton = match (choice, syntax.objectives.first()) {
        (ObjectiveChoice::Terminate, _) => from_regex("_*")?,
        (ObjectiveChoice::Reach(letter), _) => from_regex(&format!("_* [{}] _*", u2_ir::print::name(letter)))?,
        (ObjectiveChoice::Regex(text), _) => from_regex(text)?,
        (_, Some((_, ObjectiveSyntax::Regex))) => regex::automaton(source, syntax, letters, &mut warnings)?,
        (_, Some((_, ObjectiveSyntax::Block(span)))) => {
            from_lines(source, span.clone(), letters, &mut warnings, budget)?
        }
        (_, Some((_, ObjectiveSyntax::File(name)))) => {
            let file = file_beside(source, name)?;
            from_lines(&file, 0..file.text().len(), letters, &mut warnings, budget)?
        }
        (_, None) => {
            let end = source.text().trim_end().len();
            let error = source.error(end..end, "the program has no objective");
            return Err(error
                .note("add one, such as `objective = a b*;`, or pass `--objective terminate` to accept every word")
                .into());
        }
    };
    Ok((Table::new(letters.iter().map(str::to_owned).collect(), automaton.determinised(budget)?), warnings))
}

pub fn file_beside(source: &Source, name: &Word<'_>) -> Result<Source, InputError> {
    let path = Path::new(source.name()).parent().unwrap_or(Path::new("")).join(&*name.text);
    let path = if name.text == "-" { Path::new(".").join(path) } else { path };
    Source::read(path).map_err(|error| source.error(name.span.clone(), error.message()))
}

pub fn letter(
    source: &Source,
    span: Span,
    name: &str,
    letters: &Names<LetterIndex>,
) -> Result<LetterIndex, InputError> {
    letters.get(name).ok_or_else(|| {
        let error =
            InputError::new(format!("unknown letter `{name}`")).label(source, span, "not in the `letters` list");
        if is_epsilon(name) {
            error.note("the empty word is `eps`, without quotes and outside brackets")
        } else if matches!(name, "_" | "*") {
            error.note("any letter is `_` in a regular expression, outside brackets, and `*` in an automaton")
        } else {
            suggest(error, name, letters.iter())
        }
    })
}

fn from_lines(
    source: &Source,
    span: Span,
    letters: &Names<LetterIndex>,
    warnings: &mut Vec<InputError>,
    budget: &Budget,
) -> Result<Automaton, Failure> {
    let read = read_objective(source, span, budget)?;
    let nfa = read.nfa;
    let mut states: IndexVec<State, Transitions> = vec![Transitions::default(); nfa.states.len()].into();
    for (symbol, edges) in nfa.edges.enumerated() {
        let letter = letter(source, read.spans[symbol].clone(), &nfa.symbols[symbol], letters)?;
        edges.iter().for_each(|&(from, to)| states[from].listed.push((letter, Some(to))));
    }
    read.otherwise.iter().for_each(|&(from, to)| states[from].otherwise.push(to));
    nfa.silent.iter().for_each(|&(from, to)| states[from].silent.push(to));
    nfa.finals.iter().for_each(|&state| states[state].is_final = true);
    warnings.extend(nfa.warnings);
    Ok(Automaton { initial: nfa.initial, states })
}

impl Automaton {
    /// The subset construction. Rows list only the letters that some member lists.
    fn determinised(mut self, budget: &Budget) -> Result<IndexVec<StateId, Row>, Stop> {
        self.states.iter_mut().for_each(|state| state.listed.sort_unstable());
        let mut subsets: IndexSet<Vec<State>, FxBuildHasher> = IndexSet::default();
        subsets.insert(self.closure(self.initial.clone()));
        let mut rows = IndexVec::default();
        while let Some(subset) = subsets.get_index(rows.len()) {
            budget.check()?;
            let members: Vec<&Transitions> = subset.iter().map(|&state| &self.states[state]).collect();
            let mut targets: BTreeMap<LetterIndex, Vec<State>> = BTreeMap::new();
            for &(letter, target) in members.iter().flat_map(|member| &member.listed) {
                targets.entry(letter).or_default().extend(target);
            }
            for member in members.iter().filter(|member| !member.otherwise.is_empty()) {
                let is_listed =
                    |letter: &LetterIndex| member.listed.binary_search_by_key(letter, |&(listed, _)| listed).is_ok();
                targets
                    .iter_mut()
                    .filter(|(letter, _)| !is_listed(letter))
                    .for_each(|(_, states)| states.extend(&member.otherwise));
            }
            let mut id_of = |states: Vec<State>| {
                (!states.is_empty()).then(|| StateId::new(subsets.insert_full(self.closure(states)).0))
            };
            let listed = targets.into_iter().map(|(letter, states)| (letter, id_of(states))).collect();
            let default = id_of(members.iter().flat_map(|member| member.otherwise.iter().copied()).collect());
            rows.push(Row { accepting: members.iter().any(|member| member.is_final), listed, default });
        }
        Ok(rows)
    }

    /// The states reached silently, without those that only pass control on.
    fn closure(&self, mut pending: Vec<State>) -> Vec<State> {
        let mut seen = FxHashSet::default();
        let mut closure = Vec::new();
        while let Some(state) = pending.pop() {
            let Transitions { is_final, listed, otherwise, silent } = &self.states[state];
            if seen.insert(state) {
                pending.extend(silent);
                closure.extend((*is_final || !listed.is_empty() || !otherwise.is_empty()).then_some(state));
            }
        }
        closure.sort_unstable();
        closure
    }
}
