//! Any body under any prefix, over the fair infinite paths, against two direct algorithms.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use u2::{Budget, Verifier};
use u2_frontends::hyper::{Datum, ModelCheck, Traces};

use crate::direct::{Kripke, Label, TRACES, quantifier, random_prefix};
use crate::support::{assert_balanced, emitted_winner, seeds};
use crate::temporal::{Formula, State};
use crate::verdicts;

/// Sets of states are bits.
#[derive(Debug)]
struct Fair {
    graph: Kripke,
    justice: Vec<u64>,
    compassion: Vec<[u64; 2]>,
}

impl Fair {
    fn new(rng: &mut Rng, graph: Kripke) -> Self {
        let (justice, compassion) = ([0, 0, 0, 1, 1, 2][rng.usize(..6)], [0, 0, 0, 0, 1, 2][rng.usize(..6)]);
        let justice = (0..justice).map(|_| rng.u64(..) | rng.u64(..)).collect();
        Self { graph, justice, compassion: (0..compassion).map(|_| [rng.u64(..), rng.u64(..)]).collect() }
    }

    /// Edges lead onwards or close a simple cycle that nothing leaves, so the infinite paths are finitely many.
    fn with_few_paths(rng: &mut Rng) -> Self {
        let (branching, mut successors) = (rng.usize(1..=3), Vec::new());
        let mut cycles: Vec<Vec<usize>> = Vec::new();
        for _ in 0..rng.usize(1..=3) {
            let (first, length) = (branching + cycles.len(), rng.usize(1..=3));
            cycles.extend((0..length).map(|step| vec![first + (step + 1) % length]));
        }
        let count = branching + cycles.len();
        for state in 0..branching {
            let size = if rng.usize(..8) == 0 { 0 } else { 2 };
            successors.push(Vec::from_iter((0..size).map(|_| rng.usize(state + 1..count)).collect::<BTreeSet<_>>()));
        }
        let labels = (0..count).map(|_| rng.usize(..4)).collect();
        let graph = Kripke {
            labels,
            initial: vec![0, rng.usize(1..count)],
            successors: [successors, cycles].concat(),
            finals: None,
        };
        Self::new(rng, graph)
    }

    fn is_fair(&self, seen: u64) -> bool {
        self.justice.iter().all(|set| set & seen != 0)
            && self.compassion.iter().all(|[p, q]| p & seen == 0 || q & seen != 0)
    }

    fn text(&self) -> String {
        let Kripke { labels, initial, successors, .. } = &self.graph;
        let set = |states: &[usize]| states.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
        let any = |test: &dyn Fn(usize) -> bool| {
            (0..labels.len())
                .filter(|&state| test(state))
                .fold("FALSE".into(), |text: String, state| format!("{text} | s = {state}"))
        };
        let among = |states: u64| any(&|state| states >> state & 1 == 1);
        let (p, q) = (any(&|state| labels[state] & 1 != 0), any(&|state| labels[state] & 2 != 0));
        let mut text = format!("MODULE main VAR s : 0..{};\nDEFINE p := {p}; q := {q};\n", labels.len() - 1);
        let cases = successors.iter().enumerate().map(|(state, next)| {
            format!("s = {state} : {{{}}}; ", if next.is_empty() { "0".into() } else { set(next) })
        });
        text +=
            &format!("ASSIGN init(s) := {{{}}}; next(s) := case {}esac;\n", set(initial), cases.collect::<String>());
        text.extend(
            successors
                .iter()
                .any(Vec::is_empty)
                .then(|| format!("TRANS !({})\n", any(&|state| successors[state].is_empty()))),
        );
        text.extend(self.justice.iter().map(|&states| format!("JUSTICE {}\n", among(states))));
        text.extend(self.compassion.iter().map(|&[p, q]| format!("COMPASSION ({}, {})\n", among(p), among(q))));
        text
    }

