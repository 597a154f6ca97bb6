//! The peers' formats, and the kinds of fault that their users have reported.

use fastrand::Rng;
use serde_json::{Value, json};
use u2::Verifier;
use u2_frontends::automata::{Inclusion, Nfa};
use u2_frontends::text::Source;
use u2_ir::Budget;

use crate::direct::{self, Automaton, LETTERS};
use crate::lowerings::{letters, nfa, random_pair};
use crate::support::{Folder, assert_balanced, seeds};

/// The shortest counterexample through the command line; `null` if inclusion holds.
pub fn difference(left: &str, right: &str) -> Value {
    let folder = Folder::with(&[("left", left), ("right", right)]);
    let run = folder.u2(&["incl", "left", "right", "--shortest", "--json"]);
    assert_eq!(run.status, i32::from(!run.json()["witness"].is_null()), "{run:?}");
    assert_eq!(
        folder.u2(&["incl", "left", "right", "--no-witness"]).status,
        run.status,
        "a witness changes the verdict"
    );
    run.json()["witness"]["word"].clone()
}

pub const NOTHING: &str = "initial:\nfinal:\n";

fn list(states: &direct::States) -> String {
    states.iter().map(|state| format!(" q{state}")).collect()
}

fn lines(automaton: &Automaton, line: impl FnMut((usize, usize, usize)) -> String) -> String {
    automaton.transitions.iter().map(|&(from, letter, to)| (from, letter.unwrap(), to)).map(line).collect()
}

fn written(automaton: &Automaton, format: usize) -> String {
    let (initial, finals) = (list(&automaton.initial), list(&automaton.finals));
    let plain = lines(automaton, |(from, letter, to)| format!("q{from} {} q{to}\n", LETTERS[letter]));
    let each = |states: &direct::States, line: &dyn Fn(&usize) -> String| states.iter().map(line).collect::<String>();
    match format {
        0 => format!("@NFA-explicit\n%Alphabet-auto\n%Initial{initial}\n%Final{finals}\n{plain}"),
        1 => format!("@NFA\n%Final{finals}\n%Alphabet a:1 b:1 c:1 x:0\n%Symbol-Vars\n%Initial{initial}\n\n{plain}"),
        2 => {
            let rules = lines(automaton, |(from, letter, to)| format!("{}(q{from}) -> q{to}\n", LETTERS[letter]));
            let starts = each(&automaton.initial, &|state| format!("x{} -> q{state}\n", ["", "()"][state % 2]));
            format!("Ops a:1 b:1 c:1 x:0\n\nAutomaton A\nStates\nFinal States{finals}\nTransitions\n{starts}{rules}")
        }
        3 if !automaton.initial.is_empty() && !automaton.finals.is_empty() && !automaton.transitions.is_empty() => {
            let state = |state: &usize| format!("[{state} |0]\n");
            let rules = lines(automaton, |(from, letter, to)| format!("{},[{from} |0]->[{to} |0]\n", LETTERS[letter]));
            format!("% a comment\n{}{rules}{}", each(&automaton.initial, &state), each(&automaton.finals, &state))
        }
        _ => automaton.text(),
    }
}

#[test]
fn any_two_formats_give_the_same_answer() {
    let mut answers = Vec::new();
    for seed in seeds(400) {
        let ((left, right), rng) = (random_pair(seed, false), &mut Rng::with_seed(seed));
        let [a, b] = [&left, &right].map(|automaton| nfa(&written(automaton, rng.usize(..5))));
        let verdict = Verifier::new().decide(&Inclusion::new(&a, &b, &Budget::default()).unwrap().shortest()).unwrap();
        let word = verdict.witness.map(|found| letters(&found.word));
        assert_eq!(word.as_ref().map(Vec::len), direct::shortest_difference(&left, &right), "seed {seed}");
        assert!(word.is_none_or(|word| left.accepts(&word) && !right.accepts(&word)), "seed {seed}");
        answers.push(verdict.answer);
    }
    assert_balanced(&answers);
}

