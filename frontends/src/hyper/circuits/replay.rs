//! From a word of a circuit to the steps of its traces.

use rustc_hash::FxHashMap;
use u2_ir::circuit::{Circuit, Simulation};
use u2_ir::{Budget, Stop};

use super::draft::Word;
use crate::systems::{Completed, Machine, Shown};

/// The first letter starts the traces, and each other is a position.
pub fn replay(
    circuit: &Circuit,
    word: &Word,
    machines: &[(&Machine<'_>, Shown<'_>)],
    budget: &Budget,
) -> Result<Vec<Completed>, Stop> {
    let mut traces: Vec<Completed> = machines.iter().map(|_| Completed { steps: Vec::new(), cycle: None }).collect();
    let (mut simulation, mut rounds, mut place) = (Simulation::new(circuit), FxHashMap::default(), 0);
    let most_steps = machines.iter().map(|(_, shown)| shown.most_steps(word.letters.len())).max().unwrap_or(0);
    for read in 0..=most_steps {
        if word.loop_start == Some(place) {
            let latches = machines.iter().flat_map(|(machine, _)| &machine.latches);
            if let Some(earlier) =
                rounds.insert(latches.map(|&latch| simulation.latches[latch]).collect::<Vec<bool>>(), read)
            {
                traces.iter_mut().for_each(|trace| trace.cycle = Some(earlier - 1));
                break;
            }
        }
        let Some((family, letter)) = word.letters.get(place) else { break };
        budget.check()?;
        simulation.read(*family, letter);
        if read > 0 {
            for (trace, (machine, shown)) in traces.iter_mut().zip(machines) {
                trace.steps.push(machine.snapshot(&simulation, shown.names));
            }
        }
        place = match word.loop_start {
            Some(start) if place + 1 == word.letters.len() => start,
            _ => place + 1,
        };
    }
    Ok(traces)
}
