//! `u2 incl` and `u2 equiv`.

use clap::Args;
use serde_json::json;
use u2_frontends::Failure;
use u2_frontends::automata::{Cfg, Counterexample, Derived, GrammarInclusion, Inclusion, Nfa, Operand, Side};
use u2_frontends::picture::{Node, Picture};
use u2_frontends::text::{InputError, Kind};

use super::{Inputs, load};
use crate::arguments::Common;
use crate::render;
use crate::report::{Report, Status};
use crate::session::{self, Session};

/// Is every word of A also a word of B? A may be a context-free grammar
#[derive(Args)]
#[command(after_help = "Example:\n  u2 incl spec.nfa implementation.nfa --shortest")]
pub struct Incl {
    #[command(flatten)]
    inputs: Inputs,
    /// Give a shortest counterexample
    #[arg(long)]
    shortest: bool,
    #[command(flatten)]
    common: Common,
}

/// Do A and B accept the same words?
#[derive(Args)]
#[command(after_help = "Example:\n  u2 equiv protocol.aut service.aut --hide tau", mut_arg("emit_ir", |flag| flag.hide(true)))]
pub struct Equiv {
    #[command(flatten)]
    inputs: Inputs,
    /// Give a shortest word that only one side accepts
    #[arg(long)]
    shortest: bool,
    #[command(flatten)]
    common: Common,
}

enum Left {
    Automaton(Box<Nfa>),
    Grammar(Cfg),
}

impl Incl {
    pub fn run(self) -> Status {
        session::run("incl", &self.common, |session| {
            let (inputs, budget) = (&self.inputs, session.budget().clone());
            let mut left = session.load(
                &inputs.left,
                "an automaton or a grammar",
                &[Kind::Automaton, Kind::Grammar],
                |source| {
                    if inputs.format.left_is_grammar
                        || inputs.format.left.is_none() && Kind::of(source) == Some(Kind::Grammar)
                    {
                        return Cfg::read(source, &budget).map(Left::Grammar);
                    }
                    Nfa::read(source, inputs.format.left, &budget).map(|nfa| Left::Automaton(Box::new(nfa)))
                },
            )?;
            let mut right = load(session, &inputs.right, inputs.format.right)?;
            match &mut left {
                Left::Automaton(left) => {
                    inputs.hide_and_warn(session, Operand::Automaton(left), &mut right);
                    let question = Inclusion::new(left, &right, &budget)?;
                    let verdict = session.decide(&if self.shortest { question.shortest() } else { question })?;
                    Ok(self.report(
                        session,
                        verdict.answer,
                        verdict.witness.as_ref().map(|found| (&found.word[..], false)),
                        "accepted",
                    ))
                }
                Left::Grammar(left) => {
                    inputs.hide_and_warn(session, Operand::Grammar(left), &mut right);
                    let (answer, derived) = self.decide_grammar(session, left, &right)?;
                    Ok(self.report(
                        session,
                        answer,
                        derived.as_ref().map(|found| (&found.word[..], found.truncated)),
                        "derived",
                    ))
                }
            }
        })
    }

    /// For a shortest word, bisects on a bound for the length.
    fn decide_grammar(
        &self,
        session: &mut Session<'_>,
        cfg: &Cfg,
        nfa: &Nfa,
    ) -> Result<(bool, Option<Derived>), Failure> {
        let question = || GrammarInclusion::new(cfg, nfa);
        let verdict = session.decide(&question()?)?;
        let (mut best, mut least_length) = (verdict.witness, 0);
        while let Some(length) =
            best.as_ref().map(|best| best.word.len()).filter(|&length| self.shortest && least_length < length)
        {
            let bound = (2 * least_length + 1).min(usize::midpoint(least_length, length - 1));
            match session.refine(&question()?.up_to(bound))? {
                Some(shorter) if shorter.answer => least_length = bound + 1,
                Some(shorter) => best = shorter.witness,
                None => best = None,
            }
        }
        Ok((verdict.answer, best))
    }

