//! What a graph shows: its states, the arrows that mark initial ones, and the letters on the other arrows.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use u2_ir::{Budget, IndexVec, index_type};

use super::graph::{Edge, Graph, Key, Node, NodeId, Values};
use super::syntax::Id;
use super::writer::{Writer, is_learners_marker, is_own};
use super::{labels, learned};
use crate::Failure;
use crate::automata::formats::slips::missing_start;
use crate::text::{Allowance, InputError, Names, Source, Span};

index_type! {
    /// A node that is a state.
    pub CircleId
}
index_type! {
    pub Letter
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
    pub letter: Option<Letter>,
}

pub struct Drawing<'f> {
    pub writer: Writer,
    /// The graph's own attributes, and where it begins.
    pub values: Values<'f>,
    pub keyword: Span,
    pub circles: IndexVec<CircleId, Circle<'f>>,
    pub initial: Vec<CircleId>,
    pub arrows: Vec<Arrow>,
    pub letters: Names<Letter>,
    /// Where each letter first stands, and the first silent step.
    pub spans: IndexVec<Letter, Span>,
    pub first_silent: Option<Span>,
    /// About the first label that its writer would read otherwise.
    pub doubt: Option<InputError>,
}

/// The attribute that gives an edge's letters.
#[derive(Clone, Copy)]
enum Caption<'f> {
    Exact(&'f Id<'f>),
    Label(&'f Id<'f>),
}

/// Many edges may share a caption, so each is read once. Its place in the file identifies it.
type Captions<T> = IndexMap<Span, T, FxBuildHasher>;

impl<'f> Drawing<'f> {
    pub fn new(
        source: &Source,
        graph: &Graph<'f>,
        keyword: Span,
        allowance: &mut Allowance<'_>,
        budget: &Budget,
    ) -> Result<Self, Failure> {
        let is_marker = markers(graph);
        let steps = || graph.visible_edges().filter(|edge| !is_marker[edge.from]);
        let captions: Captions<Caption<'f>> =
            steps().filter_map(|edge| Caption::of(graph, edge)).map(|caption| (caption.span(), caption)).collect();
        let labels = Vec::from_iter(captions.values().filter_map(Caption::label));
        let nodes = |markers| {
            Vec::from_iter(graph.nodes.ids().filter(|&id| is_marker[id] == markers).map(|id| &graph.nodes[id]))
        };
        let mut drawing = Self {
            writer: Writer::of(source, graph, [&nodes(true), &nodes(false)], &labels)?,
            values: graph.values,
            keyword,
            circles: IndexVec::default(),
            initial: Vec::new(),
            arrows: Vec::new(),
            letters: Names::default(),
            spans: IndexVec::default(),
            first_silent: None,
            doubt: None,
        };
        let mut circle_of: IndexVec<NodeId, Option<CircleId>> = vec![None; graph.nodes.len()].into();
        for (id, node) in graph.nodes.enumerated().filter(|&(id, _)| !is_marker[id]) {
            circle_of[id] = Some(drawing.circles.push(circle(node, drawing.writer, allowance)?));
        }
        let letters = drawing.read_captions(source, &captions, allowance, budget)?;
        let letters_of = |edge: &Edge| {
            let span = Caption::of(graph, edge).map_or(graph.styles[edge.style].span.clone(), |caption| caption.span());
            (letters.get(&span).map_or(&[][..], Vec::as_slice), span)
        };
        for (letters, span) in steps().map(letters_of) {
            let Some(further) = letters.len().checked_sub(1) else {
                let error = source.error(span, "this edge has no label, so it is no transition");
                return Err(error.note("give it a letter, or `ε` for a silent step").into());
            };
            allowance.take(further, &span)?;
        }
        for edge in graph.visible_edges() {
            budget.check()?;
            let to = circle_of[edge.to].expect("no arrow leads to a marker");
            match circle_of[edge.from] {
                Some(from) => {
                    drawing.arrows.extend(letters_of(edge).0.iter().map(|&letter| Arrow { from, to, letter }))
                }
                None => drawing.initial.push(to),
            }
        }
        if drawing.initial.is_empty() && drawing.writer != Writer::Own {
            let advice = "an arrow marks one: `start [shape=point]; start -> q0;`";
            return Err(missing_start(source, drawing.keyword, advice).into());
        }
        Ok(drawing)
    }

    pub fn has_double_circle(&self) -> bool {
        self.circles.iter().any(|circle| circle.is_double)
    }

    fn read_captions(
        &mut self,
        source: &Source,
        captions: &Captions<Caption<'_>>,
        allowance: &mut Allowance<'_>,
        budget: &Budget,
    ) -> Result<Captions<Vec<Option<Letter>>>, Failure> {
        let labels = Vec::from_iter(captions.values().filter_map(Caption::label));
        let (is_stacked, silent) = (self.stacks_outputs(&labels), silent_letters(&labels, self.writer));
        let mut read = Captions::default();
        for (span, &caption) in captions {
            budget.check()?;
            let mut letters = Vec::new();
            match caption {
                Caption::Exact(exact) => {
                    for entry in exact.text.split(',') {
                        letters.push(self.letter(&labels::without_entities(entry), entry == "ε", span));
                    }
                }
                Caption::Label(label) if is_stacked && let Some(rows) = learned::rows(label) => {
                    for step in learned::steps(&rows) {
                        allowance.take_name(step.len(), span)?;
                        letters.push(self.letter(&step, false, span));
                    }
                }
                Caption::Label(label) => {
                    for name in self.names_in(source, label) {
                        letters.push(self.letter(&name, silent.contains(&&*name), span));
                    }
                }
            }
            read.insert(span.clone(), letters);
        }
        Ok(read)
    }

