//! The check that no two guards of a state can hold together and lead to different states.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use u2_ir::{Budget, Index, Stop, with_stack};

use super::Quantifier;
use super::automaton::{Automaton, DfaState};
use super::binding::Binder;
use super::residual::{Residual, Shape};
use crate::Failure;
use crate::hyper::syntax::ExprId;
use crate::hyper::value::{Domain, Type, Value};
use crate::text::InputError;

/// A wider range is tried only at its ends and around the guards' constants. An overlap that this
/// misses is still caught, by the monitor, if a run meets it.
const WIDEST_RANGE_TRIED: i64 = 64;

/// A slot's leaf, and its value.
type Valuation = Vec<(Residual, Value)>;

pub fn check(
    binder: &mut Binder<'_>,
    automaton: &Automaton,
    state: DfaState,
    guards: &[Residual],
    quantifiers: &[Quantifier],
    budget: &Budget,
) -> Result<(), Failure> {
    let mut by_target: IndexMap<DfaState, Vec<(ExprId, Residual)>> = IndexMap::new();
    automaton.edges[state]
        .iter()
        .zip(guards)
        .for_each(|(&(written, target), &guard)| by_target.entry(target).or_default().push((written, guard)));
    let unions: Vec<Residual> = by_target
        .values()
        .map(|guards| binder.residuals.junction(false, guards.iter().map(|&(_, guard)| guard)))
        .collect();
    for (first, second) in (0..unions.len()).flat_map(|second| (0..second).map(move |first| (first, second))) {
        let both = binder.residuals.junction(true, [unions[first], unions[second]]);
        if satisfy(binder, both, &mut FxHashSet::default(), budget)?.is_none() {
            continue;
        }
        for (&(earlier, one), &(later, other)) in
            by_target[first].iter().flat_map(|one| by_target[second].iter().map(move |other| (one, other)))
        {
            let both = binder.residuals.junction(true, [one, other]);
            let Some(valuation) = satisfy(binder, both, &mut FxHashSet::default(), budget)? else { continue };
            let leads =
                |place| format!("leads to `{}`", &automaton.names[*by_target.get_index(place).expect("a target").0]);
            let values: Vec<String> =
                valuation.iter().rev().map(|&(leaf, value)| assignment(binder, quantifiers, leaf, value)).collect();
            return Err(InputError::new(format!("two guards of state `{}` overlap", &automaton.names[state]))
                .label(&binder.tree.source, binder.tree.span(later), leads(second))
                .label(&binder.tree.source, binder.tree.span(earlier), leads(first))
                .note(if values.is_empty() {
                    "both always hold".to_owned()
                } else {
                    format!("both hold when {}", values.join(", "))
                })
                .into());
        }
    }
    Ok(())
}

fn assignment(binder: &Binder<'_>, quantifiers: &[Quantifier], leaf: Residual, value: Value) -> String {
    let Shape::Slot(trace, slot) = binder.residuals[leaf] else { unreachable!("only slots get values") };
    let name = &binder.models[trace].vocabulary.names[binder.slots[trace][slot.index()]];
    format!("{name}[{}] = {}", quantifiers[trace.index()].trace.text, value.datum(&binder.symbols))
}

/// Values that make the condition true, found by trying one slot after the other.
fn satisfy(
    binder: &mut Binder<'_>,
    condition: Residual,
    failed: &mut FxHashSet<Residual>,
    budget: &Budget,
) -> Result<Option<Valuation>, Stop> {
    budget.check()?;
    if binder.residuals.mentions(condition) == 0 || !failed.insert(condition) {
        return Ok((condition == Residual::TRUE).then(Vec::new));
    }
    let residuals = &binder.residuals;
    let towards_slot = |&id: &Residual| residuals.operands(id).find(|&operand| residuals.mentions(operand) != 0);
    let leaf = std::iter::successors(Some(condition), towards_slot).last().unwrap_or(condition);
    for value in candidates(binder, leaf, condition) {
        let constant = binder.residuals.leaf(Shape::Constant(value));
        let rest = binder.residuals.substitute(condition, binder.residuals.mentions(leaf), &mut |_, found| {
            if found == leaf { constant } else { found }
        });
        if let Some(mut valuation) = with_stack(|| satisfy(binder, rest, failed, budget))? {
            valuation.push((leaf, value));
            return Ok(Some(valuation));
        }
    }
    Ok(None)
}

fn candidates(binder: &Binder<'_>, leaf: Residual, condition: Residual) -> Vec<Value> {
    let Shape::Slot(trace, slot) = binder.residuals[leaf] else { unreachable!("guards mention only slots") };
    let vocabulary = &binder.models[trace].vocabulary;
    let (low, high) = match vocabulary.domains[binder.slots[trace][slot.index()]] {
        Domain::Range(low, high) if high - low > WIDEST_RANGE_TRIED => (low, high),
        Domain::Open(Type::Int) => (i64::MIN, i64::MAX),
        Domain::Open(_) => return binder.symbols.ids().map(Value::Symbol).collect(),
        ref domain => {
            return domain.values().map(|value| super::monitor::shared(value, vocabulary, &binder.symbols)).collect();
        }
    };
    let (mut seen, mut pending) = (FxHashSet::default(), vec![condition]);
    let mut near: Vec<i64> = [0].into_iter().chain([low, high].into_iter().filter(|_| low > i64::MIN)).collect();
    while let Some(id) = pending.pop() {
        near.extend(if let Shape::Constant(Value::Int(constant)) = binder.residuals[id] {
            Some(constant)
        } else {
            None
        });
        pending.extend(binder.residuals.operands(id).filter(|&operand| seen.insert(operand)));
    }
    let around = near.into_iter().flat_map(|centre| [centre, centre.saturating_add(1), centre.saturating_sub(1)]);
    around
        .filter(|value| (low..=high).contains(value))
        .collect::<indexmap::IndexSet<_>>()
        .into_iter()
        .map(Value::Int)
        .collect()
}
