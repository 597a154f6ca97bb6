//! Comparing terms of urgency 1 on a few goals, where their summaries are too large to compute.
//!
//! A right context amounts to a goal: a set of states that is closed upwards. The smallest and the
//! largest goals tend to be quick to solve, and to tell different terms apart.
//!
//! They can also prove the order. If the higher term loses from a state, the goal holds none of the
//! states that Eve can force it to end in. It is enough that the lower term loses the largest such goal.

use u2_ir::{Budget, Grammar, Index, Objective, StateId, Stop, TermId};

use super::minimal::Minimal;
use super::regions::{Regions, States};

#[derive(Debug)]
pub enum Finding {
    Below,
    /// From this state Eve can force the lower term to end in the goal, and not the higher.
    Separated(StateId, States),
}

pub struct Goals<'p> {
    terms: [TermId; 2],
    exact: Regions<'p>,
    cautious: Regions<'p>,
    /// For each state, those at least as good.
    singles: Vec<States>,
    /// The goals that may still tell the terms apart.
    open: Vec<States>,
    /// Whether the largest goals that the higher term may lose are among them.
    has_largest: bool,
    /// The states from which the order is still to be proved, each with such a goal.
    unproved: Vec<(StateId, States)>,
}

impl<'p> Goals<'p> {
    pub fn new(grammar: &'p Grammar, minimal: &'p Minimal, terms: [TermId; 2], budget: &Budget) -> Self {
        let count = minimal.state_count();
        let each_state = |is_member: &dyn Fn(StateId, StateId) -> bool| -> Vec<States> {
            (0..count).map(|own| states(count, |other| is_member(StateId::new(own), StateId::new(other)))).collect()
        };
        let singles = each_state(&|own, other| minimal.below(own, other));
        let open = [singles.clone(), each_state(&|own, other| !minimal.below(other, own))].concat();
        let exact = Regions::new(grammar, minimal, None, budget);
        let cautious = Regions::new(grammar, minimal, Some(singles.clone()), budget);
        Self { terms, exact, cautious, singles, open, has_largest: false, unproved: Vec::new() }
    }

    /// Shares about `work` steps among what is still open.
    pub fn search(&mut self, work: u64) -> Result<Option<Finding>, Stop> {
        if !self.has_largest {
            self.add_largest_goals(work)?;
        }
        let (share, [lower, higher]) = (work / (self.open.len() as u64 + 1), self.terms);
        for goal in std::mem::take(&mut self.open) {
            let won = self.exact.winning(lower, &goal, share)?;
            if won.is_complete {
                self.unproved.retain(|(state, largest)| won.states[state.index()] || !largest.is_subset(&goal));
            }
            let rival = self.exact.winning(higher, &goal, share)?;
            if let Some(state) = won.states.difference(&rival.states).next().filter(|_| rival.is_complete) {
                return Ok(Some(Finding::Separated(StateId::new(state), goal)));
            } else if !won.is_complete || !won.states.is_subset(&rival.states) {
                self.open.push(goal);
            }
        }
        Ok((self.has_largest && self.unproved.is_empty()).then_some(Finding::Below))
    }

    fn add_largest_goals(&mut self, work: u64) -> Result<(), Stop> {
        let mut forcing = Vec::new();
        for goal in &self.singles {
            let region = self.cautious.winning(self.terms[1], goal, work)?;
            if !region.is_complete {
                return Ok(());
            }
            forcing.push(region.states);
        }
        for from in 0..forcing.len() {
            let largest = states(forcing.len(), |end| !forcing[end][from]);
            self.open.push(largest.clone());
            self.unproved.push((StateId::new(from), largest));
        }
        self.has_largest = true;
        Ok(())
    }
}

fn states(count: usize, is_member: impl Fn(usize) -> bool) -> States {
    let mut states = States::with_capacity(count);
    states.extend((0..count).filter(|&state| is_member(state)));
    states
}
