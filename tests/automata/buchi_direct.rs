//! Direct algorithms for Büchi automata with marks on edges, and such automata as files.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write as _;

use fastrand::Rng;

/// As HOA's letters, these are the valuations of `p` and `q`: bit 0 is `p`.
pub const LETTERS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub source: usize,
    /// A bit for each letter that it reads.
    pub letters: u8,
    pub target: usize,
    pub marks: u8,
}

/// A run is accepting if it collects each of the `marks` infinitely often, from states or from edges.
#[derive(Clone, Debug)]
pub struct Omega {
    pub initial: Vec<usize>,
    pub state_marks: Vec<u8>,
    pub edges: Vec<Edge>,
    pub marks: u8,
}

/// What a word does: for each source and target that it joins, the marks of all its paths between them.
type Profile = BTreeMap<(usize, usize), u8>;

fn compose(first: &Profile, second: &Profile) -> Profile {
    let mut profile = Profile::new();
    for (&(source, middle), early) in first {
        for (&(_, target), late) in second.range((middle, 0)..(middle + 1, 0)) {
            *profile.entry((source, target)).or_default() |= early | late;
        }
    }
    profile
}

impl Omega {
    /// A plain one has one mark, on states. Edges often go no way back, which makes many components, and some
    /// automata have no choice within a component.
    pub fn random(rng: &mut Rng, most_states: usize, density: f64, is_plain: bool) -> Self {
        let (states, marks) =
            (rng.usize(1..=most_states), if is_plain { 1 } else { [0, 1, 1, 3, 3, 7][rng.usize(..6)] });
        let (layered, deterministic, marked) = (rng.bool(), rng.bool(), rng.f64());
        let random_marks = |rng: &mut Rng, chance: f64| {
            (0..3).fold(0, |bits, mark| bits | u8::from(rng.f64() < chance) << mark) & marks
        };
        let state_marks = (0..states).map(|_| random_marks(rng, 0.2 + 0.6 * marked)).collect();
        let mut edges: Vec<Edge> = Vec::new();
        for _ in 0..(density * (0.5 + rng.f64()) * states as f64) as usize {
            let source = rng.usize(..states);
            let target = rng.usize(if layered { source / 2 * 2 } else { 0 }..states);
            let mut letters = if is_plain { rng.u8(1..4) } else { rng.u8(..16) | rng.u8(..16) };
            let rivals = edges
                .iter()
                .filter(|edge| deterministic && edge.source == source && (!layered || edge.target / 2 == target / 2));
            rivals.for_each(|edge| letters &= !edge.letters);
            edges.push(Edge { source, letters, target, marks: if is_plain { 0 } else { random_marks(rng, 0.3) } });
        }
        let initial = (0..states).filter(|&state| rng.f64() < if state == 0 { 0.97 } else { 0.2 }).collect();
        Self { initial, state_marks, edges, marks }
    }

