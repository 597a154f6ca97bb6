//! Choosing routes by the names of their methods.

use std::time::Duration;

use u2_frontends::text::InputError;
use u2_frontends::{Failure, Question, Route};
use u2_ir::{Index, Stop};

use super::ledger::{Ledger, Share};

/// A question that names no method has that of the solver.
pub fn name(question: &impl Question, route: Route) -> &'static str {
    question.method(route).unwrap_or("beliefs")
}

/// A shell needs no quotes around `bounded-search`.
fn is_named(method: &str, given: &str) -> bool {
    given.trim().replace(['-', '_'], " ").eq_ignore_ascii_case(method)
}

/// The routes of the wanted methods, or all if none is wanted. The ledger learns why a wanted one does not fit.
pub fn chosen(question: &impl Question, wanted: &[String], ledger: &Ledger) -> Result<Vec<Route>, Failure> {
    let routes = (0..question.routes()).map(Route::new);
    if wanted.is_empty() {
        return Ok(routes.collect());
    }
    let mut fitting: Vec<&str> = Vec::new();
    for method in routes.clone().map(|route| name(question, route)) {
        if !fitting.contains(&method) {
            fitting.push(method);
        }
    }
    for given in wanted.iter().filter(|given| !fitting.iter().any(|method| is_named(method, given))) {
        let Some((method, obstacle)) = question.unfit_methods().into_iter().find(|(method, _)| is_named(method, given))
        else {
            let error = InputError::new(format!("there is no method `{given}` for this question"));
            return Err(error.note(format!("those that fit it are `{}`", fitting.join("`, `"))).into());
        };
        ledger.add(Share { method, time: Duration::ZERO, work: 0, declined: Some(obstacle) });
    }
    let is_wanted = |&route: &Route| wanted.iter().any(|given| is_named(name(question, route), given));
    let chosen: Vec<Route> = routes.filter(is_wanted).collect();
    if chosen.is_empty() { Err(Stop::Declined.into()) } else { Ok(chosen) }
}
