//! The ways through a body and their segments, and what follows from the calls alone.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use u2_ir::{Index, IndexVec};

use super::{Function, FunctionId, Point, Program, Segment, SegmentId, Tail, Way};
use crate::text::InputError;

/// A tail other than the empty one is a call and the tail after it.
#[derive(Default)]
pub struct Tails(IndexSet<(FunctionId, Tail), FxBuildHasher>);

impl Tails {
    pub fn before(&mut self, called: FunctionId, rest: Tail) -> Tail {
        Tail::new(self.0.insert_full((called, rest)).0 + 1)
    }

    /// How many calls it has.
    pub fn length(&self, tail: Tail) -> usize {
        std::iter::successors(self.split(tail), |&(_, rest)| self.split(rest)).count()
    }

    fn split(&self, tail: Tail) -> Option<(FunctionId, Tail)> {
        tail.index().checked_sub(1).map(|place| self.0[place])
    }
}

impl Program {
    pub(super) fn tails(&self, point: Point) -> Vec<(Tail, usize)> {
        let mut tails: Vec<(Tail, usize)> = match point {
            Point::Step(step) => self.steps[step].remaining.iter().map(|(&tail, &steps)| (tail, steps)).collect(),
            Point::Call(site) => self.sites[site].remaining.keys().map(|&tail| (tail, 0)).collect(),
            Point::Return(_) => vec![(Tail::NONE, 0)],
        };
        tails.sort_unstable();
        tails
    }

    /// Adds the next function. The ways with fewer calls come first.
    pub(super) fn add_function(&mut self, entry: Point, tails: &Tails) {
        let (function, mut ways) = (FunctionId::new(self.functions.len()), Vec::new());
        for (first, _) in self.tails(entry) {
            let (way, mut segments, mut starts) = (Way::new(self.ways.len()), Vec::new(), vec![entry]);
            for tail in std::iter::successors(Some(first), |&tail| Some(tails.split(tail)?.1)) {
                let length = starts.iter().filter_map(|&start| self.remaining(start, tail)).max().unwrap_or(0);
                let call = tails.split(tail).map(|(called, _)| (called, SegmentId::new(self.segments.len() + 1)));
                let resumed = self.resumed(&starts, tail);
                let starts = std::mem::replace(&mut starts, resumed);
                segments.push(self.segments.push(Segment { function, way, starts, tail, length, call }));
            }
            ways.push(self.ways.push(segments));
        }
        ways.sort_by_key(|&way| self.ways[way].len());
        self.functions.push(Function { entry, ways });
    }

    /// The points after the first call of the tail.
    fn resumed(&self, starts: &[Point], tail: Tail) -> Vec<Point> {
        let (mut pending, mut seen, mut resumed) =
            (starts.to_vec(), FxHashSet::default(), IndexSet::<_, FxBuildHasher>::default());
        while let Some(point) = pending.pop() {
            match point {
                _ if self.remaining(point, tail).is_none() || !seen.insert(point) => {}
                Point::Step(step) => pending.extend(self.steps[step].next.into_iter().rev()),
                Point::Call(site) => _ = resumed.insert(self.sites[site].next),
                Point::Return(_) => {}
            }
        }
        resumed.into_iter().collect()
    }

    fn calls(&self, way: Way) -> impl Iterator<Item = FunctionId> {
        self.ways[way].iter().filter_map(|&segment| Some(self.segments[segment].call?.0))
    }

    pub(super) fn never_returning(&self) -> Vec<FunctionId> {
        let mut callers: IndexVec<FunctionId, Vec<Way>> = vec![Vec::new(); self.functions.len()].into();
        self.ways.ids().for_each(|way| self.calls(way).for_each(|called| callers[called].push(way)));
        let mut open_calls: IndexVec<Way, usize> = self.ways.iter().map(|segments| segments.len() - 1).collect();
        let mut returns: IndexVec<FunctionId, bool> = vec![false; self.functions.len()].into();
        let mut complete: Vec<Way> = self.ways.ids().filter(|&way| open_calls[way] == 0).collect();
        while let Some(function) = complete.pop().map(|way| self.segments[self.ways[way][0]].function) {
            returns[function] = true;
            for way in std::mem::take(&mut callers[function]) {
                open_calls[way] -= 1;
                complete.extend((open_calls[way] == 0).then_some(way));
            }
        }
        returns.ids().filter(|&function| !returns[function]).collect()
    }

    fn can_call(&self, from: FunctionId, to: FunctionId) -> bool {
        let (mut pending, mut seen) = (vec![from], FxHashSet::from_iter([from]));
        while let Some(function) = pending.pop() {
            let called = self.functions[function].ways.iter().flat_map(|&way| self.calls(way));
            pending.extend(called.filter(|&called| seen.insert(called)));
        }
        seen.contains(&to)
    }

    /// Where runs make the same call in different places, each has to go on from its own. Runs of one kind of
    /// quantifier get that place from the call tree, in up to `most` combinations. Runs of both kinds remember it.
    pub fn check_resumptions(&self, runs: usize, alternates: bool, most: usize) -> Result<(), InputError> {
        for segment in self.segments.iter() {
            let Some((called, next)) = segment.call.filter(|&(_, next)| self.segments[next].starts.len() > 1) else {
                continue;
            };
            let starts = &self.segments[next].starts;
            let problem = match alternates {
                true if self.can_call(called, segment.function) => {
                    "it is recursive, and the property has both `forall` and `exists`".to_owned()
                }
                false if starts.len().saturating_pow(runs as u32) > most => {
                    format!("{runs} runs have more than the limit of {most} ways to do so")
                }
                _ => continue,
            };
            let error = InputError::new(format!(
                "runs can go on in different places after the same call of `{}`, but {problem}",
                &self.names[called]
            ));
            let sites = self.sites.iter().filter(|site| site.called == called && starts.contains(&site.next)).take(4);
            let error = sites.fold(error, |error, site| error.label(&self.source, site.span.clone(), ""));
            return Err(error.note("make the call in one place, and branch after it"));
        }
        Ok(())
    }
}