    /// The fair lassos that visit no state twice, each with the start of its cycle.
    fn lassos(&self) -> Vec<Lasso> {
        let (mut found, mut paths): (_, Vec<Vec<usize>>) = (Vec::new(), vec![Vec::new()]);
        while let Some(path) = paths.pop() {
            for &next in self.graph.next(path.last().copied()) {
                match path.iter().position(|&state| state == next) {
                    Some(start) => found.extend(self.is_fair(bits(&path[start..])).then(|| (path.clone(), start))),
                    None => paths.push([&path[..], &[next]].concat()),
                }
            }
        }
        found
    }
}

/// How often each method has given each answer.
type Tally = BTreeMap<(&'static str, bool), usize>;

/// A route may decline a case, but each of the nine has to give both answers.
fn assert_all_answered(tally: &Tally) {
    assert!(tally.len() == 2 * 9, "{tally:?}");
}

type Lasso = (Vec<usize>, usize);

fn bits(states: &[usize]) -> u64 {
    states.iter().fold(0, |bits, state| bits | 1 << state)
}

struct Case {
    prefix: Vec<bool>,
    models: Vec<Fair>,
    formula: Formula,
}

/// A stretch of one trace's path, or of the tableau's, with all that the traces after it can do meanwhile.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stretch {
    pub ends: [State; 2],
    /// The states that the trace has seen, or the parts of the formula that have not waited throughout.
    pub seen: u64,
    pub beneath: Profile,
}

pub type Profile = BTreeSet<Stretch>;

pub fn then(first: &Stretch, second: &Stretch) -> Option<Stretch> {
    let ends = (first.ends[1] == second.ends[0]).then_some([first.ends[0], second.ends[1]])?;
    Some(Stretch { ends, seen: first.seen | second.seen, beneath: product(&first.beneath, &second.beneath) })
}

pub fn product(first: &Profile, second: &Profile) -> Profile {
    first.iter().flat_map(|one| second.iter().filter_map(move |other| then(one, other))).collect()
}

/// The stretches of one or more steps. `None` if they are too many.
pub fn powers(step: &Profile) -> Option<Profile> {
    let (mut all, mut fresh) = (step.clone(), step.clone());
    while !fresh.is_empty() {
        fresh = &product(&fresh, step) - &all;
        all.extend(fresh.iter().cloned());
        if all.len() > 100 || fresh.iter().any(|stretch| stretch.beneath.len() > 30) {
            return None;
        }
    }
    Some(all)
}

impl Case {
    fn model(&self, trace: usize) -> &Fair {
        &self.models[trace % self.models.len()]
    }

    /// The quantifiers after the `chosen` lassos, over those that visit no state twice.
    fn by_lassos(&self, chosen: &[Lasso]) -> bool {
        let Some(&is_universal) = self.prefix.get(chosen.len()) else {
            let start = chosen.iter().map(|(_, start)| *start).max().unwrap();
            let period =
                (1..).find(|period| chosen.iter().all(|(path, start)| period % (path.len() - start) == 0)).unwrap();
            let state = |(path, start): &Lasso, step: usize| {
                path[if step < *start { step } else { start + (step - start) % (path.len() - start) }]
            };
            let labels = |step| {
                chosen
                    .iter()
                    .enumerate()
                    .map(|(trace, lasso)| self.model(trace).graph.labels[state(lasso, step)])
                    .collect()
            };
            return self.formula.holds(&(0..start + period).map(labels).collect::<Vec<_>>(), start);
        };
        let mut answers =
            self.model(chosen.len()).lassos().into_iter().map(|lasso| self.by_lassos(&[chosen, &[lasso]].concat()));
        if is_universal { answers.all(|holds| holds) } else { answers.any(|holds| holds) }
    }

