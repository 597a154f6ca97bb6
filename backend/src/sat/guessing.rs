//! Guess and check, for a loop in which Adam's choices are all more urgent than Eve's. It can only show that he wins.
//!
//! The SAT solver guesses a lasso of his that has all his marks. If she has no answer to it, he has won. Otherwise
//! her answer stays as an opponent that his later guesses of that length have to beat.

use u2_ir::circuit::{Bit, Chosen, Circuit, Gate, Gates, LatchId, Play, Step};
use u2_ir::{FamilyId, Stop};

use super::cnf::{Cnf, Meter};
use super::unrolling::{Closure, State, frame, free_frame, fresh_letter, initial};
use crate::circuits::Duel;
use crate::symbolic::{Answers, Script};

/// Mixed, since a cycle may need a length with some factor, or a long stem.
const LENGTHS: [usize; 16] = [2, 4, 6, 8, 10, 12, 16, 20, 24, 32, 42, 56, 72, 96, 128, 192];
/// The guesses of each length in one sweep, and the lengths in the first. Each sweep takes in two more.
const GUESSES: usize = 4;
const FIRST_LENGTHS: usize = 4;
/// What checking a guess may take in the first sweep.
const FIRST_EFFORT: u64 = 2_000_000;
/// An answer is not kept once the guesses of its length have this many gates.
const MOST_GATES: usize = 500_000;

/// Adam's lassos of one length.
struct Guesser {
    gates: Gates,
    cnf: Cnf,
    first_letter: Vec<Bit>,
    /// Before each round, with his letter in it.
    rounds: Vec<(State, Vec<Bit>)>,
    closure: Closure,
}

/// The latches that Adam's picks set or depend on, which are the same whatever Eve does.
fn his_latches(circuit: &Circuit, duel: Duel) -> Vec<LatchId> {
    let (gates, steps, mut seen) = (&circuit.gates, &circuit.steps, rustc_hash::FxHashSet::default());
    let started = steps[duel.his_start].next.iter().map(|&(latch, _)| gates.latch(latch));
    let (mut pending, mut latches): (Vec<Bit>, Vec<LatchId>) =
        (started.chain(steps[duel.his].outputs()).collect(), Vec::new());
    while !pending.is_empty() {
        let leaves = gates.leaves(pending.drain(..), |gate| seen.insert(gate));
        latches.extend(
            leaves
                .into_iter()
                .filter_map(|leaf| if let Gate::Latch(latch) = gates.gate(leaf) { Some(latch) } else { None }),
        );
        latches.sort_unstable();
        let next = steps[duel.hers].next.iter().filter(|(latch, next)| {
            !seen.contains(&next.gate()) && *next > Bit::TRUE && latches.binary_search(latch).is_ok()
        });
        pending.extend(next.map(|&(_, next)| next));
    }
    latches
}

pub fn search(circuit: &Circuit, duel: Duel, meter: &Meter) -> Result<Play, Stop> {
    let his = his_latches(circuit, duel);
    let is_his = |(latch, _): &&(LatchId, Bit)| his.binary_search(latch).is_ok();
    let own_round = Step {
        next: circuit.steps[duel.hers].next.iter().filter(is_his).copied().collect(),
        ..circuit.steps[duel.his].clone()
    };
    let mut answers = Answers::new(circuit, duel, &his, &meter.budget)?;
    // `None` once a length has no guess left.
    let mut guessers: Vec<Option<Guesser>> = Vec::new();
    for sweep in 0.. {
        for (place, &length) in LENGTHS.iter().enumerate().take(FIRST_LENGTHS + 2 * sweep) {
            if place == guessers.len() {
                guessers.push(Some(Guesser::new(circuit, duel, &own_round, length, meter)));
            }
            for _ in 0..GUESSES {
                let Some(guesser) = &mut guessers[place] else { break };
                let Some((first, script)) = guesser.guess(&his)? else {
                    guessers[place] = None;
                    break;
                };
                let before = answers.steps();
                match answers.to(&script, FIRST_EFFORT * (1 + sweep as u64))? {
                    Some(None) => return Ok(play(duel, first, script)),
                    Some(Some(answer)) => guesser.learn(circuit, duel, &his, script.loop_start, &answer),
                    None => {}
                }
                meter.spend_effort(answers.steps() - before + 1000)?;
            }
        }
        if guessers.len() == LENGTHS.len() && guessers.iter().all(Option::is_none) {
            break;
        }
    }
    Err(Stop::Cancelled)
}

