//! Merging the states that one trace cannot tell apart.
//!
//! A trace often sees few variables, and the game multiplies the states of all traces. So where a
//! model is small enough to list, a second lowering replaces each state by one that is bisimilar to it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::explorer::Explorer;
use crate::Failure;
use crate::logic::TraceId;
use crate::systems::RunState;

const MOST_STATES: usize = 100_000;
const MOST_TRANSITIONS: usize = 4_000_000;
/// Refinement can take a round for each state, so the transitions that it reads are bounded too.
const MOST_TRANSITIONS_READ: usize = 100_000_000;

/// For each reachable state, the first that is bisimilar to it.
pub fn representatives(explorer: &mut Explorer<'_>, trace: TraceId) -> Result<FxHashMap<RunState, RunState>, Failure> {
    let mut states: IndexSet<RunState, FxBuildHasher> = explorer.successors(trace, None)?.iter().copied().collect();
    let (mut successors, mut transitions) = (Vec::<Vec<usize>>::new(), 0);
    let mut looks = IndexSet::<_, FxBuildHasher>::default();
    let mut classes = Vec::new();
    while let Some(&state) = states.get_index(successors.len()) {
        if states.len() > MOST_STATES || transitions > MOST_TRANSITIONS {
            return Err(explorer.budget.decline("the model is too large to merge its states").into());
        }
        successors
            .push(explorer.successors(trace, Some(state))?.iter().map(|&next| states.insert_full(next).0).collect());
        transitions += successors[successors.len() - 1].len();
        let (observation, marks) = (explorer.observation(trace, state)?, explorer.marks(trace, state)?);
        classes.push(looks.insert_full((observation, marks, explorer.system(trace).is_final(state))).0);
    }

    let mut class_count = looks.len();
    for _ in 0..=MOST_TRANSITIONS_READ / (transitions + 1) {
        explorer.budget.check()?;
        let mut signatures = IndexSet::<_, FxBuildHasher>::default();
        let refine = |(&class, successors): (&usize, &Vec<usize>)| {
            let mut reached: Vec<usize> = successors.iter().map(|&next| classes[next]).collect();
            reached.sort_unstable();
            reached.dedup();
            signatures.insert_full((class, reached)).0
        };
        classes = classes.iter().zip(&successors).map(refine).collect();
        if std::mem::replace(&mut class_count, signatures.len()) == signatures.len() {
            let mut first = vec![None; class_count];
            return Ok(states
                .iter()
                .zip(classes)
                .map(|(&state, class)| (state, *first[class].get_or_insert(state)))
                .collect());
        }
    }
    Err(explorer.budget.decline("the model is too large to merge its states").into())
}
