//! The solver on BDDs, for programs with a circuit in which Eve is alone, and for the ∀∃ game.
//!
//! A pick is a relation on states (`relation`), and a belief is one BDD. `search` decides the terms that end, and
//! `endless` the loops. `order` chooses the first order of the variables, and `diagrams` improves it when it must.

mod answers;
mod arrangement;
mod diagrams;
mod encoding;
mod endless;
mod flow;
mod lasso;
mod order;
mod product;
mod relation;
mod retrace;
mod search;
mod subsets;

use rustc_hash::FxHashMap;
use u2_ir::circuit::{CircuitProgram, LatchId, Play, Solved};
use u2_ir::{FamilyId, Player, Stop, Term, Urgency};

use crate::shapes::{ForallExists, picks};
pub use answers::{Answer, Answers, Script};
pub use diagrams::{STACK_VARIABLE, address_limit};
use encoding::Encoding;
pub use encoding::Setting;
use endless::Endless;
use flow::Flow;
use relation::Relation;
use search::{Relations, Search};
pub use subsets::Construction;

/// The steps of the first turn that the exact search and the coarse one get. Each later turn has twice as many.
const FIRST_TURN: u64 = 50_000;

struct Solution {
    encoding: Encoding,
    outcome: Outcome,
}

enum Outcome {
    /// The search, if Eve wins.
    Finite {
        won: Option<Box<Search>>,
        relations: FxHashMap<FamilyId, Relation>,
        carried: Vec<LatchId>,
    },
    Endless(Box<Endless>),
}

/// `None` if that takes more than the effort.
pub fn solve(program: CircuitProgram<'_>, effort: u64, setting: Setting<'_>) -> Result<Option<Box<dyn Solved>>, Stop> {
    let CircuitProgram { grammar, start, circuit } = program;
    let unfit = || setting.budget.decline("the program is neither Eve's alone nor a ∀∃ game");
    let (outcome, encoding) = if let Some(game) = ForallExists::of(program) {
        let encoding = Encoding::new(circuit, &[], setting)?;
        let stem = [(Player::Adam, game.his_start), (Player::Eve, game.her_start)];
        let endless =
            encoding.diagrams.within(effort, || Endless::solve(&encoding, &stem, Some(game.his), game.hers))?;
        // Eve has had to answer step by step. That costs her nothing only if his start determines his word.
        let has_choice = !circuit.steps[game.his].letter.is_empty();
        if has_choice && endless.as_ref().is_some_and(|endless| endless.winner == Player::Adam) {
            return Err(setting
                .budget
                .decline("there is no answer step by step, but one that sees the future may exist"));
        }
        (endless.map(|endless| Outcome::Endless(endless.into())), encoding)
    } else if grammar.level(start) > Urgency::ONE {
        return Err(unfit());
    } else if let Term::Loop { stem, body, .. } = grammar.term(start) {
        let (stem, body) = picks(grammar, stem).zip(picks(grammar, body)).ok_or_else(unfit)?;
        // A level has one chooser, so the stem is Eve's too.
        let round = match body[..] {
            [(Player::Eve, round)] if program.has_all_marks(round) => round,
            _ => return Err(unfit()),
        };
        let encoding = Encoding::new(circuit, &[], setting)?;
        let endless = encoding.diagrams.within(effort, || Endless::solve(&encoding, &stem, None, round))?;
        (endless.map(|endless| Outcome::Endless(endless.into())), encoding)
    } else {
        let flow = Flow::new(program).ok_or_else(unfit)?;
        let changed = flow.called.iter().flat_map(|&family| &circuit.steps[family].next);
        let mut carried: Vec<LatchId> = changed.map(|&(latch, _)| latch).collect();
        carried.sort_unstable();
        carried.dedup();
        let encoding = Encoding::new(circuit, &carried, setting)?;
        (encoding.diagrams.within(effort, || finite(&encoding, &flow, carried))?, encoding)
    };
    Ok(outcome.map(|outcome| Box::new(Solution { encoding, outcome }) as Box<dyn Solved>))
}

/// A summary can be far larger than the sets that it maps, so a search without summaries takes turns with it.
fn finite(encoding: &Encoding, flow: &Flow, carried: Vec<LatchId>) -> Result<Outcome, Stop> {
    let (diagrams, mut known) = (&encoding.diagrams, FxHashMap::default());
    let mut relations = Relations { encoding, known: &mut known };
    let mut exact = Search::new(encoding, flow, Some(&carried))?;
    let mut coarse = flow.has_calls().then(|| Search::new(encoding, flow, None)).transpose()?;
    let mut turn = FIRST_TURN;
    let eve_wins = loop {
        let Some(search) = &mut coarse else { break exact.run(&mut relations, flow)? };
        if let Some(eve_wins) = diagrams.within(turn, || exact.run(&mut relations, flow))? {
            break eve_wins;
        }
        match diagrams.within(turn, || search.run(&mut relations, flow))? {
            Some(false) => break false,
            Some(true) => coarse = None,
            None => turn = turn.saturating_mul(2),
        }
    };
    Ok(Outcome::Finite { won: eve_wins.then(|| exact.into()), relations: known, carried })
}

impl Solved for Solution {
    fn winner(&self) -> Player {
        match &self.outcome {
            Outcome::Finite { won: Some(_), .. } => Player::Eve,
            Outcome::Finite { won: None, .. } => Player::Adam,
            Outcome::Endless(endless) => endless.winner,
        }
    }

    fn nodes(&self) -> Option<usize> {
        Some(self.encoding.diagrams.peak())
    }

    fn play(&mut self, most: usize) -> Result<Play, Stop> {
        match &mut self.outcome {
            Outcome::Finite { won: Some(search), relations, carried } => {
                retrace::play(&mut Relations { encoding: &self.encoding, known: relations }, search, carried, most)
            }
            Outcome::Finite { won: None, .. } => Ok(Play::default()),
            Outcome::Endless(endless) => endless.play(&self.encoding, most),
        }
    }
}
