//! The text as the parser sees it, and the way from there back to the user's file.

use std::borrow::Cow;

use super::limits::indentation;
use crate::text::{Source, Span};

/// A source without tabs in its indentation and without unreadable characters in its comments.
pub struct Tidied<'s> {
    pub source: &'s Source,
    pub text: Cow<'s, str>,
    /// From each of these offsets in `text` on, the source is that many bytes ahead.
    shifts: Vec<(usize, isize)>,
}

impl<'s> Tidied<'s> {
    pub fn new(source: &'s Source, tab_width: usize, unreadable: &[Span]) -> Self {
        let mut text = blanked(source, unreadable);
        let mut shifts = Vec::new();
        if text.contains('\t') {
            let (mut expanded, mut ahead) = (String::with_capacity(text.len()), 0);
            for line in text.split_inclusive('\n') {
                let (indentation, line_start) = (indentation(line), expanded.len());
                for character in indentation.chars() {
                    if character == '\t' {
                        let width = tab_width - (expanded.len() - line_start) % tab_width;
                        expanded.extend(std::iter::repeat_n(' ', width));
                    } else {
                        expanded.push(character);
                    }
                }
                if expanded.len() - line_start > indentation.len() {
                    ahead -= (expanded.len() - line_start - indentation.len()).cast_signed();
                    shifts.push((expanded.len(), ahead));
                }
                expanded.push_str(&line[indentation.len()..]);
            }
            text = expanded.into();
        }
        Self { source, text, shifts }
    }

    /// For a source with no tabs in its indentation: all but these lines.
    pub fn without(source: &'s Source, lines: Span, unreadable: &[Span]) -> Self {
        let text = blanked(source, unreadable);
        let text = [&text[..lines.start], &text[lines.end..]].concat().into();
        Self { source, text, shifts: vec![(lines.start, lines.len().cast_signed())] }
    }

    pub fn original_offset(&self, offset: usize) -> usize {
        let passed = &self.shifts[..self.shifts.partition_point(|&(from, _)| from <= offset)];
        offset.saturating_add_signed(passed.last().map_or(0, |&(_, ahead)| ahead)).min(self.source.text().len())
    }

    /// Where a slice of `text` stands in the source.
    pub fn span_of(&self, slice: &str) -> Option<Span> {
        let offset = slice.as_ptr().addr().checked_sub(self.text.as_ptr().addr())?;
        let start = self.original_offset(offset);
        (self.source.text().get(start..start + slice.len()) == Some(slice)).then_some(start..start + slice.len())
    }
}

fn blanked<'s>(source: &'s Source, spans: &[Span]) -> Cow<'s, str> {
    let mut text = Cow::Borrowed(source.text());
    spans.iter().for_each(|span| text.to_mut().replace_range(span.clone(), &" ".repeat(span.len())));
    text
}