    /// Whether this is a Mealy machine whose labels have the inputs in one row and the output in the next.
    fn stacks_outputs(&self, labels: &[&Id<'_>]) -> bool {
        let rows = || labels.iter().map(|label| learned::rows(label));
        !self.has_double_circle()
            && rows().flatten().flatten().any(|row| !row.contains('/'))
            && (self.writer.is_learner() || rows().all(|rows| rows.is_some()))
    }

    fn names_in(&mut self, source: &Source, label: &Id<'_>) -> Vec<String> {
        match self.writer {
            Writer::Brics => vec![label.text.to_string()],
            Writer::Ltlf => vec![labels::shown(label, "")],
            writer if writer.is_learner() && !label.is_html => {
                let (names, doubt) = learned::letters(source, label, writer);
                self.doubt = self.doubt.take().or(doubt);
                names
            }
            writer => labels::letters(&labels::shown(label, ""), writer).into_iter().map(str::to_owned).collect(),
        }
    }

    fn letter(&mut self, name: &str, is_silent: bool, span: &Span) -> Option<Letter> {
        if is_silent {
            self.first_silent.get_or_insert_with(|| span.clone());
            return None;
        }
        let letter = self.letters.intern(name);
        self.spans.grow_to(letter, || span.clone());
        Some(letter)
    }
}

impl<'f> Caption<'f> {
    fn of(graph: &Graph<'f>, edge: &Edge) -> Option<Self> {
        let values = &graph.styles[edge.style].values;
        let mut labels = [Key::Label, Key::OuterLabel].into_iter().filter_map(|key| values.get(key));
        values
            .get(Key::Letters)
            .map(Self::Exact)
            .or_else(|| labels.find(|label| !label.text.is_empty()).map(Self::Label))
    }

    fn label(&self) -> Option<&'f Id<'f>> {
        if let Self::Label(label) = self { Some(label) } else { None }
    }

    fn span(&self) -> Span {
        let (Self::Exact(id) | Self::Label(id)) = self;
        id.span.clone()
    }
}

/// The labels of a silent step. pyformlang draws the phonetic `ɛ`, which among other phonetic letters is one of them.
fn silent_letters(labels: &[&Id<'_>], writer: Writer) -> &'static [&'static str] {
    let is_phonetic = |character| matches!(character, 'ɐ'..='ʯ') && character != 'ɛ';
    match writer {
        Writer::Brics => &[],
        Writer::Own => &["ε"],
        _ if labels.iter().any(|label| label.text.contains(is_phonetic)) => &["ε"],
        _ => &["ε", "ɛ", "ϵ", "𝜀", "𝜖"],
    }
}

/// The nodes that only point at initial states. Their arrows say nothing. If there is no such node, they may say
/// "start", or anything if the node is a learning tool's.
fn markers(graph: &Graph<'_>) -> IndexVec<NodeId, bool> {
    let with_arrows = |is_allowed: fn(&Node<'_>, &str) -> bool| {
        let mut is_marker: IndexVec<NodeId, bool> = graph.nodes.iter().map(looks_like_marker).collect();
        for edge in graph.visible_edges() {
            is_marker[edge.from] &= match Caption::of(graph, edge) {
                Some(Caption::Exact(_)) => false,
                Some(Caption::Label(label)) => is_allowed(&graph.nodes[edge.from], &label.text),
                None => true,
            };
            is_marker[edge.to] = false;
        }
        is_marker
    };
    let silent = with_arrows(|_, _| false);
    if graph.visible_edges().any(|edge| silent[edge.from]) {
        return silent;
    }
    with_arrows(|node, label| is_learners_marker(node) || is_start_word(label))
}

fn is_start_word(text: &str) -> bool {
    ["start", "init", "initial"].iter().any(|word| text.trim().eq_ignore_ascii_case(word))
}

fn looks_like_marker(node: &Node<'_>) -> bool {
    let is_blank = node.values.get(Key::Label).unwrap_or(node.id).text.trim().is_empty();
    let has_no_outline = matches!(node.values.text(Key::Shape), "point" | "none" | "plain" | "plaintext");
    let is_named_so = is_learners_marker(node) || is_start_word(&node.id.text);
    (is_blank || has_no_outline || is_named_so || node.values.is_invisible()) && !is_double(node) && !is_own(node)
}

fn is_double(node: &Node<'_>) -> bool {
    match node.values.text(Key::Peripheries).parse::<u32>() {
        Ok(outlines) => outlines >= 2,
        Err(_) => matches!(node.values.text(Key::Shape), "doublecircle" | "doubleoctagon"),
    }
}

fn circle<'f>(node: &Node<'f>, writer: Writer, allowance: &mut Allowance<'_>) -> Result<Circle<'f>, InputError> {
    let (id, label) = (&*node.id.text, node.values.get(Key::Label));
    let span = label.unwrap_or(node.id).span.clone();
    if let Some(label) = label {
        allowance.take_name(label.text.len() + label.text.matches(r"\N").count().saturating_mul(id.len()), &span)?;
    }
    let label = match (label, node.values.get(Key::Name)) {
        (_, Some(exact)) if writer == Writer::Own => {
            allowance.take_name(exact.text.len(), &exact.span)?;
            labels::without_entities(&exact.text)
        }
        (Some(label), _) if writer.is_learner() => learned::text(label, id, writer),
        (Some(label), _) => labels::shown(label, id),
        (None, _) => id.to_owned(),
    };
    Ok(Circle { id, label, span, is_double: is_double(node) })
}
