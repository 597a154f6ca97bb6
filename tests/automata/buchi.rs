//! Random questions on infinite words, decided by each route and directly, with every witness replayed.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use u2::Verifier;
use u2_frontends::automata::{
    Answer, Attack, BuchiInclusion, FairSimulation, FairWitness, Lasso, Nfa, Side, SpoilerNode,
};
use u2_frontends::{Question, Route};
use u2_ir::{Budget, Component, Index, StateId, Urgency};

use crate::buchi_direct::{LETTERS, Omega, fairly_simulates, is_included};
use crate::lowerings::nfa;
use crate::support::{Only, assert_balanced, emitted_winner, seeds};

#[derive(Clone, Copy, PartialEq)]
enum Files {
    Named,
    /// HOA with one mark, on states.
    Plain,
    Generalised,
}

/// The right automaton is often the left one with a few changes, which makes for close calls.
fn random_pair(seed: u64, files: Files) -> ([Omega; 2], [Nfa; 2]) {
    let (rng, is_plain) = (&mut Rng::with_seed(seed), files != Files::Generalised);
    let size = if is_plain { 5 } else { 3 };
    let left = Omega::random(rng, size, 2.2, is_plain);
    let mut right = Omega::random(rng, size, 3.5, is_plain);
    if rng.bool() {
        right = left.clone();
        let states = right.state_marks.len();
        right.state_marks[rng.usize(..states)] ^= rng.u8(..) & right.marks;
        for edge in right.edges.iter_mut() {
            edge.target = if rng.u8(..6) == 0 { rng.usize(..states) } else { edge.target };
        }
    }
    let read = [&left, &right].map(|one| nfa(&if files == Files::Named { one.nfa_text() } else { one.hoa_text(rng) }));
    ([left, right], read)
}

fn letter(name: &str) -> usize {
    let holds = |proposition| usize::from(name.split(" & ").any(|literal| literal == proposition));
    name.parse().unwrap_or(holds("p") + 2 * holds("q"))
}

#[track_caller]
fn replay(lasso: &Lasso, [left, right]: &[Omega; 2], seed: u64) {
    let [prefix, cycle] =
        [&lasso.prefix, &lasso.cycle].map(|word| Vec::from_iter(word.iter().map(|name| letter(name))));
    let expected = [Side::Left, Side::Right].map(|side| side == lasso.only_in);
    assert_eq!([left, right].map(|automaton| automaton.accepts(&prefix, &cycle)), expected, "seed {seed}");
    assert_ne!(prefix.last(), cycle.last(), "the prefix is rolled into the cycle");
    assert!((1..cycle.len()).all(|turn| [&cycle[turn..], &cycle[..turn]].concat() != cycle), "the cycle is no power");
}

fn check_routes(files: Files, count: u64, is_bit_by_bit: bool) {
    let (mut answers, mut conclusive, mut only_loops) = (Vec::new(), BTreeMap::new(), 0);
    for seed in seeds(count) {
        let (automata, [a, b]) = random_pair(seed, files);
        let expected = is_included(&automata[0], &automata[1]);
        let question = BuchiInclusion::new(&a, &b, &Budget::default()).unwrap();
        let question = if is_bit_by_bit { question.bit_by_bit() } else { question };
        for route in 0..question.routes() {
            let count = conclusive.entry(route).or_insert(0);
            let Ok(verdict) = Verifier::new().decide(&Only(&question, route)) else { continue };
            *count += 1;
            assert_eq!((verdict.answer, verdict.witness.is_none()), (expected, expected), "seed {seed}, route {route}");
            verdict.witness.iter().for_each(|lasso| replay(lasso, &automata, seed));
            only_loops += usize::from(verdict.witness.is_some_and(|lasso| lasso.prefix.is_empty()));
        }
        let is_empty = !automata[0].initial.iter().any(|state| automata[0].live().contains(state));
        assert_eq!(question.warnings().len(), usize::from(is_empty), "seed {seed}");
        answers.extend((!is_empty).then_some(expected));
    }
    assert_balanced(&answers);
    assert!(only_loops > 0 && conclusive[&0] == seeds(count).count());
    // The later routes are for minterms, where the earlier ones read bits.
    let running = if is_bit_by_bit { conclusive.len() } else { 3 };
    assert!(conclusive.values().take(running).all(|&count| 3 * count > answers.len()), "{conclusive:?}");
}

