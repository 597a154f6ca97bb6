//! More than two stacks, and every bound at once.

use std::fmt::Write;

use fastrand::Rng;
use serde_json::json;
use u2_frontends::Question;
use u2_frontends::games::{ContextBounded, FirstThread, StackGame};

use crate::explicit::{Configuration, Game, Rule};
use crate::random::{self, Recipe};
use crate::support::{Folder, assert_balanced, emitted_winner, seeds, u2};
use crate::{cuba, decide_by, read_game};

/// Recursive threads over three shared states and two symbols, some of which run the same program.
fn random_system(rng: &mut Rng, threads: usize) -> (Game, StackGame, String) {
    let switch = |state: u8| Rule { from: state.to_string(), to: state.to_string(), switch: true, ..Rule::default() };
    let (mut rules, mut text): (Vec<Rule>, _) = ((0..3).map(switch).collect(), "3\n".to_owned());
    let rule = |rng: &mut Rng| {
        let push = (0..rng.usize(..3)).map(|_| rng.u8(..2).to_string()).collect();
        let [from, to, top] = [3, 3, 2].map(|count| rng.u8(..count).to_string());
        Rule { from, to, pop: Some(top), push, ..Rule::default() }
    };
    let programs: Vec<Vec<Rule>> = (0..rng.usize(1..=threads)).map(|_| (0..5).map(|_| rule(rng)).collect()).collect();
    for thread in 0..threads {
        text += "PDA 0 1\n";
        let mut program = programs[rng.usize(..programs.len())].clone();
        rng.shuffle(&mut program);
        for rule in program {
            let push = if rule.push.is_empty() { "-".to_owned() } else { rule.push.join(" ") };
            writeln!(text, "{} {} -> {} {push}", rule.from, rule.pop.as_ref().unwrap(), rule.to).unwrap();
            rules.push(Rule { thread: Some(thread), line: Some(text.lines().count()), ..rule });
        }
    }
    let words: Vec<&str> = (0..threads).map(|_| rng.choice(["0", "0", "0", "1", "1", "0.1", "-"]).unwrap()).collect();
    let stack = |word: &&str| word.rsplit('.').filter(|&top| top != "-").chain(["$"]).map(str::to_owned).collect();
    let stacks: Vec<Vec<String>> = words.iter().map(stack).collect();
    let first = rng.bool().then(|| rng.usize(..threads));
    let start =
        |active| Configuration { state: "0".into(), active, stacks: stacks.clone(), ..Configuration::default() };
    let starts = first.map_or(0..threads, |first| first..first + 1).map(start).collect();
    let mut game = Game { rules, starts, bound: usize::MAX, ..Game::default() };

    // The target is where a random run ends, or near there.
    let mut at = game.starts[0].clone();
    for _ in 0..40 {
        at = rng.choice(game.moves(&at)).unwrap().1;
    }
    let goal = if rng.usize(..3) == 0 { rng.u8(1..3).to_string() } else { at.state };
    let mut tops: Vec<String> = at.stacks.iter().map(|stack| stack[0].clone()).collect();
    if rng.usize(..3) == 0 {
        rng.shuffle(&mut tops);
    }
    game.tops = (rng.usize(..6) > 0).then_some(tops);
    let target =
        game.tops.as_ref().map_or_else(|| goal.clone(), |tops| format!("{goal}|{}", tops.join(",").replace('$', "-")));
    game.goal = [goal].into();
    let (initial, first) =
        (format!("0|{}", words.join(",")), first.map_or(FirstThread::Any, |first| FirstThread::Numbered(first + 1)));
    (game, cuba::read(&text, &initial, &target, first), format!("{text}{initial} to {target}, {first:?}"))
}

