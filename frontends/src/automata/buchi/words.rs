//! Eve picks a word with an accepting run, and then Adam a run of his own.
//!
//! ```text
//! Round = (Eve picks a letter a) . right(a) . left(a)
//! start = right(begin) . left(begin) . loop Round
//! ```
//! Eve's run is layer 2 and urgent, so she fixes the whole word before Adam moves. Each player's duty is to pass final
//! states infinitely often. Where Adam has no transition he gives up, which breaks his run.
//!
//! In the game on *prefixes*, `More = skip ∨₂ Round . More` takes the place of the loop, and Eve has to break his
//! run. Her automaton is trimmed, so she can then go on to a counterexample. If each of his infinite runs is
//! accepting, she has no other way to win.

use rustc_hash::FxHashMap;
use u2_ir::{
    Acceptance, Alternative, Budget, Checkpoint, Component, Duty, Enabled, FamilyId, Grammar, GrammarBuilder, Index,
    Layers, Letter, LetterIndex, Marks, Objective, Player, Program, Search, StateId, Stop, Strategy, TermId, Urgency,
};

use super::automaton::{Buchi, Class, Step};
use super::{Board, Lasso};
use crate::{Failure, Lowering};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Words {
    Rows,
    Prefixes,
}

/// What a family picks. A state is picked by the letter of its own number.
#[derive(Clone, Copy)]
enum Role {
    Letter,
    Begin(Player),
    Successor(Player, Class),
}

impl Role {
    /// The families come in the order of the roles, Adam's before Eve's.
    #[inline]
    fn of(family: FamilyId) -> Self {
        let player = if family.index() % 2 == 1 { Player::Adam } else { Player::Eve };
        match family.index() {
            0 => Self::Letter,
            1 | 2 => Self::Begin(player),
            number => Self::Successor(player, Class::new((number - 3) / 2)),
        }
    }
}

pub struct WordGame<'p> {
    board: Board<'p>,
    words: Words,
    grammar: Grammar,
    start: TermId,
}

/// In either layer, after the automaton's own states.
fn before_begin(automaton: &Buchi) -> StateId {
    StateId::new(automaton.states.len())
}

fn named_by_target(state: StateId) -> Enabled {
    (LetterIndex::from_raw(state.raw()), state)
}

impl<'p> WordGame<'p> {
    pub fn new(board: Board<'p>, words: Words) -> Result<Self, Failure> {
        let mut builder = GrammarBuilder::default();
        let letters = builder.guarded_family(Player::Eve, Layers::only(Urgency::TWO));
        let more = (words == Words::Prefixes).then(|| builder.declare("More"));
        let mut round = || {
            let adam = builder.guarded_family(Player::Adam, Layers::only(Urgency::ONE));
            let eve = builder.guarded_family(Player::Eve, Layers::only(Urgency::TWO));
            let parts = [builder.pick(adam), builder.pick(eve), more.map_or(TermId::SKIP, |more| builder.call(more))];
            builder.concat(&parts)
        };
        let mut start = round();
        let cases = (0..board.contest.classes.len()).map(|class| (LetterIndex::new(class), round())).collect();
        let body = builder.dispatch(letters, cases);
        if let Some(more) = more {
            let body = builder.choice(Player::Eve, Urgency::TWO, &[TermId::SKIP, body]);
            builder.define(more, body);
        } else {
            start = builder.repeat(
                start,
                body,
                Acceptance::Duties(vec![Duty::new(Player::Adam, 1), Duty::new(Player::Eve, 1)]),
            );
        }
        Ok(Self { board, words, grammar: builder.finish()?, start })
    }

    fn automaton(&self, player: Player) -> &Buchi {
        if player == Player::Eve { self.board.left } else { self.board.right }
    }

    fn broken(&self) -> StateId {
        StateId::new(self.board.right.states.len() + 1)
    }

    /// Visits the states that a family other than that of the letters can pick.
    #[inline]
    fn each_target(&self, state: StateId, role: Role, mut visit: impl FnMut(StateId)) {
        match role {
            Role::Begin(player) if state == before_begin(self.automaton(player)) => {
                self.automaton(player).initial.iter().copied().for_each(visit)
            }
            Role::Successor(player, class) if state < before_begin(self.automaton(player)) => {
                self.automaton(player).successors(state, class).for_each(|step| visit(step.target))
            }
            _ => {}
        }
    }
}

fn layer_of(layer: Urgency) -> Player {
    if layer == Urgency::ONE { Player::Adam } else { Player::Eve }
}

