//! AutoHyper's three formats for explicit-state systems. Line ends mean nothing in them.

use std::iter::Peekable;

use logos::Logos;
use u2_ir::{Budget, Index};

use super::explicit::{Explicit, State};
use super::{Observable, Vocabulary, no_initial_state};
use crate::Failure;
use crate::expressions::value::{Domain, Type, Value};
use crate::text::{InputError, Source, Span, Word, unescape};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0B\x0C\u{A0}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
enum Token {
    #[regex(r"-?[0-9]+")]
    Number,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Quoted,
    #[regex(r"[A-Za-z]+|--[A-Za-z]+--|[:(){}\[\]]")]
    Fixed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    /// `aps`, and `t` or `f` for each proposition.
    Flags,
    /// `AP:`, and the numbers of the true propositions.
    Indices,
    /// `Variables:`, and a value for each.
    Typed,
}

struct Reader<'s> {
    source: &'s Source,
    tokens: Peekable<logos::SpannedIter<'s, Token>>,
    vocabulary: &'s mut Vocabulary,
}

pub fn read(
    source: &Source,
    vocabulary: &mut Vocabulary,
    warnings: &mut Vec<InputError>,
    budget: &Budget,
) -> Result<Explicit, Failure> {
    let mut reader = Reader { source, tokens: Token::lexer(source.text()).spanned().peekable(), vocabulary };
    let version = reader.header()?;
    let heading = reader.tokens.peek().map_or(0..0, |(_, span)| span.clone());
    reader.expect("init")?;
    reader.take(":");
    let initial = reader.states();
    reader.expect("--BODY--")?;
    warnings.extend(initial.is_empty().then(|| no_initial_state().label(source, heading, "")));

    let (mut model, mut successors) = (Explicit::default(), Vec::new());
    while reader.take("State") {
        budget.check()?;
        reader.expect(":")?;
        let name = reader.state().ok_or_else(|| reader.expected("a state's number"))?;
        let state = State {
            values: reader.label(version, &name.span)?,
            span: name.span,
            successors: Vec::new(),
            is_final: true,
        };
        let id = model.names.intern(&name.text);
        successors.push((id, reader.states()));
        if let Some(earlier) = model.states.get(id.index()) {
            let warning = source.error(state.span.clone(), "this state replaces an earlier one of its number");
            warnings.push(warning.label(source, earlier.span.clone(), "the earlier one"));
            model.states[id] = state;
        } else {
            model.states.push(state);
        }
    }
    if !reader.take("--END--") && version != Version::Flags || reader.tokens.peek().is_some() {
        return Err(reader.expected("`State:`, or `--END--` at the end").into());
    }
    model.initial = model.resolve(source, &initial)?;
    for (state, names) in successors {
        model.states[state].successors = model.resolve(source, &names)?;
    }
    Ok(model)
}

impl<'s> Reader<'s> {
    fn next_if(&mut self, token: Token, fits: impl Fn(&str) -> bool) -> Option<(&'s str, Span)> {
        let text = self.source.text();
        let (_, span) = self.tokens.next_if(|(found, span)| *found == Ok(token) && fits(&text[span.clone()]))?;
        Some((&text[span.clone()], span))
    }

    fn take(&mut self, word: &str) -> bool {
        self.next_if(Token::Fixed, |found| found.eq_ignore_ascii_case(word)).is_some()
    }

    fn expect(&mut self, word: &str) -> Result<(), InputError> {
        if self.take(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    fn expected(&mut self, what: &str) -> InputError {
        let end = self.source.text().trim_end().len();
        let (message, span) = match self.tokens.peek() {
            Some((_, span)) => (format!("unexpected `{}`", &self.source.text()[span.clone()]), span.clone()),
            None => ("the text ends too early".to_owned(), end..end),
        };
        InputError::new(message).label(self.source, span, format!("expected {what}"))
    }

    fn state(&mut self) -> Option<Word<'s>> {
        let (digits, span) = self.next_if(Token::Number, |_| true)?;
        Some(Word {
            text: digits.parse::<i64>().map_or(digits.into(), |number| number.to_string().into()),
            span,
            quoted: false,
        })
    }

    fn states(&mut self) -> Vec<Word<'s>> {
        std::iter::from_fn(|| self.state()).collect()
    }

