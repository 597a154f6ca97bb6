//! The objective. Layer u holds the runs chosen at urgency u, and layer 1 also the property.
//!
//! At the end, the first run in the order of the quantifiers that is broken or not final loses for
//! its owner. If there is none, the property decides. In a loop, a layer's duty is that its runs go on and are fair,
//! and that of layer 1 also that the tableau accepts.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::ops::ControlFlow;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use u2_ir::{
    Budget, Checkpoint, Component, Enabled, FamilyId, Index, Letter, LetterIndex, Marks, Objective, Player, Program,
    Search, StateId, Stop, Strategy, Urgency,
};

use super::explorer::{Explorer, GroupId, Observation};
use super::plan::{Plan, Role, Seat};
use super::{ModelCheck, Traces};
use crate::logic::{Outlook, Residual, TraceId};
use crate::systems::{Cue, RunState};
use crate::text::InputError;
use crate::{Failure, Lowering};

/// The state of a layer that decides for Eve, unless a higher one decides first.
const WON: StateId = StateId::from_raw(0);
/// The same for Adam.
const LOST: StateId = StateId::from_raw(1);
const FIRST_OPEN: usize = 2;
/// What listing a letter costs, in the solver's steps.
const LETTER_COST: u64 = 6;
/// The letter of a run that has no step, or whose layer is decided.
const IDLE: LetterIndex = LetterIndex::from_raw(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Run {
    /// `None` before the first step.
    At(Option<RunState>),
    /// It has shown what its next state looks like.
    Among(GroupId),
}

/// A layer that is not decided. Above layer 1 the residual is unused.
#[derive(Debug, PartialEq, Eq)]
struct Open {
    runs: SmallVec<[Run; 3]>,
    residual: Residual,
}

// Every letter copies and hashes one of these, and the derived code for that is slow.
impl Clone for Open {
    fn clone(&self) -> Self {
        Self { runs: SmallVec::from_slice(&self.runs), residual: self.residual }
    }
}

impl Hash for Open {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u32(self.residual.raw());
        for run in &self.runs {
            hasher.write_u32(match *run {
                Run::At(state) => state.map_or(u32::MAX, RunState::raw),
                Run::Among(group) => !group.raw(),
            });
        }
    }
}

pub struct Game<'a> {
    pub check: &'a ModelCheck<'a>,
    pub plan: Plan,
    pub tables: RefCell<Tables<'a>>,
    /// Who wins a layer that meets a fault. With `None` a fault stops the solver.
    favoured: Option<Player>,
    search: Search,
}

pub struct Tables<'a> {
    pub explorer: Explorer<'a>,
    /// The open states of each layer.
    layers: Vec<IndexSet<Open, FxBuildHasher>>,
    accepted: FxHashMap<Residual, bool>,
    fault: Option<InputError>,
}

impl Tables<'_> {
    fn open(&self, layer: Urgency, state: StateId) -> Option<Open> {
        state.index().checked_sub(FIRST_OPEN).map(|place| self.layers[layer.get() - 1][place].clone())
    }

    fn intern(&mut self, layer: Urgency, open: Open) -> StateId {
        StateId::new(FIRST_OPEN + self.layers[layer.get() - 1].insert_full(open).0)
    }
}

fn letter_of(index: impl Index) -> LetterIndex {
    LetterIndex::new(index.index() + 1)
}

/// What a letter other than [`IDLE`] names.
pub fn named_by<I: Index>(letter: LetterIndex) -> Option<I> {
    letter.index().checked_sub(1).map(I::new)
}

impl<'a> Game<'a> {
    pub fn new(
        check: &'a ModelCheck<'a>,
        plan: Plan,
        explorer: Explorer<'a>,
        favoured: Option<Player>,
        search: Search,
    ) -> Self {
        let tables = Tables {
            explorer,
            layers: vec![IndexSet::default(); plan.layers.len()],
            accepted: FxHashMap::default(),
            fault: None,
        };
        Self { check, plan, tables: RefCell::new(tables), favoured, search }
    }

