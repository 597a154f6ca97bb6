//! DOT and JFLAP files, and reading back what `u2 draw` writes.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};
use u2::commands::{Draw, Equiv};
use u2::report::{PictureFormat, Witness};
use u2::{Input, Options, Report, Source};
use u2_frontends::automata::Nfa;

use crate::buchi_direct::Omega;
use crate::direct::{self, Automaton, LETTERS};
use crate::formats::difference;
use crate::lowerings::random_pair;
use crate::support::{Folder, assert_balanced, seeds};

pub fn text(content: impl Into<String>) -> Input {
    Source::new("case", content).into()
}

pub fn compare(left: Input, right: Input) -> Report {
    let shown = format!("{left:?}\n{right:?}");
    let mut command = Equiv::new(left, right);
    command.shortest = !shown.contains("HOA:");
    command.run(&Options::default()).unwrap_or_else(|error| panic!("{error}\n{shown}"))
}

#[track_caller]
fn assert_reads_back(input: Input) {
    let drawn = Draw::new(input.clone(), PictureFormat::Dot).run(&Options::default()).unwrap().text;
    assert!(compare(input, text(&drawn)).answer, "{drawn}");
    let again = Draw::new(text(&drawn), PictureFormat::Dot).run(&Options::default()).unwrap().text;
    let nodes =
        |picture: &str| Vec::from_iter(picture.lines().filter(|line| line.contains("peripheries=")).map(str::to_owned));
    assert_eq!(nodes(&drawn), nodes(&again), "the states keep their names");
}

/// As a person would write it, with lists for labels.
fn as_dot(automaton: &Automaton) -> String {
    let mut lines = vec!["digraph { node [shape=doublecircle]".to_owned()];
    lines.extend(automaton.finals.iter().map(|state| format!("0{state}")));
    lines.push("node [shape=circle]; from [style=invis]".to_owned());
    lines.extend(automaton.initial.iter().map(|state| format!("from -> 0{state}")));
    for (from, to) in BTreeSet::from_iter(automaton.transitions.iter().map(|&(from, _, to)| (from, to))) {
        let parallel = automaton.transitions.iter().filter(|step| (step.0, step.2) == (from, to));
        let letters = Vec::from_iter(parallel.map(|step| step.1.map_or("ε", |letter| LETTERS[letter])));
        lines.push(format!("0{from} -> 0{to} [label=\"{}\"]", letters.join([",", ", ", "\\n"][to % 3])));
    }
    lines.join("\n") + "}"
}

fn jflap(kind: &str, body: &str) -> String {
    format!("<?xml version=\"1.0\"?><structure><type>{kind}</type>\n<automaton>\n{body}\n</automaton></structure>")
}

fn step(from: usize, to: usize, read: &str) -> String {
    format!("<transition><from>{from}</from><to>{to}</to><read>{read}</read></transition>")
}

/// JFLAP has one initial state, so a new one leads silently to each.
fn as_jflap(automaton: &Automaton) -> String {
    let is_final = |state| if automaton.finals.contains(&state) { "<final/>" } else { "" };
    let states = (0..automaton.states).map(|state| format!("<state id='{state}' name='q'>{}</state>", is_final(state)));
    let starts = automaton.initial.iter().map(|&state| step(99, state, ""));
    let steps =
        automaton.transitions.iter().map(|&(from, letter, to)| step(from, to, letter.map_or("", |at| LETTERS[at])));
    jflap("fa", &(String::from_iter(states.chain(starts).chain(steps)) + "<state id='99'><initial/></state>"))
}

#[test]
fn drawn_automata_agree_with_the_subset_construction() {
    let mut answers = Vec::new();
    for seed in seeds(300) {
        let (left, mut right) = random_pair(seed, true);
        if seed % 2 == 0 {
            right = left.clone();
            right.transitions.pop();
        }
        if left.initial.is_empty() {
            continue;
        }
        let lengths = [direct::shortest_difference(&left, &right), direct::shortest_difference(&right, &left)];
        let report = compare(text(as_dot(&left)), text(as_jflap(&right)));
        let found = if let Some(Witness::Word(word)) = &report.witness { Some(word.letters.len()) } else { None };
        assert_eq!(found, lengths.into_iter().flatten().min(), "seed {seed}");
        answers.push(report.answer);
    }
    assert_balanced(&answers);
}

