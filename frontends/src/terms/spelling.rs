//! Names that were likely meant as something else.

use crate::text::{InputError, near_miss};

/// Suggests the name that `unknown` nearly is, in quotes if it needs them.
pub fn suggest<'a>(error: InputError, unknown: &str, names: impl IntoIterator<Item = &'a str>) -> InputError {
    match near_miss(unknown, names) {
        Some(meant) => error.note(format!("did you mean `{}`?", u2_ir::print::name(meant))),
        None => error,
    }
}
