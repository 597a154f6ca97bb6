//! What share of a race each method gets.
//!
//! The method that the models' sizes make likeliest has a core to itself, or a head start and half of the only one.
//! The families of methods share the rest alike, and within a family each later variant gets half as much.

use u2_ir::circuit::Tactic;

use super::ModelCheck;
use super::methods::Method;
use crate::LAST_RESORT;
use crate::systems::WIDE_STEP;

/// About 30 ms of work.
const HEAD_START: u64 = 3_000_000;
/// Of the likeliest method. It is not 1, so that the paces of the others are whole numbers.
const FULL_PACE: u64 = 4;
/// A netlist has no words by which to order BDDs, so they seldom hold more bits of its state than this.
const LARGE_NETLIST: f64 = 64.0;

/// Listing, BDDs, SAT that proves, and SAT that refutes.
const FAMILIES: [&[Method]; 4] = [
    &[Method::Observations, Method::Plain, Method::Assuming, Method::Quotient],
    &[Method::Circuit(Tactic::Interleaved), Method::Circuit(Tactic::Sequential)],
    &[Method::Circuit(Tactic::Inductive)],
    &[Method::Circuit(Tactic::Bounded), Method::Circuit(Tactic::Guessing)],
];

impl ModelCheck<'_> {
    fn likeliest(&self) -> Method {
        let portfolio = &self.portfolio;
        let has = |tactic| portfolio.methods.contains(&Method::Circuit(tactic));
        let are_netlists = self.models.iter().all(|model| model.vocabulary.pins.is_some());
        if has(Tactic::Inductive) && are_netlists && portfolio.widest.state > LARGE_NETLIST {
            Method::Circuit(Tactic::Inductive)
        } else if has(Tactic::Interleaved) && (self.is_one_sided() || self.has_wide_steps()) {
            Method::Circuit(Tactic::Interleaved)
        } else if portfolio.assumes_liveness == Some(true) && !portfolio.is_tiny() {
            // Plain listing has to guess how the assumption fails, which costs far more than to follow it.
            Method::Assuming
        } else {
            Method::Plain
        }
    }

    /// Whether a step of all traces has too many outcomes for a first turn of listing.
    fn has_wide_steps(&self) -> bool {
        self.portfolio.total.branching > WIDE_STEP && (self.portfolio.is_large() || !self.is_one_sided())
    }

    fn is_last_resort(&self, method: Method) -> bool {
        self.portfolio.is_hopeless() && matches!(method, Method::Plain | Method::Quotient | Method::Assuming)
    }

    pub(super) fn handicap_of(&self, method: Method) -> u64 {
        match method {
            _ if self.is_last_resort(method) => LAST_RESORT,
            _ if method == self.likeliest() || method == Method::Thorough => 0,
            // It keeps its first turn, in which most small questions end.
            Method::Plain if !self.has_wide_steps() => 1,
            _ => HEAD_START * FULL_PACE,
        }
    }

    /// A method's share is inverse to its pace.
    pub(super) fn pace_of(&self, method: Method) -> u64 {
        let likeliest = self.likeliest();
        let shares = |other: &&Method| {
            self.portfolio.methods.contains(other) && **other != likeliest && !self.is_last_resort(**other)
        };
        let families = FAMILIES.map(|family| family.iter().filter(shares).collect::<Vec<_>>());
        let count = families.iter().filter(|family| !family.is_empty()).count() as u64;
        let Some(family) = families.iter().find(|family| family.contains(&&method)) else { return FULL_PACE };
        let later = family.iter().rev().take_while(|&&&variant| variant != method).count();
        let (own_parts, all_parts) = (1 << later, (1 << family.len()) - 1);
        FULL_PACE * count * all_parts / own_parts
    }
}
