//! Programs and terms as `.u2` text, which the `.u2` reader reads back.

mod flatten;
mod layers;
mod reach;
mod term;

use std::borrow::Cow;
use std::fmt::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Budget, Grammar, Index, IndexVec, Letter, LetterIndex, Program, StateId, Stop, Table, Term, TermId};
use flatten::Alphabet;
use term::TermWriter;

/// Whether [`program`] can write this one. It cannot if it is a loop in which Adam picks letters above level 1.
pub fn can_print(program: Program<'_>) -> bool {
    !matches!(program.grammar.term(program.start), Term::Loop { acceptance, .. } if !layers::is_printable(program, acceptance))
}

/// The whole program as a self-contained `.u2` file with the same winner.
///
/// The objective is written as the flat product of its layers, or for a loop layer by layer, as far as a play can reach it.
pub fn program(program: Program<'_>, budget: &Budget) -> Result<String, Stop> {
    let grammar = program.grammar;
    let terms = grammar.reachable(program.start);
    let reach = reach::explore(program, budget)?;
    let flat = Alphabet::new(&reach, matches!(grammar.term(program.start), Term::Loop { .. }));

    let mut taken = UniqueNames::default();
    let letter_names: IndexVec<LetterIndex, String> =
        flat.letters.iter().map(|&letter| taken.claim(&program.objective.letter_name(letter))).collect();
    let mut definitions = Vec::new();
    let mut uses: IndexVec<TermId, usize> = vec![0; grammar.term_count()].into();
    terms.iter().flat_map(|&term| grammar.arena.successors(term)).for_each(|part| uses[part] += 1);
    for &term in &terms {
        match grammar.term(term) {
            Term::Call(called) => definitions.push((term, taken.claim(grammar.name(called)), grammar.body(called))),
            Term::Skip | Term::Err | Term::Letter(_) => {}
            // Writing a shared term at each use could take exponential space.
            _ if uses[term] > 1 => definitions.push((term, taken.claim("Shared"), term)),
            _ => {}
        }
    }
    let names: FxHashMap<TermId, &str> = definitions.iter().map(|(term, name, _)| (*term, name.as_str())).collect();
    let writer = TermWriter {
        grammar,
        name_of: &|term| names.get(&term).map(|&name| name.to_owned()),
        letter_name: &|letter| {
            flat.letters.get_index_of(&letter).map(|found| letter_names[LetterIndex::new(found)].clone())
        },
        family_letters: &flat.family_letters,
    };

    let mut text = letters_line(&letter_names);
    for (term, name, body) in &definitions {
        budget.check()?;
        text += name;
        text += " = ";
        if term == body {
            writer.expand(*body, false, &mut text)
        } else {
            writer.write(*body, false, &mut text)
        }
        text += ";\n";
    }
    text += "start ";
    writer.write(program.start, false, &mut text);
    if let Term::Loop { acceptance, .. } = grammar.term(program.start) {
        let checkpoint = taken.claim("checkpoint");
        text += &format!(" . {checkpoint};\nletters {checkpoint};\n");
        let TermWriter { letter_name, family_letters, .. } = writer;
        layers::Layers { program, reach: &reach, family_letters, letter_name, checkpoint: &checkpoint }
            .write(acceptance, &mut text)
    } else {
        text += ";\n";
        write_objective(&flat.table(program, &reach, budget)?, &letter_names, &mut text)
    }
    .expect("writing to a string succeeds");
    Ok(text)
}

/// One term over the letters of `table`, with non-terminals by their names.
pub fn term(grammar: &Grammar, term: TermId, table: &Table) -> String {
    inline(grammar, term, table, false)
}

/// Like [`term`], with the parentheses that it needs inside a concatenation.
pub fn factor(grammar: &Grammar, term: TermId, table: &Table) -> String {
    inline(grammar, term, table, true)
}

fn inline(grammar: &Grammar, term: TermId, table: &Table, nested: bool) -> String {
    let name_of = |term| match grammar.term(term) {
        Term::Call(called) => Some(name(grammar.name(called)).into_owned()),
        _ => None,
    };
    let letter_name = |letter: Letter| Some(name(&table.letters()[letter.index]).into_owned());
    let writer =
        TermWriter { grammar, name_of: &name_of, letter_name: &letter_name, family_letters: &FxHashMap::default() };
    let mut text = String::new();
    writer.write(term, nested, &mut text);
    text
}

/// A file with the letters and the objective of `table` around `definitions`.
pub fn file(table: &Table, definitions: &str) -> String {
    let letter_names = table.letters().iter().map(|letter| name(letter).into_owned()).collect();
    let mut text = letters_line(&letter_names) + definitions;
    write_objective(table, &letter_names, &mut text).expect("writing to a string succeeds");
    text
}

/// A name as `.u2` spells it: in double quotes unless it is a plain word and no keyword.
pub fn name(name: &str) -> Cow<'_, str> {
    let word = name.to_ascii_lowercase();
    let reserved = matches!(word.as_str(), "letters" | "start" | "objective" | "skip" | "err" | "initial" | "final")
        || matches!(word.as_str(), "eps" | "epsilon")
        || matches!(word.trim_end_matches(|c: char| c.is_ascii_digit()), "eve" | "adam");
    let plain = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if plain && !reserved {
        return name.into();
    }
    let escaped = name.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r");
    format!("\"{escaped}\"").into()
}

fn letters_line(names: &IndexVec<LetterIndex, String>) -> String {
    if names.is_empty() { String::new() } else { format!("letters {};\n", names.join(" ")) }
}

fn write_objective(table: &Table, letters: &IndexVec<LetterIndex, String>, text: &mut String) -> fmt::Result {
    let state = |state: Option<StateId>| state.map_or("reject".to_owned(), |state| format!("s{}", state.index()));
    text.push_str("objective {\n  initial: s0\n  final:");
    for (id, _) in table.rows().enumerated().filter(|(_, row)| row.accepting) {
        write!(text, " s{}", id.index())?;
    }
    text.push('\n');
    for (id, row) in table.rows().enumerated() {
        for &(letter, target) in row.listed.iter().filter(|&&(_, target)| target != row.default) {
            writeln!(text, "  s{} {} {}", id.index(), letters[letter], state(target))?;
        }
        if row.default.is_some() {
            writeln!(text, "  s{} * {}", id.index(), state(row.default))?;
        }
    }
    text.write_str("}\n")
}

/// Hands out spelled names, with a number after those that are taken.
#[derive(Default)]
struct UniqueNames {
    taken: FxHashSet<String>,
    last_number: FxHashMap<String, usize>,
}

impl UniqueNames {
    fn claim(&mut self, wanted: &str) -> String {
        let mut candidate = wanted.to_owned();
        while !self.taken.insert(candidate.clone()) {
            let number = self.last_number.entry(wanted.to_owned()).or_insert(1);
            *number += 1;
            candidate = format!("{wanted}_{number}");
        }
        name(&candidate).into_owned()
    }
}
