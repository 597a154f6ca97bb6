//! Context-bounded games on two stacks.

use fastrand::Rng;
use serde_json::json;
use u2::Verifier;
use u2_backend::Solver;
use u2_frontends::games::ContextBounded;
use u2_frontends::{Question, Route};
use u2_ir::Budget;

use crate::explicit::Game;
use crate::random::{self, Recipe};
use crate::support::{Folder, assert_balanced, emitted_winner, seeds, u2};
use crate::{decide, read_game};

fn random_game(rng: &mut Rng) -> (Game, String) {
    let states = rng.usize(3..=7);
    random::game(rng, &Recipe { states, switches: true, labels: false })
}

fn check(game: &Game, text: &str, bound: usize) -> bool {
    Game { bound, ..game.clone() }.check(&ContextBounded::new(&read_game(text), bound).unwrap(), text)
}

#[test]
fn random_games_agree_with_the_explicit_solver() {
    let answer = |seed| {
        let mut rng = Rng::with_seed(seed);
        let (game, text) = random_game(&mut rng);
        check(&game, &text, rng.usize(..=6))
    };
    assert_balanced(&seeds(400).map(answer).collect::<Vec<_>>());
}

#[test]
fn games_in_which_one_switch_more_changes_the_winner() {
    for bound in 1..=6 {
        let mut rng = Rng::with_seed(bound as u64);
        let is_tight = |(game, _): &(Game, String)| {
            let eve_wins = |bound| Game { bound, ..game.clone() }.eve_wins(5);
            eve_wins(bound).is_some_and(|wins| eve_wins(bound - 1) == Some(!wins))
        };
        for (game, text) in std::iter::repeat_with(|| random_game(&mut rng)).filter(is_tight).take(seeds(15).count()) {
            assert_ne!(check(&game, &text, bound - 1), check(&game, &text, bound), "{text}");
        }
    }
}

#[test]
fn the_emitted_program_has_the_same_winner() {
    let answer = |seed| {
        let mut rng = Rng::with_seed(seed);
        let (_, text) = random_game(&mut rng);
        let game = read_game(&text);
        let question = ContextBounded::new(&game, rng.usize(..=5)).unwrap();
        let answer = decide(&question).answer;
        assert_eq!(emitted_winner(&question), answer, "{text}");
        answer
    };
    assert_balanced(&seeds(60).map(answer).collect::<Vec<_>>());
}

#[test]
fn the_lowered_program() {
    let game = read_game(
        "{eve: [p, goal], adam: [q], initial: p, goal: [goal], exhaust_switches: true, rules: [
          {from: p, switch: true, to: q}, {from: q, push: [x], to: p}, {from: p, pop: x, to: goal}]}",
    );
    insta::assert_snapshot!(Verifier::new().emit(&ContextBounded::new(&game, 3).unwrap()).unwrap());
}

#[test]
fn a_higher_bound_can_help_adam() {
    let game = "eve: [won, trap]\nadam: [p]\ninitial: p\ngoal: [won]\nrules: [{from: p, to: won}, {from: p, switch: true, to: trap}]";
    let folder = Folder::with(&[("game.yaml", game)]);
    let answer = |arguments: &[&str]| {
        let json = folder.u2(&[&["mpdg", "game.yaml", "--json"], arguments].concat()).json();
        assert_eq!(json["ir"]["eve_wins"], json["answer"]);
        [json["answer"].clone(), json["least"].clone()]
    };
    assert_eq!(answer(&["--switches", "5"]), [json!(false), json!(null)]);
    assert_eq!(answer(&["--switches", "5", "--least"]), [json!(true), json!(0)]);
}

#[test]
fn the_greatest_bound_is_solved_and_the_next_refused() {
    let run =
        |bound| u2(&["mpdg", "models/games/race.pds", "--init", "0|0,0", "--target", "1|3,3", "--switches", bound]);
    assert_eq!(run("64").status, 0);
    assert_eq!(run("65").transcript(), "error: a bound of 65 is past the limit of 64 switches\n[status 2]");
}

#[test]
fn a_solver_that_is_paused_all_the_time_finds_the_same_winner() {
    let mut pauses = 0;
    for seed in seeds(100) {
        let (game, text) = random_game(&mut Rng::with_seed(seed));
        let (parsed, budget) = (read_game(&text), Budget::default());
        let question = ContextBounded::new(&parsed, 5).unwrap();
        let lowering = question.lower(Route::from_raw(0), &budget).unwrap();
        let mut solver = Solver::new(lowering.program(), lowering.search(), &budget);
        while solver.advance(5).unwrap().is_none() {
            pauses += 1;
        }
        let strategy = lowering.lift(&mut *solver.strategy().unwrap(), &budget).unwrap();
        assert_eq!(strategy.is_some(), decide(&question).answer, "{text}");
        strategy.inspect(|strategy| Game { bound: 5, ..game }.replay(strategy));
    }
    assert!(pauses > 1000, "{pauses}");
}

#[test]
fn a_race_gives_one_answer_on_any_number_of_threads() {
    let mut won_by_unfolding = 0;
    for (model, answer) in [("race", true), ("race-fixed", false)] {
        for threads in ["1", "2", "5"] {
            let model = format!("models/games/{model}.pds");
            let flags =
                ["--init", "0|0,0", "--target", "1|3,3", "--switches", "40", "--json", "--stats", "--threads", threads];
            let json = u2(&[&["mpdg", &model][..], &flags].concat()).json();
            assert_eq!([&json["answer"], &json["ir"]["eve_wins"]], [answer; 2]);
            won_by_unfolding += usize::from(json["stats"]["route"] != 0);
        }
    }
    assert!(won_by_unfolding > 0);
}
