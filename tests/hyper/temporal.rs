//! Formulas of the tests' own, with past operators, reduced to `! & X U Y S`.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::direct::{Label, atom_text, random_atom};

/// Operands are places of earlier parts.
#[derive(Clone, Copy, Debug)]
enum Part {
    True,
    Atom((usize, usize)),
    Not(usize),
    And(usize, usize),
    Next(usize),
    Until(usize, usize),
    Yesterday(usize),
    Since(usize, usize),
}

/// The last part is the whole.
#[derive(Debug, Default)]
pub struct Formula {
    parts: Vec<Part>,
    pub text: String,
    /// While it grows: the last trace that it may read stands for the one after it.
    skips_a_trace: bool,
}

/// The claims about the present step that the one before has made, and what held there: a bit for each part. `None` at the start.
pub type State = Option<u64>;

impl Formula {
    /// With `size` operators.
    pub fn random(rng: &mut Rng, size: usize, traces: usize) -> Self {
        let mut formula = Self::default();
        formula.text = formula.grow(rng, size, traces).1;
        formula
    }

    /// A connective, perhaps under `G` or `F`, of which one side does not read the last trace, and the other the one before.
    pub fn apart(rng: &mut Rng, traces: usize) -> Self {
        let mut formula = Self::default();
        let [(left, one), (right, other)] = [false, true].map(|skips_a_trace| {
            formula.skips_a_trace = skips_a_trace;
            let size = rng.usize(..=2);
            formula.grow(rng, size, traces - 1)
        });
        let operator = ["&", "|", "->"][rng.usize(..3)];
        let left = if operator == "->" { formula.add(Part::Not(left)) } else { left };
        let whole = formula.apply(Part::And, operator != "&", [left, right]);
        let outer = ["", "", "G", "F"][rng.usize(..4)];
        if !outer.is_empty() {
            let truth = formula.add(Part::True);
            let left = if outer == "G" { formula.add(Part::Not(truth)) } else { truth };
            formula.apply(Part::Until, outer == "G", [left, whole]);
        }
        formula.text = format!("{outer} ({one} {operator} {other})");
        formula
    }

    fn add(&mut self, part: Part) -> usize {
        self.parts.push(part);
        self.parts.len() - 1
    }

    /// The operator's dual, if `is_dual`.
    fn apply(&mut self, operator: fn(usize, usize) -> Part, is_dual: bool, operands: [usize; 2]) -> usize {
        let [left, right] = operands.map(|operand| if is_dual { self.add(Part::Not(operand)) } else { operand });
        let whole = self.add(operator(left, right));
        if is_dual { self.add(Part::Not(whole)) } else { whole }
    }

    fn iff(&mut self, left: usize, right: usize) -> usize {
        let (both, either) = (self.add(Part::And(left, right)), self.apply(Part::And, true, [left, right]));
        let neither = self.add(Part::Not(either));
        self.apply(Part::And, true, [both, neither])
    }

    fn grow(&mut self, rng: &mut Rng, size: usize, traces: usize) -> (usize, String) {
        if size == 0 {
            let atoms = [(); 2].map(|()| random_atom(rng, traces));
            let atoms =
                atoms.map(|(atom, trace)| (atom, trace + usize::from(self.skips_a_trace && trace + 1 == traces)));
            let ([first, second], [one, other]) = (atoms.map(|atom| self.add(Part::Atom(atom))), atoms.map(atom_text));
            return if rng.bool() {
                (second, other)
            } else {
                (self.iff(first, second), format!("({one} <-> {other})"))
            };
        }
        const OPERATORS: [&str; 22] = [
            "!", "X", "F", "F", "F", "G", "G", "G", "Y", "Z", "O", "H", "&", "|", "->", "<->", "U", "U", "R", "W", "S",
            "T",
        ];
        let choice = rng.usize(..OPERATORS.len());
        let operator = OPERATORS[choice];
        if choice < 12 {
            let (operand, text) = self.grow(rng, size - 1, traces);
            let truth = self.add(Part::True);
            let falsity = self.add(Part::Not(truth));
            let whole = match operator {
                "!" => self.add(Part::Not(operand)),
                "X" => self.add(Part::Next(operand)),
                "Y" | "Z" => self.apply(|_, operand| Part::Yesterday(operand), operator == "Z", [truth, operand]),
                "F" | "O" => self.add(if operator == "F" { Part::Until } else { Part::Since }(truth, operand)),
                _ => self.apply(if operator == "G" { Part::Until } else { Part::Since }, true, [falsity, operand]),
            };
            return (whole, format!("({operator} {text})"));
        }
        let share = rng.usize(..size);
        let ((left, one), (right, other)) = (self.grow(rng, share, traces), self.grow(rng, size - 1 - share, traces));
        let whole = match operator {
            "&" | "|" => self.apply(Part::And, operator == "|", [left, right]),
            "U" | "R" => self.apply(Part::Until, operator == "R", [left, right]),
            "S" | "T" => self.apply(Part::Since, operator == "T", [left, right]),
            "<->" => self.iff(left, right),
            "->" => {
                let not = self.add(Part::Not(left));
                self.apply(Part::And, true, [not, right])
            }
            _ => {
                let either = self.apply(Part::And, true, [left, right]);
                self.apply(Part::Until, true, [right, either])
            }
        };
        (whole, format!("({one} {operator} {other})"))
    }

