//! Automata and grammars of the tests' own, with the textbook algorithms.

use std::collections::{BTreeSet, VecDeque};

use fastrand::Rng;

pub const LETTERS: [&str; 3] = ["a", "b", "c"];

pub type States = BTreeSet<usize>;

#[derive(Clone, Debug)]
pub struct Automaton {
    pub states: usize,
    pub initial: States,
    pub finals: States,
    /// A letter of `None` is a silent step.
    pub transitions: Vec<(usize, Option<usize>, usize)>,
}

impl Automaton {
    /// `density` is the number of transitions for each state and letter.
    pub fn random(rng: &mut Rng, most_states: usize, density: f64, silent: bool) -> Self {
        let states = rng.usize(1..=most_states);
        let letters = [2, 2, 2, 3][rng.usize(..4)];
        let count = (density * (states * letters) as f64 * (0.6 + 0.8 * rng.f64())) as usize;
        let mut transition = |_| {
            (rng.usize(..states), (!silent || rng.usize(..8) > 0).then(|| rng.usize(..letters)), rng.usize(..states))
        };
        let transitions = (0..count).map(&mut transition).collect();
        let initial = (0..[0, 1, 1, 1, 1, 1, 2, 2, 3][rng.usize(..9)]).map(|_| rng.usize(..states)).collect();
        Self { states, initial, finals: (0..states).filter(|_| rng.usize(..5) < 3).collect(), transitions }
    }

    pub fn text(&self) -> String {
        let list = |states: &States| states.iter().map(|state| format!(" q{state}")).collect::<String>();
        let line = |&(from, letter, to): &(usize, Option<usize>, usize)| {
            format!("q{from} {} q{to}\n", letter.map_or("eps", |letter| LETTERS[letter]))
        };
        format!(
            "initial:{}\nfinal:{}\n{}",
            list(&self.initial),
            list(&self.finals),
            self.transitions.iter().map(line).collect::<String>()
        )
    }

    fn targets(&self, states: &States, letter: Option<usize>) -> States {
        self.transitions
            .iter()
            .filter(|(from, label, _)| states.contains(from) && *label == letter)
            .map(|&(.., to)| to)
            .collect()
    }

    pub fn closure(&self, states: &States) -> States {
        (0..self.states).fold(states.clone(), |states, _| &states | &self.targets(&states, None))
    }

    /// Silent steps, then the letter.
    pub fn step(&self, states: &States, letter: usize) -> States {
        self.targets(&self.closure(states), Some(letter))
    }

    pub fn ends(&self, states: &States) -> bool {
        !self.closure(states).is_disjoint(&self.finals)
    }

    pub fn accepts(&self, word: &[usize]) -> bool {
        self.ends(&word.iter().fold(self.initial.clone(), |states, &letter| self.step(&states, letter)))
    }
}

/// The length of a shortest word that only `left` accepts, by the subset construction on both.
pub fn shortest_difference(left: &Automaton, right: &Automaton) -> Option<usize> {
    let mut seen = BTreeSet::new();
    let mut queue = VecDeque::from([(left.initial.clone(), right.initial.clone(), 0)]);
    while let Some((here, there, length)) = queue.pop_front() {
        if left.ends(&here) && !right.ends(&there) {
            return Some(length);
        }
        if seen.insert((here.clone(), there.clone())) {
            queue.extend(
                (0..LETTERS.len()).map(|letter| (left.step(&here, letter), right.step(&there, letter), length + 1)),
            );
        }
    }
    None
}

pub type Relation = BTreeSet<(usize, usize)>;

/// Whether the pair meets the conditions of a simulation, with successors in `relation`.
pub fn is_matched(left: &Automaton, right: &Automaton, relation: &Relation, (p, q): (usize, usize)) -> bool {
    let (p, q) = (States::from([p]), States::from([q]));
    (!left.ends(&p) || right.ends(&q))
        && (0..LETTERS.len()).all(|letter| covers(relation, &left.step(&p, letter), &right.step(&q, letter)))
}

pub fn covers(relation: &Relation, left: &States, right: &States) -> bool {
    left.iter().all(|&p| right.iter().any(|&q| relation.contains(&(p, q))))
}

