//! The grammar of a pushdown game.
//!
//! ```text
//! start = N[$]
//! N[γ]  = Eve looks up the state:
//!         a goal      skip
//!         any other   its owner picks among  move . N[w]  for the rules that replace γ by w,
//!                     and  Any . N[γ]  if it has rules for any top
//! Any   = Eve looks up the state, and its owner picks among  move . N[w] . Blind  for those rules, which push w
//! Blind = the same in a state that has no other rules, and skip elsewhere
//! ```
//! So a rule for any top is written once, and what follows from it is solved once for all tops. Only `N[$]`
//! has its own copy, which keeps the plays on the empty stack in tail position.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use u2_ir::{
    Budget, FamilyId, Grammar, GrammarBuilder, IndexVec, Layers, NonTerminalId, Player, Program, TermId, Urgency,
};

use super::objective::{AT_GOAL, ELSEWHERE, Edge, Path, Sight, look_up};
use crate::Failure;
use crate::games::stack::arena::Setting;
use crate::games::stack::game::{Rule, RuleId, State, Symbol};
use crate::games::stack::lift::Choices;

/// What is wanted of the program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Only the symbols that can be pushed count, and all wins are one.
    Winner,
    /// Every symbol counts, and goals keep their names.
    Summaries,
}

pub struct Lowered<'g> {
    pub setting: Setting<'g>,
    grammar: Grammar,
    start: TermId,
    pub objective: Path<'g>,
    pub choices: Choices,
    pub non_terminals: IndexVec<Symbol, Option<NonTerminalId>>,
}

impl Lowered<'_> {
    pub fn as_program(&self) -> Program<'_> {
        Program { grammar: &self.grammar, start: self.start, objective: &self.objective }
    }
}

struct Builder<'g> {
    grammar: GrammarBuilder,
    objective: Path<'g>,
    choices: Choices,
    non_terminals: IndexVec<Symbol, Option<NonTerminalId>>,
    undefined: Vec<(Symbol, NonTerminalId)>,
    moves: FamilyId,
    letters: FxHashMap<Edge, TermId>,
}

pub fn lower<'g>(setting: Setting<'g>, scope: Scope, budget: &Budget) -> Result<Lowered<'g>, Failure> {
    let game = setting.game;
    let mut grammar = GrammarBuilder::default();
    let look_ups = grammar.guarded_family(Player::Eve, Layers::only(Urgency::ONE));
    let moves = grammar.plain_family(Layers::only(Urgency::ONE));
    let (objective, non_terminals) = (Path::new(setting, scope, moves), vec![None; game.symbols.len()].into());
    let (choices, undefined, letters) = Default::default();
    let mut builder = Builder { grammar, objective, choices, non_terminals, undefined, moves, letters };
    let start = builder.call(Symbol::BOTTOM);
    for symbol in game.symbols.ids().filter(|_| scope == Scope::Summaries) {
        builder.call(symbol);
    }

    let mut under: IndexVec<Symbol, Vec<State>> = vec![Vec::new(); game.symbols.len()].into();
    let mut under_any = Vec::new();
    for (state, top) in game.rules.heads().filter(|&(state, _)| !game.goal.states[state]) {
        top.map_or(&mut under_any, |top| &mut under[top]).push(state);
    }
    under_any.sort_unstable();
    let mut any = None;
    while let Some((symbol, non_terminal)) = builder.undefined.pop() {
        budget.check()?;
        let (mut states, mut cases) = (std::mem::take(&mut under[symbol]), vec![(AT_GOAL, TermId::SKIP)]);
        let (mut family, mut for_any_top) = (look_ups, None);
        if symbol == Symbol::BOTTOM {
            states.extend(&under_any);
        } else if !under_any.is_empty() {
            let parts = [*any.get_or_insert_with(|| builder.any(&under_any, look_ups)), builder.call(symbol)];
            cases.push((ELSEWHERE, *for_any_top.insert(builder.grammar.concat(&parts))));
            family = builder.look_ups(Sight::Under(symbol));
        }
        states.sort_unstable();
        states.dedup();
        cases.extend(states.into_iter().map(|state| (look_up(state), builder.turn(state, symbol, for_any_top))));
        let body = builder.grammar.dispatch(family, cases);
        builder.grammar.define(non_terminal, body);
    }
    let Builder { grammar, objective, choices, non_terminals, .. } = builder;
    Ok(Lowered { setting, grammar: grammar.finish()?, start, objective, choices, non_terminals })
}

