//! The game of terms in tail position.
//!
//! Where nothing follows a term, only its winner matters. Such positions form an AND/OR graph, which
//! is explored on the fly and left at the first decision. Each of Eve's options is a clause that
//! watches one position not yet won, and moves on when that is won. So Adam's other answers are
//! never explored while one holds.
//!
//! A position that another dominates is parked until that one is won: Eve wins the better position
//! at least as fast, so if she never wins it she wins neither. When the queue is empty, Adam can
//! stay among the positions not won. See Liu and Smolka, ICALP 1998, and De Wulf et al., CAV 2006.

mod antichains;
mod clauses;
mod images;
mod queue;
mod rounds;

use rustc_hash::FxHashMap;
use u2_ir::{Index, IndexVec, Player, Search, Stop, TermId, index_type};

use crate::beliefs::{Beliefs, Catalogue, Element};
use crate::evaluate::Evaluator;
use antichains::Antichains;
pub use clauses::{Clause, Position};
use queue::Queue;
pub use rounds::ShortCut;

index_type! {
    NodeId
}
index_type! {
    WatchId
}
index_type! {
    /// The moment at which a position was won. Its proof uses only earlier ones.
    pub WinId
}

impl WinId {
    pub const FIRST: Self = Self(0);
    pub const NEVER: Self = Self(u32::MAX);
}

const ROOT: NodeId = NodeId(0);
/// Ends a list of watches.
const NO_WATCH: WatchId = WatchId(u32::MAX);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    /// Not explored, and nothing waits for it.
    Idle,
    Queued,
    Parked,
    Explored,
    Won,
}

struct Node {
    position: Position,
    watches: WatchId,
    won: WinId,
    depth: u32,
    status: Status,
    /// Winning here wins the root, so nothing else needs to watch it.
    decisive: bool,
    /// Asked about from outside.
    wanted: bool,
}

/// What to do for `waiting` when the watched position is won.
#[derive(Clone, Copy)]
struct Watch {
    waiting: NodeId,
    /// The rest of its clause; `None` if it is parked and has to be explored after all.
    rest: Option<Clause>,
    next: WatchId,
}

/// An empty table with room for a search of a few milliseconds. Memory costs nothing until it is
/// touched, whereas a table that grows by copying touches twice its size.
fn roomy<Item>() -> Vec<Item> {
    Vec::with_capacity((1 << 20) / size_of::<Item>())
}

pub struct TailGame {
    search: Search,
    /// Leaves out decisive nodes that their antichain finds as quickly. At worst such a position gets a second node.
    ids: FxHashMap<Position, NodeId>,
    nodes: IndexVec<NodeId, Node>,
    watches: IndexVec<WatchId, Watch>,
    queue: Queue,
    antichains: Antichains,
    wins: IndexVec<WinId, NodeId>,
    /// How many wins have been told to their watches.
    propagated: usize,
    /// The first `indexed` wins. Filled only when a strategy asks.
    catalogue: Catalogue<TermId, WinId>,
    indexed: usize,
    clauses: Vec<Clause>,
    evicted: Vec<NodeId>,
    /// The position whose summaries were paused. It goes on before anything else.
    paused: Option<NodeId>,
    /// The work allowed so far. A turn that overruns is paid for by the next ones.
    allowance: u64,
}

