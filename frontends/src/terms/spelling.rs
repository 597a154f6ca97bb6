//! Names that were likely meant as something else.

use crate::text::{InputError, near_miss};

/// Whether textbooks write this for the empty word.
pub fn is_epsilon(name: &str) -> bool {
    matches!(name, "eps" | "epsilon" | "Epsilon" | "ε" | "ϵ" | "λ")
}

/// Suggests the name that `unknown` nearly is, in quotes if it needs them.
pub fn suggest<'a>(error: InputError, unknown: &str, names: impl IntoIterator<Item = &'a str>) -> InputError {
    match near_miss(unknown, names) {
        Some(meant) => error.note(format!("did you mean `{}`?", u2_ir::print::name(meant))),
        None => error,
    }
}
