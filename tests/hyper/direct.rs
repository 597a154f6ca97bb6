//! Systems and properties of the tests' own, and their meaning by enumeration and by nested subsets.

use std::collections::BTreeSet;

use fastrand::Rng;

pub const ATOMS: [&str; 2] = ["p", "q"];
pub const TRACES: [&str; 4] = ["A", "B", "C", "D"];

/// The atoms that hold, as bits.
pub type Label = usize;

#[derive(Clone, Debug)]
pub struct Kripke {
    pub labels: Vec<Label>,
    pub initial: Vec<usize>,
    pub successors: Vec<Vec<usize>>,
    pub finals: Option<Vec<usize>>,
}

impl Kripke {
    pub fn random(rng: &mut Rng, most_states: usize, total: bool) -> Self {
        let count = rng.usize(1..=most_states);
        let some = |rng: &mut Rng, may_be_empty: bool| -> Vec<usize> {
            let size = if may_be_empty && rng.usize(..7) == 0 { 0 } else { rng.usize(1..=2) };
            (0..size).map(|_| rng.usize(..count)).collect::<BTreeSet<_>>().into_iter().collect()
        };
        let (initial, successors) = (some(rng, false), (0..count).map(|_| some(rng, !total)).collect());
        let finals = (!total && rng.bool()).then(|| some(rng, true));
        Self { labels: (0..count).map(|_| rng.usize(..4)).collect(), initial, successors, finals }
    }

    pub fn text(&self) -> String {
        let list = |states: &[usize]| states.iter().map(|state| format!(" s{state}")).collect::<String>();
        let mut text = format!("atoms: p q\ninitial:{}\n", list(&self.initial));
        text.extend(self.finals.iter().map(|finals| format!("final:{}\n", list(finals))));
        for (state, label) in self.labels.iter().enumerate() {
            let atoms: Vec<&str> = (0..2).filter(|atom| label >> atom & 1 == 1).map(|atom| ATOMS[atom]).collect();
            text += &format!("s{state} {{{}}} ->{}\n", atoms.join(" "), list(&self.successors[state]));
        }
        text
    }

    pub fn next(&self, state: Option<usize>) -> &[usize] {
        state.map_or(&self.initial, |state| &self.successors[state])
    }

    pub fn is_final(&self, state: usize) -> bool {
        self.finals.as_ref().is_none_or(|finals| finals.contains(&state))
    }

    pub fn traces(&self, length: usize) -> BTreeSet<Vec<Label>> {
        let longer = |paths: Vec<Vec<usize>>, _| {
            paths
                .iter()
                .flat_map(|path| self.next(path.last().copied()).iter().map(move |&next| [&path[..], &[next]].concat()))
                .collect()
        };
        let paths: Vec<Vec<usize>> = (0..length).fold(vec![Vec::new()], longer);
        paths
            .iter()
            .filter(|path| self.is_final(path[length - 1]))
            .map(|path| path.iter().map(|&state| self.labels[state]).collect())
            .collect()
    }
}

pub fn random_prefix(rng: &mut Rng, most: usize) -> Vec<bool> {
    let (first, alternates) = (rng.bool(), rng.bool());
    (0..rng.usize(1..=most)).map(|trace| if alternates { first == (trace % 2 == 0) } else { rng.bool() }).collect()
}

pub fn quantifier(is_universal: bool) -> &'static str {
    if is_universal { "forall" } else { "exists" }
}

/// The quantifiers after the `chosen` traces, each over its own set, and then the body.
pub fn quantify(
    prefix: &[bool],
    sets: &[BTreeSet<Vec<Label>>],
    chosen: &[Vec<Label>],
    body: &dyn Fn(&[Vec<Label>]) -> bool,
) -> bool {
    let Some(&is_universal) = prefix.get(chosen.len()) else { return body(chosen) };
    let mut answers = sets[chosen.len() % sets.len()]
        .iter()
        .map(|trace| quantify(prefix, sets, &[chosen, std::slice::from_ref(trace)].concat(), body));
    if is_universal { answers.all(|holds| holds) } else { answers.any(|holds| holds) }
}

/// An atom on a trace.
pub type Atom = (usize, usize);

pub fn random_atom(rng: &mut Rng, traces: usize) -> Atom {
    (rng.usize(..2), rng.usize(..traces))
}

pub fn atom_text((atom, trace): Atom) -> String {
    format!("{}[{}]", ATOMS[atom], TRACES[trace])
}

/// Each state compares two pairs of atoms, and has a target or none for each of the four outcomes.
#[derive(Debug)]
pub struct Dfa {
    pub prefix: Vec<bool>,
    pub length: Option<bool>,
    tests: Vec<[[Atom; 2]; 2]>,
    targets: Vec<[Option<usize>; 4]>,
    accepting: Vec<bool>,
}

