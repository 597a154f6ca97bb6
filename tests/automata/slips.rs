//! Warnings about slips, and that their hints lead somewhere.

use crate::formats::NOTHING;
use crate::peers::{aut, equiv, mata, timbuk, words};
use crate::support::Folder;

/// What the diagnostics say about `text`, and that replacing `slip` by `hinted` gives this language without them.
#[track_caller]
fn mended(text: &str, said: &str, [slip, hinted]: [&str; 2], language: &[&str]) {
    let before = equiv(text, &words(language), &[]).1;
    assert!(before.contains(said), "{before}");
    let (status, after) = equiv(&text.replacen(slip, hinted, 1), &words(language), &[]);
    assert!(status == 0 && after.lines().all(|line| line.is_empty() || line.contains("Büchi")), "{after}");
}

#[test]
fn a_stray_state_comes_with_the_nearest_name() {
    let texts = [
        "initial: idle\nfinal: dome\nidle a done".to_owned(),
        "@NFA-explicit\n%Initial idle\n%Final dome\nidle a done".to_owned(),
        "@NFA\n%Initial idle\n%Final dome\nidle a done".to_owned(),
        timbuk("a:1 x:0", "dome", "x -> idle\na(idle) -> done"),
        "idle\na,idle->done\ndome".to_owned(),
    ];
    for text in texts {
        mended(&text, "did you mean `done`?", ["dome", "done"], &["a"]);
        mended(
            &text.replace("dome", "done").replacen("idle", "idel", 1),
            "did you mean `idle`?",
            ["idel", "idle"],
            &["a"],
        );
    }
    mended("initial: p\nfinal: {q}\np a q", "did you mean `q`?", ["{q}", "q"], &["a"]);
    mended(&mata("explicit", "%Final !q00\nq0 a q1"), "did you mean `q0`?", ["q00", "q0"], &["a"]);
    mended("des (2,1,3)\n(0,a,1)", "`2` is in no transition", ["2", "0"], &["", "a"]);
}

#[test]
fn an_automaton_that_accepts_nothing_by_a_slip() {
    mended("initial:\nfinal: q\np a q", "no initial state", ["initial:", "initial: p"], &["a"]);
    mended("@NFA-explicit\n%Final q\np a q", "no initial state", ["%F", "%Initial p\n%F"], &["a"]);
    mended(&timbuk("a:1", "q1", "a(q0) -> q1"), "`x -> q0`", ["a(", "x -> q0\na("], &["a"]);
    mended(&mata("explicit", "q0 a q1"), "no `%Final` line", ["q0 a", "%Final q1\nq0 a"], &["a"]);
    mended("initial: p\nfinal: r\np a q1\nql b r", "no final state can be reached", ["ql", "q1"], &["a b"]);
    let enumerated = mata("explicit", "%States-enum q0 q1\n%Final q1\nq0 a q1\nq0 b q11");
    mended(&enumerated, "`q11` is used, but is not in this list", ["q11", "q1"], &["a", "b"]);
}

#[test]
fn commas_do_not_separate_names() {
    let text = "initial: p\nfinal: left,right\np x left\np y right";
    assert_eq!(equiv(text, NOTHING, &[]).0, 2);
    mended(text, "write `left right`", [",", " "], &["x", "y"]);
    mended(&mata("explicit", "%Final q1,q2\nq0 x q1\nq0 y q2"), "a comma does not separate", [",", " "], &["x", "y"]);
    mended("p\nx,p->q,r\nq,r", "`q,r` is read as one state", ["q,r\nq,r", "q\nq"], &["x"]);
    for letter in ["x,y", "*"] {
        let text = format!("initial: p\nfinal: q\np {letter} q");
        mended(&text, "a line of its own", [letter, "x q\np y"], &["x", "y"]);
        mended(&text, "in double quotes", [letter, &format!("\"{letter}\"")], &[letter]);
    }
}

#[test]
fn other_spellings_of_the_empty_word() {
    for letter in ["epsilon", "λ", "\"\"", "EPS", "ϵ", "lambda", "\\epsilon", "<eps>"] {
        mended(&format!("initial: p\nfinal: q\np {letter} q"), "write `eps`", [letter, "eps"], &[""]);
        let incl = |letter: &str| {
            Folder::with(&[("g.cfg", &format!("S -> {letter} | x")), ("b", &words(&["", "x"]))])
                .u2(&["incl", "g.cfg", "b"])
        };
        assert!(incl(letter).stderr.contains("write `eps`"), "{letter}");
        assert_eq!((incl("eps").status, &*incl("eps").stderr), (0, ""));
    }
    mended("initial: p\nfinal: q\np λ q", "in double quotes", ["λ", "\"λ\""], &["λ"]);
    for letter in ["eps", "4294967295"] {
        let (text, line) = (mata("explicit", &format!("%Final q1\nq0 {letter} q1")), format!("%Epsilon \"{letter}\""));
        mended(&text, &line, ["%Final", &format!("{line}\n%Final")], &[""]);
    }
    let cases =
        [(timbuk("eps:1 x:0", "q", "x -> p\neps(p) -> q"), "eps"), ("ε,p->q".to_owned(), "ε"), (aut(&[""]), "")];
    for (text, letter) in cases {
        assert!(equiv(&text, &words(&[""]), &[]).1.contains(&format!("`--hide '{letter}'`")), "{text}");
        let (status, diagnostics) = equiv(&text, &words(&[""]), &["--hide", letter]);
        assert!(status == 0 && !diagnostics.contains("ordinary"), "{diagnostics}");
    }
}

