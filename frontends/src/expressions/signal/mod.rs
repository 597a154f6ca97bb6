//! Values as gates, and each operator of `value` on them.

pub mod number;

use std::rc::Rc;

use u2_ir::circuit::{Bit, Gates};

use super::value::{Binary, Domain, Symbol, Unary, Value};
use super::word::WordType;
use number::{Bits, Number, constant_bits, inverted, resized, width_of};

/// A value that depends on latches and inputs.
#[derive(Clone, Debug)]
pub enum Vector {
    Bool(Bit),
    Int(Number),
    Word(WordType, Bits),
    /// The bits spell a place in the list.
    Listed(Bits, Rc<[Value]>),
    Mixed(Mixed),
}

/// One of some symbols, or else a number.
#[derive(Clone, Debug)]
pub struct Mixed {
    symbols: Vec<(Symbol, Bit)>,
    is_number: Bit,
    number: Number,
}

/// A value, which means nothing where it is undefined.
#[derive(Clone, Debug)]
pub struct Signal {
    pub vector: Vector,
    pub undefined: Bit,
}

/// How many bits a variable takes.
pub fn width(domain: &Domain) -> usize {
    width_of(domain.last_number().into())
}

impl From<Value> for Vector {
    fn from(value: Value) -> Self {
        match value {
            Value::Bool(value) => Self::Bool(value.into()),
            Value::Int(value) => Self::Int(Number::constant(value.into())),
            Value::Symbol(_) => Self::Listed(Bits::new(), Rc::new([value])),
            Value::Word(word, bits) => Self::Word(word, constant_bits(bits.into(), word.width.into())),
        }
    }
}

impl Vector {
    /// What a variable's bits stand for. All false is a value of each domain.
    pub fn stored(domain: &Domain, bits: Bits) -> Self {
        match *domain {
            Domain::Boolean => Self::Bool(bits[0]),
            Domain::Range(low, high) => Self::Int(Number::new(bits, low.into(), high.into())),
            Domain::Listed(ref values) => Self::Listed(bits, values[..].into()),
            Domain::Word(word) => Self::Word(word, bits),
            Domain::Open(_) => unreachable!("a variable has a finite domain"),
        }
    }

    /// The bits of a variable with this value, and whether the value is outside its domain.
    pub fn to_store(&self, gates: &mut Gates, domain: &Domain) -> (Bits, Bit) {
        match (domain, self) {
            (_, &Self::Bool(bit)) => ([bit].into_iter().collect(), Bit::FALSE),
            (_, Self::Word(_, bits)) => (bits.clone(), Bit::FALSE),
            (Domain::Listed(values), Self::Listed(bits, own)) if own[..] == values[..] => (bits.clone(), Bit::FALSE),
            (Domain::Listed(_), Self::Listed(_, only)) if only.len() == 1 => {
                let number = domain.number_of(only[0]);
                (constant_bits(number.unwrap_or(0).into(), width(domain)), number.is_none().into())
            }
            (Domain::Listed(values), _) => {
                let (mut bits, mut is_listed) = (constant_bits(0, width(domain)), Bit::FALSE);
                let own = self.mixed(gates);
                for (place, &value) in values.iter().enumerate() {
                    let is_it = own.is(gates, value);
                    is_listed = gates.or(is_listed, is_it);
                    let ones = bits.iter_mut().enumerate().filter(|(digit, _)| place >> digit & 1 == 1);
                    ones.for_each(|(_, bit)| *bit = gates.or(*bit, is_it));
                }
                (bits, !is_listed)
            }
            _ => {
                let Domain::Range(low, high) = *domain else { unreachable!("the types were checked") };
                let number = self.number(gates);
                let inside = number.is_between(gates, &Number::constant(low.into()), &Number::constant(high.into()));
                (number.above(gates, low.into(), width(domain)), !inside)
            }
        }
    }

    /// The value where the bits are as `holds` says.
    pub fn value(&self, holds: impl Fn(Bit) -> bool + Copy) -> Value {
        let spelled = |bits: &Bits| bits.iter().rev().fold(0, |number, &bit| number << 1 | u64::from(holds(bit)));
        match self {
            &Self::Bool(bit) => Value::Bool(holds(bit)),
            Self::Int(number) => Value::Int(number.value(holds) as i64),
            Self::Word(word, bits) => Value::Word(*word, spelled(bits)),
            Self::Listed(bits, values) => values[(spelled(bits) as usize).min(values.len() - 1)],
            Self::Mixed(Mixed { symbols, number, .. }) => match symbols.iter().find(|&&(_, is_it)| holds(is_it)) {
                Some(&(symbol, _)) => Value::Symbol(symbol),
                None => Value::Int(number.value(holds) as i64),
            },
        }
    }

