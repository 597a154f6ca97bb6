//! The formats of other tools that u2 knows by sight, and does not read.

use super::{InputError, Kind, Source};

const LINES_SEEN: usize = 2000;
const BYTES_SEEN_IN_LINE: usize = 2000;

struct Foreign {
    what: &'static str,
    extensions: &'static [&'static str],
    /// The line that gives it away.
    telling: for<'t> fn(&Sample<'t>) -> Option<&'t str>,
    advice: &'static str,
}

const TO_HOA: &str = "Spot's `autfilt` converts it to HOA, which `u2 incl`, `equiv` and `sim` read";
const TO_AIGER: &str =
    "u2 reads the AIGER that Yosys makes of it: `synth -flatten; dffunmap; aigmap; write_aiger -symbols FILE`";
const TO_NFA: &str = "write it as `.nfa`: `initial: p`, `final: q`, and a line `p a q` for each transition";
const TO_SMV: &str = "`u2 hyper` checks models in SMV and circuits in AIGER";
const TO_YAML: &str =
    "`u2 pdg` reads pushdown systems in YAML, with rules such as `{from: p, pop: a, push: [b, a], to: q}`";
const NO_TIME: &str = "u2 has no clocks; count time in steps, in an SMV model";
const NO_CHANCE: &str = "u2 has no probabilities; make the choices nondeterministic, in an SMV model";

