//! What the readers make of likely slips, whether their hints lead anywhere, and Alpaga's rules for headings.

use crate::support::{Folder, Run};

fn run(arguments: &[&str], game: &str) -> Run {
    Folder::with(&[("game", game)]).u2(&[arguments, &["game", "-q"]].concat())
}

fn assert_warns(run: &Run, status: i32, expected: &str) {
    assert!(run.status == status && run.stderr.contains(expected), "{}", run.transcript());
}

fn assert_quiet(run: &Run, status: i32) {
    assert_eq!((run.status, run.stderr.as_str()), (status, ""));
}

#[test]
fn a_symbol_that_was_hardly_meant_is_pointed_out_and_the_hint_mends_the_game() {
    let game = |first: &str, second: &str| {
        let rules = format!("- {{from: s, {first}to: t}}\n- {{from: t, {second}to: g}}");
        run(&["pdg"], &format!("eve: [s, t, g]\ninitial: s\ngoal: [g]\nrules:\n{rules}"))
    };
    for top in ["'*'", "_", "epsilon", "λ", "eps", "~", "'*', push: [k, '*']"] {
        assert_warns(&game("push: [k], ", &format!("pop: {top}, ")), 1, "leave `pop` out");
    }
    assert_quiet(&game("push: [k], ", ""), 0);
    for nothing in ["epsilon", "ε", "λ", "eps"] {
        assert_warns(&game(&format!("push: [{nothing}], "), "pop: $, push: [$], "), 1, "`push: []`");
    }
    assert_warns(&game("push: [], ", "pop: ⊥, "), 1, "`$`");
    assert_quiet(&game("push: [], ", "pop: $, push: [$], "), 0);
    for joined in ["'left,right'", "left right"] {
        assert_warns(&game(&format!("push: [{joined}], "), "pop: left, "), 1, "commas between them");
        assert_warns(&game("push: [left], ", &format!("pop: {joined}, ")), 1, "a rule for each");
    }
    assert_quiet(&game("push: [left, right], ", "pop: left, "), 0);
    assert_quiet(&game("push: ['*'], ", "pop: '*', "), 0);
}

#[test]
fn a_state_that_no_rule_mentions_is_pointed_out() {
    let stack = "eve: [s, done, dome]\ninitial: s\ngoal: [done]\nrules: [{from: s, to: done}]";
    assert_quiet(&run(&["pdg"], stack), 0);
    assert_warns(&run(&["pdg"], &stack.replace("[done]", "[dome]")), 1, "did you mean `done`?");
    assert_warns(&run(&["pdg"], &stack.replace("[done]", "[]")), 1, "lists no state");
    assert_warns(&run(&["pdg"], &stack.replace("initial: s", "initial: dome")), 1, "initial state `dome`");
    let dark = "actions: [a]\ninitial: s\ngoal: [lots]\nobservations: {o: [s, lost, lots]}\n\
                rules: [{from: s, action: a, to: lost}, {from: lost, action: a, to: lost}]";
    assert_warns(&run(&["iig"], dark), 1, "did you mean `lost`?");
    assert_quiet(&run(&["iig"], &dark.replace("lost", "q1").replace("lots", "q2")), 1);
    let cuba =
        |target| run(&["mpdg", "--switches", "0", "--init", "0|0", "--target", target], "3\nPDA 0 0\n0 0 -> 1 0\n");
    assert_quiet(&cuba("1"), 0);
    assert_warns(&cuba("2"), 1, "occurs in no rule");
}

#[test]
fn headings_are_read_as_alpaga_reads_them() {
    let game = "ALPHABET : a\nSTATES : s, t\nINIT : s\nSAFE : s, t\nTRANS :\ns, t, a\nt, s, a\nOBS :\ns : 0\nt : 0\n";
    let same = [
        game.replace("TRANS :", "TRANS").replace("OBS :", "OBS"),
        game.replace("TRANS :", "TRANSITIONS (from, to, action)").replace("OBS :", "OBSERVATIONS:"),
        game.replacen(" : ", " = ", 4),
        game.replace("TRANS", "TARGET\nTRANS"),
        game.replace("t, s, a\n", "") + "TRANS :\nt, s, a\n",
        game.replace('s', "s\""),
    ];
    same.iter().for_each(|text| assert_quiet(&run(&["iig"], text), 1));
    assert_warns(&run(&["iig"], &game.replace("TRANS :\n", "TRANS : ")), 0, "is ignored");
    assert_warns(&run(&["iig"], &game.replace('t', "OBSTACLE")), 1, "takes it for the heading `OBS`");
    assert_warns(&run(&["iig"], &game.replace('t', "\"s\"")), 2, "with and without quotes");
    let unused = game.replace("STATES : s", "STATES : tt, s").replace("SAFE : s, t", "SAFE : s, tt") + "tt : 0";
    assert_warns(&run(&["iig"], &unused), 0, "safe state `tt` occurs in no transition");
}

#[test]
fn the_length_of_a_list_does_not_decide_whether_its_yaml_is_valid() {
    let (head, rule) = ("eve: [a]\ninitial: a\ngoal: [a]\nrules:\n", "- {from: a, to: a}\n");
    let comments = ['\u{FFFE}', '\u{FFFF}', '\u{FEFF}', '\u{85}', '\u{2028}', '\u{7F}', 'é'];
    let mut texts: Vec<String> = comments.iter().map(|odd| format!("{head}{rule}# {odd} x\n@")).collect();
    texts.push(format!("{head}{rule}- {{from{}: a, to: a}}\n@", " ".repeat(1100)));
    texts.push("{eve: [a], initial: a, goal: [a],\nrules:\n@}".to_owned());
    let statuses = texts.iter().map(|text| {
        let [short, long] = [2, 200].map(|count| run(&["pdg"], &text.replace('@', &rule.repeat(count))).status);
        assert_eq!(short, long, "{text}");
        short
    });
    assert_eq!(statuses.collect::<Vec<_>>(), [2, 2, 0, 0, 0, 0, 0, 2, 2]);
}
