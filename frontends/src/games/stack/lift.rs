//! From Eve's strategy in the IR to one in the stack game.
//!
//! The walk plays the game beside the term. Where a play comes back to a configuration on its own
//! path, the loop is cut out: the earlier visit goes on as the later one would have. That ends,
//! because each path through the strategy in the IR is finite, and it leaves no cycle.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use u2_ir::{Alternative, Budget, Index, IndexVec, Move, Player, PositionId, Stop, Strategy, TermId, index_type};

use super::arena::{Arena, Configuration, Setting};
use super::game::{RuleId, Symbol};
use super::strategy::{StackStrategy, Step, StrategyNode};

/// Listing a node takes room in the height of its stacks. Each this many symbols count as one node more.
const SYMBOLS_PER_NODE: usize = 200;
/// Loops that are cut out leave no nodes, so the limit needs to count moves as well.
const MOVES_PER_NODE: usize = 50;

/// The choices of a grammar that stand for moves of the game.
#[derive(Default)]
pub(super) struct Choices {
    alternatives: FxHashMap<TermId, Range<usize>>,
    rules: Vec<RuleId>,
    /// Adam's pick of the symbol on top, in a program that has forgotten it. Letters are numbered as symbols.
    pub uncovering: Option<TermId>,
}

impl Choices {
    pub fn record(&mut self, choice: TermId, rules: &[RuleId]) {
        self.alternatives.insert(choice, self.rules.len()..self.rules.len() + rules.len());
        self.rules.extend_from_slice(rules);
    }

    /// A pick whose letters have the numbers of their rules.
    pub fn record_pick(&mut self, pick: TermId) {
        self.record(pick, &[]);
    }

    /// The moves at the next choice of a rule. The turns before it are Eve's guesses and look-ups, or uncover `top`.
    fn moves(
        &self,
        strategy: &mut dyn Strategy,
        mut position: PositionId,
        top: Symbol,
    ) -> Result<Vec<(RuleId, PositionId)>, Stop> {
        loop {
            let turn = strategy.turn(position)?.expect("Eve's play goes on until a goal");
            if let Some(range) = self.alternatives.get(&turn.choice) {
                let rule = |alternative| match alternative {
                    Alternative::Listed(index) => self.rules[range.clone()][index],
                    Alternative::Letter(letter) => RuleId::new(letter.index.index()),
                };
                return Ok(turn.moves.iter().map(|made| (rule(made.alternative), made.next)).collect());
            }
            let is_true = |made: &&Move| matches!(made.alternative, Alternative::Letter(letter) if letter.index.index() == top.index());
            let made =
                if Some(turn.choice) == self.uncovering { turn.moves.iter().find(is_true) } else { turn.moves.first() };
            position = made.expect("the true top is among the picks").next;
        }
    }
}

index_type! {
    /// A node whose successors are all known, in the order in which that became so.
    Finished
}

struct Visit {
    configuration: Configuration,
    moves: Vec<(RuleId, PositionId)>,
    /// Where the first of the moves lead.
    successors: Vec<Finished>,
}

struct Walk<'w, 'g> {
    arena: Arena<'g>,
    choices: &'w Choices,
    /// With no opponent and no switches to use up, a loop may also be cut if it spends switches.
    spares_switches: bool,
    path: Vec<Visit>,
    depths: FxHashMap<Configuration, usize>,
    finished: IndexVec<Finished, Visit>,
    shared: FxHashMap<Configuration, Finished>,
    /// The stack symbols of the path and the finished nodes.
    symbols: usize,
}

/// Eve's strategy, if she wins. Where she picks the first stack, that must be the program's first turn.
pub(super) fn lift<'g>(
    setting: Setting<'g>,
    choices: &Choices,
    strategy: &mut dyn Strategy,
    budget: &Budget,
) -> Result<Option<StackStrategy<'g>>, Stop> {
    if strategy.winner() == Player::Adam {
        return Ok(None);
    }
    let Setting { game, limit, .. } = setting;
    let (mut position, mut active) = (strategy.start()?, game.start.active[0]);
    if game.start.active.len() > 1 {
        let made = strategy.turn(position)?.expect("Eve picks the first stack").moves[0];
        let Alternative::Listed(first) = made.alternative else { unreachable!("the stacks are listed") };
        (position, active) = (made.next, game.start.active[first]);
    }
    let spares_switches = game.is_solitary() && !game.goal.exhausts_switches;
    let (path, depths, finished, shared) = Default::default();
    let mut walk =
        Walk { arena: Arena::new(setting), choices, spares_switches, path, depths, finished, shared, symbols: 0 };
    let start = walk.arena.start(active);
    walk.enter(start, position, strategy)?;

    let mut moves_left = limit.saturating_mul(MOVES_PER_NODE);
    while let Some(visit) = walk.path.last() {
        budget.check()?;
        let Some(&(rule, position)) = visit.moves.get(visit.successors.len()) else {
            walk.leave();
            continue;
        };
        let next = walk.arena.after(visit.configuration, rule);
        if let Some(&known) = walk.shared.get(&next) {
            walk.reach(known);
        } else if moves_left > 0 && walk.size() < limit {
            moves_left -= 1;
            walk.enter(next, position, strategy)?;
        } else {
            walk.leave();
        }
    }
    Ok(Some(walk.into_strategy(if setting.bound.is_some() { 2 } else { 1 })))
}

