//! The minimal automaton of an objective, with its states ordered by inclusion of their languages.

use std::collections::VecDeque;

use u2_ir::{Budget, Index, IndexVec, Letter, LetterIndex, Objective, StateId, Stop, Table, Urgency};

/// `None` is the dead state.
pub type Target = Option<StateId>;

/// States are numbered breadth-first, and all are reachable and live.
pub struct Minimal {
    next: IndexVec<StateId, IndexVec<LetterIndex, Target>>,
    accepting: IndexVec<StateId, bool>,
    /// The last step of a shortest word to each state.
    reached_by: IndexVec<StateId, Option<(StateId, LetterIndex)>>,
    /// For each pair, whether some word is accepted from the first and not from the second.
    /// The dead state is last.
    exceeds: Vec<bool>,
    letter_count: usize,
}

impl Minimal {
    pub fn new(table: &Table, budget: &Budget) -> Result<Self, Stop> {
        let accepting = |state| table.rows()[state].accepting;
        let explored =
            Self::explore(table.letters().len(), |state, letter| table.target(state, letter), accepting, budget)?;
        let live = |state: StateId| explored.exceeds(Some(state), None);
        let same = |a, b| explored.below(a, b) && explored.below(b, a);
        let representatives: IndexVec<StateId, Target> = explored
            .next
            .ids()
            .map(|state| explored.next.ids().find(|&first| same(first, state)).filter(|_| live(state)))
            .collect();
        let next = |state, letter| representatives[explored.next[state][letter]?];
        Self::explore(table.letters().len(), next, |state| explored.accepting[state], budget)
    }

    fn explore(
        letter_count: usize,
        next: impl Fn(StateId, LetterIndex) -> Target,
        accepting: impl Fn(StateId) -> bool,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut states: indexmap::IndexSet<StateId> = [StateId::new(0)].into();
        let reached_by = vec![None].into();
        let mut this = Self {
            next: IndexVec::default(),
            accepting: IndexVec::default(),
            reached_by,
            exceeds: Vec::new(),
            letter_count,
        };
        while let Some(&state) = states.get_index(this.next.len()) {
            budget.check()?;
            let source = this.accepting.push(accepting(state));
            let mut target = |letter| {
                let (number, is_new) = states.insert_full(next(state, letter)?);
                if is_new {
                    this.reached_by.push(Some((source, letter)));
                }
                Some(StateId::new(number))
            };
            let row = (0..letter_count).map(LetterIndex::new).map(&mut target).collect();
            this.next.push(row);
        }
        this.order(budget)?;
        Ok(this)
    }

    /// Marks the pairs that the empty word tells apart, and then their predecessors.
    fn order(&mut self, budget: &Budget) -> Result<(), Stop> {
        let all: Vec<Target> = self.next.ids().map(Some).chain([None]).collect();
        let mut sources = vec![vec![Vec::new(); all.len()]; self.letter_count];
        for (&state, letter) in all.iter().flat_map(|state| self.letters().map(move |letter| (state, letter))) {
            sources[letter.index()][self.slot(self.after(state, letter))].push(self.slot(state));
        }
        self.exceeds = Vec::new();
        for &first in &all {
            budget.check()?;
            let row: Vec<bool> =
                all.iter().map(|&second| self.is_accepting(first) && !self.is_accepting(second)).collect();
            self.exceeds.extend(row);
        }
        let mut pending: Vec<usize> = (0..self.exceeds.len()).filter(|&pair| self.exceeds[pair]).collect();
        while let Some(pair) = pending.pop() {
            budget.check()?;
            for sources in &sources {
                for earlier in sources[pair / all.len()]
                    .iter()
                    .flat_map(|first| sources[pair % all.len()].iter().map(move |second| (first, second)))
                {
                    let earlier = earlier.0 * all.len() + earlier.1;
                    if !std::mem::replace(&mut self.exceeds[earlier], true) {
                        pending.push(earlier);
                    }
                }
            }
        }
        Ok(())
    }

    pub fn state_count(&self) -> usize {
        self.next.len()
    }

    pub fn letters(&self) -> impl Iterator<Item = LetterIndex> + use<> {
        (0..self.letter_count).map(LetterIndex::new)
    }

    /// Whether no word is accepted. The one state is then dead.
    pub fn is_empty(&self) -> bool {
        !self.exceeds(Some(StateId::new(0)), None)
    }

    fn slot(&self, state: Target) -> usize {
        state.map_or(self.next.len(), StateId::index)
    }

    #[inline]
    pub fn exceeds(&self, first: Target, second: Target) -> bool {
        self.exceeds[self.slot(first) * (self.next.len() + 1) + self.slot(second)]
    }

    pub fn after(&self, state: Target, letter: LetterIndex) -> Target {
        self.next[state?][letter]
    }

    pub fn is_accepting(&self, state: Target) -> bool {
        state.is_some_and(|state| self.accepting[state])
    }

    /// A shortest word that leads to the state.
    pub fn word(&self, state: StateId) -> Vec<LetterIndex> {
        let steps = std::iter::successors(self.reached_by[state], |&(source, _)| self.reached_by[source]);
        let mut word: Vec<LetterIndex> = steps.map(|(_, letter)| letter).collect();
        word.reverse();
        word
    }

    /// A shortest word that is accepted from `first` and not from `second`, given that there is one.
    pub fn distinguishing_word(&self, first: StateId, second: Target) -> Vec<LetterIndex> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut queue = VecDeque::from([((Some(first), second), Vec::new())]);
        loop {
            let ((first, second), word) = queue.pop_front().expect("the first state exceeds the second");
            if self.is_accepting(first) && !self.is_accepting(second) {
                return word;
            }
            for letter in self.letters() {
                let pair = (self.after(first, letter), self.after(second, letter));
                if self.exceeds(pair.0, pair.1) && seen.insert(pair) {
                    queue.push_back((pair, [&word[..], &[letter]].concat()));
                }
            }
        }
    }

    /// Whether u being below v from the initial state makes it so from every state. It is enough
    /// to ask this of the states one letter away, since longer prefixes compose.
    pub fn is_right_separating(&self, budget: &Budget) -> Result<bool, Stop> {
        for prefix in self.letters() {
            // Where a word leads after the prefix, by where it leads without.
            let mut shifted: IndexVec<StateId, Target> = IndexVec::default();
            for step in self.reached_by.iter() {
                let (before, letter) =
                    step.map_or((Some(StateId::new(0)), prefix), |(source, letter)| (shifted[source], letter));
                shifted.push(self.after(before, letter));
            }
            for (state, &image) in shifted.enumerated() {
                budget.check()?;
                let commutes =
                    |letter| self.next[state][letter].and_then(|target| shifted[target]) == self.after(image, letter);
                let keeps_order =
                    |(other, &other_image)| !self.below(state, other) || !self.exceeds(image, other_image);
                if !self.letters().all(commutes) || !shifted.enumerated().all(keeps_order) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

impl Objective for Minimal {
    fn initial(&self, _: Urgency) -> StateId {
        StateId::new(0)
    }

    fn step(&self, _: Urgency, state: StateId, letter: Letter) -> Result<Target, Stop> {
        Ok(self.next[state][letter.index])
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        self.accepting[states[0]]
    }

    fn is_ordered(&self) -> bool {
        self.next.ids().any(|lower| self.next.ids().any(|higher| lower != higher && self.below(lower, higher)))
    }

    fn below(&self, lower: StateId, higher: StateId) -> bool {
        !self.exceeds(Some(lower), Some(higher))
    }

    fn letter_name(&self, letter: Letter) -> String {
        letter.index.index().to_string()
    }
}
