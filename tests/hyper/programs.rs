//! Recursive programs against the enumeration of their call trees.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use u2::Verifier;
use u2_frontends::Question;
use u2_frontends::hyper::{Datum, ModelCheck, Snapshot, Traces};
use u2_ir::Budget;

use crate::direct::{Dfa, Label, quantify};
use crate::support::{Folder, Only, assert_balanced, seeds};
use crate::{emitted_winner, holds, read, refusal, verdicts};

const NAMES: [&str; 3] = ["main", "f", "g"];

/// The variable is `p` and the event `q`. A condition of `None` is `*`; otherwise it asks for this value of `p`.
#[derive(Clone, Debug)]
enum Statement {
    Set(Option<bool>),
    Flip,
    Emit,
    Assume(bool),
    If(Option<bool>, Block, Block),
    Call(usize),
}

type Block = Vec<Statement>;

fn random_block(rng: &mut Rng, depth: usize, may_call: bool) -> Block {
    let condition = |rng: &mut Rng| [None, Some(true), Some(false)][rng.usize(..3)];
    let simple = |rng: &mut Rng| match rng.usize(..8) {
        0..=2 => Statement::Set(condition(rng)),
        3 => Statement::Flip,
        4 => Statement::Assume(rng.bool()),
        5 if depth > 0 => Statement::If(condition(rng), random_block(rng, 0, false), random_block(rng, 0, false)),
        _ => Statement::Emit,
    };
    let mut block: Block = (0..rng.usize(..=1 + depth)).map(|_| simple(rng)).collect();
    if depth > 0 && rng.usize(..4) > 0 {
        block.push(Statement::If(condition(rng), random_block(rng, 0, false), random_block(rng, 0, may_call)));
    }
    let calls = if may_call { [[1, 2, 1, 0], [0, 0, 0, 1]][depth][rng.usize(..4)] } else { 0 };
    block.into_iter().chain((0..calls).map(|_| Statement::Call(rng.usize(1..3)))).collect()
}

/// The same call in both branches of a test, with something else after it in each.
fn diverging(rng: &mut Rng, called: usize) -> Block {
    let mut branch =
        || [random_block(rng, 0, false), vec![Statement::Call(called)], random_block(rng, 0, false)].concat();
    let both = Statement::If(None, branch(), branch());
    [vec![Statement::If(None, vec![both], Vec::new())], random_block(rng, 0, false)].concat()
}

fn text(block: &Block) -> String {
    let condition = |wanted: &Option<bool>| wanted.map_or("*", |wanted| if wanted { "p" } else { "!p" });
    let statement = |statement: &Statement| match statement {
        Statement::Set(value) => format!("p = {}; ", value.map_or("*".to_owned(), |value| value.to_string())),
        Statement::Flip => "p = !p; ".to_owned(),
        Statement::Emit => "emit q; ".to_owned(),
        Statement::Assume(wanted) => format!("assume({}); ", condition(&Some(*wanted))),
        Statement::If(test, yes, no) => format!("if ({}) {{ {}}} else {{ {}}} ", condition(test), text(yes), text(no)),
        Statement::Call(called) => format!("{}(); ", NAMES[*called]),
    };
    block.iter().map(statement).collect()
}

/// Every path through a block, as straight-line code. A test becomes an `assume`, or for `*` an empty `if`.
fn paths(block: &[Statement]) -> Vec<Block> {
    let Some((first, rest)) = block.split_first() else { return vec![Vec::new()] };
    let Statement::If(test, yes, no) = first else {
        return paths(rest).into_iter().map(|path| [vec![first.clone()], path].concat()).collect();
    };
    let branch = |(taken, inner): (bool, &Block)| {
        let test =
            test.map_or(Statement::If(None, Vec::new(), Vec::new()), |wanted| Statement::Assume(wanted == taken));
        paths(&[inner, rest].concat()).into_iter().map(move |path| [vec![test.clone()], path].concat())
    };
    [(true, yes), (false, no)].into_iter().flat_map(branch).collect()
}

/// For each sequence of calls, its paths as the pieces around the calls. Pieces in one place are padded to one length.
type Ways = BTreeMap<Vec<usize>, Vec<Vec<Block>>>;

