//! A deterministic automaton for the body, built on demand, that reads a step one trace at a time.
//!
//! Between steps its state is a positive combination of obligations. Equal Boolean functions are
//! one state, so the states are finitely many. Within a step the state is what is left to check of
//! the traces not yet read, so a mismatch shows before the next trace is chosen. The registers of past
//! operators hold such combinations too, since what held a step ago may depend on the future.

use rustc_hash::FxHashMap;
use u2_ir::{Budget, Index, IndexVec, Stop};

use super::assumption::Members;
use super::automaton::Automaton;
use super::binding::Binder;
use super::functions::Functions;
use super::overlap::Doubt;
use super::residual::{Obligation, RegisterId, Residual, Residuals, Shape, TraceId};
use super::tableau::Tableau;
use super::temporal::{Demand, Register, Standing, Unfolded, Usage};
use super::{Body, Dialect, Property, hints, overlap};
use crate::Failure;
use crate::expressions::syntax::{Expr, ExprId};
use crate::expressions::value::{Binary, Symbol, Value};
use crate::systems::{Model, Observable, Vocabulary};
use crate::text::{InputError, Names};

const MOST_OBLIGATIONS: usize = 60_000;

/// The bodies whose truth over infinite traces shows in finite prefixes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// It holds unless some prefix refutes it.
    Safety,
    /// It holds only if some prefix proves it.
    CoSafety,
}

/// What a monitor is to say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// Whether finite traces satisfy the body.
    Finite,
    /// Whether a prefix leaves a safety body unrefuted, or proves a co-safety one.
    Prefixes,
    /// Whether infinite traces satisfy the body, or else its negation.
    Infinite { positive: bool },
}

pub struct Monitor<'p> {
    property: &'p Property,
    pub(super) residuals: Residuals,
    pub(super) demands: IndexVec<Obligation, Demand>,
    pub(super) registers: IndexVec<RegisterId, Register>,
    pub(super) tableau: Tableau,
    pub slots: IndexVec<TraceId, Vec<Observable>>,
    pub symbols: Names<Symbol>,
    pub initial: Residual,
    /// `None` for a `.dfa`, and for a formula of neither class.
    pub class: Option<Class>,
    /// What shows of the property only beside the models.
    pub warnings: Vec<InputError>,
    pub(super) budget: Budget,
    /// `None` for a `.dfa`, each of whose states is one obligation alone.
    functions: Option<Functions>,
    /// Obligations that arise only where two guards overlap.
    pub(super) overlaps: FxHashMap<Residual, InputError>,
    states: FxHashMap<Residual, Residual>,
    unfolded: FxHashMap<Residual, Residual>,
}

/// A model's symbol in the numbering that all models share.
pub fn shared_symbol(own: Symbol, vocabulary: &Vocabulary, symbols: &Names<Symbol>) -> Symbol {
    symbols.get(&vocabulary.symbols[own]).expect("every model's symbols were collected")
}

/// A model's value, with a symbol in the numbering that all models share.
pub fn shared(value: Value, vocabulary: &Vocabulary, symbols: &Names<Symbol>) -> Value {
    if let Value::Symbol(own) = value { Value::Symbol(shared_symbol(own, vocabulary, symbols)) } else { value }
}

impl<'p> Monitor<'p> {
    pub fn new(
        property: &'p Property,
        models: &IndexVec<TraceId, &Model>,
        reading: Reading,
        budget: &Budget,
    ) -> Result<Self, Failure> {
        Self::of(property, Binder::new(property, models, budget), None, reading)
    }

