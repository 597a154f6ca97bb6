//! The objective of a 2-stack game: each layer follows the control through the contexts of its level.

use u2_ir::{Enabled, FamilyId, Index, IndexVec, Letter, LetterIndex, Objective, StateId, Stop, Urgency};

use super::controls::{ControlId, Controls};

/// The letter of a look-up while the stack's context is past: the symbol waits for a lower level.
pub const WAIT: LetterIndex = LetterIndex::from_raw(OVER as u32);
/// The guess that the play is won before it comes to this level, and each look-up after that guess.
pub const UNUSED: LetterIndex = LetterIndex::from_raw(IDLE as u32);

/// A layer's state is a guess and a stage. Guess 0 needs no check any more; the others are the entries.
/// The stages are these two, and then the controls of the level.
const OVER: usize = 0;
const IDLE: usize = 1;
const FIRST_CONTROL: usize = 2;

/// The guess is confirmed and the level is played out. In layer 1, that is Eve's win.
const CONFIRMED: StateId = StateId::from_raw(OVER as u32);
const INITIAL: StateId = StateId::from_raw(IDLE as u32);

/// What the letters of a family do.
#[derive(Clone, Copy)]
pub enum Role {
    /// Eve guesses where a level begins.
    Guess(Urgency),
    /// Reads off the control, for the stack that the contexts of this parity use.
    LookUp(Urgency, usize),
    /// Makes a move; the letter's index is that of an [`Edge`].
    Move,
}

/// A change of control.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge {
    /// `None` at the start of the play.
    pub from: Option<ControlId>,
    /// `None` at a goal.
    pub to: Option<ControlId>,
}

struct Layer {
    /// The controls of a level have consecutive ids, from this one on.
    first: usize,
    stages: usize,
    /// The controls that the level may begin in, in order.
    entries: Vec<ControlId>,
}

pub struct Contexts<'g> {
    pub controls: Controls<'g>,
    pub top: Urgency,
    pub roles: IndexVec<FamilyId, Role>,
    pub edges: IndexVec<LetterIndex, Edge>,
    /// From layer 1 up.
    layers: Vec<Layer>,
}

impl<'g> Contexts<'g> {
    /// The layers for these controls, with no letters yet.
    pub fn new(controls: Controls<'g>) -> Result<Self, Stop> {
        let top = Urgency::new(controls.last_context().div_ceil(2).max(1)).expect("the bound is within its limit");
        let mut contexts =
            Self { controls, top, roles: IndexVec::default(), edges: IndexVec::default(), layers: Vec::new() };
        for level in top.up_to() {
            let Controls { all, entries, .. } = &contexts.controls;
            let first = all.partition_point(|control| contexts.level(control.context) > level);
            let end = all.partition_point(|control| contexts.level(control.context) >= level);
            let begins = |&entry: &ControlId| {
                contexts.level_of(entry) == level && contexts.level(all[entry].context - 1) > level
            };
            let layer = Layer {
                first,
                stages: FIRST_CONTROL + end - first,
                entries: entries.iter().copied().filter(begins).collect(),
            };
            if (layer.entries.len() + 1).saturating_mul(layer.stages) > i32::MAX as usize {
                return Err(Stop::Memory);
            }
            contexts.layers.push(layer);
        }
        Ok(contexts)
    }

    /// The level that plays a context.
    pub fn level(&self, context: usize) -> Urgency {
        Urgency::new(self.top.get() - context.saturating_sub(1) / 2).expect("the context matters")
    }

    pub fn level_of(&self, control: ControlId) -> Urgency {
        self.level(self.controls.all[control].context)
    }

    /// The letter that a look-up gives in this control.
    pub fn look_up(&self, control: ControlId) -> LetterIndex {
        LetterIndex::new(self.layer(self.level_of(control)).stage(control))
    }

    fn layer(&self, level: Urgency) -> &Layer {
        &self.layers[level.get() - 1]
    }

    fn control_name(&self, control: ControlId) -> String {
        let control = self.controls.all[control];
        format!("{}_{}", &self.controls.game.states[control.state], control.context)
    }
}

impl Layer {
    fn stage(&self, control: ControlId) -> usize {
        FIRST_CONTROL + control.index() - self.first
    }

    fn control(&self, stage: usize) -> Option<ControlId> {
        Some(ControlId::new(self.first + stage.checked_sub(FIRST_CONTROL)?))
    }

    fn state(&self, guess: usize, stage: usize) -> StateId {
        StateId::new(guess * self.stages + stage)
    }

    fn parts(&self, state: StateId) -> (usize, usize) {
        (state.index() / self.stages, state.index() % self.stages)
    }
}

impl Objective for Contexts<'_> {
    fn layers(&self) -> Urgency {
        self.top
    }

    fn initial(&self, _layer: Urgency) -> StateId {
        INITIAL
    }

    fn step(&self, level: Urgency, state: StateId, letter: Letter) -> Result<Option<StateId>, Stop> {
        if state == CONFIRMED {
            return Ok(Some(state));
        }
        let (layer, Edge { from, to }) = (self.layer(level), self.edges[letter.index]);
        let (guess, stage) = layer.parts(state);
        let played_here = from.map_or(self.top, |from| self.level_of(from)) == level;
        Ok(match to {
            _ if played_here && stage != from.map_or(IDLE, |from| layer.stage(from)) => None,
            Some(to) if played_here && self.level_of(to) == level => Some(layer.state(guess, layer.stage(to))),
            _ if played_here => Some(layer.state(guess, OVER)),
            // The level above ends. Forgetting the right guess lets plays from different entries merge.
            Some(entry) => (guess > 0 && layer.entries[guess - 1] == entry).then(|| layer.state(0, stage)),
            None => Some(CONFIRMED),
        })
    }

    fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        match self.roles[family] {
            Role::Guess(level) if state == INITIAL => {
                let layer = self.layer(level);
                let begin = |(guess, &entry)| (self.look_up(entry), layer.state(guess, layer.stage(entry)));
                letters.push((UNUSED, state));
                letters.extend((1..).zip(&layer.entries).map(begin));
            }
            Role::Guess(_) if state == CONFIRMED => letters.push((UNUSED, state)),
            Role::LookUp(level, parity) => {
                let (_, stage) = self.layer(level).parts(state);
                let waits =
                    self.layer(level).control(stage).is_some_and(|id| self.controls.all[id].context % 2 != parity);
                letters.push((if waits { WAIT } else { LetterIndex::new(stage) }, state));
            }
            Role::Guess(_) | Role::Move => {}
        }
        Ok(())
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        states.iter().all(|&state| state == CONFIRMED)
    }

    fn greatest(&self) -> Option<StateId> {
        Some(CONFIRMED)
    }

    fn letter_name(&self, letter: Letter) -> String {
        let named = |level, verb: &str| match self.layer(level).control(letter.index.index()) {
            Some(control) => format!("{verb}_{}", self.control_name(control)),
            None => format!("{verb}_{}{level}", if letter.index == WAIT { "wait" } else { "unused" }),
        };
        match self.roles[letter.family] {
            Role::Guess(level) => named(level, "begin"),
            Role::LookUp(level, _) => named(level, "at"),
            Role::Move => {
                let Edge { from, to } = self.edges[letter.index];
                let name = |control: Option<_>, none: &str| {
                    control.map_or_else(|| none.to_owned(), |id| self.control_name(id))
                };
                format!("{}_to_{}", name(from, "start"), name(to, "goal"))
            }
        }
    }
}
