//! The error for a file that was given in the place of another kind, or whose format u2 does not read.

use u2_frontends::Failure;
use u2_frontends::text::{Kind, Source, foreign_format};

/// Takes the place of the parser's `failure` if the file looks like none of the `expected` kinds.
pub fn misplaced(source: &Source, role: &str, expected: &[Kind], failure: Failure) -> Failure {
    let error = match &failure {
        Failure::Input(error) if error.file() == Some(source.name()) => error,
        _ => return failure,
    };
    if let Some(named) = foreign_format(source) {
        return named.into();
    }
    let Some(found) = Kind::of(source).filter(|found| !expected.contains(found)) else { return failure };
    let message = format!("`{}` looks like {found}, but {role} is expected here", source.name());
    let mut lines = source.text().split('\n').map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !["#", "--", "//"].iter().any(|mark| line.starts_with(mark)));
    let first_line = first.map_or(0..0, |line| source.span_of(line));
    source.error(first_line, message).note(usage(found)).note(format!("read as {role}: {error}")).into()
}

fn usage(kind: Kind) -> String {
    let place = match kind {
        Kind::Automaton => "`u2 incl A B`, `u2 equiv A B` or `u2 sim A B`",
        Kind::Grammar => "first in `u2 incl GRAMMAR AUTOMATON`",
        Kind::Kripke
        | Kind::Smv
        | Kind::ExplicitSystem
        | Kind::RecursiveProgram
        | Kind::BooleanProgram
        | Kind::Circuit => "first in `u2 hyper MODEL PROPERTY`",
        Kind::PropertyAutomaton | Kind::Formula => "last in `u2 hyper MODEL PROPERTY`",
        Kind::StackGame => "`u2 pdg GAME` or `u2 mpdg GAME`",
        Kind::Cuba => "`u2 mpdg SYSTEM`",
        Kind::ObservationGame | Kind::Alpaga => "`u2 iig GAME`",
        Kind::UrgencyProgram => "`u2 solve FILE`",
    };
    let preposition = if place.starts_with('`') { "in " } else { "" };
    format!("are the arguments swapped, or is this the wrong command? Such a file goes {preposition}{place}")
}
