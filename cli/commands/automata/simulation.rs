//! `u2 sim`.

use clap::Args;
use serde_json::{Value, json};
use u2_frontends::automata::{Attack, Simulation, SimulationWitness, SpoilerNode};
use u2_frontends::picture::{Node, Outline, Picture};

use super::Inputs;
use crate::arguments::Common;
use crate::render::{self, name};
use crate::report::{Report, Status};
use crate::session;

/// Does B simulate A?
#[derive(Args)]
#[command(after_help = "Example:\n  u2 sim implementation.nfa spec.nfa")]
pub struct Sim {
    #[command(flatten)]
    inputs: Inputs,
    /// Print at most this many lines of the witness; JSON always has all of it
    #[arg(long, value_name = "N", default_value_t = 100)]
    limit: usize,
    #[command(flatten)]
    common: Common,
}

impl Sim {
    pub fn run(self) -> Status {
        session::run("sim", &self.common, |session| {
            let (left, right) = self.inputs.automata(session)?;
            let verdict = session.decide(&Simulation::new(&left, &right, session.budget())?)?;
            let [left, right] = self.inputs.names();
            let mut report = match verdict.answer {
                true => Report::new(true, format!("simulated: {right} simulates {left}")),
                false => Report::new(false, format!("not simulated: {right} cannot match every move of {left}")),
            };
            match &verdict.witness {
                Some(witness) if self.common.json => report.witness = witness_json(witness),
                Some(SimulationWitness::Relation(pairs)) => report.details = self.relation_text(pairs, [left, right]),
                Some(SimulationWitness::Spoiler(nodes)) => report.details = self.spoiler_text(nodes),
                None => {}
            }
            report.picture = verdict.witness.as_ref().filter(|_| session.wants_picture()).map(picture);
            Ok(report)
        })
    }

    fn relation_text(&self, pairs: &[(String, String)], files: [String; 2]) -> String {
        let mut rows = vec![files.to_vec()];
        rows.extend(pairs.iter().take(self.limit).map(|(left, right)| vec![name(left), name(right)]));
        let cut = if pairs.len() > self.limit {
            render::cut_notice(pairs.len() - self.limit, "pairs")
        } else {
            String::new()
        };
        render::table(&rows) + &cut
    }

    fn spoiler_text(&self, nodes: &[SpoilerNode]) -> String {
        let children = |node: usize| nodes[node].next.iter().map(|&next| (String::new(), next)).collect();
        render::tree(nodes.len(), self.limit, children, |node| {
            let SpoilerNode { states, attack, next, .. } = &nodes[node];
            let place = states
                .as_ref()
                .map_or(String::new(), |(left, right)| format!("{} against {}: ", name(left), name(right)));
            match attack {
                Attack::Begin(state) if next.is_empty() => {
                    format!("start in {}; the other side has no initial state", name(state))
                }
                Attack::Begin(state) => format!("start in {}", name(state)),
                Attack::Step { letter, to } => {
                    format!(
                        "{place}take {} to {}{}",
                        name(letter),
                        name(to),
                        if next.is_empty() { "; there is no answer" } else { "" }
                    )
                }
                Attack::Stop => format!("{place}stop, since only the first is final"),
            }
        })
    }
}

fn witness_json(witness: &SimulationWitness) -> Value {
    let node = |SpoilerNode { states, attack, next, .. }: &SpoilerNode| {
        let (left, right) = states.as_ref().map(|(left, right)| (left, right)).unzip();
        let (kind, letter, to) = match attack {
            Attack::Begin(state) => ("start", None, Some(state)),
            Attack::Step { letter, to } => ("step", Some(letter), Some(to)),
            Attack::Stop => ("stop", None, None),
        };
        json!({"left": left, "right": right, "move": kind, "letter": letter, "to": to, "next": next})
    };
    let (key, items) = match witness {
        SimulationWitness::Relation(pairs) => {
            ("relation", pairs.iter().map(|(left, right)| json!([left, right])).collect())
        }
        SimulationWitness::Spoiler(nodes) => ("strategy", nodes.iter().map(node).collect()),
    };
    [(key, Value::Array(items))].into_iter().collect()
}

fn picture(witness: &SimulationWitness) -> Picture {
    match witness {
        SimulationWitness::Relation(pairs) => {
            let mut picture = Picture::sideways();
            let mut nodes = std::collections::HashMap::new();
            for (left, right) in pairs {
                let [left, right] = [(left, Outline::Round), (right, Outline::Square)].map(|(state, outline)| {
                    let node = || picture.node(Node { label: state.clone(), outline, ..Node::default() });
                    *nodes.entry((state, outline == Outline::Round)).or_insert_with(node)
                });
                picture.edge(left, right, "");
            }
            picture
        }
        SimulationWitness::Spoiler(nodes) => {
            let mut picture = Picture::default();
            let mut add = |SpoilerNode { states, attack, next, .. }: &SpoilerNode| {
                let place = states.as_ref().map_or(String::new(), |(left, right)| format!("{left} against {right}\n"));
                let label = match attack {
                    Attack::Begin(state) => format!("start in {state}"),
                    Attack::Step { letter, to } => format!("{place}take {letter} to {to}"),
                    Attack::Stop => format!("{place}stop"),
                };
                picture.node(Node { label, outline: Outline::Soft, shaded: next.is_empty(), ..Node::default() })
            };
            let ids: Vec<_> = nodes.iter().map(&mut add).collect();
            for (node, &id) in nodes.iter().zip(&ids) {
                node.next.iter().for_each(|&next| picture.edge(id, ids[next], ""));
            }
            picture
        }
    }
}
