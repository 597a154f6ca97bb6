//! The states that are generated for SMV models, against trying every pair of states.

use std::collections::BTreeSet;

use fastrand::Rng;
use u2_frontends::hyper::{Datum, Snapshot};

use crate::support::{assert_balanced, seeds};
use crate::{holds, refusal, verdicts};

const VARIABLES: usize = 3;

/// Each variable is in `0..2`.
type State = [i64; VARIABLES];

/// The current state, the input, which is a word of two bits, and the next state.
#[derive(Clone, Copy)]
struct Step(State, i64, State);

/// An expression's text and its value. A condition is 0 or 1.
struct Expression(String, Box<dyn Fn(Step) -> i64>);

/// A value in `0..2`, which may read the next values of the first `later` variables.
fn number(rng: &mut Rng, depth: usize, later: usize) -> Expression {
    let (variable, constant) = (rng.usize(..VARIABLES), rng.i64(0..3));
    match rng.usize(..if depth == 0 { 5 } else { 7 }) {
        0 => Expression(constant.to_string(), Box::new(move |_| constant)),
        1 if variable < later => Expression(format!("next(v{variable})"), Box::new(move |step| step.2[variable])),
        2 => Expression(format!("toint(i[{0}:{0}])", constant % 2), Box::new(move |step| step.1 >> (constant % 2) & 1)),
        5 => {
            let Expression(text, value) = number(rng, depth - 1, later);
            Expression(format!("(({text} + 1) mod 3)"), Box::new(move |step| (value(step) + 1) % 3))
        }
        6 => choice(condition(rng, depth - 1, later), number(rng, depth - 1, later), number(rng, depth - 1, later)),
        _ => Expression(format!("v{variable}"), Box::new(move |step| step.0[variable])),
    }
}

fn choice(test: Expression, then: Expression, other: Expression) -> Expression {
    let text = format!("({} ? {} : {})", test.0, then.0, other.0);
    Expression(text, Box::new(move |step| if test.1(step) == 1 { then.1(step) } else { other.1(step) }))
}

