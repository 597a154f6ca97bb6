//! Urgency programs as users write them: the `.u2` language, its arena, and plays in it.

mod arena;
mod circuit;
mod circuit_winner;
mod endless;
mod layers;
mod lexer;
mod objective;
mod plays;
mod program;
mod regex;
mod spelling;
mod syntax;

pub use arena::{Ending, Position, Shown};
pub use circuit_winner::CircuitWinner;
pub use objective::ObjectiveChoice;
pub use plays::{Advice, Detail, Play, PlayNode, Winner};
pub use program::UrgencyProgram;
