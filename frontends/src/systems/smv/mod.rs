//! SMV models, with NuSMV's meaning, compiled to the flat form.

mod arrays;
mod assignments;
mod declarations;
mod expressions;
mod hierarchy;
pub mod lexer;
mod names;
mod specs;
mod words;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use u2_ir::{Budget, IndexVec, with_stack};

use super::code::Op;
use super::flat::Flat;
use super::{Body, Model, Observable, Spec, Vocabulary};
use crate::Failure;
use crate::expressions::syntax::{SmvItem, Tree};
use crate::expressions::value::{Binary, Symbol};
use crate::text::{InputError, Source};
use assignments::Assignments;
use hierarchy::{Hierarchy, InstanceId, MAIN};
use lexer::Lexer;
use names::Table;
pub use words::Dashes;

/// An operator on two sets applies to each pair of their members.
const MOST_COMBINATIONS: u64 = 1 << 26;

/// Flattens the instances of one file.
struct Compiler<'a> {
    tree: &'a Tree,
    hierarchy: &'a Hierarchy<'a>,
    /// The instance whose names are in scope.
    instance: InstanceId,
    table: Table<'a>,
    /// The constants of enumerations, as they are written.
    constants: FxHashMap<&'a str, Symbol>,
    /// The keyword of each variable's section.
    sections: IndexVec<Observable, &'static str>,
    assignments: Assignments,
    flat: Flat,
    vocabulary: Vocabulary,
    warnings: Vec<InputError>,
}

/// The model, and its specifications if they are asked for.
pub fn read(source: &Source, with_specs: bool, budget: &Budget) -> Result<(Model, Vec<Spec>), Failure> {
    // Only a file that NuSMV's rule for names makes no sense of may mean `a -> b` by `a->b`.
    match read_with(source, Dashes::All, with_specs, budget) {
        Err(Failure::Input(error)) => read_with(source, Dashes::Single, with_specs, budget)
            .map_err(|other| if let Failure::Input(_) = other { error.into() } else { other }),
        result => result,
    }
}

fn read_with(
    source: &Source,
    dashes: Dashes,
    with_specs: bool,
    budget: &Budget,
) -> Result<(Model, Vec<Spec>), Failure> {
    let (mut tree, mut warnings) = (Tree::new(source), Vec::new());
    let lexer = Lexer::new(source, 0..source.text().len(), dashes, &mut warnings)?;
    let modules = tree.smv(lexer.model()?)?;
    let items: Vec<&SmvItem> = modules.iter().flat_map(|module| &module.items).collect();
    let written = with_specs.then(|| specs::parse(&mut tree, &lexer, &items)).transpose()?;
    let hierarchy = Hierarchy::new(&tree, &modules, budget)?;
    let (table, constants, sections, assignments, vocabulary) = Default::default();
    let (tree, hierarchy, flat) = (&tree, &hierarchy, Flat::new(source));
    let mut compiler = Compiler {
        tree,
        hierarchy,
        instance: MAIN,
        table,
        constants,
        sections,
        assignments,
        flat,
        vocabulary,
        warnings,
    };

    compiler.declare_all(budget)?;
    for &(instance, item) in &hierarchy.items {
        budget.check()?;
        compiler.within(instance, |compiler| match *item {
            SmvItem::Assignment(when, target, value) => compiler.assign(when, target, value),
            SmvItem::Constraint(keyword, condition) => compiler.constrain(keyword, condition),
            _ => Ok(()),
        })?;
    }
    compiler.publish_definitions(budget)?;
    compiler.merge_assignments(budget)?;
    compiler.add_fairness(budget)?;
    let specs = written.map_or(Ok(Vec::new()), |written| compiler.specs(&written, budget))?;

    let Compiler { flat, vocabulary, mut warnings, .. } = compiler;
    if let Some(node) = flat.code.too_many_combinations(MOST_COMBINATIONS) {
        let message =
            format!("this combines the members of its sets in more than the limit of {MOST_COMBINATIONS} ways");
        return Err(source.error(node.span.clone(), message).into());
    }
    warnings.extend(flat.code.operator_on_set().map(|node| {
        let message = "NuSMV refuses this operator on a set; here it gives any of the results for the members";
        let warning = source.error(node.span.clone(), message);
        let compares = matches!(node.op, Op::Binary(Binary::Equal | Binary::Unequal, ..));
        if compares { warning.note(expressions::MEMBERSHIP) } else { warning }
    }));
    warnings.extend(flat.beyond_32_bits(&vocabulary));
    warnings.extend(flat.emptiness(&vocabulary, budget)?);
    Ok((Model::new(source, vocabulary, Body::Flat(Box::new(flat)), warnings), specs))
}

impl Compiler<'_> {
    /// Does some work in the scope of an instance. An error names the innermost instance that it arose in.
    fn within<T>(
        &mut self,
        instance: InstanceId,
        work: impl FnOnce(&mut Self) -> Result<T, InputError>,
    ) -> Result<T, InputError> {
        let outer = self.enter(instance);
        let result = with_stack(|| work(self));
        self.enter(outer);
        result.map_err(|error| self.hierarchy.locate(error, instance))
    }

    /// Returns the instance that is left.
    fn enter(&mut self, instance: InstanceId) -> InstanceId {
        if instance != self.instance {
            let origin = Arc::clone(&self.hierarchy.instances[instance].origin);
            self.flat.origins.push((self.flat.code.nodes().len(), origin));
        }
        std::mem::replace(&mut self.instance, instance)
    }
}
