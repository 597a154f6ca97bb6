//! What a solver answers: the winner, and how that player wins.

use crate::{Letter, NonTerminalId, Player, StateId, Stop, TermId, index_type};

index_type! {
    /// A position that a [`Strategy`] has handed out. It stays valid, so a walk can branch and go back.
    pub PositionId
}

/// The winner's strategy, as a tree that unfolds on demand.
///
/// Turns come in the order of the game: the most urgent choice first, the leftmost among equals.
/// Each path through Eve's strategy is finite, but it may be exponentially long; Adam's may be
/// infinite. The strategy may depend on the past, so two paths to one configuration of the source
/// model can go on differently. Either way on is winning: a frontend may share Adam's
/// continuations freely, and Eve's once they are complete.
///
/// Of a loop, the turns are those of its top level, and they go on for ever. The strategy is then a finite graph: a path
/// that comes to the same position again has closed a cycle that the winner can repeat.
pub trait Strategy {
    /// Who wins the start term.
    fn winner(&self) -> Player;

    /// The position of the start term.
    fn start(&mut self) -> Result<PositionId, Stop>;

    /// The next choice from `position`, or `None` once the play is decided.
    fn turn(&mut self, position: PositionId) -> Result<Option<Turn>, Stop>;

    /// The procedure summary of a non-terminal of level 1: the least sets of states such that,
    /// from `state`, Eve can force it to end within the set.
    #[doc(hidden)]
    fn summary(&mut self, non_terminal: NonTerminalId, state: StateId) -> Result<Vec<Vec<StateId>>, Stop>;
}

/// One choice in a play.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Turn {
    /// A choice, pick or dispatch.
    pub choice: TermId,
    /// Who makes it.
    pub player: Player,
    /// The one move of the winner, or every move of the loser in the order of the alternatives.
    /// Of a pick or dispatch, only enabled letters count.
    pub moves: Vec<Move>,
}

/// One way to make a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    /// What is chosen.
    pub alternative: Alternative,
    /// Where the play goes on.
    pub next: PositionId,
}

/// An alternative of a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alternative {
    /// Of a [`Term::Choice`](crate::Term::Choice), by its place in the list.
    Listed(usize),
    /// Of a pick or a dispatch.
    Letter(Letter),
}

/// The order in which a solver looks at positions. The winner does not depend on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// Breadth-first. Where only Eve chooses at the highest level, all calls there are tail calls,
    /// and each definition lists its one way out first, her strategy makes as few calls as possible.
    Shortest,
    /// Breadth-first, but a position is put aside as soon as a better one is found, however deep.
    Broad,
    /// Mostly the positions that leave Adam the fewest options first.
    Greedy,
    /// The same as `Greedy` for a loop, and as `Broad` for any other program.
    Profiles,
}
