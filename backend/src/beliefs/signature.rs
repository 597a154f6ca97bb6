//! A 256-bit abstraction of a belief that refutes most comparisons without reading it.

use u2_ir::{Player, Urgency};

use super::{BeliefId, Beliefs, Form, high};

/// The belief's value under 256 fixed valuations of its elements, so that domination implies inclusion.
///
/// States are hashed to 256 classes. For Adam's sets, valuation i makes class i false and all
/// others true; for Eve's sets, the reverse. Either kind is sound for any belief.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature([u64; 4]);

impl Signature {
    const FALSE: Self = Self([0; 4]);
    const TRUE: Self = Self([u64::MAX; 4]);

    /// `false` proves that this belief is not dominated by the other.
    #[inline]
    pub fn may_be_below(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).fold(0, |excess, (own, other)| excess | own & !other) == 0
    }

    fn or(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane] | other.0[lane]))
    }
}

impl Beliefs<'_> {
    /// The signature that best tells apart sets chosen by `chooser`.
    pub fn signature(&self, belief: BeliefId, chooser: Player) -> Signature {
        let (level, form) = (self.level(belief), self.form(belief));
        if self.is_greatest(belief) || self.ordered && level == Urgency::ONE {
            return Signature::TRUE;
        }
        if form == Form::Mixed {
            let clauses = self.parts(belief).map(|clause| self.signature(clause, chooser));
            return clauses.fold(Signature::FALSE, Signature::or);
        }
        let mut classes = [0_u64; 4];
        for &word in self.words(belief) {
            let (lane, bits) = match high(word) {
                block if level == Urgency::ONE => {
                    (block / 2, u64::from((word as u32).rotate_left(block / 8)) << (block % 2 * 32))
                }
                state => (state / 64, 1 << (state % 64)),
            };
            classes[lane as usize % 4] |= bits;
        }
        let one_class = classes.iter().map(|lane| lane.count_ones()).sum::<u32>() == 1;
        if !one_class && form.chooser() != chooser {
            classes = [0; 4];
        }
        Signature(if chooser == Player::Eve { classes } else { classes.map(|lane| !lane) })
    }
}
