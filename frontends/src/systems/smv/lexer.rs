//! The tokens of SMV, with NuSMV's precedence. Formulas borrow them for their embedded expressions.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::words::{self, Dashes, Raw, lacking};
use crate::expressions::syntax::{self, Expr, Grouping, Infix, InfixOperator, Name, Prefix, Token, Tokens, Window};
use crate::expressions::value::Binary;
use crate::text::{InputError, Source, Span};

const MARKS: [&str; 12] = ["(", ")", "[", "]", "{", "}", ",", ";", ":", ":=", "?", "."];
/// These and `KEYWORDS` are read in any letter case, unless the file declares them so.
const SECTIONS: [&str; 9] = ["MODULE", "VAR", "IVAR", "FROZENVAR", "ASSIGN", "DEFINE", "CONSTANTS", "INVAR", "TRANS"];
const KEYWORDS: [&str; 5] = ["boolean", "array", "of", "case", "esac"];
/// These and all that follow are names if the file declares them. Each has the keyword that it stands for.
const OTHER_SECTIONS: [(&str, &str); 5] = [
    ("FAIRNESS", "JUSTICE"),
    ("JUSTICE", "JUSTICE"),
    ("COMPASSION", "COMPASSION"),
    ("ISA", "ISA"),
    ("MDEFINE", "DEFINE"),
];
const SPECS: [&str; 6] = ["SPEC", "CTLSPEC", "LTLSPEC", "PSLSPEC", "INVARSPEC", "COMPUTE"];
const LACKING_SECTIONS: [&str; 6] = ["CONSTRAINT", "PRED", "PREDICATES", "MIRROR", "FUN", "URGENT"];
const LACKING_TYPES: [&str; 4] = ["integer", "real", "Integer", "Real"];

/// The powers of `U` and of `G`, which lie between those of `&` and of the comparisons.
const UNTIL: u8 = 46;
const TEMPORAL_PREFIX: u8 = 47;

pub struct Lexer<'s> {
    source: &'s Source,
    words: Vec<(Raw, &'s str)>,
    /// A word that the file declares is a name, even if it is a keyword in another letter case.
    declared: FxHashSet<&'s str>,
    /// The places of the opening parentheses whose partners `:=` follows.
    targets: FxHashSet<usize>,
}

/// The tokens of an expression in a formula.
pub fn tokens(source: &Source, span: Span, dashes: Dashes) -> Result<Tokens, InputError> {
    Lexer::new(source, span, dashes, &mut Vec::new())?.model()
}

impl<'s> Lexer<'s> {
    pub fn new(
        source: &'s Source,
        span: Span,
        dashes: Dashes,
        warnings: &mut Vec<InputError>,
    ) -> Result<Self, InputError> {
        let words = words::split(source, span, dashes, warnings)?;
        let mut lexer = Self { source, words, declared: FxHashSet::default(), targets: FxHashSet::default() };
        let mut open = Vec::new();
        for place in 0..lexer.words.len() {
            let [before, text, after] = [place.wrapping_sub(1), place, place + 1].map(|place| lexer.text(place));
            let is_parameter = open.last().is_some_and(|&paren: &usize| lexer.text(paren.wrapping_sub(2)) == "MODULE");
            // The last word of a list such as `CONSTANTS on, True;` is declared too.
            let ends_list = matches!(before, "," | "CONSTANTS") && after == ";";
            if matches!(after, ":" | ":=" | "," | "}") || before == "MODULE" || is_parameter || ends_list {
                lexer.declared.insert(text);
            }
            match text {
                "(" => open.push(place),
                ")" => lexer.targets.extend(open.pop().filter(|_| after == ":=")),
                _ => {}
            }
        }
        Ok(lexer)
    }

