//! The models' steps and the monitor's, each computed once.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use u2_ir::{Budget, Index, IndexVec, Stop, index_type};

use super::assuming::Assuming;
use super::compassion::{Swearing, bits};
use crate::Failure;
use crate::expressions::value::Value;
use crate::logic::{Monitor, Residual, TraceId};
use crate::systems::{Model, Observable, RunState, System, dead_end};
use crate::text::InputError;

index_type! {
    /// The values that the property sees of one trace in one state.
    pub Observation
}
index_type! {
    /// Successors that look alike to the property.
    pub GroupId
}
index_type! {
    SystemId
}

/// What a new step of the monitor costs, in the solver's steps.
const ADVANCE_COST: u64 = 100;

/// A state's successors, by what they show.
pub type Options = Rc<[(Observation, GroupId)]>;

/// The runs of a model, as far as they matter to these names.
pub type MakeSystem<'f, 'a> = dyn Fn(&'a Model, &[Observable]) -> Result<Box<dyn System + 'a>, Stop> + 'f;

pub struct Explorer<'a> {
    pub monitor: Monitor<'a>,
    pub budget: Budget,
    /// The first state without a successor that was met in each model.
    pub dead_ends: Vec<InputError>,
    systems: IndexVec<SystemId, Generated<'a>>,
    traces: IndexVec<TraceId, Viewed>,
    groups: IndexSet<Box<[RunState]>, FxBuildHasher>,
    advanced: FxHashMap<(Residual, TraceId, Observation), Residual>,
}

struct Generated<'a> {
    model: &'a Model,
    system: Box<dyn System + 'a>,
    successors: FxHashMap<Option<RunState>, Rc<[RunState]>>,
    /// The names of its fairness constraints, if they count, and those that hold in each state.
    fairness: Vec<Observable>,
    marks: IndexVec<RunState, Option<u64>>,
    has_dead_end: bool,
}

/// A model as one trace sees it.
struct Viewed {
    system: SystemId,
    /// The names that only other traces of the model use. They too need a value in each state.
    other_names: Vec<Observable>,
    observations: IndexSet<Vec<Value>, FxBuildHasher>,
    observed: IndexVec<RunState, Option<Observation>>,
    options: FxHashMap<Option<RunState>, Options>,
    /// The state that stands for each of those merged with it; empty if none is.
    representatives: FxHashMap<RunState, RunState>,
}

impl Generated<'_> {
    fn successors(&mut self, state: Option<RunState>) -> Result<Rc<[RunState]>, Failure> {
        if let Some(known) = self.successors.get(&state) {
            return Ok(Rc::clone(known));
        }
        let mut found = self.system.successors(state)?;
        found.sort_unstable();
        found.dedup();
        Ok(Rc::clone(self.successors.entry(state).or_insert(found.into())))
    }
}

