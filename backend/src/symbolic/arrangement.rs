//! Puts the vertices of a weighted graph in a row, so that heavy edges are short.
//!
//! Close vertices are merged in pairs until few are left. Those are put in order, and after each step back to the
//! finer graph every vertex moves to the best place near it.

use u2_ir::{Budget, IndexVec, Stop, index_type};

/// How many places a vertex may move at once.
const REACH: usize = 12;
const PASSES: usize = 4;
const SMOOTHINGS: usize = 3;

index_type! {
    pub Vertex
}

#[derive(Default)]
pub struct Graph {
    volumes: IndexVec<Vertex, f64>,
    neighbours: IndexVec<Vertex, Vec<(Vertex, f64)>>,
}

impl Graph {
    pub fn add_vertex(&mut self) -> Vertex {
        self.neighbours.push(Vec::new());
        self.volumes.push(1.0)
    }

    pub fn add_edge(&mut self, from: Vertex, to: Vertex, weight: f64) {
        if from != to {
            self.neighbours[from].push((to, weight));
            self.neighbours[to].push((from, weight));
        }
    }

    /// The place of each vertex.
    pub fn arranged(mut self, budget: &Budget) -> Result<IndexVec<Vertex, usize>, Stop> {
        let mut finer = Vec::new();
        loop {
            self.join_parallel_edges();
            let (coarse, members) = self.coarsened();
            budget.spend(8 * self.volumes.len() as u64)?;
            if members.len() == self.volumes.len() {
                break;
            }
            finer.push((std::mem::replace(&mut self, coarse), members));
        }
        let mut row: Vec<Vertex> = self.volumes.ids().collect();
        while let Some((graph, members)) = finer.pop() {
            row = row.iter().flat_map(|&merged| &members[merged]).copied().collect();
            graph.smooth(&mut row);
            graph.improve(&mut row, budget)?;
        }
        Ok(places(&row))
    }

    fn join_parallel_edges(&mut self) {
        for edges in self.neighbours.iter_mut() {
            edges.sort_by_key(|&(other, _)| other);
            edges.dedup_by(|later, first| {
                first.1 += if later.0 == first.0 { later.1 } else { 0.0 };
                later.0 == first.0
            });
        }
    }

    /// A vertex whose close neighbours are all taken joins the pair of one, so that a star shrinks quickly too.
    fn coarsened(&self) -> (Self, IndexVec<Vertex, Vec<Vertex>>) {
        let mut order: Vec<Vertex> = self.volumes.ids().collect();
        order.sort_by(|&a, &b| self.volumes[a].total_cmp(&self.volumes[b]));
        let mut merged: IndexVec<Vertex, Option<Vertex>> = vec![None; order.len()].into();
        let mut members: IndexVec<Vertex, Vec<Vertex>> = IndexVec::default();
        let mut volumes: IndexVec<Vertex, f64> = IndexVec::default();
        for vertex in order {
            if merged[vertex].is_some() {
                continue;
            }
            let closeness = |&(other, weight): &(Vertex, f64)| {
                (other, weight / merged[other].map_or(self.volumes[other], |group| 2.0 * volumes[group]))
            };
            let closest = self.neighbours[vertex].iter().map(closeness).reduce(|a, b| if b.1 > a.1 { b } else { a });
            let group = closest.and_then(|(other, _)| merged[other]).unwrap_or_else(|| {
                volumes.push(0.0);
                members.push(Vec::new())
            });
            for member in [vertex].into_iter().chain(closest.map(|(other, _)| other)) {
                if merged[member].replace(group).is_none() {
                    members[group].push(member);
                    volumes[group] += self.volumes[member];
                }
            }
        }
        let edges = |(group, members): (Vertex, &Vec<Vertex>)| {
            let edges = members.iter().flat_map(|&member| &self.neighbours[member]);
            edges
                .filter_map(|&(other, weight)| Some((merged[other].filter(|&other| other != group)?, weight)))
                .collect()
        };
        (Self { volumes, neighbours: members.enumerated().map(edges).collect() }, members)
    }

