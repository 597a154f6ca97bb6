//! The commands on automata, and how they read their two files.

mod simulation;
mod words;

use std::path::{Path, PathBuf};

use clap::Args;
use u2_frontends::Failure;
use u2_frontends::automata::{Format, Nfa, Operand, hide_and_check};
use u2_frontends::text::{InputError, Kind};

use crate::session::Session;
pub use simulation::Sim;
pub use words::{Equiv, Incl};

#[derive(Args)]
struct Inputs {
    /// The left automaton
    #[arg(value_name = "A")]
    left: PathBuf,
    /// The right automaton
    #[arg(value_name = "B")]
    right: PathBuf,
    /// Make these letters silent steps on both sides; in .aut files, these actions. May be repeated
    #[arg(long, value_name = "LETTER[,LETTER...]", allow_hyphen_values = true)]
    hide: Vec<String>,
    /// The format of both files, or of each: auto, nfa, mata, timbuk, ba, aut, or cfg on the left of `incl`
    #[arg(long, value_name = "FORMAT[,FORMAT]", value_parser = formats, default_value = "auto")]
    format: Formats,
}

#[derive(Clone, Copy)]
struct Formats {
    left_is_grammar: bool,
    left: Option<Format>,
    right: Option<Format>,
}

fn formats(text: &str) -> Result<Formats, InputError> {
    let (left, right) = text.split_once(',').unwrap_or((text, if text == "cfg" { "auto" } else { text }));
    let parse = |name: &str| (name != "auto").then(|| name.parse()).transpose();
    let left_is_grammar = left == "cfg";
    Ok(Formats { left_is_grammar, left: if left_is_grammar { None } else { parse(left)? }, right: parse(right)? })
}

impl Inputs {
    fn automata(&self, session: &mut Session<'_>) -> Result<(Nfa, Nfa), Failure> {
        if self.format.left_is_grammar {
            return Err(InputError::new("only `u2 incl` takes a grammar").into());
        }
        let mut left = load(session, &self.left, self.format.left)?;
        let mut right = load(session, &self.right, self.format.right)?;
        self.hide_and_warn(session, Operand::Automaton(&mut left), &mut right);
        Ok((left, right))
    }

    fn hide_and_warn(&self, session: &Session<'_>, left: Operand<'_>, right: &mut Nfa) {
        hide_and_check(left, right, &self.hide).into_iter().for_each(|warning| session.warn(warning));
    }

    fn names(&self) -> [String; 2] {
        [&self.left, &self.right].map(|path| crate::render::file(path))
    }
}

fn load(session: &mut Session<'_>, path: &Path, format: Option<Format>) -> Result<Nfa, Failure> {
    let budget = session.budget().clone();
    session.load(path, "an automaton", &[Kind::Automaton], |source| Nfa::read(source, format, &budget))
}
