//! A play or a strategy in an urgency program: as text, as JSON and as a picture.

use serde::{Serialize, Serializer};
use u2_frontends::picture::{Node, Outline, Picture};
use u2_frontends::terms::{Ending, Play, PlayNode};
use u2_ir::Player;

use crate::report::text;

/// Positions of an urgency program under the winner's strategy. Position 0 is the start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Positions {
    pub(crate) play: Play,
    /// Whether it answers every move of the loser, and is not just one play.
    pub(crate) is_strategy: bool,
}

/// One of some [`Positions`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Position<'a> {
    /// The term, in the syntax of `.u2`.
    pub term: String,
    /// The subterm that is played next.
    pub leading: Option<&'a str>,
    /// `"eve"` or `"adam"`; nobody moves at a non-terminal and at the end.
    pub player: Option<&'static str>,
    /// What may replace the leading subterm.
    pub moves: Vec<&'a str>,
    /// The position that each move leads to.
    pub next: Vec<usize>,
    /// How the play has ended, if it has.
    #[serde(flatten)]
    pub end: Option<End<'a>>,
}

/// The end of a play.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct End<'a> {
    /// The word; `None` if it holds `err`.
    pub word: Option<&'a [String]>,
    /// Whether Eve has won.
    pub accepted: bool,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Json<'a> {
    Play { play: Vec<Position<'a>>, truncated: bool },
    Strategy { strategy: Vec<Position<'a>>, truncated: bool },
}

impl Serialize for Positions {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (positions, truncated) = (self.iter().collect(), self.is_truncated());
        match self.is_strategy {
            true => Json::Strategy { strategy: positions, truncated },
            false => Json::Play { play: positions, truncated },
        }
        .serialize(serializer)
    }
}

impl Positions {
    /// The positions, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Position<'_>> {
        self.play.nodes.iter().map(|node| Position {
            term: node.term.marked("", ""),
            leading: Some(&*node.term.leading).filter(|leading| !leading.is_empty()),
            player: node.owner.map(|owner| if owner == Player::Eve { "eve" } else { "adam" }),
            moves: node.next.iter().map(|(replacement, _)| &**replacement).collect(),
            next: node.next.iter().map(|&(_, next)| next).collect(),
            end: node.ending.as_ref().map(|ending| End { word: ending.word.as_deref(), accepted: ending.accepted }),
        })
    }

    /// Whether some moves were left out at the limit.
    pub fn is_truncated(&self) -> bool {
        self.play.truncated
    }

    pub(super) fn text(&self) -> String {
        let play = &self.play;
        let cut = format!("  … cut after {} positions; raise --limit to see more\n", play.nodes.len());
        (if self.is_strategy { strategy_text(play) } else { play_text(play) }) + if play.truncated { &cut } else { "" }
    }
}

/// How a play ended, as in "`a b` is accepted".
pub fn outcome(ending: &Ending) -> String {
    let verdict = if ending.accepted { "accepted" } else { "rejected" };
    match &ending.word {
        None => "`err` loses for Eve".to_owned(),
        Some(word) if word.is_empty() => format!("the empty word is {verdict}"),
        Some(word) => {
            format!("`{}` is {verdict}", word.iter().map(|letter| text::name(letter)).collect::<Vec<_>>().join(" "))
        }
    }
}

fn position(node: &PlayNode) -> String {
    text::shortened(&node.term.bracketed())
}

fn action(node: &PlayNode, replacement: &str) -> String {
    match node.owner {
        Some(owner) => format!("{owner} picks {}", text::shortened(replacement)),
        None => node.term.unfolding(),
    }
}

/// Why the play stops at this node, if it does.
fn end(node: &PlayNode) -> Option<String> {
    node.ending.as_ref().map(outcome).or_else(|| node.hopeless.then(|| "Eve can no longer win".to_owned()))
}

fn play_text(play: &Play) -> String {
    let mut rows = vec![vec!["step".to_owned(), "position".to_owned(), "move".to_owned()]];
    for (step, node) in play.nodes.iter().enumerate() {
        let what = match node.next.first() {
            Some((replacement, next)) if *next <= step => {
                format!("{}, which repeats step {next}", action(node, replacement))
            }
            Some((replacement, _)) => action(node, replacement),
            None => end(node).unwrap_or_default(),
        };
        rows.push(vec![step.to_string(), position(node), what]);
    }
    text::table(&rows)
}

fn strategy_text(play: &Play) -> String {
    let children = |node: usize| {
        let node = &play.nodes[node];
        node.next.iter().map(|(replacement, next)| (format!("{}: ", action(node, replacement)), *next)).collect()
    };
    text::tree(play.nodes.len(), usize::MAX, children, |node| {
        let node = &play.nodes[node];
        end(node).map_or_else(|| position(node), |end| format!("{}; {end}", position(node)))
    })
}

pub fn picture(play: &Play) -> Picture {
    let mut picture = Picture::default();
    let mut add = |node: &PlayNode| {
        let shaded = node.ending.as_ref().is_some_and(|ending| ending.accepted);
        picture.node(Node {
            label: position(node),
            outline: node.owner.map_or(Outline::Soft, Outline::from),
            shaded,
            ..Node::default()
        })
    };
    let ids: Vec<_> = play.nodes.iter().map(&mut add).collect();
    for (node, &id) in play.nodes.iter().zip(&ids) {
        node.next.iter().for_each(|&(_, next)| picture.edge(id, ids[next], ""));
    }
    if play.truncated {
        let label = format!("(cut after {})", text::count(play.nodes.len(), "position", "positions"));
        picture.node(Node { label, outline: Outline::Soft, ..Node::default() });
    }
    picture
}
