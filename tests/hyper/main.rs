//! Hyperproperties: the lowering and the formulas against direct algorithms, the formats, and the command.

mod aiger;
mod boolean;
mod cautions;
mod circuits;
mod commands;
mod direct;
mod faults;
mod flat;
mod formulas;
mod kripke;
mod liveness;
mod mchyper;
mod modules;
mod programs;
mod slips;
mod smv;
#[path = "../support/mod.rs"]
mod support;
mod temporal;
mod wide;
mod words;

use u2::{Verdict, Verifier};
use u2_frontends::hyper::{Model, ModelCheck, Property, Traces};
use u2_frontends::text::Source;
use u2_frontends::{Failure, Question, Route};
use u2_ir::{Budget, Stop};

fn read(models: &[&str], property: &str) -> Result<(Vec<Model>, Property), Failure> {
    let models = models
        .iter()
        .map(|text| Model::read(&Source::new("model", *text), None, &Budget::default()))
        .collect::<Result<_, _>>()?;
    Ok((models, Property::read(&Source::new("property", property), None)?))
}

/// The verdict of each route. They must agree.
fn verdicts(models: &[&str], property: &str, finite: bool) -> Result<Vec<Verdict<Traces>>, Failure> {
    let (models, property) = read(models, property)?;
    let check = ModelCheck::new(&models.iter().collect::<Vec<_>>(), &property, finite, &Budget::default())?;
    verdicts_of(&check)
}

fn verdicts_of(check: &ModelCheck<'_>) -> Result<Vec<Verdict<Traces>>, Failure> {
    let mut results = Vec::new();
    // A later route declines a model that does not suit it, and may find no answer.
    let is_open = |result: &Result<_, _>| matches!(result, Err(Failure::Stopped(Stop::Declined | Stop::Cancelled)));
    for route in 0..check.routes() {
        if !check.waits(Route::from_raw(route as u32)) || results.last().is_some_and(is_open) {
            results.push(Verifier::new().thresholds(support::TINY).decide(&support::Only(check, route)));
        }
    }
    results.retain(|result| !is_open(result));
    let verdicts: Vec<_> = results.into_iter().collect::<Result<_, _>>()?;
    assert!(verdicts.iter().all(|verdict| verdict.answer == verdicts[0].answer), "the routes disagree");
    Ok(verdicts)
}

fn holds(model: &str, property: &str) -> bool {
    verdicts(&[model], property, false).unwrap_or_else(|error| panic!("{error}\n{model}\n{property}"))[0].answer
}

/// The rendered error.
fn refusal(model: &str, property: &str) -> String {
    match verdicts(&[model], property, false) {
        Err(Failure::Input(error)) => error.render(false),
        other => panic!("{other:?}\n{model}\n{property}"),
    }
}

fn emitted_winner(model: &str, property: &str) -> bool {
    let (models, property) = read(&[model], property).unwrap();
    support::emitted_winner(&ModelCheck::new(&[&models[0]], &property, false, &Budget::default()).unwrap())
}
