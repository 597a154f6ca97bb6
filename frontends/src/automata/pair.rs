//! Two automata over one alphabet.

use std::borrow::Cow;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};
use u2_ir::{Budget, Index, IndexVec, index_type};

use super::graph::{Direction, Graph, Scope};
use super::nfa::Edge;
use super::{Nfa, Symbol, actions, minterms};
use crate::Failure;
use crate::text::InputError;

index_type! {
    /// A letter of both automata. It stands for all letters that have the same transitions in both.
    pub Class
}

/// One of two automata.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The first.
    Left,
    /// The second.
    Right,
}

impl Side {
    pub(super) fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }
}

/// A minterm, with its transitions in each automaton.
struct Shared {
    name: String,
    edges: [Vec<Edge>; 2],
}

pub struct Pair<'a> {
    automata: [Cow<'a, Nfa>; 2],
    /// The letters of automata over bits. Named letters are matched when they are needed.
    minterms: Option<Vec<Shared>>,
    /// For each class, the place of its first [letter](Self::letter).
    classes: OnceLock<IndexVec<Class, usize>>,
}

impl<'a> Pair<'a> {
    pub fn new(left: &'a Nfa, right: &'a Nfa, budget: &Budget) -> Result<Self, Failure> {
        Self::of([left, right].map(Cow::Borrowed), budget)
    }

    /// Removing silent steps can square an automaton. Fails with `Stop::Cancelled` if one gains more than `room` transitions.
    pub fn without_silent_steps([left, right]: [&'a Nfa; 2], room: usize, budget: &Budget) -> Result<Self, Failure> {
        let closed = |nfa: &'a Nfa| match nfa.silent.is_empty() {
            true => Ok(Cow::Borrowed(nfa)),
            false => nfa.without_silent_steps(room, budget).map(Cow::Owned),
        };
        Self::of([closed(left)?, closed(right)?], budget)
    }

    fn of(mut automata: [Cow<'a, Nfa>; 2], budget: &Budget) -> Result<Self, Failure> {
        if automata.iter().any(|nfa| nfa.has_actions) {
            spell_alike(&mut automata);
        }
        let mut minterms = None;
        if let Some(bits) = automata.iter().find(|nfa| nfa.formulas.is_some() && !nfa.symbols.is_empty()) {
            if let Some(named) = automata.iter().find(|nfa| nfa.formulas.is_none() && !nfa.symbols.is_empty()) {
                return Err(mixed_alphabets(&bits.name, &named.name).into());
            }
            let shared = |minterm: minterms::Minterm| {
                let edges = |side: usize| {
                    minterm.symbols[side].iter().flat_map(|&symbol| &automata[side].edges[symbol]).copied().collect()
                };
                Shared { edges: [edges(0), edges(1)], name: minterm.name }
            };
            minterms = Some(minterms::split([&automata[0], &automata[1]], budget)?.into_iter().map(shared).collect());
        }
        Ok(Self { automata, minterms, classes: OnceLock::new() })
    }

    /// One automaton on the right, with each of `letters` as a class of its own, in their order.
    pub fn with_letters<'l>(letters: impl Iterator<Item = &'l str>, right: &'a Nfa) -> Self {
        let mut left = Nfa::new();
        letters.for_each(|letter| _ = left.edges.grow_to(left.symbols.intern(letter), Vec::new));
        let classes = OnceLock::from((0..left.symbols.len()).collect::<IndexVec<_, _>>());
        let mut right = Cow::Borrowed(right);
        if right.has_actions && left.letters().any(|letter| letter.contains('|')) {
            // The left side may spell one multi-action in several ways, and each gets all its transitions.
            let right = right.to_mut();
            right.rename_letters(|letter| Some(actions::sorted(letter).into_owned()));
            let edges = |letter| {
                right.symbols.get(&actions::sorted(letter)).map_or(Vec::new(), |symbol| right.edges[symbol].clone())
            };
            (right.edges, right.symbols) = (left.letters().map(edges).collect(), left.symbols.clone());
        }
        Self { automata: [Cow::Owned(left), right], minterms: None, classes }
    }

    pub fn nfa(&self, side: Side) -> &Nfa {
        &self.automata[side as usize]
    }

    /// The name of one letter of the class, or of the silent step.
    pub fn name(&self, class: Class) -> &str {
        self.classes().get(class.index()).map_or("ε", |&letter| self.letter(letter).0)
    }

    /// How many transitions the two graphs have at most.
    pub fn transition_count(&self) -> usize {
        let silent = self.automata.iter().map(|nfa| &nfa.silent[..]);
        self.classes().iter().flat_map(|&letter| self.letter(letter).1).chain(silent).map(<[Edge]>::len).sum()
    }

    /// The transitions of one automaton, indexed for search.
    pub fn graph(&self, side: Side, direction: Direction, scope: Scope) -> Graph {
        let edges = self.classes().iter().map(|&letter| self.letter(letter).1[side as usize]).collect();
        Graph::new(self.nfa(side), edges, direction, scope)
    }

    /// The letters are the minterms, or else the symbols of the left automaton and then of the right one.
    fn letter(&self, place: usize) -> (&str, [&[Edge]; 2]) {
        if let Some(minterms) = &self.minterms {
            let Shared { name, edges } = &minterms[place];
            return (name, [&edges[0], &edges[1]]);
        }
        let [left, right] = &self.automata;
        let name = match place.checked_sub(left.symbols.len()) {
            None => &left.symbols[Symbol::new(place)],
            Some(place) => &right.symbols[Symbol::new(place)],
        };
        (name, [left, right].map(|nfa| nfa.symbols.get(name).map_or(&[][..], |symbol| &nfa.edges[symbol])))
    }

    /// Equal letters are recognised only if their transitions come in the same order, as they do
    /// in generated files. That spares a sort, and a letter that is missed costs only time.
    fn classes(&self) -> &IndexVec<Class, usize> {
        self.classes.get_or_init(|| {
            let count =
                self.minterms.as_ref().map_or(self.automata.iter().map(|nfa| nfa.symbols.len()).sum(), Vec::len);
            let mut seen = FxHashSet::default();
            seen.insert([&[][..]; 2]);
            let is_repeat = |place: usize| {
                self.minterms.is_none()
                    && place >= self.automata[0].symbols.len()
                    && self.automata[0].symbols.get(self.letter(place).0).is_some()
            };
            (0..count).filter(|&place| !is_repeat(place) && seen.insert(self.letter(place).1)).collect()
        })
    }
}

/// Gives all orders of a multi-action the spelling that comes first.
pub fn spell_alike(automata: &mut [Cow<'_, Nfa>; 2]) {
    let mut first: FxHashMap<String, String> = FxHashMap::default();
    for nfa in automata {
        let mut spelling = |letter: &str| {
            first.entry(actions::sorted(letter).into_owned()).or_insert_with(|| letter.to_owned()).clone()
        };
        if nfa.named_letters().any(|letter| letter.contains('|') && spelling(letter) != letter) {
            nfa.to_mut().rename_letters(|letter| Some(spelling(letter)));
        }
    }
}

pub fn mixed_alphabets(bits: &str, named: &str) -> InputError {
    InputError::in_file(bits, format!("`{bits}` reads valuations of bits, but `{named}` has named letters"))
        .note("no name stands for a valuation, so the two cannot be compared; give both as `@NFA-bits`, or neither")
}
