//! Regular expressions, against the `regex` crate.

use fastrand::Rng;
use regex::Regex;
use serde_json::{Value, json};
use u2::commands::{Equiv, Incl};
use u2::report::Witness;
use u2::{Budget, Input, Options, Verifier};
use u2_frontends::Question;
use u2_frontends::automata::{Inclusion, Nfa, Side};

use crate::support::{Folder, Only, assert_balanced, seeds, u2};

/// One character of each kind that the random expressions can tell apart, up to letter case.
const CHARACTERS: [char; 8] = ['a', 'b', 'A', '0', 'é', ' ', '\n', '\r'];

fn random_expression(rng: &mut Rng, depth: usize) -> String {
    const ATOMS: [&str; 16] =
        ["a", "b", "a", "ab", "é", ".", "(?s:.)", r"\w", r"\W", r"\d", r"\s", "[^a]", "[a-z]", r"\n", r"\r", "(?i:a)"];
    const ASSERTIONS: [&str; 16] = [
        "^",
        "$",
        "",
        "(?m:^)",
        "(?m:$)",
        "(?Rm:^)",
        "(?Rm:$)",
        r"\b",
        r"\B",
        r"(?-u:\b)",
        r"(?-u:\B)",
        r"\<",
        r"\>",
        r"\b{start-half}",
        r"(?-u:\b{end-half})",
        r"(?-u:\<)",
    ];
    const REPETITIONS: [&str; 9] = ["*", "+", "?", "*?", "{2}", "{0,2}", "{2,}", "{1,3}", "{0}"];
    let kind = if depth == 0 { rng.usize(..4) } else { rng.usize(2..12) };
    let mut part = || random_expression(rng, depth - 1);
    match kind {
        0..=2 => rng.choice(ATOMS).unwrap().to_owned(),
        3 => rng.choice(ASSERTIONS).unwrap().to_owned(),
        4..=6 => part() + &part(),
        7..=8 => format!("({}|{})", part(), part()),
        _ => format!("(?:{}){}", part(), rng.choice(REPETITIONS).unwrap()),
    }
}

fn matcher(expression: &str) -> Regex {
    Regex::new(&format!(r"\A(?:{expression})\z")).unwrap()
}

fn automaton(expression: &str) -> Nfa {
    Nfa::from_regex(expression, &Budget::default()).unwrap()
}

fn short_words() -> Vec<String> {
    let longer =
        |words: &Vec<String>| Some(words.iter().flat_map(|word| CHARACTERS.map(|c| format!("{word}{c}"))).collect());
    std::iter::successors(Some(vec![String::new()]), longer).take(4).flatten().collect()
}

/// A tree with just these words.
fn listing<'w>(words: impl IntoIterator<Item = &'w String>) -> Nfa {
    let mut nfa = Nfa::new();
    nfa.add_initial("");
    for word in words {
        for (at, character) in word.char_indices() {
            nfa.add_transition(&word[..at], &character.to_string(), &word[..at + character.len_utf8()]);
        }
        nfa.add_final(word);
    }
    nfa
}

fn is_included(left: &Nfa, right: &Nfa) -> bool {
    Verifier::new().decide(&Inclusion::new(left, right, &Budget::default()).unwrap()).unwrap().answer
}

#[test]
fn an_expression_has_the_short_words_that_the_regex_crate_matches() {
    let (words, mut has_words) = (short_words(), Vec::new());
    for seed in seeds(300) {
        let expression = random_expression(&mut Rng::with_seed(seed), 3);
        let (expected, nfa) = (matcher(&expression), automaton(&expression));
        let (matched, others): (Vec<&String>, Vec<&String>) = words.iter().partition(|word| expected.is_match(word));
        assert!(is_included(&listing(matched.clone()), &nfa), "{expression} lacks a word");
        // Every string but the others: those of up to three characters that match, and all longer or foreign ones.
        let escaped = Vec::from_iter(matched.iter().map(|word| format!("|{}", regex::escape(word)))).concat();
        let allowed = format!(r"(?s:.{{4,}}|.*[^abA0é \n\r].*){escaped}");
        assert!(is_included(&nfa, &automaton(&allowed)), "{expression} has one of {others:?}");
        has_words.push(matched.len() > 5);
    }
    assert_balanced(&has_words);
}

