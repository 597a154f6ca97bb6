//! Reading a HyperLTL formula, and telling its dialect from its text.

use super::dialect::{Dialect, Raw, lexer, tokens};
use super::{Body, Property, Quantifier, add_quantifier, mchyper};
use crate::expressions::syntax::{Expr, ExprId, Grouping, InfixOperator, Name, PrefixOperator, Token, Tree};
use crate::expressions::value::{Binary, Unary};
use crate::text::{ErrorKind, InputError, Source, Span, is_mchyper};

const FORMATS: &str = "--format takes u2, ah-a, ah-b, ah-c (AutoHyper), qb-1, qb-2 (HyperQB), lasso or mchyper";

pub fn read(source: &Source, given: Option<Dialect>) -> Result<Property, InputError> {
    if given.map_or_else(|| is_mchyper(source.text()), |given| given == Dialect::McHyper) {
        return mchyper::read(source);
    }
    let Prefix { quantifiers, is_capitalised, body } = prefix(source)?;
    let parse = |dialect| {
        let mut tree = Tree::new(source);
        let mut tokens = tokens(source, body.clone(), dialect, &quantifiers)?;
        if dialect == Dialect::HyperQb1 {
            let dropped = commented_lines(source, body.clone());
            tokens.retain(|(start, ..)| {
                dropped.get(dropped.partition_point(|line| line.end <= *start)).is_none_or(|line| !line.contains(start))
            });
        }
        let root = tree.expression(tokens, source.text().trim_end().len())?;
        Ok::<_, InputError>(Property::new(tree, quantifiers.clone(), Body::Formula(root, dialect)))
    };
    if let Some(dialect) = given.or((source.extension().as_deref() == Some("hltl")).then_some(Dialect::Own)) {
        return parse(dialect);
    }
    let (marked, cause) = marked_dialect(source, body.clone(), is_capitalised);
    let error = match parse(marked) {
        Ok(property) if marked == Dialect::Own => return unambiguous(source, body, property),
        Ok(property) if marked == Dialect::HyperQb2 => {
            return Ok(unless_hyperlasso(property, parse(Dialect::HyperLasso).ok()));
        }
        Ok(property) => return Ok(property),
        Err(error) => error,
    };
    // A text that only one other dialect can read at all is not ambiguous.
    let others = [Dialect::Own, Dialect::HyperQb1, Dialect::HyperQb2].into_iter().filter(|&other| other != marked);
    let mut readings: Vec<Property> = others.filter_map(|other| parse(other).ok()).collect();
    readings.retain(|reading| reading.dialect() != Some(Dialect::HyperQb2) || has_tilde(source, body.clone()));
    match readings.into_iter().next() {
        Some(reading)
            if reading.dialect() == Some(Dialect::Own)
                && is_capitalised
                && let Some(chain) = implication_chain(&reading.tree) =>
        {
            let message = "this is read as HyperLasso's prototype reads it, with `->` grouping to the left";
            let warning =
                reading.tree.error(chain, message).note("add parentheses, or say `--format u2` or `--format lasso`");
            unambiguous(source, body.clone(), Property { warnings: vec![warning], ..parse(Dialect::HyperLasso)? })
        }
        Some(reading) if reading.dialect() == Some(Dialect::Own) => unambiguous(source, body, reading),
        Some(reading) => Ok(reading),
        None => Err(error.note(format!("the formula is read in the dialect {marked}{cause}; {FORMATS}"))),
    }
}

/// Whether an operand is written without parentheses at the right of its operator.
fn is_bare(tree: &Tree, operand: ExprId) -> bool {
    !matches!(tree[operand], Expr::Infix(_, _, last) if tree.span(last).end < tree.span(operand).end)
}

/// `a -> b -> c` without parentheses.
fn implication_chain(tree: &Tree) -> Option<ExprId> {
    let conclusion = |id| {
        if let Expr::Infix(InfixOperator::Plain(Binary::Implies), _, right) = tree[id] { Some(right) } else { None }
    };
    tree.ids().find(|&id| conclusion(id).is_some_and(|right| conclusion(right).is_some() && is_bare(tree, right)))
}

