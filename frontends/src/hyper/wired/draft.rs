//! A program with a circuit while it is being put together, and once it can be posed.

use u2_ir::circuit::{Backend, Chosen, Circuit, CircuitProgram, Gates, Reduced, Solved, Step, Tactic};
use u2_ir::{Budget, FamilyId, Grammar, GrammarBuilder, IndexVec, Layers, Player, Stop, TermId, Urgency};

use crate::systems::{Move, UNFIT};

/// A family, and a value for each input of its letter.
pub type Letter = (FamilyId, Vec<bool>);

#[derive(Default)]
pub struct Draft {
    pub gates: Gates,
    pub steps: IndexVec<FamilyId, Step>,
    pub builder: GrammarBuilder,
}

pub fn step_of(Move { letter, bounds, constraints, next, marks, .. }: Move) -> Step {
    Step { letter, enabled: [bounds, constraints].concat(), next, marks, keeps_letter: false }
}

/// Adds a family, and returns its pick.
pub fn add_pick(
    builder: &mut GrammarBuilder,
    steps: &mut IndexVec<FamilyId, Step>,
    owner: Player,
    urgency: Urgency,
    step: Step,
) -> TermId {
    let family = builder.guarded_family(owner, Layers::only(urgency).and(Urgency::ONE));
    assert_eq!(steps.push(step), family, "each family has its step");
    builder.pick(family)
}

impl Draft {
    pub fn pick(&mut self, owner: Player, step: Move) -> TermId {
        add_pick(&mut self.builder, &mut self.steps, owner, Urgency::ONE, step_of(step))
    }

    /// `first . More`, where `More = last ∨ round . More`.
    pub fn rounds(&mut self, first: Move, round: Move, last: TermId) -> TermId {
        let more = self.builder.declare("More");
        let [first, again] = [first, round].map(|step| {
            let parts = [self.pick(Player::Eve, step), self.builder.call(more)];
            self.builder.concat(&parts)
        });
        let body = self.builder.choice(Player::Eve, Urgency::ONE, &[last, again]);
        self.builder.define(more, body);
        first
    }

    pub fn posed(self, start: TermId, budget: &Budget) -> Result<Posed, Stop> {
        let whole = Circuit { gates: self.gates, steps: self.steps };
        Ok(Posed {
            grammar: self.builder.finish().map_err(|_| UNFIT)?,
            start,
            reduced: whole.reduced(&[], budget)?,
            whole,
        })
    }
}

pub struct Posed {
    grammar: Grammar,
    start: TermId,
    /// With every variable, for witnesses.
    pub whole: Circuit,
    pub reduced: Reduced,
}

/// The letters of a play, for the whole circuit.
pub struct Word {
    pub letters: Vec<Letter>,
    pub loop_start: Option<usize>,
    pub truncated: bool,
}

impl Posed {
    pub fn program(&self) -> CircuitProgram<'_> {
        CircuitProgram { grammar: &self.grammar, start: self.start, circuit: &self.reduced.circuit }
    }

    /// Solves a side question, by SAT if there is no room for BDDs. `None` if neither can within the effort.
    pub fn ask(
        &self,
        backend: &dyn Backend,
        effort: Option<u64>,
        budget: &Budget,
    ) -> Result<Option<Box<dyn Solved + '_>>, Stop> {
        for tactic in [Tactic::Interleaved, Tactic::Inductive] {
            match backend.solve(self.program(), tactic, effort, budget) {
                Err(UNFIT) => budget.check()?,
                solved => return solved,
            }
        }
        Ok(None)
    }

    pub fn word(&self, solved: &mut dyn Solved, most: usize) -> Result<Word, Stop> {
        let play = solved.play(most)?;
        let letter = |chosen: &Chosen| match chosen {
            Chosen::Letter(family, letter) => Some((*family, self.reduced.restore(*family, letter))),
            Chosen::Listed(_) => None,
        };
        let loop_start = play
            .loop_start
            .map(|start| play.moves[..start].iter().filter(|chosen| matches!(chosen, Chosen::Letter(..))).count());
        Ok(Word { letters: play.moves.iter().filter_map(letter).collect(), loop_start, truncated: play.truncated })
    }
}
