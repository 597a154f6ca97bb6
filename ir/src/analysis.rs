//! What the shape of a grammar says: levels, the order of dependency, weakness and linearity.

use std::sync::OnceLock;

use petgraph::Direction::Incoming;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::grammar::Arena;
use crate::{Acceptance, Grammar, Index, IndexVec, InvalidGrammar, Player, Term, TermId, Urgency, index_type};

index_type! {
    /// A strongly connected component of terms. A term reaches only terms of its own or a lower rank.
    pub Rank
}

/// An edge leads from a term to each direct subterm, and from a call to the body.
type TermGraph = DiGraph<(), ()>;

#[derive(Clone, Debug)]
pub(crate) struct Analysis {
    pub level: IndexVec<TermId, Urgency>,
    pub rank: IndexVec<TermId, Rank>,
    pub has_choice: IndexVec<TermId, bool>,
    pub shared: IndexVec<TermId, bool>,
    pub diverges: OnceLock<IndexVec<TermId, bool>>,
    pub choosers: Choosers,
}

impl Analysis {
    pub fn of(arena: &Arena) -> Result<Self, InvalidGrammar> {
        let count = arena.nodes.len();
        let mut graph = TermGraph::with_capacity(count, arena.children.len() + arena.cases.len());
        for _ in 0..count {
            graph.add_node(());
        }
        let mut used: IndexVec<TermId, bool> = vec![false; count].into();
        let mut shared = used.clone();
        let mut choosers = Choosers::default();
        for term in arena.nodes.ids() {
            choosers.record(arena, term);
            for successor in arena.successors(term) {
                shared[successor] = std::mem::replace(&mut used[successor], true);
                graph.add_edge(NodeIndex::new(term.index()), NodeIndex::new(successor.index()), ());
            }
        }

        let mut rank: IndexVec<TermId, Rank> = vec![Rank::new(0); count].into();
        let mut has_choice: IndexVec<TermId, bool> = vec![false; count].into();
        let mut moved: IndexVec<TermId, Urgency> = vec![Urgency::ONE; count].into();
        // Components arrive after all that they reach. Unlike Tarjan's, this search does not recurse.
        for (position, component) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            let members = component.iter().map(|node| TermId::new(node.index()));
            let (mut chooses, mut layer) = (false, Urgency::ONE);
            for term in members.clone() {
                chooses |= choice_at(arena, term).is_some();
                layer = layer.max(own_layer(arena, term));
                for successor in arena.successors(term) {
                    chooses |= has_choice[successor];
                    layer = layer.max(moved[successor]);
                }
            }
            for term in members {
                (rank[term], has_choice[term], moved[term]) = (Rank::new(position), chooses, layer);
                check(arena, term, layer)?;
            }
        }
        let level = levels(arena, &graph);
        for term in arena.nodes.ids().filter(|_| !arena.acceptances.is_empty()) {
            if let Term::Loop { acceptance, .. } = arena.term(term) {
                let top = acceptance.top().filter(|&top| !used[term] && moved[term] <= top);
                check_loop(arena, &level, term, acceptance, top.ok_or(InvalidGrammar::MisplacedLoop(term))?)?;
            }
        }
        Ok(Self { level, rank, has_choice, shared, diverges: OnceLock::new(), choosers })
    }
}

fn check(arena: &Arena, term: TermId, highest_moved: Urgency) -> Result<(), InvalidGrammar> {
    let misused = match arena.term(term) {
        Term::Letter(letter) => arena.families[letter.family].owner.is_some(),
        Term::Dispatch { family, .. } => arena.families[family].owner != Some(Player::Eve),
        _ => false,
    };
    if misused {
        return Err(InvalidGrammar::MisusedFamily(term));
    }
    match choice_at(arena, term) {
        Some((_, urgency)) if urgency < highest_moved => Err(InvalidGrammar::LayerAboveChoice(term)),
        _ => Ok(()),
    }
}

fn check_loop(
    arena: &Arena,
    level: &IndexVec<TermId, Urgency>,
    start: TermId,
    acceptance: &Acceptance,
    top: Urgency,
) -> Result<(), InvalidGrammar> {
    let mut choosers = Choosers::default();
    for term in reachable(arena, start) {
        let Some((player, urgency)) = choice_at(arena, term) else { continue };
        choosers.record(arena, term);
        let is_allowed = match acceptance {
            _ if urgency > top => false,
            Acceptance::Duties(duties) => !choosers.contains(duties[urgency.get() - 1].player.opponent(), urgency),
            Acceptance::Parity(_) => {
                urgency == top || !choosers.contains(player, urgency) || !choosers.contains(player.opponent(), urgency)
            }
        };
        if !is_allowed {
            return Err(InvalidGrammar::WrongChooser(term));
        } else if arena.successors(term).any(|part| level[part] > urgency) {
            return Err(InvalidGrammar::UrgentUnderChoice(term));
        }
    }
    Ok(())
}

