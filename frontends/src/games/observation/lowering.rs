//! Imperfect information as urgency: Eve names each observation at once, and the transitions only at the very end.
//!
//! ```text
//! R[o] = Adam picks an action a, at urgency 2; then Eve picks, at urgency 2,
//!          Eve's transition into the goal, at urgency 1
//!          Eve's transition into observation o′, at urgency 1 . R[o′]
//! ```
//! The objective follows the transitions, so the solver's belief is what Adam knows. With one
//! non-terminal for each observation, a round costs only the observations that can follow it.
//! That decides safety; the other aims are in `knowledge`.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use u2_ir::{
    Budget, Enabled, FamilyId, Grammar, GrammarBuilder, Index, IndexVec, Layers, Letter, LetterIndex, Objective,
    Player, Program, Search, StateId, Stop, Strategy, TermId, Urgency,
};

use super::controller::{self, Controller};
use super::game::{Action, Aim, Observation, ObservationGame, State};
use super::knowledge::KnowledgeLoop;
use crate::games::DEFAULT_STRATEGY_LIMIT;
use crate::{Failure, Lowering, Question, Route};

/// Does every strategy of Adam's that goes by observations alone miss his [`Aim`] in some play?
#[derive(Clone, Copy, Debug)]
pub struct ImperfectInformation<'g> {
    game: &'g ObservationGame,
    limit: usize,
}

impl<'g> ImperfectInformation<'g> {
    /// The question for a game.
    pub fn new(game: &'g ObservationGame) -> Self {
        Self { game, limit: DEFAULT_STRATEGY_LIMIT }
    }

    /// Lists this many states of the controller at most.
    #[must_use]
    pub fn strategy_limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }
}

/// The transitions that the letters of a family stand for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Transitions {
    /// Into the initial states.
    Initial,
    Fatal(Action),
    /// Into the states of an observation that are no goals.
    Into(Action, Observation),
}

/// The objective's states are these two, and then those of the game.
const WON: StateId = StateId::from_raw(0);
const BEFORE_START: StateId = StateId::from_raw(1);
const FIRST_STATE: usize = 2;

/// For each of Eve's choices of urgency 2, the observation behind each alternative; `None` is the goal.
pub(super) type Answers = FxHashMap<TermId, Vec<Option<Observation>>>;

struct Lowered<'g> {
    question: ImperfectInformation<'g>,
    grammar: Grammar,
    start: TermId,
    families: IndexVec<FamilyId, Transitions>,
    answers: Answers,
}

impl<'g> Question for ImperfectInformation<'g> {
    type Witness = Controller<'g>;

    fn lower(&self, _route: Route, budget: &Budget) -> Result<Box<dyn Lowering<Self::Witness> + '_>, Failure> {
        let game = self.game;
        if game.aim != Aim::Safety {
            return Ok(Box::new(KnowledgeLoop::new(game, self.limit)?));
        }
        let mut members: IndexVec<Observation, Vec<State>> = vec![Vec::new(); game.observations.len()].into();
        game.states
            .ids()
            .filter(|&state| !game.goal[state])
            .for_each(|state| members[game.observed[state]].push(state));

