//! How one Büchi automaton fairly simulates another: as text, as JSON and as a picture.

use std::collections::{HashMap, HashSet};

use serde::Serialize;
use u2_frontends::automata::Answer;
use u2_frontends::picture::{Node, Outline, Picture};

use crate::report::text::{self, name};

pub fn text(answers: &[Answer], limit: usize) -> String {
    let line = |Answer { states, letter, to, answer, .. }: &Answer| match states.as_ref().zip(letter.as_ref()) {
        None => format!("  a start in {} is answered by {}\n", name(to), name(answer)),
        Some(((left, right), letter)) => {
            let [left, right, letter, to, answer] = [left, right, letter, to, answer].map(|text| name(text));
            format!("  {left} against {right}: {letter} to {to} is answered by {answer}\n")
        }
    };
    let cut = if answers.len() > limit { text::cut_notice(answers.len() - limit, "answers") } else { String::new() };
    answers.iter().take(limit).map(line).chain([cut]).collect()
}

#[derive(Serialize)]
pub struct Json<'a> {
    relation: Vec<(&'a String, &'a String)>,
    answers: Vec<AnswerJson<'a>>,
}

#[derive(Serialize)]
struct AnswerJson<'a> {
    left: Option<&'a String>,
    right: Option<&'a String>,
    letter: &'a Option<String>,
    to: &'a String,
    answer: &'a String,
}

pub fn json(answers: &[Answer]) -> Json<'_> {
    let mut seen = HashSet::new();
    let relation = answers.iter().map(|one| (&one.to, &one.answer)).filter(|&pair| seen.insert(pair)).collect();
    Json { relation, answers: answers.iter().map(answer_json).collect() }
}

fn answer_json(Answer { states, letter, to, answer, .. }: &Answer) -> AnswerJson<'_> {
    let (left, right) = states.as_ref().map(|(left, right)| (left, right)).unzip();
    AnswerJson { left, right, letter, to, answer }
}

pub fn picture(answers: &[Answer]) -> Picture {
    let (mut picture, mut nodes) = (Picture::default(), HashMap::new());
    for Answer { states, letter, to, answer, .. } in answers {
        let target = *nodes.entry((to, answer)).or_insert_with(|| {
            let (label, initial) = (format!("{to} against {answer}"), states.is_none());
            picture.node(Node { label, initial, outline: Outline::Soft, ..Node::default() })
        });
        if let Some(((left, right), letter)) = states.as_ref().zip(letter.as_ref()) {
            picture.edge(nodes[&(left, right)], target, letter);
        }
    }
    picture
}
