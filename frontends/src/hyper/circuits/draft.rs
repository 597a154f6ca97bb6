//! A program with a circuit while it is being put together, and once it can be posed.

use u2_ir::circuit::{Backend, Chosen, Circuit, CircuitProgram, Gates, Label, Replica, Solved, Step, Tactic};
use u2_ir::{
    Acceptance, Budget, FamilyId, Grammar, GrammarBuilder, Index, IndexVec, Layers, Marks, Player, Stop, TermId,
    Urgency,
};

use crate::logic::TraceId;
use crate::systems::{Model, Move};

/// A family, and a value for each input of its letter.
pub type Letter = (FamilyId, Vec<bool>);

/// What Eve plays for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// The body, in models that have no reachable fault.
    Body,
    BodyWithoutFault,
    /// A fault, before the body is lost.
    Fault,
}

/// Gives the bits of all traces of one model the same origins.
#[derive(Default)]
pub struct Labels<'a> {
    firsts: Vec<(&'a Model, Label)>,
    unused: Option<Label>,
}

impl<'a> Labels<'a> {
    pub fn spare(&self) -> Label {
        Label { replica: Replica::new(0), ..self.unused.unwrap_or(Label::first(0)) }
    }

    pub fn with<T>(&mut self, model: &'a Model, trace: TraceId, make: impl FnOnce(&mut Label) -> T) -> T {
        let known = self.firsts.iter().find(|(other, _)| std::ptr::eq(*other, model)).map(|&(_, first)| first);
        if known.is_none() {
            self.firsts.push((model, self.spare()));
        }
        let mut next = Label { replica: Replica::new(trace.index() + 1), ..known.unwrap_or(self.spare()) };
        let made = make(&mut next);
        self.unused = self.unused.max(Some(next));
        made
    }
}

#[derive(Default)]
pub struct Draft {
    pub gates: Gates,
    pub steps: IndexVec<FamilyId, Step>,
    pub builder: GrammarBuilder,
}

pub fn step_of(Move { letter, bounds, constraints, next, marks, .. }: Move) -> Step {
    Step { letter, enabled: [bounds, constraints].concat(), next, marks, ..Step::default() }
}

/// Adds a family, and returns its pick.
pub fn add_pick(
    builder: &mut GrammarBuilder,
    steps: &mut IndexVec<FamilyId, Step>,
    owner: Player,
    urgency: Urgency,
    step: Step,
) -> TermId {
    let family = builder.guarded_family(owner, Layers::up_to(urgency));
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

    /// The loop of some blocks, each with its start and its round. The last is Eve's, and their owners alternate.
    pub fn repeat(&mut self, blocks: Vec<[Step; 2]>, budget: &Budget) -> Result<TermId, Stop> {
        if blocks.iter().any(|[_, round]| round.marks.len() > Marks::MOST) {
            return Err(budget.decline("a block of quantifiers has too many marks"));
        }
        let top = Urgency::new(blocks.len()).expect("there are few quantifiers");
        let owner = |urgency: Urgency| if urgency.get() % 2 == 1 { Player::Eve } else { Player::Adam };
        let levels = top.up_to().zip(blocks.iter().rev());
        let duties = levels.map(|(urgency, [_, round])| Circuit::duty(owner(urgency), round.marks.len())).collect();
        let (starts, rounds): (Vec<Step>, Vec<Step>) = blocks.into_iter().map(|[start, round]| (start, round)).unzip();
        let [stem, body] = [starts, rounds].map(|steps| {
            let pick = |(urgency, step)| add_pick(&mut self.builder, &mut self.steps, owner(urgency), urgency, step);
            let picks: Vec<TermId> = top.up_to().rev().zip(steps).map(pick).collect();
            self.builder.concat(&picks)
        });
        Ok(self.builder.repeat(stem, body, Acceptance::Duties(duties)))
    }

    pub fn posed(self, start: TermId) -> Posed {
        let grammar = self.builder.finish().expect("a lowering keeps the rules of the IR");
        Posed { grammar, start, circuit: Circuit { gates: self.gates, steps: self.steps } }
    }
}

pub struct Posed {
    grammar: Grammar,
    start: TermId,
    pub circuit: Circuit,
}

/// The letters of a play.
pub struct Word {
    pub letters: Vec<Letter>,
    pub loop_start: Option<usize>,
    pub truncated: bool,
}

impl Word {
    /// Those of the winner's first `most` moves.
    pub fn of(solved: &mut dyn Solved, most: usize) -> Result<Self, Stop> {
        let play = solved.play(most)?;
        let mut word = Self { letters: Vec::new(), loop_start: None, truncated: play.truncated };
        for (place, chosen) in play.moves.into_iter().enumerate() {
            if play.loop_start == Some(place) {
                word.loop_start = Some(word.letters.len());
            }
            if let Chosen::Letter(family, letter) = chosen {
                word.letters.push((family, letter));
            }
        }
        Ok(word)
    }
}

impl Posed {
    pub fn program(&self) -> CircuitProgram<'_> {
        CircuitProgram { grammar: &self.grammar, start: self.start, circuit: &self.circuit }
    }

    /// Solves a side question, by SAT if there is no room for BDDs. `None` if neither can within the effort.
    pub fn ask(
        &self,
        backend: &dyn Backend,
        effort: Option<u64>,
        budget: &Budget,
    ) -> Result<Option<Box<dyn Solved>>, Stop> {
        for tactic in [Tactic::Interleaved, Tactic::Inductive] {
            match backend.solve(self.program(), tactic, effort, budget) {
                Err(Stop::Declined) => {}
                solved => return solved,
            }
        }
        Ok(None)
    }
}
