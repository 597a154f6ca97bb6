//! Adam's strategy as a finite machine that reads observations and plays actions.
//!
//! Each state of the machine stands for a set of states that the game may be in. What keeps all of
//! a set safe keeps any subset safe, so a set is served by any larger one that is already there. That does not hold
//! for the other aims, where the detour could put off progress for ever: there the machine is the strategy's own graph.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::{Alternative, Budget, Index, PositionId, Stop, Strategy, Turn};

use super::game::{Action, Observation, ObservationGame, State};
use super::lowering::Answers;

/// How Adam achieves his aim in every play.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Controller<'g> {
    /// The machine starts in state 0.
    pub states: Vec<ControllerState<'g>>,
    /// Whether the list stopped at its limit, so that some observations lead nowhere.
    pub truncated: bool,
}

/// One state of a [`Controller`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ControllerState<'g> {
    /// Whenever the machine is here, the game is in one of these states.
    pub knowledge: Vec<&'g str>,
    /// What Adam plays.
    pub action: &'g str,
    /// Each observation that can follow, and the machine's next state; `None` past the limit.
    pub next: Vec<(&'g str, Option<usize>)>,
    /// Whether Adam knows here that he is in the target. He has then won, and `action` and `next` are empty.
    pub in_target: bool,
}

/// The sets of states that have a state of the machine, with the position that wins each.
#[derive(Default)]
struct Memory {
    sets: Vec<(Vec<State>, PositionId)>,
    containing: FxHashMap<State, Vec<usize>>,
}

impl Memory {
    fn add(&mut self, set: Vec<State>, position: PositionId) -> usize {
        set.iter().for_each(|&state| self.containing.entry(state).or_default().push(self.sets.len()));
        self.sets.push((set, position));
        self.sets.len() - 1
    }

    fn superset(&self, set: &[State]) -> Option<usize> {
        let holders = set.iter().map(|state| self.containing.get(state).map_or(&[][..], Vec::as_slice));
        let covers = |&known: &usize| set.iter().all(|state| self.sets[known].0.binary_search(state).is_ok());
        holders.min_by_key(|holders| holders.len())?.iter().copied().find(covers)
    }
}

pub(super) fn lift<'g>(
    game: &'g ObservationGame,
    answers: &Answers,
    strategy: &mut dyn Strategy,
    limit: usize,
    budget: &Budget,
) -> Result<Controller<'g>, Stop> {
    let (mut memory, mut controller) = (Memory::default(), Controller { states: Vec::new(), truncated: false });
    memory.add(game.initial_knowledge(), strategy.start()?);
    while let Some((knowledge, position)) = memory.sets.get(controller.states.len()).cloned() {
        budget.check()?;
        let played = strategy.turn(position)?.expect("Adam picks an action in each round").moves[0];
        let Alternative::Listed(action) = played.alternative else { unreachable!("the actions are listed") };
        let action = Action::new(action);
        let mut seen = game.outcomes(&knowledge, action);
        let reply = strategy.turn(played.next)?.expect("Eve picks an observation in each round");
        let mut next = Vec::new();
        for (&observation, made) in answers[&reply.choice].iter().zip(reply.moves) {
            let Some((observation, set)) = observation.and_then(|observation| seen.remove_entry(&observation)) else {
                continue;
            };
            let target =
                memory.superset(&set).or_else(|| (memory.sets.len() < limit).then(|| memory.add(set, made.next)));
            controller.truncated |= target.is_none();
            next.push((game.observations[observation].as_str(), target));
        }
        let knowledge = knowledge.iter().map(|&state| &game.states[state]).collect();
        controller.states.push(ControllerState { knowledge, action: &game.actions[action], next, in_target: false });
    }
    Ok(controller)
}

/// A state of the machine for a loop.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Situation {
    knowledge: Vec<State>,
    /// Adam's action, and the position after each observation that can follow; `None` in the target.
    plan: Option<(Action, Vec<(Observation, PositionId)>)>,
}

impl Situation {
    /// Adam is to move at `position`. The plan, unlike that position, is the same each time the strategy comes round.
    fn at(
        position: PositionId,
        knowledge: Vec<State>,
        game: &ObservationGame,
        strategy: &mut dyn Strategy,
    ) -> Result<Self, Stop> {
        if game.is_within_target(&knowledge) {
            return Ok(Self { knowledge, plan: None });
        }
        let (action, next) = picks::<Action>(strategy.turn(position)?)[0];
        Ok(Self { knowledge, plan: Some((action, picks(strategy.turn(next)?))) })
    }
}

fn picks<I: Index>(turn: Option<Turn>) -> Vec<(I, PositionId)> {
    let moves = turn.expect("the players take turns for ever").moves.into_iter();
    moves
        .map(|made| match made.alternative {
            Alternative::Letter(letter) => (I::new(letter.index.index()), made.next),
            Alternative::Listed(_) => unreachable!("the loop has only picks"),
        })
        .collect()
}

pub(super) fn lift_loop<'g>(
    game: &'g ObservationGame,
    strategy: &mut dyn Strategy,
    limit: usize,
    budget: &Budget,
) -> Result<Controller<'g>, Stop> {
    let mut controller = Controller { states: Vec::new(), truncated: false };
    let mut memory = IndexSet::<Situation, FxBuildHasher>::default();
    let start = strategy.start()?;
    let started = strategy.turn(start)?.expect("Eve starts the game").moves[0].next;
    memory.insert(Situation::at(started, game.initial_knowledge(), game, strategy)?);
    while let Some(Situation { knowledge, plan }) = memory.get_index(controller.states.len()).cloned() {
        budget.check()?;
        let names = knowledge.iter().map(|&state| &game.states[state]).collect();
        let mut state = ControllerState { knowledge: names, action: "", next: Vec::new(), in_target: plan.is_none() };
        if let Some((action, replies)) = plan {
            state.action = &game.actions[action];
            let mut outcomes = game.outcomes(&knowledge, action);
            for (seen, position) in replies {
                let known = outcomes.remove(&seen).expect("Eve picks an observation that can follow");
                let situation = Situation::at(position, known, game, strategy)?;
                let next = memory.get_index_of(&situation);
                let next = next.or_else(|| (memory.len() < limit).then(|| memory.insert_full(situation).0));
                controller.truncated |= next.is_none();
                state.next.push((game.observations[seen].as_str(), next));
            }
        }
        controller.states.push(state);
    }
    Ok(controller)
}