    fn text(&self, place: usize) -> &'s str {
        self.words.get(place).map_or("", |&(_, text)| text)
    }

    fn span(&self, place: usize) -> Span {
        self.source.span_of(self.words[place].1)
    }

    fn name(&self, text: &str) -> Name {
        Name { text: text.to_owned(), span: self.source.span_of(text) }
    }

    fn is(&self, place: usize, keyword: &str) -> bool {
        let text = self.text(place);
        text == keyword || text.eq_ignore_ascii_case(keyword) && !self.declared.contains(text)
    }

    /// The word at this place, unless the file declares it.
    fn undeclared(&self, place: usize) -> &'s str {
        Some(self.text(place)).filter(|text| !self.declared.contains(text)).unwrap_or_default()
    }

    /// The keyword of the section that starts here, if it is not a specification.
    fn section(&self, place: usize) -> Option<&'static str> {
        let is_init = self.text(place) == "INIT"
            || self.is(place, "INIT") && self.text(place + 3) != ")" && !self.targets.contains(&(place + 1));
        let other = || {
            OTHER_SECTIONS
                .iter()
                .find(|(word, _)| *word == self.text(place) && *word == self.undeclared(place))
                .map(|&(_, keyword)| keyword)
        };
        is_init.then_some("INIT").or_else(|| SECTIONS.into_iter().find(|word| self.is(place, word))).or_else(other)
    }

    fn spec(&self, place: usize) -> Option<&'static str> {
        SPECS.into_iter().find(|&word| word == self.text(place) && word == self.undeclared(place))
    }

    /// The tokens of all words. A specification is one token, whatever it holds.
    pub fn model(&self) -> Result<Tokens, InputError> {
        let (mut tokens, mut place) = (Tokens::new(), 0);
        while place < self.words.len() {
            let Some(kind) = self.spec(place) else {
                self.push(place, &mut tokens)?;
                place += 1;
                continue;
            };
            let ends = |&end: &usize| {
                self.section(end).or(self.spec(end)).is_some() || LACKING_SECTIONS.contains(&self.undeclared(end))
            };
            let end = (place + 1..self.words.len()).find(ends).unwrap_or(self.words.len());
            tokens.push((self.span(place).start, Token::Spec((kind, place..end)), self.span(place).end));
            place = end;
        }
        Ok(tokens)
    }

    /// Of a specification's words: where its keyword stands, those of its body, and the instance after `IN`.
    pub fn spec_parts(&self, words: Range<usize>) -> (Span, Range<usize>, Option<Name>) {
        let is_named = words.len() > 3 && self.text(words.start + 1) == "NAME" && self.text(words.start + 3) == ":=";
        let mut body = words.start + if is_named { 4 } else { 1 }..words.end;
        while !body.is_empty() && self.text(body.end - 1) == ";" {
            body.end -= 1;
        }
        let context =
            (body.len() > 2 && self.undeclared(body.end - 2) == "IN").then(|| self.name(self.text(body.end - 1)));
        body.end -= if context.is_some() { 2 } else { 0 };
        (self.span(words.start), body, context)
    }

    /// These words without comments and line breaks.
    pub fn one_line(&self, words: Range<usize>) -> String {
        let is_apart = |place: usize| place > words.start && self.span(place - 1).end < self.span(place).start;
        words.clone().flat_map(|place| [if is_apart(place) { " " } else { "" }, self.text(place)]).collect()
    }

    /// The tokens of these words, with the operators of LTL.
    pub fn formula(&self, mut words: Range<usize>) -> Result<Tokens, InputError> {
        let mut tokens = Tokens::new();
        while let Some(place) = words.next() {
            let (text, mut span, after_operand) =
                (self.text(place), self.span(place), syntax::ends_in_operand(&tokens));
            let prefix = text.parse().ok().and_then(|letter| Prefix::temporal(letter, TEMPORAL_PREFIX));
            let token = if let Some(operator) = temporal_infix(text).filter(|_| after_operand) {
                Token::Infix(Infix { operator, power: UNTIL, grouping: Grouping::Left })
            } else if let Some(mut prefix) =
                prefix.filter(|_| !self.declared.contains(text) || self.starts_operand(&words))
            {
                if let ["[", first, ",", last, "]"] = [1, 2, 3, 4, 5].map(|ahead| self.text(place + ahead))
                    && prefix.unrolled().is_some()
                {
                    span.end = self.span(place + 5).end;
                    prefix.window = Some(Window::new(self.source, span.clone(), first, last)?);
                    words.nth(4);
                }
                Token::Prefix(prefix)
            } else {
                self.push(place, &mut tokens)?;
                continue;
            };
            tokens.push((span.start, token, span.end));
        }
        Ok(tokens)
    }

    fn starts_operand(&self, words: &Range<usize>) -> bool {
        let text = self.text(words.start);
        let is_operator = infix(text).is_some() || temporal_infix(text).is_some() && !self.declared.contains(text);
        !words.is_empty() && !is_operator && (self.words[words.start].0 != Raw::Mark || ["(", "!", "["].contains(&text))
    }

    /// Appends the tokens of one word.
    fn push(&self, place: usize, tokens: &mut Tokens) -> Result<(), InputError> {
        let (source, (kind, text), span) = (self.source, self.words[place], self.span(place));
        let (is, after_operand) = (|keyword| self.is(place, keyword), syntax::ends_in_operand(tokens));
        let token = match kind {
            Raw::Number => syntax::number(source, span.clone(), text, 10)?,
            Raw::WordConstant => syntax::word_constant(source, span.clone())?,
            Raw::Real => return Err(lacking(source, span, "a real number, which only nuXmv has,")),
            Raw::Unknown if text == "@" && self.text(place + 1) == "TIME_DOMAIN" => {
                return Err(lacking(source, span, "nuXmv's `@TIME_DOMAIN`"));
            }
            Raw::Unknown => return Err(source.error(span, "unexpected character")),
            Raw::Mark if let Some(mark) = MARKS.into_iter().find(|&mark| mark == text) => Token::Fixed(mark),
            Raw::Mark if text == "!" => Token::Prefix(Prefix::not(101)),
            Raw::Mark if text == "-" && !after_operand => Token::Prefix(Prefix::NEGATE),
            Raw::Mark
                if text == "+" && !after_operand && matches!(self.words.get(place + 1), Some((Raw::Number, _))) =>
            {
                return Ok(());
            }
            Raw::Mark => Token::Infix(infix(text).expect("every other mark is an operator")),
            _ if self.targets.contains(&(place + 1)) && (is("init") || is("next")) => {
                Token::Fixed(if is("init") { "init" } else { "next" })
            }
            _ if is("TRUE") || is("FALSE") => Token::Operand(Expr::Bool(is("TRUE"))),
            _ if let Some(keyword) = self.section(place).or_else(|| KEYWORDS.into_iter().find(|word| is(word))) => {
                Token::Fixed(keyword)
            }
            _ if self.is_word_type(place) => return self.push_word_type(place, tokens),
            _ => match self.undeclared(place) {
                "process" if !matches!(self.words.get(place + 1), None | Some((Raw::Mark, _))) => {
                    Token::Fixed("process")
                }
                "signed" if self.is_word_type(place + 1) => Token::Fixed("signed"),
                "unsigned" if self.is_word_type(place + 1) => Token::Fixed("unsigned"),
                word if LACKING_SECTIONS.contains(&word) => return Err(lacking(source, span, &format!("`{word}`"))),
                word if LACKING_TYPES.contains(&word)
                    && matches!(self.text(place.wrapping_sub(1)), ":" | "of" | "array") =>
                {
                    let error =
                        lacking(source, span, &format!("the unbounded type `{word}`, which only nuXmv can check,"));
                    return Err(error.note("use a range such as `0..100`, or a word"));
                }
                _ if let Some(infix) = after_operand.then(|| infix(&text.to_ascii_lowercase())).flatten() => {
                    Token::Infix(infix)
                }
                _ if self.text(place + 1) == "(" => Token::Function(self.name(text)),
                _ => Token::Name(self.name(text)),
            },
        };
        tokens.push((span.start, token, span.end));
        join_name(tokens);
        Ok(())
    }

    fn is_word_type(&self, place: usize) -> bool {
        let (text, before) = (self.undeclared(place), self.text(place.wrapping_sub(1)));
        let head = text.split('[').next().unwrap_or_default();
        let is_type = matches!(before, "signed" | "unsigned")
            || matches!(before, ":" | "of" | "array") && !self.declared.contains(head);
        matches!(head, "word" | "Word") && is_type && (text.contains('[') || self.text(place + 1) == "[")
    }

    /// `word`, with its width if that is part of the same word.
    fn push_word_type(&self, place: usize, tokens: &mut Tokens) -> Result<(), InputError> {
        let span = self.span(place);
        if self.text(place.wrapping_sub(1)) == "array" || self.text(place.wrapping_sub(2)) == "array" {
            return Err(lacking(self.source, span, "an array with words for indices, which only nuXmv has,"));
        }
        let width = span.start + "word".len()..span.end;
        tokens.push((span.start, Token::Fixed("word"), width.start));
        tokens.extend(self::tokens(self.source, width, Dashes::All)?);
        Ok(())
    }
}

