//! CUBA's systems: random ones, the kinds of fault that other tools have had, and bad input.

use std::fmt::Write;

use fastrand::Rng;
use u2_frontends::games::{ContextBounded, CubaSystem, FirstThread, StackGame};
use u2_frontends::text::Source;
use u2_ir::Budget;

use crate::explicit::{Configuration, Game, Rule};
use crate::support::{Folder, assert_balanced, seeds};
use crate::{decide, decide_by};

pub fn read(system: &str, initial: &str, target: &str, first: FirstThread) -> StackGame {
    let system = CubaSystem::read(&Source::new("system.pds", system), &Budget::default()).unwrap();
    system.game(&Source::new("--init", initial), &Source::new("--target", target), first).unwrap()
}

/// The rules of two threads over three shared states and three symbols, and their text.
fn random_system(rng: &mut Rng) -> (Vec<Rule>, String) {
    let switch = |state: u8| Rule { from: state.to_string(), to: state.to_string(), switch: true, ..Rule::default() };
    let (mut rules, mut text): (Vec<Rule>, _) = ((0..3).map(switch).collect(), "3\n".to_owned());
    for thread in 0..2 {
        text += "PDA 0 2\n";
        for _ in 0..7 {
            let length = rng.usize(..3);
            let mut number = || rng.u8(..3).to_string();
            let (from, top, to, push) =
                (number(), number(), number(), (0..length).map(|_| number()).collect::<Vec<_>>());
            writeln!(text, "{from} {top} -> {to} {}", if push.is_empty() { "-".to_owned() } else { push.join(" ") })
                .unwrap();
            rules.push(Rule {
                from,
                to,
                pop: Some(top),
                push,
                thread: Some(thread),
                line: Some(text.lines().count()),
                ..Rule::default()
            });
        }
    }
    (rules, text)
}

#[test]
fn random_systems_agree_with_the_explicit_solver() {
    let answer = |seed| {
        let mut rng = Rng::with_seed(seed);
        let (rules, text) = random_system(&mut rng);
        let stacks = [(); 2]
            .map(|()| (0..[0, 1, 1, 1, 1, 2][rng.usize(..6)]).map(|_| rng.u8(..3).to_string()).collect::<Vec<_>>());
        let written = stacks.clone().map(|stack| {
            if stack.is_empty() { "-".to_owned() } else { stack.into_iter().rev().collect::<Vec<_>>().join(".") }
        });
        let stacks = stacks.map(|stack| [stack, vec!["$".to_owned()]].concat());
        let (first, actives) = rng
            .choice([(FirstThread::Numbered(1), 0..1), (FirstThread::Numbered(2), 1..2), (FirstThread::Any, 0..2)])
            .unwrap();
        let tops = (rng.usize(..4) > 0).then(|| [(); 2].map(|()| rng.choice(["0", "1", "2", "$"]).unwrap().to_owned()));
        let (goal, bound) = (rng.u8(..3).to_string(), rng.usize(..=5));
        let target =
            tops.as_ref().map_or_else(|| goal.clone(), |tops| format!("{goal}|{}", tops.join(",").replace('$', "-")));
        let initial = format!("0|{}", written.join(","));
        let start =
            |active| Configuration { state: "0".into(), active, stacks: stacks.to_vec(), ..Configuration::default() };
        let game = Game {
            rules,
            starts: actives.map(start).collect(),
            goal: [goal].into(),
            tops: tops.map(Vec::from),
            bound,
            ..Game::default()
        };
        let parsed = read(&text, &initial, &target, first);
        game.check(&ContextBounded::new(&parsed, bound).unwrap(), &format!("{text}{initial} to {target}, {first:?}"))
    };
    assert_balanced(&seeds(300).map(answer).collect::<Vec<_>>());
}

/// The least bound up to 5 within which the target is reachable, by the race and by the summaries alone.
fn least(system: &str, initial: &str, target: &str, first: FirstThread) -> Option<usize> {
    let game = read(system, initial, target, first);
    (0..=5).find(|&bound| {
        let question = ContextBounded::new(&game, bound).unwrap();
        let answer = decide(&question).answer;
        assert_eq!(decide_by(&question, 0).unwrap().answer, answer);
        answer
    })
}

#[test]
fn a_pop_does_not_empty_the_stack() {
    let system = "2\nPDA 0 2\n0 0 -> 0 1 2\n0 1 -> 1 -\nPDA 0 0\n";
    assert_eq!(["1|-,0", "1|2,0"].map(|target| least(system, "0|0,0", target, FirstThread::Any)), [None, Some(0)]);
}

