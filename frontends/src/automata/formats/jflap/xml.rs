//! XML, with places in the user's file.

use roxmltree::Node;

use crate::text::{InputError, Source, Span};

/// The text is already decoded, so the declaration has nothing to say. Blanks keep the places of the rest.
pub fn without_declaration(source: &Source) -> String {
    // Editors leave blank lines before the declaration, which XML forbids.
    let mut rest = source.text().trim_start();
    if rest.starts_with("<?xml ") {
        rest = rest.split_once("?>").map_or(rest, |(_, after)| after);
    }
    " ".repeat(source.text().len() - rest.len()) + rest
}

pub fn malformed(source: &Source, parsed: &str, error: &roxmltree::Error) -> InputError {
    let place = error.pos();
    let line = parsed.split_inclusive('\n').take(place.row as usize - 1).map(str::len).sum::<usize>();
    let offset = parsed[line..].char_indices().nth(place.col as usize - 1).map_or(parsed.len(), |(at, _)| line + at);
    match error {
        roxmltree::Error::DtdDetected => {
            let at = parsed.find("<!DOCTYPE").unwrap_or(offset);
            let error = source.error(at..at + "<!DOCTYPE".len(), "u2 reads no document type, and so no entities");
            error.note("JFLAP writes none; remove it")
        }
        roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
            let end = parsed.trim_end().len();
            source.error(end..end, "the text ends too early")
        }
        _ => {
            let reason = error.to_string().replace(&format!(" at {place}"), "");
            source.error(offset..offset + 1, format!("this is not well-formed XML: {reason}"))
        }
    }
}

pub fn children<'d>(node: Node<'d, 'd>, name: &'static str) -> impl Iterator<Item = Node<'d, 'd>> {
    node.children().filter(move |child| child.has_tag_name(name))
}

pub fn child<'d>(node: Node<'d, 'd>, name: &'static str) -> Option<Node<'d, 'd>> {
    children(node, name).next()
}

pub fn required<'d>(source: &Source, node: Node<'d, 'd>, name: &'static str) -> Result<Node<'d, 'd>, InputError> {
    child(node, name)
        .ok_or_else(|| source.error(tag(node), format!("this `<{}>` has no `<{name}>`", node.tag_name().name())))
}

pub fn text(node: Node<'_, '_>) -> String {
    node.children().filter(Node::is_text).filter_map(|child| child.text()).collect()
}

/// Where an element's name stands.
pub fn tag(node: Node<'_, '_>) -> Span {
    node.range().start..node.range().start + 1 + node.tag_name().name().len()
}

pub fn other_type(source: &Source, kind: &str, span: Span) -> InputError {
    let found = match kind {
        "turing" | "turingbb" | "block_tm" => "a Turing machine".to_owned(),
        "pda" => "a pushdown automaton".to_owned(),
        "grammar" => "a grammar".to_owned(),
        other => format!("the type `{other}`"),
    };
    let error = source.error(span, format!("this JFLAP file has {found}, and no finite automaton"));
    error.note("u2 reads JFLAP's finite automata, Mealy machines, Moore machines and regular expressions")
}
