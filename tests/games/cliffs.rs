//! Large systems that are easy: the program and the solver's work must grow in step with the rules.

use fastrand::Rng;
use u2_backend::Solver;
use u2_frontends::games::{ContextBounded, Pushdown};
use u2_frontends::{Question, Route};
use u2_ir::{Budget, Index};

use crate::explicit::{Game, Rule};
use crate::random::{self, Recipe, SYMBOLS};
use crate::read_game;
use crate::support::{assert_balanced, seeds};

/// The terms of a route's program, and how many short turns the solver takes.
fn effort(question: &impl Question, route: usize) -> [usize; 2] {
    let budget = Budget::default();
    let lowering = question.lower(Route::new(route), &budget).unwrap();
    let mut solver = Solver::new(lowering.program(), lowering.search(), &budget);
    let turns = (1..).find(|_| solver.advance(100).unwrap().is_some()).unwrap();
    [lowering.program().grammar.term_count(), turns]
}

/// `rules` has `#` for each number in turn.
fn assert_linear(first: &str, rules: &str) {
    let efforts = |size: usize| {
        let rules: String = (0..size).map(|number| rules.replace('#', &number.to_string())).collect();
        let game = read_game(&format!("eve: [s, p, q, end]\ninitial: s\ngoal: [end]\nrules:\n{first}{rules}"));
        let bounded = ContextBounded::new(&game, 2).unwrap();
        [effort(&Pushdown::new(&game).unwrap(), 0), effort(&bounded, 0), effort(&bounded, 1)].concat()
    };
    let (small, large) = (efforts(200), efforts(2000));
    assert!(small.iter().zip(&large).all(|(small, large)| *large <= 20 * small), "{small:?} {large:?}");
}

#[test]
fn rules_for_any_top_are_not_copied_for_each() {
    assert_linear(
        "- {from: q, pop: $, push: [$], to: end}\n",
        "- {from: s, push: [g#], to: s}\n- {from: s, pop: g#, to: q}\n",
    );
}

#[test]
fn a_choice_among_many_calls_does_not_start_again_for_each() {
    let first = "- {from: s, pop: $, push: [m, $], to: p}\n- {from: p, pop: m, to: q}\n\
                 - {from: q, pop: $, push: [$], to: end}\n";
    assert_linear(first, "- {from: p, pop: m, push: [m, g#], to: p}\n- {from: q, pop: g#, to: q}\n");
}

#[test]
fn random_games_with_many_rules_for_any_top() {
    let answer = |seed| {
        let (mut rng, switches) = (Rng::with_seed(seed), seed % 3 > 0);
        let states = Vec::from_iter((0..rng.usize(4..=6)).map(|state| format!("q{state}")));
        let (mut game, _) = random::game(&mut rng, &Recipe { states: states.len(), switches, labels: false });
        for _ in 0..2 {
            let from = &states[rng.usize(..states.len() - 1)];
            for _ in 0..rng.usize(2..=3) {
                let push = (0..[0, 1, 1, 1, 2][rng.usize(..5)]).map(|_| SYMBOLS[rng.usize(..2)].to_owned()).collect();
                let to = states[rng.usize(..states.len())].clone();
                game.rules.push(Rule { from: from.clone(), to, push, ..Rule::default() });
            }
        }
        let (text, bound) = (random::write(&mut game, &states), if switches { rng.usize(..=4) } else { 0 });
        let (parsed, game) = (read_game(&text), Game { bound, ..game });
        let verdict = match switches {
            true => crate::decide_by(&ContextBounded::new(&parsed, bound).unwrap(), 0),
            false => crate::decide_by(&Pushdown::new(&parsed).unwrap(), 0),
        };
        let verdict = verdict.expect("the first route is conclusive");
        assert_ne!(game.eve_wins(6), Some(!verdict.answer), "bound {bound}\n{text}");
        verdict.witness.inspect(|strategy| game.replay(strategy));
        verdict.answer
    };
    assert_balanced(&seeds(300).map(answer).collect::<Vec<_>>());
}
