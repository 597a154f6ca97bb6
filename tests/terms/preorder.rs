//! The contextual preorder and normal forms: the paper's axioms, and random contexts.

use fastrand::Rng;
use u2_backend::{Comparison, compare, normal_forms};
use u2_frontends::terms::UrgencyProgram;
use u2_ir::{Budget, print};

use crate::random::{Case, Dfa, Term, choice, concat, read};
use crate::solver::eve_wins;
use crate::support::{assert_balanced, seeds};

/// The case's program, with two more non-terminals `S` and `T`.
fn with(case: &Case, lower: &dyn std::fmt::Display, higher: &dyn std::fmt::Display) -> String {
    format!("{case}S = {lower};\nT = {higher};\n")
}

fn comparison(program: &UrgencyProgram) -> Comparison {
    let [lower, higher] = ["S", "T"].map(|name| program.term(Some(name)).unwrap());
    compare(program.grammar(), program.table(), lower, higher, &Budget::default()).unwrap()
}

fn below(case: &Case, lower: &Term, higher: &Term) -> bool {
    comparison(&read(&with(case, lower, higher))).context.is_none()
}

fn equivalent(case: &Case, first: &Term, second: &Term) -> bool {
    below(case, first, second) && below(case, second, first)
}

/// Fewer states for a higher urgency, where the elements to try are more.
fn case(rng: &mut Rng, top: usize) -> Case {
    let states = rng.usize(2..=5 - top);
    let recursive = top < 3 && rng.bool();
    Case::random(rng, top, states, recursive)
}

/// Random instances of the axioms.
struct Instances {
    rng: Rng,
    case: Case,
}

impl Instances {
    fn new(seed: u64, least_top: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        let top = rng.usize(least_top..=3);
        Self { case: case(&mut rng, top), rng }
    }

    fn any(&mut self) -> Term {
        Term::random(&mut self.rng, 1, self.case.top, self.case.bodies.len())
    }

    fn some(&mut self) -> Vec<Term> {
        (0..self.rng.usize(1..=2)).map(|_| self.any()).collect()
    }

    /// A term of at most this urgency, which may be 0.
    fn at_most(&mut self, urgency: usize) -> Term {
        match urgency {
            0 => self.word(),
            _ if urgency == self.case.top => self.any(),
            _ => Term::random(&mut self.rng, 2, urgency, 0),
        }
    }

    /// A real choice of exactly this urgency.
    fn exactly(&mut self, urgency: usize) -> Term {
        choice(self.rng.bool(), urgency, &[self.word(), self.word()])
    }

    fn word(&mut self) -> Term {
        (0..self.rng.usize(..3)).fold(Term::Skip, |word, _| concat(&word, &Term::Letter(self.rng.usize(..3))))
    }

    fn urgency(&mut self) -> usize {
        self.rng.usize(1..=self.case.top)
    }

    // The axioms that have a side condition on the urgency of `term`.

    fn absorption(&mut self, term: &Term, urgency: usize) -> bool {
        let (eve, other) = (self.rng.bool(), self.any());
        equivalent(
            &self.case,
            &choice(eve, urgency, &[term.clone(), choice(!eve, urgency, &[term.clone(), other])]),
            term,
        )
    }

    fn order(&mut self, term: &Term, urgency: usize) -> bool {
        let other = self.any();
        below(&self.case, term, &choice(true, urgency, &[term.clone(), other]))
    }

    fn distributes(&mut self, urgency: usize, around: impl Fn(&Term) -> Term) -> bool {
        let (eve, alternatives) = (self.rng.bool(), [self.any(), self.any()]);
        equivalent(
            &self.case,
            &around(&choice(eve, urgency, &alternatives)),
            &choice(eve, urgency, &alternatives.each_ref().map(around)),
        )
    }
}

