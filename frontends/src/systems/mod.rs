//! The models, and the one interface through which their runs are generated.
//!
//! A new format gets a module here, a [`ModelFormat`], and a look by which `text::Kind` knows it.

mod aiger;
mod autohyper;
mod boolean;
mod cases;
mod code;
mod dead_ends;
mod early;
mod evaluator;
mod explicit;
mod flat;
mod kripke;
mod moves;
mod picture;
mod program;
pub(crate) mod smv;
mod spec;
mod vocabulary;
mod wiring;

use std::sync::OnceLock;

use u2_ir::circuit::{Gates, Label};
use u2_ir::{Budget, Stop, index_type};

use crate::Failure;
use crate::expressions::value::{Datum, Value};
use crate::text::{ErrorKind, InputError, Kind, Source, Span};
pub use dead_ends::{Finding, dead_end};
use early::EarlyFault;
use explicit::Explicit;
use flat::Flat;
pub use flat::Machine;
pub use moves::Move;
pub use program::{Cue, FunctionId, Program, Round, SegmentId, Stage, Stepper};
pub use spec::Spec;
pub use vocabulary::Vocabulary;

index_type! {
    /// A name that a property may use: a variable, a definition, an atom or an event.
    pub Observable
}
index_type! {
    /// A state of a run.
    pub RunState
}

/// For a fault that a solver has found and that cannot be traced to its expression.
const SOME_FAULT: &str = "a reachable expression has no value, or one outside its range";

/// Of a run that ends in a fault, this many last steps are shown.
const STEPS_SHOWN: usize = 30;
/// With more bits of choice than this in one step, listing is unlikely to win, and no state counts as near the start.
pub const WIDE_STEP: f64 = 16.0;

/// A Kripke structure, an SMV model, an explicit-state system, a Boolean program, a circuit or a recursive program.
#[derive(Debug)]
pub struct Model {
    pub(crate) source: Source,
    pub(crate) vocabulary: Vocabulary,
    body: Body,
    warnings: Vec<InputError>,
    /// These are the same for every question and route, so they are searched for once.
    early_fault: OnceLock<Option<EarlyFault>>,
    listed_dead_end: OnceLock<Finding>,
    pub(crate) dead_end_by_gates: OnceLock<Finding>,
}

/// How a model is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// `.kripke`.
    Kripke,
    /// NuSMV's language.
    Smv,
    /// Any of AutoHyper's explicit-state formats.
    Explicit,
    /// `.rec`.
    Program,
    /// AutoHyper's programs over vectors of bits.
    BooleanProgram,
    /// A circuit: `.aag`, or `.aig` if the source was made from its bytes.
    Aiger,
}

impl ModelFormat {
    fn of(source: &Source) -> Self {
        match Kind::of(source) {
            Some(Kind::Smv) => Self::Smv,
            Some(Kind::ExplicitSystem) => Self::Explicit,
            Some(Kind::RecursiveProgram) => Self::Program,
            Some(Kind::BooleanProgram) => Self::BooleanProgram,
            Some(Kind::Circuit) => Self::Aiger,
            _ => Self::Kripke,
        }
    }
}

#[derive(Debug)]
enum Body {
    Explicit(Explicit),
    Flat(Box<Flat>),
    Program(Box<Program>),
}

/// One step of a trace.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Snapshot {
    /// The state's name, if the model names its states.
    pub name: Option<String>,
    /// The variables, and the other names that the property uses. Of a Kripke structure, the true atoms.
    pub values: Vec<(String, Datum)>,
    /// In a program, the statement that was executed; `None` for padding.
    pub statement: Option<Statement>,
}

/// A statement of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statement {
    /// Its line, counted from 1.
    pub line: usize,
    /// Its text. Of an `if`, the test and its outcome.
    pub text: String,
}

impl Snapshot {
    /// The state in one line, for messages and pictures.
    pub fn summary(&self) -> String {
        let value = |(name, datum): &(String, Datum)| match datum {
            Datum::Bool(true) if self.name.is_some() => Some(name.clone()),
            Datum::Bool(false) if self.name.is_some() => None,
            _ => Some(format!("{name}={datum}")),
        };
        let values = self.values.iter().filter_map(value).collect::<Vec<_>>().join(" ");
        self.name.as_ref().map_or_else(|| values.clone(), |name| format!("{name} {{{values}}}"))
    }
}

