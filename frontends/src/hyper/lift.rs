//! From Eve's strategy to the deciding traces. Her most urgent choices are the length or the call
//! tree, and the runs of the leading quantifiers.

use rustc_hash::FxHashMap;
use u2_ir::{Alternative, Index, Letter, Player, PositionId, Stop, Strategy, Term};

use super::ModelCheck;
use super::calls::CallList;
use super::objective::{Game, named_by};
use super::plan::Role;
use crate::logic::{Monitor, TraceId};
use crate::systems::{Completed, Observable, RunState, Shown, Snapshot};

/// Cycles of different lengths may come round together only very late. This many steps are listed if no limit is set.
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
    /// Whether this is no new call, but the same going on after one of its own has returned.
    pub resumes: bool,
}

/// A trace, and the step that follows its last. Without that it is only a beginning.
pub(super) type Lasso = (Trace, Option<usize>);

impl Traces {
    /// Gives infinite traces one stem and one cycle, each as short as it can be, and lists at most `limit` steps.
    pub(super) fn of_lassos(mut lassos: Vec<Lasso>, limit: Option<usize>) -> Self {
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
        let (length, loop_start) = if known < usize::MAX {
            (known.min(limit.unwrap_or(known)), None)
        } else {
            let most = limit.unwrap_or(LONGEST_LASSO);
            (whole.min(most), (whole <= most).then_some(start))
        };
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
    let repeats = |&period: &usize| {
        whole.is_multiple_of(period) && steps[*start + period..] == steps[*start..steps.len() - period]
    };
    let period = (1..whole).find(repeats).unwrap_or(whole);
    while *start > 0 && steps[*start - 1] == steps[*start - 1 + period] {
        *start -= 1;
    }
    steps.truncate(*start + period);
}

/// One of Eve's runs, as far as it has been read.
#[derive(Clone, Default)]
struct Run {
    current: Option<RunState>,
    /// Each with the state before it.
    steps: Vec<(Option<RunState>, RunState)>,
}

impl Game<'_> {
    /// Where states are merged, the real ones may repeat only after several rounds of the strategy's cycle.
    pub(super) fn lasso(&self, strategy: &mut dyn Strategy) -> Result<Traces, Stop> {
        let (leading, mut seen) = (self.leading(), FxHashMap::default());
        let (mut runs, mut position) = (vec![Run::default(); leading.len()], strategy.start()?);
        let loop_start = loop {
            let before = runs[leading.len() - 1].steps.len();
            if let Alternative::Letter(letter) =
                self.next_move(strategy, &mut position)?.expect("Eve picks a state in each round")
            {
                self.go(letter, &mut runs)?;
            }
            let length = runs[leading.len() - 1].steps.len();
            if length > before {
                let earlier = seen.insert((position, runs.iter().map(|run| run.current).collect::<Vec<_>>()), length);
                if earlier.is_some() || length > self.check.most_steps().saturating_mul(4) {
                    break earlier;
                }
            }
        };
        let lassos = leading.iter().zip(runs).map(|(&trace, run)| self.trace(trace, &run.steps, loop_start));
        Ok(Traces::of_lassos(lassos.collect::<Result<_, _>>()?, self.check.limit))
    }

    fn leading(&self) -> &[TraceId] {
        let outermost = &self.plan.layers[self.plan.layers.len() - 1];
        if outermost.owner == Player::Eve { &outermost.traces } else { &[] }
    }

    /// Eve's next move at the top level.
    fn next_move(&self, strategy: &mut dyn Strategy, position: &mut PositionId) -> Result<Option<Alternative>, Stop> {
        let (grammar, turn) = (&self.plan.grammar, strategy.turn(*position)?);
        let made =
            turn.filter(|turn| grammar.level(turn.choice) == grammar.level(self.plan.start)).map(|turn| turn.moves[0]);
        *position = made.map_or(*position, |made| made.next);
        Ok(made.map(|made| made.alternative))
    }

    /// Adds the step that a letter makes, if it makes one.
    fn go(&self, letter: Letter, runs: &mut [Run]) -> Result<(), Stop> {
        if let (Role::Go(trace), Some(state)) = (self.plan.roles[letter.family], named_by(letter.index)) {
            let Run { current, steps } = &mut runs[trace.index()];
            let state = self.with_tables(|tables| tables.explorer.real_successor(trace, *current, state))?;
            steps.push((current.replace(state), state));
        }
        Ok(())
    }

