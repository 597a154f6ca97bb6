//! `u2 draw`.

use std::path::PathBuf;

use clap::Args;
use u2_frontends::automata::Nfa;
use u2_frontends::picture::{Node, NodeId, Outline, Picture, PictureFormat};
use u2_frontends::terms::{ObjectiveChoice, Position, UrgencyProgram, Winner};
use u2_frontends::text::{InputError, Kind, Source};
use u2_frontends::{Failure, games, hyper};

use crate::arguments::Limits;
use crate::report::Status;
use crate::session::{self, Session};
use crate::{output, render};

/// An arena stops growing at this many positions, whatever its depth.
const MOST_POSITIONS: usize = 500;

/// Draw a model, a property, a game or a term's arena
///
/// Eve's states and positions are round, and Adam's are square. In an arena, the positions that Eve wins are shaded.
#[derive(Args)]
#[command(after_help = "Example:\n  u2 draw program.u2 --depth 3 -o arena.svg")]
pub struct Draw {
    /// A file in any of u2's formats
    file: PathBuf,
    /// In an urgency program, the non-terminal to draw in place of the start term
    name: Option<String>,
    /// The picture; `-` writes DOT to standard output
    #[arg(long, short, value_name = "OUT.svg|OUT.dot", default_value = "-")]
    output: PathBuf,
    /// How many moves of an arena to draw
    #[arg(long, value_name = "N", default_value_t = 4)]
    depth: usize,
    /// In an urgency program, use `terminate`, `reach=LETTER` or `regex=EXPRESSION` in place of its objective
    #[arg(long)]
    objective: Option<ObjectiveChoice>,
    #[command(flatten)]
    limits: Limits,
}

impl Draw {
    pub fn run(self) -> Status {
        session::run_plain("draw", &self.limits.clone().into(), |session| {
            let format = PictureFormat::of(&self.output)?;
            let picture = self.picture(session, &Source::read(&self.file)?)?;
            session.phase("drawing");
            let text = picture.render(format)?;
            session.end_limits();
            Ok(output::write_file(&self.output, &text)?)
        })
    }

    fn picture(&self, session: &mut Session<'_>, source: &Source) -> Result<Picture, Failure> {
        let budget = session.budget().clone();
        match Kind::of(source).unwrap_or(Kind::Automaton) {
            Kind::UrgencyProgram => {
                let program = UrgencyProgram::read(source, &self.objective.clone().unwrap_or_default(), &budget)?;
                self.arena(session, &program)
            }
            kind if self.name.is_some() || self.objective.is_some() => Err(InputError::in_file(
                source.name(),
                format!("`{}` is {kind}, which has no non-terminal or objective", source.name()),
            )
            .into()),
            Kind::Automaton => Ok(Nfa::read(source, None, &budget)?.picture()),
            Kind::StackGame | Kind::Cuba | Kind::ObservationGame | Kind::Alpaga => games::picture(source, &budget),
            Kind::Grammar => Err(InputError::in_file(source.name(), "a context-free grammar has no picture").into()),
            Kind::Kripke
            | Kind::Smv
            | Kind::ExplicitSystem
            | Kind::RecursiveProgram
            | Kind::PropertyAutomaton
            | Kind::Formula => hyper::picture(source, &budget),
        }
    }

    fn arena(&self, session: &mut Session<'_>, program: &UrgencyProgram) -> Result<Picture, Failure> {
        let mut picture = Picture::default();
        let mut nodes = std::collections::HashMap::<Position, NodeId>::new();
        let mut layer = vec![(None, Position::new(program, program.term(self.name.as_deref())?))];
        for depth in 0..=self.depth {
            for (parent, position) in std::mem::take(&mut layer) {
                if !nodes.contains_key(&position) {
                    let eve_wins = session.decide_step(&Winner::at(program, &position), |_| false)?.answer;
                    let label = render::shortened(&position.shown(program).bracketed());
                    let outline = position.owner(program).map_or(Outline::Soft, Outline::from);
                    let node = picture.node(Node { label, outline, shaded: eve_wins, ..Node::default() });
                    layer.extend(
                        position.moves(program).into_iter().map(|chosen| (Some(node), position.after(program, chosen))),
                    );
                    nodes.insert(position.clone(), node);
                }
                parent.into_iter().for_each(|parent| picture.edge(parent, nodes[&position], ""));
            }
            if depth < self.depth && nodes.len() + layer.len() > MOST_POSITIONS {
                session.warn(InputError::new(format!(
                    "the arena is drawn to depth {depth} only; the next has over {MOST_POSITIONS} positions"
                )));
                break;
            } else if layer.is_empty() {
                break;
            }
        }
        Ok(picture)
    }
}
