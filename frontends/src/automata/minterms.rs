//! A common alphabet for two automata over bits: the classes of valuations that no formula of either tells apart.

use biodivine_lib_bdd::{Bdd, BddVariable, BddVariableSet};
use indexmap::IndexMap;
use u2_ir::{Budget, IndexVec};

use super::formula::{Formula, Operation, Variable};
use super::{Nfa, Symbol, diagrams};
use crate::Failure;
use crate::text::InputError;

pub const MOST_VARIABLES: usize = 60_000;

/// A class of valuations.
pub struct Minterm {
    /// One valuation of the class, as a conjunction over all variables.
    pub name: String,
    /// The formulas of each automaton that hold in it.
    pub symbols: [Vec<Symbol>; 2],
}

pub fn split(automata: [&Nfa; 2], budget: &Budget) -> Result<Vec<Minterm>, Failure> {
    let mut names: Vec<&str> =
        automata.iter().flat_map(|nfa| &nfa.formulas).flat_map(|formulas| formulas.variables.iter()).collect();
    // By length first, so that `a2` comes before `a10`.
    let order = |name: &&str| (name.len(), name.to_string());
    names.sort_by_cached_key(order);
    names.dedup();
    let variables = BddVariableSet::new_anonymous(check_variable_count(names.len())?);

    let mut meanings: IndexMap<Bdd, [Vec<Symbol>; 2]> = IndexMap::new();
    for (side, formulas) in automata.iter().enumerate().filter_map(|(side, nfa)| Some((side, nfa.formulas.as_ref()?))) {
        let place = |name| names.binary_search_by_key(&order(&name), order).expect("all names were collected");
        let places: IndexVec<_, _> =
            formulas.variables.iter().map(|name| BddVariable::from_index(place(name))).collect();
        let file = &automata[side].name;
        for (symbol, formula) in formulas.of_symbol.enumerated() {
            let meaning = to_bdd(formula, file, &variables, &places, budget)?;
            meanings.entry(meaning).or_default()[side].push(symbol);
        }
    }

    let mut classes: Vec<(Bdd, Vec<usize>)> = vec![(variables.mk_true(), Vec::new())];
    for (index, meaning) in meanings.keys().enumerate() {
        let mut unplaced = meaning.clone();
        for class in 0..classes.len() {
            budget.check()?;
            if unplaced.is_false() {
                break;
            }
            let (valuations, holding) = &mut classes[class];
            let inside = valuations.and(&unplaced);
            if inside.is_false() {
                continue;
            }
            unplaced = unplaced.and_not(&inside);
            let outside = (std::mem::replace(valuations, inside).and_not(meaning), holding.clone());
            holding.push(index);
            classes.extend(Some(outside).filter(|(outside, _)| !outside.is_false()));
        }
    }

    let minterm = |(valuations, holding): (Bdd, Vec<usize>)| {
        let valuation = valuations.first_valuation()?;
        let literal =
            |(place, name)| format!("{}{name}", if valuation.value(BddVariable::from_index(place)) { "" } else { "!" });
        let literals: Vec<String> = names.iter().enumerate().map(literal).collect();
        let name = if literals.is_empty() { "\\true".to_owned() } else { literals.join(" & ") };
        let symbols =
            [0, 1].map(|side| holding.iter().flat_map(|&index| meanings[index][side].iter().copied()).collect());
        Some(Minterm { name, symbols })
    };
    Ok(classes.into_iter().filter_map(minterm).collect())
}

pub fn check_variable_count(count: usize) -> Result<u16, InputError> {
    if count > MOST_VARIABLES {
        return Err(InputError::new(format!("the automata have more than the limit of {MOST_VARIABLES} variables")));
    }
    Ok(count as u16)
}

pub fn to_bdd(
    formula: &Formula,
    file: &str,
    variables: &BddVariableSet,
    places: &IndexVec<Variable, BddVariable>,
    budget: &Budget,
) -> Result<Bdd, Failure> {
    formula.fold(|operation: Operation<Bdd>| {
        budget.check()?;
        Ok(match operation {
            Operation::Constant(true) => variables.mk_true(),
            Operation::Constant(false) => variables.mk_false(),
            Operation::Variable(variable) => variables.mk_var(places[variable]),
            Operation::Alias(_) => unreachable!("HOA is not read on finite words"),
            Operation::Not(operand) => operand.not(),
            Operation::And(left, right) => diagrams::and(&left, &right, file)?,
            Operation::Or(left, right) => diagrams::or(&left, &right, file)?,
        })
    })
}
