//! `u2 hyper`.

mod witness;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use u2::Verdict;
use u2_frontends::Failure;
use u2_frontends::hyper::{Dialect, Meaning, Model, ModelCheck, ModelFormat, Property, Traces};
use u2_frontends::text::{InputError, Kind, Source};

use crate::arguments::Common;
use crate::render;
use crate::report::{Report, Status};
use crate::session::{self, Session};

const MODELS: [Kind; 4] = [Kind::Kripke, Kind::Smv, Kind::ExplicitSystem, Kind::RecursiveProgram];
const PROPERTIES: [Kind; 2] = [Kind::PropertyAutomaton, Kind::Formula];

/// Does a hyperproperty hold of a model or a recursive program?
#[derive(Args)]
#[command(
    override_usage = "u2 hyper [OPTIONS] MODEL... PROPERTY\n       u2 hyper [OPTIONS] MODEL... --formula TEXT",
    after_help = "Examples:\n  u2 hyper model.kripke property.dfa\n  u2 hyper model.smv --formula 'forall A. exists B. G (low[A] <-> low[B])'"
)]
pub struct Hyper {
    /// One model for all quantifiers or one for each, and then a `.dfa` or a formula
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The formula itself, in place of its file
    #[arg(long, value_name = "TEXT")]
    formula: Option<String>,
    /// Read a formula over finite traces of equal length
    #[arg(long)]
    finite: bool,
    /// The models' format (kripke, smv, explicit, rec), the property's (dfa, u2, ah-a, ah-b, ah-c, qb-1, qb-2), or both
    #[arg(long, value_name = "FORMAT[,FORMAT]", value_delimiter = ',', value_parser = format)]
    format: Vec<Format>,
    /// List at most this many steps of a witness
    #[arg(long, value_name = "N", default_value = "10000")]
    limit: NonZeroUsize,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Model(ModelFormat),
    Automaton,
    Formula(Dialect),
}

fn format(text: &str) -> Result<Format, &'static str> {
    Ok(match text.to_ascii_lowercase().as_str() {
        "kripke" => Format::Model(ModelFormat::Kripke),
        "smv" => Format::Model(ModelFormat::Smv),
        "explicit" => Format::Model(ModelFormat::Explicit),
        "rec" => Format::Model(ModelFormat::Program),
        "dfa" => Format::Automaton,
        _ => Format::Formula(
            text.parse().map_err(|_| "expected kripke, smv, explicit, rec, dfa, u2, ah-a, ah-b, ah-c, qb-1 or qb-2")?,
        ),
    })
}

impl Hyper {
    pub fn run(self) -> Status {
        session::run("hyper", &self.common, |session| {
            let (models, property) = self.load(session)?;
            let check = ModelCheck::new(&models.iter().collect::<Vec<_>>(), &property, self.finite, session.budget())?
                .limit(self.limit.get());
            check.warnings().into_iter().for_each(|warning| session.warn(warning));
            let (key, words) = meaning(check.meaning());
            let dialect = property.dialect().map(|dialect| dialect.to_string());
            session.fields(|_| json!({"meaning": key, "dialect": dialect}));
            let mut verdict = session.decide(&check)?;
            prefer_shallow_tree(session, &check, &mut verdict);
            if !verdict.statistics.eve_wins && matches!(check.meaning(), Meaning::EveryCallTree | Meaning::SomeCallTree)
            {
                self.warn_if_vacuous(session, &models[0])?;
            }

            let mut report =
                Report::new(verdict.answer, format!("{}, {words}", if verdict.answer { "holds" } else { "fails" }));
            if let Some(traces) = &verdict.witness {
                report.details = witness::text(traces, verdict.answer, key == "infinite");
                report.witness = witness::json(traces);
                report.picture = session.wants_picture().then(|| witness::picture(traces));
            }
            Ok(report)
        })
    }

    fn load(&self, session: &mut Session<'_>) -> Result<(Vec<Model>, Property), Failure> {
        let (paths, property_path) = self.files.split_at(self.files.len() - usize::from(self.formula.is_none()));
        if paths.is_empty() {
            return Err(InputError::new("`u2 hyper` needs a model and then a property")
                .note("or a model and `--formula TEXT`")
                .into());
        }
        let budget = session.budget().clone();
        let kind =
            self.format.iter().find_map(|format| if let &Format::Model(kind) = format { Some(kind) } else { None });
        let mut load =
            |path: &PathBuf| session.load(path, "a model", &MODELS, |source| Model::read(source, kind, &budget));
        let models: Vec<Model> = paths.iter().map(&mut load).collect::<Result<_, _>>()?;

        let dialect = self
            .format
            .iter()
            .find_map(|format| if let &Format::Formula(dialect) = format { Some(dialect) } else { None });
        let is_automaton = self.format.contains(&Format::Automaton);
        let read = |source: &Source| {
            if is_automaton { Property::read_automaton(source) } else { Property::read(source, dialect) }
        };
        let property = match &self.formula {
            Some(text) => read(&Source::new("--formula", text))?,
            None => session.load(&property_path[0], "a property", &PROPERTIES, read)?,
        };
        models
            .iter()
            .flat_map(Model::warnings)
            .chain(property.warnings())
            .for_each(|warning| session.warn(warning.clone()));
        Ok((models, property))
    }

    fn warn_if_vacuous(&self, session: &mut Session<'_>, program: &Model) -> Result<(), Failure> {
        let some_run = Property::read(&Source::new("termination", "exists A. true"), None)?;
        let check = ModelCheck::new(&[program], &some_run, true, session.budget())?.limit(1);
        if session.decide_aside(&check).is_some_and(|verdict| !verdict.answer) {
            let name = render::file(&self.files[0]);
            session.warn(InputError::in_file(
                &name,
                format!("`{name}` has no terminating run, so the verdict is vacuous"),
            ));
        }
        Ok(())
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
        Meaning::EveryCallTree => ("call trees", "read over the finite traces of every call tree"),
        Meaning::SomeCallTree => ("call trees", "read over the finite traces of some call tree"),
        _ if meaning.is_universal() => ("finite", "read over the finite traces of every length"),
        _ => ("finite", "read over the finite traces of some length"),
    }
}
