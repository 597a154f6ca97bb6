//! Pictures of stack games: the states, and an edge for each rule.

use std::collections::BTreeMap;

use u2_ir::IndexVec;

use super::cuba::CubaSystem;
use super::game::{Rule, StackGame, State};
use crate::picture::{Node, NodeId, Picture};

impl StackGame {
    /// The states and rules. `x / y x` replaces the top `x` by `y` above `x`, and `*` is any top.
    pub(in crate::games) fn picture(&self) -> Picture {
        let mut picture = Picture::sideways();
        let node = |state: State| Node {
            label: self.states[state].to_owned(),
            outline: self.owners[state].into(),
            initial: state == self.start.state,
            accepting: self.goal.states[state],
            ..Node::default()
        };
        let nodes: IndexVec<State, NodeId> = self.states.ids().map(|state| picture.node(node(state))).collect();
        self.rules.iter().for_each(|rule| picture.edge(nodes[rule.from], nodes[rule.to], self.caption(rule)));
        picture
    }

    fn caption(&self, rule: &Rule) -> String {
        let pushed = rule.push.iter().map(|&symbol| self.symbols[symbol].clone());
        let effect = match rule.pop {
            _ if rule.switches => {
                rule.next_stack.map_or_else(|| "switch".to_owned(), |next| format!("switch to {next}"))
            }
            Some(top) => rewrite(&self.symbols[top], pushed),
            None => rewrite("*", pushed.chain(["*".to_owned()])),
        };
        rule.label.map_or_else(|| effect.clone(), |label| format!("{}: {effect}", &self.labels[label]))
    }
}

impl CubaSystem {
    /// The shared states, and each rule with the number of its thread.
    pub(in crate::games) fn picture(&self) -> Picture {
        let (mut picture, mut nodes) = (Picture::sideways(), BTreeMap::new());
        for (number, thread) in (1..).zip(&self.threads) {
            for rule in &thread.rules {
                let [from, to] = [rule.from, rule.to].map(|state| {
                    *nodes
                        .entry(state)
                        .or_insert_with(|| picture.node(Node { label: state.to_string(), ..Node::default() }))
                });
                let top = rule.top.map_or_else(|| "-".to_owned(), |top| top.to_string());
                picture.edge(
                    from,
                    to,
                    format!("thread {number}: {}", rewrite(&top, rule.push.iter().map(u64::to_string))),
                );
            }
        }
        picture
    }
}

fn rewrite(top: &str, replacement: impl Iterator<Item = String>) -> String {
    let replacement = replacement.collect::<Vec<_>>().join(" ");
    format!("{top} / {}", if replacement.is_empty() { "ε" } else { &replacement })
}
