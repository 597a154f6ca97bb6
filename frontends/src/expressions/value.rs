//! Values, their types, and the operators on them.

use std::fmt;

use u2_ir::index_type;

use super::word::WordType;
use crate::text::Names;

index_type! {
    /// A constant of a symbolic enumeration.
    pub Symbol
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Int(i64),
    Symbol(Symbol),
    /// The bits beyond the width are 0.
    Word(WordType, u64),
}

/// The value of a variable in a witness.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Datum {
    /// A Boolean.
    Bool(bool),
    /// An integer, or the number that a word stands for.
    Int(i64),
    /// A constant of an enumeration, or the decimal digits of a word that is too large for `Int`.
    Symbol(String),
}

impl Value {
    pub const TRUE: Self = Self::Bool(true);
    pub const FALSE: Self = Self::Bool(false);

    pub fn datum(self, symbols: &Names<Symbol>) -> Datum {
        match self {
            Self::Bool(value) => Datum::Bool(value),
            Self::Int(value) => Datum::Int(value),
            Self::Symbol(symbol) => Datum::Symbol(symbols[symbol].to_owned()),
            Self::Word(word, bits) => {
                i64::try_from(word.integer(bits)).map_or_else(|_| Datum::Symbol(bits.to_string()), Datum::Int)
            }
        }
    }

    /// The number that an integer or a word stands for.
    pub fn integer(self) -> Option<i128> {
        match self {
            Self::Int(value) => Some(value.into()),
            Self::Word(word, bits) => Some(word.integer(bits)),
            Self::Bool(_) | Self::Symbol(_) => None,
        }
    }

    pub fn type_of(self) -> Type {
        match self {
            Self::Bool(_) => Type::Bool,
            Self::Int(_) => Type::Int,
            Self::Symbol(_) => Type::Symbolic,
            Self::Word(word, _) => Type::Word(word),
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => value.fmt(f),
            Self::Int(value) => value.fmt(f),
            Self::Symbol(name) => name.fmt(f),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Int,
    /// A symbol, or an integer of an enumeration that also has symbols.
    Symbolic,
    Word(WordType),
}

impl Type {
    /// The type that holds the values of both. Booleans and words mix with nothing.
    pub fn join(self, other: Self) -> Option<Self> {
        match (self, other) {
            _ if self == other => Some(self),
            (Self::Int | Self::Symbolic, Self::Int | Self::Symbolic) => Some(Self::Symbolic),
            _ => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bool => "a Boolean",
            Self::Int => "an integer",
            Self::Symbolic => "a symbolic value",
            Self::Word(word) => return word.fmt(f),
        })
    }
}

/// The values that a name can have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    Boolean,
    /// Not empty, and with at most 2⁶³ values.
    Range(i64, i64),
    /// Sorted, and not empty.
    Listed(Vec<Value>),
    Word(WordType),
    /// Nothing is declared but the type.
    Open(Type),
}

impl Domain {
    pub fn range(low: i64, high: i64) -> Result<Self, &'static str> {
        match high.checked_sub(low) {
            _ if high < low => Err("this range is empty"),
            Some(_) => Ok(Self::Range(low, high)),
            None => Err("this range has more than the limit of 2⁶³ values"),
        }
    }

    /// All values of a type.
    pub fn of(type_of: Type) -> Self {
        match type_of {
            Type::Bool => Self::Boolean,
            Type::Word(word) => Self::Word(word),
            Type::Int | Type::Symbolic => Self::Open(type_of),
        }
    }

    pub fn type_of(&self) -> Type {
        match self {
            Self::Boolean => Type::Bool,
            Self::Range(..) => Type::Int,
            Self::Listed(values) => values[values.len() - 1].type_of(),
            Self::Word(word) => Type::Word(*word),
            Self::Open(known) => *known,
        }
    }

    /// The greatest number that a value has.
    pub fn last_number(&self) -> u64 {
        match self {
            Self::Boolean => 1,
            Self::Range(low, high) => high.abs_diff(*low),
            Self::Listed(values) => values.len() as u64 - 1,
            Self::Word(word) => word.mask(),
            Self::Open(_) => u64::MAX,
        }
    }

    /// How much a choice of one value tells, which need not be a whole number of bits.
    pub fn bits(&self) -> f64 {
        (self.last_number() as f64 + 1.0).log2()
    }

    /// The value with this number. Integers and words are numbered from the least.
    #[inline]
    pub fn get(&self, number: u64) -> Option<Value> {
        match self {
            Self::Boolean => (number < 2).then_some(Value::Bool(number == 1)),
            &Self::Range(low, high) => low.checked_add_unsigned(number).filter(|&value| value <= high).map(Value::Int),
            Self::Listed(values) => values.get(number as usize).copied(),
            &Self::Word(word) => (number <= word.mask()).then(|| Value::Word(word, number ^ word.sign_bit())),
            Self::Open(_) => None,
        }
    }

    #[inline]
    pub fn number_of(&self, value: Value) -> Option<u64> {
        match (self, value) {
            (Self::Boolean, Value::Bool(value)) => Some(value.into()),
            (&Self::Range(low, high), Value::Int(value)) => (low..=high).contains(&value).then(|| value.abs_diff(low)),
            (Self::Listed(values), _) => values.binary_search(&value).ok().map(|number| number as u64),
            (Self::Word(word), Value::Word(_, bits)) => Some(bits ^ word.sign_bit()),
            _ => None,
        }
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        (0..=u64::MAX).map_while(|number| self.get(number))
    }

    pub fn text(&self, symbols: &Names<Symbol>) -> String {
        match self {
            Self::Range(low, high) => format!("{low}..{high}"),
            _ => format!(
                "{{{}}}",
                self.values().map(|value| value.datum(symbols).to_string()).collect::<Vec<_>>().join(", ")
            ),
        }
    }
}

