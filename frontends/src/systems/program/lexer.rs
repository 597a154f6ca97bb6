//! The tokens of `.rec`.

use logos::Logos;

use crate::expressions::syntax::{self, Expr, Grouping, Infix, Name, Prefix, Token, Tokens};
use crate::expressions::value::Binary;
use crate::expressions::word;
use crate::text::{InputError, Source, unescape};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0B\x0C\u{A0}]+")]
#[logos(skip(r"(//|#)[^\n]*", allow_greedy = true))]
enum Raw {
    #[regex(r"[A-Za-z_\u{A1}-\u{10FFFF}][A-Za-z0-9_'\u{A1}-\u{10FFFF}]*")]
    Word,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Quoted,
    #[regex(r"[0-9]+")]
    Number,
    #[regex(r"0[xX][0-9a-fA-F]+")]
    Hexadecimal,
    #[regex(r"0[us]?[bBoOdDhH][0-9]*_[0-9a-fA-F_]+")]
    WordConstant,
    #[regex(r"\.\.|<->|->|<=|>=|!=|==|&&|\|\||<<|>>|::|[-+*/%=<>!~&|^:;,(){}\[\]]")]
    Mark,
}

const FIXED: [&str; 17] =
    ["var", "fn", "if", "else", "emit", "assume", "skip", "(", ")", "{", "}", "[", "]", ",", ";", ":", ".."];

pub fn tokens(source: &Source) -> Result<Tokens, InputError> {
    let raw = Raw::lexer(source.text()).spanned();
    let raw = raw.map(|(raw, span)| {
        Ok((raw.map_err(|()| source.error(span.clone(), "unexpected character"))?, &source.text()[span]))
    });
    let raw: Vec<(Raw, &str)> = raw.collect::<Result<_, InputError>>()?;
    // A word that the file declares is a name, even if it is a keyword in another letter case.
    let introduces = |word: &str| ["var", "fn", "emit", ","].iter().any(|known| known.eq_ignore_ascii_case(word));
    let declared: rustc_hash::FxHashSet<&str> =
        raw.windows(2).filter(|pair| introduces(pair[0].1)).map(|pair| pair[1].1).collect();

    let mut tokens = Tokens::new();
    // Only the first `=` of a statement or a declared name assigns. Any other compares.
    let (mut may_assign, mut depth) = (true, 0_usize);
    for (place, &(kind, text)) in raw.iter().enumerate() {
        let after = raw.get(place + 1).map_or("", |next| next.1);
        let span = source.span_of(text);
        let is = |word: &str| word == text || word.eq_ignore_ascii_case(text) && !declared.contains(text);
        let after_operand = syntax::ends_in_operand(&tokens);
        let token = match (kind, text) {
            (Raw::Number, _) => syntax::number_or_word(source, span.clone(), text, 10)?,
            (Raw::Hexadecimal, _) => syntax::number_or_word(source, span.clone(), &text[2..], 16)?,
            (Raw::WordConstant, _) => syntax::word_constant(source, span.clone())?,
            // These are names, except where no name can stand.
            (_, "word") if after == "[" && is_type(&tokens) => Token::Fixed("word"),
            (_, "signed") if after == "word" => Token::Fixed("signed"),
            (_, "unsigned") if after == "word" => Token::Fixed("unsigned"),
            (Raw::Word, _) if after == "(" && word::is_conversion(text) && !starts_statement(&tokens) => {
                Token::Function(Name { text: text.to_owned(), span: span.clone() })
            }
            (Raw::Quoted, _) => Token::Name(Name { text: unescape(text).into(), span: span.clone() }),
            _ if let Some(&fixed) = FIXED.iter().find(|&&word| is(word)) => Token::Fixed(fixed),
            _ if is("true") || is("false") => Token::Operand(Expr::Bool(is("true"))),
            (_, "=") if may_assign && depth == 0 => Token::Fixed("="),
            (_, "*") if !after_operand => Token::Operand(Expr::Any),
            (_, "-") if !after_operand => Token::Prefix(Prefix::NEGATE),
            (_, "!") => Token::Prefix(Prefix::not(9)),
            // As in C, `~x + 1` adds to the complement.
            (_, "~") => Token::Prefix(Prefix::not(Prefix::NEGATE.power)),
            _ if let Some(infix) = infix(text).filter(|_| kind == Raw::Mark || after_operand) => Token::Infix(infix),
            _ => Token::Name(Name { text: text.to_owned(), span: span.clone() }),
        };
        match token {
            Token::Fixed("(") => depth += 1,
            Token::Fixed(")") => depth = depth.saturating_sub(1),
            Token::Fixed(";" | "," | "{" | "}") if depth == 0 => may_assign = true,
            Token::Fixed("=") => may_assign = false,
            _ => {}
        }
        tokens.push((span.start, token, span.end));
    }
    Ok(tokens)
}

fn is_type(before: &Tokens) -> bool {
    matches!(before.last(), Some((_, Token::Fixed(":" | "signed" | "unsigned"), _)))
}

fn starts_statement(before: &Tokens) -> bool {
    matches!(before.last(), None | Some((_, Token::Fixed(";" | "{" | "}" | "fn"), _)))
}

/// The operators of guards, and their spellings in C.
fn infix(text: &str) -> Option<Infix> {
    Some(match text {
        "&" | "&&" => Infix::plain(Binary::And, 5, Grouping::Left),
        "^" => Infix::plain(Binary::Xor, 4, Grouping::Left),
        "xor" => Infix::plain(Binary::Xor, 3, Grouping::Left),
        "xnor" => Infix::plain(Binary::Iff, 3, Grouping::Left),
        "|" | "||" => Infix::plain(Binary::Or, 3, Grouping::Left),
        "->" => Infix::plain(Binary::Implies, 2, Grouping::Right),
        "<->" => Infix::plain(Binary::Iff, 1, Grouping::Left),
        _ => Infix::numeric(text, 10)?,
    })
}
