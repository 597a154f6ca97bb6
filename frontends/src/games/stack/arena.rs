//! The configurations of a stack game, and the moves between them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use u2_ir::{Index, index_type};

use super::game::{Observed, RuleId, StackGame, State, Symbol};
use super::trace::Monitor;
use crate::automata::Nfa;

/// The bound that allows any number of switches.
pub const UNBOUNDED: usize = usize::MAX;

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
    pub switches: u32,
    pub active: u32,
    /// The active stack.
    pub stack: StackId,
    pub waiting: Waiting,
    pub observed: Observed,
}

index_type! {
    /// All stacks, with an empty one in the place of the active one. Only a switch changes them.
    pub Waiting
}

impl Waiting {
    /// Every stack is empty.
    pub const FORGOTTEN: Self = Self(0);
}

pub type AllStacks = SmallVec<[StackId; 4]>;

pub struct Arena<'g> {
    pub game: &'g StackGame,
    bound: usize,
    monitor: Monitor<'g>,
    pub stacks: Stacks,
    waiting: IndexSet<AllStacks, FxBuildHasher>,
}

impl<'g> Arena<'g> {
    pub fn new(Setting { game, bound, trace, .. }: Setting<'g>) -> Self {
        let waiting = [AllStacks::from_elem(StackId::EMPTY, game.stack_count())].into_iter().collect();
        Self { game, bound: bound.unwrap_or(0), monitor: Monitor::new(game, trace), stacks: Stacks::default(), waiting }
    }

    /// Where a play starts if stack `active` is first.
    pub fn start(&mut self, active: usize) -> Configuration {
        let start = &self.game.start;
        let stacks = start.stacks.iter().map(|stack| self.stacks.push(stack.iter().copied(), StackId::EMPTY)).collect();
        let (stack, waiting, observed) = (StackId::EMPTY, Waiting::FORGOTTEN, Observed::START);
        self.with_stacks(
            Configuration { state: start.state, switches: 0, active: 0, stack, waiting, observed },
            stacks,
            active,
        )
    }

    pub fn waiting_stacks(&self, at: Configuration) -> &[StackId] {
        &self.waiting[at.waiting.index()]
    }

    pub fn all_stacks(&self, at: Configuration) -> AllStacks {
        let mut stacks = AllStacks::from_slice(self.waiting_stacks(at));
        stacks[at.active as usize] = at.stack;
        stacks
    }

    pub fn with_stacks(&mut self, at: Configuration, mut stacks: AllStacks, active: usize) -> Configuration {
        let stack = std::mem::replace(&mut stacks[active], StackId::EMPTY);
        Configuration { active: active as u32, stack, waiting: Waiting::new(self.waiting.insert_full(stacks).0), ..at }
    }

    /// `Some` if the play ends here, with whether Eve has won.
    pub fn end(&self, at: Configuration) -> Option<bool> {
        let shows = |tops: &Vec<Symbol>| {
            self.all_stacks(at).iter().zip(tops).all(|(&stack, &top)| self.stacks.top(stack) == Some(top))
        };
        let is_goal = self.game.is_goal(at.state, at.switches as usize, self.bound)
            && self.game.goal.tops.as_ref().is_none_or(shows);
        (is_goal || self.monitor.is_dead(at.observed)).then(|| self.monitor.accepts(at.observed))
    }

    pub fn can_switch(&self, at: Configuration) -> bool {
        (at.switches as usize) < self.bound
    }

    /// The rules that are moves here.
    pub fn moves(&self, at: Configuration) -> SmallVec<[RuleId; 4]> {
        let mut rules = self.game.rules.at(at.state, self.stacks.pop(at.stack).0);
        rules.retain(|&mut rule| {
            let rule = &self.game.rules[rule];
            !rule.switches || self.can_switch(at) && rule.stack_after(at.active as usize).is_some()
        });
        rules
    }

    pub fn after(&mut self, mut at: Configuration, rule: RuleId) -> Configuration {
        let rule = &self.game.rules[rule];
        if rule.switches {
            let next = rule.stack_after(at.active as usize).expect("the switch is a move");
            at = Configuration { switches: at.switches + 1, ..self.with_stacks(at, self.all_stacks(at), next) };
        } else {
            let (top, below) = self.stacks.pop(at.stack);
            at.stack = self.stacks.push(rule.replacement(top), below);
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

    pub fn top(&self, stack: StackId) -> Option<Symbol> {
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
