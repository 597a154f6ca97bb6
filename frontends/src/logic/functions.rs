//! Positive combinations of obligations as BDDs, so that those which mean the same are one state of a monitor.

use biodivine_lib_bdd::{Bdd, BddVariable, BddVariableSet, op_function};
use rustc_hash::FxHashMap;
use u2_ir::{Budget, Stop, with_stack};

use super::residual::{Obligation, Residual, Residuals, Shape};

pub struct Functions {
    variables: BddVariableSet,
    /// Obligations are numbered as they are met, so those that arise together stand together in the order. By their
    /// places in the formula, `a1 & b1 | a2 & b2 | …` could have every `a` above every `b`, which is exponential.
    numbers: FxHashMap<Obligation, BddVariable>,
    representatives: FxHashMap<Bdd, Residual>,
}

impl Functions {
    pub fn new(obligations: usize) -> Self {
        let variables = BddVariableSet::new_anonymous(obligations.try_into().expect("obligations are limited"));
        Self { variables, numbers: FxHashMap::default(), representatives: FxHashMap::default() }
    }

    /// The first residual that had the same function. `None` if some part is undefined.
    pub fn representative(&mut self, all: &Residuals, id: Residual, budget: &Budget) -> Result<Option<Residual>, Stop> {
        let function = self.function(all, id, &mut FxHashMap::default(), budget)?;
        Ok(function.map(|function| *self.representatives.entry(function).or_insert(id)))
    }

    fn function(
        &mut self,
        all: &Residuals,
        id: Residual,
        done: &mut FxHashMap<Residual, Bdd>,
        budget: &Budget,
    ) -> Result<Option<Bdd>, Stop> {
        match all[id] {
            _ if done.contains_key(&id) => Ok(done.get(&id).cloned()),
            Shape::Later(due) => {
                let unused = BddVariable::from_index(self.numbers.len());
                Ok(Some(self.variables.mk_var(*self.numbers.entry(due).or_insert(unused))))
            }
            Shape::Junction(is_conjunction, ref members) => {
                let mut whole = if is_conjunction { self.variables.mk_true() } else { self.variables.mk_false() };
                for &member in members {
                    let Some(member) = with_stack(|| self.function(all, member, done, budget))? else {
                        return Ok(None);
                    };
                    whole = join(is_conjunction, &whole, &member, budget)?;
                }
                Ok(Some(done.entry(id).or_insert(whole).clone()))
            }
            _ => Ok(None),
        }
    }
}

/// The crate's operations cannot be interrupted, but they ask the operator at each step. After a stop it answers at once.
fn join(is_conjunction: bool, left: &Bdd, right: &Bdd, budget: &Budget) -> Result<Bdd, Stop> {
    let stop = std::cell::OnceCell::new();
    let joined = Bdd::binary_op(left, right, |left, right| {
        if let Err(reason) = budget.check() {
            stop.get_or_init(|| reason);
            return Some(false);
        }
        if is_conjunction { op_function::and(left, right) } else { op_function::or(left, right) }
    });
    stop.into_inner().map_or(Ok(joined), Err)
}
