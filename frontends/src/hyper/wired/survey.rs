//! Side questions about one model: can it fault, can it get stuck, and has it a path at all?

use u2_ir::circuit::{Backend, Bit, Simulation};
use u2_ir::{Acceptance, Budget, Player, Stop, TermId, Urgency};

use super::draft::{Draft, Posed, Word};
use super::paths::{duty, until_fault};
use super::runs::Runs;
use super::{Aim, Labels};
use crate::hyper::ModelCheck;
use crate::systems::{Machine, Model, Move, Observable};
use crate::text::InputError;

/// For a question that only saves work or gives a warning.
const SMALL_EFFORT: u64 = 400_000;
/// Of a longer run to a fault, only the fact is reported.
const MOST_MOVES: usize = 2_000_000;

pub struct Survey<'s> {
    pub backend: &'s dyn Backend,
    pub budget: &'s Budget,
}

/// What is known of a model's faults, or of its dead ends.
pub enum Finding {
    None,
    Reachable(InputError),
    /// The effort was not enough.
    Unknown,
}

impl Survey<'_> {
    fn draft<'m>(&self, model: &'m Model, observed: &[Observable]) -> Result<(Draft, Machine<'m>, Move), Stop> {
        let mut draft = Draft::default();
        let machine = model.machine(observed, &mut draft.gates, &mut Labels::default().spare(), self.budget)?;
        let round = Move::joined(&mut draft.gates, [&machine.position, &machine.step]);
        Ok((draft, machine, round))
    }

    /// What `explain` makes of Eve's word, if she wins.
    pub fn find(
        &self,
        posed: &Posed,
        effort: Option<u64>,
        explain: impl FnOnce(&Word) -> InputError,
    ) -> Result<Finding, Stop> {
        Ok(match posed.ask(self.backend, effort, self.budget)? {
            Some(mut solved) if solved.winner() == Player::Eve => {
                Finding::Reachable(explain(&posed.word(&mut *solved, MOST_MOVES)?))
            }
            Some(_) => Finding::None,
            None => Finding::Unknown,
        })
    }

    /// A fault that some run of the model gets to. Only a thorough search is sure to know.
    pub fn fault(
        &self,
        check: &ModelCheck<'_>,
        model: &Model,
        observed: &[Observable],
        is_thorough: bool,
    ) -> Result<Finding, Stop> {
        let effort = (!is_thorough).then_some(2 * SMALL_EFFORT);
        if model.program().is_some() {
            let (posed, runs) = Runs::pose(check, None, Aim::Fault, self.budget)?;
            return if runs.can_fault() {
                self.find(&posed, effort, |word| runs.explain(&posed, word, self.budget))
            } else {
                Ok(Finding::None)
            };
        }
        // Most faults that the form of a model allows cannot happen in any state, reachable or not.
        for is_anywhere in [true, false] {
            let (mut draft, machine, round) = self.draft(model, observed)?;
            if [machine.start.fault, round.fault] == [Bit::FALSE; 2] {
                break;
            } else if is_anywhere {
                let anywhere = machine.anywhere(&mut draft.gates);
                let start = at_once(&mut draft, &machine.start, anywhere, &round);
                let posed = draft.posed(start, self.budget)?;
                if posed
                    .ask(self.backend, Some(4 * SMALL_EFFORT), self.budget)?
                    .is_some_and(|solved| solved.winner() == Player::Adam)
                {
                    break;
                }
            } else {
                let fault = round.fault;
                let start = until_fault(&mut draft, machine.start.clone(), round, fault);
                let posed = draft.posed(start, self.budget)?;
                return self.find(&posed, effort, |word| explain(&posed, word, &[machine], self.budget));
            }
        }
        Ok(Finding::None)
    }

    /// Whether a small effort shows that the model has a fair infinite path.
    pub fn has_path(&self, model: &Model) -> Result<bool, Stop> {
        if model.is_total() && model.fairness().next().is_none() {
            return Ok(true);
        }
        let mut draft = Draft::default();
        let next = &mut Labels::default().spare();
        let machine = model.machine(&[], &mut draft.gates, next, self.budget)?;
        let duty = duty(&mut draft.gates, &machine, next);
        let round = Move::joined(&mut draft.gates, [&machine.position, &machine.step, &duty]);
        let [stem, body] = [machine.start, round].map(|step| draft.pick(Player::Eve, step));
        let start = draft.builder.repeat(stem, body, Acceptance::Marked(Urgency::ONE));
        let posed = draft.posed(start, self.budget)?;
        Ok(posed
            .ask(self.backend, Some(4 * SMALL_EFFORT), self.budget)?
            .is_some_and(|solved| solved.winner() == Player::Eve))
    }

    pub fn dead_ends(&self, model: &Model) -> Result<Finding, Stop> {
        if model.is_total() {
            return Ok(Finding::None);
        }
        let (mut draft, machine, round) = self.draft(model, &[])?;
        let parts = [draft.pick(Player::Adam, Move { next: Vec::new(), ..round.clone() }), TermId::ERR];
        let is_stuck = draft.builder.concat(&parts);
        let start = draft.rounds(machine.start.clone(), round, is_stuck);
        let posed = draft.posed(start, self.budget)?;
        self.find(&posed, Some(SMALL_EFFORT), |word| {
            let mut simulation = Simulation::new(&posed.whole);
            word.letters.iter().for_each(|(family, letter)| _ = simulation.read(*family, letter));
            // The first family changes nothing, so reading it shows the last state.
            posed.whole.steps.ids().take(1).for_each(|family| _ = simulation.read(family, &[]));
            machine.dead_end(&simulation)
        })
    }
}

/// Eve wins by a fault of the start, or by one of a round from a state that `anywhere` picks.
fn at_once(draft: &mut Draft, start: &Move, anywhere: Move, round: &Move) -> TermId {
    let [first, later] = [start, round].map(|Move { letter, bounds, fault, .. }| {
        draft.pick(
            Player::Eve,
            Move { letter: letter.clone(), bounds: bounds.clone(), constraints: vec![*fault], ..Move::default() },
        )
    });
    let parts = [draft.pick(Player::Eve, anywhere), later];
    let alternatives = [first, draft.builder.concat(&parts)];
    draft.builder.choice(Player::Eve, Urgency::ONE, &alternatives)
}

/// The first fault of any of the machines in a word, whose first letter starts them.
pub fn explain(posed: &Posed, word: &Word, machines: &[Machine<'_>], budget: &Budget) -> InputError {
    let (mut simulation, mut runs) = (Simulation::new(&posed.whole), vec![Vec::new(); machines.len()]);
    for (read, (family, letter)) in word.letters.iter().enumerate() {
        simulation.read(*family, letter);
        for (machine, run) in machines.iter().zip(&mut runs) {
            run.extend((read > 0).then(|| machine.assignment(&simulation)));
            let faults =
                if read == 0 { [machine.start.fault; 2] } else { [machine.position.fault, machine.step.fault] };
            if faults.into_iter().any(|fault| simulation.value(fault)) {
                return machine.explain(run, &simulation, budget);
            }
        }
    }
    InputError::in_file(
        machines[0].flat.source.name(),
        "after a very long run, an expression has no value, or one outside its range",
    )
}
