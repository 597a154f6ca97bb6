//! The modules `automata`, `hyper` and `games`.

use std::ops::Range;

use u2::automata::{Attack, Counterexample, Format, Inclusion, Nfa, Side, Simulation, SimulationWitness, SpoilerNode};
use u2::frontend::Player;
use u2::games::{ContextBounded, Place, Pushdown, StackGame, StackStrategy, Step, StrategyNode};
use u2::hyper::{
    Call, Datum, Dialect, Meaning, Model, ModelCheck, ModelFormat, Property, Snapshot, Statement, Trace, Traces,
};
use u2::{Budget, Failure, InputError, Source, Verifier};

use super::input;

fn nfa(name: &str) -> Result<Nfa, Failure> {
    Nfa::read(&input(name), None, &Budget::default())
}

#[test]
fn inclusion() -> Result<(), Failure> {
    let (budget, verifier, late) = (Budget::default(), Verifier::new(), nfa("late.nfa")?);
    let mut built = Nfa::new();
    let chained: &mut Nfa = built.add_initial("p").add_final("t").add_silent("p", "q").add_transition("q", "a", "r");
    chained.add_transition("r", "noise", "s").add_transition("s", "b", "t");
    assert!(built.letters().any(|letter: &str| letter == "noise"));
    assert_eq!([built.hide("noise"), built.hide("absent")], [true, false]);
    let warnings: &[InputError] = built.warnings();
    assert!(warnings.is_empty());

    let question: Result<Inclusion<'_>, Failure> = Inclusion::new(&built, &late, &budget);
    assert!(verifier.decide(&question?)?.answer);
    let both: Inclusion<'_> = Inclusion::new(&built, &late, &budget)?.both_ways().shortest();
    let Counterexample { word, only_in, .. } = verifier.decide(&both)?.witness.unwrap();
    let word: Vec<String> = word;
    match only_in {
        Side::Right => assert_eq!(word, ["a", "c"]),
        Side::Left => panic!("{word:?}"),
    }

    use Format::{Aut, Ba, Mata, Timbuk};
    for (name, format) in [("nfa", Format::Nfa), ("mata", Mata), ("timbuk", Timbuk), ("ba", Ba), ("aut", Aut)] {
        assert_eq!(name.parse::<Format>()?, format);
        let mut read = Nfa::read(&input(&format!("ab.{name}")), Some(format), &budget)?;
        read.hide("tau");
        assert!(verifier.decide(&Inclusion::new(&built, &read, &budget)?)?.answer, "{name}");
    }
    Ok(())
}

#[test]
fn simulation() -> Result<(), Failure> {
    let (ab, budget) = (nfa("ab.nfa")?, Budget::default());
    let describe = |node: &SpoilerNode| {
        let (states, next): (&Option<(String, String)>, &Vec<usize>) = (&node.states, &node.next);
        assert_eq!(
            (states.is_none(), next.is_empty()),
            (node.attack == Attack::Begin("s".into()), node.attack == Attack::Stop)
        );
        match node.attack.clone() {
            Attack::Begin(state) => state,
            Attack::Step { letter, to } => letter + ">" + &to,
            Attack::Stop => String::from("stop"),
        }
    };
    for (right, expected) in [("ab.nfa", &["f=f", "m=m", "s=s"][..]), ("none.nfa", &["a>m", "b>f", "s", "stop"])] {
        let right = nfa(right)?;
        let question: Result<Simulation<'_>, Failure> = Simulation::new(&ab, &right, &budget);
        let mut found: Vec<String> = match Verifier::new().decide(&question?)?.witness.unwrap() {
            SimulationWitness::Relation(pairs) => {
                Vec::into_iter(pairs).map(|(left, right): (String, String)| left + "=" + &right).collect()
            }
            SimulationWitness::Spoiler(nodes) => Vec::as_slice(&nodes).iter().map(describe).collect(),
        };
        found.sort();
        assert_eq!(found, expected);
    }
    Ok(())
}

