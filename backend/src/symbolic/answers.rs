//! Eve's answers to lassos of Adam's. With his word fixed, she is alone, and the place in it is a part of her state.

use u2_ir::circuit::{Bit, Circuit, Gate, Gates, InputId, Label, LatchId, Play, Rewriter, Step};
use u2_ir::{FamilyId, Index, IndexVec, Player, Stop};

use super::diagrams::Bdd;
use super::encoding::{Encoding, Moment, Setting};
use super::endless::Endless;
use super::relation::Relation;
use crate::shapes::ForallExists;

/// A script has at most 2⁸ rounds.
const PLACE_BITS: usize = 8;
/// A longer answer is cut, and teaches nothing.
const LONGEST_ANSWER: usize = 1000;
const START: FamilyId = FamilyId::from_raw(0);
const ROUND: FamilyId = FamilyId::from_raw(1);

/// A lasso of Adam's.
pub struct Script {
    /// The values of his latches before each round, and his letter in it.
    pub rounds: Vec<(Vec<bool>, Vec<bool>)>,
    pub loop_start: usize,
}

/// What Eve can do against a script.
pub enum Answer {
    /// She wins by this play.
    Lasso(Play),
    None,
    /// The effort was not enough to tell.
    Unknown,
}

pub struct Answers {
    endless: Endless,
    place: Vec<LatchId>,
    /// For her start and her round, the input that stands for each of his latches and inputs, if she reads it.
    shown: IndexVec<FamilyId, Vec<Option<InputId>>>,
    encoding: Encoding,
}

impl Answers {
    /// The letters of an answer begin with the bits of Eve's own.
    pub fn new(circuit: &Circuit, game: ForallExists, his: &[LatchId], setting: Setting<'_>) -> Result<Self, Stop> {
        let (old, mut gates) = (&circuit.gates, Gates::default());
        let label = |bit: Bit| old.label(bit.gate()).expect("a leaf has a label");
        let hers =
            |latch: LatchId| his.binary_search(&latch).is_err().then(|| gates.new_latch(label(old.latch(latch))));
        let latches: IndexVec<LatchId, Option<LatchId>> = old.latches().map(hers).collect();
        let his_bits: Vec<Bit> = his
            .iter()
            .map(|&latch| old.latch(latch))
            .chain(circuit.steps[game.his].letter.iter().map(|&input| old.input(input)))
            .collect();
        let (mut steps, mut shown) = (IndexVec::default(), IndexVec::default());
        for step in [game.her_start, game.hers].map(|family| &circuit.steps[family]) {
            let (mut rewriter, mut copy, mut read) = (Rewriter::default(), Step::default(), vec![None; his_bits.len()]);
            for input in step.letter.iter().map(|&input| old.input(input)) {
                copy.letter.push(gates.new_input(label(input)));
                rewriter.set(input.gate(), gates.input(copy.letter[copy.letter.len() - 1]));
            }
            let mut leaf = |gates: &mut Gates, id| match old.gate(id) {
                Gate::Latch(latch) if let Some(own) = latches[latch] => gates.latch(own),
                _ => {
                    let input = gates.new_input(label(id.into()));
                    read[his_bits.iter().position(|bit| bit.gate() == id).expect("what is not hers is his")] =
                        Some(input);
                    gates.input(input)
                }
            };
            let mut rewritten = |bit: &Bit| rewriter.rewrite(Some(old), &mut gates, *bit, &mut leaf);
            copy.enabled = step.enabled.iter().map(&mut rewritten).collect();
            copy.marks = step.marks.iter().map(&mut rewritten).collect();
            copy.next =
                step.next.iter().filter_map(|(latch, next)| Some((latches[*latch]?, rewritten(next)))).collect();
            copy.letter.extend(read.iter().flatten());
            steps.push(copy);
            shown.push(read);
        }
        let place: Vec<LatchId> = (0..PLACE_BITS).map(|_| gates.new_latch(Label::LEADING)).collect();
        for &latch in &place {
            let (input, round): (_, &mut Step) = (gates.new_input(Label::LEADING), &mut steps[ROUND]);
            round.letter.push(input);
            round.next.push((latch, gates.input(input)));
        }
        let encoding = Encoding::new(&Circuit { gates, steps }, &[], setting)?;
        let relation = |family| {
            Relation::scripted(&encoding, None, family, &shown[family].iter().flatten().copied().collect::<Vec<_>>())
        };
        let endless = Endless::new(&encoding, vec![(Player::Eve, relation(START)?)], relation(ROUND)?);
        Ok(Self { endless, place, shown, encoding })
    }

    /// The effort so far.
    pub fn steps(&self) -> u64 {
        self.encoding.diagrams.steps()
    }

    fn showing(
        &self,
        family: FamilyId,
        (latches, letter): &(Vec<bool>, Vec<bool>),
        places: &[(Moment, usize)],
    ) -> Result<Bdd, Stop> {
        let encoding = &self.encoding;
        let values = self.shown[family].iter().zip(latches.iter().chain(letter));
        let values = values.filter_map(|(&input, &value)| Some((encoding.inputs[input?], value)));
        let digits = |&(moment, number): &(Moment, usize)| {
            self.place
                .iter()
                .rev()
                .enumerate()
                .map(move |(digit, &latch)| (encoding.variable(latch, moment), number >> digit & 1 == 1))
        };
        encoding.diagrams.cube(values.chain(places.iter().flat_map(digits)))
    }

    pub fn to(&mut self, script: &Script, effort: u64) -> Result<Answer, Stop> {
        let (encoding, diagrams) = (&self.encoding, &self.encoding.diagrams);
        let mut rounds = diagrams.falsity.clone();
        for (place, round) in script.rounds.iter().enumerate() {
            let next = if place + 1 == script.rounds.len() { script.loop_start } else { place + 1 };
            rounds =
                diagrams.or(&rounds, &self.showing(ROUND, round, &[(Moment::Now, place), (Moment::Next, next)])?)?;
        }
        let first = self.showing(START, &script.rounds[0], &[])?;
        let endless = &mut self.endless;
        (endless.stem[START.index()].1.script, endless.round.script) = (first, rounds);
        let answer = diagrams.within(effort, || {
            endless.decide(encoding)?;
            if endless.winner == Player::Adam {
                return Ok(Answer::None);
            }
            endless.play(encoding, LONGEST_ANSWER).map(Answer::Lasso)
        })?;
        Ok(answer.unwrap_or(Answer::Unknown))
    }
}
