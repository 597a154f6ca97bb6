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
//!
//! Where Eve plays alone, fewer switches are better for her. A layer below the configuration then counts them,
//! and the solver's subsumption drops a configuration that it has seen with fewer, whatever the bound.

use std::cell::{Cell, RefCell};

use u2_ir::{
    Budget, Enabled, FamilyId, Grammar, GrammarBuilder, Index, Layers, Letter, LetterIndex, Objective, Player, Program,
    Search, StateId, Stop, Strategy, TermId, Urgency,
};

use super::arena::{Arena, Configuration, Setting, StackId, UNBOUNDED};
use super::game::{RuleId, Symbol};
use super::lift::{self, Choices};
use super::routes::Lowered;
use super::strategy::StackStrategy;
use super::window::{Seen, WHOLE, Window};
use crate::{Failure, Lowering};

/// An unfolding leaves the race at this size, before it takes the memory that the summaries need.
const MAX_CONFIGURATIONS: usize = 1 << 20;

/// The letters of a look-up.
const WON: LetterIndex = LetterIndex::from_raw(0);
const EVE_MOVES: LetterIndex = LetterIndex::from_raw(1);
const ADAM_MOVES: LetterIndex = LetterIndex::from_raw(2);
const UNCOVER: LetterIndex = LetterIndex::from_raw(3);

/// `is_last_hope` lets it grow up to the limits of the whole question.
pub fn lower(
    setting: Setting<'_>,
    window: Window,
    favoured: Player,
    is_last_hope: bool,
) -> Result<Lowered<'_>, Failure> {
    let game = setting.game;
    let counted =
        setting.bound.filter(|&bound| bound != UNBOUNDED && game.is_solitary() && !game.goal.exhausts_switches);
    let top = if counted.is_some() { Urgency::TWO } else { Urgency::ONE };
    let (mut grammar, layer) = (GrammarBuilder::default(), Layers::only(top));
    let (begin, look_up) = (grammar.plain_family(layer), grammar.guarded_family(Player::Eve, layer));
    let (play, mut choices) = (grammar.declare("Play"), Choices::default());
    let mut cases = vec![(WON, TermId::SKIP)];
    for (letter, owner) in [(EVE_MOVES, Player::Eve), (ADAM_MOVES, Player::Adam), (UNCOVER, favoured)] {
        let family = grammar.guarded_family(owner, if letter == EVE_MOVES { layer.and(Urgency::ONE) } else { layer });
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

    let mut seen = Seen::new(Setting { bound: counted.map(|_| UNBOUNDED).or(setting.bound), ..setting }, window);
    let beginning = |&active: &usize| {
        let start = seen.start(active);
        let start = seen.sorted(start);
        let parts = [grammar.letter(begin, LetterIndex::new(seen.number(start).index())), grammar.call(play)];
        grammar.concat(&parts)
    };
    let beginnings: Vec<TermId> = setting.game.start.active.iter().map(beginning).collect();
    let start = grammar.choice(Player::Eve, top, &beginnings);
    let (grammar, buried) = (grammar.finish()?, setting.game.buried_symbols());
    Ok(Box::new(Unfolding {
        setting,
        favoured,
        top,
        counted,
        grammar,
        start,
        choices,
        look_up,
        buried,
        seen: seen.into(),
        room: if is_last_hope { i32::MAX as usize / 2 } else { MAX_CONFIGURATIONS }.into(),
    }))
}

struct Unfolding<'g> {
    setting: Setting<'g>,
    /// Who picks what lies beneath the window.
    favoured: Player,
    /// The layer of the configurations.
    top: Urgency,
    /// The bound, if layer 1 counts the switches.
    counted: Option<usize>,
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

/// The letter of a look-up; `None` if Eve has lost.
fn turn(arena: &Arena<'_>, at: Configuration) -> Option<LetterIndex> {
    match (arena.end(at), arena.game.owners[at.state]) {
        (Some(won), _) => won.then_some(WON),
        _ if at.stack == StackId::EMPTY => Some(UNCOVER),
        (None, Player::Eve) => Some(EVE_MOVES),
        (None, Player::Adam) => (!arena.moves(at).is_empty()).then_some(ADAM_MOVES),
    }
}

