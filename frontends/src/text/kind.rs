//! Telling what a file holds from how it looks.

use std::fmt;

use super::Source;

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Automaton,
    Grammar,
    Kripke,
    Smv,
    ExplicitSystem,
    RecursiveProgram,
    BooleanProgram,
    Circuit,
    PropertyAutomaton,
    Formula,
    StackGame,
    Cuba,
    ObservationGame,
    Alpaga,
    UrgencyProgram,
}

/// Every format shows what it is within this many lines.
const LINES_SEEN: usize = 200;

impl Kind {
    /// The kind that the content suggests, or else the extension.
    pub fn of(source: &Source) -> Option<Self> {
        if source.binary().is_some() {
            return Some(Self::Circuit);
        } else if crate::automata::is_expression(source) {
            return Some(Self::Automaton);
        }
        Self::of_text(source.text()).or_else(|| Self::by_extension(&source.extension()?))
    }

    /// The kind that the content alone suggests.
    pub(crate) fn of_text(text: &str) -> Option<Self> {
        if is_mchyper(text) {
            return Some(Self::Formula);
        } else if crate::automata::is_hoa(text) || crate::automata::is_drawn(text) {
            // AutoHyper's explicit systems have a `--BODY--` too.
            return Some(Self::Automaton);
        }
        let lines: Vec<String> = after_block_comments(text)
            .lines()
            .map(|line| line.trim_start())
            .filter(|line| {
                !["#", "--", "//"].iter().any(|comment| line.starts_with(comment)) || line.starts_with("--BODY--")
            })
            .map(|line| {
                line[..line.floor_char_boundary(200)].split('#').next().unwrap_or_default().trim_end().to_lowercase()
            })
            .filter(|line| !line.is_empty())
            .take(LINES_SEEN)
            .collect();
        Self::by_content(&lines)
    }

    fn by_content(lines: &[String]) -> Option<Self> {
        let first = lines.first()?;
        let any = |test: &dyn Fn(&str) -> bool| lines.iter().any(|line| test(line));
        let key =
            |key: &str| any(&|line| line.strip_prefix(key).is_some_and(|rest| rest.trim_start().starts_with(':')));
        let opens =
            |line: &str, word: &str| line.strip_prefix(word).is_some_and(|rest| rest.starts_with([' ', '\t', '(']));
        let has_arrow = any(&|line| line.contains("->"));
        // nuXmv's annotations begin like Mata's header.
        let kind = if first.starts_with("@time_domain") {
            Self::Smv
        } else if first.starts_with('@') || (opens(first, "ops") || opens(first, "des")) && !is_rule(first) {
            Self::Automaton
        } else if ["aag", "aig"].iter().any(|keyword| is_aiger_header(first.as_bytes(), keyword)) {
            Self::Circuit
        } else if (opens(first, "module") || first == "module") && !is_rule(first) {
            Self::Smv
        } else if any(&|line| line.contains("--body--")) {
            if key("acceptance") { Self::Automaton } else { Self::ExplicitSystem }
        } else if declares_bits(first) {
            Self::BooleanProgram
        } else if key("quantifiers") {
            Self::PropertyAutomaton
        } else if (opens(first, "forall") || opens(first, "exists")) && first.contains('.') {
            Self::Formula
        } else if any(&defines_function) || opens(first, "var") && first.contains(';') && !is_rule(first) {
            Self::RecursiveProgram
        } else if any(&|line| {
            (line.starts_with("objective") || opens(line, "circuit")) && line.contains(['{', ';'])
                || opens(line, "letters") && line.contains(';')
        }) {
            Self::UrgencyProgram
        } else if key("alphabet") && key("states") {
            Self::Alpaga
        } else if key("observations")
            || key("actions")
            || first.starts_with('{') && any(&|line| line.contains("actions"))
        {
            Self::ObservationGame
        } else if key("eve") || key("adam") || first.starts_with('{') && any(&|line| line.contains("rules")) {
            Self::StackGame
        } else if first.parse::<u64>().is_ok() && any(&|line| opens(line, "pda")) {
            Self::Cuba
        } else if key("initial") && any(&|line| line.contains('{') && line.contains("->") && !line.starts_with('"'))
            || key("atoms")
        {
            Self::Kripke
        } else if (key("initial") || key("final")) && !has_arrow && !key("rules") {
            Self::Automaton
        } else if key("initial") {
            return None;
        } else if any(&|line| {
            line.split_once("->").is_some_and(|(left, _)| left.contains(',') && !left.starts_with('"'))
        }) {
            Self::Automaton
        } else if is_rule(first) {
            Self::Grammar
        } else {
            return None;
        };
        Some(kind)
    }

