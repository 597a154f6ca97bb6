//! Which tool wrote a graph. Each has its own idea of what a label says.

use super::alphabets::{has_operator, is_range};
use super::graph::{Graph, Key, Node};
use super::labels;
use super::syntax::Id;
use crate::text::{InputError, Source};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Writer {
    /// `u2 draw`.
    Own,
    /// A label is one letter, copied into the file as it is.
    Aalpy,
    /// A label is one letter, with each backslash doubled.
    LearnLib,
    /// dk.brics or Lucene: a label is a character or a range.
    Brics,
    /// LTLf2DFA: a label is a formula.
    Ltlf,
    Anyone,
}

impl Writer {
    /// Refuses the pictures of Spot and MONA. `labels` are those of the edges between `states`.
    pub fn of(
        source: &Source,
        graph: &Graph<'_>,
        [markers, states]: [&[&Node<'_>]; 2],
        labels: &[&Id<'_>],
    ) -> Result<Self, InputError> {
        if let Some(spot) = markers.iter().find(|node| node.id.text == "I" && node.values.is_invisible()) {
            let error = source.error(spot.id.span.clone(), "this is how Spot draws an automaton over formulas");
            return Err(error.note("have Spot write HOA; or, if the labels are plain letters, rename this node"));
        }
        if !states.is_empty() && states.iter().all(|node| is_own(node)) {
            return Ok(Self::Own);
        }
        if let Some(marker) = markers.iter().find(|node| is_learners_marker(node)) {
            return Ok(if marker.values.get(Key::Width).is_some() { Self::LearnLib } else { Self::Aalpy });
        }
        let is_mona = graph.name == "MONA_DFA";
        if let Some(label) = column_of_bits(labels, is_mona) {
            let error =
                source.error(label.span.clone(), "this is how MONA draws columns of bits, which u2 does not read");
            return Err(error
                .note("the picture does not say which variable a row belongs to")
                .note("write formulas such as `a & !b` for labels, and `alphabet=bits` in the graph"));
        }
        if is_mona && labels.iter().any(|label| has_operator(&label.text) || label.text == "true") {
            return Ok(Self::Ltlf);
        }
        let has_brics_marker =
            markers.iter().any(|node| node.id.text == "initial" && node.values.text(Key::Shape) == "plaintext");
        let has_ranges = labels.iter().all(|label| is_range(&label.text))
            && labels.iter().any(|label| label.text.chars().count() > 1);
        Ok(if has_brics_marker && has_ranges { Self::Brics } else { Self::Anyone })
    }

    pub fn is_learner(self) -> bool {
        matches!(self, Self::Aalpy | Self::LearnLib)
    }
}

pub fn is_own(node: &Node<'_>) -> bool {
    let is_numbered = node.id.text.strip_prefix('n').is_some_and(|number| number.parse::<u32>().is_ok());
    is_numbered && node.values.get(Key::Peripheries).is_some() && node.values.text(Key::Style).ends_with("filled")
}

pub fn is_learners_marker(node: &Node<'_>) -> bool {
    node.id.text.starts_with("__start")
}

/// MONA has a row of `0`, `1` and `X` for each variable. Returns a label that cannot be a list of letters instead.
fn column_of_bits<'l, 'f>(labels: &[&'l Id<'f>], is_mona: bool) -> Option<&'l Id<'f>> {
    let (mut height, mut telling) = (None, None);
    for &label in labels {
        let text = labels::shown(label, "");
        let rows = Vec::from_iter(text.lines());
        let is_row = |row: &&str| row.split([' ', ',']).all(|bit| matches!(bit, "0" | "1" | "X"));
        if !rows.iter().all(is_row) || *height.get_or_insert(rows.len()) != rows.len() {
            return None;
        }
        let is_odd_list = text.contains(['X', ' ']) || rows.windows(2).any(|pair| pair[0] == pair[1]);
        let is_telling = if rows.len() > 1 { is_mona || is_odd_list } else { is_mona && text.contains('X') };
        if is_telling {
            telling.get_or_insert(label);
        }
    }
    telling
}
