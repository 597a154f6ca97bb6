//! One automaton of a pair, read in one direction: what the indexes of its transitions are built from.

use u2_ir::{Index, IndexVec};

use super::nfa::Edge;
use super::pair::Class;
use super::{Nfa, State};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    /// Transitions reversed, and initial and final states exchanged: the mirror language.
    Backward,
}

/// Which transitions are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    All,
    /// Those after which a word can still be accepted. That keeps the language, but not simulation.
    Useful,
}

pub struct Oriented<'a> {
    pub initial: Vec<State>,
    pub is_final: IndexVec<State, bool>,
    /// The transitions of each letter and then the silent ones, as the file has them.
    edges: IndexVec<Class, &'a [Edge]>,
    direction: Direction,
    /// The states that transitions may lead to.
    kept: IndexVec<State, bool>,
}

impl<'a> Oriented<'a> {
    pub fn new(nfa: &'a Nfa, mut edges: IndexVec<Class, &'a [Edge]>, direction: Direction, scope: Scope) -> Self {
        edges.push(&nfa.silent);
        let (initial, finals) = match direction {
            Direction::Forward => (&nfa.initial, &nfa.finals),
            Direction::Backward => (&nfa.finals, &nfa.initial),
        };
        let mut is_final: IndexVec<State, bool> = vec![false; nfa.states.len()].into();
        finals.iter().for_each(|&state| is_final[state] = true);
        let kept = vec![true; is_final.len()].into();
        let mut oriented = Self { initial: initial.clone(), is_final, edges, direction, kept };
        if scope == Scope::Useful {
            oriented.kept = oriented.reaching_final();
        }
        oriented.initial.retain(|&state| oriented.kept[state]);
        oriented.initial.sort_unstable();
        oriented.initial.dedup();
        oriented
    }

    pub fn state_count(&self) -> usize {
        self.is_final.len()
    }

    pub fn class_count(&self) -> usize {
        self.edges.len() - 1
    }

    pub fn has_silent_steps(&self) -> bool {
        self.edges.last().is_some_and(|silent| !silent.is_empty())
    }

    /// The letters, and then what stands for one in a silent step.
    pub fn labels(&self) -> impl DoubleEndedIterator<Item = Class> {
        self.edges.ids()
    }

    /// How many transitions there are at most.
    pub fn transition_count(&self) -> usize {
        self.edges.iter().map(|edges| edges.len()).sum()
    }

    /// Visits the source and the target of each transition with this label. There may be repeats.
    #[inline]
    pub fn each_edge(&self, class: Class, mut visit: impl FnMut(State, State)) {
        let (is_forward, kept) = (self.direction == Direction::Forward, &*self.kept);
        for &(from, to) in self.edges[class] {
            let (source, target) = if is_forward { (from, to) } else { (to, from) };
            if kept[target.index()] {
                visit(source, target);
            }
        }
    }

    /// The states from which a final one can be reached.
    ///
    /// A sweep over the transitions needs no index and no branch, and a few find most states.
    fn reaching_final(&self) -> IndexVec<State, bool> {
        const MOST_SWEEPS: usize = 8;
        let mut found = self.is_final.clone();
        let count = |found: &[bool]| found.iter().filter(|&&is_found| is_found).count();
        let mut before = count(&found);
        for sweep in 0..MOST_SWEEPS {
            if before == found.len() {
                return found;
            }
            for edges in self.edges.iter() {
                let mut follow = |&(from, to): &Edge| {
                    let (source, target) = if self.direction == Direction::Forward { (from, to) } else { (to, from) };
                    let is_found = found[target];
                    found[source] |= is_found;
                };
                // Files tend to list states in the order of a search.
                match (self.direction == Direction::Forward) == (sweep % 4 == 3) {
                    true => edges.iter().for_each(&mut follow),
                    false => edges.iter().rev().for_each(&mut follow),
                }
            }
            let now = count(&found);
            if now == before {
                return found;
            }
            before = now;
            if 4 * now > 3 * found.len() {
                break;
            }
        }
        self.complete(&mut found);
        found
    }

    /// Adds the states that reach a found one, by a search.
    fn complete(&self, found: &mut IndexVec<State, bool>) {
        const END: u32 = u32::MAX;
        // The sources of each state that are not yet found form a list.
        let mut first: IndexVec<State, u32> = vec![END; self.state_count()].into();
        let mut links: Vec<(State, u32)> = Vec::new();
        for class in self.labels() {
            self.each_edge(class, |source, target| {
                if !found[source] {
                    let next = std::mem::replace(&mut first[target], narrow(links.len()));
                    links.push((source, next));
                }
            });
        }
        let mut pending: Vec<State> = found.ids().filter(|&state| found[state] && first[state] != END).collect();
        while let Some(state) = pending.pop() {
            let mut link = first[state];
            while let Some(&(source, next)) = links.get(link as usize) {
                if !std::mem::replace(&mut found[source], true) {
                    pending.push(source);
                }
                link = next;
            }
        }
    }
}

#[inline]
pub fn narrow(position: usize) -> u32 {
    u32::try_from(position).expect("fewer than 2³² transitions")
}
