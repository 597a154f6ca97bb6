//! Pushdown games: winners, trace conditions, summaries, and strategies too long to list.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use fastrand::Rng;
use u2_frontends::automata::Nfa;
use u2_frontends::games::{Place, Pushdown, Summary};
use u2_frontends::text::Source;
use u2_ir::Budget;

use crate::explicit::{Automaton, Configuration, Game};
use crate::random::{self, Recipe, SYMBOLS};
use crate::support::{Folder, assert_balanced, emitted_winner, seeds};
use crate::{decide, read_game};

/// A random game, in half of the cases with a trace automaton.
fn random_game(seed: u64, most_states: usize) -> (Game, String, Option<Nfa>) {
    let mut rng = Rng::with_seed(seed);
    let recipe = Recipe { states: rng.usize(2..=most_states), switches: false, labels: rng.bool() };
    let (mut game, text) = random::game(&mut rng, &recipe);
    if !recipe.labels {
        return (game, text, None);
    }
    let edge = |letter: &str| (rng.usize(..2), letter.to_owned(), rng.usize(..2));
    let edges: Vec<_> =
        ["a", "a", "a", "b", "b", "b", "eps"][..6 + (seed % 2) as usize].iter().copied().map(edge).collect();
    let automaton = Automaton { edges, finals: [rng.usize(..2)].into() };
    let mut nfa = format!("initial: 0\nfinal: {}\n", automaton.finals.first().unwrap());
    automaton.edges.iter().for_each(|(source, letter, target)| writeln!(nfa, "{source} {letter} {target}").unwrap());
    game.starts[0].automaton = automaton.close([0].into());
    game.automaton = Some(automaton);
    (game, text, Some(Nfa::read(&Source::new("trace.nfa", nfa), None, &Budget::default()).unwrap()))
}

fn with_trace<'g>(question: Pushdown<'g>, automaton: &'g Option<Nfa>) -> Pushdown<'g> {
    automaton.as_ref().map_or(question, |automaton| question.trace(automaton).unwrap())
}

#[test]
fn random_games_agree_with_the_explicit_solver_and_the_emitted_program() {
    let answer = |seed| {
        let (game, text, automaton) = random_game(seed, 7);
        let parsed = read_game(&text);
        let question = with_trace(Pushdown::new(&parsed).unwrap(), &automaton);
        let answer = game.check(&question, &text);
        assert_eq!(emitted_winner(&question), answer, "{text}");
        answer
    };
    assert_balanced(&seeds(400).map(answer).collect::<Vec<_>>());
}

/// A state of the game with those of the automaton.
type Point = (String, BTreeSet<usize>);
type Table = BTreeMap<(Point, String), BTreeSet<BTreeSet<Point>>>;

/// Summaries by their definition: for each set of points, from where can Eve force a return or a win within it?
fn summaries_by_subsets(game: &Game, points: &[Point]) -> Table {
    let index = |at: &Configuration| points.iter().position(|point| (&point.0, &point.1) == (&at.state, &at.automaton));
    let heads: Vec<(usize, &str)> =
        (0..points.len()).flat_map(|point| [SYMBOLS[0], SYMBOLS[1], "$"].map(|top| (point, top))).collect();
    let configuration = |point: usize, top: &str| Configuration {
        state: points[point].0.clone(),
        automaton: points[point].1.clone(),
        stacks: vec![vec![top.to_owned()], Vec::new()],
        ..Configuration::default()
    };
    let mut forces = BTreeSet::<(usize, &str, u32)>::new();
    let mut grows = true;
    while std::mem::take(&mut grows) {
        for &(point, top) in &heads {
            let at = configuration(point, top);
            let (end, moves) = (game.end(&at), game.moves(&at));
            for set in 0..1_u32 << points.len() {
                let before = |set: u32, top: &String| {
                    (0..points.len()).filter(|&from| forces.contains(&(from, top, set))).map(|from| 1 << from).sum()
                };
                let succeeds = |(_, next): &&(_, Configuration)| {
                    game.end(next) != Some(false)
                        && index(next).is_some_and(|point| next.stacks[0].iter().rfold(set, before) >> point & 1 == 1)
                };
                let (good, needed) = (
                    moves.iter().filter(succeeds).count(),
                    if game.adam.contains(&at.state) { moves.len().max(1) } else { 1 },
                );
                if end.map_or(good >= needed, |won| won && set >> point & 1 == 1) {
                    grows |= forces.insert((point, top, set));
                }
            }
        }
    }
    let mut table = Table::new();
    for &(point, top, set) in forces.iter().filter(|&&(point, ..)| !game.goal.contains(&points[point].0)) {
        let members = || (0..points.len()).filter(|member| set >> member & 1 == 1);
        if members().all(|member| !forces.contains(&(point, top, set ^ 1 << member))) {
            table
                .entry((points[point].clone(), top.to_owned()))
                .or_default()
                .insert(members().map(|member| points[member].clone()).collect());
        }
    }
    table
}

