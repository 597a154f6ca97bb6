//! Terms of urgency 1, read from right to left: from which states can Eve force a term to end in a goal?
//!
//! A summary answers this for every goal at once, and with two players it can have exponentially many
//! clauses. One goal takes a set of states for each non-terminal and each goal that it gives rise to.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use u2_ir::{
    Budget, Grammar, Index, IndexVec, NonTerminalId, Player, StateId, Stop, Term, TermId, index_type, with_stack,
};

use super::minimal::Minimal;

/// States of the minimal automaton.
pub type States = FixedBitSet;

index_type! {
    EntryId
}

pub struct Region {
    pub states: States,
    /// Whether the search came to its end. Otherwise Eve may win from more states.
    pub is_complete: bool,
}

struct Entry {
    called: NonTerminalId,
    goal: States,
    region: States,
    readers: Vec<EntryId>,
    is_queued: bool,
}

pub struct Regions<'p> {
    grammar: &'p Grammar,
    minimal: &'p Minimal,
    budget: Budget,
    /// If given, Eve must name one state of a call's goal beforehand, and reach one at least as good: these
    /// are the goals. She then wins less, but the table stays small.
    single_goals: Option<Vec<States>>,
    ids: IndexVec<NonTerminalId, FxHashMap<States, EntryId>>,
    entries: IndexVec<EntryId, Entry>,
    queue: VecDeque<EntryId>,
    work: u64,
}

impl<'p> Regions<'p> {
    pub fn new(grammar: &'p Grammar, minimal: &'p Minimal, single_goals: Option<Vec<States>>, budget: &Budget) -> Self {
        let (ids, entries, queue) = Default::default();
        Self { grammar, minimal, budget: budget.clone(), single_goals, ids, entries, queue, work: 0 }
    }

    /// Searches for about `work` steps. The entries of a complete search are final, and serve later ones.
    pub fn winning(&mut self, term: TermId, goal: &States, work: u64) -> Result<Region, Stop> {
        let (known, until) = (self.entries.len(), self.work.saturating_add(work));
        loop {
            let states = self.before(term, goal, None);
            if self.queue.is_empty() {
                return Ok(Region { states, is_complete: true });
            } else if self.work >= until {
                self.queue.clear();
                self.entries.split_off(known).iter().for_each(|entry| _ = self.ids[entry.called].remove(&entry.goal));
                return Ok(Region { states, is_complete: false });
            }
            while self.work < until
                && let Some(id) = self.queue.pop_front()
            {
                self.budget.check()?;
                self.update(id, EntryId::new(known));
            }
        }
    }

    fn update(&mut self, id: EntryId, first_open: EntryId) {
        self.entries[id].is_queued = false;
        let (body, goal) = (self.grammar.body(self.entries[id].called), self.entries[id].goal.clone());
        let region = self.before(body, &goal, Some((id, first_open)));
        if !region.is_subset(&self.entries[id].region) {
            self.entries[id].region.union_with(&region);
            for reader in std::mem::take(&mut self.entries[id].readers) {
                if !std::mem::replace(&mut self.entries[reader].is_queued, true) {
                    self.queue.push_front(reader);
                }
            }
        }
    }

    /// `reader` is the entry under evaluation, with the first entry that can still grow.
    fn before(&mut self, term: TermId, goal: &States, reader: Option<(EntryId, EntryId)>) -> States {
        let mut region = States::with_capacity(goal.len());
        self.work += 4;
        with_stack(|| match self.grammar.term(term) {
            _ if goal.is_clear() => {}
            Term::Err => {}
            Term::Skip => region.union_with(goal),
            Term::Letter(letter) => {
                self.work += goal.len() as u64 / 8;
                let target = |state| self.minimal.after(Some(StateId::new(state)), letter.index);
                region.extend((0..goal.len()).filter(|&state| target(state).is_some_and(|to| goal[to.index()])));
            }
            Term::Call(called) => match self.single_goals.take() {
                None => region.union_with(self.read(called, goal, reader)),
                Some(singles) => {
                    goal.ones().for_each(|state| region.union_with(self.read(called, &singles[state], reader)));
                    self.single_goals = Some(singles);
                }
            },
            Term::Concat(parts) => {
                region = parts.iter().rfold(goal.clone(), |goal, &part| self.before(part, &goal, reader));
            }
            Term::Choice { player, alternatives, .. } => {
                region.set_range(.., player == Player::Adam);
                for &alternative in alternatives {
                    match player {
                        Player::Eve if !region.is_full() => region |= self.before(alternative, goal, reader),
                        Player::Adam if !region.is_clear() => region &= self.before(alternative, goal, reader),
                        _ => break,
                    }
                }
            }
            Term::Pick { .. } | Term::Dispatch { .. } | Term::Loop { .. } => unreachable!("a table enables no letters"),
        });
        region
    }

    fn read(&mut self, called: NonTerminalId, goal: &States, reader: Option<(EntryId, EntryId)>) -> &States {
        self.work += 2;
        let ids = self.ids.grow_to(called, FxHashMap::default);
        let id = ids.get(goal).copied().unwrap_or_else(|| {
            let (region, readers) = (States::with_capacity(goal.len()), Vec::new());
            let id = self.entries.push(Entry { called, goal: goal.clone(), region, readers, is_queued: true });
            ids.insert(goal.clone(), id);
            self.queue.push_back(id);
            id
        });
        let entry = &mut self.entries[id];
        if let Some((reader, _)) = reader.filter(|&(reader, open)| id >= open && entry.readers.last() != Some(&reader))
        {
            entry.readers.push(reader);
        }
        &entry.region
    }
}