fn condition(rng: &mut Rng, depth: usize, later: usize) -> Expression {
    type Operator = (&'static str, fn(i64, i64) -> bool);
    const COMPARISONS: [Operator; 7] = [
        ("=", |a, b| a == b),
        ("in", |a, b| a == b),
        ("!=", |a, b| a != b),
        ("<", |a, b| a < b),
        ("<=", |a, b| a <= b),
        (">", |a, b| a > b),
        (">=", |a, b| a >= b),
    ];
    const JOINTS: [Operator; 6] = [
        ("&", |a, b| a + b == 2),
        ("|", |a, b| a + b > 0),
        ("|", |a, b| a + b > 0),
        ("->", |a, b| a <= b),
        ("xor", |a, b| a != b),
        ("<->", |a, b| a == b),
    ];
    let (variable, constant) = (rng.usize(..VARIABLES), rng.i64(0..4));
    let ((name, apply), left, right) = match rng.usize(..if depth == 0 { 4 } else { 12 }) {
        0 => return Expression(format!("(i = 0ud2_{constant})"), Box::new(move |step| (step.1 == constant).into())),
        1 | 2 if variable < later => {
            let next = Expression(format!("next(v{variable})"), Box::new(move |step| step.2[variable]));
            (rng.choice(COMPARISONS).unwrap(), next, number(rng, depth, later))
        }
        1..=3 => (rng.choice(COMPARISONS).unwrap(), number(rng, 0, later), number(rng, depth, later)),
        4 => {
            let Expression(text, value) = condition(rng, depth - 1, later);
            return Expression(format!("!{text}"), Box::new(move |step| 1 - value(step)));
        }
        5 => {
            return choice(
                condition(rng, 0, later),
                condition(rng, depth - 1, later),
                condition(rng, depth - 1, later),
            );
        }
        _ => (rng.choice(JOINTS).unwrap(), condition(rng, depth - 1, later), condition(rng, depth - 1, later)),
    };
    Expression(
        format!("({} {name} {})", left.0, right.0),
        Box::new(move |step| apply(left.1(step), right.1(step)).into()),
    )
}

struct System {
    initial: State,
    /// For `main` and perhaps a process, the values that it may assign to each variable.
    assigned: Vec<[Vec<Expression>; VARIABLES]>,
    constraints: Vec<Expression>,
}

impl System {
    fn random(rng: &mut Rng) -> Self {
        let values = |rng: &mut Rng, variable| {
            (0..rng.choice([0, 0, 1, 1, 1, 2]).unwrap()).map(|_| number(rng, 1, variable)).collect()
        };
        Self {
            initial: [(); VARIABLES].map(|()| rng.i64(0..3)),
            assigned: (0..rng.usize(1..3)).map(|_| std::array::from_fn(|variable| values(rng, variable))).collect(),
            constraints: (0..rng.usize(..4)).map(|_| condition(rng, 2, VARIABLES)).collect(),
        }
    }

    fn text(&self) -> String {
        let assignments = |process: usize| {
            let assigned = self.assigned[process].iter().enumerate().filter(|(_, values)| !values.is_empty());
            let listed = |values: &[Expression]| values.iter().map(|value| &*value.0).collect::<Vec<_>>().join(", ");
            assigned
                .map(|(variable, values)| format!("ASSIGN next(v{variable}) := {{{}}};\n", listed(values)))
                .collect::<String>()
        };
        let mut text = "MODULE main IVAR i : word[2];\n".to_owned();
        text.extend((0..VARIABLES).map(|v| format!("VAR v{v} : 0..2; ASSIGN init(v{v}) := {};\n", self.initial[v])));
        text.extend(self.constraints.iter().map(|constraint| format!("TRANS {}\n", constraint.0)));
        text += &assignments(0);
        if self.assigned.len() > 1 {
            text += &format!("VAR p : process m(v0, v1, v2, i);\nMODULE m(v0, v1, v2, i)\n{}", assignments(1));
        }
        text
    }

    fn allows(&self, process: usize, step: Step) -> bool {
        let is_right = |variable: usize| match &self.assigned[process][variable][..] {
            [] => self.assigned.iter().all(|other| other[variable].is_empty()) || step.2[variable] == step.0[variable],
            values => values.iter().any(|value| value.1(step) == step.2[variable]),
        };
        (0..VARIABLES).all(is_right) && self.constraints.iter().all(|constraint| constraint.1(step) == 1)
    }

    fn after(&self, states: &BTreeSet<State>) -> BTreeSet<State> {
        let leads = |from, to| {
            (0..4).any(|input| (0..self.assigned.len()).any(|process| self.allows(process, Step(from, input, to))))
        };
        (0..27).map(|n| [n % 3, n / 3 % 3, n / 9]).filter(|&to| states.iter().any(|&from| leads(from, to))).collect()
    }
}

/// A witness's state, input and process.
fn parts(snapshot: &Snapshot) -> (State, i64, usize) {
    let value = |name: &str| snapshot.values.iter().find(|(known, _)| known == name).map(|(_, value)| value);
    let number = |name: &str| {
        if let Some(&Datum::Int(number)) = value(name) { number } else { panic!("no {name} in {snapshot:?}") }
    };
    let process = usize::from(value("process") == Some(&Datum::Symbol("p".to_owned())));
    (std::array::from_fn(|variable| number(&format!("v{variable}"))), number("i"), process)
}

#[test]
fn the_paths_are_those_of_the_relation_and_witnesses_are_whole() {
    let mut answers = Vec::new();
    for seed in seeds(600) {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng);
        let (mut states, mut formula) = (BTreeSet::from([system.initial]), "exists A. true".to_owned());
        let (observed, mut wanted) = (Vec::from_iter(rng.usize(..VARIABLES)..VARIABLES), Vec::new());
        for step in 1..rng.usize(2..4) {
            let (variable, value) = (*rng.choice(&observed).unwrap(), rng.i64(0..3));
            states = system.after(&states).into_iter().filter(|state| state[variable] == value).collect();
            formula += &format!(" & {}v{variable}[A] = {value}", "X ".repeat(step));
            wanted.push((variable, value));
        }
        let text = system.text();
        for verdict in verdicts(&[&text], &formula, true).unwrap_or_else(|error| panic!("{error}\n{text}")) {
            assert_eq!(verdict.answer, !states.is_empty(), "{text}{formula}");
            let Some(witness) = verdict.witness.filter(|_| verdict.answer) else { continue };
            let steps: Vec<_> = witness.traces[0].steps.iter().map(parts).collect();
            assert_eq!(steps[0].0, system.initial);
            assert!(
                steps.windows(2).all(|pair| system.allows(pair[0].2, Step(pair[0].0, pair[0].1, pair[1].0))),
                "{text}{steps:?}"
            );
            assert!(wanted.iter().enumerate().all(|(step, &(variable, value))| steps[step + 1].0[variable] == value));
        }
        answers.push(!states.is_empty());
    }
    assert_balanced(&answers);
}

