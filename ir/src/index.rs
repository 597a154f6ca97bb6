//! Typed 32-bit indices, and vectors that take only their own kind of index.

use std::marker::PhantomData;
use std::ops;

/// A position in one kind of table. Declare one with [`index_type!`](crate::index_type).
pub trait Index: Copy + Ord + std::hash::Hash {
    /// The index of `position`.
    ///
    /// # Panics
    /// If `position` does not fit in 32 bits: a wrapped index could give a wrong verdict.
    fn new(position: usize) -> Self;

    /// The position that this index stands for.
    fn index(self) -> usize;
}

/// Declares a new kind of [`Index`].
#[macro_export]
macro_rules! index_type {
    ($(#[$attribute:meta])* $visibility:vis $name:ident) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        impl $name {
            /// The index with this number, for constants and packed storage.
            #[allow(dead_code)]
            #[inline]
            $visibility const fn from_raw(raw: u32) -> Self {
                Self(raw)
            }

            /// The number of this index, for packed storage.
            #[allow(dead_code)]
            #[inline]
            $visibility const fn raw(self) -> u32 {
                self.0
            }
        }

        impl $crate::Index for $name {
            #[inline]
            fn new(position: usize) -> Self {
                Self(u32::try_from(position).expect(concat!("too many of ", stringify!($name))))
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

/// A vector indexed by `I`. It dereferences to a slice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct IndexVec<I, T>(Vec<T>, PhantomData<fn(I)>);

impl<I: Index, T> IndexVec<I, T> {
    /// Appends `item` and returns its index.
    #[inline]
    pub fn push(&mut self, item: T) -> I {
        let id = I::new(self.0.len());
        self.0.push(item);
        id
    }

    /// Every index, in order.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone + use<I, T> {
        self.ids_from(0)
    }

    /// Takes out all items but the first `kept`.
    pub fn split_off(&mut self, kept: usize) -> Vec<T> {
        self.0.split_off(kept)
    }

    /// Every index but the first `skipped`. Unlike `ids().skip(…)`, it starts in constant time.
    pub fn ids_from(
        &self,
        skipped: usize,
    ) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone + use<I, T> {
        (skipped..self.0.len()).map(I::new)
    }

    /// Every item with its index.
    pub fn enumerated(&self) -> impl DoubleEndedIterator<Item = (I, &T)> + Clone {
        self.ids().zip(&self.0)
    }

    /// The item at `id`, after growing the vector with `fill` as far as needed.
    pub fn grow_to(&mut self, id: I, fill: impl FnMut() -> T) -> &mut T {
        if id.index() >= self.0.len() {
            self.0.resize_with(id.index() + 1, fill);
        }
        &mut self.0[id.index()]
    }
}

impl<I, T> Default for IndexVec<I, T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<I, T> From<Vec<T>> for IndexVec<I, T> {
    fn from(items: Vec<T>) -> Self {
        Self(items, PhantomData)
    }
}

impl<I, T> FromIterator<T> for IndexVec<I, T> {
    fn from_iter<Items: IntoIterator<Item = T>>(items: Items) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<I, T> IntoIterator for IndexVec<I, T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<I, T> ops::Deref for IndexVec<I, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<I, T> ops::DerefMut for IndexVec<I, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<I: Index, T> ops::Index<I> for IndexVec<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.0[id.index()]
    }
}

impl<I: Index, T> ops::IndexMut<I> for IndexVec<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.index()]
    }
}