/// How hard a model is to list, in bits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Width {
    pub state: f64,
    /// Of the initial states or the successors of one, whichever are more.
    pub branching: f64,
    /// The part of those that neither a constraint nor an unread input can take away.
    pub surely: f64,
}

impl Width {
    pub fn combined(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            state: combine(self.state, other.state),
            branching: combine(self.branching, other.branching),
            surely: combine(self.surely, other.surely),
        }
    }
}

fn no_initial_state() -> InputError {
    InputError::new("the model has no initial state, so the verdict is vacuous").of_kind(ErrorKind::Vacuous)
}

/// What a witness shows of a trace.
#[derive(Clone, Copy)]
pub struct Shown<'a> {
    /// The names to show beside the variables.
    pub names: &'a [Observable],
    /// The most steps that are listed, if there is a limit.
    pub limit: Option<usize>,
}

impl Shown<'_> {
    /// How far a lasso of this length is unrolled, for the variables that the question ignores to repeat too.
    pub fn most_steps(self, length: usize) -> usize {
        const WITHOUT_LIMIT: usize = 100_000;
        (2 * length).saturating_add(self.limit.unwrap_or(WITHOUT_LIMIT))
    }
}

/// A path or a lasso of the whole model.
#[derive(Debug)]
pub struct Completed {
    pub steps: Vec<Snapshot>,
    /// The step that follows the last.
    pub cycle: Option<usize>,
}

/// The runs of a model, generated on demand.
pub trait System {
    /// The states after `state`, or the initial ones.
    fn successors(&mut self, state: Option<RunState>) -> Result<Vec<RunState>, Failure>;

    /// Where [`successors`](Self::successors) meets a fault, the states that the other choices lead to.
    fn faultless_successors(&mut self, _state: Option<RunState>) -> Result<Vec<RunState>, Failure> {
        Ok(Vec::new())
    }

    fn observe(&mut self, state: RunState, names: &[Observable]) -> Result<Vec<Value>, Failure>;

    fn is_final(&self, _state: RunState) -> bool {
        true
    }

    /// How many marks of fairness it has beyond the model's.
    fn own_mark_count(&self) -> usize {
        0
    }

    /// A bit for each of those that the state has.
    fn own_marks(&mut self, _state: RunState) -> u64 {
        0
    }

    /// Whether some of the model's own successors are left out here.
    fn is_restricted(&self, _state: RunState) -> bool {
        false
    }

    /// The state of a program's run with this number after a cue; `None` if the cue is not for a run in this state.
    fn follow(&mut self, _state: Option<RunState>, _cue: &Cue, _run: usize) -> Option<RunState> {
        None
    }

    /// Where to point if the state has no successor.
    fn span(&self, _state: RunState) -> Option<Span> {
        None
    }

    /// The step from `previous` to `state`, with the values of `also` among others. It may lack the variables that the
    /// question does not depend on, so a witness needs [`complete`](Self::complete).
    fn snapshot(
        &mut self,
        previous: Option<RunState>,
        state: RunState,
        also: &[Observable],
    ) -> Result<Snapshot, Failure>;

    /// A path from an initial state with all variables. Not for recursive programs.
    ///
    /// With `cycle`, the state at that place follows the last. The other variables may need several rounds of the
    /// cycle to repeat, so the lasso can grow by whole rounds. If they need too many, its beginning is returned.
    fn complete(&mut self, path: &[RunState], cycle: Option<usize>, shown: Shown<'_>) -> Result<Completed, Failure> {
        let steps = path.iter().map(|&state| self.snapshot(None, state, shown.names)).collect::<Result<_, _>>()?;
        Ok(Completed { steps, cycle })
    }
}

