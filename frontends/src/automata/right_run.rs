//! Adam's run of the right automaton: layer 1 of every objective in this module.
//!
//! He picks an initial state and then a successor for each letter, with any silent steps after it. Where there is none he gives up,
//! which breaks his run. Eve wants the run to end broken or not final.

use std::cell::OnceCell;

use u2_ir::{
    Enabled, FamilyId, GrammarBuilder, Index, IndexVec, Layers, LetterIndex, Player, StateId, TermId, Urgency,
};

use super::State;
use super::columns::Columns;
use super::graph::{Graph, named_by_target};
use super::oriented::{Direction, Oriented, Scope};
use super::pair::{Class, Pair, Side};

pub struct RightRun<'p> {
    pair: &'p Pair<'p>,
    side: Side,
    automaton: Oriented<'p>,
    /// Not built as long as `columns` answers all that is asked.
    graph: OnceCell<Graph>,
    columns: Option<Columns>,
    /// Adam's pick of a successor, for each letter.
    pub step: IndexVec<Class, TermId>,
    /// His pick of an initial state.
    pub begin: TermId,
}

impl<'p> RightRun<'p> {
    /// The run and a builder that holds just its families: one for each letter, then one to begin with.
    pub fn new(pair: &'p Pair<'p>, side: Side, direction: Direction, scope: Scope) -> (Self, GrammarBuilder) {
        let automaton = pair.oriented(side, direction, scope);
        let mut builder = GrammarBuilder::default();
        let mut pick = || {
            let family = builder.guarded_family(Player::Adam, Layers::only(Urgency::ONE));
            builder.pick(family)
        };
        let step = (0..automaton.class_count()).map(|_| pick()).collect();
        (
            Self {
                pair,
                side,
                step,
                begin: pick(),
                graph: OnceCell::new(),
                columns: Columns::new(&automaton),
                automaton,
            },
            builder,
        )
    }

    pub fn owns(&self, family: FamilyId) -> bool {
        family.index() <= self.step.len()
    }

    pub fn broken(&self) -> StateId {
        StateId::new(self.automaton.state_count())
    }

    pub fn before_begin(&self) -> StateId {
        StateId::new(self.automaton.state_count() + 1)
    }

    /// The state that one of Adam's letters leads to; `None` if he gave up.
    pub fn picked(&self, letter: LetterIndex) -> Option<State> {
        self.state(StateId::from_raw(letter.raw()))
    }

    /// The automaton's state, unless the run is broken or not begun.
    pub fn state(&self, state: StateId) -> Option<State> {
        (state < self.broken()).then(|| State::from_raw(state.raw()))
    }

    #[inline]
    pub fn graph(&self) -> &Graph {
        self.graph.get_or_init(|| Graph::new(&self.automaton))
    }

    pub fn is_lost(&self, state: StateId) -> bool {
        self.automaton.is_final.get(state.index()) != Some(&true)
    }

    #[inline]
    fn options(&self, state: StateId, family: FamilyId) -> &[State] {
        match (family.index() < self.step.len(), state < self.broken()) {
            (true, true) => self.graph().successors(State::from_raw(state.raw()), Class::from_raw(family.raw())),
            (false, false) if state == self.before_begin() => &self.automaton.initial,
            _ => &[],
        }
    }

    pub fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) {
        match self.options(state, family) {
            [] => letters.push(named_by_target(self.broken().raw())),
            options => self.graph().pick_in_closure(options, letters),
        }
    }

    pub fn image(&self, states: &[StateId], family: FamilyId, targets: &mut Vec<StateId>) {
        let from = targets.len();
        let mut add =
            |options: &[State]| options.iter().for_each(|target| targets.push(StateId::from_raw(target.raw())));
        match states {
            [.., last] if *last < self.broken() && family.index() < self.step.len() => {
                let class = Class::from_raw(family.raw());
                states.iter().for_each(|state| add(self.graph().successors(State::from_raw(state.raw()), class)));
            }
            _ => states.iter().for_each(|&state| add(self.options(state, family))),
        }
        if self.automaton.has_silent_steps() {
            self.graph().close(targets, from);
        }
    }

    #[inline]
    pub fn image_of_blocks(&self, blocks: &[u64], family: FamilyId, targets: &mut Vec<u64>) -> bool {
        let columns = self.columns.as_ref().filter(|_| family.index() < self.step.len());
        columns.map(|columns| columns.image(&self.automaton, Class::from_raw(family.raw()), blocks, targets)).is_some()
    }

    pub fn letter_name(&self, family: FamilyId, letter: LetterIndex) -> String {
        let read = if family.index() < self.step.len() { self.pair.name(Class::new(family.index())) } else { "begin" };
        let target = self.picked(letter).map_or("(stuck)", |state| &self.pair.nfa(self.side).states[state]);
        format!("right: {read} {target}")
    }
}
