//! The summaries as they were at an earlier time, for strategies.

use u2_ir::{Index, NonTerminalId, Player, Stop, TermId};

use super::{Entry, EntryId, Interrupt, Summaries, VersionId, View};
use crate::beliefs::{BeliefId, BeliefList, Form};
use crate::evaluate::Evaluator;

impl Summaries {
    /// The versions of an entry that arose before `limit`, the newest first.
    fn history(&self, entry: EntryId, limit: VersionId) -> impl Iterator<Item = (VersionId, BeliefId)> {
        let versions = std::iter::successors(self.entries[entry].latest, |&version| self.versions[version].previous);
        versions.filter(move |&version| version < limit).map(|version| (version, self.versions[version].value))
    }
}

impl Evaluator<'_> {
    pub(super) fn summary_before(
        &mut self,
        called: NonTerminalId,
        element: BeliefId,
        limit: VersionId,
    ) -> Result<BeliefId, Stop> {
        let entries = self.entries_below(called, element);
        let latest = entries.into_iter().filter_map(|entry| self.summaries.history(entry, limit).next());
        let mut values: BeliefList = latest.map(|(_, value)| value).collect();
        self.beliefs.choice(Player::Eve, &mut values)
    }

    /// The belief after `term` in an earlier view of the summaries.
    ///
    /// An element that had no entry then is served by those below it. That makes each view
    /// monotone in the element, so a play may arrive at a better element than the one foreseen.
    pub fn after_in(&mut self, view: View, term: TermId, belief: BeliefId) -> Result<BeliefId, Stop> {
        self.forget_provisional();
        self.summaries.view = view;
        let result = self.apply(term, belief);
        self.summaries.view = View::Final;
        result.map_err(Interrupt::into_stop)
    }

    /// What a call from `element` was known to achieve in `view`: for each entry that serves it,
    /// its values from the newest to the oldest.
    pub fn histories(
        &mut self,
        view: View,
        called: NonTerminalId,
        element: BeliefId,
    ) -> Result<Vec<Vec<(VersionId, BeliefId)>>, Stop> {
        let call = self.grammar.call(called);
        let limit = match view {
            View::Before(rank, limit) if rank == self.grammar.rank(call) => limit,
            _ => {
                self.after(call, element)?;
                VersionId::new(self.summaries.versions.len())
            }
        };
        let entries = self.entries_below(called, element);
        Ok(entries.into_iter().map(|entry| self.summaries.history(entry, limit).collect()).collect())
    }

    fn entries_below(&mut self, called: NonTerminalId, element: BeliefId) -> Vec<EntryId> {
        let (table, beliefs) = (&mut self.summaries, &self.beliefs);
        let level = beliefs.level(element);
        if beliefs.is_incomparable(level, beliefs.element(element)) {
            return table.ids.get(called.index()).and_then(|ids| ids.get(&element)).copied().into_iter().collect();
        }
        for id in table.entries.ids_from(table.indexed) {
            let &Entry { non_terminal, element, .. } = &table.entries[id];
            if beliefs.form(element) == Form::One {
                table.catalogue.add(beliefs, non_terminal, beliefs.level(element), beliefs.element(element), id);
            }
        }
        table.indexed = table.entries.len();
        table.catalogue.below(beliefs, called, level, beliefs.element(element)).collect()
    }
}
