//! A list of elements that finds those below a given one. Strategies look up what was known with it.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use u2_ir::{StateId, Urgency};

use super::{BeliefId, Beliefs, Element, Form};

/// A list is searched from end to end up to this length, and through an index beyond it.
const SHORT: usize = 32;
/// An inner belief whose first clause has more states than this stays out of the index.
const NARROW: usize = 8;

/// Elements of one level for each key, each with an id. Ids must be added in rising order.
pub struct Catalogue<Key, Id> {
    lists: FxHashMap<(Key, Option<StateId>), List<Id>>,
}

/// One belief is below another only if each clause of it shares a state with the other.
struct List<Id> {
    all: Vec<(Id, Element)>,
    /// The places in `all`, by each state of the first clause of the inner belief.
    indexed: FxHashMap<StateId, SmallVec<[usize; 2]>>,
    unindexed: Vec<usize>,
}

impl<Key, Id> Default for Catalogue<Key, Id> {
    fn default() -> Self {
        Self { lists: FxHashMap::default() }
    }
}

impl<Key: Hash + Eq, Id: Copy> Catalogue<Key, Id> {
    pub fn add(&mut self, beliefs: &Beliefs<'_>, key: Key, level: Urgency, element: Element, id: Id) {
        let new = || List { all: Vec::new(), indexed: FxHashMap::default(), unindexed: Vec::new() };
        let list = self.lists.entry((key, own_state(level, element))).or_insert_with(new);
        let place = list.all.len();
        list.all.push((id, element));
        let clause = (place >= SHORT && level > Urgency::ONE && beliefs.form(element.inner) != Form::Row)
            .then(|| beliefs.first_clause(element.inner));
        match clause.filter(|states| states.len() <= NARROW) {
            Some(states) => states.into_iter().for_each(|state| list.indexed.entry(state).or_default().push(place)),
            None => list.unindexed.push(place),
        }
    }

    /// The ids of the elements that `element` dominates, in order.
    pub fn below(&self, beliefs: &Beliefs<'_>, key: Key, level: Urgency, element: Element) -> impl Iterator<Item = Id> {
        self.lists.get(&(key, own_state(level, element))).into_iter().flat_map(move |list| {
            let places = list.candidates(beliefs, element);
            let everything = if places.is_none() { 0..list.all.len() } else { 0..0 };
            let candidates = places.into_iter().flatten().chain(everything).map(|place| list.all[place]);
            candidates.filter(move |&(_, lower)| beliefs.element_leq(level, lower, element)).map(|(id, _)| id)
        })
    }
}

impl<Id> List<Id> {
    /// `None` if the index does not help.
    fn candidates(&self, beliefs: &Beliefs<'_>, Element { inner, .. }: Element) -> Option<Vec<usize>> {
        if self.unindexed.len() > self.all.len() / 2 {
            return None;
        }
        let mut places = self.unindexed.clone();
        for state in beliefs.first_states(inner)? {
            places.extend(self.indexed.get(&state).into_iter().flatten());
        }
        places.sort_unstable();
        places.dedup();
        Some(places)
    }
}

/// Above level 1, only elements with the same state are comparable.
fn own_state(level: Urgency, element: Element) -> Option<StateId> {
    (level > Urgency::ONE).then_some(element.state)
}

impl Beliefs<'_> {
    /// The states of the first clause, or more than [`NARROW`] of them.
    fn first_clause(&self, belief: BeliefId) -> SmallVec<[StateId; NARROW + 1]> {
        let set = if self.form(belief) == Form::Mixed { self.parts(belief).next().unwrap_or(belief) } else { belief };
        let count = if self.form(set) == Form::All { NARROW + 1 } else { 1 };
        self.elements(set).take(count).map(|element| element.state).collect()
    }

    /// A state of each clause; `None` if the belief can dominate one with which it shares no state.
    fn first_states(&self, belief: BeliefId) -> Option<Vec<StateId>> {
        let level = self.level(belief);
        let sets: Vec<_> = if self.form(belief) == Form::Mixed { self.parts(belief).collect() } else { vec![belief] };
        let count = |set| if self.form(set) == Form::All { 1 } else { usize::MAX };
        let first = sets.into_iter().flat_map(|set| self.elements(set).take(count(set)));
        first
            .map(|element| (level > Urgency::ONE || self.is_incomparable(level, element)).then_some(element.state))
            .collect()
    }
}
