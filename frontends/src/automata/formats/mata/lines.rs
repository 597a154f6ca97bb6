//! Mata's lines, which a backslash continues, and the formulas that stand side by side in them.

use std::borrow::Cow;

use crate::automata::formula::unquote;
use crate::text::{InputError, Lines, Source, Span, Word};

const OPERATORS: [char; 5] = ['&', '|', '!', '(', ')'];

pub struct JoinedLines<'s> {
    source: &'s Source,
    lines: Lines<'s>,
    words: Vec<Word<'s>>,
    has_backslash: bool,
}

impl<'s> JoinedLines<'s> {
    pub fn new(source: &'s Source) -> Self {
        Self {
            source,
            lines: Lines::new(source),
            words: Vec::new(),
            has_backslash: has_byte(source.text(), |byte| byte == b'\\'),
        }
    }

    #[inline]
    pub fn next_line(&mut self) -> Result<Option<&[Word<'s>]>, InputError> {
        if self.has_backslash { self.next_joined() } else { self.lines.next_line() }
    }

    fn next_joined(&mut self) -> Result<Option<&[Word<'s>]>, InputError> {
        let text = self.source.text();
        self.words.clear();
        while self.lines.append_line(&mut self.words)? {
            let last = self.words.last_mut().expect("a line has a word");
            if !last.quoted && last.text.ends_with('\\') && text[..last.span.end].ends_with('\\') {
                last.span.end -= 1;
                last.text = text[last.span.clone()].into();
                self.words.pop_if(|last| last.text.is_empty());
                continue;
            }
            // Mata looks for the backslash before it drops a comment.
            let rest = &text[last.span.end..];
            if rest.starts_with('\n') || !rest.lines().next().is_some_and(|comment| comment.ends_with('\\')) {
                for word in self.words.iter_mut().filter(|word| word.quoted) {
                    word.text = unquote(&text[word.span.clone()]);
                }
                return Ok(Some(&self.words));
            }
        }
        match self.words.last() {
            Some(last) => Err(self.source.error(last.span.clone(), "the file ends inside a continued line")),
            None => Ok(None),
        }
    }
}

/// Whether any word of the text can be [special](is_special). One scan of a file is far quicker than one of each word.
pub fn may_have_special(text: &str) -> bool {
    has_byte(text, |byte| OPERATORS.into_iter().fold(byte == b'\\', |found, mark| found | (byte == mark as u8)))
}

/// Looks at many bytes in each step, which an exit after every byte would prevent.
#[inline]
fn has_byte(text: &str, test: impl Fn(u8) -> bool) -> bool {
    text.as_bytes().chunks(4096).any(|chunk| chunk.iter().fold(0, |found, &byte| found | u8::from(test(byte))) != 0)
}

/// Whether a word has an operator in it, or is a special word such as `\true`.
#[inline]
pub fn is_special(word: &Word<'_>) -> bool {
    !word.quoted && (word.text.bytes().any(|byte| OPERATORS.contains(&char::from(byte))) || is_constant(word))
}

#[inline]
pub fn is_constant(word: &Word<'_>) -> bool {
    !word.quoted && matches!(&*word.text, "\\true" | "\\false" | "\\min" | "\\max")
}

/// One of the formulas of a line.
pub struct Part<'w> {
    pub span: Span,
    pub names: Vec<Word<'w>>,
    /// Whether `|` is its only operator.
    pub is_disjunction: bool,
}

/// Splits words into formulas, each of which ends where no operator follows it. `None` if they are no formulas.
pub fn parts<'w>(words: &'w [Word<'_>]) -> Option<Vec<Part<'w>>> {
    let mut parts: Vec<Part<'w>> = Vec::new();
    let (mut depth, mut is_complete) = (0_usize, true);
    for token in words.iter().flat_map(tokens) {
        let operator = token.text.chars().next().filter(|first| !token.quoted && OPERATORS.contains(first));
        if matches!(operator, Some('&' | '|' | ')')) {
            is_complete.then_some(())?;
        } else if is_complete {
            (depth == 0).then_some(())?;
            parts.push(Part { span: token.span.clone(), names: Vec::new(), is_disjunction: true });
        }
        let part = parts.last_mut()?;
        part.span.end = token.span.end;
        is_complete = matches!(operator, None | Some(')'));
        match operator {
            None => part.names.push(token),
            Some('(') => depth += 1,
            Some(')') => depth = depth.checked_sub(1)?,
            Some(operator) => part.is_disjunction &= operator == '|',
        }
    }
    (is_complete && depth == 0).then_some(parts)
}

/// Splits `label & targets` at its last `&` outside parentheses. `None` unless the words are such a conjunction.
pub fn conjuncts<'w>(words: &'w [Word<'_>]) -> Option<[Vec<Word<'w>>; 2]> {
    let mut tokens = Vec::from_iter(words.iter().flat_map(tokens));
    let (mut depth, mut last) = (0_usize, None);
    for (place, token) in tokens.iter().enumerate().filter(|(_, token)| !token.quoted) {
        match &*token.text {
            "(" => depth += 1,
            ")" => depth = depth.checked_sub(1)?,
            "&" if depth == 0 => last = Some(place),
            "|" if depth == 0 => return None,
            _ => {}
        }
    }
    let targets = tokens.split_off(last? + 1);
    tokens.pop();
    Some([tokens, targets])
}

fn tokens<'w>(word: &'w Word<'_>) -> Vec<Word<'w>> {
    if word.quoted {
        return vec![Word { text: Cow::Borrowed(&word.text), span: word.span.clone(), quoted: true }];
    }
    let pieces = word.text.split_inclusive(OPERATORS).flat_map(|piece| {
        let (name, operator) = piece.split_at(piece.strip_suffix(OPERATORS).unwrap_or(piece).len());
        [name, operator]
    });
    let mut end = word.span.start;
    let token = |piece: &'w str| {
        end += piece.len();
        Word { text: piece.into(), span: end - piece.len()..end, quoted: false }
    };
    pieces.filter(|piece| !piece.is_empty()).map(token).collect()
}
