//! From Eve's strategy in the IR to one in the stack game.
//!
//! The walk plays the game beside the term. Where a play comes back to a configuration on its own
//! path, the loop is cut out: the earlier visit goes on as the later one would have. That ends,
//! because each path through the strategy in the IR is finite, and it leaves no cycle.

use std::ops::Range;

use rustc_hash::FxHashMap;
use u2_ir::{Alternative, Budget, Index, IndexVec, Player, PositionId, Stop, Strategy, TermId, index_type};

use super::game::{Label, Observed, RuleId, StackGame, State};
use super::strategy::{StackId, StackStrategy, Stacks, Step, StrategyNode};

/// Listing a node takes room in the height of its stacks. Each this many symbols count as one node more.
const SYMBOLS_PER_NODE: usize = 200;
/// Loops that are cut out leave no nodes, so the limit needs to count moves as well.
const MOVES_PER_NODE: usize = 50;

/// The choices of a grammar that stand for moves of the game.
#[derive(Default)]
pub(super) struct Choices {
    alternatives: FxHashMap<TermId, Range<usize>>,
    rules: Vec<RuleId>,
}

impl Choices {
    pub fn record(&mut self, choice: TermId, rules: &[RuleId]) {
        self.alternatives.insert(choice, self.rules.len()..self.rules.len() + rules.len());
        self.rules.extend_from_slice(rules);
    }

    /// The moves at the next choice of a rule. All turns before it are Eve's guesses and look-ups.
    fn moves(&self, strategy: &mut dyn Strategy, mut position: PositionId) -> Result<Vec<(RuleId, PositionId)>, Stop> {
        loop {
            let turn = strategy.turn(position)?.expect("Eve's play goes on until a goal");
            if let Some(range) = self.alternatives.get(&turn.choice) {
                let rules = &self.rules[range.clone()];
                return Ok(turn.moves.iter().map(|made| (rules[listed(made.alternative)], made.next)).collect());
            }
            position = turn.moves[0].next;
        }
    }
}

pub(super) fn listed(alternative: Alternative) -> usize {
    match alternative {
        Alternative::Listed(index) => index,
        Alternative::Letter(_) => unreachable!("the choice lists its alternatives"),
    }
}

/// What a lowering tells the walk.
pub(super) struct Lifter<'l, 'g> {
    pub game: &'g StackGame,
    pub choices: &'l Choices,
    /// The bound on switches; `None` for a game on one stack.
    pub bound: Option<usize>,
    /// Moves the state of the trace condition.
    pub observe: &'l dyn Fn(Observed, Label) -> Observed,
    pub limit: usize,
}

index_type! {
    /// A node whose successors are all known, in the order in which that became so.
    Finished
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Configuration {
    state: State,
    switches: usize,
    active: usize,
    stacks: [StackId; 2],
    observed: Observed,
}

struct Visit {
    configuration: Configuration,
    moves: Vec<(RuleId, PositionId)>,
    /// Where the first of the moves lead.
    successors: Vec<Finished>,
}

struct Walk<'w, 'l, 'g> {
    lifter: &'w Lifter<'l, 'g>,
    /// With no opponent and no switches to use up, a loop may also be cut if it spends switches.
    spares_switches: bool,
    stacks: Stacks,
    path: Vec<Visit>,
    depths: FxHashMap<Configuration, usize>,
    finished: IndexVec<Finished, Visit>,
    shared: FxHashMap<Configuration, Finished>,
    /// The stack symbols of the path and the finished nodes.
    symbols: usize,
}

impl<'g> Lifter<'_, 'g> {
    /// The strategy from `position`, where the play starts on stack `active`.
    pub fn lift(
        &self,
        strategy: &mut dyn Strategy,
        position: PositionId,
        active: usize,
        budget: &Budget,
    ) -> Result<StackStrategy<'g>, Stop> {
        let game = self.game;
        let spares_switches = !game.goal.exhausts_switches && game.owners.iter().all(|&owner| owner == Player::Eve);
        let (stacks, path, depths, finished, shared) = Default::default();
        let mut walk = Walk { lifter: self, spares_switches, stacks, path, depths, finished, shared, symbols: 0 };
        let stacks =
            game.start.stacks.each_ref().map(|stack| walk.stacks.push(stack.iter().copied(), StackId::NOTHING));
        walk.enter(
            Configuration { state: game.start.state, switches: 0, active, stacks, observed: Observed::START },
            position,
            strategy,
        )?;

        let mut moves_left = self.limit.saturating_mul(MOVES_PER_NODE);
        while let Some(visit) = walk.path.last() {
            budget.check()?;
            match visit.moves.get(visit.successors.len()) {
                Some(&(rule, position)) => {
                    let next = walk.after(visit.configuration, rule);
                    if let Some(&known) = walk.shared.get(&next) {
                        walk.reach(known);
                    } else if moves_left > 0 && walk.size() < self.limit {
                        moves_left -= 1;
                        walk.enter(next, position, strategy)?;
                    } else {
                        moves_left = 0;
                        walk.leave();
                    }
                }
                None => walk.leave(),
            }
        }
        Ok(walk.into_strategy())
    }
}

