//! An automaton as a picture, whose DOT reads back as the same automaton.
//!
//! Labels are for people. Where one does not give its letters exactly, the edge also has the attribute `letters`.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use u2_ir::IndexVec;

use super::formats::own_letters;
use super::formula::Formula;
use super::nfa::Edge;
use super::{Nfa, State, Symbol, characters};
use crate::picture::{Node, NodeId, Picture, edge_label, printable, with_entities};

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
        picture.attributes = self.attributes();
        if self.states.is_empty() {
            // A graph with no node would not be known as u2's own.
            picture.node(Node::default());
        }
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
                let entries = exact.map(|letter| letter.map_or(SILENT.to_owned(), with_entities));
                picture.spell_out(nodes[source], nodes[target], Vec::from_iter(entries).join(","));
            }
        }
        picture
    }

    fn attributes(&self) -> Vec<String> {
        let flags = [
            (self.formulas.is_some(), "alphabet=bits"),
            (self.reads_strings(), "alphabet=characters"),
            (self.is_hoa, "words=infinite"),
        ];
        let mut attributes =
            Vec::from_iter(flags.iter().filter(|(is_set, _)| *is_set).map(|(_, text)| text.to_string()));
        if !self.first_outputs.is_empty() {
            // The picture has one arrow for each initial state, in the order of the states.
            let outputs =
                BTreeMap::from_iter(self.first_outputs.iter().map(|(state, text)| (state, with_entities(text))));
            attributes.push(format!("first_outputs=\"{}\"", Vec::from_iter(outputs.into_values()).join(",")));
        }
        attributes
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
