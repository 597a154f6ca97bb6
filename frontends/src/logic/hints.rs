//! Errors in a property that show only beside the models. A name in a hint is spelt so that the dialect reads it.

use u2_ir::IndexVec;

use super::dialect::{Dialect, Raw, lexer};
use super::residual::TraceId;
use super::{Property, Quantifier};
use crate::expressions::syntax::{Expr, ExprId, InfixOperator, PrefixOperator, Tree};
use crate::expressions::value::{Binary, Unary};
use crate::systems::Model;
use crate::text::{InputError, Source, near_miss};

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r"))
}

fn is_one_token(text: &str, token: Raw) -> bool {
    let source = Source::new("", text);
    lexer(&source, 0..source.text().len()).spanned().next() == Some((Ok(token), 0..text.len()))
}

/// The variable `name` on a trace.
pub fn atom(dialect: Dialect, name: &str, trace: &str) -> String {
    if dialect.is_autohyper() {
        return format!("{}_{trace}", quoted(name));
    }
    Some(format!("{name}[{trace}]"))
        .filter(|plain| is_one_token(plain, Raw::Indexed))
        .unwrap_or_else(|| format!("{}[{trace}]", quoted(name)))
}

fn constant(name: &str) -> String {
    let is_plain = is_one_token(name, Raw::Word) && name.to_ascii_lowercase().parse::<bool>().is_err();
    if is_plain { name.to_owned() } else { quoted(name) }
}

/// The name in `p_A`, as papers write it, if `A` is this quantifier's trace.
pub fn without_subscript<'w>(word: &'w str, quantifier: &Quantifier) -> Option<&'w str> {
    word.strip_suffix(&quantifier.trace.text)?.strip_suffix('_').filter(|name| !name.is_empty())
}

/// The error for a name without a trace that is no constant.
pub fn unknown_constant(property: &Property, models: &IndexVec<TraceId, &Model>, id: ExprId, name: &str) -> InputError {
    let Property { tree, quantifiers, .. } = property;
    let traces = || models.iter().map(|model| &model.vocabulary).zip(quantifiers);
    let symbols = || models.iter().flat_map(|model| model.vocabulary.symbols.iter());
    let variables = || models.iter().flat_map(|model| model.vocabulary.visible());
    let spelt = |name: &str, on: &Quantifier| atom(property.dialect().unwrap_or(Dialect::Own), name, &on.trace.text);
    let on_a_trace = |name: &str| Some(spelt(name, traces().find(|(known, _)| known.names.get(name).is_some())?.1));
    let needs_trace = |atom: String| format!("a variable needs its trace, as in `{atom}`");

    // A name such as `is-on` was read as a subtraction.
    let written = tree.source.text()[tree.span(id).start..].trim_start_matches(['(', ' ']);
    let is_whole = |known: &&str| known.len() > name.len() && written.starts_with(known);
    let hint = if let Some(symbol) = symbols().filter(is_whole).max_by_key(|symbol| symbol.len()) {
        Some(format!("this constant goes in quotes: `{}`", quoted(symbol)))
    } else if let Some(atom) = on_a_trace(variables().filter(is_whole).max_by_key(|known| known.len()).unwrap_or(name))
    {
        Some(needs_trace(atom))
    } else if let Some(atom) = traces().find_map(|(known, on)| {
        without_subscript(name, on).filter(|name| known.names.get(name).is_some()).map(|name| spelt(name, on))
    }) {
        Some(format!("a variable on a trace is written `{atom}`"))
    } else {
        let meant = near_miss(name, symbols()).map(constant).or_else(|| on_a_trace(near_miss(name, variables())?));
        meant.map(|meant| format!("did you mean `{meant}`?"))
    };
    let error = tree.error(id, format!("`{name}` is not a constant of an enumeration"));
    error.note(hint.unwrap_or_else(|| "no model has a variable of this name either".to_owned()))
}

/// The error for a name on a trace whose model lacks it.
pub fn unknown_atom(property: &Property, model: &Model, id: ExprId, name: &str) -> InputError {
    let (tree, names) = (&property.tree, &model.vocabulary.names);
    let error = InputError::new(format!("unknown atom `{name}`")).label(
        &tree.source,
        tree.span(id),
        format!("not a name in {}", model.source.name()),
    );
    if let Some(rest) = name.strip_prefix(['X', 'F', 'G']).filter(|rest| names.get(rest).is_some()) {
        error.note(format!("did you mean `{} {rest}`, with a blank after the operator?", &name[..1]))
    } else if model.vocabulary.symbols.get(name).is_some() {
        error.note(format!("a constant of an enumeration has no trace: `{}`", constant(name)))
    } else if name.contains("]-") {
        error.note("`-` can be part of a name, so a subtraction needs blanks")
    } else if let Some(meant) = near_miss(name, model.vocabulary.visible()) {
        let is_plain = is_one_token(&format!("{meant}[A]"), Raw::Indexed);
        error.note(format!("did you mean `{}`?", if is_plain { meant.to_owned() } else { quoted(meant) }))
    } else {
        error
    }
}

/// The error for a step in which the property has no value. Equal expressions are merged, so it points at each that
/// can fail: the divisions and shifts, or else all arithmetic.
pub fn undefined(tree: &Tree) -> InputError {
    use Binary::{Add, Divide, Modulo, Multiply, ShiftLeft, ShiftRight, Subtract};
    let shifts = |id: ExprId| matches!(tree[id], Expr::Infix(InfixOperator::Plain(ShiftLeft | ShiftRight), ..));
    let is_partial = |&id: &ExprId| match tree[id] {
        Expr::Infix(InfixOperator::Plain(Divide | Modulo), _, by) => !matches!(tree[by], Expr::Int(1..)),
        _ => shifts(id),
    };
    let computes = |&id: &ExprId| match tree[id] {
        Expr::Infix(InfixOperator::Plain(operator), ..) => matches!(operator, Add | Subtract | Multiply),
        Expr::Prefix(PrefixOperator::Plain(Unary::Negate), operand) => !matches!(tree[operand], Expr::Int(_)),
        Expr::Apply(ref function, _) => function.text.eq_ignore_ascii_case("toint"),
        _ => false,
    };
    let has_partial = tree.ids().any(|id| is_partial(&id));
    let suspects = tree.ids().filter(|id| if has_partial { is_partial(id) } else { computes(id) });
    let error = InputError::new("the property divides by zero or overflows in a step that the traces can take");
    let error = suspects.fold(error, |error, id| error.label(&tree.source, tree.span(id), ""));
    if tree.ids().any(shifts) { error.note("a shift is by 0 up to the width of the word") } else { error }
}
