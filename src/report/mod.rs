//! What a [command](crate::commands) returns, and its text and JSON.

mod error;
mod json;
mod sketch;
pub(crate) mod text;
pub(crate) mod witness;

use std::fmt;
use std::time::Duration;

use serde::Serialize;
use u2_frontends::text::InputError;
use u2_ir::Budget;

use crate::Statistics;
pub(crate) use error::Circumstances;
pub use error::{Error, Progress};
pub use json::{SCHEMA, json_line};
#[doc(hidden)]
pub use sketch::draw_sketch;
pub use u2_frontends::picture::PictureFormat;
pub use u2_frontends::text::inert_lines as for_terminal;
pub use witness::Witness;
pub use witness::context::Context;
pub use witness::controller::{Controller, ControllerState};
pub use witness::lasso::Lasso;
pub use witness::play::{End, Position, Positions};
pub use witness::specifications::Specification;
pub use witness::stack_strategy::{Configuration, Configurations, RuleStep};
pub use witness::summaries::{Summary, SummaryState};
pub use witness::word::Word;

/// A verdict in the user's terms. It displays as the command's text, and serialises as its JSON object.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The command's name.
    pub problem: &'static str,
    /// Yes or no.
    pub answer: bool,
    /// The evidence, if it was asked for, this answer has any, and no limit was reached first.
    pub witness: Option<Witness>,
    /// What else this command has to say.
    pub facts: Facts,
    /// What is worth knowing about the input or the answer.
    pub warnings: Vec<InputError>,
    /// The lowered program that gave the answer, and the work spent on it.
    pub statistics: Option<Statistics>,
    /// Where the time went.
    pub phases: Phases,
    /// The most memory that the call was seen to hold.
    pub peak_bytes: u64,
    pub(crate) shares: Vec<crate::race::Share>,
    /// The lowered problem as a `.u2` file, if it was [asked for](crate::Options::emit_ir).
    pub program: Option<String>,
    /// The picture of the witness, if it was [asked for](crate::Options::draw) and could be drawn.
    pub picture: Option<String>,
    pub(crate) headline: String,
    pub(crate) listing: Listing,
    pub(crate) shows_stats: bool,
}

/// The fields of a report that only some commands have.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Facts {
    /// There are none.
    #[default]
    None,
    /// Of `hyper`.
    #[non_exhaustive]
    Hyper {
        /// What the quantifiers range over: `"infinite"`, `"finite"` or `"call trees"`.
        meaning: &'static str,
        /// How the formula was read; `None` for a `.dfa`.
        dialect: Option<String>,
    },
    /// Of `hyper`, when it checks a model's own specifications. The report's witness is that of the first that fails.
    #[non_exhaustive]
    Specs {
        /// Always `"infinite"`, as for an `LTLSPEC`.
        meaning: &'static str,
        /// The `LTLSPEC`s and `INVARSPEC`s, or a circuit's properties, in the order of the file.
        specs: Vec<Specification>,
        /// The other kinds.
        unchecked: Vec<Specification>,
    },
    /// Of `mpdg`.
    #[non_exhaustive]
    Bound {
        /// The bound on context switches that the answer is for.
        switches: usize,
    },
    /// Of `mpdg`, when it is asked for the least bound.
    #[non_exhaustive]
    LeastBound {
        /// The last bound that was tried.
        switches: usize,
        /// The least bound at which Eve wins.
        least: Option<usize>,
    },
    /// Of `mpdg`, when it is asked about every bound.
    #[non_exhaustive]
    AnyBound {
        /// Always `None`: the answer is for no bound in particular.
        switches: Option<usize>,
        /// The most switches in a play of the witness, if that is there and complete.
        switches_used: Option<usize>,
        /// The least bound at which Eve wins, if it was asked for and is within the limit on bounds.
        least: Option<usize>,
    },
    /// Of `pdg`, when it is asked for summaries.
    #[non_exhaustive]
    Summaries {
        /// Each state and top from which Eve can enforce anything.
        summaries: Vec<Summary>,
    },
    /// Of `leq`.
    #[non_exhaustive]
    Preorder {
        /// Whether the objective is right-separating.
        right_separating: bool,
    },
    /// Of `incl`, `equiv` and `sim`.
    #[non_exhaustive]
    Automata {
        /// Which words count: `"finite"` or `"infinite"`.
        meaning: &'static str,
    },
}

/// The time of each phase of a call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Phases {
    /// Reading the inputs.
    pub read: Duration,
    /// Until the first lowering was ready.
    pub lower: Duration,
    /// From then until the answer.
    pub solve: Duration,
    /// Making the witness.
    pub witness: Duration,
}

/// What the text of a simulation needs beside its witness.
#[derive(Clone, Debug, Default)]
pub(crate) struct Listing {
    pub sides: [String; 2],
    pub limit: usize,
}

/// The file that a command without a verdict makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Document {
    /// Its content.
    pub text: String,
    /// What is worth knowing about the input.
    pub warnings: Vec<InputError>,
}

impl Report {
    /// `headline` is the first line of the text, without a line end.
    pub(crate) fn new(answer: bool, headline: impl Into<String>) -> Self {
        Self {
            problem: "",
            answer,
            witness: None,
            facts: Facts::None,
            warnings: Vec::new(),
            statistics: None,
            phases: Phases::default(),
            peak_bytes: 0,
            shares: Vec::new(),
            program: None,
            picture: None,
            headline: headline.into(),
            listing: Listing::default(),
            shows_stats: false,
        }
    }

    pub(crate) fn with(self, witness: Option<Witness>) -> Self {
        Self { witness, ..self }
    }

    /// The JSON object, as one line.
    pub fn json(&self) -> String {
        json_line(self)
    }

    /// The sizes and times, as lines for people.
    pub fn stats(&self) -> String {
        json::stats_text(self)
    }

    /// A picture of the witness.
    pub fn draw(&self, format: PictureFormat) -> Result<String, InputError> {
        self.draw_within(format, &Budget::default())
    }

    pub(crate) fn draw_within(&self, format: PictureFormat, budget: &Budget) -> Result<String, InputError> {
        let picture = self.witness.as_ref().and_then(Witness::picture);
        picture.ok_or_else(|| InputError::new("this answer has no witness"))?.render(format, budget)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let witness = self.witness.as_ref().map_or(String::new(), |witness| witness.text(self));
        let facts = match &self.facts {
            Facts::Summaries { summaries } => witness::summaries::text(summaries),
            Facts::Specs { specs, unchecked, .. } => witness::specifications::text(specs, unchecked),
            &Facts::Preorder { right_separating } => {
                format!("the objective is {}right-separating\n", if right_separating { "" } else { "not " })
            }
            _ => String::new(),
        };
        f.write_str(&for_terminal(&format!("{}\n{witness}{facts}", self.headline)))
    }
}
