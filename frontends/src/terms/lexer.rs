//! The tokens of `.u2`. Keywords count only where they can stand, so they remain free as names.

use std::borrow::Cow;

use logos::Logos;
use u2_ir::{Player, Urgency};

use crate::text::{InputError, MAX_NESTING, Source, Span, Word, nesting_error, unescape};

#[derive(Logos, Clone, Debug, PartialEq)]
#[logos(skip r"[ \t\n\x0B\x0C\u{A0}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
enum Raw {
    #[regex(r"[A-Za-z0-9_'$\u{A1}-\u{10FFFF}]+")]
    Word,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Quoted,
    #[regex(r"[&|][0-9]+")]
    Operator,
    #[regex(r"[=;.,(){}&|*+?\[\]^]")]
    Mark,
}

pub type Operator = (Player, Urgency);

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'s> {
    Letters,
    Start,
    Objective,
    Circuit,
    /// `layer` and its number.
    Layer(Urgency),
    Duty,
    Parity,
    Loop,
    /// The inside of an objective's braces, which has a syntax of its own.
    Block(Span),
    Name(Word<'s>),
    /// `&u` or `|u`.
    Infix(Operator),
    /// `adamU` or `eveU` before a brace.
    Prefix(Operator),
    Mark(char),
}

pub struct Lexer<'s> {
    source: &'s Source,
    raw: logos::Lexer<'s, Raw>,
    depth: usize,
    context: Context,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    StatementStart,
    AfterObjective,
    /// A list of letters or states, in which no word is a keyword.
    Names,
    StartTerm,
    Term,
    Regex,
}

impl<'s> Lexer<'s> {
    pub fn for_program(source: &'s Source) -> Self {
        Self { source, raw: Raw::lexer(source.text()), depth: 0, context: Context::StatementStart }
    }

    pub fn for_regex(source: &'s Source) -> Self {
        Self { context: Context::Regex, ..Self::for_program(source) }
    }

    fn next_is(&self, mark: &str) -> bool {
        let mut ahead = self.raw.clone();
        ahead.next().is_some() && ahead.slice() == mark
    }