/// Makes one name of the last tokens if they are one with blanks in it, as `cell [2] . on` is.
fn join_name(tokens: &mut Tokens) {
    let back = |steps: usize| tokens.len().checked_sub(steps).map(|place| &tokens[place].1);
    let (count, part) = match [4, 3, 2, 1].map(back) {
        [.., Some(Token::Fixed(".")), Some(Token::Name(member))] => (2, format!(".{}", member.text)),
        [_, Some(Token::Fixed("[")), Some(Token::Operand(Expr::Int(index))), Some(Token::Fixed("]"))] => {
            (3, format!("[{index}]"))
        }
        [
            Some(Token::Fixed("[")),
            Some(Token::Prefix(Prefix::NEGATE)),
            Some(Token::Operand(Expr::Int(index))),
            Some(Token::Fixed("]")),
        ] => (4, format!("[{}]", -index)),
        _ => return,
    };
    let (kept, last) = (tokens.len() - count, tokens[tokens.len() - 1].2);
    if let Some((_, Token::Name(name), end)) = tokens[..kept].last_mut() {
        name.text += &part;
        (name.span.end, *end) = (last, last);
        tokens.truncate(kept);
    }
}

fn temporal_infix(text: &str) -> Option<InfixOperator> {
    match text {
        "U" => Some(InfixOperator::Until),
        "V" => Some(InfixOperator::Release),
        "S" => Some(InfixOperator::Since),
        "T" => Some(InfixOperator::Triggered),
        _ => None,
    }
}

fn infix(text: &str) -> Option<Infix> {
    let of_sets = |operator, power| Infix { operator, power, grouping: Grouping::Left };
    Some(match text {
        ".." => of_sets(InfixOperator::Range, 53),
        "union" => of_sets(InfixOperator::Union, 52),
        "in" => of_sets(InfixOperator::In, 51),
        "&" => Infix::plain(Binary::And, 45, Grouping::Left),
        "|" => Infix::plain(Binary::Or, 44, Grouping::Left),
        "xor" => Infix::plain(Binary::Xor, 44, Grouping::Left),
        "xnor" => Infix::plain(Binary::Iff, 44, Grouping::Left),
        "<->" => Infix::plain(Binary::Iff, 42, Grouping::Left),
        "->" => Infix::plain(Binary::Implies, 41, Grouping::Right),
        _ => {
            let numeric = Infix::numeric(text, 50)?;
            Infix { power: if numeric.power > 50 { numeric.power + 10 } else { 50 }, ..numeric }
        }
    })
}