    fn by_extension(extension: &str) -> Option<Self> {
        Some(match extension {
            "nfa" | "mata" | "vtf" | "tmb" | "timbuk" | "ba" | "aut" | "hoa" | "dot" | "gv" | "jff" | "jflap" => {
                Self::Automaton
            }
            "cfg" => Self::Grammar,
            "kripke" => Self::Kripke,
            "smv" => Self::Smv,
            "rec" => Self::RecursiveProgram,
            "bp" => Self::BooleanProgram,
            "aag" | "aig" => Self::Circuit,
            "dfa" => Self::PropertyAutomaton,
            "hq" | "ah" | "hltl" | "mch" => Self::Formula,
            "pds" => Self::Cuba,
            "gii" => Self::Alpaga,
            "u2" => Self::UrgencyProgram,
            _ => return None,
        })
    }
}

/// Whether the first line is the keyword and then more numbers than a line of another format could have.
pub fn is_aiger_header(bytes: &[u8], keyword: &str) -> bool {
    let line = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words.next().is_some_and(|first| first.eq_ignore_ascii_case(keyword.as_bytes()))
        && words.take(3).filter(|word| word.iter().all(u8::is_ascii_digit)).count() == 3
}

/// Whether the text begins with a quantifier that a parenthesis follows, perhaps under `Neg`.
pub fn is_mchyper(text: &str) -> bool {
    let code = text.lines().take(LINES_SEEN).map(|line| &line[..line.floor_char_boundary(200)]);
    let code: String = code.flat_map(|line| line.split('#').take(1).flat_map(str::split_whitespace)).collect();
    let mut parts = code.split_inclusive('(').skip_while(|part| matches!(*part, "(" | "Neg("));
    matches!(parts.next(), Some("Forall(" | "Exists("))
}

/// The text after the `/-- … --/` comments that an SMV model may open with.
fn after_block_comments(text: &str) -> &str {
    let (mut after, mut rest) = (text, text.trim_start());
    loop {
        if let Some((_, next)) = rest.strip_prefix("/--").and_then(|comment| comment.split_once("--/")) {
            (after, rest) = (next, next.trim_start());
        } else if let Some((_, next)) = rest.strip_prefix("--").and_then(|comment| comment.split_once('\n')) {
            rest = next.trim_start();
        } else {
            return after;
        }
    }
}

/// Whether the line begins like a grammar's rule.
fn is_rule(line: &str) -> bool {
    ["->", "→"].iter().any(|arrow| line.split_once(arrow).is_some_and(|(left, _)| left.split_whitespace().count() == 1))
}

/// Whether the line begins with `name : width;`.
fn declares_bits(line: &str) -> bool {
    line.split_once(';').and_then(|(first, _)| first.split_once(':')).is_some_and(|(name, width)| {
        name.trim().chars().all(|c| c.is_alphanumeric() || c == '_') && width.trim().parse::<u64>().is_ok()
    })
}

/// Whether the line has `fn name()` at the start of a statement.
fn defines_function(line: &str) -> bool {
    line.split([';', '}']).any(|statement| {
        statement.trim_start().strip_prefix("fn ").is_some_and(|rest| rest.replace(' ', "").contains("()"))
    })
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Automaton => "an automaton",
            Self::Grammar => "a context-free grammar",
            Self::Kripke => "a Kripke structure",
            Self::Smv => "an SMV model",
            Self::ExplicitSystem => "an explicit-state system",
            Self::RecursiveProgram => "a recursive program",
            Self::BooleanProgram => "a Boolean program",
            Self::Circuit => "an AIGER circuit",
            Self::PropertyAutomaton => "a hyperproperty",
            Self::Formula => "a HyperLTL formula",
            Self::StackGame => "a stack game",
            Self::Cuba => "a CUBA system",
            Self::ObservationGame => "a game of imperfect information",
            Self::Alpaga => "an Alpaga game",
            Self::UrgencyProgram => "an urgency program",
        })
    }
}
