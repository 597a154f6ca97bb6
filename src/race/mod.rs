//! Several lowerings of one question, run against each other until one answers.
//!
//! Most questions end within their first turn, and never pay for a thread or a second lowering. Otherwise
//! the routes with the least handicap, one for each part, share one lane, and the others share the rest (see `turns`).
//! The first route's handicap counts towards the first turn, so a large question starts all routes at once.
//!
//! A route that meets a fault in the model ends the race. The question is then solved with the faults counted
//! for one player, and for the other: a verdict stands only if it is the same either way. A route that has met
//! no fault has shown just that, so the outcome does not depend on which route is first.

mod brief;
mod solution;
mod turns;

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use u2_backend::CircuitSolver;
use u2_frontends::text::InputError;
use u2_frontends::{Failure, Lowering, Question, Route};
use u2_ir::{Budget, Index, IndexVec, Player, Stop};

use crate::{Statistics, Verdict, Verifier};
pub use brief::quick_witnesses;
use solution::Solution;
use turns::{Referee, RunnerId, Seat, TURN, Turns};

/// `None` if a route has nothing to say.
type Outcome<Witness> = Result<Option<Verdict<Witness>>, Setback>;

enum Setback {
    Failure(Failure),
    /// The objective met a fault in the model.
    Fault(InputError),
}

struct Race<'q, Q> {
    question: &'q Q,
    verifier: &'q Verifier,
    started: Instant,
    /// The time until the first lowering was ready.
    lowering: OnceLock<Duration>,
    /// The parts that have no answer yet. The route that empties it answers the question.
    open_parts: Mutex<Vec<usize>>,
    /// One for each route, so that the winner can stop the others and go on to its witness.
    budgets: IndexVec<Route, Budget>,
    /// The routes of each runner. The first route of a part is a runner of its own, with the part's number.
    runners: IndexVec<RunnerId, Range<usize>>,
    turns: Arc<Turns>,
}

pub fn decide<Q: Question>(verifier: &Verifier, question: &Q) -> Result<Verdict<Q::Witness>, Failure> {
    verifier.budget.note_depth(0);
    let race = Race::new(verifier, question);
    let mut setback = Setback::Failure(Stop::Cancelled.into());
    for outcome in race.run() {
        match outcome {
            Ok(Some(verdict)) => return Ok(verdict),
            Err(other) if matches!(setback, Setback::Failure(Failure::Stopped(_))) => setback = other,
            _ => {}
        }
    }
    match setback {
        Setback::Failure(failure) => Err(failure),
        Setback::Fault(fault) => race.despite(fault),
    }
}

impl<'q, Q: Question> Race<'q, Q> {
    fn new(verifier: &'q Verifier, question: &'q Q) -> Self {
        let (turns, routes) = (Arc::new(Turns::new(verifier.most_turns)), question.routes());
        let (mut runners, mut budgets) = (IndexVec::<RunnerId, Range<usize>>::default(), IndexVec::default());
        for route in 0..routes {
            match runners.last_mut().filter(|_| question.waits(Route::new(route))) {
                Some(routes) => routes.end += 1,
                None => _ = runners.push(route..route + 1),
            }
            let is_refereed = routes > 1 || verifier.most_turns.is_some();
            let referee = is_refereed.then(|| Referee(Arc::clone(&turns), RunnerId::new(runners.len() - 1)));
            budgets.push(verifier.budget.for_race(referee));
        }
        let open_parts = Mutex::new((0..question.parts()).collect());
        Self {
            question,
            verifier,
            started: Instant::now(),
            lowering: OnceLock::new(),
            open_parts,
            budgets,
            runners,
            turns,
        }
    }

