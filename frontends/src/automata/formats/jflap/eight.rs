//! The layout of JFLAP 8: a `<structure type="…">` for each part of the model's formal definition.

use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};
use u2_ir::Budget;

use super::builder::{Builder, Model, characters};
use super::expression::{self, Notation};
use super::xml::{child, children, other_type, required, tag, text};
use crate::Failure;
use crate::automata::{Nfa, State};
use crate::text::{InputError, Source};

/// These hold the model, beside the places of its states on the screen.
const WRAPPERS: [&str; 3] = ["editor_panel", "transition_graph", "block_tm_graph"];

/// A machine's outputs, by state and input. Those of a Moore machine have no input.
type Outputs = FxHashMap<(State, String), String>;

pub fn read(source: &Source, root: Node<'_, '_>, budget: &Budget) -> Result<Nfa, Failure> {
    let mut definition = root;
    while WRAPPERS.contains(&kind(definition))
        && let Some(inner) = children(definition, "structure").find(|inner| !kind(*inner).ends_with("_map"))
    {
        definition = inner;
    }
    let alphabet: FxHashSet<String> = members(definition, "input_alph").map(text).collect();
    let model = match kind(definition) {
        "fsa" => Model::Acceptor,
        "mealy_machine" => Model::Mealy,
        "moore_machine" => Model::Moore,
        "regex" => return read_expression(source, definition, &alphabet, budget),
        other => return Err(other_type(source, other, tag(definition)).into()),
    };
    let mut builder = Builder::new(source, model);
    for node in members(definition, "state_set") {
        budget.check()?;
        builder.add_state(&text(required(source, node, "id")?), child(node, "name").map(text).as_deref(), tag(node))?;
    }
    let outputs = outputs(source, definition, &builder)?;
    let output = |state: State, input: &str, node: Node<'_, '_>| {
        let missing = || source.error(tag(node), "the machine's `output_set` has no output for this");
        outputs.get(&(state, input.to_owned())).ok_or_else(missing)
    };
    for node in members(definition, "start_state") {
        let start = state(source, node, &builder)?;
        builder.set_initial(start, if model == Model::Moore { output(start, "", node)? } else { "" }, tag(node))?;
    }
    for node in members(definition, "final_states") {
        builder.add_final(state(source, node, &builder)?, tag(node));
    }
    let has_words = alphabet.iter().any(|symbol| symbol.chars().count() > 1);
    for node in members(definition, "transition_set") {
        budget.check()?;
        let end = |name| state(source, required(source, node, name)?, &builder);
        let ends @ [from, to] = [end("from")?, end("to")?];
        let input = required(source, node, "input")?;
        let (label, span) = (text(input), input.range());
        match model {
            Model::Mealy => builder.add_step(ends, &label, output(from, &label, node)?, span)?,
            Model::Moore => builder.add_step(ends, &label, output(to, "", node)?, span)?,
            Model::Acceptor if has_words => {
                let symbols = Vec::from_iter(label.split_whitespace());
                if let Some(symbol) = symbols.iter().find(|&&symbol| !alphabet.contains(symbol)) {
                    let error = source.error(span, format!("`{symbol}` is not one symbol of the alphabet"));
                    return Err(error.note("where symbols are words, give each a transition of its own").into());
                }
                builder.add_path(ends, &symbols, span);
            }
            Model::Acceptor => {
                builder.add_path(ends, &Vec::from_iter(label.split_whitespace().flat_map(characters)), span)
            }
        }
    }
    Ok(builder.finish(tag(definition))?)
}

fn kind<'d>(structure: Node<'d, 'd>) -> &'d str {
    structure.attribute("type").unwrap_or_default()
}

/// The elements in one part of the definition.
fn members<'d>(definition: Node<'d, 'd>, part: &'static str) -> impl Iterator<Item = Node<'d, 'd>> {
    let parts = children(definition, "structure").filter(move |&structure| kind(structure) == part);
    parts.flat_map(|structure| structure.children()).filter(Node::is_element)
}

fn state(source: &Source, node: Node<'_, '_>, builder: &Builder<'_>) -> Result<State, InputError> {
    builder.state(required(source, node, "id")?)
}

fn outputs(source: &Source, definition: Node<'_, '_>, builder: &Builder<'_>) -> Result<Outputs, InputError> {
    let mut outputs = Outputs::default();
    for node in members(definition, "output_set") {
        let key = (
            state(source, required(source, node, "state")?, builder)?,
            child(node, "input").map(text).unwrap_or_default(),
        );
        let output = text(required(source, node, "output")?);
        if *outputs.entry(key).or_insert_with(|| output.clone()) != output {
            return Err(source.error(tag(node), "an earlier entry gives another output for the same case"));
        }
    }
    Ok(outputs)
}

fn read_expression(
    source: &Source,
    definition: Node<'_, '_>,
    alphabet: &FxHashSet<String>,
    budget: &Budget,
) -> Result<Nfa, Failure> {
    if let Some(symbol) = members(definition, "input_alph").find(|&symbol| text(symbol).chars().count() > 1) {
        return Err(source.error(symbol.range(), "u2 reads expressions whose symbols are single characters").into());
    }
    let node = members(definition, "exp").next().map_or_else(|| required(source, definition, "exp"), Ok)?;
    // The sign for union is a setting of JFLAP's, which the file shows only by leaving it out of the alphabet.
    let uses_bar = text(node).contains('|') && !alphabet.contains("|") || alphabet.contains("+");
    expression::read(source, node, Notation { union: if uses_bar { '|' } else { '+' }, skips_blanks: true }, budget)
}
