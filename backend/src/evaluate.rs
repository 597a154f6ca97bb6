//! What a term does to a belief.
//!
//! `apply(t, b)` substitutes "element e, then t" for each element e of b. The recursion follows
//! the nesting of one term and the levels of one belief; calls go through the table of summaries.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use u2_ir::{
    Budget, Enabled, FamilyId, Grammar, Index, Letter, LetterIndex, Objective, Player, StateId, Stop, Term, TermId,
    Urgency, case_of, with_stack,
};

use crate::Sizes;
use crate::beliefs::{BeliefId, BeliefList, Beliefs, Cursor, Element, Form, Order, Track};
use crate::summaries::{Interrupt, Summaries, View};
use crate::tail::ShortCut;

pub type Memo = FxHashMap<(TermId, BeliefId), BeliefId>;

pub struct Evaluator<'p> {
    pub grammar: &'p Grammar,
    pub objective: &'p dyn Objective,
    pub budget: Budget,
    /// The level of the whole program.
    pub top: Urgency,
    layers: Urgency,
    pub beliefs: Beliefs<'p>,
    pub summaries: Summaries,
    /// Results that no longer change.
    settled: Memo,
    /// Results that hold only for the present view of the summaries.
    pub provisional: Memo,
    pub short_cut: ShortCut,
    after_letter: FxHashMap<(Letter, BeliefId), BeliefId>,
    /// Buffers for enabled letters that are not in use.
    spare_letters: Vec<Vec<Enabled>>,
    sources: Vec<StateId>,
    targets: Vec<StateId>,
}

impl<'p> Evaluator<'p> {
    pub fn new(grammar: &'p Grammar, objective: &'p dyn Objective, top: Urgency, budget: &Budget) -> Self {
        Self::with_order(grammar, objective, top, Order::Whole, budget)
    }

    pub fn with_order(
        grammar: &'p Grammar,
        objective: &'p dyn Objective,
        top: Urgency,
        order: Order,
        budget: &Budget,
    ) -> Self {
        Self {
            grammar,
            objective,
            budget: budget.clone(),
            top,
            layers: objective.layers(),
            beliefs: Beliefs::new(objective, order, budget),
            summaries: Summaries::default(),
            settled: Memo::default(),
            provisional: Memo::default(),
            short_cut: ShortCut::default(),
            after_letter: FxHashMap::default(),
            spare_letters: Vec::new(),
            sources: Vec::new(),
            targets: Vec::new(),
        }
    }

    pub fn sizes(&self) -> Sizes {
        Sizes { beliefs: self.beliefs.len(), summaries: self.summaries.len(), positions: 0 }
    }

    /// The element of `level` in which each layer is in its initial state.
    pub fn initial(&mut self, level: Urgency) -> BeliefId {
        level.up_to().fold(BeliefId::BOTTOM, |inner, layer| {
            self.beliefs.one(layer, Element { state: self.initial_state(layer), inner })
        })
    }

    pub fn initial_state(&self, layer: Urgency) -> StateId {
        if layer <= self.layers { self.objective.initial(layer) } else { StateId::new(0) }
    }

    /// The belief after `term`, with every summary at its final value.
    pub fn after(&mut self, term: TermId, belief: BeliefId) -> Result<BeliefId, Stop> {
        debug_assert_eq!(self.summaries.view, View::Final);
        self.apply(term, belief).map_err(Interrupt::into_stop)
    }

    /// Like [`after`](Self::after), for an inner belief, which many elements may share.
    #[inline]
    pub fn after_inner(&mut self, term: TermId, inner: BeliefId) -> Result<BeliefId, Stop> {
        self.beliefs.work += 6;
        match self.settled.get(&(term, inner)) {
            Some(&known) => Ok(known),
            None => self.evaluate(term, inner, true).map_err(Interrupt::into_stop),
        }
    }

    /// Whether Eve wins if the word ends here. `states` has a slot for each level, filled in above the belief's.
    pub fn accepts(&self, belief: BeliefId, states: &mut [StateId]) -> bool {
        let level = self.beliefs.level(belief);
        self.beliefs.holds(belief, &mut |element| self.accepts_element(level, element, states))
    }

    pub fn accepts_element(&self, level: Urgency, element: Element, states: &mut [StateId]) -> bool {
        states[level.get() - 1] = element.state;
        if level > Urgency::ONE {
            self.accepts(element.inner, states)
        } else {
            self.objective.accepts(&states[..self.layers.get()])
        }
    }

