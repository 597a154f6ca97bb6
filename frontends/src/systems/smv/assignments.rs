//! From the assignments and constraints of all instances and processes to the flat model's two choices.

use indexmap::IndexMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::Budget;

use super::Compiler;
use super::hierarchy::{InstanceId, MAIN};
use super::names::Term;
use crate::Failure;
use crate::expressions::syntax::{Assigned, ExprId};
use crate::expressions::value::{Type, Value};
use crate::systems::Observable;
use crate::systems::code::{CodeId, Frame, Op};
use crate::systems::flat::Role;
use crate::text::{InputError, Span};

#[derive(Clone)]
struct Assignment {
    values: CodeId,
    /// The place of its target.
    span: Span,
    instance: InstanceId,
}

type Assigning = IndexMap<Observable, Assignment, FxBuildHasher>;

#[derive(Default)]
pub struct Assignments {
    initial: Assigning,
    always: Assigning,
    /// Those of each process.
    next: IndexMap<InstanceId, Assigning, FxBuildHasher>,
    /// The first `next` assignment to each variable.
    first_next: Assigning,
    /// The condition that a process moves.
    pub running: FxHashMap<InstanceId, CodeId>,
}

impl Compiler<'_> {
    pub(super) fn assign(&mut self, when: Assigned, target: ExprId, value: ExprId) -> Result<(), InputError> {
        let terms = [self.term(target)?, self.term(value)?];
        self.assign_terms(when, terms, target, value).map(|_| ())
    }

    /// Assigns a variable, or each element of an array. Returns the target.
    fn assign_terms(
        &mut self,
        when: Assigned,
        terms: [Term; 2],
        target: ExprId,
        value: ExprId,
    ) -> Result<Term, InputError> {
        let (tree, span) = (self.tree, self.tree.span(target));
        let variable = match terms[0] {
            array if self.has_elements(array) => {
                let assign =
                    &mut |this: &mut Self, pair: &[Term]| this.assign_terms(when, [pair[0], pair[1]], target, value);
                return self.by_element(&terms, &tree.span(value), assign);
            }
            Term::Value(code) if let Op::Variable(variable) = self.flat.code[code].op => variable,
            _ => {
                let error = tree.error(target, format!("`{}` is not a declared variable", tree.text(target)));
                let hint = "an index in an assignment's target is a constant within the array";
                return Err(if tree.text(target).contains('[') { error.note(hint) } else { error });
            }
        };
        let name = self.vocabulary.names[variable].to_owned();
        let error = |problem: &str| tree.error(target, format!("`{name}` {problem}"));
        match (self.sections[variable], when) {
            ("IVAR", _) => return Err(error("is an input, and cannot be assigned")),
            ("FROZENVAR", Assigned::Next | Assigned::Always) => {
                return Err(error("is frozen, and can only be given an initial value"));
            }
            _ => {}
        }
        let values = self.value(terms[1], &tree.span(value))?;
        let (found, wanted) = (self.flat.code[values].type_of, self.vocabulary.domains[variable].type_of());
        if found.join(wanted) != Some(wanted) {
            return Err(tree.type_error(value, found, wanted));
        }
        self.check_time(value, values, when == Assigned::Next)?;

        let assignment =
            Assignment { values: self.flat.code.share(values, tree.span(value)), span, instance: self.instance };
        let Assignments { initial, always, next, first_next, .. } = &mut self.assignments;
        let earlier = match when {
            Assigned::Init => initial.insert(variable, assignment).or_else(|| always.get(&variable).cloned()),
            Assigned::Always => always
                .insert(variable, assignment)
                .or_else(|| initial.get(&variable).or(first_next.get(&variable)).cloned()),
            Assigned::Next => {
                first_next.entry(variable).or_insert_with(|| assignment.clone());
                let own = next.entry(self.hierarchy.instances[self.instance].process).or_default();
                own.insert(variable, assignment).or_else(|| always.get(&variable).cloned())
            }
        };
        let Some(earlier) = earlier else { return Ok(terms[0]) };
        let first = format!("first here {}", self.hierarchy.instances[earlier.instance].origin);
        Err(error("is assigned twice").label(&tree.source, earlier.span, first.trim_end()))
    }

    pub(super) fn constrain(&mut self, keyword: &str, condition: ExprId) -> Result<(), InputError> {
        let code = self.single(condition, Type::Bool, "a constraint")?;
        self.check_time(condition, code, keyword == "TRANS")?;
        self.flat.initial.constraints.extend((keyword != "TRANS").then_some((code, Frame::Chosen)));
        let frame = if keyword == "TRANS" { Frame::Current } else { Frame::Chosen };
        self.flat.next.constraints.extend((keyword != "INIT").then_some((code, frame)));
        Ok(())
    }

    /// Refuses `next` and inputs in what is not about a step, and inputs under `next`.
    pub(super) fn check_time(&self, id: ExprId, code: CodeId, is_step: bool) -> Result<(), InputError> {
        if !is_step && self.flat.code[code].uses_next {
            return Err(self.tree.error(id, "`next` can stand only in `TRANS` and in a `next` assignment"));
        }
        let reads = self.flat.code.chosen_reads([code], if is_step { Frame::Current } else { Frame::Chosen });
        let Some(input) = reads.into_iter().find(|&read| self.flat.names[read].0.is_input()) else { return Ok(()) };
        let input = match self.flat.names[input].0 {
            Role::Scheduler => "`running`".to_owned(),
            _ => format!("the input `{}`", &self.vocabulary.names[input]),
        };
        Err(self.tree.error(id, format!("{input} can be read only in a step, and not under `next`")))
    }

    /// Gives each variable one assignment for all processes. It keeps its value where one moves that does not assign it.
    pub(super) fn merge_assignments(&mut self, budget: &Budget) -> Result<(), Failure> {
        let Assignments { initial, always, next, running, .. } = std::mem::take(&mut self.assignments);
        self.check_circles(&initial, Frame::Chosen, &always, budget)?;
        let mut branches: IndexMap<Observable, Vec<(CodeId, CodeId)>, FxBuildHasher> = IndexMap::default();
        for (process, assigning) in &next {
            self.check_circles(assigning, Frame::Current, &always, budget)?;
            for (&variable, &Assignment { values, .. }) in assigning {
                match running.get(process) {
                    Some(&moves) => branches.entry(variable).or_default().push((moves, values)),
                    None => self.flat.next.assigned[variable] = Some((values, Frame::Current)),
                }
            }
        }
        self.enter(MAIN);
        let flat = &mut self.flat;
        for (variable, mut branches) in branches {
            let kept = flat.names[variable].1;
            branches.push((flat.code.constant(Value::TRUE, 0..0), kept));
            let merged = flat.code.add(Op::Case(branches), flat.code[kept].type_of, 0..0);
            flat.next.assigned[variable] = Some((flat.code.share(merged, 0..0), Frame::Current));
        }
        for (&variable, assignment) in initial.iter().chain(&always) {
            flat.initial.assigned[variable] = Some((assignment.values, Frame::Chosen));
        }
        always.keys().for_each(|&variable| flat.next.assigned[variable] = flat.initial.assigned[variable]);
        for (variable, _) in self.sections.enumerated().filter(|(_, section)| **section == "FROZENVAR") {
            flat.next.assigned[variable] = Some((flat.names[variable].1, Frame::Current));
        }
        Ok(())
    }

    /// Refuses assignments that read each other in the state that they choose, even under exclusive guards.
    fn check_circles(&self, own: &Assigning, frame: Frame, always: &Assigning, budget: &Budget) -> Result<(), Failure> {
        const MOST_SHOWN: usize = 4;
        let mut reads = DiGraphMap::<Observable, (), FxBuildHasher>::default();
        for (assigning, frame) in [(own, frame), (always, Frame::Chosen)] {
            for (&variable, assignment) in assigning {
                budget.check()?;
                reads.extend(
                    self.flat.code.chosen_reads([assignment.values], frame).into_iter().map(|read| (variable, read)),
                );
            }
        }
        let is_cycle = |part: &Vec<Observable>| part.len() > 1 || reads.contains_edge(part[0], part[0]);
        let Some(mut circle) = kosaraju_scc(&reads).into_iter().find(is_cycle) else { return Ok(()) };
        let assignment = |variable: &Observable| own.get(variable).unwrap_or_else(|| &always[variable]);
        circle.sort_unstable_by_key(|variable| (assignment(variable).span.start, *variable));
        let (name, first) = (&self.vocabulary.names[circle[0]], assignment(&circle[0]));
        let error = self.error(&first.span, format!("the assignment to `{name}` is circular"));
        let others = circle[1..].iter().take(MOST_SHOWN).map(|other| assignment(other).span.clone());
        let error = others.fold(error, |error, span| error.label(&self.tree.source, span, "through this one"));
        let error = error.note(format!("the value of `{name}` in a state depends on its value in the same state"));
        Err(self.hierarchy.locate(error, first.instance).into())
    }
}