impl<'a> Explorer<'a> {
    pub fn new(
        models: &IndexVec<TraceId, &'a Model>,
        monitor: Monitor<'a>,
        is_fair: bool,
        make: &MakeSystem<'_, 'a>,
        mut assumption: Option<Monitor<'a>>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let (mut systems, mut traces) = (IndexVec::<SystemId, Generated<'a>>::default(), IndexVec::default());
        for (trace, &model) in models.enumerated() {
            let known = systems
                .ids()
                .filter(|&system| systems[system].system.own_mark_count() == 0)
                .find(|&system| std::ptr::eq(systems[system].model, model));
            let alike = models.ids().filter(|&trace| std::ptr::eq(models[trace], model));
            let mut observed: Vec<_> = alike.flat_map(|trace| monitor.slots[trace].iter().copied()).collect();
            let own: FxHashSet<_> = monitor.slots[trace].iter().collect();
            let other_names = observed.iter().copied().filter(|name| !own.contains(name)).collect();
            if known.is_none() {
                if is_fair {
                    observed.extend(model.vocabulary.fairness_reads());
                }
                let (mut system, compassion) = (make(model, &observed)?, &model.vocabulary.compassion);
                if is_fair && !compassion.is_empty() {
                    system = Box::new(Swearing::new(system, compassion));
                }
                if let Some(monitor) = assumption.take() {
                    let (vocabulary, (states, successors)) = (&model.vocabulary, Default::default());
                    system =
                        Box::new(Assuming { system, vocabulary, monitor, states, successors, budget: budget.clone() });
                }
                let (fairness, (successors, marks)) =
                    (model.fairness().filter(|_| is_fair).collect(), Default::default());
                systems.push(Generated { model, system, successors, fairness, marks, has_dead_end: false });
            }
            let (observations, observed, options, representatives) = Default::default();
            let system = known.unwrap_or(SystemId::new(systems.len() - 1));
            traces.push(Viewed { system, other_names, observations, observed, options, representatives });
        }
        let (dead_ends, groups, advanced) = Default::default();
        Ok(Self { monitor, budget: budget.clone(), dead_ends, systems, traces, groups, advanced })
    }

    pub fn system(&mut self, trace: TraceId) -> &mut (dyn System + 'a) {
        &mut *self.systems[self.traces[trace].system].system
    }

    /// Whether every path goes on for ever without a fault.
    pub fn goes_on(&mut self, trace: TraceId) -> Result<bool, Stop> {
        let mut reached: IndexSet<Option<RunState>, FxBuildHasher> = [None].into_iter().collect();
        let mut explored = 0;
        while let Some(&state) = reached.get_index(explored) {
            match self.successors(trace, state) {
                Ok(successors) if successors.is_empty() && state.is_some() => return Ok(false),
                Ok(successors) => reached.extend(successors.iter().copied().map(Some)),
                Err(Failure::Input(_)) => return Ok(false),
                Err(Failure::Stopped(stop)) => return Err(stop),
            }
            explored += 1;
        }
        Ok(true)
    }

    pub fn successors(&mut self, trace: TraceId, state: Option<RunState>) -> Result<Rc<[RunState]>, Failure> {
        self.budget.check()?;
        let generated = &mut self.systems[self.traces[trace].system];
        let successors = generated.successors(state)?;
        if let Some(state) = state.filter(|&state| successors.is_empty() && !generated.system.is_restricted(state))
            && generated.model.program().is_none()
            && !std::mem::replace(&mut generated.has_dead_end, true)
        {
            let shown = generated.system.snapshot(None, state, &[])?;
            self.dead_ends.push(dead_end(&generated.model.source, generated.system.span(state), &shown));
        }
        Ok(successors)
    }

    pub fn mark_count(&self, trace: TraceId) -> usize {
        let Generated { system, fairness, .. } = &self.systems[self.traces[trace].system];
        fairness.len() + system.own_mark_count()
    }

    /// A bit for each fairness constraint that holds in the state.
    pub fn marks(&mut self, trace: TraceId, state: RunState) -> Result<u64, Failure> {
        let Generated { system, fairness, marks, .. } = &mut self.systems[self.traces[trace].system];
        match marks.grow_to(state, || (fairness.len() + system.own_mark_count() == 0).then_some(0)) {
            &mut Some(known) => Ok(known),
            unknown => {
                Ok(*unknown.insert(bits(&system.observe(state, fairness)?) | system.own_marks(state) << fairness.len()))
            }
        }
    }

    pub fn observation(&mut self, trace: TraceId, state: RunState) -> Result<Observation, Failure> {
        let viewed = &mut self.traces[trace];
        if let Some(known) = *viewed.observed.grow_to(state, || None) {
            return Ok(known);
        }
        self.budget.check()?;
        let system = &mut self.systems[viewed.system].system;
        let values = system.observe(state, &self.monitor.slots[trace])?;
        if !viewed.other_names.is_empty() {
            system.observe(state, &viewed.other_names)?;
        }
        Ok(*viewed.observed[state].insert(Observation::new(viewed.observations.insert_full(values).0)))
    }

    /// Lets one state stand for all that the trace cannot tell from it.
    pub fn merge_bisimilar(&mut self, trace: TraceId) -> Result<(), Failure> {
        self.traces[trace].representatives = super::quotient::representatives(self, trace)?;
        Ok(())
    }

    /// The successor of `state` that `picked` stands for.
    pub fn real_successor(
        &mut self,
        trace: TraceId,
        state: Option<RunState>,
        picked: RunState,
    ) -> Result<RunState, Failure> {
        if self.traces[trace].representatives.is_empty() {
            return Ok(picked);
        }
        let successors = self.successors(trace, state)?;
        let found = successors.iter().find(|&&next| self.representative(trace, next) == picked);
        Ok(*found.expect("bisimilar states have bisimilar successors"))
    }

    fn representative(&self, trace: TraceId, state: RunState) -> RunState {
        self.traces[trace].representatives.get(&state).copied().unwrap_or(state)
    }

    pub fn options(&mut self, trace: TraceId, state: Option<RunState>) -> Result<Options, Failure> {
        if let Some(known) = self.traces[trace].options.get(&state) {
            return Ok(Rc::clone(known));
        }
        let successors = self.successors(trace, state)?.iter().map(|&next| self.representative(trace, next)).collect();
        let options = self.grouped(trace, successors)?;
        Ok(Rc::clone(self.traces[trace].options.entry(state).or_insert(options)))
    }

    /// Where [`options`](Self::options) meets a fault, those that have none.
    pub fn faultless_options(&mut self, trace: TraceId, state: Option<RunState>) -> Result<Options, Failure> {
        let mut successors = Vec::new();
        let candidates = match self.successors(trace, state) {
            Err(Failure::Input(_)) => self.system(trace).faultless_successors(state)?,
            all => all?.to_vec(),
        };
        for next in candidates {
            match self.look_at(trace, next) {
                Ok(_) => successors.push(next),
                Err(Failure::Input(_)) => {}
                Err(stopped) => return Err(stopped),
            }
        }
        self.grouped(trace, successors)
    }

    /// A fault in a fairness constraint belongs to the step into the state, like one in its observation.
    fn look_at(&mut self, trace: TraceId, state: RunState) -> Result<Observation, Failure> {
        self.marks(trace, state)?;
        self.observation(trace, state)
    }

    fn grouped(&mut self, trace: TraceId, mut states: Vec<RunState>) -> Result<Options, Failure> {
        states.sort_unstable();
        states.dedup();
        let mut alike: IndexMap<Observation, Vec<RunState>, FxBuildHasher> = IndexMap::default();
        for state in states {
            alike.entry(self.look_at(trace, state)?).or_default().push(state);
        }
        let group = |(observation, states): (Observation, Vec<RunState>)| {
            (observation, GroupId::new(self.groups.insert_full(states.into()).0))
        };
        Ok(alike.into_iter().map(group).collect())
    }

    pub fn group(&self, group: GroupId) -> &[RunState] {
        &self.groups[group.index()]
    }

    pub fn advance(&mut self, state: Residual, trace: TraceId, observation: Observation) -> Result<Residual, Failure> {
        if let Some(&known) = self.advanced.get(&(state, trace, observation)) {
            return Ok(known);
        }
        self.budget.spend(ADVANCE_COST)?;
        let viewed = &self.traces[trace];
        let next = self.monitor.advance(
            state,
            trace,
            &viewed.observations[observation.index()],
            &self.systems[viewed.system].model.vocabulary,
        )?;
        self.advanced.insert((state, trace, observation), next);
        Ok(next)
    }
}
