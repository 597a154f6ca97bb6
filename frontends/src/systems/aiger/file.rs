//! The sections of an AIGER 1.9 file, in ASCII or binary. Memory is spent only on what the file really holds.

use u2_ir::Budget;

use super::{Circuit, Gate, Latch, Literal, Section, Signal};
use crate::Failure;
use crate::systems::flat::{MOST_NODES, MOST_VARIABLES};
use crate::text::{Source, Span, text_of};

/// A gate becomes three nodes of the flat form, and the rest is left for the other sections.
const MOST_GATES: usize = MOST_NODES / 10 * 3;
const HEADER: &str = "a header such as `aag M I L O A`, which may go on with `B C J F`";

struct Reader<'s> {
    source: &'s Source,
    budget: &'s Budget,
    bytes: &'s [u8],
    at: usize,
    greatest_variable: u32,
}

/// The numbers of a header, after the greatest variable.
struct Header {
    inputs: usize,
    latches: usize,
    outputs: usize,
    gates: usize,
    bad: usize,
    constraints: usize,
    justice: usize,
    fairness: usize,
}

pub fn read(source: &Source, budget: &Budget) -> Result<Circuit, Failure> {
    let bytes = source.binary().unwrap_or(source.text().as_bytes());
    let mut reader = Reader { source, budget, bytes, at: 0, greatest_variable: 0 };
    let (header, span) = reader.header()?;
    let (mut circuit, is_binary) = (Circuit::default(), source.binary().is_some());
    // A binary file leaves out what is defined: inputs, latches and gates are numbered in this order.
    let implied = |place: usize| is_binary.then(|| Literal(2 * (place as u32 + 1)));
    for index in 0..header.inputs {
        let (literal, span) = match implied(index) {
            Some(literal) => (literal, span.clone()),
            None => reader.literal("an input's literal")?,
        };
        circuit.signals.push(Signal::new(Section::Input, index, reader.definable(literal, &span)?, span));
    }
    for index in 0..header.latches {
        reader.latch(&mut circuit, index, implied(header.inputs + index))?;
    }
    reader.section(&mut circuit, Section::Output, header.outputs)?;
    reader.section(&mut circuit, Section::Bad, header.bad)?;
    reader.section(&mut circuit, Section::Constraint, header.constraints)?;
    reader.justice(&mut circuit, header.justice)?;
    reader.section(&mut circuit, Section::Fairness, header.fairness)?;
    for index in 0..header.gates {
        circuit.gates.push(match implied(header.inputs + header.latches + index) {
            Some(output) => reader.binary_gate(output)?,
            None => reader.gate()?,
        });
    }
    reader.symbols(&mut circuit, &header)?;
    Ok(circuit)
}

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(|byte| matches!(byte, b' ' | b'\t')).filter(|word| !word.is_empty())
}

fn number(word: &[u8]) -> Option<u32> {
    str::from_utf8(word).ok().filter(|_| word.iter().all(u8::is_ascii_digit))?.parse().ok()
}

impl<'s> Reader<'s> {
    fn error(&self, span: &Span, message: impl Into<String>) -> Failure {
        self.source.error(span.clone(), message).into()
    }

    /// The next line that is not blank.
    fn line(&mut self) -> Option<(&'s [u8], Span)> {
        while self.at < self.bytes.len() {
            let line = self.bytes[self.at..].split(|&byte| byte == b'\n').next()?;
            let span = self.at..self.at + line.len();
            self.at = self.bytes.len().min(span.end + 1);
            if words(line).next().is_some() {
                return Some((line, span));
            }
        }
        None
    }

    fn ends_early(&self, what: &str) -> Failure {
        let end = if self.source.binary().is_some() { self.bytes.len() } else { self.bytes.trim_ascii_end().len() };
        self.error(&(end..end), format!("the file ends too early: expected {what}"))
    }