/// For each state its output, and its successor for each of two inputs.
type Machine = Vec<(usize, [usize; 2])>;

fn written(machine: &Machine, style: usize) -> String {
    let mut body = String::new();
    for (state, &(output, targets)) in machine.iter().enumerate() {
        let start = if state == 0 { "<initial/>" } else { "" };
        body += &match style {
            0 => format!("s{state} [label=\"s{state}|{output}\", shape=record];\n"),
            1 => format!("s{state} [label=\"{state} / {output}\"];\n"),
            2 | 4 => format!("<state id='{state}'>{start}<output>{output}</output></state>"),
            _ => String::new(),
        };
        for (input, target) in LETTERS.iter().zip(targets) {
            let shown = machine[target].0;
            body += &match style {
                0 | 1 => format!("s{state} -> s{target} [label={input}];\n"),
                3 => format!("s{state} -> s{target} [label=\"{input}/ {shown}\"];\n"),
                _ => step(state, target, input).replace("</read>", &format!("</read><transout>{shown}</transout>")),
            };
        }
    }
    match style {
        2 => jflap("moore", &body),
        4 => jflap("mealy", &body),
        _ => format!("digraph {{\n{body}__start0 -> s0;\n}}"),
    }
}

#[test]
fn machines_are_equivalent_if_their_outputs_always_agree() {
    let mut answers = Vec::new();
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let left: Machine = (0..4).map(|_| (rng.usize(..2), [rng.usize(..4), rng.usize(..4)])).collect();
        let mut right = left.clone();
        right[rng.usize(..4)].0 = rng.usize(..2);
        right[rng.usize(..4)].1[0] = rng.usize(..4);
        let styles = [rng.usize(..5), rng.usize(..5)];
        let after = |pairs: &BTreeSet<(usize, usize)>| -> BTreeSet<_> {
            pairs.iter().flat_map(|&(p, q)| [0, 1].map(|input| (left[p].1[input], right[q].1[input]))).collect()
        };
        let mut reached = std::iter::successors(Some(BTreeSet::from([(0, 0)])), |pairs| Some(after(pairs))).take(18);
        if styles.iter().any(|&style| style > 2) {
            reached.next();
        }
        let expected = reached.flatten().all(|(p, q)| left[p].0 == right[q].0);
        let report = compare(text(written(&left, styles[0])), text(written(&right, styles[1])));
        assert_eq!((report.answer, report.warnings.len()), (expected, 0), "seed {seed}");
        answers.push(expected);
    }
    assert_balanced(&answers);
}

#[test]
fn pictures_read_back_whatever_the_names() {
    const NAMES: [&str; 24] = [
        "a",
        "b",
        "",
        " ",
        ",",
        "a, b",
        "a,",
        "f(1, 2)",
        "(",
        ")",
        "ε",
        "λ",
        "x/y",
        "p|q",
        "\"",
        "\\",
        "\\n",
        "\n",
        "\u{1b}",
        "&amp;",
        "start",
        "__start0",
        "a rather long name, with a comma",
        " é",
    ];
    for seed in seeds(300) {
        let (rng, mut nfa) = (&mut Rng::with_seed(seed), Nfa::new());
        let states = [(); 3].map(|()| rng.choice(NAMES).unwrap());
        nfa.add_initial(states[0]).add_final(states[1]);
        for _ in 0..rng.usize(..20) {
            let [from, to] = [(); 2].map(|()| rng.choice(states).unwrap());
            match rng.usize(..10) {
                0 => nfa.add_silent(from, to),
                _ => nfa.add_transition(from, rng.choice(NAMES).unwrap(), to),
            };
        }
        assert_reads_back(nfa.into());
    }
}

fn nasty_name(rng: &mut Rng) -> String {
    const PIECES: [&str; 32] = [
        "a", " ", ",", "\n", "\r", "\t", "\\", "\"", "n", "N", "&", "#", ";", "(", ")", "[", "/", "|", "!", "~", "¬",
        "ε", "ɛ", "-", "true", "&#44;", "\u{1}", "\u{85}", "\u{a0}", "\u{feff}", "\u{202e}", "\u{ffff}",
    ];
    (0..rng.usize(..4)).map(|_| rng.choice(PIECES).unwrap()).collect()
}