impl TailGame {
    pub fn new(evaluator: &mut Evaluator<'_>, search: Search, start: TermId, element: Element) -> Self {
        let adam_chooses = evaluator.top.lower().is_some_and(|level| evaluator.grammar.chooses(Player::Adam, level));
        let mut game = Self {
            search,
            ids: FxHashMap::default(),
            nodes: roomy().into(),
            watches: roomy().into(),
            queue: Queue::new(search),
            antichains: Antichains::new(evaluator.top, if adam_chooses { Player::Adam } else { Player::Eve }),
            wins: IndexVec::default(),
            propagated: 0,
            catalogue: Catalogue::default(),
            indexed: 0,
            clauses: Vec::new(),
            evicted: Vec::new(),
            paused: None,
            allowance: 0,
        };
        game.want(evaluator, (start, element));
        game.nodes[ROOT].decisive = true;
        game
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Searches for the winner of the start term, for about `work` steps.
    pub fn advance(&mut self, evaluator: &mut Evaluator<'_>, work: u64) -> Result<Option<Player>, Stop> {
        self.allowance = self.allowance.saturating_add(work);
        self.run(evaluator, ROOT, self.allowance)
    }

    /// Whether Eve wins any position. Only for use once Adam is known to win the root.
    pub fn eve_wins(&mut self, evaluator: &mut Evaluator<'_>, position: Position) -> Result<bool, Stop> {
        if !self.ids.contains_key(&position) && evaluator.can_stop(position)? {
            return Ok(true);
        }
        let node = self.want(evaluator, position);
        Ok(self.run(evaluator, node, u64::MAX)? == Some(Player::Eve))
    }

    /// Whether Eve wins the position using only the wins before `limit`.
    pub fn won_before(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        position: Position,
        limit: WinId,
    ) -> Result<bool, Stop> {
        Ok(self.earliest_win(evaluator, position)?.is_none_or(|won| won < limit))
    }

    /// The earliest win of this position or of one that it dominates; `None` if Eve can just stop there.
    pub fn earliest_win(&mut self, evaluator: &mut Evaluator<'_>, position: Position) -> Result<Option<WinId>, Stop> {
        if evaluator.can_stop(position)? {
            return Ok(None);
        }
        let ((term, element), level) = (position, evaluator.top);
        if evaluator.beliefs.is_incomparable(level, element) {
            return Ok(Some(self.ids.get(&position).map_or(WinId::NEVER, |&node| self.nodes[node].won)));
        }
        for win in self.wins.ids_from(self.indexed) {
            let (term, element) = self.nodes[self.wins[win]].position;
            self.catalogue.add(&evaluator.beliefs, term, level, element, win);
        }
        self.indexed = self.wins.len();
        Ok(Some(self.catalogue.below(&evaluator.beliefs, term, level, element).next().unwrap_or(WinId::NEVER)))
    }

    fn want(&mut self, evaluator: &mut Evaluator<'_>, position: Position) -> NodeId {
        let node = self.ids.get(&position).copied().unwrap_or_else(|| self.add_node(position, 0));
        self.ids.insert(position, node);
        self.nodes[node].wanted = true;
        if self.nodes[node].status == Status::Idle {
            self.admit(&mut evaluator.beliefs, node);
        }
        node
    }

    fn run(&mut self, evaluator: &mut Evaluator<'_>, goal: NodeId, until: u64) -> Result<Option<Player>, Stop> {
        let mut reported = self.nodes.len();
        let winner = loop {
            evaluator.budget.check()?;
            if self.nodes[goal].status == Status::Won {
                break Some(Player::Eve);
            } else if let Some(&won) = self.wins.get(self.propagated) {
                self.propagated += 1;
                self.notify(evaluator, won)?;
            } else if evaluator.beliefs.work >= until {
                break None;
            } else if let Some(node) = self.paused.take().or_else(|| self.queue.pop()) {
                self.explore(evaluator, node, until)?;
            } else {
                break Some(Player::Adam);
            }
            if self.nodes.len() >= reported + 1024 {
                evaluator
                    .budget
                    .add_explored((self.nodes.len() - std::mem::replace(&mut reported, self.nodes.len())) as u64);
            }
        };
        evaluator.budget.add_explored((self.nodes.len() - reported) as u64);
        Ok(winner)
    }

    fn add_node(&mut self, position: Position, depth: u32) -> NodeId {
        let (watches, won, status) = (NO_WATCH, WinId::NEVER, Status::Idle);
        self.nodes.push(Node { position, watches, won, depth, status, decisive: false, wanted: false })
    }

    fn explore(&mut self, evaluator: &mut Evaluator<'_>, node: NodeId, until: u64) -> Result<(), Stop> {
        if self.nodes[node].status != Status::Queued {
            return Ok(());
        }
        if !self.is_needed(node) {
            self.nodes[node].status = Status::Idle;
            self.antichains.remove(node, self.nodes[node].position, &evaluator.beliefs);
            return Ok(());
        }
        let (position, mut clauses) = (self.nodes[node].position, std::mem::take(&mut self.clauses));
        let Some(won) = evaluator.pausing_at(until, |evaluator| evaluator.options(position, &mut clauses))? else {
            self.paused = Some(node);
            return Ok(());
        };
        self.nodes[node].status = Status::Explored;
        if won {
            self.win(&evaluator.beliefs, node);
        }
        evaluator.beliefs.work += clauses.len() as u64;
        self.drop_settled(&mut clauses);
        for clause in clauses.drain(..) {
            if self.nodes[node].status == Status::Won {
                break;
            }
            evaluator.budget.check()?;
            self.follow(evaluator, node, clause)?;
        }
        self.clauses = clauses;
        Ok(())
    }

    /// No branch depends on a look-up here, so their cache misses overlap.
    fn drop_settled(&self, clauses: &mut Vec<Clause>) {
        if !self.antichains.is_used() {
            return;
        }
        let mut kept = 0;
        for place in 0..clauses.len() {
            let clause = clauses[place];
            clauses[kept] = clause;
            kept += usize::from(!matches!(clause, Clause::Single(position) if self.antichains.is_settled(position)));
        }
        clauses.truncate(kept);
    }

    fn is_needed(&self, node: NodeId) -> bool {
        let node = &self.nodes[node];
        let watches =
            std::iter::successors(self.watches.get(node.watches.index()), |watch| self.watches.get(watch.next.index()));
        node.decisive || node.wanted || watches.into_iter().any(|watch| self.nodes[watch.waiting].status != Status::Won)
    }

    /// Watches the first position of the clause that is not won. If there is none, `parent` is won.
    fn follow(&mut self, evaluator: &mut Evaluator<'_>, parent: NodeId, mut clause: Clause) -> Result<(), Stop> {
        while let Some(position) = clause.next(evaluator) {
            evaluator.beliefs.work += 12;
            if self.antichains.is_plainly_covered(position, &evaluator.beliefs, |cover| self.nodes[cover].decisive) {
                self.antichains.settle(position);
                return Ok(());
            }
            let (child, is_new) = match self.ids.get(&position) {
                Some(&known) => (known, false),
                None if evaluator.can_stop(position)? => continue,
                None => (self.add_node(position, self.nodes[parent].depth + 1), true),
            };
            if self.nodes[child].status == Status::Idle {
                self.admit(&mut evaluator.beliefs, child);
            }
            if self.nodes[child].status != Status::Won {
                self.watch(child, parent, Some(clause));
                if self.nodes[parent].decisive && clause.is_finished(evaluator) {
                    self.nodes[child].decisive = true;
                    self.antichains.settle(position);
                }
                let Node { decisive, status, .. } = self.nodes[child];
                if is_new && !(decisive && status == Status::Queued && self.antichains.is_short(position)) {
                    self.ids.insert(position, child);
                }
                return Ok(());
            }
        }
        self.win(&evaluator.beliefs, parent);
        Ok(())
    }

    fn watch(&mut self, watched: NodeId, waiting: NodeId, rest: Option<Clause>) {
        let watched = &mut self.nodes[watched];
        if !watched.decisive {
            watched.watches = self.watches.push(Watch { waiting, rest, next: watched.watches });
        }
    }

    /// Queues a position, or parks it if a better one is known.
    fn admit(&mut self, beliefs: &mut Beliefs<'_>, node: NodeId) {
        let Node { position, depth, .. } = self.nodes[node];
        if let Some(better) = self.antichains.insert(node, position, beliefs, &mut self.evicted) {
            return self.park(node, better);
        }
        self.nodes[node].status = Status::Queued;
        self.queue.push(node, position.1, beliefs);
        while let Some(worse) = self.evicted.pop() {
            let may_wait = self.search != Search::Shortest || self.nodes[worse].depth >= depth;
            if self.nodes[worse].status == Status::Queued && may_wait {
                self.park(worse, node);
            }
        }
    }

    fn park(&mut self, node: NodeId, better: NodeId) {
        self.nodes[node].status = Status::Parked;
        self.watch(better, node, None);
    }

    fn win(&mut self, beliefs: &Beliefs<'_>, node: NodeId) {
        self.antichains.remove(node, self.nodes[node].position, beliefs);
        self.nodes[node].status = Status::Won;
        self.nodes[node].won = self.wins.push(node);
    }

    fn notify(&mut self, evaluator: &mut Evaluator<'_>, won: NodeId) -> Result<(), Stop> {
        let mut next = self.nodes[won].watches;
        while let Some(&watch) = self.watches.get(next.index()) {
            next = watch.next;
            match (watch.rest, self.nodes[watch.waiting].status) {
                (Some(clause), Status::Explored) => self.follow(evaluator, watch.waiting, clause)?,
                (None, Status::Parked) => self.admit(&mut evaluator.beliefs, watch.waiting),
                _ => {}
            }
        }
        Ok(())
    }
}
