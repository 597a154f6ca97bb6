//! `u2 norm`.

use std::path::PathBuf;

use clap::Args;
use u2_backend::normal_forms;
use u2_ir::{TermId, print};

use super::ProgramFile;
use crate::arguments::{Common, Limits};
use crate::report::Status;
use crate::{output, render, session};

/// Print a term's normal form, as an urgency program
#[derive(Args)]
#[command(after_help = "Example:\n  u2 norm program.u2 Loop")]
pub struct Norm {
    #[command(flatten)]
    program: ProgramFile,
    /// The non-terminal to normalise [default: the start term, or else every non-terminal]
    name: Option<String>,
    /// Write the program to this file
    #[arg(long, short, value_name = "OUT.u2", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    limits: Limits,
}

impl Norm {
    pub fn run(self) -> Status {
        session::run_plain("norm", &Common::from(self.limits.clone()), |session| {
            let program = self.program.load(session)?;
            let (grammar, table) = (program.grammar(), program.table());
            let subjects: Vec<(Option<&str>, TermId)> = match program.term(self.name.as_deref()) {
                Err(_) if self.name.is_none() && grammar.non_terminals().len() > 0 => grammar
                    .non_terminals()
                    .map(|defined| (Some(grammar.name(defined)), grammar.call(defined)))
                    .collect(),
                term => vec![(self.name.as_deref(), term?)],
            };
            session.phase("normalising");
            let terms: Vec<TermId> = subjects.iter().map(|&(_, term)| term).collect();
            let forms = normal_forms(grammar, table, &terms, session.budget())?;
            let text = |&term: &TermId| print::term(&forms.grammar, term, table);

            let mut body =
                format!("# The objective is {}right-separating.\n", if forms.right_separating { "" } else { "not " });
            if let Some(classes) = &forms.classes {
                let words: Vec<String> = classes.iter().map(text).collect();
                let count = render::count(words.len(), "syntactic class", "syntactic classes");
                body += &format!(
                    "# It has {count} and the zero: {}\n",
                    [words, vec!["err".to_owned()]].concat().join(", ")
                );
            }
            for (&(name, _), form) in subjects.iter().zip(forms.terms.iter().map(text)) {
                body += &match name.map(print::name) {
                    Some(name) if self.name.is_some() => format!("{name} = {form};\nstart {name};\n"),
                    Some(name) => format!("{name} = {form};\n"),
                    None => format!("start {form};\n"),
                };
            }
            session.end_limits();
            Ok(output::write_file(&self.output, &print::file(table, &body))?)
        })
    }
}
