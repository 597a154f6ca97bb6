//! The Hanoi Omega-Automata format, for Büchi and generalised Büchi conditions.
//!
//! Labels become formulas over bits, and marks become final states.

mod lexer;
mod marks;
mod reader;

use lalrpop_util::lalrpop_mod;
use logos::Logos;
use u2_ir::Budget;

use crate::Failure;
use crate::automata::Nfa;
use crate::text::{Source, syntax_error};
use lexer::Token;
use reader::Reader;

lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/automata/formats/hoa/grammar.rs"
);

/// Pecan writes a line that begins with this before the header.
const PECAN: &str = "VAR_MAP:";

/// The length of the lines before the header that are blank, remarks as in the other formats, or Pecan's.
fn preamble(text: &str) -> usize {
    let is_skipped = |line: &&str| line.trim().is_empty() || line.starts_with('#') || line.starts_with(PECAN);
    text.split_inclusive('\n').take_while(is_skipped).map(str::len).sum()
}

/// Whether the text begins as HOA does.
pub fn is_hoa(text: &str) -> bool {
    let mut lexer = Token::lexer(&text[preamble(text)..]);
    lexer.next() == Some(Ok(Token::Header)) && lexer.slice().eq_ignore_ascii_case("HOA:")
}

pub fn read(source: &Source, budget: &Budget) -> Result<Nfa, Failure> {
    let start = preamble(source.text());
    if !is_hoa(source.text()) {
        return Err(source.error(start..start, "a HOA file begins with `HOA: v1`").into());
    }
    let mut reader = Reader::new(source);
    let tokens = lexer::tokens(source, start).take_while(|_| budget.check().is_ok());
    let parsed = grammar::AutomatonParser::new().parse(&mut reader, tokens);
    budget.check()?;
    parsed.map_err(|error| syntax_error(source, error))?;
    let mut nfa = reader.finish(budget)?;
    if let Some(line) = source.text()[..start].lines().find(|line| line.starts_with(PECAN)) {
        let warning = source.error(source.span_of(line), "this line is no HOA, and is skipped");
        nfa.warnings.push(warning.note("propositions are matched by their names after `AP:`"));
    }
    Ok(nfa)
}
