//! The specialised normal form: choices of falling urgency over classes of words, reduced by domination.

use rustc_hash::FxHashSet;
use u2_ir::{Budget, Grammar, LetterIndex, StateId, Stop, Table, TermId, Urgency};

use super::minimal::Minimal;
use super::monoid::Monoid;
use super::writer::Writer;
use crate::beliefs::{BeliefId, Beliefs};
use crate::evaluate::Evaluator;

/// More classes than this are not listed.
const MOST_CLASSES_LISTED: usize = 100;

/// The outcome of [`normal_forms`].
pub struct NormalForms {
    /// The given grammar, with the normal forms added.
    pub grammar: Grammar,
    /// The normal form of each term, with a shortest word for each class.
    pub terms: Vec<TermId>,
    /// A shortest word for each syntactic class other than the zero; `None` if they are very many.
    pub classes: Option<Vec<TermId>>,
    /// Whether what follows a word is enough to tell it from any other. Equivalent terms then have one normal form.
    pub right_separating: bool,
}

/// Computes for each term an equivalent one without non-terminals.
pub fn normal_forms(grammar: &Grammar, table: &Table, terms: &[TermId], budget: &Budget) -> Result<NormalForms, Stop> {
    let minimal = Minimal::new(table, budget)?;
    let monoid = Monoid::new(&minimal);
    let top = terms.iter().map(|&term| grammar.level(term)).max().unwrap_or(Urgency::ONE);
    let mut evaluator = Evaluator::new(grammar, &monoid, top, budget);
    let identity = if minimal.is_empty() { BeliefId::BOTTOM } else { evaluator.initial(top) };
    let forms: Vec<BeliefId> = terms.iter().map(|&term| evaluator.after(term, identity)).collect::<Result<_, _>>()?;

    let (words, places) =
        monoid.shortest_words(&leaves(&mut evaluator.beliefs, &forms), MOST_CLASSES_LISTED + 1, budget)?;
    let word_of = |class: StateId| -> Vec<LetterIndex> { words[places[&class]].clone() };
    let mut writer = Writer::new(grammar);
    let terms = forms.iter().map(|&form| writer.belief(&mut evaluator.beliefs, form, &word_of)).collect();
    let listed = (words.len() <= MOST_CLASSES_LISTED).then(|| words.iter().filter(|_| !minimal.is_empty()));
    let classes = listed.map(|words| words.map(|word| writer.word(word)).collect());
    Ok(NormalForms { grammar: writer.finish(), terms, classes, right_separating: minimal.is_right_separating(budget)? })
}

/// The states of layer 1 that occur in the beliefs.
fn leaves(beliefs: &mut Beliefs<'_>, roots: &[BeliefId]) -> Vec<StateId> {
    let (mut seen, mut pending, mut states) = (FxHashSet::default(), roots.to_vec(), Vec::new());
    while let Some(belief) = pending.pop() {
        for clause in beliefs.clauses(belief).into_iter().filter(|&clause| seen.insert(clause)) {
            if beliefs.level(clause) == Urgency::ONE {
                states.extend(beliefs.elements(clause).map(|element| element.state));
            } else {
                pending.extend(beliefs.elements(clause).map(|element| element.inner));
            }
        }
    }
    states
}
