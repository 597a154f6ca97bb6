//! Automata and machines in Graphviz's language, as learning tools, `u2 draw` and people write them.
//!
//! The grammar is our own, because the crates for DOT give no places, and refuse or misread common files:
//! `0 -> {1 2}`, `label=ε` and states named like `01`.

mod alphabets;
mod doubts;
mod drawing;
mod graph;
mod labels;
mod learned;
mod lexer;
mod meaning;
mod model;
mod syntax;
mod writer;

use lalrpop_util::lalrpop_mod;
use u2_ir::Budget;

use crate::Failure;
use crate::automata::Nfa;
use crate::text::{Allowance, Source, syntax_error};
use drawing::Drawing;
use graph::Graph;
pub use labels::own_letters;
pub use lexer::begins_as_graph;

lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/automata/formats/dot/grammar.rs"
);

pub fn read(source: &Source, budget: &Budget) -> Result<Nfa, Failure> {
    let parsed = grammar::FileParser::new().parse(lexer::tokens(source).take_while(|_| budget.check().is_ok()));
    budget.check()?;
    let file = parsed.map_err(|error| syntax_error(source, error))?;
    let mut allowance = Allowance::new(source);
    let graph = Graph::new(&file, &mut allowance, budget)?;
    let drawing = Drawing::new(source, &graph, file.keyword.clone(), &mut allowance, budget)?;
    drop(graph);
    meaning::automaton(source, &drawing, &mut allowance, budget)
}
