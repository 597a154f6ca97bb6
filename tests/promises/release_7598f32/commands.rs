//! Each command and flag does its job. Those that show only in JSON are in `json`.

use serde_json::json;

use super::{BAD, DECIDING, DONE, NO, YES, command_of, inputs};
use crate::pattern::{assert_fits, list};

#[test]
fn the_output_flags_of_every_deciding_command() {
    let u2 = inputs();
    for (line, status, opposite) in DECIDING {
        let run = |flags: &str| u2.run(&format!("{line} {flags}"), status);
        let (plain, other) = (run("--threads 1"), u2.run(opposite, 1 - status));
        assert!(!plain.stdout.is_empty() && !other.stdout.is_empty() && plain.stderr.is_empty(), "{line}: {plain:?}");
        assert_eq!(run("--threads 1 --timeout 600.5 --max-memory 4G").stdout, plain.stdout, "{line}");
        assert_eq!(run("--quiet --threads 2 --max-memory 512M").stdout + &run("-q").stdout, "", "{line}");
        assert!(!run("--stats").stderr.is_empty(), "{line}");
        assert_fits(&run("--no-witness --json").json(), &json!({"answer": status == YES, "witness": null}));

        let name = command_of(line);
        run(&format!("--draw {name}.svg"));
        run(&format!("--draw {name}.dot"));
        assert!(u2.read(&format!("{name}.svg")).contains("<svg"), "{line}");
        assert!(u2.read(&format!("{name}.dot")).contains("digraph"), "{line}");
    }
    assert!(u2.run("incl late.nfa ab.nfa -q --draw -", NO).stdout.contains("digraph"));
}

#[test]
fn the_emitted_program_has_the_reported_winner() {
    let u2 = inputs();
    for (line, status, opposite) in DECIDING.into_iter().filter(|case| !["equiv", "leq"].contains(&command_of(case.0)))
    {
        for (line, status) in [(line, status), (opposite, 1 - status)] {
            let eve_wins = u2.json(&format!("{line} --emit-ir out.u2"), status)["ir"]["eve_wins"] == true;
            u2.run("solve out.u2", if eve_wins { YES } else { NO });
        }
    }
    u2.pipe(&u2.run("solve choices.u2 -q --emit-ir -", YES).stdout, "solve -", YES);
}

#[test]
fn the_flags_of_automata() {
    let u2 = inputs();
    for command in ["incl", "equiv", "sim"] {
        u2.run(&format!("{command} late.nfa ab.nfa --hide b"), NO);
        u2.run(&format!("{command} late.nfa ab.nfa --hide b --hide c"), YES);
        u2.run(&format!("{command} ab.nfa ab.nfa --format nfa"), YES);
        u2.run(&format!("{command} ab.nfa ab.nfa --format nfa,aut"), BAD);
    }
    let formats = [("nfa", "nfa"), ("mata", "mata"), ("mata", "vtf"), ("timbuk", "timbuk"), ("timbuk", "tmb")];
    for (file, format) in formats.into_iter().chain([("ba", "ba"), ("ba", "BA"), ("mata", "auto")]) {
        u2.run(&format!("equiv ab.{file} ab.nfa --format {format},auto"), YES);
        u2.run(&format!("equiv late.nfa ab.{file} --format auto,{format}"), NO);
    }
    u2.run("incl ab.nfa ab.aut --format nfa,aut", NO);
    u2.run("incl ab.nfa ab.aut --format nfa,aut --hide tau", YES);
    u2.run("incl syntax.cfg a-c-b.nfa --format cfg", YES);
    u2.run("incl syntax.cfg a-then-b.nfa --format cfg,nfa --hide c", YES);

    let lines = |flags: &str| u2.run(&format!("sim early.nfa late.nfa {flags}"), YES).stdout.lines().count();
    assert!(lines("--limit 1") < lines(""));
    assert_eq!(list(&u2.json("sim ab.nfa ab.nfa --limit 1", YES)["witness"]["relation"]).len(), 3);
}

