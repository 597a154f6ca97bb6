//! What is left of a property: hash-consed expressions that simplify as the traces' values come in.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::{Index, index_type, with_stack};

use crate::expressions::value::{Binary, Unary, Value};

index_type! {
    /// An expression over the values of the present step and the obligations for later ones.
    pub Residual
}
index_type! {
    /// A quantified trace, in the order of the prefix.
    pub TraceId
}
index_type! {
    /// One of the names that the property uses on a trace.
    pub SlotId
}
index_type! {
    /// Something that must hold from the next step on: a subformula, or a state of the automaton.
    pub Obligation
}

index_type! {
    /// A subformula whose value one step ago is remembered.
    pub RegisterId
}

impl Residual {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    /// The result of a division by zero or an overflow.
    pub const UNDEFINED: Self = Self(2);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Constant(Value),
    Undefined,
    Slot(TraceId, SlotId),
    Later(Obligation),
    Past(RegisterId),
    /// What is left of the property, and then the value of each register.
    Remembering(Box<[Residual]>),
    Unary(Unary, Residual),
    /// Not a conjunction or a disjunction.
    Binary(Binary, Residual, Residual),
    /// A conjunction if `true`, else a disjunction. Sorted, with at least two members.
    Junction(bool, Box<[Residual]>),
}

pub struct Residuals {
    shapes: IndexSet<Shape, FxBuildHasher>,
    /// A bit for each trace that occurs, and [`LATER`](Self::LATER) and [`PAST`](Self::PAST).
    mentions: Vec<u32>,
}

impl Default for Residuals {
    fn default() -> Self {
        Self {
            shapes: [Shape::Constant(Value::FALSE), Shape::Constant(Value::TRUE), Shape::Undefined]
                .into_iter()
                .collect(),
            mentions: vec![0; 3],
        }
    }
}

impl std::ops::Index<Residual> for Residuals {
    type Output = Shape;

    fn index(&self, id: Residual) -> &Shape {
        &self.shapes[id.index()]
    }
}

impl Residuals {
    pub const LATER: u32 = 1 << 31;
    pub const PAST: u32 = 1 << 30;

    pub fn mentions(&self, id: Residual) -> u32 {
        self.mentions[id.index()]
    }

    pub fn leaf(&mut self, shape: Shape) -> Residual {
        let (id, is_new) = self.shapes.insert_full(shape);
        if is_new {
            let mentions = match self.shapes[id] {
                Shape::Slot(trace, _) => 1 << trace.raw(),
                Shape::Later(_) => Self::LATER,
                Shape::Past(_) => Self::PAST,
                _ => self.operands(Residual::new(id)).fold(0, |bits, operand| bits | self.mentions(operand)),
            };
            self.mentions.push(mentions);
        }
        Residual::new(id)
    }

    pub fn operands(&self, id: Residual) -> impl Iterator<Item = Residual> {
        let (fixed, members) = match self[id] {
            Shape::Unary(_, operand) => ([Some(operand), None], &[][..]),
            Shape::Binary(_, left, right) => ([Some(left), Some(right)], &[][..]),
            Shape::Junction(_, ref members) | Shape::Remembering(ref members) => ([None; 2], &members[..]),
            _ => ([None; 2], &[][..]),
        };
        fixed.into_iter().flatten().chain(members.iter().copied())
    }

    fn computed(&mut self, value: Option<Value>) -> Residual {
        value.map_or(Residual::UNDEFINED, |value| self.leaf(Shape::Constant(value)))
    }

    pub fn unary(&mut self, operator: Unary, operand: Residual) -> Residual {
        match (operator, &self[operand]) {
            (_, Shape::Undefined) => operand,
            (_, &Shape::Constant(value)) => self.computed(operator.apply(value)),
            (Unary::Not, &Shape::Unary(Unary::Not, inner)) => inner,
            _ => self.leaf(Shape::Unary(operator, operand)),
        }
    }

