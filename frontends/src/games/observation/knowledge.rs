//! Priorities and targets as a loop: `loop (Eve picks an observation . Adam picks an action)`.
//!
//! A target counts only once Adam knows that he is in it, which no single path of Eve's can refute. So here the
//! objective holds what Adam knows, and builds those sets as the solver asks for them. Eve chooses first in each copy,
//! which keeps its outcome small. In the first copy her only choice is to start.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use u2_ir::{
    Acceptance, Budget, Checkpoint, Enabled, FamilyId, Grammar, GrammarBuilder, Index, IndexVec, Layers, Letter,
    LetterIndex, Objective, Player, Program, Search, StateId, Stop, Strategy, TermId, Urgency, index_type,
};

use super::controller::{self, Controller};
use super::game::{Action, Aim, Observation, ObservationGame, State};
use crate::{Failure, Lowering};

index_type! {
    KnowledgeId
}

/// The priorities of the loop favour Eve if they are even, and those of the game Adam.
const FOR_EVE: u32 = 0;
const FOR_ADAM: u32 = 1;

#[derive(PartialEq, Eq, Hash)]
struct Knowledge {
    /// Sorted, and not empty.
    states: Vec<State>,
    /// Whether only the target can still win for Adam.
    needs_target: bool,
}

/// A state of the objective.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    Start,
    Knows(KnowledgeId),
    Played(KnowledgeId, Action),
    Won(Player),
}

pub(super) struct KnowledgeLoop<'g> {
    game: &'g ObservationGame,
    limit: usize,
    grammar: Grammar,
    start: TermId,
    /// Adam's family. The other is Eve's, with a letter for each observation and one more to start or to idle with.
    actions: FamilyId,
    ranks: IndexVec<Observation, u32>,
    knowledge: RefCell<IndexSet<Knowledge, FxBuildHasher>>,
    stages: RefCell<IndexSet<Stage, FxBuildHasher>>,
}

impl<'g> KnowledgeLoop<'g> {
    pub(super) fn new(game: &'g ObservationGame, limit: usize) -> Result<Self, Failure> {
        let mut grammar = GrammarBuilder::default();
        let [observations, actions] =
            [Player::Eve, Player::Adam].map(|owner| grammar.guarded_family(owner, Layers::only(Urgency::ONE)));
        let picks = [grammar.pick(observations), grammar.pick(actions)];
        let round = grammar.concat(&picks);
        let start = grammar.repeat(TermId::SKIP, round, Acceptance::Parity(Urgency::ONE));
        let (knowledge, stages) = (RefCell::default(), RefCell::new(IndexSet::from_iter([Stage::Start])));
        Ok(Self { game, limit, grammar: grammar.finish()?, start, actions, ranks: ranks(game), knowledge, stages })
    }

    fn stage(&self, state: StateId) -> Stage {
        self.stages.borrow()[state.index()]
    }

    fn id(&self, stage: Stage) -> StateId {
        StateId::new(self.stages.borrow_mut().insert_full(stage).0)
    }

    /// The stage in which Adam has learnt that the game is in one of `states`.
    fn learn(&self, states: Vec<State>, needed_target: bool) -> Stage {
        let needs_target = needed_target || states.iter().any(|&state| self.game.goal[state]);
        if self.game.is_within_target(&states) {
            Stage::Won(Player::Adam)
        } else if needs_target && self.game.aim == Aim::Parity {
            Stage::Won(Player::Eve)
        } else {
            let (id, _) = self.knowledge.borrow_mut().insert_full(Knowledge { states, needs_target });
            Stage::Knows(KnowledgeId::new(id))
        }
    }

    fn play(&self, known: KnowledgeId, action: Action) -> Stage {
        let lacks_edge = |&state: &State| self.game.successors(state, action).len() == 0;
        match self.knowledge.borrow()[known.index()].states.iter().any(lacks_edge) {
            true => Stage::Won(Player::Eve),
            false => Stage::Played(known, action),
        }
    }
}

/// Small priorities for the loop, in the order of the game's and with the other parity.
fn ranks(game: &ObservationGame) -> IndexVec<Observation, u32> {
    let mut distinct: Vec<u64> = game.priorities.iter().flatten().copied().collect();
    distinct.sort_unstable();
    distinct.dedup();
    let mut rank = 0;
    let next_rank = |priority: &u64| {
        rank += u32::from(u64::from(rank % 2) == priority % 2);
        rank
    };
    let ranks: Vec<u32> = distinct.iter().map(next_rank).collect();
    let rank_of = |priority| ranks[distinct.partition_point(|&other| other < priority)];
    game.priorities.iter().map(|priority| priority.map_or(FOR_EVE, rank_of)).collect()
}

impl<'g> Lowering<Controller<'g>> for KnowledgeLoop<'g> {
    fn program(&self) -> Program<'_> {
        Program { grammar: &self.grammar, start: self.start, objective: self }
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Eve)
    }

    fn lift(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<Option<Controller<'g>>, Stop> {
        (strategy.winner() == Player::Adam)
            .then(|| controller::lift_loop(self.game, strategy, self.limit, budget))
            .transpose()
    }

    fn search(&self) -> Search {
        Search::Broad
    }
}

impl Objective for KnowledgeLoop<'_> {
    fn initial(&self, _layer: Urgency) -> StateId {
        self.id(Stage::Start)
    }

    fn step(&self, _layer: Urgency, _state: StateId, _letter: Letter) -> Result<Option<StateId>, Stop> {
        Ok(None)
    }

    fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        let game = self.game;
        let mut offer = |letter: usize, stage| letters.push((LetterIndex::new(letter), self.id(stage)));
        match (self.stage(state), family == self.actions) {
            (Stage::Start, false) => {
                offer(game.observations.len(), self.learn(game.initial_knowledge(), game.aim == Aim::Target));
            }
            (Stage::Knows(known), true) => {
                game.actions.ids().for_each(|action| offer(action.index(), self.play(known, action)));
            }
            (Stage::Played(known, action), false) => {
                let (outcomes, needs_target) = {
                    let knowledge = &self.knowledge.borrow()[known.index()];
                    (game.outcomes(&knowledge.states, action), knowledge.needs_target)
                };
                outcomes.into_iter().for_each(|(seen, states)| offer(seen.index(), self.learn(states, needs_target)));
            }
            (won @ Stage::Won(_), true) => offer(0, won),
            (won @ Stage::Won(_), false) => offer(game.observations.len(), won),
            _ => {}
        }
        Ok(())
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        self.stage(states[0]) == Stage::Won(Player::Eve)
    }

    fn checkpoint(&self, _layer: Urgency, state: StateId) -> Result<Checkpoint, Stop> {
        let priority = match self.stage(state) {
            Stage::Start | Stage::Won(Player::Eve) => FOR_EVE,
            Stage::Won(Player::Adam) => FOR_ADAM,
            Stage::Knows(known) | Stage::Played(known, _) => match &self.knowledge.borrow()[known.index()] {
                Knowledge { needs_target: true, .. } => FOR_EVE,
                // Only the initial set can span several observations, and then it never comes again.
                Knowledge { states, .. } => self.ranks[self.game.observed[states[0]]],
            },
        };
        Ok(Checkpoint::ranked(state, priority))
    }

    fn letter_name(&self, letter: Letter) -> String {
        let index = letter.index.index();
        match letter.family == self.actions {
            true => format!("play_{}", &self.game.actions[Action::new(index)]),
            false => self.game.observations.get(index).map_or_else(|| "go".to_owned(), |seen| format!("see_{seen}")),
        }
    }
}