/// A game in YAML, in which some switches name their stack.
fn random_game(rng: &mut Rng, stacks: usize, is_solitary: bool) -> (Game, String) {
    let states = rng.usize(3..=6);
    let (mut game, _) = random::game(rng, &Recipe { states, switches: true, labels: false });
    game.adam.retain(|_| !is_solitary);
    game.starts[0].stacks = vec![vec!["$".to_owned()]; stacks];
    game.rules
        .iter_mut()
        .filter(|rule| rule.switch)
        .for_each(|rule| rule.next = rng.bool().then(|| rng.usize(..stacks)));
    let text = random::write(&mut game, &Vec::from_iter((0..states).map(|state| format!("q{state}"))));
    (game, text)
}

/// Checks the first `quick` routes, each alone, against each other and the direct search, and whole stacks where Eve wins.
/// Each of her wins is replayed. `None` if no route answers.
fn check(game: &Game, question: &ContextBounded<'_>, quick: usize, text: &str) -> Option<bool> {
    let height = 2 * game.starts[0].stacks.len() + 2;
    let (mut known, mut answered) = (game.eve_wins(height), None);
    for route in (0..quick).chain([question.routes() - 1]) {
        if route >= quick && known != Some(true) {
            break;
        }
        let Some(verdict) = decide_by(question, route) else { continue };
        let expected = *known.get_or_insert(verdict.answer);
        assert_eq!(
            [verdict.answer, verdict.witness.is_some()],
            [expected; 2],
            "route {route}, bound {}\n{text}",
            game.bound
        );
        verdict.witness.inspect(|strategy| game.replay(strategy));
        answered = known;
    }
    answered
}

#[test]
fn random_systems_of_three_to_five_threads() {
    let answer = |seed| {
        let mut rng = Rng::with_seed(seed);
        let (game, parsed, text) = random_system(&mut rng, 3 + seed as usize % 3);
        let bound = rng.usize(..=4);
        let question = ContextBounded::new(&parsed, bound).unwrap();
        assert!(decide_by(&question, 0).is_some(), "the replay is conclusive");
        check(&Game { bound, ..game }, &question, 5, &text).unwrap()
    };
    assert_balanced(&seeds(120).map(answer).collect::<Vec<_>>());
}

#[test]
fn random_systems_with_no_bound() {
    /// The routes from here on try one bound each: after two for each window.
    fn first_bound(threads: usize) -> usize {
        if threads == 2 { 20 } else { 12 }
    }
    let answer = |seed| {
        let threads = 2 + seed as usize % 3;
        let (game, parsed, text) = random_system(&mut Rng::with_seed(seed), threads);
        let question = ContextBounded::unbounded(&parsed).unwrap();
        let answer = check(&game, &question, 4, &text);
        if let Some(verdict) = decide_by(&question, first_bound(threads) + 2) {
            assert_eq!((verdict.answer, answer), (true, Some(true)), "{text}");
            Game { bound: 2, ..game }.replay(&verdict.witness.unwrap());
        }
        answer
    };
    let answers: Vec<bool> = seeds(120).filter_map(answer).collect();
    assert!(10 * answers.len() > 9 * seeds(120).count());
    assert_balanced(&answers);
}

#[test]
fn random_games_on_two_to_five_stacks() {
    for is_solitary in [true, false] {
        let answer = |seed| {
            let mut rng = Rng::with_seed(seed);
            let (game, text) = random_game(&mut rng, 2 + seed as usize % 4, is_solitary);
            let (parsed, bound) = (read_game(&text), rng.usize(..=4));
            let question = ContextBounded::new(&parsed, bound).unwrap();
            check(&Game { bound, ..game }, &question, question.routes().min(5), &text)
        };
        let answers: Vec<bool> = seeds(150).filter_map(answer).collect();
        assert!(10 * answers.len() > 9 * seeds(150).count());
        assert_balanced(&answers);
    }
}

#[test]
fn the_emitted_replay_has_the_same_winner() {
    let answer = |seed| {
        let mut rng = Rng::with_seed(seed);
        let (_, parsed, text) = random_system(&mut rng, 3);
        let question = ContextBounded::new(&parsed, rng.usize(..=1)).unwrap();
        let answer = decide_by(&question, 0).unwrap().answer;
        assert_eq!(emitted_winner(&question), answer, "{text}");
        answer
    };
    assert_balanced(&seeds(20).map(answer).collect::<Vec<_>>());
}

