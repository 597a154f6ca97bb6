//! From code to gates. A set of values becomes a choice by new inputs, so an assignment stays a function.

use rustc_hash::FxHashMap;
use u2_ir::circuit::{Bit, Gates, Label};
use u2_ir::{Budget, IndexVec, Stop, with_stack};

use super::cases::LONG_CASE;
use super::code::{Code, CodeId, Frame, Op};
use super::evaluator::WIDEST_RANGE;
use super::{Move, Observable};
use crate::expressions::signal::number::{self, Bits, Number, width_of};
use crate::expressions::signal::{Signal, Vector, width};
use crate::expressions::value::{Binary, Domain, Value};

const MOST_GATES: usize = 20_000_000;
/// The most values of a set that an operator is applied to.
const MOST_MEMBERS: usize = 4096;
const LARGE_SET: &str = "the model computes with a set that has too many values for gates";

/// The bits of a variable, and where it has no value.
#[derive(Clone, Debug)]
pub struct Stored {
    pub bits: Bits,
    pub undefined: Bit,
}

/// How a variable gets its bits in one frame.
#[derive(Clone, Debug, Default)]
pub enum Source {
    /// It is not to be read, or is being made.
    #[default]
    Missing,
    Known(Stored),
    Assigned(CodeId, Frame),
    Free,
}

/// A part of a set, which counts where its guard holds.
enum Member {
    One(Vector),
    Between(Number, Number),
}

/// The choices within one assignment. Only one branch of a `case` and one part of a set is taken, so all share their inputs.
#[derive(Default)]
struct Picking {
    inputs: Vec<Bit>,
    /// How many of them the parts of the present expression read. A choice among those parts takes the next ones.
    used: usize,
    /// The value of each expression, and how many inputs it reads.
    done: FxHashMap<(CodeId, Frame), ((Bits, Bit), usize)>,
}

pub struct Wiring<'a> {
    pub gates: &'a mut Gates,
    code: &'a Code,
    domains: &'a IndexVec<Observable, Domain>,
    /// Those of each variable's bits, and at least one.
    labels: &'a IndexVec<Observable, Vec<Label>>,
    budget: &'a Budget,
    pub sources: [IndexVec<Observable, Source>; 2],
    /// Collects the inputs that are made.
    pub made: Move,
    known: FxHashMap<(CodeId, Frame), Signal>,
}

impl<'a> Wiring<'a> {
    pub fn new(
        gates: &'a mut Gates,
        code: &'a Code,
        domains: &'a IndexVec<Observable, Domain>,
        labels: &'a IndexVec<Observable, Vec<Label>>,
        budget: &'a Budget,
    ) -> Self {
        let sources = [(); 2].map(|()| domains.iter().map(|_| Source::Missing).collect());
        Self { gates, code, domains, labels, budget, sources, made: Move::default(), known: FxHashMap::default() }
    }

    fn poll(&self) -> Result<(), Stop> {
        if self.gates.ids().len() > MOST_GATES {
            return Err(self.budget.decline("the model needs too many gates"));
        }
        self.budget.spend(16)
    }

    pub fn stored(&mut self, variable: Observable, frame: Frame) -> Result<Stored, Stop> {
        let stored = match std::mem::take(&mut self.sources[frame as usize][variable]) {
            Source::Missing => return Err(self.budget.decline("assignments of different processes read each other")),
            Source::Known(stored) => stored,
            Source::Assigned(values, read_in) => self.assigned(variable, values, read_in)?,
            Source::Free => self.any(variable),
        };
        self.sources[frame as usize][variable] = Source::Known(stored.clone());
        Ok(stored)
    }

    pub fn any(&mut self, variable: Observable) -> Stored {
        let bits = self.made.any_number(self.gates, self.domains[variable].last_number(), &self.labels[variable]);
        Stored { bits, undefined: Bit::FALSE }
    }

    pub fn variable(&mut self, variable: Observable, frame: Frame) -> Result<Signal, Stop> {
        let Stored { bits, undefined } = self.stored(variable, frame)?;
        Ok(Signal { vector: Vector::stored(&self.domains[variable], bits), undefined })
    }

