//! Stack games in YAML.

use smallvec::SmallVec;
use u2_ir::{Budget, IndexVec, Player};

use super::bounded::{MAX_SWITCHES, too_many_switches};
use super::game::{BOTTOM_NAME, Goal, Label, Rule, Rules, StackGame, Start, State, Symbol};
use super::symbol_slips::SymbolUses;
use crate::Failure;
use crate::games::slips;
use crate::games::yaml::{self, Shape, Value};
use crate::text::{Allowance, InputError, Names, Source, Span};

/// Each configuration lists all stacks, and one short line could ask for any number.
const MAX_STACKS: usize = 1000;

const STATE: Shape = Shape::Scalar("the name of a state");
const STATES: Shape = Shape::List("a list of states, such as `[p, q]`", &STATE);
const SYMBOL: Shape = Shape::Scalar("the name of a stack symbol");
const FLAG: Shape = Shape::Scalar("`true` or `false`");
const RULE: Shape = Shape::Record(
    "a rule, such as `{from: p, pop: x, push: [y, x], to: q}`",
    &[
        ("from", STATE),
        ("to", STATE),
        ("pop", SYMBOL),
        ("push", Shape::List("a list of stack symbols, such as `[y, x]`", &SYMBOL)),
        ("switch", Shape::Scalar("`true`, `false` or the number of a stack")),
        ("label", Shape::Scalar("the name of a label")),
    ],
);
const GAME: Shape = Shape::Record(
    "a stack game: a mapping with the keys `eve`, `adam`, `initial`, `goal` and `rules`",
    &[
        ("eve", STATES),
        ("adam", STATES),
        ("initial", STATE),
        ("goal", STATES),
        ("stacks", Shape::Scalar("a number")),
        ("switches", Shape::Scalar("a number")),
        ("exhaust_switches", FLAG),
        ("rules", Shape::List("a list of rules", &RULE)),
    ],
);

impl StackGame {
    /// Reads a pushdown game or a game on several stacks.
    pub fn read_yaml(source: &Source, budget: &Budget) -> Result<Self, Failure> {
        let document = yaml::read(source, GAME, budget)?;
        let required = |key| document.require(key, "this game", source);
        let mut reader = Reader::new(source, &document)?;
        let initial = reader.state(required("initial")?)?;
        let mut goals: IndexVec<State, bool> = vec![false; reader.states.len()].into();
        for goal in required("goal")?.items() {
            goals[reader.state(goal)?] = true;
        }
        let declared = document.get("stacks").map(|value| stack_count(value, source)).transpose()?;
        let stacks = declared.unwrap_or(2);
        let (mut written, mut allowance) = (Vec::new(), Allowance::new(source));
        for value in required("rules")?.items() {
            budget.check()?;
            let rule = reader.rule(value, declared)?;
            allowance.take(rule.copies_among(stacks), &value.span)?;
            written.push(rule);
        }
        let mut rules = Rules::default();
        for rule in written {
            budget.check()?;
            rules.add_among(rule, stacks);
        }
        let mut warnings = reader.uses.warnings(&reader.symbols, source);
        let steps = rules.iter().map(|rule| [rule.from, rule.to]);
        warnings.extend(slips::isolated_ends(&document, &reader.states, steps, |_| false, source));
        Ok(Self {
            source: source.clone(),
            start: Start { state: initial, stacks: vec![vec![Symbol::BOTTOM]; stacks], active: vec![0] },
            goal: Goal { states: goals, exhausts_switches: document.flag("exhaust_switches", source)?, tops: None },
            switches: document.get("switches").map(|value| bound(value, source)).transpose()?,
            threads: None,
            warnings,
            symbols: reader.symbols.iter().map(str::to_owned).collect(),
            states: reader.states,
            owners: reader.owners,
            labels: reader.labels,
            rules,
        })
    }
}

fn is_number(value: &Value<'_>) -> bool {
    !value.text().is_empty() && value.text().bytes().all(|byte| byte.is_ascii_digit())
}

fn stack_count(value: &Value<'_>, source: &Source) -> Result<usize, InputError> {
    let count = value.text().parse().ok().filter(|count| is_number(value) && (2..=MAX_STACKS).contains(count));
    count.ok_or_else(|| value.error(source, format!("`stacks` is a whole number from 2 to {MAX_STACKS}")))
}

/// The stack that a switch names. A game that does not give `stacks` has none to name, as `switch: 1` may mean `true`.
fn named_stack(value: &Value<'_>, stacks: Option<usize>, source: &Source) -> Result<u32, InputError> {
    let Some(stacks) = stacks else {
        let error = value.error(source, "this switch names a stack, but the game does not say how many it has");
        return Err(error.note("write `switch: true`, or add `stacks: N` to the game"));
    };
    value.text().parse().ok().filter(|&stack| (stack as usize) < stacks).ok_or_else(|| {
        let error = value.error(source, format!("there is no stack {}", value.text()));
        error.note(format!("the game has {stacks} stacks, numbered from 0"))
    })
}

