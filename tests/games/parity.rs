//! Games of imperfect information with priorities and targets, against a fixed point over all sets of states.

use std::collections::BTreeSet;

use fastrand::Rng;
use u2_frontends::games::{self, Controller, ImperfectInformation, ObservationGame};
use u2_frontends::picture::PictureFormat;
use u2_frontends::text::Source;
use u2_ir::Budget;

use crate::decide;
use crate::observation::{ACTIONS, Game, members, names};
use crate::support::{Folder, assert_balanced, emitted_winner, seeds};

const PRIORITIES: usize = 5;

/// Sets of states are bits.
struct Ranked {
    game: Game,
    /// For each observation.
    priorities: Vec<usize>,
    target: u32,
}

/// For each set of states, whether Adam wins if that is what he knows.
type Region = Vec<bool>;

fn fixed_point(mut region: Region, mut step: impl FnMut(&Region) -> Region) -> Region {
    loop {
        let next = step(&region);
        if next == region {
            return region;
        }
        region = next;
    }
}

impl Ranked {
    fn random(rng: &mut Rng, for_alpaga: bool) -> Self {
        let mut game = Game::random(rng, for_alpaga);
        let states = game.successors.len();
        game.goal = if rng.usize(..3) == 0 { 1 << rng.usize(..states) } else { 0 };
        let priorities = game.observations.iter().map(|_| rng.usize(..PRIORITIES)).collect();
        let target = if for_alpaga && rng.bool() { rng.u32(..1 << states) & !u32::from(rng.usize(..8) > 0) } else { 0 };
        Self { game, priorities, target }
    }

    fn text(&self, for_alpaga: bool) -> String {
        let ranked = self.game.observations.iter().zip(&self.priorities);
        if !for_alpaga {
            let lines = ranked.map(|(&set, priority)| format!("  \"{}\": {priority}\n", names(set, ",")));
            return self.game.yaml() + "priorities:\n" + &lines.collect::<String>();
        }
        let text = self.game.alpaga().replace("TRANS", &format!("TARGET : {}\nTRANS", names(self.target, ", ")));
        let lines = ranked.map(|(&set, priority)| format!("{} : {priority}\n", names(set, ", ")));
        format!("{}OBS :\n{}", text.split_once("OBS").unwrap().0, lines.collect::<String>())
    }

    /// The sets that Adam may know next; `None` if an edge is missing.
    fn cells(&self, knowledge: u32, action: usize) -> Option<impl Iterator<Item = u32>> {
        let mut successors = members(knowledge).map(|state| self.game.successors[state][action]);
        let after = successors.try_fold(0, |set, more| (more != 0).then_some(set | more))?;
        Some(self.game.observations.iter().map(move |seen| seen & after).filter(|&cell| cell != 0))
    }

    fn forces(&self, knowledge: u32, region: &Region) -> bool {
        (0..2).any(|action| self.cells(knowledge, action).is_some_and(|mut all| all.all(|cell| region[cell as usize])))
    }

    fn observation(&self, set: u32) -> usize {
        self.game.observations.iter().position(|seen| seen & set != 0).unwrap_or(0)
    }

    fn region(&self, holds: impl Fn(u32) -> bool) -> Region {
        (0..1 << self.game.successors.len()).map(holds).collect()
    }

    /// One fixed point for each priority from `outer.len()` on: the greatest for an even one, else the least.
    fn nested(&self, reach: &Region, outer: &[&Region]) -> Region {
        if outer.len() < PRIORITIES {
            let start = self.region(|_| outer.len().is_multiple_of(2));
            return fixed_point(start, |region| self.nested(reach, &[outer, &[region]].concat()));
        }
        self.region(|set| {
            reach[set as usize]
                || set & self.game.goal == 0 && self.forces(set, outer[self.priorities[self.observation(set)]])
        })
    }

    fn eve_wins(&self) -> bool {
        let reach = fixed_point(self.region(|_| false), |region| {
            self.region(|set| set & !self.target == 0 || self.forces(set, region))
        });
        !self.nested(&reach, &[])[self.game.initial as usize]
    }

    /// Plays the controller against everything. No cycle may follow an unsafe state, or have an odd least priority.
    fn replay(&self, controller: &Controller<'_>) {
        type Node = (u32, usize, bool);
        let successors = |(knowledge, memory, was_unsafe): Node| -> Vec<Node> {
            let here = &controller.states[memory];
            assert!(members(knowledge).all(|state| here.knowledge.contains(&names(1 << state, "").as_str())));
            assert_eq!(here.in_target, knowledge & !self.target == 0);
            if here.in_target {
                return Vec::new();
            }
            let action = ACTIONS.iter().position(|&action| action == here.action).unwrap();
            let follow = |cell| {
                let seen = names(self.game.observations[self.observation(cell)], ",");
                let memory = here.next.iter().find(|(name, _)| *name == seen).unwrap().1.unwrap();
                (cell, memory, was_unsafe || knowledge & self.game.goal != 0)
            };
            self.cells(knowledge, action).expect("each state has an edge").map(follow).collect()
        };
        let priority = |node: Node| if node.2 { 1 } else { self.priorities[self.observation(node.0)] };
        let reached = |mut pending: Vec<Node>, least| {
            let mut seen = BTreeSet::new();
            while let Some(node) = pending.pop() {
                if priority(node) >= least && seen.insert(node) {
                    pending.extend(successors(node));
                }
            }
            seen
        };
        for node in reached(vec![(self.game.initial, 0, false)], 0) {
            assert!(priority(node) % 2 == 0 || !reached(successors(node), priority(node)).contains(&node));
        }
    }
}

