//! The part of an objective's flat product that the words of a term can meet.
//!
//! The grammar is read as a finite automaton in which a term may return to any place that has
//! entered it. That admits too many words, which is harmless, and far fewer than all.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::{
    Budget, Checkpoint, FamilyId, Index, IndexVec, Letter, Program, StateId, Stop, Term, TermId, Urgency, case_of,
};

/// What was tried in one state of the product.
#[derive(Default)]
pub(super) struct Visited {
    pub accepting: bool,
    /// Plain letters and enabled ones. A target of `None` is dead.
    pub moves: Vec<(Letter, Option<StateId>)>,
    /// The guarded families that are picked from here. Their letters without a move are fouls.
    pub picks: Vec<FamilyId>,
    /// What each layer reports, if a copy of a loop can end here.
    pub reports: Option<Vec<Checkpoint>>,
}

/// State 0 is initial.
pub(super) struct Reach {
    /// The states of the layers.
    pub tuples: IndexSet<Vec<StateId>, FxBuildHasher>,
    pub visited: IndexVec<StateId, Visited>,
}

/// A place in the grammar.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Point {
    Before(TermId),
    /// After this many parts of a concatenation.
    Within(TermId, usize),
    After(TermId),
}

struct Walk<'p> {
    program: Program<'p>,
    /// The states of the layers.
    tuples: IndexSet<Vec<StateId>, FxBuildHasher>,
    visited: IndexVec<StateId, Visited>,
    /// Where in a state's moves those of a letter or a pick stand.
    tried: FxHashMap<(StateId, FamilyId, Option<Letter>), std::ops::Range<usize>>,
    reached: IndexSet<(Point, StateId), FxBuildHasher>,
    /// For each term: the places that go on after it, and the states in which it has ended.
    returns: FxHashMap<TermId, (Vec<Point>, Vec<StateId>)>,
    callers: FxHashSet<(TermId, Point)>,
}

pub(super) fn explore(program: Program<'_>, budget: &Budget) -> Result<Reach, Stop> {
    let (tuples, visited, tried, reached, returns, callers) = Default::default();
    let mut walk = Walk { program, tuples, visited, tried, reached, returns, callers };
    let initial =
        walk.state(program.objective.layers().up_to().map(|layer| program.objective.initial(layer)).collect());
    walk.reached.insert((Point::Before(program.start), initial));
    for next in 0.. {
        budget.check()?;
        let Some(&(point, state)) = walk.reached.get_index(next) else { break };
        walk.visit(point, state)?;
    }
    Ok(Reach { tuples: walk.tuples, visited: walk.visited })
}

