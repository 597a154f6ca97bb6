//! No route can keep the others from their turns.

use std::num::NonZeroUsize;

use u2::{Source, Verifier};
use u2_frontends::terms::{Detail, ObjectiveChoice, Play, UrgencyProgram, Winner};
use u2_frontends::{Failure, Lowering, Question, Route};
use u2_ir::{Budget, Index};

/// Every route but the last is lowered for ever.
struct Starving<'a> {
    last: Winner<'a>,
    routes: usize,
}

impl Question for Starving<'_> {
    type Witness = Play;

    fn routes(&self) -> usize {
        self.routes
    }

    fn lower(&self, route: Route, budget: &Budget) -> Result<Box<dyn Lowering<Play> + '_>, Failure> {
        if route.index() + 1 == self.routes {
            return self.last.lower(Route::new(0), budget);
        }
        loop {
            budget.check()?;
        }
    }
}

#[test]
fn an_endless_lowering_starves_no_other_route() {
    let source = Source::new("p.u2", "letters a; start a; objective = a;");
    let program = UrgencyProgram::read(&source, &ObjectiveChoice::Declared, &Budget::default()).unwrap();
    for (routes, threads) in [(2, 1), (2, 2), (4, 1), (4, 2), (4, 3)] {
        let question = Starving { last: Winner::new(&program, program.term(None).unwrap(), Detail::Play, 9), routes };
        let verdict = Verifier::new().threads(NonZeroUsize::new(threads).unwrap()).decide(&question).unwrap();
        assert_eq!((verdict.answer, verdict.statistics.route), (true, routes - 1));
    }
}
