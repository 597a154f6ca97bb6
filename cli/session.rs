//! One run of a deciding command: its inputs, its questions and its final report.

use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};
use u2::{Statistics, Verdict, Verifier};
use u2_frontends::picture::PictureFormat;
use u2_frontends::text::{InputError, Kind, Source};
use u2_frontends::{Failure, Question};
use u2_ir::{Budget, Stop};

use crate::arguments::Common;
use crate::output;
use crate::report::{Report, SCHEMA, Status, error_json, ir_json, missing_witness, seconds_json, sizes_json};
use crate::watchdog::{Early, Watchdog};

pub struct Session<'a> {
    flags: &'a Common,
    watchdog: Watchdog,
    started: Instant,
    /// The time until the first question was asked.
    reading: Option<Duration>,
    /// Lowering, solving and lifting, summed over all questions.
    spent: [Duration; 3],
    last: Option<Statistics>,
    witness_stopped: Option<Stop>,
    read_stdin: bool,
    /// The command's own JSON fields if the answer is no, and if it is yes.
    fields: [Map<String, Value>; 2],
}

/// Runs a deciding command under its limits and prints how it ended.
pub fn run(
    problem: &'static str,
    flags: &Common,
    command: impl FnOnce(&mut Session<'_>) -> Result<Report, Failure>,
) -> Status {
    let mut session = Session::start(problem, flags);
    let format = flags.draw.as_deref().map(PictureFormat::of).transpose();
    let result = format.map_err(Failure::from).and_then(|format| {
        let report = command(&mut session)?;
        let drawing = session.drawing(&report, format);
        Ok((report, drawing))
    });
    session.watchdog.finish();
    match result {
        Ok((report, drawing)) => {
            session.print(problem, report, drawing).unwrap_or_else(|error| session.fail(error.into()))
        }
        Err(failure) => session.fail(failure),
    }
}

/// Runs a command that has no verdict under its limits.
pub fn run_plain(
    problem: &'static str,
    flags: &Common,
    command: impl FnOnce(&mut Session<'_>) -> Result<(), Failure>,
) -> Status {
    let mut session = Session::start(problem, flags);
    let result = command(&mut session);
    session.watchdog.finish();
    result.map_or_else(|failure| session.fail(failure), |()| Status::Yes)
}

impl<'a> Session<'a> {
    fn start(problem: &'static str, flags: &'a Common) -> Self {
        Self {
            flags,
            watchdog: Watchdog::start(problem, flags),
            started: Instant::now(),
            reading: None,
            spent: [Duration::ZERO; 3],
            last: None,
            witness_stopped: None,
            read_stdin: false,
            fields: Default::default(),
        }
    }

    /// For long loops outside a question.
    pub fn budget(&self) -> &Budget {
        self.watchdog.budget()
    }

    /// Says what the run is doing outside a question, as in "while drawing".
    pub fn phase(&self, phase: &'static str) {
        self.watchdog.phase(phase);
    }

    /// Ends the watch and clears the progress line, before a command prints its own result.
    pub fn end_limits(&self) {
        self.watchdog.finish();
    }

    /// Whether anything will show a witness.
    pub fn wants_witness(&self) -> bool {
        !self.flags.no_witness && (!self.flags.quiet || self.flags.json || self.flags.draw.is_some())
    }

    /// Whether the report should carry a picture.
    pub fn wants_picture(&self) -> bool {
        self.flags.draw.is_some()
    }

    /// Reads a file and parses it. If that fails and the file looks like none of the `expected`
    /// kinds, the error says so in place of the parser's. `role` is what was expected: "a model".
    pub fn load<T, Error: Into<Failure>>(
        &mut self,
        path: &Path,
        role: &str,
        expected: &[Kind],
        parse: impl FnOnce(&Source) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        if path.as_os_str() == "-" && std::mem::replace(&mut self.read_stdin, true) {
            return Err(InputError::new("standard input can stand for one file only").into());
        }
        let source = Source::read(path)?;
        parse(&source).map_err(|error| match (error.into(), Kind::of(&source)) {
            (Failure::Input(error), Some(found))
                if !expected.contains(&found) && error.file() == Some(source.name()) =>
            {
                let message = format!("`{}` looks like {found}, but {role} is expected here", source.name());
                let mut lines = source.text().split('\n').map(str::trim);
                let first =
                    lines.find(|line| !line.is_empty() && !["#", "--", "//"].iter().any(|mark| line.starts_with(mark)));
                let first_line = first.map_or(0..0, |line| source.span_of(line));
                source.error(first_line, message).note(usage(found)).note(format!("read as {role}: {error}")).into()
            }
            (failure, _) => failure,
        })
    }

    pub fn warn(&self, warning: InputError) {
        self.watchdog.warn(warning);
    }

    /// Gives the command's own JSON fields for either answer, so that they outlive a limit during the witness.
    pub fn fields(&mut self, fields: impl Fn(bool) -> Value) {
        self.fields = [false, true].map(|answer| fields(answer).as_object().cloned().unwrap_or_default());
    }

    /// Decides the question whose answer is the command's.
    pub fn decide<Q: Question>(&mut self, question: &Q) -> Result<Verdict<Q::Witness>, Failure> {
        self.decide_step(question, |_| true)
    }

    /// Decides one of several questions. `is_verdict` tells which answers are also the command's.
    /// `--emit-ir` and the JSON field `ir` describe the last one asked.
    pub fn decide_step<Q: Question>(
        &mut self,
        question: &Q,
        is_verdict: fn(bool) -> bool,
    ) -> Result<Verdict<Q::Witness>, Failure> {
        let reading = *self.reading.get_or_insert_with(|| self.started.elapsed());
        if let Some(path) = &self.flags.emit_ir {
            self.watchdog.phase("writing the IR");
            output::write_file(path, &self.verifier().emit(question)?)?;
        }
        self.watchdog.phase("solving");
        let (watchdog, fields) = (self.watchdog.clone(), self.fields.clone());
        let verifier = self.verifier().on_answer(move |answer, statistics| {
            if is_verdict(answer) {
                let fields = fields[usize::from(answer)].clone();
                watchdog.keep_verdict(Early { answer, fields, statistics: statistics.clone(), reading });
            }
        });
        let verdict = verifier.decide(question)?;
        if let Some(fault) = &verdict.harmless_fault {
            self.warn(fault.clone().note("the verdict is the same whatever happens there"));
        }
        self.witness_stopped = verdict.witness_stopped;
        self.record(verdict.statistics.clone());
        Ok(verdict)
    }

    /// Decides a question that only improves the witness of a known verdict. `None` at a limit.
    pub fn refine<Q: Question>(&mut self, question: &Q) -> Result<Option<Verdict<Q::Witness>>, Failure> {
        let started = Instant::now();
        let result = self.verifier().decide(question);
        self.spent[2] += started.elapsed();
        self.witness_stopped = match &result {
            Ok(verdict) => verdict.witness_stopped,
            Err(Failure::Stopped(stop)) => Some(*stop),
            Err(Failure::Input(_)) => return result.map(Some),
        };
        Ok(result.ok())
    }

    /// Decides a question whose answer the result can do without, so neither a limit nor a fault is an error.
    pub fn decide_aside<Q: Question>(&self, question: &Q) -> Option<Verdict<Q::Witness>> {
        self.verifier().decide(question).ok()
    }

    fn verifier(&self) -> Verifier {
        let verifier = Verifier::new().budget(self.budget().clone()).witness(self.wants_witness());
        self.flags.limits.threads.into_iter().fold(verifier, Verifier::threads)
    }

    /// Accounts for work that the backend did.
    pub fn record(&mut self, statistics: Statistics) {
        for (sum, spent) in self.spent.iter_mut().zip([statistics.lowering, statistics.solving, statistics.lifting]) {
            *sum += spent;
        }
        self.last = Some(statistics);
    }

    fn drawing(&self, report: &Report, format: Option<PictureFormat>) -> Option<Result<String, InputError>> {
        let format = format?;
        self.watchdog.phase("drawing");
        let drawing = report.picture.as_ref().map(|picture| picture.render(format));
        Some(drawing.unwrap_or_else(|| Err(InputError::new("this answer has no witness"))))
    }

    fn print(
        &self,
        problem: &str,
        report: Report,
        drawing: Option<Result<String, InputError>>,
    ) -> Result<Status, InputError> {
        match (drawing, &self.flags.draw) {
            (Some(Ok(text)), Some(path)) => output::write_file(path, &text)?,
            (Some(Err(reason)), _) => self.warn(reason.note("nothing was drawn")),
            _ => {}
        }
        if let Some(stop) = self.witness_stopped {
            self.warn(missing_witness(stop));
        }
        let status = Status::of(report.answer);
        if self.flags.json {
            self.watchdog.print_json(self.json(problem, report))?;
            return Ok(status);
        }
        if !self.flags.quiet {
            output::print(&format!("{}\n{}", report.headline, report.details))?;
        }
        if self.flags.stats {
            let sections = [("ir", self.ir()), ("stats", self.sizes()), ("seconds", self.seconds())];
            for (title, section) in sections {
                let fields = section.as_object().into_iter().flatten().map(|(key, value)| format!("{key} {value}"));
                output::remark(&format!("{title}: {}\n", fields.collect::<Vec<_>>().join(", ").replace('_', " ")));
            }
        }
        Ok(status)
    }

    fn json(&self, problem: &str, report: Report) -> Value {
        let mut object = json!({"schema": SCHEMA, "problem": problem, "answer": report.answer});
        object["witness"] = report.witness;
        self.fields[usize::from(report.answer)]
            .clone()
            .into_iter()
            .chain(report.fields)
            .for_each(|(key, value)| object[key] = value);
        object["ir"] = self.ir();
        object["seconds"] = self.seconds();
        if self.flags.stats {
            object["stats"] = self.sizes();
        }
        object
    }

    fn ir(&self) -> Value {
        self.last.as_ref().filter(|last| last.urgency > 0).map_or(Value::Null, ir_json)
    }

    fn seconds(&self) -> Value {
        let [lower, solve, witness] = self.spent;
        let read = self.reading.unwrap_or_else(|| self.started.elapsed().saturating_sub(lower + solve + witness));
        seconds_json([read, lower, solve, witness])
    }

    fn sizes(&self) -> Value {
        sizes_json(self.last.as_ref(), self.watchdog.peak_memory())
    }

    fn fail(&self, failure: Failure) -> Status {
        match failure {
            Failure::Stopped(stop) => self.watchdog.give_up(stop),
            Failure::Input(error) => {
                output::diagnose(&error);
                if self.flags.json {
                    let _ = self.watchdog.print_json(error_json(&error));
                }
                Status::BadInput
            }
        }
    }
}

fn usage(kind: Kind) -> String {
    let place = match kind {
        Kind::Automaton => "`u2 incl A B`, `u2 equiv A B` or `u2 sim A B`",
        Kind::Grammar => "first in `u2 incl GRAMMAR AUTOMATON`",
        Kind::Kripke | Kind::Smv | Kind::ExplicitSystem | Kind::RecursiveProgram => {
            "first in `u2 hyper MODEL PROPERTY`"
        }
        Kind::PropertyAutomaton | Kind::Formula => "last in `u2 hyper MODEL PROPERTY`",
        Kind::StackGame => "`u2 pdg GAME` or `u2 mpdg GAME`",
        Kind::Cuba => "`u2 mpdg SYSTEM`",
        Kind::ObservationGame | Kind::Alpaga => "`u2 iig GAME`",
        Kind::UrgencyProgram => "`u2 solve FILE`",
    };
    let preposition = if place.starts_with('`') { "in " } else { "" };
    format!("are the arguments swapped, or is this the wrong command? Such a file goes {preposition}{place}")
}
