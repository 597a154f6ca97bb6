//! Random programs with a circuit, on each solver that takes them and through a `.u2` file, against direct algorithms.

use std::collections::BTreeSet;

use fastrand::Rng;
use u2::{Source, Verifier};
use u2_backend::CircuitSolver;
use u2_frontends::terms::{CircuitWinner, ObjectiveChoice, UrgencyProgram};
use u2_ir::Player::{Adam, Eve};
use u2_ir::circuit::{Backend, Chosen, CircuitProgram, Play, Tactic};
use u2_ir::{Budget, Index, Player, Stop, print};

use crate::circuits_direct::{Case, Expr, Move, Term, Word};
use crate::support::{Folder, TINY, assert_balanced, seeds};

fn expr(rng: &mut Rng, size: usize, latches: &[usize], inputs: usize) -> Expr {
    if size == 0 {
        return match rng.choice(latches) {
            Some(&latch) if inputs == 0 || rng.usize(..3) > 0 => Expr::Latch(latch),
            _ if inputs > 0 => Expr::Input(rng.usize(..inputs)),
            _ => Expr::Constant(rng.bool()),
        };
    }
    let operands = [(); 2].map(|()| {
        let size = rng.usize(..size);
        let operand = expr(rng, size, latches, inputs);
        Box::new(if rng.bool() { Expr::Not(operand.into()) } else { operand })
    });
    [Expr::And, Expr::Or, Expr::Xor][rng.usize(..3)](operands)
}

/// It may read the latches below `own.end`, and sets most of its own.
fn step(
    rng: &mut Rng,
    owner: Player,
    urgency: usize,
    own: std::ops::Range<usize>,
    inputs: usize,
    marks: usize,
) -> Move {
    let read = Vec::from_iter(0..own.end);
    let any = |rng: &mut Rng| {
        let size = rng.usize(..4);
        expr(rng, size, &read, inputs)
    };
    let enabled = (0..rng.usize(..3)).map(|_| Expr::Or([any(rng).into(), any(rng).into()])).collect();
    let mut next = Vec::new();
    for latch in own {
        if rng.usize(..5) > 0 {
            next.push((latch, any(rng)));
        }
    }
    Move { owner, urgency, inputs, enabled, next, marks: (0..marks).map(|_| any(rng)).collect() }
}

/// A step that is seldom enabled.
fn goal(rng: &mut Rng, owner: Player, latches: usize) -> Move {
    let literal = |latch| if rng.bool() { Expr::Latch(latch) } else { Expr::Not(Expr::Latch(latch).into()) };
    let enabled = (0..latches.min(3)).map(literal).collect();
    Move { owner, urgency: 1, inputs: 0, enabled, next: Vec::new(), marks: Vec::new() }
}

/// Over the case's steps, and this many definitions. A choice is as urgent as anything under it.
fn term(rng: &mut Rng, size: usize, case: &Case, calls: usize, players: &[Player]) -> Term {
    if size == 0 {
        return match rng.usize(..12) {
            0 => Term::Err,
            1..=4 if calls > 0 => Term::Call(rng.usize(..calls)),
            _ => Term::Pick(rng.usize(..case.steps.len())),
        };
    }
    let share = rng.usize(..size);
    let parts = [share, size - 1 - share].map(|size| term(rng, size, case, calls, players)).to_vec();
    if rng.bool() {
        return Term::Concat(parts);
    }
    let least = parts.iter().map(|part| case.urgency(part)).max().unwrap();
    Term::Choice(*rng.choice(players).unwrap(), rng.usize(least..=players.len()), parts)
}

