//! A finite game in which Adam picks actions and sees only observations, while Eve picks the transitions.

use std::collections::BTreeMap;

use u2_ir::{IndexVec, index_type};

use crate::picture::{Node, NodeId, Picture};
use crate::text::{InputError, Names, Source, Span};

index_type! {
    pub(super) State
}
index_type! {
    pub(super) Action
}
index_type! {
    pub(super) Observation
}

/// What Adam must achieve in every play.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Aim {
    /// To keep out of the goal.
    #[default]
    Safety,
    /// To keep out of the goal, while the least priority that he sees infinitely often is even.
    Parity,
    /// To know at some time that the state is in the target, whatever came before.
    Target,
    /// The target, or else parity. Once the state may have been in the goal, only the target counts.
    TargetOrParity,
}

/// A game of imperfect information, in which Adam has an [`Aim`].
#[derive(Clone, Debug, Default)]
pub struct ObservationGame {
    pub(super) states: Names<State>,
    pub(super) actions: Names<Action>,
    pub(super) observations: IndexVec<Observation, String>,
    pub(super) observed: IndexVec<State, Observation>,
    pub(super) goal: IndexVec<State, bool>,
    pub(super) aim: Aim,
    /// Where they count, only an observation within the goal may lack one.
    pub(super) priorities: IndexVec<Observation, Option<u64>>,
    pub(super) target: IndexVec<State, bool>,
    /// Eve picks one of these, and Adam does not see which.
    pub(super) initial: Vec<State>,
    /// Sorted. A state that lacks an action is a goal, or one from which that action loses for Adam.
    pub(super) transitions: IndexVec<State, Vec<(Action, State)>>,
    pub(super) warnings: Vec<InputError>,
}

impl ObservationGame {
    /// What the reader accepted, but took for a likely slip.
    pub fn warnings(&self) -> &[InputError] {
        &self.warnings
    }

    /// What Adam must achieve.
    pub fn aim(&self) -> Aim {
        self.aim
    }

    /// The same game, in which Adam only has to keep out of the goal.
    #[must_use]
    pub fn only_safety(self) -> Self {
        Self { aim: Aim::Safety, ..self }
    }

    /// Whether any state is a goal.
    pub fn has_goal(&self) -> bool {
        self.goal.contains(&true)
    }

    pub(super) fn has_odd_priority(&self) -> bool {
        self.priorities.iter().flatten().any(|priority| priority % 2 == 1)
    }

    pub(super) fn has_target(&self) -> bool {
        self.target.contains(&true)
    }

    pub(super) fn is_within_target(&self, states: &[State]) -> bool {
        states.iter().all(|&state| self.target[state])
    }

    pub(super) fn initial_knowledge(&self) -> Vec<State> {
        sorted(self.initial.clone())
    }

    /// What Adam can see after playing `action` in one of `states`, each with the sorted states that he may then be in.
    pub(super) fn outcomes(&self, states: &[State], action: Action) -> BTreeMap<Observation, Vec<State>> {
        let mut outcomes = BTreeMap::<_, Vec<State>>::new();
        for next in sorted(states.iter().flat_map(|&state| self.successors(state, action)).collect()) {
            outcomes.entry(self.observed[next]).or_default().push(next);
        }
        outcomes
    }

    pub(super) fn successors(&self, state: State, action: Action) -> impl ExactSizeIterator<Item = State> + Clone {
        let transitions = &self.transitions[state];
        let from = &transitions[transitions.partition_point(|&(other, _)| other < action)..];
        from[..from.partition_point(|&(other, _)| other == action)].iter().map(|&(_, target)| target)
    }

    /// Whether Eve wins at once if Adam plays `action` in `state`.
    pub(super) fn is_fatal(&self, state: State, action: Action) -> bool {
        let mut successors = self.successors(state, action);
        successors.len() == 0 || successors.any(|target| self.goal[target])
    }

    pub(super) fn set_transitions(&mut self, transitions: Vec<(State, Action, State)>) {
        self.transitions = vec![Vec::new(); self.states.len()].into();
        transitions.into_iter().for_each(|(from, action, to)| self.transitions[from].push((action, to)));
        for outgoing in self.transitions.iter_mut() {
            outgoing.sort_unstable();
            outgoing.dedup();
        }
    }

    /// The states with their observations, and the priorities if they matter. Adam picks the action in each, so all are square.
    pub(in crate::games) fn picture(&self) -> Picture {
        let mut picture = Picture::sideways();
        let shows_priorities = self.has_odd_priority() || self.has_target();
        let label = |state: State| {
            let seen = self.observed[state];
            let priority = self.priorities[seen].filter(|_| shows_priorities);
            let priority = priority.map(|priority| format!("\npriority {priority}")).unwrap_or_default();
            let target = if self.target[state] { "\ntarget" } else { "" };
            format!("{}\nseen as {}{priority}{target}", &self.states[state], self.observations[seen])
        };
        let initial = self.initial_knowledge();
        let node = |state: State| Node {
            label: label(state),
            outline: u2_ir::Player::Adam.into(),
            initial: initial.binary_search(&state).is_ok(),
            accepting: self.goal[state],
            ..Node::default()
        };
        let nodes: IndexVec<State, NodeId> = self.states.ids().map(|state| picture.node(node(state))).collect();
        for (from, outgoing) in self.transitions.enumerated() {
            outgoing.iter().for_each(|&(action, to)| picture.edge(nodes[from], nodes[to], &self.actions[action]));
        }
        picture
    }
}

fn sorted(mut states: Vec<State>) -> Vec<State> {
    states.sort_unstable();
    states.dedup();
    states
}

pub(super) fn priority(text: &str, span: Span, source: &Source) -> Result<u64, InputError> {
    text.parse().map_err(|_| {
        let error = source.error(span, "expected a priority, a whole number");
        error.note(format!("priorities go from 0 to {}", u64::MAX))
    })
}

/// The index of a name that must be declared. `hint` says where.
pub(super) fn declared<I: u2_ir::Index>(
    names: &Names<I>,
    (name, span): (&str, &Span),
    (what, hint): (&str, &str),
    source: &Source,
) -> Result<I, InputError> {
    let unknown =
        || source.error(span.clone(), format!("unknown {what} `{name}`")).suggest(name, names.iter()).note(hint);
    names.get(name).ok_or_else(unknown)
}

pub(super) fn observed_twice(name: &str, [again, first]: [Span; 2], source: &Source) -> InputError {
    source
        .error(again, format!("state `{name}` is in two observations"))
        .label(source, first, "first listed here")
        .note("each state belongs to exactly one observation")
}
