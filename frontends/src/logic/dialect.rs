//! The dialects of formulas: their tokens, and how tightly their operators bind.

use std::fmt;
use std::str::FromStr;

use logos::Logos;

use super::{Quantifier, hints};
use crate::expressions::syntax::{self, Expr, Grouping, Infix, InfixOperator, Name, Prefix, Token, Tokens, Window};
use crate::expressions::value::Binary;
use crate::expressions::word;
use crate::systems::smv::{self, Dashes};
use crate::text::{InputError, Source, Span, unescape};

/// A syntax for HyperLTL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// u2's own, which extends the guards of `.dfa`.
    Own,
    /// Early AutoHyper: `*line=3*_A`.
    AutoHyperStars,
    /// AutoHyper from mid-2023: `{line=3}_A`.
    AutoHyperBraces,
    /// AutoHyper 2: `{"line"_A = 3}`.
    AutoHyper2,
    /// HyperQB 1: `*line[A] = 3*`.
    HyperQb1,
    /// HyperQB 2: `Forall A . line[A] = 3`.
    HyperQb2,
    /// HyperLasso's prototype: u2's own, but `->` groups to the left.
    HyperLasso,
    /// MCHyper: `Forall (G (AP "safe" 0))`.
    McHyper,
}

const NAMES: [(&str, Dialect); 8] = [
    ("u2", Dialect::Own),
    ("ah-a", Dialect::AutoHyperStars),
    ("ah-b", Dialect::AutoHyperBraces),
    ("ah-c", Dialect::AutoHyper2),
    ("qb-1", Dialect::HyperQb1),
    ("qb-2", Dialect::HyperQb2),
    ("lasso", Dialect::HyperLasso),
    ("mchyper", Dialect::McHyper),
];

impl Dialect {
    pub(super) fn is_autohyper(self) -> bool {
        matches!(self, Self::AutoHyperStars | Self::AutoHyperBraces | Self::AutoHyper2)
    }
}

impl FromStr for Dialect {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let found =
            NAMES.into_iter().find(|(name, _)| name.replace('-', "").eq_ignore_ascii_case(&text.replace('-', "")));
        found.map(|(_, dialect)| dialect).ok_or_else(|| InputError::new(format!("`{text}` is not a dialect")))
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMES.into_iter().find(|(_, dialect)| dialect == self).map_or("", |(name, _)| name))
    }
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0B\x0C\u{A0}]+")]
#[logos(skip(r"#([^b\n][^\n]*|b([^01\n][^\n]*)?)?", allow_greedy = true))]
#[logos(subpattern letter = r"[A-Za-z0-9_$'\u{A1}-\u{10FFFF}]")]
#[logos(subpattern quoted = r#""([^"\\\n]|\\[^\n])*""#)]
pub enum Raw {
    #[regex(r"[A-Za-z_\u{A1}-\u{10FFFF}](?&letter)*")]
    Word,
    /// A name with its trace in the last pair of brackets.
    #[regex(
        r"([A-Za-z_\u{A1}-\u{10FFFF}]((?&letter)|-)*((?&letter)|[.#-](?&letter)|\[-?(?&letter)+\])*|(?&quoted))\[ *(?&letter)+ *\]"
    )]
    Indexed,
    #[regex(r"(?&quoted)_(?&letter)+")]
    Suffixed,
    #[regex(r"(?&quoted)")]
    Quoted,
    #[regex(r"[0-9]+|#b[01]+")]
    Number,
    #[regex(r"0[us]?[bBoOdDhH][0-9]*_[0-9a-fA-F_]+")]
    WordConstant,
    /// The bounds of a temporal operator, or the bits that are selected of a word.
    #[regex(r"\[ *[0-9]+ *[,:] *[0-9]+ *\]")]
    Pair,
    #[regex(r"<->|->|<=|>=|!=|<<|>>|::|/\\|\\/|[-+*/=<>!~&|(){}.,]")]
    Mark,
}

pub fn lexer(source: &Source, span: Span) -> logos::Lexer<'_, Raw> {
    let mut lexer = Raw::lexer(&source.text()[..span.end]);
    lexer.bump(span.start);
    lexer
}

