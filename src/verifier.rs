//! The pipeline: lower a question, solve the program, lift the strategy.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use u2_backend::{CircuitSolver, Thresholds};
use u2_frontends::text::InputError;
use u2_frontends::{Failure, Lowered, Question};
use u2_ir::{Budget, Player, Stop, print};

use crate::race::{self, Ledger};

/// Decides questions.
#[derive(Clone, Debug)]
pub struct Verifier {
    pub(crate) budget: Budget,
    pub(crate) witness: bool,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) listener: Option<Listener>,
    /// The turns of the race after which a side question is left open.
    pub(crate) most_turns: Option<u64>,
    /// The names of the methods that may race; with none, all may.
    pub(crate) methods: Vec<String>,
    pub(crate) backend: CircuitSolver,
    pub(crate) ledger: Ledger,
}

type Callback = dyn Fn(bool, &Statistics) + Send + Sync;

#[derive(Clone)]
pub(crate) struct Listener(pub Arc<Callback>);

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Listener")
    }
}

/// The answer to a question.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict<Witness> {
    /// Yes or no.
    pub answer: bool,
    /// The evidence, if it was asked for and this answer has any.
    pub witness: Option<Witness>,
    /// The limit that was reached after the answer was known, while the witness was being made.
    pub witness_stopped: Option<Stop>,
    /// What the search has met that is worth saying, such as a fault that the answer does not depend on.
    pub warnings: Vec<InputError>,
    /// What it took.
    pub statistics: Statistics,
}

/// The lowered program that gave an answer, and the work spent on it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// Whether Eve wins the program.
    pub eve_wins: bool,
    /// Its highest urgency.
    pub urgency: usize,
    /// Whether at each urgency one player makes all real choices.
    pub weak: bool,
    /// Whether no way through a definition calls two non-terminals.
    pub linear: bool,
    /// Which of the question's lowerings it is, counted from 0.
    pub route: usize,
    /// The name of that lowering's method, unless the answer was found after the race, despite a fault.
    pub method: Option<&'static str>,
    /// The most BDD nodes that the solver held at once, if it used any.
    pub nodes: Option<usize>,
    /// Its number of terms.
    pub terms: usize,
    /// The distinct beliefs that the solver made.
    pub beliefs: usize,
    /// The entries in the solver's table of summaries.
    pub summaries: usize,
    /// The positions of the solver's search.
    pub positions: usize,
    /// The time until the first lowering was ready.
    pub lowering: Duration,
    /// The time from then until the answer, other lowerings included.
    pub solving: Duration,
    /// The time for the witness.
    pub lifting: Duration,
    /// The turns that all routes took together, each a millisecond or a few.
    pub(crate) turns: u64,
}

impl Default for Verifier {
    fn default() -> Self {
        Self::new()
    }
}

impl Verifier {
    /// A verifier that makes witnesses, may use every core, and has no limit.
    pub fn new() -> Self {
        Self {
            budget: Budget::default(),
            witness: true,
            threads: None,
            listener: None,
            most_turns: None,
            methods: Vec::new(),
            backend: CircuitSolver::default(),
            ledger: Ledger::default(),
        }
    }

    /// Gives up once `budget` is stopped, which another thread may do at any time.
    #[must_use]
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Whether to make witnesses. The answer does not depend on it.
    #[must_use]
    pub fn witness(self, witness: bool) -> Self {
        Self { witness, ..self }
    }

    /// How many lowerings may run at once. With one thread, witnesses are reproducible.
    #[must_use]
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Lets only these methods race, by their [names](Statistics::method). If none of them can answer, a question fails with
    /// [`Stop::Declined`].
    #[must_use]
    pub fn methods(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { methods: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// For tests of the solvers on circuits.
    #[must_use]
    #[doc(hidden)]
    pub fn thresholds(self, thresholds: Thresholds) -> Self {
        Self { backend: CircuitSolver(thresholds), ..self }
    }

    /// Calls `listener` with the answer as soon as it is known, before the witness is made.
    #[must_use]
    pub fn on_answer(self, listener: impl Fn(bool, &Statistics) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Listener(Arc::new(listener))), ..self }
    }

    /// Answers a question.
    pub fn decide<Q: Question>(&self, question: &Q) -> Result<Verdict<Q::Witness>, Failure> {
        race::decide(self, question)
    }

    /// A conclusive lowering of the question, as the text of a `.u2` file.
    pub fn emit(&self, question: &impl Question) -> Result<String, Failure> {
        Ok(self.emit_with_meaning(question)?.0)
    }

    /// The same, with the answer that Eve's win of that program stands for.
    pub(crate) fn emit_with_meaning(&self, question: &impl Question) -> Result<(String, Option<bool>), Failure> {
        let lowering = match question.lower_for_file(&self.backend, &self.budget)? {
            Lowered::Listed(lowering) => lowering,
            Lowered::Circuit(lowering) => {
                return Ok((print::circuit_program(lowering.program(), &self.budget)?, lowering.answer(Player::Eve)));
            }
            Lowered::Fault(fault) => return Err(fault.into()),
        };
        if !print::can_print(lowering.program()) {
            let error = InputError::new(
                "a `.u2` file cannot hold this problem: a loop in which Adam picks transitions above urgency 1",
            );
            return Err(error.note("leave out `--emit-ir`").into());
        }
        let text = print::program(lowering.program(), &self.budget);
        Ok((text.map_err(|stop| race::explain(&*lowering, stop))?, lowering.answer(Player::Eve)))
    }
}