impl Objective for WordGame<'_> {
    fn layers(&self) -> Urgency {
        Urgency::TWO
    }

    fn initial(&self, layer: Urgency) -> StateId {
        before_begin(self.automaton(layer_of(layer)))
    }

    fn step(&self, _: Urgency, _: StateId, _: Letter) -> Result<Option<StateId>, Stop> {
        unreachable!("every letter is picked, and moves one layer")
    }

    fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        let (role, from) = (Role::of(family), letters.len());
        self.each_target(state, role, |target| letters.push(named_by_target(target)));
        match role {
            Role::Letter if state < before_begin(self.board.left) => {
                let classes = self.board.left.steps(state).chunk_by(|a, b| a.class == b.class);
                letters.extend(classes.map(|steps| (LetterIndex::from_raw(steps[0].class.raw()), state)));
            }
            Role::Begin(Player::Adam) | Role::Successor(Player::Adam, _) if letters.len() == from => {
                letters.push(named_by_target(self.broken()))
            }
            _ => {}
        }
        Ok(())
    }

    fn image(&self, states: &[StateId], family: FamilyId, targets: &mut Vec<StateId>) -> Result<(), Stop> {
        let role = Role::of(family);
        states.iter().for_each(|&state| self.each_target(state, role, |target| targets.push(target)));
        Ok(())
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        states[0] == self.broken() && states[1] < before_begin(self.board.left)
    }

    fn checkpoint(&self, layer: Urgency, state: StateId) -> Result<Checkpoint, Stop> {
        let (is_marked, component) = match self.automaton(layer_of(layer)).states.get(state.index()) {
            None => (false, Component::Rejecting),
            Some(traits) => (traits.is_final, traits.component),
        };
        Ok(Checkpoint::marked(state, Marks::first(usize::from(is_marked)), component))
    }

    fn greatest(&self) -> Option<StateId> {
        Some(self.broken())
    }

    fn letter_name(&self, Letter { family, index }: Letter) -> String {
        let (board, state) = (&self.board, StateId::from_raw(index.raw()));
        let class_name = |class| board.sign_name(board.contest.classes[class]);
        let (player, read) = match Role::of(family) {
            Role::Letter => return class_name(Class::new(index.index())),
            Role::Begin(player) => (player, "begin".to_owned()),
            Role::Successor(player, class) => (player, class_name(class)),
        };
        match player {
            Player::Eve => format!("left: {read} {}", board.left_name(state)),
            Player::Adam if state == self.broken() => format!("right: {read} (stuck)"),
            Player::Adam => format!("right: {read} {}", board.right_name(state)),
        }
    }
}

impl Lowering<Lasso> for WordGame<'_> {
    fn program(&self) -> Program<'_> {
        Program { grammar: &self.grammar, start: self.start, objective: self }
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        let is_conclusive = self.words != Words::Prefixes || winner == Player::Eve || self.board.right.is_safety();
        is_conclusive.then_some(winner == Player::Adam)
    }

    fn search(&self) -> Search {
        Search::Greedy
    }

    fn lift(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<Option<Lasso>, Stop> {
        if strategy.winner() == Player::Adam {
            return Ok(None);
        }
        let (left, mut position) = (self.board.left, strategy.start()?);
        let (mut state, mut run, mut rounds) = (before_begin(left), Vec::<Step>::new(), FxHashMap::default());
        while let Some(turn) = strategy.turn(position)?.filter(|turn| turn.player == Player::Eve) {
            budget.check()?;
            position = turn.moves[0].next;
            let Letter { family, index } = match turn.moves[0].alternative {
                Alternative::Listed(0) => break,
                Alternative::Listed(_) => continue,
                Alternative::Letter(letter) => letter,
            };
            let target = StateId::from_raw(index.raw());
            match Role::of(family) {
                Role::Letter => {
                    if let Some(first) = rounds.insert(position, run.len()) {
                        let cycle = run.split_off(first);
                        return Ok(Some(Lasso::new(&self.board, [run, cycle])));
                    }
                    continue;
                }
                Role::Begin(_) => {}
                Role::Successor(_, class) => {
                    run.extend(left.successors(state, class).find(|step| step.target == target))
                }
            }
            state = target;
        }
        assert!(self.words == Words::Prefixes, "Eve's strategy for a loop goes on for ever");
        let [stem, cycle] = left.lasso(state);
        run.extend(stem);
        Ok(Some(Lasso::new(&self.board, [run, cycle])))
    }
}
