//! Seeded families of games, as YAML.

use std::fmt::Write;

use fastrand::Rng;

fn names(prefix: &str, numbers: impl IntoIterator<Item = usize>) -> String {
    numbers.into_iter().map(|number| format!("{prefix}{number}")).collect::<Vec<_>>().join(", ")
}

/// A game on two stacks in which nobody is ever stuck, and both stacks can grow without bound.
///
/// Each state has one or two rules for each top, which pop, replace and push equally often.
/// A third of the states are Adam's, and a third can switch. The goal is the last state; it counts
/// only after all switches, so that no context is idle.
pub fn two_stacks(states: usize, symbols: usize, seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let (adam, eve): (Vec<_>, Vec<_>) = (0..states).partition(|_| rng.usize(..3) == 0);
    let (eve, adam, goal) = (names("q", eve), names("q", adam), states - 1);
    let mut text =
        format!("eve: [{eve}]\nadam: [{adam}]\ninitial: q0\ngoal: [q{goal}]\nexhaust_switches: true\nrules:\n");
    for from in 0..states {
        for top in (0..symbols).map(|symbol| format!("s{symbol}")).chain(["$".to_owned()]) {
            for _ in 0..rng.usize(1..=2) {
                let length = if top == "$" { rng.usize(..2) } else { rng.usize(..3) };
                let mut push: Vec<_> = (0..length).map(|_| format!("s{}", rng.usize(..symbols))).collect();
                push.extend((top == "$").then(|| top.clone()));
                let (push, to) = (push.join(", "), rng.usize(..states));
                writeln!(text, "  - {{from: q{from}, pop: {top}, push: [{push}], to: q{to}}}").unwrap();
            }
        }
        if rng.usize(..3) == 0 {
            writeln!(text, "  - {{from: q{from}, switch: true, to: q{}}}", rng.usize(..states)).unwrap();
        }
    }
    text
}

/// A recursive program of about `rules` rules: the states are the values of a global variable, and
/// the symbols the lines of procedures.
///
/// A line assigns, branches, calls any procedure, or returns. The goal is to return from the first
/// procedure with the highest value, which no line assigns unless `reachable` is set.
pub fn program(values: usize, rules: usize, reachable: bool, seed: u64) -> String {
    const LINES: usize = 20;
    let mut rng = Rng::with_seed(seed);
    // Every fourth line has two rules for each value.
    let procedures = (rules * 4).div_ceil(5 * values * LINES);
    let mut text = format!("eve: [{}, end]\ninitial: g0\ngoal: [end]\nrules:\n", names("g", 0..values));
    let mut rule = |from: usize, pop: &str, push: &str, to: &str| {
        writeln!(text, "  - {{from: g{from}, pop: {pop}, push: [{push}], to: {to}}}").unwrap();
    };
    rule(0, "$", "p0_0, exit, $", "g0");
    rule(values - 1, "exit", "", "end");
    let assigned = values - usize::from(!reachable);
    for procedure in 0..procedures {
        let at = |line: usize| format!("p{procedure}_{line}");
        for line in 0..LINES {
            // One call goes to the next procedure, so that all are used.
            let callee = if line == 2 { (procedure + 1) % procedures } else { rng.usize(..procedures) };
            let (calls, jump) = (line == 2 || line % 4 == 2 && rng.bool(), rng.usize(..LINES));
            for value in 0..values {
                let (here, next, same) = (at(line), at(line + 1), format!("g{value}"));
                match line % 4 {
                    _ if line == LINES - 1 => rule(value, &here, "", &same),
                    // The branch before a call can go round it, so that recursion can end.
                    1 => [next, at(if rng.bool() { line + 2 } else { jump })]
                        .iter()
                        .for_each(|to| rule(value, &here, to, &same)),
                    _ if calls => rule(value, &here, &format!("p{callee}_0, {next}"), &same),
                    _ => rule(value, &here, &next, &format!("g{}", rng.usize(..assigned))),
                }
            }
        }
    }
    text
}

/// A game of imperfect information with three actions and three observations, in which
/// `traps` in a hundred transitions lead to the goal.
pub fn observed(states: usize, traps: usize, seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut text = "actions: [a, b, c]\ninitial: q0\ngoal: [bad]\nobservations:\n  alarm: [bad]\n".to_owned();
    for observation in 0..3 {
        writeln!(text, "  o{observation}: [{}]", names("q", (observation..states).step_by(3))).unwrap();
    }
    text += "rules:\n";
    for from in 0..states {
        for action in ["a", "a", "b", "b", "c", "c"] {
            let to = if rng.usize(..100) < traps { "bad".to_owned() } else { format!("q{}", rng.usize(..states)) };
            writeln!(text, "  - {{from: q{from}, action: {action}, to: {to}}}").unwrap();
        }
    }
    text
}

/// A game of the given size.
type Family = fn(usize) -> String;

/// Systems of one player with many symbols, in which the goal is out of reach.
pub const EASY: [(&str, Family); 3] = [
    ("push each symbol on any top, and pop it", |size| {
        easy("q", "", size, |i| format!("- {{from: s, push: [g{i}], to: s}}\n- {{from: s, pop: g{i}, to: q}}\n"))
    }),
    ("a chain of states, each pushing on any top", |size| {
        let link = |i| format!("- {{from: q{i}, push: [g{i}], to: q{}}}\n", i + 1);
        easy(&names("q", 0..=size), "- {from: s, to: q0}\n", size, link)
    }),
    ("replace `m` by `m` above each symbol, and pop it", |size| {
        let first = "- {from: s, pop: $, push: [m, $], to: p}\n- {from: p, pop: m, to: q}\n";
        let call = |i| format!("- {{from: p, pop: m, push: [m, g{i}], to: p}}\n- {{from: q, pop: g{i}, to: q}}\n");
        easy("p, q", first, size, call)
    }),
];

fn easy(states: &str, first: &str, size: usize, rules: impl Fn(usize) -> String) -> String {
    let head = format!("eve: [s, end, {states}]\ninitial: s\ngoal: [end]\nrules:\n- {{from: s, pop: z, to: end}}\n");
    head + first + &(0..size).map(rules).collect::<String>()
}
