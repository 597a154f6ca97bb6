//! A circuit as an [`Objective`], by listing the letters of each state. This is what a circuit means.
//!
//! Layer u has the latches as the steps of urgency u or more have set them. Letters with the same effect are one letter.

use std::cell::RefCell;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::ternary::{Effect, effects};
use super::{CircuitProgram, LatchId};
use crate::{
    Budget, Checkpoint, Component, Enabled, FamilyId, Index, IndexVec, Letter, LetterIndex, Marks, Objective, Player,
    Program, StateId, Stop, Urgency, index_type,
};

index_type! {
    /// The values of all latches.
    ValuationId
}

/// The one letter of a player who has no other. Letter n + 1 is the n-th effect.
const GIVE_UP: LetterIndex = LetterIndex::from_raw(0);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum State {
    /// With the marks that the layer has collected since the last checkpoint.
    Running(ValuationId, u64),
    /// This player was the first to have no letter.
    GivenUp(Player),
}

/// The objective that a circuit stands for.
pub struct Listing<'p> {
    program: CircuitProgram<'p>,
    budget: Budget,
    tables: RefCell<Tables>,
}

#[derive(Default)]
struct Tables {
    valuations: IndexSet<IndexVec<LatchId, bool>, FxBuildHasher>,
    states: IndexSet<State, FxBuildHasher>,
    effects: IndexSet<Effect, FxBuildHasher>,
    letters: FxHashMap<(ValuationId, FamilyId), Rc<[LetterIndex]>>,
}

impl Tables {
    fn id(&mut self, state: State) -> StateId {
        StateId::new(self.states.insert_full(state).0)
    }
}

impl<'p> Listing<'p> {
    /// Nothing is listed before a solver asks.
    pub fn new(program: CircuitProgram<'p>, budget: &Budget) -> Self {
        let mut tables = Tables::default();
        tables.valuations.insert(program.circuit.gates.latches().map(|_| false).collect());
        tables.id(State::Running(ValuationId::new(0), 0));
        Self { program, budget: budget.clone(), tables: tables.into() }
    }

    /// The same term with this objective.
    pub fn program(&self) -> Program<'_> {
        Program { grammar: self.program.grammar, start: self.program.start, objective: self }
    }

    fn letters(&self, valuation: ValuationId, family: FamilyId) -> Result<Rc<[LetterIndex]>, Stop> {
        let tables = &mut *self.tables.borrow_mut();
        if let Some(known) = tables.letters.get(&(valuation, family)) {
            return Ok(Rc::clone(known));
        }
        let found = effects(self.program.circuit, family, &tables.valuations[valuation.index()], &self.budget)?;
        let letters = found.into_iter().map(|effect| LetterIndex::new(1 + tables.effects.insert_full(effect).0));
        let letters: Rc<[LetterIndex]> = letters.collect();
        tables.letters.insert((valuation, family), Rc::clone(&letters));
        Ok(letters)
    }

    fn after(&self, layer: Urgency, state: StateId, letter: Letter) -> Result<StateId, Stop> {
        let (tables, step) = (&mut *self.tables.borrow_mut(), &self.program.circuit.steps[letter.family]);
        let State::Running(valuation, mut marks) = tables.states[state.index()] else { return Ok(state) };
        if letter.index == GIVE_UP {
            return Ok(tables.id(State::GivenUp(self.program.owner(letter.family))));
        }
        let (effect, mut latches) =
            (&tables.effects[letter.index.index() - 1], tables.valuations[valuation.index()].clone());
        self.budget.spend(2 + latches.len() as u64 / 16)?;
        for (&(latch, _), &value) in step.next.iter().zip(&effect.next) {
            latches[latch] = value;
        }
        if layer == self.program.urgency(letter.family) {
            marks |= effect.marks;
        }
        let valuation = ValuationId::new(tables.valuations.insert_full(latches).0);
        Ok(tables.id(State::Running(valuation, marks)))
    }
}

impl Objective for Listing<'_> {
    fn layers(&self) -> Urgency {
        self.program.grammar.level(self.program.start)
    }

    fn initial(&self, _: Urgency) -> StateId {
        StateId::new(0)
    }

    fn step(&self, layer: Urgency, state: StateId, letter: Letter) -> Result<Option<StateId>, Stop> {
        self.after(layer, state, letter).map(Some)
    }

    fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        let before = self.tables.borrow().states[state.index()];
        let listed = match before {
            State::Running(valuation, _) => self.letters(valuation, family)?,
            State::GivenUp(_) => Rc::default(),
        };
        let offered = if listed.is_empty() { &[GIVE_UP] } else { &listed[..] };
        for &index in offered {
            letters.push((index, self.after(self.program.urgency(family), state, Letter { family, index })?));
        }
        Ok(())
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        self.tables.borrow().states[states[0].index()] != State::GivenUp(Player::Eve)
    }

    fn checkpoint(&self, layer: Urgency, state: StateId) -> Result<Checkpoint, Stop> {
        let tables = &mut *self.tables.borrow_mut();
        let State::Running(valuation, mut marks) = tables.states[state.index()] else {
            return Ok(Checkpoint::marked(state, Marks::NONE, Component::Rejecting));
        };
        if self.program.mark_count(layer) == 0 {
            marks = 1;
        }
        let cleared = tables.id(State::Running(valuation, 0));
        Ok(Checkpoint::marked(cleared, Marks::from_bits(marks), Component::General(0)))
    }

    fn letter_name(&self, letter: Letter) -> String {
        format!("step{}_{}", letter.family.index(), letter.index.index())
    }
}
