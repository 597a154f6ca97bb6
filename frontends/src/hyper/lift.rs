//! From Eve's strategy to the deciding traces. Her most urgent choices are the length or the call
//! tree, and the runs of the leading quantifiers.

use rustc_hash::FxHashMap;
use u2_ir::{Alternative, Index, Player, Stop, Strategy};

use super::objective::{Game, named_by};
use super::plan::Role;
use crate::logic::TraceId;
use crate::systems::{RunState, Snapshot};

/// The length or the call tree that decides a property, with the traces that do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traces {
    /// The number of steps.
    pub length: usize,
    /// The traces of the leading quantifiers, if they are of the same kind as the length's.
    pub traces: Vec<Trace>,
    /// For a program, the calls in the order in which they are made.
    pub calls: Vec<Call>,
    /// Whether this is only the beginning of a witness that is longer than the limit.
    pub truncated: bool,
    /// For infinite traces that need a cycle, the step that follows the last, counted from 0.
    pub loop_start: Option<usize>,
}

/// One deciding trace.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    /// Its name in the property.
    pub name: String,
    /// The model's names that the property uses on any trace.
    pub mentioned: Vec<String>,
    /// Its steps.
    pub steps: Vec<Snapshot>,
}

/// A node of a call tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The function's name.
    pub function: String,
    /// 0 for `main`.
    pub depth: usize,
    /// The steps that its own body makes.
    pub steps: std::ops::Range<usize>,
}

impl Traces {
    /// Makes the cycle as short as it can be, and begins it as early.
    pub(super) fn shorten(&mut self) {
        let Some(mut start) = self.loop_start else { return };
        let same =
            |first: usize, second: usize| self.traces.iter().all(|trace| trace.steps[first] == trace.steps[second]);
        let whole = self.length - start;
        let repeats = |&period: &usize| {
            whole.is_multiple_of(period) && (start + period..self.length).all(|step| same(step - period, step))
        };
        let period = (1..whole).find(repeats).unwrap_or(whole);
        while start > 0 && same(start - 1, start - 1 + period) {
            start -= 1;
        }
        (self.length, self.loop_start) = (start + period, Some(start));
        self.traces.iter_mut().for_each(|trace| trace.steps.truncate(start + period));
    }
}