/// The first that fits counts.
const FORMATS: &[Foreign] = &[
    Foreign {
        what: "a never claim of Spin's",
        extensions: &["never"],
        telling: |text| text.find(|line| opens(line, "never") && (line.contains('{') || line == "never")),
        advice: TO_HOA,
    },
    Foreign {
        what: "an automaton in the format of ltl2dstar",
        extensions: &["dstar", "dra", "dsa"],
        telling: |text| text.starting(&["DRA v2", "DSA v2"]),
        advice: "Spot's `autfilt --buchi` converts it to HOA, which `u2 incl`, `equiv` and `sim` read",
    },
    Foreign { what: "an automaton in the format of LBTT", extensions: &["lbtt"], telling: lbtt, advice: TO_HOA },
    Foreign {
        what: "an automaton in GOAL's format",
        extensions: &["gff"],
        telling: |text| text.element(&["label-on=", "<stateSet", "<StateSet"]),
        advice: "have GOAL save it as HOA",
    },
    Foreign {
        what: "a network of UPPAAL's timed automata",
        extensions: &["xta"],
        telling: |text| text.element(&["<nta"]).or_else(|| text.opening("process").and(text.opening("system"))),
        advice: NO_TIME,
    },
    Foreign {
        what: "a timed model of nuXmv's",
        extensions: &[],
        telling: |text| text.starting(&["@TIME_DOMAIN"]),
        advice: NO_TIME,
    },
    Foreign {
        what: "a Petri net in PNML",
        extensions: &["pnml"],
        telling: |text| text.element(&["<pnml"]),
        advice: TO_SMV,
    },
    Foreign {
        what: "a statechart in SCXML",
        extensions: &["scxml"],
        telling: |text| text.element(&["<scxml"]),
        advice: TO_NFA,
    },
    Foreign {
        what: "a graph in GraphML",
        extensions: &["graphml"],
        telling: |text| text.element(&["<graphml"]),
        advice: "u2 reads automata that are drawn in DOT",
    },
    Foreign {
        what: "a pushdown system in PDAAAL's JSON",
        extensions: &[],
        telling: |text| text.key(&["\"instance\"", "\"pda\"", "\"P-automaton\""]),
        advice: TO_YAML,
    },
    Foreign {
        what: "a model in JANI",
        extensions: &["jani"],
        telling: |text| text.key(&["\"jani-version\""]),
        advice: NO_CHANCE,
    },
    Foreign { what: "a pushdown system of Moped's", extensions: &[], telling: moped, advice: TO_YAML },
    Foreign { what: "a PRISM model", extensions: &["prism", "pm", "nm", "sm"], telling: prism, advice: NO_CHANCE },
    Foreign {
        what: "a script for Yosys",
        extensions: &["ys"],
        telling: |text| text.starting(&["read_verilog ", "read -sv ", "read -vlog2k ", "read -formal "]),
        advice: TO_AIGER,
    },
    Foreign { what: "Verilog", extensions: &["v", "sv"], telling: verilog, advice: TO_AIGER },
    Foreign {
        what: "VHDL",
        extensions: &["vhd", "vhdl"],
        telling: |text| {
            text.find(|line| opens(&line.to_ascii_lowercase(), "entity") && line.to_ascii_lowercase().ends_with(" is"))
        },
        advice: TO_AIGER,
    },
    Foreign {
        what: "a circuit in BTOR2",
        extensions: &["btor", "btor2"],
        telling: |text| text.find(|line| matches!(words(line)[..], [id, "sort", "bitvec", _, ..] if is_number(id))),
        advice: "`btor2aiger` converts it to AIGER, which `u2 hyper` reads",
    },
    Foreign {
        what: "a circuit in BLIF",
        extensions: &["blif"],
        telling: |text| text.starting(&[".model", ".inputs ", ".names ", ".latch "]),
        advice: "ABC converts it to AIGER, which `u2 hyper` reads: `read_blif IN; strash; write_aiger -s OUT.aig`",
    },
    Foreign {
        what: "a circuit in the BENCH format",
        extensions: &["bench"],
        telling: |text| text.starting(&["OUTPUT("]).and(text.starting(&["INPUT("])),
        advice: "ABC converts it to AIGER, which `u2 hyper` reads: `read_bench IN; strash; write_aiger -s OUT.aig`",
    },
    Foreign {
        what: "a machine in KISS2",
        extensions: &["kiss", "kiss2"],
        telling: |text| text.starting(&[".s "]).and(text.starting(&[".i "])),
        advice: "u2 reads Mealy machines in DOT, with labels `input/output`",
    },
    Foreign {
        what: "a transition system in VMT, a dialect of SMT-LIB",
        extensions: &["vmt"],
        telling: |text| text.find(|line| line.starts_with("(define-fun") && line.contains(":next")),
        advice: TO_SMV,
    },
    Foreign {
        what: "SMT-LIB",
        extensions: &["smt", "smt2"],
        telling: |text| text.starting(&["(set-logic", "(set-info", "(declare-fun", "(declare-const", "(define-fun"]),
        advice: TO_SMV,
    },
    Foreign { what: "a Promela model", extensions: &["pml", "prom"], telling: promela, advice: TO_SMV },
    Foreign {
        what: "a TLA+ module",
        extensions: &["tla"],
        telling: |text| text.find(|line| line.starts_with("----") && line.ends_with("----") && line.contains("MODULE")),
        advice: TO_SMV,
    },
    Foreign {
        what: "an mCRL2 specification",
        extensions: &["mcrl2"],
        telling: |text| text.opening("proc").and(text.opening("act")),
        advice: "`mcrl22lps` and `lps2lts` make an `.aut` file of it, which `u2 incl`, `equiv` and `sim` read",
    },
    Foreign {
        what: "a specification in TLSF",
        extensions: &["tlsf"],
        telling: |text| text.starting(&["SEMANTICS:"]).and(text.starting(&["INFO"])),
        advice: "u2 checks a given model against a formula, and synthesises none",
    },
    Foreign {
        what: "a parity game in PGSolver's format",
        extensions: &["pg", "gm"],
        telling: pgsolver,
        advice: "`u2 iig` reads games with priorities, in YAML or in Alpaga's format",
    },
    Foreign {
        what: "a formula in DIMACS",
        extensions: &["cnf", "dimacs", "qdimacs"],
        telling: |text| text.find(|line| matches!(words(line)[..], ["p", "cnf", count, _] if is_number(count))),
        advice: TO_SMV,
    },
    Foreign {
        what: "an automaton in Ultimate's format",
        extensions: &["ats"],
        telling: |text| text.starting(&["NestedWordAutomaton ", "FiniteAutomaton "]),
        advice: TO_NFA,
    },
    Foreign {
        what: "a formula or an automaton of MONA's",
        extensions: &["mona"],
        telling: |text| {
            text.starting(&["ws1s;", "ws2s;", "m2l-str;", "MONA DFA", "DFA for formula with free variables"])
        },
        advice: "for automata over bits, u2 reads Mata's `@NFA-bits`",
    },
    Foreign {
        what: "an automaton in Grail's format",
        extensions: &[],
        telling: |text| text.starting(&["(START) |-"]),
        advice: TO_NFA,
    },
    Foreign { what: "an automaton in FAdo's format", extensions: &[], telling: fado, advice: TO_NFA },
    Foreign {
        what: "an automaton in the text format of OpenFst",
        extensions: &["fst", "att"],
        telling: openfst,
        advice: TO_NFA,
    },
];

