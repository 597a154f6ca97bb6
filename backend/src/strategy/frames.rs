//! The positions of a play, as shared lists.
//!
//! A play runs in *passes*, one for each level from the top down. A pass makes the choices of its
//! level from left to right, and sets all that is less urgent aside for the next pass.

use rustc_hash::FxHashSet;
use u2_ir::{Letter, Player, StateId, TermId, index_type};

use super::copies::Beginning;
use crate::beliefs::{BeliefId, Element};
use crate::summaries::View;
use crate::tail::WinId;

index_type! {
    pub FrameId
}
index_type! {
    pub AsideId
}

#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// What has been played in this pass, as an element of the pass's level; ⊥ once Eve cannot win any more.
    pub element: BeliefId,
    /// Adam can win in a later pass, whatever happens in this one. The element's inner belief is
    /// then ⊥, and an older one stands in for it.
    pub doomed: bool,
    /// What is still to play.
    pub rest: FrameId,
    /// The last piece set aside.
    pub aside: Option<AsideId>,
}

/// A piece of a term.
#[derive(Clone, Copy, Debug)]
pub enum Piece {
    /// A term, with the view of the summaries that Eve may rely on in it. Each call takes her to an
    /// earlier view, so she cannot recurse forever.
    Term(TermId, View),
    /// A term in tail position, in which Eve may rely on the wins before this one.
    Tail(TermId, WinId),
    /// A letter, for the layers from the pass's level downwards.
    Letter(Letter),
}

pub enum Frame {
    Then(Piece, FrameId),
    /// The end of an urgent term under a less urgent choice, which has passes of its own. Play
    /// goes on at this place with what they leave.
    Resume(Place),
    /// The end of the word, with the states in which earlier passes left the upper layers.
    End(Box<[StateId]>),
    /// The end of one copy of a loop.
    Goal(Box<Goal>),
}

/// A copy counts as won by one player if it ends in one of some elements, and else by the other.
pub struct Goal {
    pub ends: FxHashSet<Element>,
    pub by: Player,
    pub beginning: Beginning,
}

#[derive(Clone, Copy, Debug)]
pub struct Aside {
    pub piece: Piece,
    pub previous: Option<AsideId>,
}
