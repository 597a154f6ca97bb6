//! Random questions, decided through the backend and directly, with every witness replayed.

use fastrand::Rng;
use u2::Verifier;
use u2_frontends::Question;
use u2_frontends::automata::{
    Attack, Cfg, GrammarInclusion, Inclusion, Nfa, Side, Simulation, SimulationWitness, SpoilerNode,
};
use u2_frontends::text::Source;
use u2_ir::Budget;

use crate::direct::{self, Automaton, Grammar, LETTERS, Relation, States};
use crate::support::{Only, assert_balanced, emitted_winner, seeds};

pub fn nfa(text: &str) -> Nfa {
    Nfa::read(&Source::new("case", text), None, &Budget::default()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub fn random_pair(seed: u64, silent: bool) -> (Automaton, Automaton) {
    let rng = &mut Rng::with_seed(seed);
    (Automaton::random(rng, 6, 1.0, silent), Automaton::random(rng, 7, 2.2, silent))
}

pub fn letters(word: &[String]) -> Vec<usize> {
    word.iter().map(|name| LETTERS.iter().position(|letter| letter == name).expect("a known letter")).collect()
}

fn state(name: &str) -> usize {
    name[1..].parse().expect("a known state")
}

#[test]
fn every_route_of_inclusion_agrees_with_the_subset_construction() {
    let (mut answers, mut inconclusive) = (Vec::new(), 0);
    for seed in seeds(700) {
        let (left, right) = random_pair(seed, true);
        let expected = direct::shortest_difference(&left, &right);
        let (a, b) = (nfa(&left.text()), nfa(&right.text()));
        for shortest in [false, true] {
            let question = Inclusion::new(&a, &b, &Budget::default()).unwrap();
            let question = if shortest { question.shortest() } else { question };
            for route in 0..question.routes() {
                let Ok(verdict) = Verifier::new().decide(&Only(&question, route)) else {
                    assert_ne!(route, 0);
                    inconclusive += 1;
                    continue;
                };
                assert_eq!(verdict.answer, expected.is_none(), "seed {seed}, route {route}");
                assert_eq!(verdict.witness.is_some(), expected.is_some());
                if let Some(word) = verdict.witness.map(|found| letters(&found.word)) {
                    assert!(left.accepts(&word) && !right.accepts(&word), "seed {seed}, route {route}");
                    assert!(!shortest || Some(word.len()) == expected, "seed {seed}, route {route}");
                }
            }
            assert_eq!(Verifier::new().witness(false).decide(&question).unwrap().answer, expected.is_none());
        }
        answers.push(expected.is_none());
    }
    assert_balanced(&answers);
    assert!(inconclusive > 0, "simulation cannot refute inclusion");
}

#[test]
fn equivalence_is_inclusion_both_ways() {
    let mut answers = Vec::new();
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let left = Automaton::random(rng, 7, 1.5, true);
        let mut right = left.clone();
        right.transitions.truncate(left.transitions.len().saturating_sub(rng.usize(..3)));
        right.transitions.extend(
            (0..rng.usize(..3)).map(|_| (rng.usize(..left.states), Some(rng.usize(..3)), rng.usize(..left.states))),
        );
        let expected =
            direct::shortest_difference(&left, &right).or(direct::shortest_difference(&right, &left)).is_none();
        let (a, b) = (nfa(&left.text()), nfa(&right.text()));
        let verdict = Verifier::new().decide(&Inclusion::new(&a, &b, &Budget::default()).unwrap().both_ways()).unwrap();
        assert_eq!((verdict.answer, verdict.witness.is_none()), (expected, expected), "seed {seed}");
        if let Some(found) = verdict.witness {
            let word = letters(&found.word);
            assert_eq!(
                (left.accepts(&word), right.accepts(&word)),
                (found.only_in == Side::Left, found.only_in == Side::Right)
            );
        }
        answers.push(expected);
    }
    assert_balanced(&answers);
}

/// `depth` bounds the plays, so a cycle fails. If `is_pruned`, an answer may be missing that another reaches silently.
fn spoils(
    left: &Automaton,
    right: &Automaton,
    nodes: &[SpoilerNode],
    node: usize,
    depth: usize,
    is_pruned: bool,
) -> bool {
    let SpoilerNode { states, attack, next, .. } = &nodes[node];
    let here = states.as_ref().map(|(p, q)| (States::from([state(p)]), States::from([state(q)])));
    let (target, options, answers) = match (attack, here) {
        (Attack::Stop, Some((p, q))) => return left.ends(&p) && !right.ends(&q),
        (Attack::Begin(target), None) => (state(target), left.initial.clone(), right.initial.clone()),
        (Attack::Step { letter, to }, Some((p, q))) => {
            let letter = letters(std::slice::from_ref(letter))[0];
            (state(to), left.step(&p, letter), right.step(&q, letter))
        }
        _ => return false,
    };
    let reached: Relation =
        next.iter().filter_map(|&next| nodes[next].states.as_ref()).map(|(p, q)| (state(p), state(q))).collect();
    depth > 0
        && options.contains(&target)
        && reached.iter().all(|(p, q)| *p == target && answers.contains(q))
        && (is_pruned || reached.len() == answers.len())
        && answers.is_subset(&right.closure(&reached.iter().map(|&(_, q)| q).collect()))
        && next.iter().all(|&next| spoils(left, right, nodes, next, depth - 1, is_pruned))
}

#[test]
fn simulation_agrees_with_the_greatest_fixed_point() {
    let mut answers = Vec::new();
    for seed in seeds(1200) {
        let (rng, keeps_silent_steps) = (&mut Rng::with_seed(seed), seed % 12 < 2);
        let (left, right) =
            if seed % 12 == 0 { (mostly_silent(rng, 0.5), mostly_silent(rng, 1.1)) } else { random_pair(seed, true) };
        let extra = if keeps_silent_steps { ballast() } else { String::new() };
        let (a, b) = (nfa(&left.text()), nfa(&(right.text() + &extra)));
        let verdict = Verifier::new().decide(&Simulation::new(&a, &b, &Budget::default()).unwrap()).unwrap();
        assert_eq!(verdict.answer, direct::simulates(&left, &right), "seed {seed}");
        match verdict.witness.unwrap() {
            SimulationWitness::Relation(pairs) => {
                let relation: Relation = pairs.iter().map(|(p, q)| (state(p), state(q))).collect();
                assert!(verdict.answer && direct::covers(&relation, &left.initial, &right.initial), "seed {seed}");
                assert!(relation.iter().all(|&pair| direct::is_matched(&left, &right, &relation, pair)), "seed {seed}");
            }
            SimulationWitness::Spoiler(nodes) => {
                assert!(
                    !verdict.answer
                        && nodes[0].states.is_none()
                        && spoils(&left, &right, &nodes, 0, nodes.len(), keeps_silent_steps),
                    "seed {seed}"
                );
            }
        }
        answers.push(verdict.answer);
    }
    assert_balanced(&answers);
}

#[test]
fn grammar_inclusion_agrees_with_the_product_construction() {
    let mut answers = Vec::new();
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let (grammar, automaton) = (Grammar::random(rng), Automaton::random(rng, 3, 1.8, true));
        let expected = grammar.shortest_rejected(&automaton);
        let budget = Budget::default();
        let (cfg, right) =
            (Cfg::read(&Source::new("case.cfg", grammar.text()), &budget).unwrap(), nfa(&automaton.text()));
        let question = || GrammarInclusion::new(&cfg, &right).unwrap();
        let verdict = Verifier::new().decide(&question()).unwrap();
        assert_eq!(
            (verdict.answer, verdict.witness.is_none()),
            (expected.is_none(), expected.is_none()),
            "seed {seed}"
        );
        if let Some(word) = verdict.witness.map(|found| letters(&found.word)) {
            assert!(grammar.derives(&word) && !automaton.accepts(&word), "seed {seed}");
        }
        let bound = rng.usize(..4);
        let bounded = Verifier::new().decide(&question().up_to(bound)).unwrap();
        assert_eq!(bounded.answer, expected.is_none_or(|length| length > bound), "seed {seed}");
        assert_eq!(emitted_winner(&question()), !verdict.answer, "seed {seed}");
        answers.push(verdict.answer);
    }
    assert_balanced(&answers);
}