impl<'g> Walk<'_, 'g> {
    fn size(&self) -> usize {
        (self.path.len() + self.finished.len()).max(self.symbols / SYMBOLS_PER_NODE)
    }

    fn height(&self, configuration: Configuration) -> usize {
        configuration.stacks.iter().map(|&stack| self.arena.stacks.height(stack)).sum()
    }

    fn loop_key(&self, configuration: Configuration) -> Configuration {
        Configuration { switches: if self.spares_switches { 0 } else { configuration.switches }, ..configuration }
    }

    fn enter(
        &mut self,
        mut configuration: Configuration,
        position: PositionId,
        strategy: &mut dyn Strategy,
    ) -> Result<(), Stop> {
        let mut earlier =
            self.depths.get(&self.loop_key(configuration)).map(|&depth| (depth, self.path[depth].configuration));
        // Where Eve picks the first thread, she need not switch to it.
        if let [start] = &self.path[..]
            && self.arena.game.start.active.len() > 1
            && configuration.switches > 0
        {
            earlier = Some((0, Configuration { active: configuration.active, ..start.configuration }));
        }
        if let Some((depth, earlier)) = earlier {
            configuration = earlier;
            for dropped in self.path.split_off(depth) {
                self.depths.remove(&self.loop_key(dropped.configuration));
                self.symbols -= self.height(dropped.configuration);
            }
        }
        let is_goal = self.arena.end(configuration).is_some();
        let (top, _) = self.arena.stacks.pop(*configuration.stack());
        let moves = if is_goal { Vec::new() } else { self.choices.moves(strategy, position, top)? };
        self.depths.insert(self.loop_key(configuration), self.path.len());
        self.symbols += self.height(configuration);
        self.path.push(Visit { configuration, moves, successors: Vec::new() });
        Ok(())
    }

    fn leave(&mut self) {
        let Some(visit) = self.path.pop() else { return };
        let configuration = visit.configuration;
        self.depths.remove(&self.loop_key(configuration));
        let node = self.finished.push(visit);
        self.shared.insert(configuration, node);
        self.reach(node);
    }

    fn reach(&mut self, node: Finished) {
        if let Some(parent) = self.path.last_mut() {
            parent.successors.push(node);
        }
    }

    /// Numbers the nodes from the start, which finished last. Those in loops that were cut drop out.
    fn into_strategy(self, stack_count: usize) -> StackStrategy<'g> {
        let game = self.arena.game;
        let mut numbers: IndexVec<Finished, Option<usize>> = vec![None; self.finished.len()].into();
        let (mut order, mut pending) = (Vec::new(), vec![Finished::new(self.finished.len() - 1)]);
        while let Some(node) = pending.pop() {
            if numbers[node].is_none() {
                numbers[node] = Some(order.len());
                order.push(&self.finished[node]);
                pending.extend(self.finished[node].successors.iter().rev());
            }
        }
        let step = |rule: RuleId, next: usize| {
            let rule = &game.rules[rule];
            Step {
                line: rule.span.as_ref().map(|span| game.source.line_of(span.start)),
                label: rule.label.map(|label| &game.labels[label]),
                switches: rule.switches,
                next,
            }
        };
        let node = |visit: &Visit| {
            let Configuration { state, switches, active, stacks, .. } = visit.configuration;
            let (switches, active) = (switches.into(), active.into());
            let mut listed = FxHashSet::default();
            let moves = visit.moves.iter().zip(&visit.successors).filter(|&(_, &next)| listed.insert(next));
            let steps = moves.filter_map(|(&(rule, _), &next)| Some(step(rule, numbers[next]?))).collect();
            let cut = visit.successors.len() < visit.moves.len();
            StrategyNode { state: &game.states[state], owner: game.owners[state], switches, active, steps, cut, stacks }
        };
        let nodes: Vec<_> = order.into_iter().map(node).collect();
        StackStrategy {
            truncated: nodes.iter().any(|node| node.cut),
            nodes,
            stack_count,
            game,
            stacks: self.arena.stacks,
        }
    }
}
