//! What the readers make of likely slips and of NuSMV's lexical rules, and whether their hints lead anywhere.

use crate::{holds, read, refusal, verdicts};

const TRIVIAL: &str = "forall A. true";

fn smv(text: &str) -> String {
    format!("MODULE main VAR x : 0..3; y : 0..3; b : boolean;\n{text}\n")
}

/// The rendered warnings of both files.
fn warnings(model: &str, property: &str) -> String {
    let (models, property) = read(&[model], property).unwrap_or_else(|error| panic!("{error}\n{model}"));
    models[0].warnings().iter().chain(property.warnings()).map(|warning| warning.render(false)).collect()
}

#[test]
fn what_nusmv_reads_is_read_without_a_warning() {
    let cases = [
        ("/-- INIT x = 1\n /-- --/ INIT x = 2 -- /--\nINIT b", "x[A] = 2 & b[A]"),
        ("# 3 \"main.smv\"\nINIT x = +1--one", "x[A] = 1"),
        ("VAR b--c : boolean; a- : 0..1; INIT b--c & a->0", "b--c[A] & a-[A] = 1"),
        ("VAR a : array 0..1 of 0..3; INIT a[0]-1 = 2 & a[0]-a[1] = 1--c", "a[1][A] = 2"),
        ("VAR z : -N..N - 1; a : array 0..N of boolean; DEFINE N := M + 1; M := 2;", "z[A] >= -3 & z[A] < 3"),
        ("VAR a : array 0..1 of boolean; DEFINE N := 1; ASSIGN a[0] := !a[N];", "a[0][A] != a[1][A]"),
        ("ASSIGN init(x) := y; next(y) := next(x); next(x) := y;", "G x[A] = y[A]"),
        ("ASSIGN init(x) := y; INIT y = x", "x[A] = y[A]"),
        (
            "ASSIGN init(x) := 1; next(x) := case x = {1} : 0; x in {0, 2} : 3; TRUE : 2; esac;",
            "X x[A] = 0 & X X x[A] = 3",
        ),
        ("CONSTANTS on, Case; DEFINE d := Case;", "d[A] != on"),
    ];
    for (text, body) in cases {
        assert!(holds(&smv(text), &format!("forall A. {body}")), "{text}");
        assert_eq!(warnings(&smv(text), TRIVIAL), "");
    }
    assert!(holds("-- a\n/-- b\n c --/ MODULE\nmain VAR b : boolean; INIT b", "forall A. b[A]"));
    assert!(holds(&smv("VAR b--c : boolean; INIT b--c & !b"), "forall A. {b--c}_A & {b->FALSE}_A"));
}

