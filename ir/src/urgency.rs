//! Players, urgencies and sets of layers.

use std::fmt;

/// One of the two players.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Player {
    /// Wants the play to end in an accepted word.
    Eve,
    /// Wins every other play, the infinite ones included.
    Adam,
}

impl Player {
    /// The other player.
    #[must_use]
    pub fn opponent(self) -> Self {
        if self == Self::Eve { Self::Adam } else { Self::Eve }
    }
}

impl fmt::Display for Player {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Eve => "Eve",
            Self::Adam => "Adam",
        })
    }
}

/// An urgency from 1 to 64. It also names the objective's layer and the solver's level of that number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Urgency(u8);

impl Urgency {
    /// The lowest urgency.
    pub const ONE: Self = Self(1);
    /// The second lowest urgency.
    pub const TWO: Self = Self(2);
    /// The highest urgency.
    pub const MAX: Self = Self(64);

    /// The urgency `number`, if it is in range.
    pub fn new(number: usize) -> Option<Self> {
        let number = u8::try_from(number).ok()?;
        (1..=Self::MAX.0).contains(&number).then_some(Self(number))
    }

    /// The number of this urgency.
    #[inline]
    pub fn get(self) -> usize {
        usize::from(self.0)
    }

    /// The next lower urgency.
    #[inline]
    pub fn lower(self) -> Option<Self> {
        (self.0 > 1).then(|| Self(self.0 - 1))
    }

    /// The urgencies from 1 to this one.
    pub fn up_to(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        (1..=self.0).map(Self)
    }
}

impl fmt::Display for Urgency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A non-empty set of the objective's layers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layers(u64);

impl Layers {
    /// Just `layer`.
    pub fn only(layer: Urgency) -> Self {
        Self(1 << (layer.0 - 1))
    }

    /// The layers from 1 to `highest`.
    #[doc(hidden)]
    pub fn up_to(highest: Urgency) -> Self {
        Self(u64::MAX >> (64 - highest.0))
    }

    /// These layers and `layer`.
    #[must_use]
    pub fn and(self, layer: Urgency) -> Self {
        Self(self.0 | Self::only(layer).0)
    }

    /// Whether `layer` is one of these.
    #[inline]
    #[doc(hidden)]
    pub fn contains(self, layer: Urgency) -> bool {
        self.0 & Self::only(layer).0 != 0
    }

    /// The highest of these layers.
    #[inline]
    #[doc(hidden)]
    pub fn highest(self) -> Urgency {
        Urgency(64 - self.0.leading_zeros() as u8)
    }

    /// The lowest of these layers.
    #[inline]
    #[doc(hidden)]
    pub fn lowest(self) -> Urgency {
        Urgency(self.0.trailing_zeros() as u8 + 1)
    }
}
