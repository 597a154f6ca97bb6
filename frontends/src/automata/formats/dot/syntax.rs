//! A DOT file as it is written.

use std::borrow::Cow;

use crate::text::Span;

pub struct File<'s> {
    /// Whether parallel edges are one.
    pub is_strict: bool,
    pub keyword: Span,
    pub name: Option<Id<'s>>,
    pub statements: Vec<Statement<'s>>,
}

pub enum Statement<'s> {
    Graph(Attributes<'s>),
    /// The defaults for nodes that come later.
    Nodes(Attributes<'s>),
    Edges(Attributes<'s>),
    /// Edges from each end to the next. With one end, the attributes are its nodes'.
    Chain(Vec<End<'s>>, Span, Attributes<'s>),
}

pub enum End<'s> {
    Nodes(Vec<Id<'s>>),
    Block(Block<'s>),
}

pub struct Block<'s> {
    pub name: Option<Id<'s>>,
    pub statements: Vec<Statement<'s>>,
}

pub type Attributes<'s> = Vec<(Id<'s>, Id<'s>)>;

/// A name or a value.
pub struct Id<'s> {
    pub text: Cow<'s, str>,
    pub is_html: bool,
    pub span: Span,
}

impl<'s> Id<'s> {
    /// A backslash escapes a quote or a line end. All others stay, and mean something only in a label.
    pub fn quoted(string: &'s str, start: usize) -> Self {
        let inner = &string[1..string.len() - 1];
        let unescaped = |part: &str| part.replace("\\\"", "\"").replace("\\\n", "");
        let text = match inner.contains('\\') {
            true => Vec::from_iter(inner.split("\\\\").map(unescaped)).join("\\\\").into(),
            false => inner.into(),
        };
        Self { text, is_html: false, span: start + 1..start + 1 + inner.len() }
    }

    pub fn followed_by(mut self, next: &Self) -> Self {
        self.text.to_mut().push_str(&next.text);
        Self { span: self.span.start..next.span.end, ..self }
    }
}