#[test]
fn what_nusmv_refuses_is_refused_by_name() {
    let cases = [
        ("#ifdef SMALL\nINVAR x < 2\n#endif", "`#ifdef`"),
        ("  #  if 0\nINVAR x < 2\n  #  endif", "`#endif`"),
        ("#include \"more.smv\"", "`#include`"),
        ("#define N 3", "`#define`"),
        ("/-- INIT b", "not closed"),
        ("CONSTRAINT b", "`CONSTRAINT`"),
        ("VAR z : 0..N; DEFINE N := x;", "constant integer"),
        ("ASSIGN init(x) := x + 1;", "circular"),
        ("ASSIGN init(x) := y; init(y) := x;", "circular"),
        ("ASSIGN x := d; DEFINE d := e; e := x;", "circular"),
        ("ASSIGN next(x) := next(d); DEFINE d := x;", "circular"),
        ("ASSIGN x := y; next(y) := next(x);", "circular"),
        ("ASSIGN x := b ? y : 0; y := b ? 0 : x;", "circular"),
        ("ASSIGN next(x) := case x = {0, 1} : 0; TRUE : 2; esac;", "a guard must have one value"),
        ("DEFINE s := 0..1; ASSIGN next(x) := x != s ? 0 : 1;", "a guard must have one value"),
        ("VAR a : array 0..1 of boolean; ASSIGN b := a[{0, 1}];", "an index must have one value"),
        ("VAR a : array 0..1 of boolean; DEFINE s := {0, 1}; ASSIGN b := a[s];", "an index must have one value"),
    ];
    for (text, expected) in cases {
        let error = refusal(&smv(text), TRIVIAL);
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn slips_in_models_get_a_warning_beside_the_verdict() {
    let cases = [
        (smv("# if in doubt\nINIT b"), "b[A]", "NuSMV refuses `#`"),
        (smv("INIT b--set\nINIT b->x = 1"), "x[A] = 1", "put a blank before"),
        (smv("ASSIGN init(b) := x = {0, 1};"), "b[A] -> x[A] < 2", "`x in {1, 2}`"),
        (smv("INIT x = 4"), "false", "no initial state"),
        (smv("ASSIGN init(x) := 1; INVAR x > 1"), "false", "no initial state"),
        ("initial:\ns {p} -> s".to_owned(), "false", "no initial state"),
        ("AP: \"p\" Init: --BODY-- State: 0 {} 0 --END--".to_owned(), "false", "no initial state"),
        ("initial: s\nfinal: t\ns {p} -> s\nt {} -> t".to_owned(), "p[A]", "no final state can be reached"),
    ];
    for (model, body, expected) in cases {
        assert!(holds(&model, &format!("forall A. {body}")), "{model}");
        assert!(warnings(&model, TRIVIAL).contains(expected), "{model}");
    }
}

#[test]
fn slips_in_automata_get_a_warning() {
    let property = "quantifiers: forall A\ninitial: q0\nfinal: q1\nq0 -> q1 : true\n";
    let warned = |from, to| warnings("initial: s\ns {p} -> s", &property.replace(from, to));
    assert_eq!(warned("", ""), "");
    let misspelt = warned("final: q1", "final: q11");
    assert!(misspelt.contains("final state `q11` occurs in no transition") && misspelt.contains("mean `q1`"));
    assert!(warned("initial: q0", "initial: q2").contains("initial state `q2` occurs in no transition"));
    assert_eq!(warned("final: q1", "final:"), "");
    assert!(warned("true", "true\n* -> q0 : true").contains("`*` is the name of one state"));
}

#[test]
fn following_a_hint_gives_a_verdict() {
    let model = "MODULE main VAR p : boolean; my-flag : boolean; s : {is-on, idle}; ASSIGN p := TRUE; my-flag := p; s := is-on;";
    // The formula, with `@` for the slip and then for the hint.
    let cases = [
        ("forall A. forall B. G (p[A] <-> @)", "p_B", "p[B]"),
        ("forall T. G @", "p", "p[T]"),
        ("forall T. G @", "my-flag", "my-flag[T]"),
        ("forall T. G @", "myflag", "my-flag[T]"),
        ("forall T. G s[T] = @", "is-on", "\"is-on\""),
        ("forall T. G s[T] = @", "ison", "\"is-on\""),
        ("forall T. G s[T] != @", "idle[T]", "idle"),
        ("forall T. G p[T] = @", "1", "TRUE"),
        ("forall T. G (*s[T] = @* /\\ p[T])", "is-on", "\"is-on\""),
        ("forall T. G (@ /\\ p[T])", "p_T", "p[T]"),
        ("forall T. G (@ & \"p\"_T)", "p", "\"p\"_T"),
        ("forall T. G ({p}_T & @)", "p_T", "\"p\"_T"),
        ("Forall T . G (@ & p[T])", "p_T", "p[T]"),
        ("quantifiers: forall T\ninitial: q\nfinal: q\nq -> q : @", "p_T", "p[T]"),
    ];
    for (property, slip, hint) in cases {
        let error = refusal(model, &property.replace('@', slip));
        assert!(error.contains(&format!("`{hint}`")), "{error}");
        assert!(holds(model, &property.replace('@', hint)), "{property}");
    }
    let (spaced, quoted) = ("initial: s\ns {\"is up\"} -> s", "\"is up\"");
    assert!(refusal(spaced, "forall A. isup[A]").contains(quoted) && holds(spaced, &format!("forall A. {quoted}[A]")));
    assert!(refusal(&smv(""), "forall A. x[A]-x[A] = 0").contains("needs blanks"));
    assert!(holds(&smv(""), "forall A. x[A] - x[A] = 0"));
}

#[test]
fn finite_traces_give_a_liveness_formula_another_meaning() {
    let (model, formula) = (smv("ASSIGN init(b) := TRUE; next(b) := !b;"), "forall A. G F b[A]");
    assert!(holds(&model, formula));
    assert!(!verdicts(&[&model], formula, true).unwrap()[0].answer);
}
