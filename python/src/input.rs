//! What a function reads.

use std::fs::Metadata;
use std::path::PathBuf;

use pyo3::prelude::*;
use u2::automata::Nfa;
use u2::{InputError, Source};

const LINE_BYTES: usize = 12;

#[pyclass(frozen, module = "u2._native")]
pub struct Input {
    /// Bytes that cannot be decoded are refused by the call that gets them, as a file would be.
    pub content: Result<u2::Input, InputError>,
    /// About as many as its file would have, if it is in memory.
    bytes: Option<usize>,
}

impl Input {
    fn of_source(source: Result<Source, InputError>) -> Self {
        Self { bytes: source.as_ref().ok().map(|source| source.text().len()), content: source.map(Into::into) }
    }

    /// `None` for a stream, which may block and cannot be read twice.
    pub fn bytes(&self) -> Option<u64> {
        match &self.content {
            Ok(u2::Input::File(path)) if path.as_os_str() != "-" && !path.starts_with("/dev") => {
                path.metadata().ok().filter(Metadata::is_file).map(|file| file.len())
            }
            _ => self.bytes.map(|bytes| bytes as u64),
        }
    }
}

#[pymethods]
impl Input {
    #[staticmethod]
    fn file(path: PathBuf) -> Self {
        Self { content: Ok(path.into()), bytes: None }
    }

    #[staticmethod]
    fn text(name: String, content: String) -> Self {
        Self::of_source(Ok(Source::new(name, content)))
    }

    #[staticmethod]
    fn binary(py: Python<'_>, name: String, content: &[u8]) -> Self {
        Self::of_source(py.detach(|| Source::from_bytes(name, content.to_vec())))
    }

    #[staticmethod]
    fn regex(expression: String) -> Self {
        Self { bytes: Some(expression.len()), content: Ok(u2::Input::Regex(expression)) }
    }

    #[staticmethod]
    fn automaton(
        initial: Vec<String>,
        finals: Vec<String>,
        transitions: Vec<(String, Option<String>, String)>,
    ) -> Self {
        let mut nfa = Nfa::new();
        initial.iter().for_each(|state| _ = nfa.add_initial(state));
        finals.iter().for_each(|state| _ = nfa.add_final(state));
        for (source, letter, target) in &transitions {
            match letter {
                Some(letter) => nfa.add_transition(source, letter, target),
                None => nfa.add_silent(source, target),
            };
        }
        let lines = initial.len() + finals.len() + transitions.len();
        Self { content: Ok(u2::Input::Automaton(Box::new(nfa))), bytes: Some(lines * LINE_BYTES) }
    }
}
