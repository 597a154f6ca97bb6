//! Strategies for a loop: the top level's choices, copy after copy.
//!
//! Each copy is replayed as a finite term in which the winner has to end in certain elements. Equal moments get equal
//! positions, so the strategy is a finite graph.

use rustc_hash::FxHashMap;
use u2_ir::{NonTerminalId, Player, PositionId, StateId, Stop, Strategy, Turn};

use super::Extraction;
use super::frames::{Frame, Goal, Piece, Place};
use super::passes::Next;
use crate::beliefs::BeliefId;
use crate::evaluate::Evaluator;
use crate::loops::{LoopGame, Moment, Policy};
use crate::summaries::View;

/// Where a copy begins.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Beginning {
    /// At this place of a lasso.
    Planned(usize),
    At(Moment),
}

pub struct Copies<'s, 'p> {
    extraction: Extraction<'s, 'p>,
    game: &'s mut LoopGame<'p>,
    beginnings: FxHashMap<Beginning, PositionId>,
    turns: FxHashMap<PositionId, Option<Turn>>,
}

impl<'s, 'p> Copies<'s, 'p> {
    pub fn new(evaluator: &'s mut Evaluator<'p>, game: &'s mut LoopGame<'p>, winner: Player) -> Self {
        let extraction = Extraction::new(evaluator, None, game.term.stem, winner);
        Self { extraction, game, beginnings: FxHashMap::default(), turns: FxHashMap::default() }
    }

    fn policy(&self) -> &Policy {
        &self.game.solution.as_ref().expect("the game is solved").1
    }

    fn position(&mut self, beginning: Beginning) -> Result<PositionId, Stop> {
        if let Some(&known) = self.beginnings.get(&beginning) {
            return Ok(known);
        }
        let (winner, term) = (self.extraction.winner, self.game.term);
        let (ends, by) = match (self.policy(), beginning) {
            (Policy::Lasso { copies, .. }, Beginning::Planned(place)) => (copies[place].1.as_slice(), winner),
            (Policy::Positional(ends), Beginning::At(moment)) => (&ends[&moment][..], winner),
            // The loser has no end to aim at.
            _ => (&[][..], winner.opponent()),
        };
        let goal = Goal { ends: ends.iter().copied().collect(), by, beginning };
        let evaluator = &mut *self.extraction.evaluator;
        let from = match (&self.game.solution, beginning) {
            (Some((_, Policy::Lasso { copies, .. })), Beginning::Planned(place)) => copies[place].0,
            (_, Beginning::At(Moment::AfterStem(element))) => element,
            (_, Beginning::At(Moment::AfterCopy(element))) => self.game.checkpoints.pass(evaluator, element)?.0,
            _ => term.initial,
        };
        let is_stem = matches!(beginning, Beginning::Planned(0) | Beginning::At(Moment::Start));
        let element = evaluator.beliefs.one(evaluator.top, from);
        let frames = &mut self.extraction.frames;
        let end = frames.push(Frame::Goal(Box::new(goal)));
        let rest = frames.push(Frame::Then(Piece::Term(if is_stem { term.stem } else { term.body }, View::Final), end));
        let position = self.extraction.places.push(Place { element, doomed: false, rest, aside: None });
        self.beginnings.insert(beginning, position);
        Ok(position)
    }

    /// The copy after the one that began at `beginning` and has ended in `end`.
    fn following(&self, beginning: Beginning, end: BeliefId) -> Beginning {
        let element = self.extraction.evaluator.beliefs.element(end);
        match (self.policy(), beginning) {
            (Policy::Lasso { copies, repeat }, Beginning::Planned(place)) => {
                Beginning::Planned(if place + 1 < copies.len() { place + 1 } else { *repeat })
            }
            (_, Beginning::At(Moment::Start)) => Beginning::At(Moment::AfterStem(element)),
            _ => Beginning::At(Moment::AfterCopy(element)),
        }
    }
}

impl Strategy for Copies<'_, '_> {
    fn winner(&self) -> Player {
        self.extraction.winner
    }

    fn start(&mut self) -> Result<PositionId, Stop> {
        self.position(if matches!(self.policy(), Policy::Lasso { .. }) {
            Beginning::Planned(0)
        } else {
            Beginning::At(Moment::Start)
        })
    }

    fn turn(&mut self, mut position: PositionId) -> Result<Option<Turn>, Stop> {
        let mut passed = Vec::new();
        let turn = loop {
            // A position counts as decided until its turn is found. That ends a cycle of copies without a choice.
            if let Some(known) = self.turns.get(&position) {
                break known.clone();
            }
            self.turns.insert(position, None);
            passed.push(position);
            match self.extraction.next_choice(self.extraction.places[position])? {
                Next::Choice(piece, choice, place) => break Some(self.extraction.choose(piece, choice, place)?),
                Next::Checkpoint(beginning, end) => position = self.position(self.following(beginning, end))?,
                Next::Decided => break None,
            }
        };
        self.turns.extend(passed.into_iter().map(|position| (position, turn.clone())));
        Ok(turn)
    }

    fn summary(&mut self, non_terminal: NonTerminalId, state: StateId) -> Result<Vec<Vec<StateId>>, Stop> {
        self.extraction.summary(non_terminal, state)
    }
}
