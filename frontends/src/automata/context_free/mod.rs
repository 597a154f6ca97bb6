//! Inclusion of a context-free language in a regular one.
//!
//! The grammar becomes the program: Eve picks rules at urgency 2, and each letter is Adam's pick of
//! a successor at urgency 1. Under a bound on the length, layer 2 counts the letters.

mod cfg;
mod useless;

use u2_ir::{
    Alternative, Budget, Enabled, FamilyId, Grammar, Index, IndexVec, Layers, Letter, LetterIndex, Objective, Player,
    Program, StateId, Stop, Strategy, TermId, Urgency,
};

use super::Nfa;
use super::alignment::mixed_alphabets;
use super::characters::{no_character, only_character};
use super::oriented::{Direction, Scope};
use super::pair::{Pair, Side};
use super::right_run::RightRun;
use crate::{Failure, Lowering, Question, Route};
pub use cfg::Cfg;
use cfg::GrammarSymbol;

/// A word can be exponentially longer than its grammar, so a derivation is followed only this far.
const MOST_DERIVATION_STEPS: usize = 1_000_000;

/// Does an automaton accept every word of a grammar?
pub struct GrammarInclusion<'a> {
    cfg: &'a Cfg,
    /// The left automaton only lends the grammar's letters.
    pair: Pair<'a>,
    longest: Option<usize>,
}

/// A word of the grammar that the automaton rejects.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Derived {
    /// The letters.
    pub word: Vec<String>,
    /// Whether the word is too long to give, so that this is only its beginning.
    pub truncated: bool,
}

impl<'a> GrammarInclusion<'a> {
    /// Does `nfa` accept every word of `cfg`?
    pub fn new(cfg: &'a Cfg, nfa: &'a Nfa) -> Result<Self, Failure> {
        nfa.check_finite()?;
        if nfa.formulas.is_some() {
            return Err(mixed_alphabets(&nfa.name, &cfg.name).into());
        } else if let Some(letter) =
            cfg.letters().find(|letter| nfa.reads_strings() && only_character(letter).is_none())
        {
            return Err(no_character(letter, &cfg.name, &nfa.name).into());
        }
        nfa.check_copies(cfg.letters())?;
        Ok(Self { cfg, pair: Pair::with_letters(cfg.letters(), nfa), longest: None })
    }

    /// Asks only about the words of at most `length` letters.
    #[must_use]
    pub fn up_to(self, length: usize) -> Self {
        Self { longest: Some(length), ..self }
    }
}

impl Question for GrammarInclusion<'_> {
    type Witness = Derived;

    fn lower(&self, _: Route, budget: &Budget) -> Result<Box<dyn Lowering<Derived> + '_>, Failure> {
        let Self { cfg, ref pair, longest } = *self;
        let (right, mut builder) = RightRun::new(pair, Side::Right, Direction::Forward, Scope::Useful);
        let counter = builder.plain_family(Layers::only(Urgency::TWO));
        let count = longest.map_or(TermId::SKIP, |_| builder.letter(counter, LetterIndex::new(0)));
        let mut classes = right.step.ids();
        let mut non_terminals = Vec::new();
        let mut term_of = |(symbol, rules): (GrammarSymbol, &Vec<_>)| {
            if rules.is_empty() {
                return builder.concat(&[count, right.step[classes.next().expect("each letter has a class")]]);
            }
            let non_terminal = builder.declare(&cfg.symbols[symbol]);
            non_terminals.push((symbol, non_terminal));
            builder.call(non_terminal)
        };
        let terms: IndexVec<GrammarSymbol, TermId> = cfg.rules.enumerated().map(&mut term_of).collect();
        for (symbol, non_terminal) in non_terminals {
            budget.check()?;
            let rules = cfg.rules[symbol].iter().map(|rule| rule.iter().map(|&part| terms[part]).collect::<Vec<_>>());
            let alternatives: Vec<TermId> = rules.map(|parts| builder.concat(&parts)).collect();
            let body = builder.choice(Player::Eve, Urgency::TWO, &alternatives);
            builder.define(non_terminal, body);
        }
        let start = builder.concat(&[right.begin, terms[GrammarSymbol::new(0)]]);
        Ok(Box::new(DerivationGame { cfg, longest, right, grammar: builder.finish()?, start }))
    }
}

struct DerivationGame<'p> {
    cfg: &'p Cfg,
    longest: Option<usize>,
    right: RightRun<'p>,
    grammar: Grammar,
    start: TermId,
}

impl Objective for DerivationGame<'_> {
    fn layers(&self) -> Urgency {
        Urgency::TWO
    }

    fn initial(&self, layer: Urgency) -> StateId {
        if layer == Urgency::ONE { self.right.before_begin() } else { StateId::new(0) }
    }

    fn step(&self, _: Urgency, counted: StateId, _: Letter) -> Result<Option<StateId>, Stop> {
        Ok((Some(counted.index()) < self.longest).then(|| StateId::new(counted.index() + 1)))
    }

    fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        self.right.enabled(state, family, letters);
        Ok(())
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        self.right.is_lost(states[0])
    }

    fn greatest(&self) -> Option<StateId> {
        Some(self.right.broken())
    }

    fn letter_name(&self, Letter { family, index }: Letter) -> String {
        if self.right.owns(family) { self.right.letter_name(family, index) } else { "count".to_owned() }
    }
}

impl Lowering<Derived> for DerivationGame<'_> {
    fn program(&self) -> Program<'_> {
        Program { grammar: &self.grammar, start: self.start, objective: self }
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Adam)
    }

    /// Eve's turns are the steps of a leftmost derivation.
    fn lift(&self, strategy: &mut dyn Strategy, _: &Budget) -> Result<Option<Derived>, Stop> {
        if strategy.winner() == Player::Adam {
            return Ok(None);
        }
        let (mut word, mut pending) = (Vec::new(), vec![GrammarSymbol::new(0)]);
        let mut position = strategy.start()?;
        for _ in 0..MOST_DERIVATION_STEPS {
            let Some(symbol) = pending.pop() else { break };
            if self.cfg.rules[symbol].is_empty() {
                word.push(self.cfg.symbols[symbol].to_owned());
                continue;
            }
            let chosen = strategy.turn(position)?.expect("Eve picks a rule for each non-terminal").moves[0];
            let Alternative::Listed(rule) = chosen.alternative else { unreachable!("rules are listed") };
            pending.extend(self.cfg.rules[symbol][rule].iter().rev());
            position = chosen.next;
        }
        Ok(Some(Derived { word, truncated: !pending.is_empty() }))
    }
}
