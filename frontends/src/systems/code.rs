//! The expressions of SMV models and programs, with names resolved and types checked, and their values.

use smallvec::SmallVec;
use u2_ir::{Index, IndexVec, index_type, with_stack};

use super::Observable;
use crate::expressions::syntax::{Expr, ExprId, InfixOperator, PrefixOperator, Tree};
use crate::expressions::value::{Binary, Type, Unary, Value};
use crate::text::{InputError, Span};

index_type! {
    pub CodeId
}

/// A range in an expression may have this many values.
const WIDEST_RANGE: i64 = 1 << 24;

#[derive(Clone, Debug)]
pub enum Op {
    Constant(Value),
    Variable(Observable),
    /// A definition's name and its body.
    Defined(Observable, CodeId),
    Unary(Unary, CodeId),
    Binary(Binary, CodeId, CodeId),
    Case(Vec<(CodeId, CodeId)>),
    Union(Vec<CodeId>),
    Range(CodeId, CodeId),
    In(CodeId, CodeId),
    /// In the state that is being chosen.
    Next(CodeId),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub span: Span,
    pub type_of: Type,
    /// Has one value, and not a set of them.
    pub is_single: bool,
    pub uses_next: bool,
}

#[derive(Debug, Default)]
pub struct Code(IndexVec<CodeId, Node>);

/// What a language's names mean.
pub trait Scope {
    fn code(&mut self) -> &mut Code;

    /// The code for an expression that is neither a constant nor an operator on single values.
    fn special(&mut self, tree: &Tree, id: ExprId) -> Result<CodeId, InputError>;

    fn compile(&mut self, tree: &Tree, id: ExprId) -> Result<CodeId, InputError> {
        with_stack(|| {
            let (op, type_of) = match tree[id] {
                Expr::Bool(value) => (Op::Constant(Value::Bool(value)), Type::Bool),
                Expr::Int(value) => (Op::Constant(Value::Int(value)), Type::Int),
                Expr::Prefix(PrefixOperator::Plain(operator), operand) => {
                    return self.unary(tree, id, operator, operand);
                }
                Expr::Infix(InfixOperator::Plain(operator), left, right) => {
                    let codes = [self.compile(tree, left)?, self.compile(tree, right)?];
                    let types = codes.map(|code| self.code()[code].type_of);
                    let result = operator
                        .check(types)
                        .map_err(|(wrong, wanted)| tree.type_error([left, right][wrong], types[wrong], wanted))?;
                    (Op::Binary(operator, codes[0], codes[1]), result)
                }
                _ => return self.special(tree, id),
            };
            Ok(self.code().add(op, type_of, tree.span(id)))
        })
    }

    fn unary(&mut self, tree: &Tree, id: ExprId, operator: Unary, operand: ExprId) -> Result<CodeId, InputError> {
        let code = self.compile(tree, operand)?;
        let found = self.code()[code].type_of;
        let result = operator.check(found).map_err(|wanted| tree.type_error(operand, found, wanted))?;
        Ok(self.code().add(Op::Unary(operator, code), result, tree.span(id)))
    }

    /// Compiles an expression whose values must be comparable with those of `wanted`.
    fn typed(&mut self, tree: &Tree, id: ExprId, wanted: Type) -> Result<CodeId, InputError> {
        let code = self.compile(tree, id)?;
        let found = self.code()[code].type_of;
        if found.join(wanted) == Some(wanted) { Ok(code) } else { Err(tree.type_error(id, found, wanted)) }
    }
}

impl Op {
    pub fn operands(&self) -> SmallVec<[CodeId; 2]> {
        match *self {
            Self::Constant(_) | Self::Variable(_) => SmallVec::new(),
            Self::Defined(_, only) | Self::Unary(_, only) | Self::Next(only) => [only].into_iter().collect(),
            Self::Binary(_, left, right) | Self::Range(left, right) | Self::In(left, right) => [left, right].into(),
            Self::Case(ref branches) => branches.iter().flat_map(|&(guard, value)| [guard, value]).collect(),
            Self::Union(ref parts) => parts[..].into(),
        }
    }
}

impl Code {
    pub fn add(&mut self, op: Op, type_of: Type, span: Span) -> CodeId {
        let operands = op.operands();
        let is_single = match op {
            Op::Union(_) | Op::Range(..) => false,
            Op::In(..) => true,
            _ => operands.iter().all(|&operand| self[operand].is_single),
        };
        let uses_next = matches!(op, Op::Next(_)) || operands.iter().any(|&operand| self[operand].uses_next);
        self.0.push(Node { op, span, type_of, is_single, uses_next })
    }

    /// The first operator that is meant for single values but has a set for an operand.
    pub fn operator_on_set(&self) -> Option<&Node> {
        self.0.iter().find(|node| !node.is_single && matches!(node.op, Op::Unary(..) | Op::Binary(..)))
    }
}

impl std::ops::Index<CodeId> for Code {
    type Output = Node;

    #[inline]
    fn index(&self, id: CodeId) -> &Node {
        &self.0[id]
    }
}

