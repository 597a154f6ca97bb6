//! Files that the release read or wrote still open, and mean the same.

use super::{NO, YES, inputs};
use crate::sandbox::Sandbox;

#[test]
fn written_files_keep_their_meaning() {
    let u2 = Sandbox::with(&["release_7598f32/inputs", "release_29416a2/inputs", "release_29416a2/written"]);
    for (line, status) in [
        ("solve incl-infinite.u2", YES),
        ("solve incl-regex.u2", NO),
        ("solve sim-fair.u2", NO),
        ("solve hyper-liveness.u2", YES),
        ("solve hyper-circuit.u2", YES),
        ("solve mpdg-three.u2", YES),
        ("solve iig-parity.u2", YES),
        ("solve solve-loop.u2", YES),
        ("equiv drawn-names.dot syntax.nfa", YES),
        ("equiv drawn-letters.dot letters.nfa", YES),
        ("equiv drawn-bits.dot bits.mata", YES),
        ("equiv drawn-infinite.dot both.hoa", YES),
        ("equiv drawn-infinite.dot often.hoa", NO),
        ("equiv drawn-characters.dot digits.re", YES),
        ("equiv drawn-mealy.dot mealy.dot", YES),
        ("equiv drawn-empty.dot none.nfa", YES),
    ] {
        u2.run(line, status);
    }
}

#[test]
fn automata_keep_their_languages() {
    let u2 = inputs();
    u2.write("counted.re", "aaa?[bc]?");
    for (line, status) in [
        ("equiv often.hoa implicit.hoa", YES),
        ("incl both.hoa often.hoa", YES),
        ("incl often.hoa both.hoa", NO),
        ("incl never.hoa often.hoa", NO),
        ("equiv ab.re ab.nfa", YES),
        ("equiv verbose.re counted.re", YES),
        ("incl syntax.cfg ab.re", NO),
        ("pdg calls.yaml --trace ab.re", YES),
        ("equiv ab.dot ab.nfa", YES),
        ("equiv syntax.dot late.nfa", YES),
        ("equiv mealy.dot moore.dot", YES),
        ("equiv mealy.dot stuck.dot", NO),
        ("equiv digits.jff digits.re", YES),
        ("equiv mealy.jff mealy.dot", YES),
        ("equiv moore.jff moore.dot", YES),
    ] {
        u2.run(line, status);
    }
}

#[test]
fn models_and_formulas_keep_their_answers() {
    let u2 = inputs();
    for (model, formula, status) in [
        ("blink.smv", "forall A. G F on[A]", YES),
        ("blink.smv", "exists A. F G on[A]", NO),
        ("blink.smv", "forall A. G (on[A] -> Y !on[A]) & Z false & !Y true", YES),
        ("blink.smv", "forall A. X G (O on[A] & !H on[A] & (true S on[A]) & !(false T on[A]))", YES),
        ("blink.smv", "forall A. F [1,2] on[A] & G [2,2] !on[A] & (false V (on[A] xor X on[A]))", YES),
        ("blink.smv", "forall A. G [0,1] on[A]", NO),
        ("modules.smv", "forall A. G F a.running[A]", YES),
        ("modules.smv", "forall A. F a.busy[A]", NO),
        ("modules.smv", "forall A. exists B. G (a.busy[A] <-> b.busy[B])", YES),
        ("fair.smv", "forall A. G F tick[A] & (G F ask[A] -> G F grant[A])", YES),
        ("fair.smv", "forall A. G F grant[A]", NO),
        ("words.smv", "forall A. X X w[A] = 0 & d[A] = -1 & high[A] = 0ub2_11 & joined[A] = 29", YES),
        ("words.smv", "forall A. G (row[1][A] = 3 & key[A][63:63] = 0ub1_1)", YES),
        ("words.smv", "forall A. G (w[A] + 1 != 3)", NO),
        ("leak.aag", "forall A. G (X done[A] <-> secret[A] & start[A])", YES),
        ("leak.aig", "forall A. G (X seen[A] <-> secret[A] & start[A])", YES),
        ("leak.aig", "forall A. G !done[A]", NO),
        ("sections.aag", "forall A. G (i0[A] & c0[A] & l0[A] & !b0[A]) & G F (f0[A] & j0[A])", YES),
        ("sections.aag", "forall A. l1[A]", NO),
        ("sections.aag", "forall A. !l1[A]", NO),
        ("leak.bp", "forall A. !h_0[A] & G (o_0[A] <-> o_1[A])", YES),
        ("leak.bp", "forall A. forall B. G (o_0[A] <-> o_0[B])", NO),
        ("words.rec", "exists A. F (done[A] & key[A] = 0 & d[A] = -3 & big[A] + 1 = 0)", YES),
        ("words.rec", "forall A. G key[A] != 255", NO),
        ("resumes.rec", "forall A. forall B. G (out[A] <-> out[B])", NO),
    ] {
        u2.run(&format!("hyper {model} --formula '{formula}'"), status);
    }
    u2.run("hyper leak.aag leak.mch", NO);
    u2.run("hyper leak.aig same.mch", YES);
}

#[test]
fn loops_keep_their_winners() {
    let u2 = inputs();
    u2.run("solve duties.u2", YES);
    u2.pipe(&u2.read("duties.u2").replace("(a |2 b)", "(a |2 a)"), "solve -", NO);
    u2.run("solve parity.u2", NO);
    u2.pipe(&u2.read("parity.u2").replace("parity eve1", "parity adam1").replace("&1", "|1"), "solve -", YES);
}
