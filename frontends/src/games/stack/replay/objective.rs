//! The objective of the replay: layer 2 holds the schedule so far, and layer 1 follows one stack through its contexts.

use std::cell::RefCell;
use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use u2_ir::{
    Budget, Enabled, FamilyId, Index, IndexVec, Letter, LetterIndex, Objective, StateId, Stop, Urgency, index_type,
};

use crate::games::stack::arena::Setting;
use crate::games::stack::game::{RuleId, StackGame, State, Symbol};

/// The letters of a move that are no rules.
pub const STOPPED: LetterIndex = LetterIndex::from_raw(0);
pub const STOP: LetterIndex = LetterIndex::from_raw(1);
pub const RESUME: LetterIndex = LetterIndex::from_raw(2);
pub const ANY: LetterIndex = LetterIndex::from_raw(3);
const FIRST_RULE: usize = 4;

pub fn letter_of(rule: RuleId) -> LetterIndex {
    LetterIndex::new(FIRST_RULE + rule.index())
}

pub fn rule_of(letter: LetterIndex) -> Option<RuleId> {
    letter.index().checked_sub(FIRST_RULE).map(RuleId::new)
}

/// What the letters of a family do.
#[derive(Clone, Copy, Debug)]
pub enum Role {
    /// Picks the first stack.
    Begin,
    /// Reads off the active stack.
    LookUp,
    /// Starts a replay, in the state of layer 1 that has the letter's number.
    Load,
    /// Guesses that the replay has ended in the state of layer 1 that has the letter's number.
    Exit,
    Switch,
    /// A step of a replay, with this top or with any.
    Move(Option<Symbol>),
}

index_type! {
    ScheduleId
}
index_type! {
    /// A list of pauses: in which state a context ends, and in which the stack's next one begins.
    Pauses
}

/// How a context ends.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Exit {
    state: State,
    /// Whether the stack has the top that the goal asks for, if it asks for any.
    shows_top: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Schedule {
    active: usize,
    switches: usize,
    stacks: Vec<History>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct History {
    /// Where its first context begins, where that ends, where the next begins, and so on.
    states: Vec<State>,
    shows_top: bool,
}

/// A state of layer 2, unless the first stack is still to be picked: a schedule, and how its last context has ended.
type Stage = Option<(ScheduleId, Option<Exit>)>;

/// A state of layer 1.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cursor {
    Idle,
    Running { state: State, pauses: Option<Pauses>, wanted_top: Option<Symbol> },
    Stopped(Exit),
}

/// Numbers its items as they come.
struct Table<T>(RefCell<IndexSet<T, FxBuildHasher>>);

impl<T: Clone + Eq + Hash> Table<T> {
    fn with(first: Option<T>) -> Self {
        Self(RefCell::new(first.into_iter().collect()))
    }

    fn id<Id: Index>(&self, item: T) -> Id {
        Id::new(self.0.borrow_mut().insert_full(item).0)
    }

    fn get(&self, id: impl Index) -> T {
        self.0.borrow()[id.index()].clone()
    }
}

pub struct Schedules<'g> {
    game: &'g StackGame,
    bound: usize,
    budget: Budget,
    pub top: Urgency,
    pub roles: IndexVec<FamilyId, Role>,
    /// Whether a context can end in a state: it is a goal, or has a switch.
    can_end: IndexVec<State, bool>,
    ends: Vec<State>,
    /// Whether anything but a rule for any top can happen in a state.
    needs_top: IndexVec<State, bool>,
    schedules: Table<Schedule>,
    stages: Table<Stage>,
    pauses: Table<(State, State, Option<Pauses>)>,
    cursors: Table<Cursor>,
}

impl<'g> Schedules<'g> {
    pub fn new(Setting { game, bound, .. }: Setting<'g>, budget: &Budget) -> Self {
        let mut can_end = game.goal.states.clone();
        game.rules.iter().filter(|rule| rule.switches).for_each(|rule| can_end[rule.from] = true);
        let mut needs_top = can_end.clone();
        game.rules.iter().filter(|rule| rule.pop.is_some()).for_each(|rule| needs_top[rule.from] = true);
        Self {
            game,
            bound: bound.unwrap_or(0),
            budget: budget.clone(),
            top: Urgency::TWO,
            roles: IndexVec::default(),
            ends: game.states.ids().filter(|&state| can_end[state]).collect(),
            can_end,
            needs_top,
            schedules: Table::with(None),
            stages: Table::with(Some(None)),
            pauses: Table::with(None),
            cursors: Table::with(Some(Cursor::Idle)),
        }
    }

    fn wanted_top(&self, stack: usize) -> Option<Symbol> {
        self.game.goal.tops.as_ref().map(|tops| tops[stack])
    }

    /// The stage at which the active stack begins a context in `state`.
    fn enter(&self, mut schedule: Schedule, state: State) -> StateId {
        let history = &mut schedule.stacks[schedule.active];
        history.states.push(state);
        history.shows_top = false;
        self.stages.id(Some((self.schedules.id(schedule), None)))
    }

    fn ended(&self, schedule: ScheduleId, exit: Exit) -> Schedule {
        let mut schedule = self.schedules.get(schedule);
        let history = &mut schedule.stacks[schedule.active];
        history.states.push(exit.state);
        history.shows_top = exit.shows_top;
        schedule
    }

