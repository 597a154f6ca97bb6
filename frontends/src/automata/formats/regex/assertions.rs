//! Anchors and word boundaries, which depend only on the kinds of the two characters around them.

use regex_syntax::hir::{Look, LookSet};

use crate::automata::characters::{Set, parse_set, range};

/// What an assertion can see on one side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Neighbour {
    /// The string begins or ends here.
    Edge,
    LineFeed,
    Return,
    AsciiWord,
    /// A word character that is not ASCII, or any where no assertion tells the two apart.
    Word,
    Other,
}

/// A set of [`Neighbour`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Neighbours(u8);

impl Neighbours {
    pub const ANY: Self = Self(0b11_1111);

    pub fn contains(self, neighbour: Neighbour) -> bool {
        self.0 >> neighbour as u8 & 1 == 1
    }

    /// Those that can follow if `look` holds after `before`; `None` if none can.
    pub fn satisfying(self, look: Look, before: Neighbour) -> Option<Self> {
        use Neighbour::{AsciiWord, Edge, LineFeed, Other, Return, Word};
        let allowed =
            [Edge, LineFeed, Return, AsciiWord, Word, Other].into_iter().filter(|&after| holds(look, before, after));
        Some(Self(self.0 & allowed.fold(0, |bits, after| bits | 1 << after as u8))).filter(|rest| rest.0 != 0)
    }
}

/// The characters of each kind that `looks` tell apart. Together they are all characters.
pub fn kinds(looks: LookSet) -> Vec<(Neighbour, Set)> {
    let candidates = [
        (looks.contains_anchor_line(), Neighbour::LineFeed, r"\n"),
        (looks.contains_anchor_crlf(), Neighbour::Return, r"\r"),
        (looks.contains_word_ascii(), Neighbour::AsciiWord, "[0-9A-Za-z_]"),
        (looks.contains_word_unicode(), Neighbour::Word, r"\w"),
    ];
    let (mut kinds, mut others) = (Vec::new(), range('\0', char::MAX));
    for (_, kind, characters) in candidates.into_iter().filter(|&(is_seen, ..)| is_seen) {
        let mut set = parse_set(characters).expect("this is a set");
        set.intersect(&others);
        others.difference(&set);
        kinds.push((kind, set));
    }
    kinds.push((Neighbour::Other, others));
    kinds
}

fn holds(look: Look, before: Neighbour, after: Neighbour) -> bool {
    use Neighbour::{AsciiWord, Edge, LineFeed, Return, Word};
    let is_ascii = LookSet::singleton(look).contains_word_ascii();
    let [ends_word, starts_word] = [before, after].map(|side| side == AsciiWord || side == Word && !is_ascii);
    match look {
        Look::Start => before == Edge,
        Look::End => after == Edge,
        Look::StartLF => matches!(before, Edge | LineFeed),
        Look::EndLF => matches!(after, Edge | LineFeed),
        Look::StartCRLF => matches!(before, Edge | LineFeed) || before == Return && after != LineFeed,
        Look::EndCRLF => matches!(after, Edge | Return) || after == LineFeed && before != Return,
        Look::WordAscii | Look::WordUnicode => ends_word != starts_word,
        Look::WordAsciiNegate | Look::WordUnicodeNegate => ends_word == starts_word,
        Look::WordStartAscii | Look::WordStartUnicode => !ends_word && starts_word,
        Look::WordEndAscii | Look::WordEndUnicode => ends_word && !starts_word,
        Look::WordStartHalfAscii | Look::WordStartHalfUnicode => !ends_word,
        Look::WordEndHalfAscii | Look::WordEndHalfUnicode => !starts_word,
    }
}
