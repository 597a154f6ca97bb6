//! Eve's strategy in a stack game, in the user's names.

use u2_ir::Player;

use super::arena::{AllStacks, Stacks};
use super::game::StackGame;

/// How Eve wins: a graph of configurations without a cycle.
#[derive(Clone, Debug)]
pub struct StackStrategy<'g> {
    /// Node 0 is the start, and the nodes come in the order of a depth-first walk.
    pub nodes: Vec<StrategyNode<'g>>,
    /// Whether the list stopped at its limit, so that some nodes are [cut](StrategyNode::cut).
    pub truncated: bool,
    /// The number of stacks.
    pub stack_count: usize,
    pub(super) game: &'g StackGame,
    pub(super) stacks: Stacks,
}

/// A configuration, with the one move that Eve makes there or all that Adam has.
#[derive(Clone, Debug)]
pub struct StrategyNode<'g> {
    /// The state.
    pub state: &'g str,
    /// Whose state it is.
    pub owner: Player,
    /// The context switches made so far.
    pub switches: usize,
    /// The stack in use, counted from 0.
    pub active: usize,
    /// The moves from here. A goal has none.
    pub steps: Vec<Step<'g>>,
    /// Whether steps are missing because of the limit.
    pub cut: bool,
    pub(super) stacks: AllStacks,
}

/// One move.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step<'g> {
    /// The line of its rule. The switches of a CUBA system have none.
    pub line: Option<usize>,
    /// The label of its rule.
    pub label: Option<&'g str>,
    /// Whether it switches to another stack.
    pub switches: bool,
    /// The node that it leads to.
    pub next: usize,
}

impl<'g> StackStrategy<'g> {
    /// The symbols on one of a node's stacks, from the top down to `$`.
    pub fn stack(&self, node: &StrategyNode<'_>, stack: usize) -> impl ExactSizeIterator<Item = &'g str> {
        self.stacks.symbols(node.stacks[stack]).map(|symbol| self.game.symbols[symbol].as_str())
    }

    /// Whether Adam never has a real choice, so that each node is followed by the next in the list.
    pub fn is_run(&self) -> bool {
        self.nodes.iter().all(|node| node.steps.len() <= 1 && !(node.cut && node.owner == Player::Adam))
    }
}
