//! Names that were likely meant as something else, and whether the hints about them lead anywhere.

use crate::support::Folder;

#[test]
fn following_a_hint_mends_the_program() {
    // The program, with `@` for the slip and then for the hint, and the status with the slip.
    let cases = [
        ("letters a; start a . @; objective = a;", "epsilon", "skip", 2),
        ("letters a; start a; objective = a @;", "λ", "eps", 2),
        ("letters a; start a; objective { initial: p\nfinal: q\np a r\nr @ q\n}", "\"eps\"", "eps", 2),
        ("letters a; start a; objective { initial: p\nfinal: q\np @ q\n}", "_", "*", 2),
        ("letters a; start a; objective = @;", "[_]", "_", 2),
        ("letters \"go on\"; start @; objective = _;", "goon", "\"go on\"", 2),
        ("letters \"go on\"; start \"go on\"; objective = @;", "goon", "\"go on\"", 2),
        ("letters \"eps\"; start \"eps\"; objective = @;", "eps", "\"eps\"", 1),
        ("letters a _; start a; objective = @ | a;", "_", "\"_\"", 0),
    ];
    let solve = |program: &str| Folder::with(&[("p.u2", program)]).u2(&["solve", "p.u2", "-q"]);
    for (program, slip, hint, status) in cases {
        let run = solve(&program.replace('@', slip));
        assert!(run.status == status && run.stderr.contains(&format!("`{hint}`")), "{}", run.transcript());
        let run = solve(&program.replace('@', hint));
        assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{program}");
    }
    let run = solve("letters a epsilon; start a . epsilon; objective = a;");
    assert!(run.status == 1 && run.stderr.contains("ordinary letter"), "{}", run.transcript());
}

#[test]
fn a_letter_that_looks_like_the_empty_word_is_written_back_without_a_warning() {
    for name in ["eps", "epsilon", "Epsilon", "ε", "λ"] {
        let folder =
            Folder::with(&[("p.u2", &"letters @; start @; objective = @;".replace('@', &format!("\"{name}\"")))]);
        assert_eq!(folder.u2(&["solve", "p.u2", "--emit-ir", "again.u2"]).status, 0);
        let run = folder.u2(&["solve", "again.u2", "-q"]);
        assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{name}");
    }
}
