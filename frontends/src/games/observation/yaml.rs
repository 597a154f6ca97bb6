//! Games of imperfect information in YAML.

use rustc_hash::FxHashMap;
use u2_ir::{Budget, IndexVec};

use super::game::{Aim, Observation, ObservationGame, State, declared, observed_twice, priority};
use crate::Failure;
use crate::games::slips;
use crate::games::yaml::{self, Shape, Value};
use crate::text::{InputError, Source, Span};

const STATE: Shape = Shape::Scalar("the name of a state");
const STATES: Shape = Shape::List("a list of states, such as `[p, q]`", &STATE);
const ACTION: Shape = Shape::Scalar("the name of an action");
const PRIORITY: Shape = Shape::Scalar("a priority, a whole number");
const RULE: Shape = Shape::Record(
    "a rule, such as `{from: p, action: a, to: q}`",
    &[("from", STATE), ("action", ACTION), ("to", STATE)],
);
const GAME: Shape = Shape::Record(
    "a game of imperfect information: a mapping with the keys `actions`, `initial`, `goal`, `observations` and `rules`",
    &[
        ("actions", Shape::List("a list of actions, such as `[a, b]`", &ACTION)),
        ("initial", STATE),
        ("goal", STATES),
        ("observations", Shape::Table("a mapping from observations to states, such as `{dark: [p, q]}`", &STATES)),
        ("priorities", Shape::Table("a mapping from observations to priorities, such as `{dark: 1}`", &PRIORITY)),
        ("rules", Shape::List("a list of rules", &RULE)),
    ],
);

const A_STATE: (&str, &str) = ("state", "each state is listed under one of the `observations`");
const AN_ACTION: (&str, &str) = ("action", "each action is listed under `actions`");

impl ObservationGame {
    /// Reads a game in YAML.
    pub fn read_yaml(source: &Source, budget: &Budget) -> Result<Self, Failure> {
        let document = yaml::read(source, GAME, budget)?;
        let required = |key| document.require(key, "this game", source);
        let mut game = Self::default();
        for action in required("actions")?.items() {
            game.actions.intern(action.text());
        }
        if game.actions.is_empty() {
            return Err(required("actions")?.error(source, "Adam needs at least one action").into());
        }
        let mut places = IndexVec::<State, Span>::default();
        for (name, members) in required("observations")?.entries() {
            let observation = game.observations.push(name.text().to_owned());
            for member in members.items() {
                let state = game.states.intern(member.text());
                let first = places.grow_to(state, || member.span.clone());
                if *game.observed.grow_to(state, || observation) != observation {
                    return Err(observed_twice(member.text(), [member.span.clone(), first.clone()], source).into());
                }
            }
        }

        let state = |name: &Value<'_>| declared(&game.states, (name.text(), &name.span), A_STATE, source);
        game.initial.push(state(required("initial")?)?);
        game.goal = vec![false; game.states.len()].into();
        game.target = vec![false; game.states.len()].into();
        let priorities = document.get("priorities");
        let goals = if priorities.is_some() { document.list("goal") } else { required("goal")?.items() };
        for goal in goals {
            game.goal[state(goal)?] = true;
        }
        let mut transitions = Vec::new();
        for rule in required("rules")?.items() {
            budget.check()?;
            let field = |key| rule.require(key, "this rule", source);
            let (from, action) = (state(field("from")?)?, field("action")?);
            let action = declared(&game.actions, (action.text(), &action.span), AN_ACTION, source)?;
            transitions.push((from, action, state(field("to")?)?));
        }
        let steps = transitions.iter().map(|&(from, _, to)| [from, to]);
        // Generators number their states, and goals need no rules, so one that is left over is no slip.
        let is_numbered = |name: &str| name.ends_with(|last: char| last.is_ascii_digit());
        game.priorities = vec![None; game.observations.len()].into();
        if let Some(priorities) = priorities {
            game.read_priorities(priorities, required("observations")?, source)?;
        }
        // An odd priority gives Eve a way to win without a goal.
        if !goals.is_empty() || game.aim == Aim::Safety {
            game.warnings = slips::isolated_ends(&document, &game.states, steps, is_numbered, source);
        }
        if let Some(priorities) = priorities.filter(|_| game.aim == Aim::Safety && document.get("goal").is_none()) {
            game.warnings.push(priorities.error(source, "there is no `goal` and no odd priority, so Eve cannot win"));
        }
        game.set_transitions(transitions);

        for state in game.states.ids().filter(|&state| !game.goal[state]) {
            if let Some(action) = game.actions.ids().find(|&action| game.successors(state, action).len() == 0) {
                let message =
                    format!("state `{}` has no rule for action `{}`", &game.states[state], &game.actions[action]);
                let note = "Adam cannot see the state, so each state outside `goal` needs a rule for each action";
                return Err(source.error(places[state].clone(), message).note(note).into());
            }
        }
        Ok(game)
    }

    fn read_priorities(
        &mut self,
        priorities: &Value<'_>,
        observations: &Value<'_>,
        source: &Source,
    ) -> Result<(), InputError> {
        let ids: FxHashMap<&str, Observation> =
            self.observations.enumerated().map(|(id, name)| (&**name, id)).collect();
        for (name, value) in priorities.entries() {
            let unknown = || {
                name.error(source, format!("unknown observation `{}`", name.text()))
                    .suggest(name.text(), self.observations.iter().map(String::as_str))
                    .note("priorities belong to the keys of `observations`, since Adam must be able to see them")
            };
            let &observation = ids.get(name.text()).ok_or_else(unknown)?;
            self.priorities[observation] = Some(priority(value.text(), value.span.clone(), source)?);
        }
        let is_goal = |member: &Value<'_>| self.states.get(member.text()).is_some_and(|state| self.goal[state]);
        for ((name, members), priority) in observations.entries().iter().zip(self.priorities.iter()) {
            if priority.is_none() && !members.items().iter().all(is_goal) {
                let error = name.error(source, format!("observation `{}` has no priority", name.text()));
                return Err(error.note("`priorities` needs one for each observation that has a state outside `goal`"));
            }
        }
        self.aim = if self.has_odd_priority() { Aim::Parity } else { Aim::Safety };
        Ok(())
    }
}