    /// The profile of one step, the first or a later one, in which the traces so far have these labels.
    fn step(&self, labels: &[Label], is_first: bool, tableau: &BTreeSet<State>) -> Profile {
        if labels.len() == self.prefix.len() {
            let steps = |&from: &State| {
                self.formula.steps(from, labels).into_iter().map(move |(to, waiting)| Stretch {
                    ends: [from, to],
                    seen: !waiting,
                    beneath: Profile::new(),
                })
            };
            return tableau.iter().filter(|state| state.is_none() == is_first).flat_map(steps).collect();
        }
        let graph = &self.model(labels.len()).graph;
        let sources: Vec<Option<usize>> =
            if is_first { vec![None] } else { (0..graph.labels.len()).map(Some).collect() };
        let stretch = |from: Option<usize>, to: usize| Stretch {
            ends: [from, Some(to)].map(|state| state.map(|state| state as u64)),
            seen: 1 << to,
            beneath: self.step(&[labels, &[graph.labels[to]]].concat(), is_first, tableau),
        };
        sources.into_iter().flat_map(|from| graph.next(from).iter().map(move |&to| stretch(from, to))).collect()
    }

    /// By Ramsey's theorem, each infinite path is a stem and then for ever a stretch that is its own square.
    fn quantify(&self, trace: usize, stems: &Profile, cycles: &Profile) -> bool {
        let is_fair = |cycle: &&Stretch| {
            if trace < self.prefix.len() { self.model(trace).is_fair(cycle.seen) } else { cycle.seen == u64::MAX }
        };
        let cycles = cycles.iter().filter(is_fair).filter(|cycle| then(cycle, cycle).as_ref() == Some(cycle));
        let lassos = cycles.flat_map(|cycle| stems.iter().filter_map(move |stem| Some((then(stem, cycle)?, cycle))));
        let mut answers = lassos
            .map(|(stem, cycle)| trace == self.prefix.len() || self.quantify(trace + 1, &stem.beneath, &cycle.beneath));
        if self.prefix.get(trace) == Some(&true) { answers.all(|holds| holds) } else { answers.any(|holds| holds) }
    }

    /// `None` if the profiles are too many.
    fn by_profiles(&self) -> Option<bool> {
        let tableau = self.formula.tableau(self.prefix.len());
        let (first, later) = (self.step(&[], true, &tableau), self.step(&[], false, &tableau));
        let cycles = powers(&later)?;
        Some(self.quantify(0, &product(&first, &cycles), &cycles))
    }

    /// The witness's traces, if they are lassos. Each must be a fair path.
    fn replay(&self, witness: &Traces) -> Option<Vec<Lasso>> {
        let start = witness.loop_start?;
        let lasso = |(trace, steps): (usize, &u2_frontends::hyper::Trace)| {
            let state = |step: &u2_frontends::hyper::Snapshot| {
                if let Datum::Int(state) = step.values[0].1 { state as usize } else { panic!("{step:?}") }
            };
            let (path, model): (Vec<usize>, _) = (steps.steps.iter().map(state).collect(), self.model(trace));
            let sources = [None].into_iter().chain(path.iter().copied().map(Some));
            assert!(
                sources.zip(path.iter().chain([&path[start]])).all(|(from, to)| model.graph.next(from).contains(to))
            );
            assert!(path.len() == witness.length && model.is_fair(bits(&path[start..])));
            (path, start)
        };
        Some(witness.traces.iter().enumerate().map(lasso).collect())
    }

    fn property(&self) -> String {
        let prefix = self.prefix.iter().zip(TRACES).map(|(&kind, trace)| format!("{} {trace}. ", quantifier(kind)));
        prefix.collect::<String>() + &self.formula.text
    }