impl Builder<'_> {
    fn look_ups(&mut self, sight: Sight) -> FamilyId {
        let family = self.grammar.guarded_family(Player::Eve, Layers::only(Urgency::ONE));
        *self.objective.sights.grow_to(family, || Sight::All) = sight;
        family
    }

    /// The call of `Any`, for the states that have rules for any top.
    fn any(&mut self, states: &[State], look_ups: FamilyId) -> TermId {
        let game = self.objective.game;
        let [any, blind] = ["Any", "Blind"].map(|name| self.grammar.declare(name));
        let sighted: FxHashSet<State> = game.rules.heads().filter_map(|(state, top)| top.map(|_| state)).collect();
        let (mut cases, mut blind_cases) = (Vec::new(), vec![(AT_GOAL, TermId::SKIP), (ELSEWHERE, TermId::SKIP)]);
        for &state in states {
            let rules = game.rules.popping(state, None);
            let take = |&rule: &RuleId| {
                let rule = &game.rules[rule];
                self.take(rule, rule.push.iter().copied(), self.grammar.call(blind))
            };
            let alternatives: Vec<TermId> = rules.iter().map(take).collect();
            let choice = self.grammar.choice(game.owners[state], Urgency::ONE, &alternatives);
            self.choices.record(choice, rules.iter().copied().map(Some));
            cases.push((look_up(state), choice));
            blind_cases.extend((!sighted.contains(&state)).then_some((look_up(state), choice)));
        }
        let blind_look_ups = self.look_ups(Sight::Without(sighted));
        for (non_terminal, family, cases) in [(any, look_ups, cases), (blind, blind_look_ups, blind_cases)] {
            let body = self.grammar.dispatch(family, cases);
            self.grammar.define(non_terminal, body);
        }
        self.grammar.call(any)
    }

    /// The rules for any top are left to `for_any_top`, if that is given.
    fn turn(&mut self, state: State, top: Symbol, for_any_top: Option<TermId>) -> TermId {
        let game = self.objective.game;
        let rules = match for_any_top {
            Some(_) => SmallVec::from_slice(game.rules.popping(state, Some(top))),
            None => game.rules.at(state, top),
        };
        let take = |&rule: &RuleId| self.take(&game.rules[rule], game.rules[rule].replacement(top), TermId::SKIP);
        let mut alternatives: SmallVec<[TermId; 4]> = rules.iter().map(take).collect();
        let shared = for_any_top.filter(|_| !game.rules.popping(state, None).is_empty());
        alternatives.extend(shared);
        let choice = self.grammar.choice(game.owners[state], Urgency::ONE, &alternatives);
        self.choices.record(choice, rules.into_iter().map(Some).chain(shared.map(|_| None)));
        choice
    }

    fn take(&mut self, rule: &Rule, word: impl Iterator<Item = Symbol>, then: TermId) -> TermId {
        let edge = Edge { from: rule.from, label: rule.label, to: rule.to };
        let letter = *self
            .letters
            .entry(edge)
            .or_insert_with(|| self.grammar.letter(self.moves, self.objective.edges.push(edge)));
        if self.objective.game.goal.states[rule.to] {
            return letter;
        }
        let mut parts = SmallVec::<[TermId; 4]>::from_slice(&[letter]);
        parts.extend(word.map(|symbol| self.call(symbol)).chain([then]));
        self.grammar.concat(&parts)
    }

    fn call(&mut self, symbol: Symbol) -> TermId {
        let non_terminal = *self.non_terminals[symbol].get_or_insert_with(|| {
            let name = if symbol == Symbol::BOTTOM { "bottom" } else { &self.objective.game.symbols[symbol] };
            let non_terminal = self.grammar.declare(format!("N_{name}"));
            self.undefined.push((symbol, non_terminal));
            non_terminal
        });
        self.grammar.call(non_terminal)
    }
}
