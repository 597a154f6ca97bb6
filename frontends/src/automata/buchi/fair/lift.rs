//! From either player's strategy to a witness. Both strategies depend on the pair of states alone.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use u2_ir::{Alternative, Budget, LetterIndex, Player, PositionId, Program, StateId, Stop, Strategy};

use super::{FairGame, Move};
use crate::Lowering;
use crate::automata::{Attack, SpoilerNode};

/// Why one Büchi automaton fairly simulates another, or why not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FairWitness {
    /// How the right automaton answers each move that can occur, and after which the left one can still accept.
    Answers(Vec<Answer>),
    /// How the spoiler wins. Node 0 is the start. On each cycle the left run is accepting and the right one is not.
    Spoiler(Vec<SpoilerNode>),
}

/// What the right automaton does after one move of the left one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// The left and the right state; `None` at the start.
    pub states: Option<(String, String)>,
    /// The letter; `None` at the start.
    pub letter: Option<String>,
    /// Where the left automaton goes.
    pub to: String,
    /// Where the right one goes.
    pub answer: String,
}

/// A left and a right state; `None` at the start.
type States = Option<(StateId, StateId)>;

/// A whole letter of Eve's, or her choice of an initial state.
struct Round {
    letter: Option<String>,
    to: StateId,
    /// Where each of Adam's answers leads.
    answers: Vec<(StateId, PositionId)>,
}

impl Lowering<FairWitness> for FairGame<'_> {
    fn program(&self) -> Program<'_> {
        self.as_program()
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Adam)
    }

    fn lift(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<Option<FairWitness>, Stop> {
        let mut pairs: IndexMap<States, PositionId, FxBuildHasher> = IndexMap::default();
        pairs.insert(None, strategy.start()?);
        let (mut answers, mut nodes, mut explored) = (Vec::new(), Vec::new(), 0);
        while let Some((&states, &position)) = pairs.get_index(explored) {
            budget.check()?;
            explored += 1;
            let states = states.map(|(left, right)| (self.board.left_name(left), self.board.right_name(right)));
            for round in self.rounds(strategy, position)? {
                let (letter, to, states) = (round.letter, self.board.left_name(round.to), states.clone());
                let number = |&(answer, position): &(StateId, PositionId)| {
                    let entry = pairs.entry(Some((round.to, answer)));
                    let number = entry.index();
                    entry.or_insert(position);
                    number
                };
                let next = round.answers.iter().map(number).collect();
                if strategy.winner() == Player::Adam {
                    answers.push(Answer { states, letter, to, answer: self.board.right_name(round.answers[0].0) });
                } else {
                    let attack = letter.map_or(Attack::Begin(to.clone()), |letter| Attack::Step { letter, to });
                    nodes.push(SpoilerNode { states, attack, next });
                }
            }
        }
        Ok(Some(if strategy.winner() == Player::Adam {
            FairWitness::Answers(answers)
        } else {
            FairWitness::Spoiler(nodes)
        }))
    }
}

impl FairGame<'_> {
    /// The rounds that the strategy allows from a position. Where a letter has several signs, Adam has no choice
    /// before the last, and one letter stands for all that reach the same states within it.
    fn rounds(&self, strategy: &mut dyn Strategy, position: PositionId) -> Result<Vec<Round>, Stop> {
        let (board, width) = (&self.board, self.board.contest.alphabet.width());
        let (mut rounds, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![(position, Vec::new())]);
        while let Some((position, earlier)) = pending.pop() {
            for (attack, next) in moves(strategy, position)? {
                let picked = |(letter, next)| Some((self.answer(letter)?, next));
                let answers: Vec<_> = moves(strategy, next)?.into_iter().filter_map(picked).collect();
                let mut step = match self.attack(attack) {
                    Move::Step(step) => step,
                    Move::Begin(to) => {
                        rounds.push(Round { letter: None, to, answers });
                        continue;
                    }
                    Move::Rest => unreachable!("a play is followed only while Adam has answers"),
                };
                let mut signs = [&earlier[..], &[step.sign]].concat();
                if let Some(&(answer, next)) = answers.first().filter(|_| signs.len() < width) {
                    pending.extend(seen.insert((step.target, answer)).then_some((next, signs)));
                    continue;
                }
                while signs.len() < width {
                    step = board.left.steps(step.target)[0];
                    signs.push(step.sign);
                }
                rounds.push(Round { letter: Some(board.letter(&signs)), to: step.target, answers });
            }
        }
        Ok(rounds)
    }
}

fn moves(strategy: &mut dyn Strategy, position: PositionId) -> Result<Vec<(LetterIndex, PositionId)>, Stop> {
    let picked = |chosen: u2_ir::Move| match chosen.alternative {
        Alternative::Letter(letter) => (letter.index, chosen.next),
        Alternative::Listed(_) => unreachable!("both players pick letters"),
    };
    Ok(strategy.turn(position)?.into_iter().flat_map(|turn| turn.moves).map(picked).collect())
}
