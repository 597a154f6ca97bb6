//! The items at the root of the crate.

use std::num::NonZeroUsize;
use std::sync::mpsc;
use std::time::Duration;

use u2::automata::{Counterexample, Inclusion, Nfa};
use u2::{Budget, Failure, InputError, Location, Source, Statistics, Stop, Verdict, Verifier};

use super::input;

#[test]
fn a_verifier_decides_emits_and_stops() -> Result<(), Failure> {
    let budget = Budget::default();
    let (late, ab) = (Nfa::read(&input("late.nfa"), None, &budget)?, Nfa::read(&input("ab.nfa"), None, &budget)?);
    let question = Inclusion::new(&late, &ab, &budget)?;
    let (sender, heard) = mpsc::channel();
    let listener = move |answer: bool, statistics: &Statistics| sender.send((answer, statistics.eve_wins)).unwrap();
    let verifier: Verifier = Verifier::new().budget(budget.clone()).threads(NonZeroUsize::MIN).on_answer(listener);

    let Verdict { answer, witness, witness_stopped, statistics, .. } = verifier.decide(&question)?;
    let parts: (bool, Option<Counterexample>, Option<Stop>) = (answer, witness, witness_stopped);
    assert!(matches!(parts, (false, Some(_), None)));
    let Statistics { eve_wins, urgency, weak, linear, route, terms, beliefs, summaries, positions, .. } = statistics;
    let _: ([bool; 3], [usize; 6]) = ([eve_wins, weak, linear], [urgency, route, terms, beliefs, summaries, positions]);
    let _: [Duration; 3] = [statistics.lowering, statistics.solving, statistics.lifting];
    assert!(urgency > 0 && terms > 0);
    assert_eq!(heard.try_iter().collect::<Vec<_>>(), [(false, eve_wins)]);
    assert_eq!(Verifier::default().witness(false).decide(&question)?.witness, None);

    let emitted: Result<String, Failure> = verifier.emit(&question);
    super::super::inputs().pipe(&emitted?, "solve -", i32::from(!eve_wins));

    assert_eq!((budget.check(), Budget::default().explored()), (Ok::<(), Stop>(()), 0_u64));
    let () = budget.stop(Stop::Cancelled);
    match verifier.decide(&question).unwrap_err() {
        Failure::Stopped(stop) => assert_eq!(stop, Stop::Cancelled),
        Failure::Input(error) => panic!("{error}"),
    }
    Ok(())
}

#[test]
fn a_budget_keeps_its_first_reason() {
    for stop in [Stop::Timeout, Stop::Memory, Stop::Cancelled, Stop::Fault] {
        let budget = Budget::default();
        budget.stop(stop);
        budget.stop(Stop::Timeout);
        assert_eq!(budget.check(), Err(stop));
    }
}

#[test]
fn errors_point_into_sources() {
    let read: Result<Source, InputError> = Source::from_bytes("bytes", b"one\r\ntwo".to_vec());
    assert_eq!(read.unwrap().text().lines().collect::<Vec<&str>>(), ["one", "two"]);
    let missing: Result<Source, InputError> = Source::read(std::path::Path::new("no such file"));
    assert_eq!(missing.unwrap_err().file(), Some("no such file"));

    let source = Source::new(String::from("name"), "one\ntwo");
    let error: InputError = source.error(5_usize..6, "wrong").note("a note");
    let parts: (&str, &str, Option<&str>, &[String]) = (source.name(), error.message(), error.file(), error.notes());
    assert_eq!(parts, ("name", "wrong", Some("name"), &["a note".to_owned()][..]));
    assert_eq!(error.location(), Some(Location { line: 2_usize, column: 2_usize }));
    let (plain, coloured): (String, String) = (error.render(false), error.render(true));
    assert!(plain.contains("wrong") && !plain.contains('\x1b') && coloured.contains('\x1b'));

    let labelled: InputError = InputError::new(String::from("wrong")).label(&source, 0..3, "here");
    let Location { line, column } = labelled.location().unwrap();
    assert_eq!((line, column), (1, 1));
    let in_file: InputError = InputError::in_file("name", "wrong");
    assert_eq!((in_file.file(), in_file.location()), (Some("name"), None));
    assert!(Failure::Input(in_file).to_string().contains("wrong"));
}
