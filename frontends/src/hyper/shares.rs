//! What share of a race each method gets: how late it starts, and how often it then has a turn.

use u2_ir::circuit::Tactic;

use super::routes::Method;
use crate::LAST_RESORT;

/// About 10 ms of work.
const MOMENT: u64 = 1_000_000;

/// The kinds of question that the shares tell apart. In all but the last, every model has gates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contest {
    /// One player makes every choice.
    OneSided,
    /// One alternation over infinite traces.
    Game,
    /// The same, where the body assumes something of the first trace that is neither safety nor co-safety.
    AssumingGame,
    Other,
}

#[derive(Clone, Copy)]
pub struct Situation {
    pub contest: Contest,
    /// A step of all traces has many outcomes.
    pub is_wide: bool,
    /// Some model may be too large to list.
    pub is_large: bool,
    /// Some model surely is.
    pub is_hopeless: bool,
}

/// A route's [`handicap`](crate::Question::handicap) and [`pace`](crate::Question::pace).
pub struct Share {
    pub handicap: u64,
    pub pace: u64,
}

impl Situation {
    pub fn share(self, method: Method) -> Share {
        use Contest::{AssumingGame, Game, OneSided};
        use Method::{Assuming, Circuit, Observations, Plain, Profiles, Quotient, Thorough};
        const M: u64 = MOMENT;
        // The first row that fits counts. Its columns are: wide and large, only wide, only large, and neither.
        #[rustfmt::skip]
        let handicaps = match (method, self.contest) {
            (Plain | Quotient | Profiles | Assuming, _) if self.is_hopeless => [LAST_RESORT; 4],
            // These have to guess how an assumption fails, which costs far more than to follow it.
            (Plain | Quotient | Profiles, AssumingGame) => [500 * M, 500 * M, 500 * M, 500 * M],
            // With 1 it still has the first turn alone, but then the circuit gets a thread to itself.
            (Plain, OneSided)                           => [ 20 * M,  20 * M,       1,       1],
            (Plain, _)                                  => [ 20 * M,  20 * M,       0,       0],
            (Quotient, OneSided)                        => [100 * M, 100 * M, 100 * M,  30 * M],
            (Quotient, _)                               => [ 30 * M,       0,       M,       M],
            (Profiles, _)                               => [ 30 * M,  30 * M,   2 * M,   2 * M],
            (Assuming, AssumingGame)                    => [100 * M, 100 * M,       0,       0],
            (Assuming, _)                               => [100 * M, 100 * M,  20 * M,  20 * M],
            (Observations, _)                           => [  5 * M,   5 * M,  10 * M,  30 * M],
            (Thorough, _)                               => [      0,       0,       0,       0],
            (Circuit(Tactic::Interleaved), OneSided)    => [      0,       0,       0,       0],
            (Circuit(Tactic::Interleaved), _)           => [      0,       M,   3 * M,   3 * M],
            (Circuit(Tactic::Bounded), _)               => [  2 * M,   2 * M,   5 * M, 100 * M],
            (Circuit(Tactic::Inductive), _)             => [  5 * M,   5 * M,  10 * M, 200 * M],
            (Circuit(Tactic::Guessing), _)              => [  2 * M,   2 * M,   5 * M,  10 * M],
            (Circuit(_), OneSided)                      => [      M,       M,   3 * M,  50 * M],
            (Circuit(_), _)                             => [ 50 * M,  50 * M,  50 * M,  50 * M],
        };
        let handicap = handicaps[2 * usize::from(!self.is_wide) + usize::from(!self.is_large)];
        // In a game, a method that lists and starts late also leaves most turns to the circuits.
        let lists = !matches!(method, Circuit(_) | Thorough);
        let yields = lists && matches!(self.contest, Game | AssumingGame) && handicap >= 5 * MOMENT;
        Share { handicap, pace: if yields { 6 } else { 1 } }
    }
}
