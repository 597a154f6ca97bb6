//! The objective of a pushdown game: the moves form a path to a goal, and the trace automaton accepts their labels.

use rustc_hash::FxHashSet;
use u2_ir::{Enabled, FamilyId, Index, IndexVec, Letter, LetterIndex, Objective, StateId, Stop, Urgency};

use super::grammar::Scope;
use crate::games::stack::arena::Setting;
use crate::games::stack::game::{Label, Observed, StackGame, State, Symbol};
use crate::games::stack::trace::Monitor;

/// The letter of a look-up once the play has ended.
pub const AT_GOAL: LetterIndex = LetterIndex::from_raw(0);
/// The letter of a look-up in a state that it does not tell apart.
pub const ELSEWHERE: LetterIndex = LetterIndex::from_raw(1);
/// Stands for every goal with an accepted trace, unless summaries need to tell them apart.
const WON: StateId = StateId::from_raw(0);

/// The letter of a look-up in a state that is no goal.
pub fn look_up(state: State) -> LetterIndex {
    LetterIndex::new(2 + state.index())
}

/// The states that a family of look-ups tells apart.
pub enum Sight {
    All,
    /// Those with a rule that pops this symbol.
    Under(Symbol),
    Without(FxHashSet<State>),
}

/// What the objective sees of a rule.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge {
    pub from: State,
    pub label: Option<Label>,
    pub to: State,
}

pub struct Path<'g> {
    pub game: &'g StackGame,
    pub monitor: Monitor<'g>,
    pub edges: IndexVec<LetterIndex, Edge>,
    pub sights: IndexVec<FamilyId, Sight>,
    scope: Scope,
    moves: FamilyId,
}

impl<'g> Path<'g> {
    pub fn new(Setting { game, trace, .. }: Setting<'g>, scope: Scope, moves: FamilyId) -> Self {
        Self {
            game,
            monitor: Monitor::new(game, trace),
            edges: IndexVec::default(),
            sights: IndexVec::default(),
            scope,
            moves,
        }
    }

    /// The objective's state for a state of the game and one of the monitor.
    pub fn encode(&self, state: State, observed: Observed) -> Result<StateId, Stop> {
        if self.scope == Scope::Winner && self.wins(state, observed) {
            return Ok(WON);
        }
        let number = i32::try_from(1 + observed.index() * self.game.states.len() + state.index());
        number.map(|number| StateId::from_raw(number.unsigned_abs())).map_err(|_| Stop::Memory)
    }

    /// `None` for the state that stands for all wins.
    pub fn decode(&self, state: StateId) -> Option<(State, Observed)> {
        let (number, states) = (state.index().checked_sub(1)?, self.game.states.len());
        Some((State::new(number % states), Observed::new(number / states)))
    }

    fn wins(&self, state: State, observed: Observed) -> bool {
        self.game.goal.states[state] && self.monitor.accepts(observed)
    }
}

impl Objective for Path<'_> {
    fn initial(&self, _layer: Urgency) -> StateId {
        self.encode(self.game.start.state, Observed::START).expect("a file holds fewer than 2³¹ states")
    }

    fn step(&self, _layer: Urgency, state: StateId, letter: Letter) -> Result<Option<StateId>, Stop> {
        let Some((from, observed)) = self.decode(state) else { return Ok(Some(WON)) };
        let edge = self.edges[letter.index];
        if edge.from != from {
            return Ok(None);
        }
        let observed = edge.label.map_or(observed, |label| self.monitor.step(observed, label));
        let is_lost =
            self.monitor.is_dead(observed) || self.game.goal.states[edge.to] && !self.monitor.accepts(observed);
        (!is_lost).then(|| self.encode(edge.to, observed)).transpose()
    }

    fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        let playing = self.decode(state).filter(|&(state, _)| !self.game.goal.states[state]);
        let letter = |(state, _)| match self.sights.get(family.index()) {
            Some(&Sight::Under(top)) if self.game.rules.popping(state, Some(top)).is_empty() => ELSEWHERE,
            Some(Sight::Without(states)) if states.contains(&state) => ELSEWHERE,
            _ => look_up(state),
        };
        letters.push((playing.map_or(AT_GOAL, letter), state));
        Ok(())
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        self.decode(states[0]).is_none_or(|(state, observed)| self.wins(state, observed))
    }

    fn greatest(&self) -> Option<StateId> {
        (self.scope == Scope::Winner).then_some(WON)
    }

    fn letter_name(&self, letter: Letter) -> String {
        let StackGame { states, labels, .. } = self.game;
        if letter.family != self.moves {
            return match letter.index {
                AT_GOAL => "at_goal".to_owned(),
                ELSEWHERE => "elsewhere".to_owned(),
                index => format!("at_{}", &states[State::new(index.index() - 2)]),
            };
        }
        let Edge { from, label, to } = self.edges[letter.index];
        format!("{}_{}_{}", &states[from], label.map_or("to", |label| &labels[label]), &states[to])
    }
}
