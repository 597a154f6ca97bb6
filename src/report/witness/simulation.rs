//! A simulation relation or the spoiler's strategy: as text, as JSON and as a picture.

use serde::Serialize;
use u2_frontends::automata::{Attack, SimulationWitness, SpoilerNode};
use u2_frontends::picture::{Node, Outline, Picture};

use crate::report::text::{self, name};

pub fn text(witness: &SimulationWitness, files: &[String; 2], limit: usize) -> String {
    match witness {
        SimulationWitness::Relation(pairs) => relation_text(pairs, files, limit),
        SimulationWitness::Spoiler(nodes) => spoiler_text(nodes, limit),
    }
}

fn relation_text(pairs: &[(String, String)], files: &[String; 2], limit: usize) -> String {
    let mut rows = vec![files.to_vec()];
    rows.extend(pairs.iter().take(limit).map(|(left, right)| vec![name(left), name(right)]));
    let cut = if pairs.len() > limit { text::cut_notice(pairs.len() - limit, "pairs") } else { String::new() };
    text::table(&rows) + &cut
}

fn spoiler_text(nodes: &[SpoilerNode], limit: usize) -> String {
    let children = |node: usize| nodes[node].next.iter().map(|&next| (String::new(), next)).collect();
    text::tree(nodes.len(), limit, children, |node| {
        let SpoilerNode { states, attack, next, .. } = &nodes[node];
        let place =
            states.as_ref().map_or(String::new(), |(left, right)| format!("{} against {}: ", name(left), name(right)));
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

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Json<'a> {
    Relation(&'a [(String, String)]),
    Strategy(Vec<RoundJson<'a>>),
}

#[derive(Serialize)]
pub struct RoundJson<'a> {
    left: Option<&'a String>,
    right: Option<&'a String>,
    r#move: &'static str,
    letter: Option<&'a String>,
    to: Option<&'a String>,
    next: &'a [usize],
}

pub fn json(witness: &SimulationWitness) -> Json<'_> {
    match witness {
        SimulationWitness::Relation(pairs) => Json::Relation(pairs),
        SimulationWitness::Spoiler(nodes) => Json::Strategy(nodes.iter().map(round_json).collect()),
    }
}

fn round_json(SpoilerNode { states, attack, next, .. }: &SpoilerNode) -> RoundJson<'_> {
    let (left, right) = states.as_ref().map(|(left, right)| (left, right)).unzip();
    let (r#move, letter, to) = match attack {
        Attack::Begin(state) => ("start", None, Some(state)),
        Attack::Step { letter, to } => ("step", Some(letter), Some(to)),
        Attack::Stop => ("stop", None, None),
    };
    RoundJson { left, right, r#move, letter, to, next }
}

pub fn picture(witness: &SimulationWitness) -> Picture {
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