/// An operator on single values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Not,
    Negate,
    ToInt,
    ToBool,
    /// From a Boolean, or from a word of the same width or the same sign. A signed word keeps its sign bit.
    ToWord(WordType),
    /// These bits of a word, as an unsigned one.
    Select {
        high: u8,
        low: u8,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
    Implies,
    Iff,
    Xor,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    /// Keeps the sign of a signed word.
    ShiftRight,
    /// The left operand gives the high bits.
    Concatenate,
}

impl Unary {
    /// The type of the result, or else what the operand must be.
    pub fn check(self, operand: Type) -> Result<Type, Type> {
        match (self, operand) {
            (Self::Not, Type::Bool) | (Self::ToBool, Type::Bool | Type::Int) => Ok(Type::Bool),
            (Self::Negate, Type::Int) | (Self::ToInt, Type::Bool | Type::Int) => Ok(Type::Int),
            (Self::Not | Self::Negate, Type::Word(_)) => Ok(operand),
            (Self::ToInt, Type::Word(_)) => Ok(Type::Int),
            (Self::ToBool, Type::Word(WordType { width: 1, .. })) => Ok(Type::Bool),
            (Self::ToWord(word), Type::Bool | Type::Word(_)) => Ok(Type::Word(word)),
            (Self::Select { high, low }, Type::Word(_)) => Ok(Type::Word(WordType::unsigned(high - low + 1))),
            (Self::ToWord(_) | Self::Select { .. }, _) => Err(Type::Word(WordType::ANY)),
            (Self::Not, _) => Err(Type::Bool),
            _ => Err(Type::Int),
        }
    }

    /// `None` on overflow.
    #[inline]
    pub fn apply(self, operand: Value) -> Option<Value> {
        match (self, operand) {
            (Self::Not, Value::Bool(value)) => Some(Value::Bool(!value)),
            (Self::Negate, Value::Int(value)) => value.checked_neg().map(Value::Int),
            (Self::ToInt, Value::Bool(value)) => Some(Value::Int(value.into())),
            (Self::ToBool, Value::Int(value)) => Some(Value::Bool(value != 0)),
            (Self::ToWord(word), Value::Bool(value)) => Some(word.wrapped(value.into())),
            (_, Value::Word(word, bits)) => self.apply_to_word(word, bits),
            _ => Some(operand),
        }
    }

    fn apply_to_word(self, word: WordType, bits: u64) -> Option<Value> {
        let number = word.integer(bits);
        Some(match self {
            Self::Not => word.wrapped(!number),
            Self::Negate => word.wrapped(-number),
            Self::ToInt => Value::Int(number.try_into().ok()?),
            Self::ToBool => Value::Bool(bits != 0),
            Self::ToWord(narrow) if narrow.is_signed && narrow.width < word.width => {
                Value::Word(narrow, bits & narrow.mask() >> 1 | if number < 0 { narrow.sign_bit() } else { 0 })
            }
            Self::ToWord(other) => other.wrapped(number),
            Self::Select { high, low } => WordType::unsigned(high - low + 1).wrapped(number >> low),
        })
    }
}

