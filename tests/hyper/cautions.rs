//! A yes that answers a narrower question than it seems to comes with a warning, or is refused.

use serde_json::Value;

use crate::support::{Folder, Run};

fn hyper(model: &str, arguments: &[&str]) -> Run {
    Folder::with(&[("m", model)]).u2(&[&["hyper", "m"], arguments].concat())
}

/// The lines of the warnings that say this, beside a yes.
#[track_caller]
fn warned_lines(model: &str, arguments: &[&str], words: &str) -> Vec<u64> {
    let report = hyper(model, &[arguments, &["--json"]].concat()).json();
    assert_eq!(report["answer"], true, "{model}\n{report}");
    let says = |warning: &&Value| warning["message"].as_str().unwrap().contains(words);
    report["warnings"]
        .as_array()
        .unwrap()
        .iter()
        .filter(says)
        .map(|warning| warning["line"].as_u64().unwrap_or(0))
        .collect()
}

#[test]
fn a_free_value_that_decides_a_call_is_pointed_out() {
    let cases: [(&str, &[u64]); 13] = [
        ("s = *;\nif (s) { f(); }", &[3]),
        ("s = *; t = !s;\nif (t) { f(); } else { g(); }", &[3]),
        ("s = *; if (s) { t = true; }\nif (t) { f(); f(); } else { f(); }", &[3]),
        ("if (*) { t = true; }\nif (t) { f(); }", &[3]),
        ("s = *; if (t) { skip; }\nelse if (s) { f(); }", &[3]),
        ("s = *;\nif (s) {\nif (t) { f(); } } else { if (!t) { f(); } }", &[3]),
        ("s = *;\nif (s) { f(); g(); } else { g(); f(); }", &[3]),
        ("s = *; if (*) {\nassume(s); f(); } else {\nassume(!s); }", &[3, 4]),
        ("s = *; if (s) { t = true; f(); } else { f(); }", &[]),
        ("s = *; if (!t) { f(); }", &[]),
        ("if (*) { s = *; assume(s); f(); }", &[]),
        ("if (*) { t = true; f(); } if (t) { g(); }", &[]),
        ("s = *; if (t) { f(); } else if (s) { t = false; t = t; } f(); t = false;", &[2]),
    ];
    for (body, lines) in cases {
        let program = format!("var s, t; fn f() {{ skip; }} fn g() {{ skip; }}\nfn main() {{ {body} emit done; }}");
        let pair = ["--formula", "forall A. forall B. G (done[A] <-> done[B])"];
        assert_eq!(warned_lines(&program, &pair, "can decide a call"), lines, "{body}");
        assert_eq!(warned_lines(&program, &["--formula", "forall A. F done[A]"], "can decide a call"), [0; 0]);
    }
}

#[test]
fn skipped_specifications_are_never_silent() {
    let model = |specs: &str| format!("MODULE main VAR lit : boolean;\n{specs}");
    for only in ["PSLSPEC always lit", "COMPUTE MIN[lit, lit]", "MODULE unused VAR b : boolean; INVARSPEC b"] {
        let refused = hyper(&model(only), &["--specs", "--json"]);
        assert!(refused.status == 2 && refused.json()["error"]["line"] == 2, "{refused:?}");
        let quiet = hyper(&model(&format!("INVARSPEC lit | !lit\n{only}")), &["--specs", "-q"]);
        assert!(
            quiet.status == 0 && quiet.stderr.contains("not checked") && quiet.stderr.contains("m:3:"),
            "{quiet:?}"
        );
    }
}

#[test]
fn a_trace_that_nothing_reads_is_pointed_out() {
    let model = "MODULE main VAR out : boolean;";
    assert_eq!(warned_lines(model, &["--formula", "forall A.\nforall B. G out[A] = out[A]"], "of the trace `B`"), [2]);
    assert_eq!(hyper(model, &["--formula", "exists A. true"]).stderr, "");
}

