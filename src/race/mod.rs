//! Several lowerings of one question, its *routes*, run against each other until one answers.
//!
//! 1. The first route takes one turn on the caller's thread. Most questions end there, and never pay for a thread or a
//!    second lowering. That route's handicap shortens the turn, so a large question skips this step.
//! 2. Each *runner*, which is a route with those that wait for it, gets a thread. `turns` says which may run.
//! 3. The route that answers stops the others, and makes the witness. One that cannot answer leaves, and one that meets
//!    a fault in the model ends the race; see `faults`.
//!
//! A question may have several *parts*, such as the two directions of an equivalence. It is yes once each part is.

mod brief;
mod faults;
mod ledger;
mod methods;
mod solution;
mod turns;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use u2_frontends::{Failure, Question, Route};
use u2_ir::{Budget, Index, IndexVec, Stop};

use crate::{Statistics, Verdict, Verifier};
pub use brief::quick_witnesses;
pub use ledger::{Ledger, Share};
pub use solution::explain;
use solution::{Setback, Solution};
use turns::{Entry, Phase, Referee, RunnerId, TURN, Turns};

/// How a route or a runner has ended.
enum Outcome<Witness> {
    Answered(Box<Verdict<Witness>>),
    /// It has answered one part only, or has lost, or cannot answer.
    Left,
    Failed(Setback),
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
    /// The routes of each runner. The first runner of each part has the part's number.
    runners: IndexVec<RunnerId, Vec<Route>>,
    turns: Arc<Turns>,
}

pub fn decide<Q: Question>(verifier: &Verifier, question: &Q) -> Result<Verdict<Q::Witness>, Failure> {
    verifier.budget.note_depth(0);
    let race = Race::new(verifier, question, &methods::chosen(question, &verifier.methods, &verifier.ledger)?);
    let mut setback = None;
    for outcome in race.run() {
        match outcome {
            Outcome::Answered(verdict) => return Ok(*verdict),
            // A fault or bad input says more than a limit does.
            Outcome::Failed(own) if matches!(setback, None | Some(Setback::Failure(Failure::Stopped(_)))) => {
                setback = Some(own);
            }
            Outcome::Failed(_) | Outcome::Left => {}
        }
    }
    match setback {
        Some(Setback::Failure(failure)) => Err(failure),
        Some(Setback::Fault(fault)) => race.decide_despite(fault),
        None => {
            verifier.budget.check()?;
            let has_declined = race.budgets.iter().any(|budget| budget.reason_to_decline().is_some());
            Err(if has_declined || !verifier.methods.is_empty() { Stop::Declined } else { Stop::Cancelled }.into())
        }
    }
}

impl<'q, Q: Question> Race<'q, Q> {
    fn new(verifier: &'q Verifier, question: &'q Q, chosen: &[Route]) -> Self {
        let mut runners: IndexVec<RunnerId, Vec<Route>> = IndexVec::default();
        for &route in chosen {
            let follows = |earlier: &[Route]| earlier.last().is_some_and(|last| last.index() + 1 == route.index());
            match runners.last_mut() {
                Some(earlier) if question.waits(route) && follows(earlier) => earlier.push(route),
                _ => _ = runners.push(vec![route]),
            }
        }
        let turns = Arc::new(Turns::new(runners.len(), verifier.most_turns));
        let is_refereed = question.routes() > 1 || verifier.most_turns.is_some();
        let budget = |route: Route| {
            let runner = runners.ids().find(|&runner| is_refereed && runners[runner].contains(&route));
            verifier.budget.for_race(runner.map(|runner| Referee(Arc::clone(&turns), runner)))
        };
        Self {
            question,
            verifier,
            started: Instant::now(),
            lowering: OnceLock::new(),
            open_parts: Mutex::new((0..question.parts()).collect()),
            budgets: (0..question.routes()).map(Route::new).map(budget).collect(),
            runners,
            turns,
        }
    }