#[test]
fn every_route_agrees_with_the_regex_crate_on_pairs() {
    let (words, mut answers) = (short_words(), Vec::new());
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let (left, other) = (random_expression(rng, 2), random_expression(rng, 3));
        let right = [format!("(?:{other})*"), format!("({left}|{other})+"), other][rng.usize(..3)].clone();
        let (in_left, in_right) = (matcher(&left), matcher(&right));
        let differs = |word: &str| in_left.is_match(word) && !in_right.is_match(word);
        let first = words.iter().find(|word| differs(word));
        let (a, b) = (automaton(&left), automaton(&right));
        let question = Inclusion::new(&a, &b, &Budget::default()).unwrap().shortest();
        for verdict in (0..question.routes()).filter_map(|route| Verifier::new().decide(&Only(&question, route)).ok()) {
            assert_eq!(verdict.answer, verdict.witness.is_none());
            assert!(first.is_none() || !verdict.answer, "{left} in {right}: {first:?}");
            if let Some(found) = verdict.witness {
                assert!(differs(&found.word.concat()), "{left} in {right}: {found:?}");
                assert!(first.is_none_or(|first| found.word.len() <= first.chars().count()));
            }
        }

        let inputs = [&left, &right].map(|expression| Input::Regex(expression.clone()));
        let report = Incl::new(inputs[0].clone(), inputs[1].clone()).run(&Options::default()).unwrap();
        if let Some(Witness::Word(word)) = &report.witness {
            let is_plain = |word: &str| word.chars().all(|character| (' '..='~').contains(&character));
            assert!(differs(&word.letters.concat()), "{left} in {right}: {word:?}");
            let has_plain = words.iter().any(|word| is_plain(word) && differs(word));
            assert!(!has_plain || is_plain(&word.letters.concat()), "{left} in {right}: {word:?}");
        }
        answers.push(report.answer);
        let [a, b] = inputs;
        if let Some(Witness::Word(word)) = Equiv::new(a, b).run(&Options::default()).unwrap().witness {
            let (text, is_left) = (word.letters.concat(), word.only_in == Some(Side::Left));
            assert_eq!((in_left.is_match(&text), in_right.is_match(&text)), (is_left, !is_left), "{left}, {right}");
        } else {
            assert!(words.iter().all(|word| in_left.is_match(word) == in_right.is_match(word)), "{left}, {right}");
        }
    }
    assert_balanced(&answers);
}

fn witness(command: &str, left: &str, right: &str, flags: &[&str]) -> Value {
    let run = u2(&[&[command, "--json", "--regex"], flags, &["--", left, right]].concat());
    assert!(run.status < 2, "{run:?}");
    run.json()["witness"]["word"].clone()
}

#[test]
fn classes_are_ranges_of_characters() {
    assert_eq!(witness("incl", r"\w{1,100}", ".{1,200}", &[]), Value::Null);
    assert_eq!(witness("equiv", "(?s).", r"[\x00-\x{D7FF}]|[\x{E000}-\x{10FFFF}]", &[]), Value::Null);
    assert_eq!(witness("incl", "(?s).", r"[\x00-\x{10FFFE}]", &[]), json!(["\u{10FFFF}"]));
    assert_eq!(witness("equiv", "(?i)k", "[kK]", &[]), json!(["\u{212A}"]));
    assert_eq!(witness("equiv", "", "^$", &[]), Value::Null);
    assert_eq!(witness("equiv", "\r", r"\r", &[]), Value::Null);
}

#[test]
fn a_witness_is_as_legible_as_it_can_be() {
    assert_eq!(witness("incl", r"\x01|é|zz", "x", &[]), json!(["z", "z"]));
    assert_eq!(witness("incl", r"\x01|é|zz", "x", &["--shortest"]), json!(["é"]));
    assert_eq!(witness("equiv", r"\x01|a", "a|b", &["--shortest"]), json!(["b"]));
    assert_eq!(witness("incl", r"[^a]", "b", &[]), json!(["c"]));
    let run = u2(&["incl", "--regex", "\u{1b}\"\\x{202e} ", "a"]);
    assert_eq!(run.stdout, "not included: \"\\u{1b}\\\"\\u{202e} \" is accepted by `\\u{1b}\"\\x{202e} ` only\n");
}