/// HyperQB 2 and HyperLasso's prototype begin alike, but `=` is the loosest operator of one and the tightest of the other.
/// A text is the latter's if it has a row such as `a = b & c = d`, or if HyperQB 2 would take a number for a truth value.
fn unless_hyperlasso(property: Property, other: Option<Property>) -> Property {
    let (tree, Some(mut other)) = (&property.tree, other) else { return property };
    let is_equation = |tree: &Tree, id| matches!(tree[id], Expr::Infix(InfixOperator::Plain(Binary::Equal), ..));
    let is_number = |id| matches!(tree[id], Expr::Int(_));
    let is_formula = |id| match tree[id] {
        Expr::Prefix(operator, _) => operator != PrefixOperator::Plain(Unary::Negate),
        ref other => matches!(other, Expr::Infix(..)),
    };
    let misuses_number = tree.ids().any(|id| match tree[id] {
        Expr::Infix(_, left, right) if is_equation(tree, id) => {
            [(left, right), (right, left)].into_iter().any(|(one, other)| is_number(one) && is_formula(other))
        }
        Expr::Infix(_, left, right) => is_number(left) || is_number(right),
        _ => false,
    });
    let is_atom = |id| !matches!(other.tree[id], Expr::Infix(..) | Expr::Prefix(..));
    let compares_atoms = other
        .tree
        .ids()
        .filter(|&id| is_equation(&other.tree, id))
        .all(|id| matches!(other.tree[id], Expr::Infix(_, left, right) if is_atom(left) && is_atom(right)));
    let row = tree.ids().find(|&id| {
        is_equation(tree, id)
            && matches!(tree[id], Expr::Infix(_, _, right) if is_equation(tree, right) && is_bare(tree, right))
    });
    match row.filter(|_| compares_atoms) {
        _ if misuses_number => other,
        Some(row) => {
            let message = "this is read as HyperLasso's prototype reads it, with `=` as the tightest operator";
            other.warnings.push(
                tree.error(row, message)
                    .note("in HyperQB 2 it is the loosest; say `--format lasso` or `--format qb-2`"),
            );
            other
        }
        None => property,
    }
}

/// HyperQB 2 stands in for a formula in lower case only if that has its `~`, which u2's syntax lacks.
fn has_tilde(source: &Source, body: Span) -> bool {
    lexer(source, body).spanned().any(|(_, span)| &source.text()[span] == "~")
}

/// The dialect that the first telling token shows, with the reason in words.
fn marked_dialect(source: &Source, body: Span, is_capitalised: bool) -> (Dialect, String) {
    let text = &source.text()[body.clone()];
    let code = || text.lines().map(|line| line.split('#').next().unwrap_or_default());
    let suffix = [("}_", Dialect::AutoHyperBraces), ("*_", Dialect::AutoHyperStars)]
        .into_iter()
        .find(|(mark, _)| code().any(|line| line.contains(mark)));
    let mut previous = "(";
    let mut marks = lexer(source, body).spanned().filter_map(|(raw, span)| {
        let word = &source.text()[span];
        let opens = matches!(
            std::mem::replace(&mut previous, word),
            "(" | "!" | "~" | "->" | "<->" | "X" | "F" | "G" | "U" | "R"
        );
        match (raw, word) {
            (Ok(Raw::Suffixed), _) | (_, "{") => Some((word, Dialect::AutoHyper2)),
            (_, "/\\" | "\\/") => Some((word, Dialect::HyperQb1)),
            (_, "*") if opens => Some((word, Dialect::HyperQb1)),
            _ => None,
        }
    });
    match suffix.or_else(|| marks.next()) {
        Some((mark, dialect)) => (dialect, format!(" because of `{mark}`")),
        None if is_capitalised => (Dialect::HyperQb2, " because its quantifiers have a capital".to_owned()),
        None => (Dialect::Own, String::new()),
    }
}

