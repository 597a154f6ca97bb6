//! One pass over the text before it is parsed.
//!
//! The parser holds a whole document in memory and takes quadratic time in its nesting, so input
//! past the limits must not reach it. This pass follows only quotes, comments, brackets and
//! indentation, and never counts more nodes than there are.

use u2_ir::Budget;

use crate::Failure;
use crate::text::{InputError, MAX_NESTING, Source, Span, nesting_error};

pub const MAX_NODES: usize = 10_000_000;

/// What the parser must be prepared for.
#[derive(Default)]
pub struct Survey {
    pub has_aliases: bool,
    pub indents_with_tabs: bool,
    /// The characters in comments that YAML forbids or takes for line ends, as old code pages give them.
    pub unreadable: Vec<Span>,
}

pub fn survey(source: &Source, budget: &Budget) -> Result<Survey, Failure> {
    let mut scanner = Scanner::default();
    let mut offset = 0;
    for line in source.text().split_inclusive('\n') {
        budget.check()?;
        scanner.line(line, offset, source)?;
        offset += line.len();
    }
    Ok(scanner.survey)
}

pub fn too_many_nodes(source: &Source, span: Span) -> InputError {
    source.error(span, "this document is past the limit of 10 million YAML nodes after aliases are expanded")
}

pub fn too_deep(source: &Source, span: Span) -> InputError {
    nesting_error(source, span).note("a game nests four levels at most, and no alias in it contains itself")
}

#[derive(Default)]
struct Scanner {
    survey: Survey,
    nodes: usize,
    /// The columns at which the open blocks begin.
    blocks: Vec<usize>,
    brackets: usize,
    quote: Option<u8>,
}

impl Scanner {
    fn line(&mut self, line: &str, offset: usize, source: &Source) -> Result<(), InputError> {
        let bytes = line.as_bytes();
        self.survey.indents_with_tabs |= indentation(line).contains('\t');
        let is_blank = |column: usize| bytes.get(column).is_none_or(u8::is_ascii_whitespace);
        let (mut in_scalar, mut in_tag, mut escaped, mut opens_block) = (false, false, false, true);
        for (column, &byte) in bytes.iter().enumerate() {
            if let Some(quote) = self.quote {
                self.quote = Some(quote).filter(|_| escaped || byte != quote);
                escaped = !escaped && quote == b'"' && byte == b'\\';
                continue;
            }
            if is_blank(column) {
                in_tag = false;
                continue;
            }
            if byte == b'#' && (column == 0 || is_blank(column - 1)) {
                self.comment(&line[column..], offset + column);
                break;
            }
            if std::mem::take(&mut opens_block) && self.brackets == 0 {
                self.blocks.truncate(self.blocks.partition_point(|&start| start < column));
                self.blocks.push(column);
            }
            match byte {
                b'[' | b'{' if !in_scalar || self.brackets > 0 => {
                    (self.brackets, self.nodes, in_scalar) = (self.brackets + 1, self.nodes + 1, false);
                }
                b']' | b'}' if self.brackets > 0 => {
                    (self.brackets, in_scalar, in_tag) = (self.brackets - 1, false, false)
                }
                b',' if self.brackets > 0 => (in_scalar, in_tag) = (false, false),
                b':' if is_blank(column + 1) || !in_scalar => in_scalar = false,
                b'-' | b'?' if is_blank(column + 1) && !in_scalar => {
                    // An item that is left empty is a node too.
                    self.nodes += usize::from(line[column + 1..].trim_start().is_empty());
                    opens_block = true;
                }
                _ if in_scalar || in_tag => {}
                b'&' | b'!' => in_tag = true,
                // Two single quotes in a row are one character of a name.
                b'\'' if column > 0 && bytes[column - 1] == b'\'' => self.quote = Some(byte),
                b'"' | b'\'' => (self.quote, self.nodes) = (Some(byte), self.nodes + 1),
                _ => (in_scalar, self.nodes) = (true, self.nodes + 1),
            }
            self.survey.has_aliases |= byte == b'*';
            let here = offset + column..offset + column + 1;
            if self.blocks.len() + self.brackets > MAX_NESTING {
                return Err(too_deep(source, here));
            }
            if self.nodes > MAX_NODES {
                return Err(too_many_nodes(source, here));
            }
        }
        Ok(())
    }

    fn comment(&mut self, text: &str, offset: usize) {
        let is_unreadable =
            |c: char| c.is_control() && !matches!(c, '\t' | '\n') || matches!(c, '\u{2028}' | '\u{2029}');
        let found =
            text.match_indices(is_unreadable).map(|(start, found)| offset + start..offset + start + found.len());
        self.survey.unreadable.extend(found);
    }
}

/// The blanks that a line begins with, and the dashes of list items among them.
pub fn indentation(line: &str) -> &str {
    let prefix = &line[..line.len() - line.trim_start_matches([' ', '\t', '-']).len()];
    prefix.trim_end_matches('-')
}
