//! AIGER circuits, in ASCII or binary.

mod compile;
mod file;
mod names;
mod picture;
mod specs;

use rustc_hash::FxHashMap;

use crate::text::Span;
pub use compile::read;
pub use names::Pins;
pub use picture::picture;

/// Twice a variable, and one more for its negation. Variable 0 is false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Literal(u32);

impl Literal {
    const FALSE: Self = Self(0);

    fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    fn positive(self) -> Self {
        Self(self.0 & !1)
    }
}

/// In the order of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Section {
    Input,
    Latch,
    Output,
    Bad,
    Constraint,
    Justice,
    Fairness,
}

/// Each with its letter in symbols, and what it lists.
const SECTIONS: [(Section, char, &str); 7] = [
    (Section::Input, 'i', "an input"),
    (Section::Latch, 'l', "a latch"),
    (Section::Output, 'o', "an output"),
    (Section::Bad, 'b', "a bad-state property"),
    (Section::Constraint, 'c', "an invariant constraint"),
    (Section::Justice, 'j', "a justice property"),
    (Section::Fairness, 'f', "a fairness constraint"),
];

impl Section {
    fn of(letter: u8) -> Option<Self> {
        SECTIONS.into_iter().find(|&(_, own, _)| own == char::from(letter)).map(|(section, ..)| section)
    }

    fn letter(self) -> char {
        SECTIONS[self as usize].1
    }

    fn member(self) -> &'static str {
        SECTIONS[self as usize].2
    }
}

/// An entry of a section.
struct Signal {
    section: Section,
    index: usize,
    /// Its place in a justice property that has several literals.
    part: Option<usize>,
    literal: Literal,
    span: Span,
}

impl Signal {
    fn new(section: Section, index: usize, literal: Literal, span: Span) -> Self {
        Self { section, index, part: None, literal, span }
    }

    fn is_variable(&self) -> bool {
        self.section <= Section::Latch
    }
}

struct Latch {
    next: Literal,
    /// `None` if it may start with either value.
    reset: Option<bool>,
}

struct Gate {
    output: Literal,
    operands: [Literal; 2],
    span: Span,
}

/// What a file says. A literal may yet turn out to be defined twice, never, or by itself.
#[derive(Default)]
struct Circuit {
    signals: Vec<Signal>,
    /// By the index of their signals.
    latches: Vec<Latch>,
    gates: Vec<Gate>,
    /// Where the size of each justice property stands. One of size 0 has no signal.
    justice: Vec<Span>,
    symbols: FxHashMap<(Section, usize), (String, Span)>,
}
