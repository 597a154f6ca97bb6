//! Fair simulation: Adam answers each step at once, and his run must be accepting if Eve's is.
//!
//! ```text
//! start = loop (Eve picks a step) . (Adam picks a step with the same letter)
//! ```
//! Both choose at urgency 1, and in the first copy they pick initial states. The one layer holds both states. Its priority
//! is 1 where Adam's is final, otherwise 2 where Eve's is, and otherwise 3. Her automaton is trimmed, so she has won once
//! he is stuck.

mod bisimilar;
mod lift;

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use u2_ir::{
    Acceptance, Budget, Checkpoint, Enabled, FamilyId, Grammar, GrammarBuilder, Index, IndexVec, Layers, Letter,
    LetterIndex, Objective, Player, Program, StateId, Stop, Strategy, TermId, Urgency,
};

use super::alphabet::Minterms;
use super::automaton::{Class, Step};
use super::{Board, Lasso, Operands, Purpose};
use crate::automata::{Nfa, Side};
use crate::text::InputError;
use crate::{Failure, Lowering, Question, Route};
use bisimilar::Block;
pub use lift::{Answer, FairWitness};

/// Does one Büchi automaton fairly simulate another?
pub struct FairSimulation<'a>(Operands<'a>);

impl<'a> FairSimulation<'a> {
    /// Can `right` answer `left` step by step, so that its run is accepting whenever that of `left` is?
    pub fn new(left: &'a Nfa, right: &'a Nfa, budget: &Budget) -> Result<Self, Failure> {
        Operands::new([left, right], Purpose::Simulation, budget).map(Self)
    }

    /// Reads valuations as if they had too many minterms.
    #[must_use]
    pub fn bit_by_bit(self) -> Self {
        Self(Operands { is_bit_by_bit: true, ..self.0 })
    }

    /// What is worth saying once the question is decided.
    pub fn warnings(&self) -> Vec<InputError> {
        self.0.emptiness("so every automaton simulates it").into_iter().collect()
    }
}

impl Question for FairSimulation<'_> {
    type Witness = FairWitness;

    fn lower(&self, _: Route, budget: &Budget) -> Result<Box<dyn Lowering<FairWitness> + '_>, Failure> {
        let contest = self.0.contest(Side::Left, Purpose::Simulation, Minterms::IfFew, budget)?;
        Ok(Box::new(FairGame::new(Board::new(&self.0, contest), budget)?))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    Start,
    /// Adam is stuck.
    Won,
    Begun(StateId),
    Pair(StateId, StateId),
    /// Eve's new state, and what Adam has to read from his.
    Attacked(StateId, Class, StateId),
}

/// A letter of Eve's.
#[derive(Clone, Copy)]
enum Move {
    Step(Step),
    Begin(StateId),
    Rest,
}

pub struct FairGame<'p> {
    board: Board<'p>,
    blocks: [IndexVec<StateId, Block>; 2],
    positions: RefCell<IndexSet<Position, FxBuildHasher>>,
    /// Eve's family.
    attacks: FamilyId,
    grammar: Grammar,
    start: TermId,
}

impl<'p> FairGame<'p> {
    pub(super) fn new(board: Board<'p>, budget: &Budget) -> Result<Self, Failure> {
        let blocks = bisimilar::blocks([board.left, board.right], budget)?;
        let mut builder = GrammarBuilder::default();
        let families =
            [Player::Eve, Player::Adam].map(|player| builder.guarded_family(player, Layers::only(Urgency::ONE)));
        let picks = families.map(|family| builder.pick(family));
        let round = builder.concat(&picks);
        let start = builder.repeat(TermId::SKIP, round, Acceptance::Parity(Urgency::ONE));
        Ok(Self {
            board,
            blocks,
            positions: RefCell::default(),
            attacks: families[0],
            grammar: builder.finish()?,
            start,
        })
    }

    /// Her letters are her steps, then her states to begin in, and one for when she has won.
    fn attack(&self, letter: LetterIndex) -> Move {
        let left = self.board.left;
        match letter.index().checked_sub(left.steps.len()) {
            None => Move::Step(left.steps[letter.index()]),
            Some(state) if state < left.states.len() => Move::Begin(StateId::new(state)),
            Some(_) => Move::Rest,
        }
    }

