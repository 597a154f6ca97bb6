//! An index for a long `case` whose guards compare one expression with constants, as a table's rows do.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Observable;
use super::code::{Code, CodeId, Op, SharedId};
use crate::expressions::value::{Binary, Value};

/// A shorter `case` is gone through branch by branch.
pub const LONG_CASE: usize = 12;
/// Of a larger guard, the other conjuncts are not looked at.
const MOST_CONJUNCTS: usize = 32;

/// For each value of the subject, the branches whose guards can hold. Every other guard is then false, and has no fault.
#[derive(Debug)]
pub struct CaseIndex {
    pub subject: CodeId,
    keyed: FxHashMap<Value, Vec<usize>>,
    /// The branches whose guards allow any value.
    others: Vec<usize>,
}

/// What equal expressions in different guards have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Identity {
    Variable(Observable),
    Next(Observable),
    Shared(SharedId),
}

fn identity(code: &Code, id: CodeId) -> Option<Identity> {
    match code[id].op {
        Op::Variable(variable) => Some(Identity::Variable(variable)),
        Op::Next(inner) if let Op::Variable(variable) = code[inner].op => Some(Identity::Next(variable)),
        Op::Shared(shared, _) if code[id].is_single => Some(Identity::Shared(shared)),
        _ => None,
    }
}

fn constant(code: &Code, id: CodeId) -> Option<Value> {
    if let Op::Constant(value) = code[id].op { Some(value) } else { None }
}

/// The subject and the constants of `x = 1`, `x in {1, 2}` or `x = 1 | x = 2`.
fn comparison(code: &Code, condition: CodeId) -> Option<(CodeId, Vec<Value>)> {
    let (mut pending, mut subject, mut values) = (vec![condition], None, Vec::new());
    while let Some(id) = pending.pop() {
        let (compared, constants) = match code[id].op {
            Op::Binary(Binary::Or, left, right) => {
                pending.extend([left, right]);
                continue;
            }
            Op::Binary(Binary::Equal, left, right) if constant(code, left).is_some() => (right, vec![left]),
            Op::In(member, set) if let Op::Union(members) = &code[set].op => (member, members.clone()),
            Op::Binary(Binary::Equal, left, right) | Op::In(left, right) => (left, vec![right]),
            _ => return None,
        };
        if identity(code, compared)? != identity(code, *subject.get_or_insert(compared))? {
            return None;
        }
        for id in constants {
            values.push(constant(code, id)?);
        }
    }
    Some((subject?, values))
}

fn conjuncts(code: &Code, guard: CodeId) -> Vec<CodeId> {
    let (mut pending, mut found) = (vec![guard], Vec::new());
    while found.len() + pending.len() <= MOST_CONJUNCTS
        && let Some(id) = pending.pop()
    {
        match code[id].op {
            Op::Shared(_, inner) => pending.push(inner),
            Op::Binary(Binary::And, left, right) => pending.extend([right, left]),
            _ => found.push(id),
        }
    }
    found
}

impl CaseIndex {
    /// Takes the subject that is compared with the most constants.
    pub fn new(code: &Code, branches: &[(CodeId, CodeId)]) -> Option<Self> {
        let mut indices: IndexMap<Identity, Self, FxBuildHasher> = IndexMap::default();
        for (place, &(guard, _)) in branches.iter().enumerate() {
            for (subject, values) in conjuncts(code, guard).into_iter().filter_map(|part| comparison(code, part)) {
                let empty = || Self { subject, keyed: FxHashMap::default(), others: Vec::new() };
                let index = indices.entry(identity(code, subject)?).or_insert_with(empty);
                values.into_iter().for_each(|value| index.keyed.entry(value).or_default().push(place));
            }
        }
        let mut index = indices.into_values().max_by_key(|index| index.keyed.len())?;
        let mut is_keyed = vec![false; branches.len()];
        index.keyed.values().flatten().for_each(|&place| is_keyed[place] = true);
        index.others = (0..branches.len()).filter(|&place| !is_keyed[place]).collect();
        Some(index)
    }

    /// The places of the branches that can apply if the subject has this value, in order.
    pub fn candidates(&self, value: Value) -> impl Iterator<Item = usize> {
        let mut keyed = self.keyed.get(&value).into_iter().flatten().copied().peekable();
        let mut others = self.others.iter().copied().peekable();
        std::iter::from_fn(move || {
            let next_other = others.peek().copied().unwrap_or(usize::MAX);
            keyed.next_if(|&place| place < next_other).or_else(|| others.next())
        })
    }
}
