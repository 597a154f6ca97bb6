//! Plain sets: one player's choice among elements, reduced to an antichain.

use u2_ir::{FamilyId, Player, StateId, Stop, Urgency};

use super::{BeliefId, Beliefs, Element, Form, elements, first_element, high, state_word, word};

/// Buffers that are empty between calls.
#[derive(Default)]
pub(super) struct Scratch {
    /// The bits of each block of states.
    blocks: Vec<u32>,
    /// For each group of 64 blocks, those that are in use. That leaves only groups to be sorted.
    groups: Vec<u64>,
    touched: Vec<u32>,
    targets: Vec<u64>,
    words: Vec<u64>,
}

impl Scratch {
    #[inline]
    fn add(&mut self, word: u64) {
        let block = high(word) as usize;
        if block >= self.blocks.len() {
            self.grow(block);
        }
        let group = &mut self.groups[block / 64];
        if *group == 0 {
            self.touched.push(high(word) / 64);
        }
        *group |= 1 << (block % 64);
        self.blocks[block] |= word as u32;
    }

    #[cold]
    fn grow(&mut self, block: usize) {
        self.blocks.resize(2 * block + 1, 0);
        self.groups.resize(self.blocks.len().div_ceil(64), 0);
    }

    fn contains(&self, state: StateId) -> bool {
        let word = state_word(state);
        self.blocks.get(high(word) as usize).is_some_and(|bits| bits & word as u32 != 0)
    }

    /// Moves the collected states to `words`.
    fn drain_blocks(&mut self) {
        self.touched.sort_unstable();
        for group in self.touched.drain(..) {
            let mut used = std::mem::take(&mut self.groups[group as usize]);
            while used != 0 {
                let block = 64 * group + used.trailing_zeros();
                used &= used - 1;
                let bits = std::mem::take(&mut self.blocks[block as usize]);
                if bits != 0 {
                    self.words.push(u64::from(block) << 32 | u64::from(bits));
                }
            }
        }
    }
}

impl Beliefs<'_> {
    /// The choice of `player` among states of layer 1. With no state, Eve's is ⊥ and Adam's is
    /// the greatest state.
    pub fn of_states(&mut self, player: Player, states: &[StateId]) -> BeliefId {
        if let &[state] = states {
            return self.of_state(state);
        }
        self.work += states.len() as u64;
        states.iter().for_each(|&state| self.scratch.add(state_word(state)));
        self.finish_states(player)
    }

    /// The pick of `player` from a set of states, if the objective can step whole blocks.
    pub fn image(&mut self, player: Player, family: FamilyId, set: BeliefId) -> Option<BeliefId> {
        let mut targets = std::mem::take(&mut self.scratch.targets);
        let is_done = self.objective.image_of_blocks(self.words(set), family, &mut targets);
        if is_done {
            self.work += (self.words(set).len() / 2 + targets.len()) as u64;
            targets.drain(..).for_each(|word| self.scratch.add(word));
        }
        self.scratch.targets = targets;
        is_done.then(|| self.finish_states(player))
    }

    /// The choice of `player` among elements above level 1.
    pub fn of_elements(&mut self, level: Urgency, player: Player, elements: &[Element]) -> Result<BeliefId, Stop> {
        let alive = elements.iter().filter(|element| element.inner != BeliefId::BOTTOM);
        if player == Player::Adam && alive.clone().count() < elements.len() {
            return Ok(BeliefId::BOTTOM);
        }
        self.scratch.words.extend(alive.map(|&element| word(level, element)));
        self.finish_elements(level, player)
    }

    pub(super) fn union(&mut self, player: Player, sets: &[BeliefId]) -> Result<BeliefId, Stop> {
        let level = self.level(sets[0]);
        for &set in sets {
            let header = self.headers[set];
            let words = &self.words[header.start..header.start + header.len as usize];
            self.work += words.len() as u64;
            if level == Urgency::ONE {
                words.iter().for_each(|&word| self.scratch.add(word));
            } else {
                self.scratch.words.extend_from_slice(words);
            }
        }
        if level == Urgency::ONE { Ok(self.finish_states(player)) } else { self.finish_elements(level, player) }
    }

    /// The set of the states collected in the scratch blocks.
    fn finish_states(&mut self, player: Player) -> BeliefId {
        let greatest = self.greatest.filter(|&(state, _)| self.scratch.contains(state));
        if let Some((state, _)) = greatest {
            self.scratch.blocks[high(state_word(state)) as usize] &= !(state_word(state) as u32);
        }
        self.scratch.drain_blocks();
        if self.ordered {
            let mut kept = Vec::new();
            elements(Urgency::ONE, &self.scratch.words)
                .for_each(|element| self.keep_best(Urgency::ONE, player, &mut kept, 0, word(Urgency::ONE, element)));
            self.scratch.words.clear();
            kept.into_iter().for_each(|word| self.scratch.add(word));
            self.scratch.drain_blocks();
        }
        let mut words = std::mem::take(&mut self.scratch.words);
        let belief = match (&words[..], player, greatest) {
            (_, Player::Eve, Some((_, greatest))) => greatest,
            ([], Player::Eve, None) => BeliefId::BOTTOM,
            ([], Player::Adam, _) => self.greatest.expect("the objective left Adam without a letter").1,
            (&[word], ..) if (word as u32).is_power_of_two() => self.of_state(first_element(Urgency::ONE, word).state),
            _ => self.intern(Urgency::ONE, set_form(player), &words),
        };
        words.clear();
        self.scratch.words = words;
        belief
    }

    /// The set of the elements collected in the scratch words.
    fn finish_elements(&mut self, level: Urgency, player: Player) -> Result<BeliefId, Stop> {
        let mut words = std::mem::take(&mut self.scratch.words);
        words.sort_unstable();
        words.dedup();
        if words.windows(2).any(|pair| high(pair[0]) == high(pair[1])) {
            let mut kept = Vec::with_capacity(words.len());
            for same_state in words.chunk_by(|a, b| high(*a) == high(*b)) {
                let start = kept.len();
                for &word in same_state {
                    self.check()?;
                    self.work += (kept.len() - start) as u64;
                    self.keep_best(level, player, &mut kept, start, word);
                }
            }
            words = kept;
        }
        let belief = match (words.len(), player) {
            (0, Player::Eve) => BeliefId::BOTTOM,
            (0, Player::Adam) => panic!("the objective left Adam without a letter"),
            (1, _) => self.intern(level, Form::One, &words),
            _ => self.intern(level, set_form(player), &words),
        };
        words.clear();
        self.scratch.words = words;
        Ok(belief)
    }

    /// Adds an element to the antichain `kept[start..]` of those that `player` prefers.
    fn keep_best(&self, level: Urgency, player: Player, kept: &mut Vec<u64>, start: usize, candidate: u64) {
        let no_better = |this: u64, that: u64| {
            let (this, that) = (first_element(level, this), first_element(level, that));
            if player == Player::Eve {
                self.element_leq(level, this, that)
            } else {
                self.element_leq(level, that, this)
            }
        };
        if !kept[start..].iter().any(|&other| no_better(candidate, other)) {
            kept.extract_if(start.., |other| no_better(*other, candidate)).for_each(drop);
            kept.push(candidate);
        }
    }
}

pub(super) fn set_form(player: Player) -> Form {
    if player == Player::Eve { Form::Any } else { Form::All }
}
