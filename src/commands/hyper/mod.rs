//! `u2 hyper`.

mod specs;

use std::num::NonZeroUsize;

use u2_frontends::Failure;
use u2_frontends::hyper::{Dialect, Meaning, Model, ModelCheck, ModelFormat, Property, Traces};
use u2_frontends::text::{ErrorKind, InputError, Kind, Source};

use crate::report::{Facts, Witness};
use crate::run::{self, Session};
use crate::{Error, Input, Options, Report, Verdict};

const MODELS: [Kind; 6] =
    [Kind::Kripke, Kind::Smv, Kind::ExplicitSystem, Kind::RecursiveProgram, Kind::BooleanProgram, Kind::Circuit];
const PROPERTIES: [Kind; 2] = [Kind::PropertyAutomaton, Kind::Formula];

/// Does a hyperproperty hold of a model or a recursive program?
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hyper {
    /// One model for all quantifiers, or one for each.
    pub models: Vec<Input>,
    /// A `.dfa` or a formula.
    pub property: Option<Input>,
    /// The formula itself, in place of `property`.
    pub formula: Option<String>,
    /// Check the SMV model's own `LTLSPEC`s and `INVARSPEC`s, in place of a property. Each answer is in [`Facts::Specs`].
    pub specs: bool,
    /// Read a formula over finite traces of equal length.
    pub finite: bool,
    /// The models' format; by default the one that the content shows.
    pub model_format: Option<ModelFormat>,
    /// The formula's dialect; by default the one that its text shows.
    pub dialect: Option<Dialect>,
    /// Read the property as a `.dfa`, whatever its content shows.
    pub automaton: bool,
    /// List at most this many steps of a witness.
    pub limit: NonZeroUsize,
}

impl Hyper {
    /// The default of [`limit`](Self::limit).
    pub const LIMIT: NonZeroUsize = NonZeroUsize::new(10_000).unwrap();

    /// The command with its defaults. It still needs a `property`, a `formula` or `specs`.
    pub fn new(models: impl IntoIterator<Item = impl Into<Input>>) -> Self {
        Self {
            models: models.into_iter().map(Into::into).collect(),
            property: None,
            formula: None,
            specs: false,
            finite: false,
            model_format: None,
            dialect: None,
            automaton: false,
            limit: Self::LIMIT,
        }
    }

    /// Decides it. A witness is a [`Witness::Traces`].
    pub fn run(&self, options: &Options<'_>) -> Result<Report, Error> {
        run::decide("hyper", options, &mut |session| self.decide(session))
    }

    fn decide(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        if self.specs {
            return self.decide_specs(session);
        }
        let (models, property) = self.load(session)?;
        let check = ModelCheck::new(&models.iter().collect::<Vec<_>>(), &property, self.finite, session.budget())?
            .limit(self.limit.get());
        session.warn_all(&check.warnings());
        session.warn_all(&property.ignored_names(&models));
        let (meaning, words) = meaning(check.meaning());
        session.facts(|_| Facts::Hyper { meaning, dialect: property.dialect().map(|dialect| dialect.to_string()) });
        let mut verdict = session.decide(&check)?;
        prefer_shallow_tree(session, &check, &mut verdict);
        add_lassos(session, &check, &mut verdict);
        if !verdict.statistics.eve_wins && matches!(check.meaning(), Meaning::EveryCallTree | Meaning::SomeCallTree) {
            warn_if_vacuous(session, &models[0], &self.models[0], "terminating run")?;
        }
        // A lasso is a fair path.
        let shown = verdict
            .witness
            .as_ref()
            .filter(|witness| witness.loop_start.is_some())
            .map_or(0, |lasso| lasso.traces.len());
        for place in check.may_lack_paths().filter(|&place| place >= shown) {
            warn_if_vacuous(session, &models[place], &self.models[place], "infinite fair path")?;
        }
        let headline = format!("{}, {words}", if verdict.answer { "holds" } else { "fails" });
        Ok(Report::new(verdict.answer, headline).with(verdict.witness.map(Witness::Traces)))
    }

