//! Terms and objectives of the tests' own, and random ones.

use std::fmt;

use fastrand::Rng;
use u2_frontends::terms::{ObjectiveChoice, UrgencyProgram};
use u2_frontends::text::Source;
use u2_ir::Budget;

pub const LETTERS: [&str; 3] = ["a", "b", "c"];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Skip,
    Err,
    Letter(usize),
    Call(usize),
    Concat(Box<Term>, Box<Term>),
    Choice { eve: bool, urgency: usize, alternatives: Vec<Term> },
}

pub fn concat(left: &Term, right: &Term) -> Term {
    Term::Concat(Box::new(left.clone()), Box::new(right.clone()))
}

pub fn choice(eve: bool, urgency: usize, alternatives: &[Term]) -> Term {
    Term::Choice { eve, urgency, alternatives: alternatives.to_vec() }
}

/// A complete deterministic automaton. State 0 is initial.
#[derive(Clone, Debug)]
pub struct Dfa {
    pub next: Vec<[usize; 3]>,
    pub accepting: Vec<bool>,
}

#[derive(Clone, Debug)]
pub struct Case {
    /// The paper's maximal urgency, which non-terminals have.
    pub top: usize,
    pub bodies: Vec<Term>,
    pub start: Term,
    pub dfa: Dfa,
}

impl Term {
    /// A term that may call the non-terminals below `callable`.
    pub fn random(rng: &mut Rng, depth: usize, top: usize, callable: usize) -> Self {
        let part = |rng: &mut Rng| Self::random(rng, depth - 1, top, callable);
        match if depth == 0 { rng.usize(..5) } else { rng.usize(3..14) } {
            0 if rng.usize(..6) == 0 => Self::Err,
            0 => Self::Skip,
            1 | 3 if callable > 0 => Self::Call(rng.usize(..callable)),
            1..=4 => Self::Letter(rng.usize(..LETTERS.len())),
            5..=8 => concat(&part(rng), &part(rng)),
            _ => {
                let alternatives: Vec<Self> = (0..[1, 2, 2, 2, 2, 3][rng.usize(..6)]).map(|_| part(rng)).collect();
                choice(rng.usize(..5) < 3, rng.usize(1..=top), &alternatives)
            }
        }
    }
}

impl Dfa {
    pub fn random(rng: &mut Rng, states: usize) -> Self {
        let mut next: Vec<[usize; 3]> = (0..states).map(|_| [(); 3].map(|()| rng.usize(..states))).collect();
        let mut accepting: Vec<bool> = (0..states).map(|_| rng.bool()).collect();
        accepting[rng.usize(..states)] = true;
        if rng.usize(..4) == 0 {
            next[states - 1] = [states - 1; 3];
        }
        Self { next, accepting }
    }
}

impl Case {
    pub fn random(rng: &mut Rng, top: usize, states: usize, recursive: bool) -> Self {
        let count = rng.usize(usize::from(recursive)..=3);
        let mut body = |own| {
            let term = Term::random(rng, 2, top, if recursive { count } else { own });
            if !recursive || rng.usize(..4) == 0 {
                return term;
            }
            let again = concat(&Term::random(rng, 1, top, count), &Term::Call(rng.usize(..count)));
            choice(rng.usize(..6) > 0, rng.usize(1..=top), &[again, term])
        };
        let bodies = (0..count).map(&mut body).collect();
        let mut start = Term::random(rng, 3 - usize::from(recursive), top, count);
        if recursive && rng.bool() {
            start = concat(&start, &Term::Call(0));
        }
        Self { top, bodies, start, dfa: Dfa::random(rng, states) }
    }

    pub fn read(&self) -> UrgencyProgram {
        read(&self.to_string())
    }
}

pub fn read(text: &str) -> UrgencyProgram {
    let source = Source::new("case.u2", text);
    UrgencyProgram::read(&source, &ObjectiveChoice::Declared, &Budget::default())
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Skip => write!(f, "skip"),
            Self::Err => write!(f, "err"),
            Self::Letter(letter) => write!(f, "{}", LETTERS[*letter]),
            Self::Call(called) => write!(f, "X{called}"),
            Self::Concat(left, right) => write!(f, "({left} . {right})"),
            Self::Choice { eve, urgency, alternatives } => {
                let listed: Vec<String> = alternatives.iter().map(Self::to_string).collect();
                write!(f, "{}{urgency}{{{}}}", if *eve { "eve" } else { "adam" }, listed.join(", "))
            }
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "letters {};", LETTERS.join(" "))?;
        self.bodies.iter().enumerate().try_for_each(|(own, body)| writeln!(f, "X{own} = {body};"))?;
        writeln!(f, "start {};\nobjective {{\ninitial: s0\nfinal:", self.start)?;
        for (state, targets) in self.dfa.next.iter().enumerate() {
            if self.dfa.accepting[state] {
                writeln!(f, "final: s{state}")?;
            }
            LETTERS.iter().zip(targets).try_for_each(|(letter, target)| writeln!(f, "s{state} {letter} s{target}"))?;
        }
        writeln!(f, "}}")
    }
}
