//! Loops with duties, against transition profiles.
//!
//! The profile of a finite stretch at level u is the set of what that level's choices can make of it: a function on the
//! layer's states with the marks seen, and a profile at level u − 1. By Ramsey's theorem, each infinite sequence of those
//! is some s and then for ever some e with s·e = s and e·e = e.

use std::collections::{BTreeSet, HashMap};

use u2_ir::{Alternative, Player, Strategy};

use crate::random::{Layer, Loop, Term};
use crate::support::{assert_balanced, seeds};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Effect {
    /// For each state, its target and the marks on the way.
    moves: Vec<Option<(usize, u32)>>,
    /// Empty at level 1.
    beneath: Profile,
}

type Profile = BTreeSet<Effect>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    /// Eve loses whatever the duties.
    Dead,
    AdamWins,
    EveWins,
}

fn then(first: &Effect, second: &Effect) -> Effect {
    let follow = |(state, marks): (usize, u32)| second.moves[state].map(|(target, more)| (target, marks | more));
    Effect {
        moves: first.moves.iter().map(|step| step.and_then(follow)).collect(),
        beneath: product(&first.beneath, &second.beneath),
    }
}

fn product(first: &Profile, second: &Profile) -> Profile {
    first.iter().flat_map(|a| second.iter().map(move |b| then(a, b))).collect()
}

/// Each way to make the choices of `level`, as a list of terms. `choose` gives the alternatives to try.
fn resolve(parts: &[Term], level: usize, choose: &mut dyn FnMut(usize) -> Vec<usize>) -> Vec<Vec<Term>> {
    parts.iter().fold(vec![Vec::new()], |words, part| {
        let ends = match part {
            Term::Concat(parts) => resolve(parts, level, choose),
            Term::Choice { level: own, alternatives, .. } if *own == level => choose(alternatives.len())
                .into_iter()
                .flat_map(|chosen| resolve(&alternatives[chosen..=chosen], level, choose))
                .collect(),
            _ => vec![vec![part.clone()]],
        };
        words.iter().flat_map(|word| ends.iter().map(move |end| [&word[..], end].concat())).collect()
    })
}

/// Of one copy whose choices at the last layer's level are made.
fn effect(layers: &[Layer], word: &[Term]) -> Effect {
    let (layer, lower) = layers.split_last().unwrap();
    let run = |start: usize| {
        let (end, marks) = word.iter().try_fold((start, 0), |(state, marks), part| match part {
            Term::Err => None,
            &Term::Letter(letter) if let Some(targets) = &layer.moves[letter] => {
                targets[state].map(|next| (next, marks | layer.labels[next]))
            }
            _ => Some((state, marks)),
        })?;
        Some((end, marks | layer.labels[end]))
    };
    let beneath = if lower.is_empty() { Profile::new() } else { profile(lower, word) };
    Effect { moves: (0..layer.labels.len()).map(run).collect(), beneath }
}

fn profile(layers: &[Layer], word: &[Term]) -> Profile {
    resolve(word, layers.len(), &mut |count| (0..count).collect()).iter().map(|word| effect(layers, word)).collect()
}

fn outcome(layers: &[Layer], stem: &Effect, cycle: &Effect) -> Outcome {
    let (layer, lower) = layers.split_last().unwrap();
    let [own, other] =
        if layer.is_eves { [Outcome::EveWins, Outcome::AdamWins] } else { [Outcome::AdamWins, Outcome::EveWins] };
    let beneath = if lower.is_empty() { own } else { best(lower, &stem.beneath, &cycle.beneath) };
    match stem.moves[0].and_then(|(state, _)| cycle.moves[state]) {
        Some((_, marks)) if beneath != Outcome::Dead => {
            if marks + 1 == 1 << layer.mark_count {
                beneath
            } else {
                other
            }
        }
        _ => Outcome::Dead,
    }
}

fn best(layers: &[Layer], stems: &Profile, cycles: &Profile) -> Outcome {
    let idempotent = cycles.iter().filter(|cycle| then(cycle, cycle) == **cycle);
    let outcomes =
        idempotent.flat_map(|cycle| stems.iter().map(move |stem| outcome(layers, &then(stem, cycle), cycle)));
    if layers.last().unwrap().is_eves { outcomes.max() } else { outcomes.min() }.unwrap()
}

/// `None` if the profiles are too many.
fn eve_wins(program: &Loop) -> Option<bool> {
    let [stem, copy] = [&program.stem, &program.body].map(|term| profile(&program.layers, std::slice::from_ref(term)));
    let (mut cycles, mut fresh) = (copy.clone(), copy.clone());
    while !fresh.is_empty() {
        fresh = &product(&fresh, &copy) - &cycles;
        cycles.extend(fresh.iter().cloned());
        if cycles.len() > 120 || fresh.iter().any(|effect| effect.beneath.len() > 24) {
            return None;
        }
    }
    Some(best(&program.layers, &product(&stem, &cycles), &cycles) == Outcome::EveWins)
}

/// The outcome of the top chooser's lasso. Once the strategy calls the play decided, it goes on with first alternatives.
fn replay(program: &Loop, strategy: &mut dyn Strategy) -> Outcome {
    let (mut position, mut begun, mut effects) = (Some(strategy.start().unwrap()), HashMap::new(), Vec::new());
    while effects.is_empty() || *begun.entry(position).or_insert(effects.len()) == effects.len() {
        let term = if effects.is_empty() { &program.stem } else { &program.body };
        let word = resolve(std::slice::from_ref(term), program.layers.len(), &mut |_| {
            let made = position.and_then(|position| strategy.turn(position).unwrap()).map(|turn| turn.moves[0]);
            position = made.map(|made| made.next);
            vec![if let Some(Alternative::Listed(chosen)) = made.map(|made| made.alternative) { chosen } else { 0 }]
        });
        effects.push(effect(&program.layers, &word[0]));
    }
    let (stem, cycle) = effects.split_at(begun[&position]);
    let [stem, once] = [stem, cycle].map(|effects| effects.iter().cloned().reduce(|a, b| then(&a, &b)).unwrap());
    let mut cycle = once.clone();
    while then(&cycle, &cycle) != cycle {
        cycle = then(&cycle, &once);
    }
    outcome(&program.layers, &then(&stem, &cycle), &cycle)
}

fn agrees_on(sizes: &[usize], count: u64) {
    let mut answers = Vec::new();
    for seed in seeds(count) {
        let program = Loop::random(&mut fastrand::Rng::with_seed(seed), sizes, false);
        let (Some(expected), text) = (eve_wins(&program), program.text()) else { continue };
        crate::each_strategy(&text, |strategy| {
            assert_eq!(strategy.winner() == Player::Eve, expected, "seed {seed}\n{text}");
            if program.layers.last().unwrap().is_eves == expected {
                assert_eq!(replay(&program, strategy) == Outcome::EveWins, expected, "seed {seed}\n{text}");
            }
        });
        answers.push(expected);
    }
    assert!(answers.len() as u64 > count / 3, "only {} programs are small enough", answers.len());
    assert_balanced(&answers);
}

#[test]
fn one_level() {
    agrees_on(&[4], 200);
}

#[test]
fn two_levels() {
    agrees_on(&[3, 2], 400);
}

#[test]
fn three_levels() {
    agrees_on(&[2, 2, 1], 200);
}

#[test]
fn four_levels() {
    agrees_on(&[2, 1, 1, 1], 60);
}
