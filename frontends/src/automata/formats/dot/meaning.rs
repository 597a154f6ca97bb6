//! The automaton that a drawing stands for. With no double circle, it may be a Mealy or a Moore machine.

use rustc_hash::FxHashSet;
use u2_ir::{Budget, Index, IndexVec};

use super::drawing::{Arrow, Circle, CircleId, Drawing};
use super::graph::Key;
use super::labels::Writer;
use crate::Failure;
use crate::automata::characters::parse_set;
use crate::automata::formats::slips::{ACCEPTS_NOTHING, Mentions, is_list, no_initial_state, ordinary_letter};
use crate::automata::formats::{Formula, Formulas};
use crate::automata::{Nfa, State, Symbol, machines};
use crate::text::{InputError, Source, Span};

enum Model<'d> {
    Acceptor,
    Mealy,
    /// With each state's name and output.
    Moore(IndexVec<CircleId, (&'d str, &'d str)>),
}

pub fn automaton(source: &Source, drawing: &Drawing<'_>, budget: &Budget) -> Result<Nfa, Failure> {
    let (model, mut nfa, mut mentions) = (model(source, drawing)?, Nfa::new(), Mentions::default());
    let labels: IndexVec<CircleId, &str> = match &model {
        Model::Moore(states) => states.iter().map(|&(name, _)| name).collect(),
        _ => drawing.circles.iter().map(|circle| &*circle.label).collect(),
    };
    let labels_tell = labels.iter().filter(|label| !label.is_empty()).collect::<FxHashSet<_>>().len() == labels.len();
    let name =
        |(id, circle): (CircleId, &Circle<'_>)| nfa.states.intern(if labels_tell { labels[id] } else { circle.id });
    let states: IndexVec<CircleId, State> = drawing.circles.enumerated().map(name).collect();
    mentions.declared.extend(states.iter());
    nfa.initial.extend(drawing.initial.iter().map(|&circle| states[circle]));
    for (id, circle) in drawing.circles.enumerated() {
        if circle.is_double || !matches!(model, Model::Acceptor) {
            nfa.finals.push(states[id]);
            mentions.finals.push((states[id], circle.span.clone()));
        }
    }
    for Arrow { from, to, letter, span } in &drawing.arrows {
        budget.check()?;
        let letter = match (letter, &model) {
            (None, Model::Moore(_)) => {
                return Err(source.error(span.clone(), "a machine's step needs an input").into());
            }
            (None, _) => {
                nfa.silent.push((states[*from], states[*to]));
                continue;
            }
            (Some(input), Model::Moore(outputs)) => machines::letter(input, outputs[*to].1),
            (Some(label), Model::Mealy) => {
                step(label).map(|(input, output)| machines::letter(input, output)).expect("checked")
            }
            (Some(letter), Model::Acceptor) => letter.clone(),
        };
        mentions.letters.grow_to(nfa.connect(states[*from], &letter, states[*to]), || span.clone());
    }
    if let Model::Moore(outputs) = &model {
        nfa.first_outputs.extend(drawing.initial.iter().map(|&id| (states[id], outputs[id].1.to_owned())));
    }

    match drawing.values.text(Key::Alphabet) {
        "bits" => nfa.formulas = Some(formulas(source, &nfa, &mentions.letters)?),
        "characters" => read_as_sets(source, &mut nfa, &mentions.letters)?,
        _ if matches!(model, Model::Acceptor) => doubt_letters(source, drawing.writer, &mut nfa, &mentions),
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

/// The input and the output in `a / b`.
fn step(label: &str) -> Option<(&str, &str)> {
    label.split_once('/').map(|(input, output)| (input.trim(), output.trim())).filter(|(input, _)| !input.is_empty())
}

/// The name and the output in `s|b`, `{s|b}` or `s / b`.
fn state_with_output(label: &str) -> Option<(&str, &str)> {
    let label = label.trim();
    let label = label.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(label);
    label.split_once(['|', '/']).map(|(name, output)| (name.trim(), output.trim()))
}

fn model<'d>(source: &Source, drawing: &'d Drawing<'_>) -> Result<Model<'d>, InputError> {
    if drawing.writer == Writer::Own || drawing.circles.iter().any(|circle| circle.is_double) {
        return Ok(Model::Acceptor);
    }
    let labels = || drawing.arrows.iter().filter_map(|arrow| Some((arrow.letter.as_deref()?, &arrow.span)));
    let is_weighted = |label: &str| {
        let weight = label.rsplit_once(':').map_or("", |(_, weight)| weight.trim());
        weight.contains('.') && weight.parse().is_ok_and(|weight: f64| weight <= 1.0)
    };
    if let Some((_, span)) = labels().next().filter(|_| labels().all(|(label, _)| is_weighted(label))) {
        return Err(source.error(span.clone(), "this model has probabilities, which u2 does not compare"));
    }
    let outputs = drawing.circles.iter().map(|circle| state_with_output(&circle.label));
    let steps = labels().filter(|(label, _)| step(label).is_some()).count();
    let without_output = labels().find(|(label, _)| step(label).is_none());
    let is_mealy = steps > 0 && without_output.is_none();
    if let Some(outputs) = outputs.clone().collect() {
        // A bar is surely an output, but slashes everywhere could be either machine's.
        if let Some(circle) = drawing.circles.iter().find(|circle| is_mealy && !circle.label.contains('|')) {
            let error = source.error(circle.span.clone(), "both the states and the edges seem to have outputs");
            return Err(error.note("for a Moore machine write `name|output`; a Mealy machine's states have no `/`"));
        }
        Ok(Model::Moore(outputs))
    } else if is_mealy {
        Ok(Model::Mealy)
    } else if let Some((_, span)) = without_output.filter(|_| 2 * steps >= labels().count()) {
        Err(source.error(span.clone(), "this label has no output, unlike the others").note("write `input/output`"))
    } else if let Some(bare) = outputs.clone().position(|output| output.is_none())
        && 2 * outputs.flatten().count() >= drawing.circles.len()
    {
        let error = source
            .error(drawing.circles[CircleId::new(bare)].span.clone(), "this state has no output, unlike the others");
        Err(error.note("write `name|output`"))
    } else {
        Ok(Model::Acceptor)
    }
}

fn formulas(source: &Source, nfa: &Nfa, spans: &IndexVec<Symbol, Span>) -> Result<Formulas, InputError> {
    let mut formulas = Formulas::default();
    for (symbol, span) in spans.enumerated() {
        let formula = Formula::of_text(&nfa.symbols[symbol], &mut formulas.variables);
        let refusal =
            |error: InputError| source.error(span.clone(), "this is no formula over bits").note(error.message());
        formulas.of_symbol.push(formula.map_err(refusal)?);
    }
    Ok(formulas)
}

fn read_as_sets(source: &Source, nfa: &mut Nfa, spans: &IndexVec<Symbol, Span>) -> Result<(), InputError> {
    let (names, edges) = (std::mem::take(&mut nfa.symbols), std::mem::take(&mut nfa.edges));
    nfa.sets = Some(Default::default());
    for (old, edges) in edges.enumerated() {
        let refusal = || source.error(spans[old].clone(), "this is no character, and no class such as `[a-z]`");
        nfa.symbol_of(&parse_set(&names[old]).ok_or_else(refusal)?)
            .into_iter()
            .for_each(|new| nfa.edges[new].extend(edges));
    }
    Ok(())
}

/// Warns of letters that look like a silent step, a list or a formula.
fn doubt_letters(source: &Source, writer: Writer, nfa: &mut Nfa, mentions: &Mentions) {
    if writer != Writer::Own {
        mentions.check_letters(source, nfa, |_| "write `ε` for a silent step".to_owned());
        if let Some((_, span)) = mentions
            .finals
            .first()
            .filter(|_| !nfa.symbols.is_empty() && nfa.letters().all(|letter| step(letter).is_some()))
        {
            let warning = source.error(span.clone(), "this state is final, so the graph is no Mealy machine");
            nfa.warnings.push(warning.note("only words that end in a final state count"));
        }
    }
    let doubt = |(symbol, span): (Symbol, &Span)| {
        let letter = &nfa.symbols[symbol];
        let advice = match letter {
            _ if letter.contains(" & ") => "with `alphabet=bits` in the graph, labels are formulas",
            _ if writer == Writer::Learner && is_list(letter) => "so do AALpy and LearnLib; give each letter an edge",
            _ => return None,
        };
        Some(ordinary_letter(source, span.clone(), letter).note(advice))
    };
    let warning = mentions.letters.enumerated().find_map(doubt);
    nfa.warnings.extend(warning);
}
