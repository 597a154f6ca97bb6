//! The questions about a `.u2` program: who wins a position, and how.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use u2_ir::{
    Alternative, Budget, Grammar, GrammarBuilder, Objective, Player, PositionId, Program, Stop, Strategy, Term, TermId,
    print,
};

use super::layers::Collecting;
use super::{Ending, Position, Shown, UrgencyProgram};
use crate::{Failure, Lowering, Question, Route};

/// Does Eve win this position?
pub struct Winner<'a> {
    program: &'a UrgencyProgram,
    start: Start<'a>,
    detail: Detail,
    limit: usize,
}

#[derive(Clone, Copy)]
enum Start<'a> {
    Term(TermId),
    Position(&'a Position),
}

/// How much of the winner's strategy to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// One play, in which the loser always takes the first alternative.
    Play,
    /// An answer to every move of the loser.
    Strategy,
}

/// Positions reached under the winner's strategy. Node 0 is the start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Play {
    pub nodes: Vec<PlayNode>,
    /// Whether some moves were left out at the limit.
    pub truncated: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlayNode {
    pub term: Shown,
    /// Who moves; nobody at a non-terminal and at the end.
    pub owner: Option<Player>,
    /// What replaces the leading subterm, and the node that this leads to.
    pub next: Vec<(String, usize)>,
    pub ending: Option<Ending>,
    /// Whether the play is left here because Eve can no longer win it, whatever either player does.
    pub hopeless: bool,
}

impl<'a> Winner<'a> {
    /// The question for a term, with a witness of at most `limit` positions.
    pub fn new(program: &'a UrgencyProgram, term: TermId, detail: Detail, limit: usize) -> Self {
        Self { program, start: Start::Term(term), detail, limit }
    }

    /// The question for a position, with the least witness.
    pub fn at(program: &'a UrgencyProgram, position: &'a Position) -> Self {
        Self { program, start: Start::Position(position), detail: Detail::Play, limit: 1 }
    }
}

/// Does Eve win `from`? The witness is the winner's next move after `history`, if that follows the strategy.
///
/// Asking again from the same position with a longer history keeps to one strategy, so that Eve ends the play.
pub struct Advice<'a> {
    pub program: &'a UrgencyProgram,
    pub from: &'a Position,
    /// The alternative taken at each choice since `from`.
    pub history: &'a [usize],
}

struct Lowered<'a, Q> {
    question: &'a Q,
    program: &'a UrgencyProgram,
    grammar: Cow<'a, Grammar>,
    start: TermId,
    layers: Option<Collecting<'a>>,
}

impl<'a, Q> Lowered<'a, Q> {
    fn new(question: &'a Q, program: &'a UrgencyProgram, start: Start<'_>) -> Result<Self, Failure> {
        let (grammar, start) = match start {
            Start::Term(term) => (Cow::Borrowed(program.grammar()), term),
            Start::Position(position) => {
                let mut builder = GrammarBuilder::from(program.grammar().clone());
                let start = match position.parts.split_last().map(|(&last, stem)| (stem, program.grammar().term(last)))
                {
                    Some((stem, Term::Loop { body, acceptance, .. })) => {
                        let stem = builder.concat(stem);
                        builder.repeat(stem, body, acceptance.clone())
                    }
                    _ => builder.concat(&position.parts),
                };
                (Cow::Owned(builder.finish()?), start)
            }
        };
        let layers =
            program.endless.as_ref().map(|endless| Collecting::new(&endless.layers, program.table().letters()));
        Ok(Self { question, program, grammar, start, layers })
    }
}

/// The part of a question that reads the strategy.
trait Lift: Question {
    fn lift(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<Option<Self::Witness>, Stop>;
}

impl<Q: Lift> Lowering<Q::Witness> for Lowered<'_, Q> {
    fn program(&self) -> Program<'_> {
        let objective = self.layers.as_ref().map_or(self.program.table() as &dyn Objective, |layers| layers);
        Program { grammar: &self.grammar, start: self.start, objective }
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Eve)
    }

    fn lift(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<Option<Q::Witness>, Stop> {
        self.question.lift(strategy, budget)
    }
}

