//! Guess and check for the ∀∃ game, as in counterexample-guided synthesis. It can only show that Adam wins.
//!
//! The SAT solver guesses a lasso of his that has all his marks. If she has no answer to it, he has won. Otherwise
//! her answer stays as an opponent that his later guesses of that length have to beat.

use u2_ir::Stop;
use u2_ir::circuit::{Bit, Chosen, Circuit, Gate, Gates, LatchId, Play, Step, Tactic};

use super::cnf::{Cnf, Meter};
use super::unrolling::{Closure, State, frame, free_frame, fresh_letter, initial};
use crate::shapes::ForallExists;
use crate::symbolic::{Answer, Answers, Script, Setting};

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
fn his_latches(circuit: &Circuit, game: ForallExists) -> Vec<LatchId> {
    let (gates, steps, mut seen) = (&circuit.gates, &circuit.steps, rustc_hash::FxHashSet::default());
    let started = steps[game.his_start].next.iter().map(|&(latch, _)| gates.latch(latch));
    let (mut pending, mut latches): (Vec<Bit>, Vec<LatchId>) =
        (started.chain(steps[game.his].outputs()).collect(), Vec::new());
    while !pending.is_empty() {
        let leaves = gates.leaves(pending.drain(..), |gate| seen.insert(gate));
        latches.extend(
            leaves
                .into_iter()
                .filter_map(|leaf| if let Gate::Latch(latch) = gates.gate(leaf) { Some(latch) } else { None }),
        );
        latches.sort_unstable();
        let next = steps[game.hers].next.iter().filter(|(latch, next)| {
            !seen.contains(&next.gate()) && *next > Bit::TRUE && latches.binary_search(latch).is_ok()
        });
        pending.extend(next.map(|&(_, next)| next));
    }
    latches
}

pub fn search(circuit: &Circuit, game: ForallExists, meter: &Meter) -> Result<Play, Stop> {
    let his = his_latches(circuit, game);
    let is_his = |(latch, _): &&(LatchId, Bit)| his.binary_search(latch).is_ok();
    let own_round = Step {
        next: circuit.steps[game.hers].next.iter().filter(is_his).copied().collect(),
        ..circuit.steps[game.his].clone()
    };
    let setting = Setting { tactic: Tactic::Interleaved, thresholds: meter.thresholds, budget: &meter.budget };
    let mut answers = Answers::new(circuit, game, &his, setting)?;
    // `None` once a length has no guess left.
    let mut guessers: Vec<Option<Guesser>> = Vec::new();
    for sweep in 0.. {
        for (place, &length) in LENGTHS.iter().enumerate().take(FIRST_LENGTHS + 2 * sweep) {
            if place == guessers.len() {
                guessers.push(Some(Guesser::new(circuit, game, &own_round, length, meter)));
            }
            for _ in 0..GUESSES {
                let Some(guesser) = &mut guessers[place] else { break };
                let Some((first, script)) = guesser.guess(&his)? else {
                    guessers[place] = None;
                    break;
                };
                let before = answers.steps();
                match answers.to(&script, FIRST_EFFORT * (1 + sweep as u64))? {
                    Answer::None => return Ok(play(game, first, script)),
                    Answer::Lasso(answer) => guesser.learn(circuit, game, &his, script.loop_start, &answer),
                    Answer::Unknown => {}
                }
                meter.spend_effort(answers.steps() - before + 1000)?;
            }
        }
        if guessers.len() == LENGTHS.len() && guessers.iter().all(Option::is_none) {
            break;
        }
    }
    Err(meter.budget.decline("each short lasso of the outer traces has an answer, which proves nothing"))
}

fn play(game: ForallExists, first: Vec<bool>, script: Script) -> Play {
    let rounds = script.rounds.into_iter().map(|(_, letter)| Chosen::Letter(game.his, letter));
    Play {
        moves: [Chosen::Letter(game.his_start, first)].into_iter().chain(rounds).collect(),
        loop_start: Some(script.loop_start + 1),
        truncated: false,
    }
}

impl Guesser {
    fn new(circuit: &Circuit, game: ForallExists, round: &Step, length: usize, meter: &Meter) -> Self {
        let (mut gates, mut cnf, mut rounds) = (Gates::default(), Cnf::new(meter, Some(length as u32)), Vec::new());
        let (mut last, first_letter) =
            free_frame(&mut gates, circuit, &circuit.steps[game.his_start], &initial(circuit));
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
    fn learn(&mut self, circuit: &Circuit, game: ForallExists, his: &[LatchId], loop_start: usize, answer: &Play) {
        let Some(cycle) = answer.loop_start else { return };
        if self.gates.ids().len() >= MOST_GATES {
            return;
        }
        let (gates, mut state, mut head) = (&mut self.gates, initial(circuit), initial(circuit));
        let (mut wins, mut marks) = (Vec::new(), vec![Bit::FALSE; circuit.steps[game.hers].marks.len()]);
        let letters = answer
            .moves
            .iter()
            .filter_map(|chosen| if let Chosen::Letter(_, letter) = chosen { Some(letter) } else { None });
        let (mut place, mut reads_on) = (0, false);
        for (made, letter) in letters.enumerate() {
            let family = if made == 0 { game.her_start } else { game.hers };
            let (his_state, his_letter) = &self.rounds[place];
            his.iter().for_each(|&latch| state[latch] = his_state[latch]);
            if made == cycle {
                head.clone_from(&state);
            }
            let own = circuit.steps[family].letter.iter().copied().zip(letter.iter().map(|&value| value.into()));
            let shown = circuit.steps[game.his].letter.iter().copied().zip(his_letter.iter().copied());
            let step = frame(gates, circuit, &circuit.steps[family], &state, own.chain(shown));
            reads_on |= made > self.rounds.len() && step.enabled.iter().any(|&bit| bit != Bit::TRUE);
            wins.extend(step.enabled);
            if made >= cycle {
                marks.iter_mut().zip(step.marks).for_each(|(seen, mark)| *seen = gates.or(*seen, mark));
            }
            state = step.after;
            if made > 0 {
                place = if place + 1 == self.rounds.len() { loop_start } else { place + 1 };
            }
        }
        wins.extend(
            state
                .ids()
                .filter(|latch| his.binary_search(latch).is_err())
                .map(|latch| gates.same(state[latch], head[latch])),
        );
        // Where his cycle begins matters only if she still depends on him after his last round.
        if reads_on {
            wins.push(self.closure.starts[loop_start]);
        }
        let wins = gates.conjuncts(&[wins, marks].concat());
        self.cnf.add_clause(gates, wins.into_iter().map(|bit| !bit));
    }
}
