//! A proof from the shape of two terms alone, which holds for every objective.
//!
//! The preorder is a precongruence, so terms of one shape are related if their parts are. Finding a
//! place where they differ is a game, which the solver decides. An infinite play unfolds the lower
//! term for ever and shows nothing, because a non-terminal is the limit of its finite unfoldings.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use u2_ir::{
    Budget, Grammar, GrammarBuilder, NonTerminalId, Player, Program, Row, Search, Stop, Table, Term, TermId, Urgency,
};

use crate::Solver;

/// Past this many comparisons of subterms, a pair counts as different.
const MOST_COMPARISONS: usize = 100_000;
/// How many choices of the higher term may be entered in a row while the lower term stands still.
const MOST_WAITS: u8 = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    lower: TermId,
    higher: TermId,
    waits: u8,
}

struct Game<'g> {
    terms: &'g Grammar,
    builder: GrammarBuilder,
    /// For each pair, the game that Eve wins if its terms differ.
    pairs: IndexMap<Pair, NonTerminalId, FxBuildHasher>,
    comparisons: usize,
}

/// `true` proves that `lower` is below `higher`.
pub fn shows_below(terms: &Grammar, lower: TermId, higher: TermId, budget: &Budget) -> Result<bool, Stop> {
    let mut game = Game { terms, builder: GrammarBuilder::default(), pairs: IndexMap::default(), comparisons: 0 };
    let (start, mut defined) = (game.differ(lower, higher, 0), 0);
    while let Some((&pair, &non_terminal)) = game.pairs.get_index(defined) {
        budget.check()?;
        let body = game.body(pair);
        game.builder.define(non_terminal, body);
        defined += 1;
    }
    let grammar = game.builder.finish().expect("the game has no letters");
    let objective = Table::new(Vec::new().into(), vec![Row { accepting: true, ..Row::default() }].into());
    let program = Program { grammar: &grammar, start, objective: &objective };
    Ok(Solver::new(program, Search::Broad, budget).solve()? == Player::Adam)
}

impl Game<'_> {
    fn differ(&mut self, lower: TermId, higher: TermId, waits: u8) -> TermId {
        if lower == TermId::ERR || lower == higher {
            return TermId::ERR;
        }
        let pair = *self.pairs.entry(Pair { lower, higher, waits }).or_insert_with(|| self.builder.declare(""));
        self.builder.call(pair)
    }

    fn body(&mut self, pair @ Pair { lower, higher, waits }: Pair) -> TermId {
        let terms = self.terms;
        match (terms.term(lower), terms.term(higher)) {
            _ if !self.can_afford(1) => TermId::SKIP,
            (Term::Call(called), _) => self.differ(terms.body(called), higher, 0),
            (_, Term::Call(called)) if !terms.diverges(higher) => self.differ(lower, terms.body(called), waits),
            (Term::Letter(own), Term::Letter(other)) if own == other => TermId::ERR,
            (Term::Concat(own), Term::Concat(other)) if own.len() == other.len() && self.can_afford(own.len()) => {
                let parts: Vec<_> = own.iter().zip(other).map(|(&own, &other)| self.differ(own, other, 0)).collect();
                self.builder.choice(Player::Eve, Urgency::ONE, &parts)
            }
            _ => self.as_choices(pair),
        }
    }

    /// Adam picks a way to see both terms as choices of one kind. A term equals the choice of
    /// itself alone, unless it is more urgent than that choice.
    fn as_choices(&mut self, Pair { lower, higher, waits }: Pair) -> TermId {
        let terms = self.terms;
        let mut ways = Vec::new();
        if let Term::Choice { player, urgency, alternatives: own } = terms.term(lower) {
            if let Term::Choice { player: same, urgency: equal, alternatives: other } = terms.term(higher)
                && (player, urgency) == (same, equal)
            {
                ways.push(self.alternatives(player, own, other, 0));
            }
            if terms.level(higher) <= urgency {
                ways.push(self.alternatives(player, own, &[higher], 0));
            }
        }
        if let Term::Choice { player, urgency, alternatives: other } = terms.term(higher)
            && terms.level(lower) <= urgency
            && waits < MOST_WAITS
        {
            ways.push(self.alternatives(player, &[lower], other, waits + 1));
        }
        if ways.is_empty() { TermId::SKIP } else { self.builder.choice(Player::Adam, Urgency::ONE, &ways) }
    }

    /// The higher choice needs each option that Eve has in the lower, and no new one for Adam.
    fn alternatives(&mut self, player: Player, lower: &[TermId], higher: &[TermId], waits: u8) -> TermId {
        if !self.can_afford(lower.len() * higher.len()) {
            return TermId::SKIP;
        }
        let (challenges, answers) = if player == Player::Eve { (lower, higher) } else { (higher, lower) };
        let mut unanswered = Vec::new();
        for &challenge in challenges {
            let differ = |&answer: &TermId| match player {
                Player::Eve => self.differ(challenge, answer, waits),
                Player::Adam => self.differ(answer, challenge, waits),
            };
            let answers: Vec<TermId> = answers.iter().map(differ).collect();
            unanswered.push(self.builder.choice(Player::Adam, Urgency::ONE, &answers));
        }
        self.builder.choice(Player::Eve, Urgency::ONE, &unanswered)
    }

    fn can_afford(&mut self, comparisons: usize) -> bool {
        self.comparisons = self.comparisons.saturating_add(comparisons);
        self.comparisons <= MOST_COMPARISONS
    }
}