    fn run(&self) -> Vec<Outcome<Q::Witness>> {
        std::thread::scope(|scope| {
            let (mut own, mut others) = (Ok(None), None);
            for first in self.runners.ids().take(self.question.parts()) {
                let mut start_others = || {
                    others.get_or_insert_with(|| {
                        self.turns.open(self.seats(first));
                        let spawn = |runner| scope.spawn(move || self.run_runner(runner, &mut || ()));
                        self.runners.ids_from(first.index() + 1).map(spawn).collect::<Vec<_>>()
                    });
                };
                if self.runners.len() > 1 && self.first_turn(Route::new(first.index())) == 0 {
                    start_others();
                }
                own = self.run_runner(first, &mut start_others);
                let is_last = first.index() + 1 == self.question.parts();
                if matches!(own, Ok(None)) && self.turns.was_overrun() {
                    start_others();
                    own = self.run_runner(first, &mut || ());
                } else if matches!(own, Ok(None)) && is_last {
                    start_others();
                    self.turns.leave(first);
                }
                if others.is_some() || !matches!(own, Ok(None)) {
                    break;
                }
            }
            let others = others.into_iter().flatten();
            let others = others.map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            [own].into_iter().chain(others).collect()
        })
    }

    /// The work that the first route of a part may do before the others start.
    fn first_turn(&self, route: Route) -> u64 {
        TURN.saturating_sub(self.question.handicap(route))
    }

