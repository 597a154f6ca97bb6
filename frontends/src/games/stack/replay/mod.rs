//! The conclusive lowering for one player with a bound, on any number of stacks.
//!
//! ```text
//! Context = Eve looks up the active stack t:  load . N[w_t] . exit . Next        at urgency 2
//! Next    = skip  or  switch . Context
//! N[γ]    = Eve picks, at urgency 1, among
//!           rule . N[w]      for a rule that replaces γ by w
//!           any . Any . N[γ]
//!           resume . N[γ]    where an earlier context of this stack has ended
//!           stop             in its last context, and skip after that
//! Any     = rule . N[w] . Any  for a rule that pushes w on any top,  or  any
//! ```
//! No stack is ever stored. Layer 2 keeps the states in which each stack's contexts began and ended. For each new
//! context, Eve *replays* that stack from its initial word w_t: `load` hands its list to layer 1, and `exit` guesses
//! the state in which she stopped. The guess comes last, so that one summary serves all guesses. A stack's
//! last replay fits all of its contexts, so those replays make up the run.
//!
//! Compare La Torre, Madhusudan and Parlato, *Reducing Context-Bounded Concurrent Reachability to Sequential Reachability*.

mod objective;

use u2_ir::{
    Alternative, Budget, Grammar, GrammarBuilder, Index, IndexVec, Layers, LetterIndex, NonTerminalId, Player, Program,
    Stop, Strategy, TermId, Urgency,
};

use self::objective::{ANY, RESUME, Role, STOP, STOPPED, Schedules, letter_of, rule_of};
use super::arena::Setting;
use super::game::{RuleId, Symbol};
use super::lift;
use super::routes::Lowered;
use super::strategy::StackStrategy;
use crate::{Failure, Lowering};

struct Replay<'g> {
    setting: Setting<'g>,
    grammar: Grammar,
    start: TermId,
    objective: Schedules<'g>,
}

pub fn lower<'g>(setting: Setting<'g>, budget: &Budget) -> Result<Lowered<'g>, Failure> {
    let (game, mut grammar, mut objective) = (setting.game, GrammarBuilder::default(), Schedules::new(setting, budget));
    let (top, low) = (objective.top, Layers::only(Urgency::ONE));
    let mut family = |grammar: &mut GrammarBuilder, role, layers| {
        objective.roles.push(role);
        grammar.guarded_family(Player::Eve, layers)
    };
    let name = |symbol| if symbol == Symbol::BOTTOM { "bottom" } else { game.symbols[symbol].as_str() };
    let symbols: IndexVec<Symbol, NonTerminalId> =
        game.symbols.ids().map(|symbol| grammar.declare(format!("N_{}", name(symbol)))).collect();
    let [context, next, any] = ["Context", "Next", "Any"].map(|name| grammar.declare(name));
    let word = |grammar: &mut GrammarBuilder, word: &[Symbol], then: TermId| {
        let parts: Vec<TermId> = word.iter().map(|&symbol| grammar.call(symbols[symbol])).chain([then]).collect();
        grammar.concat(&parts)
    };

    let mut cases: IndexVec<Symbol, Vec<_>> = vec![Vec::new(); symbols.len()].into();
    let mut for_any_top = vec![(ANY, TermId::SKIP)];
    for (id, rule) in game.rules.enumerated().filter(|(_, rule)| !rule.switches) {
        budget.check()?;
        let then = if rule.pop.is_some() { TermId::SKIP } else { grammar.call(any) };
        rule.pop
            .map_or(&mut for_any_top, |top| &mut cases[top])
            .push((letter_of(id), word(&mut grammar, &rule.push, then)));
    }
    for (symbol, &non_terminal) in symbols.enumerated() {
        budget.check()?;
        let (mut cases, again) = (std::mem::take(&mut cases[symbol]), grammar.call(non_terminal));
        cases.extend([(STOPPED, TermId::SKIP), (STOP, TermId::SKIP), (RESUME, again)]);
        if for_any_top.len() > 1 {
            cases.push((ANY, grammar.concat(&[grammar.call(any), again])));
        }
        let moves = family(&mut grammar, Role::Move(Some(symbol)), low);
        let body = grammar.dispatch(moves, cases);
        grammar.define(non_terminal, body);
    }
    let moves = family(&mut grammar, Role::Move(None), low);
    let body = grammar.dispatch(moves, for_any_top);
    grammar.define(any, body);

    let picks = [
        (Role::Begin, Layers::only(top)),
        (Role::Load, low.and(top)),
        (Role::Exit, low.and(top)),
        (Role::Switch, Layers::only(top)),
    ];
    let [begin, load, exit, switch] = picks.map(|(role, layers)| {
        let family = family(&mut grammar, role, layers);
        grammar.pick(family)
    });
    let replay = |(stack, initial): (usize, &Vec<Symbol>)| {
        let parts = [load, word(&mut grammar, initial, TermId::SKIP), exit, grammar.call(next)];
        (LetterIndex::new(stack), grammar.concat(&parts))
    };
    let replays = game.start.stacks.iter().enumerate().map(replay).collect();
    let look_up = family(&mut grammar, Role::LookUp, Layers::only(top));
    let body = grammar.dispatch(look_up, replays);
    grammar.define(context, body);
    let [start, go_on] = [begin, switch].map(|pick| grammar.concat(&[pick, grammar.call(context)]));
    let body = grammar.choice(Player::Eve, top, &[TermId::SKIP, go_on]);
    grammar.define(next, body);
    Ok(Box::new(Replay { setting, grammar: grammar.finish()?, start, objective }))
}

