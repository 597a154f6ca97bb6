//! What kind of model a drawing is. With no double circle, it may be a Mealy or a Moore machine.

use rustc_hash::FxHashSet;
use u2_ir::IndexVec;

use super::drawing::{Circle, CircleId, Drawing};
use super::writer::Writer;
use crate::text::{InputError, Source, Span};

pub enum Model<'d> {
    Acceptor,
    Mealy,
    /// With each state's name and output.
    Moore(IndexVec<CircleId, (&'d str, &'d str)>),
}

impl<'d> Model<'d> {
    pub fn of(source: &Source, drawing: &'d Drawing<'_>) -> Result<Self, InputError> {
        if matches!(drawing.writer, Writer::Own | Writer::Brics | Writer::Ltlf) {
            return Ok(Self::Acceptor);
        } else if drawing.has_double_circle() {
            return refuse_stack(source, drawing).map(|()| Self::Acceptor);
        }
        refuse_probabilities(source, drawing)?;
        let outputs = drawing.circles.iter().map(|circle| state_with_output(&circle.label));
        let is_mealy = !drawing.letters.is_empty() && drawing.letters.iter().all(|letter| step(letter).is_some());
        if let Some(outputs) = outputs.collect() {
            // A bar is surely an output, but slashes everywhere could be either machine's.
            if is_mealy && let Some(circle) = drawing.circles.iter().find(|circle| !circle.label.contains('|')) {
                let error = source.error(circle.span.clone(), "both the states and the edges seem to have outputs");
                return Err(error.note("for a Moore machine write `name|output`; a Mealy machine's states have no `/`"));
            }
            return Ok(Self::Moore(outputs));
        } else if is_mealy {
            return Ok(Self::Mealy);
        }
        refuse_missing_output(source, drawing)?;
        refuse_unknown_machine(source, drawing)?;
        Ok(Self::Acceptor)
    }
}

/// The input and the output in `a / b`.
pub fn step(label: &str) -> Option<(&str, &str)> {
    let is_blank = |character: char| character.is_whitespace() && character != '\n';
    let (input, output) = label.split_once('/')?;
    let (input, output) = (input.trim_matches(is_blank), output.trim_matches(is_blank));
    if input.is_empty() { None } else { Some((input, output)) }
}

/// The name and the output in `s|b`, `{s|b}` or `s / b`.
fn state_with_output(label: &str) -> Option<(&str, &str)> {
    let label = label.trim();
    let label = label.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(label);
    label.split_once(['|', '/']).map(|(name, output)| (name.trim(), output.trim()))
}

fn letters<'d>(drawing: &'d Drawing<'_>) -> impl Iterator<Item = (&'d str, &'d Span)> {
    drawing.letters.iter().zip(drawing.spans.iter())
}

/// AALpy's visibly pushdown automata have labels such as `( / push(x)` and `) / ('q0', '(')`.
fn refuse_stack(source: &Source, drawing: &Drawing<'_>) -> Result<(), InputError> {
    let uses_stack = |letter: &str| [" / push(", " / pop(", " / ('"].iter().any(|mark| letter.contains(mark));
    match letters(drawing).find(|(letter, _)| uses_stack(letter)) {
        Some((_, span)) if drawing.writer.is_learner() => {
            Err(source.error(span.clone(), "this is a visibly pushdown automaton, which u2 does not compare"))
        }
        _ => Ok(()),
    }
}

/// A Markov chain has labels such as `0.5`, and the other models `a:0.5`.
fn refuse_probabilities(source: &Source, drawing: &Drawing<'_>) -> Result<(), InputError> {
    let weights = || letters(drawing).map(|(letter, span)| (letter.rsplit(':').next().unwrap_or(letter).trim(), span));
    if weights().all(|(weight, _)| weight.parse().is_ok_and(|weight: f64| weight <= 1.0))
        && let Some((_, span)) = weights().find(|(weight, _)| weight.contains('.'))
    {
        return Err(source.error(span.clone(), "this model has probabilities, which u2 does not compare"));
    }
    Ok(())
}

/// Refuses a machine in which at least half the labels have an output, but not all.
fn refuse_missing_output(source: &Source, drawing: &Drawing<'_>) -> Result<(), InputError> {
    let steps = drawing.letters.iter().filter(|letter| step(letter).is_some()).count();
    if 2 * steps >= drawing.letters.len()
        && let Some((_, span)) = letters(drawing).find(|(letter, _)| step(letter).is_none())
    {
        return Err(source
            .error(span.clone(), "this label has no output, unlike the others")
            .note("write `input/output`"));
    }
    let bare = Vec::from_iter(drawing.circles.iter().filter(|circle| state_with_output(&circle.label).is_none()));
    if 2 * bare.len() <= drawing.circles.len()
        && let Some(circle) = bare.first()
    {
        let error = source.error(circle.span.clone(), "this state has no output, unlike the others");
        return Err(error.note("write `name|output`"));
    }
    Ok(())
}

/// Read as automata, all machines whose outputs u2 cannot find would accept nothing, and so be equivalent.
fn refuse_unknown_machine(source: &Source, drawing: &Drawing<'_>) -> Result<(), InputError> {
    const HOW: &str = "a Moore machine's states are `name|output`, a Mealy machine's edges are `input/output`, \
                       and a final state has `shape=doublecircle`";
    // That is how a learning tool draws the empty language, since its automata are minimal.
    let is_sink = |circle: &Circle<'_>| circle.label == circle.id || circle.id.strip_prefix('s') == Some(&circle.label);
    if drawing.writer.is_learner() && !(drawing.circles.len() == 1 && drawing.circles.iter().all(is_sink)) {
        let message = "this looks like a learned model, but it has no final state and no outputs that u2 can find";
        let error = source.error(drawing.keyword.clone(), message).note(HOW);
        return Err(error.note("if it is meant to accept no word, rename the node `__start0` to `start`"));
    }
    let mut seen = FxHashSet::default();
    match drawing.circles.iter().find(|circle| !circle.label.trim().is_empty() && !seen.insert(&circle.label)) {
        Some(circle) => {
            let message = "no state is final, and two have this label, which looks like a Moore machine's output";
            let error = source.error(circle.span.clone(), message).note(HOW);
            Err(error.note("if it is meant to accept no word, give the states different labels"))
        }
        None => Ok(()),
    }
}