#[test]
fn summaries_are_the_least_sets_that_eve_can_enforce() {
    let mut with_real_choices = 0;
    for seed in seeds(150) {
        let (game, text, automaton) = random_game(seed, if seed % 2 == 0 { 3 } else { 5 });
        let subsets: Vec<BTreeSet<usize>> =
            if automaton.is_some() { vec![[0].into(), [1].into(), [0, 1].into()] } else { vec![[].into()] };
        let states: BTreeSet<&String> = game.rules.iter().flat_map(|rule| [&rule.from, &rule.to]).collect();
        let points: Vec<Point> =
            states.into_iter().flat_map(|state| subsets.iter().map(|subset| (state.clone(), subset.clone()))).collect();
        if points.len() > 6 {
            continue;
        }
        let parsed = read_game(&text);
        let point = |place: &Place<'_>| {
            (place.state.to_owned(), place.automaton.iter().flatten().map(|name| name.parse().unwrap()).collect())
        };
        let entry = |summary: &Summary<'_>| {
            (
                (point(&summary.from), summary.top.to_owned()),
                summary.outcomes.iter().map(|set| set.iter().map(point).collect()).collect(),
            )
        };
        let found: Table = decide(&with_trace(Pushdown::new(&parsed).unwrap(), &automaton).summaries())
            .witness
            .unwrap()
            .iter()
            .map(entry)
            .collect();

        // Only the automaton's reachable subsets and the symbols that occur are listed.
        let mut expected = summaries_by_subsets(&game, &points);
        let is_listed = |subset: &BTreeSet<usize>| {
            *subset == game.starts[0].automaton || found.keys().any(|((_, other), _)| other == subset)
        };
        expected.retain(|((_, subset), top), _| {
            is_listed(subset) && text.contains(&format!("{top},")) | text.contains(&format!("{top}]")) | (top == "$")
        });
        assert_eq!(found, expected, "{text}");
        with_real_choices +=
            usize::from(found.values().any(|sets| sets.len() > 1 || sets.iter().any(|set| set.len() > 1)));
    }
    assert!(with_real_choices >= 15, "{with_real_choices}");
}

/// Eve's only play pops 2^`bits` symbols.
fn counter(bits: usize) -> String {
    let mut text = format!(
        "eve: [start, run, end]\ninitial: start\ngoal: [end]\nrules:\n- {{from: start, push: [b{bits}], to: run}}\n"
    );
    (0..bits)
        .for_each(|bit| writeln!(text, "- {{from: run, pop: b{}, push: [b{bit}, b{bit}], to: run}}", bit + 1).unwrap());
    text + "- {from: run, pop: b0, to: run}\n- {from: run, pop: $, push: [$], to: end}\n"
}

#[test]
fn a_long_strategy_is_cut_and_the_verdict_stays() {
    let folder = Folder::with(&[("long.yaml", &counter(40)), ("short.yaml", &counter(4))]);
    for command in [&["pdg"][..], &["mpdg", "--switches", "3"]] {
        let json = folder.u2(&[command, &["long.yaml", "--json", "--strategy-limit", "500"]].concat()).json();
        assert_eq!((&json["answer"], &json["witness"]["truncated"]), (&true.into(), &true.into()));
        assert_eq!(json["witness"]["strategy"].as_array().unwrap().len(), 500);
    }
    // The start, 31 rewritings, the empty stack and the goal.
    let truncated = |limit| {
        folder.u2(&["pdg", "short.yaml", "--json", "--strategy-limit", limit]).json()["witness"]["truncated"].clone()
    };
    assert!(truncated("33") == true && truncated("34").is_null());
    insta::assert_snapshot!(folder.u2(&["pdg", "long.yaml", "--strategy-limit", "16"]).transcript());
}