    /// Of an expression with one value.
    pub fn signal(&mut self, id: CodeId, frame: Frame) -> Result<Signal, Stop> {
        if let Some(known) = self.known.get(&(id, frame)) {
            return Ok(known.clone());
        }
        self.poll()?;
        let signal = with_stack(|| match self.code[id].op {
            Op::Constant(value) => Ok(Vector::from(value).into()),
            Op::Variable(variable) => self.variable(variable, frame),
            Op::Shared(_, inner) => self.signal(inner, frame),
            Op::Next(inner) => self.signal(inner, Frame::Chosen),
            Op::Unary(operator, operand) => Ok(self.signal(operand, frame)?.unary(self.gates, operator)),
            Op::Binary(operator @ (Binary::And | Binary::Or), ..) if let Some(operands) = self.code.long_chain(id) => {
                let signals = operands.into_iter().map(|operand| self.signal(operand, frame));
                let signals = signals.collect::<Result<_, _>>()?;
                Ok(balanced(signals, |left, right| left.binary(self.gates, operator, &right)))
            }
            Op::Binary(operator, left, right) => {
                let (left, right) = (self.signal(left, frame)?, self.signal(right, frame)?);
                Ok(left.binary(self.gates, operator, &right))
            }
            Op::Case(ref branches) => {
                let branch =
                    |this: &mut Self, value| this.signal(value, frame).map(|signal| (signal.vector, signal.undefined));
                let (vector, undefined) = self.case(branches, frame, branch, Vector::choose)?;
                Ok(Signal { vector, undefined })
            }
            Op::In(member, set) => self.membership(member, set, frame),
            Op::Union(_) | Op::Range(..) => Err(self.budget.decline("a set stands where gates need one value")),
        })?;
        Ok(self.known.entry((id, frame)).or_insert(signal).clone())
    }

    fn case<T>(
        &mut self,
        branches: &[(CodeId, CodeId)],
        frame: Frame,
        mut branch: impl FnMut(&mut Self, CodeId) -> Result<(T, Bit), Stop>,
        choose: impl Fn(&mut Gates, Bit, &T, &T) -> T,
    ) -> Result<(T, Bit), Stop> {
        let mut parts = Vec::new();
        for &(guard, value) in branches {
            parts.push((self.signal(guard, frame)?, branch(self, value)?));
        }
        // An array that is read at an index is no table. As a chain it shows the order in which BDDs want its elements.
        let variables = branches.iter().filter(|&&(_, value)| self.code.is_variable(value)).count();
        if parts.len() >= LONG_CASE && 2 * variables < parts.len() {
            return self.long_case(parts, choose);
        }
        let (mut result, mut undefined) = (None, Bit::TRUE);
        for (guard, (value, fails)) in parts.into_iter().rev() {
            let applies = guard.vector.bit();
            result = Some(result.map(|rest| choose(self.gates, applies, &value, &rest)).unwrap_or(value));
            let chosen = self.gates.choose(applies, fails, undefined);
            undefined = self.gates.or(guard.undefined, chosen);
        }
        Ok((result.ok_or_else(|| self.budget.decline("a `case` has no branch"))?, undefined))
    }

    /// The first half of the branches if one of them applies, and else the second. A chain of choices would make a BDD
    /// for each of its tails, which is quadratic.
    fn long_case<T>(
        &mut self,
        branches: Vec<(Signal, (T, Bit))>,
        choose: impl Fn(&mut Gates, Bit, &T, &T) -> T,
    ) -> Result<(T, Bit), Stop> {
        let gates = &mut *self.gates;
        // Each part says whether the search for a branch ends in it, with which value, and whether that is undefined.
        let part = |(guard, (value, fails)): (Signal, (T, Bit))| {
            (gates.or(guard.undefined, guard.vector.bit()), value, gates.or(guard.undefined, fails))
        };
        let (ends, value, fails) = balanced(branches.into_iter().map(part).collect(), |(ends, value, fails), later| {
            (gates.or(ends, later.0), choose(gates, ends, &value, &later.1), gates.choose(ends, fails, later.2))
        });
        Ok((value, gates.or(!ends, fails)))
    }

