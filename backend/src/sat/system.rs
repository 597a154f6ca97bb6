//! A program of rounds as one transition relation with a bad state, and the latches in it that are always equal.

use rustc_hash::FxHashMap;
use u2_ir::circuit::{Bit, Circuit, Gates, Label, LatchId, Rewriter};
use u2_ir::{IndexVec, Stop};

use super::cnf::{Cnf, Meter};
use super::unrolling::{State, free_frame, fresh, initial};
use crate::shapes::Rounds;

/// All latches start as false.
pub struct System {
    pub gates: Gates,
    /// `None` for a latch that nothing reads any more.
    pub next: IndexVec<LatchId, Option<Bit>>,
    pub constraint: Bit,
    /// Holds once a step has been made.
    pub started: Bit,
    /// Holds once Eve has ended the term, or has had all her marks often enough.
    pub won: Bit,
    /// The input by which Eve ends the term.
    pub ends: Bit,
    /// The inputs of the first pick, of a round and of the last pick.
    pub letters: [Vec<Bit>; 3],
}

impl System {
    /// A loop becomes a safety question by k-liveness: Eve wins by having all her marks k times, which she does on each
    /// play that she really wins. See Claessen and Sörensson, *A Liveness Checking Algorithm that Counts*.
    pub fn new(circuit: &Circuit, rounds: Rounds, k: usize) -> Self {
        let mut gates = Gates::default();
        let latch = |gates: &mut Gates| {
            let latch = gates.new_latch(Label::first(0));
            gates.latch(latch)
        };
        let (state, started): (State, _) =
            (circuit.gates.latches().map(|_| latch(&mut gates)).collect(), latch(&mut gates));
        let (first, first_letter) = free_frame(&mut gates, circuit, &circuit.steps[rounds.first], &initial(circuit));
        let (round, round_letter) = free_frame(&mut gates, circuit, &circuit.steps[rounds.round], &state);
        let mut next: Vec<Bit> =
            state.ids().map(|latch| gates.choose(started, round.after[latch], first.after[latch])).collect();
        next.push(Bit::TRUE);
        let (enabled, mut last_letter) = ([gates.all(round.enabled), gates.all(first.enabled)], Vec::new());
        let (mut constraint, mut won) = (gates.choose(started, enabled[0], enabled[1]), Bit::TRUE);
        let ends = fresh(&mut gates);
        if let Some(last) = rounds.last {
            let (end, letter) = free_frame(&mut gates, circuit, &circuit.steps[last], &state);
            let may_end = gates.all(end.enabled.into_iter().chain([started]));
            (constraint, won, last_letter) = (gates.choose(ends, may_end, constraint), latch(&mut gates), letter);
            next.push(ends);
        } else {
            let met = |&mark: &Bit| {
                let (before, now) = (latch(&mut gates), gates.and(started, mark));
                gates.or(before, now)
            };
            let met: Vec<Bit> = round.marks.iter().map(met).collect();
            let all_met = gates.all(met.iter().copied().chain([started]));
            next.extend(met.iter().map(|&met| gates.and(met, !all_met)));
            for _ in 0..k {
                let rises = gates.and(won, all_met);
                won = latch(&mut gates);
                next.push(gates.or(won, rises));
            }
        }
        Self {
            gates,
            next: next.into_iter().map(Some).collect(),
            constraint,
            started,
            won,
            ends,
            letters: [first_letter, round_letter, last_letter],
        }
    }

    /// Latch correspondence: all latches start equal, and a class is split wherever one step can tell its members
    /// apart although they were equal before it. What is left is an invariant, so each class becomes one latch.
    /// See van Eijk, *Sequential Equivalence Checking Based on Structural Similarities*.
    pub fn merge_equal_latches(&mut self, meter: &Meter) -> Result<(), Stop> {
        let mut classes: IndexVec<LatchId, Option<LatchId>> = self.next.iter().map(|_| None).collect();
        loop {
            let (gates, mut rewriter, mut cnf) = (&mut self.gates, Rewriter::default(), Cnf::new(meter, Some(1)));
            for (latch, class) in classes.enumerated() {
                rewriter.set(gates.latch(latch).gate(), class.map_or(Bit::FALSE, |first| gates.latch(first)));
            }
            let mut assumed = |bit: Bit| rewriter.rewrite(None, gates, bit, |_, leaf| leaf.into());
            let next: IndexVec<LatchId, Bit> =
                self.next.iter().map(|next| assumed(next.unwrap_or(Bit::FALSE))).collect();
            let [constraint, started, won] = [self.constraint, self.started, self.won].map(assumed);
            meter.spend(4 * rewriter.work() as u64)?;
            cnf.require(gates, &[constraint]);
            let mut is_stable = true;
            for latch in next.ids() {
                loop {
                    let differs = gates.xor(next[latch], classes[latch].map_or(Bit::FALSE, |first| next[first]));
                    if differs != Bit::FALSE && is_stable {
                        next.iter().for_each(|&bit| _ = cnf.encode(gates, bit));
                    }
                    if differs == Bit::FALSE || !cnf.solve(gates, &[differs])? {
                        break;
                    }
                    let mut firsts = FxHashMap::from_iter([((None, false), None)]);
                    for (other, value) in next.ids().zip(cnf.values(&next)) {
                        classes[other] = *firsts.entry((classes[other], value)).or_insert(Some(other));
                    }
                    is_stable = false;
                }
            }
            if is_stable {
                self.next =
                    next.enumerated().map(|(latch, &next)| (classes[latch] == Some(latch)).then_some(next)).collect();
                (self.constraint, self.started, self.won) = (constraint, started, won);
                return Ok(());
            }
        }
    }
}