#[test]
fn random_names_of_states_letters_propositions_and_outputs_read_back() {
    for seed in seeds(400) {
        let (rng, mut nfa) = (&mut Rng::with_seed(seed), Nfa::new());
        let [p, q, a, b] = [(); 4].map(|()| nasty_name(rng));
        nfa.add_initial(&p).add_transition(&p, &a, &q).add_transition(&p, &b, &q);
        if rng.bool() {
            nfa.add_final(&q);
        }
        assert_reads_back(nfa.into());

        let [p, a, b] = [p, a, b + "b"].map(|name| name.replace('\\', "\\\\").replace('"', "\\\""));
        assert_reads_back(text(format!(
            "HOA: v1\nStart: 0\nAP: 2 \"{a}\" \"{b}\"\nAcceptance: 0 t\n--BODY--\nState: 0 \"{p}\"\n[0 & !1] 0\n[1] 0\n--END--"
        )));
    }
    assert_reads_back(Nfa::new().into());
    let drawn = |output| {
        let moore = format!("digraph {{ start -> p; p [label=\"p|{output}\"]; q [label=\"q|1\"]; p -> q [label=a] }}");
        Draw::new(text(moore), PictureFormat::Dot).run(&Options::default()).unwrap().text
    };
    assert_eq!(difference(&drawn("x,y"), &drawn("x")), json!(["/x,y"]));
}

#[test]
fn pictures_over_bits_and_characters_read_back() {
    for expression in [r"\w+@\pL{2}[^,\n]", r"[(\[]ε, [\-\]^\\&~]", r"(?s).\b[\x00-\x1f]|\d\S", "[a-c]|,| "] {
        assert_reads_back(Input::Regex(expression.to_owned()));
    }
    assert_reads_back(text(
        "@NFA-bits\n%Initial p\n%Final q\n%Epsilon a & b\np (a | \"b c\") & !d q\np a q\nq \\true p",
    ));
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        assert_reads_back(text(Omega::random(rng, 4, 1.5, false).hoa_text(rng)));
    }
}

#[test]
fn pictures_of_the_first_release_are_read() {
    let picture = |label: &str| {
        let node = "shape=ellipse, style=\"filled\", fillcolor=white";
        format!(
            "digraph {{\n  rankdir=LR;\n  n0 [label=\"p\", {node}, peripheries=1];\n  start0 [shape=point];\n  \
             start0 -> n0;\n  n1 [label=\"q\", {node}, peripheries=2];\n  n0 -> n1 [label=\"{label}\"];\n}}\n"
        )
    };
    for (label, letters) in [
        ("a,b, f(1, 2)", &["a,b", "f(1, 2)"][..]),
        ("a, b, c, d, e, f,\\ng, h, i, j", &["a", "b", "c", "d", "e", "f", "g", "h", "i", "j"]),
        ("one, with a comma\\nand one without", &["one, with a comma", "and one without"]),
    ] {
        let lines = String::from_iter(letters.iter().map(|letter| format!("p \"{letter}\" q\n")));
        assert!(compare(text(picture(label)), text(format!("initial: p\nfinal: q\n{lines}"))).answer, "{label}");
    }
}

