//! Pieces of text output that several commands share.

mod table;
mod tree;

use u2_frontends::text::is_active;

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

/// The last line of a list that was cut.
pub fn cut_notice(missing: usize, what: &str) -> String {
    format!("  … cut here, with {missing} more {what}; raise --limit to see them\n")
}

/// A text cut to a width that suits a terminal.
pub fn shortened(text: &str) -> String {
    const WIDTH: usize = 120;
    text.char_indices().nth(WIDTH).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// The last line of a strategy that was cut.
pub const CUT_NOTE: &str = "The list was cut at its limit; raise --limit to see more.\n";

/// A number with commas between its thousands.
pub fn thousands(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", thousands(number / 1000), number % 1000) }
}

/// A size such as "68.66 MiB".
pub fn bytes(bytes: u64) -> String {
    match (bytes.max(1).ilog2() as usize / 10).min(4) {
        0 => format!("{bytes} B"),
        unit => format!("{:.2} {}iB", bytes as f64 / (1_u64 << (10 * unit)) as f64, ["K", "M", "G", "T"][unit - 1]),
    }
}
