//! The commands on automata, and how they read their two files.

mod simulation;
mod words;

use u2_frontends::Failure;
use u2_frontends::automata::{Format, Nfa, Operand, hide_and_check};
use u2_frontends::text::Kind;

use crate::Input;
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
}

impl Automata {
    fn new(left: Input, right: Input) -> Self {
        Self { inputs: [left, right], formats: [None; 2], hide: Vec::new() }
    }

    fn load(&self, session: &mut Session<'_>) -> Result<(Nfa, Nfa), Failure> {
        let mut left = load(session, &self.inputs[0], self.formats[0])?;
        let right = self.load_right(session, Operand::Automaton(&mut left))?;
        Ok((left, right))
    }

    /// Also hides the letters on both sides.
    fn load_right(&self, session: &mut Session<'_>, left: Operand<'_>) -> Result<Nfa, Failure> {
        let mut right = load(session, &self.inputs[1], self.formats[1])?;
        session.warn_all(&hide_and_check(left, &mut right, &self.hide));
        Ok(right)
    }

    fn names(&self) -> [String; 2] {
        self.inputs.each_ref().map(Input::name)
    }
}

pub fn load(session: &mut Session<'_>, input: &Input, format: Option<Format>) -> Result<Nfa, Failure> {
    let budget = session.budget();
    session.load(input, "an automaton", &[Kind::Automaton], |source| Nfa::read(source, format, budget))
}