    /// With `part`, of that conjunction or disjunction in place of the body.
    pub(super) fn of(
        property: &'p Property,
        mut binder: Binder<'_>,
        part: Option<(bool, Members)>,
        reading: Reading,
    ) -> Result<Self, Failure> {
        let budget = binder.budget;
        let (mut class, mut functions, mut overlaps) = (None, None, FxHashMap::default());
        let initial = match property.body {
            Body::Automaton(ref automaton) => bind_automaton(&mut binder, property, automaton, &mut overlaps, budget)?,
            Body::Formula(root, dialect) => {
                if dialect == Dialect::HyperQb2 {
                    check_initials(property, binder.models)?;
                }
                let (is_conjunction, members) =
                    part.unwrap_or((true, vec![(root, reading != Reading::Infinite { positive: false })]));
                let member = |(id, positive)| binder.formula(id, Usage { positive, repeated: false });
                let members: Vec<Unfolded> = members.into_iter().map(member).collect::<Result<_, _>>()?;
                let body = binder.junction(is_conjunction, &members);
                if binder.demands.len() >= MOST_OBLIGATIONS {
                    return Err(property
                        .tree
                        .error(root, format!("this has more than the limit of {MOST_OBLIGATIONS} temporal operators"))
                        .into());
                }
                functions = Some(Functions::new(binder.demands.len() + 1));
                class = classify(property, body);
                let main = binder.later(Demand {
                    unfolded: body.residual,
                    holds_at_end: body.at_end,
                    standing: Standing::Unmet,
                });
                let at_start = |register: &Register| if register.at_start { Residual::TRUE } else { Residual::FALSE };
                binder.residuals.remembering([main].into_iter().chain(binder.registers.iter().map(at_start)).collect())
            }
        };
        let Binder { residuals, mut demands, registers, slots, symbols, warnings, .. } = binder;
        if reading == Reading::Prefixes {
            // A prefix is read weakly for a safety body, and strongly for a co-safety one.
            demands.iter_mut().for_each(|demand| demand.holds_at_end = class == Some(Class::Safety));
        }
        let mut tableau = Tableau::default();
        tableau.recurring = demands.ids().filter(|&due| demands[due].standing == Standing::Recurring).collect();
        let slots = slots.into_iter().map(Vec::from_iter).collect();
        Ok(Self {
            property,
            residuals,
            demands,
            registers,
            tableau,
            slots,
            symbols,
            initial,
            class,
            warnings,
            budget: budget.clone(),
            functions,
            overlaps,
            states: FxHashMap::default(),
            unfolded: FxHashMap::default(),
        })
    }

    /// The state after one trace's part of a step. Traces are read in order, each with the values of its slots.
    pub fn advance(
        &mut self,
        mut state: Residual,
        trace: TraceId,
        values: &[Value],
        vocabulary: &Vocabulary,
    ) -> Result<Residual, Failure> {
        if trace.index() == 0 {
            state = self.unfold(state)?;
        }
        let Self { residuals, symbols, .. } = self;
        let rest = residuals.substitute(state, 1 << trace.raw(), &mut |all, leaf| match all[leaf] {
            Shape::Slot(_, slot) => all.leaf(Shape::Constant(shared(values[slot.index()], vocabulary, symbols))),
            _ => leaf,
        });
        if trace.index() + 1 < self.slots.len() { Ok(rest) } else { self.canonical(rest) }
    }

    /// What a state asks of the step that begins. A register's value mentions only the registers before it.
    fn unfold(&mut self, state: Residual) -> Result<Residual, Stop> {
        if let Some(&known) = self.unfolded.get(&state) {
            return Ok(known);
        }
        let (Self { residuals, demands, registers, budget, .. }, mut values) = (&mut *self, Vec::new());
        let recall = |all: &mut Residuals, unfolded, values: &[Residual]| {
            all.substitute(unfolded, Residuals::PAST, &mut |all, leaf| {
                if let Shape::Past(register) = all[leaf] { values[register.index()] } else { leaf }
            })
        };
        let mut parts = residuals.parts(state);
        parts.rotate_left(1);
        for &part in &parts {
            let unfolded = residuals.substitute(part, Residuals::LATER, &mut |all, leaf| {
                if let Shape::Later(due) = all[leaf] { recall(all, demands[due].unfolded, &values) } else { leaf }
            });
            budget.check()?;
            values.push(unfolded);
        }
        parts[0] = values[values.len() - 1];
        for (part, register) in parts[1..].iter_mut().zip(registers.iter()) {
            budget.check()?;
            *part = recall(residuals, register.unfolded, &values);
        }
        let unfolded = residuals.remembering(parts);
        Ok(*self.unfolded.entry(state).or_insert(unfolded))
    }

    /// The one state for all that mean the same between two steps.
    pub(super) fn canonical(&mut self, rest: Residual) -> Result<Residual, Failure> {
        if let Some(&known) = self.states.get(&rest).or((rest <= Residual::TRUE).then_some(&rest)) {
            return Ok(known);
        }
        if let Some(overlap) = self.residuals.operands(rest).chain([rest]).find_map(|part| self.overlaps.get(&part)) {
            return Err(overlap.clone().into());
        }
        let state = match (self.residuals[rest].clone(), &mut self.functions) {
            (Shape::Remembering(parts), _) => {
                let parts = parts.iter().map(|&part| self.canonical(part)).collect::<Result<_, _>>()?;
                Some(self.residuals.remembering(parts))
            }
            (_, Some(functions)) => functions.representative(&self.residuals, rest, &self.budget)?,
            (Shape::Later(_), None) => Some(rest),
            (_, None) => None,
        };
        let state = state.ok_or_else(|| hints::undefined(&self.property.tree))?;
        self.states.insert(rest, state);
        Ok(state)
    }

