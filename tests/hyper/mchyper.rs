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
        ("EqualOn 0 1 [\"last\", \"nothing\"]", "Const True".to_owned()),
    ] {
        assert!(holds(DELAY, &format!("Forall (Forall (G (Eq ({agreement}) ({meaning}))))")), "{agreement}");
        assert!(!holds(DELAY, &format!("Exists (Exists (F (Neq ({agreement}) ({meaning}))))")), "{agreement}");
    }
    assert!(holds(DELAY, "Forall (Forall (Implies (G (SameInputsExcept 0 1 [])) (G (SameState 0 1))))"));
    assert!(!holds(DELAY, "Forall (Forall (Implies (G (SameInputsExcept 0 1 [\"a\"])) (G (SameState 0 1))))"));
}

#[test]
fn an_ignored_name_gets_a_warning() {
    let formula = "Forall (Forall (G (EqualOn 0 1 [\"boht\"])))";
    let run = Folder::with(&[("c", DELAY)]).u2(&["hyper", "c", "--format", "mchyper", "--formula", formula]);
    assert!(run.status == 0 && run.stderr.contains("is ignored") && run.stderr.contains("`both`?"), "{run:?}");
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