#[test]
fn wide_types_are_not_gone_through() {
    let cases = [
        (
            "VAR x : word[64]; INIT x < 0ud64_3 TRANS x < 0ud64_9 & next(x) = x + 0ud64_1 | next(x) = x",
            "G [0,2] x[A] < 5",
        ),
        ("VAR x : signed word[64]; INIT x >= -0sd64_1 & !(x > 0sd64_1) TRANS x = next(x)", "G x[A] > -2"),
        (
            "VAR x : word[40]; y : word[40]; INIT x = y & y = 0ud40_7 TRANS next(x) = next(y) & next(y) in {x, 0ud40_1}",
            "G x[A] < 8",
        ),
        (
            "VAR x : 0..2000000000; INIT x = 0 TRANS case x < 3 : next(x) = x + 1; TRUE : next(x) in 0..1; esac",
            "G x[A] < 4",
        ),
        (
            "IVAR i : word[64]; VAR x : word[3]; ASSIGN init(x) := 0o_0; next(x) := i = 0ud64_9 ? 0o_7 : 0b_0 :: i[63:62];",
            "G (x[A] < 4 | x[A] = 7)",
        ),
        (
            "VAR free : array 1..60 of boolean; b : boolean; ASSIGN init(b) := FALSE; next(b) := !b & free[1];",
            "G (b[A] -> X !b[A])",
        ),
    ];
    for (model, body) in cases {
        assert!(holds(&format!("MODULE main {model}"), &format!("forall A. {body}")), "{model}");
        assert!(!holds(&format!("MODULE main {model}"), &format!("exists A. !({body})")), "{model}");
    }
    // Whether this has an initial state is too hard to be worth a warning.
    let (models, _) = crate::read(&["MODULE main VAR x : word[64]; INIT x * x = 0ud64_2"], "forall A. true").unwrap();
    assert!(models[0].warnings().is_empty());
}

#[test]
fn a_fault_shows_although_the_question_does_not_depend_on_it() {
    let cases = [
        ("next(n) := n + 1;", "outside its range"),
        ("next(n) := {0, 3};", "outside its range"),
        ("next(n) := 2 / n;", "divides by zero"),
        ("next(n) := 2 mod n;", "divides by zero"),
        ("next(n) := case n = 0 : 1; esac;", "no branch"),
        ("next(n) := 2; next(e) := [on, off][n];", "outside its array"),
        ("next(n) := 2; next(w) := w << n;", "shifts"),
        ("next(e) := lost; CONSTANTS lost;", "outside its range"),
        ("TRANS 1 / n = 1 | next(b)", "divides by zero"),
    ];
    let model = |text| {
        format!("MODULE main VAR b : boolean; n : 0..2; e : {{on, off}}; w : word[1]; ASSIGN init(n) := 0; {text}")
    };
    for (text, expected) in cases {
        let error = refusal(&model(text), "forall A. G (b[A] | !b[A])");
        assert!(error.contains(expected), "{error}");
    }
    for excused in
        ["TRANS 1 / n = 1 | next(b) TRANS next(b)", "next(n) := n + toint(i); IVAR i : boolean; TRANS n = 2 -> !i"]
    {
        assert!(holds(&model(excused), "forall A. G n[A] < 3"), "{excused}");
    }
}
