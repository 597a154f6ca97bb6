//! Sets of characters as text, and which characters are easy to read.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicodeRange, HirKind};

use super::{Set, contains, only_character, range};

/// How easy a character is to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Legibility {
    /// Printable ASCII.
    Ascii,
    /// Also any other letter, number, punctuation or symbol.
    Printable,
}

impl Legibility {
    /// The best first.
    pub const ALL: [Self; 2] = [Self::Ascii, Self::Printable];

    pub(super) fn characters(self) -> &'static Set {
        static ASCII: LazyLock<Set> = LazyLock::new(|| range(' ', '~'));
        static PRINTABLE: LazyLock<Set> = LazyLock::new(|| parse_set(r"[ \pL\pN\pP\pS]").expect("this is a set"));
        if self == Self::Ascii { &ASCII } else { &PRINTABLE }
    }

    /// Whether every character of the word is this legible.
    pub fn holds_for(self, word: &[String]) -> bool {
        word.iter().flat_map(|letter| letter.chars()).all(|character| contains(self.characters(), character))
    }
}

/// The best character of some ranges in ascending order, after its rank.
pub fn most_legible(ranges: &[ClassUnicodeRange]) -> (usize, char) {
    const FAVOURITES: [(char, char); 5] = [('a', 'z'), ('0', '9'), ('A', 'Z'), ('!', '~'), (' ', ' ')];
    let first_within = |(first, last): (char, char)| {
        let range = ranges.get(ranges.partition_point(|range| range.end() < first))?;
        Some(range.start().max(first)).filter(|&character| character <= last)
    };
    let printable = std::iter::once_with(|| Legibility::Printable.characters().ranges()).flatten();
    let choices = FAVOURITES.into_iter().chain(printable.map(|range| (range.start(), range.end())));
    let found = choices.enumerate().find_map(|(rank, choice)| Some((rank, first_within(choice)?)));
    found.unwrap_or((usize::MAX, ranges[0].start()))
}

/// One character stands for itself, and a larger set is a class in the syntax of expressions.
pub fn name(set: &Set) -> Option<String> {
    match set.ranges() {
        [] => None,
        [one] if one.start() == one.end() => Some(one.start().to_string()),
        ranges => {
            let mut others = set.clone();
            others.negate();
            let is_shorter = (1..ranges.len()).contains(&others.ranges().len());
            let (open, ranges) = if is_shorter { ("[^", others.ranges()) } else { ("[", ranges) };
            let mut text = open.to_owned();
            for range in ranges {
                push_member(&mut text, range.start());
                if range.start() != range.end() {
                    text.push('-');
                    push_member(&mut text, range.end());
                }
            }
            Some(text + "]")
        }
    }
}

fn push_member(text: &mut String, character: char) {
    match character {
        '\\' | '[' | ']' | '^' | '-' | '&' | '~' => text.extend(['\\', character]),
        ' '..='~' => text.push(character),
        '\t' | '\n' | '\r' => text.extend(character.escape_default()),
        _ => text.extend(character.escape_unicode()),
    }
}

/// The set that a [name] stands for, or any other expression that matches single characters.
pub fn parse_set(text: &str) -> Option<Set> {
    if let Some(character) = only_character(text) {
        return Some(range(character, character));
    }
    match regex_syntax::parse(text).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(set)) => Some(set),
        HirKind::Literal(bytes) => only_character(std::str::from_utf8(&bytes.0).ok()?).map(|c| range(c, c)),
        _ => None,
    }
}

/// A name that fits on an arrow, and one that is exact. Only well-known sets have one name that is both.
pub fn abbreviated(name: &str, set: &Set) -> (String, String) {
    const LONGEST: usize = 24;
    static KNOWN: LazyLock<[(&str, Option<Set>); 6]> =
        LazyLock::new(|| [r"\w", r"\d", r"\s", r"\W", r"\D", r"\S"].map(|name| (name, parse_set(name))));
    match KNOWN.iter().find(|(_, known)| known.as_ref() == Some(set)) {
        Some(&(known, _)) => (known.to_owned(), known.to_owned()),
        None if name.len() > LONGEST => (format!("{}…]", &name[..LONGEST - 4]), name.to_owned()),
        None => (name.to_owned(), name.to_owned()),
    }
}