    /// The caller's thread runs the first runner of each part in turn, until one of them needs more than a turn.
    fn run(&self) -> Vec<Outcome<Q::Witness>> {
        std::thread::scope(|scope| {
            let (mut own, mut others) = (Outcome::Left, Vec::new());
            for first in self.runners.ids().take(self.question.parts()) {
                let mut open = || {
                    if matches!(self.turns.phase(), Phase::Alone | Phase::Overrun) {
                        self.open_race(first);
                        let spawn = |runner| scope.spawn(move || self.run_runner(runner, &mut || ()));
                        others.extend(self.runners.ids_from(first.index() + 1).map(spawn));
                    }
                };
                if self.runners.len() == 1 || self.first_turn(self.runners[first][0]) == 0 {
                    open();
                }
                own = self.run_runner(first, &mut open);
                let (has_left, is_last) = (matches!(own, Outcome::Left), first.index() + 1 == self.question.parts());
                if has_left && self.turns.phase() == Phase::Overrun {
                    open();
                    own = self.run_runner(first, &mut || ());
                } else if has_left && is_last {
                    open();
                    self.turns.leave(first);
                }
                if !has_left || self.turns.phase() != Phase::Alone {
                    break;
                }
            }
            let others = others.into_iter().map(|other| other.join());
            let others = others.map(|outcome| outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            [own].into_iter().chain(others).collect()
        })
    }

    /// The work that the first route of a part may do before the others start.
    fn first_turn(&self, route: Route) -> u64 {
        TURN.saturating_sub(self.question.handicap(route))
    }

    /// The runners before `first` have ended. The favourites are those with the least handicap, one for each part.
    fn open_race(&self, first: RunnerId) {
        let handicap = |runner: RunnerId| self.question.handicap(self.runners[runner][0]);
        let mut favourites: Vec<RunnerId> = self.runners.ids().collect();
        favourites.sort_by_cached_key(|&runner| handicap(runner));
        favourites.truncate(self.question.parts());
        let entry = |runner: RunnerId| Entry {
            is_favourite: favourites.contains(&runner),
            handicap: handicap(runner),
            pace: self.question.pace(self.runners[runner][0]).max(1),
        };
        // Asking the system takes longer than a small question does.
        let cores = match self.verifier.threads {
            _ if self.runners.len() == 1 => 1,
            Some(threads) => threads.get(),
            None => std::thread::available_parallelism().map_or(1, usize::from),
        };
        self.turns.open(self.runners.ids_from(first.index()).map(|runner| (runner, entry(runner))), cores);
    }

    fn run_runner(&self, runner: RunnerId, after_turn: &mut dyn FnMut()) -> Outcome<Q::Witness> {
        let _presence = Presence(self, runner);
        for &route in &self.runners[runner] {
            self.turns.begin_route(runner, self.question.handicap(route));
            match self.run_route(runner, route, after_turn) {
                Ok(Some(verdict)) => return Outcome::Answered(verdict.into()),
                Ok(None) => {}
                Err(setback) => {
                    let reason = self.budgets[route].reason_to_decline();
                    self.account(runner, route, if setback.is(Stop::Declined) { reason } else { None });
                    if matches!(setback, Setback::Fault(_) | Setback::Failure(Failure::Input(_))) {
                        self.abandon();
                    }
                    if !setback.is(Stop::Declined) && !setback.is(Stop::Cancelled) {
                        return Outcome::Failed(setback);
                    }
                }
            }
        }
        Outcome::Left
    }

    /// Lowers and solves. `None` if the winner that it finds does not answer the question.
    fn run_route(
        &self,
        runner: RunnerId,
        route: Route,
        after_turn: &mut dyn FnMut(),
    ) -> Result<Option<Verdict<Q::Witness>>, Setback> {
        let (budget, backend) = (&self.budgets[route], &self.verifier.backend);
        self.turns.check()?;
        budget.start_turn()?;
        let lowered = self.question.lower_with(route, backend, budget).map_err(Setback::Failure)?;
        self.lowering.get_or_init(|| self.started.elapsed());
        let mut turn = if self.turns.phase() == Phase::Alone { self.first_turn(route) } else { TURN };
        let mut solution = Solution::of(&lowered, backend, budget, &mut |solver| loop {
            budget.start_turn()?;
            if let Some(winner) = solver.advance(turn)? {
                return Ok(winner);
            }
            after_turn();
            self.turns.end_turn(runner, turn)?;
            turn = TURN;
        })?;
        let Some(answer) = solution.answer() else {
            self.account(runner, route, Some("it can show only the other answer, and has not"));
            return Ok(None);
        };
        self.account(runner, route, None);
        Ok(if self.settle(route, answer) { Some(self.finish(route, &mut solution, answer)) } else { None })
    }

    fn account(&self, runner: RunnerId, route: Route, declined: Option<&'static str>) {
        let (time, work) = self.turns.end_route(runner);
        self.verifier.ledger.add(Share { method: methods::name(self.question, route), time, work, declined });
    }

    /// Records a part's answer and stops the routes that it makes useless. `true` if it answers the question.
    fn settle(&self, route: Route, answer: bool) -> bool {
        let part_of = |route: Route| route.index() % self.question.parts();
        let mut open = self.open_parts();
        if !open.contains(&part_of(route)) {
            return false;
        }
        // One no is the answer.
        open.retain(|&part| answer && part != part_of(route));
        for (other, budget) in self.budgets.enumerated() {
            let makes_witness = other == route && open.is_empty();
            if !open.contains(&part_of(other)) && !makes_witness {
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
            method: Some(methods::name(self.question, route)),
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
