//! The traits that each new type had. The compiler checks these.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::Serialize;
use u2::automata::{Answer, Nfa};
use u2::commands::{
    Automata, Draw, Equiv, GameFormat, Hyper, Iig, Incl, Leq, Mpdg, Norm, ObjectiveChoice, Pdg, Play, ProgramFile, Sim,
    Solve,
};
use u2::frontend::{Acceptance, Checkpoint, Component, Duty, Marks};
use u2::report::{
    Configuration, Configurations, Context, Controller, ControllerState, Document, End, Facts, Lasso, Phases,
    PictureFormat, Position, Positions, Progress, RuleStep, Specification, Summary, SummaryState, Witness, Word,
};
use u2::{Error, Input, InputError, Options, Report, Source};

macro_rules! implement {
    ([$($bounds:tt)*] $($kind:ty),*) => {
        const _: () = {
            const fn check<T: $($bounds)*>() {}
            $(check::<$kind>();)*
        };
    };
}

implement!([Send + Sync + Unpin + Debug + Clone]
    Automata, Draw, Equiv, Hyper, Iig, Incl, Leq, Mpdg, Norm, Pdg, Play, ProgramFile, Sim, Solve, Input, Options<'_>,
    Report, Error, Document);
implement!([Send + Sync + Unpin + Debug + Clone + Eq]
    Answer, Acceptance, ObjectiveChoice, Configuration, Configurations, Context, Controller, ControllerState, End<'_>,
    Facts, Lasso, Position<'_>, Positions, RuleStep, Specification, Summary, SummaryState, Witness, Word);
implement!([Send + Sync + Unpin + Debug + Copy + Eq] GameFormat, PictureFormat, Phases, Checkpoint, Component, Duty, Marks);
implement!([Send + Sync + Unpin + Debug + Copy] Progress);
implement!([Serialize]
    Report, Error, Facts, Witness, Configurations, Context, Controller, ControllerState, End<'_>, Lasso, Position<'_>,
    Positions, Specification, Summary, SummaryState, Word);
implement!([Default] Options<'_>, ObjectiveChoice, Facts, Phases, Progress, Marks);
implement!([Hash] Marks, Component);
implement!([Ord] Component);
implement!([Display] Report, Progress);
implement!([std::error::Error + From<InputError> + 'static] Error);
implement!([FromStr<Err = InputError>] ObjectiveChoice);
implement!([From<Source> + From<Nfa> + From<PathBuf> + From<&'static str> + From<&'static Path> + From<&'static String>] Input);
implement!([Same<Report>] u2::report::Report);
implement!([Same<Error>] u2::report::Error);

trait Same<T> {}
impl<T> Same<T> for T {}
