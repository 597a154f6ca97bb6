//! Where the words of SMV end, and what is a comment.

use logos::Logos;

use crate::text::{InputError, Source, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0B\x0C\u{A0}]+")]
#[logos(skip(r"--[^\n]*", allow_greedy = true))]
pub enum Raw {
    /// Matches the first letter. How far the word goes depends on [`Dashes`].
    #[regex(r"[A-Za-z_\u{A1}-\u{10FFFF}]")]
    Word,
    #[regex(r"[0-9]+")]
    Number,
    #[regex(r"0[us]?[bBoOdDhH][0-9]*_[0-9a-fA-F_]+")]
    WordConstant,
    #[regex(r"[0-9]+\.[0-9]+|[fF]'[0-9]+/[0-9]+")]
    Real,
    #[regex(r":=|\.\.|<->|->|<=|>=|!=|<<|>>|::|[-+*/=<>!&|?:;,.(){}\[\]]")]
    Mark,
    #[token("/--")]
    BlockComment,
    #[regex(r"#[^\n]*", allow_greedy = true)]
    Hash,
    #[regex(r#""[^"\n]*""#)]
    Quoted,
    /// An error, unless it stands in a specification that is skipped.
    Unknown,
}

/// Which dashes belong to the name before them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dashes {
    /// As in NuSMV, where `a--b` and `a-` are names.
    All,
    /// Those before a letter, so that `a->b` is an implication.
    Inner,
    /// A lone one before a letter, so that `a--b` also ends in a comment.
    Single,
}

pub fn lacking(source: &Source, span: Span, construct: &str) -> InputError {
    source.error(span, format!("{construct} is not in the subset of SMV that u2 reads"))
}

pub fn split<'s>(
    source: &'s Source,
    span: Span,
    dashes: Dashes,
    warnings: &mut Vec<InputError>,
) -> Result<Vec<(Raw, &'s str)>, InputError> {
    let mut lexer = Raw::lexer(&source.text()[..span.end]);
    lexer.bump(span.start);
    let (mut words, mut first_hash, mut first_cut) = (Vec::new(), None, None);
    while let Some(raw) = lexer.next() {
        let (span, rest) = (lexer.span(), lexer.remainder());
        match raw.unwrap_or(Raw::Unknown) {
            Raw::BlockComment => {
                let unclosed = || source.error(span, "this comment is not closed by `--/`");
                lexer.bump(rest.find("--/").ok_or_else(unclosed)? + "--/".len());
            }
            Raw::Hash if let Some(directive) = directive(&lexer.slice()[1..]) => {
                return Err(lacking(source, span, &format!("the preprocessor directive `#{directive}`"))
                    .note("run the file through `cpp` first"));
            }
            // NuSMV skips the line markers that `cpp` leaves, such as `# 12 "main.smv"`.
            Raw::Hash if lexer.slice().strip_prefix("# ").is_some_and(|text| text.starts_with(char::is_numeric)) => {}
            Raw::Hash => _ = first_hash.get_or_insert(span),
            raw @ (Raw::Word | Raw::Quoted) => {
                if raw == Raw::Word || rest.starts_with(['.', '[']) {
                    lexer.bump(rest_of_name(rest, dashes));
                }
                if lexer.remainder().starts_with('-') && !lexer.slice().ends_with([']', '"']) {
                    first_cut.get_or_insert(lexer.span().start..lexer.span().end + 1);
                }
                words.push((Raw::Word, lexer.slice()));
            }
            other => words.push((other, lexer.slice())),
        }
    }
    warnings.extend(first_hash.map(|span| {
        source.error(span, "this is skipped as a comment, but NuSMV refuses `#`").note("SMV's comments start with `--`")
    }));
    warnings.extend(first_cut.map(|span| {
        let warning = source.error(span, "this name is taken to end before the `-`, but to NuSMV it goes on");
        warning.note("put a blank before the `-`")
    }));
    Ok(words)
}

/// The directive that follows a `#`. After a blank, one that is also an English word is taken for a comment.
fn directive(text: &str) -> Option<&str> {
    let trimmed = text.trim_start();
    let (word, rest) = trimmed.split_at(trimmed.find(|c| !is_letter(c)).unwrap_or(trimmed.len()));
    let is_directive = match word {
        "ifdef" | "ifndef" | "elif" | "endif" | "undef" | "pragma" => true,
        "include" if rest.trim_start().starts_with(['"', '<']) => true,
        "if" | "else" | "define" | "include" | "error" => trimmed.len() == text.len(),
        _ => false,
    };
    is_directive.then_some(word)
}

fn is_letter(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || character > '\u{A0}'
}

/// The length of a name after its first letter. Dots and plain indices, as in `p.a[2]`, are part of it.
fn rest_of_name(text: &str, dashes: Dashes) -> usize {
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|c| is_letter(c) || matches!(c, '$' | '#'));
        let before_letter = |after: &&str| after.starts_with(is_letter);
        let follows_index = text[..text.len() - rest.len()].ends_with([']', '"']);
        let longer = match rest.as_bytes().first() {
            Some(b'-') if dashes == Dashes::Single => Some(&rest[1..]).filter(before_letter),
            Some(b'-') if follows_index => None,
            Some(b'-') => {
                Some(rest.trim_start_matches('-')).filter(|after| dashes == Dashes::All || before_letter(after))
            }
            Some(b'.') if let Some(quoted) = rest.strip_prefix(".\"") => {
                quoted.find(['"', '\n']).and_then(|end| quoted[end..].strip_prefix('"'))
            }
            Some(b'.') => Some(&rest[1..]).filter(before_letter),
            Some(b'[') => Some(rest.strip_prefix("[-").unwrap_or(&rest[1..]))
                .filter(|index| before_letter(index) && Raw::lexer(index).next() != Some(Ok(Raw::WordConstant)))
                .and_then(|index| index.trim_start_matches(is_letter).strip_prefix(']')),
            _ => None,
        };
        match longer {
            Some(after) => rest = after,
            None => return text.len() - rest.len(),
        }
    }
}
