//! The expressions of flat models and of recursive programs, with names resolved and types checked.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use u2_ir::{Index, IndexVec, index_type, with_stack};

use super::Observable;
use super::cases::{CaseIndex, LONG_CASE};
use crate::expressions::syntax::{Expr, ExprId, InfixOperator, PrefixOperator, Tree};
use crate::expressions::value::{Binary, Type, Unary, Value};
use crate::text::{InputError, Span};

index_type! {
    /// An expression. Operands precede their operators.
    pub CodeId
}
index_type! {
    /// An expression that has several uses, such as a definition.
    pub SharedId
}

/// The current state, or the one that is being chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Frame {
    Current,
    Chosen,
}

#[derive(Clone, Debug)]
pub enum Op {
    Constant(Value),
    Variable(Observable),
    /// The same as its operand, which is worth evaluating only once.
    Shared(SharedId, CodeId),
    Unary(Unary, CodeId),
    Binary(Binary, CodeId, CodeId),
    /// The value of the first branch whose guard is true. Without one it is a fault.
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
pub struct Code {
    nodes: IndexVec<CodeId, Node>,
    shared_count: usize,
    case_indices: FxHashMap<CodeId, CaseIndex>,
}

/// What a language's names mean.
pub trait Scope {
    fn code(&mut self) -> &mut Code;

    /// The code for an expression that is neither a constant nor an operator on single values.
    fn special(&mut self, tree: &Tree, id: ExprId) -> Result<CodeId, InputError>;

    /// What an operand becomes next to one of another type.
    fn beside(&mut self, id: CodeId, _other: Type) -> CodeId {
        id
    }

