//! The entry point: deciding one program, in one go or in turns.

use u2_ir::{Budget, Player, Program, Search, Stop, Strategy, TermId};

use crate::evaluate::Evaluator;
use crate::strategy::Extraction;
use crate::tail::TailGame;

/// Decides who wins a program.
pub struct Solver<'p> {
    start: TermId,
    evaluator: Evaluator<'p>,
    game: TailGame,
}

/// How much a solver has stored.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// Distinct beliefs.
    pub beliefs: usize,
    /// Entries in the table of summaries.
    pub summaries: usize,
    /// Positions of the search in tail position.
    pub positions: usize,
}

impl<'p> Solver<'p> {
    /// A solver that has done no work yet.
    pub fn new(program: Program<'p>, search: Search, budget: &Budget) -> Self {
        let level = program.grammar.level(program.start).max(program.objective.layers());
        let mut evaluator = Evaluator::new(program.grammar, program.objective, level, budget);
        let initial = evaluator.initial(level);
        let initial = evaluator.beliefs.element(initial);
        let game = TailGame::new(&mut evaluator, search, program.start, initial);
        Self { start: program.start, evaluator, game }
    }

    /// Searches until the winner is known, or until about `work` more elementary steps are done.
    /// The steps are counted and not timed, so taking turns is reproducible.
    pub fn advance(&mut self, work: u64) -> Result<Option<Player>, Stop> {
        self.game.advance(&mut self.evaluator, work)
    }

    /// Searches until the winner is known.
    pub fn solve(&mut self) -> Result<Player, Stop> {
        loop {
            if let Some(winner) = self.advance(u64::MAX)? {
                return Ok(winner);
            }
        }
    }

    /// Solves the program and returns the winner's strategy.
    pub fn strategy(&mut self) -> Result<impl Strategy + use<'_, 'p>, Stop> {
        let winner = self.solve()?;
        Ok(Extraction::new(&mut self.evaluator, &mut self.game, self.start, winner))
    }

    /// How much is stored.
    pub fn sizes(&self) -> Sizes {
        Sizes { positions: self.game.len(), ..self.evaluator.sizes() }
    }
}
