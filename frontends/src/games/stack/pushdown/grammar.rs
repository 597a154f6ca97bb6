//! The grammar of a pushdown game.
//!
//! ```text
//! start = N[$]
//! N[γ]  = Eve looks up the state:
//!         a goal      skip
//!         any other   its owner picks among  move . N[w]  for the rules that replace γ by w
//! ```

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use u2_ir::{
    Budget, FamilyId, Grammar, GrammarBuilder, IndexVec, Layers, NonTerminalId, Player, Program, TermId, Urgency,
};

use super::objective::{AT_GOAL, Edge, Path, look_up};
use crate::Failure;
use crate::games::stack::arena::Setting;
use crate::games::stack::game::{Rule, State, Symbol};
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
    while let Some((symbol, non_terminal)) = builder.undefined.pop() {
        budget.check()?;
        let mut states = std::mem::take(&mut under[symbol]);
        states.extend(&under_any);
        states.sort_unstable();
        states.dedup();
        let mut cases = vec![(AT_GOAL, TermId::SKIP)];
        cases.extend(states.into_iter().map(|state| (look_up(state), builder.turn(state, symbol))));
        let body = builder.grammar.dispatch(look_ups, cases);
        builder.grammar.define(non_terminal, body);
    }
    let Builder { grammar, objective, choices, non_terminals, .. } = builder;
    Ok(Lowered { setting, grammar: grammar.finish()?, start, objective, choices, non_terminals })
}

impl Builder<'_> {
    fn turn(&mut self, state: State, top: Symbol) -> TermId {
        let game = self.objective.game;
        let rules = game.rules.at(state, top);
        let alternatives: SmallVec<[TermId; 4]> = rules.iter().map(|&rule| self.take(&game.rules[rule], top)).collect();
        let choice = self.grammar.choice(game.owners[state], Urgency::ONE, &alternatives);
        self.choices.record(choice, &rules);
        choice
    }

    fn take(&mut self, rule: &Rule, top: Symbol) -> TermId {
        let edge = Edge { from: rule.from, label: rule.label, to: rule.to };
        let letter = *self
            .letters
            .entry(edge)
            .or_insert_with(|| self.grammar.letter(self.moves, self.objective.edges.push(edge)));
        if self.objective.game.goal.states[rule.to] {
            return letter;
        }
        let mut parts = SmallVec::<[TermId; 4]>::from_slice(&[letter]);
        parts.extend(rule.replacement(top).map(|symbol| self.call(symbol)));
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
