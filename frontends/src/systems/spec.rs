//! The specifications that stand in a model's own file.

use super::Model;
use crate::expressions::syntax::{Expr, ExprId, Name, Tree};
use crate::text::{InputError, Span};

/// One of a file's own specifications. In SMV, it belongs to one instance of its module.
#[derive(Clone, Debug)]
pub struct Spec {
    /// In SMV its section's keyword, in capitals. In AIGER it is `bad`, `output` or `justice`.
    pub kind: &'static str,
    pub line: usize,
    pub(super) span: Span,
    /// Empty in `main`.
    pub instance: String,
    /// Its text, on one line.
    pub text: String,
    /// Whether the body is a condition on every reachable state, and not a formula about the infinite fair paths.
    pub is_invariant: bool,
    /// Of a kind that is checked, a formula over the model's names on the trace [`TRACE`](Self::TRACE).
    pub body: Option<(Tree, ExprId)>,
}

impl Spec {
    pub const TRACE: &str = "path";

    /// Adds the formula for one of the model's names.
    pub(super) fn atom(tree: &mut Tree, name: &str, span: &Span) -> ExprId {
        let name = tree.add(Expr::Name(name.to_owned()), span.clone());
        tree.add(Expr::OnTrace(name, Name { text: Self::TRACE.to_owned(), span: span.clone() }), span.clone())
    }

    pub fn error(&self, model: &Model, message: impl Into<String>) -> InputError {
        model.source.error(self.span.clone(), message)
    }
}
