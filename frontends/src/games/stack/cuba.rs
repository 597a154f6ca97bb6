//! CUBA's concurrent pushdown systems, and reachability in them as a game in which Eve owns every state.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use u2_ir::{Budget, IndexVec, Player};

use super::game::{BOTTOM_NAME, Goal, Rule, Rules, StackGame, Start, State, Symbol};
use super::threads::Threads;
use crate::Failure;
use crate::text::{Allowance, InputError, Lines, Names, Source, Span, Word, span_of};

const RULE_FORM: &str =
    "a rule is `STATE TOP -> STATE NEW`, where NEW is `-` for a pop, one symbol, or two with the new top first";
const CONFIGURATION_FORM: &str = "write `STATE|STACK,STACK`, with the top of each stack last: `0|1.2,-`";

/// A concurrent pushdown system: threads with a stack each, which share one state.
#[derive(Clone, Debug)]
pub struct CubaSystem {
    source: Source,
    shared_states: u64,
    /// Where the file gives their number.
    header: Span,
    pub(super) threads: Vec<Thread>,
}

#[derive(Clone, Debug)]
pub(super) struct Thread {
    pub rules: Vec<ThreadRule>,
}

#[derive(Clone, Debug)]
pub(super) struct ThreadRule {
    pub from: u64,
    /// `None` is `-`, the empty stack.
    pub top: Option<u64>,
    pub to: u64,
    pub push: Vec<u64>,
    span: Span,
}

/// The thread that has the first context.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FirstThread {
    /// This one, counted from 1 in the order of the file.
    Numbered(usize),
    /// Any.
    #[default]
    Any,
}

/// A shared state, and unless it stands alone, each thread's stack with the top first.
struct Configuration {
    state: u64,
    stacks: Option<Vec<Vec<u64>>>,
    span: Span,
}

impl CubaSystem {
    /// Whether the content, or else the name, says that this is CUBA's format and not YAML.
    pub fn is_format_of(source: &Source) -> bool {
        match Lines::new(source).next_line() {
            Ok(Some([first, ..])) if first.text.parse::<u64>().is_ok() || first.is_keyword("pda") => true,
            Ok(Some([first, ..])) if first.text.contains([':', '{', '-']) => false,
            _ => source.extension().is_some_and(|extension| extension == "pds"),
        }
    }

    /// Reads a `.pds` file with any number of threads.
    pub fn read(source: &Source, budget: &Budget) -> Result<Self, Failure> {
        let mut lines = Lines::new(source);
        let (shared_states, header) = match lines.next_line()? {
            Some([Word { text, span, .. }]) => {
                (number(source, text, span.clone(), "the number of shared states")?, span.clone())
            }
            words => {
                let span = words.map_or(0..0, span_of);
                return Err(source
                    .error(span, "a CUBA system begins with the number of shared states, alone on its line")
                    .into());
            }
        };
        let mut system = Self { source: source.clone(), shared_states, header, threads: Vec::new() };
        while let Some(words) = lines.next_line()? {
            budget.check()?;
            if words[0].is_keyword("pda") {
                // The range of symbols is not used: published files exceed it.
                if words.len() != 3 || words[1..].iter().any(|word| word.text.parse::<u64>().is_err()) {
                    return Err(source
                        .error(span_of(words), "a thread opens with `PDA`, its lowest and its highest symbol")
                        .into());
                }
                system.threads.push(Thread { rules: Vec::new() });
                continue;
            }
            let rule = system.rule(words)?;
            // Published rules also exceed the declared number of shared states.
            system.shared_states = system.shared_states.max(rule.from.max(rule.to).saturating_add(1));
            let before_threads = || source.error(span_of(words), "this rule comes before the first `PDA` line");
            system.threads.last_mut().ok_or_else(before_threads)?.rules.push(rule);
        }
        if system.threads.is_empty() {
            return Err(source
                .error(0..0, "this system has no thread")
                .note("a thread opens with a line such as `PDA 0 5`")
                .into());
        }
        Ok(system)
    }

