//! `u2 hyper`.

mod asides;
mod specs;

use std::num::NonZeroUsize;

use u2_frontends::Failure;
use u2_frontends::hyper::{Dialect, Meaning, Model, ModelCheck, ModelFormat, Property};
use u2_frontends::text::{InputError, Kind, Source};

use crate::report::{Facts, Witness};
use crate::run::{self, Session};
use crate::{Error, Input, Options, Report};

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
    /// Check an SMV model's own `LTLSPEC`s and `INVARSPEC`s, or a circuit's own properties, in place of a property.
    /// Each answer is in [`Facts::Specs`].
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
        let (meaning, words) = meaning(check.meaning());
        session.facts(|_| Facts::Hyper { meaning, dialect: property.dialect().map(|dialect| dialect.to_string()) });
        let mut verdict = session.decide(&check)?;
        asides::improve_witness(session, &check, &mut verdict);
        asides::warn_of_what_is_left_out(session, &check, &verdict);
        for place in asides::maybe_vacuous(&check, &verdict) {
            asides::warn_if_vacuous(session, &models[place], &self.models[place], check.meaning());
        }
        let headline = format!("{}, {words}", if verdict.answer { "holds" } else { "fails" });
        Ok(Report::new(verdict.answer, headline).with(verdict.witness.map(Witness::Traces)))
    }

    fn load(&self, session: &mut Session<'_>) -> Result<(Vec<Model>, Property), Failure> {
        if self.models.is_empty() || self.property.is_some() == self.formula.is_some() {
            let error = InputError::new("`u2 hyper` needs a model and then a property");
            let specs = "or an SMV model or a circuit and `--specs`, to check its own specifications";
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
