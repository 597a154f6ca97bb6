//! `u2 mpdg`: context-bounded games on several stacks, from YAML or from CUBA's systems.

use std::num::NonZeroUsize;

use u2_frontends::Failure;
use u2_frontends::games::{ContextBounded, CubaSystem, FirstThread, MAX_SWITCHES, StackGame, StackStrategy};
use u2_frontends::text::{InputError, Kind, Source};
use u2_ir::Stop;

use super::GameFormat;
use crate::report::text::count;
use crate::report::witness::stack_strategy::Columns;
use crate::report::{Configurations, Facts, Witness};
use crate::run::{self, Session};
use crate::{Error, Input, Options, Report, Verdict};

/// Does Eve win a game on several stacks with a bound on context switches?
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mpdg {
    /// A stack game in YAML, or a CUBA system.
    pub game: Input,
    /// Its format; by default the one that the content shows.
    pub format: Option<GameFormat>,
    /// Allow at most this many context switches, whatever the file says.
    pub switches: Option<usize>,
    /// Ask whether Eve wins with any bound at all, in place of `switches`. Only a limit may end that search.
    pub any_switches: bool,
    /// Find the least bound, up to the given one, at which Eve wins.
    pub least: bool,
    /// A CUBA system's initial configuration, such as `0|2,6`, or the name of a file that holds it.
    pub init: Option<String>,
    /// Its target: a shared state with or without the top of each stack, or the name of a file that holds that.
    pub target: Option<String>,
    /// Its thread that runs first, counted from 1; by default any.
    pub start: Option<usize>,
    /// List at most this many positions of a strategy. The answer does not depend on it.
    pub limit: NonZeroUsize,
}

enum Loaded {
    Game(Box<StackGame>),
    System(CubaSystem),
}

impl Mpdg {
    /// The default of [`limit`](Self::limit).
    pub const LIMIT: NonZeroUsize = super::LIMIT;

    /// The command with its defaults.
    pub fn new(game: impl Into<Input>) -> Self {
        let (format, switches, any_switches, least, init, target, start) = Default::default();
        Self { game: game.into(), format, switches, any_switches, least, init, target, start, limit: Self::LIMIT }
    }

    /// Decides it. The witness of a yes is a [`Witness::Configurations`].
    pub fn run(&self, options: &Options<'_>) -> Result<Report, Error> {
        run::decide("mpdg", options, &mut |session| self.decide(session))
    }

    fn decide(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        let (game, format) = self.load(session)?;
        session.warn_all(game.warnings());
        if self.any_switches {
            return self.decide_unbounded(session, &game, format);
        }
        let greatest = self.switches.or(game.switches()).ok_or_else(|| {
            let advice = if format == GameFormat::Yaml { ", or write `switches: N` in the file" } else { "" };
            self.misuse("no bound on context switches is given").note(format!("add `--switches N`{advice}"))
        })?;
        let question = |bound| ContextBounded::new(&game, bound);
        question(greatest)?;
        // A higher bound also serves Adam, so the least one cannot be found by halving.
        let mut bound = if self.least { 0 } else { greatest };
        let verdict = loop {
            session.facts(|eve_wins| match self.least {
                true => Facts::LeastBound { switches: bound, least: eve_wins.then_some(bound) },
                false => Facts::Bound { switches: bound },
            });
            let is_verdict = if bound == greatest { |_| true } else { |eve_wins| eve_wins };
            let verdict = self.ask(session, question(bound)?, is_verdict)?;
            if verdict.answer || bound == greatest {
                break verdict;
            }
            session.budget().note_settled(bound);
            bound += 1;
        };
        Ok(report(&verdict, self.headline(format, verdict.answer, bound), format))
    }

    fn decide_unbounded(
        &self,
        session: &mut Session<'_>,
        game: &StackGame,
        format: GameFormat,
    ) -> Result<Report, Failure> {
        let facts = |switches_used, least| move |_| Facts::AnyBound { switches: None, switches_used, least };
        session.facts(facts(None, None));
        let is_verdict = if self.least { |eve_wins: bool| !eve_wins } else { |_| true };
        let verdict = self.ask(session, ContextBounded::unbounded(game)?, is_verdict)?;
        for bound in (0..=MAX_SWITCHES).filter(|_| self.least && verdict.answer) {
            session.facts(facts(None, Some(bound)));
            let within = self.ask(session, ContextBounded::new(game, bound)?, |eve_wins| eve_wins)?;
            if within.answer {
                session.facts(facts(switches_used(&within), Some(bound)));
                return Ok(report(&within, self.headline(format, true, bound), format));
            }
            session.budget().note_settled(bound);
        }
        // A search for the least bound that found none has left the statistics of its last question.
        let verdict = if self.least && verdict.answer {
            self.ask(session, ContextBounded::unbounded(game)?, |_| false)?
        } else {
            verdict
        };
        let used = switches_used(&verdict);
        session.facts(facts(used, None));
        let switches = used.map_or_else(|| "enough switches".to_owned(), |used| count(used, "switch", "switches"));
        let headline = match (format == GameFormat::Cuba, verdict.answer) {
            (true, true) => format!("reachable: a run meets the target with {switches}"),
            (true, false) => "not reachable: no run meets the target, with any number of switches".to_owned(),
            (false, true) => format!("Eve wins with {switches}"),
            (false, false) => "Adam wins with every bound".to_owned(),
        };
        Ok(report(&verdict, headline, format))
    }

