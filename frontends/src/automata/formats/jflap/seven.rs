//! The layout of JFLAP 7 and earlier: a `<type>`, and then `<state>` and `<transition>` elements.

use roxmltree::Node;
use rustc_hash::FxHashMap;
use u2_ir::Budget;

use super::builder::{Builder, Model, characters};
use super::expression::{self, Notation};
use super::xml::{child, children, other_type, required, tag, text};
use crate::Failure;
use crate::automata::{Nfa, State};
use crate::text::{InputError, Source, Span};

/// JFLAP lists the characters of a range, and so do we.
const WIDEST_RANGE: usize = 1000;

pub fn read(source: &Source, root: Node<'_, '_>, kind: Node<'_, '_>, budget: &Budget) -> Result<Nfa, Failure> {
    let model = match text(kind).trim() {
        "fa" => Model::Acceptor,
        "mealy" => Model::Mealy,
        "moore" => Model::Moore,
        "re" => return expression::read(source, required(source, root, "expression")?, Notation::SEVEN, budget),
        other => return Err(other_type(source, other, kind.range()).into()),
    };
    // Before version 6 there was no `<automaton>`.
    let automaton = child(root, "automaton").unwrap_or(root);
    let (mut builder, mut outputs) = (Builder::new(source, model), FxHashMap::default());
    for node in children(automaton, "state") {
        budget.check()?;
        let id = node.attribute("id").ok_or_else(|| source.error(tag(node), "this state has no `id`"))?;
        let state = builder.add_state(id, node.attribute("name"), tag(node))?;
        let output = child(node, "output").map(text).unwrap_or_default();
        if child(node, "initial").is_some() {
            builder.set_initial(state, &output, tag(node))?;
        }
        if child(node, "final").is_some() && model == Model::Acceptor {
            builder.add_final(state, tag(node));
        }
        outputs.insert(state, output);
    }
    for node in children(automaton, "transition") {
        budget.check()?;
        let end = |name| builder.state(required(source, node, name)?);
        let ends @ [_, to] = [end("from")?, end("to")?];
        let (label, span) = child(node, "read").map_or((String::new(), tag(node)), |read| (text(read), read.range()));
        match model {
            Model::Acceptor => add_label(source, &mut builder, ends, &label, span)?,
            Model::Mealy => {
                builder.add_step(ends, &label, &child(node, "transout").map(text).unwrap_or_default(), span)?
            }
            Model::Moore => builder.add_step(ends, &label, &outputs[&to], span)?,
        }
    }
    Ok(builder.finish(tag(automaton))?)
}

/// A label is a string, or a range such as `[0-9]`.
fn add_label(
    source: &Source,
    builder: &mut Builder<'_>,
    ends: [State; 2],
    label: &str,
    span: Span,
) -> Result<(), InputError> {
    if let ['[', first, '-', last, ']'] = Vec::from_iter(label.chars())[..]
        && (1..=WIDEST_RANGE).contains(&(first..=last).count())
    {
        return builder.add_choice(ends, &Vec::from_iter(first..=last), span);
    } else if label.split_once('[').is_some_and(|(_, rest)| rest.chars().count() >= 3) {
        let error = source.error(span, "JFLAP takes this for a range, and ignores the rest of the label");
        return Err(error.note("a range is a whole label such as `[a-z]`, of 1 to 1,000 characters"));
    }
    builder.add_path(ends, &Vec::from_iter(characters(label)), span);
    Ok(())
}
