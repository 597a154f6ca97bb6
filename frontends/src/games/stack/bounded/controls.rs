//! The controls that matter: a state in a context that a play may reach and leave towards a goal.
//!
//! Each guess multiplies the solver's work, so it pays to trim the game first. The search sees only
//! the top of the active stack. A pop may uncover any symbol that was ever buried there, and a
//! context may resume on any top that its stack was left with.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use u2_ir::{Budget, IndexVec, Stop, index_type};

use crate::games::stack::game::{Rule, StackGame, State, Symbol};

index_type! {
    /// A control that matters. Later contexts have greater ids.
    pub ControlId
}

type Set<T> = IndexSet<T, FxBuildHasher>;

/// A configuration without its stacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Control {
    /// The number of switches so far.
    pub context: usize,
    pub active: usize,
    pub state: State,
}

/// What becomes of a play that takes a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome<To> {
    /// The bound forbids the rule.
    NoMove,
    Won,
    Lost,
    Goes(To),
}

pub struct Controls<'g> {
    pub game: &'g StackGame,
    bound: usize,
    pub all: IndexVec<ControlId, Control>,
    ids: FxHashMap<Control, ControlId>,
    /// The controls that each symbol may be on top in.
    pub under: IndexVec<Symbol, Vec<ControlId>>,
    /// The controls that a switch leads to.
    pub entries: Vec<ControlId>,
}

/// What the search from the start has found.
#[derive(Default)]
struct Reached {
    heads: Set<(Control, Symbol)>,
    entries: FxHashSet<Control>,
    predecessors: FxHashMap<Control, FxHashSet<Control>>,
    /// The controls from which one step may win.
    winning: Vec<Control>,
}

impl<'g> Controls<'g> {
    pub fn explore(game: &'g StackGame, bound: usize, budget: &Budget) -> Result<Self, Stop> {
        let under = vec![Vec::new(); game.symbols.len()].into();
        let mut controls =
            Self { game, bound, all: IndexVec::default(), ids: FxHashMap::default(), under, entries: Vec::new() };
        let mut reached = Reached::default();
        for &first in &game.start.active {
            controls.search(first, &mut reached, budget)?;
        }
        let mut hopeful: Set<Control> = reached.winning.iter().copied().collect();
        let mut next = 0;
        while let Some(control) = hopeful.get_index(next) {
            budget.check()?;
            hopeful.extend(reached.predecessors.get(control).into_iter().flatten());
            next += 1;
        }
        hopeful.sort_unstable();
        controls.all = hopeful.into_iter().collect();
        controls.ids = controls.all.enumerated().map(|(id, &control)| (control, id)).collect();
        controls.entries = controls.all.ids().filter(|&id| reached.entries.contains(&controls.all[id])).collect();
        for (control, top) in reached.heads {
            controls.under[top].extend(controls.ids.get(&control));
        }
        Ok(controls)
    }

