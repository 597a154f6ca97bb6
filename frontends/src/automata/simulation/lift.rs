//! From Adam's strategy to a simulation relation, and from Eve's to the spoiler's strategy.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::{Alternative, Budget, Move, Player, PositionId, Program, Stop, Strategy};

use super::{SimulationGame, transitions};
use crate::Lowering;
use crate::automata::{Side, State};

/// Why one automaton simulates another, or why not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SimulationWitness {
    /// Pairs of a left and a right state that form a simulation and cover the left initial states.
    Relation(Vec<(String, String)>),
    /// How the spoiler wins. Node 0 is the start, and there is no cycle.
    Spoiler(Vec<SpoilerNode>),
}

/// One round of the spoiler's strategy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpoilerNode {
    /// The left and the right state; `None` at the start.
    pub states: Option<(String, String)>,
    /// What the spoiler does in the left automaton.
    pub attack: Attack,
    /// The node after each answer of the right automaton. If there is none, the spoiler has won.
    pub next: Vec<usize>,
}

/// A move of the spoiler.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Attack {
    /// Starts in this initial state.
    Begin(String),
    /// Takes a transition.
    Step {
        /// Its letter.
        letter: String,
        /// Its target.
        to: String,
    },
    /// Stops: the left state is final and the right one is not.
    Stop,
}

/// A left and a right state.
type States = (State, State);

impl Lowering<SimulationWitness> for SimulationGame<'_> {
    fn program(&self) -> Program<'_> {
        self.as_program()
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Adam)
    }

    fn lift(&self, strategy: &mut dyn Strategy, _: &Budget) -> Result<Option<SimulationWitness>, Stop> {
        Ok(Some(match strategy.winner() {
            Player::Adam => SimulationWitness::Relation(self.relation(strategy)?),
            Player::Eve => SimulationWitness::Spoiler(self.spoiler(strategy)?),
        }))
    }
}

impl SimulationGame<'_> {
    fn relation(&self, strategy: &mut dyn Strategy) -> Result<Vec<(String, String)>, Stop> {
        let mut pairs: IndexMap<States, PositionId, FxBuildHasher> = IndexMap::default();
        let start = strategy.start()?;
        for (&target, attack) in self.left.initial.iter().zip(moves(strategy, start)?) {
            self.answers(strategy, target, attack)?.for_each(|(states, next)| _ = pairs.entry(states).or_insert(next));
        }
        let mut explored = 0;
        while let Some((&(left, right), &position)) = pairs.get_index(explored) {
            explored += 1;
            for ((class, target), attack) in
                transitions(&self.left, left).zip(moves(strategy, position)?.into_iter().skip(1))
            {
                if class == self.left.silent() {
                    pairs.entry((target, right)).or_insert(attack.next);
                    continue;
                }
                self.answers(strategy, target, attack)?
                    .for_each(|(states, next)| _ = pairs.entry(states).or_insert(next));
            }
        }
        Ok(pairs.into_keys().map(|states| self.names(states)).collect())
    }

    fn spoiler(&self, strategy: &mut dyn Strategy) -> Result<Vec<SpoilerNode>, Stop> {
        let mut nodes = Vec::new();
        let mut complete: FxHashMap<Option<States>, usize> = FxHashMap::default();
        let start = strategy.start()?;
        let mut open = vec![(0, None, self.attack(strategy, None, start, &mut nodes)?)];
        while let Some((node, states, answers)) = open.last_mut() {
            let Some((answer, position)) = answers.next() else {
                complete.insert(*states, *node);
                open.pop();
                continue;
            };
            let child = complete.get(&Some(answer)).copied().unwrap_or(nodes.len());
            nodes[*node].next.push(child);
            if child == nodes.len() {
                open.push((child, Some(answer), self.attack(strategy, Some(answer), position, &mut nodes)?));
            }
        }
        Ok(nodes)
    }

    /// Appends the node for the spoiler's move, and returns the answers to it.
    fn attack(
        &self,
        strategy: &mut dyn Strategy,
        states: Option<States>,
        position: PositionId,
        nodes: &mut Vec<SpoilerNode>,
    ) -> Result<std::vec::IntoIter<(States, PositionId)>, Stop> {
        let listed = |chosen: Move| match chosen.alternative {
            Alternative::Listed(index) => index,
            Alternative::Letter(_) => unreachable!("Eve's choices are listed"),
        };
        let taken =
            |left, chosen| listed(chosen).checked_sub(1).and_then(|index| transitions(&self.left, left).nth(index));
        let (mut chosen, mut reached) = (moves(strategy, position)?[0], states);
        // Silent steps belong to the move that follows them.
        while let Some((left, right)) = reached
            && let Some((_, next)) = taken(left, chosen).filter(|&(class, _)| class == self.left.silent())
        {
            (chosen, reached) = (moves(strategy, chosen.next)?[0], Some((next, right)));
        }
        let index = listed(chosen);
        let name = |state| self.pair.nfa(Side::Left).states[state].to_owned();
        let (attack, target) = match reached {
            None => (Attack::Begin(name(self.left.initial[index])), Some(self.left.initial[index])),
            Some((left, right)) => {
                let step = |class, to| Attack::Step { letter: self.pair.name(class).to_owned(), to: name(to) };
                match taken(left, chosen) {
                    Some((class, to)) => (step(class, to), Some(to)),
                    None => {
                        let unanswered = self.unanswered(left, right);
                        (
                            unanswered.map_or(Attack::Stop, |class| step(class, self.left.successors(left, class)[0])),
                            None,
                        )
                    }
                }
            }
        };
        nodes.push(SpoilerNode { states: states.map(|states| self.names(states)), attack, next: Vec::new() });
        let answers: Vec<_> =
            target.map(|target| self.answers(strategy, target, chosen)).transpose()?.into_iter().flatten().collect();
        Ok(answers.into_iter())
    }

    /// Adam's answers, other than giving up, to a move of Eve's to `target`.
    fn answers(
        &self,
        strategy: &mut dyn Strategy,
        target: State,
        attack: Move,
    ) -> Result<impl Iterator<Item = (States, PositionId)> + use<'_>, Stop> {
        Ok(moves(strategy, attack.next)?.into_iter().filter_map(move |answer| match answer.alternative {
            Alternative::Letter(letter) => Some(((target, self.right.picked(letter.index)?), answer.next)),
            Alternative::Listed(_) => unreachable!("Adam picks letters"),
        }))
    }

    fn names(&self, (left, right): States) -> (String, String) {
        (self.pair.nfa(Side::Left).states[left].to_owned(), self.pair.nfa(Side::Right).states[right].to_owned())
    }
}

fn moves(strategy: &mut dyn Strategy, position: PositionId) -> Result<Vec<Move>, Stop> {
    Ok(strategy.turn(position)?.map_or(Vec::new(), |turn| turn.moves))
}