fn ways(body: &Block) -> Ways {
    let mut ways = Ways::new();
    for path in paths(body) {
        let calls = path
            .iter()
            .filter_map(|statement| if let Statement::Call(called) = statement { Some(*called) } else { None });
        let pieces = path.split(|statement| matches!(statement, Statement::Call(_))).map(<[_]>::to_vec);
        ways.entry(calls.collect()).or_default().push(pieces.collect());
    }
    for (calls, paths) in &mut ways {
        for place in 0..=calls.len() {
            let longest = paths.iter().map(|pieces| pieces[place].len()).max().unwrap();
            paths
                .iter_mut()
                .for_each(|pieces| pieces[place].resize(longest, Statement::If(None, Vec::new(), Vec::new())));
        }
    }
    ways
}

type Runs = BTreeSet<Vec<Label>>;

/// A call tree: each call's function and calls, in the order in which they are made.
type Tree = Vec<(usize, Vec<usize>)>;

fn trees(functions: &[Ways], function: usize, depth: usize) -> Vec<Tree> {
    let with_calls = |calls: &Vec<usize>| {
        calls.iter().fold(vec![vec![(function, calls.clone())]], |starts: Vec<Tree>, &called| {
            let subtrees = depth.checked_sub(1).map_or(Vec::new(), |depth| trees(functions, called, depth));
            starts.iter().flat_map(|start| subtrees.iter().map(move |subtree| [&start[..], subtree].concat())).collect()
        })
    };
    functions[function].keys().flat_map(with_calls).collect()
}

/// The runs of a call tree; `None` if they are too many to quantify over.
fn runs(functions: &[Ways], tree: &Tree) -> Option<Runs> {
    extended(functions, tree, &mut 0, BTreeSet::from([Vec::new()]))
}

/// These runs after the call in this place of the tree. The place moves past its subtree.
fn extended(functions: &[Ways], tree: &Tree, place: &mut usize, before: Runs) -> Option<Runs> {
    let execute = |runs: Runs, statement: &Statement| {
        let longer = |run: Vec<Label>| {
            let p = run.last().map_or(0, |label| label & 1);
            let labels = match statement {
                Statement::Set(value) => value.map_or(vec![0, 1], |value| vec![value.into()]),
                Statement::Flip => vec![1 - p],
                Statement::Emit => vec![p | 2],
                Statement::Assume(wanted) if usize::from(*wanted) != p => Vec::new(),
                _ => vec![p],
            };
            labels.into_iter().map(move |label| [&run[..], &[label]].concat())
        };
        runs.into_iter().flat_map(longer).collect()
    };
    let ((function, calls), own, mut after) = (&tree[*place], *place, BTreeSet::new());
    for pieces in &functions[*function][calls] {
        *place = own + 1;
        let mut runs = pieces[0].iter().fold(before.clone(), execute);
        for piece in &pieces[1..] {
            runs = piece.iter().fold(extended(functions, tree, place, runs)?, execute);
        }
        after.extend(runs);
    }
    Some(after).filter(|runs| runs.len() <= 16)
}

