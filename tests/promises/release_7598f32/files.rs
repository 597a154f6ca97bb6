//! Files that the release read or wrote still open, and mean the same.

use std::io::Write;

use serde_json::json;

use super::{NO, YES, inputs};
use crate::pattern::{assert_fits, first_path};
use crate::sandbox::Sandbox;

#[test]
fn written_programs_keep_their_winners() {
    let u2 = Sandbox::with(&["release_7598f32/written"]);
    for (line, status) in [
        ("solve incl.u2", YES),
        ("solve incl-grammar.u2", NO),
        ("solve incl-names.u2", YES),
        ("solve sim.u2", YES),
        ("solve hyper-dfa.u2", YES),
        ("solve hyper-formula.u2", YES),
        ("solve hyper-program.u2", YES),
        ("solve mpdg.u2", YES),
        ("solve mpdg-cuba.u2", NO),
        ("solve pdg.u2", YES),
        ("solve iig.u2", NO),
        ("solve solve.u2", YES),
        ("solve norm-term.u2", NO),
        ("solve norm-all.u2 Sim", YES),
        ("leq norm-all.u2 Early Late", YES),
        ("leq norm-all.u2 Late Early", NO),
    ] {
        u2.run(line, status);
    }
}

#[test]
fn the_samples_keep_their_answers() {
    let u2 = inputs();
    for (line, status) in [
        ("solve syntax.u2", YES),
        ("solve syntax.u2 Urgent", YES),
        ("solve syntax.u2 Forever --objective terminate", NO),
        ("solve syntax.u2 'Two words' --objective terminate", YES),
        ("solve syntax.u2 'Two words' --objective reach=a", NO),
        ("solve regex.u2", YES),
        ("solve regex.u2 Wrong", NO),
        ("solve beside.u2", YES),
        ("incl ab.nfa syntax.nfa", YES),
        ("incl none.nfa ab.nfa", YES),
        ("incl syntax.cfg a-c-b.nfa", YES),
        ("incl syntax.cfg a-then-b.nfa", NO),
        ("hyper leak.kripke syntax.dfa", YES),
        ("hyper ends.kripke syntax.dfa", YES),
        ("hyper leak.kripke --formula 'forall A. G !unused[A]'", YES),
        ("hyper ends.kripke --finite --formula 'forall A. F !out[A]'", YES),
        ("hyper ends.kripke --finite --formula 'forall A. G high[A]'", NO),
        ("hyper count.smv safety.hltl", YES),
        ("hyper count.smv cosafety.hltl", YES),
        ("hyper syntax.rec --formula 'exists A. F (fast[A] & n[A] = 2 & flag[A])'", YES),
        ("hyper syntax.rec --formula 'forall A. G (slow[A] -> n[A] = 2)'", YES),
        ("hyper syntax.rec --formula 'forall A. G !slow[A]'", NO),
        ("mpdg syntax.yaml --switches 0", NO),
        ("mpdg exhaust.json --switches 0", YES),
        ("mpdg exhaust.json --switches 1", NO),
        ("pdg tabs.yaml", YES),
    ] {
        u2.run(line, status);
    }
}

#[test]
fn names_are_read_as_they_were() {
    let u2 = inputs();
    assert_eq!(u2.json("incl syntax.nfa ab.nfa", NO)["witness"]["word"], json!(["eps", "\"\\\n\r"]));
    let run = ["no", "007", "1.10", "null", "~"].map(|state| json!({"state": state}));
    assert_fits(&first_path(&u2.json("mpdg syntax.yaml", YES)["witness"]["strategy"]), &json!(run));
}

#[test]
fn encodings_line_ends_and_compression() {
    let u2 = inputs();
    let text = "initial: p\nfinal: q \n\np é q";
    let marked = format!("\u{feff}{text}");
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(text.as_bytes()).unwrap();
    for bytes in [
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|latin| latin as u8).collect(),
        gzip.finish().unwrap(),
    ] {
        u2.write("unnamed", &bytes);
        assert_eq!(u2.json("incl unnamed ab.nfa", NO)["witness"]["word"], json!(["é"]), "{bytes:?}");
    }
}
