//! A context that tells two terms apart: as text, as JSON and as a picture.

use serde::Serialize;
use u2_frontends::picture::{Node, Outline, Picture};

/// Two terms, in the syntax of `.u2`, between which Eve wins with one term and loses with the other.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Context {
    /// What stands before the hole.
    pub left: String,
    /// What stands after it.
    pub right: String,
    /// Whether it is the higher term that is not below the lower one.
    pub reversed: bool,
    /// The context around the term with which Eve wins, and around the other.
    #[serde(skip)]
    pub(crate) filled: [String; 2],
}

impl Context {
    pub(super) fn text(&self) -> String {
        let [wins, loses] = &self.filled;
        format!("  Eve wins   {wins}\n  Eve loses  {loses}\n")
    }

    pub(super) fn picture(&self) -> Picture {
        let mut picture = Picture::default();
        for (term, (verb, shaded)) in self.filled.iter().zip([("wins", true), ("loses", false)]) {
            picture.node(Node {
                label: format!("Eve {verb}\n{term}"),
                outline: Outline::Soft,
                shaded,
                ..Node::default()
            });
        }
        picture
    }
}
