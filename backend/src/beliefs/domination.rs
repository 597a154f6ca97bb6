//! The domination preorder: `a ≤ b` if `b` is at least as good for Eve, whatever follows.
//!
//! Each clause of `a` must have a clause of `b` in which each element is above one of its own.

use u2_ir::Urgency;

use super::{BeliefId, Beliefs, Element, Form, elements, first_element, high, word};

/// Comparisons of nested or mixed beliefs are remembered in a table of 2^this many slots.
const CACHE_BITS: u32 = 17;

impl Beliefs<'_> {
    /// Whether `higher` dominates `lower`. Both have the same level.
    #[inline]
    pub fn leq(&self, lower: BeliefId, higher: BeliefId) -> bool {
        if lower == higher || lower == BeliefId::BOTTOM || self.is_greatest(higher) {
            return true;
        }
        let (a, b) = (&self.headers[lower], &self.headers[higher]);
        let plain = a.level == Urgency::ONE && !self.ordered;
        match (a.form, b.form) {
            _ if higher == BeliefId::BOTTOM => return false,
            (Form::Row, _) => return false,
            (Form::One | Form::All, Form::One | Form::All) if b.sketch & !a.sketch != 0 => return false,
            (Form::One | Form::Any, Form::One | Form::Any) if a.sketch & !b.sketch != 0 => return false,
            (Form::One | Form::All, Form::One | Form::All) if plain => {
                return is_subset(self.words(higher), self.words(lower));
            }
            (Form::One | Form::Any, Form::One | Form::Any) if plain => {
                return is_subset(self.words(lower), self.words(higher));
            }
            (Form::All, Form::Any) if plain => return intersects(self.words(lower), self.words(higher)),
            _ => {}
        }
        self.cached_leq(lower, higher)
    }

    fn cached_leq(&self, lower: BeliefId, higher: BeliefId) -> bool {
        // The answer takes the top bit, so a slot can only serve ids that leave it free.
        let key = u64::from(lower.0) << 32 | u64::from(higher.0);
        if key >> 63 != 0 {
            return self.compare(lower, higher);
        }
        let slot = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - CACHE_BITS)) as usize;
        if let Some(&known) = self.comparisons.borrow().get(slot)
            && known << 1 == key << 1
        {
            return known >> 63 != 0;
        }
        let answer = self.compare(lower, higher);
        let mut cache = self.comparisons.borrow_mut();
        if cache.is_empty() {
            *cache = vec![0; 1 << CACHE_BITS];
        }
        cache[slot] = key | u64::from(answer) << 63;
        answer
    }

    fn compare(&self, lower: BeliefId, higher: BeliefId) -> bool {
        let level = self.level(lower);
        let (a, b) = (self.words(lower), self.words(higher));
        match (self.form(lower), self.form(higher)) {
            (Form::Mixed, Form::Mixed) => {
                let conjunctions = &b[1..];
                self.parts(lower)
                    .all(|part| conjunctions.binary_search(&u64::from(part.0)).is_ok() || self.compare(part, higher))
            }
            (Form::Mixed, _) => self.parts(lower).all(|part| self.leq(part, higher)),
            (Form::One | Form::All, Form::Mixed) => self.parts(higher).any(|part| self.leq(lower, part)),
            (Form::Any, Form::Mixed) => {
                self.leq(lower, BeliefId(b[0] as u32))
                    || elements(level, a)
                        .all(|x| self.parts(higher).any(|part| self.dominates(part, &[word(level, x)])))
            }
            (Form::Any, Form::All) => elements(level, a).all(|x| self.dominates(higher, &[word(level, x)])),
            (Form::Any, Form::One | Form::Any) => self.each_has(level, a, b, |x, y| self.element_leq(level, x, y)),
            (Form::One | Form::All, _) => self.dominates(higher, a),
            (Form::Row, _) | (_, Form::Row) => false,
        }
    }

    /// Whether a plain set dominates the conjunction of these words.
    fn dominates(&self, set: BeliefId, conjunction: &[u64]) -> bool {
        let (level, words) = (self.level(set), self.words(set));
        match self.form(set) {
            Form::Any if level == Urgency::ONE && !self.ordered => intersects(conjunction, words),
            Form::Any => elements(level, conjunction)
                .any(|x| self.each_has(level, &[word(level, x)], words, |x, y| self.element_leq(level, x, y))),
            _ => self.each_has(level, words, conjunction, |y, x| self.element_leq(level, x, y)),
        }
    }

    /// Whether each element of `these` is `related` to one of `those`. Only equal states can be
    /// related, unless the objective is ordered.
    fn each_has(
        &self,
        level: Urgency,
        these: &[u64],
        mut those: &[u64],
        related: impl Fn(Element, Element) -> bool,
    ) -> bool {
        if level == Urgency::ONE {
            if !self.ordered {
                return is_subset(these, those);
            }
            return elements(level, these).all(|this| elements(level, those).any(|that| related(this, that)));
        }
        these.iter().all(|&this| {
            those = skip_below(those, high(this));
            let mut same_state = those.iter().take_while(|&&that| high(that) == high(this));
            same_state.any(|&that| related(first_element(level, this), first_element(level, that)))
        })
    }

    #[inline]
    pub fn element_leq(&self, level: Urgency, lower: Element, higher: Element) -> bool {
        if level == Urgency::ONE {
            return self.greatest.is_some_and(|(state, _)| state == higher.state)
                || lower.state == higher.state
                || self.ordered && self.objective.below(lower.state, higher.state);
        }
        lower.state == higher.state && self.leq(lower.inner, higher.inner)
    }
}

/// The words from the first whose high half is at least `key`.
#[inline]
fn skip_below(words: &[u64], key: u32) -> &[u64] {
    const LINEAR: usize = 8;
    let near = words.iter().take(LINEAR).position(|&word| high(word) >= key);
    &words[near.unwrap_or_else(|| words.partition_point(|&word| high(word) < key))..]
}

#[inline]
fn is_subset(small: &[u64], mut large: &[u64]) -> bool {
    small.len() <= large.len()
        && small.iter().all(|&word| {
            large = skip_below(large, high(word));
            let covered = large.first().is_some_and(|&other| high(other) == high(word) && word & !other == 0);
            large = large.get(1..).unwrap_or_default();
            covered
        })
}

#[inline]
fn intersects(small: &[u64], mut large: &[u64]) -> bool {
    small.iter().any(|&word| {
        large = skip_below(large, high(word));
        large.first().is_some_and(|&other| high(other) == high(word) && (word & other) as u32 != 0)
    })
}
