//! JFLAP 8's files, and JFLAP's regular expressions.

use fastrand::Rng;
use serde_json::json;

use crate::direct::{Automaton, LETTERS};
use crate::dot_tools::assert_status;
use crate::drawn::{compare, text};
use crate::formats::{NOTHING, difference};
use crate::support::{Folder, seeds};

fn part(kind: &str, body: &str) -> String {
    format!("<structure type=\"{kind}\">{body}</structure>\n")
}

fn state(element: &str, id: usize) -> String {
    format!("<{element}><name>q{id}</name><id>{id}</id></{element}>")
}

fn step(from: usize, input: &str, to: usize) -> String {
    format!("<fsa_trans><input>{input}</input>{}{}</fsa_trans>", state("from", from), state("to", to))
}

/// The places on the screen name states too, and are no part of the model.
fn eight(kind: &str, states: usize, steps: &str, rest: &str) -> String {
    let states = part("state_set", &String::from_iter((0..states).map(|id| state("state", id))));
    let model =
        part(kind, &(part("transition_set", steps) + &states + &part("start_state", &state("state", 0)) + rest));
    let points = part("control_point_map", "<control_point><from>0</from><to>0</to></control_point>");
    "<?xml version=\"1.0\"?>".to_owned() + &part("editor_panel", &part("transition_graph", &(points + &model)))
}

fn expression(text: &str) -> String {
    format!("<?xml version=\"1.0\"?><structure><type>re</type>\n<expression>{text}</expression></structure>")
}

#[test]
fn automata_of_version_eight_are_those_that_were_written() {
    for seed in seeds(100) {
        let mut automaton = Automaton::random(&mut Rng::with_seed(seed), 5, 2.0, true);
        automaton.initial = [0].into();
        let steps = automaton.transitions.iter().map(|&(from, at, to)| step(from, at.map_or("", |at| LETTERS[at]), to));
        let finals = part("final_states", &String::from_iter(automaton.finals.iter().map(|&id| state("state", id))));
        let file = eight("fsa", automaton.states, &String::from_iter(steps), &finals);
        assert!(compare(text(file), text(automaton.text())).answer, "seed {seed}");
    }
}

#[test]
fn version_eight_has_machines_and_words_for_symbols() {
    let finals = part("final_states", &state("state", 1));
    assert_eq!(difference(&eight("fsa", 2, &step(0, "go", 1), &finals), NOTHING), json!(["g", "o"]));
    let with_alphabet = finals + &part("input_alph", "<symbol>go</symbol>");
    assert_eq!(difference(&eight("fsa", 2, &step(0, "go", 1), &with_alphabet), NOTHING), json!(["go"]));

    let output = |id, rest: &str| format!("<output_func>{}{rest}</output_func>", state("state", id));
    let mealy = part("output_set", &output(0, "<input>a</input><output>1</output>"));
    let mealy = eight("mealy_machine", 2, &step(0, "a", 1), &mealy);
    assert_eq!(difference(&mealy, "initial: p\nfinal: p"), json!(["a/1"]));
    let moore = |first| {
        let outputs = output(0, &format!("<output>{first}</output>")) + &output(1, "<output>1</output>");
        eight("moore_machine", 2, &step(0, "a", 1), &part("output_set", &outputs))
    };
    assert!(compare(text(moore(0)), text(mealy)).answer);
    assert_eq!(difference(&moore(0), &moore(1)), json!(["/0"]));
}

/// In JFLAP's notation with as few parentheses as `binding` allows, and in u2's with all.
fn random_expression(rng: &mut Rng, depth: usize, binding: u8) -> [String; 2] {
    let kind = if depth == 0 { rng.usize(..2) } else { rng.usize(..8) };
    let (theirs, ours, own_binding) = match kind {
        0 | 1 => {
            let atoms =
                [("a", "a"), ("b", "b"), (".", r"\."), ("&lt;", "<"), ("(!)", "()"), ("λ", "()"), ("∅", r"[^\s\S]")];
            let (theirs, ours) = rng.choice(atoms).unwrap();
            (theirs.to_owned(), ours.to_owned(), 2)
        }
        2 | 3 => {
            let [theirs, ours] = random_expression(rng, depth - 1, 2);
            (theirs + "*", format!("({ours})*"), 2)
        }
        _ => {
            let binding = u8::from(kind < 6);
            let [[a, b], [c, d]] = [(); 2].map(|()| random_expression(rng, depth - 1, binding));
            if binding == 1 {
                (a + &c, format!("({b})({d})"), 1)
            } else {
                (format!("{a}+{c}"), format!("({b})|({d})"), 0)
            }
        }
    };
    [if own_binding < binding { format!("({theirs})") } else { theirs }, ours]
}

#[test]
fn expressions_are_in_jflaps_notation() {
    for seed in seeds(200) {
        let [theirs, ours] = random_expression(&mut Rng::with_seed(seed), 4, 0);
        let newer = part("regex", &part("exp", &format!("<exp> {theirs} </exp>")));
        let file = if seed % 2 == 0 { expression(&theirs) } else { newer };
        assert!(compare(text(file), u2::Input::Regex(ours)).answer, "{theirs}");
    }
    let folder = Folder::with(&[("a", &expression("(a+b)*b")), ("b.re", "[ab]*b")]);
    assert_status(&folder.u2(&["equiv", "a", "b.re"]), 0);
}

#[test]
fn bad_files_are_explained() {
    let files = [
        expression("a+"),
        expression("(a+b"),
        expression("a)"),
        expression("*a"),
        expression("a!"),
        expression(""),
        expression("a|b"),
        expression(&"(".repeat(5000)),
        part("pda", ""),
        part("fsa", ""),
        eight("moore_machine", 1, "", ""),
        eight("fsa", 1, &step(0, "a", 7), ""),
        eight("fsa", 1, &step(0, "gogo", 0), &part("input_alph", "<symbol>go</symbol>")),
    ];
    let transcripts = files.map(|file| Folder::with(&[("a", &file)]).u2(&["equiv", "a", "a"]).transcript());
    insta::assert_snapshot!(transcripts.join("\n\n"));
}