#[test]
fn the_lattice_axioms_hold() {
    for seed in seeds(120) {
        let mut random = Instances::new(seed, 1);
        let (urgency, eve) = (random.urgency(), random.rng.bool());
        let term = random.at_most(urgency);
        assert!(random.absorption(&term, urgency) && random.order(&term, urgency), "seed {seed}");

        let (first, second) = (random.some(), random.some());
        let nested = choice(eve, urgency, &[choice(eve, urgency, &first), choice(eve, urgency, &second)]);
        assert!(
            equivalent(&random.case, &nested, &choice(eve, urgency, &[&first[..], &second].concat())),
            "seed {seed}"
        );

        let disjunction = choice(true, urgency, &[choice(false, urgency, &first), choice(false, urgency, &second)]);
        let functions: Vec<Term> =
            first.iter().flat_map(|a| second.iter().map(|b| choice(true, urgency, &[a.clone(), b.clone()]))).collect();
        assert!(equivalent(&random.case, &disjunction, &choice(false, urgency, &functions)), "seed {seed}");

        let raised: Vec<Term> =
            first.iter().map(|term| choice(true, random.case.top, &[term.clone(), second[0].clone()])).collect();
        assert!(below(&random.case, &choice(eve, urgency, &first), &choice(eve, urgency, &raised)), "seed {seed}");
    }
}

#[test]
fn distributivity_normalisation_err_and_the_monoid_hold() {
    for seed in seeds(120) {
        let mut random = Instances::new(seed, 1);
        let (urgency, eve) = (random.urgency(), random.rng.bool());
        let (lower, equal) = (random.at_most(urgency - 1), random.at_most(urgency));
        assert!(random.distributes(urgency, |hole| concat(&lower, hole)), "seed {seed}");
        assert!(random.distributes(urgency, |hole| concat(hole, &equal)), "seed {seed}");

        let (inner, alternatives) = (random.rng.usize(urgency..=random.case.top), random.some());
        let [urgent, level] = [inner, urgency].map(|inner| choice(true, urgency, &[choice(eve, inner, &alternatives)]));
        assert!(equivalent(&random.case, &urgent, &level) && below(&random.case, &Term::Err, &equal), "seed {seed}");

        let [a, b, c] = [(); 3].map(|()| random.word());
        assert!(
            equivalent(&random.case, &concat(&concat(&a, &b), &c), &concat(&a, &concat(&Term::Skip, &concat(&b, &c)))),
            "seed {seed}"
        );
        assert!(equivalent(&random.case, &concat(&a, &concat(&Term::Err, &b)), &Term::Err), "seed {seed}");
    }
}

#[test]
fn the_fixed_point_axioms_hold() {
    let mut prefixed = Vec::new();
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let top = rng.usize(1..=2);
        let [before, after, exit, candidate] = [1, 1, 1, 2].map(|depth| Term::random(rng, depth, top, 0));
        let body = |inner: &Term| choice(seed % 4 > 0, top, &[exit.clone(), concat(&before, &concat(inner, &after))]);
        let case = Case { top, bodies: vec![body(&Term::Call(0))], start: Term::Skip, dfa: Dfa::random(rng, 3) };
        assert!(equivalent(&case, &Term::Call(0), &case.bodies[0]), "seed {seed}");
        prefixed.push(below(&case, &body(&candidate), &candidate));
        assert!(prefixed.last() == Some(&false) || below(&case, &Term::Call(0), &candidate), "seed {seed}");
    }
    assert_balanced(&prefixed);
}

/// All words of at most this length.
fn words(length: usize) -> Vec<Vec<usize>> {
    let longer = |words: Vec<Vec<usize>>, _| {
        [vec![]]
            .into_iter()
            .chain(words.iter().flat_map(|word| (0..3).map(move |letter| [&[letter], &word[..]].concat())))
            .collect()
    };
    (0..length).fold(vec![vec![]], longer)
}

