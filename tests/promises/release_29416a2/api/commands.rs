//! Each command as a call, with its fields, its facts and its witness.

use std::num::NonZeroUsize;
use std::sync::Arc;

use u2::automata::{Answer, Format, Side, SimulationWitness};
use u2::commands::{
    Automata, Dialogue, Draw, Equiv, GameFormat, Hyper, Iig, Incl, Leq, Mpdg, Norm, ObjectiveChoice, Pdg, Play,
    ProgramFile, Sim, Solve,
};
use u2::frontend::Player;
use u2::hyper::{Dialect, ModelFormat};
use u2::report::{
    Configuration, Configurations, Context, Controller, ControllerState, Document, End, Facts, Lasso, PictureFormat,
    Position, RuleStep, Specification, Summary, SummaryState, Witness, Word,
};
use u2::{Error, Input, InputError, Options, Source};

use super::sample;

/// The part of a value that the pattern names.
macro_rules! part {
    ($value:expr, $pattern:pat => $part:expr) => {
        match $value {
            $pattern => $part,
            other => panic!("{other:?}"),
        }
    };
}

fn strings<const N: usize>(texts: [&str; N]) -> Vec<String> {
    texts.map(String::from).into()
}

#[test]
fn finite_words() -> Result<(), Error> {
    let options = Options::default();
    let mut incl = Incl::new(sample("syntax.cfg"), sample("ab.nfa"));
    (incl.grammar, incl.shortest) = (true, true);
    let report = incl.run(&options)?;
    assert!(matches!(report.facts, Facts::Automata { meaning: "finite", .. }));
    assert!(matches!(report.witness, Some(Witness::Word(word)) if word.letters.is_empty()));

    let mut equiv = Equiv::new(sample("ab.nfa"), sample("late.nfa"));
    equiv.shortest = true;
    let Word { letters, only_in, truncated, .. } =
        part!(equiv.run(&options)?.witness, Some(Witness::Word(word)) => word);
    assert_eq!((letters, only_in, truncated), (strings(["a", "c"]), Some(Side::Right), false));
    (equiv.automata.hide, equiv.automata.formats) = (strings(["b,c"]), [Some(Format::Nfa), None]);
    assert!(equiv.run(&options)?.answer);

    let mut sim = Sim::new(sample("late.nfa"), sample("early.nfa"));
    assert_eq!(std::mem::replace(&mut sim.limit, 1_usize), Sim::LIMIT);
    assert!(matches!(sim.run(&options)?.witness, Some(Witness::Simulation(SimulationWitness::Spoiler(_)))));
    let Automata { inputs, .. } = &mut sim.automata;
    <[Input; 2]>::as_mut_slice(inputs).reverse();
    assert!(sim.run(&options)?.answer);
    Ok(())
}

#[test]
fn infinite_words() -> Result<(), Error> {
    let mut incl = Incl::new(sample("abb.ba"), sample("ab-again.ba"));
    incl.automata.infinite = true;
    let report = incl.run(&Options::default())?;
    assert!(matches!(report.facts, Facts::Automata { meaning: "infinite", .. }));
    let Lasso { prefix, cycle, only_in, .. } = part!(report.witness, Some(Witness::Lasso(lasso)) => lasso);
    assert_eq!((prefix, cycle, only_in), (strings(["a"]), strings(["b"]), None::<Side>));

    let mut sim = Sim::new(sample("abb.ba"), sample("abb.ba"));
    sim.automata.infinite = true;
    let answers: Vec<Answer> = part!(sim.run(&Options::default())?.witness, Some(Witness::Answers(all)) => all);
    let Answer { states, letter, to, answer, .. } =
        answers.into_iter().find(|answer| answer.letter == Some(String::from("a"))).unwrap();
    assert_eq!((states, letter.is_some()), (Some((String::from("s"), String::from("s"))), true));
    assert_eq!(vec![to, answer], strings(["f", "f"]));
    Ok(())
}