    /// Compares each route with `expected`. If the models have few paths, the quantifiers after a witness are checked too.
    fn check(&self, expected: bool, has_few_paths: bool, tally: &mut Tally) {
        let (texts, formula): (Vec<String>, _) = (self.models.iter().map(Fair::text).collect(), self.property());
        let context = format!("{}\n{formula}", texts.concat());
        for verdict in verdicts(&texts.iter().map(String::as_str).collect::<Vec<_>>(), &formula, false)
            .unwrap_or_else(|error| panic!("{error}\n{context}"))
        {
            assert_eq!(verdict.answer, expected, "{context}");
            *tally.entry((verdict.statistics.method.unwrap(), expected)).or_default() += 1;
            assert!(
                verdict.witness.is_some() || expected == self.prefix[0] || !verdict.statistics.eve_wins,
                "{context}"
            );
            if let Some(lassos) = verdict
                .witness
                .and_then(|witness| self.replay(&witness))
                .filter(|lassos| has_few_paths || lassos.len() == self.prefix.len())
            {
                assert_eq!(self.by_lassos(&lassos), expected, "{context}");
            }
        }
    }
}

#[test]
fn models_with_few_paths_agree_with_their_enumeration() {
    let (mut answers, mut tally) = (Vec::new(), Tally::new());
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let (prefix, size) = (random_prefix(rng, 4), rng.usize(1..=5));
        let models = (0..if rng.bool() { 1 } else { prefix.len() }).map(|_| Fair::with_few_paths(rng)).collect();
        let case = Case { formula: Formula::random(rng, size, prefix.len()), prefix, models };
        answers.push(case.by_lassos(&[]));
        case.check(answers[answers.len() - 1], true, &mut tally);
    }
    assert_all_answered(&tally);
    assert_balanced(&answers);
}

#[test]
fn any_models_agree_with_transition_profiles() {
    let (mut answers, mut tally) = (Vec::new(), Tally::new());
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let (prefix, size, is_total) = (random_prefix(rng, 3), rng.usize(1..=3), rng.bool());
        let graph = Kripke::random(rng, 3, is_total);
        let case =
            Case { formula: Formula::random(rng, size, prefix.len()), prefix, models: vec![Fair::new(rng, graph)] };
        if let Some(expected) = case.by_profiles() {
            case.check(expected, false, &mut tally);
            answers.push(expected);
        }
    }
    assert!(answers.len() > 150, "only {} cases are small enough", answers.len());
    assert_balanced(&answers);
}

#[test]
fn conjuncts_that_share_a_trace_agree_with_the_enumeration() {
    let mut answers = Vec::new();
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let prefix = [vec![rng.bool(); rng.usize(..2)], vec![rng.bool(); 2]].concat();
        let models = (0..if seed % 4 > 0 { 1 } else { prefix.len() }).map(|_| Fair::with_few_paths(rng)).collect();
        let case = Case { formula: Formula::apart(rng, prefix.len()), prefix, models };
        answers.push(case.by_lassos(&[]));
        case.check(answers[answers.len() - 1], true, &mut Tally::new());
    }
    assert_balanced(&answers);
}

#[test]
fn a_model_that_is_written_as_a_circuit_has_the_same_winner() {
    let mut answers = Vec::new();
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let (prefix, size) = (random_prefix(rng, 3), rng.usize(1..=3));
        let case =
            Case { formula: Formula::random(rng, size, prefix.len()), prefix, models: vec![Fair::with_few_paths(rng)] };
        // More bits, with the same reachable states.
        let model = case.models[0].text().replacen("s : 0..", "s : 0..999", 1);
        let (models, property) = crate::read(&[&model], &case.property()).unwrap();
        let check = ModelCheck::new(&[&models[0]], &property, false, &Budget::default()).unwrap();
        assert!(Verifier::new().emit(&check).unwrap().contains("circuit {"));
        answers.push(case.by_lassos(&[]));
        let innermost_is_universal = case.prefix[case.prefix.len() - 1];
        assert_eq!(
            emitted_winner(&check) != innermost_is_universal,
            answers[answers.len() - 1],
            "{model}{}",
            case.property()
        );
    }
    assert_balanced(&answers);
}
