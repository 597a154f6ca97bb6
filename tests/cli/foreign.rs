//! A format that u2 knows but does not read is named in the first line of the error, by every command.

use crate::support::Folder;

/// What the error calls each, and a sample.
const SAMPLES: [(&str, &str); 30] = [
    ("never claim", "/* F a */\nnever { \nT0_init:\n  if\n  :: (a) -> goto accept_S1\n  fi;\n}"),
    ("ltl2dstar", "DRA v2 explicit\nStates: 1\nAcceptance-Pairs: 1\nStart: 0\nAP: 1 \"a\"\n---\nState: 0"),
    ("LBTT", "2 1\n0 1 -1\n1 p0\n-1\n1 0 0 -1\n1 t\n-1"),
    ("GOAL", "<?xml version=\"1.0\"?>\n<structure label-on=\"transition\" type=\"fa\">\n<stateSet/></structure>"),
    ("UPPAAL", "<?xml version=\"1.0\"?>\n<!DOCTYPE nta PUBLIC 'a' 'b'>\n<nta><template/></nta>"),
    ("UPPAAL", "clock x;\nprocess P() { state a; init a; trans a -> a { guard x > 1; }; }\nsystem P;"),
    ("timed model", "@TIME_DOMAIN continuous\nMODULE main VAR c: clock; INVARSPEC c <= 5"),
    ("PNML", "<pnml><net id=\"n\"/></pnml>"),
    ("PDAAAL", "{\"instance\": [{\"state-names\": true}, {\"states\": {}}]}"),
    ("JANI", "{\n\"jani-version\": 1,\n\"actions\": []\n}"),
    ("Moped", "(p <main0>)\np <main0> --> p <work0 main1>\np <work0> --> p <>"),
    ("PRISM", "dtmc\nmodule die\n  s : [0..1] init 0;\n  [] s=0 -> 0.5 : (s'=1) + 0.5 : (s'=0);\nendmodule"),
    ("Yosys", "read_verilog a.v\nsynth"),
    ("Verilog", "module top(input a, output b);\n  assign b = a;\nendmodule"),
    ("VHDL", "library ieee;\nENTITY top IS\nend top;"),
    ("BTOR2", "; a counter\n1 sort bitvec 4\n2 state 1 count"),
    ("BLIF", ".model top\n.inputs a\n.outputs b\n.names a b\n1 1\n.end"),
    ("BENCH", "INPUT(a)\nOUTPUT(b)\nb = NOT(a)"),
    ("KISS2", ".i 1\n.o 1\n.s 1\n0 p p 1"),
    ("VMT", "(declare-fun x () Bool)\n(define-fun .x () Bool (! x :next y))"),
    ("SMT-LIB", "(set-logic QF_BV)\n(check-sat)"),
    ("Promela", "byte x, y;\nactive proctype P() {\n  do\n  :: c?x,y -> skip\n  od\n}"),
    ("TLA+", "---- MODULE Clock ----\nVARIABLE hr\n===="),
    ("mCRL2", "act a, b;\nproc P = a . P;\ninit P;"),
    ("PGSolver", "parity 1;\n0 2 0 0,1 \"a\";\n1 1 1 0;"),
    ("DIMACS", "p cnf 2 1\n1 -2 0"),
    ("MONA", "ws1s;\nvar2 A;\nempty(A);"),
    ("Grail", "(START) |- 0\n0 a 1\n1 -| (FINAL)"),
    ("FAdo", "@DFA 1\n0 a 1"),
    ("OpenFst", "0 1 a a 0.5\n1 1 b b\n1"),
];

fn assert_named(folder: &Folder, line: &str, name: &str) {
    let run = folder.u2(&Vec::from_iter(line.split(' ')));
    let headline = run.stderr.lines().next().unwrap_or_default();
    assert!(run.status == 2 && headline.contains(name) && headline.ends_with("does not read"), "{line}: {run:?}");
}

#[test]
fn every_command_names_the_format() {
    for (name, sample) in SAMPLES {
        let folder = Folder::with(&[("a", sample), ("a.ba", sample), ("a.pds", sample)]);
        for line in
            ["incl a a", "equiv a.ba a.ba", "hyper a --specs", "pdg a.pds", "mpdg a.pds", "iig a", "solve a", "draw a"]
        {
            assert_named(&folder, line, name);
        }
    }
    assert_named(&Folder::with(&[("a.pml", "byte x;")]), "draw a.pml", "Promela");
}

#[test]
fn a_slip_in_an_own_format_keeps_its_error() {
    let folder = Folder::with(&[
        ("nfa", "initial: never\nfinal: p\nnever { p\nproctype a"),
        ("jff", "<?xml version=\"1.0\"?>\n<!-- <a/> --><structure>"),
        ("smv", "MODULE main VAR\nprocess : boolean;\nsystem : ;\n-- a <b> --> c <d>"),
        ("cfg", "act -> a\nproc -> b |"),
        ("game", "{\"eve\": [\"pda\"], \"rules\": []}"),
    ]);
    for line in
        [&["equiv", "nfa", "nfa"][..], &["incl", "cfg", "nfa"], &["pdg", "game"], &["draw", "jff"], &["draw", "smv"]]
    {
        let run = folder.u2(line);
        assert!(run.status == 2 && !run.stderr.contains("does not read"), "{run:?}");
    }
}
