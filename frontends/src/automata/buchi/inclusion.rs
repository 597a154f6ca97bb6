//! Inclusion and equivalence of Büchi automata: the routes that race.

use u2_ir::{Budget, Index, Stop};

use super::alphabet::{Alphabet, Minterms};
use super::fair::FairGame;
use super::words::{WordGame, Words};
use super::{Board, Contest, Lasso, Operands, Purpose};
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

/// Each with its handicap. Rows answer most questions, and prefixes most of the others. Whole letters leave Adam more
/// to go by than bits do, so many minterms are worth a late try.
const ROUTES: [(Method, Minterms, u64); 5] = [
    (Method::Words(Words::Rows), Minterms::IfFew, 0),
    (Method::Words(Words::Prefixes), Minterms::IfFew, 0),
    (Method::Simulation, Minterms::IfFew, 1_000_000),
    (Method::Simulation, Minterms::IfTheyFit, 6_000_000),
    (Method::Words(Words::Rows), Minterms::IfTheyFit, 6_000_000),
];

impl<'a> BuchiInclusion<'a> {
    /// Does `right` accept every infinite word that `left` accepts?
    pub fn new(left: &'a Nfa, right: &'a Nfa, budget: &Budget) -> Result<Self, Failure> {
        Ok(Self { operands: Operands::new([left, right], Purpose::Inclusion, budget)?, both_ways: false })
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

    /// Fails with `Stop::Cancelled` if the route would only repeat another.
    fn contest(&self, side: Side, purpose: Purpose, wish: Minterms, budget: &Budget) -> Result<&Contest, Stop> {
        let usual = self.operands.contest(side, Purpose::Inclusion, Minterms::IfFew, budget)?;
        match (wish, &usual.alphabet) {
            (Minterms::IfFew, Alphabet::Named) => Ok(usual),
            (Minterms::IfFew, _) => match self.operands.contest(side, purpose, wish, budget) {
                Err(Stop::Cancelled) => budget.check().map(|()| usual),
                result => result,
            },
            (Minterms::IfTheyFit, Alphabet::Bits(_)) => self.operands.contest(side, purpose, wish, budget),
            (Minterms::IfTheyFit, _) => Err(Stop::Cancelled),
        }
    }

    /// What is worth saying once the answer is yes.
    pub fn warnings(&self) -> Vec<InputError> {
        let consequence = if self.both_ways { "and neither does the other" } else { "so every automaton includes it" };
        self.operands.emptiness(consequence).into_iter().collect()
    }
}

impl Question for BuchiInclusion<'_> {
    type Witness = Lasso;

    fn parts(&self) -> usize {
        1 + usize::from(self.both_ways)
    }

    fn routes(&self) -> usize {
        let has_minterms = self.operands.labels.is_some();
        self.parts() * ROUTES.iter().filter(|(_, wish, _)| has_minterms || *wish == Minterms::IfFew).count()
    }

    fn method(&self, route: Route) -> Option<&'static str> {
        Some(match ROUTES[route.index() / self.parts()].0 {
            Method::Words(Words::Rows) => "ranks",
            Method::Words(Words::Prefixes) => "prefixes",
            Method::Simulation => "simulation",
        })
    }

    fn handicap(&self, route: Route) -> u64 {
        ROUTES[route.index() / self.parts()].2
    }

    fn lower(&self, route: Route, budget: &Budget) -> Result<Box<dyn Lowering<Lasso> + '_>, Failure> {
        let side = [Side::Left, Side::Right][route.index() % self.parts()];
        let (method, wish, _) = ROUTES[route.index() / self.parts()];
        // In the automata for inclusion, a state that has lost some of its minterms would not be known as bisimilar to
        // one that has all, and bit by bit Adam would have to pick his transition before he knows the letter.
        let purpose = if method == Method::Simulation { Purpose::Simulation } else { Purpose::Inclusion };
        let board = Board::new(&self.operands, self.contest(side, purpose, wish, budget)?);
        Ok(match method {
            Method::Words(words) => Box::new(WordGame::new(board, words)?),
            Method::Simulation => Box::new(FairGame::new(board, budget)?),
        })
    }
}