impl Question for Advice<'_> {
    type Witness = usize;

    fn lower(&self, _: Route, _: &Budget) -> Result<Box<dyn Lowering<usize> + '_>, Failure> {
        Ok(Box::new(Lowered::new(self, self.program, Start::Position(self.from))?))
    }
}

impl Lift for Advice<'_> {
    fn lift(&self, strategy: &mut dyn Strategy, _: &Budget) -> Result<Option<usize>, Stop> {
        let mut position = strategy.start()?;
        for &taken in self.history {
            let moves = strategy.turn(position)?.map_or(Vec::new(), |turn| turn.moves);
            let Some(same) = moves.iter().find(|known| listed(known.alternative) == taken) else { return Ok(None) };
            position = same.next;
        }
        Ok(strategy.turn(position)?.map(|turn| listed(turn.moves[0].alternative)))
    }
}

fn listed(alternative: Alternative) -> usize {
    match alternative {
        Alternative::Listed(index) => index,
        Alternative::Letter(_) => unreachable!("a `.u2` program lists all its alternatives"),
    }
}

impl Question for Winner<'_> {
    type Witness = Play;

    fn lower(&self, _: Route, _: &Budget) -> Result<Box<dyn Lowering<Play> + '_>, Failure> {
        Ok(Box::new(Lowered::new(self, self.program, self.start)?))
    }
}

/// A node whose moves are being followed.
struct Open {
    node: usize,
    position: Position,
    /// The moves not yet followed, the last first.
    moves: Vec<(TermId, PositionId)>,
}

impl Lift for Winner<'_> {
    fn lift(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<Option<Play>, Stop> {
        let start = match self.start {
            Start::Term(term) => Position::new(self.program, term),
            Start::Position(position) => position.clone(),
        };
        let mut play = Play { nodes: Vec::new(), truncated: false };
        // Adam may go round in circles, but Eve must not, so her nodes are shared only once complete.
        let shares_early = strategy.winner() == Player::Adam;
        let mut known: FxHashMap<Position, usize> = FxHashMap::default();
        let cursor = strategy.start()?;
        // The term of a loop only grows, but between two copies the strategy comes back to where it was.
        let mut between_copies = FxHashMap::from_iter(start.is_between_copies(self.program).then_some((cursor, 0)));
        let mut open = vec![self.visit(strategy, start, cursor, &mut play)?];
        while let Some(top) = open.last_mut() {
            budget.check()?;
            if shares_early && !self.program.has_loop() || top.moves.is_empty() {
                known.entry(top.position.clone()).or_insert(top.node);
            }
            let Some((replacement, cursor)) = top.moves.pop() else {
                open.pop();
                continue;
            };
            let position = top.position.after(self.program, replacement);
            let target = match position.is_between_copies(self.program) {
                true => *between_copies.entry(cursor).or_insert(play.nodes.len()),
                false => known.get(&position).copied().unwrap_or(play.nodes.len()),
            };
            if target >= self.limit {
                play.truncated = true;
                break;
            }
            play.nodes[top.node]
                .next
                .push((print::term(self.program.grammar(), replacement, self.program.table()), target));
            if target == play.nodes.len() {
                open.push(self.visit(strategy, position, cursor, &mut play)?);
            }
        }
        Ok(Some(play))
    }
}

impl Winner<'_> {
    fn visit(
        &self,
        strategy: &mut dyn Strategy,
        position: Position,
        cursor: PositionId,
        play: &mut Play,
    ) -> Result<Open, Stop> {
        let (owner, replacements) = (position.owner(self.program), position.moves(self.program));
        let mut moves: Vec<(TermId, PositionId)> = match owner {
            None => replacements.iter().map(|&body| (body, cursor)).collect(),
            Some(_) => {
                let moves = strategy.turn(cursor)?.into_iter().flat_map(|turn| turn.moves);
                moves.map(|known| (replacements[listed(known.alternative)], known.next)).collect()
            }
        };
        if self.detail == Detail::Play {
            moves.truncate(1);
        }
        moves.reverse();
        let (term, ending) = (position.shown(self.program), position.ending(self.program));
        play.nodes.push(PlayNode {
            term,
            owner,
            next: Vec::new(),
            ending,
            hopeless: owner.is_some() && moves.is_empty(),
        });
        Ok(Open { node: play.nodes.len() - 1, position, moves })
    }
}
