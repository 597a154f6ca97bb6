//! An infinite word that tells two languages apart: as text, as JSON and as a picture.

use serde::{Serialize, Serializer};
use u2_frontends::automata::Side;
use u2_frontends::picture::{Node, Picture};

use super::word::{side_name, spelled};

/// An infinite word of one side only: the prefix, and then the cycle for ever.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Lasso {
    /// The first letters. Over bits, each is a conjunction that gives every variable a value.
    pub prefix: Vec<String>,
    /// The letters that repeat. There is at least one.
    pub cycle: Vec<String>,
    /// For an equivalence, the side that has the word.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "side")]
    pub only_in: Option<Side>,
}

fn side<S: Serializer>(side: &Option<Side>, serializer: S) -> Result<S::Ok, S::Error> {
    side.map(side_name).serialize(serializer)
}

impl Lasso {
    pub(crate) fn spelled(&self) -> String {
        let cycle = format!("{} for ever", spelled(&self.cycle));
        if self.prefix.is_empty() { cycle } else { format!("{} and then {cycle}", spelled(&self.prefix)) }
    }

    pub(super) fn picture(&self) -> Picture {
        let (mut picture, repeat) = (Picture::sideways(), self.prefix.len());
        let node = |read: usize| Node {
            label: read.to_string(),
            initial: read == 0,
            accepting: read == repeat,
            ..Node::default()
        };
        let mut nodes: Vec<_> = (0..repeat + self.cycle.len()).map(|read| picture.node(node(read))).collect();
        nodes.push(nodes[repeat]);
        let letters = self.prefix.iter().chain(&self.cycle);
        nodes.windows(2).zip(letters).for_each(|(ends, letter)| picture.edge(ends[0], ends[1], letter));
        picture
    }
}
