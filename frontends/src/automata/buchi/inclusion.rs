//! Inclusion and equivalence of Büchi automata: the routes that race.

use u2_ir::{Budget, Index};

use super::alphabet::Alphabet;
use super::fair::FairGame;
use super::words::{WordGame, Words};
use super::{Board, Lasso, Operands, Purpose};
use crate::automata::{Nfa, Side};
use crate::text::InputError;
use crate::{Failure, Lowering, Question, Route};

/// Does one Büchi automaton accept every infinite word that another accepts, or do the two accept the same?
pub struct BuchiInclusion<'a> {
    operands: Operands<'a>,
    both_ways: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Words(Words),
    Simulation,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Size {
    Trimmed,
    /// Also shrunk by simulation.
    Reduced,
}

/// Each with its handicap. Rows answer most questions, and prefixes most of the others.
const ROUTES: [(Method, Size, u64); 7] = [
    (Method::Words(Words::Rows), Size::Trimmed, 0),
    (Method::Words(Words::Prefixes), Size::Trimmed, 0),
    (Method::Simulation, Size::Trimmed, 1_000_000),
    (Method::Words(Words::Profiles), Size::Trimmed, 2_000_000),
    (Method::Simulation, Size::Reduced, 2_000_000),
    (Method::Words(Words::Rows), Size::Reduced, 3_000_000),
    (Method::Words(Words::Profiles), Size::Reduced, 6_000_000),
];

impl<'a> BuchiInclusion<'a> {
    /// Does `right` accept every infinite word that `left` accepts?
    pub fn new(left: &'a Nfa, right: &'a Nfa, budget: &Budget) -> Result<Self, Failure> {
        Ok(Self { operands: Operands::new([left, right], budget)?, both_ways: false })
    }

    /// Asks for inclusion in both directions.
    #[must_use]
    pub fn both_ways(self) -> Self {
        Self { both_ways: true, ..self }
    }

    /// Reads valuations as if they had too many minterms.
    #[must_use]
    pub fn bit_by_bit(self) -> Self {
        Self { operands: Operands { is_bit_by_bit: true, ..self.operands }, ..self }
    }

    /// What is worth saying once the answer is yes.
    pub fn warnings(&self) -> Vec<InputError> {
        let consequence = if self.both_ways { "and neither does the other" } else { "so every automaton includes it" };
        self.operands.emptiness(Purpose::Inclusion, consequence).into_iter().collect()
    }
}

impl Question for BuchiInclusion<'_> {
    type Witness = Lasso;

    fn parts(&self) -> usize {
        1 + usize::from(self.both_ways)
    }

    fn routes(&self) -> usize {
        self.parts() * ROUTES.len()
    }

    fn handicap(&self, route: Route) -> u64 {
        ROUTES[route.index() / self.parts()].2
    }

    fn lower(&self, route: Route, budget: &Budget) -> Result<Box<dyn Lowering<Lasso> + '_>, Failure> {
        let side = [Side::Left, Side::Right][route.index() % self.parts()];
        let (method, size, _) = ROUTES[route.index() / self.parts()];
        let mut contest = self.operands.contest(side, Purpose::Inclusion, budget)?;
        if (method, size) == (Method::Simulation, Size::Trimmed) && matches!(contest.alphabet, Alphabet::Minterms(_)) {
            // A state that has lost some of its minterms would not be known as the twin of one that has all.
            contest = self.operands.contest(side, Purpose::Simulation, budget)?;
        }
        let [left, right] = if size == Size::Reduced { contest.reduced(budget)? } else { contest.automata.each_ref() };
        let board = Board { operands: &self.operands, contest, left, right };
        Ok(match method {
            Method::Words(words) => Box::new(WordGame::new(board, words)?),
            Method::Simulation => Box::new(FairGame::new(board, budget)?),
        })
    }
}
