//! The `.kripke` format.

use u2_ir::Budget;

use super::explicit::{Explicit, State};
use super::{Vocabulary, no_initial_state};
use crate::Failure;
use crate::expressions::lines::lines;
use crate::expressions::value::{Domain, Value};
use crate::text::{ErrorKind, InputError, Source, Span, Word};

const KEYS: [&str; 3] = ["atoms", "initial", "final"];

pub fn read(
    source: &Source,
    vocabulary: &mut Vocabulary,
    warnings: &mut Vec<InputError>,
    budget: &Budget,
) -> Result<Explicit, Failure> {
    let mut model = Explicit::default();
    let mut listed: [Option<Vec<Word<'_>>>; 3] = Default::default();
    let mut keys: [Span; 3] = Default::default();
    let mut successors = Vec::new();
    for mut line in lines(source) {
        budget.check()?;
        if let Some((key, span)) = line.key(&KEYS)? {
            keys[key] = span;
            listed[key].get_or_insert_default().extend(line.last_names()?);
            continue;
        }
        let example = |error: InputError| error.note("a state's line looks like `s0 {p q} -> s0 s1`");
        let name = line.name().ok_or_else(|| example(line.expected("a state or a key")))?;
        let atoms = line.take("{").then(|| line.names()).ok_or_else(|| example(line.expected("`{`")))?;
        for mark in ["}", "->"] {
            line.take(mark).then_some(()).ok_or_else(|| example(line.expected(&format!("`{mark}`"))))?;
        }
        successors.push(line.last_names()?);
        if let Some(earlier) = model.names.get(&name.text) {
            let error = source.error(name.span, format!("state `{}` is described twice", name.text));
            return Err(error.label(source, model.states[earlier].span.clone(), "first here").into());
        }
        let mut values: Vec<_> =
            atoms.iter().map(|atom| (vocabulary.declare(&atom.text, Domain::Boolean), Value::TRUE)).collect();
        values.sort_unstable();
        values.dedup();
        model.names.intern(&name.text);
        model.states.push(State { span: name.span, values, successors: Vec::new(), is_final: true });
    }

    let [atoms, initial, finals] = listed;
    atoms.iter().flatten().for_each(|atom| _ = vocabulary.declare(&atom.text, Domain::Boolean));
    model.initial = model
        .resolve(source, &initial.ok_or_else(|| source.error(0..0, "this Kripke structure has no `initial:` line"))?)?;
    for (state, names) in model.states.ids().zip(&successors) {
        model.states[state].successors = model.resolve(source, names)?;
    }
    if let Some(finals) = finals {
        model.states.iter_mut().for_each(|state| state.is_final = false);
        model.resolve(source, &finals)?.into_iter().for_each(|state| model.states[state].is_final = true);
    }
    let [_, initial_key, final_key] = keys;
    if model.initial.is_empty() {
        warnings.push(no_initial_state().label(source, initial_key, ""));
    } else if !model.reaches_final_state() {
        let warning = source.error(final_key, "no final state can be reached").of_kind(ErrorKind::Vacuous);
        warnings.push(warning.note("so the model has no finite trace, and a verdict over those is vacuous"));
    }
    Ok(model)
}
