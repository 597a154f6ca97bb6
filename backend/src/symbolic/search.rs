//! Eve alone, to the end of the term: forward images, and summaries of procedures from the entries that occur.
//!
//! Inside a procedure, a set holds pairs of the state at the entry and the state now.
//! See Ball and Rajamani, *Bebop: A Symbolic Model Checker for Boolean Programs*.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use u2_ir::circuit::LatchId;
use u2_ir::{FamilyId, IndexVec, Stop};

use super::diagrams::{Bdd, Renaming};
use super::encoding::{Encoding, Moment};
use super::flow::{Flow, Point, PointId};
use super::relation::Relation;

/// Orders the events of a search.
pub type Time = usize;

/// States that came to a point, and how. What they came from had arrived earlier.
pub struct Arrival {
    pub time: Time,
    pub states: Bdd,
    pub via: Via,
}

pub enum Via {
    /// The start of the term or of a procedure.
    Start,
    Jump(PointId),
    Choice(PointId, usize),
    Pick {
        point: PointId,
        family: FamilyId,
        from: Bdd,
    },
    Return {
        call: PointId,
        exit: PointId,
        callers: Bdd,
        summary: Bdd,
    },
}

/// What all searches of one flow share.
pub struct Relations<'e> {
    pub encoding: &'e Encoding,
    pub known: &'e mut FxHashMap<FamilyId, Relation>,
}

impl Relations<'_> {
    pub fn of(&mut self, family: FamilyId) -> Result<&Relation, Stop> {
        if !self.known.contains_key(&family) {
            self.known.insert(family, Relation::new(self.encoding, None, family)?);
        }
        Ok(&self.known[&family])
    }
}

/// The operations on pairs of states.
struct Pairs {
    equal: Bdd,
    entry: Bdd,
    now: Bdd,
    shift: Renaming,
    unshift: Renaming,
}

impl Pairs {
    fn new(encoding: &Encoding, carried: &[LatchId]) -> Result<Self, Stop> {
        let diagrams = &encoding.diagrams;
        let at = |moment| carried.iter().map(move |&latch| encoding.variable(latch, moment));
        let mut equal = diagrams.truth.clone();
        for (entry, now) in at(Moment::Entry).zip(at(Moment::Now)) {
            equal = diagrams.and(&equal, &diagrams.same(&diagrams.variable(entry)?, &diagrams.variable(now)?)?)?;
        }
        let shifts = at(Moment::Entry).zip(at(Moment::Now)).chain(at(Moment::Now).zip(at(Moment::Next)));
        Ok(Self {
            equal,
            entry: diagrams.cube(at(Moment::Entry).map(|variable| (variable, true)))?,
            now: diagrams.cube(at(Moment::Now).map(|variable| (variable, true)))?,
            shift: diagrams.renaming(shifts),
            unshift: diagrams.renaming(at(Moment::Next).zip(at(Moment::Now))),
        })
    }

    fn compose(&self, encoding: &Encoding, callers: &Bdd, summary: &Bdd) -> Result<Bdd, Stop> {
        let diagrams = &encoding.diagrams;
        diagrams
            .rename(&self.unshift, &diagrams.and_exists(&self.now, callers, &diagrams.rename(&self.shift, summary)?)?)
    }
}

pub struct Search {
    /// Without them a procedure may return to any call of it, so only a win of Adam is real.
    pairs: Option<Pairs>,
    /// The calls of each exit's procedure, with the points after them.
    calls: FxHashMap<PointId, Vec<(PointId, PointId)>>,
    /// All that has arrived, at the points that have to know.
    reached: IndexVec<PointId, Option<Bdd>>,
    waiting: IndexVec<PointId, Option<Bdd>>,
    queue: VecDeque<PointId>,
    time: Time,
    pub arrivals: IndexVec<PointId, Vec<Arrival>>,
}

impl Search {
    /// Summaries keep the entry values of the `carried` latches. With `None` the search is coarse.
    pub fn new(encoding: &Encoding, flow: &Flow, carried: Option<&[LatchId]>) -> Result<Self, Stop> {
        let nothing = || Some(encoding.diagrams.falsity.clone());
        let mut reached: IndexVec<PointId, Option<Bdd>> = flow.points.iter().map(|_| None).collect();
        let mut calls: FxHashMap<PointId, Vec<(PointId, PointId)>> = FxHashMap::default();
        for (id, point) in flow.points.enumerated() {
            // Every cycle passes the entry or the exit of a non-terminal.
            if matches!(point, Point::Jump(_) | Point::Exit | Point::Call { .. }) {
                reached[id] = nothing();
            }
            if let &Point::Call { exit, next, .. } = point {
                calls.entry(exit).or_default().push((id, next));
            }
        }
        let mut search = Self {
            pairs: carried.map(|carried| Pairs::new(encoding, carried)).transpose()?,
            calls,
            reached,
            waiting: flow.points.iter().map(|_| None).collect(),
            queue: VecDeque::new(),
            time: 0,
            arrivals: flow.points.iter().map(|_| Vec::new()).collect(),
        };
        search.arrive(encoding, flow.start, encoding.only(&encoding.initial_state())?, Via::Start)?;
        Ok(search)
    }