#[test]
fn traces_of_a_model() -> Result<(), Failure> {
    let budget = Budget::default();
    let model: Result<Model, Failure> = Model::read(&input("count.smv"), Some(ModelFormat::Smv), &budget);
    let property: Result<Property, InputError> = Property::read(&input("cosafety.hltl"), Some(Dialect::Own));
    let (model, property) = (model?, property?);
    let check: Result<ModelCheck<'_>, Failure> = ModelCheck::new(&[&model], &property, false, &budget);
    let check = check?;
    let warnings: (&[InputError], &[InputError], Vec<InputError>) =
        (model.warnings(), property.warnings(), check.warnings());
    assert!(warnings.0.is_empty() && warnings.1.is_empty() && warnings.2.is_empty());
    assert_eq!(property.dialect(), Some(Dialect::Own));

    let Traces { length, traces, calls, truncated, .. } = Verifier::new().decide(&check)?.witness.unwrap();
    assert_eq!((length, calls, truncated), (4_usize, Vec::<Call>::new(), false));
    let Trace { name, mentioned, steps, .. } = Vec::into_iter(traces).next().unwrap();
    let (name, mentioned, steps): (String, Vec<String>, Vec<Snapshot>) = (name, mentioned, steps);
    assert!(name == "A" && mentioned.contains(&"top".to_owned()));
    let summary: String = steps[3].summary();
    assert!(summary.contains("busy"));
    let (_, values): (&Option<String>, &Vec<(String, Datum)>) = (&steps[3].name, &steps[3].values);
    for name in ["top", "n", "mode"] {
        match &values.iter().find(|(known, _)| known == name).unwrap().1 {
            Datum::Bool(truth) => assert_eq!((name, *truth), ("top", true)),
            Datum::Int(number) => assert_eq!((name, *number), ("n", 3_i64)),
            Datum::Symbol(symbol) => assert_eq!((name, String::as_str(symbol)), ("mode", "busy")),
        }
    }
    let limited: ModelCheck<'_> = check.limit(1_usize);
    assert!(Verifier::new().decide(&limited)?.witness.unwrap().truncated);
    Ok(())
}

#[test]
fn call_trees() -> Result<(), Failure> {
    let budget = Budget::default();
    let model = Model::read(&input("leak.rec"), None, &budget)?;
    let property: Result<Property, InputError> = Property::read_automaton(&input("same.dfa"));
    let property = property?;
    let check = ModelCheck::new(&[&model], &property, false, &budget)?;
    let witness = Verifier::new().decide(&check)?.witness.unwrap();
    let Call { function, depth, steps, .. } = witness.calls[1].clone();
    let call: (String, usize, Range<usize>) = (function, depth, steps);
    assert_eq!(call, ("work".to_owned(), 1, 1..3));
    let statement: Option<Statement> = witness.traces[0].steps[0].statement.clone();
    let Statement { line, text, .. } = statement.unwrap();
    assert_eq!((line, text), (2_usize, "secret = *;".to_owned()));
    let shallow: ModelCheck<'_> = check.up_to_depth(0_usize);
    assert!(Verifier::new().decide(&shallow)?.answer);
    Ok(())
}

#[test]
fn meanings_formats_and_dialects() -> Result<(), Failure> {
    let budget = Budget::default();
    for (file, format, formula, finite, meaning, universal) in [
        ("leak.kripke", ModelFormat::Kripke, "forall A. G out[A]", false, Meaning::InfiniteSafety, true),
        ("leak.kripke", ModelFormat::Kripke, "exists A. F out[A]", false, Meaning::InfiniteCoSafety, false),
        ("once.explicit", ModelFormat::Explicit, "forall A. G out[A]", true, Meaning::EveryLength, true),
        ("once.explicit", ModelFormat::Explicit, "exists A. F out[A]", true, Meaning::SomeLength, false),
        ("leak.rec", ModelFormat::Program, "forall A. G out[A]", false, Meaning::EveryCallTree, true),
        ("leak.rec", ModelFormat::Program, "exists A. F out[A]", false, Meaning::SomeCallTree, false),
    ] {
        let model = Model::read(&input(file), Some(format), &budget)?;
        let property = Property::read(&Source::new("formula", formula), None)?;
        let check = ModelCheck::new(&[&model], &property, finite, &budget)?;
        assert_eq!((check.meaning(), meaning.is_universal()), (meaning, universal));
        assert_eq!(Verifier::new().decide(&check)?.answer, !universal);
    }
    for (name, dialect) in [
        ("u2", Dialect::Own),
        ("ah-a", Dialect::AutoHyperStars),
        ("ah-b", Dialect::AutoHyperBraces),
        ("ah-c", Dialect::AutoHyper2),
        ("qb-1", Dialect::HyperQb1),
        ("qb-2", Dialect::HyperQb2),
    ] {
        assert_eq!((name.parse::<Dialect>()?, dialect.to_string()), (dialect, name.to_owned()));
    }
    Ok(())
}