#[derive(Default)]
struct Tally {
    answers: Vec<bool>,
    /// The tactics that have found each winner.
    found: BTreeSet<(&'static str, bool)>,
}

impl Tally {
    fn check(&mut self, case: &Case, eve_wins: bool, is_winning: impl Fn(Play) -> bool) {
        let ((grammar, start, circuit), budget) = (case.built(), Budget::default());
        let program = CircuitProgram { grammar: &grammar, start, circuit: &circuit };
        for tactic in Tactic::ALL {
            let effort = matches!(tactic, Tactic::Bounded | Tactic::Guessing).then_some(20_000);
            let own = budget.for_turns(u64::MAX);
            let mut solved = match CircuitSolver(TINY).solve(program, tactic, effort, &own) {
                Ok(Some(solved)) => solved,
                Ok(None) => continue,
                Err(stop) => {
                    assert!(stop == Stop::Declined && own.reason_to_decline().is_some() && tactic != Tactic::Listing);
                    continue;
                }
            };
            assert_eq!(solved.winner() == Eve, eve_wins, "{tactic:?} {case:?}");
            assert!(tactic == Tactic::Listing || is_winning(solved.play(10_000).unwrap()), "{tactic:?} {case:?}");
            self.found.insert((tactic.name(), eve_wins));
        }
        let source = Source::new("circuit.u2", print::circuit_program(program, &budget).unwrap());
        let read = UrgencyProgram::read(&source, &ObjectiveChoice::Declared, &budget).unwrap();
        let question = CircuitWinner::new(&read, read.term(None).unwrap()).unwrap();
        assert_eq!(Verifier::new().decide(&question).unwrap().answer, eve_wins, "{}", source.text());
        self.answers.push(eve_wins);
    }

