//! AIGER circuits: each route against direct algorithms, and the files.

#[path = "../../benches/hyper/circuit.rs"]
mod replay;

use std::io::Write;
use std::path::Path;

use fastrand::Rng;
use serde_json::{Map, Value, json};
use u2::Verifier;
use u2_frontends::hyper::{Datum, Model, ModelCheck, Property, Snapshot, Traces};
use u2_frontends::text::Source;
use u2_ir::Budget;

use crate::circuits::Circuit;
use crate::direct::{Dfa, Label, Nest, TRACES, quantifier, random_prefix};
use crate::mchyper::translated;
use crate::support::{Folder, assert_balanced, run_in, seeds, u2};
use crate::temporal::Formula;
use crate::{holds, refusal, verdicts};

fn holds_of_bytes(bytes: Vec<u8>, property: &str) -> bool {
    let budget = Budget::default();
    let model = Model::read(&Source::from_bytes("model", bytes).unwrap(), None, &budget).unwrap();
    let property = Property::read(&Source::new("property", property), None).unwrap();
    Verifier::new().decide(&ModelCheck::new(&[&model], &property, false, &budget).unwrap()).unwrap().answer
}

/// Replays a witness, and returns the labels of each trace.
fn replayed(circuit: &Circuit, text: &str, witness: &Traces) -> Vec<Vec<Label>> {
    let step = |step: &Snapshot| {
        Value::from_iter(step.values.iter().map(|(name, value)| (name.clone(), *value == Datum::Bool(true))))
    };
    let traces: Map<String, Value> =
        witness.traces.iter().map(|trace| (trace.name.clone(), trace.steps.iter().map(step).collect())).collect();
    replay::replay_text(text, &json!({"length": witness.length, "loop": witness.loop_start, "traces": traces}));
    let label = |step: &Snapshot| {
        let variables = step.values[..circuit.inputs + circuit.latches.len()].iter().rev();
        circuit.label(variables.fold(0, |bits, (_, value)| 2 * bits + usize::from(*value == Datum::Bool(true))))
    };
    witness.traces.iter().map(|trace| trace.steps.iter().map(label).collect()).collect()
}

#[test]
fn infinite_traces_agree_with_transition_profiles() {
    let (mut answers, mut alternating, mut lassos) = (Vec::new(), Vec::new(), 0);
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let (prefix, size) = (random_prefix(rng, 2), rng.usize(1..=3));
        let (circuit, formula) = (Circuit::random(rng, 4 - prefix.len()), Formula::random(rng, size, prefix.len()));
        let Some(expected) = circuit.satisfies(&prefix, &formula) else { continue };
        let quantifiers = prefix.iter().zip(TRACES).map(|(&kind, trace)| format!("{} {trace}. ", quantifier(kind)));
        let (text, property) = (circuit.ascii(rng), quantifiers.collect::<String>() + &formula.text);
        for verdict in verdicts(&[&text], &property, false).unwrap() {
            assert_eq!(verdict.answer, expected, "{text}{property}");
            assert!(verdict.witness.is_some() || expected == prefix[0] || !verdict.statistics.eve_wins);
            let Some(witness) = verdict.witness else { continue };
            let traces = replayed(&circuit, &text, &witness);
            if let Some(start) = witness.loop_start.filter(|_| traces.len() == prefix.len()) {
                let word = (0..witness.length).map(|step| traces.iter().map(|trace| trace[step]).collect());
                assert_eq!(formula.holds(&Vec::from_iter(word), start), expected, "{text}{property}");
                lassos += 1;
            }
        }
        assert_eq!(holds_of_bytes(circuit.binary(), &translated(&prefix, &formula.text)), expected, "{text}{property}");
        answers.push(expected);
        alternating.extend(prefix.contains(&!prefix[0]).then_some(expected));
    }
    assert!(answers.len() > 250 && alternating.len() > 60 && lassos > 100, "{} {lassos}", alternating.len());
    assert_balanced(&answers);
    assert_balanced(&alternating);
}