#[test]
fn hyperproperties() -> Result<(), Error> {
    let options = Options::default();
    let mut hyper = Hyper::new([sample("leak.kripke")]);
    assert_eq!(std::mem::replace(&mut hyper.limit, NonZeroUsize::MAX), Hyper::LIMIT);
    (hyper.property, hyper.automaton) = (Some(Input::File(sample("same.dfa"))), true);
    hyper.model_format = Some(ModelFormat::Kripke);
    let report = hyper.run(&options)?;
    assert!(matches!(report.facts, Facts::Hyper { meaning: "finite", dialect: None, .. }));
    assert!(matches!(report.witness, Some(Witness::Traces(found)) if found.traces.len() == 2));

    let mut hyper = Hyper::new(Vec::<Input>::new());
    Vec::push(&mut hyper.models, Input::File(sample("blink.smv")));
    (hyper.formula, hyper.dialect) = (Some(String::from("Forall A . X on[A]")), Some(Dialect::HyperLasso));
    let report = hyper.run(&options)?;
    let facts = part!(report.facts, Facts::Hyper { meaning, dialect, .. } => (meaning, dialect));
    assert_eq!((report.answer, facts), (true, ("infinite", Some(String::from("lasso")))));
    hyper.finite = true;
    assert!(!hyper.run(&options)?.answer);

    let mut hyper = Hyper::new([sample("blink.smv")]);
    hyper.specs = true;
    let (specs, unchecked): (Vec<Specification>, Vec<Specification>) = part!(hyper.run(&options)?.facts, Facts::Specs { meaning: "infinite", specs, unchecked, .. } => (specs, unchecked));
    let Specification { line, kind, answer, witness, instance, text, .. } = specs[1].clone();
    assert_eq!((line, kind, answer, vec![instance, text]), (5_usize, "INVARSPEC", Some(false), strings(["", "!on"])));
    assert!(matches!(witness, Some(Witness::Traces(_))) && unchecked[0].answer.is_none());
    Ok(())
}

#[test]
fn several_stacks() -> Result<(), Error> {
    let options = Options::default();
    let mut mpdg = Mpdg::new("no such file");
    assert_eq!(std::mem::replace(&mut mpdg.limit, NonZeroUsize::new(50).unwrap()), Mpdg::LIMIT);
    (mpdg.game, mpdg.format) = (Input::File(sample("three.pds")), Some(GameFormat::Cuba));
    (mpdg.init, mpdg.target) = (Some(String::from("0|0,0,0")), Some(String::from("3")));
    (mpdg.switches, mpdg.start) = (Some(5_usize), Some(2_usize));
    assert!(matches!(mpdg.run(&options)?.facts, Facts::Bound { switches: 5_usize, .. }));
    mpdg.least = true;
    assert!(matches!(mpdg.run(&options)?.facts, Facts::LeastBound { switches: 3_usize, least: Some(3_usize), .. }));
    (mpdg.switches, mpdg.any_switches, mpdg.start) = (None, true, None);
    let bounds: [Option<usize>; 3] = part!(mpdg.run(&options)?.facts, Facts::AnyBound { switches, switches_used, least, .. } => [switches, switches_used, least]);
    assert_eq!(bounds, [None, Some(2), Some(2)]);
    Ok(())
}

#[test]
fn one_stack() -> Result<(), Error> {
    let mut pdg = Pdg::new("no such file");
    assert_eq!(std::mem::replace(&mut pdg.limit, NonZeroUsize::new(50).unwrap()), Pdg::LIMIT);
    (pdg.game, pdg.trace) = (Input::File(sample("calls.yaml")), Some(Input::File(sample("ab.nfa"))));
    pdg.summaries = true;
    let report = pdg.run(&Options::default())?;

    let Configurations { nodes, truncated, .. } = part!(report.witness, Some(Witness::Configurations(all)) => all);
    let Configuration { state, owner, switches, active, stacks, steps, cut, .. } = Vec::as_slice(&nodes)[0].clone();
    assert_eq!((state, stacks), (Arc::<str>::from("main"), vec![vec![Arc::<str>::from("$")]]));
    assert_eq!((owner, switches, active, cut, truncated), (Player::Eve, 0_usize, 0_usize, false, false));
    let RuleStep { line, label, switches, next, .. } = Vec::as_slice(&steps)[0].clone();
    assert_eq!((line, label, switches), (Some(6_usize), Some(Arc::<str>::from("a")), false));
    assert_eq!(&*nodes[next].state, "body");

    let summaries: Vec<Summary> = part!(report.facts, Facts::Summaries { summaries, .. } => summaries);
    let Summary { from, top, outcomes, .. } = summaries.into_iter().find(|one| one.from.state == "body").unwrap();
    let outcomes: Vec<Vec<SummaryState>> = outcomes;
    let SummaryState { state, automaton, goal, .. } = outcomes[0][0].clone();
    assert_eq!((vec![top, state], goal), (strings(["frame", "back"]), false));
    assert_eq!([from.automaton, automaton], [Some(strings(["m"])), Some(strings(["f"]))]);
    Ok(())
}

#[test]
fn imperfect_information() -> Result<(), Error> {
    let mut iig = Iig::new(sample("target.gii"));
    assert_eq!(std::mem::replace(&mut iig.limit, NonZeroUsize::new(50).unwrap()), Iig::LIMIT);
    iig.format = Some(GameFormat::Alpaga);
    let Controller { states, truncated, .. } =
        part!(iig.run(&Options::default())?.witness, Some(Witness::Controller(controller)) => controller);
    let ControllerState { action, knowledge, next, in_target, .. } = Vec::as_slice(&states)[0].clone();
    assert_eq!((action, knowledge), (String::from("a"), strings(["s"])));
    assert_eq!(next, vec![(String::from("t"), Some(1_usize))]);
    assert_eq!([truncated, in_target, states[1].in_target], [false, false, true]);

    (iig.game, iig.format) = (Input::File(sample("priorities.yaml")), Some(GameFormat::Yaml));
    assert!(iig.run(&Options::default())?.answer);
    iig.safety = true;
    assert!(!iig.run(&Options::default())?.answer);
    Ok(())
}

