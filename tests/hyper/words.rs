//! Words in models and in formulas, bounded operators, and the spellings that formulas share with SMV.

use u2_frontends::hyper::{Datum, Dialect, Property};
use u2_frontends::text::Source;

use crate::{holds, refusal, verdicts};

/// Rust's own bytes say what each operator gives.
#[test]
fn words_compute_as_machine_integers_do() {
    macro_rules! truths {
        ($type:ty, $sign:literal, $rng:ident) => {{
            let word = |value: $type| format!("0{}b8_{value:08b}", $sign);
            let (a, b, by) = ($rng.u8(..) as $type, $rng.u8(1..) as $type, $rng.u32(0..8));
            let results = [
                ("+", a.wrapping_add(b)),
                ("-", a.wrapping_sub(b)),
                ("*", a.wrapping_mul(b)),
                ("/", a.wrapping_div(b)),
                ("mod", a.wrapping_rem(b)),
                ("&", a & b),
                ("|", a | b),
                ("xor", a ^ b),
                ("xnor", !(a ^ b)),
                ("->", !a | b),
                ("<->", !(a ^ b)),
            ];
            let mut truths: Vec<String> =
                results.iter().map(|&(name, result)| format!("(@a {name} @b) = {}", word(result))).collect();
            truths.extend(
                [("<", a < b), ("<=", a <= b), (">", a > b), (">=", a >= b), ("!=", a != b)]
                    .map(|(name, result)| format!("(@a {name} @b) = {result}")),
            );
            truths.extend([
                format!("@a << {by} = {} & @a >> 0ud3_{by} = {}", word(a << by), word(a >> by)),
                format!("(!@a) = {} & -@a = {}", word(!a), word(a.wrapping_neg())),
                format!("toint(@a) = {a} & toint(extend(@a, 5)) = {a} & toint(signed(@a)) = {}", a as i8),
                format!("@a :: @b = 0ud16_{} & @a[6:3] = 0ud4_{}", u16::from_be_bytes([a as u8, b as u8]), a >> 3 & 15),
            ]);
            let kind = if $sign == "s" { "signed" } else { "unsigned" };
            (
                format!("VAR a : {kind} word[8]; b : {kind} word[8]; ASSIGN a := {}; b := {};", word(a), word(b)),
                truths.join(" & "),
            )
        }};
    }
    let mut rng = fastrand::Rng::with_seed(0);
    for _ in 0..20 {
        for (head, truth) in [truths!(u8, "u", rng), truths!(i8, "s", rng)] {
            let model = format!("MODULE main {head} DEFINE ok := {};", truth.replace('@', ""));
            assert!(
                holds(&model, &format!("exists A. ok[A] & {}", truth.replace("@a", "a[A]").replace("@b", "b[A]"))),
                "{model}"
            );
        }
    }
}