impl Model {
    /// Reads a model in this format, or else in the one that the content shows.
    pub fn read(source: &Source, format: Option<ModelFormat>, budget: &Budget) -> Result<Self, Failure> {
        let (mut vocabulary, mut warnings) = (Vocabulary::default(), Vec::new());
        let body = match format.unwrap_or_else(|| ModelFormat::of(source)) {
            ModelFormat::Smv => return Ok(smv::read(source, false, budget)?.0),
            ModelFormat::BooleanProgram => Body::Flat(Box::new(boolean::read(source, &mut vocabulary, budget)?)),
            ModelFormat::Aiger => return Ok(aiger::read(source, false, budget)?.0),
            ModelFormat::Program => Body::Program(Box::new(Program::read(source, &mut vocabulary, &mut warnings)?)),
            ModelFormat::Explicit => Body::Explicit(autohyper::read(source, &mut vocabulary, &mut warnings, budget)?),
            ModelFormat::Kripke => Body::Explicit(kripke::read(source, &mut vocabulary, &mut warnings, budget)?),
        };
        Ok(Self::new(source, vocabulary, body, warnings))
    }

    fn new(source: &Source, vocabulary: Vocabulary, body: Body, warnings: Vec<InputError>) -> Self {
        let source = source.clone();
        Self {
            source,
            vocabulary,
            body,
            warnings,
            early_fault: OnceLock::new(),
            listed_dead_end: OnceLock::new(),
            dead_end_by_gates: OnceLock::new(),
        }
    }

    /// Reads an SMV model or a circuit with its specifications, in the order of the file.
    #[doc(hidden)]
    pub fn read_with_specs(
        source: &Source,
        format: Option<ModelFormat>,
        budget: &Budget,
    ) -> Result<(Self, Vec<Spec>), Failure> {
        match format.unwrap_or_else(|| ModelFormat::of(source)) {
            ModelFormat::Aiger => aiger::read(source, true, budget),
            _ => smv::read(source, true, budget),
        }
    }

    /// What the reader found worth saying about the file.
    pub fn warnings(&self) -> &[InputError] {
        &self.warnings
    }

    pub(crate) fn program(&self) -> Option<&Program> {
        if let Body::Program(program) = &self.body { Some(program) } else { None }
    }

    pub(crate) fn has_gates(&self) -> bool {
        !matches!(self.body, Body::Explicit(_))
    }

    /// Of the part that these names depend on. `None` if the file lists its states.
    pub(crate) fn width(&self, observed: &[Observable]) -> Option<Width> {
        match &self.body {
            Body::Explicit(_) => None,
            Body::Flat(flat) => Some(flat.width(&self.vocabulary, observed)),
            Body::Program(program) => Some(program.width(&self.vocabulary)),
        }
    }

    /// One copy as gates, with its bits labelled from `next` on. Not for a program.
    pub(crate) fn machine(
        &self,
        observed: &[Observable],
        gates: &mut Gates,
        next: &mut Label,
        budget: &Budget,
    ) -> Result<Machine<'_>, Stop> {
        match &self.body {
            Body::Flat(flat) => flat.machine(&self.vocabulary, observed, gates, next, budget),
            _ => unreachable!("only a flat model is one machine"),
        }
    }

    /// Whether the form of the model shows that it has an initial state and no dead end.
    pub(crate) fn is_total(&self) -> bool {
        match &self.body {
            Body::Explicit(explicit) => explicit.is_total(),
            Body::Flat(flat) => flat.is_total(),
            Body::Program(_) => false,
        }
    }

    /// The names that a fair path has infinitely often, with each compassion constraint's response among them.
    pub(crate) fn fairness(&self) -> impl Iterator<Item = Observable> {
        self.vocabulary.justice.iter().copied().chain(self.vocabulary.compassion.iter().map(|&[_, response]| response))
    }

    pub(crate) fn has_non_final_state(&self) -> bool {
        matches!(&self.body, Body::Explicit(explicit) if explicit.states.iter().any(|state| !state.is_final))
    }

    /// The runs, as far as they matter to these names. No other name can be observed.
    pub(crate) fn system<'m>(&'m self, observed: &[Observable], budget: &Budget) -> Box<dyn System + 'm> {
        match &self.body {
            Body::Explicit(explicit) => Box::new((explicit, &self.vocabulary)),
            Body::Flat(flat) => Box::new(flat.states(&self.vocabulary, observed, budget)),
            Body::Program(program) => Box::new(program.runs(&self.vocabulary, budget)),
        }
    }
}
