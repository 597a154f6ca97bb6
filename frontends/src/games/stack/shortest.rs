//! A shorter run, where Eve has won and Adam had no choice. The backend's run can be exponentially longer than need be.
//!
//! The search is A* on procedure summaries. One stack is *summarised*: a point holds only the symbols of the present
//! call, and a call is explored once for all its callers. The other stacks are part of the point. So on one stack the
//! search is polynomial, and on several it is tried with each. The effort is counted, so witnesses stay reproducible.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};
use u2_ir::{Budget, IndexVec, Player, Stop, index_type};

use super::arena::{Arena, Configuration, Setting, StackId, UNBOUNDED};
use super::game::{RuleId, StackGame, State};
use super::lift;
use super::strategy::StackStrategy;

/// How many points a search may make for each step of the known run, and at most.
const EFFORT_PER_STEP: usize = 500;
const MOST_EFFORT: usize = 500_000;
/// Only the first stacks are tried as the summarised one.
const STACKS_TRIED: usize = 3;

index_type! {
    /// A configuration with one symbol on the summarised stack, at which a call begins.
    CallId
}
index_type! {
    PointId
}

/// A configuration within a call.
#[derive(Clone, Copy)]
struct Point {
    call: CallId,
    at: Configuration,
    /// The steps since the call began.
    steps: u64,
    origin: Origin,
}

#[derive(Clone, Copy)]
enum Origin {
    /// The run begins, on this stack.
    Start(u32),
    /// The call begins, and this is its nearest caller.
    Entry(PointId),
    Step(PointId, RuleId),
    Return {
        caller: PointId,
        exit: PointId,
    },
}

#[derive(Default)]
struct Call {
    /// The steps from the start to its nearest caller.
    distance: u64,
    callers: Vec<PointId>,
    exits: Vec<PointId>,
}

struct Search<'s, 'g> {
    arena: Arena<'g>,
    summarised: usize,
    /// The most switches, or `UNBOUNDED`.
    switches: usize,
    to_goal: &'s IndexVec<State, Option<u64>>,
    /// Only a run with fewer steps is of use.
    to_beat: u64,
    points: IndexVec<PointId, Point>,
    calls: IndexVec<CallId, Call>,
    entries: FxHashMap<Configuration, CallId>,
    settled: FxHashSet<(CallId, Configuration)>,
    /// By the least length of a run through the point; among equals, the newest first.
    queue: BinaryHeap<(Reverse<u64>, PointId)>,
    effort_left: usize,
}

enum Outcome {
    Found(PointId),
    NoneShorter,
    OutOfEffort,
}

/// `known`, or a shorter run if one is found. A limit only ends the search.
pub fn shorten<'g>(setting: Setting<'g>, mut known: StackStrategy<'g>, budget: &Budget) -> StackStrategy<'g> {
    if known.nodes.iter().all(|node| node.steps.len() <= 1) {
        let _ = improve(setting, &mut known, budget);
    }
    known
}

fn improve<'g>(setting: Setting<'g>, known: &mut StackStrategy<'g>, budget: &Budget) -> Result<(), Stop> {
    let (game, bound) = (setting.game, setting.bound.unwrap_or(0));
    let mut to_beat = if known.truncated { u64::MAX } else { known.nodes.len() as u64 - 1 };
    let effort = if known.truncated { MOST_EFFORT } else { MOST_EFFORT.min(EFFORT_PER_STEP * known.nodes.len()) };
    let to_goal = distances_to_goal(game);
    // Without switches the search is polynomial, and what it finds bounds the others.
    let with_switches = (0..game.stack_count().min(STACKS_TRIED)).map(|stack| (stack, bound));
    for (summarised, switches) in [(game.start.active[0], 0)].into_iter().chain(with_switches) {
        let mut search = Search {
            arena: Arena::new(setting),
            summarised,
            switches,
            to_goal: &to_goal,
            to_beat,
            points: IndexVec::default(),
            calls: IndexVec::default(),
            entries: FxHashMap::default(),
            settled: FxHashSet::default(),
            queue: BinaryHeap::new(),
            effort_left: effort,
        };
        let outcome = search.run(budget)?;
        if let Outcome::Found(goal) = outcome {
            let (first, rules) = search.run_to(goal, lift::most_moves(setting), budget)?;
            *known = lift::follow(setting, first, &rules, budget)?;
            to_beat = search.distance(search.points[goal]);
        }
        if bound == 0 || switches == bound && !matches!(outcome, Outcome::OutOfEffort) {
            break;
        }
    }
    Ok(())
}

/// The fewest steps from each state to a goal, if the stacks allowed every rule.
fn distances_to_goal(game: &StackGame) -> IndexVec<State, Option<u64>> {
    let mut sources: IndexVec<State, Vec<State>> = vec![Vec::new(); game.states.len()].into();
    game.rules.iter().for_each(|rule| sources[rule.to].push(rule.from));
    let mut distances: IndexVec<State, Option<u64>> = vec![None; game.states.len()].into();
    let mut queue =
        VecDeque::from_iter(game.states.ids().filter(|&state| game.goal.states[state]).map(|goal| (goal, 0)));
    while let Some((state, distance)) = queue.pop_front() {
        if distances[state].is_none() {
            distances[state] = Some(distance);
            queue.extend(sources[state].iter().map(|&source| (source, distance + 1)));
        }
    }
    distances
}

