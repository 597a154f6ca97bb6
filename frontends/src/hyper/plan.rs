//! The grammar, and each trace's place in it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use u2_ir::{
    Acceptance, Duty, FamilyId, Grammar, GrammarBuilder, Index, IndexVec, Layers, LetterIndex, Player, TermId, Urgency,
};

use super::calls::{CallTrees, Piece};
use crate::Failure;
use crate::logic::{Quantifier, TraceId};
use crate::systems::{Cue, Program};

#[derive(Clone, Copy, Debug)]
pub struct Seat {
    pub owner: Player,
    pub layer: Urgency,
    /// Its place among the runs of its layer.
    pub place: usize,
}

#[derive(Clone, Debug)]
pub struct Layer {
    pub owner: Player,
    pub traces: Vec<TraceId>,
    /// Whether one of its runs can get stuck, be unfair, or end outside the final states.
    pub can_fail: bool,
    /// Whether no run of Adam's in a higher layer can fail, so that Eve's loss here is final.
    pub is_decisive: bool,
}

/// What a family's letters do. In the guarded ones, letter 0 is for a run that has no step or no longer matters.
#[derive(Clone, Copy, Debug)]
pub enum Role {
    /// An outer trace shows the values that the property sees. Inner beliefs are then stepped once
    /// for each observation, and not once for each state.
    Show(TraceId),
    /// A trace goes to a state: any successor in layer 1, and one that it has shown in the others.
    Go(TraceId),
    /// The run of the body's tableau picks its next state.
    Guess,
    /// Ends a round in which Adam may have won outright. It makes that state dead, which a pick of his cannot.
    Review,
    /// All runs of a program get the plan's cue with this number.
    Cue,
}

/// What the rounds make up.
pub enum Course<'a> {
    /// Traces of a length that Eve picks.
    Lengths,
    /// The runs of a call tree that she picks, perhaps of at most some depth.
    Calls(&'a Program, Option<usize>),
    /// Infinite traces. Each has these many marks of fairness, and the tableau has its own.
    Loop { fairness: Vec<usize>, tableau: usize, guesses: bool },
}

pub struct Plan {
    /// Whether Eve has the universal quantifiers, so that she wins if the property fails.
    pub eve_is_universal: bool,
    pub is_loop: bool,
    pub grammar: Grammar,
    pub start: TermId,
    pub seats: IndexVec<TraceId, Seat>,
    /// Layer 1 first.
    pub layers: Vec<Layer>,
    pub roles: IndexVec<FamilyId, Role>,
    pub cues: IndexSet<Cue, FxBuildHasher>,
}

impl Plan {
    pub fn new(
        quantifiers: &[Quantifier],
        eve_is_universal: bool,
        can_fail: &[bool],
        course: &Course<'_>,
    ) -> Result<Self, Failure> {
        let blocks: Vec<&[Quantifier]> = quantifiers.chunk_by(|a, b| a.is_universal == b.is_universal).collect();
        let urgency = |number| Urgency::new(number).expect("quantifiers are fewer than urgencies");
        let (mut seats, mut layers) = (IndexVec::default(), Vec::<Layer>::new());
        for block in &blocks {
            let owner = if block[0].is_universal == eve_is_universal { Player::Eve } else { Player::Adam };
            let layer = urgency(blocks.len() - layers.len());
            let traces: Vec<TraceId> = (0..block.len()).map(|place| seats.push(Seat { owner, layer, place })).collect();
            let is_decisive = !layers.iter().any(|higher| higher.owner == Player::Adam && higher.can_fail);
            layers.push(Layer {
                owner,
                can_fail: traces.iter().any(|trace| can_fail[trace.index()]),
                traces,
                is_decisive,
            });
        }
        let top = urgency(blocks.len() + usize::from(layers[0].owner == Player::Adam));
        layers.reverse();

        let (mut builder, mut roles, mut round) = (GrammarBuilder::default(), IndexVec::default(), Vec::new());
        for (trace, &Seat { owner, layer, .. }) in seats.enumerated() {
            let show = (layer > Urgency::ONE).then_some((Role::Show(trace), Layers::only(layer).and(Urgency::ONE)));
            for (role, moved) in show.into_iter().chain([(Role::Go(trace), Layers::only(layer))]) {
                roles.push(role);
                let family = builder.guarded_family(owner, moved);
                round.push(builder.pick(family));
            }
        }
        if let Course::Loop { guesses: true, .. } = course {
            roles.push(Role::Guess);
            let family = builder.guarded_family(layers[0].owner, Layers::only(Urgency::ONE));
            round.push(builder.pick(family));
        }
        if layers[0].owner == Player::Adam && layers[0].is_decisive {
            roles.push(Role::Review);
            let family = builder.plain_family(Layers::only(Urgency::ONE));
            round.push(builder.letter(family, LetterIndex::new(0)));
        }
        let mut cues = IndexSet::default();
        let start = match *course {
            Course::Loop { ref fairness, tableau, .. } => {
                let duty = |(place, layer): (usize, &Layer)| {
                    let own: usize = layer.traces.iter().map(|trace| fairness[trace.index()]).sum();
                    // A run that is stuck must have a mark to miss.
                    Duty::new(layer.owner, (own + if place == 0 { tableau } else { 0 }).max(1))
                };
                let body = builder.concat(&round);
                builder.repeat(TermId::SKIP, body, Acceptance::Duties(layers.iter().enumerate().map(duty).collect()))
            }
            Course::Lengths => {
                let more = builder.declare("More");
                round.push(builder.call(more));
                let [first, again] = [(); 2].map(|()| builder.concat(&round));
                let body = builder.choice(Player::Eve, top, &[TermId::SKIP, again]);
                builder.define(more, body);
                first
            }
            Course::Calls(program, deepest) => {
                roles.push(Role::Cue);
                let family = builder.plain_family(top.up_to().fold(Layers::only(top), Layers::and));
                let round = builder.concat(&round);
                let piece = &mut |builder: &mut GrammarBuilder, piece| match piece {
                    Piece::Cue(cue) => Ok(builder.letter(family, LetterIndex::new(cues.insert_full(cue).0))),
                    Piece::Round(..) => Ok(round),
                };
                let runs = (layers.len() == 1).then_some(seats.len());
                CallTrees { program, runs, top, piece }.define(&mut builder, deepest)?[program.main]
            }
        };
        let is_loop = matches!(course, Course::Loop { .. });
        Ok(Self { eve_is_universal, is_loop, grammar: builder.finish()?, start, seats, layers, roles, cues })
    }

    pub fn layer(&self, layer: Urgency) -> &Layer {
        &self.layers[layer.get() - 1]
    }
}
