//! The tokens of SMV, with NuSMV's precedence. Formulas borrow them for their embedded expressions.

use logos::Logos;
use rustc_hash::FxHashSet;

use crate::hyper::syntax::{self, Expr, Grouping, Infix, InfixOperator, Name, Prefix, Token, Tokens};
use crate::hyper::value::Binary;
use crate::text::{InputError, Source, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0B\x0C\u{A0}]+")]
#[logos(skip(r"(--|#)[^\n]*", allow_greedy = true))]
enum Raw {
    #[regex(r"[A-Za-z_\u{A1}-\u{10FFFF}]([A-Za-z0-9_$#\u{A1}-\u{10FFFF}]|[.-][A-Za-z0-9_\u{A1}-\u{10FFFF}]|\[-?[A-Za-z0-9_]+\])*")]
    Word,
    #[regex(r"[0-9]+")]
    Number,
    #[regex(r"0[us]?[bBoOdDhH][0-9]*_[0-9a-fA-F_]+|<<|>>|::")]
    WordOperation,
    #[regex(r":=|\.\.|<->|->|<=|>=|!=|[-+*/=<>!&|?:;,(){}\[\]]")]
    Mark,
}

const MARKS: [&str; 11] = ["(", ")", "[", "]", "{", "}", ",", ";", ":", ":=", "?"];
const KEYWORDS: [&str; 14] = [
    "MODULE",
    "VAR",
    "IVAR",
    "FROZENVAR",
    "ASSIGN",
    "DEFINE",
    "CONSTANTS",
    "INVAR",
    "TRANS",
    "boolean",
    "array",
    "of",
    "case",
    "esac",
];
const LACKING: [&str; 16] = [
    "FAIRNESS",
    "JUSTICE",
    "COMPASSION",
    "SPEC",
    "CTLSPEC",
    "LTLSPEC",
    "PSLSPEC",
    "INVARSPEC",
    "COMPUTE",
    "ISA",
    "process",
    "word",
    "unsigned",
    "signed",
    "integer",
    "real",
];

pub fn lacking(source: &Source, span: Span, construct: &str) -> InputError {
    source.error(span, format!("{construct} is not in the subset of SMV that u2 reads"))
}

pub fn tokens(source: &Source, span: Span) -> Result<Tokens, InputError> {
    let mut lexer = Raw::lexer(&source.text()[..span.end]);
    lexer.bump(span.start);
    let raw = lexer.spanned().map(|(raw, span)| {
        Ok((raw.map_err(|()| source.error(span.clone(), "unexpected character"))?, &source.text()[span]))
    });
    let raw: Vec<(Raw, &str)> = raw.collect::<Result<_, InputError>>()?;
    let text_at = |place: usize| raw.get(place).map_or("", |&(_, text)| text);
    // A word that the file declares is a name, even if it is a keyword in another letter case.
    let is_declared = |place: usize| matches!(text_at(place + 1), ":" | ":=" | "," | "}");
    let declared: FxHashSet<&str> = (0..raw.len()).filter(|&place| is_declared(place)).map(text_at).collect();

    let mut tokens = Tokens::new();
    for (place, &(kind, text)) in raw.iter().enumerate() {
        let span = source.span_of(text);
        let is = |word: &str| {
            kind == Raw::Word && (word == text || word.eq_ignore_ascii_case(text) && !declared.contains(text))
        };
        let is_assignment = text_at(place + 1) == "(" && text_at(place + 4) == ":=";
        let name = || Name { text: text.to_owned(), span: span.clone() };
        let token = match kind {
            Raw::Number => syntax::number(source, span.clone(), text, 10)?,
            Raw::WordOperation => {
                return Err(lacking(source, span, &format!("`{text}`, which belongs to the type `word`,")));
            }
            _ if is("MODULE") && place > 0 => return Err(lacking(source, span, "a second `MODULE`")),
            _ if place == 2 && text == "(" && tokens[0].1 == Token::Fixed("MODULE") => {
                return Err(lacking(source, span, "a `MODULE` with parameters"));
            }
            _ if is_assignment && (is("init") || is("next")) => Token::Fixed(if is("init") { "init" } else { "next" }),
            _ if text == "INIT" || is("INIT") && !declared.contains(text) && text_at(place + 3) != ")" => {
                Token::Fixed("INIT")
            }
            _ if is("TRUE") || is("FALSE") => Token::Operand(Expr::Bool(is("TRUE"))),
            _ if let Some(&fixed) =
                KEYWORDS.iter().find(|&&word| is(word)).or(MARKS.iter().find(|&&mark| mark == text)) =>
            {
                Token::Fixed(fixed)
            }
            _ if let Some(word) =
                LACKING.iter().find(|&&word| text.split('[').next() == Some(word) && !declared.contains(text)) =>
            {
                return Err(lacking(source, span, &format!("`{word}`")));
            }
            _ if text == "!" => Token::Prefix(Prefix::not(101)),
            _ if text == "-" && !syntax::ends_in_operand(&tokens) => Token::Prefix(Prefix::NEGATE),
            _ if let Some(infix) =
                infix(&text.to_ascii_lowercase()).filter(|_| kind == Raw::Mark || syntax::ends_in_operand(&tokens)) =>
            {
                Token::Infix(infix)
            }
            _ if text_at(place + 1) == "(" => Token::Function(name()),
            _ => Token::Name(name()),
        };
        tokens.push((span.start, token, span.end));
    }
    Ok(tokens)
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