#[test]
fn random_games_agree_with_the_fixed_point_and_the_emitted_program() {
    for for_alpaga in [false, true] {
        let answer = |seed| {
            let ranked = Ranked::random(&mut Rng::with_seed(seed), for_alpaga);
            let (source, budget) = (Source::new("game", ranked.text(for_alpaga)), Budget::default());
            let parsed = match for_alpaga {
                true => ObservationGame::read_alpaga(&source, false, &budget).unwrap(),
                false => ObservationGame::read_yaml(&source, &budget).unwrap(),
            };
            let question = ImperfectInformation::new(&parsed);
            let verdict = decide(&question);
            let answers = [verdict.answer, verdict.witness.is_none(), emitted_winner(&question)];
            assert_eq!(answers, [ranked.eve_wins(); 3], "{}", source.text());
            verdict.witness.inspect(|controller| ranked.replay(controller));
            verdict.answer
        };
        assert_balanced(&seeds(200).map(answer).collect::<Vec<_>>());
    }
}

const COURIER: &str = include_str!("../../models/games/courier.yaml");
/// `t` and `u` look alike, and `v` follows both.
const FORK: &str = "ALPHABET : a\nSTATES : s, t, u, v\nINIT : s\nSAFE : s, t, u, v\nTARGET : v\nTRANS :\n\
                    s, t, a\ns, u, a\nt, v, a\nu, v, a\nv, v, a\nOBS :\ns : 1\nt, u : 1\nv : 1\n";

fn run(text: &str, flags: &[&str]) -> String {
    Folder::with(&[("game", text)]).u2(&[&["iig", "game"], flags].concat()).transcript()
}

#[test]
fn the_target_and_the_priorities_count_as_in_alpaga() {
    let unreached = FORK.replace("TARGET : v", "TARGET : t");
    let adam_wins = [
        FORK.replace("SAFE : s, t, u, v\n", ""),
        FORK.replace("SAFE : s, t, u, v", "SAFE : s"),
        FORK.replace("v, v, a\n", ""),
        unreached.replace("v : 1", "v : 18446744073709551614"),
    ];
    adam_wins.iter().for_each(|text| assert_eq!(run(text, &["-q"]), "[status 1]", "{text}"));
    let eve_wins = [
        // Each play is in the target at some time, but Adam never knows it.
        unreached.replace("u, v, a", "u, t, a").replace("t, u : 1\nv : 1", "t, u, v : 1"),
        FORK.replace("u, v, a\n", ""),
        unreached.replace("v : 1", "v : 0").replace("SAFE : s, ", "SAFE : "),
    ];
    eve_wins.iter().for_each(|text| assert_eq!(run(text, &["-q"]), "[status 0]", "{text}"));
}

#[test]
fn safety_ignores_the_priorities_of_yaml_too() {
    let odd = COURIER.replace("delivered: 0", "delivered: 3");
    assert_eq!(run(&odd, &["-q"]), "[status 0]");
    let without_goal = run(&odd, &["-q", "--safety"]);
    assert!(without_goal.contains("so Eve cannot win") && without_goal.ends_with("[status 1]"), "{without_goal}");
    assert_eq!(run(&format!("{odd}goal: [for_left]\n"), &["-q", "--safety"]), "[status 0]");
}

#[test]
fn controllers_and_pictures() {
    let picture = |text| {
        let picture = games::picture(&Source::new("game", text), &Budget::default());
        picture.unwrap().render(PictureFormat::Dot, &Budget::default()).unwrap()
    };
    let outputs = [
        run(FORK, &[]),
        run(FORK, &["-q", "--draw", "-"]),
        run(&FORK.replace("INIT : s", "INIT : v"), &[]),
        run(&FORK.replace("TARGET : v", "TARGET : t").replace(" : 1", ""), &[]),
        run(COURIER, &["--limit", "2"]),
        picture(FORK),
        picture(COURIER),
    ];
    insta::assert_snapshot!(outputs.join("\n\n"));
    assert!(run(FORK, &["--json"]).contains(r#"{"action":"","knowledge":["v"],"next":{},"in_target":true}"#));
}

#[test]
fn bad_priorities() {
    let cases = [
        COURIER.replace("doors: 1", "dors: 1"),
        COURIER.replace("doors: 1", "for_left: 1"),
        COURIER.replace(", doors: 1", ""),
        COURIER.replace("doors: 1", "doors: -1"),
        COURIER.replace("doors: 1", "doors: 99999999999999999999"),
        COURIER.replace("doors: 1", "doors: 1, doors: 2"),
        COURIER.replace("{delivered: 0, doors: 1}", "[0, 1]"),
        FORK.replace("t, u : 1", "t, u"),
        FORK.replace("t, u : 1", "t, u : high"),
    ];
    insta::assert_snapshot!(cases.map(|text| run(&text, &["-q"])).join("\n\n"));
}
