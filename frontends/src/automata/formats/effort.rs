//! Which texts are surely read within milliseconds.
//!
//! Any other may take long in code that cannot poll the budget. A call that nobody watches must not start on one.

use u2_ir::{Budget, Stop};

use super::format::Format;

const MOST_BYTES: usize = 32 << 10;
/// Each Unicode class in an expression costs hundreds of ranges.
const MOST_EXPRESSION_BYTES: usize = 1 << 10;

/// Gives up at once where a limit might not be kept.
pub fn admit(text: &str, format: Format, budget: &Budget) -> Result<(), Stop> {
    if budget.is_unwatched() && !is_surely_quick(text, format) {
        return Err(Stop::Timeout);
    }
    Ok(())
}

fn is_surely_quick(text: &str, format: Format) -> bool {
    match format {
        Format::Nfa | Format::Timbuk | Format::Ba | Format::Aut => text.len() <= MOST_BYTES,
        // Operators make products of lists, or BDDs.
        Format::Mata => text.len() <= MOST_BYTES && !text.contains(['|', '&', '!']),
        Format::Regex => text.len() <= MOST_EXPRESSION_BYTES && !may_fold_case(text),
        // A few lines can stand for very many transitions.
        Format::Hoa | Format::Dot | Format::Jflap => false,
    }
}

/// Folding a wide class takes milliseconds.
fn may_fold_case(expression: &str) -> bool {
    let mut flags = expression.split('?').skip(1).flat_map(|rest| rest.chars().take_while(char::is_ascii_alphabetic));
    flags.any(|flag| flag == 'i')
}
