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
    /// Each name's [`key`] and index.
    table: HashTable<(u64, I)>,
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
        self.get(name).unwrap_or_else(|| self.add(name))
    }

    #[cold]
    fn add(&mut self, name: &str) -> I {
        let id = self.spans.push(self.text.len()..self.text.len() + name.len());
        self.text.push_str(name);
        self.table.insert_unique(spread(key(name)), (key(name), id), |&(key, _)| spread(key));
        id
    }

    /// The index of `name`, if it is known.
    #[inline]
    pub fn get(&self, name: &str) -> Option<I> {
        let key = key(name);
        let same = |&(known, id): &(u64, I)| known == key && (name.len() <= SHORT || &self[id] == name);
        self.table.find(spread(key), same).map(|&(_, id)| id)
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

const SHORT: usize = 7;

/// A short name is its own key, below its length. A longer one is hashed, with the top bit set.
#[inline]
fn key(name: &str) -> u64 {
    if name.len() > SHORT {
        return FxBuildHasher.hash_one(name.as_bytes()) | 1 << 63;
    }
    name.bytes().fold(0, |key, byte| key << 8 | u64::from(byte)) | (name.len() as u64) << 56
}

#[inline]
fn spread(key: u64) -> u64 {
    let product = u128::from(key) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

impl<I: Index> std::ops::Index<I> for Names<I> {
    type Output = str;

    fn index(&self, id: I) -> &str {
        &self.text[self.spans[id].clone()]
    }
}
