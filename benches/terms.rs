//! The preorder, normal forms and long chains, on generated programs.
//!
//!     cargo bench --bench terms

#[path = "support/mod.rs"]
mod support;

use fastrand::Rng;
use support::{Measured, heading, row};

const LETTERS: [&str; 3] = ["a", "b", "c"];
const SEEDS: u64 = 20;

fn main() {
    heading(
        "The preorder",
        &[
            "urgency",
            "states",
            "non-terminals",
            "Adam's",
            "question",
            "yes",
            "no",
            "gave up",
            "median s",
            "most s",
            "most MB",
        ],
    );
    let families =
        [(1, 50, 100, 0), (1, 50, 100, 10), (1, 50, 100, 33), (2, 5, 100, 33), (2, 8, 10, 33), (3, 3, 10, 33)];
    for (urgency, states, count, adams) in families {
        let timeout = if urgency == 1 { 1 } else { 10 };
        for question in ["random", "unfolded", "distributed"] {
            let run =
                |seed| measure("leq", &program(seed, urgency, states, count, adams, question), &["S", "T"], timeout);
            let mut runs: Vec<Measured> = (0..SEEDS).map(run).collect();
            assert!(question == "random" || runs.iter().all(|run| run.answer() != Some(false)), "S equals T");
            runs.sort_by(|a, b| a.wall.total_cmp(&b.wall));
            let answers =
                [Some(true), Some(false), None].map(|answer| runs.iter().filter(|run| run.answer() == answer).count());
            let memory = runs.iter().map(Measured::peak_megabytes).fold(0.0, f64::max);
            let mut cells: Vec<String> = [urgency, states, count, adams].map(|number| number.to_string()).into();
            cells.push(question.to_owned());
            cells.extend(answers.map(|number| number.to_string()));
            cells.extend([
                format!("{:.3}", runs[runs.len() / 2].wall),
                format!("{:.3}", runs[runs.len() - 1].wall),
                format!("{memory:.0}"),
            ]);
            row(&cells);
        }
    }

    heading("A chain of 300,000 non-terminals", &["each definition", "seconds", "MB"]);
    for body in ["a . NEXT", "NEXT . a", "a . NEXT . b |2 err", "(a &1 b) . NEXT |1 NEXT . X0"] {
        let definition = |own: usize| format!("X{own} = {};\n", body.replace("NEXT", &format!("X{}", own + 1)));
        let text = format!(
            "letters a b;\n{}X300000 = skip;\nstart X0;\nobjective = _*;\n",
            (0..300_000).map(definition).collect::<String>()
        );
        let run = measure("solve", &text, &[], 60);
        assert_eq!(run.answer(), Some(true));
        row(&[
            format!("`{}`", body.replace('|', "\\|")),
            format!("{:.2}", run.wall),
            format!("{:.0}", run.peak_megabytes()),
        ]);
    }
}

fn measure(command: &str, text: &str, arguments: &[&str], timeout: u32) -> Measured {
    let file = tempfile::NamedTempFile::new().expect("a scratch file");
    std::fs::write(file.path(), text).expect("a scratch file");
    support::measure([command, &file.path().display().to_string()].iter().chain(arguments), timeout)
}

/// A random recursive grammar with a random complete objective. Each non-terminal chooses among two
/// or three sequences of up to three symbols; `adams` in a hundred are Adam's, and each of Eve's has a way out.
fn program(seed: u64, top: usize, states: usize, count: usize, adams: usize, question: &str) -> String {
    let rng = &mut Rng::with_seed(seed);
    let mut text = format!("letters {};\n", LETTERS.join(" "));
    let (mut bodies, mut distributed) = (Vec::new(), String::new());
    for own in 0..count {
        let (eve, urgency) = (own == 0 || rng.usize(..100) >= adams, if own == 0 { top } else { rng.usize(1..=top) });
        let mut alternatives = Vec::new();
        for alternative in 0..rng.usize(2..=3) {
            let may_call = !eve || alternative > 0;
            let length = rng.usize(1..=3);
            let mut symbol = |_| {
                if may_call && rng.bool() {
                    format!("X{}", rng.usize(..count))
                } else {
                    LETTERS[rng.usize(..3)].to_owned()
                }
            };
            alternatives.push((0..length).map(&mut symbol).collect::<Vec<_>>().join(" . "));
        }
        bodies.push(format!("{}{urgency}{{{}}}", if eve { "eve" } else { "adam" }, alternatives.join(", ")));
        text += &format!("X{own} = {};\n", bodies[own]);
        if own == 0 {
            distributed = format!("eve{top}{{{} . X1}}", alternatives.join(" . X1, "));
        }
    }
    text += &match question {
        "random" => "S = X0;\nT = X1;\n".to_owned(),
        "unfolded" => format!("S = X0 . X1;\nT = {} . {};\n", bodies[0], bodies[1]),
        _ => format!("S = X0 . X1;\nT = {distributed};\n"),
    };
    let finals: String =
        (0..states).filter(|&state| state == 1 || state > 1 && rng.bool()).map(|state| format!(" s{state}")).collect();
    text += &format!("objective {{\ninitial: s0\nfinal:{finals}\n");
    for (state, letter) in (0..states).flat_map(|state| LETTERS.map(|letter| (state, letter))) {
        text += &format!("s{state} {letter} s{}\n", rng.usize(..states));
    }
    text + "}\n"
}
