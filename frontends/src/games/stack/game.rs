//! The model that pushdown games, 2-stack games and CUBA's systems share.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use u2_ir::{IndexVec, Player, index_type};

use crate::text::{InputError, Names, Source, Span};

index_type! {
    pub(super) State
}
index_type! {
    pub(super) Symbol
}
index_type! {
    pub(super) Label
}
index_type! {
    pub(super) RuleId
}

index_type! {
    /// What a trace automaton has made of the labels so far.
    pub(super) Observed
}

impl Observed {
    pub(super) const START: Self = Self(0);
}

impl Symbol {
    /// `$`, which stays at the bottom of each stack.
    pub(super) const BOTTOM: Self = Self(0);
}

pub(super) const BOTTOM_NAME: &str = "$";

/// A reachability game on one stack or two.
#[derive(Clone, Debug)]
pub struct StackGame {
    pub(super) source: Source,
    pub(super) states: Names<State>,
    pub(super) owners: IndexVec<State, Player>,
    /// Two threads of a CUBA system may have unrelated symbols of one name.
    pub(super) symbols: IndexVec<Symbol, String>,
    pub(super) labels: Names<Label>,
    pub(super) rules: Rules,
    pub(super) start: Start,
    pub(super) goal: Goal,
    /// The bound on context switches that the file gives, and where.
    pub(super) switches: Option<(usize, Span)>,
    pub(super) warnings: Vec<InputError>,
}

#[derive(Clone, Debug)]
pub(super) struct Start {
    pub state: State,
    /// Top first, down to the bottom symbol.
    pub stacks: [Vec<Symbol>; 2],
    /// The stacks among which Eve picks the one that is active first.
    pub active: &'static [usize],
}

#[derive(Clone, Debug)]
pub(super) struct Goal {
    pub states: IndexVec<State, bool>,
    /// A goal counts only once all switches are used.
    pub exhausts_switches: bool,
    /// A goal counts only with these symbols on top. Only for games in which Eve can always switch.
    pub tops: Option<[Symbol; 2]>,
}

#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub from: State,
    pub to: State,
    /// `None` is any top, which stays.
    pub pop: Option<Symbol>,
    /// The new top first.
    pub push: SmallVec<[Symbol; 2]>,
    /// A switch neither pops nor pushes.
    pub switches: bool,
    pub label: Option<Label>,
    /// Where the file gives the rule, if it does.
    pub span: Option<Span>,
}

impl Rule {
    pub fn switch(from: State, to: State, span: Option<Span>) -> Self {
        Self { from, to, pop: None, push: SmallVec::new(), switches: true, label: None, span }
    }

    /// What takes the place of `top`, the new top first.
    pub fn replacement(&self, top: Symbol) -> impl DoubleEndedIterator<Item = Symbol> {
        self.push.iter().copied().chain(self.pop.is_none().then_some(top))
    }
}

/// The rules, found by what they apply to.
#[derive(Clone, Debug, Default)]
pub(super) struct Rules {
    all: IndexVec<RuleId, Rule>,
    by_head: FxHashMap<(State, Option<Symbol>), SmallVec<[RuleId; 4]>>,
}

impl Rules {
    pub fn add(&mut self, rule: Rule) {
        let head = (rule.from, rule.pop);
        self.by_head.entry(head).or_default().push(self.all.push(rule));
    }

    pub fn iter(&self) -> impl Iterator<Item = &Rule> {
        self.all.iter()
    }

    /// Each state and top that some rule names, in no particular order.
    pub fn heads(&self) -> impl Iterator<Item = (State, Option<Symbol>)> {
        self.by_head.keys().copied()
    }

    /// The rules that apply in `state` with `top` on the active stack, in the order of the file.
    pub fn at(&self, state: State, top: Symbol) -> SmallVec<[RuleId; 4]> {
        let heads = [(state, Some(top)), (state, None)];
        let mut rules: SmallVec<_> =
            heads.iter().filter_map(|head| self.by_head.get(head)).flatten().copied().collect();
        rules.sort_unstable();
        rules
    }
}

impl std::ops::Index<RuleId> for Rules {
    type Output = Rule;

    fn index(&self, id: RuleId) -> &Rule {
        &self.all[id]
    }
}

impl StackGame {
    /// The bound on context switches that the file gives.
    pub fn switches(&self) -> Option<usize> {
        self.switches.as_ref().map(|&(switches, _)| switches)
    }

    /// What the reader accepted, but took for a likely slip.
    pub fn warnings(&self) -> &[InputError] {
        &self.warnings
    }

    /// Whether Eve owns every state.
    pub(super) fn is_solitary(&self) -> bool {
        self.owners.iter().all(|&owner| owner == Player::Eve)
    }

    /// Every symbol that can come to lie under another, and perhaps more.
    pub(super) fn buried_symbols(&self) -> Vec<Symbol> {
        if self.rules.iter().any(|rule| rule.pop.is_none() && !rule.push.is_empty()) {
            return self.symbols.ids().collect();
        }
        let words = self.rules.iter().map(|rule| &rule.push[..]).chain(self.start.stacks.iter().map(Vec::as_slice));
        words.flat_map(|word| word.iter().skip(1).copied()).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Whether `state` is a goal that counts after `used` of `bound` switches, the tops aside.
    pub(super) fn is_goal(&self, state: State, used: usize, bound: usize) -> bool {
        self.goal.states[state] && (used == bound || !self.goal.exhausts_switches)
    }
}
