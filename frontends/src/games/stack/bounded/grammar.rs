//! The grammar of a 2-stack game, as far as the start term reaches.
//!
//! ```text
//! start    = guess(1) . … . guess(h−1) . Eve picks the first stack: enter . N[w, 0, h]
//! N[γ,s,u] = Eve looks up the control of level u:
//!            none is coming                skip
//!            another stack's, or past      N[γ,s,u−1]
//!            one of stack s                its owner picks at urgency u among
//!                move . N[w,s,u]           for a rule that replaces γ by w
//!                move . N[γ,s,u−1]         for a switch
//!                move . N[w,1,h] . N[γ,0,h]   for the first switch, with w the other initial stack
//!                move                      for a rule that leads to a goal
//!                Any . N[γ,s,u]            for many rules that push on any top, among which Any picks
//! ```
//! Here s is the parity of the contexts that use the stack.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use u2_ir::{Budget, FamilyId, Grammar, GrammarBuilder, Layers, NonTerminalId, Player, TermId, Urgency};

use super::controls::{ControlId, Controls, Outcome};
use super::objective::{Contexts, Edge, Role, UNUSED, WAIT};
use crate::Failure;
use crate::games::stack::game::{Rule, RuleId, Symbol};
use crate::games::stack::lift::Choices;

pub struct Lowered<'g> {
    pub grammar: Grammar,
    pub start: TermId,
    pub objective: Contexts<'g>,
    pub choices: Choices,
}

/// A symbol on the stack of the contexts with one parity, at one level.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Slot {
    symbol: Symbol,
    parity: usize,
    level: Urgency,
}

struct Builder<'g> {
    grammar: GrammarBuilder,
    objective: Contexts<'g>,
    choices: Choices,
    slots: FxHashMap<Slot, NonTerminalId>,
    undefined: Vec<(Slot, NonTerminalId)>,
    shared_turns: FxHashMap<ControlId, TermId>,
    letters: FxHashMap<Edge, TermId>,
    look_ups: FxHashMap<(Urgency, usize), FamilyId>,
    /// The families of moves, by the lowest and the highest layer that they change.
    moves: FxHashMap<(Urgency, Urgency), FamilyId>,
}

pub fn lower<'g>(controls: Controls<'g>, budget: &Budget) -> Result<Lowered<'g>, Failure> {
    let (grammar, choices, slots, undefined, shared_turns, letters, look_ups, moves) = Default::default();
    let mut builder = Builder {
        grammar,
        objective: Contexts::new(controls)?,
        choices,
        slots,
        undefined,
        shared_turns,
        letters,
        look_ups,
        moves,
    };
    let start = builder.start();
    while let Some((slot, non_terminal)) = builder.undefined.pop() {
        budget.check()?;
        let body = builder.body(slot);
        builder.grammar.define(non_terminal, body);
    }
    Ok(Lowered { grammar: builder.grammar.finish()?, start, objective: builder.objective, choices: builder.choices })
}

