//! Mata's `@NFA-explicit` and `@NFA-bits`, and plain `@NFA`.

use rustc_hash::FxHashSet;
use u2_ir::{Budget, Index};

use super::formula::{Formula, Formulas, Operation};
use super::{check_arity, tree_automaton};
use crate::Failure;
use crate::automata::nfa::{Nfa, State};
use crate::text::{InputError, Lines, Names, Source, Span, Word, span_of};

const KEYS: [&str; 7] = ["%Initial", "%Final", "%States", "%Alphabet", "%Epsilon", "%Symbol-Vars", "%Name"];

/// The listed states, or all others.
struct StateSet {
    listed: FxHashSet<State>,
    complement: bool,
}

struct Reader<'s> {
    source: &'s Source,
    nfa: Nfa,
    initial: Vec<StateSet>,
    finals: Vec<StateSet>,
    silent_letters: Vec<String>,
    is_plain: bool,
}

pub fn read(source: &Source, budget: &Budget) -> Result<Nfa, Failure> {
    let mut lines = Lines::new(source);
    let header = lines
        .next_line()?
        .map(|words| words[0].clone())
        .ok_or_else(|| source.error(0..0, "there is no `@NFA` line"))?;
    let mut nfa = Nfa::new();
    match header.text.to_ascii_lowercase().as_str() {
        "@nfa" | "@nfa-explicit" | "@dfa" | "@dfa-explicit" => {}
        "@nfa-bits" | "@dfa-bits" => nfa.formulas = Some(Formulas::default()),
        kind if kind.starts_with("@nta") || kind.starts_with("@ta") => {
            return Err(tree_automaton(source, header.span, ""));
        }
        _ => {
            let error =
                source.error(header.span, format!("`{}` is not a kind of automaton that u2 reads", header.text));
            return Err(error.note("it reads `@NFA`, `@NFA-explicit` and `@NFA-bits`").into());
        }
    }
    let is_plain = !header.text.contains('-');
    let mut reader =
        Reader { source, nfa, initial: Vec::new(), finals: Vec::new(), silent_letters: Vec::new(), is_plain };
    let mut continued: Vec<Word<'_>> = Vec::new();
    while let Some(mut words) = lines.next_line()? {
        budget.check()?;
        if let [line @ .., last] = words
            && last.is_keyword("\\")
        {
            continued.extend_from_slice(line);
            continue;
        } else if !continued.is_empty() {
            continued.extend_from_slice(words);
            words = &continued;
        }
        match words[0].text.as_bytes().first().filter(|_| !words[0].quoted) {
            Some(b'@') => {
                reader
                    .nfa
                    .warnings
                    .push(source.error(words[0].span.clone(), "only the first automaton of this file is read"));
                break;
            }
            Some(b'%') => reader.key(&words[0], &words[1..])?,
            _ => reader.transition(words)?,
        }
        continued.clear();
    }
    match continued.last() {
        Some(last) if !continued[0].text.starts_with('@') => {
            Err(source.error(last.span.clone(), "the file ends inside a continued line").into())
        }
        _ => Ok(reader.finish()),
    }
}