#[test]
fn every_route_agrees_with_transition_profiles() {
    check_routes(Files::Named, 700, false);
}

#[test]
fn every_route_agrees_on_marked_edges_and_generalised_conditions() {
    check_routes(Files::Generalised, 300, false);
}

#[test]
fn every_route_agrees_bit_by_bit() {
    check_routes(Files::Generalised, 150, true);
}

#[test]
fn the_random_automata_have_every_kind_of_component() {
    let mut counts = [0; 4];
    for seed in 0..700 {
        let (_, [a, b]) = random_pair(seed, Files::Named);
        let question = BuchiInclusion::new(&a, &b, &Budget::default()).unwrap();
        let lowering = question.lower(Route::new(0), &Budget::default()).unwrap();
        let objective = lowering.program().objective;
        for state in (0..objective.initial(Urgency::ONE).index()).map(StateId::new) {
            counts[match objective.checkpoint(Urgency::ONE, state).unwrap().component {
                Component::Rejecting => 0,
                Component::Accepting(_) => 1,
                Component::Deterministic(_) => 2,
                _ => 3,
            }] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count >= 30), "{counts:?}");
}

#[test]
fn equivalence_is_inclusion_both_ways() {
    let mut answers = Vec::new();
    for seed in seeds(200) {
        let (automata, [a, b]) = random_pair(seed, [Files::Named, Files::Generalised][seed as usize % 2]);
        let expected = is_included(&automata[0], &automata[1]) && is_included(&automata[1], &automata[0]);
        let verdict =
            Verifier::new().decide(&BuchiInclusion::new(&a, &b, &Budget::default()).unwrap().both_ways()).unwrap();
        assert_eq!((verdict.answer, verdict.witness.is_none()), (expected, expected), "seed {seed}");
        verdict.witness.iter().for_each(|lasso| replay(lasso, &automata, seed));
        answers.push(expected);
    }
    assert_balanced(&answers);
}

#[test]
fn emitted_programs_have_the_same_winner() {
    for seed in seeds(40) {
        let ([left, right], [a, b]) = random_pair(seed, [Files::Named, Files::Generalised][seed as usize % 2]);
        let question = BuchiInclusion::new(&a, &b, &Budget::default()).unwrap();
        assert_eq!(emitted_winner(&question), !is_included(&left, &right), "seed {seed}");
        let question = FairSimulation::new(&a, &b, &Budget::default()).unwrap();
        assert_eq!(emitted_winner(&question), !fairly_simulates(&left, &right), "seed {seed}");
    }
}

type Pair = (usize, usize);

fn state(name: &str) -> usize {
    name.parse().expect("a known state")
}

fn pair((left, right): &(String, String)) -> Pair {
    (state(left), state(right))
}

/// Whether some cycle of the moves passes a pair that is `wanted`, and only such that are `allowed`.
fn has_cycle(moves: &BTreeSet<(Pair, Pair)>, wanted: impl Fn(Pair) -> bool, allowed: impl Fn(Pair) -> bool) -> bool {
    moves.iter().filter(|&&(from, _)| wanted(from)).any(|&(start, _)| {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(pair) = pending.pop() {
            let next = moves.iter().filter(|&&(from, to)| from == pair && allowed(to) && reached.insert(to));
            pending.extend(next.map(|&(_, to)| to));
        }
        reached.contains(&start)
    })
}