/// Refuses a text in u2's syntax that HyperQB 1 also takes, but with another meaning.
fn unambiguous(source: &Source, body: Span, property: Property) -> Result<Property, InputError> {
    let Ok(mut tokens) = tokens(source, body.clone(), Dialect::HyperQb1, &[]) else { return Ok(property) };
    let refusal = |span, cause: &str, advice: &str| {
        let error =
            InputError::new("u2's syntax and HyperQB 1's read this formula differently").label(source, span, cause);
        Err(error.note(advice))
    };
    let commented = commented_lines(source, body);
    let is_kept = |(start, ..): &(usize, Token, usize)| commented.iter().all(|line| !line.contains(start));
    let kept: Vec<_> = tokens.iter().filter(|token| is_kept(token)).cloned().collect();
    if let Some((start, _, end)) = tokens.iter().find(|token| !is_kept(token))
        && Tree::new(source).expression(kept, 0).is_ok()
    {
        return refusal(
            *start..*end,
            "HyperQB 1 drops the whole of a line that has a `#`",
            "say which is meant, with `--format u2` or `--format qb-1`",
        );
    }
    for (_, token, _) in &mut tokens {
        if let Token::Infix(infix) = token
            && infix.grouping == Grouping::AloneOrImplied
        {
            infix.grouping = Grouping::Alone;
        }
    }
    if let Err(error) = Tree::new(source).expression(tokens, 0)
        && *error.kind() == ErrorKind::NeedsParentheses
        && let Some(operator) = error.span()
        && &source.text()[operator.clone()] == "<->"
    {
        return refusal(
            operator,
            "in HyperQB 1 this has no fixed precedence",
            "add parentheses, or say `--format u2`, in which `<->` is the loosest operator",
        );
    }
    Ok(property)
}

fn commented_lines(source: &Source, body: Span) -> Vec<Span> {
    source.text()[body].lines().filter(|line| line.contains('#')).map(|line| source.span_of(line)).collect()
}

struct Prefix {
    quantifiers: Vec<Quantifier>,
    is_capitalised: bool,
    body: Span,
}

fn prefix(source: &Source) -> Result<Prefix, InputError> {
    let text = source.text();
    let mut prefix = Prefix { quantifiers: Vec::new(), is_capitalised: false, body: 0..text.len() };
    loop {
        let mut words = lexer(source, prefix.body.clone());
        let Some((_, span)) = words.next().map(|raw| (raw, words.span())) else { break };
        let keyword = &text[span.clone()];
        let after = text[span.end..].trim_start();
        let trace =
            &after[..after.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'').unwrap_or(after.len())];
        let rest = after[trace.len()..].trim_start().strip_prefix('.').filter(|_| !trace.is_empty());
        match (keyword.to_ascii_lowercase().as_str(), rest) {
            (kind @ ("forall" | "exists"), Some(rest)) => {
                add_quantifier(
                    &mut prefix.quantifiers,
                    source,
                    kind == "forall",
                    Name { text: trace.to_owned(), span: source.span_of(trace) },
                )?;
                prefix.is_capitalised |= matches!(keyword, "Forall" | "Exists");
                prefix.body = source.span_of(rest);
            }
            ("forall" | "exists", None) => {
                return Err(
                    source.error(span, "a quantifier is followed by a trace's name and a dot, as in `forall A.`")
                );
            }
            ("a" | "e", Some(_)) => {
                return Err(source.error(
                    span,
                    "u2 has no quantifiers over propositions (HyperQPTL) or over trajectories (asynchronous HyperLTL)",
                ));
            }
            _ if prefix.quantifiers.is_empty() => {
                return Err(source
                    .error(span, "a formula begins with a quantifier, such as `forall A.`")
                    .suggest(keyword, ["forall", "exists"]));
            }
            _ => break,
        }
    }
    if prefix.quantifiers.is_empty() {
        return Err(InputError::in_file(source.name(), format!("`{}` is empty", source.name())));
    }
    Ok(prefix)
}
