//! Operations on decision diagrams that stop at a limit, since a short formula can have an exponential diagram.

use biodivine_lib_bdd::{Bdd, op_function};

use crate::text::InputError;

/// For one formula, and for all the aliases and labels of a question.
const MOST_NODES: usize = 4_000_000;

pub fn and(left: &Bdd, right: &Bdd, file: &str) -> Result<Bdd, InputError> {
    Bdd::binary_op_with_limit(MOST_NODES, left, right, op_function::and).ok_or_else(|| too_large(file))
}

pub fn or(left: &Bdd, right: &Bdd, file: &str) -> Result<Bdd, InputError> {
    Bdd::binary_op_with_limit(MOST_NODES, left, right, op_function::or).ok_or_else(|| too_large(file))
}

/// Refuses to keep this many nodes, if they are too many.
pub fn check_total(nodes: usize, file: &str) -> Result<(), InputError> {
    if nodes > MOST_NODES { Err(too_large(file)) } else { Ok(()) }
}

fn too_large(file: &str) -> InputError {
    let message = format!("the formulas of `{file}` are past the limit of 4,000,000 nodes in their decision diagram");
    InputError::in_file(file, message).note("it is smaller if the variables that occur together are next to each other")
}
