//! Mata's transition lines, and which of them are silent.

use biodivine_lib_bdd::{BddVariable, BddVariableSet};
use u2_ir::{Budget, Index, IndexVec};

use super::Reader;
use super::lines::{Part, conjuncts, is_constant, is_special, parts};
use crate::Failure;
use crate::automata::formula::Formula;
use crate::automata::minterms::{check_variable_count, to_bdd};
use crate::text::{InputError, Span, Word, span_of};

impl Reader<'_> {
    pub(super) fn transition(&mut self, words: &[Word<'_>]) -> Result<(), InputError> {
        if self.may_have_special
            && let Some(plain) = self.without_conjunction(words)
        {
            return self.transition(&plain);
        }
        match words {
            _ if self.nfa.formulas.is_some() => return self.bit_transition(words),
            [from, letter, to] if self.is_plain && letter.is_keyword("()") => {
                _ = self.nfa.add_silent(&from.text, &to.text)
            }
            [from, letter, to] if !self.may_have_special || !words.iter().any(is_special) => self.add(from, letter, to),
            _ if self.is_plain => return Err(self.no_transition(words)),
            _ => return self.transition_with_operators(words),
        }
        Ok(())
    }

    /// Mata also takes `source label & target`. Returns that line without the `&`.
    fn without_conjunction<'w>(&mut self, words: &'w [Word<'_>]) -> Option<Vec<Word<'w>>> {
        let [from, rest @ ..] = words else { return None };
        let joins_target = match rest {
            [.., before, last] => before.text.ends_with('&') || is_special(last),
            _ => true,
        };
        // The three words `p a& q` have a letter named `a&`.
        if !joins_target || self.nfa.formulas.is_none() && words.len() == 3 || parts(rest)?.len() != 1 {
            return None;
        }
        let [label, targets] = conjuncts(rest)?;
        self.first_conjunction.get_or_insert(span_of(words));
        Some([vec![from.clone()], label, targets].concat())
    }

    /// In `p a & q & r` and `p a & b`, only the use of the names elsewhere shows that the last is not the one target.
    pub(super) fn check_conjunctions(&self) -> Result<(), InputError> {
        let (Some(span), Some(formulas)) = (&self.first_conjunction, &self.nfa.formulas) else { return Ok(()) };
        let Some(name) = formulas.variables.iter().find(|name| self.nfa.states.get(name).is_some()) else {
            return Ok(());
        };
        let message = format!("`{name}` is both a state and a variable, so `&` before a target is ambiguous");
        Err(self.source.error(span.clone(), message).note("a transition has one target, which comes last"))
    }

    #[inline]
    fn add(&mut self, from: &Word<'_>, letter: &Word<'_>, to: &Word<'_>) {
        self.mentions.add_edge(&mut self.nfa, [&from.text, &letter.text, &to.text], letter.span.clone());
    }

    fn no_transition(&self, words: &[Word<'_>]) -> InputError {
        self.source.error(span_of(words), "a transition is three words: source, letter and target")
    }

    fn transition_with_operators(&mut self, words: &[Word<'_>]) -> Result<(), InputError> {
        // The three words `p a! q` are hardly meant as `p a !q`.
        let fits = |parts: &Vec<Part<'_>>| {
            words.len() != 3 || parts.iter().zip(words).all(|(part, word)| part.span == word.span)
        };
        match (parts(words).filter(fits).as_deref(), words) {
            (Some([from, letters, targets]), _) => {
                let from = self.source_state(from)?;
                if self.is_never(from, &letters.span) {
                    return Ok(());
                }
                let (letters, targets) = (self.listed(letters, "letters")?, self.listed(targets, "targets")?);
                self.allowance.take(letters.len().saturating_mul(targets.len()), &span_of(words))?;
                letters.iter().for_each(|letter| targets.iter().for_each(|to| self.add(from, letter, to)));
            }
            (_, [from, letter, to]) => {
                if let Some(word) = words.iter().find(|word| is_special(word))
                    && !std::mem::replace(&mut self.has_warned_of_operator, true)
                {
                    let message = format!("`{}` is read as one name, though Mata sees operators in it", word.text);
                    self.nfa.warnings.push(self.source.error(word.span.clone(), message).note(QUOTE));
                }
                self.add(from, letter, to);
            }
            _ => return Err(self.no_transition(words)),
        }
        Ok(())
    }

    fn source_state<'p, 'w>(&self, part: &'p Part<'w>) -> Result<&'p Word<'w>, InputError> {
        match &part.names[..] {
            [state] if part.is_disjunction && !is_constant(state) => Ok(state),
            _ => Err(self.source.error(part.span.clone(), "a transition has one source state").note(QUOTE)),
        }
    }

    /// The names of `a` or of `a | b`.
    pub(super) fn listed<'p, 'w>(&self, part: &'p Part<'w>, what: &str) -> Result<&'p [Word<'w>], InputError> {
        let (span, construct) = match part.names.iter().find(|name| is_constant(name)) {
            Some(constant) => (constant.span.clone(), format!("`{}`", constant.text)),
            None if part.is_disjunction => return Ok(&part.names),
            None => (part.span.clone(), "`&` or `!`".to_owned()),
        };
        let error = self.source.error(span, format!("u2 reads no {construct} among {what}"));
        Err(error.note(format!("list the {what} with `|` between them")).note(QUOTE))
    }

    /// Whether the label is `\false`. Such a line only declares its source.
    fn is_never(&mut self, from: &Word<'_>, label: &Span) -> bool {
        let text = &self.source.text()[label.clone()];
        let is_never = matches!(text, "\\false" | "(\\false)")
            || self.nfa.formulas.is_some() && matches!(text, "false" | "(false)");
        if is_never {
            self.mentions.declared.push(self.nfa.states.intern(&from.text));
        }
        is_never
    }

    fn bit_transition(&mut self, words: &[Word<'_>]) -> Result<(), InputError> {
        if let [from, formula @ .., to] = words
            && let Some(last) = formula.last()
        {
            if self.is_never(from, &span_of(formula)) {
                return Ok(());
            } else if !is_special(from) && !is_special(to) && (last.quoted || !last.text.ends_with('|')) {
                return self.add_formula(from, span_of(formula), to);
            }
        }
        match parts(words).as_deref() {
            Some([from, formula, targets]) => {
                let from = self.source_state(from)?;
                let targets = self.listed(targets, "targets")?;
                targets.iter().try_for_each(|to| self.add_formula(from, formula.span.clone(), to))
            }
            _ => Err(self.source.error(span_of(words), "a transition is a source state, a formula and a target state")),
        }
    }

    fn add_formula(&mut self, from: &Word<'_>, span: Span, to: &Word<'_>) -> Result<(), InputError> {
        let text = &self.source.text()[span.clone()];
        let symbol = self.mentions.add_edge(&mut self.nfa, [&from.text, text, &to.text], span.clone());
        if let Some(formulas) = self.nfa.formulas.as_mut().filter(|formulas| formulas.of_symbol.len() == symbol.index())
        {
            formulas.of_symbol.push(Formula::parse(self.source, span, &mut formulas.variables)?);
        }
        Ok(())
    }

    /// The values of an `%Epsilon` line.
    pub(super) fn epsilon(&mut self, values: &[Word<'_>]) -> Result<(), InputError> {
        let parts = parts(values).filter(|_| !self.is_plain);
        if let Some(formulas) = &mut self.nfa.formulas {
            let spans =
                parts.map_or_else(|| vec![span_of(values)], |parts| parts.into_iter().map(|part| part.span).collect());
            for span in spans {
                self.silent_formulas.push(Formula::parse(self.source, span, &mut formulas.variables)?);
            }
            return Ok(());
        }
        // A word like `f(x)` is one name here, as it is in a transition.
        let is_spaced = |parts: &Vec<Part<'_>>| parts.windows(2).all(|pair| pair[0].span.end < pair[1].span.start);
        let (parts, mut names) = (parts.filter(is_spaced), Vec::new());
        match &parts {
            Some(parts) => {
                parts.iter().try_for_each(|part| self.listed(part, "letters").map(|listed| names.extend(listed)))?
            }
            None => names.extend(values),
        }
        self.silent_letters.extend(names.into_iter().map(|letter| letter.text.to_string()));
        Ok(())
    }

    /// Over bits, a transition is silent if it allows a valuation of `%Epsilon`, and it reads the others that it allows.
    pub(super) fn silence_valuations(&mut self, budget: &Budget) -> Result<(), Failure> {
        let epsilon = std::mem::take(&mut self.silent_formulas).into_iter().reduce(Formula::or);
        let (Some(formulas), Some(epsilon)) = (&mut self.nfa.formulas, epsilon) else { return Ok(()) };
        let variables = BddVariableSet::new_anonymous(check_variable_count(formulas.variables.len())?);
        let places: IndexVec<_, _> = (0..formulas.variables.len()).map(BddVariable::from_index).collect();
        let silent = to_bdd(&epsilon, self.source.name(), &variables, &places, budget)?;
        let mut first_mixed = None;
        for symbol in formulas.of_symbol.ids() {
            let allowed = to_bdd(&formulas.of_symbol[symbol], self.source.name(), &variables, &places, budget)?;
            if allowed.and(&silent).is_false() {
                continue;
            }
            self.allowance.take(epsilon.size(), &self.mentions.letters[symbol])?;
            self.nfa.silent.extend_from_slice(&self.nfa.edges[symbol]);
            formulas.of_symbol[symbol].exclude(&epsilon);
            if !allowed.and_not(&silent).is_false() {
                first_mixed.get_or_insert(symbol);
            }
        }
        self.nfa.warnings.extend(first_mixed.map(|symbol| {
            let span = self.mentions.letters[symbol].clone();
            let warning = self.source.error(span, "this transition is a silent step, and also reads letters");
            warning.note("its formula holds both for valuations of `%Epsilon` and for others")
        }));
        Ok(())
    }
}

const QUOTE: &str = "in double quotes, it is one name";