#[test]
fn verdicts_and_witnesses_agree_with_the_enumeration_of_call_trees() {
    const DEPTH: usize = 2;
    let (mut answers, mut tried, mut by_circuit) = (Vec::new(), 0, 0);
    for seed in seeds(600) {
        let rng = &mut Rng::with_seed(seed);
        let (mut bodies, dfa) = ([(); 3].map(|()| random_block(rng, 1, true)), Dfa::random(rng, 3));
        match seed % 3 {
            0 => {}
            1 => bodies[rng.usize(..3)].extend(random_block(rng, 0, false)),
            _ => bodies[rng.usize(..2)] = diverging(rng, 1),
        }
        let source = NAMES
            .iter()
            .zip(&bodies)
            .map(|(name, body)| format!("fn {name}() {{ {}}}\n", text(body)))
            .collect::<String>()
            + "var p;\nfn unused() { emit q; }";
        let functions = bodies.each_ref().map(ways);
        let decides = |runs: Runs, chosen: &[Vec<Label>]| {
            quantify(&dfa.prefix, &[runs], chosen, &|traces| dfa.accepts(traces)) != dfa.prefix[0]
        };
        tried += 1;
        let Some(shallow) = trees(&functions, 0, DEPTH)
            .iter()
            .map(|tree| Some(decides(runs(&functions, tree)?, &[])))
            .collect::<Option<Vec<bool>>>()
        else {
            continue;
        };

        let (models, property) = read(&[&source], &dfa.text()).unwrap();
        let check = match ModelCheck::new(&[&models[0]], &property, false, &Budget::default()) {
            Err(error) if error.to_string().contains("it is recursive") && dfa.prefix.contains(&!dfa.prefix[0]) => {
                continue;
            }
            check => check.unwrap(),
        };
        let (bounded, mut found) = (check.up_to_depth(DEPTH), Vec::new());
        for route in 0..check.routes() {
            let decide = |check| Verifier::new().decide(&Only(check, route));
            // A circuit declines guards that may overlap.
            let Ok(verdict) = decide(&check).inspect_err(|error| assert!(route > 0, "{error}")) else { continue };
            assert_eq!(decide(&bounded).unwrap().answer != dfa.prefix[0], shallow.contains(&true), "seed {seed}");
            assert_eq!(verdict.witness.is_some(), verdict.answer != dfa.prefix[0]);
            assert!(verdict.witness.is_some() || !shallow.contains(&true), "seed {seed}");
            by_circuit += usize::from(route > 0);
            found.push(verdict.answer);
            if let Some((runs, chosen)) = verdict.witness.and_then(|witness| replay(&functions, &witness)) {
                assert!(
                    !chosen.is_empty() && chosen.iter().all(|run| runs.contains(run)) && decides(runs, &chosen),
                    "seed {seed}"
                );
            }
        }
        assert!(found.iter().all(|&answer| answer == found[0]), "seed {seed}");
        assert!(seed % 4 > 0 || emitted_winner(&source, &dfa.text()) == (found[0] != dfa.prefix[0]), "seed {seed}");
        answers.push(found[0]);
    }
    assert!(answers.len() * 2 > tried && by_circuit * 3 > answers.len(), "{} of {tried}, {by_circuit}", answers.len());
    assert_balanced(&answers);
}

/// All runs of a witness's call tree, and those that it shows.
fn replay(functions: &[Ways], witness: &Traces) -> Option<(Runs, Vec<Vec<Label>>)> {
    let calls: Vec<_> = witness.calls.iter().filter(|call| !call.resumes).collect();
    let function = |place: usize| NAMES.iter().position(|&name| name == calls[place].function).unwrap();
    let callees = |caller: usize| {
        let inside = (caller + 1..calls.len()).take_while(|&place| calls[place].depth > calls[caller].depth);
        inside.filter(|&place| calls[place].depth == calls[caller].depth + 1).map(function).collect()
    };
    assert!(witness.calls.iter().flat_map(|call| call.steps.clone()).eq(0..witness.length));
    let emits = |step: &Snapshot| step.statement.as_ref().is_some_and(|statement| statement.text == "emit q;");
    let label = |step: &Snapshot| usize::from(step.values[0].1 == Datum::Bool(true)) + 2 * usize::from(emits(step));
    let chosen = witness.traces.iter().map(|trace| trace.steps.iter().map(label).collect()).collect();
    Some((runs(functions, &(0..calls.len()).map(|place| (function(place), callees(place))).collect())?, chosen))
}

#[test]
fn runs_that_go_on_in_different_places_are_compared() {
    let program = |called: &str| {
        format!(
            "var secret, out; fn main() {{ secret = *; if (secret) {{ f(); out = true; }} else {{ f(); out = false; }} }} fn f() {{ {called} }}"
        )
    };
    for called in ["skip;", "secret = false; if (*) { main(); }"] {
        assert!(!holds(&program(called), "forall A. forall B. G (out[A] = out[B])"));
    }
    assert!(holds(&program("skip;"), "forall A. exists B. F (out[A] != out[B])"));
    assert!(holds(&program("skip;"), "forall A. forall B. G (secret[A] = secret[B]) -> G (out[A] = out[B])"));
    assert!(refusal(&program("if (*) { main(); }"), "forall A. exists B. true").contains("make the call in one place"));
}

