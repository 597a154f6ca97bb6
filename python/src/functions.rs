//! Each function turns its keywords into one call of the library, as `cli/commands/` does with flags.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use u2::commands::{self, Automata, GameFormat};
use u2::report::{Document, PictureFormat};
use u2::{Error, Input, Options, Report};

use crate::arguments::{Argument, Keywords};
use crate::call::{self, Job, Settings};
use crate::commands::hyper;
use crate::outcome::{Outcome, Product};
use crate::terminal::output;
use crate::{attempt, input};

/// Runs the command of that name.
#[pyfunction]
pub fn run<'py>(
    function: &'py str,
    inputs: Vec<Bound<'py, input::Input>>,
    keywords: Bound<'py, PyDict>,
) -> PyResult<Outcome> {
    let (py, keywords) = (keywords.py(), Keywords::new(function, keywords));
    let given: Vec<&input::Input> = inputs.iter().map(Bound::get).collect();
    let inputs: Vec<Input> = match given.iter().map(|input| input.content.clone()).collect() {
        Ok(inputs) => inputs,
        Err(error) => return Ok(Err(Error::from(error)).into()),
    };
    let settings = settings(&keywords, !matches!(function, "norm" | "draw"))?;
    let job = job(function, inputs, &keywords)?;
    keywords.refuse_others()?;
    match py.detach(|| attempt::run(function, &given, &settings, &job)) {
        Some(result) => Ok(result.into()),
        None => call::run(py, settings, job).map(Outcome::from),
    }
}

fn settings(keywords: &Keywords<'_>, decides: bool) -> PyResult<Settings> {
    let mut settings = Settings::default();
    settings.limits.timeout = keywords.take("timeout", Argument::seconds)?;
    settings.limits.max_memory = keywords.take("max_memory", Argument::size)?;
    settings.limits.threads = keywords.take("threads", Argument::positive)?;
    if decides {
        (settings.no_witness, settings.stats) = (keywords.flag("no_witness")?, keywords.flag("stats")?);
        settings.methods = keywords.take("method", Argument::names)?.unwrap_or_default();
        settings.emit_ir = keywords.take("emit_ir", Argument::path)?;
        settings.draw = keywords.take("draw", Argument::path)?;
    }
    if settings.no_witness && settings.draw.is_some() {
        return Err(PyValueError::new_err("draw needs a witness, so it cannot go with no_witness"));
    }
    Ok(settings)
}

