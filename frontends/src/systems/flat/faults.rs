//! Which expressions and assignments can be seen never to fault, without looking at any state.

use rustc_hash::FxHashSet;
use u2_ir::IndexVec;

use crate::expressions::value::{Binary, Domain, Type, Unary, Value};
use crate::systems::Vocabulary;
use crate::systems::code::{Code, CodeId, Node, Op};
use crate::systems::evaluator::WIDEST_RANGE;

/// The least and the greatest number that an integer or a word may stand for.
type Bounds = (i128, i128);

const ANY_INTEGER: Bounds = (i64::MIN as i128, i64::MAX as i128);

pub struct Faults<'m> {
    code: &'m Code,
    vocabulary: &'m Vocabulary,
    bounds: IndexVec<CodeId, Bounds>,
    can_fault: IndexVec<CodeId, bool>,
}

fn bounds_of(domain: &Domain) -> Bounds {
    let [least, most] = [0, domain.last_number()].map(|number| domain.get(number).and_then(Value::integer));
    least.zip(most).unwrap_or(ANY_INTEGER)
}

fn hull(all: impl IntoIterator<Item = Bounds>) -> Bounds {
    all.into_iter().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or(ANY_INTEGER)
}

fn is_within(inner: Bounds, outer: Bounds) -> bool {
    outer.0 <= inner.0 && inner.1 <= outer.1
}

impl<'m> Faults<'m> {
    pub fn new(code: &'m Code, vocabulary: &'m Vocabulary) -> Self {
        let mut faults = Self { code, vocabulary, bounds: IndexVec::default(), can_fault: IndexVec::default() };
        for node in code.nodes().iter() {
            let bounds = faults.bounds(node);
            let overflows = node.type_of == Type::Int && !is_within(bounds, ANY_INTEGER);
            let inherits = node.op.operands().iter().any(|&operand| faults.can_fault[operand]);
            faults.can_fault.push(overflows || inherits || faults.is_partial(node));
            faults.bounds.push(if overflows { ANY_INTEGER } else { bounds });
        }
        faults
    }

    fn bounds(&self, node: &Node) -> Bounds {
        let of = |id: CodeId| self.bounds[id];
        match node.op {
            Op::Constant(value) => value.integer().map_or((0, 1), |number| (number, number)),
            _ if node.type_of == Type::Bool => (0, 1),
            _ if let Type::Word(word) = node.type_of => bounds_of(&Domain::Word(word)),
            Op::Variable(variable) => bounds_of(&self.vocabulary.domains[variable]),
            Op::Unary(Unary::Negate, operand) => (-of(operand).1, -of(operand).0),
            Op::Binary(operator, left, right) => {
                let ((a, b), (c, d)) = (of(left), of(right));
                let greatest = |low: i128, high: i128| low.abs().max(high.abs());
                let signed = |most: i128| (if a < 0 { -most } else { 0 }, most);
                match operator {
                    Binary::Add => (a + c, b + d),
                    Binary::Subtract => (a - d, b - c),
                    Binary::Multiply => hull([a * c, a * d, b * c, b * d].map(|product| (product, product))),
                    // The least integer has no remainder by -1.
                    Binary::Modulo if a > ANY_INTEGER.0 => signed((greatest(c, d) - 1).max(0)),
                    Binary::Divide if c > 0 => signed(greatest(a, b)),
                    _ => (-greatest(a, b), greatest(a, b)),
                }
            }
            Op::Case(ref branches) => hull(branches.iter().map(|&(_, value)| of(value))),
            ref other => hull(other.operands().into_iter().map(of)),
        }
    }

    /// Whether the operator may lack a value for operands that have one.
    fn is_partial(&self, node: &Node) -> bool {
        match (&node.op, node.type_of) {
            (&Op::Binary(Binary::Divide | Binary::Modulo, _, divisor), _) => is_within((0, 0), self.bounds[divisor]),
            (&Op::Binary(Binary::ShiftLeft | Binary::ShiftRight, _, amount), Type::Word(word)) => {
                !is_within(self.bounds[amount], (0, word.width.into()))
            }
            (Op::Case(branches), _) => {
                !branches.iter().any(|&(guard, _)| matches!(self.code[guard].op, Op::Constant(Value::TRUE)))
            }
            (&Op::Range(low, high), _) => {
                let widths = (self.bounds[high].0 - self.bounds[low].1, self.bounds[high].1 - self.bounds[low].0);
                !(self.code[low].is_single
                    && self.code[high].is_single
                    && is_within(widths, (0, (WIDEST_RANGE - 1).into())))
            }
            _ => false,
        }
    }

    /// The first sum, difference, product or constant whose value may lie outside these bounds.
    pub fn first_beyond(&self, least: i128, most: i128) -> Option<CodeId> {
        self.code.nodes().ids().find(|&id| {
            let Node { op, type_of, .. } = &self.code[id];
            *type_of == Type::Int
                && matches!(op, Op::Constant(_) | Op::Binary(Binary::Add | Binary::Subtract | Binary::Multiply, ..))
                && !is_within(self.bounds[id], (least, most))
        })
    }

    pub fn can_fault(&self, id: CodeId) -> bool {
        self.can_fault[id]
    }

    /// Whether all values of the expression are sure to lie in the domain.
    pub fn fits(&self, root: CodeId, domain: &Domain) -> bool {
        let (mut pending, mut seen) = (vec![root], FxHashSet::default());
        let has = |value| domain.number_of(value).is_some();
        while let Some(id) = pending.pop().filter(|_| matches!(domain, Domain::Range(..) | Domain::Listed(_))) {
            match self.code[id].op {
                _ if !seen.insert(id) => {}
                Op::Shared(_, inner) | Op::Next(inner) => pending.push(inner),
                Op::Case(ref branches) => pending.extend(branches.iter().map(|&(_, value)| value)),
                Op::Union(ref parts) => pending.extend(parts),
                Op::Constant(value) if has(value) => {}
                Op::Variable(other) if matches!(&self.vocabulary.domains[other], Domain::Listed(values) if values.iter().copied().all(has)) =>
                    {}
                _ if matches!(domain, Domain::Range(..)) && is_within(self.bounds[id], bounds_of(domain)) => {}
                _ => return false,
            }
        }
        true
    }
}
