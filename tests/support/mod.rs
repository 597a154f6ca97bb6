//! What the test suites share: running the binary, and scratch files.
#![allow(dead_code, reason = "each suite uses a part")]

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;
use u2::Verifier;
use u2_backend::Thresholds;
use u2_frontends::terms::{CircuitWinner, Detail, ObjectiveChoice, UrgencyProgram, Winner};
use u2_frontends::text::Source;
use u2_frontends::{CircuitLowering, Lowered};
use u2_frontends::{Failure, Lowering, Question, Route};
use u2_ir::circuit::{CircuitProgram, Solved, Tactic};
use u2_ir::{Budget, Index};

/// How a run of `u2` ended.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// Both streams and the status, for a snapshot.
    pub fn transcript(&self) -> String {
        format!("{}{}[status {}]", self.stderr, self.stdout, self.status)
    }
}

/// Runs `u2` in the root of the repository.
pub fn u2(arguments: &[&str]) -> Run {
    run_in(Path::new(env!("CARGO_MANIFEST_DIR")), arguments, b"")
}

pub fn run_in(folder: &Path, arguments: &[&str], input: &[u8]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_u2"));
    command.args(arguments).current_dir(folder).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().expect("u2 starts");
    // A run may end before it has read its input.
    let _ = child.stdin.take().expect("stdin is piped").write_all(input);
    let output = child.wait_with_output().expect("u2 ends");
    let text = |bytes| String::from_utf8(bytes).expect("output is UTF-8");
    Run { status: output.status.code().expect("no signal"), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// A scratch folder, removed when it is dropped.
pub struct Folder(tempfile::TempDir);

impl Folder {
    /// A folder with these files.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().expect("a scratch folder"));
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path().join(name), contents).expect("a scratch file");
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).expect("a written file")
    }

    /// Runs `u2` in this folder.
    pub fn u2(&self, arguments: &[&str]) -> Run {
        run_in(self.path(), arguments, b"")
    }
}

/// Checks that a random test met each verdict in at least a fifth of its cases.
#[track_caller]
pub fn assert_balanced(answers: &[bool]) {
    let yes = answers.iter().filter(|&&answer| answer).count();
    assert!(5 * yes.min(answers.len() - yes) >= answers.len().max(1), "{yes} of {} answers are yes", answers.len());
}

/// Writes a question's IR as `.u2`, reads it back, and says whether Eve wins it.
pub fn emitted_winner(question: &impl Question) -> bool {
    let verifier = Verifier::new().witness(false);
    let source = Source::new("emitted.u2", verifier.emit(question).expect("the question lowers"));
    let program = UrgencyProgram::read(&source, &ObjectiveChoice::Declared, &Budget::default())
        .unwrap_or_else(|failure| panic!("{failure}\n{}", source.text()));
    let start = program.term(None).expect("a start term");
    let verdict = match CircuitWinner::new(&program, start) {
        Some(question) => verifier.decide(&question),
        None => verifier.decide(&Winner::new(&program, start, Detail::Play, 1)),
    };
    verdict.expect("no limit is set").answer
}

/// With these, even a small circuit has its BDDs collected, sifted and kept in parts, and its SAT solvers made anew.
pub const TINY: Thresholds = Thresholds { poll: 2, collection: 8, sifting: 4, cluster: 4, solver_reset: 2 };

/// The seeds of a random test. `U2_TEST_SCALE=20` makes it twenty times as many.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("U2_TEST_SCALE").map_or(1, |scale| scale.parse().expect("U2_TEST_SCALE is a number"))
}

/// One route of a question, on its own.
pub struct Only<'a, Q>(pub &'a Q, pub usize);

impl<Q: Question> Question for Only<'_, Q> {
    type Witness = Q::Witness;

    fn lower(&self, _: Route, budget: &Budget) -> Result<Box<dyn Lowering<Q::Witness> + '_>, Failure> {
        self.0.lower(Route::new(self.1), budget)
    }

    fn lower_with(
        &self,
        _: Route,
        backend: &dyn u2_ir::circuit::Backend,
        budget: &Budget,
    ) -> Result<Lowered<'_, Q::Witness>, Failure> {
        Ok(match self.0.lower_with(Route::new(self.1), backend, budget)? {
            Lowered::Circuit(lowering) if matches!(lowering.tactic(), Tactic::Bounded | Tactic::Guessing) => {
                Lowered::Circuit(Box::new(Brief(lowering)))
            }
            other => other,
        })
    }

    fn lower_past_faults(
        &self,
        favoured: u2_ir::Player,
        _: &[Route],
        backend: &dyn u2_ir::circuit::Backend,
        budget: &Budget,
    ) -> Result<Lowered<'_, Q::Witness>, Failure> {
        self.0.lower_past_faults(favoured, &[Route::new(self.1)], backend, budget)
    }

    fn method(&self, _: Route) -> Option<&'static str> {
        self.0.method(Route::new(self.1))
    }
}

/// A search that ends only if it finds something, with an effort that is ample for small cases.
struct Brief<'a, Witness>(Box<dyn CircuitLowering<Witness> + 'a>);

impl<Witness> CircuitLowering<Witness> for Brief<'_, Witness> {
    fn effort(&self) -> Option<u64> {
        Some(30_000)
    }

    fn program(&self) -> CircuitProgram<'_> {
        self.0.program()
    }

    fn tactic(&self) -> Tactic {
        self.0.tactic()
    }

    fn answer(&self, winner: u2_ir::Player) -> Option<bool> {
        self.0.answer(winner)
    }

    fn lift(&self, solved: &mut dyn Solved, budget: &Budget) -> Result<Option<Witness>, u2_ir::Stop> {
        self.0.lift(solved, budget)
    }

    fn warnings(&self) -> Vec<u2_frontends::text::InputError> {
        self.0.warnings()
    }

    fn fault(&self) -> Option<u2_frontends::text::InputError> {
        self.0.fault()
    }
}
