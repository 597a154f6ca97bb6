//! The `.dfa` format.

use u2_ir::{IndexVec, index_type};

use super::dialect::{Dialect, tokens};
use super::{Body, Property, add_quantifier};
use crate::expressions::lines::lines;
use crate::expressions::syntax::{ExprId, Name, Tree};
use crate::picture::{Node, NodeId, Picture};
use crate::text::{InputError, Names, Source, Span, Word, near_miss};

index_type! {
    pub DfaState
}

/// More warnings would only bury the first, and each looks through all states.
const MOST_WARNINGS: usize = 10;

const KEYS: [&str; 4] = ["quantifiers", "length", "initial", "final"];

#[derive(Debug)]
pub struct Automaton {
    pub length: Option<(bool, Span)>,
    pub names: Names<DfaState>,
    pub initial: DfaState,
    pub is_final: IndexVec<DfaState, bool>,
    /// The guards and targets of each state.
    pub edges: IndexVec<DfaState, Vec<(ExprId, DfaState)>>,
}

pub fn read(source: &Source) -> Result<Property, InputError> {
    let (mut tree, mut names, mut edges) =
        (Tree::new(source), Names::default(), IndexVec::<DfaState, Vec<_>>::default());
    let mut listed: [Option<(Span, Vec<Word<'_>>)>; 4] = Default::default();
    let mut star = None;
    for mut line in lines(source) {
        if let Some((key, span)) = line.key(&KEYS)? {
            listed[key].get_or_insert((span, Vec::new())).1.extend(line.last_names()?);
            continue;
        }
        let example = |error: InputError| error.note("a transition looks like `ok -> ok : out[A] <-> out[B]`");
        let from = line.name().ok_or_else(|| example(line.expected("a state or a key")))?;
        let to =
            line.take("->").then(|| line.name()).flatten().ok_or_else(|| example(line.expected("`->` and a state")))?;
        line.take(":").then_some(()).ok_or_else(|| example(line.expected("`:` and a guard")))?;
        let guard = tree.expression(tokens(source, line.rest(), Dialect::Own, &[])?, line.rest().start)?;
        star = star.or([&from, &to].into_iter().find(|state| state.is_keyword("*")).map(|state| state.span.clone()));
        let (from, to) = (names.intern(&from.text), names.intern(&to.text));
        edges.grow_to(from, Vec::new).push((guard, to));
    }

    let missing = |key: &str| source.error(0..0, format!("this property has no `{key}:` line"));
    let [prefix, length, initial, finals] = listed;
    let (span, prefix) = prefix.ok_or_else(|| missing("quantifiers"))?;
    let mut quantifiers = Vec::new();
    for pair in prefix.chunks(2) {
        let is_universal = is_universal(source, &pair[0])?;
        let trace = pair.get(1).ok_or_else(|| source.error(pair[0].span.clone(), "this quantifier names no trace"))?;
        add_quantifier(
            &mut quantifiers,
            source,
            is_universal,
            Name { text: trace.text.trim_end_matches('.').into(), span: trace.span.clone() },
        )?;
    }
    if quantifiers.is_empty() {
        return Err(source
            .error(span, "a property needs a quantifier")
            .note("for example `quantifiers: forall A exists B`"));
    }
    let only = |(span, words): (Span, Vec<Word<'_>>), what: &str| match &words[..] {
        [only] => Ok(Word { text: only.text.to_string().into(), ..only.clone() }),
        _ => Err(source.error(
            words.get(1).map_or(span, |second| second.span.clone()),
            format!("this line takes exactly one {what}"),
        )),
    };
    let length = length
        .map(|line| {
            only(line, "of `forall` and `exists`").and_then(|word| Ok((is_universal(source, &word)?, word.span)))
        })
        .transpose()?;
    let with_transitions = names.clone();
    let mut state =
        |word: &Word<'_>| check_spelling(source, word, &with_transitions).map(|()| names.intern(&word.text));
    let first = only(initial.ok_or_else(|| missing("initial"))?, "state")?;
    let initial = state(&first)?;
    let mut warnings = Vec::from_iter(star.map(|span| {
        source.error(span, "`*` is the name of one state here").note("for every state, write a transition for each")
    }));
    warnings.extend(finals.is_none().then(|| missing("final").note("so it accepts nothing")));
    let listed_finals = finals.iter().flat_map(|(_, words)| words).filter(|word| word.text != first.text);
    let ends = [("initial", &first)].into_iter().chain(listed_finals.map(|word| ("final", word)));
    let isolated = ends.filter(|(_, word)| with_transitions.get(&word.text).is_none()).take(MOST_WARNINGS);
    warnings.extend(isolated.map(|(role, word)| {
        let message = format!("the {role} state `{}` occurs in no transition", word.text);
        source.error(word.span.clone(), message).suggest(&word.text, with_transitions.iter())
    }));
    let finals: Vec<DfaState> = finals.iter().flat_map(|(_, words)| words).map(state).collect::<Result<_, _>>()?;
    let mut is_final: IndexVec<DfaState, bool> = vec![false; names.len()].into();
    finals.into_iter().for_each(|state| is_final[state] = true);
    names.ids().for_each(|state| _ = edges.grow_to(state, Vec::new));
    let body = Body::Automaton(Automaton { length, names, initial, is_final, edges });
    Ok(Property { warnings, ..Property::new(tree, quantifiers, body) })
}

fn is_universal(source: &Source, word: &Word<'_>) -> Result<bool, InputError> {
    if word.is_keyword("forall") || word.is_keyword("exists") {
        return Ok(word.is_keyword("forall"));
    }
    Err(source
        .error(word.span.clone(), format!("expected `forall` or `exists`, not `{}`", word.text))
        .suggest(&word.text, ["forall", "exists"]))
}

/// A state may lack transitions, but one that is nearly another's name is a slip, unless only its number differs.
fn check_spelling(source: &Source, word: &Word<'_>, names: &Names<DfaState>) -> Result<(), InputError> {
    let stem = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let is_slip = names.get(&word.text).is_none()
        && word.text.chars().nth(1).is_some()
        && names.iter().all(|name| stem(name) != stem(&word.text));
    match is_slip.then(|| near_miss(&word.text, names.iter())).flatten() {
        Some(meant) => Err(InputError::new(format!("unknown state `{}`", word.text))
            .label(source, word.span.clone(), "no transition has this state")
            .note(format!("did you mean `{meant}`?"))),
        None => Ok(()),
    }
}

impl Automaton {
    pub fn picture(&self, tree: &Tree) -> Picture {
        let mut picture = Picture::sideways();
        let node = |state| Node {
            label: self.names[state].to_owned(),
            initial: state == self.initial,
            accepting: self.is_final[state],
            ..Node::default()
        };
        let nodes: IndexVec<DfaState, NodeId> = self.names.ids().map(|state| picture.node(node(state))).collect();
        for (from, edges) in self.edges.enumerated() {
            edges.iter().for_each(|&(guard, to)| picture.edge(nodes[from], nodes[to], tree.text(guard)));
        }
        picture
    }
}
