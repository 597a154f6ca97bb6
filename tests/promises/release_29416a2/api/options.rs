//! What all commands share: inputs, options, observers, reports and errors.

use std::num::{NonZeroU32, NonZeroUsize};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use serde_json::{Value, json};
use u2::automata::Nfa;
use u2::commands::{Hyper, Incl, Solve};
use u2::report::{Phases, PictureFormat, Progress, SCHEMA, for_terminal, json_line};
use u2::{Error, Failure, Input, InputError, Observer, Options, Report, Source, Statistics, Stop};

use super::sample;
use crate::pattern::assert_fits;

fn parsed(line: String) -> Value {
    assert_eq!(line.lines().count(), 1);
    serde_json::from_str(&line).unwrap()
}

#[test]
fn every_kind_of_input() -> Result<(), Error> {
    let mut built = Nfa::new();
    built.add_initial("s").add_final("f").add_transition("s", "a", "m").add_transition("m", "b", "f");
    let (path, source) = (sample("ab.nfa"), Source::read(sample("ab.nfa"))?);
    let converted = [path.as_path().into(), path.clone().into(), source.clone().into(), built.clone().into()];
    let named = [Input::File(path), Input::Text(source), Input::Regex("ab".into()), Input::Automaton(Box::new(built))];
    for input in converted.into_iter().chain(named) {
        assert!(!Incl::new(sample("late.nfa"), input.clone()).run(&Options::default())?.answer);
        assert!(Incl::new(input, sample("late.nfa")).run(&Options::default())?.answer);
    }
    Ok(())
}

