//! The check that no two guards of a state can hold together and lead to different states.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use u2_ir::{Budget, Index, Stop, with_stack};

use super::Quantifier;
use super::automaton::{Automaton, DfaState};
use super::binding::Binder;
use super::residual::{Residual, Shape};
use crate::Failure;
use crate::expressions::syntax::ExprId;
use crate::expressions::value::{Domain, Type, Value};
use crate::text::InputError;

/// A wider range is tried only at its ends and around the guards' constants.
const WIDEST_RANGE_TRIED: i64 = 64;

/// A slot's leaf, and its value.
type Valuation = Vec<(Residual, Value)>;

/// Guards that were not tried on every value, so that the monitor must watch for their overlap.
pub struct Doubt {
    pub both_hold: Residual,
    /// What to report if a run meets it.
    pub error: InputError,
}

pub fn check(
    binder: &mut Binder<'_>,
    automaton: &Automaton,
    state: DfaState,
    guards: &[Residual],
    quantifiers: &[Quantifier],
    budget: &Budget,
) -> Result<Vec<Doubt>, Failure> {
    let mut doubts = Vec::new();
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
        let overlap = |binder: &Binder<'_>, guards: Vec<(ExprId, Residual, usize)>| {
            let error = InputError::new(format!("two guards of state `{}` overlap", &automaton.names[state]));
            guards.into_iter().fold(error, |error, (guard, _, place)| {
                let target = &automaton.names[*by_target.get_index(place).expect("a target").0];
                error.label(&binder.tree.source, binder.tree.span(guard), format!("leads to `{target}`"))
            })
        };
        let written = |place: usize| by_target[place].iter().map(move |&(written, guard)| (written, guard, place));
        let Some(valuation) = satisfy(binder, both, &mut FxHashSet::default(), budget)? else {
            if parts(binder, both).into_iter().any(|part| wide_range(binder, part).is_some()) {
                let error = overlap(binder, written(second).chain(written(first)).collect());
                let error = error.note("both hold in a step that the traces can take");
                doubts.push(Doubt { both_hold: both, error });
            }
            continue;
        };
        let mut holding = |place| {
            // A union can be true while its guards are still open, as `p` and `!p` are.
            written(place).min_by_key(|&(_, guard, _)| {
                let rest = valuation.iter().fold(guard, |guard, &(leaf, value)| assigned(binder, guard, leaf, value));
                (rest != Residual::TRUE, rest == Residual::FALSE)
            })
        };
        let guards = [second, first].into_iter().filter_map(&mut holding).collect();
        let values: Vec<String> =
            valuation.iter().rev().map(|&(leaf, value)| assignment(binder, quantifiers, leaf, value)).collect();
        let when = if values.is_empty() { "always".to_owned() } else { format!("when {}", values.join(", ")) };
        return Err(overlap(binder, guards).note(format!("both hold {when}")).into());
    }
    Ok(doubts)
}

fn assigned(binder: &mut Binder<'_>, condition: Residual, leaf: Residual, value: Value) -> Residual {
    let (constant, trace) = (binder.residuals.leaf(Shape::Constant(value)), binder.residuals.mentions(leaf));
    binder.residuals.substitute(condition, trace, &mut |_, found| if found == leaf { constant } else { found })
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
        let rest = assigned(binder, condition, leaf, value);
        if let Some(mut valuation) = with_stack(|| satisfy(binder, rest, failed, budget))? {
            valuation.push((leaf, value));
            return Ok(Some(valuation));
        }
    }
    Ok(None)
}

/// The condition and all that it is made of.
fn parts(binder: &Binder<'_>, condition: Residual) -> IndexSet<Residual, FxBuildHasher> {
    let (mut parts, mut next) = (IndexSet::from_iter([condition]), 0);
    while let Some(&part) = parts.get_index(next) {
        parts.extend(binder.residuals.operands(part));
        next += 1;
    }
    parts
}

/// The bounds of a slot that has too many values to try.
fn wide_range(binder: &Binder<'_>, leaf: Residual) -> Option<(i128, i128)> {
    let Shape::Slot(trace, slot) = binder.residuals[leaf] else { return None };
    match binder.models[trace].vocabulary.domains[binder.slots[trace][slot.index()]] {
        Domain::Range(low, high) if high - low > WIDEST_RANGE_TRIED => Some((low.into(), high.into())),
        Domain::Word(word) if word.mask() > WIDEST_RANGE_TRIED as u64 => {
            Some((word.integer(word.sign_bit()), word.integer(word.mask() ^ word.sign_bit())))
        }
        Domain::Open(_) => Some((i64::MIN.into(), i64::MAX.into())),
        _ => None,
    }
}

fn candidates(binder: &Binder<'_>, leaf: Residual, condition: Residual) -> Vec<Value> {
    let Shape::Slot(trace, slot) = binder.residuals[leaf] else { unreachable!("guards mention only slots") };
    let vocabulary = &binder.models[trace].vocabulary;
    let domain = &vocabulary.domains[binder.slots[trace][slot.index()]];
    let Some((low, high)) = wide_range(binder, leaf) else {
        return domain.values().map(|value| super::monitor::shared(value, vocabulary, &binder.symbols)).collect();
    };
    if domain.type_of() == Type::Symbolic {
        return binder.symbols.ids().map(Value::Symbol).collect();
    }
    let constants = parts(binder, condition).into_iter().filter_map(|part| match binder.residuals[part] {
        Shape::Constant(constant) => constant.integer(),
        _ => None,
    });
    let centres =
        [0].into_iter().chain([low, high].into_iter().filter(|_| !matches!(domain, Domain::Open(_)))).chain(constants);
    let around = centres.flat_map(|centre| [centre, centre + 1, centre - 1]);
    let tried: IndexSet<i128> = around.filter(|value| (low..=high).contains(value)).collect();
    let word = if let Domain::Word(word) = *domain { Some(word) } else { None };
    tried.into_iter().map(|number| word.map_or(Value::Int(number as i64), |word| word.wrapped(number))).collect()
}
