//! Direct simulation.
//!
//! ```text
//! start = ∨₁ right(begin) . X[p]             over the initial states p
//! X[p]  = stop(p) ∨₁ right(a) . X[p′]        over the transitions from p by a to p′
//! ```
//! All choices have one urgency, so the players take turns. The letter `stop(p)` is dead unless
//! Adam has plainly lost: his run is broken, or his state lacks p's finality or one of its letters.
//!
//! Silent steps are removed first if that takes little room. Otherwise Eve takes hers one at a time, as `X[p′]` with
//! no answer, and Adam's are part of his answers.

mod answers;
mod lift;

use u2_ir::{
    Budget, Enabled, FamilyId, Grammar, Index, IndexVec, Layers, Letter, LetterIndex, NonTerminalId, Objective, Player,
    Program, StateId, Stop, TermId, Urgency,
};

use super::graph::{Graph, named_by_target};
use super::oriented::{Direction, Scope};
use super::pair::{Class, Pair, Side};
use super::right_run::RightRun;
use super::{Nfa, State};
use crate::{Failure, Lowering, Question, Route};
use answers::Answers;
pub use lift::{Attack, SimulationWitness, SpoilerNode};

const ROOM_FOR_CLOSURE: usize = 100_000;

/// Does one automaton simulate another?
pub struct Simulation<'a>(Pair<'a>);

impl<'a> Simulation<'a> {
    /// Is each initial state of `left` simulated by one of `right`? A step may begin with silent ones.
    pub fn new(left: &'a Nfa, right: &'a Nfa, budget: &Budget) -> Result<Self, Failure> {
        match Pair::without_silent_steps([left, right], ROOM_FOR_CLOSURE, budget) {
            Err(Failure::Stopped(Stop::Cancelled)) => {
                budget.check()?;
                Pair::new(left, right, budget).map(Self)
            }
            closed => closed.map(Self),
        }
    }
}

impl Question for Simulation<'_> {
    type Witness = SimulationWitness;

    fn lower(&self, _: Route, budget: &Budget) -> Result<Box<dyn Lowering<SimulationWitness> + '_>, Failure> {
        Ok(Box::new(SimulationGame::new(&self.0, Side::Left, Direction::Forward, Scope::All, budget)?))
    }
}

pub struct SimulationGame<'p> {
    pair: &'p Pair<'p>,
    side: Side,
    left: Graph,
    right: RightRun<'p>,
    /// Only if either automaton has silent steps.
    answers: Option<Answers>,
    grammar: Grammar,
    start: TermId,
}

impl<'p> SimulationGame<'p> {
    /// The game in which Eve runs the automaton on `side`. With less than all transitions it speaks only of inclusion.
    pub(super) fn new(
        pair: &'p Pair<'p>,
        side: Side,
        direction: Direction,
        scope: Scope,
        budget: &Budget,
    ) -> Result<Self, Failure> {
        let left = match scope {
            Scope::All => pair.graph(side, direction, scope),
            Scope::Useful => pair.refuting_graph(side, direction),
        };
        budget.check()?;
        let (right, mut builder) = RightRun::new(pair, side.other(), direction, scope);
        let checks = builder.plain_family(Layers::only(Urgency::ONE));
        let from: IndexVec<State, NonTerminalId> =
            pair.nfa(side).states.iter().map(|name| builder.declare(name)).collect();
        let mut alternatives = Vec::new();
        for (state, &non_terminal) in from.enumerated() {
            budget.check()?;
            alternatives.clear();
            alternatives.push(builder.letter(checks, LetterIndex::new(state.index())));
            for (class, target) in transitions(&left, state) {
                let next = builder.call(from[target]);
                alternatives.push(if class == left.silent() {
                    next
                } else {
                    builder.concat(&[right.step[class], next])
                });
            }
            let body = builder.choice(Player::Eve, Urgency::ONE, &alternatives);
            builder.define(non_terminal, body);
        }
        let starts: Vec<TermId> =
            left.initial.iter().map(|&state| builder.concat(&[right.begin, builder.call(from[state])])).collect();
        let start = builder.choice(Player::Eve, Urgency::ONE, &starts);
        budget.check()?;
        let answers = (left.has_silent_steps || right.graph().has_silent_steps).then(|| Answers::new(right.graph()));
        Ok(Self { pair, side, left, right, answers, grammar: builder.finish()?, start })
    }

    /// A letter that shows at once that `right` does not simulate `left`.
    #[inline]
    fn unanswered(&self, left: State, right: State) -> Option<Class> {
        if self.answers.is_some() { None } else { self.left.letter_missing(left, self.right.graph(), right) }
    }

    /// Visits Adam's options where there are silent steps.
    fn each_answer(&self, answers: &Answers, state: StateId, family: FamilyId, mut visit: impl FnMut(State)) {
        match (self.right.state(state), family.index() < self.left.class_count) {
            (Some(state), true) => answers.each(state, Class::new(family.index()), visit),
            (None, false) if state == self.right.before_begin() => {
                self.right.graph().initial.iter().for_each(|&state| visit(state))
            }
            _ => {}
        }
    }

    pub(super) fn as_program(&self) -> Program<'_> {
        Program { grammar: &self.grammar, start: self.start, objective: self }
    }
}

/// In the order of Eve's alternatives after `stop`.
fn transitions(graph: &Graph, state: State) -> impl Iterator<Item = (Class, State)> {
    graph
        .letters(state)
        .flat_map(move |class| graph.successors(state, class).iter().map(move |&target| (class, target)))
}

impl Objective for SimulationGame<'_> {
    fn initial(&self, _: Urgency) -> StateId {
        self.right.before_begin()
    }

    fn step(&self, _: Urgency, state: StateId, stop: Letter) -> Result<Option<StateId>, Stop> {
        let left = State::new(stop.index.index());
        let is_lost = self.right.state(state).is_none_or(|right| {
            let is_final = self.answers.as_ref().map_or(&self.right.graph().is_final, |answers| &answers.is_final);
            self.left.is_final[left] && !is_final[right] || self.unanswered(left, right).is_some()
        });
        Ok(is_lost.then(|| self.right.broken()))
    }

    fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        let Some(answers) = &self.answers else {
            self.right.enabled(state, family, letters);
            return Ok(());
        };
        let from = letters.len();
        self.each_answer(answers, state, family, |target| letters.push(named_by_target(target.raw())));
        letters.extend((letters.len() == from).then(|| named_by_target(self.right.broken().raw())));
        Ok(())
    }

    fn image(&self, states: &[StateId], family: FamilyId, targets: &mut Vec<StateId>) -> Result<(), Stop> {
        match &self.answers {
            None => self.right.image(states, family, targets),
            Some(answers) => states.iter().for_each(|&state| {
                self.each_answer(answers, state, family, |target| targets.push(StateId::from_raw(target.raw())))
            }),
        }
        Ok(())
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        states[0] == self.right.broken()
    }

    fn greatest(&self) -> Option<StateId> {
        Some(self.right.broken())
    }

    fn letter_name(&self, Letter { family, index }: Letter) -> String {
        if self.right.owns(family) {
            self.right.letter_name(family, index)
        } else {
            format!("stop in {}", &self.pair.nfa(self.side).states[State::new(index.index())])
        }
    }
}
