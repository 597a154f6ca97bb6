//! The models, and the one interface through which their runs are generated.
//!
//! A new format gets a module here, a [`ModelFormat`], and a look by which `text::Kind` knows it.

mod autohyper;
mod code;
mod explicit;
mod kripke;
mod program;
pub(crate) mod smv;

use indexmap::IndexSet;
use u2_ir::{Budget, IndexVec, index_type};

use crate::Failure;
use crate::expressions::syntax::{ExprId, Tree};
use crate::expressions::value::{Datum, Domain, Symbol, Value};
use crate::picture::{Node, Outline, Picture};
use crate::text::{InputError, Kind, Names, Source, Span};
use explicit::Explicit;
pub use program::{FunctionId, Program, Way};
use smv::Smv;

index_type! {
    /// A name that a property may use: a variable, a definition, an atom or an event.
    pub Observable
}
index_type! {
    /// A state of a run.
    pub RunState
}

const NO_INITIAL_STATE: &str = "the model has no initial state, so the verdict is vacuous";

/// No more states than this are drawn.
const MOST_STATES_DRAWN: usize = 2000;

/// A Kripke structure, an SMV model, an explicit-state system or a recursive program.
#[derive(Debug)]
pub struct Model {
    pub(crate) source: Source,
    pub(crate) vocabulary: Vocabulary,
    body: Body,
    warnings: Vec<InputError>,
}

/// How a model is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// `.kripke`.
    Kripke,
    /// One module of NuSMV.
    Smv,
    /// Any of AutoHyper's explicit-state formats.
    Explicit,
    /// `.rec`.
    Program,
}

impl ModelFormat {
    fn of(source: &Source) -> Self {
        match Kind::of(source) {
            Some(Kind::Smv) => Self::Smv,
            Some(Kind::ExplicitSystem) => Self::Explicit,
            Some(Kind::RecursiveProgram) => Self::Program,
            _ => Self::Kripke,
        }
    }
}

#[derive(Debug)]
enum Body {
    Explicit(Explicit),
    Smv(Box<Smv>),
    Program(Box<Program>),
}

#[derive(Debug, Default)]
pub struct Vocabulary {
    pub names: Names<Observable>,
    pub domains: IndexVec<Observable, Domain>,
    pub symbols: Names<Symbol>,
    /// Boolean names, each true infinitely often on a fair path.
    pub justice: Vec<Observable>,
    /// On a fair path the second is true infinitely often if the first is.
    pub compassion: Vec<[Observable; 2]>,
}

/// One of an SMV file's own specifications, in one instance of its module.
#[derive(Clone, Debug)]
pub struct Spec {
    /// Its section's keyword, in capitals.
    pub kind: &'static str,
    pub line: usize,
    /// Empty in `main`.
    pub instance: String,
    /// Its text, on one line.
    pub text: String,
    /// Of an `LTLSPEC` or an `INVARSPEC`, a formula over the model's names on the trace [`TRACE`](Self::TRACE).
    pub body: Option<(Tree, ExprId)>,
}

impl Spec {
    pub const TRACE: &str = "path";
}

impl Vocabulary {
    fn declare(&mut self, name: &str, domain: Domain) -> Observable {
        let observable = self.names.intern(name);
        self.domains.grow_to(observable, || domain.clone());
        observable
    }

    fn named(&self, values: impl IntoIterator<Item = (Observable, Value)>) -> Vec<(String, Datum)> {
        values.into_iter().map(|(name, value)| (self.names[name].to_owned(), value.datum(&self.symbols))).collect()
    }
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

/// The runs of a model, generated on demand.
pub trait System {
    /// The states after `state`, or the initial ones.
    fn successors(&mut self, state: Option<RunState>) -> Result<Vec<RunState>, Failure>;

    fn observe(&mut self, state: RunState, names: &[Observable]) -> Result<Vec<Value>, Failure>;

    fn is_final(&self, _state: RunState) -> bool {
        true
    }

    /// Whether some of the model's own successors are left out here.
    fn is_restricted(&self, _state: RunState) -> bool {
        false
    }

    /// The state in which a program starts on a way through a function, or with `None` leaves one.
    fn enter(&mut self, _state: Option<RunState>, _way: Option<Way>) -> Option<RunState> {
        None
    }

