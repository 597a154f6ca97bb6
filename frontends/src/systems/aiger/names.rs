//! What a circuit's signals are called.
//!
//! As in MCHyper, a symbol is the whole rest of its line, and one that is used twice means the last output that has it,
//! or else the last latch, or else the last input. Any other signal is called by its place, such as `i0`. A property
//! may use the place of a signal that has a symbol too.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Circuit, Literal, Section, Signal};
use crate::systems::{Observable, Vocabulary};
use crate::text::{InputError, Source};

/// A circuit's names as MCHyper sees them.
#[derive(Debug, Default)]
pub struct Pins {
    /// What the symbols of the inputs mean, and those of the latches.
    pub inputs: Vec<Observable>,
    pub latches: Vec<Observable>,
    /// Each signal by its place, such as `i0`. Those without a symbol also go by MCHyper's names, such as `]i0`.
    pub places: FxHashMap<String, Observable>,
    /// The names that are only one word of a symbol, each with the signal that it means.
    pub aliases: FxHashMap<Observable, Observable>,
}

pub(super) struct Naming<'c> {
    circuit: &'c Circuit,
    /// For each signal. Only signals of one literal share a name.
    pub names: Vec<String>,
    /// Yosys lists all names of a wire in one symbol. These are the words that can mean only one literal.
    pub aliases: Vec<(&'c str, &'c Signal)>,
    pub warning: Option<InputError>,
}

impl Circuit {
    fn symbol(&self, signal: &Signal) -> Option<String> {
        self.symbols.get(&(signal.section, signal.index)).map(|(symbol, _)| signal.with_part(symbol.clone()))
    }

    /// The signal that each symbol means.
    fn owners(&self) -> FxHashMap<String, &Signal> {
        let (ports, properties) = self.signals.split_at(self.signals.partition_point(|s| s.section <= Section::Output));
        properties.iter().chain(ports).filter_map(|signal| Some((self.symbol(signal)?, signal))).collect()
    }
}

impl Signal {
    fn with_part(&self, name: String) -> String {
        self.part.map(|part| format!("{name}[{part}]")).unwrap_or(name)
    }

    fn place(&self) -> String {
        self.with_part(format!("{}{}", self.section.letter(), self.index))
    }
}

impl<'c> Naming<'c> {
    pub fn new(circuit: &'c Circuit, source: &Source) -> Self {
        let (owners, mut names, mut warning) = (circuit.owners(), Vec::new(), None);
        for signal in &circuit.signals {
            let symbol = circuit.symbol(signal);
            if let Some(symbol) = symbol.as_ref().filter(|&symbol| owners[symbol].literal == signal.literal) {
                names.push(symbol.clone());
                continue;
            }
            let mut name = signal.place();
            while owners.contains_key(&name) {
                name.push('\'');
            }
            if let Some(symbol) = symbol.filter(|_| warning.is_none()) {
                let span = circuit.symbols[&(signal.section, signal.index)].1.clone();
                let message = format!("different signals are named `{symbol}`, so this one is called `{name}`");
                let rule = "as in MCHyper, a name means the last output that has it, or else the last latch or input";
                warning = Some(source.error(span, message).note(rule));
            }
            names.push(name);
        }
        let aliases = aliases(circuit, &names.iter().map(String::as_str).collect());
        Self { circuit, names, aliases, warning }
    }

    /// Once the vocabulary has all names.
    pub fn pins(&self, vocabulary: &Vocabulary) -> Pins {
        let declared = |name: &str| vocabulary.names.get(name).expect("each name is declared");
        let (mut pins, mut by_literal) = (Pins::default(), FxHashMap::default());
        for (signal, name) in self.circuit.signals.iter().zip(&self.names) {
            by_literal.entry(signal.literal).or_insert_with(|| declared(name));
            pins.places.insert(signal.place(), declared(name));
            let symbol = self.circuit.symbol(signal);
            let meant = declared(symbol.as_ref().unwrap_or(name));
            pins.places.extend(symbol.is_none().then(|| (format!("]{}", signal.place()), meant)));
            pins.inputs.extend((signal.section == Section::Input).then_some(meant));
            pins.latches.extend((signal.section == Section::Latch).then_some(meant));
        }
        pins.aliases =
            self.aliases.iter().map(|(word, signal)| (declared(word), by_literal[&signal.literal])).collect();
        pins
    }
}

fn aliases<'c>(circuit: &'c Circuit, taken: &FxHashSet<&str>) -> Vec<(&'c str, &'c Signal)> {
    let mut meanings: IndexMap<&str, (Option<Literal>, &Signal), FxBuildHasher> = IndexMap::default();
    for signal in circuit.signals.iter().filter(|signal| signal.section <= Section::Output) {
        let Some((symbol, _)) = circuit.symbols.get(&(signal.section, signal.index)) else { continue };
        for word in symbol.split_ascii_whitespace().filter(|word| !taken.contains(word)) {
            let (only, _) = meanings.entry(word).or_insert((Some(signal.literal), signal));
            only.take_if(|known| *known != signal.literal);
        }
    }
    meanings.into_iter().filter_map(|(word, (only, signal))| only.map(|_| (word, signal))).collect()
}