#[test]
fn optional_parts_do_not_square_the_automaton() {
    assert_eq!(witness("incl", "a{3}", r"(a?\b?){3000}", &[]), Value::Null);
    assert_eq!(witness("incl", r"(a?$?){1500}", "a{0,1499}", &[]).as_array().unwrap().len(), 1500);
}

#[test]
fn expressions_meet_automata_grammars_and_games() {
    let folder = Folder::with(&[
        ("even.nfa", "initial: e\nfinal: e\ne a o\no a e\ne τ e"),
        ("even.re", "\n(aa)*\n\n"),
        ("padded.re", "(aa)* \t\n"),
        ("escaped.re", "a\\  \n"),
        ("spaced.re", "a[ ]"),
        ("arrow.re", "a->b"),
        ("remark.re", "#[a-z]"),
        ("any.re", "[a-z]*"),
        ("nested.cfg", "S -> a S b | eps"),
        ("runs.re", "a*[b-d]*"),
        ("short.re", "[ab]{0,3}"),
        ("game.yaml", "eve: [p, q]\nadam: []\ninitial: p\ngoal: [q]\nrules: [{from: p, label: c, to: q}]"),
        ("automaton.re", "initial: e\nfinal: e\ne a o\no a e"),
    ]);
    let status = |line: &str| folder.u2(&Vec::from_iter(line.split(' '))).status;
    for (line, expected) in [
        ("equiv even.nfa even.re", 1),
        ("equiv even.nfa even.re --hide τ", 0),
        ("equiv automaton.re even.re", 0),
        ("equiv padded.re even.re", 0),
        ("equiv escaped.re spaced.re", 0),
        ("sim even.re any.re", 0),
        ("sim any.re even.re", 1),
        ("incl arrow.re remark.re", 1),
        ("incl nested.cfg runs.re", 0),
        ("incl nested.cfg short.re", 1),
        ("pdg game.yaml --trace runs.re", 0),
        ("pdg game.yaml --trace short.re", 1),
        ("equiv --regex [ab]c c|bc --hide a", 0),
        ("incl --regex -?[0-9]+ --?.*|.* --shortest", 0),
        ("equiv - -h+ --regex", 1),
        ("equiv --regex [ab]c bc --hide a", 1),
    ] {
        assert_eq!(status(line), expected, "{line}");
    }
}

#[test]
fn what_cannot_be_read_is_pointed_at() {
    let folder = Folder::with(&[
        ("blank.re", "a \n"),
        ("lines.re", "a\nb\n"),
        ("verbose.re", "(?x)\n  a  # one\n  |b \n"),
        ("empty.re", ""),
        ("dash.re", "1–9"),
        ("open.re", "\n\nab(c\n"),
        ("words.nfa", "initial: p\nfinal: p\np send p"),
        ("words.cfg", "S -> send"),
    ]);
    folder.write("greek.re", b"\xe5");
    let lines: [&[&str]; 18] = [
        &["incl", "greek.re", "verbose.re"],
        &["incl", "--regex", r"(a)\1", "a"],
        &["incl", "--regex", "a", "a(?=b)"],
        &["incl", "--regex", r"\p{Elvish}", "a"],
        &["incl", "--regex", "(?-u:.)", "a"],
        &["incl", "--regex", "(a{1000}){1000}", "a"],
        &["incl", "--regex", "((){4000000000}){4000000000}", "a"],
        &["incl", "--regex", "a^b", "c"],
        &["incl", "--regex", "a", "a", "--infinite"],
        &["incl", "blank.re", "verbose.re"],
        &["incl", "dash.re", "verbose.re"],
        &["incl", "lines.re", "verbose.re"],
        &["incl", "empty.re", "verbose.re"],
        &["incl", "open.re", "verbose.re"],
        &["incl", "words.nfa", "verbose.re"],
        &["incl", "words.cfg", "verbose.re"],
        &["solve", "verbose.re"],
        &["incl", "--regex", &format!("{}a{}", "(".repeat(5000), ")".repeat(5000)), "a"],
    ];
    insta::assert_snapshot!(lines.map(|line| folder.u2(line).transcript()).join("\n\n"));
}
