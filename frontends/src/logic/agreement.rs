//! MCHyper's `EqualOn`, `SameInputsExcept` and `SameState`, which depend on the models' names.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::binding::Binder;
use super::hints;
use super::residual::Residual;
use crate::expressions::syntax::{Agreement, Compared, ExprId, Name};
use crate::expressions::value::Binary;
use crate::systems::{Model, Observable, Vocabulary};
use crate::text::InputError;

const MOST_WARNINGS: usize = 5;

type Signals = IndexSet<Observable, FxBuildHasher>;

/// What the names in a list can mean in one model.
struct Meanings<'m> {
    vocabulary: &'m Vocabulary,
    /// The bits of each bus, or the elements of each array.
    buses: FxHashMap<&'m str, Vec<Observable>>,
    /// If only a circuit's inputs count.
    inputs: Option<Signals>,
}

/// `key` for `key[3]`, and for `key<3>` and `key<*3*>` as other tools write it.
fn without_index(name: &str) -> Option<&str> {
    let (bus, index) = name.strip_suffix([']', '>'])?.rsplit_once(['[', '<'])?;
    index.trim_matches('*').parse::<i64>().is_ok().then_some(bus)
}

impl<'m> Meanings<'m> {
    fn new(model: &'m Model, compared: Compared) -> Self {
        let vocabulary = &model.vocabulary;
        let mut buses: FxHashMap<&str, Vec<Observable>> = FxHashMap::default();
        for bit in vocabulary.names.ids() {
            for bus in std::iter::successors(without_index(&vocabulary.names[bit]), |&bus| without_index(bus)) {
                buses.entry(bus).or_default().push(bit);
            }
        }
        let inputs = match (compared, &vocabulary.pins) {
            (Compared::OtherInputs, Some(pins)) => Some(pins.inputs.iter().copied().collect()),
            _ => None,
        };
        Self { vocabulary, buses, inputs }
    }

    fn signals(&self, name: &str) -> Vec<Observable> {
        let mut signals = match self.vocabulary.get(name) {
            Some(signal) => vec![signal],
            None => self.buses.get(name).cloned().unwrap_or_default(),
        };
        if let Some(pins) = &self.vocabulary.pins {
            signals.iter_mut().for_each(|signal| *signal = pins.aliases.get(signal).copied().unwrap_or(*signal));
        }
        if let Some(inputs) = &self.inputs {
            signals.retain(|signal| inputs.contains(signal));
        }
        signals
    }

    /// All that can stand in the list.
    fn names(&self) -> impl Iterator<Item = &str> {
        let all = self.vocabulary.visible().flat_map(|name| [name].into_iter().chain(without_index(name)));
        all.collect::<IndexSet<&str, FxBuildHasher>>().into_iter().filter(|name| !self.signals(name).is_empty())
    }
}

impl Binder<'_> {
    /// A plain conjunction of equations, over the names that either trace's model has for it.
    pub(super) fn agreement(&mut self, id: ExprId, agreement: &Agreement) -> Result<Residual, InputError> {
        let traces = [self.trace(&agreement.traces[0])?, self.trace(&agreement.traces[1])?];
        let mut models = traces.map(|trace| self.models[trace]).to_vec();
        models.dedup_by(|a, b| std::ptr::eq(*a, *b));
        let meanings: Vec<Meanings<'_>> = models.iter().map(|model| Meanings::new(model, agreement.compared)).collect();
        let mut equations = Vec::new();
        for (model, meanings) in models.iter().zip(&meanings) {
            let listed: Signals = agreement.names.iter().flat_map(|name| meanings.signals(&name.text)).collect();
            let compared: Vec<Observable> = match (agreement.compared, &model.vocabulary.pins) {
                (Compared::Listed, _) => listed.into_iter().collect(),
                (Compared::Latches, Some(pins)) => pins.latches.clone(),
                (Compared::OtherInputs, Some(pins)) => {
                    pins.inputs.iter().copied().filter(|input| !listed.contains(input)).collect()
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
        self.check_list(id, agreement, &meanings)?;
        Ok(self.residuals.junction(true, equations))
    }

    /// MCHyper ignores a name that it does not know. If that leaves nothing of a list, the verdict could only mislead.
    fn check_list(&mut self, id: ExprId, agreement: &Agreement, meanings: &[Meanings<'_>]) -> Result<(), InputError> {
        let (what, effect) = match agreement.compared {
            Compared::OtherInputs => ("input", "no input is left free to differ"),
            _ => ("signal", "nothing is compared"),
        };
        let is_unknown = |name: &&Name| meanings.iter().all(|meanings| meanings.signals(&name.text).is_empty());
        let unknown: Vec<&Name> = agreement.names.iter().filter(is_unknown).collect();
        let source = &self.tree.source;
        let diagnostic = |Name { text, span }: &Name, effect: &str| {
            let diagnostic = source.error(span.clone(), format!("no {what} is named `{text}`, so {effect}"));
            diagnostic.suggest(text, meanings.iter().flat_map(Meanings::names))
        };
        if agreement.compared == Compared::Listed && agreement.names.is_empty() {
            self.warnings.push(self.tree.error(id, format!("this list is empty, so {effect}")));
        } else if !unknown.is_empty() && unknown.len() == agreement.names.len() {
            return Err(diagnostic(unknown[0], effect));
        }
        for name in unknown.into_iter().take(MOST_WARNINGS.saturating_sub(self.warnings.len())) {
            self.warnings.push(diagnostic(name, "it is ignored, as MCHyper does"));
        }
        Ok(())
    }
}