/// The three letters are the valuations of two bits, two of which stand for `c`.
#[test]
fn automata_over_bits_agree_with_their_letters() {
    const FORMULAS: [[&str; 2]; 3] =
        [["!a0 & !a1", "!(a0 | a1)"], ["(a0 & !a1)", "!a1 & \\true & a0"], ["a1", "a1 & a0 | !a0 & a1 | false"]];
    let mut answers = Vec::new();
    for seed in seeds(300) {
        let ((left, right), rng) = (random_pair(seed, false), &mut Rng::with_seed(seed));
        let [a, b] = [&left, &right].map(|automaton| {
            let mut merged = std::collections::BTreeMap::<_, Vec<_>>::new();
            for &(from, letter, to) in &automaton.transitions {
                merged.entry((from, to, rng.bool())).or_default().push(FORMULAS[letter.unwrap()][rng.usize(..2)]);
            }
            let rules: String = merged
                .iter()
                .map(|((from, to, _), formulas)| format!("q{from} {} q{to}\n", formulas.join(" | ")))
                .collect();
            nfa(&format!("@NFA-bits\n%Initial{}\n%Final{}\n{rules}", list(&automaton.initial), list(&automaton.finals)))
        });
        let verdict = Verifier::new().decide(&Inclusion::new(&a, &b, &Budget::default()).unwrap()).unwrap();
        assert_eq!(verdict.answer, direct::shortest_difference(&left, &right).is_none(), "seed {seed}");
        if let Some(found) = verdict.witness {
            let holds = |valuation: &str, bit| valuation.split(" & ").any(|literal| literal == bit);
            let word: Vec<usize> = found
                .word
                .iter()
                .map(|bits| if holds(bits, "a1") { 2 } else { usize::from(holds(bits, "a0")) })
                .collect();
            assert!(left.accepts(&word) && !right.accepts(&word), "seed {seed}");
        }
        answers.push(verdict.answer);
    }
    assert_balanced(&answers);
}

#[test]
fn a_counterexample_is_whole_when_the_other_side_holds_a_prefix() {
    let (long, short) = ("initial: 0\nfinal: 4\n0 a 1\n1 b 2\n2 c 3\n3 d 4\n", "initial: 0\nfinal: 1\n0 a 1\n");
    assert_eq!(difference(long, short), json!(["a", "b", "c", "d"]));
    assert_eq!(difference(short, long), json!(["a"]));
}

#[test]
fn automata_may_lack_transitions_final_states_or_initial_states() {
    let empty_word = [
        "initial: q\nfinal: q",
        "@NFA-explicit\n%Initial q\n%Final q",
        "@NFA-bits\n%Initial q\n%Final \\true\nq \\false \\true",
        "Ops x:0\nAutomaton A\nStates q\nFinal States q\nTransitions\nx -> q",
        "[0]\n[0]",
        "[0]",
        "des (0, 0, 1)",
    ];
    for text in empty_word {
        assert_eq!(difference(text, NOTHING), json!([]), "{text}");
        assert_eq!(difference(empty_word[0], text), Value::Null, "{text}");
    }
    let empty = [
        "@NFA-explicit\n%Initial q\nq a q",
        "@NFA-explicit\n%Initial q\n%Final\nq a q",
        "@NFA\n%Initial\n%Final q\nq a q",
        "initial: q\nq a q",
        "[0]\n[1]",
    ];
    for text in empty {
        assert_eq!(difference(text, NOTHING), Value::Null, "{text}");
        assert_eq!(difference(empty_word[0], text), json!([]), "{text}");
    }
}

#[test]
fn the_last_line_counts_however_the_file_ends() {
    let only_empty_word = "initial: q\nfinal: q\n";
    let texts = [
        "@NFA-explicit\n%Initial p\n%Final q\np a q",
        "a,p->q\nq",
        "des (0,1,2)\n(0,\"a\",1)",
        "Ops\nFinal States q\nTransitions\nx -> p\na(p) -> q",
    ];
    for (text, ending) in
        texts.into_iter().flat_map(|text| ["", "\n", "\r\n\r\n", "  \n\n \t\n"].map(|ending| (text, ending)))
    {
        assert_eq!(difference(&format!("{text}{ending}"), only_empty_word), json!(["a"]), "{text}");
    }
}

#[test]
fn minterms_are_made_for_both_files_together() {
    let over = |formula: &str| format!("@NFA-bits\n%Initial p\n%Final q\np {formula} q\n");
    assert_eq!(difference(&over("a0"), &over("a1")), json!(["a0 & !a1"]));
    assert_eq!(difference(&over("a0 & a10"), &over("a10 | a2")), Value::Null);
    assert_eq!(difference(&over("\\true"), &over("a10 | !a2")), json!(["a2 & !a10"]));
}

#[test]
fn negated_final_states_stand_for_all_others() {
    let chain = |finals: &str| format!("@NFA-bits\n%Initial q0\n%Final {finals}\nq0 a0 q1\nq1 a0 q2\n");
    assert_eq!(difference(&chain("!q0"), &chain("q1")), json!(["a0", "a0"]));
    assert_eq!(difference(&chain("!q0"), &chain("q1 q2")), Value::Null);
    assert_eq!(difference(&chain("!q0"), &chain("!q0 & !q1")), json!(["a0"]));
    assert_eq!(difference(&chain("true"), &chain("q1 | q2")), json!([]));
}

