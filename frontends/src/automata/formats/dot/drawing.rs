//! What a graph shows: its states, the arrows that mark initial ones, and the letters on the other arrows.

use u2_ir::{Budget, IndexVec, index_type};

use super::graph::{Edge, Graph, Key, Node, NodeId, Values};
use super::labels::{self, Writer};
use super::syntax::Id;
use crate::Failure;
use crate::automata::formats::slips::missing_start;
use crate::text::{InputError, Source, Span};

index_type! {
    /// A node that is a state.
    pub CircleId
}

pub struct Circle<'f> {
    pub id: &'f str,
    pub label: String,
    pub span: Span,
    pub is_double: bool,
}

/// One letter of an edge.
pub struct Arrow {
    pub from: CircleId,
    pub to: CircleId,
    /// `None` for a silent step.
    pub letter: Option<String>,
    pub span: Span,
}

pub struct Drawing<'f> {
    pub writer: Writer,
    /// The graph's own attributes, and where it begins.
    pub values: Values<'f>,
    pub keyword: Span,
    pub circles: IndexVec<CircleId, Circle<'f>>,
    pub initial: Vec<CircleId>,
    pub arrows: Vec<Arrow>,
}

impl<'f> Drawing<'f> {
    pub fn new(source: &Source, graph: &Graph<'f>, keyword: Span, budget: &Budget) -> Result<Self, Failure> {
        let is_marker = markers(graph);
        let nodes = |markers: bool| {
            graph.nodes.iter().zip(is_marker.iter()).filter(move |(_, is)| **is == markers).map(|(node, _)| node)
        };
        if let Some(spot) = nodes(true).find(|node| node.id.text == "I" && node.values.is_invisible()) {
            let error = source.error(spot.id.span.clone(), "this is how Spot draws an automaton over formulas");
            return Err(error
                .note("have Spot write HOA; or, if the labels are plain letters, rename this node")
                .into());
        }
        let writer = if nodes(false).next().is_some() && nodes(false).all(is_own) {
            Writer::Own
        } else if nodes(true).any(|node| node.id.text.starts_with("__start")) {
            Writer::Learner
        } else {
            Writer::Anyone
        };

        let mut circles = IndexVec::default();
        let circle_of: IndexVec<NodeId, Option<CircleId>> =
            graph.nodes.enumerated().map(|(id, node)| (!is_marker[id]).then(|| circles.push(circle(node)))).collect();
        let (mut initial, mut arrows) = (Vec::new(), Vec::new());
        for edge in visible_edges(graph) {
            budget.check()?;
            let to = circle_of[edge.to].expect("no arrow leads to a marker");
            let Some(from) = circle_of[edge.from] else {
                initial.push(to);
                continue;
            };
            let (letters, span) = letters(source, edge, writer)?;
            arrows.extend(letters.into_iter().map(|letter| Arrow { from, to, letter, span: span.clone() }));
        }
        if initial.is_empty() && writer != Writer::Own {
            let advice = "an arrow marks one: `start [shape=point]; start -> q0;`";
            return Err(missing_start(source, keyword, advice).into());
        }
        Ok(Self { writer, values: graph.values, keyword, circles, initial, arrows })
    }
}

fn visible_edges<'g, 'f>(graph: &'g Graph<'f>) -> impl Iterator<Item = &'g Edge<'f>> {
    graph.edges.iter().filter(|edge| !edge.values.is_invisible())
}

/// The nodes that only point at initial states. Their arrows say nothing, or, if there is no such node, "start".
fn markers(graph: &Graph<'_>) -> IndexVec<NodeId, bool> {
    let with_arrows = |is_allowed: fn(&str) -> bool| {
        let mut is_marker: IndexVec<NodeId, bool> = graph.nodes.iter().map(looks_like_marker).collect();
        for edge in visible_edges(graph) {
            is_marker[edge.from] &=
                edge.values.get(Key::Letters).is_none() && label(edge).is_none_or(|label| is_allowed(&label.text));
            is_marker[edge.to] = false;
        }
        is_marker
    };
    let silent = with_arrows(|_| false);
    if visible_edges(graph).any(|edge| silent[edge.from]) { silent } else { with_arrows(is_start_word) }
}

fn is_start_word(text: &str) -> bool {
    ["start", "init", "initial"].iter().any(|word| text.trim().eq_ignore_ascii_case(word))
}

fn looks_like_marker(node: &Node<'_>) -> bool {
    let is_blank = node.values.get(Key::Label).unwrap_or(node.id).text.trim().is_empty();
    let has_no_outline = matches!(node.values.text(Key::Shape), "point" | "none" | "plain" | "plaintext");
    let is_named_so = node.id.text.starts_with("__start") || is_start_word(&node.id.text);
    (is_blank || has_no_outline || is_named_so || node.values.is_invisible()) && !is_double(node)
}

fn is_double(node: &Node<'_>) -> bool {
    match node.values.text(Key::Peripheries).parse::<u32>() {
        Ok(outlines) => outlines >= 2,
        Err(_) => matches!(node.values.text(Key::Shape), "doublecircle" | "doubleoctagon"),
    }
}

fn is_own(node: &Node<'_>) -> bool {
    let is_numbered = node.id.text.strip_prefix('n').is_some_and(|number| number.parse::<u32>().is_ok());
    is_numbered && node.values.get(Key::Peripheries).is_some() && node.values.text(Key::Style).ends_with("filled")
}

fn circle<'f>(node: &Node<'f>) -> Circle<'f> {
    let (id, label) = (&*node.id.text, node.values.get(Key::Label));
    let span = label.unwrap_or(node.id).span.clone();
    Circle {
        id,
        label: label.map_or(id.to_owned(), |label| labels::shown(label, id)),
        span,
        is_double: is_double(node),
    }
}

fn label<'f>(edge: &Edge<'f>) -> Option<&'f Id<'f>> {
    [Key::Label, Key::OuterLabel]
        .into_iter()
        .find_map(|key| edge.values.get(key).filter(|label| !label.text.is_empty()))
}

/// The letters of an edge between states, and where they stand.
fn letters(source: &Source, edge: &Edge<'_>, writer: Writer) -> Result<(Vec<Option<String>>, Span), InputError> {
    if let Some(exact) = edge.values.get(Key::Letters) {
        let letter = |letter| (letter != "ε").then(|| labels::without_entities(letter));
        return Ok((exact.text.split(',').map(letter).collect(), exact.span.clone()));
    }
    let (text, span) =
        label(edge).map_or((String::new(), edge.span.clone()), |label| (labels::shown(label, ""), label.span.clone()));
    let letters = labels::letters(&text, writer);
    if letters.is_empty() {
        let error = source.error(span, "this edge has no label, so it is no transition");
        return Err(error.note("give it a letter, or `ε` for a silent step"));
    }
    Ok((letters.into_iter().map(|letter| (letter != "ε").then(|| letter.to_owned())).collect(), span))
}
