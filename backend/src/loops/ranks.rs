//! Ranked rows: a deterministic parity automaton for "some run of this level meets its duty and wins beneath".
//!
//! This is Safra's construction with ranks as priorities. A *Safra tree* is a tree of disjoint sets of runs, in which a
//! child holds the runs that have collected its parent's awaited mark. At a checkpoint:
//!
//! 1. The runs of a node that have its awaited mark become its youngest child.
//! 2. A run that is in several nodes stays only in the first, in post-order.
//! 3. A node with no run of its own is *green* if it has descendants: it takes their runs, and awaits the next mark.
//!    With no descendant it is *red*, and goes.
//! 4. Runs that are in no tree start a new one.
//!
//! Some run wins exactly if some node stays for ever and is green infinitely often. Nodes are ranked by age, from 1. So
//! that is the case if the least priority seen infinitely often is even: 2k for green at rank k, and 2k − 1 for red.
//! A row lists its nodes in post-order, so a node's parent is the nearest on its right with a smaller rank.
//!
//! The trees are kept in *groups*, one for each component and each even priority from beneath that a run may commit to.
//! A run leaves its group on a smaller priority, and counts seeing its own as a further mark. Runs in rejecting components
//! are in no group. Those that are marked wherever they stay share a single node, which is refilled only after it has
//! been red: Miyano and Hayashi's breakpoint. In a deterministic component each run has a tree of its own.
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

/// All of a node but its runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Role {
    group: Group,
    rank: Rank,
    awaited: u32,
}

struct SafraNode {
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

impl SafraNode {
    fn new(group: Group, rank: Rank, awaited: u32) -> Self {
        Self { role: Role { group, rank, awaited }, elements: SmallVec::new(), common: u64::MAX }
    }

    fn push(&mut self, element: Element, marks: u64) {
        self.elements.push(element);
        self.common &= marks;
    }

    /// Takes the elements of its descendants, and awaits the next of the `count + 1` marks that not all of them have.
    fn turn_green(&mut self, descendants: impl Iterator<Item = Self>, count: usize) {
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
    /// In post-order.
    nodes: Vec<SafraNode>,
    /// The runs that an earlier node has.
    placed: FxHashSet<(Group, Element)>,
    last_rank: Rank,
    priority: Priority,
    /// The number of the duty's marks.
    count: usize,
}

impl Crossing {
    fn fresh(&mut self, group: Group) -> SafraNode {
        self.last_rank += 1;
        SafraNode::new(group, self.last_rank, 0)
    }

    /// Steps 1 to 3 for one node, whose descendants have had theirs. The arrivals are its runs.
    fn continue_node(&mut self, Role { group, rank, awaited }: Role, arrivals: &[Arrival]) {
        let (mut child, mut own) = (self.fresh(group), SafraNode::new(group, rank, awaited));
        // The child comes first in post-order, so it has the first claim to a run.
        for (node, takes_marked) in [(&mut child, true), (&mut own, false)] {
            for arrival in arrivals {
                let Some(marks) = group.marks_of(arrival, self.count) else { continue };
                let is_marked = marks >> awaited & 1 == 1;
                if is_marked == takes_marked && self.placed.insert((group, arrival.element)) {
                    node.push(arrival.element, marks);
                }
            }
        }
        if !child.elements.is_empty() {
            self.nodes.push(child);
        }
        if !own.elements.is_empty() {
            return self.nodes.push(own);
        }
        let is_descendant = |node: &&SafraNode| node.role.group == group && node.role.rank > rank;
        let descendants = self.nodes.iter().rev().take_while(is_descendant).count();
        let (green, red) = (2 * rank, 2 * rank - 1);
        if descendants == 0 {
            self.priority = self.priority.min(red);
        } else {
            self.priority = self.priority.min(green);
            own.turn_green(self.nodes.drain(self.nodes.len() - descendants..), self.count);
            self.nodes.push(own);
        }
    }

    /// Step 4. The arrivals are all runs.
    fn admit(&mut self, arrivals: &[Arrival]) {
        let has_breakpoint = self.nodes.first().is_some_and(|node| node.role.group == Group::Breakpoint);
        let entrant = |arrival: &Arrival| Some((Group::entered_by(arrival)?, arrival.element));
        let mut entrants: Vec<(Group, Element)> = arrivals.iter().filter_map(entrant).collect();
        entrants.retain(|entrant| !(has_breakpoint && entrant.0 == Group::Breakpoint || self.placed.contains(entrant)));
        entrants.sort_unstable();
        entrants.dedup();
        let stands_alone = |group| matches!(group, Group::Forest { component: Component::Deterministic(_), .. });
        for together in entrants.chunk_by(|a, b| a.0 == b.0 && !stands_alone(a.0)) {
            let mut node = self.fresh(together[0].0);
            node.elements.extend(together.iter().map(|&(_, element)| element));
            self.nodes.push(node);
        }
        self.nodes.sort_by_key(|node| node.role.group);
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
            nodes: Vec::new(),
            placed: FxHashSet::default(),
            last_rank,
            priority: 2 * last_rank + 1,
            count: duty.marks,
        };
        let mut arrivals = Vec::new();
        for (label, set) in tracks {
            self.arrivals(evaluator, set, &mut arrivals)?;
            crossing.continue_node(self.roles[label.index()], &arrivals);
        }
        self.arrivals(evaluator, evaluator.beliefs.whole(row), &mut arrivals)?;
        crossing.admit(&arrivals);

        // The ranks close up, so that there are finitely many rows.
        let mut ranks: Vec<Rank> = crossing.nodes.iter().map(|node| node.role.rank).collect();
        ranks.sort_unstable();
        let mut tracks = Vec::with_capacity(ranks.len());
        for SafraNode { role, elements, .. } in crossing.nodes {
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
        if !evaluator.beliefs.is_settled(set) {
            let (level, mut cursor) = (evaluator.beliefs.level(set), Default::default());
            while let Some(element) = evaluator.beliefs.next_element(set, &mut cursor) {
                arrivals.push(self.arrive(evaluator, level, element, None)?);
            }
        }
        evaluator.beliefs.work += 20 + 10 * arrivals.len() as u64;
        Ok(())
    }
}
