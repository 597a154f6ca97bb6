//! Ranked rows: a deterministic parity automaton for "some run of this level meets its duty and wins beneath".
//!
//! The runs are split into *groups*, one for each component and each even priority from beneath that a run may commit
//! to: it leaves the group on a smaller one, and counts seeing that one as a further mark. A group is a forest of
//! sets, written in post-order. A set's parent is the nearest on its right with a smaller rank, which means older.
//!
//! At a checkpoint, the elements of a set that have its awaited mark become its youngest child, and each element stays
//! only where it is leftmost. A set that has no element left *flashes* if it has descendants: it takes their elements
//! and awaits the next mark. Otherwise it dies. Some run wins exactly if some set lives for ever and flashes infinitely
//! often, that is, if the least priority seen infinitely often is even: 2k for a flash of rank k, 2k − 1 for its death.
//!
//! Runs in rejecting components are in no group. Those that are marked wherever they stay share a single set, which
//! is refilled only when it has died: a breakpoint. Those in a deterministic component never split.
//!
//! See Löding and Pirogov, *Determinization of Büchi Automata: Unifying the Approaches of Safra and Muller-Schupp*,
//! and Havlena et al., *Modular Mix-and-Match Complementation of Büchi Automata*.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use u2_ir::{Component, Index, Stop};

use super::checkpoint::{Arrival, Checkpoints};
use crate::beliefs::{BeliefId, Element, Label};
use crate::evaluate::Evaluator;

