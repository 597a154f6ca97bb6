//! From a body's syntax to residuals: names are looked up in the models, and types are checked.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use u2_ir::{Index, IndexVec, with_stack};

use super::residual::{Obligation, RegisterId, Residual, Residuals, Shape, SlotId, TraceId};
use super::temporal::{Demand, Register, Unfolded, Usage};
use super::{Dialect, Property, hints};
use crate::expressions::syntax::{Expr, ExprId, InfixOperator, Name, PrefixOperator, Tree};
use crate::expressions::value::{Binary, Symbol, Type, Unary, Value};
use crate::systems::{Model, Observable};
use crate::text::{InputError, Names};

pub struct Binder<'a> {
    property: &'a Property,
    pub tree: &'a Tree,
    pub models: &'a IndexVec<TraceId, &'a Model>,
    pub residuals: Residuals,
    pub demands: IndexVec<Obligation, Demand>,
    /// The names used on each trace.
    pub slots: IndexVec<TraceId, IndexSet<Observable>>,
    /// The constants of all models' enumerations, which are compared by name.
    pub symbols: Names<Symbol>,
    pub registers: IndexVec<RegisterId, Register>,
    /// Whether each expression has a temporal operator.
    pub(super) temporal: FxHashMap<ExprId, bool>,
    pub(super) formulas: FxHashMap<(ExprId, Usage), Unfolded>,
}

impl<'a> Binder<'a> {
    pub fn new(property: &'a Property, models: &'a IndexVec<TraceId, &'a Model>) -> Self {
        let mut symbols = Names::default();
        models.iter().flat_map(|model| model.vocabulary.symbols.iter()).for_each(|name| _ = symbols.intern(name));
        let (residuals, demands, registers, temporal, formulas) = Default::default();
        let slots = vec![IndexSet::new(); models.len()].into();
        Self {
            property,
            tree: &property.tree,
            models,
            residuals,
            demands,
            slots,
            symbols,
            registers,
            temporal,
            formulas,
        }
    }

    /// A Boolean expression about the present step.
    pub fn condition(&mut self, id: ExprId) -> Result<Residual, InputError> {
        match self.present(id, None)? {
            (residual, Type::Bool) => Ok(residual),
            (_, found) => Err(self.tree.type_error(id, found, Type::Bool)),
        }
    }

    fn present(&mut self, id: ExprId, trace: Option<TraceId>) -> Result<(Residual, Type), InputError> {
        let tree = self.tree;
        let constant =
            |this: &mut Self, value: Value| Ok((this.residuals.leaf(Shape::Constant(value)), value.type_of()));
        with_stack(|| match tree[id] {
            Expr::Bool(value) => constant(self, Value::Bool(value)),
            Expr::Int(value) => constant(self, Value::Int(value)),
            Expr::OnTrace(inner, ref name) => self.trace(name).and_then(|trace| self.present(inner, Some(trace))),
            Expr::Name(ref name) => match (trace.and_then(|trace| self.slot(trace, name)), self.symbols.get(name)) {
                (Some(slot), _) => Ok(slot),
                (None, Some(symbol)) if trace.is_none() || self.property.dialect() != Some(Dialect::Own) => {
                    constant(self, Value::Symbol(symbol))
                }
                _ => Err(match trace {
                    Some(trace) => hints::unknown_atom(self.property, self.models[trace], id, name),
                    None => hints::unknown_constant(self.property, self.models, id, name),
                }),
            },
            Expr::Prefix(PrefixOperator::Plain(operator), operand) => self.unary(operator, operand, trace),
            Expr::Apply(ref function, ref operands)
                if operands.len() == 1 && ["toInt", "toBool"].contains(&&*function.text) =>
            {
                self.unary(if function.text == "toInt" { Unary::ToInt } else { Unary::ToBool }, operands[0], trace)
            }
            Expr::Infix(InfixOperator::Plain(operator @ (Binary::And | Binary::Or)), ..) => {
                let member = |member| {
                    self.present(member, trace).and_then(|(bound, found)| {
                        if found == Type::Bool { Ok(bound) } else { Err(tree.type_error(member, found, Type::Bool)) }
                    })
                };
                let members: Vec<Residual> =
                    chain(tree, id, operator).into_iter().map(member).collect::<Result<_, _>>()?;
                Ok((self.residuals.junction(operator == Binary::And, members), Type::Bool))
            }
            Expr::Infix(InfixOperator::Plain(operator), left, right) => {
                let (bound, types): (Vec<_>, Vec<_>) =
                    [self.present(left, trace)?, self.present(right, trace)?].into_iter().unzip();
                let result = operator
                    .check([types[0], types[1]])
                    .map_err(|(wrong, wanted)| tree.type_error([left, right][wrong], types[wrong], wanted))?;
                Ok((self.residuals.binary(operator, bound[0], bound[1]), result))
            }
            _ if self.is_temporal(id) => Err(tree
                .error(id, "a temporal operator cannot stand here")
                .note("only formulas have them, and only under Boolean operators")),
            _ => Err(tree
                .error(id, "a property cannot hold this kind of expression")
                .note("give it a name with `DEFINE` in the model")),
        })
    }

    fn unary(
        &mut self,
        operator: Unary,
        operand: ExprId,
        trace: Option<TraceId>,
    ) -> Result<(Residual, Type), InputError> {
        let (bound, found) = self.present(operand, trace)?;
        let result = operator.check(found).map_err(|wanted| self.tree.type_error(operand, found, wanted))?;
        Ok((self.residuals.unary(operator, bound), result))
    }

    fn trace(&self, name: &Name) -> Result<TraceId, InputError> {
        let traces = self.property.quantifiers.iter().map(|quantifier| quantifier.trace.text.as_str());
        let unknown = || {
            let error =
                self.tree.source.error(name.span.clone(), format!("the trace `{}` is not quantified", name.text));
            error.note(format!("the traces are {}", traces.clone().collect::<Vec<_>>().join(", ")))
        };
        traces.clone().position(|known| known == name.text).map(TraceId::new).ok_or_else(unknown)
    }

    fn slot(&mut self, trace: TraceId, name: &str) -> Option<(Residual, Type)> {
        let vocabulary = &self.models[trace].vocabulary;
        let observable = vocabulary.names.get(name)?;
        let slot = SlotId::new(self.slots[trace].insert_full(observable).0);
        Some((self.residuals.leaf(Shape::Slot(trace, slot)), vocabulary.domains[observable].type_of()))
    }
}

/// The operands of a run of one operator, from left to right.
pub fn chain(tree: &Tree, root: ExprId, operator: Binary) -> Vec<ExprId> {
    let (mut members, mut pending) = (Vec::new(), vec![root]);
    while let Some(id) = pending.pop() {
        match tree[id] {
            Expr::Infix(InfixOperator::Plain(same), left, right) if same == operator => pending.extend([right, left]),
            _ => members.push(id),
        }
    }
    members
}
