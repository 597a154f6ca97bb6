//! What becomes of a question once a route has met a fault in the model.
//!
//! It is solved with the faults counted for one player, and then for the other: a verdict stands only if it is the
//! same either way. A route that has met no fault has shown just that, so the outcome does not depend on which is first.

use u2_frontends::text::InputError;
use u2_frontends::{Failure, Question, Route};
use u2_ir::{Index, Player};

use super::Race;
use super::solution::{self, Solution};
use crate::Verdict;

impl<Q: Question> Race<'_, Q> {
    /// The verdict, if it does not depend on what happens at a fault. At a limit the fault is all that is known.
    pub(super) fn decide_despite(&self, mut fault: InputError) -> Result<Verdict<Q::Witness>, Failure> {
        let budget = &self.verifier.budget.for_turns(self.verifier.most_turns.unwrap_or(u64::MAX));
        let (chosen, backend) = (self.runners.concat(), &self.verifier.backend);
        for favoured in [Player::Eve, Player::Adam] {
            let lowered = match self.question.lower_past_faults(favoured, &chosen, backend, budget) {
                Ok(lowered) => lowered,
                Err(Failure::Input(near)) => return Err(near.into()),
                Err(Failure::Stopped(_)) => break,
            };
            let solution = Solution::of(&lowered, backend, budget, &mut |solver| solver.solve());
            // This is the same fault in every run, unlike the one that ended the race.
            if favoured == Player::Eve {
                fault = solution::fault(&lowered).unwrap_or(fault);
            }
            let Ok(mut solution) = solution else { break };
            if solution.winner != favoured
                && let Some(answer) = solution.answer()
            {
                let mut verdict = self.finish(Route::new(0), &mut solution, answer);
                verdict.warnings.push(fault.into_harmless_fault());
                verdict.statistics.method = None;
                return Ok(verdict);
            }
        }
        Err(fault.into())
    }
}
