//! The evidence for an answer. Each kind has a file that gives its text, its JSON and its picture.

mod answers;
pub mod context;
pub mod controller;
pub mod lasso;
pub mod play;
mod simulation;
pub mod specifications;
pub mod stack_strategy;
pub mod summaries;
mod traces;
pub mod word;

use serde::{Serialize, Serializer};
use u2_frontends::automata::{Answer, SimulationWitness};
use u2_frontends::hyper::Traces;
use u2_frontends::picture::Picture;

use super::{Facts, Report};

/// The evidence for an answer, in the terms of the user's model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Witness {
    /// Of `incl` and `equiv`.
    Word(word::Word),
    /// Of `sim`.
    Simulation(SimulationWitness),
    /// Of `incl` and `equiv` on infinite words.
    Lasso(lasso::Lasso),
    /// Of a yes of `sim` on infinite words. A no has a [`Simulation`](Self::Simulation), with cycles.
    Answers(Vec<Answer>),
    /// Of `hyper`.
    Traces(Traces),
    /// Of `pdg` and `mpdg`.
    Configurations(stack_strategy::Configurations),
    /// Of `iig`.
    Controller(controller::Controller),
    /// Of `solve`.
    Positions(play::Positions),
    /// Of `leq`.
    Context(context::Context),
}

impl Serialize for Witness {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Word(word) => word.serialize(serializer),
            Self::Simulation(witness) => simulation::json(witness).serialize(serializer),
            Self::Lasso(lasso) => lasso.serialize(serializer),
            Self::Answers(answers) => answers::json(answers).serialize(serializer),
            Self::Traces(witness) => traces::json(witness).serialize(serializer),
            Self::Configurations(strategy) => strategy.serialize(serializer),
            Self::Controller(controller) => controller.serialize(serializer),
            Self::Positions(positions) => positions.serialize(serializer),
            Self::Context(context) => context.serialize(serializer),
        }
    }
}

impl Witness {
    /// The lines below the headline of `report`.
    pub(super) fn text(&self, report: &Report) -> String {
        match self {
            Self::Word(_) | Self::Lasso(_) => String::new(),
            Self::Answers(answers) => answers::text(answers, report.listing.limit),
            Self::Simulation(witness) => simulation::text(witness, &report.listing.sides, report.listing.limit),
            // Each specification shows its own.
            Self::Traces(_) if matches!(report.facts, Facts::Specs { .. }) => String::new(),
            Self::Traces(witness) => {
                traces::text(witness, report.answer, matches!(report.facts, Facts::Hyper { meaning: "infinite", .. }))
            }
            Self::Configurations(strategy) => strategy.text(),
            Self::Controller(controller) => controller::text(controller),
            Self::Positions(positions) => positions.text(),
            Self::Context(context) => context.text(),
        }
    }

    pub(super) fn picture(&self) -> Option<Picture> {
        Some(match self {
            Self::Word(word) if word.truncated => return None,
            Self::Word(word) => word::picture(&word.letters),
            Self::Simulation(witness) => simulation::picture(witness),
            Self::Lasso(lasso) => lasso.picture(),
            Self::Answers(answers) => answers::picture(answers),
            Self::Traces(witness) => traces::picture(witness),
            Self::Configurations(strategy) => strategy.picture(),
            Self::Controller(controller) => controller::picture(controller),
            Self::Positions(positions) => play::picture(&positions.play),
            Self::Context(context) => context.picture(),
        })
    }
}
