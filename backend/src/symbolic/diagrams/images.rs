//! The two operations that an image is made of. oxidd's own go on where one branch has already decided a
//! quantifier, and rename by composition.

use oxidd_core::function::BooleanFunction;
use oxidd_core::util::{AllocResult, EdgeDropGuard, Own, Ref};
use oxidd_core::{ApplyCache, DiagramRules, HasApplyCache, HasLevel, InnerNode, Manager as _, Node};
use oxidd_rules_bdd::complement_edge::{BCDDOp, BCDDRules, EdgeTag};

use super::store::{Bdd, Edge, Manager};

type Borrowed<'a, 'id> = Ref<'a, Edge<'id>>;

/// The level of the constants.
const BOTTOM: u32 = u32::MAX;

#[inline(always)]
fn level<'id>(manager: &Manager<'id>, edge: Borrowed<'_, 'id>) -> u32 {
    if let Node::Inner(node) = manager.get_node(edge) { node.level() } else { BOTTOM }
}

/// Where the variable of this level is true, and where it is false.
#[inline(always)]
fn branches<'a, 'id>(
    manager: &'a Manager<'id>,
    edge: Borrowed<'a, 'id>,
    top: u32,
) -> (Borrowed<'a, 'id>, Borrowed<'a, 'id>) {
    match manager.get_node(edge) {
        Node::Inner(node) if node.level() == top => Bdd::cofactors_node(edge.tag(), node),
        _ => (edge, edge),
    }
}

#[inline(always)]
fn node<'id>(manager: &Manager<'id>, top: u32, branches: [Own<Edge<'id>>; 2]) -> AllocResult<Own<Edge<'id>>> {
    <BCDDRules as DiagramRules<_, _, _>>::reduce(manager, top, branches).then_insert(manager, top)
}

pub fn and_exists<'a, 'id>(
    manager: &'a Manager<'id>,
    left: Borrowed<'a, 'id>,
    right: Borrowed<'a, 'id>,
    mut variables: Borrowed<'a, 'id>,
) -> AllocResult<Own<Edge<'id>>> {
    let levels = [level(manager, left), level(manager, right)];
    let is_false = |level, edge: Borrowed<'_, 'id>| level == BOTTOM && edge.tag() == EdgeTag::Complemented;
    if is_false(levels[0], left) || is_false(levels[1], right) || left.node_id() == right.node_id() && left != right {
        return Ok(Bdd::f_edge(manager));
    }
    let top = levels[0].min(levels[1]);
    let quantifies = loop {
        match manager.get_node(variables) {
            Node::Inner(node) if top != BOTTOM && node.level() < top => variables = node.child(0),
            Node::Inner(node) if top != BOTTOM => break node.level() == top,
            _ => return Bdd::and_edge(manager, left, right),
        }
    };
    let key = if left < right { [left, right, variables] } else { [right, left, variables] };
    if let Some(known) = manager.apply_cache().get(manager, BCDDOp::ExistAnd, &key) {
        return Ok(known);
    }
    let (left, right) = (branches(manager, left, top), branches(manager, right, top));
    let low = EdgeDropGuard::new(manager, and_exists(manager, left.1, right.1, variables)?);
    let result = if quantifies && level(manager, low.borrowed()) == BOTTOM && low.borrowed().tag() == EdgeTag::None {
        low.into_edge()
    } else {
        let high = EdgeDropGuard::new(manager, and_exists(manager, left.0, right.0, variables)?);
        match quantifies {
            true => Bdd::or_edge(manager, high.borrowed(), low.borrowed())?,
            false => node(manager, top, [high.into_edge(), low.into_edge()])?,
        }
    };
    manager.apply_cache().add(manager, BCDDOp::ExistAnd, &key, result.borrowed());
    Ok(result)
}

/// New variables for old ones, which must keep the order of those that occur.
pub struct Renaming {
    pub id: u32,
    pub targets: rustc_hash::FxHashMap<u32, u32>,
}

pub fn rename<'id>(
    manager: &Manager<'id>,
    edge: Borrowed<'_, 'id>,
    renaming: &Renaming,
) -> AllocResult<Own<Edge<'id>>> {
    let top = level(manager, edge);
    if top == BOTTOM {
        return Ok(manager.clone_edge(edge));
    }
    let key = (&[edge][..], &[renaming.id][..]);
    if let Some(([known], [])) = manager.apply_cache().get_extended(manager, BCDDOp::Substitute, key) {
        return Ok(known);
    }
    let (high, low) = branches(manager, edge, top);
    let high = EdgeDropGuard::new(manager, rename(manager, high, renaming)?);
    let low = EdgeDropGuard::new(manager, rename(manager, low, renaming)?);
    let top = renaming.targets.get(&manager.level_to_var(top)).map_or(top, |&target| manager.var_to_level(target));
    assert!(top < level(manager, high.borrowed()).min(level(manager, low.borrowed())), "a renaming keeps the order");
    let result = node(manager, top, [high.into_edge(), low.into_edge()])?;
    manager.apply_cache().add_extended(manager, BCDDOp::Substitute, key, (&[result.borrowed()], &[]));
    Ok(result)
}
