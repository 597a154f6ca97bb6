//! Beliefs written back as terms.

use rustc_hash::FxHashMap;
use u2_ir::{FamilyId, Grammar, GrammarBuilder, Layers, LetterIndex, Player, StateId, TermId, Urgency};

use crate::beliefs::{BeliefId, Beliefs};

/// Adds terms to a copy of a grammar.
pub struct Writer {
    pub builder: GrammarBuilder,
    letters: FamilyId,
    written: FxHashMap<BeliefId, TermId>,
}

impl Writer {
    pub fn new(grammar: &Grammar) -> Self {
        let mut builder = GrammarBuilder::from(grammar.clone());
        Self { letters: builder.plain_family(Layers::only(Urgency::ONE)), builder, written: FxHashMap::default() }
    }

    pub fn word(&mut self, word: &[LetterIndex]) -> TermId {
        let letters: Vec<TermId> = word.iter().map(|&letter| self.builder.letter(self.letters, letter)).collect();
        self.builder.concat(&letters)
    }

    /// A choice of one alternative that is no more urgent equals that alternative, so it is left out.
    pub fn choice(&mut self, player: Player, urgency: Urgency, alternatives: &[TermId]) -> TermId {
        if let &[only] = alternatives { only } else { self.builder.choice(player, urgency, alternatives) }
    }

    /// The term that leads from the initial element to `belief`, given a word for each state.
    pub fn belief(
        &mut self,
        beliefs: &mut Beliefs<'_>,
        belief: BeliefId,
        word_of: &dyn Fn(StateId) -> Vec<LetterIndex>,
    ) -> TermId {
        if let Some(&known) = self.written.get(&belief) {
            return known;
        }
        let level = beliefs.level(belief);
        let mut alternatives = Vec::new();
        for clause in beliefs.clauses(belief) {
            let mut elements: Vec<_> = beliefs.elements(clause).collect();
            let parts: Vec<TermId> = if level == Urgency::ONE {
                elements.sort_by_cached_key(|element| word_of(element.state));
                elements.iter().map(|element| self.word(&word_of(element.state))).collect()
            } else {
                elements.iter().map(|element| self.belief(beliefs, element.inner, word_of)).collect()
            };
            alternatives.push(self.choice(Player::Adam, level, &parts));
        }
        let term = self.choice(Player::Eve, level, &alternatives);
        self.written.insert(belief, term);
        term
    }

    pub fn finish(self) -> Grammar {
        self.builder.finish().expect("letters of layer 1 may stand anywhere")
    }
}
