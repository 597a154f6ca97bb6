//! Programs that end in a loop: the solver against direct algorithms, and the commands on such `.u2` files.

mod commands;
mod duties;
mod parity;
mod random;
#[path = "../support/mod.rs"]
mod support;

use u2_backend::Solver;
use u2_frontends::terms::{Detail, ObjectiveChoice, UrgencyProgram, Winner};
use u2_frontends::text::Source;
use u2_frontends::{Question, Route};
use u2_ir::{Budget, Index, Strategy};

/// Solves the program by each route alone, and checks that what `--emit-ir` writes has the same winner.
fn each_strategy(text: &str, mut check: impl FnMut(&mut dyn Strategy)) {
    let budget = Budget::default();
    let program = UrgencyProgram::read(&Source::new("random.u2", text), &ObjectiveChoice::Declared, &budget)
        .unwrap_or_else(|error| panic!("{error}\n{text}"));
    let question = Winner::new(&program, program.term(None).unwrap(), Detail::Strategy, 50);
    for route in 0..question.routes() {
        let lowering = question.lower(Route::new(route), &budget).unwrap();
        let mut solver = Solver::new(lowering.program(), lowering.search(), &budget);
        let mut strategy = solver.strategy().unwrap();
        check(&mut *strategy);
        lowering.lift(&mut *strategy, &budget).unwrap().unwrap();
        assert_eq!(support::emitted_winner(&question), strategy.winner() == u2_ir::Player::Eve, "{text}");
    }
}