impl Unfolding<'_> {
    /// The letters of a pick have the numbers of their rules, or of the symbols that they uncover.
    fn picks(&self, state: StateId, mut each: impl FnMut(Enabled)) {
        let (seen, game) = (&mut *self.seen.borrow_mut(), self.setting.game);
        let at = seen.configurations[state.index()];
        if at.stack == StackId::EMPTY {
            seen.has_uncovered = true;
            let fits =
                |&&symbol: &&Symbol| game.threads.as_ref().is_none_or(|all| all.may_hold(at.active as usize, symbol));
            for &symbol in self.buried.iter().filter(fits) {
                let next = seen.uncover(at, symbol);
                each((LetterIndex::new(symbol.index()), seen.number(next)));
            }
            return;
        }
        for rule in seen.arena.moves(at) {
            if game.rules[rule].next_stack.is_some_and(|stack| seen.repeats_symmetric(at, stack as usize)) {
                continue;
            }
            let next = seen.after(at, rule);
            let next = if game.rules[rule].switches { seen.sorted(next) } else { next };
            each((LetterIndex::new(rule.index()), seen.number(next)));
        }
    }

    /// The first thread and the rules of Eve's run, where her switches name places among sorted threads.
    fn unsorted_run(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<(usize, Vec<RuleId>), Stop> {
        let (game, mut arena, mut run) = (self.setting.game, Arena::new(self.setting), Vec::new());
        let (first, mut position) = lift::first_stack(game, strategy)?;
        let (mut real, mut shown) = (arena.start(first), self.seen.borrow_mut().start(first));
        while arena.end(real).is_none() && run.len() <= lift::most_moves(self.setting) {
            budget.check()?;
            let (top, _) = arena.stacks.pop(real.stack);
            let mut rule;
            (rule, position) = self.choices.moves(strategy, position, top)?[0];
            let seen = &mut *self.seen.borrow_mut();
            if shown.stack == StackId::EMPTY {
                shown = seen.uncover(shown, top);
            }
            if let Some(place) = game.rules[rule].next_stack {
                let thread = Some(seen.order(shown)[place as usize] as u32);
                let mut moves = game.rules.popping(real.state, None).iter().copied();
                rule = moves.find(|&rule| game.rules[rule].next_stack == thread).expect("any thread may be next");
            }
            (real, shown) = (arena.after(real, rule), seen.after(shown, rule));
            run.push(rule);
        }
        Ok((first, run))
    }
}

impl Objective for Unfolding<'_> {
    fn layers(&self) -> Urgency {
        self.top
    }

    fn initial(&self, _layer: Urgency) -> StateId {
        StateId::new(0)
    }

    /// The only plain letters begin the play, in the state of their own number.
    fn step(&self, layer: Urgency, state: StateId, letter: Letter) -> Result<Option<StateId>, Stop> {
        let Some(bound) = self.counted.filter(|_| layer < self.top) else {
            return Ok(Some(StateId::new(letter.index.index())));
        };
        let used = state.index() + usize::from(self.setting.game.rules[RuleId::new(letter.index.index())].switches);
        Ok((used <= bound).then(|| StateId::new(used)))
    }

    fn is_ordered(&self) -> bool {
        self.counted.is_some()
    }

    fn below(&self, lower: StateId, higher: StateId) -> bool {
        lower == higher || self.is_ordered() && lower > higher
    }

    fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        if self.seen.borrow().configurations.len() >= self.room.get() {
            // The race keeps a lowering after it has left, so give the memory back now.
            self.room.set(0);
            self.seen.replace(Seen::new(self.setting, WHOLE));
            return Err(Stop::Cancelled);
        } else if family == self.look_up {
            let seen = self.seen.borrow();
            letters.extend(turn(&seen.arena, seen.configurations[state.index()]).map(|letter| (letter, state)));
        } else {
            self.picks(state, |letter| letters.push(letter));
        }
        Ok(())
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        let seen = self.seen.borrow();
        seen.arena.end(seen.configurations[states[self.top.get() - 1].index()]) == Some(true)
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
        if strategy.winner() == Player::Eve && self.seen.borrow().sorts_threads() {
            let (first, run) = self.unsorted_run(strategy, budget)?;
            return lift::follow(self.setting, first, &run, budget).map(Some);
        }
        lift::lift(self.setting, &self.choices, strategy, budget)
    }

    fn search(&self) -> Search {
        Search::Broad
    }
}
