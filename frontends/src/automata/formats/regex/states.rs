//! From a program to an automaton.
//!
//! A state is the instruction after a character, with the kind of that character. Its transitions are the reads
//! that forks and assertions lead to. That can square the size, as in `(a?){9999}`, so the work for it is
//! bounded, and past the bound forks become silent steps.

use indexmap::IndexSet;
use regex_syntax::hir::LookSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use u2_ir::{Budget, Index, Stop};

use super::assertions::{Neighbour, Neighbours, kinds};
use super::program::{Instruction, Place, Program};
use crate::automata::characters::intersection;
use crate::automata::{Nfa, State};

/// How many instructions may be passed in all: so many for each, and this many more.
const WORK: (usize, usize) = (16, 200_000);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Situation {
    place: Place,
    before: Neighbour,
    /// What the assertions since the last character allow next.
    after: Neighbours,
}

pub fn automaton(program: &Program, looks: LookSet, budget: &Budget) -> Result<Nfa, Stop> {
    let (mut nfa, kinds) = (Nfa { sets: Some(Default::default()), ..Nfa::default() }, kinds(looks));
    let mut situations: IndexSet<Situation, FxBuildHasher> = IndexSet::default();
    let before = if looks.is_empty() { Neighbour::Other } else { Neighbour::Edge };
    situations.insert(Situation { place: program.start, before, after: Neighbours::ANY });
    nfa.initial.push(State::new(0));
    let (mut symbols, mut work_left) = (FxHashMap::default(), WORK.0 * program.instructions.len() + WORK.1);
    while let Some(&first) = situations.get_index(nfa.states.len()) {
        let source = nfa.states.intern(&nfa.states.len().to_string());
        let (mut pending, mut seen) = (vec![first], FxHashSet::default());
        while let Some(here) = pending.pop() {
            budget.check()?;
            if !seen.insert(here) {
                continue;
            }
            work_left = work_left.saturating_sub(1);
            let mut state = |situation| State::new(situations.insert_full(situation).0);
            match &program.instructions[here.place] {
                Instruction::Fork(_) | Instruction::Assert(..) if work_left == 0 && here != first => {
                    nfa.silent.push((source, state(here)));
                }
                Instruction::Fork(places) => {
                    pending.extend(places.iter().rev().map(|&place| Situation { place, ..here }))
                }
                &Instruction::Assert(look, place) => {
                    pending.extend(here.after.satisfying(look, here.before).map(|after| Situation {
                        place,
                        after,
                        ..here
                    }));
                }
                &Instruction::Read(set, place) => {
                    for (kind, characters) in kinds.iter().filter(|(kind, _)| here.after.contains(*kind)) {
                        let new = || nfa.symbol_of(&intersection(&program.sets[set], characters));
                        if let Some(symbol) = *symbols.entry((set, *kind)).or_insert_with(new) {
                            let target = state(Situation { place, before: *kind, after: Neighbours::ANY });
                            nfa.edges[symbol].push((source, target));
                        }
                    }
                }
                Instruction::Accept => nfa.finals.extend(here.after.contains(Neighbour::Edge).then_some(source)),
            }
        }
    }
    Ok(nfa)
}
