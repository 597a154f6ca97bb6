//! The shapes of programs that the solvers on BDDs and on SAT are made for. Each is checked, and never assumed.

mod forall_exists;
mod rounds;

use u2_ir::{FamilyId, Grammar, Player, Term, TermId};

pub use forall_exists::ForallExists;
pub use rounds::Rounds;

/// The picks that a term is a row of, if it is one.
pub fn picks(grammar: &Grammar, term: TermId) -> Option<Vec<(Player, FamilyId)>> {
    const LONGEST_ROW: usize = 1000;
    let (mut pending, mut picks) = (vec![term], Vec::new());
    while let Some(term) = pending.pop() {
        match grammar.term(term) {
            Term::Skip => {}
            Term::Pick { player, family } if picks.len() < LONGEST_ROW => picks.push((player, family)),
            Term::Concat(parts) => pending.extend(parts.iter().rev()),
            _ => return None,
        }
    }
    Some(picks)
}
