//! Several lowerings of one question, run against each other until one answers.
//!
//! Routes take turns of counted work, so one thread gives the same result every time. A question
//! that outlasts the first turn is spread over threads: the first route of each part stays on the
//! caller's, and the other routes share the rest.

use std::cell::OnceCell;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use u2_backend::Solver;
use u2_frontends::{Failure, Lowering, Question, Route};
use u2_ir::{Budget, Index, Player, Stop};

use crate::{Statistics, Verdict, Verifier};

/// About a millisecond. Most questions end within their first turn, and never pay for a thread or a second lowering.
const TURN: u64 = 100_000;

type Outcome<Witness> = Result<Option<Verdict<Witness>>, Failure>;
type Slot<'q, Witness> = OnceCell<Box<dyn Lowering<Witness> + 'q>>;

enum Progress<Witness> {
    Unfinished,
    /// The route has nothing more to say.
    Finished,
    Answered(Verdict<Witness>),
}

struct Race<'q, Q> {
    question: &'q Q,
    verifier: &'q Verifier,
    started: Instant,
    lowering: Duration,
    /// The parts that have no answer yet. The route that empties it answers the question.
    open_parts: Mutex<Vec<usize>>,
    /// One for each route, so that the winner can stop the others and go on to its witness.
    budgets: Vec<Budget>,
}

struct Runner<'l, 'q, Witness> {
    route: Route,
    slot: &'l Slot<'q, Witness>,
    solver: Option<Solver<'l>>,
    /// Its handicap and the work that it has done.
    spent: u64,
}

pub fn decide<Q: Question>(verifier: &Verifier, question: &Q) -> Result<Verdict<Q::Witness>, Failure> {
    let started = Instant::now();
    let budgets: Vec<Budget> = (0..question.routes()).map(|_| verifier.budget.for_race()).collect();
    let slots: Vec<Slot<'_, Q::Witness>> = budgets.iter().map(|_| OnceCell::new()).collect();
    let first = question.lower(Route::new(0), &budgets[0])?;
    slots[0].get_or_init(|| first);
    let open_parts = Mutex::new((0..question.parts()).collect());
    let race = Race { question, verifier, started, lowering: started.elapsed(), open_parts, budgets };

    let parts = question.parts();
    let mut runners = race.runners(0..slots.len(), &slots);
    for runner in &mut runners[..parts] {
        if let Progress::Answered(verdict) = race.turn(runner)? {
            return Ok(verdict);
        }
    }
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    // Routes that wait for each other share a lane, and so a thread.
    let lanes = |end: usize| (parts..end).filter(|&route| !question.waits(Route::new(route))).count();
    let helpers = (verifier.threads.map_or_else(cores, usize::from) - 1).min(lanes(slots.len()));
    if helpers > 0 {
        runners.truncate(parts);
    }
    let outcomes: Vec<Outcome<Q::Witness>> = std::thread::scope(|scope| {
        let race = &race;
        let share =
            |helper| (parts..race.budgets.len()).filter(move |&route| (lanes(route + 1) - 1) % helpers == helper);
        let others: Vec<_> = (0..helpers).map(share).map(|routes| scope.spawn(move || race.run(routes))).collect();
        let own = race.take_turns(runners);
        let others =
            others.into_iter().map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        [own].into_iter().chain(others).collect()
    });

    let mut failure = Failure::Stopped(Stop::Cancelled);
    for outcome in outcomes {
        match outcome {
            Ok(Some(verdict)) => return Ok(verdict),
            Ok(None) => {}
            Err(other) => failure = other,
        }
    }
    Err(failure)
}