/// The error that names the file's format, if that is one of these. Ask only about a file that made no sense otherwise.
pub fn foreign_format(source: &Source) -> Option<InputError> {
    let sample = Sample::of(source.text());
    // A circuit's comment may quote its source.
    let kind = Kind::of(source);
    if kind == Some(Kind::Circuit) || sample.find(is_own_key).is_some() {
        return None;
    }
    let by_content = FORMATS.iter().find_map(|format| Some((format, (format.telling)(&sample)?)));
    let (format, line) = by_content.or_else(|| {
        let extension = source.extension()?;
        let format = FORMATS.iter().find(|format| format.extensions.contains(&&*extension))?;
        if kind.is_some() { None } else { Some((format, *sample.0.first()?)) }
    })?;
    Some(
        source
            .error(source.span_of(line), format!("this is {}, which u2 does not read", format.what))
            .note(format.advice),
    )
}

/// A file's first lines, trimmed, without those that are blank or comments.
struct Sample<'t>(Vec<&'t str>);

impl<'t> Sample<'t> {
    fn of(text: &'t str) -> Self {
        let is_comment = |line: &str| ["#", "-- ", "//"].iter().any(|mark| line.starts_with(mark));
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !is_comment(line));
        Self(lines.take(LINES_SEEN).map(|line| &line[..line.floor_char_boundary(BYTES_SEEN_IN_LINE)]).collect())
    }

    fn find(&self, test: impl Fn(&str) -> bool) -> Option<&'t str> {
        self.0.iter().copied().find(|line| test(line))
    }

    fn starting(&self, beginnings: &[&str]) -> Option<&'t str> {
        self.find(|line| beginnings.iter().any(|beginning| line.starts_with(beginning)))
    }

    fn opening(&self, word: &str) -> Option<&'t str> {
        self.find(|line| opens(line, word))
    }

    /// A line of XML with one of these.
    fn element(&self, marks: &[&str]) -> Option<&'t str> {
        self.within('<', marks)
    }

    /// A line of JSON with one of these, unless the file has the `rules` of a game.
    fn key(&self, marks: &[&str]) -> Option<&'t str> {
        if self.within('{', &["\"rules\""]).is_some() { None } else { self.within('{', marks) }
    }

    fn within(&self, opening: char, marks: &[&str]) -> Option<&'t str> {
        if !self.0.first()?.starts_with(opening) {
            return None;
        }
        self.find(|line| marks.iter().any(|mark| line.contains(mark)))
    }
}

/// Only u2's own formats have these, and in them the other formats' keywords could be names.
fn is_own_key(line: &str) -> bool {
    let line = line.to_ascii_lowercase();
    ["initial:", "final:", "%initial", "hoa:", "digraph ", "des ("].iter().any(|key| line.starts_with(key))
}

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the line begins with this word, and is no rule of a grammar or a program for that name.
fn opens(line: &str, word: &str) -> bool {
    line.strip_prefix(word).is_some_and(|rest| {
        let is_defined = ["->", "→", "=", ":"].iter().any(|sign| rest.trim_start().starts_with(sign));
        (rest.is_empty() || rest.starts_with([' ', '\t', '{'])) && !is_defined
    })
}