    fn header(&mut self) -> Result<Version, InputError> {
        let versions = [("aps", Version::Flags), ("AP", Version::Indices), ("Variables", Version::Typed)];
        let (_, version) = versions
            .into_iter()
            .find(|(word, _)| self.take(word))
            .ok_or_else(|| self.expected("`aps`, `AP:` or `Variables:`"))?;
        self.take(":");
        while version != Version::Typed || self.take("(") {
            let Some((quoted, span)) = self.next_if(Token::Quoted, |_| true) else { break };
            let mut domain = Domain::Boolean;
            if version == Version::Typed {
                if !self.take("Bool") {
                    self.take("Int")
                        .then(|| domain = Domain::Open(Type::Int))
                        .ok_or_else(|| self.expected("`Bool` or `Int`"))?;
                }
                self.expect(")")?;
            }
            if self.vocabulary.names.get(&unescape(quoted)).is_some() {
                return Err(self.source.error(span, format!("{quoted} is declared twice")));
            }
            self.vocabulary.declare(&unescape(quoted), domain);
        }
        Ok(version)
    }

    fn label(&mut self, version: Version, state: &Span) -> Result<Vec<(Observable, Value)>, InputError> {
        let mut values = Vec::new();
        self.expect(if version == Version::Flags { "[" } else { "{" })?;
        match version {
            Version::Flags => {
                for name in self.vocabulary.names.ids() {
                    if self.take("t") {
                        values.push((name, Value::TRUE));
                    } else if !self.take("f") {
                        return Err(self.expected("`t` or `f` for each proposition"));
                    }
                }
            }
            Version::Indices => {
                while let Some((digits, span)) = self.next_if(Token::Number, |_| true) {
                    let index = digits.parse().ok().filter(|&index: &usize| index < self.vocabulary.names.len());
                    values.push((
                        Observable::new(
                            index.ok_or_else(|| self.source.error(span, "no proposition has this number"))?,
                        ),
                        Value::TRUE,
                    ));
                }
            }
            Version::Typed => {
                while let Some(value) = self.typed_value()? {
                    values.push(value);
                }
            }
        }
        self.expect(if version == Version::Flags { "]" } else { "}" })?;
        values.sort_unstable();
        values.dedup();
        let mut given = values.iter().map(|&(name, _)| Some(name)).chain([None]);
        let unclear = self.vocabulary.names.ids().map(Some).chain([None]).find_map(|name| {
            given.next().filter(|&found| found != name).map(|found| name.into_iter().chain(found).min())
        });
        match unclear.flatten().filter(|_| version == Version::Typed) {
            Some(name) => Err(self.source.error(
                state.clone(),
                format!("this state must give `{}` exactly one value", &self.vocabulary.names[name]),
            )),
            None => Ok(values),
        }
    }

    fn typed_value(&mut self) -> Result<Option<(Observable, Value)>, InputError> {
        let has_value = self.take("(");
        let Some((quoted, span)) = self.next_if(Token::Quoted, |_| true) else {
            return if has_value { Err(self.expected("a variable in quotes")) } else { Ok(None) };
        };
        let (text, names) = (unescape(quoted), &self.vocabulary.names);
        let name = names.get(&text).ok_or_else(|| {
            self.source.error(span.clone(), format!("unknown variable `{text}`")).suggest(&text, names.iter())
        })?;
        let value = if !has_value || self.take("true") {
            Value::TRUE
        } else if self.take("false") {
            Value::FALSE
        } else {
            let number = self
                .next_if(Token::Number, |digits| digits.parse::<i64>().is_ok())
                .and_then(|(digits, _)| digits.parse().ok());
            Value::Int(number.ok_or_else(|| self.expected("`true`, `false` or a number"))?)
        };
        let declared = self.vocabulary.domains[name].type_of();
        if value.type_of() != declared {
            return Err(self.source.error(span, format!("`{text}` is {declared}, but is given {}", value.type_of())));
        }
        has_value.then(|| self.expect(")")).transpose()?;
        Ok(Some((name, value)))
    }
}