    /// Runs `query`, and keeps a fault in the model for [`Lowering::fault`].
    pub fn with_tables<T>(&self, query: impl FnOnce(&mut Tables<'a>) -> Result<T, Failure>) -> Result<T, Stop> {
        let tables = &mut *self.tables.borrow_mut();
        query(tables).map_err(|failure| match failure {
            Failure::Stopped(stop) => stop,
            Failure::Input(error) => {
                tables.fault = Some(error);
                Stop::Fault
            }
        })
    }

    /// The player who loses by a fault, where faults do not stop the solver.
    fn loser_by(&self, failure: Failure, tables: &mut Tables<'_>) -> Result<Player, Failure> {
        match (failure, self.favoured) {
            (Failure::Input(fault), Some(favoured)) => {
                tables.fault.get_or_insert(fault);
                Ok(favoured.opponent())
            }
            (failure, _) => Err(failure),
        }
    }

    /// The state of layer 1 after a trace has shown `observation`: an open one with this residual, or a decided one.
    fn observed(
        &self,
        tables: &mut Tables<'_>,
        residual: Residual,
        trace: TraceId,
        observation: Observation,
    ) -> Result<ControlFlow<Option<StateId>, Residual>, Failure> {
        Ok(match tables.explorer.advance(residual, trace, observation) {
            Ok(residual) => self.settled(residual).map_or(ControlFlow::Continue(residual), ControlFlow::Break),
            Err(failure) => ControlFlow::Break(self.lost_by(self.loser_by(failure, tables)?, Urgency::ONE)),
        })
    }

    /// The state of a layer in which `loser` has lost. Eve's loss is a dead state only where no
    /// earlier run of Adam's can still fail.
    fn lost_by(&self, loser: Player, layer: Urgency) -> Option<StateId> {
        if loser == Player::Adam { Some(WON) } else { (!self.plan.layer(layer).is_decisive).then_some(LOST) }
    }

    /// The state of layer 1 if the property is settled and the layer's runs cannot change that.
    fn settled(&self, residual: Residual) -> Option<Option<StateId>> {
        let inner = self.plan.layer(Urgency::ONE);
        // The tableau of a loop accepts what the innermost player wants.
        let eve_wants_true = if self.plan.is_loop { inner.owner == Player::Eve } else { !self.plan.eve_is_universal };
        let loser = match residual {
            Residual::TRUE | Residual::FALSE if (residual == Residual::TRUE) == eve_wants_true => Player::Adam,
            Residual::TRUE | Residual::FALSE => Player::Eve,
            _ => return None,
        };
        // Where Eve's runs are the only ones, they are the witness and have to go on.
        let runs_matter =
            inner.owner != loser && (inner.can_fail || loser == Player::Adam && self.plan.layers.len() == 1);
        (!runs_matter).then(|| self.lost_by(loser, Urgency::ONE))
    }

    fn steps(
        &self,
        tables: &mut Tables<'_>,
        state: StateId,
        role: Role,
        letters: &mut Vec<Enabled>,
    ) -> Result<(), Failure> {
        let (Role::Show(trace) | Role::Go(trace)) = role else { return self.guesses(tables, state, letters) };
        let Seat { owner, layer, place } = self.plan.seats[trace];
        let Some(open) = tables.open(layer, state) else {
            letters.push((IDLE, state));
            return Ok(());
        };
        let moved = |run, residual| {
            let mut runs = SmallVec::from_slice(&open.runs);
            runs[place] = run;
            Open { runs, residual }
        };
        // Adam may pick a step that wins for him outright, but a dead state cannot be listed.
        let listed = |target: Option<StateId>| target.or((owner == Player::Adam).then_some(LOST));
        let mut fault = None;
        let options = match open.runs[place] {
            Run::At(current) => match tables.explorer.options(trace, current) {
                Ok(options) => options,
                Err(failure) => {
                    fault = Some(self.loser_by(failure, tables)?);
                    tables.explorer.faultless_options(trace, current)?
                }
            },
            Run::Among(group) => {
                for next in tables.explorer.group(group).to_vec() {
                    letters.push((letter_of(next), tables.intern(layer, moved(Run::At(Some(next)), open.residual))));
                }
                return Ok(());
            }
        };
        tables.explorer.budget.spend(2 * options.len() as u64)?;
        let (first, mut ends_round) = (letters.len(), options.is_empty());
        for &(observation, group) in options.iter() {
            if layer > Urgency::ONE {
                letters.push((letter_of(observation), tables.intern(layer, moved(Run::Among(group), open.residual))));
                continue;
            }
            let observed = self.observed(tables, open.residual, trace, observation)?;
            ends_round |= observed.is_break();
            for member in 0..tables.explorer.group(group).len() {
                let next = tables.explorer.group(group)[member];
                let target = match observed {
                    ControlFlow::Continue(residual) => Some(tables.intern(layer, moved(Run::At(Some(next)), residual))),
                    ControlFlow::Break(decided) => listed(decided),
                };
                letters.extend(target.map(|target| (letter_of(next), target)));
            }
        }
        if fault.is_none() && ends_round && self.plan.layers.len() == 1 {
            fault = self.later_fault(tables, &open, place)?;
        }
        let idle = match fault {
            Some(loser) => listed(self.lost_by(loser, layer)),
            None if options.is_empty() => self.lost_by(owner, layer),
            None => None,
        };
        if let Some(target) = idle {
            letters.insert(first, (IDLE, target));
        }
        Ok(())
    }

    /// Who loses by a fault in this round's step of a run after `place`, if that is not the runs' owner. All runs step
    /// at once, as they do in a circuit, so that fault counts even where an earlier run settles the round.
    fn later_fault(&self, tables: &mut Tables<'_>, open: &Open, place: usize) -> Result<Option<Player>, Failure> {
        let layer = self.plan.layer(Urgency::ONE);
        for (&run, &trace) in open.runs.iter().zip(&layer.traces).skip(place + 1) {
            if let Run::At(current) = run
                && let Err(failure) = tables.explorer.options(trace, current)
            {
                let loser = self.loser_by(failure, tables)?;
                return Ok((loser != layer.owner).then_some(loser));
            }
        }
        Ok(None)
    }

    fn guesses(&self, tables: &mut Tables<'_>, state: StateId, letters: &mut Vec<Enabled>) -> Result<(), Failure> {
        let Some(open) = tables.open(Urgency::ONE, state) else {
            letters.push((IDLE, state));
            return Ok(());
        };
        let Explorer { monitor, budget, .. } = &mut tables.explorer;
        for (place, &residual) in monitor.choices(open.residual, budget)?.iter().enumerate() {
            letters.push((LetterIndex::new(place + 1), tables.intern(Urgency::ONE, Open { residual, ..open.clone() })));
        }
        Ok(())
    }

    /// The marks of each run's fairness in turn, and then those of the tableau.
    fn report(&self, tables: &mut Tables<'_>, layer: Urgency, state: StateId) -> Result<(u64, Component), Failure> {
        let planned = self.plan.layer(layer);
        let Some(open) = tables.open(layer, state) else {
            let has_won = (state == WON) == (planned.owner == Player::Eve);
            return Ok(if has_won { (u64::MAX, Component::Accepting(1)) } else { (0, Component::Rejecting) });
        };
        let (mut marks, mut count) = (0, 0);
        for (&run, &trace) in open.runs.iter().zip(&planned.traces) {
            if let Run::At(Some(current)) = run {
                marks |= tables.explorer.marks(trace, current)? << count;
            }
            count += tables.explorer.mark_count(trace);
        }
        let monitor = &mut tables.explorer.monitor;
        Ok(match if layer == Urgency::ONE { monitor.outlook(open.residual) } else { Outlook::Accepting } {
            Outlook::Rejecting => (0, Component::Rejecting),
            Outlook::Accepting if count == 0 => (u64::MAX, Component::Accepting(0)),
            Outlook::Accepting => (marks | u64::MAX << count, Component::General(0)),
            Outlook::Marked(met) => (marks | (met | u64::MAX << monitor.mark_count()) << count, Component::General(0)),
        })
    }

    fn see(
        &self,
        tables: &mut Tables<'_>,
        state: StateId,
        trace: TraceId,
        shown: Option<Observation>,
    ) -> Result<Option<StateId>, Failure> {
        let (Some(open), Some(observation)) = (tables.open(Urgency::ONE, state), shown) else {
            // An outer run is broken or layer 1 is decided. Either way its runs no longer matter.
            return Ok(match (state, shown) {
                (LOST, Some(_)) => self.lost_by(Player::Eve, Urgency::ONE),
                (WON, _) => Some(WON),
                _ => Some(if self.favoured == Some(Player::Adam) { LOST } else { WON }),
            });
        };
        Ok(match self.observed(tables, open.residual, trace, observation)? {
            ControlFlow::Continue(residual) => Some(tables.intern(Urgency::ONE, Open { residual, ..open })),
            ControlFlow::Break(decided) => decided,
        })
    }

    fn follow(&self, tables: &mut Tables<'_>, layer: Urgency, state: StateId, cue: &Cue) -> Option<StateId> {
        let Some(mut open) = tables.open(layer, state) else { return Some(state) };
        for (run, &trace) in open.runs.iter_mut().zip(&self.plan.layer(layer).traces) {
            if let Run::At(current) = run {
                *current = Some(tables.explorer.system(trace).follow(*current, cue, trace.index())?);
            }
        }
        Some(tables.intern(layer, open))
    }
}

impl Objective for Game<'_> {
    fn layers(&self) -> Urgency {
        self.plan.seats[TraceId::new(0)].layer
    }