pub type Priority = u32;
/// From 1, the oldest.
type Rank = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Group {
    Breakpoint,
    Forest { component: Component, commitment: Option<Priority> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Role {
    group: Group,
    rank: Rank,
    awaited: u32,
}

struct Set {
    role: Role,
    elements: SmallVec<[Element; 4]>,
    /// The marks that all of the elements have.
    common: u64,
}

impl Group {
    /// The group that a run can join at this checkpoint.
    fn entered_by(arrival: &Arrival) -> Option<Self> {
        match (arrival.component, arrival.beneath) {
            (Component::Rejecting, _) => None,
            (Component::Accepting(_), None) => Some(Self::Breakpoint),
            (_, Some(priority)) if priority % 2 == 1 => None,
            (component, commitment) => Some(Self::Forest { component, commitment }),
        }
    }

    /// The run's marks if it stays in the group. The one for its commitment comes after the duty's `count`.
    fn marks_of(self, arrival: &Arrival, count: usize) -> Option<u64> {
        match (self, arrival.beneath) {
            (Self::Forest { component, commitment: Some(least) }, Some(priority)) => {
                let marks = arrival.marks.bits() | u64::from(priority == least) << count;
                (component == arrival.component && priority >= least).then_some(marks)
            }
            _ => (Self::entered_by(arrival) == Some(self)).then_some(arrival.marks.bits() | 1 << count),
        }
    }
}

impl Set {
    fn new(group: Group, rank: Rank, awaited: u32) -> Self {
        Self { role: Role { group, rank, awaited }, elements: SmallVec::new(), common: u64::MAX }
    }

    fn push(&mut self, element: Element, marks: u64) {
        self.elements.push(element);
        self.common &= marks;
    }

    /// Takes the elements of its descendants, and awaits the next of the `count + 1` marks that not all of them have.
    fn flash(&mut self, descendants: impl Iterator<Item = Self>, count: usize) {
        for descendant in descendants {
            self.elements.extend(descendant.elements);
            self.common &= descendant.common;
        }
        let is_missing = |&mark: &u32| self.common >> mark & 1 == 0;
        self.role.awaited = (self.role.awaited + 1..=count as u32).find(is_missing).unwrap_or(0);
    }
}

/// A row on its way across a checkpoint.
struct Crossing {
    sets: Vec<Set>,
    placed: FxHashSet<(Group, Element)>,
    last_rank: Rank,
    priority: Priority,
    /// The number of the duty's marks.
    count: usize,
}

impl Crossing {
    fn fresh(&mut self, group: Group) -> Set {
        self.last_rank += 1;
        Set::new(group, self.last_rank, 0)
    }

    /// Adds what has become of one set, after its descendants.
    fn continue_set(&mut self, Role { group, rank, awaited }: Role, arrivals: &[Arrival]) {
        let (mut child, mut own) = (self.fresh(group), Set::new(group, rank, awaited));
        for (set, is_marked) in [(&mut child, 1), (&mut own, 0)] {
            for arrival in arrivals {
                if let Some(marks) =
                    group.marks_of(arrival, self.count).filter(|marks| marks >> awaited & 1 == is_marked)
                    && self.placed.insert((group, arrival.element))
                {
                    set.push(arrival.element, marks);
                }
            }
        }
        self.sets.extend(Some(child).filter(|child| !child.elements.is_empty()));
        if own.elements.is_empty() {
            let is_descendant = |set: &&Set| set.role.group == group && set.role.rank > rank;
            let first = self.sets.len() - self.sets.iter().rev().take_while(is_descendant).count();
            if first == self.sets.len() {
                self.priority = self.priority.min(2 * rank - 1);
                return;
            }
            self.priority = self.priority.min(2 * rank);
            own.flash(self.sets.drain(first..), self.count);
        }
        self.sets.push(own);
    }

    /// Starts new trees for the runs that are in none.
    fn admit(&mut self, arrivals: &[Arrival]) {
        let has_breakpoint = self.sets.first().is_some_and(|set| set.role.group == Group::Breakpoint);
        let entrant = |arrival: &Arrival| Some((Group::entered_by(arrival)?, arrival.element));
        let mut entrants: Vec<(Group, Element)> = arrivals.iter().filter_map(entrant).collect();
        entrants.retain(|entrant| !(has_breakpoint && entrant.0 == Group::Breakpoint || self.placed.contains(entrant)));
        entrants.sort_unstable();
        entrants.dedup();
        let stands_alone = |group| matches!(group, Group::Forest { component: Component::Deterministic(_), .. });
        for together in entrants.chunk_by(|a, b| a.0 == b.0 && !stands_alone(a.0)) {
            let mut set = self.fresh(together[0].0);
            set.elements.extend(together.iter().map(|&(_, element)| element));
            self.sets.push(set);
        }
        self.sets.sort_by_key(|set| set.role.group);
    }
}

impl Checkpoints<'_> {
    /// The row behind a checkpoint, and the priority that it reports.
    pub(super) fn cross(&mut self, evaluator: &mut Evaluator<'_>, row: BeliefId) -> Result<(BeliefId, Priority), Stop> {
        if let Some(&known) = self.crossed.get(&row) {
            return Ok(known);
        }
        evaluator.budget.check()?;
        let level = evaluator.beliefs.level(row);
        let (duty, tracks) = (self.duty(level), Vec::from_iter(evaluator.beliefs.tracks(row)));
        let last_rank = tracks.len() as Rank;
        let mut crossing = Crossing {
            sets: Vec::new(),
            placed: FxHashSet::default(),
            last_rank,
            priority: 2 * last_rank + 1,
            count: duty.marks,
        };
        let mut arrivals = Vec::new();
        for (label, set) in tracks {
            self.arrivals(evaluator, set, &mut arrivals)?;
            crossing.continue_set(self.roles[label.index()], &arrivals);
        }
        self.arrivals(evaluator, evaluator.beliefs.whole(row), &mut arrivals)?;
        crossing.admit(&arrivals);

        let mut ranks: Vec<Rank> = crossing.sets.iter().map(|set| set.role.rank).collect();
        ranks.sort_unstable();
        let mut tracks = Vec::with_capacity(ranks.len());
        for Set { role, elements, .. } in crossing.sets {
            let rank = 1 + ranks.partition_point(|&older| older < role.rank) as Rank;
            let label = Label::new(self.roles.insert_full(Role { rank, ..role }).0);
            tracks.push((label, evaluator.set_of(level, duty.player, &elements)?));
        }
        let elements: Vec<Element> = arrivals.iter().map(|arrival| arrival.element).collect();
        let whole = evaluator.set_of(level, duty.player, &elements)?;
        let crossed = (evaluator.beliefs.row(whole, tracks), crossing.priority);
        self.crossed.insert(row, crossed);
        Ok(crossed)
    }

    /// Those of one set. The greatest state is no run to follow: a row that has come to it is settled.
    fn arrivals(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        set: BeliefId,
        arrivals: &mut Vec<Arrival>,
    ) -> Result<(), Stop> {
        arrivals.clear();
        let (level, mut cursor) = (evaluator.beliefs.level(set), Default::default());
        while let Some(element) =
            evaluator.beliefs.next_element(set, &mut cursor).filter(|_| !evaluator.beliefs.is_settled(set))
        {
            arrivals.push(self.arrive(evaluator, level, element, None)?);
        }
        evaluator.beliefs.work += 20 + 10 * arrivals.len() as u64;
        Ok(())
    }
}
