//! Where Eve plays alone, the witness is a shortest run, whichever the backend found.

use std::collections::HashSet;
use std::fmt::Write;

use fastrand::Rng;
use u2_frontends::games::{ContextBounded, Pushdown};

use crate::explicit::{Configuration, Game};
use crate::random::{self, Recipe};
use crate::support::{Folder, seeds};
use crate::{decide_by, read_game};

/// By breadth-first search. There must be a run.
fn fewest_steps(game: &Game) -> usize {
    let mut layer: HashSet<Configuration> = game.starts.iter().cloned().collect();
    let mut steps = 0;
    while !layer.iter().any(|at| game.end(at) == Some(true)) {
        let open = layer.iter().filter(|at| game.end(at).is_none());
        layer = open.flat_map(|at| game.moves(at)).map(|(_, next)| next).collect();
        steps += 1;
    }
    steps
}

#[test]
fn runs_are_as_short_as_breadth_first_search_finds() {
    let mut lengths = Vec::new();
    for seed in seeds(600) {
        let rng = &mut Rng::with_seed(seed);
        let recipe = Recipe { states: rng.usize(3..=8), switches: seed % 2 == 0, labels: false };
        let (mut game, _) = random::game(rng, &recipe);
        game.adam.clear();
        let text = random::write(&mut game, &Vec::from_iter((0..recipe.states).map(|state| format!("q{state}"))));
        let parsed = read_game(&text);
        let verdict = if recipe.switches {
            game.bound = rng.usize(..4);
            decide_by(&ContextBounded::new(&parsed, game.bound).unwrap(), 0)
        } else {
            decide_by(&Pushdown::new(&parsed).unwrap(), 0)
        };
        if let Some(run) = verdict.unwrap().witness {
            game.replay(&run);
            assert_eq!(run.nodes.len() - 1, fewest_steps(&game), "bound {}\n{text}", game.bound);
            lengths.push(run.nodes.len());
        }
    }
    assert!(lengths.iter().filter(|&&length| length > 5).count() > 30, "{lengths:?}");
}

/// One way to the goal pops 2²⁰ symbols. The other takes 61 steps, each of which may push either of two symbols, and
/// `switches` more.
fn two_ways(switches: &[usize]) -> String {
    let chain = String::from_iter((0..60).map(|step| format!(", c{step}, d{step}")));
    let mut text = format!("eve: [s, w, c60{chain}]\ninitial: s\ngoal: [c60]\nrules:\n");
    text += "- {from: s, pop: $, push: [t20, $], to: w}\n- {from: s, to: c0}\n";
    text += "- {from: w, pop: t0, to: w}\n- {from: w, pop: $, push: [$], to: c60}\n";
    for level in 0..20 {
        writeln!(text, "- {{from: w, pop: t{}, push: [t{level}, t{level}], to: w}}", level + 1).unwrap();
    }
    for step in 0..60 {
        let mut from = format!("c{step}");
        if switches.contains(&step) {
            writeln!(text, "- {{from: {from}, switch: true, to: d{step}}}").unwrap();
            from = format!("d{step}");
        }
        for symbol in ["x", "y"] {
            writeln!(text, "- {{from: {from}, push: [{symbol}], to: c{}}}", step + 1).unwrap();
        }
    }
    text
}

#[test]
fn a_short_run_is_shown_beside_an_exponential_one() {
    let folder = Folder::with(&[("one", &two_ways(&[])), ("two", &two_ways(&[20, 40]))]);
    for (line, steps) in [("pdg one", 61), ("mpdg one --switches 2", 61), ("mpdg two --switches 2", 63)] {
        let json = folder.u2(&Vec::from_iter(line.split(' ').chain(["--json"]))).json();
        let run = json["witness"]["strategy"].as_array().unwrap();
        assert_eq!((run.len() - 1, &run[steps]["state"]), (steps, &"c60".into()), "{line}");
        assert!(json["witness"]["truncated"].is_null(), "{line}");
    }
}

#[test]
fn the_picture_of_a_cut_run_says_so() {
    let folder = Folder::with(&[("game", &two_ways(&[]))]);
    for (limit, is_cut) in [("61", true), ("62", false)] {
        folder.u2(&["pdg", "game", "--limit", limit, "--draw", "run.dot"]);
        assert_eq!(folder.read("run.dot").contains("(cut)"), is_cut);
    }
}
