//! Expressions that Python, PCRE or JFLAP would read differently, or that only they read.

use u2::Budget;
use u2_frontends::automata::Nfa;

use crate::dot_tools::assert_status;
use crate::support::{Folder, u2};

fn diagnostics(expression: &str) -> String {
    match Nfa::from_regex(expression, &Budget::default()) {
        Ok(nfa) => nfa.warnings().iter().map(|warning| warning.clone().into_warning().render(false)).collect(),
        Err(u2_frontends::Failure::Input(error)) => error.render(false),
        Err(stop) => panic!("{stop}"),
    }
}

#[test]
fn each_difference_is_pointed_at() {
    let expressions = [
        r"\<\w+\>",
        "-?+[0-9]{2}+",
        r"(?x) key [ \t]* =",
        "(?x)[a#\n]",
        "(?x)a\u{a0}b",
        "[a-z&&[^b]]",
        "[+--]",
        "[a~~b]",
        "[a[bc]]",
        "[[:alpha:]]",
        "[--/]",
        "[]-a]",
        "a{1, 2}",
        r"\((?:a|(?R))*\)",
        r"a\vb",
        r"a$\n",
        r"(?s:.*)(?:a$)(?s:.*)",
        r"(a$|\s)*",
        "(a+b)*b",
        "ab + c",
        "(a|λ)b",
        "∅",
    ];
    let warnings = expressions.map(diagnostics);
    assert!(warnings.iter().all(|text| text.starts_with("warning")));
    insta::assert_snapshot!(warnings.join("\n"));
}

#[test]
fn ordinary_expressions_and_the_advised_spellings_get_no_warning() {
    for expression in [
        r"^[a-z0-9._%+-]+@[a-z0-9.-]+\.[a-z]{2,}$",
        r"^\s*(\d+)\s*$",
        r"(?m)^a$\n^b$",
        r"(?:a$|b).*",
        r"a\z\n?|b$",
        r"[ \t\n\r\f\v]+?",
        r"[-+]?[]a][^-a][a-]",
        r"(?x) a [b\ \#]{1,2} \x20 # [ ] \<",
        r"(?x: a )[ ]",
        r"(?R)(?m)a$",
        r"\b{start}a\b{end}<(?:b?)+>",
        r"[a\&\&b\-\-\[]",
        "a+b",
        "a+b+",
        "(ab)+c*",
        "(a{1,}b)*",
        "λx|α(ε|β)",
    ] {
        assert_eq!(diagnostics(expression), "", "{expression}");
    }
}

#[test]
fn beside_a_jflap_file_any_plus_between_operands_is_doubted() {
    let jflap = "<structure><type>re</type><expression>a+b</expression></structure>";
    let folder = Folder::with(&[("a.jff", jflap), ("b.re", "a+b"), ("c.re", "aa*b")]);
    assert!(folder.u2(&["equiv", "a.jff", "b.re"]).stderr.contains("it is union"));
    assert_status(&folder.u2(&["equiv", "c.re", "b.re"]), 0);
}

#[test]
fn a_refusal_names_its_cause() {
    let expressions = [
        r"[a-z]+\Z",
        r"(?ia)\d+",
        r"[^[\]]+",
        "[[]",
        "(?x)\n  to [ ] do",
        "(?x)[#]",
        "a{,3}",
        r"\${name}",
        "{a}",
        "a{",
        r"\b{",
        r"\0",
        r"[\b]",
        r"[\w-.]",
        "(?#note)a",
        "(?>a*)",
        "(?P<x>a)(?P=x)",
        r"\h",
    ];
    let errors = expressions.map(diagnostics);
    assert!(errors.iter().all(|text| text.starts_with("error") && !text.contains("the syntax is that")));
    insta::assert_snapshot!(errors.join("\n"));
}

#[test]
fn the_advice_works() {
    for (advised, plain) in [
        (r"[a-z]+\z", "[a-z]+"),
        (r"(?-u:\d)+", "[0-9]+"),
        (r"[^\[\]]", r"[^\x5B\x5D]"),
        ("(?x)\n  to \\x20 do # two words", "to do"),
        (r"(?x)[\#\u00A0]", "#|\u{a0}"),
        (r"a{0,2}\{", r"(|a|aa)[{]"),
    ] {
        assert_status(&u2(&["equiv", "--regex", advised, plain]), 0);
    }
}