    pub fn binary(&mut self, operator: Binary, left: Residual, right: Residual) -> Residual {
        match (operator, &self[left], &self[right]) {
            (Binary::And | Binary::Or, ..) => self.junction(operator == Binary::And, [left, right]),
            (Binary::Implies, ..) => {
                let negated = self.unary(Unary::Not, left);
                self.junction(false, [negated, right])
            }
            (_, Shape::Undefined, _) | (_, _, Shape::Undefined) => Residual::UNDEFINED,
            (_, &Shape::Constant(left), &Shape::Constant(right)) => self.computed(operator.apply(left, right)),
            (Binary::Unequal | Binary::Xor, ..) => {
                let equal = self.binary(Binary::Equal, left, right);
                self.unary(Unary::Not, equal)
            }
            // The Boolean constants have the lowest ids.
            (Binary::Equal | Binary::Iff, ..) => match (left.min(right), left.max(right)) {
                (Residual::TRUE, other) => other,
                (Residual::FALSE, other) => self.unary(Unary::Not, other),
                (first, second) => self.leaf(Shape::Binary(Binary::Equal, first, second)),
            },
            _ => self.leaf(Shape::Binary(operator, left, right)),
        }
    }

    pub fn junction(&mut self, is_conjunction: bool, members: impl IntoIterator<Item = Residual>) -> Residual {
        let (neutral, deciding) =
            if is_conjunction { (Residual::TRUE, Residual::FALSE) } else { (Residual::FALSE, Residual::TRUE) };
        let mut flat = Vec::new();
        for member in members {
            match &self[member] {
                _ if member == deciding => return deciding,
                _ if member == neutral => {}
                Shape::Junction(kind, inner) if *kind == is_conjunction => flat.extend(inner),
                _ => flat.push(member),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => neutral,
            [only] => only,
            _ if flat.iter().any(
                |&member| matches!(self[member], Shape::Unary(Unary::Not, inner) if flat.binary_search(&inner).is_ok()),
            ) =>
            {
                deciding
            }
            _ => self.leaf(Shape::Junction(is_conjunction, flat.into())),
        }
    }

    /// A property that is settled needs no registers.
    pub fn remembering(&mut self, parts: Box<[Residual]>) -> Residual {
        if parts.len() == 1 || parts[0] <= Residual::UNDEFINED {
            parts[0]
        } else {
            self.leaf(Shape::Remembering(parts))
        }
    }

    /// What is left of the property, and then the registers.
    pub fn parts(&self, state: Residual) -> Box<[Residual]> {
        if let Shape::Remembering(parts) = &self[state] { parts.clone() } else { [state].into() }
    }

    pub fn main(&self, state: Residual) -> Residual {
        if let Shape::Remembering(parts) = &self[state] { parts[0] } else { state }
    }

    pub fn with_main(&mut self, state: Residual, main: Residual) -> Residual {
        let mut parts = self.parts(state);
        parts[0] = main;
        self.remembering(parts)
    }

    /// Replaces the leaves that `affected` has a bit for, and simplifies.
    pub fn substitute(
        &mut self,
        root: Residual,
        affected: u32,
        replace: &mut dyn FnMut(&mut Self, Residual) -> Residual,
    ) -> Residual {
        self.rewrite(root, affected, replace, &mut FxHashMap::default())
    }

    fn rewrite(
        &mut self,
        id: Residual,
        affected: u32,
        replace: &mut dyn FnMut(&mut Self, Residual) -> Residual,
        done: &mut FxHashMap<Residual, Residual>,
    ) -> Residual {
        if self.mentions(id) & affected == 0 {
            return id;
        } else if matches!(self[id], Shape::Slot(..) | Shape::Later(_) | Shape::Past(_)) {
            return replace(self, id);
        } else if let Some(&known) = done.get(&id) {
            return known;
        }
        let result = with_stack(|| match self[id].clone() {
            Shape::Unary(operator, operand) => {
                let operand = self.rewrite(operand, affected, replace, done);
                self.unary(operator, operand)
            }
            Shape::Binary(operator, left, right) => {
                let [left, right] = [left, right].map(|operand| self.rewrite(operand, affected, replace, done));
                self.binary(operator, left, right)
            }
            Shape::Junction(is_conjunction, mut members) => {
                let deciding = if is_conjunction { Residual::FALSE } else { Residual::TRUE };
                for member in &mut members {
                    *member = self.rewrite(*member, affected, replace, done);
                    if *member == deciding {
                        return deciding;
                    }
                }
                self.junction(is_conjunction, members)
            }
            Shape::Remembering(mut parts) => {
                parts.iter_mut().for_each(|part| *part = self.rewrite(*part, affected, replace, done));
                self.remembering(parts)
            }
            _ => id,
        });
        done.insert(id, result);
        result
    }
}