#[test]
fn the_flags_of_hyperproperties() {
    let u2 = inputs();
    for (line, status) in [
        ("leak.kripke same.dfa --format kripke", NO),
        ("leak.kripke same.dfa --format dfa", NO),
        ("leak.rec same.dfa --format rec,dfa", NO),
        ("count.smv safety.hltl --format smv,u2", YES),
        ("once.explicit --format explicit --formula 'forall A. out[A]'", YES),
        ("leak.kripke same.dfa --format smv", BAD),
        ("leak.kripke --formula 'forall A. X true'", YES),
        ("leak.kripke --formula 'forall A. X true' --finite", NO),
        ("leak.kripke once.explicit --formula 'exists A. exists B. !out[A] & out[B]'", YES),
        ("once.explicit leak.kripke --formula 'exists A. exists B. !out[A] & out[B]'", NO),
    ] {
        u2.run(&format!("hyper {line}"), status);
    }
    for (dialect, formula) in [
        ("u2", "forall A. G (n[A] < BOUND)"),
        ("ah-a", "forall A. G *n<BOUND*_A"),
        ("ah-b", "forall A. G {n<BOUND}_A"),
        ("ah-c", "forall A. G {\"n\"_A < BOUND}"),
        ("qb-1", "forall A. G(~(*n[A] = BOUND*))"),
        ("qb-2", "Forall A . G(~(n[A] = BOUND))"),
    ] {
        for (bound, status) in [("3", NO), ("4", YES)] {
            let line = format!("hyper count.smv --formula '{}'", formula.replace("BOUND", bound));
            assert_eq!(u2.json(&format!("{line} --format {dialect}"), status)["dialect"], dialect);
            u2.run(&line, status);
        }
    }
}

#[test]
fn the_flags_of_games() {
    let u2 = inputs();
    for (line, status) in [
        ("mpdg stacks.yaml --format yaml", YES),
        ("mpdg stacks.yaml --format pds", BAD),
        ("mpdg threads.pds --format pds --init '0|0,5' --target '2|1,6' --switches 1", YES),
        ("mpdg threads.pds --init '0|0,5' --target '2|0,6' --switches 1", NO),
        ("mpdg threads.pds --init threads.init --target threads.target --switches 1", YES),
        ("mpdg threads.pds --init threads.init --target 2 --switches 0", NO),
        ("mpdg threads.pds --init threads.init --target 2 --switches 1 --start 1", YES),
        ("mpdg threads.pds --init threads.init --target 2 --switches 1 --start 2", NO),
        ("mpdg threads.pds --init '1|0,5' --target 2 --switches 0 --start 1", NO),
        ("mpdg threads.pds --init '1|0,5' --target 2 --switches 0 --start any", YES),
        ("mpdg threads.pds --init '1|-,6.5' --target 2 --switches 0", YES),
        ("pdg calls.yaml --format YAML --trace ab.nfa", YES),
        ("iig dark.yaml --format yaml", YES),
        ("iig dark.yaml --format gii", BAD),
        ("iig target.gii --format gii --safety", NO),
    ] {
        u2.run(line, status);
    }
    assert!(u2.run("pdg calls.yaml --summaries", YES).stdout.len() > u2.run("pdg calls.yaml", YES).stdout.len());
}

#[test]
fn every_command_on_terms_takes_another_objective() {
    let u2 = inputs();
    for (objective, status) in
        [("terminate", YES), ("reach=b", YES), ("reach=al", NO), ("'regex=_ c'", YES), ("'regex=b _'", NO)]
    {
        u2.run(&format!("solve choices.u2 Incl --objective {objective}"), status);
        u2.pipe(&u2.run(&format!("norm choices.u2 Incl --objective {objective}"), DONE).stdout, "solve -", status);
    }
    u2.run("leq choices.u2 Late Early --equiv --objective terminate", YES);
    for line in ["draw choices.u2 Incl", "play choices.u2 Incl"] {
        let output = |flags: &str| u2.pipe("1\n", &format!("{line} {flags}"), DONE).stdout;
        assert_ne!(output("--objective terminate"), output(""), "{line}");
    }
}