#[test]
fn a_declared_epsilon_is_silent_wherever_it_is_declared() {
    for text in ["%Epsilon e\np e q\nq a r", "p e q\nq a r\n%Epsilon e"] {
        assert_eq!(difference(&format!("@NFA-explicit\n%Initial p\n%Final r\n{text}"), NOTHING), json!(["a"]));
    }
}

#[test]
fn letters_are_names_and_not_numbers() {
    let one = |letter: &str| format!("@NFA-explicit\n%Initial p\n%Final q\np {letter} q\n");
    for (left, right) in [
        ("4294967296", "0"),
        ("18446744073709551617", "1"),
        ("000010", "10"),
        ("99999999999999999999999998", "99999999999999999999999999"),
    ] {
        assert_eq!(difference(&one(left), &one(right)), json!([left]));
        assert_eq!(difference(&one(left), &one(left)), Value::Null);
    }
}

#[test]
fn quoted_names_and_further_sections_are_read_as_mata_does() {
    let text = "@NFA\n%Initial \"(20, 13)\"\n%Final 7\n\"(20, 13)\" a \\\n 7\n@NFA\n%Initial 7\n";
    assert_eq!(difference(text, NOTHING), json!(["a"]));
}

#[test]
fn aldebaran_labels_keep_their_commas_and_are_visible_unless_hidden() {
    let system = "des ( 0 , 3 , 3 )   \r\n(0,\"send(1, true)\",1)\r\n( 1 , tau , 2 )\r\n(1,tau,2)";
    let spec = "des (0,1,2)\n(0,\"send(1, true)\",1)\n";
    assert_eq!(difference(system, spec), json!(["send(1, true)", "tau"]));
    assert_eq!(Folder::with(&[("a", system), ("b", spec)]).u2(&["equiv", "a", "b", "--hide", "tau"]).status, 0);
}

#[test]
fn more_letters_than_a_word_has_bits() {
    let chain = |skipped: usize| {
        let rules: String = (0..200)
            .filter(|&letter| letter != skipped)
            .map(|letter| format!("p l{letter} q{letter}\nq{letter} l{letter} p\n"))
            .collect();
        format!("initial: p\nfinal: p\n{rules}")
    };
    assert_eq!(difference(&chain(200), &chain(150)), json!(["l150", "l150"]));
    let folder = Folder::with(&[("all", &chain(200)), ("fewer", &chain(150))]);
    assert_eq!(folder.u2(&["sim", "fewer", "all"]).status, 0);
    assert_eq!(folder.u2(&["sim", "all", "fewer", "--json"]).json()["witness"]["strategy"][1]["letter"], "l150");
}

#[test]
fn bad_files_are_explained() {
    let cases = [
        "intial: q0\nfinal: q0\n",
        "initial q0\n",
        "initial: q0 final: q1\n",
        "initial: q0\nfinal: q1\nq0 a\n",
        "initial: q0\nfinal: q1\nq0 \"a q1\n",
        "",
        "@NFA-explicit\n%Inital q0\n",
        "@AFA-bits\n",
        "@NTA\n%Root q\n",
        "@NFA-bits\n%Initial q0\n%Final q0 & q1\n",
        "@NFA-bits\n%Initial q0\nq0 (a0 & ) q1\n",
        "Ops a:0 f:2\nAutomaton A\n",
        "Ops a:0\nAutomaton A\nStates q\nFinal States q\nTransitions\nf(q,q) -> q\n",
        "des (0, 1, 2)\n(0, a, 2)\n",
        "a,[0]->[1]\n[1]\nb,[1]->[0]\n",
        "S -> a S |\n",
        "@NFA-bits\n%Initial q0\n%Final q0\nq0 a0 q0\n",
    ];
    let explain = |text: &str| {
        let run =
            Folder::with(&[("bad", text), ("good", "initial: q\nfinal: q\nq a q\n")]).u2(&["incl", "bad", "good"]);
        assert_eq!(run.status, 2, "{text}");
        run.stderr
    };
    insta::assert_snapshot!(cases.map(explain).join("\n"));
}

#[test]
fn no_line_is_silently_taken_for_another_kind() {
    let read = |text: &str| Nfa::read(&Source::new("case", text), None, &Budget::default());
    let rabit = read("# a remark, with -> in it\n[0]\n#,[0]->[1]\na,[1]->[1]\n[1]").unwrap();
    assert_eq!(rabit.letters().collect::<Vec<_>>(), ["#", "a"]);
    for text in ["initial p q\nfinal: q\np a q", "initial: p\nFinal p q\np a q"] {
        assert!(read(text).unwrap_err().to_string().contains("needs a colon"), "{text}");
    }
    assert!(read("initial: initial\nfinal: final\ninitial a final\nfinal a final").is_ok());
}
