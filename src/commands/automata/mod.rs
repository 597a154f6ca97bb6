//! The commands on automata, and how they read their two files.

mod infinite;
mod legible;
mod simulation;
mod words;

use u2_frontends::Failure;
use u2_frontends::automata::{Format, Nfa, Operand, hide_and_check};
use u2_frontends::text::{InputError, Kind};

use crate::Input;
use crate::report::Facts;
use crate::run::Session;
pub use simulation::Sim;
pub use words::{Equiv, Incl};

/// Two automata, and how to read them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Automata {
    /// The left one, and the right one.
    pub inputs: [Input; 2],
    /// The format of each; by default the one that its content shows.
    pub formats: [Option<Format>; 2],
    /// Letters that become silent steps on both sides, each entry as `--hide` takes it.
    pub hide: Vec<String>,
    /// Read both as Büchi automata, on infinite words. A HOA file implies it.
    pub infinite: bool,
}

impl Automata {
    fn new(left: Input, right: Input) -> Self {
        Self { inputs: [left, right], formats: [None; 2], hide: Vec::new(), infinite: false }
    }

    fn load(&self, session: &mut Session<'_>) -> Result<(Nfa, Nfa), Failure> {
        let mut left = self.load_side(session, 0)?;
        let right = self.load_right(session, Operand::Automaton(&mut left))?;
        Ok((left, right))
    }

    fn load_side(&self, session: &mut Session<'_>, side: usize) -> Result<Nfa, Failure> {
        load(session, &self.inputs[side], self.formats[side], ["left", "right"][side])
    }

    /// Also settles the meaning, and hides the letters on both sides.
    fn load_right(&self, session: &mut Session<'_>, mut left: Operand<'_>) -> Result<Nfa, Failure> {
        let mut right = self.load_side(session, 1)?;
        let mut meaning = "finite";
        match &mut left {
            Operand::Automaton(left) if self.is_infinite(left, &right) => {
                if !self.hide.is_empty() {
                    let error = InputError::new("`--hide` is for finite words, and these are infinite");
                    return Err(error.note("hiding letters can leave a finite word of an infinite one").into());
                }
                meaning = "infinite";
                left.expect_infinite_words();
                right.expect_infinite_words();
            }
            Operand::Grammar(_) if self.infinite => {
                return Err(InputError::new("`--infinite` takes two automata; a grammar derives finite words").into());
            }
            _ => {}
        }
        session.facts(|_| Facts::Automata { meaning });
        session.warn_all(&hide_and_check(left, &mut right, &self.hide));
        Ok(right)
    }

    fn is_infinite(&self, left: &Nfa, right: &Nfa) -> bool {
        self.infinite || left.is_infinite() || right.is_infinite()
    }

    fn names(&self) -> [String; 2] {
        [(0, "left"), (1, "right")].map(|(side, word)| match &self.inputs[side] {
            Input::Automaton(_) => format!("the {word} automaton"),
            input => input.name(),
        })
    }
}

/// `role` is what warnings call an automaton that has no file.
pub fn load(session: &mut Session<'_>, input: &Input, format: Option<Format>, role: &str) -> Result<Nfa, Failure> {
    let budget = session.budget();
    match input {
        Input::Regex(expression) => Nfa::from_regex(expression, budget),
        Input::Automaton(nfa) => Ok(Nfa::clone(nfa).checked_as(role)),
        _ => session.load(input, "an automaton", &[Kind::Automaton], |source| Nfa::read(source, format, budget)),
    }
}
