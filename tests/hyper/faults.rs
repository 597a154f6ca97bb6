//! A fault is an error exactly if it is near the start or the verdict depends on it, whichever route is first.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;

use fastrand::Rng;
use u2::Verifier;
use u2_frontends::hyper::ModelCheck;
use u2_frontends::{Failure, Question};
use u2_ir::Budget;

use crate::support::{Folder, Only, TINY, assert_balanced, seeds};

/// The verdict, or `None` for an error. It is the same for any number of threads, and no single route contradicts it.
fn outcome(model: &str, formula: &str) -> Option<bool> {
    let (models, property) = crate::read(&[model], formula).unwrap();
    let check = ModelCheck::new(&[&models[0]], &property, false, &Budget::default()).unwrap();
    let [alone, racing] =
        [1, 2].map(|threads| match Verifier::new().threads(NonZeroUsize::new(threads).unwrap()).decide(&check) {
            Ok(verdict) => Some(verdict.answer),
            Err(Failure::Input(_)) => None,
            Err(other) => panic!("{other}"),
        });
    assert_eq!(alone, racing, "{model}\n{formula}");
    for route in 0..check.routes() {
        match Verifier::new().thresholds(TINY).decide(&Only(&check, route)) {
            Ok(verdict) => assert_eq!(Some(verdict.answer), alone, "{route}: {model}\n{formula}"),
            Err(Failure::Input(_)) => assert_eq!(None, alone, "{route}: {model}\n{formula}"),
            Err(Failure::Stopped(_)) => assert!(route > 0),
        }
    }
    alone
}

#[test]
fn a_counterexample_beyond_a_fault_on_another_path_stands() {
    let model = "MODULE main VAR s : 0..12; junk : 0..5;
        DEFINE v := case s = 1 : 2; s = 11 : 3; s = 12 : 0; TRUE : 1; esac;
        ASSIGN init(s) := 0;
        next(s) := case s = 0 : {1, 2}; s = 1 : 9; s = 6 : {7, 8}; s = 7 : 11; s = 8 | s = 9 : 12; s > 9 : s; TRUE : s + 1; esac;";
    let formula = "forall A. forall B. X (v[A] = 2 | v[B] = 2 | G (v[A] != 3 & 1 / v[A] >= 0))";
    assert_eq!(outcome(model, formula), Some(false));
    assert_eq!(outcome(model, "forall A. G (1 / v[A] >= 0)"), None);
}

/// For each state, where its two choices lead. `None` is a fault. Runs start in state 0.
struct Table(Vec<[Option<usize>; 2]>);

/// A condition on the states of two traces: the first is in one set and the second in the other.
struct Condition([Vec<usize>; 2]);

impl Condition {
    fn random(rng: &mut Rng, states: usize, tenths: u8, traces: usize) -> Self {
        Self([0, 1].map(|trace| (0..states).filter(|_| trace >= traces || rng.u8(0..10) < tenths).collect()))
    }

    fn holds(&self, [first, second]: [usize; 2]) -> bool {
        self.0[0].contains(&first) && self.0[1].contains(&second)
    }

    fn text(&self, traces: usize) -> String {
        let among = |(states, trace): (&Vec<usize>, &str)| {
            states.iter().fold("(false".to_owned(), |text, state| format!("{text} | s[{trace}] = {state}")) + ")"
        };
        format!("({})", self.0.iter().zip(["A", "B"]).take(traces).map(among).collect::<Vec<_>>().join(" & "))
    }
}

impl Table {
    fn random(rng: &mut Rng, states: usize) -> Self {
        Self((0..states).map(|_| [(); 2].map(|()| (rng.u8(0..5) > 0).then(|| rng.usize(..states)))).collect())
    }

    /// A frozen variable that nothing reads makes `copies` of each state. With `is_large`, circuits judge the faults.
    fn smv(&self, rng: &mut Rng, copies: usize, is_large: bool) -> String {
        let row = |(state, next): (usize, &[Option<usize>; 2])| {
            let [first, second] = next.map(|next| next.unwrap_or(99));
            let [divided, other] = next.map(|next| next.map_or(format!("1 / (s - {state})"), |next| next.to_string()));
            match rng.u8(0..3) {
                0 => format!("s = {state} : {{{first}, {second}}};"),
                1 => format!("s = {state} : i ? {divided} : {other};"),
                _ => format!("s = {state} & w = 0ud3_5 : {first}; s = {state} : {second};"),
            }
        };
        let (rows, width): (String, _) = (self.0.iter().enumerate().map(row).collect(), if is_large { 32 } else { 1 });
        format!(
            "MODULE main IVAR i : boolean; w : word[3]; FROZENVAR copy : 1..{copies}; zero : word[{width}];
             VAR s : 0..{}; ASSIGN init(zero) := 0ud{width}_0; init(s) := 0;
             next(s) := case zero != 0ud{width}_0 : 0; {rows} esac;",
            self.0.len() - 1
        )
    }

    fn has_near_fault(&self, copies: usize) -> bool {
        let mut within = BTreeSet::from([0]);
        for _ in 0..self.0.len() {
            if within.len() * copies > 200 {
                break;
            } else if within.iter().any(|&state| self.0[state].contains(&None)) {
                return true;
            }
            within.extend(within.clone().into_iter().flat_map(|state| self.0[state]).flatten());
        }
        false
    }

