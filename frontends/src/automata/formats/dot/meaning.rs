//! The automaton that a drawing stands for.

use rustc_hash::FxHashSet;
use u2_ir::{Budget, IndexVec};

use super::drawing::{Arrow, CircleId, Drawing, Letter};
use super::graph::Key;
use super::labels::without_entities;
use super::model::{Model, step};
use super::writer::Writer;
use super::{alphabets, doubts};
use crate::Failure;
use crate::automata::formats::slips::{ACCEPTS_NOTHING, Mentions, no_initial_state};
use crate::automata::{Nfa, State, Symbol, machines};
use crate::text::{Allowance, Source};

pub fn automaton(
    source: &Source,
    drawing: &Drawing<'_>,
    allowance: &mut Allowance<'_>,
    budget: &Budget,
) -> Result<Nfa, Failure> {
    let (model, mut nfa, mut mentions) = (Model::of(source, drawing)?, Nfa::new(), Mentions::default());
    if let (Model::Moore(_), Some(span)) = (&model, &drawing.first_silent) {
        return Err(source.error(span.clone(), "a machine's step needs an input").into());
    }
    let states = add_states(drawing, &model, &mut nfa, &mut mentions);
    let mut symbols: IndexVec<Letter, Option<Symbol>> = vec![None; drawing.letters.len()].into();
    for &Arrow { from, to, letter } in &drawing.arrows {
        budget.check()?;
        let (source, target) = (states[from], states[to]);
        let Some(letter) = letter else {
            nfa.silent.push((source, target));
            continue;
        };
        let (label, span) = (&drawing.letters[letter], &drawing.spans[letter]);
        let symbol = match (&model, symbols[letter]) {
            (Model::Moore(outputs), _) => {
                allowance.take_name(label.len() + outputs[to].1.len(), span)?;
                nfa.connect(source, &machines::letter(label, outputs[to].1), target)
            }
            (_, Some(known)) => {
                nfa.edges[known].push((source, target));
                known
            }
            (Model::Mealy, None) => {
                let (input, output) = step(label).expect("each label of a Mealy machine is a step");
                nfa.connect(source, &machines::letter(input, output), target)
            }
            (Model::Acceptor, None) => nfa.connect(source, label, target),
        };
        symbols[letter] = Some(symbol);
        mentions.letters.grow_to(symbol, || span.clone());
    }

    nfa.warnings.extend(drawing.doubt.clone());
    match (drawing.values.text(Key::Alphabet), drawing.writer) {
        ("bits", writer) | (_, writer @ Writer::Ltlf) => {
            nfa.formulas = Some(alphabets::formulas(source, writer, &nfa, &mentions.letters)?);
        }
        ("characters", writer) | (_, writer @ Writer::Brics) => {
            alphabets::read_as_sets(source, writer, &mut nfa, &mentions.letters)?;
        }
        _ if matches!(model, Model::Acceptor) => doubts::warn(source, drawing, &mut nfa, &mentions),
        _ => {}
    }
    nfa.is_hoa = drawing.values.text(Key::Words) == "infinite";
    if nfa.initial.is_empty() {
        nfa.warnings.push(no_initial_state(source, drawing.keyword.clone()));
    } else if nfa.finals.is_empty() {
        let warning = source.error(drawing.keyword.clone(), "no state has a double circle, or an output");
        nfa.warnings.push(warning.note(ACCEPTS_NOTHING));
    }
    mentions.check_states(source, &mut nfa);
    Ok(nfa)
}

fn add_states(
    drawing: &Drawing<'_>,
    model: &Model<'_>,
    nfa: &mut Nfa,
    mentions: &mut Mentions,
) -> IndexVec<CircleId, State> {
    let labels: IndexVec<CircleId, &str> = match model {
        Model::Moore(states) => states.iter().map(|&(name, _)| name).collect(),
        _ => drawing.circles.iter().map(|circle| &*circle.label).collect(),
    };
    let names = labels.iter().filter(|label| !label.is_empty() || drawing.writer == Writer::Own);
    let labels_tell = names.collect::<FxHashSet<_>>().len() == labels.len();
    let mut states = IndexVec::default();
    for (id, circle) in drawing.circles.enumerated() {
        let state = nfa.states.intern(if labels_tell { labels[id] } else { circle.id });
        states.push(state);
        if circle.is_double || !matches!(model, Model::Acceptor) {
            nfa.finals.push(state);
            mentions.finals.push((state, circle.span.clone()));
        }
    }
    mentions.declared.extend(states.iter());
    nfa.initial.extend(drawing.initial.iter().map(|&circle| states[circle]));
    if let Model::Moore(outputs) = model {
        nfa.first_outputs.extend(drawing.initial.iter().map(|&id| (states[id], outputs[id].1.to_owned())));
    } else if let Some(outputs) = drawing.values.get(Key::FirstOutputs) {
        nfa.first_outputs.extend(nfa.initial.iter().copied().zip(outputs.text.split(',').map(without_entities)));
    }
    states
}
