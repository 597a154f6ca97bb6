//! `u2 norm`.

use u2_backend::normal_forms;
use u2_frontends::Failure;
use u2_ir::{TermId, print};

use super::ProgramFile;
use crate::report::{Document, text};
use crate::run::{self, Session};
use crate::{Error, Input, Options};

/// Writes a term's normal form, as an urgency program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Norm {
    /// The program.
    pub program: ProgramFile,
    /// The non-terminal to normalise; by default the start term, or else every non-terminal.
    pub name: Option<String>,
}

impl Norm {
    /// The command with its defaults.
    pub fn new(program: impl Into<Input>) -> Self {
        Self { program: ProgramFile::new(program.into()), name: None }
    }

    /// Makes the `.u2` file.
    pub fn run(&self, options: &Options<'_>) -> Result<Document, Error> {
        let mut text = String::new();
        let warnings = run::produce("norm", options, &mut |session| self.normalise(session).map(|made| text = made))?;
        Ok(Document { text, warnings })
    }

    fn normalise(&self, session: &mut Session<'_>) -> Result<String, Failure> {
        let program = self.program.load(session)?;
        program.refuse_circuit()?;
        program.refuse_loop("`u2 norm`")?;
        let (grammar, table) = (program.grammar(), program.table());
        let subjects: Vec<(Option<&str>, TermId)> = match program.term(self.name.as_deref()) {
            Err(_) if self.name.is_none() && grammar.non_terminals().len() > 0 => {
                grammar.non_terminals().map(|defined| (Some(grammar.name(defined)), grammar.call(defined))).collect()
            }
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
            let count = text::count(words.len(), "syntactic class", "syntactic classes");
            body +=
                &format!("# It has {count} and the zero: {}\n", [words, vec!["err".to_owned()]].concat().join(", "));
        }
        for (&(name, _), form) in subjects.iter().zip(forms.terms.iter().map(text)) {
            body += &match name.map(print::name) {
                Some(name) if self.name.is_some() => format!("{name} = {form};\nstart {name};\n"),
                Some(name) => format!("{name} = {form};\n"),
                None => format!("start {form};\n"),
            };
        }
        Ok(print::file(table, &body))
    }
}
