//! From a body's syntax to residuals: names are looked up in the models, and types are checked.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use u2_ir::{Budget, Index, IndexVec, with_stack};

use super::residual::{Obligation, RegisterId, Residual, Residuals, Shape, SlotId, TraceId};
use super::temporal::{Demand, Register, Unfolded, Usage};
use super::{Dialect, Property, hints};
use crate::expressions::syntax::{Expr, ExprId, InfixOperator, Name, PrefixOperator, Tree};
use crate::expressions::value::{Binary, Symbol, Type, Unary, Value};
use crate::expressions::word::{self, Conversion, WordType};
use crate::systems::{Model, Observable};
use crate::text::{InputError, Names};

pub struct Binder<'a> {
    pub(super) property: &'a Property,
    pub tree: &'a Tree,
    pub models: &'a IndexVec<TraceId, &'a Model>,
    pub residuals: Residuals,
    pub demands: IndexVec<Obligation, Demand>,
    /// The names used on each trace.
    pub slots: IndexVec<TraceId, IndexSet<Observable>>,
    /// The constants of all models' enumerations, which are compared by name.
    pub symbols: Names<Symbol>,
    pub registers: IndexVec<RegisterId, Register>,
    pub warnings: Vec<InputError>,
    pub(super) budget: &'a Budget,
    /// Whether each expression has a temporal operator.
    pub(super) temporal: FxHashMap<ExprId, bool>,
    pub(super) formulas: FxHashMap<(ExprId, Usage), Unfolded>,
}

