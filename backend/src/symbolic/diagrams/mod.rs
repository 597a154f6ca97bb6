//! BDDs that keep the budget, collect their garbage and improve their order.

mod images;
mod room;
mod sifting;
mod store;

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use fixedbitset::FixedBitSet;
use oxidd_core::function::{BooleanFunction, Function};
use oxidd_core::util::{AllocResult, new_substitution_id};
use oxidd_core::{HasLevel, InnerNode, Manager as _, ManagerRef, Node};
use oxidd_rules_bdd::complement_edge::EdgeTag;
use rustc_hash::FxHashSet;
use u2_ir::{Budget, Index, Stop, index_type};

use crate::thresholds::Thresholds;
pub use images::Renaming;
use room::Room;
pub use room::{STACK_VARIABLE, address_limit};
use sifting::Block;
pub use store::Bdd;
use store::{Store, Watch};

const MOST_VARIABLES: u32 = 60_000;
const STACK_PER_VARIABLE: usize = 1024;
const FIRST_CACHE: usize = 1 << 12;
const LARGEST_CACHE: usize = 1 << 23;
/// Up to this many nodes, each collection doubles the room.
const ROOMY: usize = 1 << 20;

index_type! {
    /// A variable of the diagrams, wherever it stands now.
    pub Variable
}

pub struct Diagrams {
    store: Store,
    watch: Arc<Watch>,
    variables: usize,
    room: Room,
    pub thresholds: Thresholds,
    pub truth: Bdd,
    pub falsity: Bdd,
    blocks: RefCell<Vec<Block>>,
    cache: Cell<usize>,
    collect_at: Cell<usize>,
    sift_at: Cell<usize>,
    sifting_work: Cell<u64>,
    /// The count of steps at which the effort is spent.
    deadline: Cell<u64>,
    peak: Cell<usize>,
}

impl Diagrams {
    /// Variables are numbered through the blocks, whose lengths are given from the top.
    pub fn new(lengths: impl Iterator<Item = u32>, thresholds: Thresholds, budget: &Budget) -> Result<Self, Stop> {
        let mut variables = 0;
        let block = |length| {
            variables += length;
            Block { first: variables - length, length }
        };
        let blocks: Vec<Block> = lengths.map(block).collect();
        if variables > MOST_VARIABLES {
            return Err(budget.decline("the circuit has too many bits for BDDs"));
        }
        let watch = Arc::new(Watch { budget: budget.clone(), poll: thresholds.poll, ..Watch::default() });
        let Some((store, room)) = Room::for_table(|nodes| store::new_store(nodes, FIRST_CACHE, Arc::clone(&watch)))
        else {
            budget.note_lack_of_addresses();
            return Err(budget.decline("the address space has no room for a table of BDDs"));
        };
        store.with_manager_exclusive(|manager| manager.add_vars(variables));
        let (truth, falsity) = store.with_manager_shared(|manager| (Bdd::t(manager), Bdd::f(manager)));
        Ok(Self {
            store,
            watch,
            variables: variables as usize,
            room,
            thresholds,
            truth,
            falsity,
            blocks: blocks.into(),
            cache: FIRST_CACHE.into(),
            collect_at: thresholds.collection.into(),
            sift_at: thresholds.sifting.into(),
            sifting_work: 0.into(),
            deadline: u64::MAX.into(),
            peak: 0.into(),
        })
    }

