//! Procedure summaries: for a non-terminal and an element, the belief after the call.
//!
//! The table is the least fixed point, found on demand. An entry starts at ⊥, and is evaluated
//! again whenever one that it read has grown. Values only grow and beliefs of a level are finitely
//! many, so this ends. Lower ranks are finished first, so an entry reads unfinished values only
//! within its own component.
//!
//! While a component grows, a call from a wide choice of Eve's has an entry too, so that callers
//! which arrive with the same choice share one pass over its elements.
//!
//! Narrow clauses are found before wide ones, most of which they absorb: an evaluation leaves out
//! products past a bound, and is repeated under a wider bound if it left any out.
//!
//! Every value is kept with the time at which it arose. Strategies need that to make progress.

mod history;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use u2_ir::{Index, IndexVec, NonTerminalId, Player, Rank, Stop, TermId, index_type};

use crate::beliefs::{BeliefId, Catalogue, Form, WidthBound};
use crate::evaluate::Evaluator;

index_type! {
    EntryId
}
index_type! {
    /// One value that an entry has had. Later values have greater ids.
    pub VersionId
}

/// How many components may be solved one inside the other, before the outer ones are postponed.
const MAX_NESTING: usize = 24;

/// Why an evaluation ended early.
#[derive(Clone, Copy, Debug)]
pub enum Interrupt {
    Stop(Stop),
    /// It needs a summary that is too far down to solve in place. The worklist comes back to it.
    Postponed,
}

impl From<Stop> for Interrupt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl Interrupt {
    pub fn into_stop(self) -> Stop {
        match self {
            Self::Stop(stop) => stop,
            Self::Postponed => unreachable!("the outermost worklist takes up what is postponed"),
        }
    }
}

/// How the summaries of one component are read. All of lower rank are read at their final value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    #[default]
    Final,
    /// The component is being solved.
    Growing(Rank),
    /// As they were just before this version arose.
    Before(Rank, VersionId),
}

impl View {
    #[inline]
    pub fn is_final_for(self, rank: Rank) -> bool {
        match self {
            Self::Final => true,
            Self::Growing(open) | Self::Before(open, _) => rank < open,
        }
    }
}

struct Entry {
    non_terminal: NonTerminalId,
    element: BeliefId,
    value: BeliefId,
    latest: Option<VersionId>,
    /// The narrowest bound under which it waits for an evaluation.
    queued: Option<u32>,
    /// An entry for a wide choice is not brought up to date while nobody reads it.
    stale: bool,
    readers: SmallVec<[EntryId; 4]>,
}

struct Version {
    value: BeliefId,
    previous: Option<VersionId>,
}

/// The lowest rank first, and then the narrowest bound. Then sweeps from the newest entry to the oldest,
/// so that callees precede their callers and a change that runs the other way waits for the next sweep.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Task {
    rank: Rank,
    widest: u32,
    sweep: u32,
    entry: Reverse<EntryId>,
}

#[derive(Default)]
pub struct Summaries {
    pub view: View,
    /// A table for each non-terminal keeps a pass over a set within the cache.
    ids: IndexVec<NonTerminalId, FxHashMap<BeliefId, EntryId>>,
    entries: IndexVec<EntryId, Entry>,
    versions: IndexVec<VersionId, Version>,
    worklist: BinaryHeap<Reverse<Task>>,
    /// The entries under evaluation, outermost first, each with its bound.
    active: Vec<(Task, WidthBound)>,
    /// The work after which the fixed point pauses, while someone is ready for that.
    pause_at: Option<u64>,
    paused: bool,
    /// The work that a pause would not waste: all before this turn, and the evaluations that have ended since.
    kept_work: u64,
    turn_began: u64,
    /// The first `indexed` entries. Filled only when a strategy asks.
    catalogue: Catalogue<NonTerminalId, EntryId>,
    indexed: usize,
}

impl Summaries {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    fn enqueue(&mut self, task: Task) {
        let queued = &mut self.entries[task.entry.0].queued;
        if queued.is_none_or(|widest| task.widest < widest) {
            *queued = Some(task.widest);
            self.worklist.push(Reverse(task));
        }
    }

    /// The evaluations under way start again after a pause. So a turn goes on until it has kept as much work as
    /// it would waste, or else a choice among many calls would take a turn for each.
    fn may_pause(&self, work: u64) -> bool {
        self.pause_at
            .is_some_and(|deadline| work >= deadline && self.kept_work - self.turn_began >= work - self.kept_work)
    }

    /// Queues an entry that has just been asked for, in the present sweep.
    fn enqueue_first(&mut self, entry: EntryId, rank: Rank) {
        let sweep = self.active.last().map_or(0, |(task, _)| task.sweep);
        self.enqueue(Task { rank, widest: 1, sweep, entry: Reverse(entry) });
    }

    /// The bound on a term's clauses, if its value is provisional anyway.
    #[inline]
    pub fn bound_for(&mut self, rank: Rank) -> Option<&mut WidthBound> {
        self.active.last_mut().filter(|(task, _)| task.rank == rank).map(|(_, bound)| bound)
    }
}

