//! The commands on urgency programs, and how they read their file.

mod leq;
mod norm;
mod play;
mod solve;

use std::path::PathBuf;

use clap::Args;
use u2_frontends::Failure;
use u2_frontends::terms::{Ending, ObjectiveChoice, UrgencyProgram};
use u2_frontends::text::Kind;

use crate::render;
use crate::session::Session;
pub use leq::Leq;
pub use norm::Norm;
pub use play::Play;
pub use solve::Solve;

#[derive(Args)]
struct ProgramFile {
    /// An urgency program
    #[arg(value_name = "FILE.u2")]
    file: PathBuf,
    /// Use `terminate`, `reach=LETTER` or `regex=EXPRESSION` in place of the file's objective
    #[arg(long)]
    objective: Option<ObjectiveChoice>,
}

impl ProgramFile {
    fn load(&self, session: &mut Session<'_>) -> Result<UrgencyProgram, Failure> {
        let (budget, objective) = (session.budget().clone(), self.objective.clone().unwrap_or_default());
        let read = |source: &_| UrgencyProgram::read(source, &objective, &budget);
        let program = session.load(&self.file, "an urgency program", &[Kind::UrgencyProgram], read)?;
        program.warnings().iter().for_each(|warning| session.warn(warning.clone()));
        Ok(program)
    }
}

/// How a play ended, as in "`a b` is accepted".
fn outcome(ending: &Ending) -> String {
    let verdict = if ending.accepted { "accepted" } else { "rejected" };
    match &ending.word {
        None => "`err` loses for Eve".to_owned(),
        Some(word) if word.is_empty() => format!("the empty word is {verdict}"),
        Some(word) => {
            format!("`{}` is {verdict}", word.iter().map(|letter| render::name(letter)).collect::<Vec<_>>().join(" "))
        }
    }
}