    pub fn no_variables(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.variables)
    }

    /// The elementary steps so far.
    pub fn steps(&self) -> u64 {
        self.watch.steps.load(Relaxed)
    }

    /// The most nodes that the table has held.
    pub fn peak(&self) -> usize {
        self.peak.get().max(self.store.with_manager_shared(|manager| manager.num_inner_nodes()))
    }

    /// `None` if the work takes more than `effort` steps.
    pub fn within<T>(&self, effort: u64, work: impl FnOnce() -> Result<T, Stop>) -> Result<Option<T>, Stop> {
        let (outer, own) = (self.deadline.get(), self.steps().saturating_add(effort));
        self.deadline.set(own.min(outer));
        let result = work();
        self.deadline.set(outer);
        match result {
            Err(Stop::Declined) if self.steps() > own => self.watch.budget.check().map(|()| None),
            result => result.map(Some),
        }
    }

    fn with_stack<T>(&self, work: impl FnOnce() -> T) -> T {
        let needed = (64 << 10) + STACK_PER_VARIABLE * self.variables;
        stacker::maybe_grow(needed, 2 * needed, work)
    }

    /// An operation that outgrows the table or the cache starts again, with more room and perhaps a better order.
    fn run(&self, operation: impl Fn() -> AllocResult<Bdd>) -> Result<Bdd, Stop> {
        let watch = &*self.watch;
        loop {
            let patience = if self.cache.get() < LARGEST_CACHE { 16 * self.cache.get() as u64 } else { u64::MAX };
            watch.most_steps.store(self.deadline.get().min(self.steps().saturating_add(patience)), Relaxed);
            watch.most_nodes.store(2 * self.collect_at.get(), Relaxed);
            let result = self.with_stack(&operation);
            let was_halted = watch.halted.swap(false, Relaxed);
            watch.budget.spend(8)?;
            if self.steps() > self.deadline.get() {
                return Err(watch.budget.decline("its effort is spent"));
            }
            let result = result.map_err(|_| self.table_is_full())?;
            let has_outgrown_first_cache = self.cache.get() == FIRST_CACHE && self.steps() > 4 * FIRST_CACHE as u64;
            if has_outgrown_first_cache && self.wanted_cache() > FIRST_CACHE {
                self.resize_cache();
            } else if was_halted || watch.nodes.load(Relaxed) > self.collect_at.get() {
                self.tidy(was_halted)?;
            }
            if !was_halted {
                return Ok(result);
            }
        }
    }

    fn table_is_full(&self) -> Stop {
        if self.room.is_shrunk() {
            self.watch.budget.note_lack_of_addresses();
        }
        self.watch.budget.decline("its table of BDDs is full")
    }

    fn wanted_cache(&self) -> usize {
        (self.collect_at.get() / 2).next_power_of_two().min(LARGEST_CACHE)
    }

    fn resize_cache(&self) {
        let wanted = self.wanted_cache();
        if wanted > self.cache.get() {
            self.store.with_manager_exclusive(|manager| store::resize_cache(manager, wanted));
            self.cache.set(wanted);
        }
    }

    fn tidy(&self, was_halted: bool) -> Result<(), Stop> {
        self.peak.set(self.peak());
        let live = self.store.with_manager_exclusive(|manager| {
            manager.gc();
            let before = manager.num_inner_nodes();
            // Sifting gets as much work as the operations have had, and at least enough to try a few blocks.
            let effort = self.steps().saturating_sub(self.sifting_work.get()).max(6 * before as u64);
            // A table that runs full while levels are exchanged would end the process.
            if before < self.sift_at.get() && !was_halted || before > self.room.nodes as usize / 8 {
                return Ok(before);
            }
            let work = sifting::sift(manager, &mut self.blocks.borrow_mut(), effort, &self.watch.budget)?;
            let after = manager.num_inner_nodes();
            // Work that has halved the diagrams has paid for itself.
            self.sifting_work.set(self.sifting_work.get() + if 2 * after < before { 0 } else { work });
            let is_promising = work > effort && 10 * after < 9 * before;
            self.sift_at.set(if is_promising { after } else { 3 * after / 2 }.max(self.thresholds.sifting));
            Ok(after)
        })?;
        self.watch.nodes.store(live, Relaxed);
        // A collection empties the cache, so a long computation gets room to have fewer.
        let grows = was_halted || self.collect_at.get() < ROOMY;
        self.collect_at.set((self.collect_at.get() << usize::from(grows)).max(3 * live));
        self.resize_cache();
        Ok(())
    }

    pub fn variable(&self, variable: Variable) -> Result<Bdd, Stop> {
        self.store.with_manager_shared(|manager| Bdd::var(manager, variable.raw())).map_err(|_| self.table_is_full())
    }

    pub fn not(&self, of: &Bdd) -> Bdd {
        of.not().expect("a negation takes no room")
    }

    pub fn and(&self, left: &Bdd, right: &Bdd) -> Result<Bdd, Stop> {
        self.run(|| left.and(right))
    }

    pub fn or(&self, left: &Bdd, right: &Bdd) -> Result<Bdd, Stop> {
        self.run(|| left.or(right))
    }

    pub fn minus(&self, left: &Bdd, right: &Bdd) -> Result<Bdd, Stop> {
        self.run(|| right.imp_strict(left))
    }

    pub fn same(&self, left: &Bdd, right: &Bdd) -> Result<Bdd, Stop> {
        self.run(|| left.equiv(right))
    }

    pub fn choose(&self, condition: &Bdd, then: &Bdd, otherwise: &Bdd) -> Result<Bdd, Stop> {
        self.run(|| condition.ite(then, otherwise))
    }

    pub fn exists(&self, variables: &Bdd, of: &Bdd) -> Result<Bdd, Stop> {
        self.and_exists(variables, of, &self.truth)
    }

    pub fn and_exists(&self, variables: &Bdd, left: &Bdd, right: &Bdd) -> Result<Bdd, Stop> {
        self.run(|| {
            left.with_manager_shared(|manager, left| {
                let result = images::and_exists(manager, left, right.as_edge(manager), variables.as_edge(manager))?;
                Ok(Bdd::from_edge(manager, result))
            })
        })
    }

    /// `of` with the values that the cube gives.
    pub fn given(&self, cube: &Bdd, of: &Bdd) -> Result<Bdd, Stop> {
        self.run(|| of.restrict(cube))
    }

    /// Each variable must stay in its block, and pass no other that occurs.
    pub fn renaming(&self, pairs: impl IntoIterator<Item = (Variable, Variable)>) -> Renaming {
        Renaming {
            id: new_substitution_id(),
            targets: pairs.into_iter().map(|(from, to)| (from.raw(), to.raw())).collect(),
        }
    }

    pub fn rename(&self, renaming: &Renaming, of: &Bdd) -> Result<Bdd, Stop> {
        if renaming.targets.is_empty() {
            return Ok(of.clone());
        }
        self.run(|| {
            of.with_manager_shared(|manager, of| Ok(Bdd::from_edge(manager, images::rename(manager, of, renaming)?)))
        })
    }

    pub fn cube(&self, literals: impl IntoIterator<Item = (Variable, bool)>) -> Result<Bdd, Stop> {
        let mut literals: Vec<(Variable, bool)> = literals.into_iter().collect();
        self.store.with_manager_shared(|manager| {
            literals.sort_unstable_by_key(|(variable, _)| manager.var_to_level(variable.raw()));
        });
        self.run(|| {
            self.store.with_manager_shared(|manager| {
                literals.iter().rev().try_fold(Bdd::t(manager), |below, &(variable, value)| {
                    let literal = if value { Bdd::var } else { Bdd::not_var };
                    literal(manager, variable.raw())?.and(&below)
                })
            })
        })
    }

    /// The variables in the form that quantifiers take.
    pub fn set(&self, variables: impl IntoIterator<Item = usize>) -> Result<Bdd, Stop> {
        self.cube(variables.into_iter().map(|variable| (Variable::new(variable), true)))
    }

    pub fn size(&self, of: &Bdd) -> usize {
        self.with_stack(|| of.node_count())
    }

    pub fn support(&self, of: &Bdd) -> FixedBitSet {
        of.with_manager_shared(|manager, root| {
            let (mut pending, mut seen, mut support) = (vec![root], FxHashSet::default(), self.no_variables());
            while let Some(edge) = pending.pop() {
                if let Node::Inner(node) = manager.get_node(edge)
                    && seen.insert(edge.node_id())
                {
                    support.insert(manager.level_to_var(node.level()) as usize);
                    pending.extend(node.children());
                }
            }
            support
        })
    }

    /// Follows one path, and tells whether it ends in true. `value` also learns whether false would fail at once.
    fn walk(&self, of: &Bdd, mut value: impl FnMut(Variable, bool) -> bool) -> bool {
        of.with_manager_shared(|manager, root| {
            let mut edge = root;
            while let Node::Inner(node) = manager.get_node(edge) {
                let (high, low) = Bdd::cofactors_node(edge.tag(), node);
                let low_fails =
                    low.tag() == EdgeTag::Complemented && matches!(manager.get_node(low), Node::Terminal(_));
                edge =
                    if value(Variable::from_raw(manager.level_to_var(node.level())), low_fails) { high } else { low };
            }
            edge.tag() == EdgeTag::None
        })
    }

    pub fn holds(&self, of: &Bdd, value: impl Fn(Variable) -> bool) -> bool {
        self.walk(of, |variable, _| value(variable))
    }

    /// The variables that are true in some solution, which prefers false.
    pub fn solution(&self, of: &Bdd) -> FixedBitSet {
        let mut set = self.no_variables();
        let found = self.walk(of, |variable, needed| {
            set.set(variable.index(), needed);
            needed
        });
        assert!(found, "a solution was taken from an empty set");
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// That two words are equal, with all of the first above the second.
    fn equality(diagrams: &Diagrams, width: usize) -> Result<Bdd, Stop> {
        (0..width).try_fold(diagrams.truth.clone(), |all, bit| {
            let [first, second] = [bit, width + bit].map(|place| diagrams.variable(Variable::new(place)));
            diagrams.and(&all, &diagrams.same(&first?, &second?)?)
        })
    }

    #[test]
    fn sifting_mends_a_bad_order_and_keeps_the_function() {
        const WIDTH: usize = 22;
        let diagrams = Diagrams::new([1; 2 * WIDTH].into_iter(), Thresholds::default(), &Budget::default()).unwrap();
        let equal = equality(&diagrams, WIDTH).unwrap();
        assert!(diagrams.size(&equal) < 1 << 18);
        let mut random = fastrand::Rng::with_seed(1);
        for flipped in 0..=WIDTH {
            let word = random.u64(..);
            let value = |variable: Variable| {
                (word >> (variable.index() % WIDTH) & 1 == 1) != (variable.index() == flipped && flipped < WIDTH)
            };
            assert_eq!(diagrams.holds(&equal, value), flipped == WIDTH);
        }
    }

    #[test]
    fn an_operation_that_is_cut_short_leaves_no_wrong_result_behind() {
        let diagrams = Diagrams::new([1; 28].into_iter(), Thresholds::default(), &Budget::default()).unwrap();
        assert!(diagrams.within(10_000, || equality(&diagrams, 14)).unwrap().is_none());
        let equal = equality(&diagrams, 14).unwrap();
        let second = diagrams.set(14..28).unwrap();
        assert!(
            diagrams.exists(&second, &equal).unwrap() == diagrams.truth
                && diagrams.exists(&second, &diagrams.not(&equal)).unwrap() == diagrams.truth
        );
    }
}