#[test]
fn the_windows_do_no_more_work_for_a_bound_that_adds_nothing() {
    let system = include_str!("../../models/games/wakeup.pds");
    let game = cuba::read(system, "0|0,0,0", "2|0,3,3", FirstThread::Any);
    let positions = |bound| decide_by(&ContextBounded::new(&game, bound).unwrap(), 2).unwrap().statistics.positions;
    assert_eq!(positions(20), positions(64));
}

#[test]
fn the_stolen_wakeup_takes_three_threads_and_four_switches() {
    let run = |init, flags: &[&str]| {
        let json =
            u2(&[&["mpdg", "models/games/wakeup.pds", "--target", "2", "--json", "--init", init], flags].concat())
                .json();
        ["answer", "switches", "switches_used", "least"].map(|field| json[field].clone())
    };
    assert_eq!(json!(run("0|0,0,0", &["--switches", "any", "--least"])), json!([true, null, 4, 4]));
    assert_eq!(json!(run("0|0,0,-", &["--switches", "any"])), json!([false, null, null, null]));
    assert_eq!(run("0|0,0,0", &["--switches", "4", "--start", "3"])[0], true);
    assert_eq!(run("0|0,0,0", &["--switches", "3"])[0], false);
    assert!(run("0|0,0,0", &["--switches", "ANY"])[2].as_u64() >= Some(4));
}

/// Both stacks always have the same height, so the goal is out of reach. No window can tell.
const COUNTERS: &str = "stacks: 3
eve: [a, b, c, d, e, f, g, h, i, end]
initial: a
goal: [end]
rules:
  - {from: a, push: [x], to: b}
  - {from: b, switch: 1, to: c}
  - {from: c, push: [x], to: d}
  - {from: d, switch: 0, to: a}
  - {from: a, to: e}
  - {from: e, pop: x, to: f}
  - {from: f, switch: 1, to: g}
  - {from: g, pop: x, to: h}
  - {from: h, switch: 0, to: e}
  - {from: g, pop: $, push: [$], to: end}
";

#[test]
fn a_limit_reports_the_settled_bound_and_the_reason() {
    let folder = Folder::with(&[("game.yaml", COUNTERS)]);
    let json = folder.u2(&["mpdg", "game.yaml", "--switches", "any", "--max-memory", "100M", "--json"]).json();
    assert_eq!([&json["answer"], &json["gave_up"]], [&json!(null), &json!("memory")]);
    assert!(json["progress"]["switches"].is_u64(), "{json}");
    assert!(json["warnings"][0]["notes"][0].as_str().unwrap().contains("undecidable"), "{json}");
}

#[test]
fn bad_input() {
    let cases = [
        ("stacks: 3", "stacks: 1", "--switches 1"),
        ("stacks: 3", "stacks: 1001", "--switches 1"),
        ("stacks: 3", "", "--switches 1"),
        ("switch: 1", "switch: 3", "--switches 1"),
        ("stacks: 3", "stacks: 3\nexhaust_switches: true", "--switches any"),
        ("eve: [a, b,", "adam: [b]\neve: [a,", "--switches any"),
        ("eve: [a, b,", "adam: [b]\neve: [a,", "--switches 1 --emit-ir out.u2"),
        ("", "", "--switches some"),
    ];
    let transcript = |(old, new, flags): (&str, &str, &str)| {
        let arguments: Vec<&str> = ["mpdg", "game.yaml"].into_iter().chain(flags.split(' ')).collect();
        Folder::with(&[("game.yaml", &COUNTERS.replacen(old, new, 1))]).u2(&arguments).transcript()
    };
    insta::assert_snapshot!(cases.map(transcript).join("\n\n"));
}