pub fn simulates(left: &Automaton, right: &Automaton) -> bool {
    let mut relation: Relation = (0..left.states).flat_map(|p| (0..right.states).map(move |q| (p, q))).collect();
    while let Some(&unmatched) = relation.iter().find(|&&pair| !is_matched(left, right, &relation, pair)) {
        relation.remove(&unmatched);
    }
    covers(&relation, &left.initial, &right.initial)
}

#[derive(Clone, Copy, Debug)]
pub enum Symbol {
    Letter(usize),
    NonTerminal(usize),
}

/// The right sides of each non-terminal. The first is the start.
#[derive(Debug)]
pub struct Grammar(Vec<Vec<Vec<Symbol>>>);

impl Grammar {
    pub fn random(rng: &mut Rng) -> Self {
        let count = rng.usize(1..=3);
        let symbol = |rng: &mut Rng| {
            if rng.usize(..3) == 0 { Symbol::NonTerminal(rng.usize(..count)) } else { Symbol::Letter(rng.usize(..2)) }
        };
        let rule = |rng: &mut Rng| (0..rng.usize(..=3)).map(|_| symbol(rng)).collect();
        Self((0..count).map(|_| (0..rng.usize(1..=3)).map(|_| rule(rng)).collect()).collect())
    }

    pub fn text(&self) -> String {
        let symbol = |symbol: &Symbol| match *symbol {
            Symbol::Letter(letter) => LETTERS[letter].to_owned(),
            Symbol::NonTerminal(index) => format!("N{index}"),
        };
        let rule = |rule: &Vec<Symbol>| {
            if rule.is_empty() { "eps".to_owned() } else { rule.iter().map(symbol).collect::<Vec<_>>().join(" ") }
        };
        self.0
            .iter()
            .enumerate()
            .map(|(index, rules)| format!("N{index} -> {}\n", rules.iter().map(rule).collect::<Vec<_>>().join(" | ")))
            .collect()
    }

    /// The length of a shortest word that leads a deterministic machine from `start` to a `goal`.
    fn shortest<State: Ord + Clone>(
        &self,
        states: &[State],
        start: &State,
        step: impl Fn(&State, usize) -> Option<State>,
        goal: impl Fn(&State) -> bool,
    ) -> Option<usize> {
        // Each fact: a non-terminal leads from one state to another in this many letters.
        let mut facts = std::collections::BTreeMap::<(usize, State, State), usize>::new();
        loop {
            let known = facts.clone();
            for (from, (index, rules)) in
                states.iter().flat_map(|from| self.0.iter().enumerate().map(move |rules| (from, rules)))
            {
                for rule in rules {
                    let mut reached = vec![(from.clone(), 0)];
                    for &symbol in rule {
                        let after = |(state, length): (State, usize)| -> Vec<(State, usize)> {
                            match symbol {
                                Symbol::Letter(letter) => {
                                    step(&state, letter).map(|to| (to, length + 1)).into_iter().collect()
                                }
                                Symbol::NonTerminal(called) => states
                                    .iter()
                                    .filter_map(|to| {
                                        Some((to.clone(), length + known.get(&(called, state.clone(), to.clone()))?))
                                    })
                                    .collect(),
                            }
                        };
                        reached = reached.into_iter().flat_map(after).collect();
                    }
                    for (to, length) in reached {
                        facts
                            .entry((index, from.clone(), to))
                            .and_modify(|best| *best = length.min(*best))
                            .or_insert(length);
                    }
                }
            }
            if facts == known {
                return facts
                    .iter()
                    .filter(|((index, from, to), _)| *index == 0 && from == start && goal(to))
                    .map(|(_, &length)| length)
                    .min();
            }
        }
    }

    pub fn shortest_rejected(&self, automaton: &Automaton) -> Option<usize> {
        let subsets: Vec<States> = (0..1_usize << automaton.states)
            .map(|bits| (0..automaton.states).filter(|state| bits >> state & 1 == 1).collect())
            .collect();
        self.shortest(
            &subsets,
            &automaton.initial,
            |states, letter| Some(automaton.step(states, letter)),
            |states| !automaton.ends(states),
        )
    }

    pub fn derives(&self, word: &[usize]) -> bool {
        let places: Vec<usize> = (0..=word.len()).collect();
        self.shortest(
            &places,
            &0,
            |&place, letter| (word.get(place) == Some(&letter)).then_some(place + 1),
            |&place| place == word.len(),
        )
        .is_some()
    }
}
