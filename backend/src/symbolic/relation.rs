//! What a pick does to sets of states.

use fixedbitset::FixedBitSet;
use u2_ir::circuit::{Bit, Chosen, InputId, LatchId};
use u2_ir::{FamilyId, Index, IndexVec, Stop};

use super::diagrams::{Bdd, Renaming, Variable};
use super::encoding::{Encoding, Moment, State};
use super::product::{Part, Schedule, clustered};

pub struct Relation {
    family: FamilyId,
    changes: IndexVec<LatchId, bool>,
    /// The constraints and the definitions of the next state, with all their inputs.
    parts: Vec<Part>,
    forward: Schedule,
    backward: Schedule,
    to_next: Renaming,
    to_now: Renaming,
    pub marks: Vec<Bdd>,
    /// One more constraint, which may be changed. Of the inputs, it reads only those that were announced.
    pub script: Bdd,
    /// The pick before this one, whose letter it reads.
    pub opening: Option<Opening>,
}

pub struct Opening {
    pub family: FamilyId,
    letters: Schedule,
    pub marks: Vec<Bdd>,
}

impl Relation {
    pub fn new(encoding: &Encoding, opening: Option<FamilyId>, family: FamilyId) -> Result<Self, Stop> {
        Self::scripted(encoding, opening, family, &[])
    }

    pub fn scripted(
        encoding: &Encoding,
        opening: Option<FamilyId>,
        family: FamilyId,
        announced: &[InputId],
    ) -> Result<Self, Stop> {
        let (diagrams, steps) = (&encoding.diagrams, &encoding.circuit.steps);
        let step = &steps[family];
        let set = |variables: &mut dyn Iterator<Item = Variable>| {
            let mut set = diagrams.no_variables();
            set.extend(variables.map(Index::index));
            set
        };
        let changed = |moment| step.next.iter().map(move |&(latch, _)| encoding.variable(latch, moment));
        let letter = |family: FamilyId| set(&mut steps[family].letter.iter().map(|&input| encoding.inputs[input]));
        let (now, next) = (set(&mut changed(Moment::Now)), set(&mut changed(Moment::Next)));
        let all_now = set(&mut encoding.circuit.gates.latches().map(|latch| encoding.variable(latch, Moment::Now)));
        let (own, kept) = (letter(family), opening.map_or_else(|| diagrams.no_variables(), letter));

        let mut functions = encoding.functions(&step.outputs().collect::<Vec<Bit>>())?;
        let definitions = functions.split_off(step.enabled.len() + step.marks.len());
        let marks = functions.split_off(step.enabled.len());
        let constraints = |functions: Vec<Bdd>| -> Vec<Part> {
            functions.into_iter().map(|function| Part::new(diagrams, function)).collect()
        };
        // From the bottom up, so that each part adds its nodes on top of the others.
        let mut placed: Vec<(usize, Part)> =
            constraints(functions).into_iter().map(|part| (part.support.minimum().unwrap_or(0), part)).collect();
        for (variable, value) in changed(Moment::Next).zip(definitions) {
            placed.push((variable.index(), Part::new(diagrams, diagrams.same(&diagrams.variable(variable)?, &value)?)));
        }
        placed.retain(|(_, part)| part.function != diagrams.truth);
        placed.sort_by_key(|&(place, _)| std::cmp::Reverse(place));
        let parts: Vec<Part> = placed.into_iter().map(|(_, part)| part).collect();

        let mut local = without(&own, &next);
        announced.iter().for_each(|&input| local.remove(encoding.inputs[input].index()));
        marks.iter().for_each(|mark| local.difference_with(&diagrams.support(mark)));
        let mut clusters = clustered(diagrams, &parts, &local)?;
        let later = &without(&all_now, &now) | &next;
        let backward = Schedule::new(diagrams, &clusters, &without(&(&own | &next), &kept), &later)?;
        let mut open = |first: FamilyId| {
            let enabled = constraints(encoding.functions(&steps[first].enabled)?);
            let enabled = clustered(diagrams, &enabled, &diagrams.no_variables())?;
            let letters = Schedule::new(diagrams, &enabled, &kept, &(&all_now | &kept))?;
            clusters.extend(enabled);
            Ok(Opening { family: first, letters, marks: encoding.functions(&steps[first].marks)? })
        };
        let opening = opening.map(&mut open).transpose()?;
        let forward = Schedule::new(diagrams, &clusters, &(&now | &without(&(&own | &kept), &next)), &all_now)?;

        let mut changes = encoding.initial_state();
        step.next.iter().for_each(|&(latch, _)| changes[latch] = true);
        let to_next = diagrams.renaming(changed(Moment::Now).zip(changed(Moment::Next)));
        let to_now = diagrams.renaming(changed(Moment::Next).zip(changed(Moment::Now)));
        Ok(Self {
            family,
            changes,
            parts,
            forward,
            backward,
            to_next,
            to_now,
            marks,
            script: diagrams.truth.clone(),
            opening,
        })
    }