    /// Follows the plays that start on stack `first`, one context after the other.
    fn search(&self, first: usize, reached: &mut Reached, budget: &Budget) -> Result<(), Stop> {
        let start = &self.game.start;
        let Outcome::Goes(initial) = self.first_control(first) else { return Ok(()) };
        let mut buried: [Set<Symbol>; 2] = [0, 1].map(|stack| start.stacks[stack][1..].iter().copied().collect());
        let mut left_with: [Set<Symbol>; 2] = [0, 1].map(|stack| start.stacks[stack][..1].iter().copied().collect());
        let mut entries: Set<Control> = [initial].into_iter().collect();
        while let Some(&Control { active, .. }) = entries.first() {
            let mut next = reached.heads.len();
            let tops = std::mem::take(&mut left_with[active]);
            for entry in std::mem::take(&mut entries) {
                budget.spend(1 + tops.len() as u64)?;
                reached.heads.extend(tops.iter().map(|&top| (entry, top)));
            }
            let (buried, mut returns) = (&mut buried[active], Set::<Control>::default());
            let mut has_pushed = FxHashSet::default();
            while let Some(&(control, top)) = reached.heads.get_index(next) {
                budget.check()?;
                next += 1;
                if self.is_target(control, top) {
                    reached.winning.push(control);
                    continue;
                }
                // With a further top, shared rules do nothing new but bury it.
                let mut shared = self.game.rules.shared(control.state);
                if !shared.is_empty() && !has_pushed.insert(control) {
                    shared = &[];
                    if buried.insert(top) {
                        budget.spend(returns.len() as u64)?;
                        reached.heads.extend(returns.iter().map(|&returned| (returned, top)));
                    }
                }
                for rule in self.game.rules.unshared(control.state, top).into_iter().chain(shared.iter().copied()) {
                    budget.check()?;
                    let rule = &self.game.rules[rule];
                    let to = match self.control_after(control, top, rule) {
                        Outcome::Goes(to) => to,
                        Outcome::Won => {
                            reached.winning.push(control);
                            continue;
                        }
                        Outcome::NoMove | Outcome::Lost => continue,
                    };
                    reached.predecessors.entry(to).or_default().insert(control);
                    let mut word = rule.replacement(top);
                    match word.next() {
                        _ if rule.switches => {
                            entries.insert(to);
                            left_with[active].insert(top);
                        }
                        Some(new_top) => drop(reached.heads.insert((to, new_top))),
                        None if returns.insert(to) => {
                            budget.spend(buried.len() as u64)?;
                            reached.heads.extend(buried.iter().map(|&below| (to, below)));
                        }
                        None => {}
                    }
                    for below in word.filter(|&below| buried.insert(below)) {
                        budget.spend(returns.len() as u64)?;
                        reached.heads.extend(returns.iter().map(|&returned| (returned, below)));
                    }
                }
            }
            reached.entries.extend(&entries);
        }
        Ok(())
    }

    /// The last context that matters.
    pub fn last_context(&self) -> usize {
        self.all.last().map_or(0, |control| control.context)
    }

    /// Whether the play is won in `control` because of its top.
    ///
    /// Where the tops count, Eve can always switch, so she may as well use up the bound. Her last
    /// switch checks the top that it leaves behind, and the last context checks the other.
    pub fn is_target(&self, control: Control, top: Symbol) -> bool {
        let tops_match = self.game.goal.tops.as_ref().is_some_and(|tops| tops[control.active] == top);
        tops_match && control.context == self.bound && self.game.goal.states[control.state]
    }

    /// How a play begins on stack `first`.
    pub fn start(&self, first: usize) -> Outcome<ControlId> {
        self.numbered(self.first_control(first))
    }

    /// Where `rule` leads from a control with `top` on its stack.
    pub fn after(&self, from: ControlId, top: Symbol, rule: &Rule) -> Outcome<ControlId> {
        self.numbered(self.control_after(self.all[from], top, rule))
    }

    fn numbered(&self, outcome: Outcome<Control>) -> Outcome<ControlId> {
        match outcome {
            Outcome::NoMove => Outcome::NoMove,
            Outcome::Won => Outcome::Won,
            Outcome::Lost => Outcome::Lost,
            Outcome::Goes(control) => self.ids.get(&control).map_or(Outcome::Lost, |&id| Outcome::Goes(id)),
        }
    }

    fn first_control(&self, first: usize) -> Outcome<Control> {
        let start = &self.game.start;
        self.enter_context(Control { context: 0, active: first, state: start.state }, start.stacks[1 - first][0])
    }

    fn control_after(&self, from: Control, top: Symbol, rule: &Rule) -> Outcome<Control> {
        match rule.switches {
            true if from.context == self.bound || rule.stack_after(from.active).is_none() => Outcome::NoMove,
            true => {
                self.enter_context(Control { context: from.context + 1, active: 1 - from.active, state: rule.to }, top)
            }
            false => self.enter(Control { state: rule.to, ..from }),
        }
    }

    fn enter_context(&self, control: Control, other_top: Symbol) -> Outcome<Control> {
        let misses_top = self.game.goal.tops.as_ref().is_some_and(|tops| tops[1 - control.active] != other_top);
        if misses_top && control.context == self.bound { Outcome::Lost } else { self.enter(control) }
    }

    fn enter(&self, control: Control) -> Outcome<Control> {
        let wins = self.game.goal.tops.is_none() && self.game.is_goal(control.state, control.context, self.bound);
        if wins { Outcome::Won } else { Outcome::Goes(control) }
    }
}
