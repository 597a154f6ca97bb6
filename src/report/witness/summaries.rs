//! Procedure summaries as text and as JSON.

use serde::Serialize;
use u2_frontends::games;

use crate::report::text::{name, table};

/// What Eve can enforce from a state and a top symbol, until that symbol is popped or the play is won.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Where it starts.
    #[serde(flatten)]
    pub from: SummaryState,
    /// The top symbol.
    pub top: String,
    /// The least sets such that she can make it end within the set. Adam picks the member.
    pub outcomes: Vec<Vec<SummaryState>>,
}

/// A state of the game, with those of the trace automaton.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SummaryState {
    /// The state of the game.
    pub state: String,
    /// The states that the trace automaton may be in, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub automaton: Option<Vec<String>>,
    /// Whether it is a goal, where the play is won whatever is on the stack.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub goal: bool,
}

impl Summary {
    pub(crate) fn new(summary: &games::Summary<'_>) -> Self {
        let place = |place: &games::Place<'_>| SummaryState {
            state: place.state.to_owned(),
            automaton: place.automaton.as_ref().map(|states| states.iter().map(|&state| state.to_owned()).collect()),
            goal: place.goal,
        };
        let outcomes = summary.outcomes.iter().map(|set| set.iter().map(place).collect()).collect();
        Self { from: place(&summary.from), top: summary.top.to_owned(), outcomes }
    }
}

pub fn text(summaries: &[Summary]) -> String {
    if summaries.is_empty() {
        return "Summaries: from no state and top can Eve force a return or a win.\n".to_owned();
    }
    let header = ["state", "top", "Eve can force a return or a win (*) within"].map(str::to_owned).to_vec();
    let rows: Vec<_> = [header].into_iter().chain(summaries.iter().map(row)).collect();
    format!("Summaries:\n{}", table(&rows))
}

fn row(summary: &Summary) -> Vec<String> {
    let set = |set: &Vec<SummaryState>| format!("{{{}}}", set.iter().map(place).collect::<Vec<_>>().join(", "));
    vec![place(&summary.from), name(&summary.top), summary.outcomes.iter().map(set).collect::<Vec<_>>().join(" or ")]
}

fn place(place: &SummaryState) -> String {
    let automaton = place.automaton.as_ref().map(|states| states.iter().map(|state| name(state)).collect::<Vec<_>>());
    let automaton = automaton.map_or_else(String::new, |states| format!("[{}]", states.join(" ")));
    format!("{}{automaton}{}", name(&place.state), if place.goal { "*" } else { "" })
}
