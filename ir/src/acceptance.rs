//! Who wins a play of a loop: marks, duties and priorities. This is u2's extension of the paper.
//!
//! `stem . loop body` stands for `stem . body . body . …`. The players resolve the most urgent choices of all copies
//! from left to right, then those of the next urgency, and so on. Eve loses if a copy holds `err`, never ends, or
//! takes a layer to a dead state. Between two copies is a *checkpoint*, at which each layer reports.

use crate::{Player, StateId, Urgency};

/// A set of marks, which are numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Marks(u64);

impl Marks {
    /// No mark.
    pub const NONE: Self = Self(0);
    /// The most marks that a layer can have.
    pub const MOST: usize = 63;

    /// The marks below `count`.
    ///
    /// # Panics
    /// If that is more than [`MOST`](Self::MOST).
    pub fn first(count: usize) -> Self {
        assert!(count <= Self::MOST, "too many marks");
        Self((1 << count) - 1)
    }

    /// Mark i is in the set if bit i is.
    pub fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    /// The inverse of [`from_bits`](Self::from_bits).
    pub fn bits(self) -> u64 {
        self.0
    }
}

/// Who chooses at one level, and how many marks that player must each collect infinitely often.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Duty {
    /// The level's only chooser.
    pub player: Player,
    /// The number of marks. With none the duty is always met.
    pub marks: usize,
}

impl Duty {
    /// The duty to collect the marks below `marks`.
    ///
    /// # Panics
    /// If that is more than [`Marks::MOST`].
    pub fn new(player: Player, marks: usize) -> Self {
        assert!(marks <= Marks::MOST, "too many marks");
        Self { player, marks }
    }
}

/// How an infinite play is judged.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Acceptance {
    /// A duty for each level, level 1 first. From the top down, the first chooser who fails a duty loses.
    /// If none does, the chooser of level 1 wins.
    Duties(Vec<Duty>),
    /// Both players may choose at this level, the top one. Eve wins if the least priority that its layer reports
    /// infinitely often is even. Each lower level has one chooser, and no duty.
    Parity(Urgency),
}

impl Acceptance {
    /// The top level; `None` if there is no duty, or too many.
    pub(crate) fn top(&self) -> Option<Urgency> {
        match self {
            Self::Duties(duties) => Urgency::new(duties.len()),
            &Self::Parity(top) => Some(top),
        }
    }
}

/// What a layer reports at a checkpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checkpoint {
    /// The state in which the next copy begins, with the marks cleared.
    pub state: StateId,
    /// The marks that the copy has collected.
    pub marks: Marks,
    /// In place of marks, under [`Acceptance::Parity`].
    pub priority: u32,
    /// Where the state lies.
    pub component: Component,
}

impl Checkpoint {
    /// A report of marks.
    pub fn marked(state: StateId, marks: Marks, component: Component) -> Self {
        Self { state, marks, priority: 0, component }
    }

    /// A report of a priority.
    pub fn ranked(state: StateId, priority: u32) -> Self {
        Self { priority, ..Self::marked(state, Marks::NONE, Component::General(0)) }
    }
}

/// A part of a layer's states, such as a strongly connected component. The solver treats the simpler kinds far more cheaply.
///
/// A run that meets the layer's duty must from some checkpoint on stay in one part. It is always right to put
/// every state into `General(0)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Component {
    /// No run that meets the duty is in such states at infinitely many checkpoints.
    Rejecting,
    /// Every run that from some checkpoint on is in such states meets the duty.
    Accepting(u32),
    /// A run seldom has a choice of how to stay in this part. Only speed depends on that.
    Deterministic(u32),
    /// Any other part.
    General(u32),
}
