//! `u2 hyper --specs`: an SMV file's own specifications, each as a question of its own.

use u2_frontends::Failure;
use u2_frontends::hyper::{Model, ModelCheck, ModelFormat, Property};
use u2_frontends::text::{InputError, Kind};

use super::{Hyper, add_lassos, warn_if_vacuous};
use crate::Report;
use crate::report::text::count;
use crate::report::{Facts, Specification, Witness};
use crate::run::Session;

impl Hyper {
    pub(super) fn decide_specs(&self, session: &mut Session<'_>) -> Result<Report, Failure> {
        let is_alone = self.property.is_none() && self.formula.is_none() && !self.finite && !session.options.emit_ir;
        let ([input], true, None | Some(ModelFormat::Smv)) = (&self.models[..], is_alone, self.model_format) else {
            return Err(
                InputError::new("`--specs` takes one SMV model, and no property, `--finite` or `--emit-ir`").into()
            );
        };
        let budget = session.budget();
        let (model, written) =
            session.load(input, "an SMV model", &[Kind::Smv], |source| Model::read_with_specs(source, budget))?;
        session.warn_all(model.warnings());

        let (mut specs, mut unchecked, mut may_be_vacuous) = (Vec::new(), Vec::new(), false);
        for spec in &written {
            let (kind, line, instance, text) = (spec.kind, spec.line, spec.instance.clone(), spec.text.clone());
            let listed = Specification { line, kind, instance, text, answer: None, witness: None };
            let Some(property) = Property::of_spec(spec) else {
                unchecked.push(listed);
                continue;
            };
            let check = ModelCheck::new(&[&model], &property, kind == "INVARSPEC", budget)?.limit(self.limit.get());
            let mut verdict = session.decide_step(&check, |_| false)?;
            add_lassos(session, &check, &mut verdict);
            may_be_vacuous |= verdict.answer && check.may_lack_paths().next().is_some();
            specs.push(Specification {
                answer: Some(verdict.answer),
                witness: verdict.witness.map(Witness::Traces),
                ..listed
            });
        }
        if specs.is_empty() {
            let name = input.name();
            session.warn(InputError::in_file(
                &name,
                format!("`{name}` has no `LTLSPEC` or `INVARSPEC`, so nothing is checked"),
            ));
        } else if may_be_vacuous {
            warn_if_vacuous(session, &model, input, "infinite fair path")?;
        }

        let failed = specs.iter().filter(|spec| spec.answer == Some(false)).count();
        let all = count(specs.len(), "specification", "specifications");
        let headline = if failed == 0 { format!("holds: {all} checked") } else { format!("fails: {failed} of {all}") };
        let witness = specs.iter().find_map(|spec| spec.witness.clone());
        session.facts(|_| Facts::Specs { meaning: "infinite", specs: specs.clone(), unchecked: unchecked.clone() });
        Ok(Report::new(failed == 0, headline).with(witness))
    }
}
