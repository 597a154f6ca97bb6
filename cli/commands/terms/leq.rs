//! `u2 leq`.

use std::time::Instant;

use clap::Args;
use serde_json::json;
use u2::Statistics;
use u2_backend::{Comparison, compare};
use u2_frontends::Failure;
use u2_frontends::picture::{Node, Outline, Picture};
use u2_frontends::terms::UrgencyProgram;
use u2_frontends::text::InputError;
use u2_ir::{TermId, print};

use super::ProgramFile;
use crate::arguments::Common;
use crate::report::{Report, Status};
use crate::session::{self, Session};

/// Is S below T in the objective's contextual preorder?
///
/// That is so if, in every context in which Eve wins with S, she also wins with T.
#[derive(Args)]
#[command(after_help = "Example:\n  u2 leq program.u2 Incl Sim --objective terminate", mut_arg("emit_ir", |flag| flag.hide(true)))]
pub struct Leq {
    #[command(flatten)]
    program: ProgramFile,
    /// The lower non-terminal
    #[arg(value_name = "S")]
    lower: String,
    /// The higher non-terminal
    #[arg(value_name = "T")]
    higher: String,
    /// Ask for both directions
    #[arg(long)]
    equiv: bool,
    #[command(flatten)]
    common: Common,
}

impl Leq {
    pub fn run(self) -> Status {
        session::run("leq", &self.common, |session| {
            if self.common.emit_ir.is_some() {
                return Err(InputError::new("`leq` has no lowered program to write").into());
            }
            let program = self.program.load(session)?;
            let terms = [program.term(Some(&self.lower))?, program.term(Some(&self.higher))?];
            let mut comparison = timed_compare(session, &program, terms)?;
            let reversed = self.equiv && comparison.context.is_none();
            if reversed {
                comparison = timed_compare(session, &program, [terms[1], terms[0]])?;
            }
            Ok(self.report(session, &program, &comparison, reversed))
        })
    }

    fn report(
        &self,
        session: &Session<'_>,
        program: &UrgencyProgram,
        comparison: &Comparison,
        reversed: bool,
    ) -> Report {
        let names = if reversed { [&self.higher, &self.lower] } else { [&self.lower, &self.higher] };
        let [lower, higher] = names.map(|name| print::name(name));
        let mut report = match (&comparison.context, self.equiv) {
            (None, false) => {
                Report::new(true, format!("below: wherever Eve wins with {lower}, she wins with {higher}"))
            }
            (None, true) => Report::new(true, format!("equivalent: no context tells {higher} from {lower}")),
            (Some(_), false) => Report::new(false, format!("not below: a context tells {lower} from {higher}")),
            (Some(_), true) => Report::new(false, format!("not equivalent: {lower} is not below {higher}")),
        };
        if let Some(context) = comparison.context.as_ref().filter(|_| session.wants_witness()) {
            let [left, right] =
                [context.left, context.right].map(|term| print::factor(&context.grammar, term, program.table()));
            let around = |hole: &str| {
                let parts = [
                    (context.left != TermId::SKIP).then_some(&*left),
                    Some(hole),
                    (context.right != TermId::SKIP).then_some(&*right),
                ];
                parts.into_iter().flatten().collect::<Vec<_>>().join(" . ")
            };
            report.details = format!("  Eve wins   {}\n  Eve loses  {}\n", around(&lower), around(&higher));
            report.witness = json!({"left": left, "right": right, "reversed": reversed});
            let mut picture = Picture::default();
            for (hole, verb, shaded) in [(&lower, "wins", true), (&higher, "loses", false)] {
                picture.node(Node {
                    label: format!("Eve {verb}\n{}", around(hole)),
                    outline: Outline::Soft,
                    shaded,
                    ..Node::default()
                });
            }
            report.picture = Some(picture);
        }
        report.details +=
            &format!("the objective is {}right-separating\n", if comparison.right_separating { "" } else { "not " });
        report.fields.insert("right_separating".to_owned(), comparison.right_separating.into());
        report
    }
}

fn timed_compare(
    session: &mut Session<'_>,
    program: &UrgencyProgram,
    terms: [TermId; 2],
) -> Result<Comparison, Failure> {
    session.phase("comparing");
    let started = Instant::now();
    let comparison = compare(program.grammar(), program.table(), terms[0], terms[1], session.budget())?;
    let mut statistics = Statistics::default();
    statistics.solving = started.elapsed();
    statistics.terms = program.grammar().term_count();
    (statistics.beliefs, statistics.summaries) = (comparison.sizes.beliefs, comparison.sizes.summaries);
    session.record(statistics);
    Ok(comparison)
}
