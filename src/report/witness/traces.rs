//! The deciding traces: side by side in a table, as JSON, and as a picture.

use serde::{Serialize, Serializer};
use u2_frontends::hyper::{Call, Datum, Snapshot, Trace, Traces};
use u2_frontends::picture::{Node, NodeId, Outline, Picture};

use crate::report::text;

/// Deeper calls are not indented further.
const DEEPEST_INDENT: usize = 20;
/// A trace with more variables to show has columns only for those of the property, and one for what changes.
const MOST_COLUMNS: usize = 10;

pub fn text(witness: &Traces, holds: bool, is_prefix: bool) -> String {
    let Traces { length, traces, calls, truncated, loop_start, .. } = witness;
    let verb = if holds { "prove" } else { "refute" };
    let steps = text::count(*length, "step", "steps");
    let subject = match (traces.len(), calls.is_empty()) {
        (0, _) if *truncated => return format!("traces of more than {steps} {verb} it; raise --limit to count them\n"),
        (0, _) => return format!("the traces of {steps} {verb} it\n"),
        (_, false) if *truncated => format!("this is the beginning of a call tree and its runs that {verb} it"),
        (1, _) if *truncated => format!("this is the beginning of a trace that {verb}s it"),
        _ if *truncated => format!("this is the beginning of traces that {verb} it"),
        (_, false) => format!("this call tree and its runs {verb} it"),
        (1, _) => format!("this trace {verb}s it in {steps}"),
        _ => format!("these traces {verb} it in {steps}"),
    };
    let columns: Vec<Vec<String>> = traces.iter().flat_map(|trace| columns(trace, traces, !calls.is_empty())).collect();
    let row = |lead: &[String], place: usize| {
        lead.iter().cloned().chain(columns.iter().map(|column| column[place].clone())).collect::<Vec<_>>()
    };
    let mut rows = Vec::new();
    if calls.is_empty() {
        rows.push(row(&["step".to_owned()], 0));
        rows.extend((1..=*length).map(|step| row(&[step.to_string()], step)));
    } else {
        rows.push(row(&["call".to_owned(), "step".to_owned()], 0));
        for call in calls {
            let mut name = format!("{}{}", "  ".repeat(call.depth.min(DEEPEST_INDENT)), called(call));
            rows.extend(
                call.steps.clone().map(|step| row(&[std::mem::take(&mut name), (step + 1).to_string()], step + 1)),
            );
            rows.extend(call.steps.is_empty().then(|| vec![name]));
        }
    }
    let cut = if *truncated { "  … cut here; raise --limit to see the rest\n" } else { "" };
    let however = match *loop_start {
        Some(start) if start + 1 == *length => ", the last of which repeats for ever".to_owned(),
        Some(start) => format!(", of which {} to {length} repeat for ever", start + 1),
        None if is_prefix && !truncated => ", whatever follows".to_owned(),
        None => String::new(),
    };
    format!("{subject}{however}:\n{}{cut}", text::table(&rows))
}

/// A trace's columns, each with its heading first.
fn columns(trace: &Trace, all: &[Trace], is_program: bool) -> Vec<Vec<String>> {
    let column = |heading: String, cell: &dyn Fn(&Snapshot) -> String| {
        [heading].into_iter().chain(trace.steps.iter().map(cell)).collect()
    };
    let Some(first) = trace.steps.first().filter(|first| first.name.is_none()) else {
        return vec![column(trace.name.clone(), &named_state)];
    };
    let mut columns: Vec<Vec<String>> =
        is_program.then(|| column(trace.name.clone(), &statement)).into_iter().collect();
    let mut places: Vec<usize> = shown(trace, all).collect();
    let is_wide = places.len() > MOST_COLUMNS;
    let has_column = |name: &String| trace.mentioned.contains(name) || name == "process";
    let others: Vec<usize> =
        places.extract_if(.., |&mut place| is_wide && !has_column(&first.values[place].0)).collect();
    for place in places {
        columns.push(column(format!("{}[{}]", first.values[place].0, trace.name), &|step| {
            step.values[place].1.to_string()
        }));
    }
    if is_wide {
        let changes = |(before, step): (&Snapshot, &Snapshot)| {
            let changed = others.iter().filter(|&&place| before.values[place] != step.values[place]);
            changed
                .map(|&place| format!("{}={}", step.values[place].0, step.values[place].1))
                .collect::<Vec<_>>()
                .join(" ")
        };
        // Each trace begins with how it differs from the first, and that one with how it differs from the second.
        let origin = all.iter().find(|other| other.name != trace.name).and_then(|other| other.steps.first());
        let origin = origin.filter(|origin| origin.values.len() == first.values.len()).unwrap_or(first);
        let cells = [origin].into_iter().chain(&trace.steps).zip(&trace.steps).map(changes);
        columns.push([format!("changes in {}", trace.name)].into_iter().chain(cells).collect());
    }
    columns
}

/// The places of the values that the property mentions, or that are not the same in all steps of all traces.
fn shown(trace: &Trace, all: &[Trace]) -> impl Iterator<Item = usize> {
    let first = trace.steps.first().map_or(&[][..], |first| &first.values);
    let varies = move |place: usize| {
        let mut others = all.iter().flat_map(|other| &other.steps).filter_map(|step| step.values.get(place));
        others.any(|(name, value)| *name == first[place].0 && *value != first[place].1)
    };
    (0..first.len()).filter(move |&place| trace.mentioned.contains(&first[place].0) || varies(place))
}

