//! Side questions about one model: can it fault, can it get stuck, and has it a path at all?

use u2_ir::circuit::{Backend, Bit, Simulation};
use u2_ir::{Budget, Player, Stop, TermId};

use super::draft::{Aim, Draft, Labels, Posed, Word, step_of};
use super::product::duty;
use super::runs::Runs;
use crate::hyper::ModelCheck;
use crate::systems::{Finding, Machine, Model, Move, Observable};
use crate::text::InputError;

/// For a question that only saves work or gives a warning.
const SMALL_EFFORT: u64 = 400_000;
/// Of a longer run to a fault, only the fact is reported.
const MOST_MOVES: usize = 2_000_000;

pub struct Survey<'s> {
    pub backend: &'s dyn Backend,
    pub budget: &'s Budget,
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
                Finding::Reachable(explain(&Word::of(&mut *solved, MOST_MOVES)?))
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
        let (mut draft, mut machine, mut round) = self.draft(model, observed)?;
        if machine.start.fault != Bit::FALSE {
            let start = at_once(&mut draft, machine.start.letters_with(machine.start.fault), Move::default());
            let posed = draft.posed(start);
            match self.find(&posed, effort, |word| explain(&posed, word, &[machine], self.budget))? {
                Finding::None => (draft, machine, round) = self.draft(model, observed)?,
                found => return Ok(found),
            }
        }
        if round.fault == Bit::FALSE {
            return Ok(Finding::None);
        }
        // Most faults that the form of a model allows cannot happen in any state, reachable or not.
        let anywhere = machine.anywhere(&mut draft.gates);
        let start = at_once(&mut draft, anywhere, round.letters_with(round.fault));
        if self.winner(draft, start, 4 * SMALL_EFFORT)? == Some(Player::Adam) {
            return Ok(Finding::None);
        }
        let (mut draft, machine, round) = self.draft(model, observed)?;
        let last = draft.pick(Player::Eve, round.letters_with(round.fault));
        let start = draft.rounds(machine.start.clone(), round, last);
        let posed = draft.posed(start);
        self.find(&posed, effort, |word| explain(&posed, word, &[machine], self.budget))
    }

    fn winner(&self, draft: Draft, start: TermId, effort: u64) -> Result<Option<Player>, Stop> {
        Ok(draft.posed(start).ask(self.backend, Some(effort), self.budget)?.map(|solved| solved.winner()))
    }

    /// Whether a small effort shows that the model has a fair infinite path.
    pub fn has_path(&self, model: &Model) -> Result<bool, Stop> {
        if model.is_total() && model.fairness().next().is_none() {
            return Ok(true);
        }
        let mut draft = Draft::default();
        let next = &mut Labels::default().spare();
        let fairness: Vec<Observable> = model.vocabulary.fairness_reads().copied().collect();
        let machine = model.machine(&fairness, &mut draft.gates, next, self.budget)?;
        let duty = duty(&mut draft.gates, &machine, next);
        let round = Move::joined(&mut draft.gates, [&machine.position, &machine.step, &duty]);
        let start = draft.repeat(vec![[machine.start, round].map(step_of)], self.budget)?;
        Ok(self.winner(draft, start, 4 * SMALL_EFFORT)? == Some(Player::Eve))
    }

    /// What a small effort shows of the model's dead ends.
    pub fn dead_ends(&self, model: &Model) -> Result<Finding, Stop> {
        if model.is_total() {
            return Ok(Finding::None);
        } else if let Some(known) = model.dead_end_by_gates.get() {
            return Ok(known.clone());
        }
        // Often no state at all is stuck, which is quicker to see than which states are reachable.
        let (mut draft, machine, round) = self.draft(model, &[])?;
        let anywhere = machine.anywhere(&mut draft.gates);
        let parts = [draft.pick(Player::Eve, anywhere), is_stuck(&mut draft, &round)];
        let start = draft.builder.concat(&parts);
        let found = match self.winner(draft, start, SMALL_EFFORT)? {
            Some(Player::Adam) => Finding::None,
            _ => self.reachable_dead_end(model)?,
        };
        Ok(model.dead_end_by_gates.get_or_init(|| found).clone())
    }

    fn reachable_dead_end(&self, model: &Model) -> Result<Finding, Stop> {
        let (mut draft, machine, round) = self.draft(model, &[])?;
        let last = is_stuck(&mut draft, &round);
        let start = draft.rounds(machine.start.clone(), round, last);
        let posed = draft.posed(start);
        self.find(&posed, Some(SMALL_EFFORT), |word| {
            let mut simulation = Simulation::new(&posed.circuit);
            word.letters.iter().for_each(|(family, letter)| _ = simulation.read(*family, letter));
            // The first family changes nothing, so reading it shows the last state.
            posed.circuit.steps.ids().take(1).for_each(|family| _ = simulation.read(family, &[]));
            machine.dead_end(&simulation)
        })
    }
}

/// Eve gives up after the round. So she wins just if Adam has had to give up before her.
fn is_stuck(draft: &mut Draft, round: &Move) -> TermId {
    let parts =
        [draft.pick(Player::Adam, Move { next: Vec::new(), ..round.clone() }), draft.pick(Player::Eve, Move::never())];
    draft.builder.concat(&parts)
}

/// `first . last`, with no round between them, in the shape that the solvers on SAT take too.
fn at_once(draft: &mut Draft, first: Move, last: Move) -> TermId {
    let last = draft.pick(Player::Eve, last);
    draft.rounds(first, Move::never(), last)
}

/// The first fault of any of the machines in a word, whose first letter starts them.
pub fn explain(posed: &Posed, word: &Word, machines: &[Machine<'_>], budget: &Budget) -> InputError {
    let (mut simulation, mut runs) = (Simulation::new(&posed.circuit), vec![Vec::new(); machines.len()]);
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