    /// Whether the traces may end in this state.
    pub fn accepts(&mut self, state: Residual) -> bool {
        let at_end = &mut |all: &mut Residuals, leaf| match all[leaf] {
            Shape::Later(due) if self.demands[due].holds_at_end => Residual::TRUE,
            _ => Residual::FALSE,
        };
        self.residuals.substitute(self.residuals.main(state), Residuals::LATER, at_end) == Residual::TRUE
    }
}

fn bind_automaton(
    binder: &mut Binder<'_>,
    property: &Property,
    automaton: &Automaton,
    overlaps: &mut FxHashMap<Residual, InputError>,
    budget: &Budget,
) -> Result<Residual, Failure> {
    let (mut guards, mut doubts) = (Vec::new(), Vec::new());
    for (state, edges) in automaton.edges.enumerated() {
        let bound: Vec<Residual> = edges.iter().map(|&(guard, _)| binder.condition(guard)).collect::<Result<_, _>>()?;
        doubts.push(overlap::check(binder, automaton, state, &bound, &property.quantifiers, budget)?);
        guards.push(bound);
    }
    // A state that only loops is decided, unless it accepts and can still fall off its guards.
    let meaning = |state: super::automaton::DfaState| {
        let later = binder.later(Demand {
            unfolded: Residual::FALSE,
            holds_at_end: automaton.is_final[state],
            standing: Standing::Met,
        });
        match (automaton.edges[state].iter().all(|&(_, target)| target == state), automaton.is_final[state]) {
            (true, false) => Residual::FALSE,
            (true, true) if guards[state.index()].contains(&Residual::TRUE) => Residual::TRUE,
            _ => later,
        }
    };
    let meanings: Vec<Residual> = automaton.edges.ids().map(meaning).collect();
    for ((state, edges), doubts) in automaton.edges.enumerated().zip(doubts) {
        let moves = edges
            .iter()
            .zip(&guards[state.index()])
            .map(|(&(_, target), &guard)| binder.residuals.junction(true, [guard, meanings[target.index()]]));
        let moves: Vec<Residual> = moves.collect();
        let mut demanded = vec![binder.residuals.junction(false, moves)];
        for Doubt { both_hold, error } in doubts {
            let alarm =
                binder.later(Demand { unfolded: Residual::FALSE, holds_at_end: false, standing: Standing::Met });
            overlaps.insert(alarm, error);
            demanded.push(binder.residuals.binary(Binary::Implies, both_hold, alarm));
        }
        binder.demands[Obligation::new(state.index())].unfolded = binder.residuals.junction(true, demanded);
    }
    Ok(meanings[automaton.initial.index()])
}

fn classify(property: &Property, body: Unfolded) -> Option<Class> {
    match (body.has_eventuality, body.has_invariance) {
        // With `X` alone the body is in both classes. This choice gives the first quantifier a witness.
        (false, false) if !property.quantifiers[0].is_universal => Some(Class::CoSafety),
        (false, _) => Some(Class::Safety),
        (_, false) => Some(Class::CoSafety),
        _ => None,
    }
}

/// HyperQB 2 reads `GOAL[A]` as `G OAL[A]`. Where a model has both names, neither reading is safe.
fn check_initials(property: &Property, models: &IndexVec<TraceId, &Model>) -> Result<(), InputError> {
    let has = |name: &str| models.iter().any(|model| model.vocabulary.names.get(name).is_some());
    let is_unclear = |&id: &ExprId| matches!(&property.tree[id], Expr::Name(name) if has(name) && name.strip_prefix(['X', 'F', 'G']).is_some_and(has));
    property.tree.ids().find(is_unclear).map_or(Ok(()), |id| {
        let error = property
            .tree
            .error(id, "HyperQB 2 takes the first letter of this name for an operator, and the model has both names");
        Err(error.note("put a blank after an operator, or write the formula for `--format u2`"))
    })
}