#[test]
fn constants_and_conversions_are_nusmvs() {
    let truths = [
        "0h_ff = 0ud8_255 & 0o_17 = 0ub6_00_1111 & sizeof(0b_010) = 3",
        "-0sd4_8 = 0sb4_1000 & swconst(-3, 4) = -0sd4_3 & uwconst(3, 2) = 0b_11",
        "resize(0sb4_1001, 2) = 0sb2_11 & resize(0sb4_0110, 2) = 0sb2_00 & resize(0ub4_1001, 2) = 0ub2_01",
        "bool(word1(TRUE)) & unsigned(-0sd2_1) = 0ud2_3",
        "-0ub2_01 :: 0ub2_01 = 0ub4_1101 & 0ud4_1 << 1 + 1 = 0ud4_4",
        "0h_ffffffffffffffff + 0ud64_1 = 0ud64_0 & 0h_ffffffffffffffff * 0h_ffffffffffffffff = 0ud64_1 & 0ud64_1 << 64 = 0ud64_0",
    ];
    for truth in truths {
        assert!(holds(&format!("MODULE main DEFINE ok := {truth};"), &format!("exists A. ok[A] & {truth}")), "{truth}");
    }
    let slips = [
        ("0ud2_4", "does not fit"),
        ("0sd4_9", "does not fit"),
        ("0d_4", "needs its width"),
        ("0ub2_12", "base"),
        ("0ud65_1", "64 bits"),
        ("0ud64_1 :: 0b_1", "64 bits"),
        ("0ud2_1 + 1", "`0ud2_1`"),
        ("0ud2_1 = 0sd2_1", "unsigned word[2] is needed"),
        ("0ud2_1[2:0]", "`[1:0]`"),
        ("resize(TRUE, 2)", "takes a word"),
        ("1 << 2", "a word is needed"),
    ];
    for (slip, expected) in slips {
        let error = refusal(&format!("MODULE main DEFINE d := {slip};"), "forall A. true");
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_formula_compares_words_with_integers() {
    let model = "MODULE main VAR w : word[2]; n : 0..3; big : word[64]; ASSIGN n := toint(w); big := !0ud64_0; init(w) := 0b_11; next(w) := w + 0b_01;";
    assert!(holds(model, "forall A. w[A] = 3 & w[A] + 1 = 0 & G (w[A] = n[A] & w[A] < 7 & -1 < w[A] & big[A] > 5)"));
    let verdict = verdicts(&[model], "exists A. w[A] = 3", false).unwrap().remove(0);
    let values: Vec<Datum> =
        verdict.witness.unwrap().traces[0].steps[0].values.iter().map(|(_, value)| value.clone()).collect();
    assert_eq!(values, [Datum::Int(3), Datum::Int(3), Datum::Symbol(u64::MAX.to_string())]);
    let overlap = "quantifiers: forall A\ninitial: a\nfinal: a\na -> a : big[A] <= 700\na -> b : big[A] >= 700";
    assert!(refusal(model, overlap).contains("big[A] = 700"));
}

#[test]
fn bounds_are_inclusive() {
    let model = "MODULE main VAR n : 0..9; ASSIGN init(n) := 0; next(n) := min(n + 1, 9);";
    for (first, last, at) in
        (0..4).flat_map(|last| (0..=last).flat_map(move |first| (0..5).map(move |at| (first, last, at))))
    {
        let is_inside = (first..=last).contains(&at);
        assert_eq!(holds(model, &format!("forall A. F [{first},{last}] n[A] = {at}")), is_inside);
        assert_eq!(holds(model, &format!("forall A. G[{first}, {last}] n[A] != {at}")), !is_inside);
    }
    for (slip, expected) in [("F [3,2]", "greater"), ("G [0,1001]", "limit of 1000"), ("X [1,2]", "take bounds")] {
        assert!(refusal(model, &format!("forall A. {slip} n[A] = 0")).contains(expected));
    }
}

#[test]
fn the_letters_of_operators_stay_usable_as_names() {
    let model = "MODULE main VAR s : {Y, Z, O, H, S, T, V, OH}; H2 : boolean; ASSIGN s := Y; H2 := TRUE;";
    for body in [
        "s[A] = Y",
        "Y = s[A] & s[A] != OH",
        "s[A] = Y U H2[A]",
        "s[A] != S W s[A] = T",
        "(s[A] != V) V H2[A]",
        "G S != s[A]",
        "s[A] != H",
    ] {
        assert!(holds(model, &format!("forall A. {body}")), "{body}");
    }
    assert!(holds("initial: s\ns {Y S} -> s", "forall A. G (Y[A] & S[A])"));
    for past in ["Y p[A] S Z p[A]", "O H p[A] T p[A]", "O [1,2] H[0,3] (p[A])", "GO p[A]", "Y S = s[A]"] {
        assert!(Property::read(&Source::new("property", format!("forall A. {past}")), None).is_ok(), "{past}");
    }
}

#[test]
fn look_alike_dialects_are_read_as_their_tools_read_them() {
    let model = "MODULE main VAR q : m; n : 2..2; DEFINE no := FALSE; MODULE m DEFINE yes := TRUE;";
    assert!(holds(model, "forall A. q-yes[A] /\\ (no[A] -> no[A] <-> no[A])"));
    assert!(refusal(model, "forall A. no[A] /\\ no[A] <-> no[A]").contains("needs parentheses"));
    let cases = [
        ("G (n[A] = n[A] & no[A] = no[A])", Dialect::HyperLasso, true),
        ("G n[A] = 2", Dialect::HyperLasso, true),
        ("n[A] = 2 & q.yes[A]", Dialect::HyperLasso, true),
        ("no[A] -> !no[A] -> no[A]", Dialect::HyperLasso, false),
        ("no[A] -> no[A] -> no[A]", Dialect::HyperQb2, true),
        ("no[A] = no[A] & no[A]", Dialect::HyperQb2, true),
    ];
    for (body, dialect, answer) in cases {
        let formula = format!("Forall A . {body}");
        assert_eq!(
            Property::read(&Source::new("property", &*formula), None).unwrap().dialect(),
            Some(dialect),
            "{body}"
        );
        assert_eq!(holds(model, &formula), answer, "{body}");
    }
}

#[test]
fn the_widest_word_compares_with_any_integer() {
    for word in [0, 1, i64::MAX as u64, 1 << 63, u64::MAX] {
        for integer in [-1, 1, i64::MAX] {
            let model =
                format!("MODULE main FROZENVAR w : word[64]; ASSIGN init(w) := 0ud64_{word}; DEFINE n := {integer};");
            let truths = |left: &str, right: &str, order: std::cmp::Ordering| {
                let all = [
                    ("<", order.is_lt()),
                    ("<=", order.is_le()),
                    ("=", order.is_eq()),
                    ("!=", order.is_ne()),
                    (">=", order.is_ge()),
                    (">", order.is_gt()),
                ];
                all.map(|(operator, truth)| format!("({left} {operator} {right}) = {truth}")).join(" & ")
            };
            let order = i128::from(word).cmp(&integer.into());
            let body = format!("{} & {}", truths("w[A]", "n[A]", order), truths("n[A]", "w[A]", order.reverse()));
            assert!(holds(&model, &format!("forall A. G ({body})")), "{model}");
        }
    }
    let folder = crate::support::Folder::with(&[("free.smv", "MODULE main VAR w : word[64];")]);
    assert_eq!(folder.u2(&["hyper", "free.smv", "--formula", "forall A. G w[A] > -1"]).status, 0);
}

#[test]
fn a_property_without_a_value_is_pointed_at() {
    let model = "MODULE main DEFINE w := 0h64_ffffffffffffffff; least := -9223372036854775807 - 1;";
    for culprit in ["w[A] << 65", "toint(w[A])", "-least[A]"] {
        let error = refusal(model, &format!("forall A. {culprit} = 0"));
        assert!(error.contains("property:1:11") && error.contains(&"^".repeat(culprit.len())), "{error}");
    }
}

#[test]
fn the_greatest_word_can_be_written_in_decimal() {
    let program = "var w: word[64] = 18446744073709551615; fn main() { w = w - 1; }";
    assert!(crate::holds(program, "forall A. w[A] = 18446744073709551614"));
    assert!(crate::refusal(program, "forall A. w[A] = 18446744073709551616").contains("does not fit in 64 bits"));
}
