//! Circuits of the tests' own, their two kinds of file, and their meaning by transition profiles.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::direct::{Kripke, Label};
use crate::liveness::{Profile, Stretch, powers, product, then};
use crate::temporal::{Formula, State};

/// The inputs, latches and gates are numbered in this order. A position has a bit for each input and latch.
#[derive(Debug)]
pub struct Circuit {
    pub inputs: usize,
    /// The next value, and the reset value if there is one.
    pub latches: Vec<(usize, Option<bool>)>,
    gates: Vec<[usize; 2]>,
    /// `p` is an output, and `q` a bad-state property.
    atoms: [usize; 2],
    constraints: Vec<usize>,
    pub justice: Vec<usize>,
    fairness: Vec<usize>,
}

impl Circuit {
    pub fn random(rng: &mut Rng, most_latches: usize) -> Self {
        let (inputs, latches, gates) = (rng.usize(1..=2), rng.usize(1..=most_latches), rng.usize(2..=6));
        let first_gate = 2 * (1 + inputs + latches);
        let gate = |gate| {
            [(); 2].map(|()| if rng.usize(..20) == 0 { rng.usize(..2) } else { rng.usize(2..first_gate + 2 * gate) })
        };
        let (gates, end): (Vec<_>, _) = ((0..gates).map(gate).collect(), first_gate + 2 * gates);
        let latch = |_| (rng.usize(2..end), (rng.usize(..4) > 0).then(|| rng.bool()));
        let latches = (0..latches).map(latch).collect();
        // A negated gate holds more often than not, so most circuits keep some paths.
        let [constraints, justice, fairness] =
            [(); 3].map(|()| (0..[0, 0, 1, 1, 2][rng.usize(..5)]).map(|_| rng.usize(first_gate..end) | 1).collect());
        Self { inputs, latches, gates, atoms: [(); 2].map(|()| rng.usize(2..end)), constraints, justice, fairness }
    }

    /// The same with gates, which seldom hold, for its bad state and its justice property.
    pub fn with_rare_properties(mut self) -> Self {
        self.atoms[1] = 2 * (self.variables() + self.gates.len());
        self.justice.iter_mut().for_each(|literal| *literal &= !1);
        self
    }

    fn variables(&self) -> usize {
        self.inputs + self.latches.len()
    }

    /// The header's numbers, and the sections between the latches and the gates.
    fn frame(&self, variables: usize, rename: &dyn Fn(usize) -> usize) -> (String, String) {
        let Self { inputs, latches, gates, atoms, constraints, justice, fairness } = self;
        let header = [variables, *inputs, latches.len(), 1, gates.len(), 1, constraints.len(), 1, fairness.len()];
        let lines = |literals: &[usize]| literals.iter().map(|&literal| format!("{}\n", rename(literal))).collect();
        let sections =
            [lines(atoms), lines(constraints), format!("{}\n", justice.len()), lines(justice), lines(fairness)];
        (header.map(|count| count.to_string()).join(" "), sections.concat())
    }

    fn latch(&self, index: usize, rename: &dyn Fn(usize) -> usize) -> String {
        let (next, reset) = self.latches[index];
        format!("{} {}\n", rename(next), reset.map_or(rename(2 * (1 + self.inputs + index)), usize::from))
    }

    /// With the variables renumbered, some numbers unused, and the gates in any order.
    pub fn ascii(&self, rng: &mut Rng) -> String {
        let mut numbers: Vec<usize> = (0..self.variables() + self.gates.len() + 3).collect();
        rng.shuffle(&mut numbers[1..]);
        let rename = |literal: usize| 2 * numbers[literal / 2] + literal % 2;
        let (header, sections) = self.frame(numbers.len() - 1, &rename);
        let mut text = format!("aag {header}\n");
        text.extend((1..=self.inputs).map(|input| format!("{}\n", rename(2 * input))));
        for index in 0..self.latches.len() {
            text += &format!("{} {}", rename(2 * (1 + self.inputs + index)), self.latch(index, &rename));
        }
        let gate = |(&[left, right], own): (&[usize; 2], usize)| {
            format!("{} {} {}\n", rename(2 * own), rename(left), rename(right))
        };
        let mut gates: Vec<String> = self.gates.iter().zip(self.variables() + 1..).map(gate).collect();
        rng.shuffle(&mut gates);
        format!("{text}{sections}{}b0 q\no0 p\nc\ni0 a comment\n", gates.concat())
    }

    /// For fewer than 64 variables, so that each distance is one byte.
    pub fn binary(&self) -> Vec<u8> {
        let (header, sections) = self.frame(self.variables() + self.gates.len(), &|literal| literal);
        let latches: String = (0..self.latches.len()).map(|index| self.latch(index, &|literal| literal)).collect();
        let mut bytes = format!("aig {header}\n{latches}{sections}").into_bytes();
        for (&[one, other], own) in self.gates.iter().zip(self.variables() + 1..) {
            bytes.extend([2 * own - one.max(other), one.abs_diff(other)].map(|distance| distance as u8));
        }
        [&bytes, &b"o0 p\nb0 q\n"[..]].concat()
    }

    fn holds(&self, position: usize, literal: usize) -> bool {
        let value = match (literal / 2).checked_sub(1) {
            None => false,
            Some(bit) if bit < self.variables() => position >> bit & 1 == 1,
            Some(gate) => self.gates[gate - self.variables()].iter().all(|&operand| self.holds(position, operand)),
        };
        value != (literal % 2 == 1)
    }