impl Game<'_> {
    /// Where states are merged, the real ones may repeat only after several rounds of the strategy's cycle.
    pub(super) fn lasso(&self, strategy: &mut dyn Strategy) -> Result<Traces, Stop> {
        let leading = &self.plan.layers[self.plan.layers.len() - 1].traces;
        let mut runs: Vec<Vec<(Option<RunState>, RunState)>> = vec![Vec::new(); leading.len()];
        let (mut current, mut seen) = (vec![None; leading.len()], FxHashMap::default());
        let (mut position, mut length) = (strategy.start()?, 0);
        let loop_start = loop {
            let made = strategy.turn(position)?.expect("Eve picks a state in each round").moves[0];
            position = made.next;
            let Alternative::Letter(letter) = made.alternative else { continue };
            let (Role::Go(trace), Some(state)) = (self.plan.roles[letter.family], named_by(letter.index)) else {
                continue;
            };
            let state =
                self.with_tables(|tables| tables.explorer.real_successor(trace, current[trace.index()], state))?;
            runs[trace.index()].push((current[trace.index()].replace(state), state));
            if trace.index() + 1 == leading.len() {
                length += 1;
                let earlier = seen.insert((position, current.clone()), length);
                if earlier.is_some() || length > self.check.limit.saturating_mul(4) {
                    break earlier;
                }
            }
        };
        let traces = leading.iter().zip(runs).map(|(&trace, run)| self.trace(trace, &run)).collect::<Result<_, _>>()?;
        let mut witness = Traces { length, traces, calls: Vec::new(), truncated: false, loop_start };
        witness.shorten();
        if witness.length > self.check.limit {
            (witness.length, witness.truncated, witness.loop_start) = (self.check.limit, true, None);
            witness.traces.iter_mut().for_each(|trace| trace.steps.truncate(self.check.limit));
        }
        Ok(witness)
    }

    pub(super) fn traces(&self, strategy: &mut dyn Strategy) -> Result<Traces, Stop> {
        let outermost = &self.plan.layers[self.plan.layers.len() - 1];
        let leading = if outermost.owner == Player::Eve { &outermost.traces[..] } else { &[] };
        let program = self.check.models[TraceId::new(0)].program();
        // Each run's steps, each with the state before it.
        let mut runs: Vec<Vec<(Option<RunState>, RunState)>> = vec![Vec::new(); leading.len()];
        let mut current: Vec<Option<RunState>> = vec![None; leading.len()];
        let mut witness = Traces {
            length: usize::from(program.is_none()),
            traces: Vec::new(),
            calls: Vec::new(),
            truncated: false,
            loop_start: None,
        };
        let mut pending: Vec<_> = program.iter().map(|program| (program.main, 0)).collect();

        let top = self.plan.grammar.level(self.plan.start);
        let mut position = strategy.start()?;
        while let Some(turn) = strategy.turn(position)?.filter(|turn| self.plan.grammar.level(turn.choice) == top) {
            position = turn.moves[0].next;
            match (turn.moves[0].alternative, program) {
                (Alternative::Letter(letter), _) => {
                    if let (Role::Go(trace), Some(state)) = (self.plan.roles[letter.family], named_by(letter.index)) {
                        let state = self.with_tables(|tables| {
                            tables.explorer.real_successor(trace, current[trace.index()], state)
                        })?;
                        runs[trace.index()].push((current[trace.index()].replace(state), state));
                    }
                }
                (Alternative::Listed(0), None) => break,
                _ if witness.length.max(witness.calls.len()) >= self.check.limit => {
                    witness.truncated = true;
                    break;
                }
                (Alternative::Listed(_), None) => witness.length += 1,
                (Alternative::Listed(chosen), Some(program)) => {
                    let (function, depth) = pending.pop().expect("each choice of a way is a call");
                    let way = program.functions[function].ways[chosen];
                    let steps = witness.length..witness.length + program.ways[way].length;
                    witness.length = steps.end;
                    witness.calls.push(Call { function: program.names[function].to_owned(), depth, steps });
                    pending.extend(program.ways[way].calls.iter().rev().map(|&called| (called, depth + 1)));
                    let explorer = &mut self.tables.borrow_mut().explorer;
                    current
                        .iter_mut()
                        .zip(leading)
                        .for_each(|(state, &trace)| *state = explorer.system(trace).enter(*state, Some(way)));
                }
            }
        }
        witness.traces =
            leading.iter().zip(runs).map(|(&trace, run)| self.trace(trace, &run)).collect::<Result<_, _>>()?;
        Ok(witness)
    }

    fn trace(&self, trace: TraceId, run: &[(Option<RunState>, RunState)]) -> Result<Trace, Stop> {
        self.with_tables(|tables| {
            let models = &self.check.models;
            let names = &models[trace].vocabulary.names;
            let slots = tables.explorer.monitor.slots.enumerated();
            let mut used: Vec<_> = slots
                .filter(|&(other, _)| std::ptr::eq(models[other], models[trace]))
                .flat_map(|(_, slots)| slots)
                .copied()
                .collect();
            used.sort_unstable();
            used.dedup();
            let steps = run
                .iter()
                .map(|&(before, state)| {
                    tables.explorer.budget.check()?;
                    tables.explorer.system(trace).snapshot(before, state, &used)
                })
                .collect::<Result<_, _>>()?;
            let name = self.check.property.quantifiers[trace.index()].trace.text.clone();
            Ok(Trace { name, mentioned: used.iter().map(|&used| names[used].to_owned()).collect(), steps })
        })
    }
}