    /// Whether Eve wins. After a stop for lack of effort, it can be called again.
    pub fn run(&mut self, relations: &mut Relations<'_>, flow: &Flow) -> Result<bool, Stop> {
        while self.arrivals[Flow::WON].is_empty() {
            let Some(&point) = self.queue.front() else { return Ok(false) };
            let states = self.waiting[point].take().expect("a point in the queue has states");
            self.time += 1;
            let outcome = self.leave(relations, flow, point, &states);
            self.queue.pop_front();
            if let Err(stop) = outcome {
                // A point can arrive at itself only through `reached`, which covers both sets.
                if self.waiting[point].is_some() {
                    self.waiting[point] = self.reached[point].clone();
                } else {
                    self.waiting[point] = Some(states);
                    self.queue.push_front(point);
                }
                return Err(stop);
            }
        }
        Ok(true)
    }

    fn leave(&mut self, relations: &mut Relations<'_>, flow: &Flow, point: PointId, states: &Bdd) -> Result<(), Stop> {
        let (encoding, diagrams) = (relations.encoding, &relations.encoding.diagrams);
        match flow.points[point] {
            Point::Won | Point::Lost => Ok(()),
            Point::Jump(next) => self.arrive(encoding, next, states.clone(), Via::Jump(point)),
            Point::Choice(ref alternatives) => (alternatives.iter().enumerate())
                .try_for_each(|(place, &next)| self.arrive(encoding, next, states.clone(), Via::Choice(point, place))),
            Point::Pick(family, next) => {
                let image = relations.of(family)?.image(encoding, states)?;
                self.arrive(encoding, next, image, Via::Pick { point, family, from: states.clone() })
            }
            Point::Challenge(family) => {
                let answered = relations.of(family)?.preimage(encoding, &diagrams.truth, &diagrams.truth)?;
                self.arrive(encoding, Flow::WON, diagrams.minus(states, &answered)?, Via::Jump(point))
            }
            Point::Call { entry, exit, next } => {
                let entering = match &self.pairs {
                    Some(pairs) => diagrams.and(&diagrams.exists(&pairs.entry, states)?, &pairs.equal)?,
                    None => states.clone(),
                };
                self.arrive(encoding, entry, entering, Via::Start)?;
                let summary = self.reached[exit].clone().expect("an exit knows what it has reached");
                self.return_to(encoding, (point, exit, next), states.clone(), summary)
            }
            Point::Exit => self.calls[&point].clone().into_iter().try_for_each(|(call, next)| {
                let callers = self.reached[call].clone().expect("a call knows what it has reached");
                self.return_to(encoding, (call, point, next), callers, states.clone())
            }),
        }
    }

    fn return_to(
        &mut self,
        encoding: &Encoding,
        (call, exit, next): (PointId, PointId, PointId),
        callers: Bdd,
        summary: Bdd,
    ) -> Result<(), Stop> {
        let states = match &self.pairs {
            _ if callers == encoding.diagrams.falsity || summary == encoding.diagrams.falsity => return Ok(()),
            Some(pairs) => pairs.compose(encoding, &callers, &summary)?,
            None => summary.clone(),
        };
        // Both sets may hold states that arrived while this point was being left.
        self.time += 1;
        self.arrive(encoding, next, states, Via::Return { call, exit, callers, summary })
    }

    /// Changes nothing if it fails.
    fn arrive(&mut self, encoding: &Encoding, point: PointId, mut states: Bdd, via: Via) -> Result<(), Stop> {
        let (diagrams, mut reached) = (&encoding.diagrams, None);
        if let Some(before) = &self.reached[point] {
            let new = diagrams.minus(&states, before)?;
            reached = Some(diagrams.or(before, &new)?);
            // Old states do no harm, and may make the diagram smaller.
            if new == diagrams.falsity || new != states && diagrams.size(&new) <= diagrams.size(&states) {
                states = new;
            }
        }
        if states != diagrams.falsity {
            let waiting =
                self.waiting[point].as_ref().map_or(Ok(states.clone()), |before| diagrams.or(before, &states))?;
            if self.waiting[point].replace(waiting).is_none() {
                self.queue.push_back(point);
            }
            self.reached[point] = reached;
            self.arrivals[point].push(Arrival { time: self.time, states, via });
        }
        Ok(())
    }
}
