//! The temporal operators as obligations and registers, with negations pushed inwards.
//!
//! Each subformula is unfolded into what it asks of the present step. That may mention *obligations*, which must hold
//! from the next step on, and *registers*, which say what held one step ago.

use u2_ir::with_stack;

use super::binding::{Binder, chain};
use super::residual::{Residual, Shape};
use crate::Failure;
use crate::expressions::syntax::{Expr, ExprId, InfixOperator, PrefixOperator};
use crate::expressions::value::{Binary, Unary};

/// What an obligation asks of the next step.
#[derive(Clone, Copy)]
pub struct Demand {
    pub unfolded: Residual,
    /// Whether it is met if there is no next step.
    pub holds_at_end: bool,
    pub standing: Standing,
}

/// What it means for an obligation to stay open for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It is a safety formula, so it is met.
    Met,
    /// It is a co-safety formula that arises finitely often, so it is not met.
    Unmet,
    /// Neither; it may stay.
    Lasting,
    /// Neither; it arises finitely often, and must end.
    Passing,
    /// Neither; it may arise again and again, and must end each time.
    Recurring,
}

/// A formula whose value is remembered for one step.
#[derive(Clone, Copy)]
pub struct Register {
    pub unfolded: Residual,
    pub at_start: bool,
}

#[derive(Clone, Copy)]
pub struct Unfolded {
    pub residual: Residual,
    /// Whether it holds of no step at all.
    pub at_end: bool,
    /// Whether some operator in it promises something eventually, and whether one does so for ever.
    pub has_eventuality: bool,
    pub has_invariance: bool,
}

/// How a subformula is asked for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Usage {
    pub positive: bool,
    /// Under an operator that promises it for ever.
    pub repeated: bool,
}

impl Usage {
    fn with(self, positive: bool) -> Self {
        Self { positive, ..self }
    }
}

impl Unfolded {
    fn plain(residual: Residual, at_end: bool) -> Self {
        Self { residual, at_end, has_eventuality: false, has_invariance: false }
    }

    fn constant(value: bool) -> Self {
        Self::plain(if value { Residual::TRUE } else { Residual::FALSE }, value)
    }

    /// That of an obligation that asks for this. `is_eventuality` if that is its outermost operator.
    fn standing(self, usage: Usage, is_eventuality: bool) -> Standing {
        match (self.has_eventuality, self.has_invariance || usage.repeated) {
            (_, false) => Standing::Unmet,
            (false, true) => Standing::Met,
            _ if !is_eventuality => Standing::Lasting,
            _ if usage.repeated => Standing::Recurring,
            _ => Standing::Passing,
        }
    }
}

