//! From Eve's strategy in the IR to one in the stack game.
//!
//! The walk plays the game beside the term. Where a play comes back to a configuration on its own
//! path, the loop is cut out: the earlier visit goes on as the later one would have. That ends,
//! because each path through the strategy in the IR is finite, and it leaves no cycle.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use u2_ir::{Alternative, Budget, Index, IndexVec, Move, Player, PositionId, Stop, Strategy, TermId, index_type};

use super::arena::{Arena, Configuration, Setting};
use super::game::{RuleId, StackGame, Symbol};
use super::strategy::{StackStrategy, Step, StrategyNode};

/// Listing a node takes room in the height of its stacks. Each this many symbols count as one node more.
const SYMBOLS_PER_NODE: usize = 200;
/// Loops that are cut out leave no nodes, so the limit needs to count moves as well.
const MOVES_PER_NODE: usize = 50;

/// The choices of a grammar that stand for moves of the game.
#[derive(Default)]
pub(super) struct Choices {
    alternatives: FxHashMap<TermId, Range<usize>>,
    /// `None` leaves the rule to the next choice, which has the same owner.
    rules: Vec<Option<RuleId>>,
    /// Adam's pick of the symbol on top, in a program that has forgotten it. Letters are numbered as symbols.
    pub uncovering: Option<TermId>,
}

impl Choices {
    pub fn record(&mut self, choice: TermId, rules: impl IntoIterator<Item = Option<RuleId>>) {
        let first = self.rules.len();
        self.rules.extend(rules);
        self.alternatives.insert(choice, first..self.rules.len());
    }

    /// A pick whose letters have the numbers of their rules.
    pub fn record_pick(&mut self, pick: TermId) {
        self.record(pick, []);
    }

    /// The moves at the next choice of a rule. The turns before it are Eve's guesses and look-ups, or uncover `top`.
    pub fn moves(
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
                    Alternative::Letter(letter) => Some(RuleId::new(letter.index.index())),
                };
                let mut moves = Vec::new();
                for made in &turn.moves {
                    match rule(made.alternative) {
                        Some(rule) => moves.push((rule, made.next)),
                        None => moves.extend(self.moves(strategy, made.next, top)?),
                    }
                }
                return Ok(moves);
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

/// The moves at a position, given the top of the active stack.
type Moves<'w> = dyn FnMut(PositionId, Symbol) -> Result<Vec<(RuleId, PositionId)>, Stop> + 'w;

struct Walk<'w, 'g> {
    arena: Arena<'g>,
    moves: &'w mut Moves<'w>,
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
    let (first, position) = first_stack(setting.game, strategy)?;
    walk(setting, first, position, &mut |position, top| choices.moves(strategy, position, top), budget).map(Some)
}

/// The stack that Eve starts on, and the position after she has picked it.
pub(super) fn first_stack(game: &StackGame, strategy: &mut dyn Strategy) -> Result<(usize, PositionId), Stop> {
    let position = strategy.start()?;
    if let [only] = game.start.active[..] {
        return Ok((only, position));
    }
    let made = strategy.turn(position)?.expect("Eve picks the first stack").moves[0];
    let Alternative::Listed(first) = made.alternative else { unreachable!("the stacks are listed") };
    Ok((game.start.active[first], made.next))
}

/// No more moves than this are listed or cut out.
pub(super) fn most_moves(setting: Setting<'_>) -> usize {
    setting.limit.saturating_mul(MOVES_PER_NODE)
}

/// The run that takes these rules from stack `first`. It counts as cut if they end before a goal.
pub(super) fn follow<'g>(
    setting: Setting<'g>,
    first: usize,
    rules: &[RuleId],
    budget: &Budget,
) -> Result<StackStrategy<'g>, Stop> {
    let game = setting.game;
    // Among threads, a context in which nothing happens can be left out.
    let (mut run, mut active, mut entering) = (Vec::new(), first, None);
    for &rule in rules {
        if game.threads.is_some() && game.rules[rule].next_stack.is_some() {
            entering = Some(rule);
            continue;
        }
        if let Some(switch) = entering.take()
            && let Some(next) = game.rules[switch].stack_after(active)
        {
            active = next;
            run.push(switch);
        }
        run.push(rule);
    }
    let mut moves = |position: PositionId, _| {
        Ok(Vec::from_iter(run.get(position.index()).map(|&rule| (rule, PositionId::new(position.index() + 1)))))
    };
    walk(setting, first, PositionId::new(0), &mut moves, budget)
}