    /// One of the expression's values as the variable's bits. A value outside its domain is undefined.
    pub fn assigned(&mut self, variable: Observable, id: CodeId, frame: Frame) -> Result<Stored, Stop> {
        let (mut bits, undefined) = self.value_for(variable, id, frame, &mut Picking::default())?;
        let outside = bits.pop().expect("a flag follows the bits");
        Ok(Stored { bits, undefined: self.gates.or(undefined, outside) })
    }

    /// The bits of a value, followed by a flag for whether it is outside the domain. A choice picks both together.
    fn flagged(&mut self, vector: &Vector, domain: &Domain) -> Bits {
        let (mut bits, outside) = vector.to_store(self.gates, domain);
        bits.push(outside);
        bits
    }

    /// The [flagged](Self::flagged) bits of one of the values, and where the expression has none.
    fn value_for(
        &mut self,
        variable: Observable,
        id: CodeId,
        frame: Frame,
        picking: &mut Picking,
    ) -> Result<(Bits, Bit), Stop> {
        if let Some((known, used)) = picking.done.get(&(id, frame)) {
            picking.used = picking.used.max(*used);
            return Ok(known.clone());
        }
        self.poll()?;
        let used_beside = std::mem::take(&mut picking.used);
        let (code, domain) = (self.code, &self.domains[variable]);
        let result = with_stack(|| match code[id].op {
            Op::Shared(_, inner) => self.value_for(variable, inner, frame, picking),
            Op::Next(inner) => self.value_for(variable, inner, Frame::Chosen, picking),
            Op::Case(ref branches) => {
                let branch = |this: &mut Self, value| this.value_for(variable, value, frame, picking);
                self.case(branches, frame, branch, |gates, applies, then, otherwise| {
                    number::chosen(gates, applies, then, otherwise)
                })
            }
            _ if self.is_whole(id, domain) => {
                Ok((self.any(variable).bits.into_iter().chain([Bit::FALSE]).collect(), Bit::FALSE))
            }
            Op::Union(ref parts) => {
                let parts = parts.iter().map(|&part| self.value_for(variable, part, frame, picking));
                let parts = parts.collect::<Result<_, _>>()?;
                Ok(self.one_of(variable, parts, picking))
            }
            _ if code[id].is_single => {
                let Signal { vector, undefined } = self.signal(id, frame)?;
                Ok((self.flagged(&vector, domain), undefined))
            }
            _ => self.member_for(variable, id, frame, picking),
        })?;
        picking.done.insert((id, frame), (result.clone(), picking.used));
        picking.used = picking.used.max(used_beside);
        Ok(result)
    }

    /// Whether a set of constants is the whole domain.
    fn is_whole(&self, id: CodeId, domain: &Domain) -> bool {
        let number =
            |id: CodeId| if let Op::Constant(value) = self.code[id].op { domain.number_of(value) } else { None };
        match self.code[id].op {
            Op::Range(low, high) => {
                matches!(domain, &Domain::Range(least, most) if most - least < WIDEST_RANGE)
                    && [number(low), number(high)] == [Some(0), Some(domain.last_number())]
            }
            Op::Union(ref parts) => {
                let mut numbers: Vec<Option<u64>> = parts.iter().map(|&part| number(part)).collect();
                numbers.sort_unstable();
                numbers.dedup();
                numbers.first().is_some_and(Option::is_some) && numbers.len() as u64 - 1 == domain.last_number()
            }
            _ => false,
        }
    }

    /// A tree of choices, with one input for each level.
    fn one_of(&mut self, variable: Observable, mut parts: Vec<(Bits, Bit)>, picking: &mut Picking) -> (Bits, Bit) {
        let undefined = self.gates.any(parts.iter().map(|&(_, undefined)| undefined));
        let labels = &self.labels[variable];
        let own = picking.used..picking.used + width_of(parts.len() as u128 - 1);
        let missing = own.end.saturating_sub(picking.inputs.len());
        picking.inputs.extend(self.made.any_bits(self.gates, missing, &labels[labels.len() - 1..]));
        picking.used = own.end;
        for &second in &picking.inputs[own] {
            let pair = |pair: &[(Bits, Bit)]| {
                (number::chosen(self.gates, second, &pair[pair.len() - 1].0, &pair[0].0), undefined)
            };
            parts = parts.chunks(2).map(pair).collect();
        }
        (parts.swap_remove(0).0, undefined)
    }

