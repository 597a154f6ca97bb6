//! Zielonka's algorithm. Eve wins a play if the least priority that comes infinitely often is even.

use std::ops::Range;

use u2_ir::{Budget, Index, IndexVec, Player, Stop, index_type, with_stack};

index_type! {
    pub VertexId
}

pub struct Vertex {
    pub owner: Player,
    pub priority: u32,
    /// `None` if it is unexplored. Eve loses where there is no edge.
    pub edges: Option<Range<u32>>,
}

#[derive(Default)]
pub struct Arena {
    pub vertices: IndexVec<VertexId, Vertex>,
    pub edges: Vec<VertexId>,
}

pub struct Solution {
    pub winners: IndexVec<VertexId, Player>,
    /// Where the owner wins, how.
    pub moves: IndexVec<VertexId, Option<VertexId>>,
}

struct Solver<'a> {
    arena: &'a Arena,
    budget: &'a Budget,
    /// For each vertex and one more, where its predecessors begin.
    starts: Vec<usize>,
    predecessors: Vec<VertexId>,
    /// Whether a vertex is in the present subgame.
    inside: IndexVec<VertexId, bool>,
    /// While an attractor grows, the opponent's edges that do not lead into it; 0 if they are not counted yet.
    escapes: IndexVec<VertexId, u32>,
    solution: Solution,
}

impl Arena {
    pub fn add_edges(&mut self, targets: &[VertexId]) -> Range<u32> {
        let start = self.edges.len() as u32;
        self.edges.extend(targets);
        start..u32::try_from(self.edges.len()).expect("too many edges")
    }

    pub fn successors(&self, vertex: VertexId) -> &[VertexId] {
        self.vertices[vertex].edges.as_ref().map_or(&[], |edges| &self.edges[edges.start as usize..edges.end as usize])
    }

    /// `favoured` wins the unexplored vertices.
    pub fn solve(&self, favoured: Player, budget: &Budget) -> Result<Solution, Stop> {
        let count = self.vertices.len();
        let mut starts = vec![0; count + 2];
        self.edges.iter().for_each(|target| starts[target.index() + 2] += 1);
        (1..starts.len()).for_each(|place| starts[place] += starts[place - 1]);
        let mut predecessors = vec![VertexId(0); self.edges.len()];
        for source in self.vertices.ids() {
            for target in self.successors(source) {
                predecessors[starts[target.index() + 1]] = source;
                starts[target.index() + 1] += 1;
            }
        }
        let solution = Solution { winners: vec![Player::Adam; count].into(), moves: vec![None; count].into() };
        let (inside, escapes) = (vec![true; count].into(), vec![0; count].into());
        let mut solver = Solver { arena: self, budget, starts, predecessors, inside, escapes, solution };
        for player in [Player::Adam, Player::Eve] {
            let winner = |vertex: &Vertex| {
                vertex.edges.as_ref().map_or(Some(favoured), |edges| edges.is_empty().then_some(Player::Adam))
            };
            let ends = self.vertices.enumerated().filter(|(_, vertex)| winner(vertex) == Some(player));
            solver.attract(player, ends.map(|(id, _)| id).collect())?;
        }
        solver.solve(self.vertices.ids().filter(|&vertex| solver.inside[vertex]).collect())?;
        Ok(solver.solution)
    }
}

impl Solver<'_> {
    /// Solves the present subgame, in which each vertex has an edge, and leaves it as it was.
    fn solve(&mut self, mut vertices: Vec<VertexId>) -> Result<(), Stop> {
        let (arena, mut removed) = (self.arena, Vec::new());
        while let Some(least) = vertices.iter().map(|&vertex| arena.vertices[vertex].priority).min() {
            let player = if least % 2 == 0 { Player::Eve } else { Player::Adam };
            let seeds: Vec<VertexId> =
                vertices.iter().copied().filter(|&vertex| arena.vertices[vertex].priority == least).collect();
            for &seed in &seeds {
                self.solution.moves[seed] = arena.successors(seed).iter().copied().find(|&next| self.inside[next]);
            }
            let attracted = self.attract(player, seeds)?;
            let mut rest: Vec<VertexId> = vertices.iter().copied().filter(|&vertex| self.inside[vertex]).collect();
            with_stack(|| self.solve(rest.clone()))?;
            attracted.into_iter().for_each(|vertex| self.inside[vertex] = true);
            rest.retain(|&vertex| self.solution.winners[vertex] != player);
            if rest.is_empty() {
                break;
            }
            removed.extend(self.attract(player.opponent(), rest)?);
            vertices.retain(|&vertex| self.inside[vertex]);
        }
        removed.into_iter().for_each(|vertex| self.inside[vertex] = true);
        Ok(())
    }

    /// Takes out of the subgame, as won by `player`, all from where that player can force a visit to `targets`.
    fn attract(&mut self, player: Player, mut targets: Vec<VertexId>) -> Result<Vec<VertexId>, Stop> {
        const ATTRACTED: u32 = u32::MAX;
        let (arena, mut counted, mut next) = (self.arena, Vec::new(), 0);
        targets.iter().for_each(|&target| self.escapes[target] = ATTRACTED);
        while let Some(&target) = targets.get(next) {
            self.budget.check()?;
            next += 1;
            for &source in &self.predecessors[self.starts[target.index()]..self.starts[target.index() + 1]] {
                let escapes = &mut self.escapes[source];
                if !self.inside[source] || *escapes == ATTRACTED {
                    continue;
                } else if arena.vertices[source].owner == player {
                    self.solution.moves[source] = Some(target);
                } else {
                    if *escapes == 0 {
                        *escapes = arena.successors(source).iter().filter(|&&next| self.inside[next]).count() as u32;
                        counted.push(source);
                    }
                    *escapes -= 1;
                    if *escapes > 0 {
                        continue;
                    }
                }
                *escapes = ATTRACTED;
                targets.push(source);
            }
        }
        counted.iter().chain(&targets).for_each(|&vertex| self.escapes[vertex] = 0);
        targets.iter().for_each(|&vertex| (self.inside[vertex], self.solution.winners[vertex]) = (false, player));
        Ok(targets)
    }
}
