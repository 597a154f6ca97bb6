//! Pieces of text output that several commands share.

mod table;

pub use table::table;

/// A user's name among other words: in quotes if it is empty or holds blanks, quotes or control characters.
pub fn name(name: &str) -> String {
    let plain = !name.is_empty() && !name.contains(|c: char| c.is_whitespace() || c.is_control() || c == '"');
    if plain { name.to_owned() } else { format!("\"{}\"", name.escape_debug().to_string().replace("\\'", "'")) }
}

/// A count with its noun: "1 switch", "2 switches".
pub fn count(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
