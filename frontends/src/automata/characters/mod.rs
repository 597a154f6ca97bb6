//! Automata on strings, whose transitions read sets of characters.
//!
//! A set stays a list of ranges. Before two automata are compared, one character takes the place of all
//! that no set of either tells apart.

mod blocks;
mod spelling;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use rustc_hash::FxHashMap;
use u2_ir::{Budget, IndexVec};

use super::alignment::check_transitions;
use super::{Nfa, Symbol};
use crate::Failure;
use crate::text::InputError;
pub use spelling::{Legibility, abbreviated, parse_set};

pub type Set = ClassUnicode;

/// The sets of several characters, by the names of their symbols. Any other symbol is named by its one character.
pub type Sets = FxHashMap<String, Set>;

pub fn range(first: char, last: char) -> Set {
    Set::new([ClassUnicodeRange::new(first, last)])
}

pub fn intersection(one: &Set, other: &Set) -> Set {
    let mut both = one.clone();
    both.intersect(other);
    both
}

/// The character that is all of `letter`.
pub fn only_character(letter: &str) -> Option<char> {
    letter.parse().ok()
}

fn contains(set: &Set, character: char) -> bool {
    let place = set.ranges().partition_point(|range| range.end() < character);
    set.ranges().get(place).is_some_and(|range| range.start() <= character)
}

impl Nfa {
    /// Whether its words are strings, as those of a regular expression are.
    #[doc(hidden)]
    pub fn reads_strings(&self) -> bool {
        self.sets.is_some()
    }

    /// The symbol that reads `set`, unless that is empty.
    pub(super) fn symbol_of(&mut self, set: &Set) -> Option<Symbol> {
        let (sets, name) = (self.sets.get_or_insert_default(), spelling::name(set)?);
        let symbol = self.symbols.intern(&name);
        self.edges.grow_to(symbol, Vec::new);
        if only_character(&name).is_none() {
            sets.entry(name).or_insert_with(|| set.clone());
        }
        Some(symbol)
    }

    /// The set that a symbol of this name stands for, if it has several characters.
    pub(super) fn set_named(&self, name: &str) -> Option<&Set> {
        self.sets.as_ref()?.get(name)
    }

    /// The symbols whose transitions read `letter`.
    pub(crate) fn symbols_reading(&self, letter: &str) -> impl Iterator<Item = Symbol> {
        let (own, character) = (self.symbols.get(letter).filter(|_| self.set_named(letter).is_none()), letter.parse());
        let sets =
            self.sets.iter().flatten().filter(move |(_, set)| character.as_ref().is_ok_and(|&c| contains(set, c)));
        own.into_iter().chain(sets.filter_map(|(name, _)| self.symbols.get(name)))
    }

    /// Refuses an automaton that has too many transitions once each reads one of `letters`.
    pub(crate) fn check_copies<'l>(&self, letters: impl Iterator<Item = &'l str>) -> Result<(), InputError> {
        let symbols = letters.flat_map(|letter| self.symbols_reading(letter));
        check_transitions(symbols.map(|symbol| self.edges[symbol].len()).sum(), self)
    }

    /// Takes `letter` out of the sets that have it, and makes it a symbol of its own.
    pub(super) fn single_out(&mut self, letter: &str) {
        let Some(one) = only_character(letter).filter(|_| self.reads_strings()).map(|c| range(c, c)) else { return };
        self.divide_sets(|set| {
            let mut rest = set.clone();
            rest.difference(&one);
            vec![rest, intersection(set, &one)]
        });
    }

    /// The automaton of the words in which all characters are this legible.
    #[doc(hidden)]
    #[must_use]
    pub fn limited_to(&self, legibility: Legibility) -> Self {
        let mut limited = self.clone();
        limited.divide_sets(|set| vec![intersection(set, legibility.characters())]);
        limited
    }

    /// Gives the transitions of each set to its `parts`.
    fn divide_sets(&mut self, parts: impl Fn(&Set) -> Vec<Set>) {
        let sets: Vec<Option<Set>> = self.symbols.iter().map(|name| self.characters_of(name)).collect();
        let (names, edges) = (std::mem::take(&mut self.symbols), std::mem::take(&mut self.edges));
        self.sets = Some(Sets::default());
        for ((name, set), edges) in names.iter().zip(sets).zip(edges) {
            let symbols = match set {
                Some(set) => parts(&set).iter().filter_map(|part| self.symbol_of(part)).collect(),
                None => vec![self.symbols.intern(name)],
            };
            symbols.into_iter().for_each(|symbol| self.edges.grow_to(symbol, Vec::new).extend(&edges));
        }
    }

    fn characters_of(&self, name: &str) -> Option<Set> {
        only_character(name).map(|c| range(c, c)).or_else(|| self.set_named(name).cloned())
    }
}

/// The two automata over ordinary letters, each the most legible character of its block.
pub fn over_shared_letters(automata: [&Nfa; 2], budget: &Budget) -> Result<[Nfa; 2], Failure> {
    let sets_of = |nfa: &Nfa, other: &Nfa| -> Result<IndexVec<Symbol, Set>, InputError> {
        let set = |(name, edges): (&str, &Vec<_>)| {
            let set = nfa.characters_of(name).or_else(|| edges.is_empty().then(Set::empty));
            set.ok_or_else(|| no_character(name, &nfa.name, &other.name))
        };
        nfa.symbols.iter().zip(nfa.edges.iter()).map(set).collect()
    };
    let sets = [sets_of(automata[0], automata[1])?, sets_of(automata[1], automata[0])?];
    let (letters, members) = blocks::partition(&Vec::from_iter(sets.iter().flat_map(|sets| sets.iter())), budget)?;
    let mut members = members.into_iter();
    let mut shared = automata.map(|nfa| Nfa { symbols: Default::default(), sets: None, ..nfa.clone() });
    for nfa in &mut shared {
        let members = Vec::from_iter(members.by_ref().take(nfa.edges.len()));
        check_transitions(nfa.edges.iter().zip(&members).map(|(edges, blocks)| edges.len() * blocks.len()).sum(), nfa)?;
        let own = std::mem::replace(&mut nfa.edges, vec![Vec::new(); letters.len()].into());
        let symbols: IndexVec<_, Symbol> =
            letters.iter().map(|letter| nfa.symbols.intern(&letter.to_string())).collect();
        for (edges, blocks) in own.iter().zip(members) {
            for block in blocks {
                budget.check()?;
                nfa.edges[symbols[block]].extend(edges);
            }
        }
    }
    Ok(shared)
}

pub fn no_character(letter: &str, owner: &str, expression: &str) -> InputError {
    let message = format!("`{owner}` has the letter `{letter}`, which is not one character");
    InputError::in_file(owner, message)
        .note(format!("`{expression}` reads characters, so the other side must too; `--hide` makes a letter silent"))
}
