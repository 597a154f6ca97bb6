//! What the states and transitions of a JFLAP file mean, in either layout.

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::xml::text;
use crate::automata::formats::slips::{ACCEPTS_NOTHING, Mentions, is_list, looks_empty, missing_start};
use crate::automata::{Nfa, State, machines};
use crate::text::{Allowance, InputError, Source, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Model {
    Acceptor,
    Mealy,
    Moore,
}

pub struct Builder<'s> {
    source: &'s Source,
    model: Model,
    nfa: Nfa,
    mentions: Mentions,
    allowance: Allowance<'s>,
    by_id: FxHashMap<String, State>,
    has_doubted_label: bool,
}

impl<'s> Builder<'s> {
    pub fn new(source: &'s Source, model: Model) -> Self {
        Self {
            source,
            model,
            nfa: Nfa::new(),
            mentions: Mentions::default(),
            allowance: Allowance::new(source),
            by_id: FxHashMap::default(),
            has_doubted_label: false,
        }
    }

    pub fn add_state(&mut self, id: &str, name: Option<&str>, span: Span) -> Result<State, InputError> {
        let id = id.trim();
        let state = self.nfa.add_fresh_state(&name.map_or(format!("q{id}"), str::to_owned));
        if self.by_id.insert(id.to_owned(), state).is_some() {
            return Err(self.source.error(span, format!("an earlier state has the id `{id}` too")));
        }
        self.mentions.declared.push(state);
        if self.model != Model::Acceptor {
            self.add_final(state, span);
        }
        Ok(state)
    }

    /// The state whose id is the text of `node`.
    pub fn state(&self, node: Node<'_, '_>) -> Result<State, InputError> {
        let id = text(node);
        let unknown = || self.source.error(node.range(), format!("no state has the id `{}`", id.trim()));
        self.by_id.get(id.trim()).copied().ok_or_else(unknown)
    }

    pub fn add_final(&mut self, state: State, span: Span) {
        self.nfa.finals.push(state);
        self.mentions.finals.push((state, span));
    }

    /// Only a Moore machine has an `output` here.
    pub fn set_initial(&mut self, state: State, output: &str, span: Span) -> Result<(), InputError> {
        if !self.nfa.initial.is_empty() {
            return Err(self.source.error(span, "this is a second initial state, and JFLAP has only one"));
        }
        self.nfa.initial.push(state);
        if self.model == Model::Moore {
            self.nfa.first_outputs.push((state, output.to_owned()));
        }
        Ok(())
    }

    pub fn add_step(
        &mut self,
        [from, to]: [State; 2],
        input: &str,
        output: &str,
        span: Span,
    ) -> Result<(), InputError> {
        if input.is_empty() {
            return Err(self.source.error(span, "a machine's step needs an input"));
        }
        self.allowance.take_name(output.len(), &span)?;
        self.nfa.connect(from, &machines::letter(input, output), to);
        Ok(())
    }

    /// Adds a transition for each of the characters.
    pub fn add_choice(&mut self, [from, to]: [State; 2], characters: &[char], span: Span) -> Result<(), InputError> {
        self.allowance.take(characters.len(), &span)?;
        characters.iter().for_each(|character| _ = self.nfa.connect(from, &character.to_string(), to));
        Ok(())
    }

    /// Adds a path that reads the letters one after another.
    pub fn add_path(&mut self, [mut here, to]: [State; 2], letters: &[&str], span: Span) {
        let Some((last, most)) = letters.split_last() else { return self.nfa.silent.push((here, to)) };
        for letter in most {
            let next = self.nfa.add_fresh_state(&format!("within {}", self.nfa.states.len()));
            self.nfa.connect(std::mem::replace(&mut here, next), letter, next);
        }
        self.nfa.connect(here, last, to);
        if letters.iter().all(|letter| letter.chars().count() == 1) {
            self.doubt(&letters.concat(), span);
        }
    }

    /// Warns of the first label that hardly means what it means to JFLAP.
    fn doubt(&mut self, label: &str, span: Span) {
        let advice = if looks_empty(label) {
            "in JFLAP, a silent step has an empty label"
        } else if is_list(label) || label.trim() != label && !label.trim().is_empty() {
            "JFLAP reads commas and blanks too; give each letter a transition of its own"
        } else if label.starts_with('[') && label.ends_with(']') && label.contains('-') {
            "only JFLAP 7 has ranges; give each letter a transition of its own"
        } else {
            return;
        };
        if !std::mem::replace(&mut self.has_doubted_label, true) {
            let message = format!("`{label}` is read as a string, character by character");
            self.nfa.warnings.push(self.source.error(span, message).note(advice));
        }
    }

    /// `span` stands for the whole automaton.
    pub fn finish(self, span: Span) -> Result<Nfa, InputError> {
        let Self { source, mut nfa, mentions, .. } = self;
        if nfa.initial.is_empty() {
            return Err(missing_start(source, span, "in JFLAP, right-click a state and tick Initial"));
        } else if nfa.finals.is_empty() {
            nfa.warnings.push(source.error(span, "this automaton has no final state").note(ACCEPTS_NOTHING));
        }
        mentions.check_states(source, &mut nfa);
        Ok(nfa)
    }
}

pub fn characters(label: &str) -> impl Iterator<Item = &str> {
    label.split_inclusive(|_| true)
}
