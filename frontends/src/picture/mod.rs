//! Pictures of models and witnesses: a labelled graph, written as DOT or SVG.

mod dot;
#[cfg(unix)]
mod graphviz;
mod layers;
mod sketch;
mod svg;

use std::path::Path;

use serde::{Deserialize, Serialize};
use u2_ir::{Budget, IndexVec, Player, index_type};

use crate::text::InputError;
pub(crate) use dot::with_entities;

index_type! {
    /// A node of a [`Picture`].
    pub NodeId
}

/// A labelled graph. Labels are plain text and may have several lines.
#[derive(Clone, Debug, Default)]
pub struct Picture {
    /// Whether the graph grows to the right, as automata do, and not downwards, as trees do.
    pub sideways: bool,
    /// Attributes of the graph that only u2 reads, such as `alphabet=bits`.
    pub(crate) attributes: Vec<String>,
    nodes: IndexVec<NodeId, Node>,
    edges: indexmap::IndexMap<(NodeId, NodeId), Vec<String>>,
    /// The attribute `letters` of some edges.
    exact: rustc_hash::FxHashMap<(NodeId, NodeId), String>,
}

/// One node of a picture.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Node {
    pub label: String,
    pub outline: Outline,
    /// Has an arrow from nowhere.
    pub initial: bool,
    /// Has a double outline: a final state or a goal.
    pub accepting: bool,
    /// Filled in grey.
    pub shaded: bool,
}

/// The shape of a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Outline {
    /// A state, or a position of Eve's.
    #[default]
    Round,
    /// A position of Adam's.
    Square,
    /// A box with round corners: a position that nobody owns, or a step of a trace.
    Soft,
}

impl From<Player> for Outline {
    fn from(owner: Player) -> Self {
        match owner {
            Player::Eve => Self::Round,
            Player::Adam => Self::Square,
        }
    }
}

impl Picture {
    /// An empty picture that grows to the right.
    pub fn sideways() -> Self {
        Self { sideways: true, ..Self::default() }
    }

    pub fn node(&mut self, node: Node) -> NodeId {
        self.nodes.push(node)
    }

    /// Adds an edge. Parallel edges become one, with all their labels.
    pub fn edge(&mut self, from: NodeId, to: NodeId, label: impl Into<String>) {
        let labels = self.edges.entry((from, to)).or_default();
        let label = label.into();
        if !label.is_empty() && labels.last() != Some(&label) {
            labels.push(label);
        }
    }

    /// Adds parallel edges, and returns the labels that they show.
    pub(crate) fn edge_with<'l>(
        &mut self,
        from: NodeId,
        to: NodeId,
        labels: impl Iterator<Item = &'l str>,
    ) -> &[String] {
        labels.for_each(|label| self.edge(from, to, label));
        self.edges.entry((from, to)).or_default()
    }

    /// Gives an edge the attribute `letters`, which must need no escape in DOT.
    pub(crate) fn spell_out(&mut self, from: NodeId, to: NodeId, letters: String) {
        self.exact.insert((from, to), letters);
    }
}

/// The kinds of picture file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PictureFormat {
    /// Graphviz's language.
    Dot,
    /// An image, laid out by Graphviz where that is installed.
    Svg,
}

impl PictureFormat {
    /// The format that a file's name asks for. Standard output gets DOT.
    pub fn of(path: &Path) -> Result<Self, InputError> {
        let name = path.display().to_string();
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "svg" => Ok(Self::Svg),
            Some(extension) if extension == "dot" || extension == "gv" => Ok(Self::Dot),
            _ if name == "-" => Ok(Self::Dot),
            _ => Err(InputError::in_file(&name, format!("cannot tell the picture format of `{name}`"))
                .note("end the name in `.svg` or `.dot`")),
        }
    }
}

impl Picture {
    /// The contents of the picture's file. An SVG takes a few seconds at most; `budget` ends the wait for Graphviz.
    pub fn render(&self, format: PictureFormat, budget: &Budget) -> Result<String, InputError> {
        if format == PictureFormat::Dot {
            return Ok(dot::render(self));
        }
        self.check_size()?;
        #[cfg(unix)]
        if let Some(image) = graphviz::render(dot::render(self), budget) {
            return Ok(image);
        }
        svg::render(self)
    }

    fn check_size(&self) -> Result<(), InputError> {
        let parts = self.parts();
        if parts > MOST_PARTS {
            return Err(no_svg(format!(
                "the picture has {parts} nodes and edges, past the limit of {MOST_PARTS} for SVG"
            )));
        }
        Ok(())
    }

    fn parts(&self) -> usize {
        self.nodes.len() + self.edges.len()
    }
}

/// Nobody can read a picture with more nodes and edges.
const MOST_PARTS: usize = 1200;

fn no_svg(reason: impl Into<String>) -> InputError {
    InputError::new(reason)
        .note("DOT has no limit: write a `.dot` file, and lay it out with Graphviz's `dot` or `sfdp`")
}

/// The most bytes in a line with several labels.
pub(crate) const SHORT_LABEL: usize = 24;

/// The labels of parallel edges: on one line if they are short, else one below the other.
pub(crate) fn edge_label(labels: &[String]) -> String {
    let one_line = labels.join(", ");
    if one_line.len() <= SHORT_LABEL {
        one_line
    } else if labels.iter().all(|label| label.len() <= SHORT_LABEL / 6) {
        labels.chunks(6).map(|chunk| chunk.join(", ")).collect::<Vec<_>>().join(",\n")
    } else {
        labels.join("\n")
    }
}

/// XML has no way to write most control characters, so they are spelled out.
pub(crate) fn printable(label: &str) -> String {
    let unwritable = |c: char| crate::text::is_active(c) && c != '\n' || matches!(c, '\u{fffe}' | '\u{ffff}');
    label.chars().map(|c| if unwritable(c) { c.escape_unicode().to_string() } else { c.to_string() }).collect()
}