#[test]
fn finite_traces_agree_with_nested_subsets() {
    let mut answers = Vec::new();
    for seed in seeds(250) {
        let rng = &mut Rng::with_seed(seed);
        let (circuit, dfa) = (Circuit::random(rng, 3), Dfa::random(rng, 2));
        let (step, accepts) =
            (|state: &_, labels: &[_]| dfa.step(*state, labels), |state: &_| dfa.is_accepting(*state));
        let decided = Nest::least_length(&[circuit.graph()], &dfa.prefix, Some(0), &step, &accepts, !dfa.prefix[0]);
        let (expected, text, property) = (decided.is_some() != dfa.prefix[0], circuit.ascii(rng), dfa.text());
        for verdict in verdicts(&[&text], &property, false).unwrap() {
            assert_eq!(verdict.answer, expected, "{text}{property}");
            let traces = verdict.witness.map(|witness| replayed(&circuit, &text, &witness)).unwrap_or_default();
            assert!(traces.len() < dfa.prefix.len() || dfa.accepts(&traces) == expected, "{text}{property}");
        }
        assert_eq!(holds_of_bytes(circuit.binary(), &property), expected, "{text}{property}");
        answers.push(expected);
    }
    assert_balanced(&answers);
}

#[test]
fn own_properties_agree_with_reachability_and_fair_cycles() {
    let (mut answers, budget) = ([Vec::new(), Vec::new()], Budget::default());
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let circuit = Circuit::random(rng, 3).with_rare_properties();
        let (expected, text) = (circuit.own_verdicts(), circuit.ascii(rng));
        let (model, specs) = Model::read_with_specs(&Source::new("model", &*text), None, &budget).unwrap();
        assert_eq!(
            Vec::from_iter(specs.iter().map(|spec| (spec.kind, &*spec.text))),
            [("bad", "q"), ("justice", "j0")]
        );
        for ((spec, expected), answers) in specs.iter().zip(expected).zip(&mut answers) {
            let property = Property::of_spec(spec).unwrap();
            let check = ModelCheck::new(&[&model], &property, spec.is_invariant, &budget).unwrap();
            for verdict in crate::verdicts_of(&check).unwrap() {
                assert_eq!(verdict.answer, expected, "{text}{}", spec.kind);
                assert_eq!(verdict.witness.is_none(), expected);
                let Some(witness) = verdict.witness else { continue };
                let is_bad = replayed(&circuit, &text, &witness)[0].iter().any(|label| label >> 1 == 1);
                assert!(
                    if spec.is_invariant { is_bad } else { witness.loop_start.is_some() || circuit.justice.is_empty() },
                    "{text}"
                );
            }
            answers.push(expected);
        }
    }
    answers.iter().for_each(|answers| assert_balanced(answers));
}

#[test]
fn a_bad_state_counts_although_a_constraint_ends_the_path_later() {
    // Two latches are set one after the other. The first is bad, and the constraint forbids the second.
    let folder = Folder::with(&[
        ("c", "aag 2 0 2 1 0 1 1\n2 1\n4 2\n1\n2\n5\n"),
        ("plain", "aag 1 0 1 2 0\n2 1\n0\n2\no1 set\n"),
    ]);
    folder.write("binary", b"aig 2 0 2 1 0 1 1\n1\n2\n1\n2\n5\n");
    for file in ["c", "binary"] {
        let report = folder.u2(&["hyper", file, "--specs", "--json"]).json();
        let [spec] = &report["specs"].as_array().unwrap()[..] else { panic!("{report}") };
        assert!(report["answer"] == false && spec["line"] == 5 && spec["witness"]["length"] == 2, "{report}");
    }
    let formula = folder.u2(&["hyper", "c", "--formula", "forall A. G !b0[A]"]);
    assert!(formula.status == 0 && formula.stderr.contains("no successor"), "{formula:?}");
    let outputs = folder.u2(&["hyper", "plain", "--specs", "--no-witness"]).stdout;
    assert_eq!(outputs, "fails: 1 of 2 specifications\nline 3: output o0 holds\nline 4: output set fails\n");
}