    fn bits(&self, position: usize, literals: impl DoubleEndedIterator<Item = usize>) -> usize {
        literals.rev().fold(0, |bits, literal| 2 * bits + usize::from(self.holds(position, literal)))
    }

    pub fn label(&self, position: usize) -> Label {
        self.bits(position, self.atoms.into_iter())
    }

    fn next(&self, position: usize) -> usize {
        self.bits(position, self.latches.iter().map(|&(next, _)| next))
    }

    /// Those that meet the constraints and have these values of the latches, or else reset values.
    fn positions(&self, latches: Option<usize>) -> Vec<usize> {
        let is_reset = |values: usize| {
            let mut resets = self.latches.iter().enumerate();
            resets.all(|(bit, (_, reset))| reset.is_none_or(|reset| reset == (values >> bit & 1 == 1)))
        };
        let fits = |values: usize| latches.map_or_else(|| is_reset(values), |wanted| wanted == values);
        let is_allowed = |position| self.constraints.iter().all(|&constraint| self.holds(position, constraint));
        (0..1 << self.variables()).filter(|&position| fits(position >> self.inputs) && is_allowed(position)).collect()
    }

    /// With the same finite traces.
    pub fn graph(&self) -> Kripke {
        let all = 0..1 << self.variables();
        Kripke {
            labels: all.clone().map(|position| self.label(position)).collect(),
            initial: self.positions(None),
            successors: all.map(|position| self.positions(Some(self.next(position)))).collect(),
            finals: None,
        }
    }

    /// Whether no bad state is reached, and whether no fair path has each literal of the justice property again and again.
    pub fn own_verdicts(&self) -> [bool; 2] {
        let graph = self.graph();
        let reached_from = |starts: &[usize]| {
            let mut reached = starts.to_vec();
            for _ in 0..graph.labels.len() {
                let next = reached.iter().flat_map(|&position| &graph.successors[position]);
                reached = BTreeSet::from_iter(next.chain(&reached).copied()).into_iter().collect();
            }
            reached
        };
        let later: Vec<Vec<usize>> = graph.successors.iter().map(|next| reached_from(next)).collect();
        let is_on_witness = |&position: &usize| {
            let cycle: Vec<&usize> =
                later[position].iter().filter(|&&other| later[other].contains(&position)).collect();
            let recurs = |&literal: &usize| cycle.iter().any(|&&other| self.holds(other, literal));
            !cycle.is_empty() && self.justice.iter().chain(&self.fairness).all(recurs)
        };
        let reached = reached_from(&graph.initial);
        [!reached.iter().any(|&position| self.holds(position, self.atoms[1])), !reached.iter().any(is_on_witness)]
    }

    /// The profile of the first or a later step, for `traces` more traces after those with these labels.
    fn step(&self, formula: &Formula, tableau: &[State], labels: &[Label], traces: usize, is_first: bool) -> Profile {
        if traces == 0 {
            let steps = |&from: &State| {
                let stretch = move |(to, waiting): (State, u64)| Stretch {
                    ends: [from, to],
                    seen: !waiting,
                    beneath: Profile::new(),
                };
                formula.steps(from, labels).into_iter().map(stretch)
            };
            return tableau.iter().filter(|state| state.is_none() == is_first).flat_map(steps).collect();
        }
        let stretch = |from: Option<usize>, position| Stretch {
            ends: [from, Some(self.next(position))].map(|state| state.map(|state| state as u64)),
            seen: self.bits(position, self.fairness.iter().copied()) as u64 | u64::MAX << self.fairness.len(),
            beneath: self.step(formula, tableau, &[labels, &[self.label(position)]].concat(), traces - 1, is_first),
        };
        let sources = if is_first { vec![None] } else { (0..1 << self.latches.len()).map(Some).collect() };
        let steps = |from| self.positions(from).into_iter().map(move |position| stretch(from, position));
        sources.into_iter().flat_map(steps).collect()
    }

    /// Over the fair infinite paths. `None` if the profiles are too many.
    pub fn satisfies(&self, prefix: &[bool], formula: &Formula) -> Option<bool> {
        let traces = prefix.len();
        let tableau = Vec::from_iter(formula.tableau(traces));
        let [first, later] = [true, false].map(|is_first| self.step(formula, &tableau, &[], traces, is_first));
        let cycles = powers(&later)?;
        Some(quantify(prefix, &product(&first, &cycles), &cycles))
    }
}

/// By Ramsey's theorem, each infinite path is a stem and then for ever a stretch that is its own square.
fn quantify(prefix: &[bool], stems: &Profile, cycles: &Profile) -> bool {
    let cycles = cycles.iter().filter(|cycle| cycle.seen == u64::MAX && then(cycle, cycle).as_ref() == Some(cycle));
    let lassos = cycles.flat_map(|cycle| stems.iter().filter_map(move |stem| Some((then(stem, cycle)?, cycle))));
    let mut answers =
        lassos.map(|(stem, cycle)| prefix.is_empty() || quantify(&prefix[1..], &stem.beneath, &cycle.beneath));
    if prefix.first() == Some(&true) { answers.all(|holds| holds) } else { answers.any(|holds| holds) }
}
