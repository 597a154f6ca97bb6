//! SMV's modules, processes, arrays and specifications.

use u2_frontends::hyper::Model;
use u2_frontends::text::Source;
use u2_ir::Budget;

use crate::{holds, refusal};

const TRIVIAL: &str = "forall A. true";

/// The formula holds, and not for want of a trace.
fn assert_means(model: &str, body: &str) {
    assert!(holds(model, &format!("forall A. {body}")), "{model}");
    assert!(!holds(model, &format!("forall A. !({body})")), "{model}");
}

#[test]
fn instances_see_their_arguments() {
    let cases = [
        ("VAR x : 0..2; a : m(x, 2); MODULE m(v, N) ASSIGN init(v) := N; next(v) := v;", "G x[A] = 2 & a.N[A] = 2"),
        ("VAR a : m(b); b : m(a); INIT a.v MODULE m(o) VAR v : boolean; INVAR v != o.v", "!b.v[A]"),
        ("VAR a : m(self); x : boolean; INIT x MODULE m(up) DEFINE up.y := !up.x;", "!y[A]"),
        (
            "VAR a : m(3); MODULE m(N) VAR i : n(N + 1); MODULE n(M) VAR v : M..M; w : word[M];",
            "a.i.v[A] = 4 & sizeof(a.i.w[A]) = 4",
        ),
        ("VAR a : m(TRUE); MODULE m(p) ISA base INIT v MODULE base VAR v : boolean; DEFINE d := p & v;", "a.d[A]"),
        (
            "VAR t : array 0..1 of boolean; a : m(t, 1); MODULE m(r, k) ASSIGN r[k] := TRUE; r[k - 1] := !r[k];",
            "G (t[1][A] & !t[0][A])",
        ),
        (
            "VAR t : array 0..1 of array 1..2 of 0..9; i : 0..1; j : 1..2; DEFINE d := t[i][j]; ASSIGN t[0][1] := 1; t[0][2] := 2; t[1][1] := 3; t[1][2] := 4;",
            "G d[A] = 2 * i[A] + j[A]",
        ),
        (
            "VAR i : 0..1; t : array 0..1 of 0..9; DEFINE d := [[1, 2], [3, 4]]; ASSIGN t := d[i];",
            "G t[1][A] = 2 * i[A] + 2 & d[1][0][A] = 3",
        ),
        (
            "VAR s : array 0..1 of boolean; t : array 0..1 of boolean; ASSIGN init(t) := s; next(t) := next(s);",
            "G (s[1][A] <-> t[1][A])",
        ),
        (
            "VAR \"a b\" : boolean; \"x\" : 1..1; x : 2..2; \"v\" : {\"on\"}; INIT \"a b\" & \"x\" < x",
            "\"a b\"[A] & x[A] = 2 & v[A] = on",
        ),
        (
            "VAR x : -1..1; DEFINE d := abs(x) + min(x, 0) + max(x, 0) + count(x = 0, x = 1);",
            "G (x[A] = 1 <-> d[A] = 3) & G (x[A] = -1 <-> d[A] = 0)",
        ),
        (
            "VAR process : boolean; word : array 0..0 of boolean; self : boolean; SPEC : boolean; ASSIGN SPEC := self ? process : word[0]; INIT self & process",
            "SPEC[A]",
        ),
    ];
    for (model, body) in cases {
        assert_means(&format!("MODULE main {model}"), body);
    }
    assert_means("MODULE main() VAR a : m(nothing); b : n(); MODULE m(unused) MODULE n() VAR v : 1..1;", "b.v[A] = 1");
}

#[test]
fn one_process_moves_in_a_step() {
    let model =
        "MODULE main VAR n : 0..3; free : boolean; p : process m(n, 1); q : process m(n, 2); ASSIGN init(n) := 0;
        MODULE m(n, id) VAR inner : flip; ASSIGN next(n) := id;
        MODULE flip VAR v : boolean; ASSIGN init(v) := FALSE; next(v) := !v;";
    assert_means(model, "G (p.running[A] <-> (p.inner.v[A] <-> X !p.inner.v[A]))");
    assert_means(
        model,
        "G ((q.running[A] -> X n[A] = 2) & (running[A] & n[A] = 1 -> X n[A] = 1) & (process[A] = q <-> q.running[A]))",
    );
    assert!(holds(model, "exists A. running[A] & free[A] & X !free[A]"));
    let crossed = "MODULE main VAR x : boolean; y : boolean; p : process m(x, y); q : process m(y, x); MODULE m(a, b) ASSIGN next(a) := next(b);";
    assert_means(crossed, "G (!running[A] -> X (x[A] <-> y[A]))");
}

