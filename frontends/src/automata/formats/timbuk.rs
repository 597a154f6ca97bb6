//! Timbuk's tree automata whose symbols have at most one argument. Those with none mark initial states.
//!
//! The format has no comments, so `#` and `%` may be in any name. They begin a comment only on a line that makes no
//! sense otherwise.

use rustc_hash::FxHashMap;
use u2_ir::Budget;

use super::slips::{ACCEPTS_NOTHING, Mentions, advise_hiding, no_initial_state};
use crate::Failure;
use crate::automata::Nfa;
use crate::automata::formats::lines::{after_keyword, check_arity, tree_automaton, trimmed_lines};
use crate::text::Source;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Ops,
    Automaton,
    States,
    Final,
    Transitions,
}

const COMMENT_MARKS: [char; 2] = ['#', '%'];

/// `symbol(argument) -> target`.
struct Rule<'s> {
    left: &'s str,
    symbol: &'s str,
    argument: &'s str,
    target: &'s str,
}

struct Reader<'s> {
    source: &'s Source,
    nfa: Nfa,
    mentions: Mentions,
    arities: FxHashMap<&'s str, Option<&'s str>>,
    /// The first two symbols that are used without an argument.
    leaves: Vec<&'s str>,
    has_warned_of_comment: bool,
}

pub fn read(source: &Source, budget: &Budget) -> Result<Nfa, Failure> {
    let (nfa, mentions, arities, leaves) = Default::default();
    let mut reader = Reader { source, nfa, mentions, arities, leaves, has_warned_of_comment: false };
    let (mut section, mut has_finals, mut last_heading) = (None, false, 0..0);
    for (span, mut line) in trimmed_lines(source) {
        budget.check()?;
        if section != Some(Section::Transitions) {
            if line.starts_with(COMMENT_MARKS) {
                continue;
            } else if let Some((opened, after)) = heading(line) {
                (section, line, last_heading) = (Some(opened), after, span.clone());
                has_finals |= opened == Section::Final;
            }
        }
        match section {
            None => return Err(source.error(span, "a Timbuk file begins with `Ops`").into()),
            Some(Section::Transitions) => reader.rule_line(line)?,
            _ if line.split('#').next().is_some_and(|line| line.contains("->")) => {
                return Err(source.error(span, "a rule stands before the heading `Transitions`").into());
            }
            Some(section) => line.split_whitespace().try_for_each(|entry| reader.entry(section, entry))?,
        }
    }
    if section != Some(Section::Transitions) {
        let end = source.text().trim_end().len();
        return Err(source.error(end..end, "the file ends before the heading `Transitions`").into());
    }
    let Reader { mut nfa, mentions, leaves, .. } = reader;
    match leaves[..] {
        [] => {
            nfa.warnings.push(no_initial_state(source, last_heading).note("a rule like `x -> q0` makes `q0` initial"))
        }
        [leaf] => nfa.leaf = Some(leaf.to_owned()),
        [one, other, ..] => {
            let warning = source.error(source.span_of(other), format!("`{one}` and `{other}` are not told apart"));
            nfa.warnings.push(warning.note("a symbol without arguments only marks initial states, and is no letter"));
        }
    }
    if !has_finals {
        nfa.warnings.push(source.error(0..0, "this automaton has no heading `Final States`").note(ACCEPTS_NOTHING));
    }
    mentions.check_states(source, &mut nfa);
    mentions.check_letters(source, &mut nfa, advise_hiding);
    Ok(nfa)
}

fn heading(line: &str) -> Option<(Section, &str)> {
    let plain = [
        ("ops", Section::Ops),
        ("automaton", Section::Automaton),
        ("states", Section::States),
        ("transitions", Section::Transitions),
    ];
    let finals = after_keyword(line, "final").and_then(|rest| after_keyword(rest, "states"));
    let found = finals.map(|rest| (Section::Final, rest));
    let found =
        found.or_else(|| plain.into_iter().find_map(|(word, section)| Some((section, after_keyword(line, word)?))));
    found.filter(|(_, rest)| !rest.starts_with(':'))
}

impl<'s> Rule<'s> {
    fn parse(line: &'s str) -> Option<Self> {
        let (left, target) = line.split_once("->").map(|(left, target)| (left.trim(), target.trim()))?;
        let (symbol, argument) = match left.split_once('(') {
            Some((symbol, rest)) => (symbol.trim(), rest.strip_suffix(')')?.trim()),
            None => (left, ""),
        };
        let is_name = |name: &str| !name.is_empty() && !name.contains(char::is_whitespace);
        let has_arguments = argument.is_empty() || argument.contains(',') || is_name(argument);
        (is_name(symbol) && is_name(target) && has_arguments).then_some(Self { left, symbol, argument, target })
    }
}

