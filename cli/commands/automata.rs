//! The arguments of `incl`, `equiv` and `sim`.

use std::path::PathBuf;

use clap::Args;
use u2::InputError;
use u2::automata::Format;
use u2::commands::{self, Automata};

use crate::flags::Common;
use crate::status::Status;
use crate::terminal;

/// Is every word of A also a word of B? A may be a context-free grammar
#[derive(Args)]
#[command(after_help = "Example:\n  u2 incl spec.nfa implementation.nfa --shortest")]
pub struct Incl {
    #[command(flatten)]
    inputs: Inputs,
    /// Give a shortest counterexample
    #[arg(long)]
    shortest: bool,
    #[command(flatten)]
    common: Common,
}

/// Do A and B accept the same words?
#[derive(Args)]
#[command(after_help = "Example:\n  u2 equiv protocol.aut service.aut --hide tau", mut_arg("emit_ir", |flag| flag.hide(true)))]
pub struct Equiv {
    #[command(flatten)]
    inputs: Inputs,
    /// Give a shortest word that only one side accepts
    #[arg(long)]
    shortest: bool,
    #[command(flatten)]
    common: Common,
}

/// Does B simulate A? On infinite words: fairly?
#[derive(Args)]
#[command(after_help = "Example:\n  u2 sim implementation.nfa spec.nfa")]
pub struct Sim {
    #[command(flatten)]
    inputs: Inputs,
    /// Print at most this many lines of the witness; JSON always has all of it
    #[arg(long, value_name = "N", default_value_t = commands::Sim::LIMIT)]
    limit: usize,
    #[command(flatten)]
    common: Common,
}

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
    /// Read both as Büchi automata, on infinite words. HOA files imply it
    #[arg(long)]
    infinite: bool,
    /// The format of both files, or of each: auto, nfa, mata, timbuk, ba, aut, hoa, or cfg on the left of `incl`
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
    fn configure(&self, automata: &mut Automata) {
        (automata.formats, automata.hide) = ([self.format.left, self.format.right], self.hide.clone());
        automata.infinite = self.infinite;
    }

    fn refuse_grammar(&self) -> Result<(), InputError> {
        if self.format.left_is_grammar { Err(InputError::new("only `u2 incl` takes a grammar")) } else { Ok(()) }
    }
}

impl Incl {
    pub fn run(self) -> Status {
        let mut command = commands::Incl::new(&self.inputs.left, &self.inputs.right);
        self.inputs.configure(&mut command.automata);
        (command.grammar, command.shortest) = (self.inputs.format.left_is_grammar, self.shortest);
        terminal::decide(&self.common, &|options| command.run(options))
    }
}

impl Equiv {
    pub fn run(self) -> Status {
        let mut command = commands::Equiv::new(&self.inputs.left, &self.inputs.right);
        self.inputs.configure(&mut command.automata);
        command.shortest = self.shortest;
        terminal::decide(&self.common, &|options| {
            self.inputs.refuse_grammar()?;
            command.run(options)
        })
    }
}

impl Sim {
    pub fn run(self) -> Status {
        let mut command = commands::Sim::new(&self.inputs.left, &self.inputs.right);
        self.inputs.configure(&mut command.automata);
        command.limit = self.limit;
        terminal::decide(&self.common, &|options| {
            self.inputs.refuse_grammar()?;
            command.run(options)
        })
    }
}
