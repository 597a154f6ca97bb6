//! The block `circuit { … }` of a `.u2` file: latches, inputs, gates and steps, one on each line.

use rustc_hash::{FxHashMap, FxHashSet};
use u2_ir::circuit::{Bit, Circuit, Gate, Label, LatchId, Origin, Replica, Step};
use u2_ir::{Acceptance, Budget, FamilyId, Index, IndexVec, Marks, Player, Urgency};

use super::lexer::{Operator, owner_and_digits};
use super::syntax::{Expression, Syntax};
use crate::Failure;
use crate::text::{InputError, Lines, Source, Span, Word, span_of};

const KEYWORDS: [&str; 6] = ["latch", "input", "step", "enabled", "next", "mark"];
/// The numbers after a latch or an input stay below this. One without numbers gets an origin from here on.
const ORIGINS: usize = 1 << 30;

pub struct CircuitBlock<'s> {
    source: &'s Source,
    pub circuit: Circuit,
    /// The name, the owner and the urgency of each step.
    pub picks: IndexVec<FamilyId, (Word<'s>, Operator)>,
    bits: FxHashMap<String, (Bit, Span)>,
    /// The last step that sets each latch.
    setters: FxHashMap<LatchId, FamilyId>,
}

impl<'s> CircuitBlock<'s> {
    pub fn read(source: &'s Source, block: Span, budget: &Budget) -> Result<Self, Failure> {
        let mut reader = Self {
            source,
            circuit: Circuit::default(),
            picks: IndexVec::default(),
            bits: FxHashMap::default(),
            setters: FxHashMap::default(),
        };
        let mut lines = Lines::within(source, block);
        while let Some(words) = lines.next_line()? {
            budget.check()?;
            reader.line(words)?;
        }
        for family in reader.picks.ids() {
            budget.check()?;
            reader.check_reads(family)?;
        }
        Ok(reader)
    }

