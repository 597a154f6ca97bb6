//! Terms in an arena, and the definitions of non-terminals.

use crate::analysis::Analysis;
use crate::{Acceptance, Index, IndexVec, Layers, Player, Rank, Shape, Urgency, index_type};

index_type! {
    /// A term in the arena. Children have smaller ids than their parent.
    pub TermId
}
index_type! {
    /// A non-terminal.
    pub NonTerminalId
}
index_type! {
    /// A range of letters that move the same layers.
    pub FamilyId
}
index_type! {
    /// A letter's place in its family. A family needs no size: an objective may invent letters on demand.
    pub LetterIndex
}

index_type! {
    pub(crate) AcceptanceId
}

impl TermId {
    /// The empty word, in every grammar.
    pub const SKIP: Self = Self(0);
    /// The term that Eve loses in any context, in every grammar.
    pub const ERR: Self = Self(1);
}

/// A terminal symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Letter {
    /// The letter's family.
    pub family: FamilyId,
    /// Its place in that family.
    pub index: LetterIndex,
}

/// One alternative of a [`Term::Dispatch`]: a letter, and what follows it.
pub type Case = (LetterIndex, TermId);

/// The top node of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term<'g> {
    /// The empty word.
    Skip,
    /// Loses for Eve.
    Err,
    /// A letter of a plain family.
    Letter(Letter),
    /// A non-terminal.
    Call(NonTerminalId),
    /// Two or more terms, one after the other.
    Concat(&'g [TermId]),
    /// A choice among one or more terms.
    Choice {
        /// Who chooses.
        player: Player,
        /// Choices of higher urgency are made first.
        urgency: Urgency,
        /// What can be chosen.
        alternatives: &'g [TermId],
    },
    /// The owner of a guarded family chooses one of its [enabled](crate::Objective::enabled)
    /// letters. The urgency is the family's highest layer.
    Pick {
        /// The family's owner.
        player: Player,
        /// The letters to choose from.
        family: FamilyId,
    },
    /// Eve's pick, where each letter is followed by a term of its own.
    Dispatch {
        /// A guarded family of Eve's.
        family: FamilyId,
        /// Sorted by letter. A letter without a case is followed by `err`.
        cases: &'g [Case],
    },
    /// `stem . body . body . …`. It is part of no other term.
    Loop {
        /// What comes first.
        stem: TermId,
        /// What is repeated for ever.
        body: TermId,
        /// Who wins.
        acceptance: &'g Acceptance,
    },
}

