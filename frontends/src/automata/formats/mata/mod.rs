//! Mata's `@NFA-explicit` and `@NFA-bits`, and plain `@NFA`.

mod lines;
mod transitions;

use rustc_hash::FxHashSet;
use u2_ir::Budget;

use super::slips::{ACCEPTS_NOTHING, Mentions, no_initial_state, ordinary_letter};
use crate::Failure;
use crate::automata::formats::lines::{check_arity, tree_automaton};
use crate::automata::formula::{Formula, Formulas, Operation};
use crate::automata::nfa::{Nfa, State};
use crate::text::{Allowance, InputError, Names, Source, Span, Word, span_of};
use lines::JoinedLines;

const KEYS: [&str; 14] = [
    "%Initial",
    "%Final",
    "%Epsilon",
    "%Name",
    "%Symbol-Vars",
    "%States",
    "%States-auto",
    "%States-enum",
    "%States-marked",
    "%Alphabet",
    "%Alphabet-auto",
    "%Alphabet-enum",
    "%Alphabet-marked",
    "%Alphabet-numbers",
];

/// The number that Mata's library writes for a silent step, without declaring it.
const LIBRARY_EPSILON: &str = "4294967295";

/// The listed states, or all others.
struct StateSet {
    listed: FxHashSet<State>,
    complement: bool,
}

struct Reader<'s> {
    source: &'s Source,
    nfa: Nfa,
    mentions: Mentions,
    allowance: Allowance<'s>,
    initial: Vec<StateSet>,
    finals: Vec<StateSet>,
    silent_letters: Vec<String>,
    silent_formulas: Vec<Formula>,
    /// What `%States-enum` and `%Alphabet-enum` list, and where.
    enumerated: [Option<(FxHashSet<String>, Span)>; 2],
    /// The first transition with `&` before its target.
    first_conjunction: Option<Span>,
    is_plain: bool,
    may_have_special: bool,
    has_warned_of_operator: bool,
}

pub fn read(source: &Source, budget: &Budget) -> Result<Nfa, Failure> {
    let mut lines = JoinedLines::new(source);
    let first = lines.next_line()?.ok_or_else(|| source.error(0..0, "there is no `@NFA` line"))?;
    let (header, mut nfa) = (first[0].clone(), Nfa::new());
    if first.len() > 1 {
        nfa.warnings.push(source.error(span_of(&first[1..]), "the rest of the first line is not read"));
    }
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
    let mut reader = Reader {
        source,
        nfa,
        mentions: Mentions::default(),
        allowance: Allowance::new(source),
        initial: Vec::new(),
        finals: Vec::new(),
        silent_letters: Vec::new(),
        silent_formulas: Vec::new(),
        enumerated: [None, None],
        first_conjunction: None,
        is_plain: !header.text.contains('-'),
        may_have_special: header.text.contains('-') && lines::may_have_special(source.text()),
        has_warned_of_operator: false,
    };
    while let Some(words) = lines.next_line()? {
        budget.check()?;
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
    }
    reader.check_conjunctions()?;
    reader.silence_valuations(budget)?;
    Ok(reader.finish(header.span))
}

