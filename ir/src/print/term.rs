//! One term as text.

use rustc_hash::FxHashMap;

use crate::{FamilyId, Grammar, Index, Letter, Player, Term, TermId, Urgency, with_stack};

pub(super) struct TermWriter<'a> {
    pub grammar: &'a Grammar,
    /// The spelled name of each term that has a definition of its own.
    pub name_of: &'a dyn Fn(TermId) -> Option<String>,
    /// The spelled name of each letter that a play can read. Any other stands where Eve has already lost.
    pub letter_name: &'a dyn Fn(Letter) -> Option<String>,
    /// The letters of each guarded family that are enabled somewhere.
    pub family_letters: &'a FxHashMap<FamilyId, Vec<Letter>>,
    /// Of a circuit, the name that stands for the pick of each family.
    pub step_names: &'a [String],
}

/// An alternative: a letter, a term, or a letter and then a term.
type Branch = (Option<String>, TermId);

impl TermWriter<'_> {
    /// `nested` says that an infix choice needs parentheses here.
    pub fn write(&self, term: TermId, nested: bool, text: &mut String) {
        match (self.name_of)(term) {
            Some(name) => text.push_str(&name),
            None => with_stack(|| self.expand(term, nested, text)),
        }
    }

    /// Writes the top node even if the term has a name.
    pub fn expand(&self, term: TermId, nested: bool, text: &mut String) {
        let urgency = self.grammar.level(term);
        match self.grammar.term(term) {
            Term::Skip => text.push_str("skip"),
            Term::Err => text.push_str("err"),
            Term::Letter(letter) => text.push_str((self.letter_name)(letter).as_deref().unwrap_or("err")),
            Term::Call(called) => self.write(self.grammar.body(called), nested, text),
            Term::Concat(parts) => {
                for (position, &part) in parts.iter().enumerate() {
                    text.push_str(if position == 0 { "" } else { " . " });
                    self.write(part, true, text);
                }
            }
            Term::Choice { player, alternatives, .. } => {
                let branches = alternatives.iter().map(|&alternative| (None, alternative)).collect();
                self.choice(player, urgency, branches, nested, text);
            }
            Term::Pick { family, .. } if let Some(name) = self.step_names.get(family.index()) => text.push_str(name),
            Term::Pick { player, family } => {
                let letters = self.family_letters.get(&family).into_iter().flatten();
                let branches = letters.map(|&letter| ((self.letter_name)(letter), TermId::SKIP)).collect();
                self.choice(player, urgency, branches, nested, text);
            }
            Term::Loop { stem, body, .. } => {
                if stem != TermId::SKIP {
                    self.write(stem, true, text);
                    text.push_str(" . ");
                }
                text.push_str("loop ");
                self.write(body, true, text);
            }
            Term::Dispatch { family, cases } => {
                let branch = |&(index, tail)| Some((Some((self.letter_name)(Letter { family, index })?), tail));
                self.choice(Player::Eve, urgency, cases.iter().filter_map(branch).collect(), nested, text);
            }
        }
    }

    fn choice(&self, player: Player, urgency: Urgency, branches: Vec<Branch>, nested: bool, text: &mut String) {
        let (keyword, operator) = if player == Player::Eve { ("eve", '|') } else { ("adam", '&') };
        let infix = (2..=3).contains(&branches.len());
        let (open, separator, close) = match (infix, nested) {
            _ if branches.is_empty() => return text.push_str("err"),
            (true, true) => ("(".to_owned(), format!(" {operator}{urgency} "), ")"),
            (true, false) => (String::new(), format!(" {operator}{urgency} "), ""),
            (false, _) => (format!("{keyword}{urgency}{{"), ", ".to_owned(), "}"),
        };
        text.push_str(&open);
        for (position, (letter, tail)) in branches.into_iter().enumerate() {
            text.push_str(if position == 0 { "" } else { &separator });
            match letter {
                None => self.write(tail, infix, text),
                Some(letter) if tail == TermId::SKIP => text.push_str(&letter),
                Some(letter) => {
                    text.push_str(&letter);
                    text.push_str(" . ");
                    self.write(tail, true, text);
                }
            }
        }
        text.push_str(close);
    }
}