#[test]
fn the_locks_leak_replays_and_a_forged_one_does_not() {
    let lock = Path::new(env!("CARGO_MANIFEST_DIR")).join("models/hardware/lock.aag");
    let mut report = u2(&["hyper", "models/hardware/lock.aag", "models/hardware/timing.mch", "--json"]).json();
    assert_eq!(report["dialect"], "mchyper");
    replay::replay(&lock, &report["witness"]);
    let busy = &mut report["witness"]["traces"]["0"][1]["busy"];
    *busy = json!(*busy == false);
    assert!(std::panic::catch_unwind(|| replay::replay(&lock, &report["witness"])).is_err());
}

#[test]
fn a_constraint_holds_of_the_last_position_too() {
    // The latch is set after one step, and the constraint then allows no input.
    let short = "aag 2 1 1 0 0 0 1\n2\n4 1\n5\n";
    let finite = |property| verdicts(&[short], property, true).unwrap()[0].answer;
    assert!(finite("exists A. i0[A]") && !finite("exists A. F l0[A]") && !holds(short, "exists A. true"));
    let folder = Folder::with(&[("short", short), ("empty", "aag 1 1 0 0 0 0 2\n2\n2\n3\n")]);
    for arguments in [&["short"][..], &["empty"], &["empty", "--finite"]] {
        let run = folder.u2(&[&["hyper", "--formula", "forall A. false"], arguments].concat());
        assert!(run.status == 0 && run.stderr.contains("vacuous"), "{run:?}");
    }
}

#[test]
fn signals_go_by_their_symbols_or_their_places() {
    let circuit = "aag 4 3 1 2 0 1 0 2\n2\n4\n6\n8 2\n8\n5\n3\n1\n2\n9\n2\n4\n\
        i0 data[3]\ni1 x\nl0 q top.q\no0 i2\no1 x\nj1 live\n";
    for same in [
        "X q[A] <-> data[3][A]",
        "\"q top.q\"[A] <-> top.q[A]",
        "i2[A] <-> q[A]",
        "x[A] <-> !i1[A]",
        "b0[A] <-> !live[0][A]",
        "live[1][A] <-> i1[A]",
        "j0[A] <-> !q[A]",
        "o0[A] & l0[A] <-> q[A]",
        "i0[A] <-> j1[0][A]",
        "o1[A] <-> x[A]",
    ] {
        assert!(holds(circuit, &format!("forall A. G (({same}) & true)")), "{same}");
    }
    assert!(holds(circuit, "exists A. G (i2'[A] & !i2[A])"));
    let run = Folder::with(&[("c", circuit)]).u2(&["hyper", "c", "--formula", "exists A. x[A]"]);
    assert!(run.stderr.contains("different signals are named `x`, so this one is called `i1`"), "{run:?}");
}

#[test]
fn a_binary_file_keeps_its_bytes() {
    // Its gates hold CR, LF, zero, and distances of two bytes.
    let bytes = [&b"aig 102 100 0 2 2\n202\n204\n\r\n\xc8\x01\0"[..], b"o1 gr\xf6\xdfe\ncn\0\xff"].concat();
    let formula = "forall A. G ((o0[A] <-> !i93[A] & !i88[A]) & (größe[A] <-> i1[A]))";
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&bytes).unwrap();
    let folder = Folder::with(&[]);
    for input in [bytes.clone(), packed.finish().unwrap()] {
        let run = run_in(folder.path(), &["hyper", "-", "--format", "aiger", "--formula", formula], &input);
        assert_eq!(run.status, 0, "{run:?}");
    }
    // Two files that differ only in a byte that is no text are two models.
    folder.write("one", b"aig 2 1 0 1 1\n4\n\x02\x00");
    folder.write("other", b"aig 2 1 0 1 1\n4\n\x02\x02");
    assert_eq!(folder.u2(&["hyper", "one", "other", "--formula", "forall A. exists B. o0[A] <-> o0[B]"]).status, 1);
}

