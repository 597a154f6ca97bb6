//! Gives a program with a circuit to the solver that its tactic names.

use u2_ir::circuit::{Backend, Circuit, CircuitProgram, LatchId, Play, Solved, Subsets, Tactic};
use u2_ir::{Budget, FamilyId, Grammar, Player, Stop, Term, TermId, Urgency};

use crate::sat::{Meter, Rounds, bounded, guessing, induction};
use crate::symbolic;

/// The solvers on circuits.
#[derive(Clone, Copy, Debug, Default)]
pub struct CircuitSolver;

/// The picks that a term is a row of.
pub fn picks(grammar: &Grammar, term: TermId) -> Result<Vec<(Player, FamilyId)>, Stop> {
    match grammar.term(term) {
        Term::Skip => Ok(Vec::new()),
        Term::Pick { player, family } => Ok(vec![(player, family)]),
        Term::Concat(parts) => {
            Ok(parts.iter().map(|&part| picks(grammar, part)).collect::<Result<Vec<_>, _>>()?.concat())
        }
        _ => Err(Stop::Cancelled),
    }
}

/// The families of `his_start . her_start . loop (his . hers)`, in which Adam's picks are the more urgent.
#[derive(Clone, Copy)]
pub struct Duel {
    pub his_start: FamilyId,
    pub her_start: FamilyId,
    pub his: FamilyId,
    pub hers: FamilyId,
}

impl Duel {
    fn of(CircuitProgram { grammar, start, .. }: CircuitProgram<'_>) -> Result<Self, Stop> {
        use Player::{Adam, Eve};
        let Term::Loop { stem, body, .. } = grammar.term(start) else { return Err(Stop::Cancelled) };
        match (&picks(grammar, stem)?[..], &picks(grammar, body)?[..]) {
            (&[(Adam, his_start), (Eve, her_start)], &[(Adam, his), (Eve, hers)]) => {
                Ok(Self { his_start, her_start, his, hers })
            }
            _ => Err(Stop::Cancelled),
        }
    }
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

impl Backend for CircuitSolver {
    fn solve<'p>(
        &self,
        program: CircuitProgram<'p>,
        tactic: Tactic,
        effort: Option<u64>,
        budget: &Budget,
    ) -> Result<Option<Box<dyn Solved + 'p>>, Stop> {
        let (effort, circuit) = (effort.unwrap_or(u64::MAX), program.circuit);
        let meter = &Meter::new(effort, budget);
        let found = match tactic {
            _ if (program.grammar.level(program.start) > Urgency::ONE) != (tactic == Tactic::Guessing) => {
                return Err(Stop::Cancelled);
            }
            Tactic::Guessing => Found(Player::Adam, guessing::search(circuit, Duel::of(program)?, meter)?),
            Tactic::Bounded => Found(Player::Eve, bounded::search(circuit, Rounds::of(program)?, meter)?),
            Tactic::Inductive => match induction::decide(circuit, Rounds::of(program)?, meter)? {
                Some(play) => Found(Player::Eve, play),
                None => Found(Player::Adam, Play::default()),
            },
            _ => {
                return Ok(
                    symbolic::solve(program, tactic, effort, budget)?.map(|solved| solved as Box<dyn Solved + 'p>)
                );
            }
        };
        Ok(Some(Box::new(found)))
    }

    fn subsets(&self, circuit: &Circuit, observed: &[LatchId], budget: &Budget) -> Result<Box<dyn Subsets>, Stop> {
        Ok(Box::new(symbolic::Construction::new(circuit, observed, budget)?))
    }
}
