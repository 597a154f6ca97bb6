//! A top level at which both players choose: a parity game on its elements at checkpoints.
//!
//! In a copy Eve picks a clause of its outcome, and Adam an element of that. The game is explored breadth-first, and
//! solved each time it has grown fourfold, with what is unexplored counted against each player in turn. Exploration
//! then goes on only where the winner is still open.

mod zielonka;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use u2_ir::{IndexVec, Player, Stop};

use super::checkpoint::Checkpoints;
use super::{Loop, Moment, Policy};
use crate::beliefs::{Element, Form};
use crate::evaluate::Evaluator;
use zielonka::{Arena, Solution, Vertex, VertexId};

/// Before the stem.
const ROOT: VertexId = VertexId::from_raw(0);
/// The priority of what is no checkpoint. Each cycle passes one.
const UNRANKED: u32 = u32::MAX;

pub struct ParityGame {
    term: Loop,
    arena: Arena,
    /// `None` for a clause.
    moments: IndexVec<VertexId, Option<Moment>>,
    ids: FxHashMap<Moment, VertexId>,
    unexplored: VecDeque<VertexId>,
    next_solution: usize,
}

impl ParityGame {
    pub fn new(term: Loop) -> Self {
        let mut game = Self {
            term,
            arena: Arena::default(),
            moments: IndexVec::default(),
            ids: FxHashMap::default(),
            unexplored: VecDeque::new(),
            next_solution: 64,
        };
        game.vertex(Moment::Start);
        game
    }

    pub fn len(&self) -> usize {
        self.moments.len()
    }

    pub fn advance(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        checkpoints: &mut Checkpoints<'_>,
        until: u64,
    ) -> Result<Option<(Player, Policy)>, Stop> {
        while evaluator.beliefs.work < until {
            evaluator.budget.check()?;
            if let Some(vertex) = self.unexplored.pop_front() {
                self.explore(evaluator, checkpoints, vertex)?;
            }
            if self.unexplored.is_empty() || self.arena.edges.len() >= self.next_solution {
                self.next_solution = 4 * self.arena.edges.len();
                evaluator.beliefs.work += 16 * self.arena.edges.len() as u64;
                let mut is_open: IndexVec<VertexId, bool> = vec![true; self.len()].into();
                for player in [Player::Adam, Player::Eve] {
                    let solution = self.arena.solve(player.opponent(), &evaluator.budget)?;
                    if solution.winners[ROOT] == player {
                        return Ok(Some((player, self.policy(&solution, player))));
                    }
                    is_open.iter_mut().zip(solution.winners).for_each(|(open, winner)| *open &= winner != player);
                }
                self.requeue(is_open);
            }
        }
        Ok(None)
    }

    fn vertex(&mut self, moment: Moment) -> VertexId {
        *self.ids.entry(moment).or_insert_with(|| {
            self.arena.vertices.push(Vertex { owner: Player::Eve, priority: UNRANKED, edges: None });
            let vertex = self.moments.push(Some(moment));
            self.unexplored.push_back(vertex);
            vertex
        })
    }

    fn explore(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        checkpoints: &mut Checkpoints<'_>,
        vertex: VertexId,
    ) -> Result<(), Stop> {
        let (term, (from, priority), moment): (_, _, fn(Element) -> Moment) = match self.moments[vertex]
            .expect("a clause is made with its edges")
        {
            Moment::Start => (self.term.stem, (self.term.initial, UNRANKED), Moment::AfterStem),
            Moment::AfterStem(element) => (self.term.body, (element, UNRANKED), Moment::AfterCopy),
            Moment::AfterCopy(element) => (self.term.body, checkpoints.pass(evaluator, element)?, Moment::AfterCopy),
        };
        let from = evaluator.beliefs.one(evaluator.top, from);
        let outcome = evaluator.after(term, from)?;
        let mut options = Vec::new();
        for clause in evaluator.beliefs.clauses(outcome) {
            let targets: Vec<VertexId> =
                evaluator.beliefs.elements(clause).map(|element| self.vertex(moment(element))).collect();
            evaluator.beliefs.work += 15 * targets.len() as u64;
            if evaluator.beliefs.form(clause) == Form::One {
                options.push(targets[0]);
            } else {
                let edges = Some(self.arena.add_edges(&targets));
                self.arena.vertices.push(Vertex { owner: Player::Adam, priority: UNRANKED, edges });
                options.push(self.moments.push(None));
            }
        }
        self.arena.vertices[vertex] =
            Vertex { owner: Player::Eve, priority, edges: Some(self.arena.add_edges(&options)) };
        Ok(())
    }

    /// Keeps the unexplored vertices that the root reaches through open ones.
    fn requeue(&mut self, mut is_open: IndexVec<VertexId, bool>) {
        self.unexplored.clear();
        let mut reached = VecDeque::from([ROOT]);
        while let Some(vertex) = reached.pop_front() {
            self.unexplored.extend(self.arena.vertices[vertex].edges.is_none().then_some(vertex));
            reached.extend(self.arena.successors(vertex).iter().filter(|&&next| std::mem::take(&mut is_open[next])));
        }
        assert!(!self.unexplored.is_empty(), "a game that is explored in full has a winner");
    }

    /// For the vertices that a play can reach.
    fn policy(&self, solution: &Solution, winner: Player) -> Policy {
        let moves = |vertex: VertexId| match self.arena.vertices[vertex].owner == winner {
            true => solution.moves[vertex].as_slice(),
            false => self.arena.successors(vertex),
        };
        let (mut targets, mut pending) = (FxHashMap::default(), vec![ROOT]);
        while let Some(vertex) = pending.pop() {
            targets.entry(self.moments[vertex].expect("clauses are passed")).or_insert_with(|| {
                let first = pending.len();
                for option in moves(vertex) {
                    pending.extend(if self.moments[*option].is_none() {
                        moves(*option)
                    } else {
                        std::slice::from_ref(option)
                    });
                }
                pending[first..].iter().filter_map(|&next| self.moments[next]?.element()).collect()
            });
        }
        Policy::Positional(targets)
    }
}
