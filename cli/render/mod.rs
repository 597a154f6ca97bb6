//! Pieces of text output that several commands share.

mod table;
mod tree;

use u2_frontends::text::{inert, is_active};

pub use table::table;
pub use tree::tree;

/// A user's name among other words: in quotes if it is empty or holds blanks, quotes or control characters.
pub fn name(name: &str) -> String {
    let plain = !name.is_empty() && !name.contains(|c: char| c.is_whitespace() || is_active(c) || c == '"');
    if plain { name.to_owned() } else { format!("\"{}\"", name.escape_debug().to_string().replace("\\'", "'")) }
}

/// A count with its noun: "1 switch", "2 switches".
pub fn count(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// What results call an input file.
pub fn file(path: &std::path::Path) -> String {
    if path.as_os_str() == "-" { "<stdin>".to_owned() } else { inert(&path.display().to_string()).into_owned() }
}

/// The last line of a list that was cut.
pub fn cut_notice(missing: usize, what: &str) -> String {
    format!("  … cut here, with {missing} more {what}; raise --limit to see them\n")
}

/// A text cut to a width that suits a terminal.
pub fn shortened(text: &str) -> String {
    const WIDTH: usize = 120;
    text.char_indices().nth(WIDTH).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