    /// The belief after `term`, with summaries as the present view shows them.
    #[inline]
    pub fn apply(&mut self, term: TermId, belief: BeliefId) -> Result<BeliefId, Interrupt> {
        let many = self.beliefs.form(belief) != Form::One;
        let worth_keeping = match self.grammar.term(term) {
            Term::Pick { .. } => many || self.beliefs.level(belief) < self.top,
            _ => many || self.grammar.is_shared(term),
        };
        self.evaluate(term, belief, worth_keeping)
    }

    fn evaluate(&mut self, term: TermId, belief: BeliefId, worth_keeping: bool) -> Result<BeliefId, Interrupt> {
        let level = self.beliefs.level(belief);
        let node = self.grammar.term(term);
        match node {
            _ if belief == BeliefId::BOTTOM => return Ok(belief),
            Term::Skip => return Ok(belief),
            Term::Err => return Ok(BeliefId::BOTTOM),
            Term::Letter(letter) => return Ok(self.read_letter(letter, belief)?),
            Term::Call(called) if self.grammar.level(term) == level && self.has_summary(term, belief) => {
                return self.summary(called, belief);
            }
            _ => {}
        }
        self.beliefs.work += 4;
        let settled = self.summaries.view.is_final_for(self.grammar.rank(term));
        if worth_keeping && let Some(&known) = self.memo(settled).get(&(term, belief)) {
            return Ok(known);
        }
        self.beliefs.check()?;
        let result = with_stack(|| self.compute(term, node, belief))?;
        if worth_keeping {
            self.memo(settled).insert((term, belief), result);
        }
        Ok(result)
    }

    fn memo(&mut self, settled: bool) -> &mut Memo {
        if settled { &mut self.settled } else { &mut self.provisional }
    }

    fn compute(&mut self, term: TermId, node: Term<'p>, belief: BeliefId) -> Result<BeliefId, Interrupt> {
        let (level, form) = (self.beliefs.level(belief), self.beliefs.form(belief));
        let term_level = self.grammar.level(term);
        match node {
            _ if form == Form::Row => self.map_row(belief, |this, set| this.evaluate(term, set, true)),
            _ if term_level < level && form != Form::Mixed => self.map_elements(belief, |this, element| {
                Ok(Some(Element { inner: this.evaluate(term, element.inner, true)?, ..element }))
            }),
            _ if term_level > level && form == Form::One => {
                // Under a less urgent choice, the inner choices are made at once (axiom N).
                let wrapped = self.wrap(belief, term_level);
                let result = self.apply(term, wrapped)?;
                Ok(self.flatten(result, level)?)
            }
            Term::Concat(parts) if term_level == level => {
                parts.iter().try_fold(belief, |belief, &part| self.apply(part, belief))
            }
            Term::Pick { player, family } if term_level == Urgency::ONE && self.is_set_of(player, belief) => {
                Ok(self.image(player, family, belief)?)
            }
            _ if form == Form::Mixed && term_level == level => self.substitute_mixed(term, belief),
            _ if form != Form::One => {
                let options = self.beliefs.options(belief);
                self.choose(term, form.chooser(), options, |this, option| this.evaluate(term, option, true))
            }
            Term::Choice { player, alternatives, .. } => {
                self.choose(term, player, alternatives, |this, &alternative| this.apply(alternative, belief))
            }
            Term::Pick { player, family } => {
                let mut picked = SmallVec::<[Element; 8]>::new();
                self.each_letter(family, self.beliefs.element(belief), |_, _, element| {
                    picked.push(element);
                    Ok::<_, Stop>(false)
                })?;
                Ok(self.set_of(level, player, &picked)?)
            }
            Term::Dispatch { family, cases } => {
                let mut outcomes = BeliefList::new();
                self.each_letter(family, self.beliefs.element(belief), |this, letter, element| {
                    let picked = this.beliefs.one(level, element);
                    outcomes.push(this.apply(case_of(cases, letter), picked)?);
                    Ok::<_, Interrupt>(false)
                })?;
                Ok(self.beliefs.choice(Player::Eve, &mut outcomes)?)
            }
            Term::Skip | Term::Err | Term::Letter(_) | Term::Call(_) | Term::Concat(_) => unreachable!("handled above"),
            Term::Loop { .. } => unreachable!("a loop is part of no term"),
        }
    }

