//! The tokens of SMV, with NuSMV's precedence. Formulas borrow them for their embedded expressions.

use rustc_hash::FxHashSet;

use super::words::{self, Dashes, Raw, lacking};
use crate::expressions::syntax::{self, Expr, Grouping, Infix, InfixOperator, Name, Prefix, Token, Tokens};
use crate::expressions::value::Binary;
use crate::text::{InputError, Source, Span};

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
const LACKING: [&str; 24] = [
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
    "MDEFINE",
    "CONSTRAINT",
    "PRED",
    "PREDICATES",
    "MIRROR",
    "process",
    "word",
    "unsigned",
    "signed",
    "integer",
    "real",
    "Word",
    "Integer",
    "Real",
];

pub fn tokens(
    source: &Source,
    span: Span,
    dashes: Dashes,
    warnings: &mut Vec<InputError>,
) -> Result<Tokens, InputError> {
    let raw = words::split(source, span, dashes, warnings)?;
    let text_at = |place: usize| raw.get(place).map_or("", |&(_, text)| text);
    // A word that the file declares is a name, even if it is a keyword in another letter case.
    let is_declared = |place: usize| matches!(text_at(place + 1), ":" | ":=" | "," | "}");
    let mut declared: FxHashSet<&str> = (0..raw.len()).filter(|&place| is_declared(place)).map(text_at).collect();
    // So are the module's name and the last word of a list such as `CONSTANTS on, True;`.
    let ends_list = |place: usize| matches!(text_at(place - 1), "," | "CONSTANTS") && text_at(place + 1) == ";";
    declared.extend((1..raw.len()).filter(|&place| ends_list(place) || text_at(place - 1) == "MODULE").map(text_at));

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
            _ if text == "+"
                && !syntax::ends_in_operand(&tokens)
                && raw.get(place + 1).is_some_and(|next| next.0 == Raw::Number) =>
            {
                continue;
            }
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
