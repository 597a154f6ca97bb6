//! IC3, after Bradley, *SAT-Based Model Checking without Unrolling*, and Eén, Mishchenko and Brayton,
//! *Efficient Implementation of Property Directed Reachability*.
//!
//! Frame k holds of all states within k steps, and is given by the cubes that are blocked at level k or later.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use u2_ir::circuit::{Bit, Circuit, Gate, GateId, Play};
use u2_ir::{IndexVec, Stop, index_type};

use super::cnf::{Cnf, Meter};
use super::shape::Rounds;
use super::system::System;

/// Eve's marks are counted up to these numbers of laps, until one of them is shown to be out of her reach.
const LAPS: [usize; 6] = [2, 3, 4, 6, 10, 16];
/// A solver is made anew once it has had this many temporary clauses.
const MOST_TEMPORARIES: usize = 1000;
/// Shrinking a cube ends after this many literals in a row could not be dropped.
const PATIENCE: usize = 5;

index_type! {
    TaskId
}

/// Sorted literals of latches.
type Cube = Vec<Bit>;

/// States from which Eve wins, by these inputs and then as the next task says.
struct Task {
    cube: Cube,
    inputs: Vec<Bit>,
    next: Option<TaskId>,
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
    for laps in LAPS {
        let mut system = System::new(circuit, rounds, laps);
        system.merge_equal_latches(meter)?;
        let Some(mut steps) = Prover::new(&system, meter).run()? else { return Ok(None) };
        if rounds.last.is_some() {
            steps.truncate(steps.iter().take_while(|inputs| !inputs.contains(&system.ends)).count() + 1);
            let letter = |(place, inputs): (usize, &Vec<Bit>)| {
                let kind = if place == 0 { 0 } else { 1 + usize::from(place + 1 == steps.len()) };
                system.letters[kind].iter().map(|input| inputs.binary_search(input).is_ok()).collect()
            };
            return Ok(Some(rounds.play(steps.iter().enumerate().map(letter).collect(), None)));
        }
    }
    Err(Stop::Cancelled)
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

    /// If no step from the frame before `level` enters the cube from outside, a part of it of which that is true too.
    fn unreachable(&mut self, cube: &[Bit], level: usize) -> Result<Option<Cube>, Stop> {
        if self.solvers[level - 1].temporaries > MOST_TEMPORARIES {
            self.solvers[level - 1] = self.solver(level - 1);
        }
        let mut order = cube.to_vec();
        order.sort_by(|a, b| self.activity[b.gate()].total_cmp(&self.activity[a.gate()]));
        let assumed: Vec<Bit> = order.iter().map(|&bit| self.primed(bit)).collect();
        if self.solvers[level - 1].solve_with(&self.system.gates, &assumed, Some(&negated(cube)))? {
            return Ok(None);
        }
        let mut part: Cube =
            cube.iter().copied().filter(|&bit| self.solvers[level - 1].is_to_blame(self.primed(bit))).collect();
        if is_initial(&part) {
            let started = cube.iter().find(|&&bit| bit == self.system.started);
            part.extend(started.or(order.iter().find(|bit| !bit.is_negated())));
            part.sort_unstable();
        }
        Ok(Some(part))
    }

    /// After a call of `unreachable` has found a step: all states from which its inputs lead into the cube, or some.
    fn predecessor(&mut self, cube: &[Bit], level: usize, next: TaskId) -> Result<Task, Stop> {
        let solver = &self.solvers[level - 1];
        let literals =
            |bits: &[Bit]| bits.iter().filter_map(|&bit| Some(bit.negated_if(!solver.value(bit)?))).collect::<Vec<_>>();
        let (inputs, mut state) = (literals(&self.inputs), literals(&self.latches));
        state.sort_by(|a, b| self.activity[b.gate()].total_cmp(&self.activity[a.gate()]));
        if self.lifter.temporaries > MOST_TEMPORARIES {
            self.lifter = Cnf::new(self.meter, None);
        }
        let strays: Vec<Bit> = cube.iter().map(|&bit| !self.primed(bit)).chain([!self.system.constraint]).collect();
        let can_stray = self.lifter.solve_with(&self.system.gates, &[&inputs[..], &state].concat(), Some(&strays))?;
        assert!(!can_stray, "a state and its inputs have one successor");
        state.retain(|&bit| self.lifter.is_to_blame(bit));
        state.sort_unstable();
        Ok(Task { cube: state, inputs, next: Some(next) })
    }

    /// Keeps Eve's win out of the last frame, or finds it.
    fn block_win(&mut self) -> Result<Option<Vec<Vec<Bit>>>, Stop> {
        let top = self.blocked.len() - 1;
        let mut tasks: IndexVec<TaskId, Task> = IndexVec::default();
        let win = tasks.push(Task { cube: vec![self.system.won], inputs: Vec::new(), next: None });
        let mut queue = BinaryHeap::from([(Reverse(top), win)]);
        while let Some((Reverse(level), id)) = queue.pop() {
            let cube = tasks[id].cube.clone();
            self.meter.spend(self.blocked[level..].iter().map(Vec::len).sum::<usize>() as u64)?;
            let covering =
                (level..=top).rev().find(|&later| self.blocked[later].iter().any(|known| is_within(known, &cube)));
            let blocked_at = match covering {
                Some(later) => later,
                None if let Some(part) = self.unreachable(&cube, level)? => self.generalise(part, level)?,
                None => {
                    let earlier = tasks.push(self.predecessor(&cube, level, id)?);
                    if is_initial(&tasks[earlier].cube) {
                        let chain = std::iter::successors(Some(earlier), |&task| tasks[task].next);
                        return Ok(Some(
                            chain.take_while(|&task| task != win).map(|task| tasks[task].inputs.clone()).collect(),
                        ));
                    }
                    queue.extend([(Reverse(level), id), (Reverse(level - 1), earlier)]);
                    continue;
                }
            };
            queue.extend((blocked_at < top).then_some((Reverse(blocked_at + 1), id)));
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
                (cube, failures) = self.unreachable(&fewer, level)?.map_or((cube, failures + 1), |part| (part, 0));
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