#[test]
fn emitted_programs_have_the_same_winner() {
    for seed in seeds(200) {
        let (left, right) = random_pair(seed, true);
        let (a, b, budget) = (nfa(&left.text()), nfa(&right.text()), Budget::default());
        assert_eq!(
            emitted_winner(&Inclusion::new(&a, &b, &budget).unwrap()),
            direct::shortest_difference(&left, &right).is_some(),
            "seed {seed}"
        );
        assert_eq!(
            emitted_winner(&Simulation::new(&a, &b, &budget).unwrap()),
            !direct::simulates(&left, &right),
            "seed {seed}"
        );
    }
}

/// Sizes at which the closure of the silent steps would not fit, and the solver's lists get an index.
#[test]
fn long_chains_have_their_one_shortest_counterexample() {
    const LENGTH: usize = 3000;
    let chain = |steps: &dyn Fn(usize, usize) -> String| (0..LENGTH).map(|at| steps(at, at + 1)).collect::<String>();
    let finals: String = (0..=LENGTH).map(|state| format!(" q{state}")).collect();
    let counter = chain(&|at, next| format!("q{at} a q{next}\nq{at} b q{at}\nq{at} b q{}\n", at / 2));
    let counter = nfa(&format!("initial: q0\nfinal:{finals}\n{counter}q{LENGTH} b q{LENGTH}"));
    let silent = chain(&|at, next| format!("q{at} eps q{next}\nq{at} b q{at}\n"));
    let silent = nfa(&format!("initial: q0\nfinal: q{LENGTH}\n{silent}"));
    let many_a = nfa("initial: p\nfinal: p\np a p");

    let budget = Budget::default();
    let word = |left, right| {
        let question = Inclusion::new(left, right, &budget).unwrap();
        Verifier::new().decide(&Only(&question, 0)).unwrap().witness.map(|found| found.word)
    };
    assert_eq!(word(&many_a, &counter), Some(vec!["a".to_owned(); LENGTH + 1]));
    assert_eq!(word(&many_a, &silent), Some(vec!["a".to_owned()]));
    assert_eq!(word(&silent, &many_a), Some(vec!["b".to_owned()]));
    assert_eq!(word(&silent, &counter), None);
    let question = Inclusion::new(&silent, &silent, &budget).unwrap();
    assert!(Verifier::new().decide(&Only(&question, 3)).is_err(), "simulation declines so large a closure");
    assert!(Verifier::new().decide(&question).unwrap().answer);
}

