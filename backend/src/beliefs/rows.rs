//! Rows: the beliefs beneath the top level of a loop.
//!
//! A row is a list of plain sets, each with a label that only `loops` can read. The first set holds every element, so
//! the row is ⊥ if that is. A term acts on each set by itself. Two rows are comparable only if they are equal, since
//! what a run has collected so far matters for ever.

use smallvec::SmallVec;
use u2_ir::{Urgency, index_type};

use super::{BeliefId, Beliefs, Form, high};

index_type! {
    /// What a set of a row stands for.
    pub Label
}

/// A set of a row after the first. It is ⊥ if Eve's runs in it have ended.
pub type Track = (Label, BeliefId);

impl Beliefs<'_> {
    pub fn row(&mut self, whole: BeliefId, tracks: impl IntoIterator<Item = Track>) -> BeliefId {
        if whole == BeliefId::BOTTOM {
            return whole;
        }
        let mut words: SmallVec<[u64; 16]> = [u64::from(whole.0)].into_iter().collect();
        words.extend(tracks.into_iter().map(|(label, set)| u64::from(label.0) << 32 | u64::from(set.0)));
        self.intern(self.level(whole), Form::Row, &words)
    }

    /// The set of all elements of a row.
    #[inline]
    pub fn whole(&self, row: BeliefId) -> BeliefId {
        debug_assert_eq!(self.form(row), Form::Row);
        BeliefId(self.words(row)[0] as u32)
    }

    #[inline]
    pub fn tracks(&self, row: BeliefId) -> impl ExactSizeIterator<Item = Track> + Clone {
        self.words(row)[1..].iter().map(|&word| (Label(high(word)), BeliefId(word as u32)))
    }

    /// Whether the set is the greatest state alone, which of Adam's runs means that none is left.
    pub fn is_settled(&self, set: BeliefId) -> bool {
        self.level(set) == Urgency::ONE && self.is_greatest(set)
    }

    pub fn has_greatest(&self) -> bool {
        self.greatest.is_some()
    }
}
