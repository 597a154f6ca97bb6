//! One call of a command: its inputs, its questions and its result.

use std::sync::Arc;
use std::time::{Duration, Instant};

use u2_frontends::text::{ErrorKind, InputError, Kind, Source};
use u2_frontends::{Failure, Question};
use u2_ir::{Budget, Stop};

use super::memory::lack_of_addresses;
use super::misplaced::misplaced;
use super::watch::{Watched, missing_witness, watched};
use super::{Input, Options};
use crate::report::{Error, Facts, Phases, Report};
use crate::{Statistics, Verdict, Verifier};

pub struct Session<'a> {
    pub options: &'a Options<'a>,
    watched: &'a Arc<Watched>,
    /// The time until the first question was asked.
    reading: Option<Duration>,
    /// Summed over all questions.
    spent: Phases,
    last: Option<Statistics>,
    witness_stopped: Option<Stop>,
    read_stdin: bool,
    /// The command's own facts if the answer is no, and if it is yes.
    facts: [Facts; 2],
    program: Option<String>,
}

/// Runs a deciding command under its limits.
pub fn decide(
    problem: &'static str,
    options: &Options<'_>,
    command: &mut dyn FnMut(&mut Session<'_>) -> Result<Report, Failure>,
) -> Result<Report, Error> {
    let mut result = None;
    produce(problem, options, &mut |session| {
        let report = command(session)?;
        result = Some(session.conclude(report)?);
        Ok(())
    })?;
    Ok(result.expect("the command has succeeded"))
}

/// Runs any command under its limits, and returns its warnings.
pub fn produce(
    problem: &'static str,
    options: &Options<'_>,
    command: &mut dyn FnMut(&mut Session<'_>) -> Result<(), Failure>,
) -> Result<Vec<InputError>, Error> {
    watched(problem, options, |watched| {
        let mut session = Session {
            options,
            watched,
            reading: None,
            spent: Phases::default(),
            last: None,
            witness_stopped: None,
            read_stdin: false,
            facts: Default::default(),
            program: None,
        };
        command(&mut session).map_err(|failure| watched.error(failure))?;
        Ok(watched.state().warnings.clone())
    })
}

impl<'a> Session<'a> {
    /// For long loops outside a question.
    pub fn budget(&self) -> &'a Budget {
        &self.watched.budget
    }

    /// Says what the call is doing, as in "while drawing".
    pub fn phase(&self, phase: &'static str) {
        self.watched.state().phase = phase;
    }

    pub fn read(&mut self, input: &Input) -> Result<Source, InputError> {
        if input.is_stdin() && std::mem::replace(&mut self.read_stdin, true) {
            return Err(InputError::new("standard input can stand for one file only"));
        }
        match input {
            Input::File(path) => Source::read(path),
            Input::Text(source) => Ok(source.clone()),
            Input::Regex(_) => Err(InputError::new("a regular expression stands only in the place of an automaton")),
            Input::Automaton(_) => {
                Err(InputError::new("an automaton was given where another kind of input is expected"))
            }
        }
    }

    /// Reads a file and parses it. If that fails and the file looks like none of the `expected`
    /// kinds, the error says so in place of the parser's. `role` is what was expected: "a model".
    pub fn load<T, Error: Into<Failure>>(
        &mut self,
        input: &Input,
        role: &str,
        expected: &[Kind],
        parse: impl FnOnce(&Source) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        let source = self.read(input)?;
        parse(&source).map_err(|error| misplaced(&source, role, expected, error.into()))
    }

    /// Several questions about one model may give the same warning, which is said once.
    pub fn warn(&self, warning: InputError) {
        let is_same = |known: &InputError| {
            // A warning about a dead end shows the variables that its own question depends on.
            let are_dead_ends = [known, &warning].iter().all(|one| *one.kind() == ErrorKind::DeadEnd);
            (are_dead_ends || known.message() == warning.message())
                && (known.file(), known.location()) == (warning.file(), warning.location())
        };
        if !self.watched.state().warnings.iter().any(is_same) {
            self.watched.warn(warning, self.options);
        }
    }

    pub fn warn_all(&self, warnings: &[InputError]) {
        warnings.iter().for_each(|warning| self.warn(warning.clone()));
    }

    /// Gives the command's own facts for either answer, so that they outlive a limit during the witness.
    pub fn facts(&mut self, facts: impl Fn(bool) -> Facts) {
        self.facts = [false, true].map(facts);
    }

    /// Decides the question whose answer is the command's.
    pub fn decide<Q: Question>(&mut self, question: &Q) -> Result<Verdict<Q::Witness>, Failure> {
        self.decide_step(question, |_| true)
    }

    /// Decides one of several questions. `is_verdict` tells which answers are also the command's.
    /// The emitted program and the statistics are those of the last one asked.
    pub fn decide_step<Q: Question>(
        &mut self,
        question: &Q,
        is_verdict: fn(bool) -> bool,
    ) -> Result<Verdict<Q::Witness>, Failure> {
        let read = *self.reading.get_or_insert_with(|| self.watched.started.elapsed());
        let mut if_eve_wins = None;
        if self.options.emit_ir {
            self.phase("writing the IR");
            let program;
            (program, if_eve_wins) = self.verifier().emit_with_meaning(question)?;
            self.options.observer.program(self.program.insert(program))?;
        }
        self.phase("solving");
        let verdict = self.keeping_verdict(read, is_verdict).decide(question);
        if self.budget().has_lacked_addresses() {
            self.warn(lack_of_addresses());
        }
        let verdict = verdict?;
        self.warn_all(&verdict.warnings);
        self.witness_stopped = verdict.witness_stopped;
        // The route that answered may have given the players other roles than the program that was written.
        let eve_wins = if_eve_wins.map_or(verdict.statistics.eve_wins, |answer| answer == verdict.answer);
        self.record(Statistics { eve_wins, ..verdict.statistics.clone() });
        Ok(verdict)
    }

    /// The verifier for the verdict itself. It hands the bare verdict to the watch before it makes the witness.
    fn keeping_verdict(&self, read: Duration, is_verdict: fn(bool) -> bool) -> Verifier {
        let (watched, facts) = (Arc::clone(self.watched), self.facts.clone());
        let verifier = Verifier { ledger: watched.ledger.clone(), ..self.verifier() };
        verifier.methods(&self.options.methods).on_answer(move |answer, statistics| {
            if is_verdict(answer) {
                let report = Report {
                    facts: facts[usize::from(answer)].clone(),
                    statistics: Some(statistics.clone()),
                    phases: Phases { read, lower: statistics.lowering, solve: statistics.solving, ..Phases::default() },
                    ..Report::new(answer, if answer { "the answer is yes" } else { "the answer is no" })
                };
                let mut state = watched.state();
                (state.phase, state.verdict) = ("making the witness", Some(report));
            }
        })
    }

    /// Decides a question that only improves the witness of a known verdict. `None` at a limit.
    pub fn refine<Q: Question>(&mut self, question: &Q) -> Result<Option<Verdict<Q::Witness>>, Failure> {
        let started = Instant::now();
        let result = self.verifier().decide(question);
        self.spent.witness += started.elapsed();
        self.witness_stopped = match &result {
            Ok(verdict) => verdict.witness_stopped,
            Err(Failure::Stopped(stop)) => Some(*stop),
            Err(Failure::Input(_)) => return result.map(Some),
        };
        Ok(result.ok())
    }

    /// A verifier for a question whose answer the result can do without. It gives up after `turns` of the race, and as
    /// many more as the last question took.
    pub fn aside(&self, turns: u64) -> Verifier {
        let earned = self.last.as_ref().map_or(0, |last| last.turns);
        Verifier { most_turns: Some(turns + earned), ..self.verifier() }
    }

    pub fn verifier(&self) -> Verifier {
        let verifier = Verifier::new().budget(self.budget().clone()).witness(self.options.witness);
        self.options.threads.into_iter().fold(verifier, Verifier::threads)
    }

    /// Accounts for work that the backend did.
    pub fn record(&mut self, statistics: Statistics) {
        self.spent.lower += statistics.lowering;
        self.spent.solve += statistics.solving;
        self.spent.witness += statistics.lifting;
        self.last = Some(statistics);
    }

    fn conclude(&mut self, mut report: Report) -> Result<Report, Failure> {
        if self.budget().check() == Err(Stop::Cancelled) {
            return Err(Stop::Cancelled.into());
        }
        if let Some(format) = self.options.draw {
            self.phase("drawing");
            let picture = report.draw_within(format, self.budget());
            report.picture = picture.map_err(|reason| self.warn(reason.note("nothing was drawn"))).ok();
        }
        self.witness_stopped.into_iter().for_each(|stop| self.warn(missing_witness(stop)));
        let Phases { lower, solve, witness, .. } = self.spent;
        let read =
            self.reading.unwrap_or_else(|| self.watched.started.elapsed().saturating_sub(lower + solve + witness));
        let report = Report {
            facts: std::mem::take(&mut self.facts[usize::from(report.answer)]),
            statistics: self.last.take(),
            phases: Phases { read, ..self.spent },
            program: self.program.take(),
            ..report
        };
        Ok(self.watched.complete(report))
    }
}