impl Evaluator<'_> {
    /// Whether a call from this belief of its level has an entry.
    #[inline]
    pub fn has_summary(&self, call: TermId, belief: BeliefId) -> bool {
        const WIDE: usize = 16;
        match self.beliefs.form(belief) {
            Form::One => true,
            Form::Any => {
                self.summaries.view == View::Growing(self.grammar.rank(call)) && self.beliefs.width(belief) >= WIDE
            }
            Form::All | Form::Mixed | Form::Row => false,
        }
    }

    /// The belief after a call that [has an entry](Self::has_summary), in the present view.
    pub fn summary(&mut self, called: NonTerminalId, element: BeliefId) -> Result<BeliefId, Interrupt> {
        self.beliefs.work += 2;
        let rank = self.grammar.rank(self.grammar.call(called));
        let is_final = self.summaries.view.is_final_for(rank);
        if let (View::Before(_, limit), false) = (self.summaries.view, is_final) {
            return Ok(self.summary_before(called, element, limit)?);
        }

        let table = &mut self.summaries;
        let fresh = EntryId::new(table.entries.len());
        let entry = *table.ids.grow_to(called, FxHashMap::default).entry(element).or_insert(fresh);
        if entry == fresh {
            let (value, readers) = (BeliefId::BOTTOM, SmallVec::new());
            table.entries.push(Entry {
                non_terminal: called,
                element,
                value,
                latest: None,
                queued: None,
                stale: false,
                readers,
            });
            table.enqueue_first(entry, rank);
            self.budget.add_explored(1);
            if is_final {
                self.solve_up_to(rank)?;
            }
        }
        let table = &mut self.summaries;
        if table.entries[entry].stale {
            table.entries[entry].stale = false;
            table.enqueue_first(entry, rank);
        }
        let entry = &mut table.entries[entry];
        if !is_final
            && let Some(&(Task { entry: Reverse(reader), .. }, _)) = table.active.last()
            && entry.readers.last() != Some(&reader)
        {
            entry.readers.push(reader);
        }
        Ok(entry.value)
    }

    /// Works off what an interrupted evaluation has left.
    pub fn finish_summaries(&mut self) -> Result<(), Stop> {
        self.solve_up_to(Rank::from_raw(u32::MAX)).map_err(Interrupt::into_stop)
    }

    /// Runs `evaluation`, unless the summaries that it needs take the work past `deadline`. They then
    /// stay unfinished, and nothing may read them before the next call of this function has succeeded.
    pub fn pausing_at<T>(
        &mut self,
        deadline: u64,
        evaluation: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        self.summaries.pause_at = Some(deadline);
        (self.summaries.turn_began, self.summaries.kept_work) = (self.beliefs.work, self.beliefs.work);
        let resumed = match std::mem::take(&mut self.summaries.paused) {
            true => self.finish_summaries(),
            false => Ok(()),
        };
        let result = resumed.and_then(|()| evaluation(self));
        self.summaries.pause_at = None;
        if self.summaries.paused { Ok(None) } else { result.map(Some) }
    }

    /// Works off every entry of at most this rank.
    fn solve_up_to(&mut self, limit: Rank) -> Result<(), Interrupt> {
        if self.summaries.active.len() >= MAX_NESTING {
            return Err(Interrupt::Postponed);
        }
        let (view, provisional) = (self.summaries.view, std::mem::take(&mut self.provisional));
        let mut result = Ok(());
        while let Some(&Reverse(task)) = self.summaries.worklist.peek()
            && task.rank <= limit
            && result.is_ok()
        {
            self.summaries.worklist.pop();
            if self.summaries.entries[task.entry.0].queued.take_if(|widest| *widest == task.widest).is_none() {
                continue;
            }
            self.summaries.view = View::Growing(task.rank);
            self.summaries.active.push((task, WidthBound::new(task.widest)));
            let wasted = self.beliefs.work - self.summaries.kept_work;
            result = self.update(task);
            self.summaries.kept_work = self.beliefs.work - wasted;
            if self.summaries.active.pop().is_some_and(|(_, bound)| bound.was_exceeded) {
                self.summaries.enqueue(Task { widest: task.widest.saturating_add((task.widest / 2).max(1)), ..task });
            }
            if let Err(interrupt) = result {
                self.summaries.enqueue(task);
                if matches!(interrupt, Interrupt::Postponed) && self.summaries.active.is_empty() {
                    result = Ok(());
                }
            } else if self.summaries.may_pause(self.beliefs.work) {
                // To the evaluations under way, a pause is like any other stop.
                self.summaries.paused = true;
                result = Err(Stop::Cancelled.into());
            }
        }
        (self.summaries.view, self.provisional) = (view, provisional);
        result
    }

    fn update(&mut self, task: Task) -> Result<(), Interrupt> {
        self.beliefs.check()?;
        self.forget_provisional();
        let id = task.entry.0;
        let Entry { non_terminal, element, value: old, .. } = self.summaries.entries[id];
        let new = if self.beliefs.form(element) == Form::One {
            self.apply(self.grammar.body(non_terminal), element)?
        } else if self.summaries.entries[id].readers.is_empty() {
            self.summaries.entries[id].stale = true;
            return Ok(());
        } else {
            let options = self.beliefs.options(element);
            self.choose(self.grammar.call(non_terminal), Player::Eve, options, |this, option| {
                this.summary(non_terminal, option)
            })?
        };
        if self.beliefs.leq(new, old) {
            return Ok(());
        }
        // An element met on the way may be new and still at ⊥, so `new` need not lie above `old`.
        let value = if self.beliefs.leq(old, new) {
            new
        } else {
            self.beliefs.choice(Player::Eve, &mut [old, new][..].into())?
        };
        let table = &mut self.summaries;
        let entry = &mut table.entries[id];
        entry.value = value;
        entry.latest = Some(table.versions.push(Version { value, previous: entry.latest }));
        for reader in std::mem::take(&mut entry.readers) {
            let sweep = task.sweep.saturating_add(u32::from(reader >= id));
            table.enqueue(Task { sweep, entry: Reverse(reader), ..task });
        }
        Ok(())
    }

    fn forget_provisional(&mut self) {
        // Clearing takes time in the capacity, so one large evaluation must not slow all later ones.
        const KEPT_CAPACITY: usize = 256;
        self.provisional.clear();
        self.provisional.shrink_to(KEPT_CAPACITY);
    }
}