    fn report(&self, session: &Session<'_>, answer: bool, witness: Option<(&[String], bool)>, verb: &str) -> Report {
        let [left, right] = self.inputs.names();
        match witness {
            _ if answer => Report::new(true, format!("included: {right} accepts every word of {left}")),
            None => Report::new(false, format!("not included: some word is {verb} by {left} only")),
            Some((word, false)) => with_word(
                session,
                Report::new(false, format!("not included: {} is {verb} by {left} only", spelled(word))),
                word,
            ),
            Some((word, true)) => {
                const SHOWN: usize = 40;
                let beginning = spelled(&word[..word.len().min(SHOWN)]);
                let mut report = Report::new(
                    false,
                    format!(
                        "not included: a word too long to list is {verb} by {left} only; it begins with {beginning}"
                    ),
                );
                report.witness = json!({"prefix": word, "truncated": true});
                report
            }
        }
    }
}

impl Equiv {
    pub fn run(self) -> Status {
        session::run("equiv", &self.common, |session| {
            if self.common.emit_ir.is_some() {
                return Err(InputError::new("`equiv` has no single lowered program")
                    .note("use `u2 incl --emit-ir` for each direction")
                    .into());
            }
            let (left, right) = self.inputs.automata(session)?;
            let question = Inclusion::new(&left, &right, session.budget())?.both_ways();
            let verdict = session.decide(&if self.shortest { question.shortest() } else { question })?;
            let mut found = verdict.witness.map(|Counterexample { word, only_in, .. }| (word, only_in));
            if let Some((word, side)) = found.clone().filter(|(word, _)| self.shortest && !word.is_empty()) {
                let (other, sides) =
                    if side == Side::Left { (Side::Right, [&right, &left]) } else { (Side::Left, [&left, &right]) };
                let question = Inclusion::new(sides[0], sides[1], session.budget())?.shortest();
                found = match session.refine(&question)? {
                    Some(rival)
                        if rival.answer
                            || rival.witness.as_ref().is_some_and(|rival| rival.word.len() >= word.len()) =>
                    {
                        found
                    }
                    rival => rival.and_then(|rival| Some((rival.witness?.word, other))),
                };
            }
            let [left, right] = self.inputs.names();
            Ok(match found {
                _ if verdict.answer => {
                    Report::new(true, format!("equivalent: {left} and {right} accept the same words"))
                }
                None => Report::new(
                    false,
                    format!("not equivalent: some word is accepted by only one of {left} and {right}"),
                ),
                Some((word, side)) => {
                    let (file, side) = if side == Side::Left { (left, "left") } else { (right, "right") };
                    let headline = format!("not equivalent: {} is accepted by {file} only", spelled(&word));
                    let mut report = with_word(session, Report::new(false, headline), &word);
                    report.witness["only_in"] = side.into();
                    report
                }
            })
        })
    }
}

fn spelled(word: &[String]) -> String {
    let letter = |letter: &String| if letter.contains(" & ") { format!("({letter})") } else { render::name(letter) };
    if word.is_empty() {
        "the empty word".to_owned()
    } else {
        format!("`{}`", word.iter().map(letter).collect::<Vec<_>>().join(" "))
    }
}

fn with_word(session: &Session<'_>, mut report: Report, word: &[String]) -> Report {
    report.witness = json!({"word": word});
    report.picture = session.wants_picture().then(|| {
        let mut picture = Picture::sideways();
        let node = |read: usize| Node {
            label: read.to_string(),
            initial: read == 0,
            accepting: read == word.len(),
            ..Node::default()
        };
        let nodes: Vec<_> = (0..=word.len()).map(|read| picture.node(node(read))).collect();
        nodes.windows(2).zip(word).for_each(|(ends, letter)| picture.edge(ends[0], ends[1], letter));
        picture
    });
    report
}