#[test]
fn a_target_that_needs_two_switches_is_not_found_with_one() {
    let system = "4\nPDA 0 2\n0 0 -> 1 1\n2 1 -> 3 2\nPDA 0 1\n1 0 -> 2 1\n";
    for target in ["3", "3|2,1"] {
        let firsts = [FirstThread::Numbered(1), FirstThread::Numbered(2), FirstThread::Any];
        assert_eq!(firsts.map(|first| least(system, "0|0,0", target, first)), [Some(2), Some(3), Some(2)]);
    }
}

#[test]
fn configurations_that_differ_in_the_active_thread_stay_apart() {
    let system = "3\nPDA 0 2\n0 0 -> 0 1\n1 0 -> 1 1\n1 1 -> 2 2\nPDA 0 1\n0 0 -> 1 1\n";
    assert_eq!(
        [FirstThread::Any, FirstThread::Numbered(1)].map(|first| least(system, "0|0,0", "2|2,1", first)),
        [Some(1), Some(2)]
    );
}

#[test]
fn a_rule_applies_to_its_own_symbol_and_thread_only() {
    let system = "2\nPDA 0 1\n0 1 -> 1 1\nPDA 0 1\n";
    assert_eq!(
        ["0|0,0", "0|0,1", "0|1.0,0", "0|0.1,0"].map(|initial| least(system, initial, "1", FirstThread::Any)),
        [None, None, None, Some(0)]
    );
}

#[test]
fn both_tops_must_show_at_the_same_moment() {
    let system = "2\nPDA 0 2\n0 0 -> 0 1\n0 1 -> 1 2\nPDA 0 1\n1 0 -> 1 1\n";
    assert_eq!(["1|1,1", "1|2,1"].map(|target| least(system, "0|0,0", target, FirstThread::Any)), [None, Some(1)]);
}

#[test]
fn files_as_they_are_published() {
    let system = "# two threads\r\n2\r\n\r\npda 0 0\n0\t7 -> 2 8   # beyond both declared ranges\r\nPDA 0 0";
    let folder = Folder::with(&[
        ("system", system),
        ("a.init", "0|7,3\r\nignored"),
        ("a.spec", "2|8,3"),
        ("one.pds", "2\nPDA 0 0\n0 0 -> 1 -"),
    ]);
    assert_eq!(folder.u2(&["mpdg", "system", "--init", "a.init", "--target", "a.spec", "--switches", "0"]).status, 0);
    assert_eq!(folder.u2(&["mpdg", "one.pds", "--init", "0|0", "--target", "1|-", "--switches", "1"]).status, 0);
}

#[test]
fn bad_input() {
    let two = "2\nPDA 0 1\n0 0 -> 1 1\nPDA 0 1\n";
    let cases = [
        (two, "--init 0|0,0,0 --target 1 --switches 1"),
        (two, "--init 0|0 --target 1 --switches 1"),
        (two, "--init 0 --target 1 --switches 1"),
        (two, "--init 0|0,x --target 1 --switches 1"),
        (two, "--init 0|0,0 --target 2 --switches 1"),
        (two, "--init 0|0,0 --target 1|1,7 --switches 1"),
        (two, "--init 0|0,0 --switches 1"),
        (two, "--init 0|0,0 --target 1"),
        (two, "--init 0|0,0 --target 1 --switches 1 --format yaml"),
        ("2\nPDA 0 1\nPDA 0 1\nPDA 0 1\n", "--init 0|0,0,0 --target 1 --switches 1 --start 4"),
        ("2\nPDA 0 1\n0 0 => 1 1\n", ""),
        ("2\n0 0 -> 1 1\n", ""),
        ("PDA 0 1\n0 0 -> 1 1\n", ""),
        ("2\nPDA 0 1\n0 - -> 1 1\n", "--init 0|- --target 1 --switches 1"),
        ("2\nPDA 0 1\n0 0 -> 0 -\n0 - -> 1 1\n", "--init 0|0 --target 1 --switches 1"),
    ];
    let transcript = |(system, flags): (&str, &str)| {
        let arguments: Vec<&str> = ["mpdg", "system.pds"].into_iter().chain(flags.split_whitespace()).collect();
        format!("$ u2 {}\n{}", arguments.join(" "), Folder::with(&[("system.pds", system)]).u2(&arguments).transcript())
    };
    insta::assert_snapshot!(cases.map(transcript).join("\n\n"));
}