impl Replay<'_> {
    /// The first stack and the rules of Eve's run, as far as the limit lets them be known.
    fn run(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<(usize, Vec<RuleId>), Stop> {
        // The turns of urgency 2 come first, and give the stack of each context and the switches between them.
        let (mut stacks, mut switches) = (Vec::new(), Vec::new());
        // Each replay has the rules of each of its contexts.
        let mut replays: Vec<Vec<Vec<RuleId>>> = vec![vec![Vec::new()]];
        let mut position = strategy.start()?;
        let mut moves_left = lift::most_moves(self.setting);
        while let Some(turn) = strategy.turn(position)?.filter(|_| moves_left > 0) {
            budget.check()?;
            position = turn.moves[0].next;
            let Alternative::Letter(letter) = turn.moves[0].alternative else { continue };
            let replay = replays.last_mut().expect("one is under way");
            match (self.objective.roles[letter.family], rule_of(letter.index)) {
                (Role::LookUp, _) => stacks.push(letter.index.index()),
                (Role::Switch, rule) => switches.extend(rule),
                (Role::Move(_), Some(rule)) => {
                    moves_left -= 1;
                    replay.last_mut().expect("a context is under way").push(rule);
                }
                (Role::Move(_), None) if letter.index == RESUME => replay.push(Vec::new()),
                (Role::Move(_), None) if letter.index == STOP => replays.push(vec![Vec::new()]),
                _ => {}
            }
        }
        let mut run = Vec::new();
        for (context, stack) in stacks.iter().enumerate() {
            let last = stacks.iter().rposition(|other| other == stack).unwrap_or(context);
            let earlier = stacks[..context].iter().filter(|&other| other == stack).count();
            let Some(rules) = replays.get(last).and_then(|replay| replay.get(earlier)) else { break };
            run.extend(rules);
            if last + 1 == replays.len() && earlier + 1 == replays[last].len() {
                break;
            }
            run.extend(switches.get(context));
        }
        Ok((stacks[0], run))
    }
}

impl<'g> Lowering<StackStrategy<'g>> for Replay<'g> {
    fn program(&self) -> Program<'_> {
        Program { grammar: &self.grammar, start: self.start, objective: &self.objective }
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Eve)
    }

    fn lift(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<Option<StackStrategy<'g>>, Stop> {
        if strategy.winner() == Player::Adam {
            return Ok(None);
        }
        let (first, run) = self.run(strategy, budget)?;
        lift::follow(self.setting, first, &run, budget).map(Some)
    }
}