fn play(duel: Duel, first: Vec<bool>, script: Script) -> Play {
    let rounds = script.rounds.into_iter().map(|(_, letter)| Chosen::Letter(duel.his, letter));
    Play {
        moves: [Chosen::Letter(duel.his_start, first)].into_iter().chain(rounds).collect(),
        loop_start: Some(script.loop_start + 1),
        truncated: false,
    }
}

impl Guesser {
    fn new(circuit: &Circuit, duel: Duel, round: &Step, length: usize, meter: &Meter) -> Self {
        let (mut gates, mut cnf, mut rounds) = (Gates::default(), Cnf::new(meter, Some(length as u32)), Vec::new());
        let (mut last, first_letter) =
            free_frame(&mut gates, circuit, &circuit.steps[duel.his_start], &initial(circuit));
        let mut closure =
            Closure::new(&mut gates, round.next.iter().map(|&(latch, _)| latch).collect(), round.marks.len());
        for _ in 0..length {
            let letter = fresh_letter(&mut gates, round);
            let next = frame(
                &mut gates,
                circuit,
                round,
                &last.after,
                round.letter.iter().copied().zip(letter.iter().copied()),
            );
            let required = [last.enabled, closure.extend(&mut gates, &last.after, &next.marks)].concat();
            cnf.require(&gates, &required);
            last.after.iter().chain(&letter).for_each(|&bit| _ = cnf.encode(&gates, bit));
            rounds.push((last.after, letter));
            last = next;
        }
        last.enabled.push(closure.closes(&mut gates, &last.after));
        cnf.require(&gates, &last.enabled);
        Self { gates, cnf, first_letter, rounds, closure }
    }

    /// His first letter, and the rest.
    fn guess(&mut self, his: &[LatchId]) -> Result<Option<(Vec<bool>, Script)>, Stop> {
        if !self.cnf.solve(&self.gates, &[])? {
            return Ok(None);
        }
        let cnf = &self.cnf;
        let round = |(state, letter): &(State, Vec<Bit>)| {
            (cnf.values(&his.iter().map(|&latch| state[latch]).collect::<Vec<_>>()), cnf.values(letter))
        };
        let loop_start =
            cnf.values(&self.closure.starts).into_iter().position(|starts| starts).expect("the cycle closes");
        Ok(Some((
            cnf.values(&self.first_letter),
            Script { rounds: self.rounds.iter().map(round).collect(), loop_start },
        )))
    }

    /// Rules out each guess against which the same letters of Eve's make a winning lasso.
    fn learn(&mut self, circuit: &Circuit, duel: Duel, his: &[LatchId], loop_start: usize, answer: &Play) {
        let Some(cycle) = answer.loop_start.filter(|_| self.gates.ids().len() < MOST_GATES) else { return };
        let (gates, mut state, mut head) = (&mut self.gates, initial(circuit), initial(circuit));
        let (mut wins, mut marks) = (Vec::new(), vec![Bit::FALSE; circuit.steps[duel.hers].marks.len()]);
        let letters = answer
            .moves
            .iter()
            .filter_map(|chosen| if let Chosen::Letter(_, letter) = chosen { Some(letter) } else { None });
        let (mut place, mut reads_on) = (0, false);
        for (made, letter) in letters.enumerate() {
            let (family, (his_state, his_letter)): (FamilyId, _) =
                (if made == 0 { duel.her_start } else { duel.hers }, &self.rounds[place]);
            his.iter().for_each(|&latch| state[latch] = his_state[latch]);
            if made == cycle {
                head.clone_from(&state);
            }
            let own = circuit.steps[family].letter.iter().copied().zip(letter.iter().map(|&value| value.into()));
            let shown = circuit.steps[duel.his].letter.iter().copied().zip(his_letter.iter().copied());
            let step = frame(gates, circuit, &circuit.steps[family], &state, own.chain(shown));
            reads_on |= made > self.rounds.len() && step.enabled.iter().any(|&bit| bit != Bit::TRUE);
            wins.extend(step.enabled);
            marks
                .iter_mut()
                .zip(step.marks)
                .filter(|_| made >= cycle)
                .for_each(|(seen, mark)| *seen = gates.or(*seen, mark));
            state = step.after;
            place = if made > 0 && place + 1 == self.rounds.len() { loop_start } else { place + usize::from(made > 0) };
        }
        wins.extend(
            state
                .ids()
                .filter(|latch| his.binary_search(latch).is_err())
                .map(|latch| gates.same(state[latch], head[latch])),
        );
        // Where his cycle begins matters only if she still depends on him after his last round.
        wins.extend(reads_on.then_some(self.closure.starts[loop_start]));
        let wins = gates.conjuncts(&[wins, marks].concat());
        self.cnf.add_clause(gates, wins.into_iter().map(|bit| !bit));
    }
}