impl<'q, Q: Question> Race<'q, Q> {
    fn runners<'l>(
        &self,
        routes: impl Iterator<Item = usize>,
        slots: &'l [Slot<'q, Q::Witness>],
    ) -> Vec<Runner<'l, 'q, Q::Witness>> {
        let runner = |(route, slot)| Runner { route, slot, solver: None, spent: self.question.handicap(route) };
        routes.map(Route::new).zip(slots).map(runner).collect()
    }

    fn run(&self, routes: impl Iterator<Item = usize> + Clone) -> Outcome<Q::Witness> {
        let slots: Vec<Slot<'q, Q::Witness>> = routes.clone().map(|_| OnceCell::new()).collect();
        self.take_turns(self.runners(routes, &slots))
    }

    /// The runner that has worked least, among those that do not wait.
    fn next_turn(&self, runners: &[Runner<'_, 'q, Q::Witness>]) -> Option<usize> {
        let waits = |runner: usize| {
            let route = runners[runner].route;
            runner > 0 && runners[runner - 1].route.index() + 1 == route.index() && self.question.waits(route)
        };
        (0..runners.len()).filter(|&runner| !waits(runner)).min_by_key(|&runner| runners[runner].spent)
    }

    fn take_turns(&self, mut runners: Vec<Runner<'_, 'q, Q::Witness>>) -> Outcome<Q::Witness> {
        while let Some(next) = self.next_turn(&runners) {
            match self.turn(&mut runners[next]) {
                Ok(Progress::Unfinished) => {}
                Ok(Progress::Finished) | Err(Failure::Stopped(Stop::Cancelled)) => drop(runners.remove(next)),
                Ok(Progress::Answered(verdict)) => return Ok(Some(verdict)),
                Err(failure) => {
                    if matches!(failure, Failure::Input(_)) {
                        self.budgets.iter().for_each(|budget| budget.stop(Stop::Cancelled));
                    }
                    return Err(failure);
                }
            }
        }
        Ok(None)
    }

    fn turn<'l>(&self, runner: &mut Runner<'l, 'q, Q::Witness>) -> Result<Progress<Q::Witness>, Failure> {
        let budget = &self.budgets[runner.route.index()];
        budget.check()?;
        runner.spent += TURN;
        let lowering = match runner.slot.get() {
            Some(lowering) => lowering,
            None => {
                let lowering = self.question.lower(runner.route, budget)?;
                runner.slot.get_or_init(|| lowering)
            }
        };
        let solver = runner.solver.get_or_insert_with(|| Solver::new(lowering.program(), lowering.search(), budget));
        let Some(winner) = solver.advance(TURN).map_err(|stop| explain(&**lowering, stop))? else {
            return Ok(Progress::Unfinished);
        };
        match lowering.answer(winner).filter(|&answer| self.settle(runner.route, answer)) {
            Some(answer) => self.finish(runner.route, &**lowering, solver, winner, answer).map(Progress::Answered),
            None => Ok(Progress::Finished),
        }
    }

    /// Records a part's answer and stops the routes that it makes useless. `true` if it answers the question.
    fn settle(&self, route: Route, answer: bool) -> bool {
        let part_of = |route: usize| route % self.question.parts();
        let mut open = self.open_parts.lock().unwrap_or_else(PoisonError::into_inner);
        if !open.contains(&part_of(route.index())) {
            return false;
        }
        open.retain(|&part| answer && part != part_of(route.index()));
        for (other, budget) in self.budgets.iter().enumerate() {
            if !open.contains(&part_of(other)) && (other != route.index() || !open.is_empty()) {
                budget.stop(Stop::Cancelled);
            }
        }
        open.is_empty()
    }

    fn finish(
        &self,
        route: Route,
        lowering: &dyn Lowering<Q::Witness>,
        solver: &mut Solver<'_>,
        winner: Player,
        answer: bool,
    ) -> Result<Verdict<Q::Witness>, Failure> {
        let solved = self.started.elapsed();
        let (program, sizes) = (lowering.program(), solver.sizes());
        let shape = program.grammar.shape(program.start);
        let mut statistics = Statistics {
            eve_wins: winner == Player::Eve,
            urgency: shape.urgency.get(),
            weak: shape.weak,
            linear: shape.linear,
            route: route.index(),
            terms: program.grammar.term_count(),
            beliefs: sizes.beliefs,
            summaries: sizes.summaries,
            positions: sizes.positions,
            lowering: self.lowering,
            solving: solved - self.lowering,
            lifting: Duration::ZERO,
        };
        self.verifier.listener.iter().for_each(|listener| listener.0(answer, &statistics));
        let lifted = match self.verifier.witness {
            true => solver.strategy().and_then(|mut strategy| lowering.lift(&mut strategy, &self.verifier.budget)),
            false => Ok(None),
        };
        if let Err(Stop::Fault) = lifted {
            return Err(explain(lowering, Stop::Fault));
        }
        statistics.lifting = self.started.elapsed() - solved;
        Ok(Verdict {
            answer,
            witness_stopped: lifted.as_ref().err().copied(),
            witness: lifted.ok().flatten(),
            statistics,
        })
    }
}

/// Puts the frontend's own error in the place of [`Stop::Fault`].
pub fn explain<Witness>(lowering: &dyn Lowering<Witness>, stop: Stop) -> Failure {
    lowering.fault().filter(|_| stop == Stop::Fault).map_or(Failure::Stopped(stop), Failure::Input)
}