#[test]
fn a_state_named_graph_makes_no_file_dot() {
    let folder = Folder::with(&[
        ("model", "graph {a} -> graph\ninitial: graph"),
        ("nfa", "digraph { p\ninitial: digraph\nfinal: p"),
    ]);
    assert!(folder.u2(&["draw", "model"]).stdout.contains(r#"label="graph\n{a}""#));
    assert!(folder.u2(&["draw", "nfa"]).stdout.contains(r#"label="{""#));
}

#[test]
fn dot_has_the_rules_of_graphviz() {
    let has = |body: &str, expression: &str| {
        let file = format!("{body} s [shape=point] s -> p [label=\"\"]; q [peripheries=2] }}");
        assert!(compare(text(&file), Input::Regex(expression.to_owned())).answer, "{file}");
    };
    has("digraph { p -> {m n} -> q [label=a]", "aa");
    has("DiGraph G { p -> m, q [label=a]; m -> q [xlabel=b]", "a|ab");
    has("digraph { edge [label=a] {edge [label=b] p -> m} m -> q", "ba");
    has("digraph { subgraph x {edge [label=b]} edge [label=a] subgraph x {p -> q}", "b");
    has("digraph { p; node [shape=doublecircle] p -> m [label=a]; s [shape=point]", "a");
    has("strict digraph { p -> q [label=a] p -> q [label=b]", "b");
    has("digraph { p -> q [label=a, key=0] p -> q [label=b, key=1] p -> q [key=0, label=c]", "b|c");
    has("digraph { p -> q [style=invis] p:e -> q:port:w [label=\"\\\"\" + \", \\\n\\\\\"]", r#""|\\"#);
    has("digraph { p -> m [label=\"&epsilon;\"] m -> q [label=<<b>&#97;</b>>] /* p -> q */\n# p -> q\n", "a");
    has("digraph { p -> q [label=\",\"] p -> q [label=\" \"]", "[, ]");
    let moore = |output| format!("digraph {{ __start0 -> p; p [label=\"p|{output}\"]; p -> p [label=\"GET /\"] }}");
    assert_eq!(difference(&moore(0), &moore(1)), json!(["/0"]));
    let listed = "digraph { i [shape=none] i -> p; p -> p [label=\"a/x,y\"] p -> p [label=\"b/0, c/1\"] }";
    assert_eq!(difference(listed, "initial: p\nfinal: p\np \"a/x,y\" p\np b/0 p"), json!(["c/1"]));
}

#[test]
fn a_jflap_label_is_a_string_or_a_range() {
    let file = |label: &str| {
        jflap("fa", &format!("<state id='0'><initial/></state><state id='1'><final/></state>{}", step(0, 1, label)))
    };
    for (label, expression) in [("ab", "ab"), ("", "()"), (" ", " "), ("[0-9]", "[0-9]"), ("[", r"\["), ("&lt;é", "<é")]
    {
        assert!(compare(text(file(label)), Input::Regex(expression.to_owned())).answer, "{label}");
    }
    assert_eq!(difference(&format!("\n\n{}", file("a")), "initial: p\nfinal: q\np a q"), Value::Null);
}

#[test]
fn what_is_no_automaton_is_named() {
    let states = "<state id='0'><initial/><final/></state>\n";
    let graph = |body: &str| format!("digraph {{\n__start0 -> p\n{body}\n}}");
    let files = [
        "digraph {\n  p -> p [label=a]\n}".to_owned(),
        "graph { p -- q }".to_owned(),
        graph("p -> q"),
        graph("p -> p [label=a]"),
        graph("p -> p [label=\"a/0\"]\np -> p [label=b]"),
        graph("p [label=\"p|0\"]\np -> q [label=a]"),
        graph("p -> p [label=\"a:0.5\"]"),
        graph("p [shape=doublecircle]\np -> p [label=\"a,b\"]\np -> p [label=\"λ\"]"),
        graph("p [label=\"p/0\"]\np -> p [label=\"a/0\"]"),
        graph("p [shape=doublecircle]\np -> p [label=\"a/0\"]"),
        graph("p -> 1a"),
        graph("\u{1b}[32mp"),
        "HOA:\u{a0}v1".to_owned(),
        graph("p -> p [label=\"a]"),
        graph("p -> [label=a]"),
        graph(&"{".repeat(5000)),
        "digraph { I [label=\"\", style=invis] I -> 0; 0 -> 0 [label=\"!a\"] }".to_owned(),
        jflap("turing", ""),
        jflap("pda", ""),
        jflap("fa", "<state id='0'/>"),
        jflap("fa", "<state id='0'><initial/></state>"),
        jflap("fa", &format!("{states}<state id='1'><initial/></state>")),
        jflap("fa", &(states.to_owned() + &step(0, 7, "a"))),
        jflap("fa", &(states.to_owned() + &step(0, 0, "0,1"))),
        jflap("fa", &(states.to_owned() + &step(0, 0, "x[a-z]"))),
        jflap("fa", "<state id='é'></stat>"),
        "<?xml version=\"1.0\"?>\n<!DOCTYPE a [<!ENTITY e SYSTEM \"secret\">]>\n<structure>&e;</structure>".to_owned(),
        "<?xml version=\"1.0\"?>\n<svg/>".to_owned(),
    ];
    let transcripts = files.map(|file| Folder::with(&[("a", &file)]).u2(&["equiv", "a", "a"]).transcript());
    insta::assert_snapshot!(transcripts.join("\n\n"));
}