    fn line(&mut self, words: &[Word<'s>]) -> Result<(), InputError> {
        let (source, first) = (self.source, &words[0]);
        let expected = |form: &str| source.error(span_of(words), format!("expected a line such as `{form}`"));
        if words.get(1).is_some_and(|second| second.is_keyword("=")) {
            let bit = match &words[2..] {
                [only] => self.bit(only)?,
                [left, operator, right] if operator.is_keyword("&") || operator.is_keyword("|") => {
                    let (left, right, gates) = (self.bit(left)?, self.bit(right)?, &mut self.circuit.gates);
                    if operator.is_keyword("&") { gates.and(left, right) } else { gates.or(left, right) }
                }
                _ => return Err(expected("gate = a & !b")),
            };
            return self.define(first, bit);
        }
        let Some(keyword) = KEYWORDS.into_iter().find(|keyword| first.is_keyword(keyword)) else {
            let error = source.error(first.span.clone(), format!("`{}` begins no line of a circuit", first.text));
            return Err(error.suggest(&first.text, KEYWORDS).note("a gate is written `gate = a & !b`, with blanks"));
        };
        match (keyword, &words[1..]) {
            ("latch" | "input", [name, numbers @ ..]) => {
                let label = self.label(numbers).ok_or_else(|| expected("latch x` or `latch x 7 1"))?;
                let gates = &mut self.circuit.gates;
                let bit = if keyword == "latch" {
                    let latch = gates.new_latch(label);
                    gates.latch(latch)
                } else {
                    let input = gates.new_input(label);
                    gates.input(input)
                };
                self.define(name, bit)
            }
            ("step", [name, owner, letter @ ..]) => self.begin_step(name, owner, letter),
            ("latch" | "input", _) => Err(expected(&format!("{keyword} x"))),
            ("step", _) => Err(expected("step Round eve1 a b")),
            _ if self.picks.is_empty() => Err(source.error(first.span.clone(), "this belongs after a `step` line")),
            ("next", [latch, value]) => self.set(latch, value),
            ("next", _) => Err(expected("next x !a")),
            ("enabled", [condition]) => self.bit(condition).map(|bit| self.step().enabled.push(bit)),
            ("mark", [_]) if self.step().marks.len() == Marks::MOST => {
                Err(source.error(span_of(words), format!("this step has more than the limit of {} marks", Marks::MOST)))
            }
            ("mark", [condition]) => self.bit(condition).map(|bit| self.step().marks.push(bit)),
            _ => Err(expected(&format!("{keyword} !a"))),
        }
    }

    fn label(&self, numbers: &[Word<'_>]) -> Option<Label> {
        let number = |word: &Word<'_>| word.text.parse().ok().filter(|&number: &usize| number < ORIGINS);
        let (origin, replica) = match numbers {
            [] => (ORIGINS + self.bits.len(), 0),
            [origin, replica] => (number(origin)?, number(replica)?),
            _ => return None,
        };
        Some(Label { origin: Origin::new(origin), replica: Replica::new(replica) })
    }

    fn define(&mut self, name: &Word<'_>, bit: Bit) -> Result<(), InputError> {
        let error = |problem: &str| self.source.error(name.span.clone(), format!("`{}` {problem}", name.text));
        if name.text.starts_with('!') || matches!(&*name.text, "0" | "1") {
            return Err(error("cannot name a bit"));
        } else if let Some((_, first)) = self.bits.get(&*name.text) {
            return Err(error("is declared twice").label(self.source, first.clone(), "also here"));
        }
        self.bits.insert(name.text.to_string(), (bit, name.span.clone()));
        Ok(())
    }

    fn bit(&self, word: &Word<'_>) -> Result<Bit, InputError> {
        let name = word.text.strip_prefix('!').unwrap_or(&word.text);
        let bit = match (name, self.bits.get(name)) {
            ("0", _) => Bit::FALSE,
            ("1", _) => Bit::TRUE,
            (_, Some(&(bit, _))) => bit,
            (_, None) => {
                return Err(self.source.error(word.span.clone(), format!("no earlier line declares `{name}`")));
            }
        };
        Ok(bit.negated_if(name.len() < word.text.len()))
    }

    /// The gate that a word names, unless it is negated.
    fn gate(&self, word: &Word<'_>) -> Result<Option<Gate>, InputError> {
        let bit = self.bit(word)?;
        Ok(if bit.is_negated() { None } else { Some(self.circuit.gates.gate(bit.gate())) })
    }

    fn step(&mut self) -> &mut Step {
        self.circuit.steps.last_mut().expect("a step has begun")
    }

    fn urgency(&self, family: FamilyId) -> Urgency {
        self.picks[family].1.1
    }

    fn begin_step(&mut self, name: &Word<'s>, owner: &Word<'_>, letter: &[Word<'_>]) -> Result<(), InputError> {
        let operator = owner_and_digits(&owner.text)
            .and_then(|(player, digits)| Some((player, Urgency::new(digits.parse().ok()?)?)))
            .ok_or_else(|| self.source.error(owner.span.clone(), "expected a player and an urgency, such as `eve1`"))?;
        let (mut step, mut listed) = (Step::default(), FxHashSet::default());
        for word in letter {
            match self.gate(word)? {
                Some(Gate::Input(input)) if listed.insert(input) => step.letter.push(input),
                _ => return Err(self.source.error(word.span.clone(), "a letter is made of different inputs")),
            }
        }
        self.picks.push((name.clone(), operator));
        self.circuit.steps.push(step);
        Ok(())
    }

    fn set(&mut self, name: &Word<'_>, value: &Word<'_>) -> Result<(), InputError> {
        let (source, family) = (self.source, FamilyId::new(self.picks.len() - 1));
        let error = |problem: &str| source.error(name.span.clone(), format!("`{}` {problem}", name.text));
        let Some(Gate::Latch(latch)) = self.gate(name)? else { return Err(error("is no latch")) };
        match self.setters.insert(latch, family) {
            Some(other) if other == family => Err(error("is set twice in this step")),
            Some(other) if self.urgency(other) != self.urgency(family) => Err(error("is set at two urgencies").label(
                source,
                self.picks[other].0.span.clone(),
                "this step sets it too",
            )),
            _ => self.bit(value).map(|value| self.step().next.push((latch, value))),
        }
    }

    fn check_reads(&self, family: FamilyId) -> Result<(), InputError> {
        let (gates, step, mut seen) = (&self.circuit.gates, &self.circuit.steps[family], FxHashSet::default());
        let letter: FxHashSet<_> = step.letter.iter().collect();
        let is_hidden =
            |latch| self.setters.get(&latch).is_some_and(|&other| self.urgency(other) < self.urgency(family));
        for leaf in gates.leaves(step.outputs(), |gate| seen.insert(gate)) {
            let message = match gates.gate(leaf) {
                Gate::Input(input) if !letter.contains(&input) => "this step reads an input that is not in its letter",
                Gate::Latch(latch) if is_hidden(latch) => "this step reads a latch that a less urgent one sets",
                _ => continue,
            };
            let names = self.bits.values().filter(|(bit, _)| bit.gate() == leaf).map(|(_, span)| span.clone());
            let error = self.source.error(self.picks[family].0.span.clone(), message);
            return Err(error.label(self.source, names.min_by_key(|span| span.start).unwrap_or_default(), "this one"));
        }
        Ok(())
    }

    /// The duties of a loop. Each urgency's chooser is the owner of its steps, or else of its choices, or else Eve.
    pub fn acceptance(&self, syntax: &Syntax<'_>) -> Result<Acceptance, InputError> {
        let mut choosers: FxHashMap<Urgency, (Player, usize)> = FxHashMap::default();
        for ((name, (player, urgency)), step) in self.picks.iter().zip(self.circuit.steps.iter()) {
            let (chooser, marks) = choosers.entry(*urgency).or_insert((*player, 0));
            if chooser != player {
                let message = "in a loop each urgency has one chooser, and this step is the other player's";
                return Err(self.source.error(name.span.clone(), message));
            }
            *marks = step.marks.len().max(*marks);
        }
        let mut top = choosers.keys().copied().max().unwrap_or(Urgency::ONE);
        for expression in syntax.expressions.iter() {
            if let Expression::Choice((player, urgency), alternatives) = expression {
                top = top.max(*urgency);
                if alternatives.len() > 1 {
                    choosers.entry(*urgency).or_insert((*player, 0));
                }
            }
        }
        let duty = |level| {
            let (player, marks) = choosers.get(&level).copied().unwrap_or((Player::Eve, 0));
            Circuit::duty(player, marks)
        };
        Ok(Acceptance::Duties(top.up_to().map(duty).collect()))
    }
}
