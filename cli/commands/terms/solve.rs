//! `u2 solve`.

use std::num::NonZeroUsize;

use clap::Args;
use serde_json::{Value, json};
use u2_frontends::picture::{Node, Outline, Picture};
use u2_frontends::terms::{Detail, Play, PlayNode, Winner};
use u2_ir::Player;

use super::{ProgramFile, outcome};
use crate::arguments::Common;
use crate::render;
use crate::report::{Report, Status};
use crate::session;

/// Does Eve win an urgency program?
#[derive(Args)]
#[command(after_help = "Example:\n  u2 solve program.u2 --strategy")]
pub struct Solve {
    #[command(flatten)]
    program: ProgramFile,
    /// Solve this non-terminal in place of the start term
    name: Option<String>,
    /// Show the winner's whole strategy, and not just one play
    #[arg(long)]
    strategy: bool,
    /// Show at most this many positions
    #[arg(long, value_name = "N", default_value = "200")]
    limit: NonZeroUsize,
    #[command(flatten)]
    common: Common,
}

impl Solve {
    pub fn run(self) -> Status {
        session::run("solve", &self.common, |session| {
            let program = self.program.load(session)?;
            let detail = if self.strategy { Detail::Strategy } else { Detail::Play };
            let verdict = session.decide(&Winner::new(
                &program,
                program.term(self.name.as_deref())?,
                detail,
                self.limit.get(),
            ))?;
            let mut report = Report::new(verdict.answer, if verdict.answer { "Eve wins" } else { "Adam wins" });
            if let Some(play) = &verdict.witness {
                let key = if self.strategy { "strategy" } else { "play" };
                report.witness =
                    json!({key: play.nodes.iter().map(node_json).collect::<Value>(), "truncated": play.truncated});
                report.details = if self.strategy { strategy_text(play) } else { play_text(play) };
                if play.truncated {
                    report.details +=
                        &format!("  … cut after {} positions; raise --limit to see more\n", play.nodes.len());
                }
                report.picture = session.wants_picture().then(|| picture(play));
            }
            Ok(report)
        })
    }
}

fn position(node: &PlayNode) -> String {
    render::shortened(&node.term.bracketed())
}

fn action(node: &PlayNode, replacement: &str) -> String {
    match node.owner {
        Some(owner) => format!("{owner} picks {}", render::shortened(replacement)),
        None => format!("{} unfolds", node.term.leading),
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
    render::table(&rows)
}

fn strategy_text(play: &Play) -> String {
    let children = |node: usize| {
        let node = &play.nodes[node];
        node.next.iter().map(|(replacement, next)| (format!("{}: ", action(node, replacement)), *next)).collect()
    };
    render::tree(play.nodes.len(), usize::MAX, children, |node| {
        let node = &play.nodes[node];
        end(node).map_or_else(|| position(node), |end| format!("{}; {end}", position(node)))
    })
}

fn node_json(node: &PlayNode) -> Value {
    let (moves, next): (Vec<_>, Vec<_>) = node.next.iter().cloned().unzip();
    let mut object = json!({
        "term": node.term.marked("", ""),
        "leading": Some(&node.term.leading).filter(|leading| !leading.is_empty()),
        "player": node.owner.map(|owner| if owner == Player::Eve { "eve" } else { "adam" }),
        "moves": moves,
        "next": next,
    });
    if let Some(ending) = &node.ending {
        object["word"] = json!(ending.word);
        object["accepted"] = ending.accepted.into();
    }
    object
}

fn picture(play: &Play) -> Picture {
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
    picture
}