impl Reader<'_> {
    fn key(&mut self, key: &Word<'_>, values: &[Word<'_>]) -> Result<(), Failure> {
        let name = key.text.to_ascii_lowercase();
        if let Some(kind) = ["%states-enum", "%alphabet-enum"].iter().position(|&key| key == name) {
            let (listed, _) = self.enumerated[kind].get_or_insert_with(|| (FxHashSet::default(), key.span.clone()));
            listed.extend(values.iter().map(|value| value.text.to_string()));
        }
        if let Some(second) =
            values.iter().find(|value| value.text.starts_with('%') && KEYS.iter().any(|key| value.is_keyword(key)))
        {
            return Err(self.source.error(second.span.clone(), "each key needs a line of its own").into());
        }
        match name.as_str() {
            "%initial" => {
                let (set, named) = self.state_set(values)?;
                self.initial.push(set);
                self.mentions.initial.extend(named);
            }
            "%final" => {
                let (set, named) = self.state_set(values)?;
                self.finals.push(set);
                self.mentions.finals.extend(named);
            }
            "%states" | "%states-enum" => {
                self.mentions.declared.extend(values.iter().map(|state| self.nfa.states.intern(&state.text)))
            }
            "%epsilon" => self.epsilon(values)?,
            "%alphabet" if self.is_plain => {
                let mut entries = values.iter().filter(|entry| !entry.quoted);
                entries.try_for_each(|entry| check_arity(self.source, entry.span.clone(), &entry.text))?;
            }
            _ if KEYS.iter().any(|known| key.is_keyword(known)) => {}
            "%alphabet-markers" | "%alphabet-chars" | "%alphabet-utf" | "%states-markers" | "%nodes-auto"
            | "%nodes-marked" => {}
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

    /// A list of states, or a formula such as `!q0 & !q2`, which stands for all other states. Also where each is named.
    fn state_set(&mut self, words: &[Word<'_>]) -> Result<(StateSet, Vec<(State, Span)>), InputError> {
        let is_formula = |word: &Word<'_>| {
            let is_old_constant = self.nfa.formulas.is_some() && matches!(&*word.text, "true" | "false");
            !word.quoted
                && (word.text.starts_with(['!', '&', '|', '\\'])
                    || !self.is_plain && word.text.contains(['&', '|', '('])
                    || is_old_constant)
        };
        if !words.iter().any(is_formula) {
            let named: Vec<_> =
                words.iter().map(|word| (self.nfa.states.intern(&word.text), word.span.clone())).collect();
            return Ok((
                StateSet { listed: named.iter().map(|&(state, _)| state).collect(), complement: false },
                named,
            ));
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
            Operation::And(..) | Operation::Or(..) | Operation::Alias(_) => Err(()),
        });
        let named = names.iter().map(|name| (self.nfa.states.intern(name), span_of(words))).collect();
        set.map(|set| (set, named)).map_err(|()| {
            let error = self.source.error(span_of(words), "this formula does not describe a set of states");
            error.note("write `q0 q1` or `q0 | q1` for these states, and `!q0 & !q1` for all others")
        })
    }

    fn finish(mut self, header: Span) -> Nfa {
        let members = |sets: &[StateSet]| {
            let (all_but, listed): (Vec<_>, Vec<_>) = sets.iter().partition(|set| set.complement);
            let others = self.nfa.states.ids().filter(|state| all_but.iter().any(|set| !set.listed.contains(state)));
            listed.iter().flat_map(|set| set.listed.iter().copied()).chain(others).collect()
        };
        (self.nfa.initial, self.nfa.finals) = (members(&self.initial), members(&self.finals));
        for symbol in self.silent_letters.iter().filter_map(|letter| self.nfa.symbols.get(letter)) {
            self.nfa.silent.append(&mut self.nfa.edges[symbol]);
        }
        self.warn(header);
        self.nfa
    }

    fn warn(&mut self, header: Span) {
        let Self { source, nfa, mentions, .. } = self;
        if nfa.initial.is_empty() {
            nfa.warnings.push(no_initial_state(source, header));
        } else if self.finals.is_empty() {
            nfa.warnings.push(source.error(header, "this automaton has no `%Final` line").note(ACCEPTS_NOTHING));
        }
        mentions.check_states(source, nfa);
        if nfa.formulas.is_none() {
            let advice = |letter: &str| format!("the line `%Epsilon \"{letter}\"` makes it a silent step");
            mentions.check_letters(source, nfa, advice);
            let symbol = nfa.symbols.get(LIBRARY_EPSILON);
            if let Some(symbol) = symbol.filter(|&symbol| !self.is_plain && !nfa.edges[symbol].is_empty()) {
                let warning = ordinary_letter(source, mentions.letters[symbol].clone(), LIBRARY_EPSILON);
                nfa.warnings.push(warning.note("Mata's library writes its epsilon so").note(advice(LIBRARY_EPSILON)));
            }
        }
        let unlisted = self.enumerated.iter().enumerate().filter_map(|(kind, enumerated)| {
            let (listed, span) = enumerated.as_ref()?;
            let name = match kind {
                0 => nfa.states.iter().find(|&state| !listed.contains(state)),
                _ => nfa.named_letters().find(|&letter| {
                    !listed.contains(letter) && !self.silent_letters.iter().any(|silent| silent == letter)
                }),
            }?;
            Some(source.error(span.clone(), format!("`{name}` is used, but is not in this list")))
        });
        let unlisted: Vec<_> = unlisted.collect();
        nfa.warnings.extend(unlisted);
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
