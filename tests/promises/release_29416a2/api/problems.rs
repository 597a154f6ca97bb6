//! What is new in the modules `automata` and `hyper`, and in a verdict.

use u2::automata::{Format, Inclusion, Nfa};
use u2::games::{ContextBounded, StackGame};
use u2::hyper::{Dialect, Meaning, Model, ModelCheck, ModelFormat, Property};
use u2::{Budget, Failure, InputError, Source, Verifier};

use super::sample;

#[test]
fn expressions_and_drawn_automata() -> Result<(), Failure> {
    let budget = Budget::default();
    let wider: Result<Nfa, Failure> = Nfa::from_regex("ab[0-9]*", &budget);
    let wider = wider?;
    for (file, name, format) in
        [("ab.re", "re", Format::Regex), ("ab.dot", "dot", Format::Dot), ("digits.jff", "jff", Format::Jflap)]
    {
        assert_eq!(name.parse::<Format>()?, format);
        let read = Nfa::read(&Source::read(sample(file))?, Some(format), &budget)?;
        assert!(Verifier::new().decide(&Inclusion::new(&read, &wider, &budget)?)?.answer, "{file}");
    }
    assert_eq!("hoa".parse::<Format>()?, Format::Hoa);
    Ok(())
}

#[test]
fn new_models_and_dialects() -> Result<(), Failure> {
    let budget = Budget::default();
    for (file, format, formula, dialect, is_lasso) in [
        ("leak.aag", ModelFormat::Aiger, "Forall (F (G (AP \"done\" 0)))", Dialect::McHyper, true),
        ("leak.bp", ModelFormat::BooleanProgram, "Forall A . G (F o_0[A])", Dialect::HyperLasso, true),
        ("resumes.rec", ModelFormat::Program, "Forall A . G !out[A]", Dialect::HyperLasso, false),
    ] {
        let model = Model::read(&Source::read(sample(file))?, Some(format), &budget)?;
        let property = Property::read(&Source::new("formula", formula), Some(dialect))?;
        let check = ModelCheck::new(&[&model], &property, false, &budget)?;
        assert_eq!(check.meaning() == Meaning::Infinite, is_lasso, "{file}");

        let verdict = Verifier::new().decide(&check)?;
        let _: (Vec<InputError>, Option<usize>) = (verdict.warnings, verdict.statistics.nodes);
        let method: Option<&'static str> = verdict.statistics.method;
        assert!(!verdict.answer && method.is_some(), "{file}");
        let traces = verdict.witness.unwrap();
        let (loop_start, resumes): (Option<usize>, bool) =
            (traces.loop_start, traces.calls.iter().any(|call| call.resumes));
        assert_eq!((loop_start.is_some(), resumes), (is_lasso, !is_lasso), "{file}");
    }
    Ok(())
}

#[test]
fn three_stacks() -> Result<(), Failure> {
    let game = StackGame::read_yaml(&Source::read(sample("three.yaml"))?, &Budget::default())?;
    for (switches, answer) in [(2, false), (3, true)] {
        assert_eq!(Verifier::new().decide(&ContextBounded::new(&game, switches)?)?.answer, answer);
    }
    Ok(())
}
