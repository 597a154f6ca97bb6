//! An objective that is written out: one layer, one plain family, sparse rows.

use crate::{Index, IndexVec, Letter, LetterIndex, Objective, StateId, Stop, Urgency};

/// A deterministic automaton as a table. State 0 is initial, and a letter's family is ignored.
#[derive(Clone, Debug)]
pub struct Table {
    letters: IndexVec<LetterIndex, String>,
    rows: IndexVec<StateId, Row>,
    greatest: Option<StateId>,
}

/// One state of a [`Table`]. A target of `None` rejects.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Row {
    /// Whether a word may end here.
    pub accepting: bool,
    /// The letters with a target of their own.
    pub listed: Vec<(LetterIndex, Option<StateId>)>,
    /// The target of all other letters.
    pub default: Option<StateId>,
}

impl Row {
    fn targets(&self, letter_count: usize) -> impl Iterator<Item = Option<StateId>> {
        let default = (self.listed.len() < letter_count).then_some(self.default);
        self.listed.iter().map(|&(_, target)| target).chain(default)
    }
}

impl Table {
    /// The table with these letter names and states. Transitions into dead states are dropped.
    ///
    /// # Panics
    /// If there is no row, or a target has none.
    pub fn new(letters: IndexVec<LetterIndex, String>, mut rows: IndexVec<StateId, Row>) -> Self {
        assert!(!rows.is_empty(), "a table has an initial state");
        let live = live_states(&rows, letters.len());
        for row in rows.iter_mut() {
            row.listed.sort_unstable();
            for target in row.listed.iter_mut().map(|(_, target)| target).chain([&mut row.default]) {
                *target = target.filter(|&state| live[state]);
            }
        }
        let is_sink = |&state: &StateId| rows[state].targets(letters.len()).all(|target| target == Some(state));
        let greatest = rows.ids().filter(|&state| rows[state].accepting).find(is_sink);
        Self { letters, rows, greatest }
    }

    /// The names of the letters.
    pub fn letters(&self) -> &IndexVec<LetterIndex, String> {
        &self.letters
    }

    /// The states.
    pub fn rows(&self) -> &IndexVec<StateId, Row> {
        &self.rows
    }

    /// Where `letter` leads from `state`; `None` if nothing can be accepted after it.
    #[inline]
    pub fn target(&self, state: StateId, letter: LetterIndex) -> Option<StateId> {
        let row = &self.rows[state];
        row.listed.binary_search_by_key(&letter, |&(listed, _)| listed).map_or(row.default, |found| row.listed[found].1)
    }
}

fn live_states(rows: &IndexVec<StateId, Row>, letter_count: usize) -> IndexVec<StateId, bool> {
    let mut sources: IndexVec<StateId, Vec<StateId>> = vec![Vec::new(); rows.len()].into();
    for (state, row) in rows.enumerated() {
        row.targets(letter_count).flatten().for_each(|target| sources[target].push(state));
    }
    let mut live: IndexVec<StateId, bool> = vec![false; rows.len()].into();
    let mut pending: Vec<StateId> = rows.ids().filter(|&state| rows[state].accepting).collect();
    while let Some(state) = pending.pop() {
        live[state] = true;
        pending.append(&mut sources[state]);
    }
    live
}

impl Objective for Table {
    fn initial(&self, _: Urgency) -> StateId {
        StateId::new(0)
    }

    fn step(&self, _: Urgency, state: StateId, letter: Letter) -> Result<Option<StateId>, Stop> {
        Ok(self.target(state, letter.index))
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        self.rows[states[0]].accepting
    }

    fn greatest(&self) -> Option<StateId> {
        self.greatest
    }

    fn letter_name(&self, letter: Letter) -> String {
        self.letters[letter.index].clone()
    }
}
