//! The values of expressions in states of which only a part may be known.

use smallvec::SmallVec;
use u2_ir::{Index, IndexVec, with_stack};

use super::Observable;
use super::cases::LONG_CASE;
use super::code::{Code, CodeId, Frame, Op, SharedId};
use crate::expressions::value::{Binary, Type, Unary, Value};
use crate::expressions::word::WordType;

/// A range in an expression may have this many values.
pub const WIDEST_RANGE: i64 = 1 << 24;

/// So many operators take about as long as one unit of a budget's work.
const OPERATORS_PER_UNIT: u64 = 8;

/// A variable that has no value yet.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    pub frame: Frame,
    pub variable: Observable,
    /// Of a word in the current state, a bit whose value might already be enough.
    pub bit: Option<u8>,
}

impl Need {
    pub fn whole(frame: Frame, variable: Observable) -> Self {
        Self { frame, variable, bit: None }
    }
}

/// What is known of a word that has no value yet.
#[derive(Clone, Copy, Default)]
pub struct Bits {
    pub known: u64,
    pub ones: u64,
}

/// Why an expression has no value.
#[derive(Clone, Copy, Debug)]
pub enum NoValue {
    /// It needs this variable, which has none yet. Any other reason stands whatever the unknown variables are.
    Unknown(Need),
    NoBranch(CodeId),
    Arithmetic(CodeId),
    Shift(CodeId),
    BadRange(CodeId),
}

impl NoValue {
    fn of(operator: Binary, id: CodeId) -> Self {
        if matches!(operator, Binary::ShiftLeft | Binary::ShiftRight) { Self::Shift(id) } else { Self::Arithmetic(id) }
    }

    /// The expression at fault, and what is wrong with it.
    pub fn explained(self) -> Option<(CodeId, &'static str)> {
        match self {
            Self::Unknown(..) => None,
            Self::NoBranch(code) => {
                Some((code, "no branch of this `case` applies, or this index is outside its array"))
            }
            Self::Arithmetic(code) => Some((code, "this divides by zero or overflows")),
            Self::Shift(code) => Some((code, "this shifts by less than 0 or by more than the width")),
            Self::BadRange(code) => Some((code, "this range is empty or has too many values")),
        }
    }
}

pub type Values = SmallVec<[Value; 4]>;

/// Two partial states, and the values of shared expressions in them.
pub struct Evaluator<'c> {
    code: &'c Code,
    frames: [IndexVec<Observable, Option<Value>>; 2],
    /// Of the current state.
    bits: IndexVec<Observable, Bits>,
    /// For each frame, how often a variable has changed, and how often one has lost the value that it had.
    changes: [u64; 2],
    losses: [u64; 2],
    singles: Memory<Value>,
    sets: Memory<Values>,
    depth: usize,
    /// The operators that have been evaluated and not yet reported.
    work: u64,
}

/// For each shared expression and frame, the last result with its [stamp](Evaluator::stamp).
type Memory<T> = IndexVec<SharedId, [Option<(u64, Result<T, NoValue>)>; 2]>;

impl<'c> Evaluator<'c> {
    pub fn new(code: &'c Code, name_count: usize) -> Self {
        let (frames, (bits, changes, losses, singles, sets, depth)) =
            ([(); 2].map(|()| vec![None; name_count].into()), Default::default());
        Self { code, frames, bits, changes, losses, singles, sets, depth, work: 0 }
    }

    /// The work since the last call, in the units of a budget.
    #[inline]
    pub fn take_work(&mut self) -> u64 {
        let units = self.work / OPERATORS_PER_UNIT;
        self.work %= OPERATORS_PER_UNIT;
        units
    }

    #[inline]
    pub fn set(&mut self, frame: Frame, variable: Observable, value: Option<Value>) {
        let old = std::mem::replace(&mut self.frames[frame as usize][variable], value);
        self.changes[frame as usize] += 1;
        self.losses[frame as usize] += u64::from(old.is_some());
    }

    #[inline]
    pub fn get(&self, frame: Frame, variable: Observable) -> Option<Value> {
        *self.frames[frame as usize].get(variable.index())?
    }

    pub fn bits(&self, variable: Observable) -> Bits {
        self.bits.get(variable.index()).copied().unwrap_or_default()
    }