#[test]
fn words_are_ordered_by_the_syntactic_precongruence() {
    let (mut answers, mut separating) = (Vec::new(), Vec::new());
    // With two states, words of these lengths reach every state, pair of states and effect.
    let (prefixes, suffixes, all) = (words(1), words(2), words(3));
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let case = Case { top: 1, bodies: Vec::new(), start: Term::Skip, dfa: Dfa::random(rng, 2) };
        let accepts = |parts: [&[usize]; 3]| {
            case.dfa.accepting[parts.concat().iter().fold(0, |state, &letter| case.dfa.next[state][letter])]
        };
        let after = |prefix: &[usize], u: Option<&Vec<usize>>, v: Option<&Vec<usize>>| {
            suffixes.iter().all(|suffix| {
                u.is_none_or(|u| !accepts([prefix, u, suffix])) || v.is_some_and(|v| accepts([prefix, v, suffix]))
            })
        };
        let anywhere = |u, v| prefixes.iter().all(|prefix| after(prefix, u, v));
        let with_err = || all.iter().map(Some).chain([None]);
        let [u, v] = [(); 2].map(|()| &all[rng.usize(..all.len())]);
        let [lower, higher] =
            [u, v].map(|word| word.iter().fold(Term::Skip, |word, &letter| concat(&word, &Term::Letter(letter))));
        let found = comparison(&read(&with(&case, &lower, &higher)));
        assert_eq!(found.context.is_none(), anywhere(Some(u), Some(v)), "seed {seed}");
        assert_eq!(
            found.right_separating,
            with_err().all(|u| with_err().all(|v| !after(&[], u, v) || anywhere(u, v))),
            "seed {seed}"
        );
        answers.push(found.context.is_none());
        separating.push(found.right_separating);
    }
    assert!([answers, separating].iter().all(|answers| answers.contains(&true) && answers.contains(&false)));
}

#[test]
fn the_side_conditions_are_needed() {
    let mut failures = [0; 4];
    for seed in seeds(150) {
        let mut random = Instances::new(seed, 2);
        let (urgent, equal) = (random.exactly(2), random.exactly(1));
        let holds = [
            random.absorption(&urgent, 1),
            random.order(&urgent, 1),
            random.distributes(1, |hole| concat(&equal, hole)),
            random.distributes(1, |hole| concat(hole, &urgent)),
        ];
        failures.iter_mut().zip(holds).for_each(|(count, holds)| *count += usize::from(!holds));
    }
    assert!(!failures.contains(&0), "{failures:?}");
}

#[test]
fn contexts_separate_after_a_no_and_none_does_after_a_yes() {
    let mut answers = Vec::new();
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let top = [1, 2, 2, 3][rng.usize(..4)];
        let case = case(rng, top);
        let [lower, higher] = [(); 2].map(|()| Term::random(rng, 2, top, case.bodies.len()));
        let text = with(&case, &lower, &higher);
        let wins = |start: String| {
            eve_wins(&read(&text.replace(&format!("start {};", case.start), &format!("start {start};"))))
        };
        let program = read(&text);
        let context = comparison(&program).context;
        answers.push(context.is_none());
        if let Some(context) = context {
            let [left, right] =
                [context.left, context.right].map(|term| print::factor(&context.grammar, term, program.table()));
            assert!(wins(format!("{left} . S . {right}")) && !wins(format!("{left} . T . {right}")), "seed {seed}");
            continue;
        }
        for _ in 0..12 {
            let [left, right, other, last] = [2, 2, 1, 1].map(|depth| Term::random(rng, depth, 3, 0));
            let operator = format!("{}{}", ["&", "|"][rng.usize(..2)], rng.usize(1..=3));
            let plain = rng.bool();
            let around = |hole| {
                if plain {
                    format!("{left} . {hole} . {right}")
                } else {
                    format!("{left} . ({hole} . {last} {operator} {other}) . {right}")
                }
            };
            assert!(!wins(around("S")) || wins(around("T")), "seed {seed}: {}", around("S"));
        }
    }
    assert_balanced(&answers);
}

#[test]
fn normal_forms_read_back_as_equivalent_terms() {
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let top = rng.usize(1..=3);
        let mut case = case(rng, top);
        case.dfa = Dfa::random(rng, 2 + usize::from(top == 1));
        let program = case.read();
        let forms =
            normal_forms(program.grammar(), program.table(), &[program.term(None).unwrap()], &Budget::default())
                .unwrap();
        let form = print::term(&forms.grammar, forms.terms[0], program.table());
        assert!(!form.contains('X'), "seed {seed}: {form}");
        for text in [with(&case, &case.start, &form), with(&case, &form, &case.start)] {
            assert!(comparison(&read(&text)).context.is_none(), "seed {seed}: {form}");
        }
    }
}
