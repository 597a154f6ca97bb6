//! Building a grammar, term by term.

use std::fmt;

use crate::analysis::Analysis;
use crate::grammar::{Arena, Family, Node, NonTerminal, Run};
use crate::{
    Acceptance, Case, FamilyId, Grammar, IndexVec, Layers, Letter, LetterIndex, NonTerminalId, Player, TermId, Urgency,
};

/// Collects terms and definitions.
///
/// Equal terms are not merged: each choice has an id of its own, by which a frontend recognises
/// it in a strategy. Reuse an id to share a term.
#[derive(Clone, Debug)]
pub struct GrammarBuilder {
    arena: Arena,
}

/// A lowering broke a rule of the IR.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InvalidGrammar {
    /// A letter stands under a choice that is less urgent than a layer that it moves.
    LayerAboveChoice(TermId),
    /// A guarded family is used as a plain letter, or Adam's in a dispatch.
    MisusedFamily(TermId),
    /// A loop is part of another term, or has no level or too many.
    MisplacedLoop(TermId),
    /// In a loop, this choice has a more urgent one under it.
    UrgentUnderChoice(TermId),
    /// In a loop, this choice is not by the chooser of its level, or is above the top level.
    WrongChooser(TermId),
}

impl fmt::Display for InvalidGrammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LayerAboveChoice(term) => write!(f, "{term:?} moves a layer above its urgency"),
            Self::MisusedFamily(term) => write!(f, "{term:?} uses the wrong kind of family"),
            Self::MisplacedLoop(term) => write!(f, "the loop {term:?} is no start term with 1 to 64 levels"),
            Self::UrgentUnderChoice(term) => write!(f, "{term:?} is in a loop, and has a more urgent term under it"),
            Self::WrongChooser(term) => write!(f, "{term:?} is in a loop, and is not by the chooser of its level"),
        }
    }
}

impl std::error::Error for InvalidGrammar {}

impl Default for GrammarBuilder {
    fn default() -> Self {
        let arena = Arena {
            nodes: vec![Node::Skip, Node::Err].into(),
            children: Vec::new(),
            cases: Vec::new(),
            families: IndexVec::default(),
            non_terminals: IndexVec::default(),
            acceptances: IndexVec::default(),
        };
        Self { arena }
    }
}

impl From<Grammar> for GrammarBuilder {
    /// Reopens a grammar. Its ids stay valid.
    fn from(grammar: Grammar) -> Self {
        Self { arena: grammar.arena }
    }
}

impl GrammarBuilder {
    /// A family whose letters are written out one by one, with [`letter`](Self::letter).
    pub fn plain_family(&mut self, layers: Layers) -> FamilyId {
        self.arena.families.push(Family { layers, owner: None })
    }

    /// A family from which `owner` chooses what the objective enables, with [`pick`](Self::pick)
    /// or [`dispatch`](Self::dispatch).
    pub fn guarded_family(&mut self, owner: Player, layers: Layers) -> FamilyId {
        self.arena.families.push(Family { layers, owner: Some(owner) })
    }

    /// A new non-terminal. It is `err` until it is [defined](Self::define). Names need not be unique.
    pub fn declare(&mut self, name: impl Into<String>) -> NonTerminalId {
        let id = self.arena.non_terminals.push(NonTerminal { name: name.into(), call: TermId::ERR, body: TermId::ERR });
        self.arena.non_terminals[id].call = self.arena.nodes.push(Node::Call(id));
        id
    }

    /// Sets the body of a non-terminal.
    pub fn define(&mut self, non_terminal: NonTerminalId, body: TermId) {
        self.arena.non_terminals[non_terminal].body = body;
    }

    /// The term that calls a non-terminal.
    pub fn call(&self, non_terminal: NonTerminalId) -> TermId {
        self.arena.non_terminals[non_terminal].call
    }

    /// A letter of a plain family.
    pub fn letter(&mut self, family: FamilyId, index: LetterIndex) -> TermId {
        self.arena.nodes.push(Node::Letter(Letter { family, index }))
    }

    /// The terms one after the other; `skip` if there are none.
    pub fn concat(&mut self, parts: &[TermId]) -> TermId {
        let mut parts = parts.iter().copied().filter(|&part| part != TermId::SKIP);
        if parts.clone().nth(1).is_none() {
            return parts.next().unwrap_or(TermId::SKIP);
        }
        let run = Run::append(&mut self.arena.children, parts);
        self.arena.nodes.push(Node::Concat(run))
    }

    /// A choice; `err` if there is no alternative, whoever chooses.
    pub fn choice(&mut self, player: Player, urgency: Urgency, alternatives: &[TermId]) -> TermId {
        if alternatives.is_empty() {
            return TermId::ERR;
        }
        let run = Run::append(&mut self.arena.children, alternatives.iter().copied());
        self.arena.nodes.push(Node::Choice(player, urgency, run))
    }

    /// The owner's choice of one enabled letter.
    ///
    /// # Panics
    /// If the family is not guarded.
    pub fn pick(&mut self, family: FamilyId) -> TermId {
        let owner = self.arena.families[family].owner.expect("only guarded families are picked");
        self.arena.nodes.push(Node::Pick(owner, family))
    }

    /// Eve's choice of one enabled letter, followed by that letter's term.
    ///
    /// # Panics
    /// If a letter has two cases.
    pub fn dispatch(&mut self, family: FamilyId, mut cases: Vec<Case>) -> TermId {
        cases.sort_unstable();
        assert!(cases.windows(2).all(|pair| pair[0].0 != pair[1].0), "one case for each letter");
        let run = Run::append(&mut self.arena.cases, cases);
        self.arena.nodes.push(Node::Dispatch(family, run))
    }

    /// The start term `stem . body . body . …`.
    ///
    /// Each level must have the one chooser that `acceptance` allows, and no choice may stand under a less urgent one.
    pub fn repeat(&mut self, stem: TermId, body: TermId, acceptance: Acceptance) -> TermId {
        let run = Run::append(&mut self.arena.children, [stem, body]);
        self.arena.nodes.push(Node::Loop(run, self.arena.acceptances.push(acceptance)))
    }

    /// Checks and analyses the grammar.
    pub fn finish(self) -> Result<Grammar, InvalidGrammar> {
        let analysis = Analysis::of(&self.arena)?;
        Ok(Grammar { arena: self.arena, analysis })
    }
}
