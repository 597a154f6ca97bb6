//! A yes that holds only because something was empty or never compared gets a warning.

use crate::support::Folder;

#[test]
fn a_yes_about_nothing_is_pointed_out() {
    let folder = Folder::with(&[
        ("unmarked.nfa", "initial: p\nfinal:\np a p"),
        ("all.nfa", "initial: p\nfinal: p\np a p"),
        ("false.mata", "@NFA-bits\n%Initial p\n%Final q\np a & !a q"),
        ("some.mata", "@NFA-bits\n%Initial p\n%Final q\np a & !a q\np b q"),
        ("endless.cfg", "S -> a | T\nT -> b T"),
        ("apart.cfg", "A -> a\nS -> A b"),
        ("game.yaml", "eve: [p, q]\ninitial: p\ngoal: [q]\nrules: [{from: p, to: q}]"),
        ("over.yaml", "eve: [p, q]\ninitial: p\ngoal: [p]\nrules: [{from: p, to: q}]"),
        ("threads.pds", "2\nPDA 0 1\n0 0 -> 1 1"),
        ("targets", "1|0.1\n1|0"),
        ("empty.u2", "letters a b;\nobjective {\ninitial: p\nfinal:\np a p\n}\nX = a;\nY = b;"),
    ]);
    let lines = [
        "incl unmarked.nfa all.nfa",
        "equiv unmarked.nfa unmarked.nfa",
        "incl false.mata some.mata",
        "incl some.mata some.mata",
        "incl all.nfa unmarked.nfa",
        "equiv all.nfa all.nfa --hide a",
        "incl endless.cfg all.nfa",
        "incl apart.cfg all.nfa",
        "pdg game.yaml --trace all.nfa --no-witness",
        "pdg over.yaml --no-witness",
        "mpdg threads.pds --init 0|0 --target targets --switches 0 --no-witness",
        "leq empty.u2 X Y",
    ];
    let run = |line: &str| format!("$ {line}\n{}", folder.u2(&Vec::from_iter(line.split(' '))).transcript());
    insta::assert_snapshot!(lines.map(run).join("\n\n"));
}