    fn compile(&mut self, tree: &Tree, id: ExprId) -> Result<CodeId, InputError> {
        with_stack(|| {
            let (op, type_of) = match tree[id] {
                Expr::Bool(value) => (Op::Constant(Value::Bool(value)), Type::Bool),
                Expr::Int(value) => (Op::Constant(Value::Int(value)), Type::Int),
                Expr::Word(value) => (Op::Constant(value), value.type_of()),
                Expr::Prefix(PrefixOperator::Plain(operator), operand) => {
                    return self.unary(tree, id, operator, operand);
                }
                Expr::Infix(InfixOperator::Plain(operator), left, right) => {
                    let mut codes = [self.compile(tree, left)?, self.compile(tree, right)?];
                    for (one, other) in [(0, 1), (1, 0)] {
                        let other = self.code()[codes[other]].type_of;
                        if !matches!(operator, Binary::ShiftLeft | Binary::ShiftRight | Binary::Concatenate) {
                            codes[one] = self.beside(codes[one], other);
                        }
                    }
                    let types = codes.map(|code| self.code()[code].type_of);
                    let result = tree.check(id, operator, [(left, types[0]), (right, types[1])])?;
                    let (operator, negates) =
                        if let Type::Word(_) = result { operator.bitwise() } else { (operator, false) };
                    if negates {
                        codes[0] = self.code().add(Op::Unary(Unary::Not, codes[0]), result, tree.span(id));
                    }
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
        let code = self.compile(tree, id).map(|code| self.beside(code, wanted))?;
        let found = self.code()[code].type_of;
        if found.join(wanted) == Some(wanted) { Ok(code) } else { Err(tree.type_error(id, found, wanted)) }
    }
}

impl Op {
    pub fn operands(&self) -> SmallVec<[CodeId; 2]> {
        match *self {
            Self::Constant(_) | Self::Variable(_) => SmallVec::new(),
            Self::Shared(_, only) | Self::Unary(_, only) | Self::Next(only) => [only].into_iter().collect(),
            Self::Binary(_, left, right) | Self::Range(left, right) | Self::In(left, right) => [left, right].into(),
            Self::Case(ref branches) => branches.iter().flat_map(|&(guard, value)| [guard, value]).collect(),
            Self::Union(ref parts) => parts[..].into(),
        }
    }
}

impl Code {
    /// An operator on constants becomes a constant, unless it faults.
    pub fn add(&mut self, op: Op, type_of: Type, span: Span) -> CodeId {
        let constant = |id| if let Op::Constant(value) = self[id].op { Some(value) } else { None };
        let folded = match op {
            Op::Unary(operator, operand) => constant(operand).and_then(|value| operator.apply(value)),
            Op::Binary(operator, left, right) => {
                constant(left).zip(constant(right)).and_then(|(left, right)| operator.apply(left, right))
            }
            _ => None,
        };
        let op = folded.map_or(op, Op::Constant);
        let operands = op.operands();
        let is_single = match op {
            Op::Union(_) | Op::Range(..) => false,
            Op::In(..) => true,
            _ => operands.iter().all(|&operand| self[operand].is_single),
        };
        let uses_next = matches!(op, Op::Next(_)) || operands.iter().any(|&operand| self[operand].uses_next);
        let id = self.nodes.push(Node { op, span, type_of, is_single, uses_next });
        if let Op::Case(branches) = &self[id].op
            && branches.len() >= LONG_CASE
            && let Some(index) = CaseIndex::new(self, branches)
        {
            self.case_indices.insert(id, index);
        }
        id
    }

    /// The operands of `a | b | c | …`, or of a like chain of another operator, if they are as many as a table's rows.
    pub fn long_chain(&self, mut id: CodeId) -> Option<Vec<CodeId>> {
        const LONG: usize = 256;
        let Op::Binary(operator, ..) = self[id].op else { return None };
        let mut operands = Vec::new();
        while let Op::Binary(same, left, right) = self[id].op
            && same == operator
        {
            operands.push(right);
            id = left;
        }
        operands.push(id);
        operands.reverse();
        (operands.len() >= LONG).then_some(operands)
    }

    pub fn is_variable(&self, mut id: CodeId) -> bool {
        while let Op::Shared(_, inner) | Op::Next(inner) = self[id].op {
            id = inner;
        }
        matches!(self[id].op, Op::Variable(_))
    }

    pub fn case_index(&self, case: CodeId) -> Option<&CaseIndex> {
        self.case_indices.get(&case)
    }

    pub fn constant(&mut self, value: Value, span: Span) -> CodeId {
        self.add(Op::Constant(value), value.type_of(), span)
    }

    /// The same expression, fit to be used several times, at another place in the text.
    pub fn share(&mut self, id: CodeId, span: Span) -> CodeId {
        let op = match self[id].op {
            ref cheap @ (Op::Constant(_) | Op::Variable(_) | Op::Shared(..)) => cheap.clone(),
            _ => {
                self.shared_count += 1;
                Op::Shared(SharedId::new(self.shared_count - 1), id)
            }
        };
        self.add(op, self[id].type_of, span)
    }

    pub fn nodes(&self) -> &IndexVec<CodeId, Node> {
        &self.nodes
    }

    /// The variables of the chosen state that an expression reads. From that state itself, those are all that it reads.
    pub fn chosen_reads(&self, roots: impl IntoIterator<Item = CodeId>, frame: Frame) -> Vec<Observable> {
        let mut pending: Vec<_> = roots.into_iter().map(|root| (root, frame == Frame::Chosen)).collect();
        let (mut seen, mut reads) = (FxHashSet::default(), Vec::new());
        while let Some((id, is_chosen)) = pending.pop() {
            match &self[id].op {
                _ if !is_chosen && !self[id].uses_next || !seen.insert((id, is_chosen)) => {}
                &Op::Variable(variable) => reads.push(variable),
                op => pending
                    .extend(op.operands().into_iter().map(|operand| (operand, is_chosen || matches!(op, Op::Next(_))))),
            }
        }
        reads
    }

    /// The first operator on sets that is sure to have more than `most` pairs of operands.
    pub fn too_many_combinations(&self, most: u64) -> Option<&Node> {
        // A lower bound on the number of values of each expression.
        let mut members: IndexVec<CodeId, u64> = IndexVec::default();
        for node in self.nodes.iter() {
            let count = match node.op {
                _ if node.is_single => 1,
                Op::Range(low, high) => match (&self[low].op, &self[high].op) {
                    (&Op::Constant(Value::Int(low)), &Op::Constant(Value::Int(high))) => {
                        high.abs_diff(low).saturating_add(1)
                    }
                    _ => 1,
                },
                Op::Binary(_, left, right)
                    if members[left].min(members[right]) > 1 && members[left].saturating_mul(members[right]) > most =>
                {
                    return Some(node);
                }
                Op::Binary(Binary::Add | Binary::Subtract, ..)
                | Op::Unary(Unary::Negate, _)
                | Op::Shared(..)
                | Op::Next(_)
                | Op::Union(_)
                | Op::Case(_) => node.op.operands().into_iter().map(|operand| members[operand]).max().unwrap_or(1),
                _ => 1,
            };
            members.push(count);
        }
        None
    }

    /// The first operator that is meant for single values but has a set for an operand.
    pub fn operator_on_set(&self) -> Option<&Node> {
        self.nodes.iter().find(|node| !node.is_single && matches!(node.op, Op::Unary(..) | Op::Binary(..)))
    }
}

impl std::ops::Index<CodeId> for Code {
    type Output = Node;

    #[inline]
    fn index(&self, id: CodeId) -> &Node {
        &self.nodes[id]
    }
}