    fn header(&mut self) -> Result<(Header, Span), Failure> {
        let first = std::iter::from_fn(|| self.line()).find(|(line, _)| !line.starts_with(b"#"));
        let (line, span) = first.ok_or_else(|| self.ends_early(HEADER))?;
        let (mut words, is_binary) = (words(line), self.source.binary().is_some());
        let keyword = words.next().unwrap_or_default().to_ascii_lowercase();
        let numbers: Option<Vec<u32>> = words.take(10).map(number).collect();
        let Some(mut numbers) =
            numbers.filter(|numbers| matches!(&keyword[..], b"aag" | b"aig") && (5..=9).contains(&numbers.len()))
        else {
            return Err(self.error(&span, format!("expected {HEADER}")));
        };
        numbers.resize(9, 0);
        self.greatest_variable = numbers[0];
        let [variables, inputs, latches, outputs, gates, bad, constraints, justice, fairness] =
            std::array::from_fn(|place| numbers[place] as usize);
        let sum = |counts: &[usize]| counts.iter().fold(0_usize, |sum, &count| sum.saturating_add(count));
        let (defined, others) = (sum(&[inputs, latches, gates]), sum(&[outputs, bad, constraints, justice, fairness]));
        let entries = sum(&[if is_binary { 0 } else { inputs }, latches, gates, others]);
        let problem = if keyword == b"aig" && !is_binary {
            "this is the header of a binary circuit, but the file has been turned into text".to_owned()
        } else if entries > (self.bytes.len() - self.at).div_ceil(2) {
            format!("the header promises {entries} entries, which is more than the file holds")
        } else if defined > variables || is_binary && defined < variables {
            format!("the header has {variables} variables, but {defined} inputs, latches and gates")
        } else if inputs + latches > MOST_VARIABLES {
            format!("the circuit has more than the limit of {MOST_VARIABLES} inputs and latches")
        } else if gates > MOST_GATES {
            format!("the circuit has more than the limit of {MOST_GATES} gates")
        } else if others > MOST_VARIABLES {
            format!("the circuit has more than the limit of {MOST_VARIABLES} outputs, properties and constraints")
        } else {
            return Ok((Header { inputs, latches, outputs, gates, bad, constraints, justice, fairness }, span));
        };
        Err(self.error(&span, problem))
    }

    /// A line of at least `least` numbers. Those that it lacks are 0.
    fn numbers<const N: usize>(&mut self, least: usize, what: &str) -> Result<([u32; N], Span), Failure> {
        self.budget.check()?;
        let (line, span) = self.line().ok_or_else(|| self.ends_early(what))?;
        let (mut numbers, mut count) = ([0; N], 0);
        for word in words(line) {
            match (numbers.get_mut(count), number(word)) {
                (Some(place), Some(number)) => (*place, count) = (number, count + 1),
                _ => return Err(self.error(&span, format!("expected {what}"))),
            }
        }
        if count < least { Err(self.error(&span, format!("expected {what}"))) } else { Ok((numbers, span)) }
    }

    fn in_range(&self, number: u32, span: &Span) -> Result<Literal, Failure> {
        let greatest = self.greatest_variable;
        if number / 2 > greatest {
            return Err(self.error(span, format!("the literal {number} is beyond the header's {greatest} variables")));
        }
        Ok(Literal(number))
    }

    fn definable(&self, literal: Literal, span: &Span) -> Result<Literal, Failure> {
        if literal.is_negated() || literal == Literal::FALSE {
            let message = format!("only an even literal from 2 on can be defined, and this is {}", literal.0);
            return Err(self.error(span, message));
        }
        self.in_range(literal.0, span)
    }

    fn literal(&mut self, what: &str) -> Result<(Literal, Span), Failure> {
        let ([number], span) = self.numbers(1, what)?;
        Ok((self.in_range(number, &span)?, span))
    }

    fn latch(&mut self, circuit: &mut Circuit, index: usize, implied: Option<Literal>) -> Result<(), Failure> {
        let ([own, next, reset], span) = if let Some(Literal(own)) = implied {
            let ([next, reset], span) = self.numbers(1, "a latch: its next value, and perhaps its reset value")?;
            ([own, next, reset], span)
        } else {
            self.numbers(2, "a latch: its literal, its next value, and perhaps its reset value")?
        };
        let literal = self.definable(Literal(own), &span)?;
        if reset > 1 && reset != own {
            let message = format!("a reset value is 0, 1, or the latch's own literal {own} for any value");
            return Err(self.error(&span, message));
        }
        circuit.latches.push(Latch { next: self.in_range(next, &span)?, reset: (reset <= 1).then_some(reset == 1) });
        circuit.signals.push(Signal::new(Section::Latch, index, literal, span));
        Ok(())
    }

