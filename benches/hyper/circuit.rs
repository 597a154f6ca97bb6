//! Replays witnesses on ASCII AIGER files. It shares no code with u2.

use std::collections::HashMap;
use std::path::Path;

use serde_json::Value;

/// Panics unless each trace of a JSON witness follows the circuit and, for a lasso, closes and is fair.
pub fn replay(aag: &Path, witness: &Value) {
    let text = std::fs::read_to_string(aag).unwrap_or_else(|error| panic!("{}: {error}", aag.display()));
    replay_text(&text, witness);
}

/// The same for the text of the file.
pub fn replay_text(aag: &str, witness: &Value) {
    let circuit = Circuit::read(aag);
    let loop_start = witness["loop"].as_u64().map(|start| start as usize);
    for (trace, steps) in witness["traces"].as_object().expect("a witness has traces") {
        let steps = steps.as_array().expect("a trace has steps");
        assert_eq!(witness["length"], steps.len(), "the length of {trace}");
        let positions: Vec<Position> = steps.iter().map(|step| circuit.position(step)).collect();
        for &[latch, _, reset] in circuit.latches.iter().filter(|&&[_, _, reset]| reset <= 1) {
            assert_eq!(positions[0].holds(latch), reset == 1, "{trace} starts with the latch {latch} not reset");
        }
        for (place, position) in positions.iter().enumerate() {
            let is_allowed = circuit.constraints.iter().all(|&constraint| position.holds(constraint));
            assert!(is_allowed, "{trace} breaks a constraint at {place}");
            let Some(after) = positions.get(place + 1).or(loop_start.map(|start| &positions[start])) else { break };
            for &[latch, next, _] in &circuit.latches {
                assert_eq!(after.holds(latch), position.holds(next), "the latch {latch} of {trace} after {place}");
            }
        }
        for &duty in &circuit.fairness {
            let is_met = loop_start.is_none_or(|start| positions[start..].iter().any(|position| position.holds(duty)));
            assert!(is_met, "the cycle of {trace} never has the literal {duty}");
        }
    }
}

struct Circuit {
    variables: usize,
    inputs: Vec<usize>,
    /// The literal, the next value and the reset value.
    latches: Vec<[usize; 3]>,
    constraints: Vec<usize>,
    fairness: Vec<usize>,
    /// The operands by the gate's variable.
    gates: HashMap<usize, [usize; 2]>,
    /// The literals of inputs, latches and outputs.
    names: HashMap<String, usize>,
}

/// The value of each variable.
struct Position(Vec<Option<bool>>);

impl Position {
    fn holds(&self, literal: usize) -> bool {
        self.0[literal / 2].expect("the literal is defined") != (literal % 2 == 1)
    }
}

impl Circuit {
    fn read(text: &str) -> Self {
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        let numbers = |line: &str| line.split_whitespace().map(|word| word.parse().expect("a number")).collect();
        let header: Vec<usize> = numbers(lines.next().and_then(|line| line.strip_prefix("aag")).expect("a header"));
        let count = |place: usize| header.get(place).copied().unwrap_or(0);
        let mut rows = |count: usize| -> Vec<Vec<usize>> { lines.by_ref().take(count).map(numbers).collect() };
        let [inputs, latches, outputs, _, constraints, justice] = [1, 2, 3, 5, 6, 7].map(|place| rows(count(place)));
        let [_, fairness, gates] = [justice.concat().iter().sum(), count(8), count(4)].map(rows);

        let symbols: HashMap<&str, &str> =
            lines.take_while(|line| *line != "c").filter_map(|line| line.split_once(' ')).collect();
        let sections = [('i', &inputs), ('l', &latches), ('o', &outputs)].into_iter();
        let places = sections.flat_map(|(letter, rows)| {
            rows.iter().enumerate().map(move |(index, row)| (format!("{letter}{index}"), row[0]))
        });
        // Of signals with one symbol, the last has it, and the others go by their places.
        let symbol = |place: &str| symbols.get(place).map(|symbol| symbol.trim().to_owned());
        let mut names: HashMap<String, usize> =
            places.clone().filter_map(|(place, literal)| Some((symbol(&place)?, literal))).collect();
        for (mut place, literal) in places {
            while names.contains_key(&place) {
                place.push('\'');
            }
            names.insert(place, literal);
        }
        Self {
            variables: header[0],
            inputs: inputs.concat(),
            latches: latches.iter().map(|row| [row[0], row[1], row.get(2).copied().unwrap_or(0)]).collect(),
            constraints: constraints.concat(),
            fairness: fairness.concat(),
            gates: gates.iter().map(|row| (row[0] / 2, [row[1], row[2]])).collect(),
            names,
        }
    }

    /// From the inputs and latches of a step. The outputs that it shows must agree with them.
    fn position(&self, step: &Value) -> Position {
        let shown = step.as_object().expect("a step has values").iter();
        let shown: Vec<(usize, bool)> =
            shown.filter_map(|(name, value)| Some((*self.names.get(name)?, value.as_bool().expect("a bit")))).collect();
        let given: HashMap<usize, bool> = shown.iter().copied().collect();
        let mut position = Position(vec![None; self.variables + 1]);
        position.0[0] = Some(false);
        for literal in self.inputs.iter().chain(self.latches.iter().map(|[latch, ..]| latch)) {
            position.0[literal / 2] = Some(*given.get(literal).expect("a step shows each input and latch"));
        }
        let mut pending: Vec<usize> = self.gates.keys().copied().collect();
        while let Some(gate) = pending.pop() {
            let operands = self.gates[&gate];
            match operands.iter().find(|&operand| position.0[operand / 2].is_none()) {
                Some(unknown) => pending.extend([gate, unknown / 2]),
                None => position.0[gate] = Some(operands.iter().all(|&operand| position.holds(operand))),
            }
        }
        for (literal, value) in shown {
            assert_eq!(position.holds(literal), value, "the literal {literal} in {step}");
        }
        position
    }
}
