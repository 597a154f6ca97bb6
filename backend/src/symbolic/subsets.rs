//! The subset construction on a circuit, with a BDD for each set.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::circuit::{Circuit, LatchId, Observed, SubsetId, Subsets};
use u2_ir::{FamilyId, Index, Stop};

use super::diagrams::{Bdd, Variable};
use super::encoding::{Encoding, Moment, Setting, State};
use super::relation::Relation;
use super::search::Relations;

pub struct Construction {
    encoding: Encoding,
    relations: FxHashMap<FamilyId, Relation>,
    observed: Vec<Variable>,
    hidden: Bdd,
    sets: IndexSet<Bdd, FxBuildHasher>,
}

impl Construction {
    pub fn new(circuit: &Circuit, observed: &[LatchId], setting: Setting<'_>) -> Result<Self, Stop> {
        let encoding = Encoding::new(circuit, &[], setting)?;
        let now = |latch| encoding.variable(latch, Moment::Now);
        let hidden = circuit.gates.latches().filter(|latch| !observed.contains(latch));
        let hidden = encoding.diagrams.set(hidden.map(|latch| now(latch).index()))?;
        let observed = observed.iter().copied().map(now).collect();
        Ok(Self { encoding, relations: FxHashMap::default(), observed, hidden, sets: IndexSet::default() })
    }

    fn set(&self, id: Option<SubsetId>) -> Result<Bdd, Stop> {
        id.map_or_else(|| self.encoding.only(&self.encoding.initial_state()), |id| Ok(self.sets[id.index()].clone()))
    }
}

impl Subsets for Construction {
    fn successors(
        &mut self,
        from: Option<SubsetId>,
        family: FamilyId,
        most: usize,
    ) -> Result<Option<Vec<Observed>>, Stop> {
        let (from, encoding, diagrams) = (self.set(from)?, &self.encoding, &self.encoding.diagrams);
        let image = Relations { encoding, known: &mut self.relations }.of(family)?.image(encoding, &from)?;
        let (mut left, mut found) = (diagrams.exists(&self.hidden, &image)?, Vec::new());
        while left != diagrams.falsity {
            if found.len() == most {
                return Ok(None);
            }
            let solution = diagrams.solution(&left);
            let values: Vec<bool> = self.observed.iter().map(|variable| solution[variable.index()]).collect();
            let seen = diagrams.cube(self.observed.iter().copied().zip(values.iter().copied()))?;
            left = diagrams.minus(&left, &seen)?;
            found.push((values, SubsetId::new(self.sets.insert_full(diagrams.given(&seen, &image)?).0)));
        }
        Ok(Some(found))
    }

    fn member(&mut self, set: SubsetId) -> Result<State, Stop> {
        Ok(self.encoding.member(&self.sets[set.index()]))
    }

    fn step_back(&mut self, from: Option<SubsetId>, family: FamilyId, state: &mut State) -> Result<Vec<bool>, Stop> {
        let (from, encoding) = (self.set(from)?, &self.encoding);
        Relations { encoding, known: &mut self.relations }.of(family)?.step_back(encoding, &from, state)
    }
}
