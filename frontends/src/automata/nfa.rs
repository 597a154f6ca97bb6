//! The model: a finite automaton with its user's names.

use u2_ir::{Budget, IndexVec, Stop};

use super::characters::Sets;
use super::formula::Formulas;
pub use super::indices::{State, Symbol};
use crate::text::{ErrorKind, InputError, Names};

/// A source and a target.
pub type Edge = (State, State);

/// A nondeterministic finite automaton. States and letters come into being when they are named.
#[derive(Clone, Debug, Default)]
pub struct Nfa {
    pub(crate) name: String,
    pub(crate) states: Names<State>,
    pub(crate) symbols: Names<Symbol>,
    pub(crate) initial: Vec<State>,
    pub(crate) finals: Vec<State>,
    /// The transitions of each symbol.
    pub(crate) edges: IndexVec<Symbol, Vec<Edge>>,
    pub(crate) silent: Vec<Edge>,
    /// What the symbols mean, if they are formulas over bits.
    pub(crate) formulas: Option<Formulas>,
    /// What the symbols mean, if they are sets of characters.
    pub(crate) sets: Option<Sets>,
    /// The initial states of a Moore machine, with their outputs.
    pub(crate) first_outputs: Vec<(State, String)>,
    /// Whether the letters are mCRL2's multi-actions.
    pub(crate) has_actions: bool,
    /// The one symbol without arguments of a Timbuk file.
    pub(crate) leaf: Option<String>,
    /// Whether it has a meaning on infinite words only.
    pub(crate) is_hoa: bool,
    pub(crate) is_jflap: bool,
    pub(crate) warnings: Vec<InputError>,
    /// A warning that is due only if the other side is a JFLAP file.
    pub(crate) beside_jflap: Option<InputError>,
}

impl Nfa {
    /// An automaton with no state.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes a state initial.
    pub fn add_initial(&mut self, state: &str) -> &mut Self {
        self.initial.push(self.states.intern(state));
        self
    }

    /// Makes a state final.
    pub fn add_final(&mut self, state: &str) -> &mut Self {
        self.finals.push(self.states.intern(state));
        self
    }

    /// Adds a transition.
    ///
    /// # Panics
    /// If the automaton was read with formulas over bits in place of letters.
    pub fn add_transition(&mut self, source: &str, letter: &str, target: &str) -> &mut Self {
        assert!(self.formulas.is_none(), "an automaton over bits has no named letters");
        self.add_edge(source, letter, target);
        self
    }

    /// Adds a silent step.
    pub fn add_silent(&mut self, source: &str, target: &str) -> &mut Self {
        self.silent.push((self.states.intern(source), self.states.intern(target)));
        self
    }

    /// Makes the transitions of a letter silent. Returns whether the automaton has that letter.
    pub fn hide(&mut self, letter: &str) -> bool {
        self.single_out(letter);
        let symbol = self.symbols.get(letter).filter(|_| self.formulas.is_none() && self.set_named(letter).is_none());
        symbol.map(|symbol| self.silent.append(&mut self.edges[symbol])).is_some()
    }

    /// The names of the letters.
    pub fn letters(&self) -> impl Iterator<Item = &str> {
        self.symbols.iter()
    }

    /// What the reader found worth saying about the file.
    pub fn warnings(&self) -> &[InputError] {
        &self.warnings
    }

    /// Whether the file's format is one for infinite words only.
    #[doc(hidden)]
    pub fn is_infinite(&self) -> bool {
        self.is_hoa
    }

    /// Withdraws the warning that the file is read on finite words.
    #[doc(hidden)]
    pub fn expect_infinite_words(&mut self) {
        self.warnings.retain(|warning| *warning.kind() != ErrorKind::FiniteReading);
    }

    /// Refuses an automaton that has no meaning on finite words.
    #[doc(hidden)]
    pub fn check_finite(&self) -> Result<(), InputError> {
        if !self.is_hoa {
            return Ok(());
        }
        let message = format!("`{}` is a HOA automaton on infinite words, but the words here are finite", self.name);
        Err(InputError::in_file(&self.name, message)
            .note("`u2 incl`, `equiv` and `sim` compare it with another automaton"))
    }