#[test]
fn two_stacks() -> Result<(), Failure> {
    let game: Result<StackGame, Failure> = StackGame::read_yaml(&input("stacks.yaml"), &Budget::default());
    let game = game?;
    let warnings: &[InputError] = game.warnings();
    assert_eq!((game.switches(), warnings.len()), (Some(2_usize), 0));
    assert!(!Verifier::new().decide(&ContextBounded::new(&game, 1_usize)?)?.answer);
    let question: Result<ContextBounded<'_>, InputError> = ContextBounded::new(&game, 2);
    let question = question?;

    let strategy: StackStrategy<'_> = Verifier::new().decide(&question)?.witness.unwrap();
    assert_eq!((strategy.truncated, strategy.stack_count, strategy.is_run()), (false, 2_usize, false));
    let nodes: &Vec<StrategyNode<'_>> = &strategy.nodes;
    let StrategyNode { state, owner, switches, active, ref steps, cut, .. } = nodes[0];
    assert_eq!((state, owner, switches, active, cut), ("start", Player::Adam, 0_usize, 0_usize, false));
    let steps: &Vec<Step<'_>> = steps;
    let away = &nodes[steps.iter().find(|step| step.line == Some(9)).unwrap().next];
    assert_eq!(strategy.stack(away, 1_usize).len(), 1);
    assert_eq!(strategy.stack(away, 0).collect::<Vec<&str>>(), ["x", "$"]);
    let Step { line, label, switches, next, .. } = away.steps[0];
    assert_eq!((line, label, switches, nodes[next].state), (Some(11_usize), None::<&str>, true, "back"));

    let limited: ContextBounded<'_> = question.strategy_limit(1_usize);
    assert!(Verifier::new().decide(&limited)?.witness.unwrap().truncated);
    Ok(())
}

#[test]
fn one_stack() -> Result<(), Failure> {
    let (game, ab) = (StackGame::read_yaml(&input("calls.yaml"), &Budget::default())?, nfa("ab.nfa")?);
    let question: Result<Pushdown<'_>, InputError> = Pushdown::new(&game);
    let traced: Result<Pushdown<'_>, InputError> = question?.trace(&ab);
    let traced = traced?;
    let warnings: Vec<InputError> = traced.warnings();
    let strategy: StackStrategy<'_> = Verifier::new().decide(&traced)?.witness.unwrap();
    assert!(warnings.is_empty() && strategy.is_run() && strategy.nodes[0].steps[0].label == Some("a"));
    let limited: Pushdown<'_> = traced.strategy_limit(1_usize);
    assert!(Verifier::new().decide(&limited)?.witness.unwrap().nodes[0].cut);

    // The type of a summary had no public name, but its fields could be read.
    let summaries = Verifier::new().decide(&traced.summaries())?.witness.unwrap();
    let summary = summaries.iter().find(|summary| summary.top == "frame").unwrap();
    let (from, outcomes): (&Place<'_>, &Vec<Vec<Place<'_>>>) = (&summary.from, &summary.outcomes);
    let Place { state, goal, automaton, .. } = outcomes[0][0].clone();
    assert_eq!((from.state, state, goal, automaton), ("body", "back", false, Some(vec!["f"])));
    Ok(())
}
