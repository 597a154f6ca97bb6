//! The trace automaton, made deterministic as far as the plays need it.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use u2_ir::{Budget, Index, IndexVec, Stop};

use super::game::{Label, Observed, StackGame};
use crate::automata::{Nfa, State};
use crate::text::{InputError, is_epsilon};

/// More warnings would only bury the first, and each looks through all letters.
const UNKNOWN_LABELS: usize = 5;

/// Follows the labels of a play. Without an automaton it has one state, which accepts.
pub struct Monitor<'g> {
    game: &'g StackGame,
    automaton: Option<&'g Nfa>,
    /// The targets of a state for a label, or for silent steps.
    targets: FxHashMap<(State, Option<Label>), Vec<State>>,
    is_final: IndexVec<State, bool>,
    subsets: RefCell<IndexSet<Vec<State>, FxBuildHasher>>,
    steps: RefCell<FxHashMap<(Observed, Label), Observed>>,
}

impl<'g> Monitor<'g> {
    pub fn new(game: &'g StackGame, automaton: Option<&'g Nfa>) -> Self {
        let (targets, is_final, subsets, steps) = Default::default();
        let mut monitor = Self { game, automaton, targets, is_final, subsets, steps };
        if let Some(automaton) = automaton {
            let labelled = game.labels.ids().flat_map(|label| {
                automaton
                    .symbols_reading(&game.labels[label])
                    .map(move |symbol| (Some(label), &automaton.edges[symbol]))
            });
            for (label, edges) in labelled.chain([(None, &automaton.silent)]) {
                edges
                    .iter()
                    .for_each(|&(source, target)| monitor.targets.entry((source, label)).or_default().push(target));
            }
            monitor.is_final = automaton.is_final();
            monitor.close(automaton.initial.clone());
        }
        monitor
    }

    pub fn step(&self, observed: Observed, label: Label) -> Observed {
        if self.automaton.is_none() {
            return observed;
        }
        *self.steps.borrow_mut().entry((observed, label)).or_insert_with(|| {
            let targets = self.subsets.borrow()[observed.index()]
                .iter()
                .flat_map(|&state| self.after(state, Some(label)))
                .collect();
            self.close(targets)
        })
    }

    pub fn accepts(&self, observed: Observed) -> bool {
        self.automaton.is_none() || self.subsets.borrow()[observed.index()].iter().any(|&state| self.is_final[state])
    }

    pub fn is_dead(&self, observed: Observed) -> bool {
        self.automaton.is_some() && self.subsets.borrow()[observed.index()].is_empty()
    }

    /// The automaton's own states behind one of the monitor's.
    pub fn names(&self, observed: Observed) -> Option<Vec<&'g str>> {
        let automaton = self.automaton?;
        Some(self.subsets.borrow()[observed.index()].iter().map(|&state| &automaton.states[state]).collect())
    }

    /// Every state that some word of labels leads to, unless it is dead.
    pub fn explore(&self, budget: &Budget) -> Result<Vec<Observed>, Stop> {
        let mut reached: IndexSet<Observed, FxBuildHasher> = [Observed::START].into_iter().collect();
        let mut next = 0;
        while let Some(&observed) = reached.get_index(next) {
            budget.check()?;
            reached.extend(self.game.labels.ids().map(|label| self.step(observed, label)));
            next += 1;
        }
        Ok(reached.into_iter().filter(|&observed| !self.is_dead(observed)).collect())
    }

    fn after(&self, state: State, label: Option<Label>) -> impl Iterator<Item = State> {
        self.targets.get(&(state, label)).into_iter().flatten().copied()
    }

    /// The monitor's state for these and all that they reach silently.
    fn close(&self, mut pending: Vec<State>) -> Observed {
        let mut closed = FxHashSet::default();
        while let Some(state) = pending.pop() {
            if closed.insert(state) {
                pending.extend(self.after(state, None));
            }
        }
        let mut subset: Vec<State> = closed.into_iter().collect();
        subset.sort_unstable();
        Observed::new(self.subsets.borrow_mut().insert_full(subset).0)
    }
}

/// Points at labels that the automaton lacks, which are often misspelt.
pub fn warnings(game: &StackGame, automaton: &Nfa) -> Vec<InputError> {
    let unknown = game.labels.ids().filter(|&label| automaton.symbols_reading(&game.labels[label]).next().is_none());
    let warning = |label: Label| {
        let (name, rule) = (&game.labels[label], game.rules.iter().find(|rule| rule.label == Some(label))?);
        let message =
            format!("the trace automaton has no letter `{name}`, so Eve loses each play that takes this rule");
        let warning = game.source.error(rule.span.clone()?, message);
        Some(if is_epsilon(name) {
            warning.note("for a silent step, leave `label` out")
        } else {
            warning.suggest(name, automaton.letters())
        })
    };
    if game.labels.is_empty() {
        let message = "no rule has a `label`, so the trace automaton is asked only about the empty word";
        return vec![InputError::in_file(game.source.name(), message)];
    }
    unknown.take(UNKNOWN_LABELS).filter_map(warning).collect()
}
