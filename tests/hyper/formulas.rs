//! Formulas: their translation against direct evaluation, and each dialect's reading.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::direct::{Atom, Kripke, Label, Nest, TRACES, atom_text, quantifier, quantify, random_atom, random_prefix};
use crate::kripke::replay;
use crate::support::{assert_balanced, seeds};
use crate::{holds, refusal, verdicts};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Formula {
    Atom(Atom),
    Unary(&'static str, Box<Formula>),
    Binary(&'static str, Box<Formula>, Box<Formula>),
}

const ANY: &[&str] = &["!", "X", "F", "G", "&", "|", "->", "<->", "U", "W", "R"];
const SAFETY: &[&str] = &["X", "G", "G", "&", "|", "W", "R"];
const CO_SAFETY: &[&str] = &["X", "F", "F", "&", "|", "U"];

impl Formula {
    fn random(rng: &mut Rng, depth: usize, traces: usize, operators: &[&'static str]) -> Self {
        let operator = operators[rng.usize(..operators.len())];
        let part = |rng: &mut Rng| Box::new(Self::random(rng, depth - 1, traces, operators));
        let atom = |rng: &mut Rng| Box::new(Self::Atom(random_atom(rng, traces)));
        match (depth, operator, rng.usize(..3)) {
            (0, _, 0) => *atom(rng),
            (0, _, 1) => Self::Unary("!", atom(rng)),
            (0, ..) => Self::Binary("<->", atom(rng), atom(rng)),
            (_, "!" | "X" | "F" | "G", _) => Self::Unary(operator, part(rng)),
            _ => Self::Binary(operator, part(rng), part(rng)),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Atom(atom) => atom_text(*atom),
            Self::Unary(operator, operand) => format!("{operator} {}", operand.text()),
            Self::Binary(operator, left, right) => format!("({} {operator} {})", left.text(), right.text()),
        }
    }

    fn quantified(&self, prefix: &[bool]) -> String {
        prefix.iter().zip(TRACES).map(|(&kind, trace)| format!("{} {trace}. ", quantifier(kind))).collect::<String>()
            + &self.text()
    }

    /// Its truth at a step of finite traces, or of traces that go back to step `cycle` after their last.
    fn holds(&self, traces: &[Vec<Label>], step: usize, cycle: Option<usize>) -> bool {
        let length = traces[0].len();
        let future: Vec<usize> = (step..length).chain(cycle.unwrap_or(length)..length).collect();
        let at = |formula: &Self, step: usize| formula.holds(traces, step, cycle);
        let until = |left: &dyn Fn(usize) -> bool, right: &dyn Fn(usize) -> bool| {
            future.iter().find(|&&step| right(step) || !left(step)).is_some_and(|&step| right(step))
        };
        match self {
            Self::Atom((atom, trace)) => traces[*trace][step] >> atom & 1 == 1,
            Self::Unary("!", operand) => !at(operand, step),
            Self::Unary("X", operand) => future.get(1).is_some_and(|&next| at(operand, next)),
            Self::Unary("F", operand) => future.iter().any(|&step| at(operand, step)),
            Self::Unary(_, operand) => future.iter().all(|&step| at(operand, step)),
            Self::Binary("&", left, right) => at(left, step) && at(right, step),
            Self::Binary("|", left, right) => at(left, step) || at(right, step),
            Self::Binary("->", left, right) => !at(left, step) || at(right, step),
            Self::Binary("<->", left, right) => at(left, step) == at(right, step),
            Self::Binary("U", left, right) => until(&|step| at(left, step), &|step| at(right, step)),
            Self::Binary("R", left, right) => !until(&|step| !at(left, step), &|step| !at(right, step)),
            Self::Binary(_, left, right) => {
                future.iter().all(|&step| at(left, step)) || until(&|step| at(left, step), &|step| at(right, step))
            }
        }
    }

    /// What must hold from the next step on: any one of these sets of formulas.
    fn progress(&self, labels: &[Label]) -> Promises {
        let again = || Promises::from([[self.clone()].into()]);
        match self {
            Self::Unary("X", operand) => [[(**operand).clone()].into()].into(),
            Self::Unary("F", operand) => &operand.progress(labels) | &again(),
            Self::Unary("G", operand) => both(&operand.progress(labels), &again()),
            Self::Binary("&", left, right) => both(&left.progress(labels), &right.progress(labels)),
            Self::Binary("|", left, right) => &left.progress(labels) | &right.progress(labels),
            Self::Binary("U" | "W", left, right) => &right.progress(labels) | &both(&left.progress(labels), &again()),
            Self::Binary("R", left, right) => both(&right.progress(labels), &(&left.progress(labels) | &again())),
            _ => self
                .holds(&labels.iter().map(|&label| vec![label]).collect::<Vec<_>>(), 0, None)
                .then(BTreeSet::new)
                .into_iter()
                .collect(),
        }
    }
}

type Promises = BTreeSet<BTreeSet<Formula>>;

fn both(first: &Promises, second: &Promises) -> Promises {
    first.iter().flat_map(|one| second.iter().map(move |other| one | other)).collect()
}

/// A model with one trace, which ends or goes back to `cycle`.
fn single_trace(labels: &[Label], cycle: Option<usize>) -> String {
    let last = labels.len() - 1;
    let successors =
        (0..=last).map(|state| if state < last { vec![state + 1] } else { cycle.into_iter().collect() }).collect();
    Kripke { labels: labels.to_vec(), initial: vec![0], successors, finals: cycle.is_none().then(|| vec![last]) }.text()
}

#[test]
fn on_single_traces_formulas_mean_what_they_say() {
    let mut answers = Vec::new();
    for seed in seeds(1500) {
        let rng = &mut Rng::with_seed(seed);
        let (prefix, length) = (random_prefix(rng, 2), rng.usize(1..=5));
        let traces: Vec<Vec<Label>> = prefix.iter().map(|_| (0..length).map(|_| rng.usize(..4)).collect()).collect();
        let cycle = rng.bool().then(|| rng.usize(..length));
        let depth = rng.usize(1..=3);
        let formula = Formula::random(rng, depth, prefix.len(), ANY);
        let models: Vec<String> = traces.iter().map(|trace| single_trace(trace, cycle)).collect();
        let models: Vec<&str> = models.iter().map(String::as_str).collect();
        answers.push(verdicts(&models, &formula.quantified(&prefix), cycle.is_none()).unwrap()[0].answer);
        assert_eq!(answers.last(), Some(&formula.holds(&traces, 0, cycle)), "seed {seed}: {}", formula.text());
    }
    assert_balanced(&answers);
}

#[test]
fn over_infinite_traces_verdicts_agree_with_nested_subsets() {
    let mut answers = Vec::new();
    for seed in seeds(500) {
        let rng = &mut Rng::with_seed(seed);
        let (prefix, is_safety, models) = (random_prefix(rng, 3), rng.bool(), [Kripke::random(rng, 3, true)]);
        let formula = Formula::random(rng, 2, prefix.len(), if is_safety { SAFETY } else { CO_SAFETY });
        let step = |promises: &Promises, labels: &[Label]| {
            let kept = |promise: &BTreeSet<Formula>| {
                promise.iter().fold([BTreeSet::new()].into(), |all, formula| both(&all, &formula.progress(labels)))
            };
            promises.iter().flat_map(kept).collect()
        };
        let accepts =
            |promises: &Promises| if is_safety { !promises.is_empty() } else { promises.contains(&BTreeSet::new()) };
        let deciding =
            Nest::least_length(&models, &prefix, [[formula.clone()].into()].into(), &step, &accepts, !is_safety);
        answers.push(deciding.is_none() == is_safety);
        assert_eq!(answers.last(), Some(&holds(&models[0].text(), &formula.quantified(&prefix))), "seed {seed}");
    }
    assert_balanced(&answers);
}

#[test]
fn over_finite_traces_no_short_length_is_missed() {
    let mut answers = Vec::new();
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let (prefix, models) = (random_prefix(rng, 3), [Kripke::random(rng, 3, false)]);
        let formula = Formula::random(rng, 2, prefix.len(), ANY);
        let at = |length, chosen: &[Vec<Label>]| {
            quantify(&prefix, &[models[0].traces(length)], chosen, &|traces| formula.holds(traces, 0, None))
        };
        let verdict = verdicts(&[&models[0].text()], &formula.quantified(&prefix), true).unwrap().remove(0);
        let short = verdict.witness.filter(|witness| witness.length <= 4);
        assert_eq!(
            short.as_ref().map(|witness| witness.length),
            (1..=4).find(|&length| at(length, &[]) != prefix[0]),
            "seed {seed}"
        );
        assert!(
            short.is_none_or(|witness| at(witness.length, &replay(&witness, &models)) == verdict.answer),
            "seed {seed}"
        );
        answers.push(verdict.answer);
    }
    assert_balanced(&answers);
}

const CONSTANTS: &str = "MODULE main\nVAR s : {on, G};\nASSIGN init(s) := G; next(s) := on;\n\
    DEFINE t := TRUE; f := FALSE; n := 7; p1-T := TRUE; PIN[2] := 1; a.b := TRUE; GOAL := TRUE; first := s = G;";

#[test]
fn each_dialect_has_its_own_precedence() {
    let cases = [
        ("forall A. t[A] | f[A] & f[A]", true),
        ("forall A. f[A] -> f[A] -> f[A]", true),
        ("forall A. f[A] & t[A] -> f[A] <-> f[A]", false),
        ("forall A. !n[A] = 3 & n[A] - 2 + 1 = 6 & n[A] + 2 * 3 mod 4 = 9", true),
        ("FORALL A. s[A] = G & X G s[A] = on & \"p1-T\"[A] & p1-T[A] & PIN[2][A] = 1 & a.b[A] & GOAL[A]", true),
        ("forall A. G f[A] -> F f[A]", true),
        ("forall A. first[A] U f[A] | t[A]", true),
        ("forall A. *f*_A -> *f*_A -> *f*_A", false),
        ("forall A. !*n*_A = *n*2*_A & *PIN[2]=1*_A", true),
        ("forall A. {f}_A -> {f}_A -> {f}_A", false),
        ("forall A . !{n}_A = {n + 1}_A & {!f = t}_A & F!{p1-T & f}_A", true),
        ("forall A. {\"n\"_A - 2 + 1 = 4} & {!\"n\"_A = 3} & (\"t\"_A xor 0)", true),
        ("forall A. \"f\"_A -> \"f\"_A -> \"f\"_A", false),
        ("forall A. \"t\"_A M \"t\"_A", true),
        ("forall A. f[A] /\\ t[A] \\/ t[A]", false),
        ("forall A. t[A] \\/ t[A] -> f[A]", true),
        ("forall A.\nf[A] /\\ # a dropped line\n~(*PIN[2][A] = 0*) /\\ (p1-T[A] <-> t[A])", true),
        ("forall A. ~f[A]", true),
        ("Forall A . f[A] & t[A] = f[A]", true),
        ("forall A . ~t[A] & t[A] = f[A]", true),
        ("Forall A . (n[A] = #b111) & GOAL[A] & (f[A] -> f[A] -> f[A])", true),
        ("Forall A . X(first[A]) = X(f[A])", true),
    ];
    for (formula, expected) in cases {
        assert_eq!(holds(CONSTANTS, formula), expected, "{formula}");
    }
}

#[test]
fn a_disjunction_holds_in_every_order() {
    for (atom, or) in [("x[A]", "|"), ("{x}_A", "|"), ("*x*_A", "|"), ("\"x\"_A", "|"), ("x[A]", "\\/")] {
        for names in ["tff", "ftf", "fft", "fff"] {
            let members: Vec<String> = names.chars().map(|name| atom.replace('x', &name.to_string())).collect();
            assert_eq!(
                holds(CONSTANTS, &format!("forall A. G ({})", members.join(&format!(" {or} ")))),
                names != "fff"
            );
        }
    }
}

#[test]
fn an_unused_trace_counts_only_if_its_model_has_no_run() {
    for prefix in ["forall A. exists B.", "exists B. forall A.", "forall B. exists A. forall C."] {
        assert!(holds(CONSTANTS, &format!("{prefix} G t[A]")) && !holds(CONSTANTS, &format!("{prefix} G first[A]")));
    }
    let answer =
        |formula| verdicts(&[CONSTANTS, "MODULE main VAR x : boolean; INIT FALSE"], formula, false).unwrap()[0].answer;
    assert!(
        !answer("forall A. exists B. G t[A]")
            && answer("forall A. forall B. G f[A]")
            && answer("exists A. forall B. F f[A]")
    );
}

#[test]
fn a_violation_in_the_initial_state_alone_counts() {
    let verdict = verdicts(&[CONSTANTS], "forall A. G !first[A]", false).unwrap().remove(0);
    assert_eq!((verdict.answer, verdict.witness.unwrap().length), (false, 1));
    assert!(holds(CONSTANTS, "forall A. X G !first[A]"));
}

#[test]
fn long_chains_are_no_nesting() {
    assert!(holds(CONSTANTS, &format!("forall A. G ({} t[A])", "f[A] | n[A] = 3 & t[A] | ".repeat(20_000))));
    assert!(holds(CONSTANTS, &format!("forall A. {}t[A]", "!!".repeat(20_000))));
}

#[test]
fn bad_formulas_are_explained() {
    let cases = [
        "forall A. G (t[A] &",
        "forall A.",
        "forall A G t[A]",
        "forall A. forall A. t[A]",
        "forall A. G frist[A]",
        "forall A. G t[B]",
        "forall A. G t",
        "forall A. G n[A]",
        "forall A. t[A] -> t[A] <-> f[A]",
        "forall A. t[A] /\\ t[A] | f[A]",
        "forall A. {t}_A <-> {t}_A <-> {f}_A",
        "forall A. E q. G \"t\"_A",
        "Forall A . Gt[A]",
        "forall A. n[A] / 0 = 1",
    ];
    insta::assert_snapshot!(cases.map(|formula| refusal(CONSTANTS, formula)).join("\n"));
}
