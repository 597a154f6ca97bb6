//! Configurations as an unfolding sees them: with the top few symbols of each stack, and with equal threads sorted.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use u2_ir::{Index, StateId};

use super::arena::{AllStacks, Arena, Configuration, Setting, StackId, UNBOUNDED, Waiting};
use super::game::{RuleId, Symbol};

/// How many symbols above `$` the first stack keeps, and how many each other one.
pub type Window = [usize; 2];

pub const WHOLE: Window = [usize::MAX; 2];

/// The states of an objective. A stack that was cut to the window does not end in `$`.
pub struct Seen<'g> {
    pub arena: Arena<'g>,
    window: Window,
    /// Whether the switches made are part of a configuration.
    counts_switches: bool,
    /// The groups of stacks that can change places.
    symmetric: Vec<Vec<usize>>,
    symmetric_before: Vec<Option<usize>>,
    pub configurations: IndexSet<Configuration, FxBuildHasher>,
    /// Whether some play has popped all of a window.
    pub has_uncovered: bool,
}

impl<'g> Seen<'g> {
    pub fn new(setting: Setting<'g>, window: Window) -> Self {
        let game = setting.game;
        let threads = game.threads.as_ref().filter(|_| game.stack_count() > 2);
        let symmetric = threads.map_or_else(Vec::new, |threads| threads.symmetric(game.goal.tops.as_deref()));
        let mut symmetric_before = vec![None; game.stack_count()];
        symmetric.iter().flat_map(|group| group.windows(2)).for_each(|pair| symmetric_before[pair[1]] = Some(pair[0]));
        Self {
            arena: Arena::new(setting),
            window,
            counts_switches: setting.bound != Some(UNBOUNDED),
            symmetric,
            symmetric_before,
            configurations: IndexSet::default(),
            has_uncovered: false,
        }
    }

    pub fn sorts_threads(&self) -> bool {
        !self.symmetric.is_empty()
    }

    pub fn start(&mut self, active: usize) -> Configuration {
        let start = self.arena.start(active);
        let stacks = self.arena.all_stacks(start).into_iter().enumerate();
        let stacks = stacks.map(|(number, stack)| self.cut(stack, number)).collect();
        self.arena.with_stacks(start, stacks, active)
    }

    pub fn after(&mut self, at: Configuration, rule: RuleId) -> Configuration {
        let mut next = self.arena.after(at, rule);
        next.stack = self.cut(next.stack, next.active as usize);
        if !self.counts_switches {
            next.switches = 0;
        }
        next
    }

    /// `at`, where `symbol` has turned out to lie beneath the empty window.
    pub fn uncover(&mut self, at: Configuration, symbol: Symbol) -> Configuration {
        Configuration { stack: self.arena.stacks.push([symbol].into_iter(), StackId::EMPTY), ..at }
    }

    fn cut(&mut self, stack: StackId, number: usize) -> StackId {
        let (stacks, window) = (&mut self.arena.stacks, self.window[number.min(1)]);
        if stacks.height(stack) <= window || stacks.symbols(stack).nth(window) == Some(Symbol::BOTTOM) {
            return stack;
        }
        let kept: SmallVec<[Symbol; 9]> = stacks.symbols(stack).take(window).collect();
        stacks.push(kept.into_iter(), StackId::EMPTY)
    }

    /// For each place of the sorted configuration, the stack of `at` that it holds. The active one leads its group.
    pub fn order(&self, at: Configuration) -> SmallVec<[usize; 8]> {
        let stacks = self.arena.all_stacks(at);
        let mut order: SmallVec<[usize; 8]> = (0..stacks.len()).collect();
        for group in &self.symmetric {
            let mut sorted = SmallVec::<[usize; 8]>::from_slice(group);
            sorted.sort_by_key(|&stack| (stack != at.active as usize, stacks[stack]));
            group.iter().zip(sorted).for_each(|(&place, stack)| order[place] = stack);
        }
        order
    }

    /// Whether a switch to this stack of a sorted configuration is like one to the stack before it in its group.
    pub fn repeats_symmetric(&self, at: Configuration, stack: usize) -> bool {
        self.symmetric_before[stack].is_some_and(|other| {
            let waiting = self.arena.waiting_stacks(at);
            other != at.active as usize && waiting[other] == waiting[stack]
        })
    }

    /// Only a switch can disturb the order.
    pub fn sorted(&mut self, at: Configuration) -> Configuration {
        if !self.sorts_threads() {
            return at;
        }
        let (order, stacks) = (self.order(at), self.arena.all_stacks(at));
        let active = order.iter().position(|&stack| stack == at.active as usize).expect("each stack has a place");
        self.arena.with_stacks(at, order.iter().map(|&stack| stacks[stack]).collect::<AllStacks>(), active)
    }

    pub fn number(&mut self, mut at: Configuration) -> StateId {
        if !self.arena.can_switch(at) && self.arena.game.goal.tops.is_none() {
            at.waiting = Waiting::FORGOTTEN;
        }
        StateId::new(self.configurations.insert_full(at).0)
    }
}
