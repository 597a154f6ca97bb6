//! From Eve's strategy to the deciding traces. Her most urgent choices are the length or the call
//! tree, and the runs of the leading quantifiers.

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

impl Game<'_> {
    pub(super) fn traces(&self, strategy: &mut dyn Strategy) -> Result<Traces, Stop> {
        let outermost = &self.plan.layers[self.plan.layers.len() - 1];
        let leading = if outermost.owner == Player::Eve { &outermost.traces[..] } else { &[] };
        let program = self.check.models[TraceId::new(0)].program();
        // Each run's steps, each with the state before it.
        let mut runs: Vec<Vec<(Option<RunState>, RunState)>> = vec![Vec::new(); leading.len()];
        let mut current: Vec<Option<RunState>> = vec![None; leading.len()];
        let mut witness =
            Traces { length: usize::from(program.is_none()), traces: Vec::new(), calls: Vec::new(), truncated: false };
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
            let used: Vec<_> = slots
                .filter(|&(other, _)| std::ptr::eq(models[other], models[trace]))
                .flat_map(|(_, slots)| slots)
                .copied()
                .collect();
            let used = models[trace].vocabulary.shown(&used);
            let steps = if models[trace].program().is_some() {
                run.iter()
                    .map(|&(before, state)| {
                        tables.explorer.budget.check()?;
                        tables.explorer.system(trace).snapshot(before, state, &used)
                    })
                    .collect::<Result<_, _>>()?
            } else {
                let path: Vec<RunState> = run.iter().map(|&(_, state)| state).collect();
                tables.explorer.system(trace).complete(&path, None, &used)?.steps
            };
            let name = self.check.property.quantifiers[trace.index()].trace.text.clone();
            Ok(Trace { name, mentioned: used.iter().map(|&used| names[used].to_owned()).collect(), steps })
        })
    }
}