/// The numbers of states and of acceptance sets come first, and `-1` ends each list.
fn lbtt<'t>(text: &Sample<'t>) -> Option<&'t str> {
    let first = *text.0.first()?;
    let [states, sets, ..] = words(first)[..] else { return None };
    let has_header = is_number(states) && is_number(sets.trim_end_matches(['s', 't']));
    if has_header && text.find(|line| line == "-1" || line.ends_with(" -1")).is_some() { Some(first) } else { None }
}

/// A rule `p <a> --> q <b c>`.
fn moped<'t>(text: &Sample<'t>) -> Option<&'t str> {
    let is_head =
        |side: &str| side.split_once('<').is_some_and(|(state, rest)| words(state).len() == 1 && rest.contains('>'));
    text.find(|line| line.split_once("-->").is_some_and(|(left, right)| is_head(left) && is_head(right)))
}

/// The type of the model, or a guarded command. PRISM's modules end like Verilog's.
fn prism<'t>(text: &Sample<'t>) -> Option<&'t str> {
    const TYPES: [&str; 10] =
        ["dtmc", "ctmc", "mdp", "pta", "pomdp", "smg", "csg", "probabilistic", "nondeterministic", "stochastic"];
    text.opening("module")?;
    text.find(|line| {
        words(line).first().is_some_and(|first| TYPES.contains(first)) && !line.contains([':', ';'])
            || line.starts_with('[') && line.contains("->") && line.contains('\'')
    })
}

fn verilog<'t>(text: &Sample<'t>) -> Option<&'t str> {
    text.find(|line| matches!(words(line)[..], ["endmodule", ..] | [.., "endmodule"]))
        .or_else(|| text.starting(&["always @", "always@", "always_ff ", "`timescale "]))
        .or_else(|| text.opening("module").and(text.opening("wire")))
}

fn promela<'t>(text: &Sample<'t>) -> Option<&'t str> {
    let declares = |line: &str| opens(line, "proctype") || opens(line, "active") && line.contains("proctype");
    text.find(declares)
        .or_else(|| text.starting(&["mtype = {", "mtype={", "mtype {"]))
        .or_else(|| text.starting(&["::"]).and(text.opening("init")))
}

/// A header `parity 5;`, or only lines of a node, its priority, its owner and its successors.
fn pgsolver<'t>(text: &Sample<'t>) -> Option<&'t str> {
    let is_node = |line: &&str| {
        line.ends_with(';')
            && matches!(words(line)[..], [id, priority, "0" | "1", _, ..] if is_number(id) && is_number(priority))
    };
    let first = *text.0.first()?;
    let has_header = first.strip_prefix("parity ").is_some_and(|rest| is_number(rest.trim_end_matches(';').trim()));
    if has_header || text.0.iter().all(is_node) { Some(first) } else { None }
}

/// It begins like Mata's, but the final states follow on that line, and there are no keys.
fn fado<'t>(text: &Sample<'t>) -> Option<&'t str> {
    let first = *text.0.first()?;
    let has_header = matches!(words(first)[..], ["@DFA" | "@NFA" | "@Transducer", _, ..]);
    if has_header && text.starting(&["%"]).is_none() { Some(first) } else { None }
}

/// Lines `source target label…`, and a line for each final state with perhaps a weight.
fn openfst<'t>(text: &Sample<'t>) -> Option<&'t str> {
    let is_arc = |line: &str| matches!(words(line)[..], [from, to, _, ref rest @ ..] if is_number(from) && is_number(to) && rest.len() <= 2);
    let is_final = |line: &str| match words(line)[..] {
        [state] => is_number(state),
        [state, weight] => is_number(state) && weight.parse::<f64>().is_ok(),
        _ => false,
    };
    let first = *text.0.first()?;
    if is_arc(first) && text.0.iter().all(|line| is_arc(line) || is_final(line)) { Some(first) } else { None }
}