#[test]
fn a_grammar_that_derives_no_word() {
    let warnings =
        |grammar| Folder::with(&[("g.cfg", grammar), ("b", &words(&["a"]))]).u2(&["incl", "g.cfg", "b"]).stderr;
    for grammar in ["S -> a S", "S -> A B\nA -> a | eps\nB -> b B A"] {
        assert!(warnings(grammar).contains("derives no word"), "{grammar}");
    }
    for grammar in ["S -> A A\nA -> S | eps", "T -> lambda x T | x", "S -> epsilon\nepsilon -> eps", "S -> \"epsilon\""]
    {
        assert_eq!(warnings(grammar), "");
    }
}

#[test]
fn timbuk_says_what_it_merges_and_what_is_no_comment() {
    let said = |left: &str, right: &str| equiv(&timbuk("", "p", left), &timbuk("", "p", right), &[]).1;
    assert!(said("zero -> p\none -> p", "zero -> p").contains("`zero` and `one` are not told apart"));
    assert!(said("one -> p", "zero -> p").contains("begin with `one`"));
    assert!(said("x -> p\n#a(p) -> p", "x -> p").contains("`#a` is a symbol"));
    assert!(said("x -> p\n# a(p) -> p", "x -> p").contains("skipped as a comment"));
    mended(&timbuk("", "q # p", "x -> p\na(p) -> q"), "Timbuk has no comments", [" # p", ""], &["a"]);
}

#[test]
fn the_hints_of_errors_lead_somewhere() {
    mended("initial p\nfinal: p", "write `initial:`", ["initial", "initial:"], &[""]);
    mended("intial: p\nfinal: p", "did you mean `initial`?", ["intial", "initial"], &[""]);
    mended("initial: p\nfinal: q\np a q\nr: a q", "double quotes", ["r:", "\"r:\""], &["a"]);
    mended("initial: p\nfinal: q,\np a \"q,\"", "double quotes", ["q,", "\"q,\""], &["a"]);
    mended(&mata("explicit", "%States-enun q0\n%Final q0"), "`%States-enum`?", ["enun", "enum"], &[""]);
    for hinted in ["q0 q1", "q0 | q1"] {
        mended(&mata("explicit", "%Final q0 & q1\nq0 a q1"), hinted, ["q0 & q1", hinted], &["", "a"]);
    }
    mended(&mata("explicit", "%Final q1\nq0 a&b q1"), "with `|` between them", ["&", "|"], &["a", "b"]);
    for letter in ["!a", "a!", "f(x)"] {
        let text = mata("explicit", &format!("%Final q1\nq0 {letter} q1"));
        mended(&text, "in double quotes", [letter, &format!("\"{letter}\"")], &[letter]);
    }
    let text = timbuk("", "q r", "q -> r\na(r) -> q");
    mended(&text, "`q() -> r` is no such step, but makes `r` initial", ["q ->", "q() ->"], &["", "a"]);
    assert!(equiv(&aut(&["logs(1)"]), &aut(&[]), &["--hide", "log"]).1.contains("did you mean `logs`?"));
    assert_eq!(equiv(&aut(&["logs(1)", "go"]), &aut(&["go"]), &["--hide", "logs"]), (0, String::new()));
    let bits = mata("bits", "%Final q1\nq0 a1 q1");
    assert!(!equiv(&bits, &bits, &["--hide", "a1"]).1.contains("did you mean"), "a formula cannot be hidden");
}

#[test]
fn ordinary_files_get_no_warning() {
    let texts = [
        "initial: q\nfinal: q",
        "initial: e p\nfinal: e q\np a q",
        "initial: p,q\nfinal: q,p\np,q (0,1) q,p\np,q 0,1 q,p\np,q 1,0 q,p",
        "initial: p\nfinal: p\np * p\np + p",
        "@NFA\n%States p q r\n%Initial p\n%Final q r\np a q",
        "des (0,0,1)",
    ];
    for text in texts {
        assert_eq!(equiv(text, text, &[]), (0, String::new()), "{text}");
    }
    assert_eq!(equiv("initial: q\nfinal:", texts[0], &[]), (1, String::new()));
}
