//! Users' names, numbered in the order in which they first occur.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use u2_ir::{Index, IndexVec};

use super::Span;

/// A set of names with an index of type `I` for each. All text lives in one allocation.
#[derive(Clone, Debug)]
pub struct Names<I> {
    text: String,
    spans: IndexVec<I, Span>,
    table: HashTable<I>,
}

impl<I> Default for Names<I> {
    fn default() -> Self {
        Self { text: String::new(), spans: IndexVec::default(), table: HashTable::new() }
    }
}

impl<I: Index> Names<I> {
    /// The index of `name`, which is added if it is new.
    #[inline]
    pub fn intern(&mut self, name: &str) -> I {
        self.get(name).unwrap_or_else(|| {
            let Self { text, spans, table } = self;
            let id = spans.push(text.len()..text.len() + name.len());
            text.push_str(name);
            table.insert_unique(hash(name), id, |&id| hash(&text[spans[id].clone()]));
            id
        })
    }

    /// The index of `name`, if it is known.
    #[inline]
    pub fn get(&self, name: &str) -> Option<I> {
        self.table.find(hash(name), |&id| &self.text.as_bytes()[self.spans[id].clone()] == name.as_bytes()).copied()
    }

    /// How many names there are.
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Whether there is no name.
    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// Every index, in order.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone + use<I> {
        self.spans.ids()
    }

    /// Every name, in order.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.ids().map(|id| &self[id])
    }
}

#[inline]
fn hash(name: &str) -> u64 {
    FxBuildHasher.hash_one(name.as_bytes())
}

impl<I: Index> std::ops::Index<I> for Names<I> {
    type Output = str;

    fn index(&self, id: I) -> &str {
        &self.text[self.spans[id].clone()]
    }
}
