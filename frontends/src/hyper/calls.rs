//! A program's call trees: as a grammar, and as a part of a witness.

use u2_ir::{GrammarBuilder, IndexVec, NonTerminalId, Player, Stop, TermId, Urgency};

use super::{Call, Traces};
use crate::systems::{Cue, FunctionId, Program, SegmentId};

/// What a lowering has to give a term for.
pub enum Piece {
    Cue(Cue),
    /// This step of the segment, for all runs.
    Round(SegmentId, usize),
}

pub struct CallTrees<'a> {
    pub program: &'a Program,
    /// The number of runs, if Eve has them all. She then also says where each goes on after a call.
    pub runs: Option<usize>,
    pub top: Urgency,
    pub piece: &'a mut dyn FnMut(&mut GrammarBuilder, Piece) -> Result<TermId, Stop>,
}

impl CallTrees<'_> {
    /// Defines a non-terminal for each function, and returns their calls. Under a bound on the depth of calls, each
    /// depth has non-terminals of its own.
    pub fn define(
        &mut self,
        builder: &mut GrammarBuilder,
        deepest: Option<usize>,
    ) -> Result<IndexVec<FunctionId, TermId>, Stop> {
        let program = self.program;
        let mut callees: IndexVec<FunctionId, TermId> = vec![TermId::ERR; program.functions.len()].into();
        for _ in 0..=deepest.unwrap_or(0) {
            let declared: IndexVec<FunctionId, NonTerminalId> =
                program.names.iter().map(|name| builder.declare(name)).collect();
            let calls: IndexVec<FunctionId, TermId> = declared.iter().map(|&function| builder.call(function)).collect();
            let callable = if deepest.is_some() { &callees } else { &calls };
            for (id, function) in program.functions.enumerated() {
                let mut alternatives = Vec::new();
                for segments in function.ways.iter().map(|&way| &program.ways[way]) {
                    let mut parts = vec![self.cue(builder, segments[0], false, None)?];
                    for &segment in segments {
                        for step in 0..program.segments[segment].length {
                            parts.push((self.piece)(builder, Piece::Round(segment, step))?);
                        }
                        parts.extend(self.ending(builder, segment, callable)?);
                    }
                    alternatives.push(builder.concat(&parts));
                }
                let body = builder.choice(Player::Eve, self.top, &alternatives);
                builder.define(declared[id], body);
            }
            callees = calls;
        }
        Ok(callees)
    }

    pub fn cue(
        &mut self,
        builder: &mut GrammarBuilder,
        segment: SegmentId,
        is_end: bool,
        starts: Option<&[usize]>,
    ) -> Result<TermId, Stop> {
        if self.program.is_void(segment) {
            return Ok(TermId::SKIP);
        }
        (self.piece)(builder, Piece::Cue(Cue { segment, is_end, starts: starts.map(Box::from) }))
    }

    /// The end of a segment, its call, and the beginning of the next.
    pub fn ending(
        &mut self,
        builder: &mut GrammarBuilder,
        segment: SegmentId,
        callable: &IndexVec<FunctionId, TermId>,
    ) -> Result<Vec<TermId>, Stop> {
        let Some((called, next)) = self.program.segments[segment].call else {
            return Ok(vec![self.cue(builder, segment, true, None)?]);
        };
        let (count, runs) = (self.program.segments[next].start_count(), self.runs);
        let mut call = |builder: &mut GrammarBuilder, starts: Option<&[usize]>| {
            Ok(vec![
                self.cue(builder, segment, true, starts)?,
                callable[called],
                self.cue(builder, next, false, starts)?,
            ])
        };
        let Some(runs) = runs.filter(|_| count > 1) else { return call(builder, None) };
        let mut alternatives = Vec::new();
        for number in 0..count.pow(runs as u32) {
            let starts: Vec<usize> = (0..runs).map(|run| number / count.pow(run as u32) % count).collect();
            let parts = call(builder, Some(&starts))?;
            alternatives.push(builder.concat(&parts));
        }
        Ok(vec![builder.choice(Player::Eve, self.top, &alternatives)])
    }
}

/// Lists the calls of a witness as their segments begin.
pub struct CallList<'a> {
    program: &'a Program,
    /// The depth of each segment that is to come, the next one last.
    pending: Vec<usize>,
    calls: Vec<Call>,
    length: usize,
}

impl<'a> CallList<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, pending: vec![0], calls: Vec::new(), length: 0 }
    }

    /// `false` if the witness has reached the limit.
    pub fn begin(&mut self, id: SegmentId, limit: usize) -> bool {
        if self.length.max(self.calls.len()) >= limit {
            return false;
        }
        let (program, segment) = (self.program, &self.program.segments[id]);
        let depth = self.pending.pop().expect("each segment was announced");
        for &later in program.ways[segment.way][1..].iter().rev().filter(|_| program.opens(id)) {
            self.pending.extend((!program.is_void(later)).then_some(depth).into_iter().chain([depth + 1]));
        }
        let (function, steps) = (program.names[segment.function].to_owned(), self.length..self.length + segment.length);
        self.length = steps.end;
        if program.opens(id) || !steps.is_empty() {
            self.calls.push(Call { function, depth, steps, resumes: !program.opens(id) });
        }
        true
    }

    /// The traces may have been cut inside the last segment.
    pub fn finish(mut self, traces: Vec<super::Trace>, truncated: bool) -> Traces {
        let length = traces.iter().map(|trace| trace.steps.len()).fold(self.length, usize::min);
        self.calls.iter_mut().for_each(|call| call.steps = call.steps.start.min(length)..call.steps.end.min(length));
        Traces { length, traces, calls: self.calls, truncated, loop_start: None }
    }
}
