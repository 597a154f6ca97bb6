//! A word that tells two languages apart: as text, as JSON and as a picture.

use serde::{Serialize, Serializer};
use u2_frontends::automata::{Nfa, Side};
use u2_frontends::picture::Picture;

use crate::report::text;

/// A word of one side only.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Word {
    /// The letters. Over bits, each is a conjunction that gives every variable a value.
    pub letters: Vec<String>,
    /// For an equivalence, the side that has the word.
    pub only_in: Option<Side>,
    /// Whether this is only the beginning of a word that is too long to list.
    pub truncated: bool,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Json<'a> {
    Whole {
        word: &'a [String],
        #[serde(skip_serializing_if = "Option::is_none")]
        only_in: Option<&'static str>,
    },
    Cut {
        prefix: &'a [String],
        truncated: bool,
    },
}

impl Serialize for Word {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.truncated {
            true => Json::Cut { prefix: &self.letters, truncated: true },
            false => Json::Whole { word: &self.letters, only_in: self.only_in.map(side_name) },
        }
        .serialize(serializer)
    }
}

pub fn side_name(side: Side) -> &'static str {
    if side == Side::Left { "left" } else { "right" }
}

pub fn spelled(word: &[String]) -> String {
    let letter = |letter: &String| if letter.contains(" & ") { format!("({letter})") } else { text::name(letter) };
    if word.is_empty() {
        "the empty word".to_owned()
    } else {
        format!("`{}`", word.iter().map(letter).collect::<Vec<_>>().join(" "))
    }
}

/// A word of characters, in double quotes and with Rust's escapes.
pub fn as_string(word: &[String]) -> String {
    format!("{:?}", word.concat())
}

pub fn picture(word: &[String]) -> Picture {
    let mut line = Nfa::new();
    line.add_initial("0");
    word.iter()
        .zip(0_usize..)
        .for_each(|(letter, read)| _ = line.add_transition(&read.to_string(), letter, &(read + 1).to_string()));
    line.add_final(&word.len().to_string()).picture()
}
