//! Adam's strategy as a finite machine that reads observations and plays actions.
//!
//! Each state of the machine stands for a set of states that the game may be in. What keeps all of
//! a set safe keeps any subset safe, so a set is served by any larger one that is already there.

use rustc_hash::FxHashMap;
use u2_ir::{Alternative, Budget, Index, PositionId, Stop, Strategy};

use super::game::{Action, Observation, ObservationGame, State};
use super::lowering::Answers;

/// How Adam keeps every play out of the goal.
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
    memory.add(sorted(game.initial.clone()), strategy.start()?);
    while let Some((knowledge, position)) = memory.sets.get(controller.states.len()).cloned() {
        budget.check()?;
        let played = strategy.turn(position)?.expect("Adam picks an action in each round").moves[0];
        let Alternative::Listed(action) = played.alternative else { unreachable!("the actions are listed") };
        let action = Action::new(action);
        let mut seen = FxHashMap::<Observation, Vec<State>>::default();
        for target in knowledge.iter().flat_map(|&state| game.successors(state, action)) {
            seen.entry(game.observed[target]).or_default().push(target);
        }
        let reply = strategy.turn(played.next)?.expect("Eve picks an observation in each round");
        let mut next = Vec::new();
        for (&observation, made) in answers[&reply.choice].iter().zip(reply.moves) {
            let Some((observation, set)) = observation.and_then(|observation| seen.remove_entry(&observation)) else {
                continue;
            };
            let set = sorted(set);
            let target =
                memory.superset(&set).or_else(|| (memory.sets.len() < limit).then(|| memory.add(set, made.next)));
            controller.truncated |= target.is_none();
            next.push((game.observations[observation].as_str(), target));
        }
        let knowledge = knowledge.iter().map(|&state| &game.states[state]).collect();
        controller.states.push(ControllerState { knowledge, action: &game.actions[action], next });
    }
    Ok(controller)
}

fn sorted(mut states: Vec<State>) -> Vec<State> {
    states.sort_unstable();
    states.dedup();
    states
}