impl Dfa {
    pub fn random(rng: &mut Rng, most_traces: usize) -> Self {
        let (prefix, count) = (random_prefix(rng, most_traces), rng.usize(1..=3));
        let tests = (0..count).map(|_| [(); 2].map(|()| [(); 2].map(|()| random_atom(rng, prefix.len())))).collect();
        let targets = (0..count).map(|_| [(); 4].map(|()| (rng.usize(..6) > 0).then(|| rng.usize(..count)))).collect();
        Self { prefix, length: None, tests, targets, accepting: (0..count).map(|_| rng.usize(..4) > 0).collect() }
    }

    pub fn text(&self) -> String {
        let prefix: String =
            self.prefix.iter().zip(TRACES).map(|(&kind, trace)| format!(" {} {trace}", quantifier(kind))).collect();
        let finals: String = (0..self.accepting.len())
            .filter(|&state| self.accepting[state])
            .map(|state| format!(" d{state}"))
            .collect();
        let mut text = format!("quantifiers:{prefix}\ninitial: d0\nfinal:{finals}\n");
        text.extend(self.length.map(|kind| format!("length: {}\n", quantifier(kind))));
        for (state, outcome) in (0..self.tests.len()).flat_map(|state| (0..4).map(move |outcome| (state, outcome))) {
            let [first, second] = [0, 1].map(|test| {
                let [left, right] = self.tests[state][test].map(atom_text);
                format!("{}({left} <-> {right})", if outcome >> test & 1 == 1 { "" } else { "!" })
            });
            text.extend(
                self.targets[state][outcome].map(|target| format!("d{state} -> d{target} : {first} & {second}\n")),
            );
        }
        text
    }

    pub fn step(&self, state: Option<usize>, labels: &[Label]) -> Option<usize> {
        let [first, second] = self.tests[state?]
            .map(|pair| pair.map(|(atom, trace)| labels[trace] >> atom & 1))
            .map(|[left, right]| usize::from(left == right));
        self.targets[state?][first + 2 * second]
    }

    pub fn is_accepting(&self, state: Option<usize>) -> bool {
        state.is_some_and(|state| self.accepting[state])
    }

    pub fn accepts(&self, traces: &[Vec<Label>]) -> bool {
        self.is_accepting((0..traces[0].len()).try_fold(0, |state, step| {
            self.step(Some(state), &traces.iter().map(|trace| trace[step]).collect::<Vec<_>>())
        }))
    }
}

/// All that the traces so far can be: for each choice of the first, all that the others can be.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nest<State> {
    Body(State),
    Traces(BTreeSet<(Option<usize>, Nest<State>)>),
}

impl<State: Ord + Clone> Nest<State> {
    fn step(&self, models: &[Kripke], labels: &[Label], body: &dyn Fn(&State, &[Label]) -> State) -> Self {
        let model = &models[labels.len() % models.len()];
        match self {
            Self::Body(state) => Self::Body(body(state, labels)),
            Self::Traces(runs) => Self::Traces(
                runs.iter()
                    .flat_map(|(state, rest)| {
                        model.next(*state).iter().map(move |&next| {
                            (Some(next), rest.step(models, &[labels, &[model.labels[next]]].concat(), body))
                        })
                    })
                    .collect(),
            ),
        }
    }

    fn holds(&self, models: &[Kripke], prefix: &[bool], trace: usize, accepts: &dyn Fn(&State) -> bool) -> bool {
        match self {
            Self::Body(state) => accepts(state),
            Self::Traces(runs) => {
                let complete = runs
                    .iter()
                    .filter(|(state, _)| state.is_some_and(|state| models[trace % models.len()].is_final(state)));
                let mut answers = complete.map(|(_, rest)| rest.holds(models, prefix, trace + 1, accepts));
                if prefix[trace] { answers.all(|holds| holds) } else { answers.any(|holds| holds) }
            }
        }
    }

    /// The least length at which the quantifiers give `wanted`. The nests repeat, so there may be none.
    pub fn least_length(
        models: &[Kripke],
        prefix: &[bool],
        start: State,
        body: &dyn Fn(&State, &[Label]) -> State,
        accepts: &dyn Fn(&State) -> bool,
        wanted: bool,
    ) -> Option<usize> {
        let mut nest = prefix.iter().fold(Self::Body(start), |rest, _| Self::Traces([(None, rest)].into()));
        let mut seen = BTreeSet::new();
        while seen.insert(nest.clone()) {
            nest = nest.step(models, &[], body);
            if nest.holds(models, prefix, 0, accepts) == wanted {
                return Some(seen.len());
            }
        }
        None
    }
}
