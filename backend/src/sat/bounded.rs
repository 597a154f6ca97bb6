//! Bounded model checking: a winning word or lasso of each length in turn. It can only show that Eve wins.
//!
//! See Biere, Cimatti, Clarke and Zhu, *Symbolic Model Checking without BDDs*.

use u2_ir::Stop;
use u2_ir::circuit::{Circuit, Gates, Play};

use super::cnf::{Cnf, Meter};
use super::unrolling::{Closure, free_frame, initial};
use crate::shapes::Rounds;

/// With this many gates, the search has about 1 GB and ends.
const MOST_GATES: usize = 6_000_000;
const DEEPEST: usize = 100_000;

pub fn search(circuit: &Circuit, rounds: Rounds, meter: &Meter) -> Result<Play, Stop> {
    let (gates, mut cnf, round) = (&mut Gates::default(), Cnf::new(meter, None), &circuit.steps[rounds.round]);
    let (mut frame, letter) = free_frame(gates, circuit, &circuit.steps[rounds.first], &initial(circuit));
    let mut closure = Closure::new(gates, round.next.iter().map(|&(latch, _)| latch).collect(), round.marks.len());
    let mut letters = vec![letter];
    while gates.ids().len() < MOST_GATES && letters.len() < DEEPEST {
        cnf.require(gates, &frame.enabled);
        let (goal, last) = match rounds.last {
            Some(last) => {
                let (end, letter) = free_frame(gates, circuit, &circuit.steps[last], &frame.after);
                (gates.all(end.enabled), Some(letter))
            }
            None => (closure.closes(gates, &frame.after), None),
        };
        if cnf.solve(gates, &[goal])? {
            let cycle = cnf.values(&closure.starts).into_iter().position(|starts| starts);
            return Ok(rounds.play(letters.iter().chain(&last).map(|letter| cnf.values(letter)).collect(), cycle));
        }
        cnf.add_clause(gates, [!goal]);
        meter.budget.note_depth(letters.len() - usize::from(last.is_none()));
        meter.spend(4 * circuit.gates.ids().len() as u64)?;

        let (next, letter) = free_frame(gates, circuit, round, &frame.after);
        if last.is_none() {
            let required = closure.extend(gates, &frame.after, &next.marks);
            cnf.require(gates, &required);
        }
        frame = next;
        letters.push(letter);
    }
    Err(meter.budget.decline("it has found nothing up to its greatest length, and proves nothing by that"))
}
