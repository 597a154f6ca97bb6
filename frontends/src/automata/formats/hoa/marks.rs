//! From marks on states and edges to final states.
//!
//! Each state gets a copy for each number of demanded marks that a run can have collected, in order, on arriving there.
//! The copy with all of them is final, and counting starts again after it. So a Büchi automaton with marks on states
//! stays as it is. A run's copies depend on the run alone, which also preserves fair simulation.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use u2_ir::{Budget, Index, IndexVec, index_type};

use crate::Failure;
use crate::automata::{Nfa, State, Symbol};
use crate::text::{Allowance, Span};

index_type! {
    /// A state of the file. These are dense, whatever numbers the file uses.
    pub Place
}

/// The number of a mark in the file.
pub type Mark = u32;

pub struct MarkedState {
    pub name: String,
    /// Sorted.
    pub marks: Vec<Mark>,
    /// `None` if the body does not list the state.
    pub edges: Option<Range<usize>>,
}

pub struct MarkedEdge {
    pub label: Symbol,
    pub target: Place,
    /// Sorted.
    pub marks: Box<[Mark]>,
}

#[derive(Default)]
pub struct Marked {
    /// The labels and the warnings, with no state yet.
    pub nfa: Nfa,
    pub initial: Vec<Place>,
    pub states: IndexVec<Place, MarkedState>,
    pub edges: Vec<MarkedEdge>,
    /// The marks that a run must collect infinitely often.
    pub demanded: Vec<Mark>,
    /// Where the file demands them.
    pub condition: Span,
}

impl Marked {
    pub fn into_buchi(self, allowance: &mut Allowance<'_>, budget: &Budget) -> Result<Nfa, Failure> {
        let Self { mut nfa, initial, states, edges, demanded, condition } = self;
        let arrive = |collected: usize, marks: &[Mark], target: Place| {
            let from = if collected == demanded.len() { 0 } else { collected };
            let is_there =
                |mark: &&Mark| marks.binary_search(mark).is_ok() || states[target].marks.binary_search(mark).is_ok();
            (target, from + demanded[from..].iter().take_while(is_there).count())
        };
        /// A copy of a state takes as much room as this many transitions.
        const STATE: usize = 4;
        let mut copies: IndexSet<(Place, usize), FxBuildHasher> = IndexSet::default();
        let mut copy_counts: IndexVec<Place, usize> = vec![0; states.len()].into();
        nfa.initial = initial.iter().map(|&place| State::new(copies.insert_full(arrive(0, &[], place)).0)).collect();
        nfa.edges = vec![Vec::new(); nfa.symbols.len()].into();
        // States that no run reaches are kept for pictures.
        let mut unreached = states.ids();
        loop {
            if nfa.states.len() == copies.len() {
                let Some(place) = unreached.find(|&place| copy_counts[place] == 0) else { return Ok(nfa) };
                copies.insert(arrive(0, &[], place));
            }
            budget.check()?;
            let (place, collected) = copies[nfa.states.len()];
            copy_counts[place] += 1;
            let outgoing = &edges[states[place].edges.clone().unwrap_or_default()];
            if copy_counts[place] > 1 {
                allowance.take(STATE + outgoing.len(), &condition)?;
                allowance.take_name(states[place].name.len(), &condition)?;
            }
            let source = match copy_counts[place] {
                1 => nfa.states.intern(&states[place].name),
                count => nfa.states.intern(&format!("copy {count} of {}", states[place].name)),
            };
            nfa.finals.extend((collected == demanded.len()).then_some(source));
            for MarkedEdge { label, target, marks } in outgoing {
                let target = State::new(copies.insert_full(arrive(collected, marks, *target)).0);
                nfa.edges[*label].push((source, target));
            }
        }
    }
}
