//! The model that pushdown games, games on several stacks and CUBA's systems share.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use u2_ir::{IndexVec, Player, index_type};

use super::threads::Threads;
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

/// A reachability game on one stack or more.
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
    /// Only a CUBA system has them. Eve owns every state there, and can always switch to any stack.
    pub(super) threads: Option<Threads>,
    pub(super) warnings: Vec<InputError>,
}

#[derive(Clone, Debug)]
pub(super) struct Start {
    pub state: State,
    /// At least two, each top first and down to the bottom symbol.
    pub stacks: Vec<Vec<Symbol>>,
    /// The stacks among which Eve picks the one that is active first.
    pub active: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Goal {
    pub states: IndexVec<State, bool>,
    /// A goal counts only once all switches are used.
    pub exhausts_switches: bool,
    /// A goal counts only with these symbols on top. Only for games in which Eve can always switch.
    pub tops: Option<Vec<Symbol>>,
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
    /// The stack that a switch makes active. `None` is the other one of two.
    pub next_stack: Option<u32>,
    pub label: Option<Label>,
    /// Where the file gives the rule, if it does.
    pub span: Option<Span>,
}

impl Rule {
    pub fn switch(from: State, to: State, span: Option<Span>) -> Self {
        Self { from, to, pop: None, push: SmallVec::new(), switches: true, next_stack: None, label: None, span }
    }

    /// Among more than two `stacks`, a switch that names none stands for a rule for each.
    pub fn copies_among(&self, stacks: usize) -> usize {
        if self.switches && self.next_stack.is_none() && stacks > 2 { stacks } else { 1 }
    }

    /// The stack that is active after this switch. A switch to the active stack is no move.
    pub fn stack_after(&self, active: usize) -> Option<usize> {
        self.next_stack.map_or_else(|| Some(1 - active), |next| Some(next as usize).filter(|&next| next != active))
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
    /// The rules for any top that push, and those that keep the stack as it is.
    pushing: FxHashMap<State, SmallVec<[RuleId; 4]>>,
    keeping: FxHashMap<State, SmallVec<[RuleId; 4]>>,
}

impl Rules {
    pub fn add(&mut self, rule: Rule) -> RuleId {
        let head = (rule.from, rule.pop);
        let id = self.all.push(rule);
        self.by_head.entry(head).or_default().push(id);
        if let (state, None) = head {
            let by_state = if self.all[id].push.is_empty() { &mut self.keeping } else { &mut self.pushing };
            by_state.entry(state).or_default().push(id);
        }
        id
    }

    /// Adds the rule's [copies](Rule::copies_among).
    pub fn add_among(&mut self, rule: Rule, stacks: usize) {
        if rule.copies_among(stacks) > 1 {
            (0..).take(stacks).for_each(|next| _ = self.add(Rule { next_stack: Some(next), ..rule.clone() }));
        } else {
            self.add(rule);
        }
    }

    pub fn enumerated(&self) -> impl Iterator<Item = (RuleId, &Rule)> {
        self.all.enumerated()
    }

    /// The rules of `state` with exactly this `pop`.
    pub fn popping(&self, state: State, pop: Option<Symbol>) -> &[RuleId] {
        self.by_head.get(&(state, pop)).map_or(&[], |rules| rules)
    }

    /// The rules that push on any top, if a state has so many that they should not be copied for each top.
    pub fn shared(&self, state: State) -> &[RuleId] {
        self.pushing.get(&state).filter(|rules| rules.len() > 1).map_or(&[], |rules| rules)
    }

    /// Like [`at`](Self::at), without those that are [shared](Self::shared).
    pub fn unshared(&self, state: State, top: Symbol) -> SmallVec<[RuleId; 4]> {
        if self.shared(state).is_empty() {
            return self.at(state, top);
        }
        self.popping(state, Some(top)).iter().chain(self.keeping.get(&state).into_iter().flatten()).copied().collect()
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

    /// The number of stacks, for a question that switches.
    pub(super) fn stack_count(&self) -> usize {
        self.start.stacks.len()
    }

    /// The line of a rule, as it is taken on the `active` stack.
    pub(super) fn line(&self, rule: RuleId, active: usize) -> Option<usize> {
        let own = self.threads.as_ref().and_then(|threads| threads.span(active, rule));
        own.or(self.rules[rule].span.as_ref()).map(|span| self.source.line_of(span.start))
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