        let mut grammar = GrammarBuilder::default();
        let rounds: IndexVec<Observation, _> =
            game.observations.iter().map(|name| grammar.declare(format!("Seen_{name}"))).collect();
        let (mut families, mut picks, mut answers) = (IndexVec::default(), FxHashMap::default(), Answers::default());
        let mut pick = |grammar: &mut GrammarBuilder, transitions| {
            *picks.entry(transitions).or_insert_with(|| {
                families.push(transitions);
                let family = grammar.guarded_family(Player::Eve, Layers::only(Urgency::ONE));
                grammar.pick(family)
            })
        };
        let enter = pick(&mut grammar, Transitions::Initial);
        let mut round = |grammar: &mut GrammarBuilder, states: &[State]| {
            let mut replies = Vec::new();
            for action in game.actions.ids() {
                budget.check()?;
                let targets = states
                    .iter()
                    .flat_map(|&state| game.successors(state, action))
                    .filter(|&target| !game.goal[target]);
                let mut outcomes: BTreeSet<_> = targets.map(|target| Some(game.observed[target])).collect();
                outcomes.extend(states.iter().any(|&state| game.is_fatal(state, action)).then_some(None));
                let alternative = |&outcome: &Option<Observation>| match outcome {
                    None => pick(grammar, Transitions::Fatal(action)),
                    Some(seen) => {
                        let parts = [pick(grammar, Transitions::Into(action, seen)), grammar.call(rounds[seen])];
                        grammar.concat(&parts)
                    }
                };
                let alternatives: Vec<TermId> = outcomes.iter().map(alternative).collect();
                let reply = grammar.choice(Player::Eve, Urgency::TWO, &alternatives);
                answers.insert(reply, outcomes.into_iter().collect());
                replies.push(reply);
            }
            Ok::<_, Stop>(grammar.choice(Player::Adam, Urgency::TWO, &replies))
        };
        for (observation, states) in members.enumerated() {
            let body = round(&mut grammar, states)?;
            grammar.define(rounds[observation], body);
        }
        let starts_in_goal = game.initial.iter().any(|&state| game.goal[state]);
        let rest = if starts_in_goal { TermId::SKIP } else { round(&mut grammar, &game.initial)? };
        let start = grammar.concat(&[enter, rest]);
        Ok(Box::new(Lowered { question: *self, grammar: grammar.finish()?, start, families, answers }))
    }
}

impl<'g> Lowering<Controller<'g>> for Lowered<'g> {
    fn program(&self) -> Program<'_> {
        Program { grammar: &self.grammar, start: self.start, objective: self }
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Eve)
    }

    fn lift(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<Option<Controller<'g>>, Stop> {
        let ImperfectInformation { game, limit } = self.question;
        (strategy.winner() == Player::Adam)
            .then(|| controller::lift(game, &self.answers, strategy, limit, budget))
            .transpose()
    }

    fn search(&self) -> Search {
        Search::Broad
    }
}

impl Lowered<'_> {
    fn targets(&self, state: StateId, family: FamilyId, mut each: impl FnMut(StateId)) {
        let game = self.question.game;
        let id = |state: State| if game.goal[state] { WON } else { StateId::new(FIRST_STATE + state.index()) };
        match (self.families[family], state.index().checked_sub(FIRST_STATE).map(State::new)) {
            _ if state == WON => each(WON),
            (Transitions::Initial, None) => game.initial.iter().map(|&state| id(state)).for_each(each),
            (Transitions::Fatal(action), Some(from)) if game.is_fatal(from, action) => each(WON),
            (Transitions::Into(action, seen), Some(from)) => {
                game.successors(from, action)
                    .filter(|&to| game.observed[to] == seen && !game.goal[to])
                    .map(id)
                    .for_each(each);
            }
            _ => {}
        }
    }
}

/// A letter's index is the state that it leads to.
impl Objective for Lowered<'_> {
    fn initial(&self, _layer: Urgency) -> StateId {
        BEFORE_START
    }

    fn step(&self, _layer: Urgency, _state: StateId, _letter: Letter) -> Result<Option<StateId>, Stop> {
        Ok(None)
    }

    fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        let start = letters.len();
        self.targets(state, family, |target| letters.push((LetterIndex::new(target.index()), target)));
        if state == BEFORE_START {
            // Initial states may be listed twice, and those in the goal are all one.
            let distinct: BTreeSet<Enabled> = letters.drain(start..).collect();
            letters.extend(distinct);
        }
        Ok(())
    }

    fn image(&self, states: &[StateId], family: FamilyId, targets: &mut Vec<StateId>) -> Result<(), Stop> {
        states.iter().for_each(|&state| self.targets(state, family, |target| targets.push(target)));
        Ok(())
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        states[0] == WON
    }

    fn greatest(&self) -> Option<StateId> {
        Some(WON)
    }

    fn letter_name(&self, letter: Letter) -> String {
        let game = self.question.game;
        let target =
            letter.index.index().checked_sub(FIRST_STATE).map_or("goal", |state| &game.states[State::new(state)]);
        match self.families[letter.family] {
            Transitions::Initial => format!("start_in_{target}"),
            Transitions::Fatal(action) | Transitions::Into(action, _) => {
                format!("{}_to_{target}", &game.actions[action])
            }
        }
    }
}
