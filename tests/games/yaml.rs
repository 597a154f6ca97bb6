//! YAML as people write and save it, its faults, and its limits.

use std::fmt::Write;

use fastrand::Rng;
use serde_json::{Value, json};
use u2_frontends::games;
use u2_frontends::text::Source;
use u2_ir::Budget;

use crate::random::{self, Recipe};
use crate::support::{Folder, Run, seeds};

const GAME: &str = "\
eve: [start, done]
adam: [middle]
initial: start
goal: [done]
switches: 1
rules:
  - {from: start, pop: $, push: [plate, $], to: middle}
  - from: middle
    switch: true
    to: done
";

fn run(contents: impl AsRef<[u8]>, arguments: &[&str]) -> Run {
    let folder = Folder::with(&[]);
    folder.write("game.yaml", contents);
    folder.u2(&[arguments, &["game.yaml", "--timeout", "60", "--max-memory", "256M"]].concat())
}

fn strategy(contents: impl AsRef<[u8]>) -> Value {
    let run = run(contents, &["mpdg", "--json"]);
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    run.json()["witness"]["strategy"].clone()
}

#[test]
fn other_ways_to_save_a_game_give_the_same_strategy() {
    let texts = [
        format!("\u{feff}{}", GAME.replace('\n', " \t\r\n").trim_end()),
        GAME.replace("  ", "\t"),
        GAME.replace("  - ", "\t-\t").replace("    ", "\t\t"),
        GAME.replace("  - ", "  -\t").replace("    ", "\t").replace("\t{", " {").replace("\tfrom", " from"),
        GAME.replace(": ", ":\t").replace(", ", ",\t"),
        GAME.replace("eve", "Eve").replace("from", "FROM").replace("true", "Yes"),
        GAME.replace("plate", "\"pl\\x61te\"").replace('$', "'$'"),
        GAME.replace("eve: [start,", "eve: [&first start,").replace("initial: start", "initial: *first"),
        GAME.replace("    to: done", "    <<: [{to: done, from: done}, {to: start}]"),
    ];
    let utf16 = format!("\u{feff}{GAME}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    // In Windows' code page these bytes are quotes and an ellipsis. To YAML they are control characters and a line end.
    let legacy =
        [b"eve: [start, done] # caf\xe9 \x93\x85\x94 it's: [\n", GAME.split_once('\n').unwrap().1.as_bytes()].concat();
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, legacy]) {
        assert_eq!(strategy(&bytes), strategy(GAME), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn a_game_in_json_is_recognised() {
    let stacks = json!({"eve": ["p"], "initial": "p", "goal": ["p"], "rules": []});
    let observed = json!({"actions": ["a"], "initial": "p", "goal": ["p"], "observations": {"o": ["p"]}, "rules": []});
    for (command, game) in [("pdg", stacks), ("iig", observed)] {
        for text in [format!("{game}"), format!("{game:#}")] {
            let folder = Folder::with(&[("game", &text)]);
            assert_eq!([command, "draw"].map(|command| folder.u2(&[command, "game"]).status), [0, 0], "{text}");
        }
    }
}

#[test]
fn names_stay_as_they_are_spelt() {
    for [start, middle, done] in [
        ["no", "No", "false"],
        ["007", "7", "0x7"],
        ["1.10", "1.1", "1e3"],
        ["null", "~", ".inf"],
        ["été", "中", "it's"],
    ] {
        let nodes = strategy(
            GAME.replace("start", start).replace("middle", middle).replace("done", done).replace("plate", start),
        );
        assert_eq!([&nodes[0]["state"], &nodes[1]["state"], &nodes[2]["state"]], [start, middle, done]);
        assert_eq!(nodes[2]["stacks"], json!([[start, "$"], ["$"]]));
    }
}

#[test]
fn bad_input() {
    let changes = [
        ("to: middle", "to: midle"),
        ("goal:", "goals:"),
        ("from: start,", "from:start,"),
        ("goal: [done]", "goal: done"),
        ("goal: [done]\n", ""),
        ("initial: start", "initial:"),
        ("initial: start", "initial: [start]"),
        ("initial: start", "initial: start\nInitial: done"),
        ("    to: done", "    to: done\n    to: start"),
        ("    to: done\n", ""),
        ("[middle]", "[middle, done]"),
        ("[plate, $]", "[plate]"),
        ("[plate, $]", "[$, plate]"),
        ("pop: $, ", ""),
        ("[plate, $]", "[plate, $"),
        ("switch: true", "switch: ture"),
        ("switch: true", "switch: true\n    pop: plate"),
        ("switch: true", "pop: plaet"),
        ("switch: true", "pop: null"),
        ("switches: 1", "switches: -1"),
        ("switches: 1", "switches: 65"),
        ("switches: 1\n", ""),
        ("    to: done\n", "    to: done\n---\neve: []\n"),
        ("  - from: middle\n    switch: true\n    to: done", "  - from: middle\n\tswitch: true\n\tto: dnoe"),
        ("goal: ", "goal:\u{a0}"),
        (GAME, ""),
    ];
    let mut transcripts = changes.map(|(old, new)| run(GAME.replace(old, new), &["mpdg", "-q"]).transcript()).to_vec();
    transcripts.extend([&["pdg"][..], &["mpdg", "--target", "1"]].map(|arguments| run(GAME, arguments).transcript()));
    insta::assert_snapshot!(transcripts.join("\n\n"));
}

#[test]
fn input_past_a_limit_is_refused_in_little_memory() {
    let list = |item: &str, count| vec![item; count].join(",");
    let mut laughs = "a0: &a0 [x, x]\n".to_owned();
    (0..60).for_each(|level| writeln!(laughs, "a{}: &a{0} [*a{level}, *a{level}]", level + 1).unwrap());
    let cases = [
        (
            format!(
                "{GAME}  - &r {{from: start, to: start, push: [{}]}}\n{}",
                list("x", 4000),
                "  - *r\n".repeat(4000)
            ),
            "10 million",
        ),
        (laughs, "10 million"),
        (format!("eve: [{}]", list("q", 10_000_001)), "10 million"),
        (format!("eve: {}", "[".repeat(1_000_000)), "1,000"),
        (format!("rules:\n{}x", "- ".repeat(2000)), "1,000"),
        ((0..1500).map(|depth| format!("{}a:\n", " ".repeat(depth))).collect(), "1,000"),
        ("eve: &loop [*loop]".to_owned(), "1,000"),
    ];
    for (text, limit) in cases {
        let run = run(&text, &["mpdg", "--json"]);
        assert!(run.status == 2 && run.json()["error"]["message"].as_str().unwrap().contains(limit), "{}", run.stdout);
    }
    // Brackets in names and comments open nothing.
    let brackets = "[".repeat(2000);
    strategy(format!("# {brackets}\n{}", GAME.replace("plate", &format!("'it''s {brackets}'"))));
}

/// What a text is read as: the picture of its game, or the place and text of its error.
fn reading(text: &str) -> String {
    let picture = games::picture(&Source::new("game", text), &Budget::default());
    picture.map_or_else(|failure| failure.to_string(), |picture| format!("{picture:?}"))
}

fn mutate(text: &mut String, rng: &mut Rng) {
    let pieces = [
        "", " ", "\n", "\t", "- ", ": ", ":", ",", "[", "]", "{", "}", "#", " #", "\"", "'", "&a ", "*a", "!", "$",
        "é", "0", "|", "-", "rules:\n",
    ];
    let start = text.floor_char_boundary(rng.usize(..=text.len()));
    text.replace_range(start..text.ceil_char_boundary(start + rng.usize(..3)), pieces[rng.usize(..pieces.len())]);
}

#[test]
fn a_long_list_of_rules_is_read_as_the_parser_reads_it() {
    let mut read = Vec::new();
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let (_, mut text) = random::game(&mut rng, &Recipe { states: 45, switches: true, labels: true });
        text += "# The end.\nswitches: 2\n";
        (0..seed % 3).for_each(|_| mutate(&mut text, &mut rng));
        // The short cut for long lists looks for this key in lower case only.
        assert_eq!(
            reading(&text),
            reading(&text.replace("\nrules:\n", "\nRules:\n")).replace("Rules", "rules"),
            "{text}"
        );
        read.push(reading(&text).starts_with("Picture"));
    }
    crate::support::assert_balanced(&read);
}

#[test]
fn damaged_files_of_each_format_are_read_or_refused() {
    let samples = [
        GAME,
        include_str!("../../models/games/pit-lit.yaml"),
        include_str!("../../models/games/pit-sign.gii"),
        include_str!("../../models/games/race.pds"),
    ];
    let is_read = |seed| {
        let (mut rng, mut text) = (Rng::with_seed(seed), samples[seed as usize % samples.len()].to_owned());
        (0..rng.usize(1..4)).for_each(|_| mutate(&mut text, &mut rng));
        let result = games::picture(&Source::new("game", text), &Budget::default());
        if let Err(u2_frontends::Failure::Input(error)) = &result {
            assert!(error.file() == Some("game") && error.render(false).starts_with("error: "));
        }
        result.is_ok()
    };
    let read = seeds(4000).filter(|&seed| is_read(seed)).count();
    assert!(read > 0 && read < seeds(4000).count());
}