    /// The runners before `first` have ended.
    fn seats(&self, first: RunnerId) -> IndexVec<RunnerId, Option<Seat>> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let other_lanes = self.verifier.threads.map_or_else(cores, usize::from) - 1;
        let handicap = |runner: RunnerId| self.question.handicap(Route::new(self.runners[runner].start));
        let mut order: Vec<(u64, RunnerId)> = self.runners.ids().map(|runner| (handicap(runner), runner)).collect();
        order.sort_unstable();
        let mut seats: IndexVec<RunnerId, Option<Seat>> = vec![None; order.len()].into();
        for (place, (spent, runner)) in order.into_iter().enumerate() {
            let place = place.checked_sub(self.question.parts());
            let lane = place.and_then(|place| place.checked_rem(other_lanes)).map_or(0, |lane| lane + 1);
            let pace = self.question.pace(Route::new(self.runners[runner].start)).max(1);
            seats[runner] = (runner >= first).then_some(Seat { lane, spent, pace });
        }
        seats
    }

    fn run_runner(&self, runner: RunnerId, end_of_turn: &mut dyn FnMut()) -> Outcome<Q::Witness> {
        let _presence = Presence(self, runner);
        for route in self.runners[runner].clone().map(Route::new) {
            self.turns.wait(runner, |_| self.question.handicap(route));
            match self.run_route(runner, route, end_of_turn) {
                Ok(None) | Err(Setback::Failure(Failure::Stopped(Stop::Cancelled))) => {}
                Err(setback @ (Setback::Fault(_) | Setback::Failure(Failure::Input(_)))) => {
                    self.abandon();
                    return Err(setback);
                }
                outcome => return outcome,
            }
        }
        Ok(None)
    }

    fn run_route(&self, runner: RunnerId, route: Route, end_of_turn: &mut dyn FnMut()) -> Outcome<Q::Witness> {
        let budget = &self.budgets[route];
        self.turns.check().and_then(|()| budget.start_turn()).map_err(|stop| Setback::Failure(stop.into()))?;
        let lowered = self.question.lower_with(route, &CircuitSolver, budget).map_err(Setback::Failure)?;
        self.lowering.get_or_init(|| self.started.elapsed());
        let mut turn = if self.turns.is_alone() { self.first_turn(route) } else { TURN };
        let mut solution = Solution::of(&lowered, budget, &mut |solver| loop {
            if let Some(winner) = budget.start_turn().and_then(|()| solver.advance(turn))? {
                return Ok(winner);
            }
            end_of_turn();
            self.turns.wait(runner, |spent| spent + turn);
            self.turns.check()?;
            turn = TURN;
        })?;
        let answer = solution.answer().filter(|&answer| self.settle(route, answer));
        Ok(answer.map(|answer| self.finish(route, &mut solution, answer)))
    }

    /// The verdict, if it does not depend on what happens at a fault. At a limit the fault is all that is known.
    fn despite(&self, mut fault: InputError) -> Result<Verdict<Q::Witness>, Failure> {
        let budget = &self.verifier.budget.for_turns(self.verifier.most_turns.unwrap_or(u64::MAX));
        for favoured in [Player::Eve, Player::Adam] {
            let lowered = match self.question.lower_past_faults(favoured, &CircuitSolver, budget) {
                Ok(lowered) => lowered,
                Err(Failure::Input(near)) => return Err(near.into()),
                Err(Failure::Stopped(_)) => break,
            };
            let solution = Solution::of(&lowered, budget, &mut |solver| solver.solve());
            // This is the same fault in every run, unlike the one that ended the race.
            fault = solution::fault(&lowered).filter(|_| favoured == Player::Eve).unwrap_or(fault);
            let Ok(mut solution) = solution else { break };
            if let Some(answer) = solution.answer().filter(|_| solution.winner != favoured) {
                let mut verdict = self.finish(Route::new(0), &mut solution, answer);
                verdict.warnings.push(fault.into_harmless_fault());
                verdict.statistics.method = None;
                return Ok(verdict);
            }
        }
        Err(fault.into())
    }

    /// Records a part's answer and stops the routes that it makes useless. `true` if it answers the question.
    fn settle(&self, route: Route, answer: bool) -> bool {
        let part_of = |route: Route| route.index() % self.question.parts();
        let mut open = self.open_parts();
        if !open.contains(&part_of(route)) {
            return false;
        }
        open.retain(|&part| answer && part != part_of(route));
        for (other, budget) in self.budgets.enumerated() {
            if !open.contains(&part_of(other)) && (other != route || !open.is_empty()) {
                budget.stop(Stop::Cancelled);
            }
        }
        if open.is_empty() {
            self.turns.close();
        }
        open.is_empty()
    }

    fn finish(&self, route: Route, solution: &mut Solution<'_, Q::Witness>, answer: bool) -> Verdict<Q::Witness> {
        let (lowered, solved) = (self.lowering.get().copied().unwrap_or_default(), self.started.elapsed());
        let mut statistics = Statistics {
            route: route.index(),
            method: self.question.method(route),
            turns: self.turns.taken(),
            lowering: lowered,
            solving: solved - lowered,
            ..solution.statistics()
        };
        self.verifier.listener.iter().for_each(|listener| listener.0(answer, &statistics));
        let lifted = if self.verifier.witness { solution.lift(&self.verifier.budget) } else { Ok(None) };
        statistics.lifting = self.started.elapsed() - solved;
        Verdict {
            answer,
            witness_stopped: lifted.as_ref().err().copied(),
            witness: lifted.ok().flatten(),
            warnings: solution.warnings(),
            statistics,
        }
    }
}

impl<Q> Race<'_, Q> {
    fn open_parts(&self) -> MutexGuard<'_, Vec<usize>> {
        self.open_parts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Stops every route, unless one has already answered.
    fn abandon(&self) {
        if !std::mem::take(&mut *self.open_parts()).is_empty() {
            self.budgets.iter().for_each(|budget| budget.stop(Stop::Cancelled));
            self.turns.close();
        }
    }
}

/// Gives up a runner's seat when it ends, also by a panic.
struct Presence<'r, 'q, Q>(&'r Race<'q, Q>, RunnerId);

impl<Q> Drop for Presence<'_, '_, Q> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.abandon();
        }
        self.0.turns.leave(self.1);
    }
}

/// Puts the frontend's own error in the place of [`Stop::Fault`].
pub fn explain<Witness>(lowering: &dyn Lowering<Witness>, stop: Stop) -> Failure {
    lowering.fault().filter(|_| stop == Stop::Fault).map_or(Failure::Stopped(stop), Failure::Input)
}
