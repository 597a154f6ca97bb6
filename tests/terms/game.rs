//! The paper's game, literally: a move rewrites the leading subterm.

use crate::random::{Case, Term, concat};

/// What stands at a position.
pub enum Step {
    /// A word, and whether Eve wins it.
    Over(bool),
    Unfold(Term),
    Choice {
        eve: bool,
        successors: Vec<Term>,
    },
}

fn urgency(case: &Case, term: &Term) -> usize {
    match term {
        Term::Skip | Term::Err | Term::Letter(_) => 0,
        Term::Call(_) => case.top,
        Term::Concat(left, right) => urgency(case, left).max(urgency(case, right)),
        Term::Choice { urgency, .. } => *urgency,
    }
}

fn run(case: &Case, word: &Term, state: usize) -> Option<usize> {
    match word {
        Term::Skip => Some(state),
        Term::Letter(letter) => Some(case.dfa.next[state][*letter]),
        Term::Concat(left, right) => run(case, right, run(case, left, state)?),
        _ => None,
    }
}

pub fn step(case: &Case, term: &Term) -> Step {
    let within = |inner: Step, context: &dyn Fn(&Term) -> Term| match inner {
        Step::Unfold(body) => Step::Unfold(context(&body)),
        Step::Choice { eve, successors } => Step::Choice { eve, successors: successors.iter().map(context).collect() },
        Step::Over(_) => unreachable!("the part has a leading subterm"),
    };
    match term {
        Term::Call(called) => Step::Unfold(case.bodies[*called].clone()),
        Term::Choice { eve, alternatives, .. } => Step::Choice { eve: *eve, successors: alternatives.clone() },
        Term::Concat(left, right) if urgency(case, right) > urgency(case, left) => {
            within(step(case, right), &|new| concat(left, new))
        }
        Term::Concat(left, right) if urgency(case, left) > 0 => within(step(case, left), &|new| concat(new, right)),
        word => Step::Over(run(case, word, 0).is_some_and(|state| case.dfa.accepting[state])),
    }
}

/// Whether Eve wins; `None` if that takes more than `fuel` positions to see.
pub fn eve_wins(case: &Case, term: &Term, fuel: &mut usize) -> Option<bool> {
    *fuel = fuel.checked_sub(1)?;
    match step(case, term) {
        Step::Over(won) => Some(won),
        Step::Unfold(next) => eve_wins(case, &next, fuel),
        Step::Choice { eve, successors } => {
            for next in &successors {
                if eve_wins(case, next, fuel)? == eve {
                    return Some(eve);
                }
            }
            Some(!eve)
        }
    }
}
