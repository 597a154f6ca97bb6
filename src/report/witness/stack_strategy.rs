//! Eve's strategy in a stack game as text, as JSON and as a picture.
//!
//! A row shows a configuration and the step that led to it. Adam's alternatives are indented under
//! his configuration, and one that was shown before is referred to by its number.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use u2_frontends::games::{StackStrategy, StrategyNode};
use u2_frontends::picture::{Node, Picture};
use u2_ir::Player;

use crate::report::text::{CUT_NOTE, name, table};

/// Text and pictures show this many symbols of a stack. JSON has all.
const SHOWN_SYMBOLS: usize = 12;
/// Deeper branches are not indented further, and say where they come from.
const DEEPEST_INDENT: usize = 16;

/// Whose words the columns use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Columns {
    /// Stacks from 0, and two players.
    Game,
    /// Threads from 1, as in CUBA. The run is shown as a schedule.
    Threads,
}

/// How Eve wins a stack game: a graph of configurations without a cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Configurations {
    /// Node 0 is the start, and the nodes come in the order of a depth-first walk.
    pub nodes: Vec<Configuration>,
    /// Whether the list stopped at its limit, so that some nodes are [cut](Configuration::cut).
    pub truncated: bool,
    stack_count: usize,
    columns: Columns,
    has_labels: bool,
    is_run: bool,
}

/// A configuration, with the one move that Eve makes there or all that Adam has.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Configuration {
    /// The state.
    pub state: Arc<str>,
    /// Whose state it is.
    pub owner: Player,
    /// The context switches made so far.
    pub switches: usize,
    /// The stack in use, counted from 0.
    pub active: usize,
    /// Each stack, from the top down to `$`.
    pub stacks: Vec<Vec<Arc<str>>>,
    /// None at a goal.
    pub steps: Vec<RuleStep>,
    /// Whether steps are missing because of the limit.
    pub cut: bool,
}

/// One move in a stack game.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleStep {
    /// The line of its rule. The switches of a CUBA system have none.
    pub line: Option<usize>,
    /// The label of its rule.
    pub label: Option<Arc<str>>,
    /// Whether it switches to another stack.
    pub switches: bool,
    /// The node that it leads to.
    pub next: usize,
}

#[derive(Serialize)]
struct Json<'a> {
    strategy: Vec<NodeJson<'a>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    truncated: bool,
}

#[derive(Serialize)]
struct NodeJson<'a> {
    state: &'a str,
    switches: usize,
    active: usize,
    stacks: &'a [Vec<Arc<str>>],
    next: Vec<usize>,
    lines: Vec<Option<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    labels: Option<Vec<Option<&'a str>>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    cut: bool,
}

impl Serialize for Configurations {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let strategy = self.nodes.iter().map(|node| NodeJson {
            state: &node.state,
            switches: node.switches,
            active: node.active,
            stacks: &node.stacks,
            next: node.steps.iter().map(|step| step.next).collect(),
            lines: node.steps.iter().map(|step| step.line).collect(),
            labels: self.has_labels.then(|| node.steps.iter().map(|step| step.label.as_deref()).collect()),
            cut: node.cut,
        });
        Json { strategy: strategy.collect(), truncated: self.truncated }.serialize(serializer)
    }
}

/// A row that is still to be written.
struct Pending<'a> {
    /// The node before, and the step from it. `None` for the start.
    origin: Option<(usize, &'a RuleStep)>,
    /// How many of Adam's real choices lie before it.
    depth: usize,
}