    fn initial(&self, layer: Urgency) -> StateId {
        let tables = &mut *self.tables.borrow_mut();
        let runs = self.plan.layer(layer).traces.iter().map(|_| Run::At(None)).collect();
        tables.intern(layer, Open { runs, residual: tables.explorer.monitor.initial })
    }

    fn step(&self, layer: Urgency, state: StateId, letter: Letter) -> Result<Option<StateId>, Stop> {
        self.with_tables(|tables| match self.plan.roles[letter.family] {
            Role::Show(trace) => self.see(tables, state, trace, named_by(letter.index)),
            Role::Cue => Ok(self.follow(tables, layer, state, &self.plan.cues[letter.index.index()])),
            Role::Review => Ok(Some(state).filter(|&state| state != LOST)),
            Role::Go(_) | Role::Guess => unreachable!("such a letter moves only the layer that enables it"),
        })
    }

    fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        self.with_tables(|tables| {
            let before = letters.len();
            self.steps(tables, state, self.plan.roles[family], letters)?;
            Ok(tables.explorer.budget.spend(LETTER_COST * (letters.len() - before) as u64)?)
        })
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        let tables = &mut *self.tables.borrow_mut();
        let mut residual = Residual::FALSE;
        for layer in self.layers().up_to().rev() {
            let state = states[layer.get() - 1];
            let Some(open) = tables.open(layer, state) else { return state == WON };
            let planned = self.plan.layer(layer);
            let is_unfinished = |(run, &trace): (&Run, &TraceId)| matches!(*run, Run::At(Some(last)) if !tables.explorer.system(trace).is_final(last));
            if planned.can_fail
                && !self.check.meaning.is_infinite()
                && open.runs.iter().zip(&planned.traces).any(is_unfinished)
            {
                return planned.owner == Player::Adam;
            }
            residual = open.residual;
        }
        *tables.accepted.entry(residual).or_insert_with(|| tables.explorer.monitor.accepts(residual))
            != self.plan.eve_is_universal
    }

    fn checkpoint(&self, layer: Urgency, state: StateId) -> Result<Checkpoint, Stop> {
        let (marks, component) = self.with_tables(|tables| self.report(tables, layer, state))?;
        Ok(Checkpoint::marked(state, Marks::from_bits(marks), component))
    }

    fn greatest(&self) -> Option<StateId> {
        Some(WON)
    }

    fn letter_name(&self, Letter { family, index }: Letter) -> String {
        let name = |trace: TraceId| &self.check.property.quantifiers[trace.index()].trace.text;
        match (self.plan.roles[family], index.index().checked_sub(1)) {
            (Role::Guess, _) => format!("guess {}", index.index()),
            (Role::Review, _) => "review".to_owned(),
            (Role::Cue, _) => {
                let Cue { segment, is_end, .. } = self.plan.cues[index.index()];
                format!("{} segment {}", if is_end { "leave" } else { "enter" }, segment.index())
            }
            (Role::Show(trace), None) => format!("{} shows nothing", name(trace)),
            (Role::Show(trace), Some(observation)) => format!("{} shows {observation}", name(trace)),
            (Role::Go(trace), None) => format!("{} idles", name(trace)),
            (Role::Go(trace), Some(state)) => {
                let snapshot =
                    self.tables.borrow_mut().explorer.system(trace).snapshot(None, RunState::new(state), &[]);
                format!(
                    "{} to {}",
                    name(trace),
                    snapshot.ok().and_then(|snapshot| snapshot.name).unwrap_or(state.to_string())
                )
            }
        }
    }
}

impl Lowering<Traces> for Game<'_> {
    fn program(&self) -> Program<'_> {
        Program { grammar: &self.plan.grammar, start: self.plan.start, objective: self }
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some((winner == Player::Eve) != self.plan.eve_is_universal)
    }

    fn search(&self) -> Search {
        self.search
    }

    fn warnings(&self) -> Vec<InputError> {
        let tables = self.tables.borrow();
        tables.explorer.dead_ends.iter().filter(|_| self.plan.is_loop).cloned().collect()
    }

    fn lift(&self, strategy: &mut dyn Strategy, _: &Budget) -> Result<Option<Traces>, Stop> {
        let lift = match self.plan.cues.len() {
            _ if self.plan.is_loop => Self::lasso,
            0 => Self::traces,
            _ => Self::call_tree,
        };
        if strategy.winner() == Player::Adam {
            return Ok(None);
        }
        Ok(Some(self.check.as_written(lift(self, strategy)?)))
    }

    fn fault(&self) -> Option<InputError> {
        self.tables.borrow().fault.clone()
    }
}