fn job(function: &str, inputs: Vec<Input>, keywords: &Keywords<'_>) -> PyResult<Job> {
    let mut inputs = inputs.into_iter();
    let mut input = || inputs.next().ok_or_else(|| PyValueError::new_err("an input is missing"));
    let limit = |default| PyResult::Ok(keywords.take("limit", Argument::positive)?.unwrap_or(default));
    let objective = || keywords.take("objective", Argument::parsed);
    let name = || keywords.take("name", Argument::text);
    let game_format = |others: &[(&str, GameFormat)]| {
        keywords.take("format", |format| format.one_of(&[&[("yaml", GameFormat::Yaml)], others].concat()))
    };
    Ok(match function {
        "incl" => {
            let mut command = commands::Incl::new(input()?, input()?);
            configure(&mut command.automata, Some(&mut command.grammar), keywords)?;
            command.shortest = keywords.flag("shortest")?;
            deciding(move |options| command.run(options))
        }
        "equiv" => {
            let mut command = commands::Equiv::new(input()?, input()?);
            configure(&mut command.automata, None, keywords)?;
            command.shortest = keywords.flag("shortest")?;
            deciding(move |options| command.run(options))
        }
        "sim" => {
            let mut command = commands::Sim::new(input()?, input()?);
            configure(&mut command.automata, None, keywords)?;
            command.limit = keywords.take("limit", Argument::count)?.unwrap_or(command.limit);
            deciding(move |options| command.run(options))
        }
        "hyper" => {
            let mut command = commands::Hyper::new(inputs);
            (command.formula, command.specs) = (keywords.take("formula", Argument::text)?, keywords.flag("specs")?);
            command.property = command.models.pop_if(|_| command.formula.is_none() && !command.specs);
            (command.finite, command.limit) = (keywords.flag("finite")?, limit(command.limit)?);
            let formats = keywords.take("format", |given| {
                let parse = |name: &String| hyper::format(name).map_err(|reason| given.wrong_value(reason));
                given.names()?.iter().map(parse).collect::<PyResult<Vec<_>>>()
            })?;
            hyper::set_formats(&mut command, &formats.unwrap_or_default());
            deciding(move |options| command.run(options))
        }
        "mpdg" => {
            let mut command = commands::Mpdg::new(input()?);
            let switches = keywords.take("switches", Argument::count_or_any)?;
            (command.switches, command.any_switches) = (switches.flatten(), switches == Some(None));
            (command.least, command.limit) = (keywords.flag("least")?, limit(command.limit)?);
            command.format = game_format(&[("pds", GameFormat::Cuba)])?;
            command.init = keywords.take("init", Argument::text)?;
            command.target = keywords.take("target", Argument::text)?;
            command.start = keywords.take("start", Argument::count_or_any)?.flatten();
            deciding(move |options| command.run(options))
        }
        "pdg" => {
            let mut command = commands::Pdg::new(input()?);
            game_format(&[])?;
            command.trace = inputs.next();
            (command.summaries, command.limit) = (keywords.flag("summaries")?, limit(command.limit)?);
            deciding(move |options| command.run(options))
        }
        "iig" => {
            let mut command = commands::Iig::new(input()?);
            command.format = game_format(&[("gii", GameFormat::Alpaga)])?;
            (command.safety, command.limit) = (keywords.flag("safety")?, limit(command.limit)?);
            deciding(move |options| command.run(options))
        }
        "solve" => {
            let mut command = commands::Solve::new(input()?);
            (command.program.objective, command.name) = (objective()?.unwrap_or_default(), name()?);
            (command.strategy, command.limit) = (keywords.flag("strategy")?, limit(command.limit)?);
            deciding(move |options| command.run(options))
        }
        "leq" => {
            let mut command = commands::Leq::new(input()?, keywords.required("lower")?, keywords.required("higher")?);
            (command.program.objective, command.equiv) = (objective()?.unwrap_or_default(), keywords.flag("equiv")?);
            deciding(move |options| command.run(options))
        }
        "norm" => {
            let mut command = commands::Norm::new(input()?);
            (command.program.objective, command.name) = (objective()?.unwrap_or_default(), name()?);
            writing(keywords.take("output", Argument::path)?, move |options| command.run(options))
        }
        "draw" => {
            let formats = [("svg", PictureFormat::Svg), ("dot", PictureFormat::Dot)];
            let format = keywords.take("format", |format| format.one_of(&formats))?;
            let mut command = commands::Draw::new(input()?, format.unwrap_or(PictureFormat::Svg));
            (command.objective, command.name) = (objective()?, name()?);
            command.depth = keywords.take("depth", Argument::count)?.unwrap_or(command.depth);
            let path = keywords.take("output", Argument::path)?;
            writing(path.clone(), move |options| {
                let mut command = command.clone();
                if let Some(path) = path.as_ref().filter(|_| format.is_none()) {
                    command.format = PictureFormat::of(path)?;
                }
                command.run(options)
            })
        }
        // For the test that a panic becomes an exception.
        #[cfg(debug_assertions)]
        "panic" => Box::new(|_| panic!("on purpose")),
        _ => return Err(PyValueError::new_err(format!("there is no command `{function}`"))),
    })
}

/// `grammar` is there if the left side may be one.
fn configure(automata: &mut Automata, grammar: Option<&mut bool>, keywords: &Keywords<'_>) -> PyResult<()> {
    automata.hide = keywords.take("hide", Argument::texts)?.unwrap_or_default();
    automata.infinite = keywords.flag("infinite")?;
    let formats = keywords.take("format", |given| {
        let names = given.names()?;
        let (left, right) = match &names[..] {
            [left] if left == "cfg" => ("cfg", "auto"),
            [both] => (&**both, &**both),
            [left, right] => (&**left, &**right),
            _ => return Err(given.wrong_value("expected one format, or two")),
        };
        let parse =
            |name: &str| (name != "auto").then(|| name.parse().map_err(|why| given.wrong_value(why))).transpose();
        let is_grammar = left == "cfg" && grammar.is_some();
        Ok((is_grammar, [if is_grammar { None } else { parse(left)? }, parse(right)?]))
    })?;
    let (is_grammar, formats) = formats.unwrap_or_default();
    automata.formats = formats;
    grammar.into_iter().for_each(|grammar| *grammar = is_grammar);
    Ok(())
}

fn deciding(command: impl Fn(&Options<'_>) -> Result<Report, Error> + Send + Sync + 'static) -> Job {
    Box::new(move |options| command(options).map(Product::from))
}

fn writing(
    path: Option<std::path::PathBuf>,
    command: impl Fn(&Options<'_>) -> Result<Document, Error> + Send + Sync + 'static,
) -> Job {
    Box::new(move |options| {
        let document = command(options)?;
        let written = path.iter().try_for_each(|path| output::write_file(path, &document.text));
        written.map_err(|error| call::after(&document.warnings, error))?;
        Ok(Product::Document(document))
    })
}
