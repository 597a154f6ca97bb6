//! The commands as calls of the library: the same results as the binary's, and limits that end only the call.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::Duration;

use serde_json::Value;
use u2::commands::{Dialogue, Draw, Equiv, Hyper, Iig, Incl, Leq, Mpdg, Norm, Pdg, Play, Sim, Solve};
use u2::report::{Facts, PictureFormat, Progress, Witness};
use u2::{Error, Failure, Input, InputError, Observer, Options, Report, Source, Stop};

#[path = "../support/mod.rs"]
mod support;

fn reproducible() -> Options<'static> {
    let mut options = Options::default();
    options.threads = NonZeroUsize::new(1);
    options
}

#[track_caller]
fn assert_same(result: Result<Report, Error>, command: &str) {
    let (report, words) = (result.unwrap(), command.split(' ').chain(["--threads=1"]).collect::<Vec<_>>());
    assert_eq!(report.to_string(), support::u2(&words).stdout);
    let mut objects: [Value; 2] =
        [serde_json::to_value(&report).unwrap(), support::u2(&[&words[..], &["--json"]].concat()).json()];
    objects.iter_mut().for_each(|object| object["seconds"] = Value::Null);
    assert_eq!(objects[0], objects[1]);
}

#[test]
fn each_deciding_command_reports_what_the_binary_prints() {
    let options = reproducible();
    let (client, lock) = ("models/automata/client.nfa", "models/automata/lock.nfa");
    assert_same(Incl::new(client, lock).run(&options), &format!("incl {client} {lock}"));
    assert_same(Equiv::new(client, lock).run(&options), &format!("equiv {client} {lock}"));
    assert_same(Sim::new(client, lock).run(&options), &format!("sim {client} {lock}"));

    let mut hyper = Hyper::new(["models/hyper/pin.smv"]);
    hyper.property = Some("models/hyper/pin.hltl".into());
    assert_same(hyper.run(&options), "hyper models/hyper/pin.smv models/hyper/pin.hltl");

    let mut mpdg = Mpdg::new("models/games/ferry.yaml");
    (mpdg.switches, mpdg.least) = (Some(5), true);
    assert!(matches!(mpdg.run(&options).unwrap().facts, Facts::LeastBound { least: Some(4), .. }));
    assert_same(mpdg.run(&options), "mpdg models/games/ferry.yaml --switches 5 --least");
    let mut pdg = Pdg::new("tests/cases/pdg/1-game.yaml");
    pdg.summaries = true;
    assert_same(pdg.run(&options), "pdg tests/cases/pdg/1-game.yaml --summaries");
    assert_same(Iig::new("tests/cases/iig/0-game.yaml").run(&options), "iig tests/cases/iig/0-game.yaml");

    let program = "models/terms/choices.u2";
    assert_same(Solve::new(program).run(&options), &format!("solve {program}"));
    assert_same(Leq::new(program, "Sim", "Incl").run(&options), &format!("leq {program} Sim Incl"));
    assert_eq!(Norm::new(program).run(&options).unwrap().text, support::u2(&["norm", program]).stdout);
    assert_eq!(Draw::new(lock, PictureFormat::Dot).run(&options).unwrap().text, support::u2(&["draw", lock]).stdout);
}

#[test]
fn a_report_holds_the_witness_the_warnings_the_program_and_the_picture() {
    let mut options = reproducible();
    (options.emit_ir, options.draw) = (true, Some(PictureFormat::Svg));
    let (grammar, nothing) = (Source::new("g.cfg", "S -> a S b | c"), Source::new("n.nfa", "initial: q\nq a q"));
    let report = Incl::new(grammar, nothing).run(&options).unwrap();
    assert!(matches!(&report.witness, Some(Witness::Word(word)) if word.letters == ["c"]));
    assert_eq!(report.warnings[0].file(), Some("n.nfa"));
    assert!(report.picture.unwrap().contains("<svg"));
    assert!(Solve::new(Source::new("emitted.u2", report.program.unwrap())).run(&reproducible()).unwrap().answer);
}

fn endless() -> Hyper {
    let model = "MODULE main VAR x : 0..4000000000; ASSIGN init(x) := 0; next(x) := x + 1;";
    let mut command = Hyper::new([Source::new("endless.smv", model)]);
    command.formula = Some("forall A. G x[A] >= 0".into());
    command
}

#[test]
fn a_limit_ends_the_call_and_not_the_process() {
    let mut options = Options::default();
    options.max_memory = Some(30 << 20);
    let error = endless().run(&options).unwrap_err();
    assert!(matches!(error.failure, Failure::Stopped(Stop::Memory)) && error.progress.peak_bytes > 30 << 20);
    (options.max_memory, options.timeout) = (None, Some(Duration::from_millis(50)));
    let error = endless().run(&options).unwrap_err();
    assert_eq!(serde_json::to_value(&error).unwrap()["gave_up"], "timeout");
}

/// This is how the Python package makes its first attempt.
#[test]
fn a_call_that_nobody_watches_does_not_start_on_a_text_that_may_be_slow_to_read() {
    let mut options = Options::default();
    (options.timeout, options.unwatched) = (Some(Duration::from_secs(3600)), true);
    let long = "a".repeat(2000);
    for (name, text, is_read) in [
        ("a.re", "(?:a|[b-z])*", true),
        ("a.re", r"(?si)[\s\S]", false),
        ("a.re", "(?x)( ?i:a)", false),
        ("a.re", &long, false),
        ("a.nfa", "initial: p\nfinal: p\np a p", true),
        ("a.mata", "@NFA-explicit\n%Initial p\n%Final p\np a p", true),
        ("a.mata", "@NFA-bits\n%Initial p\n%Final p\np (a0 & a1) p", false),
        ("a.dot", "digraph { start -> p; p [peripheries=2]; {p q} -> {p q} [label=a] }", false),
    ] {
        let mut inputs = vec![Input::Text(Source::new(name, text))];
        if name == "a.re" {
            inputs.push(Input::Regex(text.to_owned()));
        }
        for input in inputs {
            match Equiv::new(input.clone(), input).run(&options) {
                Ok(report) => assert!(is_read && report.answer, "{text}"),
                Err(error) => assert!(!is_read && matches!(error.failure, Failure::Stopped(_)), "{text}: {error}"),
            }
        }
    }
}

#[test]
fn an_observer_cancels() {
    struct Impatient(Mutex<usize>);
    impl Observer for Impatient {
        fn progress(&self, _: &Progress) -> ControlFlow<()> {
            *self.0.lock().unwrap() += 1;
            ControlFlow::Break(())
        }
    }
    let (observer, mut options) = (Impatient(Mutex::new(0)), Options::default());
    options.observer = &observer;
    assert!(matches!(endless().run(&options).unwrap_err().failure, Failure::Stopped(Stop::Cancelled)));
    assert_eq!(*observer.0.lock().unwrap(), 1);
}

#[test]
fn a_play_goes_through_its_dialogue() {
    struct Script(Vec<&'static str>, String);
    impl Dialogue for Script {
        fn write(&mut self, text: &str) -> Result<(), InputError> {
            self.1 += text;
            Ok(())
        }

        fn read(&mut self) -> Result<Option<String>, InputError> {
            Ok(self.0.pop().map(str::to_owned))
        }
    }
    let (program, mut script) = ("letters a b; start a |1 b; objective = b;", Script(vec!["2", "hint"], String::new()));
    Play::new(Source::new("p.u2", program)).run(&Options::default(), &mut script).unwrap();
    assert!(script.1.contains("move 2 wins: b") && script.1.ends_with("`b` is accepted: Eve wins\n"), "{}", script.1);
}
