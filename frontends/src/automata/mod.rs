//! Finite automata and grammars: inclusion, equivalence and simulation.
