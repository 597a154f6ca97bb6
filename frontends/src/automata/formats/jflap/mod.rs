//! JFLAP's files: finite automata, Mealy and Moore machines, and regular expressions.
//!
//! `seven` reads the layout of the versions up to 7, and `eight` that of version 8.

mod builder;
mod eight;
mod expression;
mod seven;
mod xml;

use roxmltree::Document;
use u2_ir::Budget;

use crate::Failure;
use crate::automata::Nfa;
use crate::text::Source;

/// Whether the text is XML. A grammar, too, may begin with a name in angle brackets.
pub fn is_xml(text: &str) -> bool {
    let text = text.trim();
    text.starts_with("<?xml ") || text.starts_with('<') && text.ends_with("</structure>")
}

pub fn read(source: &Source, budget: &Budget) -> Result<Nfa, Failure> {
    let text = xml::without_declaration(source);
    let document = Document::parse(&text).map_err(|error| xml::malformed(source, &text, &error))?;
    let root = document.root_element();
    let is_structure = root.has_tag_name("structure");
    let nfa = match xml::child(root, "type") {
        Some(kind) if is_structure => seven::read(source, root, kind, budget)?,
        None if is_structure && root.has_attribute("type") => eight::read(source, root, budget)?,
        _ => {
            let error = source.error(xml::tag(root), "this is XML, but no JFLAP file");
            return Err(error.note("that has a `<structure>` with a type").into());
        }
    };
    Ok(Nfa { is_jflap: true, ..nfa })
}
