//! MCHyper's `EqualOn`, `SameInputsExcept` and `SameState`, which depend on the models' names.

use rustc_hash::FxHashSet;

use super::binding::Binder;
use super::residual::Residual;
use super::{Property, hints};
use crate::expressions::syntax::{Agreement, Compared, Expr, ExprId, Name};
use crate::expressions::value::Binary;
use crate::systems::{Model, Observable};
use crate::text::InputError;

/// What a name in a list means. One word of a longer symbol is no name to MCHyper.
fn listed(model: &Model, name: &str) -> Option<Observable> {
    let vocabulary = &model.vocabulary;
    vocabulary.get(name).filter(|found| vocabulary.pins.as_ref().is_none_or(|pins| !pins.aliases.contains(found)))
}

impl Binder<'_> {
    /// A plain conjunction of equations, over the names that either trace's model has for it.
    pub(super) fn agreement(&mut self, id: ExprId, agreement: &Agreement) -> Result<Residual, InputError> {
        let traces = [self.trace(&agreement.traces[0])?, self.trace(&agreement.traces[1])?];
        let (models, mut equations) = (traces.map(|trace| self.models[trace]), Vec::new());
        for model in models.into_iter().take(if std::ptr::eq(models[0], models[1]) { 1 } else { 2 }) {
            let names = agreement.names.iter().filter_map(|name| listed(model, &name.text));
            let compared: Vec<Observable> = match (agreement.compared, &model.vocabulary.pins) {
                (Compared::Listed, _) => names.collect(),
                (Compared::Latches, Some(pins)) => pins.latches.clone(),
                (Compared::OtherInputs, Some(pins)) => {
                    let excepted: FxHashSet<Observable> = names.collect();
                    pins.inputs.iter().copied().filter(|input| !excepted.contains(input)).collect()
                }
                (_, None) => {
                    let error =
                        self.tree.error(id, format!("this needs a circuit, and `{}` is none", model.source.name()));
                    return Err(error.note("list the names with `EqualOn`"));
                }
            };
            for name in compared.into_iter().map(|name| &model.vocabulary.names[name]) {
                let [left, right] = traces.map(|trace| {
                    self.slot(trace, name)
                        .ok_or_else(|| hints::unknown_atom(self.property, self.models[trace], id, name))
                });
                equations.push(self.binary(id, Binary::Equal, [(id, left?), (id, right?)])?.0);
            }
        }
        Ok(self.residuals.junction(true, equations))
    }
}

impl Property {
    /// Warnings for the names in MCHyper's lists that the models lack. Takes one model for all traces, or one for each.
    #[doc(hidden)]
    pub fn ignored_names(&self, models: &[Model]) -> Vec<InputError> {
        const MOST_WARNINGS: usize = 5;
        let (tree, mut said) = (&self.tree, FxHashSet::default());
        let agreements =
            tree.ids().filter_map(|id| if let Expr::Agree(found) = &tree[id] { Some(found) } else { None });
        let ignored = agreements.flat_map(|agreement| {
            let model = |trace: &Name| models.get(trace.text.parse::<usize>().ok()?.checked_rem(models.len())?);
            let is_known = move |name: &Name| {
                agreement.traces.iter().filter_map(model).any(|model| listed(model, &name.text).is_some())
            };
            agreement.names.iter().filter(move |name| !is_known(name))
        });
        let warning = |Name { text, span }: &Name| {
            let known =
                models.iter().flat_map(|model| model.vocabulary.visible().filter(|name| listed(model, name).is_some()));
            let message = format!("no signal is named `{text}`, so it is ignored, as MCHyper does");
            tree.source.error(span.clone(), message).suggest(text, known)
        };
        ignored.filter(|name| said.insert(&name.text)).take(MOST_WARNINGS).map(warning).collect()
    }
}