/// Why an expression has no value.
#[derive(Clone, Copy, Debug)]
pub enum NoValue {
    /// It reads a variable that has none yet.
    Unknown,
    NoBranch(CodeId),
    Arithmetic(CodeId),
    BadRange(CodeId),
}

impl NoValue {
    /// The expression at fault, and what is wrong with it.
    pub fn explained(self) -> Option<(CodeId, &'static str)> {
        match self {
            Self::Unknown => None,
            Self::NoBranch(code) => {
                Some((code, "no branch of this `case` applies, or this index is outside its array"))
            }
            Self::Arithmetic(code) => Some((code, "this divides by zero or overflows")),
            Self::BadRange(code) => Some((code, "this range is empty or has too many values")),
        }
    }
}

/// The current state, or the one that is being chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frame {
    Current,
    Chosen,
}

pub type Values = SmallVec<[Value; 4]>;

/// Two partial states, and the definitions' values in them.
pub struct Evaluator<'c> {
    code: &'c Code,
    frames: [IndexVec<Observable, Slot>; 2],
    /// Counts the changes to each frame. A definition's slot holds only if it has the latest count.
    changes: [u64; 2],
    depth: usize,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    value: Option<Value>,
    change: u64,
}

impl<'c> Evaluator<'c> {
    pub fn new(code: &'c Code, name_count: usize) -> Self {
        Self { code, frames: [(); 2].map(|()| vec![Slot::default(); name_count].into()), changes: [1; 2], depth: 0 }
    }

    #[inline]
    pub fn set(&mut self, frame: Frame, variable: Observable, value: Option<Value>) {
        self.frames[frame as usize][variable].value = value;
        self.changes[frame as usize] += 1;
    }

    pub fn get(&self, frame: Frame, variable: Observable) -> Option<Value> {
        self.frames[frame as usize].get(variable.index())?.value
    }

    /// The value of an expression that has one. A Boolean operator needs only an operand that decides it.
    #[inline]
    pub fn value(&mut self, id: CodeId, frame: Frame) -> Result<Value, NoValue> {
        match self.code[id].op {
            Op::Constant(value) => Ok(value),
            Op::Variable(variable) => self.frames[frame as usize][variable].value.ok_or(NoValue::Unknown),
            _ => {
                self.depth += 1;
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
            Op::Defined(name, body) => {
                let change = self.changes[frame as usize];
                if let Slot { value: Some(value), change: known } = self.frames[frame as usize][name]
                    && known == change
                {
                    return Ok(value);
                }
                let value = self.value(body, frame)?;
                self.frames[frame as usize][name] =
                    Slot { value: Some(value).filter(|_| !self.code[id].uses_next), change };
                Ok(value)
            }
            Op::Unary(operator, operand) => operator.apply(self.value(operand, frame)?).ok_or(NoValue::Arithmetic(id)),
            Op::Binary(operator @ (Binary::And | Binary::Or | Binary::Implies), left, right) => {
                let deciding = Value::Bool(operator != Binary::And);
                match self.value(left, frame) {
                    Ok(value) if value == Value::Bool(operator == Binary::Or) => Ok(deciding),
                    Ok(_) => self.value(right, frame),
                    Err(failure) => self.value(right, frame).ok().filter(|&value| value == deciding).ok_or(failure),
                }
            }
            Op::Binary(operator, left, right) => {
                operator.apply(self.value(left, frame)?, self.value(right, frame)?).ok_or(NoValue::Arithmetic(id))
            }
            Op::Case(ref branches) => self.branch(id, branches, frame).and_then(|chosen| self.value(chosen, frame)),
            Op::In(member, set) => {
                let set = self.values(set, frame)?;
                Ok(Value::Bool(self.values(member, frame)?.iter().all(|value| set.binary_search(value).is_ok())))
            }
            Op::Next(inner) => self.value(inner, Frame::Chosen),
            Op::Constant(_) | Op::Variable(_) | Op::Union(_) | Op::Range(..) => unreachable!("a leaf or a set"),
        }
    }

    /// The first branch whose guard is true.
    fn branch(&mut self, case: CodeId, branches: &[(CodeId, CodeId)], frame: Frame) -> Result<CodeId, NoValue> {
        for &(guard, value) in branches {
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
            Op::Defined(_, inner) => self.values(inner, frame),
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
                        right.iter().map(move |&right| operator.apply(left, right).ok_or(NoValue::Arithmetic(id)))
                    })
                    .collect()
            }
            Op::Union(ref parts) => parts.iter().try_fold(Values::new(), |mut all, &part| {
                all.extend(self.values(part, frame)?);
                Ok(all)
            }),
            Op::Range(low, high) => match (&self.values(low, frame)?[..], &self.values(high, frame)?[..]) {
                (&[Value::Int(low)], &[Value::Int(high)]) if (0..WIDEST_RANGE).contains(&high.saturating_sub(low)) => {
                    Ok((low..=high).map(Value::Int).collect())
                }
                _ => Err(NoValue::BadRange(id)),
            },
            Op::Constant(_) | Op::Variable(_) | Op::In(..) => unreachable!("these have one value"),
        }
    }
}