impl<'g> Walk<'_, '_, 'g> {
    fn size(&self) -> usize {
        (self.path.len() + self.finished.len()).max(self.symbols / SYMBOLS_PER_NODE)
    }

    fn height(&self, configuration: Configuration) -> usize {
        configuration.stacks.iter().map(|&stack| self.stacks.height(stack)).sum()
    }

    fn loop_key(&self, configuration: Configuration) -> Configuration {
        Configuration { switches: if self.spares_switches { 0 } else { configuration.switches }, ..configuration }
    }

    fn after(&mut self, mut configuration: Configuration, rule: RuleId) -> Configuration {
        let rule = &self.lifter.game.rules[rule];
        let stack = &mut configuration.stacks[configuration.active];
        let (top, below) = self.stacks.pop(*stack);
        *stack = self.stacks.push(rule.replacement(top), below);
        let Configuration { switches, active, stacks, observed, .. } = configuration;
        Configuration {
            state: rule.to,
            switches: switches + usize::from(rule.switches),
            active: active ^ usize::from(rule.switches),
            stacks,
            observed: rule.label.map_or(observed, |label| (self.lifter.observe)(observed, label)),
        }
    }

    fn enter(
        &mut self,
        mut configuration: Configuration,
        position: PositionId,
        strategy: &mut dyn Strategy,
    ) -> Result<(), Stop> {
        let Lifter { game, bound, choices, .. } = *self.lifter;
        let mut earlier =
            self.depths.get(&self.loop_key(configuration)).map(|&depth| (depth, self.path[depth].configuration));
        // Where Eve picks the first thread, she need not switch to it.
        if let [start] = &self.path[..]
            && game.start.active.len() > 1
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
        let tops = configuration.stacks.map(|stack| self.stacks.pop(stack).0);
        let is_goal = game.is_goal(configuration.state, configuration.switches, bound.unwrap_or(0))
            && game.goal.tops.is_none_or(|wanted| wanted == tops);
        let moves = if is_goal { Vec::new() } else { choices.moves(strategy, position)? };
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
    fn into_strategy(self) -> StackStrategy<'g> {
        let game = self.lifter.game;
        let mut numbers: IndexVec<Finished, Option<usize>> = vec![None; self.finished.len()].into();
        let (mut order, mut pending) = (Vec::new(), vec![Finished::new(self.finished.len() - 1)]);
        while let Some(node) = pending.pop() {
            if numbers[node].is_none() {
                numbers[node] = Some(order.len());
                order.push(&self.finished[node]);
                pending.extend(self.finished[node].successors.iter().rev());
            }
        }
        let line_ends: Vec<usize> = game.source.text().match_indices('\n').map(|(offset, _)| offset).collect();
        let step = |rule: RuleId, next: usize| {
            let rule = &game.rules[rule];
            Step {
                line: rule.span.as_ref().map(|span| 1 + line_ends.partition_point(|&end| end < span.start)),
                label: rule.label.map(|label| &game.labels[label]),
                switches: rule.switches,
                next,
            }
        };
        let node = |visit: &Visit| {
            let Configuration { state, switches, active, stacks, .. } = visit.configuration;
            let mut listed = rustc_hash::FxHashSet::default();
            let moves = visit.moves.iter().zip(&visit.successors).filter(|&(_, &next)| listed.insert(next));
            let steps = moves.filter_map(|(&(rule, _), &next)| Some(step(rule, numbers[next]?))).collect();
            let cut = visit.successors.len() < visit.moves.len();
            StrategyNode { state: &game.states[state], owner: game.owners[state], switches, active, steps, cut, stacks }
        };
        let nodes: Vec<_> = order.into_iter().map(node).collect();
        let stack_count = if self.lifter.bound.is_some() { 2 } else { 1 };
        StackStrategy { truncated: nodes.iter().any(|node| node.cut), nodes, stack_count, game, stacks: self.stacks }
    }
}