/// Where an automaton can go at the start, or by a letter, and still accept.
fn options(automaton: &Omega, step: Option<(usize, usize)>) -> BTreeSet<usize> {
    let targets = step.map_or(automaton.initial.clone(), |(from, letter)| {
        automaton.steps(from, letter).map(|edge| edge.target).collect()
    });
    &BTreeSet::from_iter(targets) & &automaton.live()
}

fn check_answers(answers: &[Answer], [left, right]: &[Omega; 2], lists_every_letter: bool) {
    let (mut moves, mut answered) = (BTreeSet::new(), BTreeSet::new());
    for Answer { states, letter: read, to, answer, .. } in answers {
        let (step, to) = (states.as_ref().map(pair).zip(read.as_deref().map(letter)), (state(to), state(answer)));
        assert!(options(left, step.map(|(from, letter)| (from.0, letter))).contains(&to.0));
        assert!(options(right, step.map(|(from, letter)| (from.1, letter))).contains(&to.1));
        moves.extend(step.map(|(from, _)| (from, to)));
        answered.insert((step, to.0));
    }
    assert!(options(left, None).into_iter().all(|to| answered.contains(&(None, to))));
    for from in answers.iter().map(|one| (state(&one.to), state(&one.answer))) {
        for letter in 0..LETTERS {
            let is_listed = |to| {
                (0..LETTERS).any(|other| {
                    (other == letter || !lists_every_letter) && answered.contains(&(Some((from, other)), to))
                })
            };
            assert!(options(left, Some((from.0, letter))).into_iter().all(is_listed));
        }
    }
    assert!(!has_cycle(&moves, |pair| left.state_marks[pair.0] == 1, |pair| right.state_marks[pair.1] == 0));
}

fn check_spoiler(nodes: &[SpoilerNode], [left, right]: &[Omega; 2]) {
    let mut moves = BTreeSet::new();
    assert_eq!(nodes[0].states, None);
    for SpoilerNode { states, attack, next, .. } in nodes {
        let (step, to) = match attack {
            Attack::Begin(to) => (None, state(to)),
            Attack::Step { letter: read, to } => (Some((pair(states.as_ref().unwrap()), letter(read))), state(to)),
            Attack::Stop => panic!("an infinite play does not stop"),
        };
        assert!(options(left, step.map(|(from, letter)| (from.0, letter))).contains(&to));
        let listed: BTreeSet<Pair> = next.iter().map(|&next| pair(nodes[next].states.as_ref().unwrap())).collect();
        let answers = options(right, step.map(|(from, letter)| (from.1, letter)));
        assert_eq!(listed, answers.into_iter().map(|answer| (to, answer)).collect());
        moves.extend(listed.into_iter().filter_map(|to| Some((step?.0, to))));
    }
    assert!(!has_cycle(&moves, |pair| right.state_marks[pair.1] == 1, |_| true));
    assert!(!has_cycle(&moves, |_| true, |pair| left.state_marks[pair.0] == 0));
}

#[test]
fn fair_simulation_agrees_with_the_fixed_point() {
    let mut answers = Vec::new();
    for seed in seeds(500) {
        let files = [Files::Named, Files::Named, Files::Plain, Files::Plain, Files::Generalised][seed as usize % 5];
        let (automata, [a, b]) = random_pair(seed, files);
        let expected = fairly_simulates(&automata[0], &automata[1]);
        let question = FairSimulation::new(&a, &b, &Budget::default()).unwrap();
        let verdict = Verifier::new().decide(&if seed % 2 == 0 { question.bit_by_bit() } else { question }).unwrap();
        assert_eq!(verdict.answer, expected, "seed {seed}");
        match verdict.witness.expect("either answer has a witness") {
            // Its states are copies of the file's.
            _ if files == Files::Generalised => {}
            FairWitness::Answers(answers) => check_answers(&answers, &automata, files == Files::Named),
            FairWitness::Spoiler(nodes) => check_spoiler(&nodes, &automata),
        }
        answers.push(expected);
    }
    assert_balanced(&answers);
}
