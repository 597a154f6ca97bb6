//! What a `.u2` file with a loop says beside its terms: the layers, and how an infinite play is judged.

use u2_ir::{Acceptance, Budget, Duty, InvalidGrammar, LetterIndex, Marks, Player, TermId, Urgency};

use super::ObjectiveChoice;
use super::layers::Layer;
use super::objective::file_beside;
use super::syntax::{Condition, Expression, ObjectiveSyntax, Syntax};
use crate::Failure;
use crate::text::{InputError, Names, Source, Span};

/// Layer 1 first. There is one for each level of the loop.
pub fn read(
    source: &Source,
    syntax: &Syntax<'_>,
    keyword: &Span,
    objective: &ObjectiveChoice,
    letters: &Names<LetterIndex>,
    budget: &Budget,
) -> Result<(Vec<Layer>, Acceptance), Failure> {
    let finite = |span: &Span| {
        let error = source.error(span.clone(), "a loop does not end, so its objective cannot be a set of finite words");
        Failure::from(error.note("give an automaton in braces, and a `duty` for its states"))
    };
    if *objective != ObjectiveChoice::Declared {
        return Err(finite(keyword));
    }
    let choices = syntax.expressions.iter().filter_map(|expression| match expression {
        Expression::Choice((player, urgency), parts) => Some((*urgency, (parts.len() > 1).then_some(*player))),
        _ => None,
    });
    let declared =
        syntax.layers.iter().map(|layer| layer.1).chain(syntax.conditions.iter().map(|condition| condition.operator.1));
    let top = choices.clone().map(|(urgency, _)| urgency).chain(declared).max().unwrap_or(Urgency::ONE);

    let mut layers: Vec<Option<Layer>> = vec![None; top.get()];
    for (span, objective) in &syntax.objectives {
        layers[0] = Some(match objective {
            ObjectiveSyntax::Block(block) => Layer::read(source, block.clone(), true, letters, budget)?,
            ObjectiveSyntax::File(name) => {
                let file = file_beside(source, name)?;
                Layer::read(&file, 0..file.text().len(), true, letters, budget)?
            }
            ObjectiveSyntax::Regex => return Err(finite(span)),
        });
    }
    for (span, urgency, block) in &syntax.layers {
        if layers[urgency.get() - 1].replace(Layer::read(source, block.clone(), false, letters, budget)?).is_some() {
            return Err(source.error(span.clone(), format!("layer {urgency} is given twice")).into());
        }
    }
    let mut layers: Vec<Layer> =
        layers.into_iter().map(|layer| layer.unwrap_or_else(|| Layer::still(letters.len()))).collect();

    let mut duties: Vec<Option<Duty>> = vec![None; top.get()];
    for Condition { span, is_parity, operator: (player, urgency), lists } in &syntax.conditions {
        let (layer, error) =
            (&mut layers[urgency.get() - 1], |message: &str| Err(source.error(span.clone(), message).into()));
        if *is_parity && (*urgency != top || syntax.conditions.len() > 1) {
            return error("priorities belong to the highest urgency, and no other layer can have a duty beside them");
        } else if *is_parity {
            layer.rank(source, top, u32::from(*player == Player::Adam), lists)?;
            return Ok((layers, Acceptance::Parity(top)));
        } else if lists.len() > Marks::MOST {
            return error(&format!("this duty has more than the limit of {} marks", Marks::MOST));
        }
        let marks = if matches!(&lists[..], [only] if only.is_empty()) { &[] } else { &lists[..] };
        layer.mark(source, *urgency, marks)?;
        if duties[urgency.get() - 1].replace(Duty::new(*player, marks.len())).is_some() {
            return error(&format!("urgency {urgency} has a duty already"));
        }
    }
    if duties[0].is_none() {
        let error = source.error(keyword.clone(), "nothing says who wins this loop");
        let note = "add a duty for urgency 1, such as `duty eve1{p q};`, or priorities, such as `parity eve1{p, q};`";
        return Err(error.note(note).into());
    }
    let chooser = |level| {
        choices.clone().find_map(|(urgency, player)| player.filter(|_| urgency == level)).unwrap_or(Player::Eve)
    };
    let duties = top.up_to().zip(duties).map(|(level, duty)| duty.unwrap_or_else(|| Duty::new(chooser(level), 0)));
    Ok((layers, Acceptance::Duties(duties.collect())))
}

/// The refusal of a shape that a loop cannot have. `place` finds a choice in the file.
pub fn explain(source: &Source, error: InvalidGrammar, place: impl Fn(TermId) -> Span) -> InputError {
    let (term, message, note) = match error {
        InvalidGrammar::WrongChooser(term) => (
            term,
            "in a loop each urgency has one chooser, and this choice is the other player's",
            "the chooser is the player with the duty; both may choose only at the highest urgency, under `parity`",
        ),
        InvalidGrammar::UrgentUnderChoice(term) => {
            (term, "in a loop no choice may have a more urgent one under it", "raise its urgency, or lower the other's")
        }
        InvalidGrammar::LayerAboveChoice(term) => (
            term,
            "a letter under this choice moves a layer above its urgency",
            "a step of urgency u, and the letters that layer u mentions, may stand only under choices of urgency u or more",
        ),
        _ => return InputError::in_file(source.name(), error.to_string()),
    };
    source.error(place(term), message).note(note)
}
