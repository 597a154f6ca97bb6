//! What a checkpoint does to one element: its layer reports, and the row beneath it moves on.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::{Acceptance, Checkpoint, Component, Duty, IndexVec, Marks, Player, StateId, Stop, Urgency};

use super::ranks::{Priority, Role};
use crate::beliefs::{BeliefId, Element, Form};
use crate::evaluate::Evaluator;

/// An element just behind a checkpoint.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub element: Element,
    /// All of the duty's in an accepting component, and none in a rejecting one.
    pub marks: Marks,
    pub component: Component,
    /// What the levels beneath report. They favour this level's chooser if the least that comes infinitely often is
    /// even. `None` if they do whatever follows.
    pub beneath: Option<Priority>,
}

#[derive(Default)]
pub struct Checkpoints<'p> {
    /// Empty under a parity condition.
    duties: &'p [Duty],
    /// The reports of layer 1.
    reports: IndexVec<StateId, Option<Checkpoint>>,
    /// For each row, the same behind a checkpoint, with its history dropped.
    restarted: FxHashMap<BeliefId, BeliefId>,
    /// For each row, the next one and the priority between them.
    pub(super) crossed: FxHashMap<BeliefId, (BeliefId, Priority)>,
    /// What each label of a ranked row stands for.
    pub(super) roles: IndexSet<Role, FxBuildHasher>,
}

impl<'p> Checkpoints<'p> {
    pub fn new(acceptance: &'p Acceptance) -> Self {
        let duties = if let Acceptance::Duties(duties) = acceptance { &duties[..] } else { &[] };
        Self { duties, ..Self::default() }
    }

    pub fn duty(&self, level: Urgency) -> Duty {
        self.duties[level.get() - 1]
    }

    /// The layer's report, with the marks that its component implies.
    #[inline]
    pub fn report(&mut self, evaluator: &Evaluator<'_>, level: Urgency, state: StateId) -> Result<Checkpoint, Stop> {
        if level == Urgency::ONE
            && let Some(&Some(known)) = self.reports.get(state.raw() as usize)
        {
            return Ok(known);
        }
        let mut report = if level <= evaluator.objective.layers() {
            evaluator.objective.checkpoint(level, state)?
        } else {
            Checkpoint::marked(state, Marks::NONE, Component::General(0))
        };
        if let Some(duty) = self.duties.get(level.get() - 1) {
            let all = Marks::first(duty.marks);
            (report.component, report.marks) = match report.component {
                _ if duty.marks == 0 => (Component::Accepting(0), all),
                accepting @ Component::Accepting(_) => (accepting, all),
                Component::Rejecting => (Component::Rejecting, Marks::NONE),
                other => (other, Marks::from_bits(report.marks.bits() & all.bits())),
            };
        }
        if level == Urgency::ONE {
            *self.reports.grow_to(state, || None) = Some(report);
        }
        Ok(report)
    }

    /// Takes an element across a checkpoint. A run that is to meet its duty is finitely often in a rejecting
    /// component, or in another than `before`. So there the row beneath can forget its past, and more runs merge.
    #[inline]
    pub fn arrive(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        level: Urgency,
        element: Element,
        before: Option<Component>,
    ) -> Result<Arrival, Stop> {
        let Checkpoint { state, marks, component, .. } = self.report(evaluator, level, element.state)?;
        let mut arrival = Arrival { element: Element { state, ..element }, marks, component, beneath: None };
        let Some(lower) = level.lower() else { return Ok(arrival) };
        let chooser = self.duty(level).player;
        if evaluator.beliefs.is_settled(evaluator.beliefs.whole(element.inner)) {
            arrival.element.inner = self.restart(evaluator, element.inner)?;
            if chooser == Player::Adam {
                (arrival.component, arrival.marks, arrival.beneath) = (Component::Rejecting, Marks::NONE, Some(1));
            }
        } else if component == Component::Rejecting || before.is_some_and(|before| before != component) {
            (arrival.element.inner, arrival.beneath) = (self.restart(evaluator, element.inner)?, Some(1));
        } else {
            let (row, priority) = self.cross(evaluator, element.inner)?;
            let shift = Priority::from(self.duty(lower).player != chooser);
            (arrival.element.inner, arrival.beneath) = (row, Some(priority + shift));
        }
        Ok(arrival)
    }

    /// Takes an element across a checkpoint, where no level beneath has a duty. Returns its layer's priority too.
    pub fn pass(&mut self, evaluator: &mut Evaluator<'_>, element: Element) -> Result<(Element, Priority), Stop> {
        let Checkpoint { state, priority, .. } = self.report(evaluator, evaluator.top, element.state)?;
        let inner = if evaluator.top > Urgency::ONE { self.restart(evaluator, element.inner)? } else { element.inner };
        Ok((Element { state, inner }, priority))
    }

    /// The row behind a checkpoint, with no set but the whole on any level.
    pub fn restart(&mut self, evaluator: &mut Evaluator<'_>, row: BeliefId) -> Result<BeliefId, Stop> {
        if let Some(&known) = self.restarted.get(&row) {
            return Ok(known);
        }
        let whole = evaluator.beliefs.whole(row);
        let (level, form) = (evaluator.beliefs.level(whole), evaluator.beliefs.form(whole));
        let mut elements: Vec<Element> = evaluator.beliefs.elements(whole).collect();
        evaluator.beliefs.work += 8 + 2 * elements.len() as u64;
        let mut has_changed = false;
        for element in &mut elements {
            let state = self.report(evaluator, level, element.state)?.state;
            let inner = if level > Urgency::ONE { self.restart(evaluator, element.inner)? } else { element.inner };
            has_changed |= std::mem::replace(element, Element { state, inner }) != Element { state, inner };
        }
        let chooser = if form == Form::All { Player::Adam } else { Player::Eve };
        let whole = if has_changed { evaluator.set_of(level, chooser, &elements)? } else { whole };
        let restarted = evaluator.beliefs.row(whole, []);
        self.restarted.insert(row, restarted);
        Ok(restarted)
    }
}
