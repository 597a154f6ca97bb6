//! Games of imperfect information, against the knowledge construction.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;
use u2_frontends::games::{Controller, ImperfectInformation, ObservationGame};
use u2_frontends::text::Source;
use u2_ir::Budget;

use crate::decide;
use crate::support::{Folder, assert_balanced, emitted_winner, seeds, u2};

pub const ACTIONS: [&str; 2] = ["a", "b"];

/// Sets of states are bits.
pub struct Game {
    /// The states of each observation.
    pub observations: Vec<u32>,
    pub goal: u32,
    pub initial: u32,
    /// For each state and action. Playing one with no successor loses for Adam.
    pub successors: Vec<[u32; 2]>,
}

pub fn members(set: u32) -> impl Iterator<Item = usize> {
    (0..32).filter(move |state| set >> state & 1 == 1)
}

pub fn names(set: u32, separator: &str) -> String {
    members(set).map(|state| format!("q{state}")).collect::<Vec<_>>().join(separator)
}

impl Game {
    /// Only Alpaga's format has several initial states and missing edges.
    pub fn random(rng: &mut Rng, for_alpaga: bool) -> Self {
        let states = rng.usize(3..=8);
        let mut observations = vec![0; rng.usize(1..=4)];
        for state in 0..states {
            *rng.choice(&mut observations).unwrap() |= 1 << state;
        }
        observations.retain(|&set| set != 0);
        let mut targets = || {
            if for_alpaga && rng.usize(..12) == 0 {
                0
            } else {
                (0..rng.usize(1..=2)).fold(0, |set, _| set | 1 << rng.usize(..states))
            }
        };
        let successors = (0..states).map(|_| [targets(), targets()]).collect();
        let initial = if for_alpaga { 1 | 1 << rng.usize(..states) } else { 1 };
        Self { observations, goal: 1 << (states - 1), initial, successors }
    }

    fn edges(&self, line: impl Fn(usize, &str, usize) -> String) -> String {
        let mut text = String::new();
        for (from, successors) in self.successors.iter().enumerate() {
            for (action, &targets) in ACTIONS.into_iter().zip(successors) {
                members(targets).for_each(|to| writeln!(text, "{}", line(from, action, to)).unwrap());
            }
        }
        text
    }

    pub fn yaml(&self) -> String {
        let observations: String = self
            .observations
            .iter()
            .map(|&set| format!("  \"{}\": [{}]\n", names(set, ","), names(set, ", ")))
            .collect();
        let rules = self.edges(|from, action, to| format!("  - {{from: q{from}, action: {action}, to: q{to}}}"));
        format!(
            "actions: [a, b]\ninitial: q0\ngoal: [{}]\nobservations:\n{observations}rules:\n{rules}",
            names(self.goal, ", ")
        )
    }

    pub fn alpaga(&self) -> String {
        let all = (1 << self.successors.len()) - 1;
        let [states, initial, safe] = [all, self.initial, all & !self.goal].map(|set| names(set, ", "));
        let observations: String = self.observations.iter().map(|&set| format!("{} : 0\n", names(set, ", "))).collect();
        let edges = self.edges(|from, action, to| format!("q{from}, q{to}, {action}"));
        format!(
            "ALPHABET : a, b\nSTATES : {states}\nINIT : {initial}\nSAFE : {safe}\nTRANS :\n{edges}OBS :\n{observations}"
        )
    }

    fn after(&self, knowledge: u32, action: usize) -> u32 {
        members(knowledge)
            .map(|state| self.successors[state][action])
            .fold(0, |set, more| set | if more == 0 { self.goal } else { more })
    }

    /// Removes the sets of states that Adam cannot keep safe, until none is left to remove.
    fn eve_wins(&self) -> bool {
        let mut safe: Vec<bool> = (0..1 << self.successors.len()).map(|knowledge| knowledge & self.goal == 0).collect();
        loop {
            let keeps = |knowledge, action| {
                self.observations.iter().all(|seen| safe[(self.after(knowledge, action) & seen) as usize])
            };
            let still: Vec<bool> = (0..)
                .zip(&safe)
                .map(|(knowledge, &is_safe)| is_safe && (0..2).any(|action| keeps(knowledge, action)))
                .collect();
            if std::mem::replace(&mut safe, still) == safe {
                return !safe[self.initial as usize];
            }
        }
    }