    fn rule(&self, words: &[Word<'_>]) -> Result<ThreadRule, InputError> {
        let state = |word: &Word<'_>| number(&self.source, &word.text, word.span.clone(), "a shared state");
        let symbol = |word: &Word<'_>| number(&self.source, &word.text, word.span.clone(), "a stack symbol");
        match words {
            [from, top, arrow, to, push @ ..] if arrow.text == "->" && (1..=2).contains(&push.len()) => {
                Ok(ThreadRule {
                    from: state(from)?,
                    top: (top.text != "-").then(|| symbol(top)).transpose()?,
                    to: state(to)?,
                    push: if push.len() == 1 && push[0].text == "-" {
                        Vec::new()
                    } else {
                        push.iter().map(symbol).collect::<Result<_, _>>()?
                    },
                    span: span_of(words),
                })
            }
            _ => Err(self
                .source
                .error(span_of(words), "this is not a rule")
                .suggest(&words[0].text, ["PDA"])
                .note(RULE_FORM)),
        }
    }

    fn shared_state(&self, source: &Source, text: &str, span: Span) -> Result<u64, InputError> {
        let state = number(source, text, span.clone(), "a shared state")?;
        if state >= self.shared_states {
            let note = format!("`{}` has {} of them, numbered from 0", self.source.name(), self.shared_states);
            return Err(source.error(span, format!("there is no shared state {state}")).note(note));
        }
        Ok(state)
    }

    /// For each thread, the first one with the same rules.
    fn programs(&self) -> Vec<usize> {
        let mut first = FxHashMap::default();
        let program = |(number, thread): (usize, &'_ Thread)| {
            let rules: BTreeSet<_> =
                thread.rules.iter().map(|rule| (rule.from, rule.top, rule.to, rule.push.clone())).collect();
            *first.entry(rules).or_insert(number)
        };
        self.threads.iter().enumerate().map(program).collect()
    }

    /// The game that Eve wins if a run leads from `initial` to `target`.
    ///
    /// The first line of each is a configuration, `STATE|STACK,STACK`. Of a target only the tops
    /// count, and it may be a shared state alone.
    pub fn game(&self, initial: &Source, target: &Source, first: FirstThread) -> Result<StackGame, InputError> {
        let (start, end) = (self.configuration(initial)?, self.configuration(target)?);
        let Some(stacks) = &start.stacks else {
            return Err(initial.error(start.span, "the initial configuration has no stacks").note(CONFIGURATION_FORM));
        };
        let active = match first {
            FirstThread::Numbered(thread) if (1..=stacks.len()).contains(&thread) => vec![thread - 1],
            FirstThread::Numbered(thread) => {
                let message = format!("there is no thread {thread} to start");
                let note = format!("this system has {}, numbered from 1", stacks.len());
                return Err(InputError::in_file(self.source.name(), message).note(note));
            }
            FirstThread::Any => (0..stacks.len()).collect(),
        };

        let (mut names, mut rules, mut warnings) = (Numbering::new(self.programs()), Rules::default(), Vec::new());
        let mut known = FxHashMap::default();
        for (thread, stack) in stacks.iter().enumerate() {
            for rule in &self.threads[thread].rules {
                let Some(top) = rule.top else {
                    let remark =
                        |text| self.source.error(rule.span.clone(), format!("a rule for the empty stack {text}"));
                    if stack.is_empty() {
                        return Err(remark("is not supported").note(
                            "CUBA's two engines disagree on whether it applies; start the thread with a symbol",
                        ));
                    }
                    warnings.push(remark("never applies").note("a thread that has popped its last symbol cannot move"));
                    continue;
                };
                let (from, to, pop) = (names.state(rule.from), names.state(rule.to), Some(names.symbol(thread, top)));
                let push = rule.push.iter().map(|&symbol| names.symbol(thread, symbol)).collect();
                let (key, span) = ((from, to, pop, &rule.push), rule.span.clone());
                let rule = Rule {
                    from,
                    to,
                    pop,
                    push,
                    switches: false,
                    next_stack: None,
                    label: None,
                    span: Some(span.clone()),
                };
                let id = *known.entry(key).or_insert_with(|| rules.add(rule));
                if names.threads.programs[thread] != thread {
                    names.threads.spans.entry((thread, id)).or_insert(span);
                }
            }
        }
        let start = Start { state: names.state(start.state), stacks: names.stacks(stacks), active };
        for (thread, stack) in end.stacks.iter().flatten().enumerate() {
            if let Some(top) =
                stack.first().filter(|&&top| !names.ids.contains_key(&(names.threads.programs[thread], top)))
            {
                warnings
                    .push(target.error(end.span.clone(), format!("thread {} has no stack symbol {top}", thread + 1)));
            }
        }
        if names.states.get(&end.state.to_string()).is_none() {
            warnings.push(target.error(end.span.clone(), format!("the shared state {} occurs in no rule", end.state)));
        }
        if end.stacks.iter().flatten().any(|stack| stack.len() > 1) {
            let warning = target.error(end.span.clone(), "as in CUBA, only the top of each stack counts in a target");
            warnings.push(warning.note("the top is the last symbol, and those before it are not compared"));
        }
        warnings.extend([initial, target].into_iter().filter_map(second_configuration));
        let tops = end.stacks.map(|stacks| names.stacks(&stacks).iter().map(|stack| stack[0]).collect());
        let goal = names.state(end.state);
        let Numbering { states, symbols, threads, .. } = names;
        // Each shared state has a switch to each thread.
        Allowance::new(&self.source).take(states.len().saturating_mul(start.stacks.len()), &self.header)?;
        states.ids().for_each(|state| rules.add_among(Rule::switch(state, state, None), start.stacks.len()));
        Ok(StackGame {
            source: self.source.clone(),
            owners: vec![Player::Eve; states.len()].into(),
            goal: Goal { states: states.ids().map(|state| state == goal).collect(), exhausts_switches: false, tops },
            labels: Names::default(),
            switches: None,
            threads: Some(threads),
            states,
            symbols,
            rules,
            start,
            warnings,
        })
    }

    fn configuration(&self, source: &Source) -> Result<Configuration, InputError> {
        let span = Lines::new(source).next_line()?.map(span_of);
        let span =
            span.ok_or_else(|| source.error(0..0, "a configuration is missing here").note(CONFIGURATION_FORM))?;
        let (line, place) = (&source.text()[span.clone()], |part: &str| source.span_of(part));
        let (state, stacks) = line.split_once('|').map_or((line, None), |(state, stacks)| (state.trim(), Some(stacks)));
        let state = self.shared_state(source, state, place(state))?;
        let Some(stacks) = stacks else { return Ok(Configuration { state, stacks: None, span }) };
        let (given, threads) = (stacks.split(',').count(), self.threads.len());
        if given != threads {
            let amount = if given > threads { "more" } else { "fewer" };
            let message =
                format!("this configuration has {amount} stacks ({given}) than the system has threads ({threads})");
            return Err(source.error(place(stacks), message).note(CONFIGURATION_FORM));
        }
        let symbol = |part: &str| {
            number(source, part, place(part), "a stack symbol").map_err(|error| error.note(CONFIGURATION_FORM))
        };
        let stack = |stack: &str| {
            if stack == "-" { Ok(Vec::new()) } else { stack.rsplit('.').map(str::trim).map(symbol).collect() }
        };
        let stacks = stacks.split(',').map(str::trim).map(stack).collect::<Result<_, _>>()?;
        Ok(Configuration { state, stacks: Some(stacks), span })
    }
}

/// Dense indices for the numbers that occur, however large they are.
struct Numbering {
    states: Names<State>,
    symbols: IndexVec<Symbol, String>,
    /// By program and number.
    ids: FxHashMap<(usize, u64), Symbol>,
    threads: Threads,
}

impl Numbering {
    fn new(mut programs: Vec<usize>) -> Self {
        // A single thread gets a second stack, which is empty.
        programs.resize(programs.len().max(2), 1);
        let threads = Threads { programs, symbols: vec![None].into(), ..Threads::default() };
        Self {
            states: Names::default(),
            symbols: vec![BOTTOM_NAME.to_owned()].into(),
            ids: FxHashMap::default(),
            threads,
        }
    }

    fn state(&mut self, number: u64) -> State {
        self.states.intern(&number.to_string())
    }

    fn symbol(&mut self, thread: usize, number: u64) -> Symbol {
        let program = self.threads.programs[thread];
        *self.ids.entry((program, number)).or_insert_with(|| {
            self.threads.symbols.push(Some(program));
            self.symbols.push(number.to_string())
        })
    }

    /// A thread that is not there has an empty stack.
    fn stacks(&mut self, stacks: &[Vec<u64>]) -> Vec<Vec<Symbol>> {
        Vec::from_iter((0..self.threads.programs.len()).map(|thread| {
            let symbols = stacks.get(thread).into_iter().flatten().map(|&number| self.symbol(thread, number));
            symbols.chain([Symbol::BOTTOM]).collect()
        }))
    }
}

fn second_configuration(source: &Source) -> Option<InputError> {
    let mut lines = Lines::new(source);
    lines.next_line().ok()?;
    let span = span_of(lines.next_line().ok()??);
    Some(source.error(span, "as in CUBA, only the first configuration of a file is read"))
}

fn number(source: &Source, text: &str, span: Span, role: &str) -> Result<u64, InputError> {
    text.parse().map_err(|_| source.error(span, format!("expected {role}, a whole number")))
}