    /// Where to point if the state has no successor.
    fn span(&self, _state: RunState) -> Option<Span> {
        None
    }

    /// The step from `previous` to `state`, with the values of `also` among others.
    fn snapshot(
        &mut self,
        previous: Option<RunState>,
        state: RunState,
        also: &[Observable],
    ) -> Result<Snapshot, Failure>;
}

impl Model {
    /// Reads a model in this format, or else in the one that the content shows.
    pub fn read(source: &Source, format: Option<ModelFormat>, budget: &Budget) -> Result<Self, Failure> {
        let (mut vocabulary, mut warnings) = (Vocabulary::default(), Vec::new());
        let body = match format.unwrap_or_else(|| ModelFormat::of(source)) {
            ModelFormat::Smv => Body::Smv(Box::new(Smv::read(source, &mut vocabulary, &mut warnings, budget)?)),
            ModelFormat::Program => Body::Program(Box::new(Program::read(source, &mut vocabulary, &mut warnings)?)),
            ModelFormat::Explicit => Body::Explicit(autohyper::read(source, &mut vocabulary, &mut warnings, budget)?),
            ModelFormat::Kripke => Body::Explicit(kripke::read(source, &mut vocabulary, &mut warnings, budget)?),
        };
        Ok(Self { source: source.clone(), vocabulary, body, warnings })
    }

    /// Reads an SMV model with its specifications, in the order of the file. The model has a name for each of their atoms.
    #[doc(hidden)]
    pub fn read_with_specs(source: &Source, budget: &Budget) -> Result<(Self, Vec<Spec>), Failure> {
        Ok((Self::read(source, Some(ModelFormat::Smv), budget)?, Vec::new()))
    }

    /// What the reader found worth saying about the file.
    pub fn warnings(&self) -> &[InputError] {
        &self.warnings
    }

    pub(crate) fn program(&self) -> Option<&Program> {
        if let Body::Program(program) = &self.body { Some(program) } else { None }
    }

    /// Whether the form of the model shows that it has an initial state and no dead end.
    pub(crate) fn is_total(&self) -> bool {
        match &self.body {
            Body::Explicit(explicit) => explicit.is_total(),
            Body::Smv(smv) => smv.is_total(),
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

    pub(crate) fn system<'m>(&'m self, budget: &Budget) -> Box<dyn System + 'm> {
        match &self.body {
            Body::Explicit(explicit) => Box::new((explicit, &self.vocabulary)),
            Body::Smv(smv) => Box::new(smv.states(&self.vocabulary, budget)),
            Body::Program(program) => Box::new(program.runs(&self.vocabulary, budget)),
        }
    }

    pub(crate) fn picture(&self, budget: &Budget) -> Result<Picture, Failure> {
        if let Some(program) = self.program() {
            return Ok(program.picture());
        }
        let mut system = self.system(budget);
        let mut states: IndexSet<RunState> = system.successors(None)?.into_iter().collect();
        let initial_count = states.len();
        if let Body::Explicit(explicit) = &self.body {
            states.extend(explicit.states.ids());
        }
        let (mut picture, mut nodes, mut edges) = (Picture::sideways(), Vec::new(), Vec::new());
        while let Some(&state) = states.get_index(nodes.len()) {
            if states.len() > MOST_STATES_DRAWN {
                let name = self.source.name();
                return Err(InputError::in_file(
                    name,
                    format!("`{name}` has more than the limit of {MOST_STATES_DRAWN} states for a picture"),
                )
                .into());
            }
            edges.extend(
                system.successors(Some(state))?.into_iter().map(|next| (nodes.len(), states.insert_full(next).0)),
            );
            let snapshot = system.snapshot(None, state, &[])?;
            let (label, outline) = match snapshot.name {
                Some(_) => (snapshot.summary().replacen(" {", "\n{", 1), Outline::Round),
                None => (snapshot.summary().replace(' ', "\n"), Outline::Soft),
            };
            let accepting = self.has_non_final_state() && system.is_final(state);
            nodes.push(picture.node(Node {
                label,
                outline,
                initial: nodes.len() < initial_count,
                accepting,
                shaded: false,
            }));
        }
        edges.into_iter().for_each(|(from, to)| picture.edge(nodes[from], nodes[to], ""));
        Ok(picture)
    }
}