fn bound(value: &Value<'_>, source: &Source) -> Result<(usize, Span), InputError> {
    if !is_number(value) {
        return Err(value.error(source, format!("`switches` is a whole number from 0 to {MAX_SWITCHES}")));
    }
    match value.text().parse() {
        Ok(switches) if switches <= MAX_SWITCHES => Ok((switches, value.span.clone())),
        _ => Err(too_many_switches(value.text()).label(source, value.span.clone(), "")),
    }
}

struct Reader<'s> {
    source: &'s Source,
    states: Names<State>,
    owners: IndexVec<State, Player>,
    symbols: Names<Symbol>,
    uses: SymbolUses,
    labels: Names<Label>,
}

impl<'s> Reader<'s> {
    fn new(source: &'s Source, document: &Value<'_>) -> Result<Self, InputError> {
        let (states, owners, mut symbols, labels): (_, _, Names<Symbol>, _) = Default::default();
        symbols.intern(BOTTOM_NAME);
        let mut reader = Self { source, states, owners, symbols, uses: SymbolUses::default(), labels };
        for (key, owner) in [("eve", Player::Eve), ("adam", Player::Adam)] {
            for name in document.list(key) {
                let state = reader.states.intern(name.text());
                if *reader.owners.grow_to(state, || owner) != owner {
                    let error = name.error(source, format!("state `{}` belongs to both players", name.text()));
                    let first = document.list("eve").iter().filter(|other| other.text() == name.text()).take(1);
                    return Err(first.fold(error, |error, first| error.label(source, first.span.clone(), "Eve's here")));
                }
            }
        }
        Ok(reader)
    }

    fn state(&self, name: &Value<'_>) -> Result<State, InputError> {
        self.states.get(name.text()).ok_or_else(|| {
            name.error(self.source, format!("unknown state `{}`", name.text()))
                .suggest(name.text(), self.states.iter())
                .note("each state is listed under `eve` or `adam`")
        })
    }

    fn rule(&mut self, rule: &Value<'_>, stacks: Option<usize>) -> Result<Rule, InputError> {
        let state = |key| self.state(rule.require(key, "this rule", self.source)?);
        let (from, to, span) = (state("from")?, state("to")?, Some(rule.span.clone()));
        let label = rule.get("label").map(|label| self.labels.intern(label.text()));
        let named = rule.get("switch").filter(|value| is_number(value));
        let next_stack = named.map(|value| named_stack(value, stacks, self.source)).transpose()?;
        if next_stack.is_some() || rule.flag("switch", self.source)? {
            return match rule.get("pop").or(rule.list("push").first()) {
                Some(symbol) => Err(symbol
                    .error(self.source, "a switch can neither pop nor push")
                    .note("write two rules, with a state between them")),
                None => Ok(Rule { label, next_stack, ..Rule::switch(from, to, span) }),
            };
        }
        self.check_bottom(rule.get("pop"), rule.list("push"))?;
        let pop = rule.get("pop").map(|name| {
            let symbol = self.symbols.intern(name.text());
            self.uses.pop(symbol, &name.span);
            symbol
        });
        let mut push = SmallVec::new();
        for name in rule.list("push") {
            let symbol = self.symbols.intern(name.text());
            // A rule that only puts a symbol back cannot be the first to have it on the stack.
            if pop != Some(symbol) {
                self.uses.push(symbol, &name.span);
            }
            push.push(symbol);
        }
        Ok(Rule { from, to, pop, push, switches: false, next_stack: None, label, span })
    }

    fn check_bottom(&self, pop: Option<&Value<'_>>, push: &[Value<'_>]) -> Result<(), InputError> {
        let is_bottom = |name: &&Value<'_>| name.text() == BOTTOM_NAME;
        let popped = pop.filter(is_bottom);
        let above = &push[..push.len().saturating_sub(usize::from(popped.is_some()))];
        if let Some(misplaced) = above.iter().find(is_bottom) {
            return Err(misplaced
                .error(self.source, "this rule puts `$` above the bottom of the stack")
                .note("`push` lists the new top first, so `$` comes last, and only with `pop: $`"));
        }
        match popped {
            Some(bottom) if push.last().filter(is_bottom).is_none() => Err(bottom
                .error(self.source, "this rule removes `$` from the stack")
                .note("put it back at the end of `push`, as in `push: [x, $]` or `push: [$]`")),
            _ => Ok(()),
        }
    }
}