/// The highest layer that the top node itself moves.
fn own_layer(arena: &Arena, term: TermId) -> Urgency {
    match arena.term(term) {
        Term::Letter(crate::Letter { family, .. }) | Term::Pick { family, .. } | Term::Dispatch { family, .. } => {
            arena.families[family].layers.highest()
        }
        Term::Loop { acceptance, .. } => acceptance.top().unwrap_or(Urgency::ONE),
        _ => Urgency::ONE,
    }
}

fn choice_at(arena: &Arena, term: TermId) -> Option<(Player, Urgency)> {
    match arena.term(term) {
        Term::Choice { player, urgency, .. } => Some((player, urgency)),
        Term::Pick { player, .. } => Some((player, own_layer(arena, term))),
        Term::Dispatch { .. } => Some((Player::Eve, own_layer(arena, term))),
        _ => None,
    }
}

/// The least solution: a level rises through concatenations and calls, and stops at a choice.
fn levels(arena: &Arena, graph: &TermGraph) -> IndexVec<TermId, Urgency> {
    let own = |term| choice_at(arena, term).map_or_else(|| own_layer(arena, term), |(_, urgency)| urgency);
    let mut level: IndexVec<TermId, Urgency> = arena.nodes.ids().map(own).collect();
    let mut risen: Vec<TermId> = level.ids().filter(|&term| level[term] > Urgency::ONE).collect();
    while let Some(term) = risen.pop() {
        for parent in graph.neighbors_directed(NodeIndex::new(term.index()), Incoming) {
            let parent = TermId::new(parent.index());
            if level[parent] < level[term] && choice_at(arena, parent).is_none() {
                level[parent] = level[term];
                risen.push(parent);
            }
        }
    }
    level
}

/// Peels off the terms whose calls outside all choices unfold in finitely many steps.
pub(crate) fn diverging(arena: &Arena) -> IndexVec<TermId, bool> {
    let mut parents: IndexVec<TermId, Vec<TermId>> = vec![Vec::new(); arena.nodes.len()].into();
    let mut open: IndexVec<TermId, usize> = vec![0; arena.nodes.len()].into();
    for term in arena.nodes.ids().filter(|&term| choice_at(arena, term).is_none()) {
        for part in arena.successors(term) {
            parents[part].push(term);
            open[term] += 1;
        }
    }
    let mut finite: Vec<TermId> = open.ids().filter(|&term| open[term] == 0).collect();
    while let Some(term) = finite.pop() {
        for &parent in &parents[term] {
            open[parent] -= 1;
            finite.extend((open[parent] == 0).then_some(parent));
        }
    }
    open.iter().map(|&parts| parts > 0).collect()
}

pub(crate) fn reachable(arena: &Arena, start: TermId) -> Vec<TermId> {
    let mut seen: IndexVec<TermId, bool> = vec![false; arena.nodes.len()].into();
    let mut pending = vec![start];
    while let Some(term) = pending.pop() {
        if !std::mem::replace(&mut seen[term], true) {
            pending.extend(arena.successors(term));
        }
    }
    seen.ids().filter(|&term| seen[term]).collect()
}

/// For each player, the urgencies at which that player has a choice with several alternatives, as bits.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Choosers([u64; 2]);

impl Choosers {
    fn record(&mut self, arena: &Arena, term: TermId) {
        if let Some((player, urgency)) = choice_at(arena, term)
            && arena.successors(term).take(2).count() != 1
        {
            self.0[player as usize] |= 1 << (urgency.get() - 1);
        }
    }

    pub fn contains(self, player: Player, urgency: Urgency) -> bool {
        self.0[player as usize] & (1 << (urgency.get() - 1)) != 0
    }

    fn are_weak(self) -> bool {
        self.0[0] & self.0[1] == 0
    }
}

/// The fragment that a program lies in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The highest urgency of a choice, at least 1.
    pub urgency: Urgency,
    /// At each urgency, one player makes all the choices that have several alternatives.
    pub weak: bool,
    /// No way through a definition or the start term calls two non-terminals.
    pub linear: bool,
}

impl Shape {
    pub(crate) fn of(grammar: &Grammar, start: TermId) -> Self {
        let arena = &grammar.arena;
        let mut shape = Self { urgency: Urgency::ONE, weak: true, linear: true };
        let mut choosers = Choosers::default();
        let mut calls: IndexVec<TermId, bool> = vec![false; arena.nodes.len()].into();
        for term in reachable(arena, start) {
            let node = arena.term(term);
            let calling = arena.successors(term).filter(|&part| calls[part]).count();
            shape.linear &= calling < 2 || !matches!(node, Term::Concat(_));
            calls[term] = calling > 0 || matches!(node, Term::Call(_));
            choosers.record(arena, term);
            if let Some((_, urgency)) = choice_at(arena, term) {
                shape.urgency = shape.urgency.max(urgency);
            }
        }
        Self { weak: choosers.are_weak(), ..shape }
    }
}