impl Binary {
    /// The type of the result, or else which operand is wrong and what it must be.
    pub fn check(self, operands: [Type; 2]) -> Result<Type, (usize, Type)> {
        let (wanted, result) = match self {
            _ if let Type::Word(word) = operands[0] => return self.check_words(word, operands[1]),
            Self::BitAnd | Self::BitOr | Self::BitXor | Self::ShiftLeft | Self::ShiftRight | Self::Concatenate => {
                return Err((0, Type::Word(WordType::ANY)));
            }
            Self::Equal | Self::Unequal => {
                return operands[0].join(operands[1]).map(|_| Type::Bool).ok_or((1, operands[0]));
            }
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide | Self::Modulo => (Type::Int, Type::Int),
            Self::Less | Self::AtMost | Self::Greater | Self::AtLeast => (Type::Int, Type::Bool),
            Self::And | Self::Or | Self::Implies | Self::Iff | Self::Xor => (Type::Bool, Type::Bool),
        };
        operands.iter().position(|&operand| operand != wanted).map_or(Ok(result), |wrong| Err((wrong, wanted)))
    }

    fn check_words(self, left: WordType, right: Type) -> Result<Type, (usize, Type)> {
        match (self, right) {
            (Self::ShiftLeft | Self::ShiftRight, Type::Int | Type::Word(WordType { is_signed: false, .. })) => {
                Ok(Type::Word(left))
            }
            (Self::ShiftLeft | Self::ShiftRight, _) => Err((1, Type::Int)),
            (Self::Concatenate, Type::Word(right)) => Ok(Type::Word(WordType::unsigned(left.width + right.width))),
            (Self::Concatenate, _) => Err((1, Type::Word(WordType::ANY))),
            _ if right != Type::Word(left) => Err((1, Type::Word(left))),
            _ => Ok(if self.is_comparison() { Type::Bool } else { right }),
        }
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Equal | Self::Unequal | Self::Less | Self::AtMost | Self::Greater | Self::AtLeast)
    }

    /// What a Boolean operator is on words, and whether its left operand is negated first.
    pub fn bitwise(self) -> (Self, bool) {
        match self {
            Self::And => (Self::BitAnd, false),
            Self::Or | Self::Implies => (Self::BitOr, self == Self::Implies),
            Self::Xor | Self::Iff => (Self::BitXor, self == Self::Iff),
            _ => (self, false),
        }
    }

    /// `None` on overflow, on division by zero, and on a shift beyond the width. Division and `mod` truncate toward zero.
    #[inline]
    pub fn apply(self, left: Value, right: Value) -> Option<Value> {
        if let Value::Word(word, bits) = left {
            return self.apply_to_words(word, word.integer(bits), right);
        }
        let arithmetic = |operation: fn(i64, i64) -> Option<i64>| match (left, right) {
            (Value::Int(left), Value::Int(right)) => operation(left, right).map(Value::Int),
            _ => None,
        };
        Some(Value::Bool(match self {
            Self::Add => return arithmetic(i64::checked_add),
            Self::Subtract => return arithmetic(i64::checked_sub),
            Self::Multiply => return arithmetic(i64::checked_mul),
            Self::Divide => return arithmetic(i64::checked_div),
            Self::Modulo => return arithmetic(i64::checked_rem),
            Self::Equal | Self::Iff => left == right,
            Self::Unequal | Self::Xor => left != right,
            Self::Less => left < right,
            Self::AtMost | Self::Implies => left <= right,
            Self::Greater => left > right,
            Self::AtLeast => left >= right,
            Self::And => left == Value::TRUE && right == Value::TRUE,
            Self::Or => left == Value::TRUE || right == Value::TRUE,
            Self::BitAnd | Self::BitOr | Self::BitXor | Self::ShiftLeft | Self::ShiftRight | Self::Concatenate => {
                return None;
            }
        }))
    }

    fn apply_to_words(self, word: WordType, left: i128, other: Value) -> Option<Value> {
        let right = other.integer()?;
        let shift = || (0..=word.width.into()).contains(&right).then_some(right);
        Some(word.wrapped(match (self, other) {
            (Self::Add, _) => left + right,
            (Self::Subtract, _) => left - right,
            (Self::Multiply, _) => left.wrapping_mul(right),
            (Self::Divide, _) => left.checked_div(right)?,
            (Self::Modulo, _) => left.checked_rem(right)?,
            (Self::BitAnd, _) => left & right,
            (Self::BitOr, _) => left | right,
            (Self::BitXor, _) => left ^ right,
            (Self::ShiftLeft, _) => left << shift()?,
            (Self::ShiftRight, _) => left >> shift()?,
            (Self::Concatenate, Value::Word(low, bits)) => {
                return Some(WordType::unsigned(word.width + low.width).wrapped(left << low.width | i128::from(bits)));
            }
            _ => return self.apply(Value::Int(left.cmp(&right) as i64), Value::Int(0)),
        }))
    }
}
