//! MCHyper's formulas. The random tests of circuits check its temporal operators.

use crate::direct::TRACES;
use crate::support::Folder;
use crate::{holds, refusal};

/// Two inputs that two latches remember, and the output `both`.
const DELAY: &str = "aag 5 2 2 1 1\n2\n4\n6 2\n8 4\n10\n10 6 8\ni0 a\nl0 last a\no0 both\n";

/// A random formula of the tests, in which each operator has its parentheses, in MCHyper's syntax.
pub fn translated(prefix: &[bool], body: &str) -> String {
    const OPERATORS: [(&str, &str); 11] = [
        ("!", "Neg"),
        ("Z", "Neg (Y (Neg"),
        ("&", "And"),
        ("|", "Or"),
        ("->", "Implies"),
        ("<->", "Eq"),
        ("U", "Until"),
        ("W", "WUntil"),
        ("R", "Release"),
        ("S", "Since"),
        ("T", "Trigger"),
    ];
    let (mut operators, mut operands) = (Vec::new(), vec![String::new()]);
    for word in body.replace('(', "( ").replace(')', " )").split(' ') {
        let operand = if let Some((name, trace)) = word.split_once('[') {
            format!("(AP \"{name}\" {})", TRACES.iter().position(|known| trace.starts_with(known)).unwrap())
        } else if word == ")" {
            let operator: &str = operators.pop().unwrap();
            format!("({operator} {}){}", operands.pop().unwrap(), ")".repeat(operator.matches('(').count()))
        } else if word == "(" {
            operands.push(String::new());
            continue;
        } else {
            operators.push(OPERATORS.iter().find(|(own, _)| *own == word).map_or(word, |(_, theirs)| theirs));
            continue;
        };
        operands.last_mut().unwrap().push_str(&operand);
    }
    let quantify = |body, &is_universal| format!("({} {body})", if is_universal { "Forall" } else { "Exists" });
    prefix.iter().rev().fold(operands.concat(), quantify)
}

#[test]
fn agreements_are_conjunctions_over_the_circuits_names() {
    let same = |name: &str| format!("Eq (AP \"{name}\" 0) (AP \"{name}\" 1)");
    for (agreement, meaning) in [
        ("SameInputsExcept 0 1 []", format!("And ({}) ({})", same("a"), same("i1"))),
        ("SameInputsExcept 0 1 [\"a\", \"both\"]", same("]i1")),
        ("SameInputsExcept 0 1 [\"]i1\"]", same("a")),
        ("SameState 1 0", format!("And ({}) ({})", same("last a"), same("l1"))),
        ("EqualOn 0 (1) [\"both\",\"a\"]", format!("And ({}) ({})", same("both"), same("a"))),
        ("EqualOn 0 1 [\"last\", \"nothing\"]", same("last a")),
    ] {
        assert!(holds(DELAY, &format!("Forall (Forall (G (Eq ({agreement}) ({meaning}))))")), "{agreement}");
        assert!(!holds(DELAY, &format!("Exists (Exists (F (Neq ({agreement}) ({meaning}))))")), "{agreement}");
    }
    assert!(holds(DELAY, "Forall (Forall (Implies (G (SameInputsExcept 0 1 [])) (G (SameState 0 1))))"));
    assert!(!holds(DELAY, "Forall (Forall (Implies (G (SameInputsExcept 0 1 [\"a\"])) (G (SameState 0 1))))"));
}

#[test]
fn an_ignored_name_gets_a_warning_and_an_ignored_list_is_refused() {
    for (agreement, status, wanted) in [
        (r#"EqualOn 0 1 ["a", "boht"]"#, 1, "did you mean `both`?"),
        (r#"SameInputsExcept 0 1 ["a", "both"]"#, 1, "no input is named `both`, so it is ignored"),
        (r#"EqualOn 0 1 ["boht"]"#, 2, "so nothing is compared"),
        (r#"SameInputsExcept 0 1 ["both"]"#, 2, "so no input is left free to differ"),
        ("EqualOn 0 1 []", 0, "so nothing is compared"),
    ] {
        let formula = format!("Forall (Forall (G ({agreement})))");
        let run = Folder::with(&[("c", DELAY)]).u2(&["hyper", "c", "--format", "mchyper", "--formula", &formula]);
        assert!(run.status == status && run.stderr.contains(wanted), "{run:?}");
    }
}

#[test]
fn a_bus_stands_for_its_bits() {
    for [first, second] in
        [["key[0]", "key[1]"], ["key[0][0]", "key[1][0]"], ["key<*0*>", "key<*1*>"], ["key[0]", "k key[1]"]]
    {
        let circuit = format!(
            "aag 3 3 0 3 0\n2\n4\n6\n6\n4\n7\ni0 {first}\ni1 {second}\ni2 keys\no0 out[0]\no1 out[1]\no2 idle\n"
        );
        let hides = |shown: &str| {
            let formula = format!(
                r#"Forall (Forall (Implies (G (SameInputsExcept 0 1 ["key"])) (G (EqualOn 0 1 ["{shown}"]))))"#
            );
            holds(&circuit, &formula)
        };
        assert!(!hides("out") && hides("out[0]") && hides("idle"), "{circuit}");
    }
}

#[test]
fn a_negation_turns_the_quantifiers_under_it() {
    assert!(holds(DELAY, "Neg (Forall (AP \"a\" 0))") && !holds(DELAY, "Neg (Exists (AP \"a\" 0))"));
    assert!(holds(DELAY, "Forall (Neg (Forall (EqualOn 0 1 [\"a\"])))"));
    assert!(!holds(DELAY, "Exists (Neg (Exists (EqualOn 0 1 [\"a\"])))"));
}

#[test]
fn bad_formulas_are_refused_at_their_place() {
    for (formula, wanted) in [
        ("Forall (Untill (Const True) (Const True))", "did you mean `Until`?"),
        ("Forall (G AP \"a\" 0)", "expected a formula in parentheses"),
        ("Forall (AP \"a\" 1)", "the trace `1` is not quantified"),
        ("Forall (AP \"bot\" 0)", "did you mean `both`?"),
        ("Forall (AP \"\\97\" 0)", "Haskell's escapes"),
        ("Forall (G (Exists (Const True)))", "a quantifier stands before"),
        ("Forall (Const True", "ends too early"),
        ("Forall (Const True))", "the end of the formula"),
        (&format!("Forall {}", "(X ".repeat(2000)), "nested deeper"),
    ] {
        let error = refusal(DELAY, formula);
        assert!(error.contains(wanted) && error.contains("property:1:"), "{error}");
    }
    assert!(refusal("MODULE main VAR a : boolean;", "Forall (SameState 0 0)").contains("needs a circuit"));
}