#[test]
fn specifications_are_skipped_unless_asked_for() {
    let model = "MODULE m VAR v : boolean;\nINVARSPEC NAME low := v -- why\n  | !v;\nMODULE main VAR a : m; b : m;\n\
        SPEC AG E [a.v U b.v] PSLSPEC always {a.v ; b.v[*2]} |=> @ 'x' COMPUTE MIN[a.v, b.v]\nLTLSPEC G [0,2] O v IN b INIT a.v";
    assert_means(&format!("{model} LTLSPEC ) nonsense"), "a.v[A]");
    let read = |text: &str| {
        Model::read_with_specs(&Source::new("model", text), None, &Budget::default()).map(|(_, specs)| specs)
    };
    let listed: Vec<String> = read(model)
        .unwrap()
        .iter()
        .map(|spec| format!("{} {} [{}] {} {}", spec.line, spec.kind, spec.instance, spec.text, spec.body.is_some()))
        .collect();
    let expected = [
        "2 INVARSPEC [a] v | !v true",
        "2 INVARSPEC [b] v | !v true",
        "5 SPEC [] AG E [a.v U b.v] false",
        "5 PSLSPEC [] always {a.v ; b.v[*2]} |=> @ 'x' false",
        "5 COMPUTE [] MIN[a.v, b.v] false",
        "6 LTLSPEC [b] G [0,2] O v true",
    ];
    assert_eq!(listed, expected);
    for (bad, expected) in [
        ("INVARSPEC G a.v", "temporal"),
        ("LTLSPEC (X a.v) = b.v", "temporal"),
        ("LTLSPEC F c.v", "unknown name"),
        ("LTLSPEC", "too early"),
    ] {
        let error = read(&format!("{model} {bad}")).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    let doubling: String = (0..60).map(|n| format!("MODULE m{n} VAR a : m{0}; b : m{0};\n", n + 1)).collect();
    let deep: String = (0..1500).map(|n| format!("MODULE m{n} ISA m{}\n", n + 1)).collect();
    let cases = [
        (&*format!("VAR a : m0; {doubling} MODULE m60"), "limit of 100000 instances"),
        (&format!("VAR a : m0; {deep} MODULE m1500"), "nested deeper"),
        ("DEFINE d[0] := d; TRANS next(d)", "nested deeper"),
        ("DEFINE d[0] := d;", "limit"),
        ("ISA main", "contains itself"),
        ("VAR x : real;", "`real`"),
        ("VAR x : integer;", "`integer`"),
        ("VAR x : clock;", "`clock`"),
        ("DEFINE x := 1.5;", "real number"),
        ("FUN f : boolean -> boolean;", "`FUN`"),
        ("VAR x : array word[2] of boolean;", "words for indices"),
        ("DEFINE x := floor(3);", "`floor`"),
        ("VAR a : array 0..1 of m; MODULE m", "not in an array"),
        ("VAR a : m(1); MODULE m", "number of arguments"),
        ("VAR a : m(a.p); MODULE m(p) INIT p", "defined by itself"),
        ("VAR a : m; a : boolean; MODULE m", "declared twice"),
        ("VAR a : m; x : boolean; MODULE m INIT x", "only its own names"),
        ("VAR a : m; MODULE m FAIRNESS running", "only a `process`"),
        ("VAR a : process m; MODULE m INVAR running", "only in a step"),
        ("VAR a : m; MODULE m VAR s : {on}; on : boolean; INIT on", "also a constant"),
        ("VAR i : 0..1; t : array 0..1 of boolean; ASSIGN next(t[i]) := TRUE;", "constant within the array"),
        ("VAR t : array 1..2 of 0..1; ASSIGN t := [0, 1];", "same indices"),
        ("VAR t : array 0..1 of boolean; INIT t", "a value is needed"),
    ];
    for (model, expected) in cases {
        let error = refusal(&format!("MODULE main {model}"), TRIVIAL);
        assert!(error.contains(expected), "{error}");
    }
    assert!(refusal("MODULE main", "Forall A . Forall B . E t . G (x[A][t] = x[B][t])").contains("asynchronous"));
}

#[test]
fn errors_name_the_instance() {
    let models = [
        "VAR a : outer;\nMODULE outer\nVAR i : inner(3);\nMODULE inner(p)\nINIT p",
        "VAR n : 0..1; p : process m(n, 0); q : process m(n, 1);\nASSIGN init(n) := 0;\nMODULE m(n, step)\nASSIGN next(n) := n + step;",
        "VAR x : boolean; a : m(x); b : m(x);\nMODULE m(v)\nASSIGN next(v) := !v;",
        "VAR a : m;\nMODULE m\nVAR b : n;\nMODULE n\nVAR c : m;",
    ];
    insta::assert_snapshot!(models.map(|model| refusal(&format!("MODULE main\n{model}"), TRIVIAL)).join("\n"));
}
