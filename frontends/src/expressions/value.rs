//! Values, their types, and the operators on them.

use std::fmt;

use u2_ir::index_type;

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
}

/// The value of a variable in a witness.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Datum {
    /// A Boolean.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A constant of an enumeration.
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
        }
    }

    pub fn type_of(self) -> Type {
        match self {
            Self::Bool(_) => Type::Bool,
            Self::Int(_) => Type::Int,
            Self::Symbol(_) => Type::Symbolic,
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
}

impl Type {
    /// The type that holds the values of both. Booleans mix with nothing.
    pub fn join(self, other: Self) -> Option<Self> {
        if self == other { Some(self) } else { (self != Self::Bool && other != Self::Bool).then_some(Self::Symbolic) }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bool => "a Boolean",
            Self::Int => "an integer",
            Self::Symbolic => "a symbolic value",
        })
    }
}

/// The values that a name can have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    Boolean,
    /// Not empty, and with fewer than 2³² values.
    Range(i64, i64),
    /// Sorted, and not empty.
    Listed(Vec<Value>),
    /// Nothing is declared but the type.
    Open(Type),
}

impl Domain {
    pub fn range(low: i64, high: i64) -> Result<Self, &'static str> {
        match high.checked_sub(low) {
            Some(..0) => Err("this range is empty"),
            Some(width) if width < i64::from(u32::MAX) => Ok(Self::Range(low, high)),
            _ => Err("this range has more than the limit of 2³² values"),
        }
    }

    pub fn type_of(&self) -> Type {
        match self {
            Self::Boolean => Type::Bool,
            Self::Range(..) => Type::Int,
            Self::Listed(values) => values[values.len() - 1].type_of(),
            Self::Open(known) => *known,
        }
    }

    /// The value with this number.
    #[inline]
    pub fn get(&self, number: u32) -> Option<Value> {
        match self {
            Self::Boolean => (number < 2).then_some(Value::Bool(number == 1)),
            &Self::Range(low, high) => low.checked_add(number.into()).filter(|&value| value <= high).map(Value::Int),
            Self::Listed(values) => values.get(number as usize).copied(),
            Self::Open(_) => None,
        }
    }

    #[inline]
    pub fn number_of(&self, value: Value) -> Option<u32> {
        match (self, value) {
            (Self::Boolean, Value::Bool(value)) => Some(value.into()),
            (&Self::Range(low, high), Value::Int(value)) => (low..=high).contains(&value).then(|| (value - low) as u32),
            (Self::Listed(values), _) => {
                values.binary_search(&value).ok().and_then(|number| u32::try_from(number).ok())
            }
            _ => None,
        }
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        (0..=u32::MAX).map_while(|number| self.get(number))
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
}

impl Unary {
    /// The type of the result, or else what the operand must be.
    pub fn check(self, operand: Type) -> Result<Type, Type> {
        match (self, operand) {
            (Self::Not, Type::Bool) | (Self::ToBool, Type::Bool | Type::Int) => Ok(Type::Bool),
            (Self::Negate, Type::Int) | (Self::ToInt, Type::Bool | Type::Int) => Ok(Type::Int),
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
            _ => Some(operand),
        }
    }
}

impl Binary {
    /// The type of the result, or else which operand is wrong and what it must be.
    pub fn check(self, operands: [Type; 2]) -> Result<Type, (usize, Type)> {
        let (wanted, result) = match self {
            Self::Equal | Self::Unequal => {
                return operands[0].join(operands[1]).map(|_| Type::Bool).ok_or((1, operands[0]));
            }
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide | Self::Modulo => (Type::Int, Type::Int),
            Self::Less | Self::AtMost | Self::Greater | Self::AtLeast => (Type::Int, Type::Bool),
            Self::And | Self::Or | Self::Implies | Self::Iff | Self::Xor => (Type::Bool, Type::Bool),
        };
        operands.iter().position(|&operand| operand != wanted).map_or(Ok(result), |wrong| Err((wrong, wanted)))
    }

    /// `None` on overflow and on division by zero. Division and `mod` truncate toward zero.
    #[inline]
    pub fn apply(self, left: Value, right: Value) -> Option<Value> {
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
        }))
    }
}