    /// Eve's single elements go first. Whatever their outcome dominates adds nothing to the whole,
    /// so it is taken out of each factor before the conjunctions are multiplied out.
    fn substitute_mixed(&mut self, term: TermId, mixed: BeliefId) -> Result<BeliefId, Interrupt> {
        let parts = self.beliefs.options(mixed);
        let has_singles = self.beliefs.form(parts[0]) != Form::All;
        let known = if has_singles { self.evaluate(term, parts[0], true)? } else { BeliefId::BOTTOM };
        let mut factors: FxHashMap<BeliefId, BeliefId> = FxHashMap::default();
        self.choose(term, Player::Eve, parts, |this, part| {
            if known == BeliefId::BOTTOM || this.beliefs.form(part) != Form::All {
                return this.evaluate(term, part, true);
            }
            let elements = this.beliefs.options(part);
            this.choose(term, Player::Adam, elements, |this, element| {
                if let Some(&factor) = factors.get(&element) {
                    return Ok(factor);
                }
                let outcome = this.evaluate(term, element, true)?;
                let factor = this.beliefs.beyond(outcome, known)?;
                factors.insert(element, factor);
                Ok(factor)
            })
        })
    }

    pub fn choose<T>(
        &mut self,
        term: TermId,
        player: Player,
        options: impl IntoIterator<Item = T>,
        mut outcome: impl FnMut(&mut Self, T) -> Result<BeliefId, Interrupt>,
    ) -> Result<BeliefId, Interrupt> {
        let mut outcomes = BeliefList::new();
        for option in options {
            match outcome(self, option)? {
                BeliefId::BOTTOM if player == Player::Adam => return Ok(BeliefId::BOTTOM),
                BeliefId::BOTTOM => {}
                belief => outcomes.push(belief),
            }
        }
        Ok(match self.summaries.bound_for(self.grammar.rank(term)) {
            Some(bound) => self.beliefs.bounded_choice(player, &mut outcomes, bound),
            None => self.beliefs.choice(player, &mut outcomes),
        }?)
    }

    /// Replaces each element of a plain set; `None` is ⊥.
    fn map_elements<Error: From<Stop>>(
        &mut self,
        set: BeliefId,
        mut replace: impl FnMut(&mut Self, Element) -> Result<Option<Element>, Error>,
    ) -> Result<BeliefId, Error> {
        let (level, form) = (self.beliefs.level(set), self.beliefs.form(set));
        let mut replaced = SmallVec::<[Element; 8]>::new();
        let mut cursor = Cursor::default();
        while let Some(element) = self.beliefs.next_element(set, &mut cursor) {
            match replace(self, element)?.filter(|element| level == Urgency::ONE || element.inner != BeliefId::BOTTOM) {
                Some(element) => replaced.push(element),
                None if form == Form::Any => {}
                None => return Ok(BeliefId::BOTTOM),
            }
        }
        if let [only] = replaced[..] {
            return Ok(self.beliefs.one(level, only));
        }
        Ok(self.set_of(level, form.chooser(), &replaced)?)
    }

    /// The choice of `player` among elements of any level.
    #[inline]
    pub fn set_of(&mut self, level: Urgency, player: Player, elements: &[Element]) -> Result<BeliefId, Stop> {
        if level > Urgency::ONE {
            return self.beliefs.of_elements(level, player, elements);
        }
        self.targets.clear();
        self.targets.extend(elements.iter().map(|element| element.state));
        Ok(self.beliefs.of_states(player, &self.targets))
    }

    /// Replaces each set of a row.
    fn map_row<Error>(
        &mut self,
        row: BeliefId,
        mut replace: impl FnMut(&mut Self, BeliefId) -> Result<BeliefId, Error>,
    ) -> Result<BeliefId, Error> {
        let whole = replace(self, self.beliefs.whole(row))?;
        if whole == BeliefId::BOTTOM {
            return Ok(whole);
        }
        let mut tracks: SmallVec<[Track; 16]> = self.beliefs.tracks(row).collect();
        for (_, set) in &mut tracks {
            *set = replace(self, *set)?;
        }
        Ok(self.beliefs.row(whole, tracks))
    }

