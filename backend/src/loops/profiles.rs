//! Eve over one level of Adam's, with subsumption: her lassos are sought as a stem and a cycle.
//!
//! Stems are searched twice, once keeping Adam's least sets and once his greatest. From each greatest set W at a state
//! where Eve collects her mark, her cycles are searched with a row that has, for each origin in W, the states that it
//! reaches and those that it reaches past a mark. Only the least such *profiles* are kept. A cycle wins if it ends
//! inside W, and from some least stem inside W its profile reaches no marked cycle.
//!
//! See Doveri, Ganty and Mazzocchi, *FORQ-based Language Inclusion Formal Testing*.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use u2_ir::{Component, Duty, Index, IndexVec, Player, StateId, Stop, Urgency, index_type};

use super::checkpoint::Checkpoints;
use super::cycles::{Edge, Graph, NodeId};
use super::{Loop, Policy};
use crate::beliefs::{BeliefId, Beliefs, Element, Label, Track};
use crate::evaluate::Evaluator;

index_type! {
    StepId
}

pub fn fit(duties: &[Duty]) -> bool {
    matches!(duties, [adam, eve] if (adam.player, eve.player) == (Player::Adam, Player::Eve) && adam.marks.max(eve.marks) <= 1)
}

/// The end of a path of Eve's.
#[derive(Clone, Copy)]
struct Step {
    /// Behind the checkpoint.
    element: Element,
    /// The last copy, and the step before it.
    copy: (Element, Element),
    previous: Option<StepId>,
    is_evicted: bool,
}

/// A search for the best rows at each state.
#[derive(Default)]
struct Paths {
    steps: IndexVec<StepId, Step>,
    best: FxHashMap<StateId, Vec<StepId>>,
    queue: VecDeque<StepId>,
}

impl Paths {
    /// Adds a step unless one at its state `covers` it.
    fn offer(
        &mut self,
        step: Step,
        beliefs: &mut Beliefs<'_>,
        covers: fn(&Beliefs<'_>, BeliefId, BeliefId) -> bool,
    ) -> bool {
        let (best, row) = (self.best.entry(step.element.state).or_default(), step.element.inner);
        beliefs.work += 20 + 4 * best.len() as u64;
        if let Some(found) = best.iter().position(|&other| covers(beliefs, self.steps[other].element.inner, row)) {
            best.swap(found, found / 2);
            return false;
        }
        best.retain(|&other| {
            self.steps[other].is_evicted = covers(beliefs, row, self.steps[other].element.inner);
            !self.steps[other].is_evicted
        });
        let id = self.steps.push(step);
        best.push(id);
        self.queue.push_back(id);
        true
    }

    fn next(&mut self) -> Option<(StepId, Element)> {
        let id = std::iter::from_fn(|| self.queue.pop_front()).find(|&id| !self.steps[id].is_evicted)?;
        Some((id, self.steps[id].element))
    }

    fn copies(&self, last: Step) -> Vec<(Element, Option<Element>)> {
        let backwards = std::iter::successors(Some(last), |step| step.previous.map(|id| self.steps[id]));
        let mut copies: Vec<_> = backwards.map(|Step { copy: (from, to), .. }| (from, Some(to))).collect();
        copies.reverse();
        copies
    }
}

/// Whether Adam has no more states in the first row than in the second. His smaller sets are the better ones for Eve.
fn is_inside(beliefs: &Beliefs<'_>, inner: BeliefId, outer: BeliefId) -> bool {
    if inner == outer {
        return true;
    }
    let mut others = beliefs.tracks(outer);
    beliefs.leq(beliefs.whole(outer), beliefs.whole(inner))
        && beliefs.tracks(inner).len() <= others.len()
        && beliefs.tracks(inner).all(|(label, set)| {
            others
                .find(|&(other, _)| other >= label)
                .is_some_and(|(other, wider)| other == label && beliefs.leq(wider, set))
        })
}

struct Profiles<'a, 'p, 'c> {
    evaluator: &'a mut Evaluator<'p>,
    checkpoints: &'a mut Checkpoints<'c>,
    term: Loop,
    /// For an origin's component and its two sets, those behind a checkpoint.
    crossed: FxHashMap<(Component, BeliefId, BeliefId), [Option<BeliefId>; 2]>,
    positions: usize,
    /// The work up to the last poll.
    polled: u64,
}