fn walk<'w, 'g>(
    setting: Setting<'g>,
    first: usize,
    position: PositionId,
    moves: &'w mut Moves<'w>,
    budget: &Budget,
) -> Result<StackStrategy<'g>, Stop> {
    let Setting { game, limit, .. } = setting;
    let spares_switches = game.is_solitary() && !game.goal.exhausts_switches;
    let (path, depths, finished, shared) = Default::default();
    let mut walk =
        Walk { arena: Arena::new(setting), moves, spares_switches, path, depths, finished, shared, symbols: 0 };
    let start = walk.arena.start(first);
    walk.enter(start, position)?;

    let mut moves_left = most_moves(setting);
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
            walk.enter(next, position)?;
        } else {
            walk.leave();
        }
    }
    Ok(walk.into_strategy(if setting.bound.is_some() { game.stack_count() } else { 1 }))
}

impl<'g> Walk<'_, 'g> {
    fn size(&self) -> usize {
        (self.path.len() + self.finished.len()).max(self.symbols / SYMBOLS_PER_NODE)
    }

    fn height(&self, configuration: Configuration) -> usize {
        self.arena.all_stacks(configuration).iter().map(|&stack| self.arena.stacks.height(stack)).sum()
    }

    fn loop_key(&self, configuration: Configuration) -> Configuration {
        Configuration { switches: if self.spares_switches { 0 } else { configuration.switches }, ..configuration }
    }

    fn enter(&mut self, mut configuration: Configuration, position: PositionId) -> Result<(), Stop> {
        let mut earlier =
            self.depths.get(&self.loop_key(configuration)).map(|&depth| (depth, self.path[depth].configuration));
        // Where Eve picks the first thread, she need not switch to it.
        if self.path.len() == 1 && self.arena.game.start.active.len() > 1 && configuration.switches > 0 {
            earlier = Some((0, Configuration { switches: 0, ..configuration }));
        }
        if let Some((depth, earlier)) = earlier {
            configuration = earlier;
            for dropped in self.path.split_off(depth) {
                self.depths.remove(&self.loop_key(dropped.configuration));
                self.symbols -= self.height(dropped.configuration);
            }
        }
        let is_goal = self.arena.end(configuration).is_some();
        let (top, _) = self.arena.stacks.pop(configuration.stack);
        let moves = if is_goal { Vec::new() } else { (self.moves)(position, top)? };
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
        let step = |id: RuleId, active: usize, next: usize| {
            let rule = &game.rules[id];
            Step {
                line: game.line(id, active),
                label: rule.label.map(|label| &game.labels[label]),
                switches: rule.switches,
                next,
            }
        };
        let node = |visit: &Visit| {
            let Configuration { state, switches, active, .. } = visit.configuration;
            let (switches, active, stacks) =
                (switches as usize, active as usize, self.arena.all_stacks(visit.configuration));
            let mut listed = FxHashSet::default();
            let moves = visit.moves.iter().zip(&visit.successors).filter(|&(_, &next)| listed.insert(next));
            let steps = moves.filter_map(|(&(rule, _), &next)| Some(step(rule, active, numbers[next]?))).collect();
            let cut =
                visit.successors.len() < visit.moves.len().max(1) && self.arena.end(visit.configuration).is_none();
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
