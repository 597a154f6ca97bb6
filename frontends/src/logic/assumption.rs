//! Splits a goal of the form "if this holds of the outer traces, then that", so that the outer player bears the first part.

use u2_ir::{Budget, IndexVec};

use super::binding::Binder;
use super::temporal::Usage;
use super::{Body, Monitor, Property, Reading, TraceId};
use crate::Failure;
use crate::expressions::syntax::{Expr, ExprId, InfixOperator, PrefixOperator, Tree};
use crate::expressions::value::{Binary, Unary};
use crate::systems::Model;

/// Formulas, each with whether it is meant as it stands or negated.
pub type Members = Vec<(ExprId, bool)>;

/// Two monitors for infinite traces, with the same slots as the whole body's.
pub struct Split<'p> {
    pub assumption: Monitor<'p>,
    pub guarantee: Monitor<'p>,
}

fn disjuncts(tree: &Tree, root: ExprId, positive: bool) -> Members {
    let (mut pending, mut found) = (vec![(root, positive)], Vec::new());
    while let Some((id, positive)) = pending.pop() {
        match (&tree[id], positive) {
            (&Expr::Prefix(PrefixOperator::Plain(Unary::Not), operand), _) => pending.push((operand, !positive)),
            (&Expr::Infix(InfixOperator::Plain(Binary::Or), left, right), true)
            | (&Expr::Infix(InfixOperator::Plain(Binary::And), left, right), false) => {
                pending.extend([(right, positive), (left, positive)])
            }
            (&Expr::Infix(InfixOperator::Plain(Binary::Implies), left, right), true) => {
                pending.extend([(right, true), (left, false)])
            }
            _ => found.push((id, positive)),
        }
    }
    found
}

impl Property {
    /// The body, or else its negation, as an implication whose first part is about the first `count` traces alone.
    /// `None` if that part would say nothing.
    pub(crate) fn split<'p>(
        &'p self,
        models: &IndexVec<TraceId, &Model>,
        positive: bool,
        count: usize,
        budget: &Budget,
    ) -> Result<Option<Split<'p>>, Failure> {
        let Body::Formula(root, _) = self.body else { return Ok(None) };
        let (mut assumed, mut rest) = (Members::new(), Members::new());
        for (id, positive) in disjuncts(&self.tree, root, positive) {
            budget.spend(100)?;
            let mut binder = Binder::new(self, models, budget);
            binder.formula(id, Usage { positive, repeated: false })?;
            if binder.slots.iter().skip(count).all(|slots| slots.is_empty()) {
                assumed.push((id, !positive))
            } else {
                rest.push((id, positive))
            }
        }
        if assumed.is_empty() {
            return Ok(None);
        }
        let part = |is_conjunction, members| {
            let mut whole = Binder::new(self, models, budget);
            whole.formula(root, Usage { positive, repeated: false })?;
            let mut binder = Binder::new(self, models, budget);
            binder.slots = whole.slots;
            Monitor::of(self, binder, Some((is_conjunction, members)), Reading::Infinite { positive })
        };
        Ok(Some(Split { assumption: part(true, assumed)?, guarantee: part(false, rest)? }))
    }
}