    /// A choice from a range, or from what an operator makes of sets.
    fn member_for(
        &mut self,
        variable: Observable,
        id: CodeId,
        frame: Frame,
        picking: &mut Picking,
    ) -> Result<(Bits, Bit), Stop> {
        let (members, undefined) = self.members(id, frame)?;
        let (domain, mut parts, mut first) = (&self.domains[variable], Vec::new(), None);
        for (guard, member) in members.into_iter().rev() {
            let vector = match member {
                Member::One(vector) => vector,
                Member::Between(low, high) => {
                    let span = (high.high - low.low).clamp(0, (WIDEST_RANGE - 1).into());
                    let bits = self.made.any_number(self.gates, span as u64, &self.labels[variable]);
                    let number = low.plus(self.gates, &Number::new(bits, 0, span));
                    let is_beyond = high.is_less(self.gates, &number);
                    Vector::Int(Number::choose(self.gates, is_beyond, &high, &number))
                }
            };
            let bits = self.flagged(&vector, domain);
            first = Some(
                first.map_or_else(|| bits.clone(), |later: Bits| number::chosen(self.gates, guard, &bits, &later)),
            );
            parts.push((guard, bits));
        }
        let first = first.unwrap_or_else(|| number::constant_bits(0, width(domain) + 1));
        let parts = parts.iter().map(|(guard, bits)| (number::chosen(self.gates, *guard, bits, &first), undefined));
        let parts: Vec<_> = parts.collect();
        Ok(if parts.is_empty() { (first, undefined) } else { self.one_of(variable, parts, picking) })
    }

    fn membership(&mut self, member: CodeId, set: CodeId, frame: Frame) -> Result<Signal, Stop> {
        let ((values, undefined), (members, set_undefined)) = (self.listed(member, frame)?, self.members(set, frame)?);
        let mut all = Bit::TRUE;
        for (counts, value) in values {
            let mut any = !counts;
            for (guard, member) in &members {
                let is_it = match member {
                    Member::One(other) => value.equals(self.gates, other),
                    Member::Between(low, high) => {
                        let number = value.number(self.gates);
                        let parts = [
                            value.equals(self.gates, &Vector::Int(number.clone())),
                            number.is_between(self.gates, low, high),
                        ];
                        self.gates.all(parts)
                    }
                };
                let found = self.gates.and(*guard, is_it);
                any = self.gates.or(any, found);
            }
            self.poll()?;
            all = self.gates.and(all, any);
        }
        Ok(Signal { vector: Vector::Bool(all), undefined: self.gates.or(undefined, set_undefined) })
    }