#[test]
fn dropped_dead_ends_are_pointed_out_although_the_search_meets_none() {
    let counter =
        |last| format!("MODULE main VAR n : 0..{last}; INIT n = 0\nTRANS n < {last} & (next(n) = n + 1 | next(n) = 0)");
    let kripke = "initial: a\na {p} -> a b\nb {} -> c\nc {} ->";
    for threads in ["1", "2"] {
        for (model, formula, line) in [
            (&*counter(20), "exists A. G F n[A] = 0", 2),
            (&*counter(1_000_000), "exists A. G F n[A] = 0", 2),
            (kripke, "exists A. G F p[A]", 4),
        ] {
            assert_eq!(warned_lines(model, &["--formula", formula, "--threads", threads], "no successor"), [line]);
        }
    }
}

#[test]
fn a_verdict_does_not_wait_for_a_path_that_is_too_long_to_find() {
    let model = "MODULE main VAR ticks : word[32]; on : boolean;
        INIT ticks = 0ud32_0 & on TRANS next(ticks) = ticks + 0ud32_1 & next(on) = on LTLSPEC G on";
    let total = hyper(model, &["--specs"]);
    assert!(total.status == 0 && total.stderr.is_empty(), "{total:?}");
    let fair = "MODULE main VAR ticks : word[32]; ASSIGN init(ticks) := 0ud32_0; next(ticks) := ticks + 0ud32_1;
        FAIRNESS ticks = 0ud32_0 LTLSPEC ticks = 0ud32_0";
    assert_eq!(warned_lines(fair, &["--specs"], "if there is none, the verdict is vacuous"), [0]);
}

#[test]
fn a_cut_lasso_says_so_and_grows_with_the_limit() {
    let model = |start: &str| {
        format!(
            "MODULE main VAR blink : boolean; ticks : word[14]; wide : word[40];
             ASSIGN init(blink) := FALSE; next(blink) := !blink; next(ticks) := ticks + 0ud14_1; {start}"
        )
    };
    let small = model("init(wide) := 0ud40_0; next(wide) := wide;");
    let witness = |model: &str, formula, limit| {
        hyper(model, &["--formula", formula, "--json", "--limit", limit]).json()["witness"].take()
    };
    let whole = witness(&small, "forall A. F G blink[A]", "20000");
    assert!(whole["length"] == 16384 && whole["loop"] == 0 && whole["truncated"].is_null());
    let endless = model("next(wide) := wide + 0ud40_1;");
    for formula in ["forall A. F G blink[A]", "forall A. F G wide[A] = 0"] {
        let cut = witness(&endless, formula, "30");
        assert!(cut["length"] == 30 && cut["loop"].is_null() && cut["truncated"] == true, "{cut}");
        let text = hyper(&endless, &["--formula", formula, "--limit", "3"]).stdout;
        assert!(text.contains("the beginning of a trace") && !text.contains("in 3 steps"), "{text}");
    }
}

#[test]
fn integers_that_nusmv_would_wrap_are_pointed_out() {
    let model = |most| format!("MODULE main VAR x : {{{most}, 1}};\nINVARSPEC x * x > 0");
    assert_eq!(warned_lines(&model(65536), &["--specs"], "32 bits"), [2]);
    assert_eq!(warned_lines(&model(46340), &["--specs"], "32 bits"), [0; 0]);
}

#[test]
fn the_written_program_has_the_winner_that_is_reported() {
    let folder = Folder::with(&[("m", "MODULE main VAR x : 0..127;")]);
    for formula in ["forall A. F x[A] = 0", "exists A. G x[A] = 0"] {
        let report = folder.u2(&["hyper", "m", "--formula", formula, "--threads", "1", "--json", "--emit-ir", "ir.u2"]);
        assert_eq!(report.json()["ir"]["eve_wins"], folder.u2(&["solve", "ir.u2", "--no-witness"]).status == 0);
    }
}
