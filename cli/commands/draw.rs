//! The arguments of `draw`.

use std::path::PathBuf;

use clap::Args;
use u2::commands::{self, ObjectiveChoice};
use u2::report::PictureFormat;

use crate::flags::Limits;
use crate::status::Status;
use crate::terminal::{self, output};

/// Draw a model, a property, a game or a term's arena
///
/// Eve's states and positions are round, and Adam's are square. In an arena, the positions that Eve wins are shaded.
#[derive(Args)]
#[command(after_help = "Example:\n  u2 draw program.u2 --depth 3 -o arena.svg")]
pub struct Draw {
    /// A file in any of u2's formats
    file: PathBuf,
    /// In an urgency program, the non-terminal to draw in place of the start term
    name: Option<String>,
    /// The picture; `-` writes DOT to standard output
    #[arg(long, short, value_name = "OUT.svg|OUT.dot", default_value = "-")]
    output: PathBuf,
    /// How many moves of an arena to draw
    #[arg(long, value_name = "N", default_value_t = commands::Draw::DEPTH)]
    depth: usize,
    /// In an urgency program, use `terminate`, `reach=LETTER` or `regex=EXPRESSION` in place of its objective
    #[arg(long)]
    objective: Option<ObjectiveChoice>,
    #[command(flatten)]
    limits: Limits,
}

impl Draw {
    pub fn run(self) -> Status {
        terminal::perform(&self.limits.into(), &|options| {
            let mut command = commands::Draw::new(&self.file, PictureFormat::of(&self.output)?);
            (command.name, command.depth, command.objective) = (self.name.clone(), self.depth, self.objective.clone());
            Ok(output::write_file(&self.output, &command.run(options)?.text)?)
        })
    }
}
