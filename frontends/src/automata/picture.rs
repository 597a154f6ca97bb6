//! An automaton as a picture, whose DOT reads back as the same automaton.
//!
//! Labels are for people. Where one does not give its letters exactly, the edge also has the attribute `letters`.

use indexmap::IndexMap;
use u2_ir::IndexVec;

use super::formats::{Formula, own_letters};
use super::nfa::Edge;
use super::{Nfa, State, Symbol, characters};
use crate::picture::{Node, NodeId, Picture, edge_label, printable};

const SILENT: &str = "ε";

/// A symbol as it is shown, and as it is read.
struct Spellings {
    shown: String,
    exact: String,
}

impl Nfa {
    #[doc(hidden)]
    pub fn picture(&self) -> Picture {
        let mut picture = Picture::sideways();
        picture.attributes.extend(self.formulas.is_some().then_some("alphabet=bits"));
        picture.attributes.extend(self.reads_strings().then_some("alphabet=characters"));
        picture.attributes.extend(self.is_hoa.then_some("words=infinite"));
        let is_final = self.is_final();
        let mut is_initial: IndexVec<State, bool> = vec![false; self.states.len()].into();
        self.initial.iter().for_each(|&state| is_initial[state] = true);
        let node = |state| {
            let (initial, accepting) = (is_initial[state], is_final[state]);
            picture.node(Node { label: self.states[state].to_owned(), initial, accepting, ..Node::default() })
        };
        let nodes: IndexVec<State, NodeId> = self.states.ids().map(node).collect();

        let mut arrows: IndexMap<Edge, Vec<Option<Symbol>>> = IndexMap::new();
        for (symbol, edges) in
            self.edges.enumerated().map(|(symbol, edges)| (Some(symbol), edges)).chain([(None, &self.silent)])
        {
            edges.iter().for_each(|&edge| arrows.entry(edge).or_default().push(symbol));
        }
        let spellings = self.spellings();
        for ((source, target), mut symbols) in arrows {
            symbols.dedup();
            let letters = Vec::from_iter(symbols.iter().map(|symbol| symbol.map(|symbol| &spellings[symbol])));
            let shown = letters.iter().map(|letter| letter.map_or(SILENT, |letter| &letter.shown));
            let labels = picture.edge_with(nodes[source], nodes[target], shown);
            let label = printable(&edge_label(labels));
            let read_back =
                own_letters(&label).into_iter().map(|letter| Some(letter).filter(|&letter| letter != SILENT));
            let exact = letters.iter().map(|letter| letter.map(|letter| &*letter.exact));
            if !read_back.eq(exact.clone()) {
                picture.spell_out(nodes[source], nodes[target], Vec::from_iter(exact.map(escaped)).join(","));
            }
        }
        picture
    }

    fn spellings(&self) -> IndexVec<Symbol, Spellings> {
        let formulas = self.formulas.as_ref().map(|formulas| formulas.texts());
        let spell = |symbol: Symbol| {
            let name = &self.symbols[symbol];
            let (shown, exact) = match (self.set_named(name), &formulas) {
                (Some(set), _) => characters::abbreviated(name, set),
                (None, Some(texts)) if !Formula::is_spelled(&texts[symbol], name) => {
                    (name.to_owned(), texts[symbol].clone())
                }
                _ => (name.to_owned(), name.to_owned()),
            };
            Spellings { shown, exact }
        };
        self.symbols.ids().map(spell).collect()
    }
}

/// One entry of `letters`, which has no comma, and nothing that DOT or a terminal would interpret.
fn escaped(letter: Option<&str>) -> String {
    let escape = |character: char| match character {
        ' '..='~' if !",\"\\&".contains(character) => character.to_string(),
        _ => format!("&#{};", u32::from(character)),
    };
    letter.map_or(SILENT.to_owned(), |letter| letter.chars().map(escape).collect())
}
