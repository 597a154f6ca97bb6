//! The paper's game arena: positions are terms, and a move rewrites the leading subterm.
//!
//! This is for showing plays to people. Who wins a position is the backend's to say.

use u2_ir::{Index, Objective, Player, StateId, Term, TermId, Urgency, print};

use super::UrgencyProgram;

/// At most this many parts are shown on each side of the leading subterm.
const PARTS_SHOWN: usize = 12;

/// A term, as the list of its outermost parts. None is a concatenation or `skip`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub(super) parts: Vec<TermId>,
    /// The urgency of non-terminals: the highest in the program.
    top: Urgency,
}

/// A position as text, in three pieces. The middle is the leading subterm, and empty in a word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shown {
    pub before: String,
    pub leading: String,
    pub after: String,
}

/// A position without a leading subterm.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ending {
    /// The letters; `None` if the term holds `err`.
    pub word: Option<Vec<String>>,
    pub accepted: bool,
}

impl Position {
    pub fn new(program: &UrgencyProgram, term: TermId) -> Self {
        let top =
            if program.has_loop() { program.grammar().level(term) } else { program.grammar().shape(term).urgency };
        let mut position = Self { parts: vec![TermId::SKIP], top };
        position.replace(program, 0, term);
        position
    }

    fn replace(&mut self, program: &UrgencyProgram, place: usize, term: TermId) {
        let (mut parts, mut pending) = (Vec::new(), vec![term]);
        while let Some(term) = pending.pop() {
            match program.grammar().term(term) {
                Term::Concat(inner) => pending.extend(inner.iter().rev()),
                Term::Skip => {}
                Term::Loop { stem, .. } if stem != TermId::SKIP => {
                    pending.extend(program.endless.iter().map(|endless| endless.rest).chain([stem]))
                }
                _ => parts.push(term),
            }
        }
        // A loop stays behind the copy that it unfolds.
        let is_loop = matches!(program.grammar().term(self.parts[place]), Term::Loop { .. });
        self.parts.splice(place..place + usize::from(!is_loop), parts);
    }

    /// The place of the leftmost of the most urgent choices and non-terminals.
    fn leading(&self, program: &UrgencyProgram) -> Option<usize> {
        let urgency = |(place, &part): (usize, &TermId)| match program.grammar().term(part) {
            Term::Call(_) | Term::Loop { .. } => Some((std::cmp::Reverse(self.top), place)),
            Term::Choice { urgency, .. } => Some((std::cmp::Reverse(urgency), place)),
            _ => None,
        };
        self.parts.iter().enumerate().filter_map(urgency).min().map(|(_, place)| place)
    }

    /// Who moves; `None` at a non-terminal, which just unfolds, and at the end.
    pub fn owner(&self, program: &UrgencyProgram) -> Option<Player> {
        match program.grammar().term(self.parts[self.leading(program)?]) {
            Term::Choice { player, .. } => Some(player),
            _ => None,
        }
    }

    /// What can replace the leading subterm.
    pub fn moves(&self, program: &UrgencyProgram) -> Vec<TermId> {
        match self.leading(program).map(|place| program.grammar().term(self.parts[place])) {
            Some(Term::Choice { alternatives, .. }) => alternatives.to_vec(),
            Some(Term::Call(called)) => vec![program.grammar().body(called)],
            Some(Term::Loop { body, .. }) => vec![body],
            _ => Vec::new(),
        }
    }

    /// Whether the next move unfolds a copy of the loop.
    pub(super) fn is_between_copies(&self, program: &UrgencyProgram) -> bool {
        program.has_loop() && self.leading(program) == Some(self.parts.len() - 1)
    }

    /// The position after one of the [moves](Self::moves).
    #[must_use]
    pub fn after(&self, program: &UrgencyProgram, replacement: TermId) -> Self {
        let mut next = self.clone();
        next.replace(
            program,
            self.leading(program).expect("a position with a move has a leading subterm"),
            replacement,
        );
        next
    }

    /// The word, once no move is left.
    pub fn ending(&self, program: &UrgencyProgram) -> Option<Ending> {
        if self.leading(program).is_some() {
            return None;
        }
        let table = program.table();
        let letter =
            |&part| if let Term::Letter(letter) = program.grammar().term(part) { Some(letter.index) } else { None };
        let letters: Option<Vec<_>> = self.parts.iter().map(letter).collect();
        let end = letters
            .as_ref()
            .and_then(|letters| letters.iter().try_fold(StateId::new(0), |state, &letter| table.target(state, letter)));
        let word = letters.map(|letters| letters.into_iter().map(|letter| table.letters()[letter].clone()).collect());
        Some(Ending { word, accepted: end.is_some_and(|state| table.accepts(&[state])) })
    }

    pub fn shown(&self, program: &UrgencyProgram) -> Shown {
        let write = if self.parts.len() > 1 { print::factor } else { print::term };
        let text = |&part: &TermId| write(program.grammar(), part, program.table());
        let leading = self.leading(program);
        let place = leading.unwrap_or(self.parts.len());
        let (before, after) = (&self.parts[..place], self.parts.get(place + 1..).unwrap_or_default());
        let mut shown_before: Vec<String> = (before.len() > PARTS_SHOWN).then(|| "…".to_owned()).into_iter().collect();
        shown_before.extend(before[before.len().saturating_sub(PARTS_SHOWN)..].iter().map(text));
        let shown_after =
            after.iter().take(PARTS_SHOWN).map(text).chain((after.len() > PARTS_SHOWN).then(|| "…".to_owned()));
        let joint = if leading.is_some() && !before.is_empty() { " . " } else { "" };
        Shown {
            before: if self.parts.is_empty() { "skip".to_owned() } else { shown_before.join(" . ") + joint },
            leading: leading.map_or(String::new(), |place| text(&self.parts[place])),
            after: shown_after.map(|part| format!(" . {part}")).collect(),
        }
    }
}

impl Shown {
    /// The move at a non-terminal or a loop, in words.
    pub fn unfolding(&self) -> String {
        format!("{} unfolds", if self.leading.starts_with("loop ") { "the loop" } else { &self.leading })
    }

    /// The text with the leading subterm in square brackets.
    pub fn bracketed(&self) -> String {
        let bare = self.leading.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(&self.leading);
        Self { leading: bare.to_owned(), ..self.clone() }.marked("[", "]")
    }

    /// The text with the leading subterm between `open` and `close`.
    pub fn marked(&self, open: &str, close: &str) -> String {
        let Self { before, leading, after } = self;
        if leading.is_empty() { before.clone() } else { format!("{before}{open}{leading}{close}{after}") }
    }
}
