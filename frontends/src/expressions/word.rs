//! SMV's words: their types, their constants, and the functions that convert them.

use std::fmt;

use super::value::{Type, Unary, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WordType {
    /// From 1 to 64.
    pub width: u8,
    pub is_signed: bool,
}

impl WordType {
    /// What an error asks for where any word would do.
    pub const ANY: Self = Self::unsigned(0);

    pub fn new(width: i128, is_signed: bool) -> Result<Self, &'static str> {
        let width = u8::try_from(width).ok().filter(|width| (1..=64).contains(width));
        Ok(Self { width: width.ok_or("a word has from 1 to the limit of 64 bits")?, is_signed })
    }

    pub const fn unsigned(width: u8) -> Self {
        Self { width, is_signed: false }
    }

    pub fn mask(self) -> u64 {
        u64::MAX >> (64 - self.width)
    }

    /// The bit that makes a word negative, or none.
    pub fn sign_bit(self) -> u64 {
        u64::from(self.is_signed) << (self.width - 1)
    }

    /// The number that these bits stand for.
    pub fn integer(self, bits: u64) -> i128 {
        i128::from(bits ^ self.sign_bit()) - i128::from(self.sign_bit())
    }

    /// The word with the low bits of this number.
    pub fn wrapped(self, number: i128) -> Value {
        Value::Word(self, number as u64 & self.mask())
    }

    pub fn exact(self, number: i128) -> Option<Value> {
        Some(self.wrapped(number)).filter(|word| word.integer() == Some(number))
    }
}

impl fmt::Display for WordType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            &Self::ANY => f.write_str("a word"),
            Self { width, is_signed: true } => write!(f, "a signed word[{width}]"),
            Self { width, is_signed: false } => write!(f, "an unsigned word[{width}]"),
        }
    }
}

/// The value of a constant such as `0ud8_200` or `0h_ff`, which a lexer has matched.
pub fn constant(text: &str) -> Result<Value, &'static str> {
    let (head, digits) = text[1..].split_once('_').expect("the token has an underscore");
    let (is_signed, head) = (head.starts_with('s'), head.trim_start_matches(['u', 's']));
    let (digits, (base, width)) = (digits.replace('_', ""), head.split_at(1));
    let radix: u32 = match base {
        "b" | "B" => 2,
        "o" | "O" => 8,
        "d" | "D" => 10,
        _ => 16,
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err("these digits do not belong to the constant's base");
    }
    let width = match (width, radix) {
        ("", 10) => return Err("a decimal word needs its width, as in `0ud8_200`"),
        ("", _) => digits.len() as i128 * i128::from(radix.ilog2()),
        _ => width.parse().unwrap_or(0),
    };
    let word = WordType::new(width, is_signed)?;
    // The least signed word is written as the negation of one more than the greatest.
    let most = if is_signed && radix == 10 { word.sign_bit() } else { word.mask() };
    let bits = u64::from_str_radix(&digits, radix).ok().filter(|&bits| bits <= most);
    Ok(Value::Word(word, bits.ok_or("this constant does not fit in its width")?))
}

/// The operator for `w[high:low]`.
pub fn selection(operand: Type, high: Option<Value>, low: Option<Value>) -> Result<Unary, String> {
    let Type::Word(word) = operand else { return Err(format!("only a word has bits to select, not {operand}")) };
    match [high, low].map(|bound| bound.and_then(Value::integer)) {
        [Some(high), Some(low)] if (0..=high).contains(&low) && high < word.width.into() => {
            Ok(Unary::Select { high: high as u8, low: low as u8 })
        }
        _ => Err(format!("the bits of {operand} are selected by constants from `[{}:0]`", word.width - 1)),
    }
}

/// What a conversion does with its first argument.
pub enum Conversion {
    Apply(Unary),
    Constant(Value),
}

/// Each function that converts, with how it is called.
const CONVERSIONS: [(&str, &str); 11] = [
    ("toint", "a Boolean, an integer or a word"),
    ("bool", "an integer or a word of one bit"),
    ("tobool", "an integer or a word of one bit"),
    ("word1", "a Boolean"),
    ("signed", "a word"),
    ("unsigned", "a word"),
    ("sizeof", "a word"),
    ("extend", "a word and a constant number of bits to add"),
    ("resize", "a word and a constant width"),
    ("uwconst", "a constant that fits and a constant width"),
    ("swconst", "a constant that fits and a constant width"),
];

pub fn is_conversion(name: &str) -> bool {
    CONVERSIONS.iter().any(|(known, _)| known.eq_ignore_ascii_case(name))
}

/// The meaning of a call, given each argument's type and, if it is constant, its value.
pub fn conversion(name: &str, arguments: &[(Type, Option<Value>)]) -> Result<Conversion, String> {
    let (name, takes) = CONVERSIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).expect("a conversion");
    let misused = || format!("`{name}` takes {takes}");
    let integer = |constant: Option<Value>| constant.and_then(Value::integer).ok_or_else(misused);
    Ok(Conversion::Apply(match (*name, arguments) {
        ("toint", &[(operand, _)]) if Unary::ToInt.check(operand).is_ok() => Unary::ToInt,
        ("bool" | "tobool", &[(operand, _)]) if Unary::ToBool.check(operand).is_ok() => Unary::ToBool,
        ("word1", [(Type::Bool, _)]) => Unary::ToWord(WordType::unsigned(1)),
        ("signed" | "unsigned", &[(Type::Word(word), _)]) => {
            Unary::ToWord(WordType { is_signed: *name == "signed", ..word })
        }
        ("sizeof", &[(Type::Word(word), _)]) => return Ok(Conversion::Constant(Value::Int(word.width.into()))),
        ("extend", &[(Type::Word(word), _), (_, added)]) if integer(added)? >= 0 => {
            Unary::ToWord(WordType::new(i128::from(word.width) + integer(added)?, word.is_signed)?)
        }
        ("resize", &[(Type::Word(word), _), (_, width)]) => {
            Unary::ToWord(WordType::new(integer(width)?, word.is_signed)?)
        }
        ("uwconst" | "swconst", &[(_, number), (_, width)]) => {
            let word = WordType::new(integer(width)?, *name == "swconst")?;
            return word.exact(integer(number)?).map(Conversion::Constant).ok_or_else(misused);
        }
        _ => return Err(misused()),
    }))
}
