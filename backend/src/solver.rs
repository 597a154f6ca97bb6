//! The entry point: deciding one program, in one go or in turns.

use u2_ir::{Budget, Player, Program, Search, Stop, Strategy, Term, TermId, Urgency};

use crate::beliefs::Order;
use crate::evaluate::Evaluator;
use crate::loops::LoopGame;
use crate::strategy::{Copies, Extraction};
use crate::tail::TailGame;

/// Decides who wins a program.
pub struct Solver<'p> {
    start: TermId,
    evaluator: Evaluator<'p>,
    game: Game<'p>,
}

enum Game<'p> {
    Finite(Box<TailGame>),
    Loop(Box<LoopGame<'p>>),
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
        if let Term::Loop { stem, body, acceptance } = program.grammar.term(program.start) {
            assert_eq!(level, program.grammar.level(program.start), "each layer has a level of the loop");
            // The elements of the top level are the vertices of a graph, so none may stand for another.
            let order = if level > Urgency::ONE { Order::Greatest } else { Order::None };
            let mut evaluator = Evaluator::with_order(program.grammar, program.objective, level, order, budget);
            let game = Game::Loop(LoopGame::new(&mut evaluator, search, [stem, body], acceptance).into());
            return Self { start: program.start, evaluator, game };
        }
        let mut evaluator = Evaluator::new(program.grammar, program.objective, level, budget);
        let initial = evaluator.initial(level);
        let initial = evaluator.beliefs.element(initial);
        let game = Game::Finite(TailGame::new(&mut evaluator, search, program.start, initial).into());
        Self { start: program.start, evaluator, game }
    }

    /// Searches until the winner is known, or until about `work` more elementary steps are done.
    /// The steps are counted and not timed, so taking turns is reproducible.
    pub fn advance(&mut self, work: u64) -> Result<Option<Player>, Stop> {
        match &mut self.game {
            Game::Finite(game) => game.advance(&mut self.evaluator, work),
            Game::Loop(game) => game.advance(&mut self.evaluator, work),
        }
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
    pub fn strategy(&mut self) -> Result<Box<dyn Strategy + '_>, Stop> {
        let winner = self.solve()?;
        Ok(match &mut self.game {
            Game::Finite(game) => Box::new(Extraction::new(&mut self.evaluator, Some(game), self.start, winner)),
            Game::Loop(game) => Box::new(Copies::new(&mut self.evaluator, game, winner)),
        })
    }

    /// How much is stored.
    pub fn sizes(&self) -> Sizes {
        let positions = match &self.game {
            Game::Finite(game) => game.len(),
            Game::Loop(game) => game.len(),
        };
        Sizes { positions, ..self.evaluator.sizes() }
    }
}
