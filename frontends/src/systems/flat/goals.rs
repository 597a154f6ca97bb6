//! What the constraints still ask of a partly chosen state, and what follows from that without trying anything.

use rustc_hash::FxHashSet;

use super::search::{Branch, Decision, Search};
use crate::Failure;
use crate::expressions::value::{Binary, Domain, Type, Unary, Value};
use crate::systems::Observable;
use crate::systems::code::{CodeId, Frame, Op};
use crate::systems::evaluator::{Need, NoValue};

/// A condition with the truth value that it must have.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Literal {
    pub code: CodeId,
    pub frame: Frame,
    pub holds: bool,
}

#[derive(Clone)]
pub enum Goal {
    One(Literal),
    /// The alternatives that are not yet known to fail.
    Any(Vec<Literal>),
}

/// A literal, taken apart by one level.
enum Parts {
    Same(Literal),
    Both([Literal; 2]),
    Either([Literal; 2]),
    Atom,
}

/// What one look at a goal shows.
enum Outcome {
    Settled,
    Failed,
    /// It waits for this variable.
    Open(Goal, Need),
}

pub enum Progress {
    Conflict,
    /// No goal is left.
    Done,
    Stuck(Decision),
}

impl Search<'_> {
    /// Drops the goals that are met and sets the variables that they fix, until something must be tried.
    pub(super) fn propagate(&mut self, branch: &mut Branch) -> Result<Progress, Failure> {
        loop {
            let (mut pending, known) = (std::mem::take(&mut branch.goals), self.trail.len());
            let (mut awaited, mut seen) = (Vec::new(), FxHashSet::default());
            pending.reverse();
            while let Some(goal) = pending.pop() {
                self.spend()?;
                let outcome = match goal {
                    Goal::One(literal) if self.is_shared(literal) && !seen.insert(literal) => Outcome::Settled,
                    Goal::One(literal) => self.require(literal, &mut pending, branch),
                    Goal::Any(alternatives) => self.sift(alternatives, &mut pending, branch),
                };
                match outcome {
                    Outcome::Settled => {}
                    Outcome::Failed => return Ok(Progress::Conflict),
                    Outcome::Open(_, need) if branch.broken.contains(&need.variable) => branch.is_doubtful = true,
                    Outcome::Open(goal, need) => {
                        branch.goals.push(goal);
                        awaited.push(need);
                    }
                }
            }
            if branch.goals.is_empty() {
                return Ok(Progress::Done);
            } else if self.trail.len() == known {
                return Ok(Progress::Stuck(self.cheapest(branch, &awaited)));
            }
        }
    }

    fn is_shared(&self, literal: Literal) -> bool {
        matches!(self.flat.code[literal.code].op, Op::Shared(..))
    }

    fn parts(&mut self, literal: Literal) -> Parts {
        let (Literal { code: id, frame, holds }, code) = (literal, &self.flat.code);
        let with = |code, holds| Literal { code, frame, holds };
        match code[id].op {
            // What speaks only of the current state is usually known, and then it is quicker to evaluate.
            _ if frame == Frame::Current && !code[id].uses_next && self.evaluator.value(id, frame).is_ok() => {
                Parts::Atom
            }
            Op::Shared(_, inner) => Parts::Same(with(inner, holds)),
            Op::Next(inner) => Parts::Same(Literal { code: inner, frame: Frame::Chosen, holds }),
            Op::Unary(Unary::Not, inner) => Parts::Same(with(inner, !holds)),
            Op::Binary(operator @ (Binary::And | Binary::Or | Binary::Implies), left, right) => {
                let sides = [with(left, holds != (operator == Binary::Implies)), with(right, holds)];
                if (operator == Binary::And) == holds { Parts::Both(sides) } else { Parts::Either(sides) }
            }
            Op::Binary(operator @ (Binary::Equal | Binary::Iff | Binary::Unequal | Binary::Xor), left, right)
                if code[left].type_of == Type::Bool =>
            {
                let are_equal = holds == matches!(operator, Binary::Equal | Binary::Iff);
                let other_side = |(known, other)| {
                    Some(with(other, (self.evaluator.value(known, frame).ok()? == Value::TRUE) == are_equal))
                };
                [(right, left), (left, right)].into_iter().find_map(other_side).map_or(Parts::Atom, Parts::Same)
            }
            Op::Case(ref branches) => self
                .evaluator
                .branch(id, branches, frame)
                .map_or(Parts::Atom, |chosen| Parts::Same(with(chosen, holds))),
            _ => Parts::Atom,
        }
    }

    fn require(&mut self, literal: Literal, pending: &mut Vec<Goal>, branch: &mut Branch) -> Outcome {
        match self.parts(literal) {
            Parts::Same(inner) => pending.push(Goal::One(inner)),
            Parts::Both([left, right]) => pending.extend([Goal::One(right), Goal::One(left)]),
            Parts::Either(sides) => pending.push(Goal::Any(self.alternatives(sides))),
            Parts::Atom => match self.evaluator.value(literal.code, literal.frame) {
                Ok(value) if value == Value::Bool(literal.holds) => {}
                Ok(_) => return Outcome::Failed,
                Err(NoValue::Unknown(need)) => return self.solve(literal, need, branch),
                Err(_) => branch.is_doubtful = true,
            },
        }
        Outcome::Settled
    }

    /// The members of a nest of disjunctions, from left to right.
    fn alternatives(&mut self, [left, right]: [Literal; 2]) -> Vec<Literal> {
        let (mut pending, mut found, mut seen) = (vec![right, left], Vec::new(), FxHashSet::default());
        while let Some(literal) = pending.pop() {
            match self.parts(literal) {
                _ if self.is_shared(literal) && !seen.insert(literal) => {}
                Parts::Same(inner) => pending.push(inner),
                Parts::Either([left, right]) => pending.extend([right, left]),
                Parts::Both(_) | Parts::Atom => found.push(literal),
            }
        }
        found
    }

    fn sift(&mut self, mut alternatives: Vec<Literal>, pending: &mut Vec<Goal>, branch: &mut Branch) -> Outcome {
        let (mut is_met, mut awaited) = (false, None);
        alternatives.retain(|literal| {
            !is_met
                && match self.evaluator.value(literal.code, literal.frame) {
                    Ok(value) => {
                        is_met = value == Value::Bool(literal.holds);
                        false
                    }
                    Err(NoValue::Unknown(need)) => {
                        awaited.get_or_insert(need);
                        true
                    }
                    Err(_) => true,
                }
        });
        match (&alternatives[..], awaited) {
            _ if is_met => {}
            ([], _) => return Outcome::Failed,
            (&[only], _) => pending.push(Goal::One(only)),
            (_, None) => branch.is_doubtful = true,
            (_, Some(need)) => return Outcome::Open(Goal::Any(alternatives), need),
        }
        Outcome::Settled
    }

    /// Sets the variable that an atom fixes, such as `x` by `next(x) = 3`.
    fn solve(&mut self, literal: Literal, mut awaited: Need, branch: &mut Branch) -> Outcome {
        let mut fixed = self.free_variable(literal.code, literal.frame).map(|free| (free, Value::Bool(literal.holds)));
        if let Op::Binary(operator @ (Binary::Equal | Binary::Unequal), left, right) = self.flat.code[literal.code].op
            && (operator == Binary::Equal) == literal.holds
        {
            for (side, other) in [(right, left), (left, right)] {
                let Some(free) = self.free_variable(side, literal.frame) else { continue };
                match self.evaluator.value(other, literal.frame) {
                    Ok(value) => fixed = Some((free, value)),
                    Err(NoValue::Unknown(need)) => awaited = need,
                    Err(_) => {}
                }
            }
        }
        match fixed {
            Some(((frame, variable), value)) if self.pick(frame, variable, value, branch) => Outcome::Settled,
            Some(_) => Outcome::Failed,
            None => Outcome::Open(Goal::One(literal), awaited),
        }
    }

    /// The variable that an expression is, if it has neither a value nor an assignment.
    fn free_variable(&self, mut id: CodeId, mut frame: Frame) -> Option<(Frame, Observable)> {
        loop {
            match self.flat.code[id].op {
                Op::Shared(_, inner) => id = inner,
                Op::Next(inner) => (id, frame) = (inner, Frame::Chosen),
                Op::Variable(variable) => {
                    let is_free =
                        self.evaluator.get(frame, variable).is_none() && self.assignment(frame, variable).is_none();
                    return is_free.then_some((frame, variable));
                }
                _ => return None,
            }
        }
    }

    /// The way to go on that has the fewest cases.
    fn cheapest(&mut self, branch: &Branch, awaited: &[Need]) -> Decision {
        let decisions = branch.goals.iter().zip(awaited).map(|(goal, &need)| {
            if let &Goal::One(Literal { code, frame, holds: true }) = goal
                && let Op::In(member, set) = self.flat.code[code].op
                && let Some((at, free)) = self.free_variable(member, frame)
                && let Ok(values) = self.evaluator.values(set, frame)
            {
                return Decision::Listed(at, free, values);
            }
            self.demand(need, branch)
        });
        let decisions: Vec<Decision> = decisions.collect();
        let best = decisions.into_iter().min_by_key(|decision| self.cases(decision)).expect("a goal is open");
        let disjunctions = branch.goals.iter().enumerate().filter_map(|(place, goal)| match goal {
            Goal::Any(alternatives) => Some((alternatives.len() as u64, place)),
            Goal::One(_) => None,
        });
        // Alternatives may overlap, so splitting one disjunction after the other could find a state very many times.
        let is_worth = |&(count, _): &(u64, usize)| {
            branch.goals.len() == 1
                || branch.last_split.is_none_or(|known| known < self.trail.len() && count < self.cases(&best))
        };
        let split = disjunctions.min().filter(|_| self.cases(&best) > 1).filter(is_worth);
        split.map_or(best, |(_, place)| Decision::Split(place))
    }

    /// The least and the greatest number of a value that the goals' comparisons leave a free variable.
    pub(super) fn numbers(&mut self, free: (Frame, Observable), goals: &[Goal]) -> std::ops::RangeInclusive<u64> {
        let domain = &self.vocabulary.domains[free.1];
        let (mut least, mut most) = (0, i128::from(domain.last_number()));
        let first = domain.get(0).and_then(Value::integer).filter(|_| !matches!(domain, Domain::Listed(_)));
        for goal in goals {
            let &Goal::One(Literal { code, frame, holds }) = goal else { continue };
            let Op::Binary(operator, left, right) = self.flat.code[code].op else { continue };
            // As `low < high` or `low <= high`.
            let (low, high, is_strict) = match (operator, holds) {
                (Binary::Less, true) | (Binary::AtLeast, false) => (left, right, true),
                (Binary::AtMost, true) | (Binary::Greater, false) => (left, right, false),
                (Binary::Greater, true) | (Binary::AtMost, false) => (right, left, true),
                (Binary::AtLeast, true) | (Binary::Less, false) => (right, left, false),
                _ => continue,
            };
            let mut bound = |side, other| {
                self.free_variable(side, frame).filter(|&found| found == free)?;
                Some(self.evaluator.value(other, frame).ok()?.integer()? - first?)
            };
            most = bound(low, high).map_or(most, |bound| most.min(bound - i128::from(is_strict)));
            least = bound(high, low).map_or(least, |bound| least.max(bound + i128::from(is_strict)));
        }
        if least <= most { least as u64..=most as u64 } else { std::ops::RangeInclusive::new(1, 0) }
    }
}