    /// Where no route is sure to answer, a limit comes with the reason.
    fn ask<'g>(
        &self,
        session: &mut Session<'_>,
        question: ContextBounded<'g>,
        is_verdict: fn(bool) -> bool,
    ) -> Result<Verdict<StackStrategy<'g>>, Failure> {
        let obstacle = question.obstacle();
        if let Some(obstacle) = obstacle.filter(|_| session.options.emit_ir) {
            return Err(self
                .misuse("`--emit-ir` has no single program to write for this question")
                .note(obstacle)
                .into());
        }
        let result = session.decide_step(&question.strategy_limit(self.limit.get()), is_verdict);
        if let (Err(Failure::Stopped(Stop::Timeout | Stop::Memory)), Some(obstacle)) = (&result, obstacle) {
            session.warn(self.misuse("higher limits may not bring an answer").note(obstacle));
        }
        result
    }

    fn load(&self, session: &mut Session<'_>) -> Result<(StackGame, GameFormat), Failure> {
        let budget = session.budget();
        let input = session.load(&self.game, "a stack game", &[Kind::StackGame, Kind::Cuba], |source| {
            match self.format.map_or_else(|| CubaSystem::is_format_of(source), |format| format == GameFormat::Cuba) {
                true => CubaSystem::read(source, budget).map(Loaded::System),
                false => StackGame::read_yaml(source, budget).map(|game| Loaded::Game(game.into())),
            }
        })?;
        let Self { init, target, start, .. } = self;
        match input {
            Loaded::Game(_) if init.is_some() || target.is_some() || start.is_some() => {
                let error = self.misuse("`--init`, `--target` and `--start` are for CUBA systems");
                Err(error.note("a game in YAML has `initial` and `goal`, and stack 0 is active first").into())
            }
            Loaded::Game(game) => Ok((*game, GameFormat::Yaml)),
            Loaded::System(system) => {
                let init = self.configuration(session, "--init", init.as_deref())?;
                let target = self.configuration(session, "--target", target.as_deref())?;
                let first = start.map_or(FirstThread::Any, FirstThread::Numbered);
                Ok((system.game(&init, &target, first)?, GameFormat::Cuba))
            }
        }
    }

    /// The argument itself if it is a configuration or a number, and otherwise the file that it names.
    fn configuration(&self, session: &mut Session<'_>, flag: &str, argument: Option<&str>) -> Result<Source, Failure> {
        let example = format!("give a configuration, as in `{flag} '0|2,6'`, or a file that holds one");
        let argument = argument.ok_or_else(|| self.misuse(&format!("a CUBA system needs `{flag}`")).note(&example))?;
        if argument.contains('|') || argument.trim().bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(Source::new(flag, argument));
        }
        let loaded = session.load(&argument.into(), "a configuration", &[], |source| Ok::<_, Failure>(source.clone()));
        loaded.map_err(|failure| if let Failure::Input(error) = failure { error.note(example).into() } else { failure })
    }

    fn misuse(&self, message: &str) -> InputError {
        InputError::in_file(&self.game.name(), message)
    }

    fn headline(&self, format: GameFormat, eve_wins: bool, bound: usize) -> String {
        let switches = count(bound, "switch", "switches");
        match (format == GameFormat::Cuba, eve_wins, self.least) {
            (false, true, false) => format!("Eve wins with a bound of {switches}"),
            (false, true, true) => format!("Eve wins with a bound of {switches}, and with no lower bound"),
            (false, false, false) => format!("Adam wins with a bound of {switches}"),
            (false, false, true) => format!("Adam wins with every bound up to {switches}"),
            (true, true, false) => format!("reachable: a run meets the target within {switches}"),
            (true, true, true) => {
                format!("reachable: a run meets the target with {switches}, and none with fewer")
            }
            (true, false, _) => format!("not reachable: no run meets the target within {switches}"),
        }
    }
}

fn switches_used(verdict: &Verdict<StackStrategy<'_>>) -> Option<usize> {
    verdict.witness.as_ref().filter(|strategy| !strategy.truncated)?.nodes.iter().map(|node| node.switches).max()
}

fn report(verdict: &Verdict<StackStrategy<'_>>, headline: String, format: GameFormat) -> Report {
    let columns = if format == GameFormat::Cuba { Columns::Threads } else { Columns::Game };
    let strategy = verdict.witness.as_ref().map(|strategy| Configurations::new(strategy, columns));
    Report::new(verdict.answer, headline).with(strategy.map(Witness::Configurations))
}
