//! The formulas of two automata as one shared decision diagram, and the valuations that it tells apart.

use biodivine_lib_bdd::{Bdd, BddPartialValuation, BddPointer, BddVariable, BddVariableSet};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use u2_ir::{Budget, Index, IndexVec, Stop, index_type};

use crate::Failure;
use crate::automata::formula::{Alias, Formula, Operation};
use crate::automata::minterms::check_variable_count;
use crate::automata::{Nfa, Symbol, diagrams};

index_type! {
    /// A Boolean function. Equal functions have equal nodes.
    pub Node
}

pub const FALSE: Node = Node(0);
pub const TRUE: Node = Node(1);

/// A variable, by its place in the diagram's order.
pub type Bit = u16;
/// What the constants test.
const NO_BIT: Bit = Bit::MAX;

/// What is left of some formulas once the first bits are known, each with a tag. Those that have become false are gone.
pub type Residuals<Tag> = Vec<(Node, Tag)>;

pub struct Labels {
    names: IndexSet<String, FxBuildHasher>,
    /// The bit that each node tests, and the node for either value.
    nodes: IndexSet<(Bit, [Node; 2]), FxBuildHasher>,
    pub of_symbol: [IndexVec<Symbol, Node>; 2],
}

/// A class of valuations that no formula tells apart.
#[derive(Clone)]
pub struct Minterm {
    /// The true bits of one of them.
    pub valuation: Vec<Bit>,
    /// The formulas that hold, in order.
    pub holding: Vec<Node>,
}

/// Most labels are conjunctions of literals, which are far quicker to collect than to conjoin one by one.
enum Value {
    Cube(Vec<(BddVariable, bool)>),
    Other(Bdd),
}

impl Value {
    fn into_bdd(self, variables: &BddVariableSet) -> Bdd {
        let literals = match self {
            Self::Cube(literals) => literals,
            Self::Other(bdd) => return bdd,
        };
        let cube = BddPartialValuation::from_values(&literals);
        let is_consistent = literals.iter().all(|&(variable, value)| cube.get_value(variable) == Some(value));
        if is_consistent { variables.mk_conjunctive_clause(&cube) } else { variables.mk_false() }
    }
}

impl Labels {
    /// Variables match by name.
    pub fn new(automata: [&Nfa; 2], budget: &Budget) -> Result<Self, Failure> {
        let names = automata.iter().flat_map(|nfa| &nfa.formulas).flat_map(|formulas| formulas.variables.iter());
        let nodes = [FALSE, TRUE].map(|constant| (NO_BIT, [constant; 2])).into_iter().collect();
        let mut labels = Self { names: names.map(str::to_owned).collect(), nodes, of_symbol: Default::default() };
        let variables = BddVariableSet::new_anonymous(check_variable_count(labels.names.len())?);
        // A large file may have a large diagram.
        let formulas = automata.iter().flat_map(|nfa| &nfa.formulas).flat_map(|formulas| formulas.of_symbol.iter());
        let written: usize = formulas.map(Formula::size).sum();
        for (side, nfa) in automata.into_iter().enumerate() {
            let Some(formulas) = &nfa.formulas else { continue };
            let place = |name| BddVariable::from_index(labels.names.get_index_of(name).expect("all were collected"));
            let places: IndexVec<_, _> = formulas.variables.iter().map(place).collect();
            let bdd = |value: Value| value.into_bdd(&variables);
            let meaning = |formula: &Formula, aliases: &IndexVec<Alias, Bdd>| {
                formula.fold(|operation| {
                    budget.check()?;
                    Ok::<_, Failure>(match operation {
                        Operation::Constant(true) => Value::Cube(Vec::new()),
                        Operation::Constant(false) => Value::Other(variables.mk_false()),
                        Operation::Variable(variable) => Value::Cube(vec![(places[variable], true)]),
                        Operation::Alias(alias) => Value::Other(aliases[alias].clone()),
                        Operation::Not(Value::Cube(mut literals)) if literals.len() == 1 => {
                            literals[0].1 ^= true;
                            Value::Cube(literals)
                        }
                        Operation::And(Value::Cube(one), Value::Cube(other)) => {
                            let (few, mut many) = if one.len() < other.len() { (one, other) } else { (other, one) };
                            many.extend(few);
                            Value::Cube(many)
                        }
                        Operation::Not(operand) => Value::Other(bdd(operand).not()),
                        Operation::And(left, right) => Value::Other(diagrams::and(&bdd(left), &bdd(right), &nfa.name)?),
                        Operation::Or(left, right) => Value::Other(diagrams::or(&bdd(left), &bdd(right), &nfa.name)?),
                    })
                })
            };
            let (mut aliases, mut in_aliases) = (IndexVec::default(), 0);
            for formula in formulas.of_alias.iter() {
                let alias = bdd(meaning(formula, &aliases)?);
                in_aliases += alias.size();
                diagrams::check_total(in_aliases, &nfa.name)?;
                aliases.push(alias);
            }
            for formula in formulas.of_symbol.iter() {
                let node = labels.import(&bdd(meaning(formula, &aliases)?));
                labels.of_symbol[side].push(node);
                diagrams::check_total(labels.nodes.len().saturating_sub(written), &nfa.name)?;
            }
        }
        Ok(labels)
    }

