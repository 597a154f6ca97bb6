//! Lowerings that race the one with summaries: here the objective holds the tops of the stacks.
//!
//! ```text
//! Play = Eve looks up the configuration:  skip if she has won, or else  its owner picks a move . Play
//! ```
//! Summaries describe a symbol on every stack at once, which can take doubly exponential time even
//! where short plays decide the game. This program runs in tail position, so the solver explores it
//! from the start and stops at the first decision.
//!
//! To stay finite it keeps only a *window* of each stack, and one player picks what a pop uncovers
//! beneath the window. The true symbol is among the picks, so if the other player wins even so, that
//! player wins the game. The windows grow from route to route, with each player picking in turn.

use std::cell::{Cell, RefCell};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use u2_ir::{
    Budget, Enabled, FamilyId, Grammar, GrammarBuilder, Index, Layers, Letter, LetterIndex, Objective, Player, Program,
    Search, StateId, Stop, Strategy, TermId, Urgency,
};

use super::arena::{Arena, Configuration, Setting, StackId};
use super::game::Symbol;
use super::lift::{self, Choices};
use super::strategy::StackStrategy;
use crate::{Failure, Lowering, Route};

/// How many symbols above `$` each stack keeps.
type Window = [usize; 2];

/// The last window finds the wins that need deep stacks.
const WHOLE: Window = [usize::MAX; 2];
const ON_ONE_STACK: [Window; 7] = [[1, 0], [2, 0], [3, 0], [4, 0], [6, 0], [9, 0], WHOLE];
/// The two windows multiply, and often only one stack has to be seen deeply.
const ON_TWO_STACKS: [Window; 11] =
    [[1, 1], [2, 2], [3, 3], [5, 2], [2, 5], [4, 4], [7, 2], [2, 7], [6, 6], [9, 9], WHOLE];
/// An unfolding leaves the race at this size, before it takes the memory that the summaries need.
const MAX_CONFIGURATIONS: usize = 1 << 20;

/// The letters of a look-up.
const WON: LetterIndex = LetterIndex::from_raw(0);
const EVE_MOVES: LetterIndex = LetterIndex::from_raw(1);
const ADAM_MOVES: LetterIndex = LetterIndex::from_raw(2);
const UNCOVER: LetterIndex = LetterIndex::from_raw(3);

/// The routes of a question: the summaries, then two for each window but the last, which hides nothing.
pub fn routes(setting: Setting<'_>) -> usize {
    // With one player and one level, summaries take polynomial time.
    if setting.game.is_solitary() && setting.bound.unwrap_or(0) <= 2 { 1 } else { 2 * windows(setting).len() }
}

fn windows(setting: Setting<'_>) -> &'static [Window] {
    if setting.bound.is_some() { &ON_TWO_STACKS } else { &ON_ONE_STACK }
}

/// The unfoldings run one after the other.
pub fn waits(route: Route) -> bool {
    route.index() > 1
}

/// The lowering of a route after the first.
pub fn lower<'g>(setting: Setting<'g>, route: Route) -> Result<Box<dyn Lowering<StackStrategy<'g>> + 'g>, Failure> {
    let window = windows(setting)[(route.index() - 1) / 2];
    let favoured = if route.index().is_multiple_of(2) { Player::Eve } else { Player::Adam };

    let (mut grammar, layer) = (GrammarBuilder::default(), Layers::only(Urgency::ONE));
    let (begin, look_up) = (grammar.plain_family(layer), grammar.guarded_family(Player::Eve, layer));
    let (play, mut choices) = (grammar.declare("Play"), Choices::default());
    let mut cases = vec![(WON, TermId::SKIP)];
    for (letter, owner) in [(EVE_MOVES, Player::Eve), (ADAM_MOVES, Player::Adam), (UNCOVER, favoured)] {
        let family = grammar.guarded_family(owner, layer);
        let parts = [grammar.pick(family), grammar.call(play)];
        if letter == UNCOVER {
            choices.uncovering = Some(parts[0])
        } else {
            choices.record_pick(parts[0])
        }
        cases.push((letter, grammar.concat(&parts)));
    }
    let body = grammar.dispatch(look_up, cases);
    grammar.define(play, body);

    let mut seen = Seen::new(setting, window);
    let beginning = |&active: &usize| {
        let start = seen.arena.start(active);
        let parts = [grammar.letter(begin, LetterIndex::new(seen.number(start).index())), grammar.call(play)];
        grammar.concat(&parts)
    };
    let beginnings: Vec<TermId> = setting.game.start.active.iter().map(beginning).collect();
    let start = grammar.choice(Player::Eve, Urgency::ONE, &beginnings);
    let (grammar, buried) = (grammar.finish()?, setting.game.buried_symbols());
    Ok(Box::new(Unfolding {
        setting,
        favoured,
        grammar,
        start,
        choices,
        look_up,
        buried,
        seen: seen.into(),
        room: MAX_CONFIGURATIONS.into(),
    }))
}