impl<'s> Reader<'s> {
    /// One word of a list. Any may have a number after a colon, which for a state means nothing.
    fn entry(&mut self, section: Section, entry: &'s str) -> Result<(), Failure> {
        let numbered =
            entry.rsplit_once(':').filter(|(name, number)| !name.is_empty() && number.parse::<i64>().is_ok());
        let (name, span) = (numbered.map_or(entry, |(name, _)| name), self.source.span_of(entry));
        match section {
            Section::Ops => {
                check_arity(self.source, span, entry)?;
                self.arities.insert(name, numbered.map(|(_, arity)| arity));
            }
            Section::States => self.mentions.declared.push(self.nfa.states.intern(name)),
            Section::Final => {
                if matches!(name, "#" | "%") && self.nfa.states.get(name).is_none() {
                    self.no_comment(name, "a final state, and so are the words after it");
                    self.mentions.declared.push(self.nfa.states.intern(name));
                }
                self.mentions.add_final(&mut self.nfa, name, span);
            }
            Section::Automaton | Section::Transitions => {}
        }
        Ok(())
    }

    fn no_comment(&mut self, name: &str, meaning: &str) {
        if !std::mem::replace(&mut self.has_warned_of_comment, true) {
            let message = format!("Timbuk has no comments, so `{name}` is {meaning}");
            self.nfa.warnings.push(self.source.error(self.source.span_of(name), message));
        }
    }

    fn rule_line(&mut self, line: &'s str) -> Result<(), Failure> {
        if let Some(rule) = Rule::parse(line) {
            return self.rule(&rule);
        } else if line.is_empty() || line.starts_with(COMMENT_MARKS) && !self.begins_with_symbol(line) {
            let is_rule = line.get(1..).and_then(Rule::parse).is_some_and(|rule| rule.left != rule.symbol);
            if is_rule && !std::mem::replace(&mut self.has_warned_of_comment, true) {
                let warning = self.source.error(self.source.span_of(line), "this rule is skipped as a comment");
                self.nfa.warnings.push(warning.note("Timbuk has no comments, and libvata would read it as a rule"));
            }
            return Ok(());
        }
        let comment = line.find("->").and_then(|arrow| {
            let mut marks = line[arrow..].match_indices('#').map(|(mark, _)| arrow + mark);
            marks.clone().find(|&mark| line[..mark].ends_with(char::is_whitespace)).or_else(|| marks.next())
        });
        let Some(rule) = comment.and_then(|comment| Rule::parse(&line[..comment])) else {
            let message = "a rule looks like `a(q0) -> q1`, or like `x -> q0` for an initial state";
            return Err(self.source.error(self.source.span_of(line), message).into());
        };
        self.rule(&rule)
    }

    /// Whether the line begins like a rule for a declared symbol.
    fn begins_with_symbol(&self, line: &str) -> bool {
        let left = line.split_once("->").and_then(|(left, _)| left.split('(').next());
        left.is_some_and(|symbol| self.arities.contains_key(symbol.trim()))
    }

    fn rule(&mut self, &Rule { left, symbol, argument, target }: &Rule<'s>) -> Result<(), Failure> {
        let (source, span) = (self.source, self.source.span_of(symbol));
        if argument.contains(',') {
            return Err(tree_automaton(source, source.span_of(left), "this symbol has several arguments"));
        } else if argument.ends_with(')') && !argument.starts_with('(') && self.nfa.states.get(argument).is_none() {
            let error = source.error(source.span_of(argument), "u2 reads no nested terms in a rule");
            return Err(error.note("give each symbol a rule of its own, with a new state between them").into());
        } else if left == symbol
            && self.nfa.states.get(symbol).is_some()
            && self.arities.get(symbol) != Some(&Some("0"))
        {
            let error = source.error(span, format!("`{symbol}` is a state, so this could be a silent step"));
            let advice = format!("`{symbol}() -> {target}` is no such step, but makes `{target}` initial");
            return Err(error.note("u2 reads no silent steps in Timbuk files").note(advice).into());
        }
        if symbol.starts_with(COMMENT_MARKS) && symbol.len() > 1 && !self.arities.contains_key(symbol) {
            self.no_comment(symbol, "a symbol");
        }
        if !argument.is_empty() {
            self.mentions.add_edge(&mut self.nfa, [argument, symbol, target], span);
            return Ok(());
        }
        if self.leaves.len() < 2 && !self.leaves.contains(&symbol) {
            self.leaves.push(symbol);
        }
        self.mentions.add_initial(&mut self.nfa, target, source.span_of(target));
        Ok(())
    }
}