impl Walk<'_> {
    fn state(&mut self, tuple: Vec<StateId>) -> StateId {
        let (number, is_new) = self.tuples.insert_full(tuple);
        if is_new {
            self.visited.push(Visited {
                accepting: self.program.objective.accepts(&self.tuples[number]),
                ..Visited::default()
            });
        }
        StateId::new(number)
    }

    fn visit(&mut self, point: Point, state: StateId) -> Result<(), Stop> {
        let grammar = self.program.grammar;
        let (term, played) = match point {
            Point::Before(term) => (term, 0),
            Point::Within(term, played) => (term, played),
            Point::After(term) => {
                let (continuations, ends) = self.returns.entry(term).or_default();
                ends.push(state);
                self.reached.extend(continuations.iter().map(|&next| (next, state)));
                return Ok(());
            }
        };
        let after = Point::After(term);
        match grammar.term(term) {
            Term::Concat(parts) => self.play(
                parts[played],
                state,
                if played + 1 < parts.len() { Point::Within(term, played + 1) } else { after },
            ),
            Term::Loop { stem, .. } if played == 0 => self.play(stem, state, Point::Within(term, 1)),
            Term::Loop { body, .. } if played == 1 => self.play(body, state, Point::Within(term, 2)),
            Term::Loop { .. } => {
                let layers = self.program.objective.layers().up_to().zip(&self.tuples[state.index()]);
                let reports = layers.map(|(layer, &own)| self.program.objective.checkpoint(layer, own));
                let reports: Vec<Checkpoint> = reports.collect::<Result<_, _>>()?;
                let cleared = self.state(reports.iter().map(|report| report.state).collect());
                self.visited[state].reports = Some(reports);
                self.reached.insert((Point::Within(term, 1), cleared));
                Ok(())
            }
            Term::Call(called) => self.play(grammar.body(called), state, after),
            Term::Choice { alternatives, .. } => {
                alternatives.iter().try_for_each(|&alternative| self.play(alternative, state, after))
            }
            Term::Dispatch { family, cases } => {
                let moves = self.moves(state, family, None)?;
                moves
                    .into_iter()
                    .try_for_each(|(letter, target)| self.play(case_of(cases, letter.index), target, after))
            }
            _ => self.play(term, state, after),
        }
    }

    /// Plays `term` from `state`, to go on at `next`.
    fn play(&mut self, term: TermId, state: StateId, next: Point) -> Result<(), Stop> {
        let moves = match self.program.grammar.term(term) {
            Term::Err => return Ok(()),
            Term::Letter(letter) => self.moves(state, letter.family, Some(letter))?,
            Term::Pick { family, .. } => self.moves(state, family, None)?,
            Term::Skip => {
                self.reached.insert((next, state));
                return Ok(());
            }
            _ => {
                self.reached.insert((Point::Before(term), state));
                if self.callers.insert((term, next)) {
                    let (continuations, ends) = self.returns.entry(term).or_default();
                    continuations.push(next);
                    self.reached.extend(ends.iter().map(|&end| (next, end)));
                }
                return Ok(());
            }
        };
        self.reached.extend(moves.into_iter().map(|(_, target)| (next, target)));
        Ok(())
    }

    /// The live moves of a plain letter, or else of the family's enabled letters.
    fn moves(
        &mut self,
        state: StateId,
        family: FamilyId,
        plain: Option<Letter>,
    ) -> Result<Vec<(Letter, StateId)>, Stop> {
        if !self.tried.contains_key(&(state, family, plain)) {
            let (tuple, start) = (self.tuples[state.index()].clone(), self.visited[state].moves.len());
            if let Some(letter) = plain {
                self.record(state, tuple, letter, None)?;
            } else {
                let guard = self.program.grammar.layers(family).highest();
                let mut enabled = Vec::new();
                self.program.objective.enabled(tuple[guard.get() - 1], family, &mut enabled)?;
                self.visited[state].picks.push(family);
                for (index, target) in enabled {
                    let mut next = tuple.clone();
                    next[guard.get() - 1] = target;
                    self.record(state, next, Letter { family, index }, Some(guard))?;
                }
            }
            self.tried.insert((state, family, plain), start..self.visited[state].moves.len());
        }
        let moves = &self.visited[state].moves[self.tried[&(state, family, plain)].clone()];
        Ok(moves.iter().filter_map(|&(letter, target)| Some((letter, target?))).collect())
    }

    /// Moves the letter's layers in `tuple`, except the one that is `moved` already.
    fn record(
        &mut self,
        source: StateId,
        mut tuple: Vec<StateId>,
        letter: Letter,
        moved: Option<Urgency>,
    ) -> Result<(), Stop> {
        let layers = self.program.grammar.layers(letter.family);
        for layer in layers.highest().up_to().rev().filter(|&layer| layers.contains(layer) && Some(layer) != moved) {
            let Some(target) = self.program.objective.step(layer, tuple[layer.get() - 1], letter)? else {
                self.visited[source].moves.push((letter, None));
                return Ok(());
            };
            tuple[layer.get() - 1] = target;
        }
        let target = self.state(tuple);
        self.visited[source].moves.push((letter, Some(target)));
        Ok(())
    }
}
