//! Places in an expression as places in its file.

use regex_syntax::ast;

use crate::text::{InputError, Source, Span};

/// An expression, and where it stands.
pub struct Expression<'s> {
    pub source: &'s Source,
    pub text: &'s str,
    pub start: usize,
}

impl Expression<'_> {
    pub fn error(&self, span: &ast::Span, message: impl Into<String>) -> InputError {
        self.error_at(offsets(span), message)
    }

    pub fn error_at(&self, span: Span, message: impl Into<String>) -> InputError {
        self.source.error(self.in_file(span), message)
    }

    pub fn in_file(&self, span: Span) -> Span {
        self.start + span.start..self.start + span.end
    }
}

pub fn offsets(span: &ast::Span) -> Span {
    span.start.offset..span.end.offset
}
