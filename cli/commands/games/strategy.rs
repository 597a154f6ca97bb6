//! Eve's strategy in a stack game as text, as JSON and as a picture.
//!
//! A row shows a configuration and the step that led to it. Adam's alternatives are indented under
//! his configuration, and one that was shown before is referred to by its number.

use serde_json::{Value, json};
use u2_frontends::games::{StackStrategy, Step, StrategyNode};
use u2_frontends::picture::{Node, Picture};

use super::CUT_NOTE;
use crate::arguments::Common;
use crate::render::{name, table};
use crate::report::Report;

/// Text and pictures show this many symbols of a stack. JSON has all.
const SHOWN_SYMBOLS: usize = 12;
/// Deeper branches are not indented further, and say where they come from.
const DEEPEST_INDENT: usize = 16;

/// Whose words the columns use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Columns {
    /// Stacks 0 and 1, and two players.
    Game,
    /// Threads 1 and 2, as in CUBA.
    Threads,
}

pub fn show(strategy: &StackStrategy<'_>, columns: Columns, flags: &Common, report: &mut Report) {
    let has_labels = strategy.nodes.iter().flat_map(|node| &node.steps).any(|step| step.label.is_some());
    let view = View { strategy, columns, has_labels, is_run: strategy.is_run() };
    if flags.json {
        report.witness = view.json();
    } else {
        report.details += &view.text();
    }
    report.picture = flags.draw.is_some().then(|| view.picture());
}

struct View<'v, 'g> {
    strategy: &'v StackStrategy<'g>,
    columns: Columns,
    has_labels: bool,
    is_run: bool,
}

/// A row that is still to be written.
struct Pending<'v, 'g> {
    /// The node before, and the step from it. `None` for the start.
    origin: Option<(usize, &'v Step<'g>)>,
    /// How many of Adam's real choices lie before it.
    depth: usize,
}

impl View<'_, '_> {
    fn json(&self) -> Value {
        let strategy = self.strategy;
        let node = |node: &StrategyNode<'_>| {
            let stacks: Value =
                (0..strategy.stack_count).map(|stack| strategy.stack(node, stack).collect::<Value>()).collect();
            let mut object = json!({"state": node.state, "switches": node.switches, "active": node.active});
            object["stacks"] = stacks;
            object["next"] = node.steps.iter().map(|step| step.next).collect();
            object["lines"] = node.steps.iter().map(|step| step.line).collect();
            if self.has_labels {
                object["labels"] = node.steps.iter().map(|step| step.label).collect();
            }
            if node.cut {
                object["cut"] = true.into();
            }
            object
        };
        let mut witness = json!({});
        witness["strategy"] = strategy.nodes.iter().map(node).collect();
        if strategy.truncated {
            witness["truncated"] = true.into();
        }
        witness
    }

    fn text(&self) -> String {
        let nodes = &self.strategy.nodes;
        let (mut rows, mut pending) = (vec![self.header()], vec![Pending { origin: None, depth: 0 }]);
        let mut shown = vec![false; nodes.len()];
        while let Some(row) = pending.pop() {
            let number = row.origin.map_or(0, |(_, step)| step.next);
            let is_new = !std::mem::replace(&mut shown[number], true);
            rows.push(self.row(&row, number, is_new));
            let steps = if is_new { &nodes[number].steps[..] } else { &[] };
            let depth = row.depth + usize::from(steps.len() > 1);
            pending.extend(steps.iter().rev().map(|step| Pending { origin: Some((number, step)), depth }));
        }
        table(&rows) + if self.strategy.truncated { CUT_NOTE } else { "" }
    }

    fn header(&self) -> Vec<String> {
        let (active, stacks): (_, &[&str]) = match (self.strategy.stack_count, self.columns) {
            (1, _) => (None, &["stack"]),
            (_, Columns::Game) => (Some("on stack"), &["stack 0", "stack 1"]),
            (_, Columns::Threads) => (Some("thread"), &["stack 1", "stack 2"]),
        };
        let first = if self.is_run { "step" } else { "position" };
        let titles = [
            Some(first),
            (!self.is_run).then_some("by"),
            active,
            Some("rule"),
            self.has_labels.then_some("label"),
            Some("state"),
        ];
        titles.into_iter().flatten().chain(stacks.iter().copied()).map(str::to_owned).collect()
    }

    fn row(&self, row: &Pending<'_, '_>, number: usize, is_new: bool) -> Vec<String> {
        let nodes = &self.strategy.nodes;
        let (node, before) = (&nodes[number], row.origin.map(|(before, _)| &nodes[before]));
        let branches = before.is_some_and(|before| before.steps.len() > 1);
        let mut position = "  ".repeat(row.depth.min(DEEPEST_INDENT) - usize::from(branches));
        position += if branches { "- " } else { "" };
        position += &if is_new { number.to_string() } else { format!("as {number}") };
        if let Some((before, _)) = row.origin.filter(|_| branches && row.depth >= DEEPEST_INDENT) {
            position += &format!(" from {before}");
        }

        let mut cells = vec![position];
        if !self.is_run {
            cells.push(before.map_or_else(String::new, |before| before.owner.to_string()));
        }
        if self.strategy.stack_count > 1 {
            cells.push((node.active + usize::from(self.columns == Columns::Threads)).to_string());
        }
        let step = row.origin.map(|(_, step)| step);
        cells.push(step.map_or_else(|| "start".to_owned(), rule));
        if self.has_labels {
            cells.push(step.and_then(|step| step.label).map_or_else(String::new, name));
        }
        cells.push(name(node.state));
        cells.extend(self.stacks(node));
        if is_new && node.cut {
            cells.push("(cut)".to_owned());
        } else if node.steps.is_empty() && !node.cut && !self.is_run {
            cells.push("goal".to_owned());
        }
        cells
    }

    fn stacks(&self, node: &StrategyNode<'_>) -> impl Iterator<Item = String> {
        (0..self.strategy.stack_count).map(move |stack| {
            let symbols = self.strategy.stack(node, stack);
            let hidden = symbols.len().saturating_sub(SHOWN_SYMBOLS);
            let more = (hidden > 0).then(|| format!("({hidden} more)"));
            symbols.take(SHOWN_SYMBOLS).map(name).chain(more).collect::<Vec<_>>().join(" ")
        })
    }

    fn picture(&self) -> Picture {
        let mut picture = Picture::default();
        let draw = |(number, node): (usize, &StrategyNode<'_>)| {
            let marks_active = self.strategy.stack_count > 1;
            let mark = |(stack, text)| if marks_active && stack == node.active { format!("> {text}") } else { text };
            let lines: Vec<_> = [name(node.state)].into_iter().chain(self.stacks(node).enumerate().map(mark)).collect();
            let accepting = node.steps.is_empty() && !node.cut;
            picture.node(Node {
                label: lines.join("\n"),
                outline: node.owner.into(),
                initial: number == 0,
                accepting,
                shaded: node.cut,
            })
        };
        let ids: Vec<_> = self.strategy.nodes.iter().enumerate().map(draw).collect();
        for (node, &from) in self.strategy.nodes.iter().zip(&ids) {
            for step in &node.steps {
                picture.edge(
                    from,
                    ids[step.next],
                    step.label.map_or_else(|| rule(step), |label| format!("{}: {label}", rule(step))),
                );
            }
        }
        picture
    }
}

fn rule(step: &Step<'_>) -> String {
    match step.line {
        Some(line) if step.switches => format!("line {line}, switch"),
        Some(line) => format!("line {line}"),
        None => "switch".to_owned(),
    }
}