    /// Moves the letter's layers, from the belief's level downwards.
    pub fn read_letter(&mut self, letter: Letter, belief: BeliefId) -> Result<BeliefId, Stop> {
        let (level, form) = (self.beliefs.level(belief), self.beliefs.form(belief));
        let layers = self.grammar.layers(letter.family);
        if belief == BeliefId::BOTTOM || level < layers.lowest() {
            return Ok(belief);
        }
        if form == Form::One && level == Urgency::ONE {
            let target = self.objective.step(level, self.beliefs.element(belief).state, letter)?;
            return Ok(target.map_or(BeliefId::BOTTOM, |state| self.beliefs.of_state(state)));
        }
        if form != Form::One
            && let Some(&known) = self.after_letter.get(&(letter, belief))
        {
            return Ok(known);
        }
        self.beliefs.check()?;
        let result = if form == Form::Row {
            self.map_row(belief, |this, set| this.read_letter(letter, set))?
        } else if form == Form::Mixed {
            let clauses = self.beliefs.options(belief);
            let mut outcomes =
                clauses.into_iter().map(|clause| self.read_letter(letter, clause)).collect::<Result<_, _>>()?;
            self.beliefs.choice(Player::Eve, &mut outcomes)?
        } else {
            self.map_elements(belief, |this, Element { state, inner }| {
                let state =
                    if layers.contains(level) { this.objective.step(level, state, letter)? } else { Some(state) };
                state.map(|state| Ok(Element { state, inner: this.read_letter(letter, inner)? })).transpose()
            })?
        };
        if form != Form::One {
            self.after_letter.insert((letter, belief), result);
        }
        Ok(result)
    }

    /// Visits each letter that may be picked at an element of the family's level, with the element
    /// that it leads to, until a visit returns `true`. The inner belief may have become ⊥.
    #[inline]
    pub fn each_letter<Error: From<Stop>>(
        &mut self,
        family: FamilyId,
        element: Element,
        mut visit: impl FnMut(&mut Self, LetterIndex, Element) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        let layers = self.grammar.layers(family);
        let moves_inner = layers.lowest() < layers.highest();
        let mut letters = self.spare_letters.pop().unwrap_or_default();
        self.objective.enabled(element.state, family, &mut letters)?;
        self.beliefs.work += 4;
        let mut stopped = false;
        for (index, state) in letters.drain(..) {
            let inner =
                if moves_inner { self.read_letter(Letter { family, index }, element.inner)? } else { element.inner };
            stopped = visit(self, index, Element { state, inner })?;
            if stopped {
                break;
            }
        }
        self.spare_letters.push(letters);
        Ok(stopped)
    }

    /// Whether no choice in the belief is the other player's, and an image may leave out the greatest state.
    #[inline]
    pub fn is_set_of(&self, player: Player, belief: BeliefId) -> bool {
        let form = self.beliefs.form(belief);
        belief != BeliefId::BOTTOM
            && (self.beliefs.has_greatest() || self.objective.greatest().is_none())
            && (form == Form::One || form != Form::Mixed && form.chooser() == player)
    }

    /// A pick at level 1 from a set of the same player's: the step of a subset construction.
    #[inline]
    pub fn image(&mut self, player: Player, family: FamilyId, set: BeliefId) -> Result<BeliefId, Stop> {
        if let Some(image) = self.beliefs.image(player, family, set) {
            return Ok(image);
        }
        self.sources.clear();
        self.targets.clear();
        self.beliefs.elements(set).for_each(|element| self.sources.push(element.state));
        self.beliefs.work += 2 * self.sources.len() as u64;
        self.objective.image(&self.sources, family, &mut self.targets)?;
        Ok(self.beliefs.of_states(player, &self.targets))
    }

    /// Lifts a belief to a higher level. The new layers hold a placeholder, which no letter will read.
    pub fn wrap(&mut self, belief: BeliefId, level: Urgency) -> BeliefId {
        let above = level.up_to().skip(self.beliefs.level(belief).get());
        above.fold(belief, |inner, layer| self.beliefs.one(layer, Element { state: StateId::new(0), inner }))
    }

    /// Merges the choices of the levels above `level` into it.
    pub fn flatten(&mut self, mut belief: BeliefId, level: Urgency) -> Result<BeliefId, Stop> {
        while self.beliefs.level(belief) > level {
            let mut options = BeliefList::new();
            for clause in self.beliefs.clauses(belief) {
                let mut inner = self.beliefs.elements(clause).map(|element| element.inner).collect();
                options.push(self.beliefs.choice(Player::Adam, &mut inner)?);
            }
            belief = self.beliefs.choice(Player::Eve, &mut options)?;
        }
        Ok(belief)
    }
}
