//! The indices of an automaton.

use u2_ir::index_type;

index_type! {
    /// A state of an automaton.
    pub State
}
index_type! {
    /// A label of an automaton: a letter, or a formula over bits.
    pub Symbol
}
