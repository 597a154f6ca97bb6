//! Syntax errors of the generated parsers, in the user's words.

use lalrpop_util::ParseError;

use super::{InputError, Source, Span};

/// How deeply any input may nest.
pub const MAX_NESTING: usize = 1000;

/// The refusal of input that nests deeper than [`MAX_NESTING`] at `span`.
pub fn nesting_error(source: &Source, span: Span) -> InputError {
    source.error(span, "this is nested deeper than the limit of 1,000 levels")
}

/// Turns a parser's error into a diagnostic.
///
/// The grammar names its terminals for the user: punctuation and keywords in quotes (`"->"`), and
/// classes of tokens as bare words (`Name`), which are shown as "a name".
pub fn syntax_error<Token>(source: &Source, error: ParseError<usize, Token, InputError>) -> InputError {
    let found = |span: &Span| source.text()[span.clone()].chars().take(40).collect::<String>();
    match error {
        ParseError::User { error } => error,
        ParseError::InvalidToken { location } => source.error(location..location + 1, "unexpected character"),
        ParseError::ExtraToken { token: (start, _, end) } => {
            source.error(start..end, format!("unexpected `{}`", found(&(start..end))))
        }
        ParseError::UnrecognizedEof { location, expected } => {
            InputError::new("the text ends too early").label(source, location..location, expectation(&expected))
        }
        ParseError::UnrecognizedToken { token: (start, _, end), expected } => {
            let word = found(&(start..end));
            let message =
                if word == "\n" { "the line ends too early".to_owned() } else { format!("unexpected `{word}`") };
            let keywords = expected.iter().filter_map(|token| literal(token));
            InputError::new(message).label(source, start..end, expectation(&expected)).suggest(
                &word,
                keywords.filter(|keyword| keyword.len() > 2 && keyword.starts_with(char::is_alphabetic)),
            )
        }
    }
}

fn literal(terminal: &str) -> Option<&str> {
    terminal.strip_prefix('"')?.strip_suffix('"')
}

fn expectation(expected: &[String]) -> String {
    const MOST_LISTED: usize = 8;
    let describe = |terminal: &String| match literal(terminal) {
        Some(text) => format!("`{}`", text.replace("\\\\", "\\")),
        None => {
            let article = if terminal.starts_with(['A', 'E', 'I', 'O', 'U']) { "an" } else { "a" };
            let words =
                terminal.chars().flat_map(|c| c.is_uppercase().then_some(' ').into_iter().chain(c.to_lowercase()));
            format!("{article}{}", words.collect::<String>())
        }
    };
    let mut described: Vec<String> = expected.iter().map(describe).collect();
    if described.len() > MOST_LISTED {
        described.sort_by_key(|text| text.starts_with('`'));
        return format!("expected {}, …", described[..MOST_LISTED].join(", "));
    }
    match described.split_last() {
        None => String::new(),
        Some((only, [])) => format!("expected {only}"),
        Some((last, others)) => format!("expected {} or {last}", others.join(", ")),
    }
}
