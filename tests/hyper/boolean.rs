//! AutoHyper's Boolean programs.

use crate::{holds, refusal};

/// The only trace shows these values of `x_0`, and then the last for ever.
fn assert_shows(program: &str, values: &str) {
    let at = |(step, value): (usize, char)| {
        format!(
            "{}{}{}{{x_0}}_A",
            "X ".repeat(step),
            if step + 1 == values.len() { "G " } else { "" },
            if value == '0' { "!" } else { "" }
        )
    };
    let body = values.chars().enumerate().map(at).collect::<Vec<_>>().join(" & ");
    assert!(holds(&format!("x : 1; v : 3;\n{program}"), &format!("forall A. {body}")), "{program}");
}

#[test]
fn assignments_and_tests_take_one_step_each() {
    assert_shows("x = true;", "01");
    assert_shows("SKIP; { x = true; } x = !x; -- done", "0010");
    assert_shows("if x { SKIP; } else { x = true; }", "001");
    assert_shows("if x { SKIP; } x = true;", "0001");
    assert_shows("if x { SKIP; } elif !x { x = true; } else { SKIP; } x = false;", "00010");
    assert_shows("while (!x) { x = true; } x = false;", "00110");
}

#[test]
fn slices_and_repetitions_take_whole_expressions() {
    for (expression, value) in [
        ("v[0]", "001"),
        ("v[1]", "000"),
        ("!v[1]", "001"),
        ("v & !v | v[2]", "000"),
        ("(v[1, 2]) @ true[2]", "001"),
        ("(2 * false @ true)[3]", "001"),
    ] {
        assert_shows(&format!("v = true @ 2 * false; x = {expression};"), value);
    }
}

#[test]
fn a_star_is_any_value_or_either_branch() {
    let program = |last| format!("h : 2; o : 2; h = *; if * {{ o = h; }} else {{ o = {last}; }}");
    let deniable = "forall A. forall B. exists C. G ({h @ 1}_A <-> {h @ 1}_C) & G ({o_1}_B <-> {o_1}_C)";
    assert!(holds(&program("!h"), deniable) && !holds(&program("h"), deniable));
    assert!(holds(&program("h"), "exists A. F (pc[A] = end & o_0[A] & !o_1[A])"));
}

#[test]
fn bad_programs_are_explained() {
    let deep = format!("x = {}x;", "!".repeat(2000));
    let cases = [
        ("x = true;", "width 1, but 2"),
        ("while x { SKIP; }", "width 2, but 1"),
        ("x = x & true;", "widths 2 and 1"),
        ("x = x[1, 2];", "from 0 to 1"),
        ("x = y;", "unknown variable `y`"),
        ("x : 1; SKIP;", "declared twice"),
        ("y : 99999999999999999999; SKIP;", "limit"),
        ("x = 9999 * 9999 * x;", "limit"),
        ("x = x", "expected `;`"),
        ("", "expected a statement"),
        (&deep, "nested deeper"),
    ];
    for (program, expected) in cases {
        let error = refusal(&format!("x : 2;\n{program}"), "forall A. true");
        assert!(error.contains(expected), "{error}");
    }
}