    pub fn steps(&self, state: usize, letter: usize) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(move |edge| edge.source == state && edge.letters >> letter & 1 == 1)
    }

    fn marks_of(&self, edge: &Edge) -> u8 {
        edge.marks | self.state_marks[edge.source]
    }

    fn profile(&self, letter: usize) -> Profile {
        let mut profile = Profile::new();
        for edge in self.edges.iter().filter(|edge| edge.letters >> letter & 1 == 1) {
            *profile.entry((edge.source, edge.target)).or_default() |= self.marks_of(edge);
        }
        profile
    }

    /// The states from which repeating the profile can be accepting.
    fn recurring(&self, profile: &Profile) -> BTreeSet<usize> {
        let mut closure = profile.clone();
        loop {
            let before = closure.clone();
            compose(&before, &before).into_iter().for_each(|(ends, marks)| *closure.entry(ends).or_default() |= marks);
            if closure == before {
                let is_good = |state| closure.get(&(state, state)).is_some_and(|&marks| marks == self.marks);
                return closure.keys().filter(|&&(_, target)| is_good(target)).map(|&(source, _)| source).collect();
            }
        }
    }

    fn after(&self, states: &BTreeSet<usize>, letter: usize) -> BTreeSet<usize> {
        states.iter().flat_map(|&state| self.steps(state, letter)).map(|edge| edge.target).collect()
    }

    pub fn accepts(&self, prefix: &[usize], cycle: &[usize]) -> bool {
        let reached =
            prefix.iter().fold(self.initial.iter().copied().collect(), |states, &letter| self.after(&states, letter));
        let profile = cycle.iter().map(|&letter| self.profile(letter)).reduce(|word, letter| compose(&word, &letter));
        !reached.is_disjoint(&self.recurring(&profile.expect("a cycle has a letter")))
    }

    /// The states that have an accepting run.
    pub fn live(&self) -> BTreeSet<usize> {
        let mut any = Profile::new();
        (0..LETTERS)
            .flat_map(|letter| self.profile(letter))
            .for_each(|(ends, marks)| *any.entry(ends).or_default() |= marks);
        self.recurring(&any)
    }

    /// Of a plain automaton, with the letters `0` to `3`.
    pub fn nfa_text(&self) -> String {
        let list =
            |states: &mut dyn Iterator<Item = usize>| states.map(|state| format!(" {state}")).collect::<String>();
        let finals = list(&mut (0..self.state_marks.len()).filter(|&state| self.state_marks[state] == 1));
        let mut text = format!("initial:{}\nfinal:{finals}\n", list(&mut self.initial.iter().copied()));
        for (letter, edge) in (0..LETTERS).flat_map(|letter| self.edges.iter().map(move |edge| (letter, edge))) {
            if edge.letters >> letter & 1 == 1 {
                writeln!(text, "{} {letter} {}", edge.source, edge.target).unwrap();
            }
        }
        text
    }

    /// With the propositions in either order, and each letter by an alias or spelled out.
    pub fn hoa_text(&self, rng: &mut Rng) -> String {
        let (p, q, names) = if rng.bool() { (0, 1, r#"2 "p" "q""#) } else { (2, 0, r#"3 "q" "unused" "p""#) };
        let cubes = [format!("!{p}&!{q}"), format!("{p} & !{q}"), format!("!({p} | !{q})"), format!("t&{q}&{p}")];
        let demands: String = (0..self.marks.count_ones()).map(|mark| format!(" & Inf({mark})")).collect();
        let mut text = format!("HOA: v1\nAcceptance: 4 t{demands}\n");
        cubes.iter().enumerate().for_each(|(letter, cube)| writeln!(text, "Alias: @{letter} {cube}").unwrap());
        self.initial.iter().for_each(|state| writeln!(text, "Start: {state}").unwrap());
        writeln!(text, "AP: {names}\n--BODY--").unwrap();
        // Mark 3 is not demanded.
        let listed = |marks: u8| {
            (0..4).rev().filter(|mark| marks >> mark & 1 == 1).map(|mark| format!("{mark} ")).collect::<String>()
        };
        for (state, &marks) in self.state_marks.iter().enumerate().rev() {
            writeln!(text, "State: {state} {{{}}}", listed(marks | rng.u8(..) & 8)).unwrap();
            for edge in self.edges.iter().filter(|edge| edge.source == state) {
                let letter =
                    |letter: usize| if rng.bool() { format!("|@{letter}") } else { format!("|{}", cubes[letter]) };
                let label: String = (0..LETTERS).filter(|letter| edge.letters >> letter & 1 == 1).map(letter).collect();
                writeln!(text, "[f{label}] {} {{{}}}", edge.target, listed(edge.marks)).unwrap();
            }
        }
        text + "--END--\n"
    }
}

/// All that one or more steps reach.
fn closure<T: Ord + Clone>(first: Vec<T>, next: impl Fn(&T, usize) -> T) -> BTreeSet<T> {
    let (mut found, mut pending) = (BTreeSet::new(), first);
    while let Some(item) = pending.pop() {
        if found.insert(item.clone()) {
            pending.extend((0..LETTERS).map(|letter| next(&item, letter)));
        }
    }
    found
}

/// Büchi's argument: the subsets after each prefix, against the profiles of each cycle.
pub fn is_included(left: &Omega, right: &Omega) -> bool {
    let both = [left, right];
    let initial = both.map(|automaton| automaton.initial.iter().copied().collect());
    let prefixes = closure(vec![initial], |sets, letter| [0, 1].map(|side| both[side].after(&sets[side], letter)));
    let letters: Vec<[Profile; 2]> =
        (0..LETTERS).map(|letter| both.map(|automaton| automaton.profile(letter))).collect();
    let cycles =
        closure(letters.clone(), |word, letter| [0, 1].map(|side| compose(&word[side], &letters[letter][side])));
    cycles.iter().all(|cycle| {
        let recurring = [0, 1].map(|side| both[side].recurring(&cycle[side]));
        prefixes.iter().all(|sets| sets[0].is_disjoint(&recurring[0]) || !sets[1].is_disjoint(&recurring[1]))
    })
}

/// A state, and the marks that its run has collected since it last had all.
type Run = (usize, u8);

/// The nested fixed point νZ. μY. νX. for "if the left run is accepting, so is the right one". A right run that is stuck is `None`.
pub fn fairly_simulates(left: &Omega, right: &Omega) -> bool {
    let runs = |automaton: &Omega| -> Vec<Run> {
        (0..automaton.state_marks.len())
            .flat_map(|state| (0..=automaton.marks).map(move |marks| (state, marks)))
            .collect()
    };
    let next = |automaton: &Omega, (state, marks): Run, letter| -> Vec<Run> {
        let kept = if marks == automaton.marks { 0 } else { marks };
        automaton.steps(state, letter).map(|edge| (edge.target, kept | automaton.marks_of(edge))).collect()
    };
    type Pairs = BTreeSet<(Run, Option<Run>)>;
    let answers = runs(right).into_iter().map(Some).chain([None]);
    let all: Pairs = answers.flat_map(|answer| runs(left).into_iter().map(move |run| (run, answer))).collect();
    let can_stay = |(run, answer): (Run, Option<Run>), within: &Pairs| {
        (0..LETTERS).all(|letter| {
            let answers = answer.map_or(Vec::new(), |answer| next(right, answer, letter));
            let is_answered =
                |run| answers.iter().copied().map(Some).chain([None]).any(|answer| within.contains(&(run, answer)));
            next(left, run, letter).into_iter().all(is_answered)
        })
    };
    let fixed_point = |mut pairs: Pairs, step: &dyn Fn(&Pairs) -> Pairs| loop {
        let next = step(&pairs);
        if std::mem::replace(&mut pairs, next) == pairs {
            return pairs;
        }
    };
    let won = fixed_point(all.clone(), &|z| {
        fixed_point(Pairs::new(), &|y| {
            fixed_point(all.clone(), &|x| {
                let is_kept = |&(run, answer): &(Run, Option<Run>)| {
                    let has_answered = answer.is_some_and(|answer| answer.1 == right.marks);
                    can_stay(
                        (run, answer),
                        if has_answered {
                            z
                        } else if run.1 == left.marks {
                            y
                        } else {
                            x
                        },
                    )
                };
                x.iter().copied().filter(is_kept).collect()
            })
        })
    });
    let starts = || right.initial.iter().map(|&state| Some((state, 0))).chain([None]);
    left.initial.iter().all(|&state| starts().any(|answer| won.contains(&((state, 0), answer))))
}