#[test]
fn a_report_holds_what_the_options_ask_for() -> Result<(), Error> {
    let mut options: Options<'static> = Options::default();
    let Options { timeout, max_memory, owns_process, threads, witness, stats, emit_ir, draw, .. } = options.clone();
    assert_eq!((timeout, max_memory, threads, draw), (None::<Duration>, None::<u64>, None, None));
    assert_eq!([owns_process, witness, stats, emit_ir], [false, true, false, false]);
    assert!(Options::default_memory_limit() > 0_u64);
    (options.timeout, options.threads) = (Some(Duration::from_secs(600)), Some(NonZeroUsize::MIN));
    (options.stats, options.emit_ir, options.draw) = (true, true, Some(PictureFormat::Svg));

    let command = Incl::new(sample("late.nfa"), sample("ab.nfa"));
    let report: Report = command.run(&options)?;
    let expected = json!({"schema": SCHEMA, "answer": false, "witness": {"word": ["a", "c"]}, "stats": {}});
    assert_fits(&parsed(report.json()), &expected);
    assert_fits(&serde_json::to_value(&report).unwrap(), &expected);
    let texts: [String; 3] = [report.to_string(), report.stats(), report.draw(PictureFormat::Dot)?];
    assert!(texts[0].contains("a c") && !texts[1].is_empty() && texts[2].contains("digraph"));
    assert!(report.draw(PictureFormat::Svg)?.contains("<svg"));

    let Report { problem, warnings, statistics, phases, peak_bytes, program, picture, .. } = report;
    let Phases { read, lower, solve, witness, .. } = phases;
    let _: (Vec<InputError>, u64, [Duration; 4]) = (warnings, peak_bytes, [read, lower, solve, witness]);
    let (problem, statistics, program, picture): (&'static str, Option<Statistics>, Option<String>, Option<String>) =
        (problem, statistics, program, picture);
    assert!(problem == "incl" && picture.unwrap().contains("<svg"));
    let emitted = Solve::new(Source::new("emitted.u2", program.unwrap())).run(&Options::default())?;
    assert_eq!(emitted.answer, statistics.unwrap().eve_wins);

    let mut bare = Options::default();
    bare.witness = false;
    let report = command.run(&bare)?;
    assert!(report.witness.is_none() && report.program.is_none() && report.picture.is_none());
    let _: InputError = report.draw(PictureFormat::Dot).unwrap_err();
    Ok(())
}

#[test]
fn formats_and_escapes() -> Result<(), InputError> {
    for (name, format) in [("a.svg", PictureFormat::Svg), ("a.dot", PictureFormat::Dot), ("-", PictureFormat::Dot)] {
        assert_eq!(PictureFormat::of(Path::new(name))?, format);
    }
    assert_eq!((SCHEMA, json_line(&["\u{1b}"])), (1_u32, String::from("[\"\\u001b\"]\n")));
    let shown: std::borrow::Cow<'_, str> = for_terminal("a\u{1b}\nb");
    assert_eq!(shown, "a\\u{1b}\nb");
    Ok(())
}

#[test]
fn bad_input_is_an_error() {
    let error: Error =
        Incl::new(sample("ab.nfa"), Source::new("bad.nfa", "initial: s\ns a")).run(&Options::default()).unwrap_err();
    assert_fits(&parsed(error.json()), &json!({"error": {"file": "bad.nfa", "line": 2}}));
    assert!(matches!(error.failure, Failure::Input(_)));
    assert!(Error::from(InputError::new("wrong")).to_string().contains("wrong"));
}

/// The word runs through all 2⁶⁴ values, and 0 is the last of them, so only a limit ends this.
fn endless() -> Hyper {
    let model = "MODULE main VAR x : word[64]; ASSIGN init(x) := 0ud64_1; next(x) := x * x * 0ud64_4 + x + 0ud64_1;";
    let mut command = Hyper::new([Source::new("endless.smv", model)]);
    command.formula = Some("forall A. G x[A] != 0".into());
    command
}

#[test]
fn a_limit_ends_the_call() {
    let (mut timed, mut cramped) = (Options::default(), Options::default());
    timed.timeout = Some(Duration::from_millis(20));
    (cramped.max_memory, cramped.owns_process) = (Some(1 << 20), true);
    for (options, stop, name) in [(timed, Stop::Timeout, "timeout"), (cramped, Stop::Memory, "memory")] {
        let error = endless().run(&options).unwrap_err();
        assert!(matches!(error.failure, Failure::Stopped(reason) if reason == stop), "{error}");
        assert_fits(&serde_json::to_value(&error).unwrap(), &json!({"problem": "hyper", "gave_up": name}));
        let Progress { phase, elapsed, positions, depth, switches, bytes, peak_bytes, .. } = error.progress;
        let _: (&'static str, Option<NonZeroU32>, Option<u16>, u64) = (phase, depth, switches, positions);
        assert!(elapsed > Duration::ZERO && u64::ge(&peak_bytes, &bytes));
    }
}

#[test]
fn an_observer_cancels() {
    struct Impatient(Mutex<Vec<Result<Report, Error>>>);
    impl Observer for Impatient {
        fn progress(&self, _: &Progress) -> ControlFlow<()> {
            ControlFlow::Break(())
        }

        fn overdue(&self, result: Result<Report, Error>) {
            self.0.lock().unwrap().push(result);
        }
    }
    let (observer, mut options) = (Impatient(Mutex::default()), Options::default());
    options.observer = &observer;
    assert!(matches!(endless().run(&options).unwrap_err().failure, Failure::Stopped(Stop::Cancelled)));
    assert!(matches!(observer.0.lock().unwrap()[..], [Err(_)]));
}

#[test]
fn an_observer_hears_warnings_and_may_refuse_the_program() {
    struct Full(Mutex<Vec<InputError>>);
    impl Observer for Full {
        fn warning(&self, warning: &InputError) {
            self.0.lock().unwrap().push(warning.clone());
        }

        fn program(&self, _: &str) -> Result<(), InputError> {
            Err(InputError::new("no room"))
        }
    }
    let (observer, mut options) = (Full(Mutex::default()), Options::default());
    (options.observer, options.emit_ir) = (&observer, true);
    let stray = Source::new("stray.nfa", "initial: s\nfinal: f typo\ns a f");
    let error = Incl::new(stray, sample("ab.nfa")).run(&options).unwrap_err();
    assert!(error.to_string().contains("no room"));
    assert_eq!(Vec::<InputError>::as_slice(&error.warnings)[0].file(), Some("stray.nfa"));
    assert_eq!(observer.0.lock().unwrap()[0].file(), Some("stray.nfa"));
}