    fn begin(&self, active: usize) -> Enabled {
        let history = |(stack, word): (usize, &Vec<Symbol>)| History {
            states: Vec::new(),
            shows_top: self.wanted_top(stack).is_none_or(|top| top == word[0]),
        };
        let stacks = self.game.start.stacks.iter().enumerate().map(history).collect();
        (LetterIndex::new(active), self.enter(Schedule { active, switches: 0, stacks }, self.game.start.state))
    }

    fn load(&self, schedule: &Schedule) -> LetterIndex {
        let states = &schedule.stacks[schedule.active].states;
        let pauses = states[1..].chunks(2).rfold(None, |rest, pause| Some(self.pauses.id((pause[0], pause[1], rest))));
        self.cursors.id(Cursor::Running { state: states[0], pauses, wanted_top: self.wanted_top(schedule.active) })
    }

    fn exits(&self, id: ScheduleId, letters: &mut Vec<Enabled>) {
        let is_last = self.schedules.get(id).switches == self.bound;
        for &state in self.ends.iter().filter(|&&state| !is_last || self.game.goal.states[state]) {
            let may_miss_top = !is_last && self.game.goal.tops.is_some();
            for shows_top in [true].into_iter().chain(may_miss_top.then_some(false)) {
                let exit = Exit { state, shows_top };
                letters.push((self.cursors.id(Cursor::Stopped(exit)), self.stages.id(Some((id, Some(exit))))));
            }
        }
    }

    fn switches(&self, schedule: &Schedule, state: State, letters: &mut Vec<Enabled>) {
        for &id in self.game.rules.popping(state, None) {
            let rule = &self.game.rules[id];
            if rule.switches
                && schedule.switches < self.bound
                && let Some(active) = rule.stack_after(schedule.active)
            {
                let next = Schedule { active, switches: schedule.switches + 1, ..schedule.clone() };
                letters.push((letter_of(id), self.enter(next, rule.to)));
            }
        }
    }

    fn moves(&self, cursor: StateId, top: Option<Symbol>, letters: &mut Vec<Enabled>) {
        let Cursor::Running { state, pauses, wanted_top } = self.cursors.get(cursor) else {
            return letters.push((if top.is_some() { STOPPED } else { ANY }, cursor));
        };
        let (rules, running) =
            (&self.game.rules, |state, pauses| self.cursors.id(Cursor::Running { state, pauses, wanted_top }));
        match (top, pauses.map(|pauses| self.pauses.get(pauses))) {
            (None, _) if self.needs_top[state] => letters.push((ANY, cursor)),
            (Some(_), Some((end, next, rest))) if end == state => letters.push((RESUME, running(next, rest))),
            (Some(top), None) if self.can_end[state] => {
                let shows_top = wanted_top.is_none_or(|wanted| wanted == top);
                letters.push((STOP, self.cursors.id(Cursor::Stopped(Exit { state, shows_top }))));
            }
            _ => {}
        }
        let steps = |top| rules.popping(state, top).iter().copied().filter(|&rule| !rules[rule].switches);
        letters.extend(steps(top).map(|rule| (letter_of(rule), running(rules[rule].to, pauses))));
        if top.is_some() && steps(None).next().is_some() {
            letters.push((ANY, cursor));
        }
    }
}

impl Objective for Schedules<'_> {
    fn layers(&self) -> Urgency {
        self.top
    }

    fn initial(&self, _layer: Urgency) -> StateId {
        StateId::new(0)
    }

    /// Only `load` and `exit` come here, for layer 1.
    fn step(&self, _layer: Urgency, state: StateId, letter: Letter) -> Result<Option<StateId>, Stop> {
        let named = StateId::new(letter.index.index());
        Ok(match self.roles[letter.family] {
            Role::Load => Some(named),
            _ => (state == named).then(|| self.cursors.id(Cursor::Idle)),
        })
    }

    fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        let (role, before) = (self.roles[family], letters.len());
        if let Role::Move(top) = role {
            self.moves(state, top, letters);
            return Ok(());
        }
        match (role, self.stages.get(state)) {
            (Role::Begin, None) => letters.extend(self.game.start.active.iter().map(|&active| self.begin(active))),
            (Role::LookUp, Some((id, None))) => letters.push((LetterIndex::new(self.schedules.get(id).active), state)),
            (Role::Load, Some((id, None))) => letters.push((self.load(&self.schedules.get(id)), state)),
            (Role::Exit, Some((id, None))) => self.exits(id, letters),
            (Role::Switch, Some((id, Some(exit)))) => self.switches(&self.ended(id, exit), exit.state, letters),
            _ => {}
        }
        // These letters take far longer to make than the solver reckons.
        self.budget.spend(8 * (letters.len() - before) as u64)
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        let Some((id, Some(exit))) = self.stages.get(states[1]) else { return false };
        self.game.goal.states[exit.state] && {
            let Schedule { switches, stacks, .. } = self.ended(id, exit);
            self.game.is_goal(exit.state, switches, self.bound) && stacks.iter().all(|history| history.shows_top)
        }
    }

    fn letter_name(&self, letter: Letter) -> String {
        let verb = match self.roles[letter.family] {
            Role::Begin => "begin",
            Role::LookUp => "on",
            Role::Load => "load",
            Role::Exit => "exit",
            Role::Switch => "switch",
            Role::Move(_) => "move",
        };
        format!("{verb}_{}", letter.index.index())
    }
}
