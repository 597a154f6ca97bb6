//! The names of a model, with their domains.

use rustc_hash::FxHashMap;
use u2_ir::IndexVec;

use super::{Observable, aiger};
use crate::expressions::value::{Datum, Domain, Symbol, Value};
use crate::text::Names;

#[derive(Debug, Default)]
pub struct Vocabulary {
    pub names: Names<Observable>,
    pub domains: IndexVec<Observable, Domain>,
    pub symbols: Names<Symbol>,
    /// Boolean names, each true infinitely often on a fair path.
    pub justice: Vec<Observable>,
    /// On a fair path the second is true infinitely often if the first is.
    pub compassion: Vec<[Observable; 2]>,
    /// If the model is a circuit.
    pub pins: Option<aiger::Pins>,
    /// The names that a reader made up, each with the variables that a user is shown in its place.
    pub(super) hidden: FxHashMap<Observable, Vec<Observable>>,
}

impl Vocabulary {
    pub(super) fn declare(&mut self, name: &str, domain: Domain) -> Observable {
        let observable = self.names.intern(name);
        self.domains.grow_to(observable, || domain.clone());
        observable
    }

    /// A new Boolean name that no file can spell, though a text in memory can.
    pub(super) fn hide(&mut self, stands_for: Vec<Observable>) -> Observable {
        let mut text = format!("\0{}", self.hidden.len());
        while self.names.get(&text).is_some() {
            text.push('\'');
        }
        let name = self.declare(&text, Domain::Boolean);
        self.hidden.insert(name, stands_for);
        name
    }

    /// What a property means by a name.
    pub fn get(&self, name: &str) -> Option<Observable> {
        self.names.get(name).or_else(|| self.pins.as_ref()?.places.get(name).copied())
    }

    /// All names that the fairness constraints read.
    pub fn fairness_reads(&self) -> impl Iterator<Item = &Observable> {
        self.justice.iter().chain(self.compassion.iter().flatten())
    }

    /// The message for an assignment of a value that the variable cannot have.
    pub(super) fn out_of_range(&self, variable: Observable, value: Value) -> String {
        let (name, range) = (&self.names[variable], self.domains[variable].text(&self.symbols));
        format!("`{name}` becomes {}, which is outside its range {range}", value.datum(&self.symbols))
    }

    /// The names that a property can use.
    pub fn visible(&self) -> impl Iterator<Item = &str> {
        self.names.ids().filter(|name| !self.hidden.contains_key(name)).map(|name| &self.names[name])
    }

    /// These names in order and once each, with the variables that a hidden one reads in its place.
    pub fn shown(&self, names: &[Observable]) -> Vec<Observable> {
        let shown =
            names.iter().flat_map(|name| self.hidden.get(name).map_or(std::slice::from_ref(name), Vec::as_slice));
        let mut shown: Vec<Observable> = shown.copied().collect();
        shown.sort_unstable();
        shown.dedup();
        shown
    }

    pub(super) fn named(&self, values: impl IntoIterator<Item = (Observable, Value)>) -> Vec<(String, Datum)> {
        values.into_iter().map(|(name, value)| (self.names[name].to_owned(), value.datum(&self.symbols))).collect()
    }
}
