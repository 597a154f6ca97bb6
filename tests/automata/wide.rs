//! Inclusion with many letters, wildcards and more states than one block holds, against the subset construction.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::num::NonZeroUsize;

use fastrand::Rng;
use u2::Verifier;
use u2_frontends::Question;
use u2_frontends::automata::{Inclusion, Nfa};
use u2_ir::Budget;

use crate::support::{Only, assert_balanced, seeds};

/// Sets of states are bits. State 0 is initial.
#[derive(Clone)]
struct Wide {
    finals: u128,
    /// The targets of each source and letter.
    steps: BTreeMap<(usize, usize), u128>,
}

fn members(set: u128) -> impl Iterator<Item = usize> {
    (0..128).filter(move |state| set >> state & 1 == 1)
}

impl Wide {
    /// Few cycles and mostly short steps, which keeps the subsets few.
    fn random(rng: &mut Rng, states: usize, letters: usize) -> Self {
        let mut wide = Self { finals: rng.u128(..) & rng.u128(..) & ((1 << states) - 1), steps: BTreeMap::new() };
        for source in 0..states {
            for _ in 0..rng.usize(1..=3) {
                let target = if rng.usize(..6) == 0 { rng.usize(source..states) } else { (source + 1) % states };
                let (named, kind) = (rng.usize(..letters), rng.usize(..14));
                let is_read = |&letter: &usize| match kind {
                    0 => true,
                    1 => letter != named,
                    2 => letter <= named,
                    _ => letter == named,
                };
                (0..letters).filter(is_read).for_each(|letter| wide.add(source, letter, target));
            }
        }
        wide.steps.retain(|&(source, _), _| source + 1 < states);
        (0..letters).for_each(|letter| wide.add(states - 1, letter, states - 1));
        wide
    }

    fn add(&mut self, source: usize, letter: usize, target: usize) {
        *self.steps.entry((source, letter)).or_default() |= 1 << target;
    }

    fn step(&self, set: u128, letter: usize) -> u128 {
        members(set).filter_map(|state| self.steps.get(&(state, letter))).fold(0, |all, targets| all | targets)
    }

    fn accepts(&self, word: &[usize]) -> bool {
        word.iter().fold(1, |set, &letter| self.step(set, letter)) & self.finals != 0
    }

    /// Some transitions are written twice. `unused` states make the letters sparse.
    fn nfa(&self, rng: &mut Rng, unused: usize) -> Nfa {
        let mut nfa = Nfa::new();
        nfa.add_initial("0");
        for (&(source, letter), &targets) in &self.steps {
            for target in members(targets).flat_map(|target| vec![target; 1 + usize::from(rng.usize(..200) == 0)]) {
                nfa.add_transition(&source.to_string(), &letter.to_string(), &target.to_string());
            }
        }
        members(self.finals).chain(128..128 + unused).for_each(|state| _ = nfa.add_final(&state.to_string()));
        nfa
    }
}

fn shortest_difference(left: &Wide, right: &Wide) -> Option<usize> {
    let (mut seen, mut queue) = (HashSet::new(), VecDeque::from([(0, 1, 0)]));
    while let Some((state, set, length)) = queue.pop_front() {
        if left.finals >> state & 1 == 1 && set & right.finals == 0 {
            return Some(length);
        }
        for (&(_, letter), &targets) in left.steps.range((state, 0)..(state + 1, 0)) {
            let next = right.step(set, letter);
            let new = members(targets).filter(|&target| seen.insert((target, next)));
            queue.extend(new.map(|target| (target, next, length + 1)));
        }
    }
    None
}

#[test]
fn every_route_agrees_with_the_subset_construction() {
    let mut answers = Vec::new();
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let (states, letters) =
            (rng.usize(3..[12, 80][usize::from(seed % 3 == 0)]), [9, 9, 20, 90, 200][rng.usize(..5)]);
        let left = Wide::random(rng, states, letters);
        let mut right = left.clone();
        for letter in (0..letters).filter(|_| seed % 2 == 0) {
            let source = rng.usize(..states);
            right.add(source, letter, rng.usize(source..states));
        }
        for _ in 0..rng.usize(..5) {
            right.steps.remove(left.steps.keys().nth(rng.usize(..left.steps.len())).expect("a step"));
        }
        let expected = shortest_difference(&left, &right);
        let (a, b) = (left.nfa(rng, 0), right.nfa(rng, if seed % 10 == 0 { 5000 } else { 0 }));
        for shortest in [false, true] {
            let question = Inclusion::new(&a, &b, &Budget::default()).unwrap();
            let question = if shortest { question.shortest() } else { question };
            let alone =
                (0..question.routes()).map(|route| (route < 2, Verifier::new().decide(&Only(&question, route))));
            let race = |threads| Verifier::new().threads(NonZeroUsize::new(threads).unwrap()).decide(&question);
            let races = [1, 1, 2, 3].map(race);
            let words = [0, 1].map(|run| races[run].as_ref().ok().map(|verdict| &verdict.witness));
            assert_eq!(words[0], words[1], "seed {seed}");
            for (is_conclusive, verdict) in alone.chain(races.map(|verdict| (true, verdict))) {
                let Ok(verdict) = verdict else {
                    assert!(!is_conclusive, "seed {seed}");
                    continue;
                };
                assert_eq!(
                    (verdict.answer, verdict.witness.is_none()),
                    (expected.is_none(), expected.is_none()),
                    "seed {seed}"
                );
                if let Some(found) = verdict.witness {
                    let word: Vec<usize> = found.word.iter().map(|letter| letter.parse().unwrap()).collect();
                    assert!(left.accepts(&word) && !right.accepts(&word), "seed {seed}");
                    assert!(!shortest || Some(word.len()) == expected, "seed {seed}");
                }
            }
        }
        let both = Inclusion::new(&b, &a, &Budget::default()).unwrap().both_ways();
        let are_equal = expected.is_none() && shortest_difference(&right, &left).is_none();
        assert_eq!(Verifier::new().decide(&both).unwrap().answer, are_equal, "seed {seed}");
        answers.push(expected.is_none());
    }
    assert_balanced(&answers);
}
