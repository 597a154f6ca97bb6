//! Disjunctions and conjunctions of beliefs, reduced to antichains.

use u2_ir::{Player, Stop, Urgency};

use super::sets::set_form;
use super::{BeliefId, BeliefList, Beliefs, Form};

/// How many states a product of clauses may hold, and whether one held more.
#[derive(Clone, Copy, Debug)]
pub struct WidthBound {
    widest: u32,
    pub was_exceeded: bool,
}

impl WidthBound {
    pub fn new(widest: u32) -> Self {
        Self { widest, was_exceeded: false }
    }
}

impl Beliefs<'_> {
    /// The choice of `player` among beliefs of one level. Adam needs at least one.
    pub fn choice(&mut self, player: Player, options: &mut BeliefList) -> Result<BeliefId, Stop> {
        self.bounded_choice(player, options, &mut WidthBound::new(u32::MAX))
    }

    /// Like [`choice`](Self::choice), but wide clauses may be left out, which gives a lower belief.
    pub fn bounded_choice(
        &mut self,
        player: Player,
        options: &mut BeliefList,
        bound: &mut WidthBound,
    ) -> Result<BeliefId, Stop> {
        options.sort_unstable();
        options.dedup();
        if options.first() == Some(&BeliefId::BOTTOM) {
            if player == Player::Adam {
                return Ok(BeliefId::BOTTOM);
            }
            options.remove(0);
        }
        let is_plain = |belief: BeliefId| self.form(belief) == Form::One || self.form(belief) == set_form(player);
        match (&options[..], player) {
            ([], Player::Eve) => Ok(BeliefId::BOTTOM),
            ([], Player::Adam) => panic!("the objective left Adam without a letter"),
            (&[only], _) => Ok(only),
            _ if options.iter().all(|&option| is_plain(option)) => self.union(player, options),
            (_, Player::Eve) => self.disjunction(options),
            (_, Player::Adam) => self.distribute(options, bound),
        }
    }

    /// The clauses of `belief` that `known` does not dominate.
    pub fn beyond(&mut self, belief: BeliefId, known: BeliefId) -> Result<BeliefId, Stop> {
        let mut clauses = self.clauses(belief);
        let count = clauses.len();
        self.work += count as u64;
        clauses.retain(|clause| !self.leq(*clause, known));
        if clauses.len() == count { Ok(belief) } else { self.choice(Player::Eve, &mut clauses) }
    }

    /// Eve's choice among any beliefs. Her single elements stay one plain set, which absorbs most
    /// conjunctions before they are compared with each other.
    fn disjunction(&mut self, options: &[BeliefId]) -> Result<BeliefId, Stop> {
        let (mut sets, mut conjunctions) = (BeliefList::new(), Vec::new());
        for &option in options {
            let mut sort = |part| if self.form(part) == Form::All { conjunctions.push(part) } else { sets.push(part) };
            if self.form(option) == Form::Mixed { self.parts(option).for_each(sort) } else { sort(option) }
        }
        let mut singles = self.choice(Player::Eve, &mut sets)?;
        self.work += conjunctions.len() as u64;
        conjunctions.sort_unstable();
        conjunctions.dedup();
        conjunctions.retain(|&conjunction| !self.leq(conjunction, singles));
        let mut parts = self.maximal(conjunctions)?;
        let Some(level) = parts.first().map(|&first| self.level(first)) else { return Ok(singles) };
        if self.ordered || level > Urgency::ONE {
            let mut kept = self.options(singles);
            kept.retain(|single| !parts.iter().any(|&conjunction| self.leq(*single, conjunction)));
            singles = self.choice(Player::Eve, &mut kept)?;
        }
        parts.sort_unstable();
        let words: Vec<u64> = Some(singles)
            .filter(|&singles| singles != BeliefId::BOTTOM)
            .iter()
            .chain(&parts)
            .map(|part| u64::from(part.0))
            .collect();
        Ok(if words.len() == 1 { parts[0] } else { self.intern(level, Form::Mixed, &words) })
    }

    /// Adam's choice among disjunctions, multiplied out one at a time, the narrow ones first.
    fn distribute(&mut self, options: &[BeliefId], bound: &mut WidthBound) -> Result<BeliefId, Stop> {
        let (mut plain, mut factors): (BeliefList, BeliefList) =
            options.iter().copied().partition(|&option| matches!(self.form(option), Form::One | Form::All));
        factors.sort_by_cached_key(|&factor| self.width(factor));
        let first = if plain.is_empty() { factors.remove(0) } else { self.choice(Player::Adam, &mut plain)? };
        factors.into_iter().try_fold(first, |product, factor| self.multiply(product, factor, bound))
    }

    fn multiply(&mut self, first: BeliefId, second: BeliefId, bound: &mut WidthBound) -> Result<BeliefId, Stop> {
        // A clause that the other side dominates is its own product with that side, and absorbs all its others.
        let mut products = BeliefList::new();
        let mut rest = [self.clauses(first), self.clauses(second)];
        for (clauses, other) in rest.iter_mut().zip([second, first]) {
            self.work += 2 * clauses.len() as u64;
            clauses.retain(|&mut clause| {
                let is_absorbing = self.leq(clause, other);
                products.extend(is_absorbing.then_some(clause));
                !is_absorbing
            });
        }
        for &clause in &rest[0] {
            self.check()?;
            for &other in &rest[1] {
                if bound.widest != u32::MAX && self.joint_width(clause, other) > bound.widest {
                    bound.was_exceeded = true;
                } else {
                    products.push(self.union(Player::Adam, &[clause, other])?);
                }
            }
        }
        self.choice(Player::Eve, &mut products)
    }

    /// About how many states occur in the two sets together.
    fn joint_width(&self, first: BeliefId, second: BeliefId) -> u32 {
        match self.headers[first].sketch | self.headers[second].sketch {
            0 => (self.width(first) + self.width(second)) as u32,
            sketch => sketch.count_ones(),
        }
    }

    /// The clauses that no other dominates.
    fn maximal(&mut self, mut clauses: Vec<BeliefId>) -> Result<Vec<BeliefId>, Stop> {
        // A short clause tends to dominate a long one, so few that are kept have to go again.
        clauses.sort_by_cached_key(|&clause| (self.width(clause), clause));
        let mut kept: Vec<(u64, BeliefId)> = Vec::new();
        for clause in clauses {
            self.check()?;
            self.work += kept.len() as u64;
            let sketch = self.headers[clause].sketch;
            if !kept.iter().any(|&(other_sketch, other)| other_sketch & !sketch == 0 && self.leq(clause, other)) {
                kept.retain(|&(other_sketch, other)| sketch & !other_sketch != 0 || !self.leq(other, clause));
                kept.push((sketch, clause));
            }
        }
        Ok(kept.into_iter().map(|(_, clause)| clause).collect())
    }
}
