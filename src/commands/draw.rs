//! `u2 draw`.

use u2_frontends::automata::Nfa;
use u2_frontends::picture::{Node, NodeId, Outline, Picture, PictureFormat};
use u2_frontends::terms::{ObjectiveChoice, Position, UrgencyProgram, Winner};
use u2_frontends::text::{InputError, Kind, Source, foreign_format};
use u2_frontends::{Failure, games, hyper};

use super::automata;
use crate::report::{Document, text};
use crate::run::{self, Session};
use crate::{Error, Input, Options};

/// An arena stops growing at this many positions, whatever its depth.
const MOST_POSITIONS: usize = 500;

/// Draws a model, a property, a game or a term's arena.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Draw {
    /// A file in any of u2's formats.
    pub input: Input,
    /// The kind of picture.
    pub format: PictureFormat,
    /// In an urgency program, the non-terminal to draw in place of the start term.
    pub name: Option<String>,
    /// How many moves of an arena to draw.
    pub depth: usize,
    /// In an urgency program, what takes the place of its objective.
    pub objective: Option<ObjectiveChoice>,
}

impl Draw {
    /// The default of [`depth`](Self::depth).
    pub const DEPTH: usize = 4;

    /// The command with its defaults.
    pub fn new(input: impl Into<Input>, format: PictureFormat) -> Self {
        Self { input: input.into(), format, name: None, depth: Self::DEPTH, objective: None }
    }

    /// Makes the picture.
    pub fn run(&self, options: &Options<'_>) -> Result<Document, Error> {
        let mut text = String::new();
        let warnings = run::produce("draw", options, &mut |session| {
            let picture = match &self.input {
                Input::Regex(_) | Input::Automaton(_) => automata::load(session, &self.input, None, "drawn")?.picture(),
                input => {
                    let source = session.read(input)?;
                    self.picture(session, &source).map_err(|failure| match failure {
                        Failure::Input(error) => foreign_format(&source).unwrap_or(error).into(),
                        stopped => stopped,
                    })?
                }
            };
            session.phase("drawing");
            let rendered = picture.render(self.format, session.budget());
            if rendered.is_err() {
                // Graphviz might have drawn it, but for the limit.
                session.budget().check()?;
            }
            text = rendered?;
            Ok(())
        })?;
        Ok(Document { text, warnings })
    }

    fn picture(&self, session: &mut Session<'_>, source: &Source) -> Result<Picture, Failure> {
        let budget = session.budget();
        match Kind::of(source).unwrap_or(Kind::Automaton) {
            Kind::UrgencyProgram => {
                let program = UrgencyProgram::read(source, &self.objective.clone().unwrap_or_default(), budget)?;
                program.refuse_circuit()?;
                self.arena(session, &program)
            }
            kind if self.name.is_some() || self.objective.is_some() => Err(InputError::in_file(
                source.name(),
                format!("`{}` is {kind}, which has no non-terminal or objective", source.name()),
            )
            .into()),
            Kind::Automaton => Ok(Nfa::read(source, None, budget)?.picture()),
            Kind::StackGame | Kind::Cuba | Kind::ObservationGame | Kind::Alpaga => games::picture(source, budget),
            Kind::Grammar => Err(InputError::in_file(source.name(), "a context-free grammar has no picture").into()),
            Kind::Kripke
            | Kind::Smv
            | Kind::ExplicitSystem
            | Kind::RecursiveProgram
            | Kind::BooleanProgram
            | Kind::Circuit
            | Kind::PropertyAutomaton
            | Kind::Formula => hyper::picture(source, budget),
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
                    let label = text::shortened(&position.shown(program).bracketed());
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
