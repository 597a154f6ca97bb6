//! `u2 incl` and `u2 equiv`.

use u2_frontends::Failure;
use u2_frontends::automata::{Cfg, Counterexample, Derived, GrammarInclusion, Inclusion, Nfa, Operand, Side};
use u2_frontends::text::{InputError, Kind};

use super::legible::most_legible;
use super::{Automata, infinite};
use crate::report::witness::word;
use crate::report::{Witness, Word};
use crate::run::{self, Session};
use crate::{Error, Input, Options, Report, Verdict};

/// Is every word of the left automaton or grammar also a word of the right automaton?
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Incl {
    /// The two sides.
    pub automata: Automata,
    /// Read the left side as a grammar, whatever its content shows.
    pub grammar: bool,
    /// Give a shortest counterexample.
    pub shortest: bool,
}

/// Do two automata accept the same words?
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Equiv {
    /// The two automata.
    pub automata: Automata,
    /// Give a shortest word that only one side accepts.
    pub shortest: bool,
}

enum Left {
    Automaton(Box<Nfa>),
    Grammar(Cfg),
}

/// Words are shown as strings if one side is a regular expression.
fn spelling(automata: &[&Nfa]) -> fn(&[String]) -> String {
    if automata.iter().any(|nfa| nfa.reads_strings()) { word::as_string } else { word::spelled }
}

fn decide_words(
    session: &mut Session<'_>,
    question: Inclusion<'_>,
    shortest: bool,
) -> Result<Verdict<Counterexample>, Failure> {
    let question = if shortest { question.shortest() } else { question };
    let verdict = session.decide(&question)?;
    if verdict.answer {
        session.warn_all(question.warning().as_slice());
    }
    Ok(verdict)
}

impl Incl {
    /// The command with its defaults.
    pub fn new(left: impl Into<Input>, right: impl Into<Input>) -> Self {
        Self { automata: Automata::new(left.into(), right.into()), grammar: false, shortest: false }
    }

    /// Decides it. The witness of a no is a [`Witness::Word`], or on infinite words a [`Witness::Lasso`].
    pub fn run(&self, options: &Options<'_>) -> Result<Report, Error> {
        run::decide("incl", options, &mut |session| self.decide(session))
    }

    fn decide(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        let (automata, budget) = (&self.automata, session.budget());
        let mut left = self.load_left(session)?;
        match &mut left {
            Left::Automaton(left) => {
                let right = automata.load_right(session, Operand::Automaton(left))?;
                if automata.is_infinite(left, &right) {
                    return infinite::decide(session, automata, [left, &right], false, self.shortest);
                }
                let question = Inclusion::new(left, &right, budget)?;
                let verdict = decide_words(session, question, self.shortest)?;
                let found =
                    verdict.witness.map(|found| most_legible(found, [left, &right], false, self.shortest, budget));
                let word = found.map(|found| Word { letters: found.word, only_in: None, truncated: false });
                Ok(self.report(verdict.answer, word, "accepted", spelling(&[left, &right])))
            }
            Left::Grammar(left) => {
                let right = automata.load_right(session, Operand::Grammar(left))?;
                let (answer, derived) = self.decide_grammar(session, left, &right)?;
                let word = derived.map(|found| Word { letters: found.word, only_in: None, truncated: found.truncated });
                Ok(self.report(answer, word, "derived", spelling(&[&right])))
            }
        }
    }

    fn load_left(&self, session: &mut Session<'_>) -> Result<Left, Failure> {
        let (input, format, budget) = (&self.automata.inputs[0], self.automata.formats[0], session.budget());
        if !self.grammar && matches!(input, Input::Regex(_) | Input::Automaton(_)) {
            return self.automata.load_side(session, 0).map(|nfa| Left::Automaton(Box::new(nfa)));
        }
        session.load(input, "an automaton or a grammar", &[Kind::Automaton, Kind::Grammar], |source| {
            if self.grammar || format.is_none() && Kind::of(source) == Some(Kind::Grammar) {
                return Cfg::read(source, budget).map(Left::Grammar);
            }
            Nfa::read(source, format, budget).map(|nfa| Left::Automaton(Box::new(nfa)))
        })
    }