#[test]
fn words_and_wide_ranges() {
    let program = "var key: word[64], out: word[64], small: signed word[4] = -3, n: 0..4294967295 = 0xffffffff;\n\
        fn main() { key = *; out = (key + 1) ^ ~key; undo(); n = n - toint(out[1:0]); small = small * small; }\n\
        fn undo() { out = (out ^ ~key) - key << 1; }";
    let folder = Folder::with(&[("p.rec", program)]);
    let status = |body: &str| folder.u2(&["hyper", "p.rec", "--formula", &format!("forall A. F ({body})")]).status;
    assert_eq!(status("out[A] = 2 & n[A] = 4294967293 & small[A] = -7"), 0);
    assert_eq!(status("key[A] != 0ud64_12345678901234567890 & n[A] = 4294967293"), 1);
}

#[test]
fn operators_group_as_in_formulas_and_in_c() {
    let declared = "var a: word[8] = 5, b: word[4] = 5, n: (1 + 1)..7 = 3, yes = true, xor;";
    for truth in [
        "~a + 1 == 251",
        "~a >> 4 == 15",
        "~a < 251 & !n < 3",
        "resize(a, 4) = b",
        "extend(b, 4) = a & n = 3",
        "yes xor xor",
        "!(yes | yes xor yes)",
        "xor xnor xor",
    ] {
        for body in [format!("xor = {truth};"), format!("if ({truth}) {{ xor = true; }}")] {
            assert!(holds(&format!("{declared} fn main() {{ {body} }}"), "forall A. F xor[A]"), "{body}");
        }
    }
}

#[test]
fn thirty_tests_in_a_row_stay_small() {
    let program = format!("var x; fn main() {{ {} }}", "if (*) { x = !x; } else { emit e; skip; } ".repeat(30));
    let verdict = verdicts(&[&program], "forall A. exists B. G (x[A] = x[B])", false).unwrap().remove(0);
    assert!(
        verdict.answer && verdict.statistics.terms < 100 && verdict.statistics.beliefs < 20_000,
        "{:?}",
        verdict.statistics
    );
}

#[test]
fn integers_initial_values_and_else_if() {
    let program = "var n: -1..7 = 2 + 1, on = true; // three\nVAR k: 2..4;\n\
        fn main() { IF (n == 1) { emit one; } else if (n = 3 && on) { n = n * 2 % 4 + k; emit three; } else { emit other; } k = *; }";
    assert!(holds(program, "forall A. F (three[A] & n[A] = 4) & G !(one[A] | other[A])"));
    assert!(holds(program, "exists A. F k[A] = 4") && !holds(program, "exists A. F k[A] = 5"));
}

#[test]
fn bad_programs_are_explained() {
    let cases = [
        &format!("fn main() {{\n{}}}\nfn f() {{ }}\nfn g() {{ }}", "  if (*) { f(); } else { g(); }\n".repeat(14)),
        "var w: word[4];\nfn main() { w = w + 16; }",
        "var secret;\nfn main() { secrt = true; }",
        "fn main() { wrok(); }\nfn work() { }",
        "fn start() { }",
        "var n: 0..2;\nfn main() { up(); }\nfn up() {\n  n = n + 1;\n  if (*) { up(); }\n}",
        "var n: 0..2 = 3;\nfn main() { }",
        "var n: 0..2;\nfn main() { if (n) { } }",
        "var x;\nfn main() { x = * & x; }",
        "var x;\nfn main() { x = true }",
    ];
    insta::assert_snapshot!(cases.map(|program| refusal(program, "forall A. true")).join("\n"));
}

#[test]
fn endless_functions_and_vacuous_verdicts_are_pointed_out() {
    let programs =
        ["fn main() { if (*) { spin(); } }\nfn spin() { skip; spin(); }", "var x;\nfn main() { assume(x); }"];
    let run = |program| {
        Folder::with(&[("p.rec", program)]).u2(&["hyper", "p.rec", "--formula", "forall A. G true"]).transcript()
    };
    insta::assert_snapshot!(programs.map(run).join("\n"));
}
