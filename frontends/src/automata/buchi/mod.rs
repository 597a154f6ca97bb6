//! Automata on infinite words: inclusion, equivalence and fair simulation.
//!
//! `alphabet` puts two automata over the same letters, and `components` trims them.
//! `words` and `fair` are the lowerings, and `inclusion` says which of them race.

mod alphabet;
mod automaton;
mod components;
mod fair;
mod inclusion;
mod labels;
mod lasso;
mod words;

use std::borrow::Cow;
use std::sync::{Mutex, OnceLock};

use u2_ir::{Budget, Index, IndexVec, StateId, Stop};

use super::alignment::align;
use super::{Nfa, Side, State};
use crate::Failure;
use crate::text::InputError;
use alphabet::{Alphabet, Minterms, Translation};
use automaton::{Buchi, Class, Sign};
pub use fair::{Answer, FairSimulation, FairWitness};
pub use inclusion::BuchiInclusion;
use labels::{Labels, Minterm};
pub use lasso::Lasso;

/// A question of inclusion can do without the moves of Eve's that others are as good as. A simulation lists them all.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Inclusion,
    Simulation,
}

/// The two automata of a question.
struct Operands<'a> {
    automata: [Cow<'a, Nfa>; 2],
    /// What their formulas mean, if they read bits.
    labels: Option<Labels>,
    /// Those in which a formula of either side holds, if they can be listed.
    minterms: [Shared<Option<Vec<Minterm>>>; 2],
    is_bit_by_bit: bool,
    /// That of the question.
    purpose: Purpose,
    /// For each wish for minterms and each purpose, with Eve on either side.
    contests: [[[Shared<Contest>; 2]; 2]; 2],
}

/// The trimmed automaton that Eve runs, and the one that Adam answers with.
struct Contest {
    side: Side,
    alphabet: Alphabet,
    classes: IndexVec<Class, Sign>,
    automata: [Buchi; 2],
}

/// What the first route to need it makes for all.
struct Shared<T> {
    value: OnceLock<T>,
    maker: Mutex<()>,
}

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Self { value: OnceLock::new(), maker: Mutex::new(()) }
    }
}

impl<T> Shared<T> {
    /// A route that blocked here could not be stopped, and would keep its turn from the maker. So it passes its turns.
    fn get(&self, budget: &Budget, make: impl Fn() -> Result<T, Stop>) -> Result<&T, Stop> {
        loop {
            let maker = self.maker.try_lock();
            match self.value.get() {
                Some(value) => return Ok(value),
                None if maker.is_ok() => return make().map(|value| self.value.get_or_init(|| value)),
                None => budget.pass_turn()?,
            }
            std::thread::sleep(std::time::Duration::from_micros(20));
        }
    }
}

impl<'a> Operands<'a> {
    fn new(automata: [&'a Nfa; 2], purpose: Purpose, budget: &Budget) -> Result<Self, Failure> {
        if let Some(nfa) = automata.iter().find(|nfa| nfa.reads_strings()) {
            let message = format!("`{}` is a regular expression, but the words here are infinite", nfa.name);
            return Err(InputError::in_file(&nfa.name, message).into());
        } else if let Some(nfa) = automata.iter().find(|nfa| !nfa.silent.is_empty()) {
            let message = format!("`{}` has silent steps, which u2 does not read on infinite words", nfa.name);
            let note = "a run could take them for ever, and tools differ on what that means; give them a letter";
            return Err(InputError::in_file(&nfa.name, message).note(note).into());
        }
        let mut automata = automata.map(Cow::Borrowed);
        align(&mut automata, budget)?;
        let reads_bits = automata.iter().any(|nfa| nfa.formulas.is_some() && !nfa.symbols.is_empty());
        let labels = reads_bits.then(|| Labels::new([&automata[0], &automata[1]], budget)).transpose()?;
        Ok(Self {
            automata,
            labels,
            minterms: Default::default(),
            is_bit_by_bit: false,
            purpose,
            contests: Default::default(),
        })
    }

    fn contest(&self, side: Side, purpose: Purpose, wish: Minterms, budget: &Budget) -> Result<&Contest, Stop> {
        let prepare = || {
            let Translation { alphabet, mut automata, classes } = Translation::new(self, side, purpose, wish, budget)?;
            automata.iter_mut().for_each(Buchi::trim);
            Ok(Contest { side, alphabet, classes, automata })
        };
        self.contests[wish as usize][purpose as usize][side as usize].get(budget, prepare)
    }

    /// Warns if a question has been lowered, and the left automaton has no accepting run.
    fn emptiness(&self, consequence: &str) -> Option<InputError> {
        let contest = self.contests[Minterms::IfFew as usize][self.purpose as usize][0].value.get()?;
        let name = &self.automata[0].name;
        contest.automata[0].initial.is_empty().then(|| {
            let warning = InputError::in_file(name, format!("`{name}` accepts no infinite word, {consequence}"));
            warning.note("no accepting cycle can be reached in it")
        })
    }

    fn state_name(&self, side: Side, state: State) -> String {
        let states = &self.automata[side as usize].states;
        if state.index() < states.len() {
            states[state].to_owned()
        } else {
            format!("within a letter {}", state.index())
        }
    }
}

/// What a lowering works on.
#[derive(Clone, Copy)]
struct Board<'p> {
    operands: &'p Operands<'p>,
    contest: &'p Contest,
    /// Eve's automaton.
    left: &'p Buchi,
    /// Adam's.
    right: &'p Buchi,
}

impl<'p> Board<'p> {
    fn new(operands: &'p Operands<'p>, contest: &'p Contest) -> Self {
        let [left, right] = &contest.automata;
        Self { operands, contest, left, right }
    }

    fn left_name(&self, state: StateId) -> String {
        self.operands.state_name(self.contest.side, self.left.states[state].origin)
    }

    fn right_name(&self, state: StateId) -> String {
        self.operands.state_name(self.contest.side.other(), self.right.states[state].origin)
    }

    /// The letter that these signs make.
    fn letter(&self, signs: &[Sign]) -> String {
        self.contest.alphabet.letter(self.operands, self.contest.side, signs)
    }

    /// For printed programs.
    fn sign_name(&self, sign: Sign) -> String {
        if let Alphabet::Bits(_) = self.contest.alphabet { sign.index().to_string() } else { self.letter(&[sign]) }
    }
}
