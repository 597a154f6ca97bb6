//! The arguments of `hyper`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use u2::commands;
use u2::hyper::{Dialect, ModelFormat};

use crate::flags::Common;
use crate::status::Status;
use crate::terminal;

/// Does a hyperproperty hold of a model or a recursive program?
#[derive(Args)]
#[command(
    override_usage = "u2 hyper [OPTIONS] MODEL... PROPERTY\n       u2 hyper [OPTIONS] MODEL... --formula TEXT\n       u2 hyper [OPTIONS] MODEL --specs",
    after_help = "Examples:\n  u2 hyper model.kripke property.dfa\n  u2 hyper model.smv --formula 'forall A. exists B. G (low[A] <-> low[B])'"
)]
pub struct Hyper {
    /// One model for all quantifiers or one for each, and then a `.dfa` or a formula
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The formula itself, in place of its file
    #[arg(long, value_name = "TEXT")]
    formula: Option<String>,
    /// Check an SMV model's own LTLSPECs and INVARSPECs, or a circuit's own properties, in place of a property
    #[arg(long)]
    specs: bool,
    /// Read a formula over finite traces of equal length
    #[arg(long)]
    finite: bool,
    /// The models' format (kripke, smv, explicit, bp, aiger, rec), the property's (dfa, u2, ah-a, ah-b, ah-c, qb-1, qb-2, lasso, mchyper), or both
    #[arg(long, value_name = "FORMAT[,FORMAT]", value_delimiter = ',', value_parser = format)]
    format: Vec<Format>,
    /// List at most this many steps of a witness
    #[arg(long, value_name = "N", default_value_t = commands::Hyper::LIMIT)]
    limit: NonZeroUsize,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Model(ModelFormat),
    Automaton,
    Formula(Dialect),
}

pub fn format(text: &str) -> Result<Format, &'static str> {
    Ok(match text.to_ascii_lowercase().as_str() {
        "kripke" => Format::Model(ModelFormat::Kripke),
        "smv" => Format::Model(ModelFormat::Smv),
        "explicit" => Format::Model(ModelFormat::Explicit),
        "bp" => Format::Model(ModelFormat::BooleanProgram),
        "aiger" | "aag" | "aig" => Format::Model(ModelFormat::Aiger),
        "rec" => Format::Model(ModelFormat::Program),
        "dfa" => Format::Automaton,
        _ => {
            Format::Formula(text.parse().map_err(
                |_| "expected kripke, smv, explicit, bp, aiger, rec, dfa, u2, ah-a, ah-b, ah-c, qb-1, qb-2, lasso or mchyper",
            )?)
        }
    })
}

/// Of two formats of one kind, the first counts.
pub fn set_formats(command: &mut commands::Hyper, formats: &[Format]) {
    for &format in formats.iter().rev() {
        match format {
            Format::Model(format) => command.model_format = Some(format),
            Format::Automaton => command.automaton = true,
            Format::Formula(dialect) => command.dialect = Some(dialect),
        }
    }
}

impl Hyper {
    pub fn run(mut self) -> Status {
        let property = self.files.pop_if(|_| self.formula.is_none() && !self.specs);
        let mut command = commands::Hyper::new(self.files);
        (command.property, command.formula) = (property.map(Into::into), self.formula);
        (command.specs, command.finite, command.limit) = (self.specs, self.finite, self.limit);
        set_formats(&mut command, &self.format);
        terminal::decide(&self.common, &|options| command.run(options))
    }
}