    fn load(&self, session: &mut Session<'_>) -> Result<(Vec<Model>, Property), Failure> {
        if self.models.is_empty() || self.property.is_some() == self.formula.is_some() {
            let error = InputError::new("`u2 hyper` needs a model and then a property");
            let specs = "or an SMV model and `--specs`, to check its own `LTLSPEC`s and `INVARSPEC`s";
            return Err(error.note("or a model and `--formula TEXT`").note(specs).into());
        }
        let (budget, format) = (session.budget(), self.model_format);
        let load = |input| session.load(input, "a model", &MODELS, |source| Model::read(source, format, budget));
        let models: Vec<Model> = self.models.iter().map(load).collect::<Result<_, _>>()?;
        let read = |source: &Source| {
            if self.automaton { Property::read_automaton(source) } else { Property::read(source, self.dialect) }
        };
        let property = match &self.property {
            Some(input) => session.load(input, "a property", &PROPERTIES, read)?,
            None => read(&Source::new("--formula", self.formula.as_deref().unwrap_or_default()))?,
        };
        models.iter().for_each(|model| session.warn_all(model.warnings()));
        session.warn_all(property.warnings());
        Ok((models, property))
    }
}

/// Asks whether the model has any `path` at all.
fn warn_if_vacuous(session: &Session<'_>, model: &Model, input: &Input, path: &str) -> Result<(), Failure> {
    let some_path = Property::read(&Source::new("some path", "exists A. true"), None)?;
    let check = ModelCheck::new(&[model], &some_path, false, session.budget())?.limit(1);
    let is_said = model.warnings().iter().any(|warning| *warning.kind() == ErrorKind::Vacuous);
    if !is_said && session.verifier().witness(false).decide(&check).is_ok_and(|verdict| !verdict.answer) {
        let name = input.name();
        session.warn(InputError::in_file(&name, format!("`{name}` has no {path}, so the verdict is vacuous")));
    }
    Ok(())
}

/// Prefixes show that no length decides, as for a `forall A. F done[A]` that fails, but not by which traces.
fn add_lassos(session: &Session<'_>, check: &ModelCheck<'_>, verdict: &mut Verdict<Traces>) {
    let is_missing = session.options.witness && verdict.witness.is_none() && verdict.witness_stopped.is_none();
    if let Some(check) = check.for_lassos(verdict.answer, session.budget()).filter(|_| is_missing) {
        verdict.witness = session.decide_aside(&check).and_then(|found| found.witness);
    }
}

/// The solver's first call tree may be deeper than need be. Where the problem is small, shallower ones are tried.
fn prefer_shallow_tree(session: &Session<'_>, check: &ModelCheck<'_>, verdict: &mut Verdict<Traces>) {
    const DEPTHS_TRIED: usize = 8;
    const SMALL: usize = 100_000;
    let deepest = verdict.witness.iter().flat_map(|witness| &witness.calls).map(|call| call.depth).max().unwrap_or(0);
    for depth in (0..deepest.min(DEPTHS_TRIED)).filter(|_| verdict.statistics.beliefs < SMALL) {
        if let Some(shallower) = session.decide_aside(&check.up_to_depth(depth)).and_then(|found| found.witness) {
            verdict.witness = Some(shallower);
            break;
        }
    }
}

/// The meaning for JSON and for people.
fn meaning(meaning: Meaning) -> (&'static str, &'static str) {
    match meaning {
        Meaning::InfiniteSafety => ("infinite", "read over infinite traces (a safety body)"),
        Meaning::InfiniteCoSafety => ("infinite", "read over infinite traces (a co-safety body)"),
        Meaning::Infinite => ("infinite", "read over infinite traces"),
        Meaning::EveryCallTree => ("call trees", "read over the finite traces of every call tree"),
        Meaning::SomeCallTree => ("call trees", "read over the finite traces of some call tree"),
        _ if meaning.is_universal() => ("finite", "read over the finite traces of every length"),
        _ => ("finite", "read over the finite traces of some length"),
    }
}
