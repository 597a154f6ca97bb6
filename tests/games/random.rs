//! Random stack games, each with its YAML.

use std::fmt::Write;

use fastrand::Rng;

use crate::explicit::{Configuration, Game, Rule};

pub const SYMBOLS: [&str; 2] = ["x", "y"];

pub struct Recipe {
    pub states: usize,
    pub switches: bool,
    pub labels: bool,
}

/// Rules mostly lead one state on, so that the goal at the end takes a play of some length.
pub fn game(rng: &mut Rng, recipe: &Recipe) -> (Game, String) {
    let states: Vec<String> = (0..recipe.states).map(|state| format!("q{state}")).collect();
    let bottom = || vec!["$".to_owned()];
    let mut game = Game {
        adam: states.iter().filter(|_| rng.usize(..3) == 0).cloned().collect(),
        goal: states.iter().rev().take(1 + usize::from(rng.usize(..8) == 0)).cloned().collect(),
        starts: vec![Configuration {
            state: "q0".into(),
            stacks: vec![bottom(), bottom()],
            ..Configuration::default()
        }],
        exhaust: recipe.switches && rng.usize(..3) == 0,
        ..Game::default()
    };
    for (number, from) in states.iter().enumerate() {
        let rule = |rng: &mut Rng| Rule {
            from: from.clone(),
            to: states[if rng.usize(..3) > 0 { (number + 1) % states.len() } else { rng.usize(..states.len()) }]
                .clone(),
            label: rng.choice(["a", "b"]).filter(|_| recipe.labels && rng.bool()).map(str::to_owned),
            ..Rule::default()
        };
        let switches = recipe.switches && rng.bool();
        game.rules.extend(switches.then(|| Rule { switch: true, ..rule(rng) }));
        for pop in [Some("$"), Some("x"), Some("y"), None] {
            let counts: &[usize] = if pop.is_none() || switches { &[0, 0, 0, 0, 0, 1] } else { &[0, 1, 1, 1, 2, 2] };
            for _ in 0..counts[rng.usize(..counts.len())] {
                let length =
                    if matches!(pop, Some("$") | None) { rng.usize(..3) } else { [0, 0, 0, 1, 2, 3][rng.usize(..6)] };
                let push = (0..length).map(|_| SYMBOLS[rng.usize(..2)]).chain(pop.filter(|&pop| pop == "$"));
                let push = push.map(str::to_owned).collect();
                game.rules.push(Rule { pop: pop.map(str::to_owned), push, ..rule(rng) });
            }
        }
    }
    let text = write(&mut game, &states);
    (game, text)
}

/// The YAML of a game. Its rules learn their lines.
pub fn write(game: &mut Game, states: &[String]) -> String {
    let list = |keep: &dyn Fn(&String) -> bool| {
        states.iter().filter(|state| keep(state)).cloned().collect::<Vec<_>>().join(", ")
    };
    let (eve, adam) = (list(&|state| !game.adam.contains(state)), list(&|state| game.adam.contains(state)));
    let (goal, exhaust) = (list(&|state| game.goal.contains(state)), game.exhaust);
    let mut text = format!("eve: [{eve}]\nadam: [{adam}]\ninitial: q0\ngoal: [{goal}]\nexhaust_switches: {exhaust}\n");
    if game.starts[0].stacks.len() > 2 || game.rules.iter().any(|rule| rule.next.is_some()) {
        writeln!(text, "stacks: {}", game.starts[0].stacks.len()).unwrap();
    }
    text += "rules:\n";
    for rule in &mut game.rules {
        rule.line = Some(text.lines().count() + 1);
        let mut fields = vec![format!("from: {}", rule.from), format!("to: {}", rule.to)];
        fields.extend(rule.pop.as_ref().map(|pop| format!("pop: {pop}")));
        fields.extend(rule.label.as_ref().map(|label| format!("label: {label}")));
        let switch = rule.next.map_or_else(|| "true".to_owned(), |next| next.to_string());
        fields.push(if rule.switch {
            format!("switch: {switch}")
        } else {
            format!("push: [{}]", rule.push.join(", "))
        });
        writeln!(text, "  - {{{}}}", fields.join(", ")).unwrap();
    }
    text
}
