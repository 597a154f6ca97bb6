//! The monitor as an automaton on infinite words.
//!
//! Safety obligations, and co-safety ones that arise finitely often, are followed deterministically as one Boolean
//! function. It comes true exactly if, from some step on, it holds with the former taken as met and the latter as not.
//! So a Boolean combination of safety and co-safety needs no choice at all. Of the other obligations a run picks, after
//! each step, a least set to meet. Each recurring one has a mark, which a state has if its set is without it.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::{Budget, Stop, with_stack};

use super::Monitor;
use super::residual::{Obligation, Residual, Residuals, Shape};
use super::temporal::Standing;
use crate::Failure;

/// How a state of the tableau stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outlook {
    /// An accepting run is finitely often in such states.
    Rejecting,
    /// A run that stays in such states is accepting.
    Accepting,
    /// It has the marks of these bits.
    Marked(u64),
}

/// Sets of obligations to meet, each with what else has to hold then.
type Options = IndexMap<Vec<Obligation>, Residual, FxBuildHasher>;

#[derive(Default)]
pub struct Tableau {
    /// The recurring obligations, by their marks.
    pub(super) recurring: Vec<Obligation>,
    choices: FxHashMap<Residual, Rc<[Residual]>>,
    outlooks: FxHashMap<Residual, Outlook>,
}

fn is_picked(standing: Standing) -> bool {
    !matches!(standing, Standing::Met | Standing::Unmet)
}

impl Monitor<'_> {
    pub fn mark_count(&self) -> usize {
        self.tableau.recurring.len()
    }

    /// Whether a run ever has to [choose](Self::choices).
    pub fn has_choices(&self) -> bool {
        self.demands.iter().any(|demand| is_picked(demand.standing))
    }

    /// The states that a run can go on in, after a step has led to `state`.
    pub fn choices(&mut self, state: Residual, budget: &Budget) -> Result<Rc<[Residual]>, Failure> {
        if let Some(known) = self.tableau.choices.get(&state) {
            return Ok(Rc::clone(known));
        }
        let mut choices = Vec::new();
        for (picked, rest) in self.options(self.residuals.main(state), &mut FxHashMap::default(), budget)? {
            let leaves: Vec<Residual> = picked.iter().map(|&due| self.residuals.leaf(Shape::Later(due))).collect();
            let main = self.residuals.junction(true, leaves.into_iter().chain([rest]));
            let chosen = self.residuals.with_main(state, main);
            choices.push(self.canonical(chosen)?);
            let outlook = self.outlook_of(&picked, rest);
            self.tableau.outlooks.insert(choices[choices.len() - 1], outlook);
        }
        Ok(Rc::clone(self.tableau.choices.entry(state).or_insert(choices.into())))
    }

    /// Of a state that a run has chosen, or of any if there are no choices.
    pub fn outlook(&mut self, state: Residual) -> Outlook {
        self.tableau.outlooks.get(&state).copied().unwrap_or_else(|| {
            let outlook = self.outlook_of(&[], self.residuals.main(state));
            *self.tableau.outlooks.entry(state).or_insert(outlook)
        })
    }

    fn outlook_of(&mut self, picked: &[Obligation], rest: Residual) -> Outlook {
        let in_the_limit = &mut |all: &mut Residuals, leaf| match all[leaf] {
            Shape::Later(due) if self.demands[due].standing == Standing::Met => Residual::TRUE,
            _ => Residual::FALSE,
        };
        let holds = self.residuals.substitute(rest, Residuals::LATER, in_the_limit) == Residual::TRUE;
        if !holds || picked.iter().any(|&due| self.demands[due].standing == Standing::Passing) {
            return Outlook::Rejecting;
        } else if picked.is_empty() {
            return Outlook::Accepting;
        }
        let met = self.tableau.recurring.iter().enumerate().filter(|(_, due)| !picked.contains(due));
        Outlook::Marked(met.fold(0, |marks, (mark, _)| marks | 1 << mark))
    }

    fn options(
        &mut self,
        id: Residual,
        done: &mut FxHashMap<Residual, Options>,
        budget: &Budget,
    ) -> Result<Options, Stop> {
        let (is_conjunction, members) = match self.residuals[id].clone() {
            _ if let Some(known) = done.get(&id) => return Ok(known.clone()),
            Shape::Junction(is_conjunction, members) => (is_conjunction, members),
            Shape::Later(due) if is_picked(self.demands[due].standing) => {
                return Ok(Options::from_iter([(vec![due], Residual::TRUE)]));
            }
            _ => return Ok(Options::from_iter((id != Residual::FALSE).then_some((Vec::new(), id)))),
        };
        let mut options = Options::from_iter(is_conjunction.then_some((Vec::new(), Residual::TRUE)));
        for member in members {
            let more = with_stack(|| self.options(member, done, budget))?;
            let before = if is_conjunction {
                std::mem::take(&mut options)
            } else {
                Options::from_iter([(Vec::new(), Residual::TRUE)])
            };
            for ((first, one), (second, other)) in before.iter().flat_map(|a| more.iter().map(move |b| (a, b))) {
                budget.check()?;
                let mut picked = [&first[..], second].concat();
                picked.sort_unstable();
                picked.dedup();
                let (both, rest) =
                    (self.residuals.junction(true, [*one, *other]), options.entry(picked).or_insert(Residual::FALSE));
                *rest = self.residuals.junction(false, [*rest, both]);
            }
            options = least(&options, budget)?;
        }
        Ok(done.entry(id).or_insert(options).clone())
    }
}

/// Without the options that ask for all that another does.
fn least(options: &Options, budget: &Budget) -> Result<Options, Stop> {
    budget.spend((options.len() * options.len()) as u64)?;
    let is_needless = |picked: &[Obligation], rest: Residual| {
        options.iter().any(|(fewer, &other)| {
            fewer.len() < picked.len()
                && (other == rest || other == Residual::TRUE)
                && fewer.iter().all(|due| picked.contains(due))
        })
    };
    Ok(options
        .iter()
        .filter(|&(picked, &rest)| !is_needless(picked, rest))
        .map(|(picked, &rest)| (picked.clone(), rest))
        .collect())
}