impl<'a> Binder<'a> {
    pub fn new(property: &'a Property, models: &'a IndexVec<TraceId, &'a Model>, budget: &'a Budget) -> Self {
        let mut symbols = Names::default();
        models.iter().flat_map(|model| model.vocabulary.symbols.iter()).for_each(|name| _ = symbols.intern(name));
        Self {
            property,
            tree: &property.tree,
            models,
            residuals: Residuals::default(),
            demands: IndexVec::default(),
            slots: vec![IndexSet::new(); models.len()].into(),
            symbols,
            registers: IndexVec::default(),
            warnings: Vec::new(),
            budget,
            temporal: FxHashMap::default(),
            formulas: FxHashMap::default(),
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
                (None, Some(symbol))
                    if trace.is_none()
                        || !matches!(
                            self.property.dialect(),
                            Some(Dialect::Own | Dialect::HyperLasso | Dialect::McHyper)
                        ) =>
                {
                    constant(self, Value::Symbol(symbol))
                }
                _ => Err(match trace {
                    Some(trace) => hints::unknown_atom(self.property, self.models[trace], id, name),
                    None => hints::unknown_constant(self.property, self.models, id, name),
                }),
            },
            Expr::Prefix(PrefixOperator::Plain(operator), operand) => {
                self.present(operand, trace).and_then(|bound| self.unary(operator, operand, bound))
            }
            Expr::Agree(ref agreement) => Ok((self.agreement(id, agreement)?, Type::Bool)),
            Expr::Word(value) => constant(self, value),
            Expr::Apply(ref function, ref operands) if word::is_conversion(&function.text) => {
                let bound: Vec<_> =
                    operands.iter().map(|&operand| self.present(operand, trace)).collect::<Result<_, _>>()?;
                let known: Vec<_> = bound.iter().map(|&(operand, found)| (found, self.constant(operand))).collect();
                match word::conversion(&function.text, &known).map_err(|problem| tree.error(id, problem))? {
                    Conversion::Apply(operator) => self.unary(operator, operands[0], bound[0]),
                    Conversion::Constant(value) => constant(self, value),
                }
            }
            Expr::Bits(operand, high, low) => {
                let [bound, high, low] =
                    [self.present(operand, trace)?, self.present(high, trace)?, self.present(low, trace)?];
                let selection = word::selection(bound.1, self.constant(high.0), self.constant(low.0));
                self.unary(selection.map_err(|problem| tree.error(id, problem))?, operand, bound)
            }
            Expr::Infix(InfixOperator::Plain(operator @ (Binary::And | Binary::Or)), ..) => {
                let member = |member| self.present(member, trace).map(|bound| (member, bound));
                let members: Vec<_> = chain(tree, id, operator).into_iter().map(member).collect::<Result<_, _>>()?;
                let mut others = members.iter().skip(1);
                if matches!(members[0], (_, (_, Type::Word(_)))) {
                    return others.try_fold(members[0].1, |left, &right| {
                        self.binary(id, operator, [(members[0].0, left), right])
                    });
                } else if let Some(&(member, (_, found))) = members.iter().find(|(_, (_, found))| *found != Type::Bool)
                {
                    return Err(tree.type_error(member, found, Type::Bool));
                }
                Ok((
                    self.residuals.junction(operator == Binary::And, members.iter().map(|(_, bound)| bound.0)),
                    Type::Bool,
                ))
            }
            Expr::Infix(InfixOperator::Plain(operator), left, right) => {
                let operands = [(left, self.present(left, trace)?), (right, self.present(right, trace)?)];
                self.binary(id, operator, operands)
            }
            _ if self.is_temporal(id) => Err(tree
                .error(id, "a temporal operator cannot stand here")
                .note("only formulas have them, and only under Boolean operators")),
            _ => Err(tree
                .error(id, "a property cannot hold this kind of expression")
                .note("give it a name with `DEFINE` in the model")),
        })
    }

    fn constant(&self, residual: Residual) -> Option<Value> {
        if let Shape::Constant(value) = self.residuals[residual] { Some(value) } else { None }
    }

    fn unary(
        &mut self,
        operator: Unary,
        operand: ExprId,
        (bound, found): (Residual, Type),
    ) -> Result<(Residual, Type), InputError> {
        let result = operator.check(found).map_err(|wanted| self.tree.type_error(operand, found, wanted))?;
        Ok((self.residuals.unary(operator, bound), result))
    }

    /// Beside a word, an integer constant that fits is a word too. With any other integer a word is compared as a number.
    pub(super) fn binary(
        &mut self,
        id: ExprId,
        operator: Binary,
        mut operands: [(ExprId, (Residual, Type)); 2],
    ) -> Result<(Residual, Type), InputError> {
        for (one, other) in [(0, 1), (1, 0)] {
            let ((_, (bound, Type::Word(word))), (_, (integer, Type::Int))) = (operands[one], operands[other]) else {
                continue;
            };
            match self.constant(integer).and_then(|value| word.exact(value.integer()?)) {
                _ if matches!(operator, Binary::ShiftLeft | Binary::ShiftRight | Binary::Concatenate) => {}
                Some(value) => operands[other].1 = (self.residuals.leaf(Shape::Constant(value)), Type::Word(word)),
                None if operator.is_comparison() && word == WordType::unsigned(64) => {
                    return Ok((self.compare_widest(operator, bound, integer, one == 0), Type::Bool));
                }
                None if operator.is_comparison() => {
                    operands[one].1 = (self.residuals.unary(Unary::ToInt, bound), Type::Int)
                }
                None => {}
            }
        }
        let result = self.tree.check(id, operator, operands.map(|(operand, (_, found))| (operand, found)))?;
        let (operator, negates) = if let Type::Word(_) = result { operator.bitwise() } else { (operator, false) };
        let [left, right] = operands.map(|(_, (bound, _))| bound);
        let left = if negates { self.residuals.unary(Unary::Not, left) } else { left };
        Ok((self.residuals.binary(operator, left, right), result))
    }

    /// An unsigned word of 64 bits need not fit in an integer. With its top bit set, it is greater than any.
    fn compare_widest(&mut self, operator: Binary, word: Residual, integer: Residual, is_word_left: bool) -> Residual {
        let all = &mut self.residuals;
        let [top, rest] = [(63, 63, Unary::ToBool), (62, 0, Unary::ToInt)].map(|(high, low, conversion)| {
            let bits = all.unary(Unary::Select { high, low }, word);
            all.unary(conversion, bits)
        });
        let (left, right) = if is_word_left { (rest, integer) } else { (integer, rest) };
        let without_top = all.binary(operator, left, right);
        if operator.apply(Value::Bool(is_word_left), Value::Bool(!is_word_left)) == Some(Value::TRUE) {
            all.junction(false, [top, without_top])
        } else {
            let fits = all.unary(Unary::Not, top);
            all.junction(true, [fits, without_top])
        }
    }

    pub(super) fn trace(&self, name: &Name) -> Result<TraceId, InputError> {
        if let Some(&(_, shared)) = self.property.sharing.written.iter().find(|(written, _)| *written == name.text) {
            return Ok(shared);
        }
        let traces = self.property.quantifiers.iter().map(|quantifier| quantifier.trace.text.as_str());
        let unknown = || {
            let error =
                self.tree.source.error(name.span.clone(), format!("the trace `{}` is not quantified", name.text));
            error.note(format!("the traces are {}", traces.clone().collect::<Vec<_>>().join(", ")))
        };
        traces.clone().position(|known| known == name.text).map(TraceId::new).ok_or_else(unknown)
    }

    pub(super) fn slot(&mut self, trace: TraceId, name: &str) -> Option<(Residual, Type)> {
        let vocabulary = &self.models[trace].vocabulary;
        // HyperQB 1 may write the dot after an instance as a hyphen.
        let hyphenated = || {
            let mut names = vocabulary.names.ids().filter(|_| self.property.dialect() == Some(Dialect::HyperQb1));
            names.find(|&known| vocabulary.names[known].replace('.', "-") == name.replace('.', "-"))
        };
        let observable = vocabulary.get(name).or_else(hyphenated)?;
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
