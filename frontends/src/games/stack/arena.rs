//! The configurations of a stack game, and the moves between them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use u2_ir::{Index, index_type};

use super::game::{Observed, RuleId, StackGame, State, Symbol};
use super::trace::Monitor;
use crate::automata::Nfa;

/// A game with all that decides who wins it.
#[derive(Clone, Copy, Debug)]
pub struct Setting<'g> {
    pub game: &'g StackGame,
    /// The bound on switches; `None` for a game on one stack.
    pub bound: Option<usize>,
    pub trace: Option<&'g Nfa>,
    /// How many positions of a strategy are listed.
    pub limit: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Configuration {
    pub state: State,
    pub switches: u8,
    pub active: u8,
    pub stacks: [StackId; 2],
    pub observed: Observed,
}

impl Configuration {
    pub fn stack(&mut self) -> &mut StackId {
        &mut self.stacks[usize::from(self.active)]
    }
}

pub struct Arena<'g> {
    pub game: &'g StackGame,
    bound: usize,
    monitor: Monitor<'g>,
    pub stacks: Stacks,
}

impl<'g> Arena<'g> {
    pub fn new(Setting { game, bound, trace, .. }: Setting<'g>) -> Self {
        Self { game, bound: bound.unwrap_or(0), monitor: Monitor::new(game, trace), stacks: Stacks::default() }
    }

    /// Where a play starts if stack `active` is first.
    pub fn start(&mut self, active: usize) -> Configuration {
        let start = &self.game.start;
        let stacks = start.stacks.each_ref().map(|stack| self.stacks.push(stack.iter().copied(), StackId::EMPTY));
        Configuration {
            state: start.state,
            switches: 0,
            active: u8::from(active == 1),
            stacks,
            observed: Observed::START,
        }
    }

    /// `Some` if the play ends here, with whether Eve has won.
    pub fn end(&self, at: Configuration) -> Option<bool> {
        let shows = |tops: [Symbol; 2]| at.stacks.map(|stack| self.stacks.top(stack)) == tops.map(Some);
        let is_goal =
            self.game.is_goal(at.state, at.switches.into(), self.bound) && self.game.goal.tops.is_none_or(shows);
        (is_goal || self.monitor.is_dead(at.observed)).then(|| self.monitor.accepts(at.observed))
    }

    pub fn can_switch(&self, at: Configuration) -> bool {
        usize::from(at.switches) < self.bound
    }

    /// The rules that are moves here.
    pub fn moves(&self, mut at: Configuration) -> SmallVec<[RuleId; 4]> {
        let mut rules = self.game.rules.at(at.state, self.stacks.pop(*at.stack()).0);
        rules.retain(|&mut rule| self.can_switch(at) || !self.game.rules[rule].switches);
        rules
    }

    pub fn after(&mut self, mut at: Configuration, rule: RuleId) -> Configuration {
        let rule = &self.game.rules[rule];
        if rule.switches {
            (at.switches, at.active) = (at.switches + 1, 1 - at.active);
        } else {
            let (top, below) = self.stacks.pop(*at.stack());
            *at.stack() = self.stacks.push(rule.replacement(top), below);
        }
        let observed = rule.label.map_or(at.observed, |label| self.monitor.step(at.observed, label));
        Configuration { state: rule.to, observed, ..at }
    }
}

index_type! {
    pub StackId
}

impl StackId {
    /// What lies under the bottom symbol.
    pub const EMPTY: Self = Self(u32::MAX);
}

/// Stacks as linked lists that share their tails. Equal stacks have equal ids.
#[derive(Clone, Debug, Default)]
pub struct Stacks(IndexSet<(Symbol, StackId, usize), FxBuildHasher>);

impl Stacks {
    /// `word`, top first, laid on `below`.
    pub fn push(&mut self, word: impl DoubleEndedIterator<Item = Symbol>, below: StackId) -> StackId {
        word.rfold(below, |below, top| StackId::new(self.0.insert_full((top, below, self.height(below) + 1)).0))
    }

    pub fn pop(&self, stack: StackId) -> (Symbol, StackId) {
        let (top, below, _) = self.0[stack.index()];
        (top, below)
    }

    fn top(&self, stack: StackId) -> Option<Symbol> {
        self.symbols(stack).next()
    }

    pub fn height(&self, stack: StackId) -> usize {
        self.0.get_index(stack.index()).map_or(0, |&(.., height)| height)
    }

    /// From the top down.
    pub fn symbols(&self, mut stack: StackId) -> impl ExactSizeIterator<Item = Symbol> {
        (0..self.height(stack)).map(move |_| {
            let (top, below) = self.pop(stack);
            stack = below;
            top
        })
    }
}