    #[inline]
    pub(crate) fn add_edge(&mut self, source: &str, label: &str, target: &str) -> Symbol {
        let (source, target) = (self.states.intern(source), self.states.intern(target));
        self.connect(source, label, target)
    }

    #[inline]
    pub(crate) fn connect(&mut self, source: State, label: &str, target: State) -> Symbol {
        let symbol = self.symbols.intern(label);
        self.edges.grow_to(symbol, Vec::new).push((source, target));
        symbol
    }

    /// Adds a state, with a number after its name if that is taken.
    pub(crate) fn add_fresh_state(&mut self, name: &str) -> State {
        let numbered = (self.states.len()..).map(|number| format!("{name} ({number})"));
        let free = std::iter::once(name.to_owned()).chain(numbered).find(|name| self.states.get(name).is_none());
        self.states.intern(&free.expect("there are more numbers than states"))
    }

    /// The letters, unless they are formulas or sets.
    pub(crate) fn named_letters(&self) -> impl Iterator<Item = &str> {
        self.letters().filter(|letter| self.formulas.is_none() && self.set_named(letter).is_none())
    }

    /// Gives each named letter a new name, or else makes it silent.
    pub(crate) fn rename_letters(&mut self, mut rename: impl FnMut(&str) -> Option<String>) {
        if self.formulas.is_some() {
            return;
        }
        let (symbols, edges) = (std::mem::take(&mut self.symbols), std::mem::take(&mut self.edges));
        for (letter, mut edges) in symbols.iter().zip(edges) {
            match self.set_named(letter).map_or_else(|| rename(letter), |_| Some(letter.to_owned())) {
                Some(name) => self.edges.grow_to(self.symbols.intern(&name), Vec::new).append(&mut edges),
                None => self.silent.append(&mut edges),
            }
        }
    }

    pub(crate) fn is_final(&self) -> IndexVec<State, bool> {
        let mut is_final: IndexVec<State, bool> = vec![false; self.states.len()].into();
        self.finals.iter().for_each(|&state| is_final[state] = true);
        is_final
    }

    /// The same language without silent steps, by forward closure: a state gains the transitions
    /// and the finality of each state that it reaches silently. Gives up once it has gained `room` transitions.
    pub(crate) fn without_silent_steps(&self, mut room: usize, budget: &Budget) -> Result<Self, Stop> {
        let mut silent_sources: IndexVec<State, Vec<State>> = vec![Vec::new(); self.states.len()].into();
        self.silent.iter().for_each(|&(source, target)| silent_sources[target].push(source));
        // `seen` holds the number of the last search that met each state.
        let mut seen: IndexVec<State, usize> = vec![0; self.states.len()].into();
        let mut searches = 0;
        let mut reaching = |mut pending: Vec<State>| {
            searches += 1;
            let mut found = Vec::new();
            while let Some(state) = pending.pop() {
                if std::mem::replace(&mut seen[state], searches) != searches {
                    found.push(state);
                    pending.extend(&silent_sources[state]);
                }
            }
            found
        };
        let mut closed = Self { finals: reaching(self.finals.clone()), silent: Vec::new(), ..self.clone() };
        for edges in closed.edges.iter_mut() {
            let mut direct = std::mem::take(edges);
            room = room.saturating_add(direct.len());
            direct.sort_unstable_by_key(|&(source, target)| (target, source));
            for to_one in direct.chunk_by(|a, b| a.1 == b.1) {
                budget.check()?;
                let sources = reaching(to_one.iter().map(|&(source, _)| source).collect());
                room = room.checked_sub(sources.len()).ok_or(Stop::Cancelled)?;
                edges.extend(sources.into_iter().map(|source| (source, to_one[0].1)));
            }
        }
        Ok(closed)
    }
}
