//! Warnings about a drawn automaton whose labels look like more than names.

use super::alphabets::{has_operator, is_formula, is_range};
use super::drawing::Drawing;
use super::model::step;
use super::writer::Writer;
use crate::automata::Nfa;
use crate::automata::formats::slips::{Mentions, is_list, ordinary_letter};
use crate::text::{InputError, Source};

pub fn warn(source: &Source, drawing: &Drawing<'_>, nfa: &mut Nfa, mentions: &Mentions) {
    if drawing.writer != Writer::Own {
        mentions.check_letters(source, nfa, |_| "write `ε` or `&epsilon;` for a silent step".to_owned());
        nfa.warnings.extend(unread_outputs(source, drawing));
    }
    let warning = mentions.letters.enumerated().find_map(|(symbol, span)| {
        let letter = &nfa.symbols[symbol];
        let advice = advice(letter, drawing.writer, nfa)?;
        Some(ordinary_letter(source, span.clone(), letter).note(advice))
    });
    nfa.warnings.extend(warning);
}

/// A double circle makes a machine an automaton, and then not all its outputs are compared.
fn unread_outputs(source: &Source, drawing: &Drawing<'_>) -> Option<InputError> {
    let double = drawing.circles.iter().find(|circle| circle.is_double)?;
    let (machine, note) = if !drawing.letters.is_empty() && drawing.letters.iter().all(|letter| step(letter).is_some())
    {
        ("Mealy", "only words that end in a final state count")
    } else if drawing.circles.iter().all(|circle| circle.label.contains(['|', '/'])) {
        ("Moore", "the outputs of the states are not compared")
    } else {
        return None;
    };
    Some(
        source
            .error(double.span.clone(), format!("this state is final, so the graph is no {machine} machine"))
            .note(note),
    )
}

fn advice(letter: &str, writer: Writer, nfa: &Nfa) -> Option<&'static str> {
    let is_free_text = writer == Writer::Anyone;
    if letter.contains(" & ") || is_free_text && looks_like_formula(letter, nfa) {
        Some("with `alphabet=bits` in the graph, labels are formulas")
    } else if writer != Writer::Own && looks_like_range(letter) {
        Some("with `alphabet=characters` in the graph, labels are characters, ranges and classes")
    } else if writer.is_learner() && is_list(letter) {
        Some("so do AALpy and LearnLib; give each letter an edge")
    } else {
        None
    }
}

/// Beside `?a`, the letter `!a` sends a message.
fn looks_like_formula(letter: &str, nfa: &Nfa) -> bool {
    let is_action = letter.strip_prefix('!').is_some_and(|name| !has_operator(name))
        && nfa.letters().any(|other| other.starts_with('?'));
    has_operator(letter) && !is_action && is_formula(letter)
}

fn looks_like_range(letter: &str) -> bool {
    let is_class =
        letter.starts_with('[') && letter.ends_with(']') && (letter.contains('-') || letter.starts_with("[^"));
    is_class || letter.chars().count() > 1 && is_range(letter)
}