    /// Sets or forgets one bit of a word in the current state.
    pub fn set_bit(&mut self, variable: Observable, bit: u8, value: Option<bool>) {
        let (Bits { known, ones }, others) = (self.bits.grow_to(variable, Bits::default), !(1 << bit));
        *known = *known & others | u64::from(value.is_some()) << bit;
        *ones = *ones & others | u64::from(value == Some(true)) << bit;
        self.changes[Frame::Current as usize] += 1;
        self.losses[Frame::Current as usize] += u64::from(value.is_none());
    }

    /// The word of the current state that an expression is, if it has no value yet.
    #[inline]
    fn open_word(&self, id: CodeId, frame: Frame) -> Option<Observable> {
        let (Type::Word(_), &Op::Variable(variable)) = (self.code[id].type_of, &self.code[id].op) else { return None };
        (frame == Frame::Current && self.get(frame, variable).is_none()).then_some(variable)
    }

    /// These bits of a word without a value.
    fn known_bits(&self, variable: Observable, wanted: u64) -> Result<u64, NoValue> {
        let Bits { known, ones } = self.bits(variable);
        match (wanted & !known).checked_ilog2() {
            Some(bit) => Err(NoValue::Unknown(Need { frame: Frame::Current, variable, bit: Some(bit as u8) })),
            None => Ok(ones & wanted),
        }
    }

    /// A count that stays the same for as long as this result of an expression holds.
    #[inline]
    fn stamp<T>(&self, id: CodeId, frame: Frame, result: &Result<T, NoValue>) -> u64 {
        let counts = if let Err(NoValue::Unknown(..)) = result { self.changes } else { self.losses };
        if self.code[id].uses_next { counts[0] + counts[1] } else { counts[frame as usize] }
    }

    /// The value of an expression that has one. A Boolean operator needs only an operand that decides it.
    #[inline]
    pub fn value(&mut self, id: CodeId, frame: Frame) -> Result<Value, NoValue> {
        match self.code[id].op {
            Op::Constant(value) => Ok(value),
            Op::Variable(variable) => self.get(frame, variable).ok_or(NoValue::Unknown(Need::whole(frame, variable))),
            _ => {
                self.depth += 1;
                self.work += 1;
                let result = if self.depth.is_multiple_of(16) {
                    with_stack(|| self.compound(id, frame))
                } else {
                    self.compound(id, frame)
                };
                self.depth -= 1;
                result
            }
        }
    }

    fn compound(&mut self, id: CodeId, frame: Frame) -> Result<Value, NoValue> {
        match self.code[id].op {
            Op::Shared(shared, body) => {
                if let Some([current, chosen]) = self.singles.get(shared.index())
                    && let Some((stamp, result)) = if frame == Frame::Current { current } else { chosen }
                    && *stamp == self.stamp(id, frame, result)
                {
                    return *result;
                }
                let result = self.value(body, frame);
                let stamp = self.stamp(id, frame, &result);
                self.singles.grow_to(shared, Default::default)[frame as usize] = Some((stamp, result));
                result
            }
            Op::Unary(Unary::Select { high, low }, word) if let Some(variable) = self.open_word(word, frame) => {
                let part = WordType::unsigned(high - low + 1);
                Ok(Value::Word(part, self.known_bits(variable, part.mask() << low)? >> low))
            }
            Op::Binary(operator @ (Binary::Equal | Binary::Unequal), word, other)
                if let Some(variable) = self.open_word(word, frame)
                    && let Op::Constant(Value::Word(word, constant)) = self.code[other].op =>
            {
                let Bits { known, ones } = self.bits(variable);
                let is_equal = constant & known == ones && self.known_bits(variable, word.mask())? == constant;
                Ok(Value::Bool(is_equal == (operator == Binary::Equal)))
            }
            Op::Unary(operator, operand) => operator.apply(self.value(operand, frame)?).ok_or(NoValue::Arithmetic(id)),
            Op::Binary(operator @ (Binary::And | Binary::Or | Binary::Implies), left, right) => {
                let deciding = Value::Bool(operator != Binary::And);
                match self.value(left, frame) {
                    Ok(value) if value == Value::Bool(operator == Binary::Or) => Ok(deciding),
                    Ok(_) => self.value(right, frame),
                    Err(failure) => match self.value(right, frame) {
                        Ok(value) if value == deciding => Ok(value),
                        Err(open @ NoValue::Unknown(..)) if !matches!(failure, NoValue::Unknown(..)) => Err(open),
                        _ => Err(failure),
                    },
                }
            }
            Op::Binary(operator, left, right) => operator
                .apply(self.value(left, frame)?, self.value(right, frame)?)
                .ok_or_else(|| NoValue::of(operator, id)),
            Op::Case(ref branches) => self.branch(id, branches, frame).and_then(|chosen| self.value(chosen, frame)),
            Op::In(member, set) if self.code[member].is_single && matches!(self.code[set].op, Op::Range(..)) => {
                let range = self.range(set, frame)?;
                Ok(Value::Bool(matches!(self.value(member, frame)?, Value::Int(value) if range.contains(&value))))
            }
            Op::In(member, set) => {
                let set = self.values(set, frame)?;
                Ok(Value::Bool(self.values(member, frame)?.iter().all(|value| set.binary_search(value).is_ok())))
            }
            Op::Next(inner) => self.value(inner, Frame::Chosen),
            Op::Constant(_) | Op::Variable(_) | Op::Union(_) | Op::Range(..) => unreachable!("a leaf or a set"),
        }
    }