impl Builder<'_> {
    fn start(&mut self) -> TermId {
        let (top, start) = (self.objective.top, &self.objective.controls.game.start);
        let mut parts = Vec::new();
        for level in top.up_to().filter(|&level| level < top) {
            self.objective.roles.push(Role::Guess(level));
            let family = self.grammar.guarded_family(Player::Eve, Layers::only(level));
            parts.push(self.grammar.pick(family));
        }
        let begin = |&first: &usize| match self.objective.controls.start(first) {
            Outcome::Goes(to) => {
                let mut parts = vec![self.letter(Edge { from: None, to: Some(to) })];
                parts.extend(
                    start.stacks[first].iter().map(|&symbol| self.call(Slot { symbol, parity: 0, level: top })),
                );
                self.grammar.concat(&parts)
            }
            Outcome::Won => self.letter(Edge { from: None, to: None }),
            Outcome::NoMove | Outcome::Lost => TermId::ERR,
        };
        let beginnings: Vec<TermId> = start.active.iter().map(begin).collect();
        parts.push(self.grammar.choice(Player::Eve, top, &beginnings));
        self.grammar.concat(&parts)
    }

    fn body(&mut self, slot: Slot) -> TermId {
        let mut cases = vec![(WAIT, self.lowered(slot))];
        if slot.level < self.objective.top {
            cases.push((UNUSED, TermId::SKIP));
        }
        let Contexts { controls, .. } = &self.objective;
        let is_here =
            |&id: &ControlId| controls.all[id].context % 2 == slot.parity && self.objective.level_of(id) == slot.level;
        for control in controls.under[slot.symbol].iter().copied().filter(is_here).collect::<Vec<_>>() {
            let turn = self.turn(control, slot);
            cases.extend((turn != TermId::ERR).then(|| (self.objective.look_up(control), turn)));
        }
        let family = *self.look_ups.entry((slot.level, slot.parity)).or_insert_with(|| {
            self.objective.roles.push(Role::LookUp(slot.level, slot.parity));
            self.grammar.guarded_family(Player::Eve, Layers::only(slot.level))
        });
        self.grammar.dispatch(family, cases)
    }

    /// The owner's choice of a rule. Eve loses if there is none, whoever is stuck.
    fn turn(&mut self, from: ControlId, slot: Slot) -> TermId {
        let controls = &self.objective.controls;
        let (game, control) = (controls.game, controls.all[from]);
        if controls.is_target(control, slot.symbol) {
            return self.letter(Edge { from: Some(from), to: None });
        }
        let (rules, shares) =
            (game.rules.unshared(control.state, slot.symbol), !game.rules.shared(control.state).is_empty());
        let shared = shares.then(|| {
            let parts = [self.shared_turn(from, slot), self.call(slot)];
            self.grammar.concat(&parts)
        });
        self.choice(from, slot, &rules, true, shared)
    }

    /// The choice among a control's shared rules, up to where the top is uncovered again.
    fn shared_turn(&mut self, from: ControlId, slot: Slot) -> TermId {
        if let Some(&call) = self.shared_turns.get(&from) {
            return call;
        }
        let controls = &self.objective.controls;
        let rules = controls.game.rules.shared(controls.all[from].state);
        let (non_terminal, body) = (self.grammar.declare("Any"), self.choice(from, slot, rules, false, None));
        self.grammar.define(non_terminal, body);
        *self.shared_turns.entry(from).or_insert(self.grammar.call(non_terminal))
    }

    fn choice(
        &mut self,
        from: ControlId,
        slot: Slot,
        rules: &[RuleId],
        keeps_top: bool,
        shared: Option<TermId>,
    ) -> TermId {
        let controls = &self.objective.controls;
        let (game, owner) = (controls.game, controls.game.owners[controls.all[from].state]);
        let mut moves = SmallVec::<[(RuleId, Option<ControlId>); 4]>::new();
        for &rule in rules {
            match controls.after(from, slot.symbol, &game.rules[rule]) {
                Outcome::Lost if owner == Player::Adam => return TermId::ERR,
                Outcome::Lost | Outcome::NoMove => {}
                Outcome::Won => moves.push((rule, None)),
                Outcome::Goes(to) => moves.push((rule, Some(to))),
            }
        }
        let take = |(rule, to)| (Some(rule), self.take(&game.rules[rule], from, to, slot, keeps_top));
        let (rules, alternatives): (SmallVec<[_; 4]>, SmallVec<[_; 4]>) =
            moves.into_iter().map(take).chain(shared.map(|shared| (None, shared))).unzip();
        let choice = self.grammar.choice(owner, slot.level, &alternatives);
        self.choices.record(choice, rules);
        choice
    }

    fn take(&mut self, rule: &Rule, from: ControlId, to: Option<ControlId>, slot: Slot, keeps_top: bool) -> TermId {
        let (game, control) = (self.objective.controls.game, self.objective.controls.all[from]);
        let mut parts = SmallVec::<[TermId; 4]>::from_slice(&[self.letter(Edge { from: Some(from), to })]);
        match to {
            None => {}
            Some(_) if !rule.switches => {
                let word = rule.replacement(slot.symbol).take(if keeps_top { usize::MAX } else { rule.push.len() });
                parts.extend(word.map(|symbol| self.call(Slot { symbol, ..slot })));
            }
            Some(_) if control.context == 0 => {
                let other = &game.start.stacks[1 - control.active];
                parts.extend(other.iter().map(|&symbol| self.call(Slot { symbol, parity: 1, ..slot })));
                parts.push(self.call(slot));
            }
            Some(_) => parts.push(self.lowered(slot)),
        }
        self.grammar.concat(&parts)
    }

    /// The symbol as it waits for the next context on its stack; `skip` if there is none.
    fn lowered(&mut self, slot: Slot) -> TermId {
        let last = self.objective.controls.last_context();
        // Only the lowest level can lack its second context.
        match slot.level.lower().filter(|&level| level > Urgency::ONE || slot.parity == 1 || last.is_multiple_of(2)) {
            Some(level) => self.call(Slot { level, ..slot }),
            None => TermId::SKIP,
        }
    }

    fn call(&mut self, slot: Slot) -> TermId {
        let non_terminal = *self.slots.entry(slot).or_insert_with(|| {
            let symbol = &self.objective.controls.game.symbols[slot.symbol];
            let name = if slot.symbol == Symbol::BOTTOM { "bottom" } else { symbol };
            let non_terminal = self.grammar.declare(format!("N_{name}_stack{}_level{}", slot.parity, slot.level));
            self.undefined.push((slot, non_terminal));
            non_terminal
        });
        self.grammar.call(non_terminal)
    }

    /// A move also changes the layer that it hands over to, and a win all layers below it.
    fn letter(&mut self, edge: Edge) -> TermId {
        *self.letters.entry(edge).or_insert_with(|| {
            let highest = edge.from.map_or(self.objective.top, |from| self.objective.level_of(from));
            let lowest = edge.to.map_or(Urgency::ONE, |to| self.objective.level_of(to));
            let family = *self.moves.entry((lowest, highest)).or_insert_with(|| {
                self.objective.roles.push(Role::Move);
                self.grammar.plain_family(
                    highest.up_to().filter(|&layer| layer > lowest).fold(Layers::only(lowest), Layers::and),
                )
            });
            self.grammar.letter(family, self.objective.edges.push(edge))
        })
    }
}
