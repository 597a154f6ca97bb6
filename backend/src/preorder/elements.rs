//! Every element of a level, the small ones first.
//!
//! The size of a belief is its number of leaves. At each level, a clause is a smaller clause and
//! one element, and a belief is a smaller belief or one clause. So once the sizes up to twice the
//! largest have brought nothing new, there is nothing more.

use rustc_hash::FxHashSet;
use u2_ir::{Index, Player, StateId, Stop, Urgency};

use crate::beliefs::{BeliefId, Beliefs, Element};

/// What one player can build from the members of the stage below.
struct Stage {
    level: Urgency,
    player: Player,
    /// By size less one.
    members: Vec<Vec<BeliefId>>,
    seen: FxHashSet<BeliefId>,
}

/// The next member to make: in `stage`, from its own member `own` of `own_size` and the member
/// `below` of the remaining size. An `own_size` of 0 takes `below` as it is.
#[derive(Clone, Copy, Default)]
struct Recipe {
    stage: usize,
    own_size: usize,
    own: usize,
    below: usize,
}

pub struct Elements {
    level: Urgency,
    states: usize,
    /// Adam's and then Eve's, for each level below `level`.
    stages: Vec<Stage>,
    size: usize,
    largest: usize,
    next: Recipe,
    current: Option<BeliefId>,
}

impl Elements {
    pub fn new(level: Urgency, states: usize) -> Self {
        let stage = |level, player| Stage { level, player, members: vec![Vec::new()], seen: FxHashSet::default() };
        let stages = level
            .up_to()
            .filter(|&lower| lower < level)
            .flat_map(|level| [stage(level, Player::Adam), stage(level, Player::Eve)]);
        Self { level, states, stages: stages.collect(), size: 1, largest: 1, next: Recipe::default(), current: None }
    }

    /// The same element until [`advance`](Self::advance) is called; `None` after the last.
    pub fn current(&mut self, beliefs: &mut Beliefs<'_>) -> Result<Option<BeliefId>, Stop> {
        if self.stages.is_empty() {
            return Ok((self.next.below < self.states).then(|| beliefs.of_state(StateId::new(self.next.below))));
        }
        while self.current.is_none() && self.size <= 2 * self.largest {
            beliefs.check()?;
            self.make(beliefs)?;
        }
        Ok(self.current)
    }

    pub fn advance(&mut self) {
        self.current = None;
        self.next.below += usize::from(self.stages.is_empty());
    }

    /// Follows the next recipe, or moves on to one that can be followed.
    fn make(&mut self, beliefs: &mut Beliefs<'_>) -> Result<(), Stop> {
        let Recipe { stage, own_size, own, below } = self.next;
        if stage == self.stages.len() {
            self.stages.iter_mut().for_each(|stage| stage.members.push(Vec::new()));
            (self.size, self.next) = (self.size + 1, Recipe::default());
            return Ok(());
        }
        let own_members = own_size.checked_sub(1).map(|size| &self.stages[stage].members[size]);
        if own_size == self.size {
            self.next = Recipe { stage: stage + 1, ..Recipe::default() };
        } else if own >= own_members.map_or(1, Vec::len) {
            self.next = Recipe { stage, own_size: own_size + 1, own: 0, below: 0 };
        } else if let Some(part) = self.part(beliefs, stage, self.size - own_size, below) {
            let mut options = own_members.map(|members| members[own]).into_iter().chain([part]).collect();
            let made = beliefs.choice(self.stages[stage].player, &mut options)?;
            self.next.below += 1;
            if self.stages[stage].seen.insert(made) {
                self.stages[stage].members[self.size - 1].push(made);
                self.largest = self.size;
                self.current = (stage + 1 == self.stages.len()).then(|| wrapped(beliefs, self.level, made));
            }
        } else {
            self.next = Recipe { own: own + 1, below: 0, ..self.next };
        }
        Ok(())
    }

    /// A member of the stage below `stage`, as a belief of the stage's level.
    fn part(&self, beliefs: &mut Beliefs<'_>, stage: usize, size: usize, place: usize) -> Option<BeliefId> {
        let Some(lower) = stage.checked_sub(1) else {
            return (size == 1 && place < self.states).then(|| beliefs.of_state(StateId::new(place)));
        };
        let &member = self.stages[lower].members[size - 1].get(place)?;
        let Stage { level, player, .. } = self.stages[stage];
        Some(if player == Player::Eve { member } else { wrapped(beliefs, level, member) })
    }
}

fn wrapped(beliefs: &mut Beliefs<'_>, level: Urgency, inner: BeliefId) -> BeliefId {
    beliefs.one(level, Element { state: StateId::new(0), inner })
}

#[cfg(test)]
mod tests {
    use u2_ir::{Budget, Row, Table};

    use super::*;

    fn count(level: usize, states: usize) -> usize {
        let table = Table::new(Vec::new().into(), vec![Row::default()].into());
        let mut beliefs = Beliefs::new(&table, crate::beliefs::Order::Whole, &Budget::default());
        let mut elements = Elements::new(Urgency::new(level).unwrap(), states);
        std::iter::from_fn(|| elements.current(&mut beliefs).unwrap().inspect(|_| elements.advance())).count()
    }

    /// The sizes of the free distributive lattices: the Dedekind numbers less two.
    #[test]
    fn every_element_is_listed_once() {
        assert_eq!(count(1, 5), 5);
        assert_eq!([1, 2, 3, 4, 5].map(|states| count(2, states)), [1, 4, 18, 166, 7579]);
        // The four beliefs over two states form a diamond, which generates a lattice of six.
        assert_eq!(count(3, 2), 6);
    }
}