struct Reader<'s> {
    source: &'s Source,
    lexer: logos::Lexer<'s, Raw>,
    dialect: Dialect,
    /// Between AutoHyper 2's braces or HyperQB 1's stars.
    inside: bool,
    tokens: Tokens,
}

/// The tokens of a formula's body or of a guard. The quantifiers serve only for hints.
pub fn tokens(source: &Source, span: Span, dialect: Dialect, quantifiers: &[Quantifier]) -> Result<Tokens, InputError> {
    let mut reader = Reader { source, lexer: lexer(source, span), dialect, inside: false, tokens: Tokens::new() };
    while let Some(raw) = reader.lexer.next() {
        let (text, span) = (reader.lexer.slice(), reader.lexer.span());
        if raw.is_err() || !reader.read(raw.unwrap_or(Raw::Mark), text, span.clone())? {
            let error = source.error(span, format!("unexpected `{text}`"));
            let subscripted = quantifiers.iter().find_map(|on| Some((hints::without_subscript(text, on)?, on)));
            return Err(match subscripted.or(quantifiers.first().map(|on| (text, on))) {
                Some((name, on)) if raw == Ok(Raw::Word) && !syntax::ends_in_operand(&reader.tokens) => error
                    .note(format!("a name needs its trace, as in `{}`", hints::atom(dialect, name, &on.trace.text))),
                _ => error,
            });
        }
    }
    Ok(reader.tokens)
}