    /// Whether some traces satisfy `stay U goal`, or `stay W goal`. `None` if that depends on a fault.
    fn some_traces(&self, traces: usize, stay: &Condition, goal: &Condition, is_weak: bool) -> Option<bool> {
        let steps = |[first, second]: [usize; 2]| {
            let others = if traces == 2 { self.0[second] } else { [Some(0); 2] };
            self.0[first].into_iter().flat_map(move |one| others.map(|other| Some([one?, other?])))
        };
        let (mut layer, mut meets_fault) = (BTreeSet::from([[0, 0]]), false);
        // A longer path has a cycle.
        for _ in 0..=self.0.len().pow(2) {
            if layer.iter().any(|&pair| goal.holds(pair)) {
                return Some(true);
            }
            let next: Vec<_> = layer.into_iter().filter(|&pair| stay.holds(pair)).flat_map(steps).collect();
            meets_fault |= next.contains(&None);
            layer = next.into_iter().flatten().collect();
        }
        if is_weak && !layer.is_empty() { Some(true) } else { (!meets_fault).then_some(false) }
    }
}

#[test]
fn listing_and_gates_follow_one_rule() {
    let (mut errors, mut answers, mut near) = (Vec::new(), Vec::new(), 0);
    for seed in seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        let (states, traces, is_weak, is_universal) = (rng.usize(3..7), rng.usize(1..=2), rng.bool(), rng.bool());
        let (table, copies) =
            (Table::random(rng, states), *rng.choice(&[50, 67, 100, 200, 201, 201, 300, 300]).unwrap());
        let (stay, goal) = (Condition::random(rng, states, 8, traces), Condition::random(rng, states, 2, traces));
        let quantifier = if is_universal { "forall" } else { "exists" };
        let formula = format!(
            "{} {}({} {} {})",
            ["A", "B"].map(|trace| format!("{quantifier} {trace}."))[..traces].join(" "),
            if is_universal { "!" } else { "" },
            stay.text(traces),
            if is_weak { "W" } else { "U" },
            goal.text(traces)
        );
        let mut expected = table.some_traces(traces, &stay, &goal, is_weak).map(|some| some != is_universal);
        if table.has_near_fault(copies) {
            near += usize::from(expected.take().is_some());
        }
        for is_large in [false, true] {
            let model = table.smv(rng, copies, is_large);
            assert_eq!(outcome(&model, &formula), expected, "{model}\n{formula}");
        }
        errors.push(expected.is_none());
        answers.extend(expected);
    }
    assert!(near >= 5, "{near}");
    assert_balanced(&errors);
    assert_balanced(&answers);
}

#[test]
fn a_fault_in_any_initial_state_of_a_small_model_is_an_error() {
    for faulty in [3, 127] {
        let model =
            format!("MODULE main VAR x : 0..1; y : 0..127; ASSIGN init(x) := 0; next(x) := y = {faulty} ? 2 : 0;");
        assert_eq!(outcome(&model, "exists A. x[A] = 0 & y[A] = 0"), None);
    }
}

#[test]
fn a_program_follows_the_same_rule() {
    let program = |width| {
        format!("var w: word[{width}], n: 0..1; fn main() {{ w = *; if (w == 3) {{ n = n + 2; }} emit done; }}")
    };
    assert_eq!(outcome(&program(5), "exists A. F done[A]"), None);
    assert_eq!(outcome(&program(8), "exists A. F done[A]"), Some(true));
    assert_eq!(outcome(&program(8), "forall A. F done[A]"), None);
}

#[test]
fn a_verdict_despite_an_early_fault_warns_of_it_once() {
    let model = "MODULE main VAR n : 0..9; other : word[8]; ASSIGN init(n) := 0; next(n) := n + 1;";
    for (formula, threads) in [("exists A. n[A] = 0", "1"), ("exists A. F n[A] = 9", "2")] {
        let run = Folder::with(&[("m", model)]).u2(&["hyper", "m", "--formula", formula, "--threads", threads]);
        assert!(run.status == 0 && run.stderr.matches("`n` becomes 10").count() == 1, "{run:?}");
    }
}

#[test]
fn finite_traces_ignore_a_fault_in_fairness() {
    let model = "MODULE main VAR w : word[32]; n : 0..4500;
        ASSIGN init(w) := 0ud32_0; next(w) := w; init(n) := 0; next(n) := n < 4500 ? n + 1 : n; FAIRNESS 1 / n >= 0";
    assert!(crate::verdicts(&[model], "forall A. G w[A] = 0", true).unwrap()[0].answer);
    assert_eq!(outcome(model, "forall A. G w[A] = 0"), None);
}

#[test]
fn a_definition_needs_a_value_on_every_trace_of_its_model() {
    for width in [1, 32] {
        let model = format!(
            "MODULE main FROZENVAR n : 0..1; w : word[{width}]; DEFINE d := 1 / n; ASSIGN init(w) := 0ud{width}_0;"
        );
        assert_eq!(outcome(&model, "exists A. exists B. d[A] = 1 & n[B] = 0 & w[B] = 0"), None);
        assert_eq!(outcome(&model, "exists A. exists B. d[A] = 1 & n[B] = 1 & w[B] = 0"), Some(true));
    }
}