impl Search<'_, '_> {
    fn run(&mut self, budget: &Budget) -> Result<Outcome, Stop> {
        let outermost = self.calls.push(Call::default());
        for &first in &self.arena.game.start.active {
            let at = self.arena.start(first);
            self.offer(Point { call: outermost, at, steps: 0, origin: Origin::Start(first as u32) });
        }
        while let Some((_, id)) = self.queue.pop() {
            budget.check()?;
            let Point { call, at, .. } = self.points[id];
            if self.effort_left == 0 {
                return Ok(Outcome::OutOfEffort);
            } else if !self.settled.insert((call, at)) {
                continue;
            }
            match self.arena.stacks.height(self.word(at)) {
                0 => self.leave(id),
                1 => match self.arena.end(at) {
                    Some(true) => return Ok(Outcome::Found(id)),
                    Some(false) => {}
                    None => self.step(id),
                },
                _ => self.enter(id),
            }
        }
        Ok(if self.effort_left == 0 { Outcome::OutOfEffort } else { Outcome::NoneShorter })
    }

    fn distance(&self, point: Point) -> u64 {
        self.calls[point.call].distance.saturating_add(point.steps)
    }

    fn offer(&mut self, point: Point) {
        // A configuration costs room for each of its stacks.
        self.effort_left = self.effort_left.saturating_sub(1 + self.arena.game.stack_count() / 8);
        let Some(to_goal) = self.to_goal[point.at.state] else { return };
        let least = self.distance(point).saturating_add(to_goal);
        if least < self.to_beat && !self.settled.contains(&(point.call, point.at)) {
            self.queue.push((Reverse(least), self.points.push(point)));
        }
    }

    /// What the present call has on the summarised stack.
    fn word(&self, at: Configuration) -> StackId {
        if at.active as usize == self.summarised { at.stack } else { self.arena.waiting_stacks(at)[self.summarised] }
    }

    fn with_word(&mut self, at: Configuration, word: StackId) -> Configuration {
        if at.active as usize == self.summarised {
            return Configuration { stack: word, ..at };
        }
        let mut stacks = self.arena.all_stacks(at);
        stacks[self.summarised] = word;
        self.arena.with_stacks(at, stacks, at.active as usize)
    }

    fn step(&mut self, id: PointId) {
        let (Point { call, at, steps, .. }, game) = (self.points[id], self.arena.game);
        let moves = self.arena.moves(at);
        if game.owners[at.state] == Player::Adam && moves.len() > 1 {
            return;
        }
        for rule in moves {
            let mut next = self.arena.after(at, rule);
            if self.switches == UNBOUNDED {
                next.switches = 0;
            }
            if next.switches as usize <= self.switches {
                self.offer(Point { call, at: next, steps: steps.saturating_add(1), origin: Origin::Step(id, rule) });
            }
        }
    }

    fn enter(&mut self, caller: PointId) {
        let point = self.points[caller];
        let (top, _) = self.arena.stacks.pop(self.word(point.at));
        let word = self.arena.stacks.push([top].into_iter(), StackId::EMPTY);
        let at = self.with_word(point.at, word);
        let call = self.entries.get(&at).copied().unwrap_or_else(|| {
            let call = self.calls.push(Call { distance: self.distance(point), ..Call::default() });
            self.entries.insert(at, call);
            self.offer(Point { call, at, steps: 0, origin: Origin::Entry(caller) });
            call
        });
        self.calls[call].callers.push(caller);
        self.calls[call].exits.clone().into_iter().for_each(|exit| self.resume(caller, exit));
    }

    fn leave(&mut self, exit: PointId) {
        let call = &mut self.calls[self.points[exit].call];
        call.exits.push(exit);
        call.callers.clone().into_iter().for_each(|caller| self.resume(caller, exit));
    }

    fn resume(&mut self, caller: PointId, exit: PointId) {
        let (before, after) = (self.points[caller], self.points[exit]);
        let (_, rest) = self.arena.stacks.pop(self.word(before.at));
        let (at, steps) = (self.with_word(after.at, rest), before.steps.saturating_add(after.steps));
        self.offer(Point { call: before.call, at, steps, origin: Origin::Return { caller, exit } });
    }

    /// The first stack, and the first `most` rules of the run that ends at `goal`.
    fn run_to(&self, goal: PointId, most: usize, budget: &Budget) -> Result<(usize, Vec<RuleId>), Stop> {
        enum Part {
            Rule(RuleId),
            /// The run from the start, through the nearest caller of each call that is still open.
            FromStart(PointId),
            FromEntry(PointId),
        }
        let (mut first, mut rules, mut pending) = (0, Vec::new(), vec![Part::FromStart(goal)]);
        while rules.len() < most
            && let Some(part) = pending.pop()
        {
            budget.check()?;
            let (point, earlier): (_, fn(PointId) -> Part) = match part {
                Part::Rule(rule) => {
                    rules.push(rule);
                    continue;
                }
                Part::FromStart(point) => (point, Part::FromStart),
                Part::FromEntry(point) => (point, Part::FromEntry),
            };
            match self.points[point].origin {
                Origin::Start(stack) => first = stack as usize,
                Origin::Entry(caller) if matches!(part, Part::FromStart(_)) => pending.push(earlier(caller)),
                Origin::Entry(_) => {}
                Origin::Step(before, rule) => pending.extend([Part::Rule(rule), earlier(before)]),
                Origin::Return { caller, exit } => pending.extend([Part::FromEntry(exit), earlier(caller)]),
            }
        }
        Ok((first, rules))
    }
}
