//! Procedure summaries as text and as JSON.

use serde_json::{Value, json};
use u2_frontends::games::{Place, Summary};

use crate::render::{name, table};

pub fn json(summaries: &[Summary<'_>]) -> Value {
    summaries.iter().map(to_json).collect()
}

pub fn text(summaries: &[Summary<'_>]) -> String {
    if summaries.is_empty() {
        return "Summaries: from no state and top can Eve force a return or a win.\n".to_owned();
    }
    let header = ["state", "top", "Eve can force a return or a win (*) within"].map(str::to_owned).to_vec();
    let rows: Vec<_> = [header].into_iter().chain(summaries.iter().map(row)).collect();
    format!("Summaries:\n{}", table(&rows))
}

fn to_json(summary: &Summary<'_>) -> Value {
    let place = |place: &Place<'_>| {
        let mut object = json!({"state": place.state});
        if let Some(states) = &place.automaton {
            object["automaton"] = json!(states);
        }
        if place.goal {
            object["goal"] = true.into();
        }
        object
    };
    let mut object = place(&summary.from);
    object["top"] = summary.top.into();
    object["outcomes"] = summary.outcomes.iter().map(|set| set.iter().map(place).collect::<Value>()).collect();
    object
}

fn row(summary: &Summary<'_>) -> Vec<String> {
    let set = |set: &Vec<Place<'_>>| format!("{{{}}}", set.iter().map(place).collect::<Vec<_>>().join(", "));
    vec![place(&summary.from), name(summary.top), summary.outcomes.iter().map(set).collect::<Vec<_>>().join(" or ")]
}

fn place(place: &Place<'_>) -> String {
    let automaton = place.automaton.as_ref().map(|states| states.iter().map(|state| name(state)).collect::<Vec<_>>());
    let automaton = automaton.map_or_else(String::new, |states| format!("[{}]", states.join(" ")));
    format!("{}{automaton}{}", name(place.state), if place.goal { "*" } else { "" })
}
