//! Two automata over one alphabet.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use u2_ir::{Budget, Index, IndexVec, index_type};

use super::alignment::{align, check_transitions};
use super::graph::Graph;
use super::nfa::Edge;
use super::oriented::{Direction, Oriented, Scope};
use super::{Nfa, Symbol, actions, dominated, minterms};
use crate::Failure;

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
    #[doc(hidden)]
    #[must_use]
    pub fn other(self) -> Self {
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
    /// For each side, whether some formula holds in no minterm.
    has_false_formula: [bool; 2],
    /// For each class, the place of its first [letter](Self::letter).
    classes: OnceLock<IndexVec<Class, usize>>,
    /// For each side, what Eve needs of it against the other.
    undominated: [OnceLock<IndexVec<Class, Option<Vec<Edge>>>>; 2],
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
        automata.iter().try_for_each(|nfa| nfa.check_finite())?;
        align(&mut automata, budget)?;
        let (mut minterms, mut has_false_formula) = (None, [false; 2]);
        if automata.iter().any(|nfa| nfa.formulas.is_some() && !nfa.symbols.is_empty()) {
            let shared = |minterm: minterms::Minterm| {
                let edges = |side: usize| {
                    minterm.symbols[side].iter().flat_map(|&symbol| &automata[side].edges[symbol]).copied().collect()
                };
                Shared { edges: [edges(0), edges(1)], name: minterm.name }
            };
            let split = minterms::split([&automata[0], &automata[1]], budget)?;
            for (side, nfa) in automata.iter().enumerate() {
                let symbols = split.iter().flat_map(|minterm| &minterm.symbols[side]);
                check_transitions(symbols.clone().map(|&symbol| nfa.edges[symbol].len()).sum(), nfa)?;
                let mut can_hold: IndexVec<Symbol, bool> = vec![false; nfa.symbols.len()].into();
                symbols.for_each(|&symbol| can_hold[symbol] = true);
                has_false_formula[side] = can_hold.contains(&false);
            }
            minterms = Some(split.into_iter().map(shared).collect());
        }
        Ok(Self { automata, minterms, has_false_formula, classes: OnceLock::new(), undominated: Default::default() })
    }

    /// One automaton on the right, with each of `letters` as a class of its own, in their order.
    pub fn with_letters<'l>(letters: impl Iterator<Item = &'l str>, right: &'a Nfa) -> Self {
        let mut left = Nfa::new();
        letters.for_each(|letter| _ = left.edges.grow_to(left.symbols.intern(letter), Vec::new));
        let classes = OnceLock::from((0..left.symbols.len()).collect::<IndexVec<_, _>>());
        let mut right = Cow::Borrowed(right);
        if right.reads_strings() {
            let edges =
                |letter| right.symbols_reading(letter).flat_map(|symbol| &right.edges[symbol]).copied().collect();
            let edges = left.letters().map(edges).collect();
            right = Cow::Owned(Nfa { edges, symbols: left.symbols.clone(), sets: None, ..right.into_owned() });
        } else if right.has_actions && left.letters().any(|letter| letter.contains('|')) {
            // The left side may spell one multi-action in several ways, and each gets all its transitions.
            let right = right.to_mut();
            right.rename_letters(|letter| Some(actions::sorted(letter).into_owned()));
            let edges = |letter| {
                right.symbols.get(&actions::sorted(letter)).map_or(Vec::new(), |symbol| right.edges[symbol].clone())
            };
            (right.edges, right.symbols) = (left.letters().map(edges).collect(), left.symbols.clone());
        }
        Self {
            automata: [Cow::Owned(left), right],
            minterms: None,
            has_false_formula: [false; 2],
            classes,
            undominated: Default::default(),
        }
    }

    /// Whether an automaton accepts no word for a reason that the readers, which follow its transitions, pass over:
    /// it has no final state at all, or no valuation satisfies the formulas on the way to one.
    pub fn is_quietly_empty(&self, side: Side) -> bool {
        let nfa = self.nfa(side);
        let has_false_formula = self.has_false_formula[side as usize];
        nfa.finals.is_empty()
            || has_false_formula && self.oriented(side, Direction::Forward, Scope::Useful).initial.is_empty()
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

    /// The direction in which the automata look more deterministic, by a sample of their letters.
    pub fn smoother_direction(&self) -> Direction {
        const SAMPLE: usize = 4096;
        let mut surplus = 0_isize;
        for (side, nfa) in self.automata.iter().enumerate() {
            let letters = self.classes().iter().map(|&letter| self.letter(letter).1[side]);
            let stride = 1 + letters.clone().map(<[Edge]>::len).sum::<usize>() / SAMPLE;
            // The last letter that left each state, and the last that entered it.
            let mut last = vec![[0_u32; 2]; nfa.states.len()];
            for (edges, letter) in letters.filter(|edges| !edges.is_empty()).step_by(stride).zip(1..) {
                for &(source, target) in edges {
                    surplus += isize::from(std::mem::replace(&mut last[source.index()][0], letter) != letter);
                    surplus -= isize::from(std::mem::replace(&mut last[target.index()][1], letter) != letter);
                }
            }
        }
        if surplus >= 0 { Direction::Forward } else { Direction::Backward }
    }

    /// The transitions of one automaton, indexed for search.
    pub fn graph(&self, side: Side, direction: Direction, scope: Scope) -> Graph {
        Graph::new(&self.oriented(side, direction, scope))
    }

    /// The useful transitions of one automaton, less those that are [dominated]. It has a word that the
    /// other automaton lacks if the whole has one, and of the same length.
    pub fn refuting_graph(&self, side: Side, direction: Direction) -> Graph {
        let both = |&letter: &usize| {
            let edges = self.letter(letter).1;
            [side, side.other()].map(|side| edges[side as usize])
        };
        let letters: IndexVec<Class, _> = self.classes().iter().map(both).collect();
        let remaining = self.undominated[side as usize].get_or_init(|| dominated::remaining(&letters));
        let edges = letters.enumerated().map(|(class, [all, _])| remaining[class].as_deref().unwrap_or(all)).collect();
        Graph::new(&Oriented::new(self.nfa(side), edges, direction, Scope::Useful))
    }

    /// One automaton over the classes, with no index yet.
    pub fn oriented(&self, side: Side, direction: Direction, scope: Scope) -> Oriented<'_> {
        let edges = self.classes().iter().map(|&letter| self.letter(letter).1[side as usize]).collect();
        Oriented::new(self.nfa(side), edges, direction, scope)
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
            seen.insert([&[][..]; 2].map(Edges));
            let is_repeat = |place: usize| {
                self.minterms.is_none()
                    && place >= self.automata[0].symbols.len()
                    && self.automata[0].symbols.get(self.letter(place).0).is_some()
            };
            (0..count).filter(|&place| !is_repeat(place) && seen.insert(self.letter(place).1.map(Edges))).collect()
        })
    }
}

/// A key whose hash and comparison have no step that waits for the one before.
struct Edges<'a>(&'a [Edge]);

#[inline]
fn packed((source, target): Edge) -> u64 {
    u64::from(target.raw()) << 32 | u64::from(source.raw())
}

impl Hash for Edges<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
        let mixed = |(&edge, place): (&Edge, u64)| {
            let product = u128::from(packed(edge) ^ place.wrapping_mul(SPREAD)) * u128::from(SPREAD);
            product as u64 ^ (product >> 64) as u64
        };
        hasher.write_u64(self.0.iter().zip(1..).map(mixed).fold(0, u64::wrapping_add));
    }
}

impl PartialEq for Edges<'_> {
    fn eq(&self, other: &Self) -> bool {
        let difference = |bits, (&own, &other)| bits | (packed(own) ^ packed(other));
        self.0.len() == other.0.len() && self.0.iter().zip(other.0).fold(0, difference) == 0
    }
}

impl Eq for Edges<'_> {}
