//! What the backend offers for programs with a circuit.

use super::{Circuit, CircuitProgram, LatchId};
use crate::{Budget, FamilyId, IndexVec, Player, Stop, index_type};

index_type! {
    /// A set of states of a circuit. Equal sets have equal ids.
    pub SubsetId
}

/// The solvers on circuits. A lowering may pose side questions to them, such as whether a fault can be reached.
///
/// A solver that has no more room, or is not made for the program, [declines](Budget::decline).
pub trait Backend: Sync {
    /// Who wins? `None` if that takes more than `effort` elementary steps, about ten million a second.
    fn solve(
        &self,
        program: CircuitProgram<'_>,
        tactic: Tactic,
        effort: Option<u64>,
        budget: &Budget,
    ) -> Result<Option<Box<dyn Solved>>, Stop>;

    /// The subset construction on a circuit, which tells states apart by the `observed` latches. No step reads those.
    fn subsets(&self, circuit: &Circuit, observed: &[LatchId], budget: &Budget) -> Result<Box<dyn Subsets>, Stop>;
}

/// A way to solve. The winner does not depend on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tactic {
    /// The solver on beliefs, on the [listed](super::Listing) circuit. It takes every program, and gives no play.
    Listing,
    /// BDDs in which the copies of a bit stand side by side.
    Interleaved,
    /// BDDs in which one copy follows the other, each in the order of declaration.
    Sequential,
    /// SAT, for a word or a lasso of each length. It ends only if Eve, who is alone, wins.
    Bounded,
    /// SAT, for an invariant that keeps Eve from winning, who is alone. It may also find that she wins.
    Inductive,
    /// For a ∀∃ game: SAT guesses Adam's lasso. It ends only if he wins.
    Guessing,
}

impl Tactic {
    /// Every one.
    pub const ALL: [Self; 6] =
        [Self::Listing, Self::Interleaved, Self::Sequential, Self::Bounded, Self::Inductive, Self::Guessing];

    /// What users call the method.
    pub fn name(self) -> &'static str {
        match self {
            Self::Listing => "states",
            Self::Interleaved => "interleaved BDDs",
            Self::Sequential => "sequential BDDs",
            Self::Bounded => "bounded search",
            Self::Inductive => "induction",
            Self::Guessing => "guess and check",
        }
    }
}

/// A program whose winner is known.
pub trait Solved {
    /// Who wins.
    fn winner(&self) -> Player;

    /// The most BDD nodes that were held at once, if BDDs decided.
    fn nodes(&self) -> Option<usize>;

    /// The winner's moves before the loser's first, or the first `most` of them.
    fn play(&mut self, most: usize) -> Result<Play, Stop>;
}

/// The moves of one player.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Play {
    /// In the order of the game.
    pub moves: Vec<Chosen>,
    /// The move that follows the last, if the play goes on for ever.
    pub loop_start: Option<usize>,
    /// Whether the moves were cut short.
    pub truncated: bool,
}

impl Play {
    /// At most its first `most` moves.
    #[must_use]
    pub fn cut(mut self, most: usize) -> Self {
        if self.moves.len() > most {
            self.moves.truncate(most);
            (self.loop_start, self.truncated) = (None, true);
        }
        self
    }
}

/// A move.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Chosen {
    /// An alternative of a choice, by its place in the list.
    Listed(usize),
    /// A letter, with a value for each of its family's inputs.
    Letter(FamilyId, Vec<bool>),
}

/// The values of the observed latches, and the states that have them.
pub type Observed = (Vec<bool>, SubsetId);

/// Sets of states, and how a family's letters move them.
pub trait Subsets {
    /// Where the letters lead from `from`, or from the initial state: a set for each value of the observed latches.
    /// `None` if there are more than `most`.
    fn successors(
        &mut self,
        from: Option<SubsetId>,
        family: FamilyId,
        most: usize,
    ) -> Result<Option<Vec<Observed>>, Stop>;

    /// Some state of the set.
    fn member(&mut self, set: SubsetId) -> Result<IndexVec<LatchId, bool>, Stop>;

    /// A letter that leads to `state` from a state of `from`. It then sets `state` to that one.
    fn step_back(
        &mut self,
        from: Option<SubsetId>,
        family: FamilyId,
        state: &mut IndexVec<LatchId, bool>,
    ) -> Result<Vec<bool>, Stop>;
}