/// The term that follows `letter` among the `cases` of a dispatch.
#[inline]
pub fn case_of(cases: &[Case], letter: LetterIndex) -> TermId {
    match cases.get(letter.index()) {
        Some(&(listed, tail)) if listed == letter => tail,
        _ => cases.binary_search_by_key(&letter, |&(listed, _)| listed).map_or(TermId::ERR, |found| cases[found].1),
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Family {
    pub layers: Layers,
    pub owner: Option<Player>,
}

/// A run of children in one of the arena's side tables.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    start: u32,
    end: u32,
}

impl Run {
    pub fn append<T>(table: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let end_of = |table: &Vec<T>| u32::try_from(table.len()).expect("too many subterms");
        let start = end_of(table);
        table.extend(items);
        Self { start, end: end_of(table) }
    }

    pub fn of<T>(self, table: &[T]) -> &[T] {
        &table[self.start as usize..self.end as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Node {
    Skip,
    Err,
    Letter(Letter),
    Call(NonTerminalId),
    Concat(Run),
    Choice(Player, Urgency, Run),
    Pick(Player, FamilyId),
    Dispatch(FamilyId, Run),
    Loop(Run, AcceptanceId),
}

#[derive(Clone, Debug)]
pub(crate) struct NonTerminal {
    pub name: String,
    pub call: TermId,
    pub body: TermId,
}

#[derive(Clone, Debug)]
pub(crate) struct Arena {
    pub nodes: IndexVec<TermId, Node>,
    pub children: Vec<TermId>,
    pub cases: Vec<Case>,
    pub families: IndexVec<FamilyId, Family>,
    pub non_terminals: IndexVec<NonTerminalId, NonTerminal>,
    pub acceptances: IndexVec<AcceptanceId, Acceptance>,
}

impl Arena {
    #[inline]
    pub fn term(&self, id: TermId) -> Term<'_> {
        match self.nodes[id] {
            Node::Skip => Term::Skip,
            Node::Err => Term::Err,
            Node::Letter(letter) => Term::Letter(letter),
            Node::Call(non_terminal) => Term::Call(non_terminal),
            Node::Concat(run) => Term::Concat(run.of(&self.children)),
            Node::Choice(player, urgency, run) => {
                Term::Choice { player, urgency, alternatives: run.of(&self.children) }
            }
            Node::Pick(player, family) => Term::Pick { player, family },
            Node::Dispatch(family, run) => Term::Dispatch { family, cases: run.of(&self.cases) },
            Node::Loop(run, acceptance) => {
                let parts = run.of(&self.children);
                Term::Loop { stem: parts[0], body: parts[1], acceptance: &self.acceptances[acceptance] }
            }
        }
    }

    /// The direct subterms, and the body of a non-terminal.
    pub fn successors(&self, id: TermId) -> impl Iterator<Item = TermId> {
        let (children, cases): (&[TermId], &[Case]) = match self.term(id) {
            Term::Call(called) => (std::slice::from_ref(&self.non_terminals[called].body), &[]),
            Term::Concat(children) | Term::Choice { alternatives: children, .. } => (children, &[]),
            Term::Dispatch { cases, .. } => (&[], cases),
            Term::Loop { .. } if let Node::Loop(run, _) = self.nodes[id] => (run.of(&self.children), &[]),
            _ => (&[], &[]),
        };
        children.iter().copied().chain(cases.iter().map(|&(_, tail)| tail))
    }
}

/// A checked set of terms and definitions. Make one with a [`GrammarBuilder`](crate::GrammarBuilder).
#[derive(Clone, Debug)]
pub struct Grammar {
    pub(crate) arena: Arena,
    pub(crate) analysis: Analysis,
}

/// For the solver and the printer. A frontend outside this workspace only builds grammars.
#[doc(hidden)]
impl Grammar {
    /// The top node of a term.
    #[inline]
    pub fn term(&self, id: TermId) -> Term<'_> {
        self.arena.term(id)
    }

    /// How many terms the arena holds.
    pub fn term_count(&self) -> usize {
        self.arena.nodes.len()
    }

    /// Every non-terminal, in the order of declaration.
    pub fn non_terminals(&self) -> impl ExactSizeIterator<Item = NonTerminalId> + use<> {
        self.arena.non_terminals.ids()
    }

    /// The name that a non-terminal was declared with.
    pub fn name(&self, non_terminal: NonTerminalId) -> &str {
        &self.arena.non_terminals[non_terminal].name
    }

    /// The term that calls a non-terminal.
    pub fn call(&self, non_terminal: NonTerminalId) -> TermId {
        self.arena.non_terminals[non_terminal].call
    }

    /// The definition of a non-terminal.
    #[inline]
    pub fn body(&self, non_terminal: NonTerminalId) -> TermId {
        self.arena.non_terminals[non_terminal].body
    }

    /// The layers that a family's letters move.
    #[inline]
    pub fn layers(&self, family: FamilyId) -> Layers {
        self.arena.families[family].layers
    }

    /// The urgency of a choice; the highest layer that a letter moves; the highest level in a
    /// concatenation; the level of a non-terminal's body. It is at least 1.
    #[inline]
    pub fn level(&self, term: TermId) -> Urgency {
        self.analysis.level[term]
    }

    /// The term's place in the order of dependency.
    #[inline]
    pub fn rank(&self, term: TermId) -> Rank {
        self.analysis.rank[term]
    }

    /// Whether a choice can be reached from the term.
    pub fn has_choice(&self, term: TermId) -> bool {
        self.analysis.has_choice[term]
    }

    /// Whether the term unfolds forever, whatever the players choose, by calls outside all choices.
    pub fn diverges(&self, term: TermId) -> bool {
        self.analysis.diverges.get_or_init(|| crate::analysis::diverging(&self.arena))[term]
    }

    /// Whether the term stands in more than one place.
    #[inline]
    pub fn is_shared(&self, term: TermId) -> bool {
        self.analysis.shared[term]
    }

    /// Whether `player` has a choice of this urgency with several alternatives.
    pub fn chooses(&self, player: Player, urgency: Urgency) -> bool {
        self.analysis.choosers.contains(player, urgency)
    }

    /// The terms that `start` can reach, in the order of their ids.
    pub fn reachable(&self, start: TermId) -> Vec<TermId> {
        crate::analysis::reachable(&self.arena, start)
    }

    /// Classifies the part of the grammar that `start` can reach.
    pub fn shape(&self, start: TermId) -> Shape {
        Shape::of(self, start)
    }
}
