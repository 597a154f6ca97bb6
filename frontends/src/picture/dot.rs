//! Pictures in Graphviz's language.

use u2_ir::Index;

use super::{Outline, Picture};

pub fn render(picture: &Picture) -> String {
    let mut text = format!("digraph {{\n  rankdir={};\n", if picture.sideways { "LR" } else { "TB" });
    picture.attributes.iter().for_each(|attribute| text += &format!("  {attribute};\n"));
    for (id, node) in picture.nodes.enumerated() {
        let id = id.index();
        let shape = if node.outline == Outline::Round { "ellipse" } else { "box" };
        let rounded = if node.outline == Outline::Soft { "rounded," } else { "" };
        let fill = if node.shaded { "lightgrey" } else { "white" };
        let outlines = if node.accepting { 2 } else { 1 };
        let is_exact = super::printable(&node.label) == node.label;
        let name = if is_exact { String::new() } else { format!(", name=\"{}\"", with_entities(&node.label)) };
        text += &format!(
            "  n{id} [label={}, shape={shape}, style=\"{rounded}filled\", fillcolor={fill}, peripheries={outlines}{name}];\n",
            quoted(&node.label)
        );
        if node.initial {
            text += &format!("  start{id} [shape=point];\n  start{id} -> n{id};\n");
        }
    }
    for (&(from, to), labels) in &picture.edges {
        let letters =
            picture.exact.get(&(from, to)).map_or(String::new(), |letters| format!(", letters=\"{letters}\""));
        let label = quoted(&super::edge_label(labels));
        text += &format!("  n{} -> n{} [label={label}{letters}];\n", from.index(), to.index());
    }
    text + "}\n"
}

/// A name for the attributes that only u2 reads. It has no comma, and nothing that DOT or a terminal would interpret.
pub fn with_entities(name: &str) -> String {
    let escape = |character: char| match character {
        ' '..='~' if !",\"\\&".contains(character) => character.to_string(),
        _ => format!("&#{};", u32::from(character)),
    };
    name.chars().map(escape).collect()
}

/// Graphviz reads backslash escapes and HTML entities even inside quotes.
fn quoted(label: &str) -> String {
    let escaped =
        super::printable(label).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n");
    format!("\"{escaped}\"")
}