    /// Draws each vertex towards its neighbours, which lines up long chains that run side by side.
    fn smooth(&self, row: &mut [Vertex]) {
        let mut position: IndexVec<Vertex, f64> = vec![0.0; row.len()].into();
        for _ in 0..SMOOTHINGS {
            let mut end = 0.0;
            for &vertex in &*row {
                position[vertex] = end + self.volumes[vertex] / 2.0;
                end += self.volumes[vertex];
            }
            for _ in 0..SMOOTHINGS {
                for &vertex in &*row {
                    let add = |(sum, total): (f64, f64), &(other, weight): &(Vertex, f64)| {
                        (sum + weight * position[other], total + weight)
                    };
                    let (sum, total) = self.neighbours[vertex].iter().fold((0.0, 0.0), add);
                    position[vertex] =
                        if total > 0.0 { (position[vertex] + sum / total) / 2.0 } else { position[vertex] };
                }
            }
            row.sort_by(|&a, &b| position[a].total_cmp(&position[b]));
        }
    }

    fn improve(&self, row: &mut [Vertex], budget: &Budget) -> Result<(), Stop> {
        let mut place = places(row);
        // The weight of a vertex's edges to the left, less that of its edges to the right.
        let pull = |(vertex, edges): (Vertex, &Vec<(Vertex, f64)>)| {
            edges.iter().map(|&(other, weight)| if place[other] < place[vertex] { weight } else { -weight }).sum()
        };
        let mut pull: IndexVec<Vertex, f64> = self.neighbours.enumerated().map(pull).collect();
        let mut tie: IndexVec<Vertex, f64> = vec![0.0; row.len()].into();
        for _ in 0..PASSES {
            let mut has_moved = false;
            for vertex in self.volumes.ids() {
                self.neighbours[vertex].iter().for_each(|&(other, weight)| tie[other] = weight);
                let (start, mut best) = (place[vertex], (-1e-9, place[vertex]));
                let (right, left) = (start + 1..row.len().min(start + 1 + REACH), start.saturating_sub(REACH)..start);
                let mut try_places = |sign: f64, places: &mut dyn Iterator<Item = usize>| {
                    let (mut change, mut own) = (0.0, sign * pull[vertex]);
                    for target in places {
                        let other = row[target];
                        change += self.volumes[other] * (own + tie[other])
                            + self.volumes[vertex] * (tie[other] - sign * pull[other]);
                        own += 2.0 * tie[other];
                        best = if change < best.0 { (change, target) } else { best };
                    }
                };
                try_places(1.0, &mut right.into_iter());
                try_places(-1.0, &mut left.rev());
                while place[vertex] != best.1 {
                    let (from, sign) = (place[vertex], if start < best.1 { 1.0 } else { -1.0 });
                    let to = if start < best.1 { from + 1 } else { from - 1 };
                    let other = row[to];
                    row.swap(from, to);
                    (place[vertex], place[other], has_moved) = (to, from, true);
                    pull[vertex] += 2.0 * sign * tie[other];
                    pull[other] -= 2.0 * sign * tie[other];
                }
                self.neighbours[vertex].iter().for_each(|&(other, _)| tie[other] = 0.0);
            }
            budget.spend(8 * row.len() as u64)?;
            if !has_moved {
                break;
            }
        }
        Ok(())
    }
}

fn places(row: &[Vertex]) -> IndexVec<Vertex, usize> {
    let mut places: IndexVec<Vertex, usize> = vec![0; row.len()].into();
    row.iter().enumerate().for_each(|(place, &vertex)| places[vertex] = place);
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shuffled_ladder_is_straightened() {
        let (mut graph, width, length) = (Graph::default(), 5, 60);
        let mut vertices: Vec<Vertex> = (0..width * length).map(|_| graph.add_vertex()).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut vertices);
        let rungs = (0..vertices.len()).filter(|at| at % width > 0).map(|at| (vertices[at - 1], vertices[at]));
        let edges: Vec<_> =
            rungs.chain((width..vertices.len()).map(|at| (vertices[at - width], vertices[at]))).collect();
        edges.iter().for_each(|&(from, to)| graph.add_edge(from, to, 1.0));
        let place = graph.arranged(&Budget::default()).unwrap();
        let cut = |at| edges.iter().filter(|&&(from, to)| (place[from] < at) != (place[to] < at)).count();
        assert!((0..vertices.len()).map(cut).max().unwrap() <= 2 * width);
    }
}