/// Mostly silent steps, so that they form cycles, diamonds and long paths.
fn mostly_silent(rng: &mut Rng, density: f64) -> Automaton {
    let mut automaton = Automaton::random(rng, 9, density, true);
    let count = automaton.states;
    automaton.transitions.extend((0..rng.usize(..=count)).map(|_| (rng.usize(..count), None, rng.usize(..count))));
    automaton
}

#[test]
fn shortest_words_do_not_count_silent_steps() {
    let mut answers = Vec::new();
    for seed in seeds(500) {
        let rng = &mut Rng::with_seed(seed);
        let (left, right) = (mostly_silent(rng, 0.5), mostly_silent(rng, 1.1));
        let (a, b, expected) = (nfa(&left.text()), nfa(&right.text()), direct::shortest_difference(&left, &right));
        let question = Inclusion::new(&a, &b, &Budget::default()).unwrap().shortest();
        for route in 0..2 {
            let found = Verifier::new().decide(&Only(&question, route)).unwrap().witness;
            let word = found.map(|found| letters(&found.word));
            assert_eq!(word.as_ref().map(Vec::len), expected, "seed {seed}, route {route}");
            assert!(word.is_none_or(|word| left.accepts(&word) && !right.accepts(&word)), "seed {seed}");
        }
        assert_eq!(emitted_winner(&question), expected.is_some(), "seed {seed}");
        answers.push(expected.is_none());
    }
    assert_balanced(&answers);
}

/// The state `hub` reaches every other leaf of `wide`: too many ranges to store, whichever is lined up first.
#[test]
fn scattered_silent_steps_lose_no_state() {
    let leaves = |from: &str, step: usize| -> String {
        (0..300).step_by(step).map(|leaf| format!("{from} eps r{leaf}\n")).collect()
    };
    let exits: String = (0..300).map(|leaf| format!("r{leaf} l{leaf} end\n")).collect();
    let (others, hub) = (leaves("wide", 1), leaves("hub", 2));
    let text = format!("initial: start\nfinal: end\n{exits}{others}start eps hub\n{hub}{}", leaves("wider", 1));
    let (scattered, budget) = (nfa(&(text + &ballast())), Budget::default());
    for missing in [0, 1, 150, 298] {
        let kept = (0..300).step_by(2).filter(|&leaf| leaf != missing).map(|leaf| format!("p l{leaf} q\n"));
        let plain = nfa(&format!("initial: p\nfinal: q\n{}", kept.collect::<String>()));
        let question = Inclusion::new(&scattered, &plain, &budget).unwrap().shortest();
        let word = Verifier::new().decide(&Only(&question, 0)).unwrap().witness.map(|found| found.word);
        assert_eq!(word, (missing % 2 == 0).then(|| vec![format!("l{missing}")]));
        assert!(Verifier::new().decide(&Simulation::new(&plain, &scattered, &budget).unwrap()).unwrap().answer);
    }
}

/// An unreachable chain whose closure is too large, so that simulation keeps all silent steps.
fn ballast() -> String {
    (0..450).map(|at| format!("z{at} eps z{}\nz{at} a z{at}\n", at + 1)).collect()
}