fn named_state(step: &Snapshot) -> String {
    let mut quoted = step.clone();
    for name in quoted.name.iter_mut().chain(quoted.values.iter_mut().map(|(name, _)| name)) {
        *name = text::name(name);
    }
    quoted.summary()
}

fn statement(step: &Snapshot) -> String {
    step.statement
        .as_ref()
        .map_or("(padding)".to_owned(), |statement| format!("{}: {}", statement.line, statement.text))
}

#[derive(Serialize)]
pub struct Json<'a> {
    length: usize,
    #[serde(rename = "loop", skip_serializing_if = "Option::is_none")]
    loop_start: Option<usize>,
    traces: Runs<'a>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    calls: Vec<CallJson<'a>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    truncated: bool,
}

fn called(call: &Call) -> String {
    format!("{}{}", call.function, if call.resumes { " (goes on)" } else { "" })
}

#[derive(Serialize)]
struct CallJson<'a> {
    function: &'a str,
    depth: usize,
    first_step: usize,
    steps: usize,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    resumes: bool,
}

#[derive(Serialize)]
#[serde(untagged)]
enum StepJson<'a> {
    Named(&'a str),
    Statement { line: Option<usize>, statement: Option<&'a str>, padding: bool, values: Values<'a> },
    Values(Values<'a>),
}

#[derive(Serialize)]
#[serde(untagged)]
enum DatumJson<'a> {
    Bool(bool),
    Int(i64),
    Symbol(&'a str),
}

/// Each trace's steps, under its name.
struct Runs<'a>(&'a Traces);

struct Values<'a>(&'a [(String, Datum)]);

impl Serialize for Runs<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let step = |step| step_json(step, !self.0.calls.is_empty());
        serializer
            .collect_map(self.0.traces.iter().map(|trace| (&trace.name, Vec::from_iter(trace.steps.iter().map(step)))))
    }
}

impl Serialize for Values<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, datum)| match datum {
            &Datum::Bool(value) => (name, DatumJson::Bool(value)),
            &Datum::Int(value) => (name, DatumJson::Int(value)),
            Datum::Symbol(symbol) => (name, DatumJson::Symbol(symbol)),
        }))
    }
}

fn step_json(step: &Snapshot, is_program: bool) -> StepJson<'_> {
    let (line, statement) = step.statement.as_ref().map(|statement| (statement.line, &*statement.text)).unzip();
    match &step.name {
        Some(name) => StepJson::Named(name),
        None if is_program => {
            StepJson::Statement { line, statement, padding: line.is_none(), values: Values(&step.values) }
        }
        None => StepJson::Values(Values(&step.values)),
    }
}

pub fn json(witness: &Traces) -> Json<'_> {
    let calls = witness.calls.iter().map(|call| CallJson {
        function: &call.function,
        depth: call.depth,
        first_step: call.steps.start,
        steps: call.steps.len(),
        resumes: call.resumes,
    });
    Json {
        length: witness.length,
        loop_start: witness.loop_start,
        traces: Runs(witness),
        calls: calls.collect(),
        truncated: witness.truncated,
    }
}

/// A chain for each trace, or for a program its call tree with the steps of each call.
pub fn picture(witness: &Traces) -> Picture {
    let mut picture = Picture::default();
    let mut ancestors: Vec<NodeId> = Vec::new();
    for call in &witness.calls {
        let lines = witness.traces.iter().flat_map(|trace| {
            trace.steps[call.steps.clone()].iter().map(|step| format!("\n{} {}", trace.name, statement(step)))
        });
        let node = picture.node(Node {
            label: called(call) + &lines.collect::<String>(),
            outline: Outline::Soft,
            ..Node::default()
        });
        ancestors.truncate(call.depth + usize::from(call.resumes));
        ancestors.last().into_iter().for_each(|&parent| picture.edge(parent, node, ""));
        ancestors.truncate(call.depth);
        ancestors.push(node);
    }
    let mut ends = Vec::from_iter(ancestors.pop());
    for trace in witness.traces.iter().filter(|_| witness.calls.is_empty()) {
        let mut previous = picture.node(Node { label: trace.name.clone(), shaded: true, ..Node::default() });
        let places: Vec<usize> = if trace.steps.iter().any(|step| step.name.is_some()) {
            Vec::new()
        } else {
            shown(trace, &witness.traces).collect()
        };
        let mut nodes = Vec::new();
        for step in &trace.steps {
            let values = places.iter().map(|&place| format!("{} = {}", step.values[place].0, step.values[place].1));
            let label = if step.name.is_some() { step.summary() } else { values.collect::<Vec<_>>().join("\n") };
            let node = picture.node(Node { label, outline: Outline::Soft, ..Node::default() });
            picture.edge(std::mem::replace(&mut previous, node), node, "");
            nodes.push(node);
        }
        witness.loop_start.into_iter().for_each(|start| picture.edge(previous, nodes[start], "repeat"));
        ends.push(previous);
    }
    if witness.traces.is_empty() {
        let label = text::count(witness.length, "step", "steps");
        ends.push(picture.node(Node { label, outline: Outline::Soft, ..Node::default() }));
    }
    if witness.truncated {
        let cut = picture.node(Node { label: "… cut here".to_owned(), outline: Outline::Soft, ..Node::default() });
        ends.into_iter().for_each(|end| picture.edge(end, cut, ""));
    }
    picture
}