impl Binder<'_> {
    pub(super) fn is_temporal(&mut self, id: ExprId) -> bool {
        use InfixOperator::{Release, Since, StrongRelease, Triggered, Until, WeakUntil};
        if let Some(&known) = self.temporal.get(&id) {
            return known;
        }
        let found = with_stack(|| match self.tree[id] {
            Expr::Prefix(PrefixOperator::Plain(_), operand) => self.is_temporal(operand),
            Expr::Infix(InfixOperator::Plain(_), left, right) => self.is_temporal(left) || self.is_temporal(right),
            Expr::Prefix(..) | Expr::Infix(Until | WeakUntil | Release | StrongRelease | Since | Triggered, ..) => true,
            _ => false,
        });
        self.temporal.insert(id, found);
        found
    }

    /// What the formula or its negation asks of the present step.
    pub fn formula(&mut self, id: ExprId, usage: Usage) -> Result<Unfolded, Failure> {
        if let Some(&known) = self.formulas.get(&(id, usage)) {
            return Ok(known);
        }
        let bound = with_stack(|| self.unfold(id, usage))?;
        self.budget.spend(1 + self.residuals.operands(bound.residual).count() as u64)?;
        self.formulas.insert((id, usage), bound);
        Ok(bound)
    }

    fn unfold(&mut self, id: ExprId, usage: Usage) -> Result<Unfolded, Failure> {
        use InfixOperator::{Plain, Release, Since, StrongRelease, Triggered, Until, WeakUntil};
        use PrefixOperator::{Finally, Globally, Historically, Next, Once, WeakYesterday, Yesterday};
        let positive = usage.positive;
        match self.tree[id] {
            Expr::Bool(value) => Ok(Unfolded::constant(value == positive)),
            Expr::Prefix(PrefixOperator::Plain(Unary::Not), operand) => self.formula(operand, usage.with(!positive)),
            Expr::Infix(Plain(operator @ (Binary::And | Binary::Or)), ..) => {
                let members = chain(self.tree, id, operator).into_iter().map(|member| self.formula(member, usage));
                let members: Vec<_> = members.collect::<Result<_, _>>()?;
                Ok(self.junction((operator == Binary::And) == positive, &members))
            }
            Expr::Infix(Plain(Binary::Implies), left, right) => {
                let members = [self.formula(left, usage.with(!positive))?, self.formula(right, usage)?];
                Ok(self.junction(!positive, &members))
            }
            Expr::Infix(
                Plain(operator @ (Binary::Iff | Binary::Equal | Binary::Xor | Binary::Unequal)),
                left,
                right,
            ) if self.is_temporal(id) => {
                let same = matches!(operator, Binary::Iff | Binary::Equal) == positive;
                let mut cases = Vec::new();
                for first in [true, false] {
                    let members =
                        [self.formula(left, usage.with(first))?, self.formula(right, usage.with(first == same))?];
                    cases.push(self.junction(true, &members));
                }
                Ok(self.junction(false, &cases))
            }
            Expr::Prefix(Next, operand) => {
                let next = self.formula(operand, usage)?;
                let demand =
                    Demand { unfolded: next.residual, holds_at_end: !positive, standing: next.standing(usage, false) };
                Ok(Unfolded { residual: self.later(demand), at_end: !positive, ..next })
            }
            Expr::Prefix(operator @ (Finally | Globally), operand) => {
                let is_until = (operator == Finally) == positive;
                self.until(None, operand, usage, is_until, !is_until)
            }
            Expr::Infix(operator @ (Until | WeakUntil | Release | StrongRelease), left, right) => {
                let is_until = matches!(operator, Until | WeakUntil) == positive;
                self.until(Some(left), right, usage, is_until, matches!(operator, WeakUntil | Release) == positive)
            }
            Expr::Prefix(operator @ (Yesterday | WeakYesterday), operand) => {
                let before = self.formula(operand, usage)?;
                let register =
                    Register { unfolded: before.residual, at_start: (operator == WeakYesterday) == positive };
                Ok(Unfolded { residual: self.residuals.leaf(Shape::Past(self.registers.push(register))), ..before })
            }
            Expr::Prefix(operator @ (Once | Historically), operand) => {
                self.since(None, operand, usage, (operator == Once) == positive)
            }
            Expr::Infix(operator @ (Since | Triggered), left, right) => {
                self.since(Some(left), right, usage, (operator == Since) == positive)
            }
            _ => {
                let condition = self.condition(id)?;
                Ok(Unfolded::plain(
                    if positive { condition } else { self.residuals.unary(Unary::Not, condition) },
                    !positive,
                ))
            }
        }
    }

    pub fn junction(&mut self, is_conjunction: bool, members: &[Unfolded]) -> Unfolded {
        let any = |test: fn(&Unfolded) -> bool| members.iter().any(test);
        Unfolded {
            residual: self.residuals.junction(is_conjunction, members.iter().map(|member| member.residual)),
            at_end: if is_conjunction { !any(|member| !member.at_end) } else { any(|member| member.at_end) },
            has_eventuality: any(|member| member.has_eventuality),
            has_invariance: any(|member| member.has_invariance),
        }
    }

    pub fn later(&mut self, demand: Demand) -> Residual {
        self.residuals.leaf(Shape::Later(self.demands.push(demand)))
    }

    /// Without a left operand, the one that says nothing.
    fn operands(
        &mut self,
        left: Option<ExprId>,
        right: ExprId,
        usage: Usage,
        is_until: bool,
    ) -> Result<[Unfolded; 2], Failure> {
        Ok([
            left.map_or(Ok(Unfolded::constant(is_until)), |left| self.formula(left, usage))?,
            self.formula(right, usage)?,
        ])
    }

    /// `right | left & again` for an until, and `right & (left | again)` for a release.
    fn step(&mut self, [left, right]: [Unfolded; 2], again: Residual, is_until: bool) -> Unfolded {
        let waiting = self.junction(is_until, &[left, Unfolded::plain(again, false)]);
        self.junction(!is_until, &[right, waiting])
    }

    fn until(
        &mut self,
        left: Option<ExprId>,
        right: ExprId,
        usage: Usage,
        is_until: bool,
        is_weak: bool,
    ) -> Result<Unfolded, Failure> {
        let operands = self.operands(left, right, Usage { repeated: usage.repeated || is_weak, ..usage }, is_until)?;
        let again = self.later(Demand { unfolded: Residual::FALSE, holds_at_end: is_weak, standing: Standing::Met });
        let mut whole = Unfolded { at_end: is_weak, ..self.step(operands, again, is_until) };
        *(if is_weak { &mut whole.has_invariance } else { &mut whole.has_eventuality }) = true;
        let demand = self.demands.last_mut().expect("just added");
        (demand.unfolded, demand.standing) = (whole.residual, whole.standing(usage, !is_weak));
        Ok(whole)
    }

    fn since(
        &mut self,
        left: Option<ExprId>,
        right: ExprId,
        usage: Usage,
        is_since: bool,
    ) -> Result<Unfolded, Failure> {
        let operands = self.operands(left, right, usage, is_since)?;
        let register = self.registers.push(Register { unfolded: Residual::FALSE, at_start: !is_since });
        let before = self.residuals.leaf(Shape::Past(register));
        let whole = self.step(operands, before, is_since);
        self.registers[register].unfolded = whole.residual;
        Ok(whole)
    }
}
