//! The limit on what a short text may stand for, such as the edges between two long lists of nodes.

use super::{InputError, Source, Span};

/// How many transitions a file may stand for, beyond one for each of its bytes.
const MOST_ADDED: usize = 10_000_000;
/// Names that are copied take room too.
const BYTES_PER_TRANSITION: usize = 16;

/// What a reader may still build. It asks before it builds.
#[derive(Clone)]
pub struct Allowance<'s> {
    source: &'s Source,
    left: usize,
}

impl<'s> Allowance<'s> {
    pub fn new(source: &'s Source) -> Self {
        Self { source, left: MOST_ADDED.saturating_add(source.text().len()) }
    }

    /// Counts the transitions that the text at `span` stands for.
    #[inline]
    pub fn take(&mut self, transitions: usize, span: &Span) -> Result<(), InputError> {
        self.left = self.left.checked_sub(transitions).ok_or_else(|| self.refusal(span))?;
        Ok(())
    }

    /// Counts a name that the text at `span` stands for.
    pub fn take_name(&mut self, bytes: usize, span: &Span) -> Result<(), InputError> {
        self.take(bytes / BYTES_PER_TRANSITION, span)
    }

    #[cold]
    fn refusal(&self, span: &Span) -> InputError {
        let error = self.source.error(span.clone(), "this expands the file past the limit of 10,000,000 transitions");
        error.note("that is beyond one for each byte of the file; 16 bytes of a name that is copied count as one")
    }
}