#[test]
fn norm_writes_an_equivalent_program() {
    let u2 = inputs();
    for (arguments, status) in [("-o out.u2", YES), ("Incl --output out.u2", NO)] {
        u2.run(&format!("norm choices.u2 {arguments} --timeout 600 --max-memory 4G --threads 1"), DONE);
        u2.run("solve out.u2", status);
    }
    let all = u2.pipe(&u2.read("choices.u2").replace("start Sim;", ""), "norm - -o -", DONE).stdout;
    u2.pipe(&all, "solve - Sim", YES);
    u2.pipe(&all, "leq - Late Early", NO);
}

#[test]
fn play_takes_moves_from_a_pipe() {
    let u2 = inputs();
    u2.write("game.u2", "letters x y p q; Game = (x &1 y) . (p |1 q); start Game; objective = x p | y q;");
    let play = |moves: &str, flags: &str| u2.pipe(moves, &format!("play game.u2 {flags}"), DONE).stdout;
    assert!(play("2\n", "--as adam --timeout 600 --max-memory 4G --threads 1").contains("y . q"));
    assert!(!play("1\n", "Game --as adam").contains("y . q"));
    assert!(play("1\n", "--as eve").contains(" . p") && play("2\n", "").contains(" . q"));
    assert!(!play("quit\n2\n", "--as adam").contains("y . q"));
    let reply = |word: &str| play(&format!("{word}\n1\n"), "").replace(word, "");
    assert_ne!(reply("hint"), reply("nonsense").replace("hint", ""));
    assert!(play("help\n2\n", "").contains(" . q"));
    u2.write("game.u2", "letters x y p q; start (x |1 y) . (p |1 q); objective = _*;");
    assert!(play("1\nundo\n2\n2\n", "").contains("y . q"));
}

#[test]
fn draw_takes_every_kind_of_file() {
    let u2 = inputs();
    for (file, name) in [
        ("early.nfa", "mb"),
        ("ab.aut", "tau"),
        ("leak.kripke", "dark"),
        ("count.smv", "busy"),
        ("once.explicit", "out"),
        ("syntax.dfa", "wait"),
        ("leak.rec", "secret"),
        ("stacks.yaml", "away"),
        ("lit.yaml", "pit"),
        ("choices.u2", "Sim"),
    ] {
        let dot = u2.run(&format!("draw {file}"), DONE).stdout;
        assert!(dot.contains("digraph") && dot.contains(name), "{file}: {dot}");
    }
    u2.run("draw ab.nfa -o out.svg --timeout 600 --max-memory 4G --threads 1", DONE);
    u2.run("draw ab.nfa --output out.dot", DONE);
    assert!(u2.read("out.svg").contains("<svg") && u2.read("out.dot").contains("digraph"));
    let edges =
        |depth| u2.run(&format!("draw choices.u2 Incl -o - --depth {depth}"), DONE).stdout.matches("->").count();
    assert!(edges(1) < edges(4));
}

#[test]
fn help_version_completions_and_the_man_page() {
    let u2 = inputs();
    for flag in ["-h", "--help", "help", "man"] {
        assert!(u2.run(flag, DONE).stdout.contains("mpdg"), "{flag}");
    }
    let others = ["norm", "play", "draw", "batch", "completions", "man"];
    for command in DECIDING.map(|case| command_of(case.0)).into_iter().chain(others) {
        for line in [format!("{command} -h"), format!("{command} --help"), format!("help {command}")] {
            assert!(u2.run(&line, DONE).stdout.contains(command), "{line}");
        }
    }
    for flag in ["-V", "--version"] {
        let text = u2.run(flag, DONE).stdout;
        assert!(text.starts_with("u2 ") && text.matches('.').count() >= 2, "{text}");
    }
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(u2.run(&format!("completions {shell}"), DONE).stdout.contains("emit-ir"), "{shell}");
    }
    assert!(u2.run("man", DONE).stdout.contains(".TH"));
}

#[test]
fn bad_input_and_usage_are_reported_on_standard_error() {
    let u2 = inputs();
    for line in ["no-such-command", "incl ab.nfa", "incl ab.nfa ab.nfa --no-such-flag", "incl bad.nfa ab.nfa"]
        .into_iter()
        .chain(["norm missing", "play missing", "draw missing", "batch missing"])
    {
        let run = u2.run(line, BAD);
        assert!(run.stdout.is_empty() && !run.stderr.is_empty(), "{line}: {run:?}");
    }
}
