//! Lets conjuncts share a trace.
//!
//! `forall` distributes over `&`, and `exists` over `|`. So in the innermost block, two traces of one model that no
//! conjunct reads together can be one: `forall B. forall C. f(B) & g(C)` means `forall B. f(B) & g(B)`. One of the
//! two stays quantified, so this also holds of a model that has no trace.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use u2_ir::IndexVec;

use super::{Body, Property, TraceId};
use crate::expressions::syntax::{Expr, ExprId, InfixOperator, Name, PrefixOperator};
use crate::expressions::value::{Binary, Unary};

/// A bit for each trace of the innermost block, by its place among all quantifiers.
type Traces = u32;

#[derive(Debug, Default)]
pub struct Sharing {
    /// Where traces are shared: each quantifier as the user wrote it, with the trace that stands for it.
    pub written: Vec<(String, TraceId)>,
    shared: OnceLock<Option<Box<Property>>>,
}

impl Property {
    /// An equivalent property with fewer quantifiers, provided that the traces that it makes one have one model.
    pub(crate) fn with_shared_traces(&self) -> Option<&Self> {
        self.sharing.shared.get_or_init(|| self.share_traces().map(Box::new)).as_deref()
    }

    fn share_traces(&self) -> Option<Self> {
        let Body::Formula(root, dialect) = self.body else { return None };
        let block = self.quantifiers.chunk_by(|a, b| a.is_universal == b.is_universal).next_back()?;
        if block.len() < 2 {
            return None;
        }
        let first = self.quantifiers.len() - block.len();
        let conjuncts = self.conjuncts(root, block[0].is_universal, &self.traces_read(first));
        // For each quantifier that stays, those that it stands for.
        let mut groups: IndexVec<TraceId, Traces> = IndexVec::default();
        let (mut quantifiers, mut written) = (Vec::new(), Vec::new());
        for (place, quantifier) in self.quantifiers.iter().enumerate() {
            let own: Traces = 1 << place;
            let is_apart = |group: Traces| conjuncts.iter().all(|&read| read & own == 0 || read & group == 0);
            let shared = groups.ids().skip(first).find(|&trace| is_apart(groups[trace]));
            let trace = shared.unwrap_or_else(|| {
                quantifiers.push(quantifier.clone());
                groups.push(0)
            });
            groups[trace] |= own;
            written.push((quantifier.trace.text.clone(), trace));
        }
        if quantifiers.len() == self.quantifiers.len() {
            return None;
        }
        let mut shared = Self::new(self.tree.clone(), quantifiers, Body::Formula(root, dialect));
        shared.sharing.written = written;
        Some(shared)
    }

    /// For each expression, the traces from the `first` on that it may read.
    fn traces_read(&self, first: usize) -> IndexVec<ExprId, Traces> {
        let trace = |name: &Name| {
            let place = self.quantifiers.iter().position(|quantifier| quantifier.trace.text == name.text);
            place.filter(|&place| place >= first).map_or(0, |place| 1 << place)
        };
        let mut read: IndexVec<ExprId, Traces> = IndexVec::default();
        for id in self.tree.ids() {
            read.push(match &self.tree[id] {
                Expr::Bool(_) | Expr::Int(_) | Expr::Word(_) | Expr::Name(_) => 0,
                Expr::OnTrace(inner, name) => read[*inner] | trace(name),
                Expr::Agree(agreement) => trace(&agreement.traces[0]) | trace(&agreement.traces[1]),
                &Expr::Prefix(_, operand) => read[operand],
                &Expr::Bits(word, high, low) => read[word] | read[high] | read[low],
                Expr::Apply(_, operands) => operands.iter().fold(0, |all, &operand| all | read[operand]),
                &Expr::Infix(operator, left, right) if !matches!(operator, InfixOperator::Select(_)) => {
                    read[left] | read[right]
                }
                _ => Traces::MAX,
            });
        }
        read
    }

    /// The traces that each conjunct of the formula reads, or else each conjunct of its negation.
    fn conjuncts(&self, root: ExprId, positive: bool, read: &IndexVec<ExprId, Traces>) -> FxHashSet<Traces> {
        use PrefixOperator::{Finally, Globally, Next, Plain};
        let (mut pending, mut seen, mut found) = (vec![(root, positive)], FxHashSet::default(), FxHashSet::default());
        while let Some((id, positive)) = pending.pop() {
            if !seen.insert((id, positive)) {
                continue;
            }
            match (&self.tree[id], positive) {
                (&Expr::Prefix(Plain(Unary::Not), operand), _) => pending.push((operand, !positive)),
                (&Expr::Prefix(Next, operand), _)
                | (&Expr::Prefix(Globally, operand), true)
                | (&Expr::Prefix(Finally, operand), false) => pending.push((operand, positive)),
                (&Expr::Infix(InfixOperator::Plain(operator @ (Binary::And | Binary::Or | Binary::Implies)), left, right), _)
                    // A disjunct that reads none of the block's traces can be repeated beside each conjunct of the other.
                    if (operator == Binary::And) == positive || read[left] == 0 || read[right] == 0 =>
                {
                    pending.extend([(left, positive != (operator == Binary::Implies)), (right, positive)]);
                }
                _ => _ = found.insert(read[id]),
            }
        }
        found
    }
}
