//! The names of the formats.

use std::str::FromStr;

use crate::text::InputError;

/// A file format for automata.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// u2's own `.nfa`.
    Nfa,
    /// Mata's `@NFA-explicit` and `@NFA-bits`, and plain `@NFA` (`.vtf`).
    Mata,
    /// Timbuk, with symbols of arity 0 and 1.
    Timbuk,
    /// RABIT's `.ba`.
    Ba,
    /// Aldebaran's `.aut`.
    Aut,
    /// The Hanoi Omega-Automata format, for infinite words only.
    Hoa,
    /// One regular expression, in the syntax of the `regex` crate.
    Regex,
    /// Graphviz's language, with an automaton or a Mealy or Moore machine.
    Dot,
    /// JFLAP's `.jff` and `.jflap`.
    Jflap,
}

impl FromStr for Format {
    type Err = InputError;

    fn from_str(name: &str) -> Result<Self, InputError> {
        Ok(match name.to_ascii_lowercase().as_str() {
            "nfa" => Self::Nfa,
            "mata" | "vtf" => Self::Mata,
            "timbuk" | "tmb" => Self::Timbuk,
            "ba" => Self::Ba,
            "aut" => Self::Aut,
            "hoa" => Self::Hoa,
            "re" | "regex" => Self::Regex,
            "dot" | "gv" => Self::Dot,
            "jff" | "jflap" => Self::Jflap,
            _ => {
                return Err(InputError::new(format!(
                    "`{name}` is none of the formats nfa, mata, timbuk, ba, aut, hoa, re, dot and jff"
                )));
            }
        })
    }
}
