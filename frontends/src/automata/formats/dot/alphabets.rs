//! Labels that stand for many letters: formulas over bits, and sets of characters.

use std::ops::RangeInclusive;

use u2_ir::IndexVec;

use super::writer::Writer;
use crate::automata::characters::{Set, parse_set, range};
use crate::automata::formula::{Formula, Formulas};
use crate::automata::{Nfa, Symbol};
use crate::text::{InputError, Source, Span};

/// How other tools spell the operators and constants of a formula.
const OPERATORS: [(&str, &str); 8] =
    [("~", "!"), ("¬", "!"), ("&&", "&"), ("∧", "&"), ("||", "|"), ("∨", "|"), ("⊤", "true"), ("⊥", "false")];

const SURROGATES: RangeInclusive<u32> = 0xD800..=0xDFFF;

pub fn has_operator(label: &str) -> bool {
    label.contains(['!', '~', '¬', '&', '∧', '|', '∨'])
}

pub fn formulas(
    source: &Source,
    writer: Writer,
    nfa: &Nfa,
    spans: &IndexVec<Symbol, Span>,
) -> Result<Formulas, InputError> {
    let mut formulas = Formulas::default();
    for (symbol, span) in spans.enumerated() {
        let label = &nfa.symbols[symbol];
        let text = if writer == Writer::Own { label.to_owned() } else { in_own_spelling(label) };
        let refusal =
            |error: InputError| source.error(span.clone(), "this is no formula over bits").note(error.message());
        formulas.of_symbol.push(Formula::of_text(&text, &mut formulas.variables).map_err(refusal)?);
    }
    Ok(formulas)
}

pub fn is_formula(label: &str) -> bool {
    Formula::of_text(&in_own_spelling(label), &mut Default::default()).is_ok()
}

/// A formula with names in quotes is in u2's spelling already.
fn in_own_spelling(label: &str) -> String {
    match label {
        "True" | "False" | "TRUE" | "FALSE" => label.to_ascii_lowercase(),
        _ if label.contains('"') => label.to_owned(),
        _ => OPERATORS.iter().fold(label.to_owned(), |text, (theirs, ours)| text.replace(theirs, ours)),
    }
}

pub fn read_as_sets(
    source: &Source,
    writer: Writer,
    nfa: &mut Nfa,
    spans: &IndexVec<Symbol, Span>,
) -> Result<(), InputError> {
    let (names, edges) = (std::mem::take(&mut nfa.symbols), std::mem::take(&mut nfa.edges));
    nfa.sets = Some(Default::default());
    for (old, edges) in edges.enumerated() {
        let error = |message| source.error(spans[old].clone(), message);
        let class = if writer == Writer::Brics { None } else { parse_set(&names[old]) };
        let set = match (class, ends(&names[old])) {
            (Some(class), _) => class,
            (None, Some(ends)) => characters(ends).ok_or_else(|| {
                let error = error("this label has halves of UTF-16's pairs, and u2 reads whole characters");
                error.note(r"a range must have all of `\ud800-\udfff`, or none")
            })?,
            (None, None) => return Err(error("this is no character, and no class such as `[a-z]`")),
        };
        if let Some(new) = nfa.symbol_of(&set) {
            nfa.edges[new].extend(edges);
        }
    }
    Ok(())
}

/// Whether dk.brics could have written this label.
pub fn is_range(label: &str) -> bool {
    ends(label).is_some()
}

/// The codes in `a`, `a-z` or `\u0000-\uffff`.
fn ends(label: &str) -> Option<RangeInclusive<u32>> {
    let (first, rest) = code(label)?;
    let (last, rest) = if rest.is_empty() { (first, rest) } else { code(rest.strip_prefix('-')?)? };
    if rest.is_empty() && first <= last { Some(first..=last) } else { None }
}

/// The first character's code, and the text after it. The longer escapes are Lucene's.
fn code(text: &str) -> Option<(u32, &str)> {
    for (escape, length) in [(r"\u", 4), (r"\\u", 4), (r"\U", 8), (r"\\U", 8)] {
        if let Some(rest) = text.strip_prefix(escape) {
            let (digits, rest) = rest.split_at_checked(length)?;
            return Some((u32::from_str_radix(digits, 16).ok()?, rest));
        }
    }
    let mut characters = text.chars();
    Some((characters.next()?.into(), characters.as_str()))
}

/// dk.brics counts in UTF-16, where the surrogates spell all characters past U+FFFF. `None` if it has only some.
fn characters(codes: RangeInclusive<u32>) -> Option<Set> {
    let (mut first, mut last) = codes.clone().into_inner();
    let has_surrogates = codes.contains(SURROGATES.start()) && codes.contains(SURROGATES.end());
    let mut set = Set::empty();
    if has_surrogates {
        if last <= 0xFFFF {
            set = range('\u{10000}', char::MAX);
        }
        if first == *SURROGATES.start() {
            first = SURROGATES.end() + 1;
        }
        if last == *SURROGATES.end() {
            last = SURROGATES.start() - 1;
        }
    }
    if first <= last {
        set.union(&range(char::from_u32(first)?, char::from_u32(last)?));
    }
    Some(set)
}
