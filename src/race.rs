//! Several lowerings of one question, run against each other until one answers.
//!
//! Routes take turns of counted work, so one thread gives the same result every time. A question
//! that outlasts the first turns is spread over threads, each of which takes turns among its routes.

use std::cell::OnceCell;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use u2_backend::Solver;
use u2_frontends::{Failure, Lowering, Question, Route};
use u2_ir::{Budget, Index, Player, Stop};

use crate::{Statistics, Verdict, Verifier};

/// The work that the first route of each part does alone. Most questions end within it and never pay for another lowering.
const HEAD_START: u64 = 100_000;
/// Turns double up to this length.
const LONGEST_TURN: u64 = 4_000_000;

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
}

pub fn decide<Q: Question>(verifier: &Verifier, question: &Q) -> Result<Verdict<Q::Witness>, Failure> {
    let started = Instant::now();
    let budgets: Vec<Budget> = (0..question.routes()).map(|_| verifier.budget.for_race()).collect();
    let slots: Vec<Slot<'_, Q::Witness>> = budgets.iter().map(|_| OnceCell::new()).collect();
    let first = question.lower(Route::new(0), &budgets[0])?;
    slots[0].get_or_init(|| first);
    let open_parts = Mutex::new((0..question.parts()).collect());
    let race = Race { question, verifier, started, lowering: started.elapsed(), open_parts, budgets };

    let mut runners = runners((0..slots.len()).map(Route::new), &slots);
    for runner in &mut runners[..question.parts()] {
        if let Progress::Answered(verdict) = race.turn(runner, HEAD_START)? {
            return Ok(verdict);
        }
    }
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = verifier.threads.map_or_else(cores, usize::from).min(slots.len());
    runners.retain(|runner| runner.route.index() % threads == 0);
    let outcomes: Vec<Outcome<Q::Witness>> = std::thread::scope(|scope| {
        let race = &race;
        let others: Vec<_> = (1..threads).map(|thread| scope.spawn(move || race.run_share(thread, threads))).collect();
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

fn runners<'l, 'q, W>(routes: impl Iterator<Item = Route>, slots: &'l [Slot<'q, W>]) -> Vec<Runner<'l, 'q, W>> {
    routes.zip(slots).map(|(route, slot)| Runner { route, slot, solver: None }).collect()
}

impl<'q, Q: Question> Race<'q, Q> {
    fn run_share(&self, thread: usize, threads: usize) -> Outcome<Q::Witness> {
        let routes = (thread..self.budgets.len()).step_by(threads).map(Route::new);
        let slots: Vec<Slot<'q, Q::Witness>> = routes.clone().map(|_| OnceCell::new()).collect();
        self.take_turns(runners(routes, &slots))
    }

    fn take_turns(&self, mut runners: Vec<Runner<'_, 'q, Q::Witness>>) -> Outcome<Q::Witness> {
        let (mut work, mut next) = (HEAD_START, usize::from(runners[0].solver.is_some()));
        while !runners.is_empty() {
            if next >= runners.len() {
                (work, next) = (LONGEST_TURN.min(2 * work), 0);
            }
            match self.turn(&mut runners[next], work) {
                Ok(Progress::Unfinished) => next += 1,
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

    fn turn<'l>(&self, runner: &mut Runner<'l, 'q, Q::Witness>, work: u64) -> Result<Progress<Q::Witness>, Failure> {
        let budget = &self.budgets[runner.route.index()];
        budget.check()?;
        let lowering = match runner.slot.get() {
            Some(lowering) => lowering,
            None => {
                let lowering = self.question.lower(runner.route, budget)?;
                runner.slot.get_or_init(|| lowering)
            }
        };
        let solver = runner.solver.get_or_insert_with(|| Solver::new(lowering.program(), lowering.search(), budget));
        let Some(winner) = solver.advance(work).map_err(|stop| explain(&**lowering, stop))? else {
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
        let lifted = match self.verifier.witness {
            true => solver.strategy().and_then(|mut strategy| lowering.lift(&mut strategy, &self.verifier.budget)),
            false => Ok(None),
        };
        if let Err(Stop::Fault) = lifted {
            return Err(explain(lowering, Stop::Fault));
        }
        let lifting = self.started.elapsed() - solved;
        let shape = program.grammar.shape(program.start);
        let statistics = Statistics {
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
            lifting,
        };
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
