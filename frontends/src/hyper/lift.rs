//! From Eve's strategy to the deciding traces. Her most urgent choices are the length or the call
//! tree, and the runs of the leading quantifiers.

use rustc_hash::FxHashMap;
use u2_ir::{Alternative, Index, Player, Stop, Strategy};

use super::ModelCheck;
use super::objective::{Game, named_by};
use super::plan::Role;
use crate::logic::{Monitor, TraceId};
use crate::systems::{Completed, Observable, RunState, Snapshot};

/// Cycles of different lengths may come round together only very late.
const LONGEST_LASSO: usize = 1_000_000;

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

/// A trace, and the step that follows its last. Without that it is only a beginning.
pub(super) type Lasso = (Trace, Option<usize>);

impl Traces {
    /// Gives infinite traces one stem and one cycle, each as short as it can be, and lists at most `limit` steps.
    pub(super) fn of_lassos(mut lassos: Vec<Lasso>, limit: usize) -> Self {
        let (mut start, mut period, mut known) = (0, 1_usize, usize::MAX);
        for (trace, cycle) in &mut lassos {
            let Some(own) = cycle else {
                known = known.min(trace.steps.len());
                continue;
            };
            shorten(&mut trace.steps, own);
            let own_period = trace.steps.len() - *own;
            let rounds = (1..own_period).find(|&rounds| (period % own_period * rounds).is_multiple_of(own_period));
            (start, period) = (start.max(*own), period.saturating_mul(rounds.unwrap_or(own_period)));
        }
        let whole = period.saturating_add(start);
        let loop_start = (known == usize::MAX && whole <= limit.min(LONGEST_LASSO)).then_some(start);
        let length = if known == usize::MAX { whole.min(LONGEST_LASSO) } else { known }.min(limit);
        let unrolled = |(mut trace, cycle): Lasso| {
            let own_period = trace.steps.len() - cycle.unwrap_or(0);
            (trace.steps.len()..length).for_each(|step| trace.steps.push(trace.steps[step - own_period].clone()));
            trace.steps.truncate(length);
            trace
        };
        let traces = lassos.into_iter().map(unrolled).collect();
        Self { length, traces, calls: Vec::new(), truncated: loop_start.is_none(), loop_start }
    }
}

/// Makes the cycle as short as it can be, and begins it as early.
fn shorten(steps: &mut Vec<Snapshot>, start: &mut usize) {
    let whole = steps.len() - *start;
    let repeats = |&period: &usize| whole.is_multiple_of(period) && steps[*start + period..] == steps[*start..steps.len() - period];
    let period = (1..whole).find(repeats).unwrap_or(whole);
    while *start > 0 && steps[*start - 1] == steps[*start - 1 + period] {
        *start -= 1;
    }
    steps.truncate(*start + period);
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
        let lassos = leading.iter().zip(runs).map(|(&trace, run)| self.trace(trace, &run, loop_start));
        Ok(Traces::of_lassos(lassos.collect::<Result<_, _>>()?, self.check.limit))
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
        let traces = leading.iter().zip(runs).map(|(&trace, run)| Ok(self.trace(trace, &run, None)?.0));
        witness.traces = traces.collect::<Result<_, Stop>>()?;
        Ok(witness)
    }

    fn trace(&self, trace: TraceId, run: &[(Option<RunState>, RunState)], cycle: Option<usize>) -> Result<Lasso, Stop> {
        self.with_tables(|tables| {
            let used = self.check.mentioned(&tables.explorer.monitor, trace);
            let completed = if self.check.models[trace].program().is_some() {
                let step = |&(before, state)| {
                    tables.explorer.budget.check()?;
                    tables.explorer.system(trace).snapshot(before, state, &used)
                };
                Completed { steps: run.iter().map(step).collect::<Result<_, _>>()?, cycle }
            } else {
                let path: Vec<RunState> = run.iter().map(|&(_, state)| state).collect();
                tables.explorer.system(trace).complete(&path, cycle, &used)?
            };
            Ok((self.check.trace(trace, &used, completed.steps), completed.cycle))
        })
    }
}

impl ModelCheck<'_> {
    /// The names of a trace's model that the property uses on any trace.
    pub(super) fn mentioned(&self, monitor: &Monitor<'_>, trace: TraceId) -> Vec<Observable> {
        let alike = monitor.slots.enumerated().filter(|&(other, _)| std::ptr::eq(self.models[other], self.models[trace]));
        self.models[trace].vocabulary.shown(&alike.flat_map(|(_, slots)| slots).copied().collect::<Vec<_>>())
    }

    pub(super) fn trace(&self, trace: TraceId, mentioned: &[Observable], steps: Vec<Snapshot>) -> Trace {
        let names = &self.models[trace].vocabulary.names;
        let name = self.property.quantifiers[trace.index()].trace.text.clone();
        Trace { name, mentioned: mentioned.iter().map(|&used| names[used].to_owned()).collect(), steps }
    }
}
