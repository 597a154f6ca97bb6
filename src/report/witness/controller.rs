//! Adam's controller as text, as JSON and as a picture.

use serde::{Serialize, Serializer};
use u2_frontends::games;
use u2_frontends::picture::{Node, Outline, Picture};

use crate::report::text::{CUT_NOTE, name, table};

/// How Adam wins a game of imperfect information: a machine that reads observations and plays actions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Controller {
    /// The machine starts in state 0.
    #[serde(rename = "controller")]
    pub states: Vec<ControllerState>,
    /// Whether the list stopped at its limit, so that some observations lead nowhere.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub truncated: bool,
}

/// One state of a [`Controller`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ControllerState {
    /// What Adam plays.
    pub action: String,
    /// Whenever the machine is here, the game is in one of these states.
    pub knowledge: Vec<String>,
    /// Each observation that can follow, and the machine's next state; `None` past the limit.
    #[serde(serialize_with = "as_map")]
    pub next: Vec<(String, Option<usize>)>,
    /// Whether Adam knows here that he is in the target. He has then won, and `action` and `next` are empty.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub in_target: bool,
}

fn as_map<S: Serializer>(pairs: &[(String, Option<usize>)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(seen, next)| (seen, next)))
}

impl Controller {
    pub(crate) fn new(controller: &games::Controller<'_>) -> Self {
        let state = |state: &games::ControllerState<'_>| ControllerState {
            action: state.action.to_owned(),
            knowledge: state.knowledge.iter().map(|&state| state.to_owned()).collect(),
            next: state.next.iter().map(|&(seen, next)| (seen.to_owned(), next)).collect(),
            in_target: state.in_target,
        };
        Self { states: controller.states.iter().map(state).collect(), truncated: controller.truncated }
    }
}

pub fn text(controller: &Controller) -> String {
    let mut rows = vec![["memory", "play", "on seeing", "go to", "possible states"].map(str::to_owned).to_vec()];
    for (number, state) in controller.states.iter().enumerate() {
        if state.in_target {
            rows.push(vec![number.to_string(), "(target)".to_owned(), String::new(), String::new(), knowledge(state)]);
        }
        let mut once = [number.to_string(), name(&state.action), knowledge(state)];
        for (seen, next) in &state.next {
            let [number, action, knowledge] = std::mem::take(&mut once);
            rows.push(vec![
                number,
                action,
                name(seen),
                next.map_or_else(|| "(cut)".to_owned(), |next| next.to_string()),
                knowledge,
            ]);
        }
    }
    table(&rows) + if controller.truncated { CUT_NOTE } else { "" }
}

fn knowledge(state: &ControllerState) -> String {
    state.knowledge.iter().map(|state| name(state)).collect::<Vec<_>>().join(" ")
}

pub fn picture(controller: &Controller) -> Picture {
    let mut picture = Picture::sideways();
    let node = |(number, state): (usize, &ControllerState)| {
        let deed = if state.in_target { "target reached".to_owned() } else { format!("play {}", name(&state.action)) };
        let shaded = state.next.iter().any(|(_, next)| next.is_none());
        let label = format!("{deed}\nin {}{}", knowledge(state), if shaded { "\n(cut)" } else { "" });
        picture.node(Node { label, outline: Outline::Square, initial: number == 0, shaded, ..Node::default() })
    };
    let nodes: Vec<_> = controller.states.iter().enumerate().map(node).collect();
    for (state, &from) in controller.states.iter().zip(&nodes) {
        for (seen, next) in state.next.iter().filter_map(|(seen, next)| Some((seen, (*next)?))) {
            picture.edge(from, nodes[next], seen);
        }
    }
    picture
}
