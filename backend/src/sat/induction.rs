//! IC3, after Bradley, *SAT-Based Model Checking without Unrolling*, and Eén, Mishchenko and Brayton,
//! *Efficient Implementation of Property Directed Reachability*.
//!
//! Frame k holds of all states within k steps, and is given by the cubes that are blocked at level k or later.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use u2_ir::circuit::{Bit, Circuit, Gate, GateId, Play};
use u2_ir::{IndexVec, Stop, index_type};

use super::cnf::{Cnf, Meter};
use super::system::System;
use crate::shapes::Rounds;

/// The values of k that k-liveness tries, until Eve is shown not to have all her marks k times.
const LIVENESS_BOUNDS: [usize; 6] = [2, 3, 4, 6, 10, 16];
/// Shrinking a cube ends after this many literals in a row could not be dropped.
const PATIENCE: usize = 5;

index_type! {
    ObligationId
}

/// Sorted literals of latches.
type Cube = Vec<Bit>;

/// A proof obligation: states from which Eve wins, by these inputs and then as the next obligation says.
struct Obligation {
    cube: Cube,
    inputs: Vec<Bit>,
    next: Option<ObligationId>,
}

struct Prover<'s> {
    system: &'s System,
    meter: &'s Meter,
    latches: Vec<Bit>,
    inputs: Vec<Bit>,
    blocked: Vec<Vec<Cube>>,
    solvers: Vec<Cnf>,
    /// Has no constraint and no frame.
    lifter: Cnf,
    /// How often each latch has stayed in a blocked cube, with recent ones counting more.
    activity: IndexVec<GateId, f64>,
    bump: f64,
}

/// Eve's play if she wins, and `None` if Adam does.
pub fn decide(circuit: &Circuit, rounds: Rounds, meter: &Meter) -> Result<Option<Play>, Stop> {
    for k in LIVENESS_BOUNDS {
        let mut system = System::new(circuit, rounds, k);
        system.merge_equal_latches(meter)?;
        let Some(mut steps) = Prover::new(&system, meter).run()? else { return Ok(None) };
        if rounds.last.is_some() {
            steps.truncate(steps.iter().take_while(|inputs| !inputs.contains(&system.ends)).count() + 1);
            let letter = |(place, inputs): (usize, &Vec<Bit>)| {
                let [first, round, last] = &system.letters;
                let letter = match place {
                    0 => first,
                    _ if place + 1 == steps.len() => last,
                    _ => round,
                };
                letter.iter().map(|input| inputs.binary_search(input).is_ok()).collect()
            };
            return Ok(Some(rounds.play(steps.iter().enumerate().map(letter).collect(), None)));
        }
    }
    Err(meter.budget.decline("it finds no lasso, and could not rule one out"))
}

fn is_within(part: &[Bit], whole: &[Bit]) -> bool {
    part.len() <= whole.len() && part.iter().all(|bit| whole.binary_search(bit).is_ok())
}

/// The initial state is the one in which all latches are false.
fn is_initial(cube: &[Bit]) -> bool {
    cube.iter().all(|bit| bit.is_negated())
}

fn negated(cube: &[Bit]) -> Vec<Bit> {
    cube.iter().map(|&bit| !bit).collect()
}

impl<'s> Prover<'s> {
    fn new(system: &'s System, meter: &'s Meter) -> Self {
        let gates = &system.gates;
        let latches =
            system.next.enumerated().filter(|(_, next)| next.is_some()).map(|(latch, _)| gates.latch(latch)).collect();
        let inputs = gates.inputs().map(|input| gates.input(input)).collect();
        let (lifter, activity) = (Cnf::new(meter, None), gates.ids().map(|_| 0.0).collect());
        Self { system, meter, latches, inputs, blocked: Vec::new(), solvers: Vec::new(), lifter, activity, bump: 1.0 }
    }

    fn primed(&self, bit: Bit) -> Bit {
        let Gate::Latch(latch) = self.system.gates.gate(bit.gate()) else { unreachable!("a cube has latches only") };
        self.system.next[latch].expect("merged latches are not read").negated_if(bit.is_negated())
    }

    fn solver(&self, level: usize) -> Cnf {
        let (gates, mut cnf) = (&self.system.gates, Cnf::new(self.meter, None));
        cnf.require(gates, &[self.system.constraint, !self.system.won]);
        match level {
            0 => cnf.require(gates, &negated(&self.latches)),
            _ => self.blocked[level..].iter().flatten().for_each(|cube| cnf.add_clause(gates, negated(cube))),
        }
        cnf
    }

    fn add_level(&mut self) {
        self.blocked.push(Vec::new());
        self.solvers.push(self.solver(self.solvers.len()));
    }

    /// The true inputs of each step of a win of Eve's, or `None` if she has none.
    fn run(mut self) -> Result<Option<Vec<Vec<Bit>>>, Stop> {
        if self.system.won == Bit::FALSE {
            return Ok(None);
        }
        self.add_level();
        loop {
            self.add_level();
            if let Some(steps) = self.block_win()? {
                return Ok(Some(steps));
            }
            for level in 1..self.blocked.len() - 1 {
                for cube in self.blocked[level].clone() {
                    if self.blocked[level].contains(&cube)
                        && let Some(smaller) = self.unreachable(&cube, level + 1)?
                    {
                        self.block(smaller, level + 1);
                    }
                }
                if self.blocked[level].is_empty() {
                    return Ok(None);
                }
            }
        }
    }