    fn token(&mut self, raw: Raw) -> Result<Token<'s>, InputError> {
        let (text, span) = (self.raw.slice(), self.raw.span());
        let name = |text: Cow<'s, str>| Token::Name(Word { text, span: span.clone(), quoted: raw == Raw::Quoted });
        Ok(match raw {
            Raw::Quoted => name(unescape(text)),
            Raw::Word => self.keyword(text)?.unwrap_or_else(|| name(text.into())),
            Raw::Operator if self.context == Context::Regex => {
                return Err(self
                    .source
                    .error(span, "a regular expression has no urgencies")
                    .note("its alternatives are separated by `|` and a blank"));
            }
            Raw::Operator => Token::Infix((
                if text.starts_with('|') { Player::Eve } else { Player::Adam },
                self.urgency(&text[1..])?,
            )),
            Raw::Mark => match text {
                "{" if self.context == Context::AfterObjective => self.block()?,
                "&" | "|" if self.context != Context::Regex => {
                    let error = self.source.error(span, "this choice needs an urgency");
                    return Err(
                        error.note(format!("write `{text}1`, `{text}2` and so on, with no blank before the number"))
                    );
                }
                _ => Token::Mark(char::from(text.as_bytes()[0])),
            },
        })
    }

    /// Whether a term begins next. Nothing else can follow a name without an operator between them.
    fn term_is_next(&self) -> bool {
        matches!(self.raw.clone().next(), Some(Ok(Raw::Word | Raw::Quoted))) || self.next_is("(")
    }

    fn keyword(&mut self, word: &str) -> Result<Option<Token<'s>>, InputError> {
        if word.eq_ignore_ascii_case("loop") && self.term_is_next() {
            match self.context {
                Context::StartTerm if self.depth == 0 => return Ok(Some(Token::Loop)),
                Context::StartTerm | Context::Term => {
                    let error =
                        self.source.error(self.raw.span(), "`loop` can stand only at the end of the start term");
                    return Err(error.note("as in `start Begin . loop Round;`"));
                }
                _ => {}
            }
        } else if self.context == Context::StatementStart && word.eq_ignore_ascii_case("layer") && !self.next_is("=") {
            self.raw.next();
            return Ok(Some(Token::Layer(self.urgency(self.raw.slice())?)));
        }
        if self.context == Context::StatementStart && (word == "objective" || !self.next_is("=")) {
            let keywords = [
                ("letters", Token::Letters),
                ("start", Token::Start),
                ("objective", Token::Objective),
                ("circuit", Token::Circuit),
                ("duty", Token::Duty),
                ("parity", Token::Parity),
            ];
            let names = keywords.each_ref().map(|&(name, _)| name);
            let found = keywords.into_iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word));
            return found.map(|(_, token)| Some(token)).ok_or_else(|| {
                InputError::new(format!("`{word}` begins no statement"))
                    .label(
                        self.source,
                        self.raw.span(),
                        "expected a keyword such as `letters`, `start` or `objective`, or a name and `=`",
                    )
                    .suggest(word, names)
            });
        }
        match owner_and_digits(word) {
            Some((player, digits)) if self.next_is("{") => Ok(Some(Token::Prefix((player, self.urgency(digits)?)))),
            _ => Ok(None),
        }
    }

    fn urgency(&self, digits: &str) -> Result<Urgency, InputError> {
        let urgency = digits.parse().ok().and_then(Urgency::new);
        urgency.ok_or_else(|| self.source.error(self.raw.span(), "an urgency is a number from 1 to the limit of 64"))
    }

    fn block(&mut self) -> Result<Token<'s>, InputError> {
        let open = self.raw.span();
        let mut ahead = self.raw.clone();
        while ahead.next().is_some() {
            if ahead.slice() == "}" {
                self.raw = ahead;
                return Ok(Token::Block(open.end..self.raw.span().start));
            }
        }
        Err(self.source.error(open, "this brace is not closed"))
    }
}

/// Takes a word such as `eve2` apart.
pub fn owner_and_digits(word: &str) -> Option<(Player, &str)> {
    let (owner, digits) = word.split_at(word.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let mut players = [("eve", Player::Eve), ("adam", Player::Adam)].into_iter();
    players.find(|(name, _)| name.eq_ignore_ascii_case(owner)).map(|(_, player)| (player, digits))
}

impl<'s> Iterator for Lexer<'s> {
    type Item = Result<(usize, Token<'s>, usize), InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        let raw = self.raw.next()?;
        let span = self.raw.span();
        let problem = if self.raw.slice().starts_with('"') {
            "this quote is not closed on its line"
        } else {
            "unexpected character"
        };
        let token = raw.map_err(|()| self.source.error(span.clone(), problem)).and_then(|raw| self.token(raw));
        Some(token.and_then(|token| {
            self.context = match (&token, self.context) {
                (Token::Mark(';') | Token::Block(_), _) => Context::StatementStart,
                (Token::Objective | Token::Circuit | Token::Layer(_), _) => Context::AfterObjective,
                (Token::Letters | Token::Duty | Token::Parity, _) | (_, Context::Names) => Context::Names,
                (Token::Loop, _) => Context::Term,
                (Token::Start, _) | (_, Context::StartTerm) => Context::StartTerm,
                (Token::Mark('='), Context::AfterObjective) | (_, Context::Regex) => Context::Regex,
                _ => Context::Term,
            };
            match token {
                Token::Mark('(' | '{') if self.depth == MAX_NESTING => return Err(nesting_error(self.source, span)),
                Token::Mark('(' | '{') => self.depth += 1,
                Token::Mark(')' | '}') => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
            Ok((span.start, token, self.raw.span().end))
        }))
    }
}
