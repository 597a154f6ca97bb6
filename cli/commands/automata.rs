//! The arguments of `incl`, `equiv` and `sim`.

use std::ffi::OsString;

use clap::Args;
use u2::automata::Format;
use u2::commands::{self, Automata};
use u2::{Input, InputError};

use crate::flags::Common;
use crate::status::Status;
use crate::terminal;

/// Is every word of A also a word of B? A may be a context-free grammar
#[derive(Args)]
#[command(after_help = "Example:\n  u2 incl spec.nfa implementation.nfa --shortest\n  u2 incl --regex '[0-9]+' '\\w*'")]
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
    left: OsString,
    /// The right automaton
    #[arg(value_name = "B")]
    right: OsString,
    /// A and B are regular expressions themselves, in the syntax of Rust's regex crate, and match whole strings
    #[arg(long, conflicts_with = "format")]
    regex: bool,
    /// Make these letters silent steps on both sides; in .aut files, these actions. May be repeated
    #[arg(long, value_name = "LETTER[,LETTER...]", allow_hyphen_values = true)]
    hide: Vec<String>,
    /// Read both as Büchi automata, on infinite words. HOA files imply it
    #[arg(long)]
    infinite: bool,
    /// The format of both files, or of each: auto, nfa, mata, timbuk, ba, aut, hoa, re, dot, jff, or cfg on the left of `incl`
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
    fn both(&self) -> Result<[Input; 2], InputError> {
        let input = |argument: &OsString| match (self.regex, argument.to_str()) {
            (false, _) => Ok(Input::File(argument.into())),
            (true, Some(expression)) => Ok(Input::Regex(expression.to_owned())),
            (true, None) => Err(InputError::new(format!("the expression `{}` is not UTF-8", argument.display()))),
        };
        Ok([input(&self.left)?, input(&self.right)?])
    }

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
        terminal::decide(&self.common, &|options| {
            let [left, right] = self.inputs.both()?;
            let mut command = commands::Incl::new(left, right);
            self.inputs.configure(&mut command.automata);
            (command.grammar, command.shortest) = (self.inputs.format.left_is_grammar, self.shortest);
            command.run(options)
        })
    }
}

impl Equiv {
    pub fn run(self) -> Status {
        terminal::decide(&self.common, &|options| {
            self.inputs.refuse_grammar()?;
            let [left, right] = self.inputs.both()?;
            let mut command = commands::Equiv::new(left, right);
            self.inputs.configure(&mut command.automata);
            command.shortest = self.shortest;
            command.run(options)
        })
    }
}

impl Sim {
    pub fn run(self) -> Status {
        terminal::decide(&self.common, &|options| {
            self.inputs.refuse_grammar()?;
            let [left, right] = self.inputs.both()?;
            let mut command = commands::Sim::new(left, right);
            self.inputs.configure(&mut command.automata);
            command.limit = self.limit;
            command.run(options)
        })
    }
}