/// The winner and the number of positions. No winner if Adam can take Eve to a dead state: greatest sets then hide her stems.
pub fn solve(
    evaluator: &mut Evaluator<'_>,
    checkpoints: &mut Checkpoints<'_>,
    term: Loop,
) -> Result<(Option<(Player, Policy)>, usize), Stop> {
    let mut search = Profiles { evaluator, checkpoints, term, crossed: FxHashMap::default(), positions: 0, polled: 0 };
    let (least, mut anchors) = search.stems(is_inside)?;
    let (greatest, _) = search.stems(|beliefs, outer, inner| is_inside(beliefs, inner, outer))?;
    anchors.sort_unstable();
    anchors.dedup();
    for (anchor, component) in anchors {
        for &widest in greatest.best.get(&anchor).into_iter().flatten() {
            let widest = greatest.steps[widest].element;
            if let Some(lasso) = search.cycles(widest, component, &least)? {
                return Ok((Some((Player::Eve, lasso)), search.positions));
            }
        }
    }
    Ok(((!search.evaluator.has_lost_a_row).then_some((Player::Adam, Policy::Idle)), search.positions))
}

impl Profiles<'_, '_, '_> {
    /// A turn of a race can end only here.
    fn poll(&mut self) -> Result<(), Stop> {
        let work = self.evaluator.beliefs.work;
        self.positions += 1;
        self.evaluator.budget.spend((work - std::mem::replace(&mut self.polled, work)) / 4)
    }

    /// The best stems of at least one copy, and the states at which Eve collects her mark.
    fn stems(
        &mut self,
        covers: fn(&Beliefs<'_>, BeliefId, BeliefId) -> bool,
    ) -> Result<(Paths, Vec<(StateId, Component)>), Stop> {
        let (mut paths, mut anchors, Loop { stem, body, initial }) = (Paths::default(), Vec::new(), self.term);
        for element in self.evaluator.outcomes(stem, initial)?.elements {
            let step = paths.steps.push(Step { element, copy: (initial, element), previous: None, is_evicted: false });
            paths.queue.push_back(step);
        }
        while let Some((previous, from)) = paths.next() {
            self.poll()?;
            for outcome in self.evaluator.outcomes(body, from)?.elements {
                let report = self.checkpoints.report(self.evaluator, Urgency::TWO, outcome.state)?;
                let element =
                    Element { state: report.state, inner: self.checkpoints.restart(self.evaluator, outcome.inner)? };
                let step = Step { element, copy: (from, outcome), previous: Some(previous), is_evicted: false };
                paths.offer(step, &mut self.evaluator.beliefs, covers);
                let anchor = (report.state, report.component);
                anchors.extend((is_marked(report) && anchors.last() != Some(&anchor)).then_some(anchor));
            }
        }
        Ok((paths, anchors))
    }

    /// Searches Eve's cycles from a greatest set, within her component.
    fn cycles(&mut self, widest: Element, component: Component, least: &Paths) -> Result<Option<Policy>, Stop> {
        let beliefs = &mut self.evaluator.beliefs;
        let whole = beliefs.whole(widest.inner);
        let is_within = |step: &Step| is_inside(beliefs, step.element.inner, widest.inner);
        let stems: Vec<Step> = least.best[&widest.state].iter().map(|&id| least.steps[id]).filter(is_within).collect();
        let origins: Vec<StateId> = states(beliefs, whole).collect();
        let singles: Vec<Track> = origins
            .iter()
            .enumerate()
            .map(|(place, &origin)| (Label::new(2 * place), beliefs.of_state(origin)))
            .collect();
        let start = Element { inner: beliefs.row(whole, singles), ..widest };
        let report = |&origin: &StateId| Ok(self.checkpoints.report(self.evaluator, Urgency::ONE, origin)?.component);
        let components: Vec<Component> = origins.iter().map(report).collect::<Result<_, Stop>>()?;

        let (mut paths, mut profiles) = (Paths::default(), FxHashMap::default());
        let (mut closed, mut next) = (Paths::default(), Some((None, start)));
        while let Some((previous, from)) = next {
            self.poll()?;
            for outcome in self.evaluator.outcomes(self.term.body, from)?.elements {
                let report = self.checkpoints.report(self.evaluator, Urgency::TWO, outcome.state)?;
                if report.component != component {
                    continue;
                }
                let profile = match profiles.get(&outcome.inner) {
                    Some(&known) => known,
                    None => *profiles.entry(outcome.inner).or_insert(self.cross(outcome.inner, &components)?),
                };
                let element = Element { state: report.state, inner: profile };
                let (step, beliefs) =
                    (Step { element, copy: (from, outcome), previous, is_evicted: false }, &mut self.evaluator.beliefs);
                paths.offer(step, beliefs, is_inside);
                let is_closed =
                    report.state == widest.state && is_marked(report) && beliefs.leq(whole, beliefs.whole(profile));
                if is_closed
                    && closed.offer(step, beliefs, is_inside)
                    && let Some(stem) = self.escaping_stem(profile, &origins, &stems)?
                {
                    let mut copies = least.copies(stem);
                    let repeat = copies.len();
                    copies.extend(paths.copies(step));
                    return Ok(Some(Policy::Lasso { copies, repeat }));
                }
            }
            next = paths.next().map(|(id, element)| (Some(id), element));
        }
        Ok(None)
    }

    /// The profile behind a checkpoint. Label 2i has what origin i reaches, and 2i + 1 what it reaches past a mark.
    fn cross(&mut self, row: BeliefId, components: &[Component]) -> Result<BeliefId, Stop> {
        let (old, mut tracks) = (Vec::from_iter(self.evaluator.beliefs.tracks(row)), Vec::new());
        self.evaluator.beliefs.work += 4 * old.len() as u64;
        for sets in old.chunk_by(|a, b| a.0.index() / 2 == b.0.index() / 2) {
            let (label, reached) = sets[0];
            let key =
                (components[label.index() / 2], reached, sets.get(1).map_or(BeliefId::BOTTOM, |&(_, marked)| marked));
            let crossed = match self.crossed.get(&key) {
                Some(&known) => known,
                None => {
                    let crossed = self.cross_origin(key)?;
                    *self.crossed.entry(key).or_insert(crossed)
                }
            };
            tracks.extend((label.index()..).zip(crossed).filter_map(|(label, set)| Some((Label::new(label), set?))));
        }
        let whole = self.evaluator.beliefs.row(self.evaluator.beliefs.whole(row), []);
        let whole = self.checkpoints.restart(self.evaluator, whole)?;
        Ok(self.evaluator.beliefs.row(self.evaluator.beliefs.whole(whole), tracks))
    }

    /// A marked cycle stays in its component, so marks count only there.
    fn cross_origin(
        &mut self,
        (component, reached, marked): (Component, BeliefId, BeliefId),
    ) -> Result<[Option<BeliefId>; 2], Stop> {
        let mut sets = [Vec::new(), Vec::new()];
        for (set, was_marked) in [(reached, false), (marked, true)] {
            for state in states(&self.evaluator.beliefs, set) {
                let report = self.checkpoints.report(self.evaluator, Urgency::ONE, state)?;
                sets[0].push(report.state);
                sets[1].extend(
                    (report.component == component && (was_marked || is_marked(report))).then_some(report.state),
                );
            }
        }
        Ok(sets.map(|states| (!states.is_empty()).then(|| self.evaluator.beliefs.of_states(Player::Adam, &states))))
    }

    /// A stem after which Adam has no marked cycle of the profile within reach.
    fn escaping_stem(&mut self, profile: BeliefId, origins: &[StateId], stems: &[Step]) -> Result<Option<Step>, Stop> {
        let beliefs = &self.evaluator.beliefs;
        let node =
            |state: StateId| NodeId::new(origins.binary_search(&state).expect("the cycle ends among its origins"));
        let mut graph = Graph { nodes: vec![0..0; origins.len()].into(), edges: IndexVec::default() };
        for (label, set) in beliefs.tracks(profile) {
            let (edges, marks) = (&mut graph.nodes[NodeId::new(label.index() / 2)], label.index() as u64 % 2);
            if marks == 0 {
                edges.start = graph.edges.len() as u32;
            }
            states(beliefs, set)
                .for_each(|state| _ = graph.edges.push(Edge { target: node(state), priority: 0, marks }));
            edges.end = graph.edges.len() as u32;
        }
        for &stem in stems {
            let roots = states(beliefs, beliefs.whole(stem.element.inner)).map(node).collect();
            if graph.knot(roots, 1, &self.evaluator.budget)?.is_none() {
                return Ok(Some(stem));
            }
        }
        self.evaluator.beliefs.work += (stems.len() * (20 + graph.edges.len())) as u64;
        Ok(None)
    }
}

fn is_marked(report: u2_ir::Checkpoint) -> bool {
    matches!(report.component, Component::Accepting(_)) || report.marks.bits() != 0
}

/// Adam's runs in a set of level 1, in order.
fn states(beliefs: &Beliefs<'_>, set: BeliefId) -> impl Iterator<Item = StateId> {
    let has_runs = !beliefs.is_settled(set);
    beliefs.elements(set).map(|element| element.state).filter(move |_| has_runs)
}
