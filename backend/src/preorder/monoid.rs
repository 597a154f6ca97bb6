//! The syntactic monoid of an objective, as an ordered objective of its own.
//!
//! A class of words is what they do to each state of the minimal automaton. A term's belief from
//! the class of the empty word is the paper's specialised normal form. The zero is the dead state.

use std::cell::RefCell;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::{Budget, Index, Letter, LetterIndex, Objective, StateId, Stop, Urgency};

use super::minimal::{Minimal, Target};

type Effect = Box<[Target]>;
type Word = Vec<LetterIndex>;

pub struct Monoid<'m> {
    minimal: &'m Minimal,
    classes: RefCell<IndexSet<Effect, FxBuildHasher>>,
}

impl<'m> Monoid<'m> {
    pub fn new(minimal: &'m Minimal) -> Self {
        let identity = (0..minimal.state_count()).map(|state| Some(StateId::new(state))).collect();
        Self { minimal, classes: RefCell::new([identity].into_iter().collect()) }
    }

    fn then(&self, effect: &[Target], letter: LetterIndex) -> Option<Effect> {
        Some(effect.iter().map(|&state| self.minimal.after(state, letter)).collect::<Effect>())
            .filter(|next| next.iter().any(Option::is_some))
    }

    /// Lists classes in the order of their shortest words, until it has at least `at_least` and
    /// all of `wanted`. Returns each class's word, and the place in that list of each wanted one.
    pub fn shortest_words(
        &self,
        wanted: &[StateId],
        at_least: usize,
        budget: &Budget,
    ) -> Result<(Vec<Word>, FxHashMap<StateId, usize>), Stop> {
        let classes = self.classes.borrow();
        let mut listed: IndexMap<Effect, Word, FxBuildHasher> =
            [(classes[0].clone(), Vec::new())].into_iter().collect();
        let mut places = FxHashMap::default();
        let (mut missing, mut expanded) = (wanted.to_vec(), 0);
        loop {
            while let Some(place) = missing.last().and_then(|class| listed.get_index_of(&classes[class.index()])) {
                places.extend(missing.pop().map(|class| (class, place)));
            }
            let Some((effect, word)) =
                listed.get_index(expanded).filter(|_| !missing.is_empty() || listed.len() < at_least)
            else {
                return Ok((listed.into_values().collect(), places));
            };
            budget.check()?;
            let longer = |letter| Some((self.then(effect, letter)?, [&word[..], &[letter]].concat()));
            for (effect, word) in self.minimal.letters().filter_map(longer).collect::<Vec<_>>() {
                listed.entry(effect).or_insert(word);
            }
            expanded += 1;
        }
    }
}

impl Objective for Monoid<'_> {
    fn initial(&self, _: Urgency) -> StateId {
        StateId::new(0)
    }

    fn step(&self, _: Urgency, class: StateId, letter: Letter) -> Result<Target, Stop> {
        let mut classes = self.classes.borrow_mut();
        Ok(self.then(&classes[class.index()], letter.index).map(|effect| StateId::new(classes.insert_full(effect).0)))
    }

    fn accepts(&self, classes: &[StateId]) -> bool {
        self.minimal.is_accepting(self.classes.borrow()[classes[0].index()][0])
    }

    fn is_ordered(&self) -> bool {
        let has_dead_letter = |state| {
            self.minimal.letters().any(|letter| self.minimal.after(Some(StateId::new(state)), letter).is_none())
        };
        self.minimal.is_ordered() || (0..self.minimal.state_count()).any(has_dead_letter)
    }

    fn below(&self, lower: StateId, higher: StateId) -> bool {
        let classes = self.classes.borrow();
        classes[lower.index()]
            .iter()
            .zip(&classes[higher.index()])
            .all(|(&lower, &higher)| !self.minimal.exceeds(lower, higher))
    }

    fn letter_name(&self, letter: Letter) -> String {
        self.minimal.letter_name(letter)
    }
}
