//! The models' steps and the monitor's, each computed once.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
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

/// This many states near the start are always generated, so that a fault there shows whatever the property.
const STATES_CHECKED: usize = 200;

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
        for &model in models.iter() {
            let known = systems
                .ids()
                .filter(|&system| systems[system].system.own_mark_count() == 0)
                .find(|&system| std::ptr::eq(systems[system].model, model));
            if known.is_none() {
                let alike = models.ids().filter(|&trace| std::ptr::eq(models[trace], model));
                let observed: Vec<_> = alike.flat_map(|trace| monitor.slots[trace].iter().copied()).collect();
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
            traces.push(Viewed { system, observations, observed, options, representatives });
        }
        let (dead_ends, groups, advanced) = Default::default();
        Ok(Self { monitor, budget: budget.clone(), dead_ends, systems, traces, groups, advanced })
    }

    pub fn system(&mut self, trace: TraceId) -> &mut (dyn System + 'a) {
        &mut *self.systems[self.traces[trace].system].system
    }

    /// Generates the states near the start, where a fault is an error. With `whole`, goes on until it knows whether
    /// every path goes on for ever without a fault, and says so.
    pub fn survey(&mut self, trace: TraceId, whole: bool) -> Result<bool, Failure> {
        let mut reached: IndexSet<RunState, FxBuildHasher> = self.successors(trace, None)?.iter().copied().collect();
        let (mut explored, mut steps, mut goes_on) = (0, 0, true);
        while let Some(&state) = reached.get_index(explored) {
            let is_near = explored.max(steps / 50) < STATES_CHECKED;
            if !(is_near || whole && goes_on) {
                break;
            }
            let successors = match self.successors(trace, Some(state)) {
                Err(Failure::Input(_)) if !is_near => return Ok(false),
                successors => successors?,
            };
            (explored, steps, goes_on) = (explored + 1, steps + successors.len(), goes_on && !successors.is_empty());
            reached.extend(successors.iter());
        }
        Ok(goes_on)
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
        let values = self.systems[viewed.system].system.observe(state, &self.monitor.slots[trace])?;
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
        let mut successors: Vec<RunState> =
            self.successors(trace, state)?.iter().map(|&next| self.representative(trace, next)).collect();
        successors.sort_unstable();
        successors.dedup();
        let mut alike: IndexMap<Observation, Vec<RunState>, FxBuildHasher> = IndexMap::default();
        for next in successors {
            // A fault in a fairness constraint belongs to this step.
            self.marks(trace, next)?;
            alike.entry(self.observation(trace, next)?).or_default().push(next);
        }
        let options = alike
            .into_iter()
            .map(|(observation, states)| (observation, GroupId::new(self.groups.insert_full(states.into()).0)));
        Ok(Rc::clone(self.traces[trace].options.entry(state).or_insert(options.collect())))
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
