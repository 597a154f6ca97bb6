//! Warnings about files that are well formed, but hardly mean what their writers meant.

use u2_ir::IndexVec;

use crate::automata::actions::split_outside_brackets;
use crate::automata::nfa::Edge;
use crate::automata::{Nfa, State, Symbol};
use crate::text::{ErrorKind, InputError, Source, Span, near_miss};

/// Where a file names its states and letters.
#[derive(Default)]
pub struct Mentions {
    /// The states that are named as initial.
    pub initial: Vec<(State, Span)>,
    /// The states that are named as final, or as not final.
    pub finals: Vec<(State, Span)>,
    /// States that are surely meant, even if they are in no transition of the automaton.
    pub declared: Vec<State>,
    /// Transitions that are kept outside the automaton.
    pub other_edges: Vec<Edge>,
    /// Where each letter first occurs.
    pub letters: IndexVec<Symbol, Span>,
}

/// A state that is named as initial or final, and nowhere else.
pub struct Stray<'n> {
    pub name: &'n str,
    pub span: Span,
    /// Its parts, if it is a list of other states with commas between them.
    pub listed: Option<Vec<&'n str>>,
}

impl Mentions {
    /// Adds a transition whose letter stands at `span`.
    #[inline]
    pub fn add_edge(&mut self, nfa: &mut Nfa, [from, letter, to]: [&str; 3], span: Span) -> Symbol {
        let symbol = nfa.add_edge(from, letter, to);
        self.letters.grow_to(symbol, || span.clone());
        symbol
    }

    pub fn add_initial(&mut self, nfa: &mut Nfa, name: &str, span: Span) {
        let state = nfa.states.intern(name);
        nfa.initial.push(state);
        self.initial.push((state, span));
    }

    pub fn add_final(&mut self, nfa: &mut Nfa, name: &str, span: Span) {
        let state = nfa.states.intern(name);
        nfa.finals.push(state);
        self.finals.push((state, span));
    }

    /// Warns of each letter that looks like the empty word. `advice` says how to make it that.
    pub fn check_letters(&self, source: &Source, nfa: &mut Nfa, advice: impl Fn(&str) -> String) {
        for (symbol, span) in self.letters.enumerated() {
            let letter = &nfa.symbols[symbol];
            if looks_empty(letter) && !is_deliberate(source, span) && !nfa.edges[symbol].is_empty() {
                nfa.warnings.push(ordinary_letter(source, span.clone(), letter).note(advice(letter)));
            }
        }
    }

    /// Warns of the letters `*` and `a,b`, which look as if they stood for several.
    pub fn check_shorthands(&self, source: &Source, nfa: &mut Nfa, advice: &str) {
        let bare = || {
            self.letters
                .enumerated()
                .filter(|(_, span)| !is_deliberate(source, span))
                .map(|(symbol, span)| (&nfa.symbols[symbol], span))
        };
        // Among other operators `*` is one too, and among other pairs so is `0,1`.
        let has_operators = nfa.symbols.iter().any(|letter| matches!(letter, "+" | "-" | "/" | "(" | "|"));
        let star = bare().find(|&(letter, _)| letter == "*" && !has_operators);
        let lists: Vec<_> = bare().filter(|(letter, _)| is_list(letter)).collect();
        let list = lists
            .iter()
            .copied()
            .find(|(letter, _)| lists.len() == 1 || letter.split(',').any(|part| nfa.symbols.get(part).is_some()));
        let warn = |(letter, span): (&str, &Span)| ordinary_letter(source, span.clone(), letter).note(advice);
        nfa.warnings.extend(star.into_iter().chain(list).map(warn));
    }

    /// Warns of stray states, and of an automaton that accepts nothing although it has final states.
    pub fn check_states(&self, source: &Source, nfa: &mut Nfa) {
        let mut warnings = Vec::new();
        let (strays, known) = self.strays(nfa);
        for strays in strays.iter().filter(|strays| !strays.is_empty()) {
            let Stray { name, span, listed } = &strays[0];
            let mut warning = source.error(span.clone(), format!("the state `{name}` is in no transition"));
            let others = nfa.states.ids().filter(|&state| known[state]).map(|state| &nfa.states[state]);
            if let Some(parts) = listed {
                warning =
                    warning.note(format!("it is one name; a comma does not separate `{}`", parts.join("` and `")));
            } else if let Some(nearest) = near_miss(name.trim_matches(|c| "{}[]()'`,;.".contains(c)), others.clone())
                .or_else(|| near_miss(name, others))
            {
                warning = warning.note(format!("did you mean `{nearest}`?"));
            }
            if strays.len() > 1 {
                warning = warning.note(format!("the same goes for {} more", strays.len() - 1));
            }
            warnings.push(warning);
        }
        if warnings.is_empty() && !nfa.initial.is_empty() && !nfa.finals.is_empty() && self.accepts_nothing(nfa) {
            let span = self.finals.first().map_or(0..0, |(_, span)| span.clone());
            warnings.push(source.error(span, "no final state can be reached").note(ACCEPTS_NOTHING));
        }
        nfa.warnings.extend(warnings);
    }

