//! The labels of AALpy and LearnLib. These tools copy a letter into the file, so Graphviz's escapes mean nothing.

use super::labels::{shown, without_entities};
use super::syntax::Id;
use super::writer::Writer;
use crate::automata::machines;
use crate::text::{InputError, Source};

/// What a state's label says.
pub fn text(label: &Id<'_>, node: &str, writer: Writer) -> String {
    if label.is_html || label.text == r"\N" { shown(label, node) } else { as_meant(&label.text, writer) }
}

/// The letters of a label that is no HTML, and a warning if the tools would see others.
pub fn letters(source: &Source, label: &Id<'_>, writer: Writer) -> (Vec<String>, Option<InputError>) {
    let doubt = |message: &str, note: &str| Some(source.error(label.span.clone(), message).note(note));
    let trimmed = label.text.trim_matches(' ');
    let (letters, warning) = if let Some(lines) = list(trimmed) {
        let note = "AALpy and LearnLib would read one; give each letter an edge";
        (lines, doubt("each line of this label is read as a letter", note))
    } else if label.text == " " {
        (vec![" "], None)
    } else if trimmed.is_empty() {
        (Vec::new(), None)
    } else if trimmed != label.text && !trimmed.ends_with('/') {
        (vec![trimmed], doubt("the blanks around this label are left out", "AALpy would keep them"))
    } else {
        (vec![trimmed], None)
    };
    (letters.into_iter().map(|letter| as_meant(letter, writer)).collect(), warning)
}

fn as_meant(text: &str, writer: Writer) -> String {
    if text.starts_with('&') && without_entities(text) == "ε" {
        "ε".to_owned()
    } else if writer == Writer::LearnLib {
        text.replace(r"\\", r"\")
    } else {
        text.to_owned()
    }
}

/// The lines of a label in which a person or a script has joined several, as in `a/0\nb/1`.
/// A reply such as `b'250 ok\r\n'` is no such list.
fn list(text: &str) -> Option<Vec<&str>> {
    let mut lines =
        Vec::from_iter(text.split(r"\n").flat_map(|part| part.split(r"\l")).flat_map(|part| part.split('\n')));
    lines.iter_mut().for_each(|line| *line = line.trim());
    lines.pop_if(|last| last.is_empty());
    let is_whole = |line: &&str| {
        let is_within_quotes = line.matches('\'').count() % 2 == 1;
        !line.is_empty() && !line.contains('\\') && !is_within_quotes && line.contains('/') == text.contains('/')
    };
    let has_breaks = lines.len() > 1 || text.ends_with(r"\l");
    if has_breaks && lines.iter().all(is_whole) { Some(lines) } else { None }
}

/// The two rows of an HTML label. In the Automata Wiki's Mealy machines, inputs stand over their output.
pub fn rows(label: &Id<'_>) -> Option<[String; 2]> {
    if !label.is_html {
        return None;
    }
    let text = shown(label, "");
    Vec::from_iter(text.lines().map(str::trim).filter(|row| !row.is_empty()).map(str::to_owned)).try_into().ok()
}

/// The steps that `x | y` over an output stands for.
pub fn steps([inputs, output]: &[String; 2]) -> impl Iterator<Item = String> {
    let separator = if inputs.contains(" | ") { " | " } else { "|" };
    inputs.split(separator).map(|input| machines::letter(input.trim(), output))
}