#[test]
fn solve_and_its_objectives() -> Result<(), Error> {
    let mut solve = Solve::new(sample("choices.u2"));
    assert_eq!(std::mem::replace(&mut solve.limit, NonZeroUsize::new(50).unwrap()), Solve::LIMIT);
    (solve.name, solve.strategy) = (Some(String::from("Incl")), true);
    let positions = part!(solve.run(&Options::default())?.witness, Some(Witness::Positions(all)) => all);
    assert!(!positions.is_truncated() && positions.iter().len() > 4);
    let Position { term, leading, player, moves, next, end, .. } = positions.iter().next().unwrap();
    let _: (Option<&'static str>, Vec<&str>, Vec<usize>) = (player, moves, next);
    assert_eq!((term, leading, end), (String::from("Incl"), Some("Incl"), None));
    let ends: Vec<End<'_>> = positions.iter().filter_map(|position| position.end).collect();
    let word: Option<&[String]> = ends[0].word;
    assert_eq!((ends.len(), word.map(<[String]>::len), ends[0].accepted), (2, Some(2), false));

    assert_eq!(solve.program.objective, ObjectiveChoice::Declared);
    for (text, objective, answer) in [
        ("terminate", ObjectiveChoice::Terminate, true),
        ("reach=al", ObjectiveChoice::Reach(String::from("al")), false),
        ("regex=_ c", ObjectiveChoice::Regex(String::from("_ c")), true),
    ] {
        assert_eq!(text.parse::<ObjectiveChoice>()?, objective);
        solve.program.objective = objective;
        assert_eq!(solve.run(&Options::default())?.answer, answer, "{text}");
    }
    Ok(())
}

#[test]
fn the_preorder_and_normal_forms() -> Result<(), Error> {
    let options = Options::default();
    let mut leq = Leq::new(sample("choices.u2"), "Early", String::from("Late"));
    assert_eq!(vec![leq.lower.clone(), leq.higher.clone()], strings(["Early", "Late"]));
    assert!(leq.run(&options)?.answer);
    leq.equiv = true;
    let report = leq.run(&options)?;
    assert!(matches!(report.facts, Facts::Preorder { right_separating: false, .. }));
    let Context { left, right, reversed, .. } = part!(report.witness, Some(Witness::Context(context)) => context);
    assert!(reversed && !String::is_empty(&left) && !String::is_empty(&right));

    let mut norm = Norm::new("no such file");
    let ProgramFile { input, .. } = leq.program;
    (norm.program.input, norm.name) = (input, Some(String::from("Incl")));
    let Document { text, warnings, .. } = norm.run(&options)?;
    let _: (&String, Vec<InputError>) = (&text, warnings);
    let report = Solve::new(Source::new("normal.u2", text)).run(&options)?;
    assert_eq!((report.answer, report.facts), (false, Facts::None));
    Ok(())
}

#[test]
fn draw() -> Result<(), Error> {
    let mut draw = Draw::new(sample("ab.nfa"), PictureFormat::Svg);
    assert!(draw.run(&Options::default())?.text.contains("<svg"));
    assert_eq!(std::mem::replace(&mut draw.depth, 0_usize), Draw::DEPTH);
    (draw.input, draw.format) = (Input::File(sample("choices.u2")), PictureFormat::Dot);
    (draw.name, draw.objective) = (Some(String::from("Incl")), Some(ObjectiveChoice::Terminate));
    let document: Document = draw.run(&Options::default())?;
    assert!(document.text.contains("Incl") && !document.text.contains("->"));
    Ok(())
}

#[test]
fn play() -> Result<(), Error> {
    struct Script(Option<String>, String);
    impl Dialogue for Script {
        fn write(&mut self, text: &str) -> Result<(), InputError> {
            self.1 += text;
            Ok(())
        }

        fn read(&mut self) -> Result<Option<String>, InputError> {
            Ok(self.0.take())
        }
    }
    let mut play = Play::new(sample("choices.u2"));
    assert_eq!((play.side, play.colour, &play.program.objective), (Player::Eve, false, &ObjectiveChoice::Declared));
    (play.name, play.side) = (Some(String::from("Sim")), Player::Adam);
    let mut script = Script(Some(String::from("2")), String::new());
    let _: Vec<InputError> = play.run(&Options::default(), &mut script)?;
    assert!(script.1.contains("ar . b"), "{}", script.1);
    Ok(())
}