#[test]
fn a_deep_stack_takes_no_native_stack() {
    let depth = 30_000;
    let mut text =
        "eve: [p, end]\ninitial: p\ngoal: [end]\nrules:\n- {from: p, pop: $, push: [s0, $], to: p}\n".to_owned();
    (0..depth).for_each(|level| {
        writeln!(text, "- {{from: p, pop: s{level}, push: [s{}, below], to: p}}", level + 1).unwrap()
    });
    writeln!(text, "- {{from: p, pop: s{depth}, to: end}}").unwrap();
    let game = read_game(&text);
    let strategy = decide(&Pushdown::new(&game).unwrap().strategy_limit(usize::MAX)).witness.unwrap();
    assert_eq!((strategy.nodes.len(), strategy.truncated), (depth + 3, false));
    assert_eq!(strategy.stack(&strategy.nodes[depth + 1], 0).len(), depth + 2);
}

#[test]
fn the_play_ends_at_the_first_goal_even_if_the_trace_is_not_accepted_there() {
    let game = "{eve: [p, g], initial: p, goal: [g], rules: [{from: p, label: a, to: g}, {from: g, label: a, to: g}]}";
    let folder = Folder::with(&[
        ("game.yaml", game),
        ("one.nfa", "initial: 0\nfinal: 1\n0 a 1\n1 a 2"),
        ("two.nfa", "initial: 0\nfinal: 2\n0 a 1\n1 a 2"),
    ]);
    assert_eq!(["one.nfa", "two.nfa"].map(|trace| folder.u2(&["pdg", "game.yaml", "--trace", trace]).status), [0, 1]);
}

#[test]
fn a_label_that_the_automaton_lacks_is_pointed_out() {
    let game = "eve: [p, g]\ninitial: p\ngoal: [g]\nrules:\n  - {from: p, label: opne, to: g}\n";
    let folder = Folder::with(&[("game.yaml", game), ("trace.nfa", "initial: 0\nfinal: 0\n0 open 0")]);
    insta::assert_snapshot!(folder.u2(&["pdg", "game.yaml", "--trace", "trace.nfa"]).transcript());
}

/// With this many states to return in, the solver shares its passes over them.
#[test]
fn wide_summaries_of_one_player_are_the_reachable_returns() {
    const STATES: usize = 40;
    const TOPS: usize = 4;
    for seed in seeds(6) {
        let mut rng = Rng::with_seed(seed);
        let rule = |number: usize| {
            let push: Vec<usize> = (0..rng.usize(..3)).map(|_| rng.usize(..TOPS)).collect();
            (number % STATES, number / STATES % TOPS, push, rng.usize(..STATES))
        };
        let rules: Vec<_> = (0..STATES * TOPS * 3 / 2).map(rule).collect();
        let mut text = format!("eve: {:?}\ninitial: 0\ngoal: []\nrules:\n", Vec::from_iter(0..STATES));
        for (from, pop, push, to) in &rules {
            writeln!(text, "- {{from: {from}, pop: {pop}, push: {push:?}, to: {to}}}").unwrap();
        }

        let mut returns = vec![vec![BTreeSet::<usize>::new(); TOPS]; STATES];
        let mut before = Vec::new();
        while std::mem::replace(&mut before, returns.clone()) != returns {
            for (from, pop, push, to) in &rules {
                let pass = |states: BTreeSet<usize>, &top: &usize| {
                    states.iter().flat_map(|&state| returns[state][top].clone()).collect()
                };
                let ends = push.iter().fold([*to].into(), pass);
                returns[*from][*pop].extend(ends);
            }
        }
        assert!(returns.iter().flatten().any(|states| states.len() >= 20));

        let game = read_game(&text);
        let mut found = vec![vec![BTreeSet::new(); TOPS]; STATES];
        for summary in decide(&Pushdown::new(&game).unwrap().summaries()).witness.unwrap() {
            let number = |name: &str| name.parse::<usize>().unwrap();
            found[number(summary.from.state)][number(summary.top)] =
                summary.outcomes.iter().map(|set| number(set[0].state)).collect();
        }
        assert_eq!(found, returns);
    }
}
