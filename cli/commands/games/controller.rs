//! Adam's controller as text, as JSON and as a picture.

use serde_json::{Map, Value, json};
use u2_frontends::games::{Controller, ControllerState};
use u2_frontends::picture::{Node, Outline, Picture};

use super::CUT_NOTE;
use crate::arguments::Common;
use crate::render::{name, table};
use crate::report::Report;

pub fn show(controller: &Controller<'_>, flags: &Common, report: &mut Report) {
    if flags.json {
        report.witness = to_json(controller);
    } else {
        report.details += &text(controller);
    }
    report.picture = flags.draw.is_some().then(|| picture(controller));
}

fn to_json(controller: &Controller<'_>) -> Value {
    let state = |state: &ControllerState<'_>| {
        let next: Map<String, Value> = state.next.iter().map(|&(seen, next)| (seen.to_owned(), next.into())).collect();
        json!({"action": state.action, "knowledge": state.knowledge, "next": next})
    };
    let mut witness = json!({"controller": controller.states.iter().map(state).collect::<Vec<_>>()});
    if controller.truncated {
        witness["truncated"] = true.into();
    }
    witness
}

fn text(controller: &Controller<'_>) -> String {
    let mut rows = vec![["memory", "play", "on seeing", "go to", "possible states"].map(str::to_owned).to_vec()];
    for (number, state) in controller.states.iter().enumerate() {
        let mut once = [number.to_string(), name(state.action), knowledge(state)];
        for &(seen, next) in &state.next {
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

fn knowledge(state: &ControllerState<'_>) -> String {
    state.knowledge.iter().map(|state| name(state)).collect::<Vec<_>>().join(" ")
}

fn picture(controller: &Controller<'_>) -> Picture {
    let mut picture = Picture::sideways();
    let node = |(number, state): (usize, &ControllerState<'_>)| {
        let label = format!("play {}\nin {}", name(state.action), knowledge(state));
        let shaded = state.next.iter().any(|(_, next)| next.is_none());
        picture.node(Node { label, outline: Outline::Square, initial: number == 0, shaded, ..Node::default() })
    };
    let nodes: Vec<_> = controller.states.iter().enumerate().map(node).collect();
    for (state, &from) in controller.states.iter().zip(&nodes) {
        for (seen, next) in state.next.iter().filter_map(|&(seen, next)| Some((seen, next?))) {
            picture.edge(from, nodes[next], seen);
        }
    }
    picture
}