    /// Explores the product of the game and the controller.
    fn replay(&self, controller: &Controller<'_>) {
        let (mut seen, mut pending) =
            (BTreeSet::new(), members(self.initial).map(|state| (state, 0)).collect::<Vec<_>>());
        while let Some((state, memory)) = pending.pop() {
            let here = &controller.states[memory];
            assert!(self.goal >> state & 1 == 0 && here.knowledge.contains(&names(1 << state, "").as_str()));
            if seen.insert((state, memory)) {
                for next in
                    members(self.after(1 << state, ACTIONS.iter().position(|&action| action == here.action).unwrap()))
                {
                    let observation = names(*self.observations.iter().find(|&set| set >> next & 1 == 1).unwrap(), ",");
                    pending.push((next, here.next.iter().find(|(name, _)| *name == observation).unwrap().1.unwrap()));
                }
            }
        }
    }
}

#[test]
fn random_games_agree_with_the_knowledge_construction_and_the_emitted_program() {
    let answer = |seed| {
        let for_alpaga = seed % 2 == 1;
        let game = Game::random(&mut Rng::with_seed(seed), for_alpaga);
        let (source, budget) =
            (Source::new("game", if for_alpaga { game.alpaga() } else { game.yaml() }), Budget::default());
        assert_eq!(ObservationGame::is_alpaga(&source), for_alpaga);
        let parsed = if for_alpaga {
            ObservationGame::read_alpaga(&source, false, &budget)
        } else {
            ObservationGame::read_yaml(&source, &budget)
        };
        let parsed = parsed.unwrap();
        let question = ImperfectInformation::new(&parsed);
        let verdict = decide(&question);
        assert_eq!(
            [verdict.answer, verdict.witness.is_none(), emitted_winner(&question)],
            [game.eve_wins(); 3],
            "{}",
            source.text()
        );
        verdict.witness.inspect(|controller| game.replay(controller));
        verdict.answer
    };
    assert_balanced(&seeds(600).map(answer).collect::<Vec<_>>());
}

#[test]
fn a_large_controller_is_cut_and_the_verdict_stays() {
    insta::assert_snapshot!(u2(&["iig", "models/games/pit-sign.gii", "--strategy-limit", "2"]).transcript());
}

const ALPAGA: &str = "ALPHABET : a\nSTATES : s, t\nINIT : s\nSAFE : s, t\nTRANS :\ns, t, a\nt, s, a\nOBS :\ns, t : 0\n";

#[test]
fn alpaga_files_as_they_are_published() {
    let variants = [
        ALPAGA.to_lowercase(),
        ALPAGA.replace(" : 0\n", ""),
        ALPAGA.replace("a\n", "a,  # a stray comma\n\n").replace(' ', "\t"),
        ALPAGA.replace('t', "\"t, #1: é\""),
        ALPAGA.replace("s, t : 0", "s : 0\nt : 2").replace('t', "init"),
    ];
    for text in variants {
        assert_eq!(
            Folder::with(&[("game", &text)]).u2(&["iig", "game", "--quiet"]).transcript(),
            "[status 1]",
            "{text}"
        );
    }
    let folder = Folder::with(&[("game", &ALPAGA.replace("TRANS", "TARGET : t\nTRANS").replace(": 0", ": 1"))]);
    assert_eq!(folder.u2(&["iig", "game", "--safety"]).status, 1);
}

#[test]
fn bad_input() {
    let yaml = "actions: [go]\ninitial: home\ngoal: [lost]\nobservations:\n  light: [home]\n  dark: [lost]\nrules:\n  - {from: home, action: go, to: home}\n";
    let cases = [
        yaml.replace("[go]", "[go, stay]"),
        yaml.replace("[go]", "[]"),
        yaml.replace("action: go", "action: goo"),
        yaml.replace("to: home", "to: hoem"),
        yaml.replace("dark: [lost]", "dark: [lost, home]"),
        yaml.replace("dark:", "light:"),
        ALPAGA.replace("SAFE", "SAVE"),
        ALPAGA.replace("SAFE : s, t\n", ""),
        ALPAGA.replace("s, t, a", "s, a, t"),
        ALPAGA.replace("s, t, a", "s t a"),
        ALPAGA.replace("s, t : 0", "s : 0"),
        ALPAGA.replace("OBS :\ns, t : 0\n", ""),
        include_str!("../../models/games/ferry.yaml").to_owned(),
    ];
    insta::assert_snapshot!(
        cases.map(|text| Folder::with(&[("game", &text)]).u2(&["iig", "game", "-q"]).transcript()).join("\n\n")
    );
}