#[test]
fn a_deep_circuit_needs_no_deep_stack() {
    const GATES: usize = 30_000;
    let gates: String = (3..GATES + 3).rev().map(|gate| format!("{} {} 2\n", 2 * gate, 2 * gate - 2)).collect();
    let circuit = format!("aag {} 2 0 1 {GATES}\n2\n4\n{}\n{gates}", GATES + 2, 2 * GATES + 4);
    assert!(holds(&circuit, "forall A. G (o0[A] <-> i0[A] & i1[A])"));
}

#[test]
fn bad_circuits_are_refused_at_their_place() {
    for (circuit, wanted) in [
        ("aag 1 1 0\n", "expected a header"),
        ("aag 4000000000 0 0 0 4000000000\n", "more than the file holds"),
        ("aag 1 2 0 0 0\n2\n4\n", "has 1 variables, but 2"),
        ("aag 3 1 0 0 2\n2\n4 2 2\n", "ends too early: expected a gate"),
        ("aag 3 1 0 0 2\n2\n4 6 2\n6 5 2\n", "the gate 4 depends on itself"),
        ("aag 2 2 0 0 0\n2\n2\n", "defined twice"),
        ("aag 2 1 0 0 1\n2\n2 1 1\n", "defined twice"),
        ("aag 2 1 0 1 0\n2\n5\n", "defines the literal 5"),
        ("aag 1 1 0 1 0\n2\n4\n", "beyond the header's"),
        ("aag 1 1 0 0 0\n3\n", "only an even literal"),
        ("aag 2 1 1 0 0\n2\n4 2 2\n", "a reset value is 0, 1"),
        ("aag 1 1 0 0 0 0 0 1\n2\n4000000000\n", "more than the limit"),
        ("aag 1 1 0 0 0\n2\ni1 x\n", "there is no `i1`"),
        ("aag 1 1 0 0 0\n2\ni0 x\ni0 y\n", "named twice"),
        ("aag 2 1 0 0 0\n2\n4 2 2\n", "expected a symbol"),
    ] {
        let error = refusal(circuit, "exists A. true");
        assert!(error.contains(wanted) && error.contains("model:"), "{circuit}{error}");
    }
    let folder = Folder::with(&[]);
    for (circuit, wanted) in [
        (&b"aig 4000000000 4000000000 0 0 0\n"[..], "inputs and latches (at byte 0 of"),
        (b"aig 2 1 0 0 1\n\x02\x82", "expected a gate (at byte 16 of"),
        (b"aig 2 1 0 0 1\n\x02\x03", "below 0 (at byte 15 of"),
        (b"aig 2 1 0 0 1\n\x00\x02", "depends on itself (at byte 14 of"),
        (b"aig 2 1 0 0 1\n\xff\xff\xff\xff\xff\x01", "32 bits (at byte 14 of"),
    ] {
        folder.write("c", circuit);
        let run = folder.u2(&["hyper", "c", "--formula", "exists A. true"]);
        assert!(run.stderr.contains(wanted), "{run:?}");
    }
}

#[test]
fn a_circuit_is_drawn_as_its_gates() {
    let folder = Folder::with(&[("c", "aag 3 1 1 1 1\n2\n4 7 4\n6\n6 2 5\ni0 go\n")]);
    assert_eq!(folder.u2(&["draw", "c", "-o", "c.dot"]).status, 0);
    let dot = folder.read("c.dot");
    assert!(["go", "reset any", "o0"].iter().all(|label| dot.contains(label)), "{dot}");
    assert_eq!(dot.matches("\"!\"").count(), 2, "{dot}");
}