impl Reader<'_> {
    fn name(&self, text: &str) -> Name {
        Name {
            text: if text.starts_with('"') { unescape(text).into() } else { text.to_owned() },
            span: self.source.span_of(text),
        }
    }

    /// Appends the tokens for one word. `false` if the dialect has no such word.
    fn read(&mut self, raw: Raw, text: &str, span: Span) -> Result<bool, InputError> {
        use Dialect::{AutoHyper2, AutoHyperBraces, AutoHyperStars, HyperLasso, HyperQb1, HyperQb2, Own};
        let after_operand = syntax::ends_in_operand(&self.tokens);
        let token = match (raw, text, if self.dialect == HyperLasso { Own } else { self.dialect }) {
            (Raw::WordConstant, _, Own) => syntax::word_constant(self.source, span.clone())?,
            (Raw::Pair, _, Own) => return self.pair(text, span),
            (_, ",", Own) => Token::Fixed(","),
            (Raw::Word, _, Own)
                if word::is_conversion(text) && self.lexer.remainder().trim_start().starts_with('(') =>
            {
                Token::Function(self.name(text))
            }
            (Raw::Indexed, _, Own | HyperQb1 | HyperQb2) => {
                let (name, trace) = text[..text.len() - 1].rsplit_once('[').expect("the token has a bracket");
                Token::Atom((self.name(name), self.name(trace.trim())))
            }
            (Raw::Suffixed, ..) if self.dialect.is_autohyper() => {
                let (name, trace) = text.split_at(text.rfind('"').expect("the token has a quote") + 1);
                Token::Atom((self.name(name), self.name(&trace[1..])))
            }
            (Raw::Number, "0" | "1", _) if self.dialect.is_autohyper() && !self.inside => {
                Token::Operand(Expr::Bool(text == "1"))
            }
            (Raw::Number, ..) => text.strip_prefix("#b").map_or_else(
                || syntax::number_or_word(self.source, span.clone(), text, 10),
                |bits| syntax::number_or_word(self.source, span.clone(), bits, 2),
            )?,
            (_, "(", _) => Token::Fixed("("),
            (_, ")", _) => Token::Fixed(")"),
            (_, "*", AutoHyperStars) => return self.embedded("*_", span),
            (_, "{", AutoHyperBraces) => return self.embedded("}_", span),
            (_, "*", HyperQb1) | (_, "{" | "}", AutoHyper2) if text == "*" || self.inside == (text == "}") => {
                self.inside = !self.inside;
                Token::Fixed(if self.inside { "(" } else { ")" })
            }
            (_, "!", HyperQb2) | (_, "~", Own | AutoHyperStars | AutoHyperBraces | AutoHyper2) => return Ok(false),
            (_, "!" | "~", _) => Token::Prefix(Prefix::not(PREFIX)),
            (_, "-", _) if !after_operand => Token::Prefix(Prefix::NEGATE),
            (Raw::Word, ..) if let Ok(value) = text.to_ascii_lowercase().parse() => Token::Operand(Expr::Bool(value)),
            _ if let Some(infix) = self.infix(text).filter(|_| after_operand || raw == Raw::Mark) => {
                Token::Infix(infix)
            }
            // A lone `G` after `=`, or before an operator, is a constant of an enumeration.
            (Raw::Word, _, dialect)
                if text.chars().all(|letter| if dialect == Own { "XFGYZOH" } else { "XFG" }.contains(letter))
                    && !self.inside
                    && self.operand_follows(text) =>
            {
                let prefixes = text.chars().filter_map(|letter| Prefix::temporal(letter, PREFIX));
                self.tokens.extend(prefixes.zip(span).map(|(prefix, at)| (at, Token::Prefix(prefix), at + 1)));
                return Ok(true);
            }
            (Raw::Word | Raw::Quoted, _, Own) => Token::Name(self.name(text)),
            (Raw::Quoted, ..) if self.inside => Token::Name(self.name(text)),
            (Raw::Word, ..) if self.inside || self.dialect == HyperQb2 => Token::Name(self.name(text)),
            _ => return Ok(false),
        };
        self.tokens.push((span.start, token, span.end));
        Ok(true)
    }

    /// Whether these letters of temporal operators have something to apply to.
    fn operand_follows(&self, letters: &str) -> bool {
        let mut ahead = self.lexer.clone();
        let compared = matches!(self.tokens.last(), Some((_, Token::Infix(infix), _)) if matches!(infix.operator, InfixOperator::Plain(Binary::Equal | Binary::Unequal)));
        let Some(raw) = ahead.next() else { return !compared && !letters.contains(['Y', 'Z', 'O', 'H']) };
        match ahead.slice() {
            ")" | "&" | "|" | "->" | "<->" | "=" | "!=" => false,
            // This is `U` the operator in `s[A] = Y U p[A]`, but `U` the constant in `Y U = s[A]`.
            word if raw == Ok(Raw::Word) && self.infix(word).is_some() => {
                ahead.next().is_some() && matches!(ahead.slice(), "=" | "!=")
            }
            _ => true,
        }
    }

    /// `[2,3]` after a temporal operator, or `[3:0]` after a word.
    fn pair(&mut self, text: &str, span: Span) -> Result<bool, InputError> {
        let Some((first, last)) = text[1..text.len() - 1].split_once(',') else {
            self.tokens.extend(smv::lexer::tokens(self.source, span, Dashes::Inner)?);
            return Ok(true);
        };
        match self.tokens.last_mut() {
            Some((_, Token::Prefix(prefix), _)) if prefix.unrolled().is_some() && prefix.window.is_none() => {
                prefix.window = Some(Window::new(self.source, span, first.trim(), last.trim())?);
                Ok(true)
            }
            _ => Err(self.source.error(span, "only `F`, `G`, `O` and `H` take bounds")),
        }
    }

    /// An SMV expression up to `closer` and a trace's name.
    fn embedded(&mut self, closer: &str, open: Span) -> Result<bool, InputError> {
        let rest = self.lexer.remainder();
        let length = rest
            .find(closer)
            .ok_or_else(|| self.source.error(open.clone(), format!("this is not closed by `{closer}` and a trace")))?;
        let after = &rest[length + closer.len()..];
        let trace = self.name(&after[..after.find(|c: char| !c.is_alphanumeric()).unwrap_or(after.len())]);
        self.lexer.bump(trace.span.end - open.end);
        self.tokens.push((open.start, Token::Fixed("("), open.end));
        let inside = open.end..open.end + length;
        match rest[..length].split_once('@').map(|(name, bit)| (name.trim(), bit.trim().parse::<u32>())) {
            // HyPro's way to name a bit of a Boolean program's variable.
            Some((name, Ok(bit))) => {
                let name = Name { text: format!("{name}_{bit}"), span: inside.clone() };
                self.tokens.push((inside.start, Token::Name(name), inside.end));
            }
            _ => self.tokens.extend(smv::lexer::tokens(self.source, inside, Dashes::Inner)?),
        }
        self.tokens.push((open.end + length, Token::CloseOn(trace.clone()), trace.span.end));
        Ok(true)
    }

    fn infix(&self, text: &str) -> Option<Infix> {
        use Grouping::{AloneOrImplied, Left, NoChain, Right};
        let plain = |operator, power, grouping| Some(Infix::plain(operator, power, grouping));
        let temporal = |power, grouping| {
            let operators = [
                ("U", InfixOperator::Until),
                ("W", InfixOperator::WeakUntil),
                ("R", InfixOperator::Release),
                ("M", InfixOperator::StrongRelease),
                ("V", InfixOperator::Release),
                ("S", InfixOperator::Since),
                ("T", InfixOperator::Triggered),
            ];
            operators.into_iter().find(|&(word, _)| word == text).map(|(_, operator)| Infix {
                operator,
                power,
                grouping,
            })
        };
        match (if self.dialect == Dialect::HyperLasso { Dialect::Own } else { self.dialect }, text) {
            (_, "->") if self.dialect == Dialect::HyperLasso => plain(Binary::Implies, 2, Left),
            (Dialect::HyperQb1, _) if self.inside => Infix::numeric(text, COMPARISON),
            (Dialect::HyperQb1, "U" | "R") => temporal(4, Right),
            (Dialect::HyperQb1, "->") => plain(Binary::Implies, 3, Right),
            (Dialect::HyperQb1, "\\/") => plain(Binary::Or, 2, Right),
            (Dialect::HyperQb1, "/\\") => plain(Binary::And, 1, Right),
            (Dialect::HyperQb1, "<->") => plain(Binary::Iff, 5, AloneOrImplied),
            (Dialect::HyperQb1, _) => None,

            (Dialect::HyperQb2, "R") => temporal(6, Right),
            (Dialect::HyperQb2, "U") => temporal(5, Right),
            (Dialect::HyperQb2, "&") => plain(Binary::And, 4, Right),
            (Dialect::HyperQb2, "|") => plain(Binary::Or, 3, Right),
            (Dialect::HyperQb2, "->") => plain(Binary::Implies, 2, Right),
            (Dialect::HyperQb2, "=") => plain(Binary::Equal, 1, Right),
            (Dialect::HyperQb2, _) => None,

            (_, "&") => plain(Binary::And, 4, Left),
            (_, "|") => plain(Binary::Or, 3, Left),

            (Dialect::Own, "U" | "W" | "R" | "V" | "S" | "T") => temporal(5, Right),
            (Dialect::Own, "xor") => plain(Binary::Xor, 3, Left),
            (Dialect::Own, "xnor") => plain(Binary::Iff, 3, Left),
            (Dialect::Own, "->") => plain(Binary::Implies, 2, Right),
            (Dialect::Own, "<->") => plain(Binary::Iff, 1, Left),
            (Dialect::Own, _) => Infix::numeric(text, COMPARISON),

            // Between AutoHyper 2's braces, `-` is looser than `+`.
            (_, "-") if self.inside => plain(Binary::Subtract, COMPARISON + 1, Left),
            _ if self.inside => Infix::numeric(text, COMPARISON),
            (Dialect::AutoHyperStars | Dialect::AutoHyperBraces, "=") => Infix::numeric(text, COMPARISON),
            (_, "->") => plain(Binary::Implies, 2, Left),
            (_, "<->") => plain(Binary::Iff, 1, NoChain),
            (_, "xor") => plain(Binary::Xor, 1, NoChain),
            (_, "U" | "W" | "R" | "M") => temporal(5, Left),
            _ => None,
        }
    }
}

/// The power of `!`, `X`, `F` and `G`. In HyperQB 2, `=` is no comparison and is looser.
const PREFIX: u8 = 9;
const COMPARISON: u8 = 10;