    /// Listing and both orders of BDDs have found both winners, and the other tactics these.
    #[track_caller]
    fn assert_found(&self, others: &[(&'static str, bool)]) {
        let always = Tactic::ALL[..3].iter().flat_map(|tactic| [(tactic.name(), false), (tactic.name(), true)]);
        assert_eq!(self.found, always.chain(others.iter().copied()).collect());
        assert_balanced(&self.answers);
    }
}

const BY_SAT: [(&str, bool); 3] = [("bounded search", true), ("induction", true), ("induction", false)];

fn letters(moves: &[Chosen]) -> Word {
    let number = |bits: &[bool]| bits.iter().rev().fold(0, |number, &bit| 2 * number + usize::from(bit));
    let letter = |chosen: &Chosen| match chosen {
        Chosen::Letter(family, bits) => (family.index(), number(bits)),
        Chosen::Listed(_) => panic!("a loop of picks has no other choice"),
    };
    moves.iter().map(letter).collect()
}

#[test]
fn finite_games_agree_with_the_papers_game() {
    let mut tally = Tally::default();
    for seed in seeds(400) {
        let (rng, mut case) = (&mut Rng::with_seed(seed), Case::new(4));
        for _ in 0..4 {
            let (owner, inputs) = (if rng.bool() { Eve } else { Adam }, rng.usize(..3));
            case.steps.push(if rng.bool() {
                step(rng, owner, 2, 0..2, inputs, 0)
            } else {
                step(rng, owner, 1, 2..4, inputs, 0)
            });
        }
        case.start = term(rng, 4, &case, 0, &[Eve, Adam]);
        if seed % 4 == 0 {
            // Eve looks for a state in which Adam has no letter.
            let never = Move { enabled: vec![Expr::Constant(false)], ..goal(rng, Eve, 0) };
            case.steps = vec![step(rng, Eve, 1, 0..4, 1, 0), goal(rng, Adam, 1), never];
            case.start = Term::Concat([0, 1, 2].map(Term::Pick).to_vec());
        }
        tally.check(&case, case.eve_wins_the_game(), |_| true);
    }
    tally.assert_found(&[]);
}

#[test]
fn recursive_programs_agree_with_their_summaries() {
    let mut tally = Tally::default();
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::new(rng.usize(3..=5));
        for _ in 0..2 {
            // Listing splits on the inputs after the sixth.
            let inputs = if seed % 5 == 0 { 8 } else { rng.usize(..3) };
            case.steps.push(step(rng, Eve, 1, 0..case.latches, inputs, 0));
        }
        case.definitions = (0..2).map(|_| term(rng, 3, &case, 2, &[Eve])).collect();
        case.start = Term::Concat(vec![Term::Pick(0), Term::Call(0), Term::Pick(2)]);
        case.steps.push(goal(rng, Eve, case.latches));
        if seed % 2 == 0 {
            let again = Term::Concat(vec![Term::Pick(1), Term::Call(0)]);
            case.definitions = vec![Term::Choice(Eve, 1, vec![Term::Pick(2), again])];
            case.start = Term::Concat(vec![Term::Pick(0), Term::Call(0)]);
        }
        let eve_wins = case.can_end();
        tally.check(&case, eve_wins, |play| !eve_wins || case.ends_by(&play.moves));
    }
    tally.assert_found(&BY_SAT);
}

#[test]
fn loops_of_eves_agree_with_their_fair_cycles() {
    let mut tally = Tally::default();
    for seed in seeds(250) {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::new(rng.usize(2..=5));
        for marks in [usize::from(seed % 8 == 0), rng.usize(..4)] {
            let inputs = rng.usize(..3);
            case.steps.push(step(rng, Eve, 1, 0..case.latches, inputs, marks));
        }
        (case.start, case.body) = (Term::Pick(0), Some(Term::Pick(1)));
        let eve_wins = case.has_fair_cycle();
        let is_fair = |play: Play| case.is_fair_lasso(&letters(&play.moves), play.loop_start.unwrap());
        tally.check(&case, eve_wins, |play| !eve_wins || is_fair(play));
    }
    tally.assert_found(&[("bounded search", true), ("induction", false)]);
}

#[test]
fn forall_exists_games_agree_with_transition_profiles() {
    let mut tally = Tally::default();
    for seed in seeds(250) {
        let (rng, mut case) = (&mut Rng::with_seed(seed), Case::new(4));
        let [his_inputs, his_marks, her_marks] = [(); 3].map(|()| rng.usize(..2));
        case.steps = vec![
            step(rng, Adam, 2, 0..2, 1, 0),
            step(rng, Eve, 1, 2..4, 1, 0),
            step(rng, Adam, 2, 0..2, his_inputs, his_marks),
            step(rng, Eve, 1, 2..4, 1, her_marks),
        ];
        case.start = Term::Concat(vec![Term::Pick(0), Term::Pick(1)]);
        case.body = Some(Term::Concat(vec![Term::Pick(2), Term::Pick(3)]));
        let eve_wins = case.eve_answers_every_word();
        let has_no_answer = |play: Play| case.adam_wins_by(&letters(&play.moves), play.loop_start.unwrap());
        tally.check(&case, eve_wins, |play| eve_wins || has_no_answer(play));
    }
    tally.assert_found(&[("guess and check", false)]);
}

#[test]
fn slips_in_a_circuit_are_pointed_at() {
    let head = "start S;\ncircuit {\n latch x\n input a\n";
    for (rest, line, message) in [
        ("g = x & y\n}", 5, "no earlier line declares `y`"),
        ("g = x&a\n}", 5, "no earlier line declares `x&a`"),
        ("g = x + a\n}", 5, "expected a line such as `gate = a & !b`"),
        ("lach y\n}", 5, "begins no line"),
        ("latch a\n}", 5, "declared twice"),
        ("latch y 4294967295 0\n}", 5, "expected a line"),
        ("enabled x\n}", 5, "after a `step` line"),
        ("step S eve\n}", 5, "a player and an urgency"),
        ("step S eve1 x\n}", 5, "different inputs"),
        ("step S eve1\nenabled a\n}", 5, "not in its letter"),
        ("step S eve1 a\nnext a x\n}", 6, "is no latch"),
        ("step S eve1 a\nnext x a\nnext x 1\n}", 7, "set twice"),
        ("step S eve1\nnext x 1\nstep T adam2\nnext x 0\n}", 8, "two urgencies"),
        ("step S eve1\nnext x 1\nstep T adam2\nenabled x\n}", 7, "a less urgent one sets"),
        ("step S eve1\n}\nletters b;", 7, "no other letters"),
    ] {
        let error =
            &Folder::with(&[("c.u2", &format!("{head}{rest}"))]).u2(&["solve", "c.u2", "--json"]).json()["error"];
        assert!(error["line"] == line && error["message"].as_str().unwrap().contains(message), "{rest}: {error}");
    }
    let folder = Folder::with(&[("c.u2", &format!("{head}step S eve1\n}}\nT = S;"))]);
    for command in
        [&["draw", "c.u2", "-o", "c.dot"][..], &["play", "c.u2"], &["norm", "c.u2", "T"], &["leq", "c.u2", "T", "T"]]
    {
        let run = folder.u2(command);
        assert!(run.status == 2 && run.stderr.contains("only `u2 solve`"), "{run:?}");
    }
}