    /// Relative induction. If no step from the frame before `level` enters the cube from outside, returns a part of
    /// the cube of which that is true too.
    fn unreachable(&mut self, cube: &[Bit], level: usize) -> Result<Option<Cube>, Stop> {
        if self.solvers[level - 1].temporaries > self.meter.thresholds.solver_reset {
            self.solvers[level - 1] = self.solver(level - 1);
        }
        let mut order = cube.to_vec();
        order.sort_by(|a, b| self.activity[b.gate()].total_cmp(&self.activity[a.gate()]));
        let assumed: Vec<Bit> = order.iter().map(|&bit| self.primed(bit)).collect();
        if self.solvers[level - 1].solve_with(&self.system.gates, &assumed, Some(&negated(cube)))? {
            return Ok(None);
        }
        let mut part: Cube =
            cube.iter().copied().filter(|&bit| self.solvers[level - 1].is_in_core(self.primed(bit))).collect();
        if is_initial(&part) {
            let started = cube.iter().find(|&&bit| bit == self.system.started);
            part.extend(started.or(order.iter().find(|bit| !bit.is_negated())));
            part.sort_unstable();
        }
        Ok(Some(part))
    }

    /// Lifts the step that `unreachable` has just found: more states from which its inputs lead into the cube.
    fn predecessor(&mut self, cube: &[Bit], level: usize, next: ObligationId) -> Result<Obligation, Stop> {
        let solver = &self.solvers[level - 1];
        let literals =
            |bits: &[Bit]| bits.iter().filter_map(|&bit| Some(bit.negated_if(!solver.value(bit)?))).collect::<Vec<_>>();
        let (inputs, mut state) = (literals(&self.inputs), literals(&self.latches));
        state.sort_by(|a, b| self.activity[b.gate()].total_cmp(&self.activity[a.gate()]));
        if self.lifter.temporaries > self.meter.thresholds.solver_reset {
            self.lifter = Cnf::new(self.meter, None);
        }
        let strays: Vec<Bit> = cube.iter().map(|&bit| !self.primed(bit)).chain([!self.system.constraint]).collect();
        let can_stray = self.lifter.solve_with(&self.system.gates, &[&inputs[..], &state].concat(), Some(&strays))?;
        assert!(!can_stray, "a state and its inputs have one successor");
        state.retain(|&bit| self.lifter.is_in_core(bit));
        state.sort_unstable();
        Ok(Obligation { cube: state, inputs, next: Some(next) })
    }

    /// Keeps Eve's win out of the last frame, or finds it.
    fn block_win(&mut self) -> Result<Option<Vec<Vec<Bit>>>, Stop> {
        let top = self.blocked.len() - 1;
        let mut obligations: IndexVec<ObligationId, Obligation> = IndexVec::default();
        let win = obligations.push(Obligation { cube: vec![self.system.won], inputs: Vec::new(), next: None });
        let mut queue = BinaryHeap::from([(Reverse(top), win)]);
        while let Some((Reverse(level), id)) = queue.pop() {
            let cube = obligations[id].cube.clone();
            self.meter.spend(self.blocked[level..].iter().map(Vec::len).sum::<usize>() as u64)?;
            let covering =
                (level..=top).rev().find(|&later| self.blocked[later].iter().any(|known| is_within(known, &cube)));
            let blocked_at = match covering {
                Some(later) => later,
                None if let Some(part) = self.unreachable(&cube, level)? => self.generalise(part, level)?,
                None => {
                    let earlier = obligations.push(self.predecessor(&cube, level, id)?);
                    if is_initial(&obligations[earlier].cube) {
                        let chain = std::iter::successors(Some(earlier), |&id| obligations[id].next);
                        return Ok(Some(
                            chain.take_while(|&id| id != win).map(|id| obligations[id].inputs.clone()).collect(),
                        ));
                    }
                    queue.extend([(Reverse(level), id), (Reverse(level - 1), earlier)]);
                    continue;
                }
            };
            if blocked_at < top {
                queue.push((Reverse(blocked_at + 1), id));
            }
        }
        Ok(None)
    }

    /// Blocks as small a part of the cube as it finds, at as late a level, which it returns.
    fn generalise(&mut self, mut cube: Cube, mut level: usize) -> Result<usize, Stop> {
        let (mut order, mut failures) = (cube.clone(), 0);
        order.sort_by(|a, b| self.activity[a.gate()].total_cmp(&self.activity[b.gate()]));
        for dropped in order {
            let fewer: Cube = cube.iter().copied().filter(|&bit| bit != dropped).collect();
            if failures < PATIENCE && fewer.len() < cube.len() && !is_initial(&fewer) {
                match self.unreachable(&fewer, level)? {
                    Some(part) => (cube, failures) = (part, 0),
                    None => failures += 1,
                }
            }
        }
        while level + 1 < self.blocked.len()
            && let Some(part) = self.unreachable(&cube, level + 1)?
        {
            (cube, level) = (part, level + 1);
        }
        cube.iter().for_each(|bit| self.activity[bit.gate()] += self.bump);
        self.bump = (self.bump * 1.002).min(1e200);
        self.block(cube, level);
        Ok(level)
    }

    fn block(&mut self, cube: Cube, level: usize) {
        // A frame that has this very cube from its own level needs no second clause, nor do those before it.
        let known = (1..level).rev().find(|&earlier| self.blocked[earlier].contains(&cube)).unwrap_or(0);
        self.blocked[..=level].iter_mut().for_each(|cubes| cubes.retain(|other| !is_within(&cube, other)));
        self.solvers[known + 1..=level]
            .iter_mut()
            .for_each(|solver| solver.add_clause(&self.system.gates, negated(&cube)));
        self.blocked[level].push(cube);
    }
}