    /// All bits that the value depends on.
    pub fn bits(&self) -> Vec<Bit> {
        match self {
            &Self::Bool(bit) => vec![bit],
            Self::Int(number) => number.bits.to_vec(),
            Self::Word(_, bits) | Self::Listed(bits, _) => bits.to_vec(),
            Self::Mixed(mixed) => {
                mixed.symbols.iter().map(|&(_, is_it)| is_it).chain(mixed.number.bits.iter().copied()).collect()
            }
        }
    }

    /// The same with other numbers for the symbols.
    pub fn renumbered(&self, new: impl Fn(Symbol) -> Symbol) -> Self {
        let value = |&value: &Value| if let Value::Symbol(symbol) = value { Value::Symbol(new(symbol)) } else { value };
        match self {
            Self::Listed(bits, values) => Self::Listed(bits.clone(), values.iter().map(value).collect()),
            Self::Mixed(mixed) => {
                let symbols = mixed.symbols.iter().map(|&(symbol, is_it)| (new(symbol), is_it)).collect();
                Self::Mixed(Mixed { symbols, ..mixed.clone() })
            }
            _ => self.clone(),
        }
    }

    pub fn bit(&self) -> Bit {
        if let &Self::Bool(bit) = self { bit } else { unreachable!("the types were checked") }
    }

    /// The number that an integer, a word or a Boolean stands for.
    pub fn number(&self, gates: &mut Gates) -> Number {
        match self {
            &Self::Bool(bit) => Number::new([bit].into_iter().collect(), 0, 1),
            Self::Int(number) => number.clone(),
            Self::Word(word, bits) => {
                let (mut bits, low) = (bits.clone(), -i128::from(word.sign_bit()));
                bits.iter_mut().rev().take(1).for_each(|top| *top = top.negated_if(word.is_signed));
                Number::new(bits, low, low + i128::from(word.mask()))
            }
            _ => self.mixed(gates).number,
        }
    }

    fn mixed(&self, gates: &mut Gates) -> Mixed {
        match self {
            Self::Mixed(mixed) => mixed.clone(),
            Self::Listed(bits, values) => {
                let mut mixed = Mixed { symbols: Vec::new(), is_number: Bit::FALSE, number: Number::constant(0) };
                for (place, &value) in values.iter().enumerate() {
                    let is_it = number::are_equal(gates, bits, &constant_bits(place as i128, bits.len()));
                    match value {
                        Value::Symbol(symbol) => mixed.symbols.push((symbol, is_it)),
                        _ => {
                            let applies = if mixed.is_number == Bit::FALSE { Bit::TRUE } else { is_it };
                            let number = Number::constant(value.integer().unwrap_or(0));
                            mixed.number = Number::choose(gates, applies, &number, &mixed.number);
                            mixed.is_number = gates.or(mixed.is_number, is_it);
                        }
                    }
                }
                mixed
            }
            _ => Mixed { symbols: Vec::new(), is_number: Bit::TRUE, number: self.number(gates) },
        }
    }

    pub fn equals(&self, gates: &mut Gates, other: &Self) -> Bit {
        match (self, other) {
            (&Self::Bool(left), &Self::Bool(right)) => gates.same(left, right),
            (Self::Word(_, left), Self::Word(_, right)) => number::are_equal(gates, left, right),
            (Self::Int(left), Self::Int(right)) => left.equals(gates, right),
            (Self::Listed(left, first), Self::Listed(right, second)) if first == second => {
                number::are_equal(gates, left, right)
            }
            (Self::Listed(bits, values), Self::Listed(_, only))
            | (Self::Listed(_, only), Self::Listed(bits, values))
                if only.len() == 1 =>
            {
                // A model's own list is sorted, but one that is renumbered need not be.
                let place =
                    values.binary_search(&only[0]).ok().or_else(|| values.iter().position(|&value| value == only[0]));
                place.map_or(Bit::FALSE, |place| {
                    number::are_equal(gates, bits, &constant_bits(place as i128, bits.len()))
                })
            }
            _ => {
                let (left, right) = (self.mixed(gates), other.mixed(gates));
                let same = left.number.equals(gates, &right.number);
                let numbers = gates.all([left.is_number, right.is_number, same]);
                left.symbols.iter().fold(numbers, |any, &(symbol, is_it)| {
                    let is_too = right.is(gates, Value::Symbol(symbol));
                    let both = gates.and(is_it, is_too);
                    gates.or(any, both)
                })
            }
        }
    }