    /// For a shortest word, bisects on a bound for the length.
    fn decide_grammar(
        &self,
        session: &mut Session<'_>,
        cfg: &Cfg,
        nfa: &Nfa,
    ) -> Result<(bool, Option<Derived>), Failure> {
        let question = || GrammarInclusion::new(cfg, nfa);
        let verdict = session.decide(&question()?)?;
        let (mut best, mut least_length) = (verdict.witness, 0);
        while let Some(length) =
            best.as_ref().map(|best| best.word.len()).filter(|&length| self.shortest && least_length < length)
        {
            let bound = (2 * least_length + 1).min(usize::midpoint(least_length, length - 1));
            match session.refine(&question()?.up_to(bound))? {
                Some(shorter) if shorter.answer => least_length = bound + 1,
                Some(shorter) => best = shorter.witness,
                None => best = None,
            }
        }
        Ok((verdict.answer, best))
    }

    fn report(&self, answer: bool, word: Option<Word>, verb: &str, spelled: fn(&[String]) -> String) -> Report {
        const SHOWN: usize = 40;
        let [left, right] = self.automata.names();
        let headline = match &word {
            _ if answer => format!("included: {right} accepts every word of {left}"),
            None => format!("not included: some word is {verb} by {left} only"),
            Some(word) if word.truncated => {
                let beginning = spelled(&word.letters[..word.letters.len().min(SHOWN)]);
                format!("not included: a word too long to list is {verb} by {left} only; it begins with {beginning}")
            }
            Some(word) => format!("not included: {} is {verb} by {left} only", spelled(&word.letters)),
        };
        Report::new(answer, headline).with(word.map(Witness::Word))
    }
}

impl Equiv {
    /// The command with its defaults.
    pub fn new(left: impl Into<Input>, right: impl Into<Input>) -> Self {
        Self { automata: Automata::new(left.into(), right.into()), shortest: false }
    }

    /// Decides it. The witness of a no is a [`Witness::Word`], or on infinite words a [`Witness::Lasso`].
    pub fn run(&self, options: &Options<'_>) -> Result<Report, Error> {
        run::decide("equiv", options, &mut |session| self.decide(session))
    }

    fn decide(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        if session.options.emit_ir {
            return Err(InputError::new("`equiv` has no single lowered program")
                .note("use `u2 incl --emit-ir` for each direction")
                .into());
        }
        let (left, right) = self.automata.load(session)?;
        if self.automata.is_infinite(&left, &right) {
            return infinite::decide(session, &self.automata, [&left, &right], true, self.shortest);
        }
        let question = Inclusion::new(&left, &right, session.budget())?.both_ways();
        let verdict = decide_words(session, question, self.shortest)?;
        let mut found = verdict.witness;
        if let Some(first) = found.clone().filter(|first| self.shortest && !first.word.is_empty()) {
            let sides = if first.only_in == Side::Left { [&right, &left] } else { [&left, &right] };
            let question = Inclusion::new(sides[0], sides[1], session.budget())?.shortest();
            found = match session.refine(&question)? {
                Some(rival)
                    if rival.answer
                        || rival.witness.as_ref().is_some_and(|rival| rival.word.len() >= first.word.len()) =>
                {
                    found
                }
                rival => rival.and_then(|rival| rival.witness).map(|mut shorter| {
                    shorter.only_in = first.only_in.other();
                    shorter
                }),
            };
        }
        let found = found.map(|found| most_legible(found, [&left, &right], true, self.shortest, session.budget()));
        let (spelled, [left, right]) = (spelling(&[&left, &right]), self.automata.names());
        let headline = match &found {
            _ if verdict.answer => format!("equivalent: {left} and {right} accept the same words"),
            None => format!("not equivalent: some word is accepted by only one of {left} and {right}"),
            Some(Counterexample { word, only_in, .. }) => {
                let file = if *only_in == Side::Left { left } else { right };
                format!("not equivalent: {} is accepted by {file} only", spelled(word))
            }
        };
        let word = found.map(|found| Word { letters: found.word, only_in: Some(found.only_in), truncated: false });
        Ok(Report::new(verdict.answer, headline).with(word.map(Witness::Word)))
    }
}