impl Reader<'_> {
    fn key(&mut self, key: &Word<'_>, values: &[Word<'_>]) -> Result<(), Failure> {
        match key.text.to_ascii_lowercase().as_str() {
            "%initial" => {
                let set = self.state_set(values)?;
                self.initial.push(set);
            }
            "%final" => {
                let set = self.state_set(values)?;
                self.finals.push(set);
            }
            "%states" | "%states-enum" => values.iter().for_each(|state| _ = self.nfa.states.intern(&state.text)),
            "%epsilon" => self.silent_letters.extend(values.iter().map(|letter| letter.text.to_string())),
            "%alphabet" if self.is_plain => {
                let mut entries = values.iter().filter(|entry| !entry.quoted);
                entries.try_for_each(|entry| check_arity(self.source, entry.span.clone(), &entry.text))?;
            }
            "%alphabet" | "%alphabet-auto" | "%alphabet-enum" | "%alphabet-numbers" | "%states-auto"
            | "%symbol-vars" | "%name" => {}
            _ => {
                return Err(self
                    .source
                    .error(key.span.clone(), format!("unknown key `{}`", key.text))
                    .suggest(&key.text, KEYS)
                    .into());
            }
        }
        Ok(())
    }

    fn transition(&mut self, words: &[Word<'_>]) -> Result<(), InputError> {
        match words {
            [from, formula @ .., to] if self.nfa.formulas.is_some() && !formula.is_empty() => {
                self.bit_transition(from, span_of(formula), to)?
            }
            [from, letter, to] if self.is_plain && letter.is_keyword("()") => {
                _ = self.nfa.add_silent(&from.text, &to.text)
            }
            [from, letter, to] => _ = self.nfa.add_edge(&from.text, &letter.text, &to.text),
            _ => {
                return Err(self
                    .source
                    .error(span_of(words), "a transition is three words: source, letter and target"));
            }
        }
        Ok(())
    }

    fn bit_transition(&mut self, from: &Word<'_>, span: Span, to: &Word<'_>) -> Result<(), InputError> {
        let text = &self.source.text()[span.clone()];
        if matches!(text, "\\false" | "false" | "(\\false)" | "(false)") {
            self.nfa.states.intern(&from.text);
            return Ok(());
        }
        if !to.quoted && to.text.contains(['\\', '!', '&', '|', '(', ')']) {
            return Err(self.source.error(to.span.clone(), "the last word of a transition must be its target state"));
        }
        let symbol = self.nfa.add_edge(&from.text, text, &to.text);
        if let Some(formulas) = self.nfa.formulas.as_mut().filter(|formulas| formulas.of_symbol.len() == symbol.index())
        {
            formulas.of_symbol.push(Formula::parse(self.source, span, &mut formulas.variables)?);
        }
        Ok(())
    }

    /// A list of states, or a formula such as `!q0 & !q2`, which stands for all other states.
    fn state_set(&mut self, words: &[Word<'_>]) -> Result<StateSet, InputError> {
        let is_formula = |word: &Word<'_>| {
            let is_old_constant = self.nfa.formulas.is_some() && matches!(&*word.text, "true" | "false");
            !word.quoted
                && (word.text.starts_with(['!', '&', '|', '\\'])
                    || !self.is_plain && word.text.contains(['&', '|', '('])
                    || is_old_constant)
        };
        if !words.iter().any(is_formula) {
            return Ok(StateSet {
                listed: words.iter().map(|word| self.nfa.states.intern(&word.text)).collect(),
                complement: false,
            });
        }
        let mut names = Names::default();
        let formula = Formula::parse(self.source, span_of(words), &mut names)?;
        let set = formula.fold(|operation| match operation {
            Operation::Constant(complement) => Ok(StateSet { listed: FxHashSet::default(), complement }),
            Operation::Variable(name) => {
                Ok(StateSet { listed: [self.nfa.states.intern(&names[name])].into_iter().collect(), complement: false })
            }
            Operation::Not(set) => Ok(StateSet { complement: !set.complement, ..set }),
            Operation::And(a, b) if a.complement && b.complement => Ok(a.extended(b)),
            Operation::Or(a, b) if !a.complement && !b.complement => Ok(a.extended(b)),
            Operation::And(..) | Operation::Or(..) => Err(()),
        });
        set.map_err(|()| {
            let error = self.source.error(span_of(words), "this formula does not describe a set of states");
            error.note("write `q0 q1` or `q0 | q1` for these states, and `!q0 & !q1` for all others")
        })
    }

    fn finish(mut self) -> Nfa {
        let members = |sets: &[StateSet]| {
            let (all_but, listed): (Vec<_>, Vec<_>) = sets.iter().partition(|set| set.complement);
            let others = self.nfa.states.ids().filter(|state| all_but.iter().any(|set| !set.listed.contains(state)));
            listed.iter().flat_map(|set| set.listed.iter().copied()).chain(others).collect()
        };
        (self.nfa.initial, self.nfa.finals) = (members(&self.initial), members(&self.finals));
        for symbol in self.silent_letters.iter().filter_map(|letter| self.nfa.symbols.get(letter)) {
            self.nfa.silent.append(&mut self.nfa.edges[symbol]);
        }
        self.nfa
    }
}

impl StateSet {
    fn extended(mut self, mut other: Self) -> Self {
        if self.listed.len() < other.listed.len() {
            std::mem::swap(&mut self, &mut other);
        }
        self.listed.extend(other.listed);
        self
    }
}
