//! Arithmetic as gates: on rows of bits, the least significant first, and on integers of known bounds.

use smallvec::SmallVec;
use u2_ir::circuit::{Bit, Gates};

pub type Bits = SmallVec<[Bit; 4]>;

/// How many bits hold the numbers up to `most`.
pub fn width_of(most: u128) -> usize {
    (u128::BITS - most.leading_zeros()) as usize
}

/// The low bits of a number in two's complement.
pub fn constant_bits(value: i128, width: usize) -> Bits {
    (0..width).map(|place| Bit::from(value >> place & 1 == 1)).collect()
}

pub fn resized(bits: &[Bit], width: usize, fill: Bit) -> Bits {
    (0..width).map(|place| bits.get(place).copied().unwrap_or(fill)).collect()
}

pub fn inverted(bits: &[Bit]) -> Bits {
    bits.iter().map(|&bit| !bit).collect()
}

pub fn chosen(gates: &mut Gates, condition: Bit, then: &[Bit], otherwise: &[Bit]) -> Bits {
    then.iter().zip(otherwise).map(|(&then, &otherwise)| gates.choose(condition, then, otherwise)).collect()
}

/// Without the last carry.
pub fn sum(gates: &mut Gates, left: &[Bit], right: &[Bit], mut carry: Bit) -> Bits {
    let add = |(&left, &right): (&Bit, &Bit)| {
        let differ = gates.xor(left, right);
        let digit = gates.xor(differ, carry);
        carry = match (left.min(right), left.max(right)) {
            (Bit::FALSE, other) => gates.and(other, carry),
            (Bit::TRUE, other) => gates.or(other, carry),
            _ => gates.choose(differ, carry, left),
        };
        digit
    };
    left.iter().zip(right).map(add).collect()
}

/// As wide as each factor.
pub fn product(gates: &mut Gates, left: &[Bit], right: &[Bit]) -> Bits {
    let mut total = constant_bits(0, left.len());
    for (shift, &bit) in right.iter().enumerate().filter(|&(_, &bit)| bit != Bit::FALSE) {
        let row: Bits = left[..left.len() - shift].iter().map(|&other| gates.and(bit, other)).collect();
        let upper = sum(gates, &total[shift..], &row, Bit::FALSE);
        total[shift..].copy_from_slice(&upper);
    }
    total
}

/// From the most significant bit, so that tests against different constants share their gates.
pub fn are_equal(gates: &mut Gates, left: &[Bit], right: &[Bit]) -> Bit {
    left.iter().zip(right).rev().fold(Bit::TRUE, |all, (&left, &right)| {
        let same = gates.same(left, right);
        gates.and(all, same)
    })
}

/// As unsigned numbers.
pub fn is_less(gates: &mut Gates, left: &[Bit], right: &[Bit]) -> Bit {
    left.iter().zip(right).fold(Bit::FALSE, |below, (&left, &right)| match (left, right) {
        (Bit::FALSE, _) => gates.or(right, below),
        (Bit::TRUE, _) => gates.and(right, below),
        (_, Bit::FALSE) => gates.and(!left, below),
        (_, Bit::TRUE) => gates.or(!left, below),
        _ => {
            let differ = gates.xor(left, right);
            gates.choose(differ, right, below)
        }
    })
}

/// That the bits spell at most `most`.
pub fn is_at_most(gates: &mut Gates, bits: &[Bit], most: u64) -> Bit {
    !is_less(gates, &constant_bits(most.into(), bits.len()), bits)
}

/// The unsigned quotient and remainder.
fn long_division(gates: &mut Gates, dividend: &[Bit], divisor: &[Bit]) -> [Bits; 2] {
    let divisor = resized(divisor, divisor.len() + 1, Bit::FALSE);
    let (mut quotient, mut rest) = (Bits::new(), constant_bits(0, divisor.len()));
    for &bit in dividend.iter().rev() {
        rest.insert(0, bit);
        rest.pop();
        let fits = !is_less(gates, &rest, &divisor);
        let less = sum(gates, &rest, &inverted(&divisor), Bit::TRUE);
        rest = chosen(gates, fits, &less, &rest);
        quotient.insert(0, fits);
    }
    [quotient, rest]
}

/// An integer: an offset plus what the bits spell. So a constant is added, and a range is stored, without a gate.
#[derive(Clone, Debug)]
pub struct Number {
    pub(super) bits: Bits,
    offset: i128,
    /// Bounds on the value. The bits can spell all between them.
    pub low: i128,
    pub high: i128,
}

impl Number {
    pub fn new(bits: Bits, low: i128, high: i128) -> Self {
        Self { bits: resized(&bits, width_of(high.abs_diff(low)), Bit::FALSE), offset: low, low, high }
    }

    pub fn constant(value: i128) -> Self {
        Self::new(Bits::new(), value, value)
    }

    pub fn value(&self, holds: impl Fn(Bit) -> bool) -> i128 {
        self.offset + self.bits.iter().rev().fold(0, |value, &bit| value << 1 | i128::from(holds(bit)))
    }