    /// The first branch whose guard is true.
    pub fn branch(&mut self, case: CodeId, branches: &[(CodeId, CodeId)], frame: Frame) -> Result<CodeId, NoValue> {
        if branches.len() >= LONG_CASE
            && let Some(index) = self.code.case_index(case)
            && let Ok(value) = self.value(index.subject, frame)
        {
            return self.first_branch(case, index.candidates(value).map(|place| branches[place]), frame);
        }
        self.first_branch(case, branches.iter().copied(), frame)
    }

    fn first_branch(
        &mut self,
        case: CodeId,
        branches: impl Iterator<Item = (CodeId, CodeId)>,
        frame: Frame,
    ) -> Result<CodeId, NoValue> {
        for (guard, value) in branches {
            if self.value(guard, frame)? == Value::TRUE {
                return Ok(value);
            }
        }
        Err(NoValue::NoBranch(case))
    }

    /// The sorted values of any expression. An operator applies to every combination of its operands' values.
    pub fn values(&mut self, id: CodeId, frame: Frame) -> Result<Values, NoValue> {
        if self.code[id].is_single {
            return Ok([self.value(id, frame)?].into_iter().collect());
        }
        let mut values = with_stack(|| self.unsorted(id, frame))?;
        values.sort_unstable();
        values.dedup();
        Ok(values)
    }

    fn unsorted(&mut self, id: CodeId, frame: Frame) -> Result<Values, NoValue> {
        match self.code[id].op {
            Op::Shared(shared, body) => {
                if let Some((stamp, result)) =
                    self.sets.get(shared.index()).and_then(|known| known[frame as usize].as_ref())
                    && *stamp == self.stamp(id, frame, result)
                {
                    return result.clone();
                }
                let result = self.values(body, frame);
                let stamp = self.stamp(id, frame, &result);
                self.sets.grow_to(shared, Default::default)[frame as usize] = Some((stamp, result.clone()));
                result
            }
            Op::Next(inner) => self.values(inner, Frame::Chosen),
            Op::Case(ref branches) => self.branch(id, branches, frame).and_then(|chosen| self.values(chosen, frame)),
            Op::Unary(operator, operand) => self
                .values(operand, frame)?
                .into_iter()
                .map(|value| operator.apply(value).ok_or(NoValue::Arithmetic(id)))
                .collect(),
            Op::Binary(operator, left, right) => {
                let (left, right) = (self.values(left, frame)?, self.values(right, frame)?);
                left.iter()
                    .flat_map(|&left| {
                        right.iter().map(move |&right| operator.apply(left, right).ok_or(NoValue::of(operator, id)))
                    })
                    .collect()
            }
            Op::Union(ref parts) => parts.iter().try_fold(Values::new(), |mut all, &part| {
                all.extend(self.values(part, frame)?);
                Ok(all)
            }),
            Op::Range(..) => Ok(self.range(id, frame)?.map(Value::Int).collect()),
            Op::Constant(_) | Op::Variable(_) | Op::In(..) => unreachable!("these have one value"),
        }
    }

    fn range(&mut self, id: CodeId, frame: Frame) -> Result<std::ops::RangeInclusive<i64>, NoValue> {
        let Op::Range(low, high) = self.code[id].op else { unreachable!("a range") };
        match (&self.values(low, frame)?[..], &self.values(high, frame)?[..]) {
            (&[Value::Int(low)], &[Value::Int(high)]) if (0..WIDEST_RANGE).contains(&high.saturating_sub(low)) => {
                Ok(low..=high)
            }
            _ => Err(NoValue::BadRange(id)),
        }
    }
}