    fn section(&mut self, circuit: &mut Circuit, section: Section, count: usize) -> Result<(), Failure> {
        let what = format!("the literal of {}", section.member());
        for index in 0..count {
            let (literal, span) = self.literal(&what)?;
            circuit.signals.push(Signal::new(section, index, literal, span));
        }
        Ok(())
    }

    /// The size of each property comes first, and then the literals of all.
    fn justice(&mut self, circuit: &mut Circuit, count: usize) -> Result<(), Failure> {
        let (mut sizes, mut total) = (Vec::new(), 0_usize);
        for _ in 0..count {
            let ([size], span) = self.numbers(1, "the size of a justice property")?;
            total = total.saturating_add(size as usize);
            if total > MOST_VARIABLES {
                let message = format!("the justice properties have more than the limit of {MOST_VARIABLES} literals");
                return Err(self.error(&span, message));
            }
            sizes.push(size as usize);
            circuit.justice.push(span);
        }
        for (index, size) in sizes.into_iter().enumerate() {
            for part in 0..size {
                let (literal, span) = self.literal("a literal of a justice property")?;
                let part = (size > 1).then_some(part);
                circuit.signals.push(Signal { part, ..Signal::new(Section::Justice, index, literal, span) });
            }
        }
        Ok(())
    }

    fn gate(&mut self) -> Result<Gate, Failure> {
        let ([output, left, right], span) = self.numbers(3, "a gate: its literal and its two operands")?;
        let operands = [self.in_range(left, &span)?, self.in_range(right, &span)?];
        Ok(Gate { output: self.definable(Literal(output), &span)?, operands, span })
    }

    fn binary_gate(&mut self, output: Literal) -> Result<Gate, Failure> {
        self.budget.check()?;
        let start = self.at;
        let left = self.below(output)?;
        Ok(Gate { output, operands: [left, self.below(left)?], span: start..self.at })
    }

    /// A literal that is written as its distance below another, seven bits in each byte.
    fn below(&mut self, Literal(above): Literal) -> Result<Literal, Failure> {
        let (start, mut distance) = (self.at, 0_u64);
        for shift in (0..35).step_by(7) {
            let &byte = self.bytes.get(self.at).ok_or_else(|| self.ends_early("a gate"))?;
            self.at += 1;
            distance |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                let literal = u32::try_from(distance).ok().and_then(|distance| above.checked_sub(distance));
                let negative = || self.error(&(start..self.at), "this operand of a gate is a literal below 0");
                return literal.map(Literal).ok_or_else(negative);
            }
        }
        Err(self.error(&(start..self.at), "this operand of a gate does not fit in 32 bits"))
    }

    /// ABC's comment follows its `c` without a line end.
    fn symbols(&mut self, circuit: &mut Circuit, header: &Header) -> Result<(), Failure> {
        let is_comment = |line: &[u8]| line.starts_with(b"c") && !line.get(1).is_some_and(u8::is_ascii_digit);
        while let Some((line, span)) = self.line().filter(|(line, _)| !is_comment(line.trim_ascii_start())) {
            self.budget.check()?;
            let line = line.trim_ascii();
            let (place, name) = line.split_at(line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len()));
            let place = place.split_first().and_then(|(&letter, index)| Section::of(letter).zip(number(index)));
            let Some((section, index)) = place.filter(|_| !name.is_empty()) else {
                let error = self.source.error(span, "expected a symbol such as `i0 name`, or `c` and a comment");
                return Err(error.note("the header's numbers say how many lines come before the symbols").into());
            };
            let (index, count) = (index as usize, header.count(section));
            if index >= count {
                let message = format!("there is no `{}{index}`: the header has {count} of that kind", section.letter());
                return Err(self.error(&span, message));
            }
            if circuit.symbols.insert((section, index), (text_of(name.trim_ascii_start()), span.clone())).is_some() {
                return Err(self.error(&span, format!("`{}{index}` is named twice", section.letter())));
            }
        }
        Ok(())
    }
}

impl Header {
    fn count(&self, section: Section) -> usize {
        match section {
            Section::Input => self.inputs,
            Section::Latch => self.latches,
            Section::Output => self.outputs,
            Section::Bad => self.bad,
            Section::Constraint => self.constraints,
            Section::Justice => self.justice,
            Section::Fairness => self.fairness,
        }
    }
}
