//! The results of picks at level 1, in one row for each set.
//!
//! A subset construction asks for many letters of one set in a row. In a hash table each would miss the cache.

use rustc_hash::FxHashMap;
use u2_ir::{FamilyId, Index, IndexVec, index_type};

use crate::beliefs::BeliefId;

/// The rows hold this many families at most, as they would be mostly empty. The rest is hashed.
const WIDEST: usize = 64;
const UNKNOWN: BeliefId = BeliefId::from_raw(u32::MAX);

index_type! {
    pub RowId
}

pub struct Images {
    width: usize,
    rows: IndexVec<BeliefId, Option<RowId>>,
    cells: Vec<BeliefId>,
    beyond: FxHashMap<(RowId, FamilyId), BeliefId>,
}

impl Images {
    /// For families below `families`, which is not 0.
    pub fn new(families: usize) -> Self {
        Self {
            width: families.min(WIDEST),
            rows: IndexVec::default(),
            cells: super::roomy(),
            beyond: FxHashMap::default(),
        }
    }

    #[inline]
    pub fn row(&mut self, set: BeliefId) -> RowId {
        *self.rows.grow_to(set, || None).get_or_insert_with(|| {
            self.cells.resize(self.cells.len() + self.width, UNKNOWN);
            RowId::new(self.cells.len() / self.width - 1)
        })
    }

    #[inline]
    pub fn get(&self, row: RowId, family: FamilyId) -> Option<BeliefId> {
        if family.index() >= self.width {
            return self.beyond.get(&(row, family)).copied();
        }
        Some(self.cells[row.index() * self.width + family.index()]).filter(|&image| image != UNKNOWN)
    }

    #[inline]
    pub fn set(&mut self, row: RowId, family: FamilyId, image: BeliefId) {
        if family.index() >= self.width {
            self.beyond.insert((row, family), image);
        } else {
            self.cells[row.index() * self.width + family.index()] = image;
        }
    }
}