    pub fn choose(gates: &mut Gates, condition: Bit, then: &Self, otherwise: &Self) -> Self {
        match (then, otherwise) {
            _ if condition <= Bit::TRUE => if condition == Bit::TRUE { then } else { otherwise }.clone(),
            (&Self::Bool(then), &Self::Bool(otherwise)) => Self::Bool(gates.choose(condition, then, otherwise)),
            (Self::Word(word, then), Self::Word(_, otherwise)) => {
                Self::Word(*word, number::chosen(gates, condition, then, otherwise))
            }
            (Self::Int(then), Self::Int(otherwise)) => Self::Int(Number::choose(gates, condition, then, otherwise)),
            (Self::Listed(then, first), Self::Listed(otherwise, second)) if first == second => {
                Self::Listed(number::chosen(gates, condition, then, otherwise), Rc::clone(first))
            }
            _ => {
                let (then, otherwise) = (then.mixed(gates), otherwise.mixed(gates));
                let mut symbols: Vec<(Symbol, Bit)> = [&then.symbols[..], &otherwise.symbols].concat();
                symbols.sort_unstable();
                symbols.dedup_by_key(|&mut (symbol, _)| symbol);
                for (symbol, is_it) in &mut symbols {
                    let [first, second] = [&then, &otherwise].map(|side| side.is(gates, Value::Symbol(*symbol)));
                    *is_it = gates.choose(condition, first, second);
                }
                let picks = match (then.is_number, otherwise.is_number) {
                    (Bit::FALSE, _) => Bit::FALSE,
                    (_, Bit::FALSE) => Bit::TRUE,
                    _ => condition,
                };
                let number = Number::choose(gates, picks, &then.number, &otherwise.number);
                Self::Mixed(Mixed {
                    symbols,
                    is_number: gates.choose(condition, then.is_number, otherwise.is_number),
                    number,
                })
            }
        }
    }
}

impl Mixed {
    fn is(&self, gates: &mut Gates, value: Value) -> Bit {
        if let Value::Symbol(wanted) = value {
            return self.symbols.iter().find(|&&(symbol, _)| symbol == wanted).map_or(Bit::FALSE, |&(_, is_it)| is_it);
        }
        let same = self.number.equals(gates, &Number::constant(value.integer().unwrap_or(0)));
        gates.and(self.is_number, same)
    }
}

impl From<Vector> for Signal {
    fn from(vector: Vector) -> Self {
        Self { vector, undefined: Bit::FALSE }
    }
}

impl Signal {
    fn integer(gates: &mut Gates, number: &Number) -> Self {
        let (number, undefined) = number.clamped(gates, i64::MIN.into(), i64::MAX.into());
        Self { vector: Vector::Int(number), undefined }
    }

    /// Undefined in these cases too.
    pub fn unless(self, gates: &mut Gates, undefined: impl IntoIterator<Item = Bit>) -> Self {
        Self { undefined: gates.any(undefined.into_iter().chain([self.undefined])), ..self }
    }

    pub fn unary(&self, gates: &mut Gates, operator: Unary) -> Self {
        let result = match (operator, &self.vector) {
            (Unary::Not, &Vector::Bool(bit)) => Vector::Bool(!bit).into(),
            (Unary::Not, Vector::Word(word, bits)) => Vector::Word(*word, inverted(bits)).into(),
            (Unary::Negate, Vector::Word(word, bits)) => {
                Vector::Word(*word, number::sum(gates, &inverted(bits), &constant_bits(0, bits.len()), Bit::TRUE))
                    .into()
            }
            (Unary::ToWord(new), &Vector::Bool(bit)) => {
                Vector::Word(new, resized(&[bit], new.width.into(), Bit::FALSE)).into()
            }
            (Unary::ToWord(new), Vector::Word(old, bits)) => {
                let top = bits[bits.len() - 1];
                let mut bits = resized(bits, new.width.into(), if old.is_signed { top } else { Bit::FALSE });
                if new.is_signed && new.width < old.width {
                    bits[usize::from(new.width) - 1] = if old.is_signed { top } else { Bit::FALSE };
                }
                Vector::Word(new, bits).into()
            }
            (Unary::Select { high, low }, Vector::Word(_, bits)) => {
                Vector::Word(WordType::unsigned(high - low + 1), bits[low.into()..=high.into()].into()).into()
            }
            (Unary::ToBool, Vector::Word(_, bits)) => Vector::Bool(bits[0]).into(),
            (Unary::ToBool, other) => Vector::Bool(!other.number(gates).equals(gates, &Number::constant(0))).into(),
            (_, other) => {
                let number = other.number(gates);
                Self::integer(gates, &if operator == Unary::Negate { number.negated() } else { number })
            }
        };
        result.unless(gates, [self.undefined])
    }