    /// The strays among the initial and among the final states, and which states are surely meant.
    pub fn strays<'n>(&self, nfa: &'n Nfa) -> ([Vec<Stray<'n>>; 2], IndexVec<State, bool>) {
        let mut known: IndexVec<State, bool> = vec![false; nfa.states.len()].into();
        self.edges(nfa).for_each(|&(from, to)| (known[from], known[to]) = (true, true));
        let has_transitions = known.iter().any(|&known| known);
        self.declared.iter().for_each(|&state| known[state] = true);
        // An initial state on its own is a way to accept the empty word, unless it leaves every transition unused.
        if !has_transitions || nfa.initial.iter().any(|&state| known[state]) {
            let is_final = nfa.is_final();
            nfa.initial.iter().for_each(|&state| known[state] |= !has_transitions || is_final[state]);
        }
        let mut seen = known.clone();
        let strays = [&self.initial, &self.finals].map(|mentions| {
            let stray = |(state, span): &(State, Span)| {
                let name = &nfa.states[*state];
                let parts: Vec<&str> = name.split(',').map(str::trim).filter(|part| !part.is_empty()).collect();
                let is_list = parts.len() > 1 && parts.iter().all(|part| nfa.states.get(part).is_some());
                Stray { name, span: span.clone(), listed: is_list.then_some(parts) }
            };
            mentions.iter().filter(|&&(state, _)| !std::mem::replace(&mut seen[state], true)).map(stray).collect()
        });
        (strays, known)
    }

    fn edges<'a>(&'a self, nfa: &'a Nfa) -> impl Iterator<Item = &'a Edge> {
        nfa.edges.iter().flatten().chain(&nfa.silent).chain(&self.other_edges)
    }

    fn accepts_nothing(&self, nfa: &Nfa) -> bool {
        const NONE: u32 = u32::MAX;
        let is_final = nfa.is_final();
        if nfa.initial.iter().any(|&state| is_final[state]) || plainly_accepts(nfa, &is_final) {
            return false;
        }
        // Each state's transitions as a linked list, which takes one pass to build.
        let mut first: IndexVec<State, u32> = vec![NONE; nfa.states.len()].into();
        let links: Vec<(State, u32)> = (self.edges(nfa).zip(0..))
            .map(|(&(from, to), link)| (to, std::mem::replace(&mut first[from], link)))
            .collect();
        let mut pending = nfa.initial.clone();
        while let Some(state) = pending.pop() {
            let mut link = std::mem::replace(&mut first[state], NONE);
            while let Some(&(to, next)) = links.get(link as usize) {
                if is_final[to] {
                    return false;
                }
                pending.push(to);
                link = next;
            }
        }
        true
    }
}

/// Whether a few sweeps over the transitions find an accepted word. They mostly do, and need no index.
fn plainly_accepts(nfa: &Nfa, is_final: &IndexVec<State, bool>) -> bool {
    const SWEEPS: usize = 4;
    let mut reached: IndexVec<State, bool> = vec![false; nfa.states.len()].into();
    nfa.initial.iter().for_each(|&state| reached[state] = true);
    std::iter::repeat_n(&nfa.edges, SWEEPS).flat_map(|edges| edges.iter()).any(|edges| {
        edges.iter().any(|&(from, to)| {
            let is_taken = reached[from];
            reached[to] |= is_taken;
            is_taken & is_final[to]
        })
    })
}

pub const ACCEPTS_NOTHING: &str = "so the automaton accepts no word";

pub fn no_initial_state(source: &Source, span: Span) -> InputError {
    missing_start(source, span, ACCEPTS_NOTHING)
}

/// With advice on how to mark one, for the formats that refuse such a file.
pub fn missing_start(source: &Source, span: Span, advice: &str) -> InputError {
    source.error(span, "this automaton has no initial state").note(advice)
}

/// Whether people or other tools write the empty word like this.
pub fn looks_empty(letter: &str) -> bool {
    let core = letter.trim_matches(|c| "\\<>@$'".contains(c));
    matches!(letter, "" | "''" | "%empty")
        || matches!(core, "ε" | "ϵ" | "ɛ" | "𝜀" | "𝜖" | "λ" | "Λ")
        || ["eps", "epsilon", "varepsilon", "lambda"].iter().any(|word| core.eq_ignore_ascii_case(word))
}

/// Quotes say that a name is meant, unless there is nothing between them.
pub fn is_deliberate(source: &Source, span: &Span) -> bool {
    span.len() > 2 && source.text()[span.clone()].starts_with('"')
}

/// Whether a name has a comma outside brackets, with something on both sides.
pub fn is_list(name: &str) -> bool {
    name.contains(',') && split_outside_brackets(name, ',').iter().filter(|part| !part.is_empty()).count() > 1
}

pub fn ordinary_letter(source: &Source, span: Span, letter: &str) -> InputError {
    let shown = if letter.is_empty() { "\"\"" } else { letter };
    let warning = source.error(span, format!("`{shown}` is read as one ordinary letter"));
    warning.of_kind(ErrorKind::OrdinaryLetter(letter.to_owned()))
}

/// For the formats that have no silent steps.
pub fn advise_hiding(letter: &str) -> String {
    let argument = letter.replace('\'', "'\\''");
    format!("in `incl`, `equiv` and `sim`, `--hide '{argument}'` makes it a silent step, on both sides")
}
