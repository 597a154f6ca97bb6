//! The commands on urgency programs, and how they read their file.

mod leq;
mod norm;
mod play;
mod solve;

use u2_frontends::Failure;
pub use u2_frontends::terms::ObjectiveChoice;
use u2_frontends::terms::UrgencyProgram;
use u2_frontends::text::Kind;

use crate::Input;
use crate::run::Session;
pub use leq::Leq;
pub use norm::Norm;
pub use play::{Dialogue, Play};
pub use solve::Solve;

/// An urgency program, and how to read it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProgramFile {
    /// The `.u2` file.
    pub input: Input,
    /// The objective; by default the file's own.
    pub objective: ObjectiveChoice,
}

impl ProgramFile {
    fn new(input: Input) -> Self {
        Self { input, objective: ObjectiveChoice::default() }
    }

    fn load(&self, session: &mut Session<'_>) -> Result<UrgencyProgram, Failure> {
        let budget = session.budget();
        let read = |source: &_| UrgencyProgram::read(source, &self.objective, budget);
        let program = session.load(&self.input, "an urgency program", &[Kind::UrgencyProgram], read)?;
        session.warn_all(program.warnings());
        Ok(program)
    }
}
