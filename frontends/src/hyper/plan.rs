//! The grammar, and each trace's place in it.

use u2_ir::{
    FamilyId, Grammar, GrammarBuilder, Index, IndexVec, InvalidGrammar, Layers, LetterIndex, NonTerminalId, Player,
    TermId, Urgency,
};

use crate::logic::{Quantifier, TraceId};
use crate::systems::{FunctionId, Program};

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
    /// Whether one of its runs can get stuck or end outside the final states.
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
    /// Ends a round in which Adam may have won outright. It makes that state dead, which a pick of his cannot.
    Review,
    /// All runs start on the way of this number less one. With 0 they leave their function.
    Enter,
}

pub struct Plan {
    pub grammar: Grammar,
    pub start: TermId,
    pub seats: IndexVec<TraceId, Seat>,
    /// Layer 1 first.
    pub layers: Vec<Layer>,
    pub roles: IndexVec<FamilyId, Role>,
}

impl Plan {
    pub fn new(
        quantifiers: &[Quantifier],
        eve_is_universal: bool,
        can_fail: &[bool],
        program: Option<&Program>,
        deepest: Option<usize>,
    ) -> Result<Self, InvalidGrammar> {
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
        if layers[0].owner == Player::Adam && layers[0].is_decisive {
            roles.push(Role::Review);
            let family = builder.plain_family(Layers::only(Urgency::ONE));
            round.push(builder.letter(family, LetterIndex::new(0)));
        }
        let start = match program {
            None => {
                let more = builder.declare("More");
                round.push(builder.call(more));
                let [first, again] = [(); 2].map(|()| builder.concat(&round));
                let body = builder.choice(Player::Eve, top, &[TermId::SKIP, again]);
                builder.define(more, body);
                first
            }
            Some(program) => {
                roles.push(Role::Enter);
                functions(&mut builder, program, &round, top, deepest)
            }
        };
        Ok(Self { grammar: builder.finish()?, start, seats, layers, roles })
    }

    pub fn layer(&self, layer: Urgency) -> &Layer {
        &self.layers[layer.get() - 1]
    }
}

/// Defines a non-terminal for each function, and returns the call of `main`. Under a bound on the
/// depth of calls, each depth has non-terminals of its own.
fn functions(
    builder: &mut GrammarBuilder,
    program: &Program,
    round: &[TermId],
    top: Urgency,
    deepest: Option<usize>,
) -> TermId {
    let entries = builder.plain_family(top.up_to().fold(Layers::only(top), Layers::and));
    let leave = builder.letter(entries, LetterIndex::new(0));
    let mut callees: IndexVec<FunctionId, TermId> = vec![TermId::ERR; program.functions.len()].into();
    for _ in 0..=deepest.unwrap_or(0) {
        let declared: IndexVec<FunctionId, NonTerminalId> =
            program.names.iter().map(|name| builder.declare(name)).collect();
        let calls: IndexVec<FunctionId, TermId> = declared.iter().map(|&function| builder.call(function)).collect();
        let callable = if deepest.is_some() { &callees } else { &calls };
        for (id, function) in program.functions.enumerated() {
            let mut alternatives = Vec::new();
            for &way in &function.ways {
                let mut parts = vec![builder.letter(entries, LetterIndex::new(way.index() + 1))];
                parts.extend(round.repeat(program.ways[way].length));
                parts.push(leave);
                parts.extend(program.ways[way].calls.iter().map(|&called| callable[called]));
                alternatives.push(builder.concat(&parts));
            }
            let body = builder.choice(Player::Eve, top, &alternatives);
            builder.define(declared[id], body);
        }
        callees = calls;
    }
    callees[program.main]
}
