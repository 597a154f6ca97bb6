//! The objective of a loop: a table for each layer, and who has to see which states.
//!
//! A last letter of each copy stands for the checkpoint. It leads to a state of its own, which carries the report.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::reach::Reach;
use crate::{Acceptance, Checkpoint, Component, FamilyId, Index, Letter, Player, Program, StateId, Urgency};

#[derive(Default)]
struct Row {
    /// `None` is dead.
    listed: BTreeMap<Letter, Option<StateId>>,
    /// Whether Adam picks here, so that the letters that are not listed are his fouls.
    has_fouls: bool,
    report: Option<Checkpoint>,
}

pub(super) struct Layers<'a> {
    pub program: Program<'a>,
    pub reach: &'a Reach,
    pub family_letters: &'a FxHashMap<FamilyId, Vec<Letter>>,
    pub letter_name: &'a dyn Fn(Letter) -> Option<String>,
    pub checkpoint: &'a str,
}

/// A foul of Adam's is written as a sink in which he loses, and only layer 1 can have that decide.
pub fn is_printable(program: Program<'_>, acceptance: &Acceptance) -> bool {
    let is_lowest =
        |highest| highest == Urgency::ONE && !matches!(acceptance, &Acceptance::Parity(top) if top > highest);
    program
        .grammar
        .arena
        .families
        .iter()
        .all(|family| family.owner != Some(Player::Adam) || is_lowest(family.layers.highest()))
}

impl Layers<'_> {
    pub fn write(&self, acceptance: &Acceptance, text: &mut String) -> std::fmt::Result {
        for layer in self.program.grammar.level(self.program.start).up_to().rev() {
            let rows = self.rows(layer);
            let initial = self.reach.tuples[0].get(layer.get() - 1).map_or(0, |state| state.index());
            writeln!(text, "layer {layer} {{\n  initial: s{initial}\n  sink * sink\n  sink {} sink", self.checkpoint)?;
            for (state, row) in &rows {
                self.write_row(&format!("s{}", state.index()), *state, row, text)?;
                if let Some(report) = row.report {
                    self.write_row(&format!("c{}", state.index()), report.state, &rows[&report.state], text)?;
                }
            }
            text.push_str("}\n");
            let reports: Vec<(StateId, Checkpoint)> =
                rows.iter().filter_map(|(&state, row)| Some((state, row.report?))).collect();
            match acceptance {
                Acceptance::Duties(duties) => write_duty(layer, duties[layer.get() - 1], &reports, text)?,
                &Acceptance::Parity(top) if top == layer => write_priorities(layer, &reports, text)?,
                Acceptance::Parity(_) => {}
            }
        }
        Ok(())
    }

    fn rows(&self, layer: Urgency) -> BTreeMap<StateId, Row> {
        let (grammar, mut rows) = (self.program.grammar, BTreeMap::<StateId, Row>::new());
        let own =
            |state: StateId| self.reach.tuples[state.index()].get(layer.get() - 1).copied().unwrap_or(StateId::new(0));
        for (state, visited) in self.reach.visited.enumerated() {
            let row = rows.entry(own(state)).or_default();
            if let Some(reports) = &visited.reports {
                let placeholder = Checkpoint::marked(own(state), crate::Marks::NONE, Component::General(0));
                row.report = Some(reports.get(layer.get() - 1).copied().unwrap_or(placeholder));
            }
            for &(letter, target) in
                visited.moves.iter().filter(|(letter, _)| grammar.layers(letter.family).contains(layer))
            {
                let listed = row.listed.entry(letter).or_default();
                *listed = listed.or(target.map(own));
            }
            for &family in visited.picks.iter().filter(|&&family| grammar.layers(family).highest() == layer) {
                if grammar.arena.families[family].owner == Some(Player::Adam) {
                    row.has_fouls = true;
                } else if layer == Urgency::ONE {
                    self.family_letters
                        .get(&family)
                        .into_iter()
                        .flatten()
                        .for_each(|&letter| _ = row.listed.entry(letter).or_default());
                }
            }
        }
        rows
    }

    fn write_row(&self, name: &str, state: StateId, row: &Row, text: &mut String) -> std::fmt::Result {
        for (&letter, target) in row.listed.iter().filter(|(_, target)| target.is_some() || row.has_fouls) {
            let target = target.map_or("reject".to_owned(), |target| format!("s{}", target.index()));
            (self.letter_name)(letter).map_or(Ok(()), |letter| writeln!(text, "  {name} {letter} {target}"))?;
        }
        if row.report.is_some() {
            writeln!(text, "  {name} {} c{}", self.checkpoint, state.index())?;
        }
        if row.has_fouls { writeln!(text, "  {name} * sink") } else { Ok(()) }
    }
}

fn listed<'r>(reports: impl Iterator<Item = &'r (StateId, Checkpoint)>) -> String {
    reports.map(|(state, _)| format!("c{}", state.index())).collect::<Vec<_>>().join(" ")
}

/// The sink of layer 1 fails Adam's duty, so that needs a mark. One empty list would mean no mark, so it is doubled.
fn write_duty(
    layer: Urgency,
    duty: crate::Duty,
    reports: &[(StateId, Checkpoint)],
    text: &mut String,
) -> std::fmt::Result {
    let has = |mark: usize, report: &Checkpoint| duty.marks == 0 || report.marks.bits() >> mark & 1 == 1;
    let marks = (0..duty.marks.max(1)).map(|mark| listed(reports.iter().filter(|(_, report)| has(mark, report))));
    let player = if duty.player == Player::Eve { "eve" } else { "adam" };
    let mut marks = marks.collect::<Vec<_>>().join(", ");
    if marks.is_empty() {
        marks.push(',');
    }
    writeln!(text, "duty {player}{layer}{{{marks}}};")
}

fn write_priorities(layer: Urgency, reports: &[(StateId, Checkpoint)], text: &mut String) -> std::fmt::Result {
    let mut groups = vec!["sink".to_owned()];
    for priority in reports.iter().map(|(_, report)| report.priority).collect::<BTreeSet<_>>() {
        groups.extend((groups.len() % 2 != priority as usize % 2).then(String::new));
        groups.push(listed(reports.iter().filter(|(_, report)| report.priority == priority)));
    }
    writeln!(text, "parity eve{layer}{{{}}};", groups.join(", "))
}
