//! Short files that stand for too much are refused.

use crate::support::Folder;

fn each(count: usize, separator: &str, text: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(text)).join(separator)
}

fn names(prefix: &str, count: usize, separator: &str) -> String {
    each(count, separator, |number| format!("{prefix}{number}"))
}

#[track_caller]
fn assert_refused(files: &[(&str, &str)], line: &str, limit: &str) {
    let run = Folder::with(files).u2(&Vec::from_iter(line.split(' ')));
    let headline = run.stderr.lines().find(|line| line.starts_with("error")).unwrap_or_default();
    assert!(run.status == 2 && headline.contains(limit), "{line}: {} {headline}", run.status);
}

fn hoa(propositions: &str, count: usize, header: &str, body: &str) -> String {
    format!("HOA: v1\nStart: 0\nAP: {count} {propositions}\n{header}\n--BODY--\nState: 0\n{body}\n--END--")
}

#[test]
fn products_in_automata_are_counted_before_they_are_built() {
    let (many, long) = (|prefix| names(prefix, 4000, " "), "x".repeat(200_000));
    let few = |prefix| names(prefix, 100, " ");
    let conditions = each(4000, "&", |mark| format!("Inf({mark})"));
    for file in [
        format!("digraph {{ start -> a0; {{{}}} -> {{{}}} [label=a] }}", many("a"), many("b")),
        format!(
            "digraph {{ start -> a0; {{{}}} -> {{{}}} [label=\"{}\"] }}",
            few("a"),
            few("b"),
            names("c", 2000, ",")
        ),
        format!("digraph {{ start -> a0; node [label={long}]; {} }}", many("a")),
        format!("digraph {{ start -> p; p [label=\"p|{long}\"]; p -> p [label=\"{}\"] }}", names("c", 2000, ",")),
        format!("@NFA-explicit\n%Initial p\n%Final p\np {} ({})", names("a", 4000, "|"), names("q", 4000, "|")),
        hoa(&format!("\"{long}\""), 1, "Acceptance: 0 t", &format!("[{}] 0", each(2000, "&", |_| "0".to_owned()))),
        hoa("", 0, &format!("Acceptance: 4000 {conditions}"), &each(4000, "\n", |mark| format!("[t] 0 {{{mark}}}"))),
    ] {
        assert_refused(&[("a", &file)], "equiv a a", "10,000,000 transitions");
    }
    assert_refused(&[("a.re", &r"\w".repeat(50_001))], "equiv a.re a.re", "50,000 Unicode classes");
    let alternatives = each(3000, "|", |code| format!(r"\u{:04X}{{2}}", 0x4E00 + code));
    assert_refused(&[("a.re", ".{40000}"), ("b.re", &alternatives)], "incl a.re b.re", "100,000,000 transitions");
    let nested = each(15_000, "|", |code| format!(r"[a-\u{:04X}]a", 0x4E00 + code));
    assert_refused(&[("a.re", &nested)], "incl a.re a.re", "100,000,000 ranges");
}

#[test]
fn a_formula_with_an_exponential_diagram_is_refused() {
    let pairs = |from: usize| each(12, "|", |bit| format!("{}&{}", from + bit, from + bit + 24));
    let propositions = each(48, " ", |bit| format!("\"p{bit}\""));
    let file = hoa(&propositions, 48, "Acceptance: 0 t", &format!("[({})|({})] 0", pairs(0), pairs(12)));
    assert_refused(&[("a", &file)], "equiv a a", "4,000,000 nodes");
}

#[test]
fn switches_and_aliases_in_games_are_counted() {
    let switches = each(11_000, "\n", |_| "- {from: p, switch: true, to: p}".to_owned());
    let game = format!("eve: [p]\ninitial: p\ngoal: []\nstacks: 1000\nrules:\n{switches}");
    assert_refused(&[("a", &game)], "mpdg a --switches 1", "10,000,000 transitions");
    let threads = format!("1\n{}", each(4000, "\n", |state| format!("PDA 0 0\n{state} 0 -> 0 0")));
    let initial = format!("0|{}", each(4000, ",", |_| "0".to_owned()));
    assert_refused(&[("a", &threads), ("i", &initial)], "mpdg a --init i --target 1 --switches 1", "10,000,000");
    let aliases = format!("eve: [&p \"{}\", {}]", "\\t".repeat(50_000), each(20_000, ",", |_| "*p".to_owned()));
    assert_refused(&[("a", &aliases)], "pdg a", "10 million");
}
