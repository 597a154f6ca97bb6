//! The solver and its strategies on random terms.

use fastrand::Rng;
use u2_backend::Solver;
use u2_frontends::terms::{Detail, UrgencyProgram, Winner};
use u2_ir::{Alternative, Budget, Player, PositionId, Program, Search, Strategy};

use crate::game::{self, Step};
use crate::normal_form;
use crate::random::{Case, Term};
use crate::support::{assert_balanced, emitted_winner, seeds};

fn solver(program: &UrgencyProgram, search: Search) -> Solver<'_> {
    let start = program.term(None).unwrap();
    Solver::new(Program { grammar: program.grammar(), start, objective: program.table() }, search, &Budget::default())
}

pub fn eve_wins(program: &UrgencyProgram) -> bool {
    let winners =
        [Search::Shortest, Search::Broad, Search::Greedy].map(|search| solver(program, search).solve().unwrap());
    assert!(winners.iter().all(|&winner| winner == winners[0]), "the order of search changes the winner");
    winners[0] == Player::Eve
}

fn case(seed: u64, most_states: usize, recursive: bool) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let (top, states) = (rng.usize(1..=3), rng.usize(2..=most_states));
    Case::random(rng, top, states, recursive)
}

/// Compares the solver with an oracle that may give up, but must answer most cases.
fn agrees(count: u64, make: impl Fn(u64) -> Case, oracle: impl Fn(&Case) -> Option<bool>) {
    let mut answers = Vec::new();
    for seed in seeds(count) {
        let case = make(seed);
        if let Some(expected) = oracle(&case) {
            assert_eq!(eve_wins(&case.read()), expected, "seed {seed}\n{case}");
            answers.push(expected);
        }
    }
    assert!(answers.len() * 10 >= seeds(count).count() * 8, "the oracle answered only {}", answers.len());
    assert_balanced(&answers);
}

#[test]
fn agrees_with_the_game() {
    agrees(2000, |seed| case(seed, 5, false), |case| game::eve_wins(case, &case.start, &mut 20_000));
}

#[test]
fn agrees_with_the_normal_form_on_recursive_terms() {
    agrees(600, |seed| case(seed, 3, true), normal_form::eve_wins);
}

#[test]
fn emitted_programs_have_the_same_winner() {
    agrees(
        300,
        |seed| case(seed, 4, true),
        |case| {
            let program = case.read();
            Some(emitted_winner(&Winner::new(&program, program.term(None).unwrap(), Detail::Play, 1)))
        },
    );
}

/// Plays the strategy in the paper's game against random moves. `None` if the play is cut.
fn play(case: &Case, strategy: &mut dyn Strategy, rng: &mut Rng, longest: usize) -> Option<bool> {
    let (mut term, mut position): (Term, Option<PositionId>) = (case.start.clone(), Some(strategy.start().unwrap()));
    for _ in 0..longest {
        term = match game::step(case, &term) {
            Step::Over(won) => return Some(won),
            Step::Unfold(next) => next,
            Step::Choice { eve, mut successors } => {
                let Some(turn) = position.and_then(|position| strategy.turn(position).unwrap()) else {
                    assert_eq!(strategy.winner(), Player::Adam, "Eve's strategy ends early");
                    position = None;
                    term = successors.swap_remove(rng.usize(..successors.len()));
                    continue;
                };
                assert_eq!(turn.player == Player::Eve, eve);
                assert_eq!(turn.moves.len(), if turn.player == strategy.winner() { 1 } else { successors.len() });
                let chosen = turn.moves[rng.usize(..turn.moves.len())];
                let Alternative::Listed(index) = chosen.alternative else { panic!("no letter is picked") };
                position = Some(chosen.next);
                successors.swap_remove(index)
            }
        };
    }
    None
}

#[test]
fn strategies_win_in_the_game() {
    let mut answers = Vec::new();
    for seed in seeds(1500) {
        let case = case(seed, 4, seed % 4 > 0);
        let (program, rng) = (case.read(), &mut Rng::with_seed(seed));
        let mut solver = solver(&program, [Search::Shortest, Search::Broad, Search::Greedy][rng.usize(..3)]);
        let mut strategy = solver.strategy().unwrap();
        let eve_wins = strategy.winner() == Player::Eve;
        for _ in 0..5 {
            let outcome = play(&case, &mut *strategy, rng, if eve_wins { 1500 } else { 40 });
            assert_eq!(outcome.unwrap_or(false), eve_wins, "seed {seed}\n{case}");
        }
        answers.push(eve_wins);
    }
    assert_balanced(&answers);
}