impl Configurations {
    pub(crate) fn new<'g>(strategy: &StackStrategy<'g>, columns: Columns) -> Self {
        // Deep stacks repeat few names many times.
        let mut names = HashMap::<&str, Arc<str>>::new();
        let mut shared = |name: &'g str| Arc::clone(names.entry(name).or_insert_with(|| name.into()));
        let node = |node: &StrategyNode<'g>| Configuration {
            state: shared(node.state),
            owner: node.owner,
            switches: node.switches,
            active: node.active,
            stacks: (0..strategy.stack_count)
                .map(|stack| strategy.stack(node, stack).map(&mut shared).collect())
                .collect(),
            steps: Vec::from_iter(node.steps.iter().map(|step| RuleStep {
                line: step.line,
                label: step.label.map(&mut shared),
                switches: step.switches,
                next: step.next,
            })),
            cut: node.cut,
        };
        Self {
            nodes: strategy.nodes.iter().map(node).collect(),
            truncated: strategy.truncated,
            stack_count: strategy.stack_count,
            columns,
            has_labels: strategy.nodes.iter().flat_map(|node| &node.steps).any(|step| step.label.is_some()),
            is_run: strategy.is_run(),
        }
    }

    pub(super) fn text(&self) -> String {
        let rows = if self.columns == Columns::Threads { self.schedule() } else { self.tree() };
        table(&rows) + if self.truncated { CUT_NOTE } else { "" }
    }

    /// A step shows the stack of the thread that runs, in that thread's column. The first and last rows show all.
    fn schedule(&self) -> Vec<Vec<String>> {
        let threads = (1..=self.stack_count).map(|thread| format!("thread {thread}"));
        let mut rows = vec![["step", "rule", "state"].map(str::to_owned).into_iter().chain(threads).collect()];
        let mut row = |step: String, rule: String, node: &Configuration, shows_all: bool| {
            let cell = |(stack, text)| if shows_all || stack == node.active { text } else { "|".to_owned() };
            rows.push(
                [step, rule, name(&node.state)].into_iter().chain(self.stacks(node).enumerate().map(cell)).collect(),
            );
        };
        let mut node = &self.nodes[0];
        row("0".to_owned(), "start".to_owned(), node, true);
        while let Some(step) = node.steps.first() {
            node = &self.nodes[step.next];
            let rule = if step.switches { format!("switch to {}", node.active + 1) } else { rule(step) };
            row(step.next.to_string(), rule, node, false);
        }
        row(String::new(), if node.cut { "(cut)" } else { "target" }.to_owned(), node, true);
        rows
    }

    fn tree(&self) -> Vec<Vec<String>> {
        let nodes = &self.nodes;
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
        rows
    }

    fn header(&self) -> Vec<String> {
        let stack = |number| if self.stack_count > 1 { format!("stack {number}") } else { "stack".to_owned() };
        let first = if self.is_run { "step" } else { "position" };
        let titles = [
            Some(first),
            (!self.is_run).then_some("by"),
            (self.stack_count > 1).then_some("on stack"),
            Some("rule"),
            self.has_labels.then_some("label"),
            Some("state"),
        ];
        titles.into_iter().flatten().map(str::to_owned).chain((0..self.stack_count).map(stack)).collect()
    }

    fn row(&self, row: &Pending<'_>, number: usize, is_new: bool) -> Vec<String> {
        let nodes = &self.nodes;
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
        if self.stack_count > 1 {
            cells.push(node.active.to_string());
        }
        let step = row.origin.map(|(_, step)| step);
        cells.push(step.map_or_else(|| "start".to_owned(), rule));
        if self.has_labels {
            cells.push(step.and_then(|step| step.label.as_deref()).map_or_else(String::new, name));
        }
        cells.push(name(&node.state));
        cells.extend(self.stacks(node));
        if is_new && node.cut {
            cells.push("(cut)".to_owned());
        } else if node.steps.is_empty() && !node.cut && !self.is_run {
            cells.push("goal".to_owned());
        }
        cells
    }

    fn stacks(&self, node: &Configuration) -> impl Iterator<Item = String> {
        (0..self.stack_count).map(move |stack| {
            let symbols = &node.stacks[stack];
            let hidden = symbols.len().saturating_sub(SHOWN_SYMBOLS);
            let more = (hidden > 0).then(|| format!("({hidden} more)"));
            symbols.iter().take(SHOWN_SYMBOLS).map(|symbol| name(symbol)).chain(more).collect::<Vec<_>>().join(" ")
        })
    }

    pub(super) fn picture(&self) -> Picture {
        let mut picture = Picture::default();
        let draw = |(number, node): (usize, &Configuration)| {
            let marks_active = self.stack_count > 1;
            let mark = |(stack, text)| if marks_active && stack == node.active { format!("> {text}") } else { text };
            let mut lines: Vec<_> =
                [name(&node.state)].into_iter().chain(self.stacks(node).enumerate().map(mark)).collect();
            if node.cut {
                lines.push("(cut)".to_owned());
            }
            let accepting = node.steps.is_empty() && !node.cut;
            picture.node(Node {
                label: lines.join("\n"),
                outline: node.owner.into(),
                initial: number == 0,
                accepting,
                shaded: node.cut,
            })
        };
        let ids: Vec<_> = self.nodes.iter().enumerate().map(draw).collect();
        for (node, &from) in self.nodes.iter().zip(&ids) {
            for step in &node.steps {
                picture.edge(
                    from,
                    ids[step.next],
                    step.label.as_ref().map_or_else(|| rule(step), |label| format!("{}: {label}", rule(step))),
                );
            }
        }
        picture
    }
}

fn rule(step: &RuleStep) -> String {
    match step.line {
        Some(line) if step.switches => format!("line {line}, switch"),
        Some(line) => format!("line {line}"),
        None => "switch".to_owned(),
    }
}
