//! Programs and terms as `.u2` text, which the `.u2` reader reads back.

mod circuit;
mod flatten;
mod layers;
mod reach;
mod term;

use std::borrow::Cow;
use std::fmt::{self, Write};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::{Budget, Grammar, Index, IndexVec, Letter, LetterIndex, Program, StateId, Stop, Table, Term, TermId};
#[doc(hidden)]
pub use circuit::circuit_program;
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
    let reach = reach::explore(program, budget)?;
    let flat = Alphabet::new(&reach, matches!(grammar.term(program.start), Term::Loop { .. }));

    let mut taken = UniqueNames::default();
    let letter_names: IndexVec<LetterIndex, String> =
        flat.letters.iter().map(|&letter| taken.claim(&program.objective.letter_name(letter))).collect();
    let definitions = Definitions::new(grammar, program.start, &mut taken);
    let writer = TermWriter {
        grammar,
        name_of: &|term| definitions.name_of(term),
        letter_name: &|letter| {
            flat.letters.get_index_of(&letter).map(|found| letter_names[LetterIndex::new(found)].clone())
        },
        family_letters: &flat.family_letters,
        step_names: &[],
    };

    let mut text = letters_line(&letter_names);
    definitions.write(&writer, program.start, &mut text, budget)?;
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

/// The terms that are written under a name, each with that name and its body.
struct Definitions(IndexMap<TermId, (String, TermId), FxBuildHasher>);

impl Definitions {
    fn new(grammar: &Grammar, start: TermId, taken: &mut UniqueNames) -> Self {
        let (terms, mut definitions) = (grammar.reachable(start), IndexMap::default());
        let mut uses: IndexVec<TermId, usize> = vec![0; grammar.term_count()].into();
        terms.iter().flat_map(|&term| grammar.arena.successors(term)).for_each(|part| uses[part] += 1);
        for term in terms {
            match grammar.term(term) {
                Term::Call(called) => {
                    _ = definitions.insert(term, (taken.claim(grammar.name(called)), grammar.body(called)))
                }
                Term::Skip | Term::Err | Term::Letter(_) => {}
                // Writing a shared term at each use could take exponential space.
                _ if uses[term] > 1 => _ = definitions.insert(term, (taken.claim("Shared"), term)),
                _ => {}
            }
        }
        Self(definitions)
    }

    fn name_of(&self, term: TermId) -> Option<String> {
        self.0.get(&term).map(|(name, _)| name.clone())
    }

    /// Writes them, and then the start term without its semicolon.
    fn write(&self, writer: &TermWriter<'_>, start: TermId, text: &mut String, budget: &Budget) -> Result<(), Stop> {
        for (term, (name, body)) in &self.0 {
            budget.check()?;
            *text += name;
            *text += " = ";
            if term == body {
                writer.expand(*body, false, text)
            } else {
                writer.write(*body, false, text)
            }
            *text += ";\n";
        }
        *text += "start ";
        writer.write(start, false, text);
        Ok(())
    }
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
    let writer = TermWriter {
        grammar,
        name_of: &name_of,
        letter_name: &letter_name,
        family_letters: &FxHashMap::default(),
        step_names: &[],
    };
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
