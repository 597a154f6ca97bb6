//! A conjunction that is kept in parts, and the order in which to take them so that variables go early.
//!
//! See Burch, Clarke and Long, *Symbolic Model Checking with Partitioned Transition Relations*.

use fixedbitset::FixedBitSet;
use u2_ir::Stop;

use super::diagrams::{Bdd, Diagrams};

#[derive(Clone)]
pub struct Part {
    pub function: Bdd,
    pub support: FixedBitSet,
}

impl Part {
    pub fn new(diagrams: &Diagrams, function: Bdd) -> Self {
        Self { support: diagrams.support(&function), function }
    }
}

fn occurrences(diagrams: &Diagrams, parts: &[Part]) -> Vec<usize> {
    let mut counts = vec![0; diagrams.no_variables().len()];
    parts.iter().flat_map(|part| part.support.ones()).for_each(|variable| counts[variable] += 1);
    counts
}

/// Joins neighbouring parts. A `local` variable is quantified once a single part has it.
pub fn clustered(diagrams: &Diagrams, parts: &[Part], local: &FixedBitSet) -> Result<Vec<Part>, Stop> {
    let mut counts = occurrences(diagrams, parts);
    let mut clusters: Vec<Part> = Vec::new();
    let most_nodes = diagrams.thresholds.cluster;
    for part in parts {
        let alone = |other: &FixedBitSet| {
            let is_last = |&variable: &usize| counts[variable] == 1 + usize::from(other.contains(variable));
            diagrams.set(part.support.intersection(local).filter(is_last))
        };
        let join = |last: &Part| {
            let gone = alone(&last.support)?;
            diagrams.within(16 * most_nodes as u64, || diagrams.and_exists(&gone, &last.function, &part.function))
        };
        let joined = clusters.last().map(join).transpose()?.flatten();
        let joined = joined.filter(|joined| diagrams.size(joined) <= most_nodes);
        let (function, replaced) = match joined {
            Some(joined) => (joined, clusters.pop()),
            None => (diagrams.exists(&alone(&diagrams.no_variables())?, &part.function)?, None),
        };
        let cluster = Part::new(diagrams, function);
        replaced.iter().chain([part]).flat_map(|old| old.support.ones()).for_each(|variable| counts[variable] -= 1);
        cluster.support.ones().for_each(|variable| counts[variable] += 1);
        clusters.push(cluster);
    }
    Ok(clusters)
}

/// Each part, with the variables that no later one has.
pub struct Schedule(Vec<(Bdd, Bdd)>);

impl Schedule {
    /// For a first operand over the `present` variables.
    pub fn new(
        diagrams: &Diagrams,
        parts: &[Part],
        quantified: &FixedBitSet,
        present: &FixedBitSet,
    ) -> Result<Self, Stop> {
        let (mut counts, mut present) = (occurrences(diagrams, parts), present.clone());
        let mut unused: Vec<usize> = quantified.ones().filter(|&variable| counts[variable] == 0).collect();
        let (mut left, mut stages): (Vec<&Part>, _) = (parts.iter().collect(), Vec::new());
        while !left.is_empty() {
            // A variable that several parts have goes a step towards its end with each.
            let gain = |part: &Part| {
                let ending = part.support.intersection(quantified).map(|variable| 1.0 / counts[variable].pow(2) as f64);
                ending.sum::<f64>() - 0.5 * part.support.difference_count(&present) as f64
            };
            let gains = left.iter().map(|part| gain(part)).enumerate();
            let best = gains.reduce(|a, b| if b.1 > a.1 { b } else { a }).map_or(0, |(place, _)| place);
            let part = left.remove(best);
            present.union_with(&part.support);
            part.support.ones().for_each(|variable| counts[variable] -= 1);
            let gone = part.support.intersection(quantified).filter(|&variable| counts[variable] == 0);
            stages.push((part.function.clone(), diagrams.set(gone.chain(unused.drain(..)))?));
        }
        if stages.is_empty() {
            stages.push((diagrams.truth.clone(), diagrams.set(unused)?));
        }
        Ok(Self(stages))
    }

    pub fn apply(&self, diagrams: &Diagrams, first: Bdd) -> Result<Bdd, Stop> {
        self.0.iter().try_fold(first, |so_far, (part, gone)| diagrams.and_exists(gone, &so_far, part))
    }
}