    /// The low bits of the value less `base`.
    pub fn above(&self, gates: &mut Gates, base: i128, width: usize) -> Bits {
        let own = resized(&self.bits, width, Bit::FALSE);
        if base == self.offset { own } else { sum(gates, &own, &constant_bits(self.offset - base, width), Bit::FALSE) }
    }

    /// Both above one offset, which comes last.
    fn aligned(&self, gates: &mut Gates, other: &Self) -> (Bits, Bits, i128) {
        let base = self.offset.min(other.offset);
        let width = width_of(self.high.max(other.high).abs_diff(base));
        (self.above(gates, base, width), other.above(gates, base, width), base)
    }

    pub fn plus(&self, gates: &mut Gates, other: &Self) -> Self {
        let (offset, high) = (self.offset + other.offset, self.high + other.high);
        let width = width_of(high.abs_diff(offset));
        let [left, right] = [self, other].map(|number| resized(&number.bits, width, Bit::FALSE));
        Self { bits: sum(gates, &left, &right, Bit::FALSE), offset, low: self.low + other.low, high }
    }

    pub fn negated(&self) -> Self {
        let offset = -self.offset - ((1 << self.bits.len()) - 1);
        Self { bits: inverted(&self.bits), offset, low: -self.high, high: -self.low }
    }

    pub fn times(&self, gates: &mut Gates, other: &Self) -> Self {
        let corners = [self.low * other.low, self.low * other.high, self.high * other.low, self.high * other.high];
        let (low, high) = corners.into_iter().fold((i128::MAX, i128::MIN), |(a, b), next| (a.min(next), b.max(next)));
        let (offset, [wide, narrow]) =
            (low.min(0), if self.bits.len() < other.bits.len() { [other, self] } else { [self, other] });
        let width = width_of(high.abs_diff(offset));
        let (left, right) = (wide.above(gates, 0, width), narrow.above(gates, 0, width));
        let bits = product(gates, &left, &right);
        Self { bits: sum(gates, &bits, &constant_bits(-offset, width), Bit::FALSE), offset, low, high }
    }

    /// The quotient and the remainder, truncated toward zero. They mean nothing if `divisor` is 0.
    pub fn divided(&self, gates: &mut Gates, divisor: &Self) -> [Self; 2] {
        let [(top, is_negative, greatest), (bottom, by_negative, by_greatest)] = [self, divisor].map(|number| {
            let (is_negative, greatest) = (number.is_less(gates, &Self::constant(0)), number.high.max(-number.low));
            let magnitude = Self::choose(gates, is_negative, &number.negated(), number);
            (magnitude.above(gates, 0, width_of(greatest.unsigned_abs())), is_negative, greatest)
        });
        let [quotient, rest] = long_division(gates, &top, &bottom);
        let quotient = Self::new(quotient, 0, greatest / if divisor.low > 0 { divisor.low } else { 1 });
        let rest = Self::new(rest, 0, greatest.min(by_greatest - 1).max(0));
        let signs_differ = gates.xor(is_negative, by_negative);
        [(quotient, signs_differ), (rest, is_negative)]
            .map(|(part, negate)| Self::choose(gates, negate, &part.negated(), &part))
    }

    pub fn choose(gates: &mut Gates, condition: Bit, then: &Self, otherwise: &Self) -> Self {
        if condition <= Bit::TRUE {
            return if condition == Bit::TRUE { then } else { otherwise }.clone();
        }
        let (first, second, offset) = then.aligned(gates, otherwise);
        let (low, high) = (then.low.min(otherwise.low), then.high.max(otherwise.high));
        Self { bits: chosen(gates, condition, &first, &second), offset, low, high }
    }

    pub fn equals(&self, gates: &mut Gates, other: &Self) -> Bit {
        if self.high < other.low || other.high < self.low {
            return Bit::FALSE;
        }
        let (left, right, _) = self.aligned(gates, other);
        are_equal(gates, &left, &right)
    }

    pub fn is_less(&self, gates: &mut Gates, other: &Self) -> Bit {
        if self.high < other.low || other.high <= self.low {
            return (self.high < other.low).into();
        }
        let (left, right, _) = self.aligned(gates, other);
        is_less(gates, &left, &right)
    }

    pub fn is_between(&self, gates: &mut Gates, low: &Self, high: &Self) -> Bit {
        let (below, above) = (self.is_less(gates, low), high.is_less(gates, self));
        gates.and(!below, !above)
    }

    /// The same number where it lies in the bounds, and whether it does not.
    pub fn clamped(&self, gates: &mut Gates, low: i128, high: i128) -> (Self, Bit) {
        // An offset that has drifted far below the bounds would overflow in the end.
        if low <= self.low && self.high <= high && self.bits.len() <= 66 {
            return (self.clone(), Bit::FALSE);
        }
        let outside = !self.is_between(gates, &Self::constant(low), &Self::constant(high));
        let (low, high) = (self.low.clamp(low, high), self.high.clamp(low, high));
        (Self::new(self.above(gates, low, width_of(high.abs_diff(low))), low, high), outside)
    }
}
