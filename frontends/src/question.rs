//! What a frontend offers: a question that lowers to a program, and the way back.

use std::fmt;

use u2_ir::circuit::{Backend, CircuitProgram, Solved, Tactic};
use u2_ir::{Budget, InvalidGrammar, Player, Program, Search, Stop, Strategy};

use crate::text::InputError;

u2_ir::index_type! {
    /// One of several ways to lower a question.
    pub Route
}

/// The handicap of a route that starts only once all others have ended.
#[doc(hidden)]
pub const LAST_RESORT: u64 = u64::MAX / 2;

/// A yes-or-no question about a user's model.
pub trait Question: Sync {
    /// The evidence for an answer, in the user's terms.
    type Witness: Send;

    /// Into how many questions this one splits. The answer is yes if it is for each part.
    fn parts(&self) -> usize {
        1
    }

    /// How many lowerings there are. Route r serves part r mod `parts`, and a part's first route is
    /// always conclusive. Routes race, and the first conclusive one answers for its part.
    fn routes(&self) -> usize {
        self.parts()
    }

    /// How many of the solver's elementary steps other routes take before this one is worth lowering.
    /// The route with the least gets a thread to itself. That of a first route shortens the turn that it takes alone.
    fn handicap(&self, _route: Route) -> u64 {
        0
    }

    /// How many times its work counts when it takes turns with other routes: with 2 it gets half as many.
    #[doc(hidden)]
    fn pace(&self, _route: Route) -> u64 {
        1
    }

    /// Whether a route starts only once the one before it has ended without an answer, as a finer
    /// abstraction follows a coarser one. Neither may be the first route of a part.
    fn waits(&self, _route: Route) -> bool {
        false
    }

    /// Translates the question to the IR.
    fn lower(&self, route: Route, budget: &Budget) -> Result<Box<dyn Lowering<Self::Witness> + '_>, Failure>;

    /// The same where a route may lower to a circuit, or pose side questions to the backend.
    #[doc(hidden)]
    fn lower_with(
        &self,
        route: Route,
        _backend: &dyn Backend,
        budget: &Budget,
    ) -> Result<Lowered<'_, Self::Witness>, Failure> {
        self.lower(route, budget).map(Lowered::Listed)
    }

    /// A conclusive lowering that does not stop at a fault in the model, but counts it as a win of `favoured`.
    /// It keeps to the kind of the chosen routes if it can. Without one, every fault that a route meets is an error.
    #[doc(hidden)]
    fn lower_past_faults(
        &self,
        _favoured: Player,
        _chosen: &[Route],
        _backend: &dyn Backend,
        _budget: &Budget,
    ) -> Result<Lowered<'_, Self::Witness>, Failure> {
        Err(Stop::Fault.into())
    }

    /// A conclusive lowering that is fit to be written as a `.u2` file.
    #[doc(hidden)]
    fn lower_for_file(&self, _backend: &dyn Backend, budget: &Budget) -> Result<Lowered<'_, Self::Witness>, Failure> {
        self.lower(Route::from_raw(0), budget).map(Lowered::Listed)
    }

    /// The name by which users know and choose the route. Several routes may have one name.
    #[doc(hidden)]
    fn method(&self, _route: Route) -> Option<&'static str> {
        None
    }

    /// The methods for other questions of this kind, each with why it does not fit this one.
    #[doc(hidden)]
    fn unfit_methods(&self) -> Vec<(&'static str, &'static str)> {
        Vec::new()
    }
}

/// What a route makes of a question.
#[doc(hidden)]
pub enum Lowered<'a, Witness> {
    Listed(Box<dyn Lowering<Witness> + 'a>),
    Circuit(Box<dyn CircuitLowering<Witness> + 'a>),
    /// A fault in the model, on which the answer may or may not depend.
    Fault(InputError),
}

/// Like a [`Lowering`], with a circuit for its objective.
#[doc(hidden)]
pub trait CircuitLowering<Witness> {
    fn program(&self) -> CircuitProgram<'_>;

    fn tactic(&self) -> Tactic;

    /// After this much, the route ends without an answer.
    fn effort(&self) -> Option<u64> {
        None
    }

    fn answer(&self, winner: Player) -> Option<bool>;

    fn lift(&self, solved: &mut dyn Solved, budget: &Budget) -> Result<Option<Witness>, Stop>;

    fn warnings(&self) -> Vec<InputError> {
        Vec::new()
    }

    /// The fault by which Eve wins, where faults count for her.
    fn fault(&self) -> Option<InputError> {
        None
    }
}

/// A question in the IR, with what it takes to read the result.
pub trait Lowering<Witness> {
    /// The program to solve.
    fn program(&self) -> Program<'_>;

    /// What it means that `winner` wins. `None` if this route then says nothing.
    fn answer(&self, winner: Player) -> Option<bool>;

    /// Turns the winner's strategy into a witness, if the answer has one.
    fn lift(&self, strategy: &mut dyn Strategy, budget: &Budget) -> Result<Option<Witness>, Stop>;

    /// The order of search that suits this program.
    fn search(&self) -> Search {
        Search::Shortest
    }

    /// What the objective has met that is worth saying beside the verdict.
    fn warnings(&self) -> Vec<InputError> {
        Vec::new()
    }

    /// What the objective met when it stopped with [`Stop::Fault`].
    fn fault(&self) -> Option<InputError> {
        None
    }
}

/// Why a question has no answer.
#[derive(Clone, Debug)]
pub enum Failure {
    /// The input is bad.
    Input(InputError),
    /// A limit was reached.
    Stopped(Stop),
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<InvalidGrammar> for Failure {
    fn from(error: InvalidGrammar) -> Self {
        InputError::new(format!("the lowering made an invalid program: {error}")).into()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(error) => error.fmt(f),
            Self::Stopped(stop) => stop.fmt(f),
        }
    }
}

impl std::error::Error for Failure {}