    /// On the word that has these labels, one for each trace in each step, and then goes back to step `start`.
    pub fn holds(&self, word: &[Vec<Label>], start: usize) -> bool {
        // Each past operator needs at most one more round of the cycle to settle.
        let rounds = self.parts.iter().filter(|part| matches!(part, Part::Yesterday(_) | Part::Since(..))).count();
        let steps: Vec<&Vec<Label>> =
            word.iter().chain(word[start..].iter().cycle().take(rounds * (word.len() - start))).collect();
        let next = |step: usize| if step + 1 < steps.len() { step + 1 } else { steps.len() - (word.len() - start) };
        let mut values: Vec<Vec<bool>> = Vec::new();
        for &part in &self.parts {
            let value = |step: usize| match part {
                Part::True => true,
                Part::Atom((atom, trace)) => steps[step][trace] >> atom & 1 == 1,
                Part::Not(operand) => !values[operand][step],
                Part::And(left, right) => values[left][step] && values[right][step],
                Part::Next(operand) => values[operand][next(step)],
                Part::Yesterday(operand) => step > 0 && values[operand][step - 1],
                Part::Until(left, right) | Part::Since(left, right) => {
                    let onwards = |&step: &usize| {
                        if matches!(part, Part::Until(..)) { Some(next(step)) } else { step.checked_sub(1) }
                    };
                    let mut way = std::iter::successors(Some(step), onwards).take(steps.len());
                    way.find(|&step| values[right][step] || !values[left][step]).is_some_and(|step| values[right][step])
                }
            };
            values.push((0..steps.len()).map(value).collect());
        }
        values[self.parts.len() - 1][0]
    }

    /// The states that the tableau can reach on this many traces.
    pub fn tableau(&self, traces: usize) -> BTreeSet<State> {
        let letters: Vec<Vec<Label>> =
            (0..1 << (2 * traces)).map(|all| (0..traces).map(|trace| all >> (2 * trace) & 3).collect()).collect();
        let (mut tableau, mut pending) = (BTreeSet::new(), vec![None]);
        while let Some(state) = pending.pop() {
            if tableau.insert(state) {
                pending.extend(letters.iter().flat_map(|labels| self.steps(state, labels)).map(|(next, _)| next));
            }
        }
        tableau
    }

    /// The steps of the textbook tableau, which guesses each `X` and `U` of the next step. Each comes with the parts that it
    /// leaves waiting.
    pub fn steps(&self, state: State, labels: &[Label]) -> Vec<(State, u64)> {
        let future: u64 = (0..self.parts.len())
            .filter(|&place| matches!(self.parts[place], Part::Next(_) | Part::Until(..)))
            .map(|place| 1 << place)
            .sum();
        let guesses = std::iter::successors(Some(future), |&guess| guess.checked_sub(1).map(|less| less & future));
        let step = |guess: u64| {
            let (mut values, mut target, mut waiting) = (Vec::<bool>::new(), guess, 0);
            for (place, &part) in self.parts.iter().enumerate() {
                let (guessed, known) = (guess >> place & 1 == 1, state.is_some_and(|bits| bits >> place & 1 == 1));
                values.push(match part {
                    Part::True => true,
                    Part::Atom((atom, trace)) => labels[trace] >> atom & 1 == 1,
                    Part::Not(operand) => !values[operand],
                    Part::And(left, right) => values[left] && values[right],
                    Part::Next(_) => guessed,
                    Part::Until(left, right) => values[right] || values[left] && guessed,
                    Part::Yesterday(_) => known,
                    Part::Since(left, right) => values[right] || values[left] && known,
                });
                let passed =
                    values[if let Part::Next(operand) | Part::Yesterday(operand) = part { operand } else { place }];
                match part {
                    Part::Next(_) | Part::Until(..) if state.is_some() && passed != known => return None,
                    Part::Until(_, right) => waiting |= u64::from(passed && !values[right]) << place,
                    Part::Yesterday(_) | Part::Since(..) => target |= u64::from(passed) << place,
                    _ => {}
                }
            }
            (state.is_some() || values[self.parts.len() - 1]).then_some((Some(target), waiting))
        };
        guesses.filter_map(step).collect()
    }
}

/// With the obligations in the order of the formula, the monitor's function would have 2^24 nodes.
#[test]
fn obligations_that_arise_together_do_not_blow_up_the_monitor() {
    let each =
        |text: &str, joint: &str| (0..24).map(|n| text.replace('#', &n.to_string())).collect::<Vec<_>>().join(joint);
    let states: String = (0..24).map(|n| format!("s{n} {{c{n}}} -> s{}\n", 23.min(n + 1))).collect();
    let model = format!("atoms: {}\ninitial: s0\n{states}", each("a# b#", " "));
    let [some, first, second] =
        [each("c#[A]", " | "), each("(c#[A] -> F a#[A])", " & "), each("(c#[A] -> F b#[A])", " & ")];
    assert!(!crate::holds(&model, &format!("exists A. F (({some}) & {first} & {second})")));
}
