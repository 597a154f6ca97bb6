//! A finite game in which Adam picks actions and sees only observations, while Eve picks the transitions.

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

/// A game of imperfect information in which Adam must keep the play out of the goal.
#[derive(Clone, Debug, Default)]
pub struct ObservationGame {
    pub(super) states: Names<State>,
    pub(super) actions: Names<Action>,
    pub(super) observations: IndexVec<Observation, String>,
    pub(super) observed: IndexVec<State, Observation>,
    pub(super) goal: IndexVec<State, bool>,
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

    /// The states with their observations. Adam picks the action in each, so all are square.
    pub(in crate::games) fn picture(&self) -> Picture {
        let mut picture = Picture::sideways();
        let node = |state: State| Node {
            label: format!("{}\nseen as {}", &self.states[state], self.observations[self.observed[state]]),
            outline: u2_ir::Player::Adam.into(),
            initial: self.initial.contains(&state),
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
