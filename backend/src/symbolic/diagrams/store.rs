//! oxidd's manager, put together with a cache that watches each operation.
//!
//! oxidd's operations cannot be interrupted, but they ask the cache at each step. Once an operation has to end,
//! this cache answers every question at once and stores nothing more. The caller throws the result away.
#![allow(unsafe_code, reason = "oxidd has no safe way to use its cache in a manager of one's own")]

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

use oxidd_cache::direct::DMApplyCache;
use oxidd_core::util::{DropWith, Own, Ref};
use oxidd_core::{ApplyCache, HasApplyCache, Manager as _, ManagerEventSubscriber};
use oxidd_manager_index::manager::{self, DiagramRulesCons, InnerNodeCons, ManagerDataCons, TerminalManagerCons};
use oxidd_manager_index::node::fixed_arity::NodeWithLevelCons;
use oxidd_manager_index::terminal_manager::StaticTerminalManagerCons;
use oxidd_rules_bdd::complement_edge::{BCDDFunction, BCDDOp, BCDDRules, BCDDTerminal, EdgeTag};
use rustc_hash::FxHasher;
use u2_ir::Budget;

/// A step takes about as long as this many of the budget's.
const STEP_COST: u64 = 5;

type Nodes = NodeWithLevelCons<2>;
type Terminals = StaticTerminalManagerCons<BCDDTerminal>;
type Node<'id> = <Nodes as InnerNodeCons<EdgeTag>>::T<'id>;
pub type Edge<'id> = manager::Edge<'id, Node<'id>, EdgeTag>;
pub type Manager<'id> = manager::Manager<
    'id,
    Node<'id>,
    EdgeTag,
    <Terminals as TerminalManagerCons<Nodes, EdgeTag, 1>>::T<'id>,
    BCDDRules,
    Cache<'id>,
    1,
>;
pub type Store = manager::ManagerRef<Nodes, EdgeTag, Terminals, Kind, Kind, 1>;
pub type Bdd = BCDDFunction<manager::Function<Nodes, EdgeTag, Terminals, Kind, Kind, 1>>;

pub struct Kind;

impl DiagramRulesCons<Nodes, EdgeTag, Terminals, Self, 1> for Kind {
    type T<'id> = BCDDRules;
}

impl ManagerDataCons<Nodes, EdgeTag, Terminals, Self, 1> for Kind {
    type T<'id> = Cache<'id>;
}

/// What the cache shares with the owner of the manager. Only one thread uses it.
#[derive(Default)]
pub struct Watch {
    pub budget: Budget,
    /// The steps between two looks at the limits. A power of two.
    pub poll: u64,
    /// The questions that the cache could not answer.
    pub steps: AtomicU64,
    /// The nodes in the table, dead ones too, when they were last counted.
    pub nodes: AtomicUsize,
    pub most_steps: AtomicU64,
    pub most_nodes: AtomicUsize,
    pub halted: AtomicBool,
}

impl Watch {
    #[cold]
    fn poll(&self, manager: &Manager<'_>, steps: u64) {
        if steps.is_multiple_of(8 * self.poll) {
            self.nodes.store(manager.num_inner_nodes(), Relaxed);
        }
        let is_over = steps > self.most_steps.load(Relaxed) || self.nodes.load(Relaxed) > self.most_nodes.load(Relaxed);
        self.halted.store(is_over || self.budget.spend(STEP_COST * self.poll).is_err(), Relaxed);
    }
}

type Entries<'id> = DMApplyCache<Manager<'id>, BCDDOp, FxHasher, 4>;

pub struct Cache<'id> {
    entries: Entries<'id>,
    watch: Arc<Watch>,
}

fn entries<'id>(capacity: usize) -> Entries<'id> {
    // SAFETY: the entries live only in a `Cache`, which passes on the manager's notice of every deletion of nodes.
    unsafe { DMApplyCache::with_capacity(capacity) }
}

pub fn new_store(nodes: u32, cache: usize, watch: Arc<Watch>) -> Store {
    manager::new_manager::<Nodes, EdgeTag, Terminals, Kind, Kind, 1>(
        nodes,
        1,
        1,
        Cache { entries: entries(cache), watch },
    )
}

pub fn resize_cache(manager: &mut Manager<'_>, capacity: usize) {
    manager.apply_cache_mut().entries = entries(capacity);
}

impl<'id> ApplyCache<Manager<'id>, BCDDOp> for Cache<'id> {
    #[inline(always)]
    fn get_extended<const E: usize, const N: usize>(
        &self,
        manager: &Manager<'id>,
        operator: BCDDOp,
        operands: (&[Ref<'_, Edge<'id>>], &[u32]),
    ) -> Option<([Own<Edge<'id>>; E], [u32; N])> {
        if self.watch.halted.load(Relaxed) {
            let anything = |_| manager.get_terminal(BCDDTerminal).expect("the terminal takes no room");
            return Some((std::array::from_fn(anything), [0; N]));
        }
        let known = self.entries.get_extended(manager, operator, operands);
        if known.is_none() {
            let steps = self.watch.steps.load(Relaxed) + 1;
            self.watch.steps.store(steps, Relaxed);
            if steps & (self.watch.poll - 1) == 0 {
                self.watch.poll(manager, steps);
            }
        }
        known
    }

    #[inline(always)]
    fn add_extended(
        &self,
        manager: &Manager<'id>,
        operator: BCDDOp,
        operands: (&[Ref<'_, Edge<'id>>], &[u32]),
        values: (&[Ref<'_, Edge<'id>>], &[u32]),
    ) {
        if !self.watch.halted.load(Relaxed) {
            self.entries.add_extended(manager, operator, operands, values);
        }
    }

    fn clear(&self, manager: &Manager<'id>) {
        self.entries.clear(manager);
    }
}

impl<'id> HasApplyCache<Manager<'id>, BCDDOp> for Cache<'id> {
    type ApplyCache = Self;

    #[inline]
    fn apply_cache(&self) -> &Self {
        self
    }

    #[inline]
    fn apply_cache_mut(&mut self) -> &mut Self {
        self
    }
}

impl<'id> ManagerEventSubscriber<Manager<'id>> for Cache<'id> {
    fn pre_gc(&self, manager: &Manager<'id>) {
        self.entries.pre_gc(manager);
    }

    unsafe fn post_gc(&self, manager: &Manager<'id>) {
        // SAFETY: the caller promises what the entries ask for.
        unsafe { self.entries.post_gc(manager) }
    }
}

impl<'id> DropWith<Edge<'id>> for Cache<'id> {
    fn drop_with(self, drop_edge: impl Fn(Own<Edge<'id>>)) {
        self.entries.drop_with(drop_edge);
    }
}