    /// His letters are his states, and one for giving up.
    fn answer(&self, letter: LetterIndex) -> Option<StateId> {
        (letter.index() < self.board.right.states.len()).then(|| StateId::from_raw(letter.raw()))
    }

    /// Of the states that Adam can answer `own` with, a bisimilar one, or else all.
    fn worthwhile(
        &self,
        own: StateId,
        answers: impl Iterator<Item = StateId> + Clone,
    ) -> impl Iterator<Item = StateId> {
        let bisimilar = answers.clone().find(|&answer| self.blocks[1][answer] == self.blocks[0][own]);
        answers.filter(move |&answer| bisimilar.is_none_or(|bisimilar| bisimilar == answer))
    }

    fn as_program(&self) -> Program<'_> {
        Program { grammar: &self.grammar, start: self.start, objective: self }
    }
}

impl Objective for FairGame<'_> {
    fn initial(&self, _: Urgency) -> StateId {
        StateId::new(self.positions.borrow_mut().insert_full(Position::Start).0)
    }

    fn step(&self, _: Urgency, _: StateId, _: Letter) -> Result<Option<StateId>, Stop> {
        unreachable!("every letter is picked")
    }

    fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        let (Board { left, right, .. }, positions, from) =
            (self.board, &mut *self.positions.borrow_mut(), letters.len());
        let position = positions[state.index()];
        let mut enabled = |letter: usize, next| (LetterIndex::new(letter), StateId::new(positions.insert_full(next).0));
        match (family == self.attacks, position) {
            (true, Position::Start) => letters.extend(
                left.initial.iter().map(|&state| enabled(left.steps.len() + state.index(), Position::Begun(state))),
            ),
            (true, Position::Pair(own, other)) => {
                let steps = left.row(own).zip(left.steps(own));
                let unanswered = steps.clone().find(|(_, step)| right.successors(other, step.class).next().is_none());
                match unanswered {
                    Some((place, _)) => letters.push(enabled(place, Position::Won)),
                    None => letters.extend(
                        steps.map(|(place, step)| enabled(place, Position::Attacked(step.target, step.class, other))),
                    ),
                }
            }
            (true, Position::Won) => letters.push(enabled(left.steps.len() + left.states.len(), Position::Won)),
            (false, Position::Begun(own)) => {
                let answers = self.worthwhile(own, right.initial.iter().copied());
                letters.extend(answers.map(|answer| enabled(answer.index(), Position::Pair(own, answer))))
            }
            (false, Position::Attacked(own, class, other)) => {
                let answers = self.worthwhile(own, right.successors(other, class).map(|step| step.target));
                letters.extend(answers.map(|answer| enabled(answer.index(), Position::Pair(own, answer))))
            }
            _ => {}
        }
        if family != self.attacks && letters.len() == from {
            letters.push(enabled(right.states.len(), Position::Won));
        }
        Ok(())
    }

    fn accepts(&self, _: &[StateId]) -> bool {
        false
    }

    fn checkpoint(&self, _: Urgency, state: StateId) -> Result<Checkpoint, Stop> {
        let priority = match self.positions.borrow()[state.index()] {
            Position::Won => 2,
            Position::Pair(_, other) if self.board.right.states[other].is_final => 1,
            Position::Pair(own, _) if self.board.left.states[own].is_final => 2,
            _ => 3,
        };
        Ok(Checkpoint::ranked(state, priority))
    }

    fn letter_name(&self, Letter { family, index }: Letter) -> String {
        let board = &self.board;
        if family != self.attacks {
            return format!(
                "right: {}",
                self.answer(index).map_or("(stuck)".to_owned(), |state| board.right_name(state))
            );
        }
        match self.attack(index) {
            Move::Step(step) => format!("left: {} {}", board.sign_name(step.sign), board.left_name(step.target)),
            Move::Begin(state) => format!("left: begin {}", board.left_name(state)),
            Move::Rest => "left: go on".to_owned(),
        }
    }
}

/// As a route of inclusion, which it can only prove.
impl Lowering<Lasso> for FairGame<'_> {
    fn program(&self) -> Program<'_> {
        self.as_program()
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        (winner == Player::Adam).then_some(true)
    }

    fn lift(&self, _: &mut dyn Strategy, _: &Budget) -> Result<Option<Lasso>, Stop> {
        Ok(None)
    }
}