    fn finite(&self, runs: &[Run]) -> Result<Vec<Trace>, Stop> {
        self.leading().iter().zip(runs).map(|(&trace, run)| Ok(self.trace(trace, &run.steps, None)?.0)).collect()
    }

    pub(super) fn traces(&self, strategy: &mut dyn Strategy) -> Result<Traces, Stop> {
        let (mut runs, mut position) = (vec![Run::default(); self.leading().len()], strategy.start()?);
        let (mut length, mut truncated) = (1, false);
        while !truncated {
            match self.next_move(strategy, &mut position)? {
                Some(Alternative::Letter(letter)) => self.go(letter, &mut runs)?,
                None | Some(Alternative::Listed(0)) => break,
                _ if length >= self.check.most_steps() => truncated = true,
                _ => length += 1,
            }
        }
        Ok(Traces { length, traces: self.finite(&runs)?, calls: Vec::new(), truncated, loop_start: None })
    }

    /// A strategy tells only of choices, so this walks the term beside it for the cues.
    pub(super) fn call_tree(&self, strategy: &mut dyn Strategy) -> Result<Traces, Stop> {
        let (grammar, program) =
            (&self.plan.grammar, self.check.models[TraceId::new(0)].program().expect("cues are a program's"));
        let (mut runs, mut position) = (vec![Run::default(); self.leading().len()], strategy.start()?);
        let (mut pending, mut calls, mut truncated) = (vec![self.plan.start], CallList::new(program), false);
        while let Some(term) = pending.pop().filter(|_| !truncated) {
            match grammar.term(term) {
                Term::Concat(parts) => pending.extend(parts.iter().rev()),
                Term::Call(function) => pending.push(grammar.body(function)),
                Term::Letter(letter) if matches!(self.plan.roles[letter.family], Role::Cue) => {
                    let (cue, explorer) =
                        (&self.plan.cues[letter.index.index()], &mut self.tables.borrow_mut().explorer);
                    truncated = !cue.is_end && !calls.begin(cue.segment, self.check.most_steps());
                    for (run, &trace) in runs.iter_mut().zip(self.leading()) {
                        run.current = explorer.system(trace).follow(run.current, cue, trace.index());
                    }
                }
                chosen @ (Term::Choice { .. } | Term::Pick { .. })
                    if grammar.level(term) == grammar.level(self.plan.start) =>
                {
                    match (self.next_move(strategy, &mut position)?, chosen) {
                        (Some(Alternative::Listed(place)), Term::Choice { alternatives, .. }) => {
                            pending.push(alternatives[place])
                        }
                        (Some(Alternative::Letter(letter)), _) => self.go(letter, &mut runs)?,
                        _ => break,
                    }
                }
                _ => {}
            }
        }
        Ok(calls.finish(self.finite(&runs)?, truncated))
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
                tables.explorer.system(trace).complete(&path, cycle, Shown { names: &used, limit: self.check.limit })?
            };
            Ok((self.check.trace(trace, &used, completed.steps), completed.cycle))
        })
    }
}

impl ModelCheck<'_> {
    /// The names that a user is shown for those that the property uses.
    pub(super) fn mentioned(&self, monitor: &Monitor<'_>, trace: TraceId) -> Vec<Observable> {
        self.models[trace].vocabulary.shown(&self.observed(monitor, trace))
    }

    /// With a trace for each quantifier that the user wrote, where some have shared one.
    pub(super) fn as_written(&self, mut witness: Traces) -> Traces {
        let written = &self.property.sharing.written;
        if !written.is_empty() && witness.traces.len() == self.models.len() {
            let copy = |(name, trace): &(String, TraceId)| Trace {
                name: name.clone(),
                ..witness.traces[trace.index()].clone()
            };
            witness.traces = written.iter().map(copy).collect();
        }
        witness
    }

    pub(super) fn trace(&self, trace: TraceId, mentioned: &[Observable], steps: Vec<Snapshot>) -> Trace {
        let names = &self.models[trace].vocabulary.names;
        let name = self.property.quantifiers[trace.index()].trace.text.clone();
        Trace { name, mentioned: mentioned.iter().map(|&used| names[used].to_owned()).collect(), steps }
    }
}