    /// A `Bdd` lists each node after its children.
    fn import(&mut self, bdd: &Bdd) -> Node {
        let mut imported = vec![FALSE, TRUE];
        for pointer in (2..bdd.size()).map(BddPointer::from_index) {
            let children =
                [bdd.low_link_of(pointer), bdd.high_link_of(pointer)].map(|child| imported[child.to_index()]);
            imported.push(Node::new(self.nodes.insert_full((bdd.var_of(pointer).to_index() as Bit, children)).0));
        }
        imported[bdd.root_pointer().to_index()]
    }

    /// The bits that some formula depends on, in order.
    pub fn support(&self) -> Vec<Bit> {
        let mut bits: Vec<Bit> = self.nodes.iter().skip(2).map(|&(bit, _)| bit).collect();
        bits.sort_unstable();
        bits.dedup();
        bits
    }

    /// No residual may depend on an earlier bit.
    pub fn after<Tag: Copy>(&self, residuals: &[(Node, Tag)], bit: Bit, value: bool) -> Residuals<Tag> {
        let step = |&(node, tag): &(Node, Tag)| {
            let (tested, children) = self.nodes[node.index()];
            Some((if tested == bit { children[usize::from(value)] } else { node }, tag))
                .filter(|&(node, _)| node != FALSE)
        };
        residuals.iter().filter_map(step).collect()
    }

    /// The minterms in which a formula of `side` holds. `None` if there are too many to list.
    pub fn minterms(&self, side: usize, budget: &Budget) -> Result<Option<Vec<Minterm>>, Stop> {
        const SPARE_WORK: usize = 1 << 19;
        let mut is_wanted: IndexVec<Node, bool> = vec![false; self.nodes.len()].into();
        self.of_symbol[side].iter().for_each(|&node| is_wanted[node] = true);
        let formulas = self.of_symbol.iter().flat_map(|nodes| nodes.iter()).filter(|&&node| node != FALSE);
        let mut all: Residuals<Node> = formulas.map(|&node| (node, node)).collect();
        all.sort_unstable();
        all.dedup();
        // Formulas that exclude each other always fit.
        let mut room = SPARE_WORK + 16 * all.len() * self.names.len();
        let (mut minterms, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![(all, Vec::new())]);
        while let Some((residuals, valuation)) = pending.pop() {
            budget.check()?;
            if !residuals.iter().any(|&(_, formula)| is_wanted[formula]) || seen.contains(&residuals) {
                continue;
            }
            let Some(left) = room.checked_sub(8 + residuals.len()) else { return Ok(None) };
            room = left;
            match residuals.iter().map(|&(node, _)| self.nodes[node.index()].0).min().unwrap_or(NO_BIT) {
                NO_BIT => {
                    minterms.push(Minterm { valuation, holding: residuals.iter().map(|&(_, tag)| tag).collect() })
                }
                bit => {
                    pending.push((self.after(&residuals, bit, true), [&valuation[..], &[bit]].concat()));
                    pending.push((self.after(&residuals, bit, false), valuation));
                }
            }
            seen.insert(residuals);
        }
        Ok(Some(minterms))
    }

    /// The valuation with these true bits, as a conjunction over all variables. Shorter names come first.
    pub fn name(&self, valuation: &[Bit]) -> String {
        let mut variables: Vec<(&String, Bit)> = self.names.iter().zip(0..).collect();
        variables.sort_unstable_by_key(|&(name, _)| (name.len(), name));
        let literal = |(name, bit): (&String, Bit)| {
            let sign = if valuation.binary_search(&bit).is_ok() { "" } else { "!" };
            let is_unclear = name.is_empty() || name.starts_with(['!', '"']) || name.contains('&');
            if is_unclear { format!("{sign}{name:?}") } else { format!("{sign}{name}") }
        };
        let literals: Vec<String> = variables.into_iter().map(literal).collect();
        if literals.is_empty() { "\\true".to_owned() } else { literals.join(" & ") }
    }
}