    /// The parts of a set, and where it is undefined.
    fn members(&mut self, id: CodeId, frame: Frame) -> Result<(Vec<(Bit, Member)>, Bit), Stop> {
        self.poll()?;
        let (code, mut members) = (self.code, Vec::new());
        let mut add = |gates: &mut Gates, guard, signal: Signal| {
            members.push((guard, Member::One(signal.vector)));
            gates.and(guard, signal.undefined)
        };
        let mut undefined = Vec::new();
        match code[id].op {
            _ if code[id].is_single => {
                let signal = self.signal(id, frame)?;
                undefined.push(add(self.gates, Bit::TRUE, signal));
            }
            Op::Shared(_, inner) => return with_stack(|| self.members(inner, frame)),
            Op::Next(inner) => return with_stack(|| self.members(inner, Frame::Chosen)),
            Op::Range(low, high) => {
                let (low, high) = (self.signal(low, frame)?, self.signal(high, frame)?);
                let (least, most) = (low.vector.number(self.gates), high.vector.number(self.gates));
                let widest = least.plus(self.gates, &Number::constant((WIDEST_RANGE - 1).into()));
                undefined.extend([low.undefined, high.undefined, !most.is_between(self.gates, &least, &widest)]);
                members.push((Bit::TRUE, Member::Between(least, most)));
            }
            Op::Union(ref parts) => {
                for &part in parts {
                    let (more, fails) = with_stack(|| self.members(part, frame))?;
                    members.extend(more);
                    undefined.push(fails);
                }
            }
            Op::Case(ref branches) => {
                let mut is_open = Bit::TRUE;
                for &(guard, value) in branches {
                    let (guard, (more, fails)) =
                        (self.signal(guard, frame)?, with_stack(|| self.members(value, frame))?);
                    let applies = self.gates.and(is_open, guard.vector.bit());
                    members.extend(more.into_iter().map(|(own, member)| (self.gates.and(applies, own), member)));
                    undefined.extend([self.gates.and(is_open, guard.undefined), self.gates.and(applies, fails)]);
                    is_open = self.gates.and(is_open, !guard.vector.bit());
                }
                undefined.push(is_open);
            }
            Op::Unary(operator, operand) => {
                let (values, fails) = self.listed(operand, frame)?;
                undefined.push(fails);
                for (guard, value) in values {
                    let signal = Signal::from(value).unary(self.gates, operator);
                    undefined.push(add(self.gates, guard, signal));
                }
            }
            Op::Binary(operator, left, right) => {
                let ((lefts, first), (rights, second)) = (self.listed(left, frame)?, self.listed(right, frame)?);
                undefined.extend([first, second]);
                if lefts.len() * rights.len() > MOST_MEMBERS {
                    return Err(self.budget.decline(LARGE_SET));
                }
                for ((one, left), (other, right)) in lefts.iter().flat_map(|a| rights.iter().map(move |b| (a, b))) {
                    self.poll()?;
                    let signal = Signal::from(left.clone()).binary(self.gates, operator, &right.clone().into());
                    let guard = self.gates.and(*one, *other);
                    undefined.push(add(self.gates, guard, signal));
                }
            }
            Op::Constant(_) | Op::Variable(_) | Op::In(..) => unreachable!("these have one value"),
        }
        if members.len() > MOST_MEMBERS * 16 {
            Err(self.budget.decline(LARGE_SET))
        } else {
            Ok((members, self.gates.any(undefined)))
        }
    }

    /// The same with each range spelled out.
    fn listed(&mut self, id: CodeId, frame: Frame) -> Result<(Vec<(Bit, Vector)>, Bit), Stop> {
        let ((members, undefined), mut values) = (with_stack(|| self.members(id, frame))?, Vec::new());
        for (guard, member) in members {
            match member {
                Member::One(value) => values.push((guard, value)),
                Member::Between(low, high) if high.high - low.low < MOST_MEMBERS as i128 => {
                    for value in low.low..=high.high {
                        let is_inside = Number::constant(value).is_between(self.gates, &low, &high);
                        values.push((self.gates.and(guard, is_inside), Value::Int(value as i64).into()));
                    }
                }
                Member::Between(..) => return Err(self.budget.decline(LARGE_SET)),
            }
        }
        Ok((values, undefined))
    }
}

/// Joins neighbours, round after round, until one is left.
fn balanced<T>(mut parts: Vec<T>, mut join: impl FnMut(T, T) -> T) -> T {
    while parts.len() > 1 {
        let mut rest = std::mem::take(&mut parts).into_iter();
        while let Some(left) = rest.next() {
            parts.push(if let Some(right) = rest.next() { join(left, right) } else { left });
        }
    }
    parts.pop().expect("there is a part")
}

/// Numbers the bits of the variables from `next` on, each with its most significant bit first.
pub fn labels(
    domains: &IndexVec<Observable, Domain>,
    variables: impl Iterator<Item = Observable>,
    next: &mut Label,
) -> IndexVec<Observable, Vec<Label>> {
    let mut labels: IndexVec<Observable, Vec<Label>> = domains.iter().map(|_| Vec::new()).collect();
    for variable in variables {
        labels[variable] = (0..width(&domains[variable]).max(1)).map(|_| next.take()).collect();
        labels[variable].reverse();
    }
    labels
}