    /// A Boolean operator needs only an operand that decides it.
    pub fn binary(&self, gates: &mut Gates, operator: Binary, other: &Self) -> Self {
        let (left, right) = (&self.vector, &other.vector);
        let result = match operator {
            Binary::And | Binary::Or | Binary::Implies => {
                let (left, right) =
                    (left.bit().negated_if(operator == Binary::Or), right.bit().negated_if(operator != Binary::And));
                let open = [
                    gates.or(self.undefined, other.undefined),
                    gates.or(self.undefined, left),
                    gates.or(other.undefined, right),
                ];
                let value = gates.and(left, right).negated_if(operator != Binary::And);
                return Self { vector: Vector::Bool(value), undefined: gates.all(open) };
            }
            Binary::Equal | Binary::Iff => Vector::Bool(left.equals(gates, right)).into(),
            Binary::Unequal | Binary::Xor => Vector::Bool(!left.equals(gates, right)).into(),
            Binary::Less | Binary::AtLeast | Binary::Greater | Binary::AtMost => {
                let (left, right) = (left.number(gates), right.number(gates));
                let (low, high) =
                    if matches!(operator, Binary::Less | Binary::AtLeast) { (left, right) } else { (right, left) };
                Vector::Bool(low.is_less(gates, &high).negated_if(matches!(operator, Binary::AtLeast | Binary::AtMost)))
                    .into()
            }
            Binary::Divide | Binary::Modulo => divide(gates, operator, left, right),
            _ if let Vector::Word(word, bits) = left => on_words(gates, operator, *word, bits, right),
            _ => {
                let (left, right) = (left.number(gates), right.number(gates));
                let number = match operator {
                    Binary::Add => left.plus(gates, &right),
                    Binary::Subtract => left.plus(gates, &right.negated()),
                    _ => left.times(gates, &right),
                };
                Self::integer(gates, &number)
            }
        };
        result.unless(gates, [self.undefined, other.undefined])
    }
}

fn divide(gates: &mut Gates, operator: Binary, left: &Vector, right: &Vector) -> Signal {
    let divisor = right.number(gates);
    let [quotient, rest] = left.number(gates).divided(gates, &divisor);
    let (by_zero, wanted) =
        (divisor.equals(gates, &Number::constant(0)), if operator == Binary::Divide { &quotient } else { &rest });
    if let Vector::Word(word, bits) = left {
        return Signal { vector: Vector::Word(*word, wanted.above(gates, 0, bits.len())), undefined: by_zero };
    }
    let overflows = Signal::integer(gates, &quotient).undefined;
    Signal::integer(gates, wanted).unless(gates, [by_zero, overflows])
}

fn on_words(gates: &mut Gates, operator: Binary, word: WordType, left: &[Bit], other: &Vector) -> Signal {
    let mut bitwise = |right: &Bits, gate: fn(&mut Gates, Bit, Bit) -> Bit| {
        left.iter().zip(right).map(|(&left, &right)| gate(gates, left, right)).collect()
    };
    let bits = match (operator, other) {
        (Binary::BitAnd, Vector::Word(_, right)) => bitwise(right, Gates::and),
        (Binary::BitOr, Vector::Word(_, right)) => bitwise(right, Gates::or),
        (Binary::BitXor, Vector::Word(_, right)) => bitwise(right, Gates::xor),
        (Binary::Add, Vector::Word(_, right)) => number::sum(gates, left, right, Bit::FALSE),
        (Binary::Subtract, Vector::Word(_, right)) => number::sum(gates, left, &inverted(right), Bit::TRUE),
        (Binary::Multiply, Vector::Word(_, right)) => number::product(gates, left, right),
        (Binary::Concatenate, Vector::Word(low, right)) => {
            return Vector::Word(WordType::unsigned(word.width + low.width), [right, left].concat().into()).into();
        }
        _ => return shift(gates, operator == Binary::ShiftLeft, word, left, other),
    };
    Vector::Word(word, bits).into()
}

fn shift(gates: &mut Gates, is_left: bool, word: WordType, bits: &[Bit], amount: &Vector) -> Signal {
    let (amount, undefined) = amount.number(gates).clamped(gates, 0, word.width.into());
    let fill = if word.is_signed && !is_left { bits[bits.len() - 1] } else { Bit::FALSE };
    let mut bits: Bits = bits.into();
    for (digit, &moves) in amount.above(gates, 0, width_of(amount.high.unsigned_abs())).iter().enumerate() {
        let source = |place: usize| if is_left { place.checked_sub(1 << digit) } else { Some(place + (1 << digit)) };
        let moved: Bits = (0..bits.len())
            .map(|place| source(place).and_then(|from| bits.get(from).copied()).unwrap_or(fill))
            .collect();
        bits = number::chosen(gates, moves, &moved, &bits);
    }
    Signal { vector: Vector::Word(word, bits), undefined }
}

#[cfg(test)]
mod tests;