struct Unfolding<'g> {
    setting: Setting<'g>,
    /// Who picks what lies beneath the window.
    favoured: Player,
    grammar: Grammar,
    start: TermId,
    choices: Choices,
    look_up: FamilyId,
    /// What a pop may uncover.
    buried: Vec<Symbol>,
    seen: RefCell<Seen<'g>>,
    /// How many configurations there may be. A strategy is listed whatever it takes.
    room: Cell<usize>,
}

/// The objective's states. A stack that was cut to the window does not end in `$`.
struct Seen<'g> {
    arena: Arena<'g>,
    window: Window,
    configurations: IndexSet<Configuration, FxBuildHasher>,
    /// Whether some play has popped all of a window.
    has_uncovered: bool,
}

impl<'g> Seen<'g> {
    fn new(setting: Setting<'g>, window: Window) -> Self {
        Self { arena: Arena::new(setting), window, configurations: IndexSet::default(), has_uncovered: false }
    }

    fn number(&mut self, mut at: Configuration) -> StateId {
        if !self.arena.can_switch(at) && self.arena.game.goal.tops.is_none() {
            at.stacks[usize::from(1 - at.active)] = StackId::EMPTY;
        }
        let stacks = &mut self.arena.stacks;
        for (stack, window) in at.stacks.iter_mut().zip(self.window) {
            if stacks.height(*stack) > window && stacks.symbols(*stack).nth(window) != Some(Symbol::BOTTOM) {
                let kept: SmallVec<[Symbol; 9]> = stacks.symbols(*stack).take(window).collect();
                *stack = stacks.push(kept.into_iter(), StackId::EMPTY);
            }
        }
        StateId::new(self.configurations.insert_full(at).0)
    }

    /// The letter of a look-up; `None` if Eve has lost.
    fn turn(&self, mut at: Configuration) -> Option<LetterIndex> {
        match (self.arena.end(at), self.arena.game.owners[at.state]) {
            (Some(won), _) => won.then_some(WON),
            _ if *at.stack() == StackId::EMPTY => Some(UNCOVER),
            (None, Player::Eve) => Some(EVE_MOVES),
            (None, Player::Adam) => (!self.arena.moves(at).is_empty()).then_some(ADAM_MOVES),
        }
    }
}

impl Unfolding<'_> {
    /// The letters of a pick have the numbers of their rules, or of the symbols that they uncover.
    fn picks(&self, state: StateId, mut each: impl FnMut(Enabled)) {
        let seen = &mut *self.seen.borrow_mut();
        let mut at = seen.configurations[state.index()];
        if *at.stack() == StackId::EMPTY {
            seen.has_uncovered = true;
            for &symbol in &self.buried {
                *at.stack() = seen.arena.stacks.push([symbol].into_iter(), StackId::EMPTY);
                each((LetterIndex::new(symbol.index()), seen.number(at)));
            }
            return;
        }
        for rule in seen.arena.moves(at) {
            let next = seen.arena.after(at, rule);
            each((LetterIndex::new(rule.index()), seen.number(next)));
        }
    }
}

impl Objective for Unfolding<'_> {
    fn initial(&self, _layer: Urgency) -> StateId {
        StateId::new(0)
    }

    /// The only plain letters begin the play, in the state of their own number.
    fn step(&self, _layer: Urgency, _state: StateId, letter: Letter) -> Result<Option<StateId>, Stop> {
        Ok(Some(StateId::new(letter.index.index())))
    }

    fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        if self.seen.borrow().configurations.len() >= self.room.get() {
            // The race keeps a lowering after it has left, so give the memory back now.
            self.room.set(0);
            self.seen.replace(Seen::new(self.setting, WHOLE));
            return Err(Stop::Cancelled);
        } else if family == self.look_up {
            let seen = self.seen.borrow();
            letters.extend(seen.turn(seen.configurations[state.index()]).map(|letter| (letter, state)));
        } else {
            self.picks(state, |letter| letters.push(letter));
        }
        Ok(())
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        let seen = self.seen.borrow();
        seen.arena.end(seen.configurations[states[0].index()]) == Some(true)
    }

    fn letter_name(&self, letter: Letter) -> String {
        format!("letter_{}_{}", letter.family.index(), letter.index.index())
    }
}

impl<'g> Lowering<StackStrategy<'g>> for Unfolding<'g> {
    fn program(&self) -> Program<'_> {
        Program { grammar: &self.grammar, start: self.start, objective: self }
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        // Eve's strategy must not count on picking symbols, but Adam's win is real if he never got to pick.
        let is_real = winner != self.favoured || winner == Player::Adam && !self.seen.borrow().has_uncovered;
        is_real.then_some(winner == Player::Eve)
    }

    fn lift(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<Option<StackStrategy<'g>>, Stop> {
        self.room.set(usize::MAX);
        lift::lift(self.setting, &self.choices, strategy, budget)
    }

    fn search(&self) -> Search {
        Search::Broad
    }
}
