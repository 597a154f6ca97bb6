//! `u2 hyper --specs`: an SMV model's or a circuit's own specifications, each as a question of its own.

use u2_frontends::Failure;
use u2_frontends::hyper::{Model, ModelCheck, ModelFormat, Property, Spec};
use u2_frontends::text::{InputError, Kind};

use super::{Hyper, asides};
use crate::Report;
use crate::report::text::count;
use crate::report::{Facts, Specification, Witness};
use crate::run::Session;

impl Hyper {
    pub(super) fn decide_specs(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        let is_alone = self.property.is_none() && self.formula.is_none() && !self.finite && !session.options.emit_ir;
        let has_specs = matches!(self.model_format, None | Some(ModelFormat::Smv | ModelFormat::Aiger));
        let ([input], true) = (&self.models[..], is_alone && has_specs) else {
            let message = "`--specs` takes one SMV model or circuit, and no property, `--finite` or `--emit-ir`";
            return Err(InputError::new(message).into());
        };
        let budget = session.budget();
        let (model, written) =
            session.load(input, "an SMV model or a circuit", &[Kind::Smv, Kind::Circuit], |source| {
                Model::read_with_specs(source, self.model_format, budget)
            })?;
        session.warn_all(model.warnings());
        if written.is_empty() {
            let name = input.name();
            session.warn(InputError::in_file(&name, format!("`{name}` has no specification, so nothing is checked")));
        }
        session.warn_all(skipped(&model, &written)?.as_slice());

        let (mut specs, mut unchecked) = (Vec::new(), Vec::new());
        // For the infinite paths and for the finite ones, a meaning under which a verdict may be vacuous.
        let mut doubts = [None; 2];
        for spec in &written {
            let (kind, line, instance, text) = (spec.kind, spec.line, spec.instance.clone(), spec.text.clone());
            let listed = Specification { line, kind, instance, text, answer: None, witness: None };
            let Some(property) = Property::of_spec(spec) else {
                unchecked.push(listed);
                continue;
            };
            let check = ModelCheck::new(&[&model], &property, spec.is_invariant, budget)?.limit(self.limit.get());
            let mut verdict = session.decide_step(&check, |_| false)?;
            asides::improve_witness(session, &check, &mut verdict);
            asides::warn_of_what_is_left_out(session, &check, &verdict);
            if verdict.answer && !asides::maybe_vacuous(&check, &verdict).is_empty() {
                doubts[usize::from(spec.is_invariant)] = Some(check.meaning());
            }
            specs.push(Specification {
                answer: Some(verdict.answer),
                witness: verdict.witness.map(Witness::Traces),
                ..listed
            });
        }
        // A model with an infinite path has a finite one.
        if let Some(meaning) = doubts[0].or(doubts[1]) {
            asides::warn_if_vacuous(session, &model, input, meaning);
        }

        let failed = specs.iter().filter(|spec| spec.answer == Some(false)).count();
        let all = count(specs.len(), "specification", "specifications");
        let mut headline =
            if failed == 0 { format!("holds: {all} checked") } else { format!("fails: {failed} of {all}") };
        if !unchecked.is_empty() {
            headline += &format!(", and {} not checked", unchecked.len());
        }
        let witness = specs.iter().find_map(|spec| spec.witness.clone());
        session.facts(|_| Facts::Specs { meaning: "infinite", specs: specs.clone(), unchecked: unchecked.clone() });
        Ok(Report::new(failed == 0, headline).with(witness))
    }
}

/// The warning about the specifications of a kind that is not checked. If there are no others, it is an error.
fn skipped(model: &Model, specs: &[Spec]) -> Result<Option<InputError>, InputError> {
    const CHECKED: &str = "u2 checks `LTLSPEC` and `INVARSPEC`";
    let skipped: Vec<&Spec> = specs.iter().filter(|spec| spec.body.is_none()).collect();
    let Some(first) = skipped.first() else { return Ok(None) };
    if skipped.len() == specs.len() {
        let message = format!("no specification can be checked: this is a `{}`, and {CHECKED}", first.kind);
        return Err(first.error(model, message));
    }
    let message = match skipped.len() - 1 {
        0 => format!("this `{}` is not checked, so the verdict says nothing of it", first.kind),
        more => format!("this `{}` and {more} more are not checked, so the verdict says nothing of them", first.kind),
    };
    Ok(Some(first.error(model, message).note(CHECKED)))
}
