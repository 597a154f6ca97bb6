//! Reduces a program's circuit, and gives it to the solver that a tactic names, if that solver is made for its shape.

use u2_ir::circuit::{
    Backend, Chosen, Circuit, CircuitProgram, LatchId, Listing, Play, Reduced, Solved, Subsets, Tactic,
};
use u2_ir::{Budget, Player, Search, Stop};

use crate::sat::{Meter, bounded, guessing, induction};
use crate::shapes::{ForallExists, Rounds};
use crate::solver::Solver;
use crate::symbolic::{self, Setting};
use crate::thresholds::Thresholds;

/// The solvers on circuits.
#[derive(Clone, Copy, Debug, Default)]
pub struct CircuitSolver(pub Thresholds);

impl Backend for CircuitSolver {
    fn solve(
        &self,
        program: CircuitProgram<'_>,
        tactic: Tactic,
        effort: Option<u64>,
        budget: &Budget,
    ) -> Result<Option<Box<dyn Solved>>, Stop> {
        let reduced = prepared(program, tactic, budget)?;
        let program = CircuitProgram { circuit: &reduced.circuit, ..program };
        let solved = match tactic {
            Tactic::Listing => by_listing(program, effort, budget)?,
            Tactic::Interleaved | Tactic::Sequential => {
                let setting = Setting { tactic, thresholds: self.0, budget };
                symbolic::solve(program, effort.unwrap_or(u64::MAX), setting)?
            }
            Tactic::Bounded | Tactic::Inductive | Tactic::Guessing => {
                let meter = Meter::new(effort.unwrap_or(u64::MAX), self.0, budget);
                match by_sat(program, tactic, &meter) {
                    Err(Stop::Declined) if meter.is_spent() => None,
                    found => Some(Box::new(found?) as Box<dyn Solved>),
                }
            }
        };
        Ok(solved.map(|solved| Box::new(Restored { solved, reduced }) as Box<dyn Solved>))
    }

    fn subsets(&self, circuit: &Circuit, observed: &[LatchId], budget: &Budget) -> Result<Box<dyn Subsets>, Stop> {
        let setting = Setting { tactic: Tactic::Interleaved, thresholds: self.0, budget };
        Ok(Box::new(symbolic::Construction::new(circuit, observed, setting)?))
    }
}

fn prepared(program: CircuitProgram<'_>, tactic: Tactic, budget: &Budget) -> Result<Reduced, Stop> {
    let mut circuit = program.circuit.clone();
    if tactic != Tactic::Listing
        && let Some(game) = ForallExists::of(program)
    {
        game.merge_round(&mut circuit);
        if tactic != Tactic::Guessing {
            game.let_eve_give_up(&mut circuit);
        }
    }
    circuit.reduced(&[], budget)
}

fn by_listing(
    program: CircuitProgram<'_>,
    effort: Option<u64>,
    budget: &Budget,
) -> Result<Option<Box<dyn Solved>>, Stop> {
    let listing = Listing::new(program, budget);
    let mut solver = Solver::new(listing.program(), Search::Greedy, budget);
    let winner = match effort {
        Some(effort) => solver.advance(effort)?,
        None => Some(solver.solve()?),
    };
    Ok(winner.map(|winner| Box::new(Found(winner, Play::default())) as Box<dyn Solved>))
}

fn by_sat(program: CircuitProgram<'_>, tactic: Tactic, meter: &Meter) -> Result<Found, Stop> {
    if tactic == Tactic::Guessing {
        let game = ForallExists::of(program).ok_or_else(|| meter.budget.decline("the program is no ∀∃ game"))?;
        return Ok(Found(Player::Adam, guessing::search(program.circuit, game, meter)?));
    }
    let Some(rounds) = Rounds::of(program) else {
        return Err(meter.budget.decline("the program is not one round that Eve alone repeats"));
    };
    if tactic == Tactic::Bounded {
        return Ok(Found(Player::Eve, bounded::search(program.circuit, rounds, meter)?));
    }
    Ok(match induction::decide(program.circuit, rounds, meter)? {
        Some(play) => Found(Player::Eve, play),
        None => Found(Player::Adam, Play::default()),
    })
}

/// A winner whose play came with the answer.
struct Found(Player, Play);

impl Solved for Found {
    fn winner(&self) -> Player {
        self.0
    }

    fn nodes(&self) -> Option<usize> {
        None
    }

    fn play(&mut self, most: usize) -> Result<Play, Stop> {
        Ok(self.1.clone().cut(most))
    }
}

/// The solution for a reduced circuit, with the letters of the whole one.
struct Restored {
    solved: Box<dyn Solved>,
    reduced: Reduced,
}

impl Solved for Restored {
    fn winner(&self) -> Player {
        self.solved.winner()
    }

    fn nodes(&self) -> Option<usize> {
        self.solved.nodes()
    }

    fn play(&mut self, most: usize) -> Result<Play, Stop> {
        let mut play = self.solved.play(most)?;
        for chosen in &mut play.moves {
            if let Chosen::Letter(family, letter) = chosen {
                *letter = self.reduced.restore(*family, letter);
            }
        }
        Ok(play)
    }
}
