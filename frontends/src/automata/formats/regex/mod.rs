//! Regular expressions in the syntax of Rust's `regex`, which match whole strings.
//!
//! `checks` looks at the text as it is written, `program` spells out the repetitions, and `states` makes the
//! automaton, with the `assertions` resolved. `dialects`, `dollar` and `textbook` warn where other tools would read
//! the text differently, and `refusals` explains what only they read.

mod assertions;
mod checks;
mod dialects;
mod dollar;
mod expression;
mod program;
mod refusals;
mod states;
mod textbook;

use regex_syntax::ast;
use regex_syntax::hir::Hir;
use regex_syntax::hir::translate::Translator;
use u2_ir::Budget;

use super::effort;
use super::format::Format;
use crate::Failure;
use crate::automata::Nfa;
use crate::text::{InputError, Source, Span};
use expression::{Expression, offsets};
use program::Program;

/// Reads a file. Blank lines before the expression are no part of it, nor is anything blank after it.
pub fn read(source: &Source, budget: &Budget) -> Result<Nfa, Failure> {
    let whole = source.text();
    let Span { start, end } = source.span_of(whole.trim_matches([' ', '\t', '\n']));
    let start = whole[..start].rfind('\n').map_or(0, |line_end| line_end + 1);
    let line_end = whole[end..].find('\n').map_or(whole.len(), |rest| end + rest);
    let backslashes = end - whole[..end].trim_end_matches('\\').len();
    let end = line_end.min(end + backslashes % 2);
    let [as_written, expression] = [line_end, end].map(|end| Expression { source, text: &whole[start..end], start });
    let syntax = as_written.parse()?;
    let warning = checks::slip(&as_written, &syntax, expression.text.len());
    let syntax = if end == line_end { syntax } else { expression.parse()? };
    let mut nfa = expression.compile(&syntax, budget)?;
    nfa.warnings.extend(warning);
    Ok(nfa)
}

/// Reads an expression that is given by itself, so that every character counts.
pub fn read_expression(text: &str, budget: &Budget) -> Result<Nfa, Failure> {
    effort::admit(text, Format::Regex, budget)?;
    let expression = Expression { source: &Source::new("<regex>", text), text, start: 0 };
    expression.compile(&expression.parse()?, budget)
}

/// The automaton of the expression that stands at `span`, in any notation.
pub fn automaton(source: &Source, meaning: &Hir, span: Span, budget: &Budget) -> Result<Nfa, Failure> {
    let mut nfa = states::automaton(&Program::new(meaning, budget)?, meaning.properties().look_set(), budget)?;
    nfa.name = source.name().to_owned();
    if nfa.finals.is_empty() {
        nfa.warnings.push(source.error(span, "this expression matches no string"));
    }
    Ok(nfa)
}

impl Expression<'_> {
    fn parse(&self) -> Result<ast::Ast, InputError> {
        let syntax = ast::parse::Parser::new().parse(self.text).map_err(|error| refusals::explain(self, &error))?;
        checks::size(self, &syntax).map(|()| syntax)
    }

    fn compile(&self, syntax: &ast::Ast, budget: &Budget) -> Result<Nfa, Failure> {
        let meaning = Translator::new().translate(self.text, syntax);
        let meaning = meaning.map_err(|error| self.error(error.span(), error.kind().to_string()))?;
        let mut nfa = automaton(self.source, &meaning, self.in_file(offsets(syntax.span())), budget)?;
        nfa.warnings.extend(dialects::warnings(self, syntax));
        nfa.warnings.extend(dollar::warning(self, syntax));
        textbook::warn(self, &mut nfa);
        Ok(nfa)
    }
}