    /// Where the letters lead. `from` may also say something of the letter, as a mark does.
    pub fn image(&self, encoding: &Encoding, from: &Bdd) -> Result<Bdd, Stop> {
        let diagrams = &encoding.diagrams;
        diagrams.rename(&self.to_now, &self.forward.apply(diagrams, diagrams.and(from, &self.script)?)?)
    }

    /// Where some letter that meets `mark` leads into `to`. The result may depend on the opening's letter.
    pub fn preimage(&self, encoding: &Encoding, to: &Bdd, mark: &Bdd) -> Result<Bdd, Stop> {
        let diagrams = &encoding.diagrams;
        self.backward
            .apply(diagrams, diagrams.and(&diagrams.rename(&self.to_next, to)?, &diagrams.and(mark, &self.script)?)?)
    }

    /// Where every letter of the opening is among the `answered` ones.
    pub fn whatever_opens(&self, encoding: &Encoding, answered: &Bdd) -> Result<Bdd, Stop> {
        let (diagrams, Some(opening)) = (&encoding.diagrams, &self.opening) else { return Ok(answered.clone()) };
        Ok(diagrams.not(&opening.letters.apply(diagrams, diagrams.not(answered))?))
    }

    /// A letter from one state to the other that meets `mark`. There must be one.
    pub fn letter(&self, encoding: &Encoding, from: &State, to: &State, mark: &Bdd) -> Result<Vec<bool>, Stop> {
        let diagrams = &encoding.diagrams;
        let known = |variable| {
            encoding
                .meaning(variable)
                .map(|(latch, moment)| if moment == Moment::Next { to[latch] } else { from[latch] })
        };
        let letter = &encoding.circuit.steps[self.family].letter;
        let free = letter.iter().map(|&input| encoding.inputs[input]).filter(|&variable| known(variable).is_none());
        let mut open = diagrams.no_variables();
        open.extend(free.map(Index::index));
        let mut letters = diagrams.truth.clone();
        if !open.is_clear() {
            let next = to
                .ids()
                .filter(|&latch| self.changes[latch])
                .map(|latch| (encoding.variable(latch, Moment::Next), to[latch]));
            let ends = diagrams
                .cube(from.ids().map(|latch| (encoding.variable(latch, Moment::Now), from[latch])).chain(next))?;
            let parts = self.parts.iter().filter(|part| !part.support.is_disjoint(&open));
            for part in parts.map(|part| &part.function).chain([mark, &self.script]) {
                letters = diagrams.and(&letters, &diagrams.given(&ends, part)?)?;
            }
        }
        let solution = diagrams.solution(&letters);
        let value = |variable: Variable| known(variable).unwrap_or(solution[variable.index()]);
        Ok(letter.iter().map(|&input| value(encoding.inputs[input])).collect())
    }

    /// A letter that leads from a state of `from` to `state`, which is then set to that one.
    pub fn step_back(&self, encoding: &Encoding, from: &Bdd, state: &mut State) -> Result<Vec<bool>, Stop> {
        let diagrams = &encoding.diagrams;
        let before = self.preimage(encoding, &encoding.only(state)?, &diagrams.truth)?;
        let to = std::mem::replace(state, encoding.member(&diagrams.and(from, &before)?));
        self.letter(encoding, state, &to, &diagrams.truth)
    }

    pub fn chosen(&self, letter: Vec<bool>) -> Chosen {
        Chosen::Letter(self.family, letter)
    }
}

fn without(set: &FixedBitSet, other: &FixedBitSet) -> FixedBitSet {
    let mut rest = set.clone();
    rest.difference_with(other);
    rest
}
