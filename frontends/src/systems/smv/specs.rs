//! Fairness constraints and specifications, whose conditions become hidden names of the model.

use rustc_hash::FxHashMap;
use u2_ir::{Budget, IndexVec, with_stack};

use super::Compiler;
use super::hierarchy::InstanceId;
use super::names::Term;
use crate::Failure;
use crate::expressions::syntax::{Expr, ExprId, InfixOperator, Name, PrefixOperator, SmvItem, Tree};
use crate::expressions::value::{Binary, Type, Unary, Value};
use crate::systems::code::{CodeId, Frame};
use crate::systems::flat::Role;
use crate::systems::{Observable, Spec};
use crate::text::{InputError, Span};

/// A specification as it is written.
pub struct Written {
    keyword: Span,
    line: usize,
    text: String,
    /// Of the kinds that are checked: the body, and the instance that `IN` names.
    body: Option<(ExprId, Option<Name>)>,
}

/// The file's specifications, by the place of their first words.
pub type WrittenSpecs = FxHashMap<usize, Written>;

/// The formula of one specification in one instance, while it is built.
struct Lifted<'t> {
    is_temporal: &'t IndexVec<ExprId, bool>,
    tree: Tree,
    known: FxHashMap<ExprId, ExprId>,
}

pub fn parse(tree: &mut Tree, lexer: &super::Lexer<'_>, items: &[&SmvItem]) -> Result<WrittenSpecs, InputError> {
    let mut specs = WrittenSpecs::default();
    for item in items {
        let SmvItem::Spec(kind, words) = item else { continue };
        let (keyword, body, context) = lexer.spec_parts(words.clone());
        let text = lexer.one_line(body.clone());
        let is_checked = matches!(*kind, "LTLSPEC" | "INVARSPEC");
        let body = is_checked.then(|| tree.expression(lexer.formula(body)?, keyword.end)).transpose()?;
        specs.insert(
            words.start,
            Written { line: tree.source.line_of(keyword.start), keyword, text, body: body.map(|body| (body, context)) },
        );
    }
    Ok(specs)
}

impl Compiler<'_> {
    pub(super) fn add_fairness(&mut self, budget: &Budget) -> Result<(), Failure> {
        for &(instance, item) in &self.hierarchy.items {
            budget.check()?;
            let mut hidden = |id| {
                self.within(instance, |this| {
                    let code = this.single(id, Type::Bool, "a fairness constraint")?;
                    if this.flat.code[code].uses_next {
                        return Err(this.tree.error(id, "`next` cannot stand in a fairness constraint"));
                    }
                    Ok(this.hidden_definition(code))
                })
            };
            match *item {
                SmvItem::Justice(condition) => {
                    let condition = hidden(condition)?;
                    self.vocabulary.justice.push(condition);
                }
                SmvItem::Compassion(request, response) => {
                    let pair = [hidden(request)?, hidden(response)?];
                    self.vocabulary.compassion.push(pair);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn hidden_definition(&mut self, code: CodeId) -> Observable {
        let name = self.vocabulary.hide(self.flat.code.chosen_reads([code], Frame::Chosen));
        self.flat.define(name, Role::Defined, code);
        name
    }

    /// A variable that is true at first, and then says whether the condition held of the last step.
    fn hidden_outcome(&mut self, id: ExprId, code: CodeId) -> Result<Observable, InputError> {
        self.check_time(id, code, true)?;
        let name = self.vocabulary.hide(self.flat.code.chosen_reads([code], Frame::Chosen));
        self.flat.add_variable(&self.vocabulary, name, Role::State, self.tree.span(id));
        self.flat.initial.assigned[name] =
            Some((self.flat.code.constant(Value::TRUE, self.tree.span(id)), Frame::Chosen));
        self.flat.next.assigned[name] = Some((code, Frame::Current));
        Ok(name)
    }

    pub(super) fn specs(&mut self, written: &WrittenSpecs, budget: &Budget) -> Result<Vec<Spec>, Failure> {
        let mut is_temporal = IndexVec::<ExprId, bool>::default();
        for id in self.tree.ids() {
            is_temporal.push(match self.tree[id] {
                Expr::Prefix(PrefixOperator::Plain(_), operand) => is_temporal[operand],
                Expr::Infix(InfixOperator::Plain(_), left, right) => is_temporal[left] || is_temporal[right],
                Expr::Prefix(..)
                | Expr::Infix(
                    InfixOperator::Until | InfixOperator::Release | InfixOperator::Since | InfixOperator::Triggered,
                    ..,
                ) => true,
                _ => false,
            });
        }
        let mut specs = Vec::new();
        for &(mut instance, item) in &self.hierarchy.items {
            budget.check()?;
            let SmvItem::Spec(kind, words) = item else { continue };
            let Written { keyword, line, text, body } = &written[&words.start];
            if let Some((_, Some(context))) = body {
                instance = self.within(instance, |this| this.instance_named(context))?;
            }
            let body = body.as_ref().map(|&(root, _)| {
                let mut lifted = Lifted {
                    is_temporal: &is_temporal,
                    tree: Tree::new(&self.tree.source),
                    known: FxHashMap::default(),
                };
                let root = self.within(instance, |this| {
                    if *kind == "LTLSPEC" {
                        this.lift(root, &mut lifted)
                    } else {
                        this.atom(root, true, &mut lifted.tree)
                    }
                });
                root.map(|root| (lifted.tree, root))
            });
            let instance = self.hierarchy.instances[instance].path.clone();
            let (span, text, is_invariant) = (keyword.clone(), text.clone(), *kind == "INVARSPEC");
            specs.push(Spec { kind, line: *line, span, instance, text, is_invariant, body: body.transpose()? });
        }
        specs.sort_by_key(|spec| spec.span.start);

        let is_unused = |keyword: &&Span| specs.binary_search_by_key(&keyword.start, |spec| spec.span.start).is_err();
        let unused = written.values().map(|spec| &spec.keyword).filter(is_unused).min_by_key(|keyword| keyword.start);
        if let Some(keyword) = unused {
            let skipped = self.error(keyword, "this module has no instance, so its specifications are not checked");
            if specs.is_empty() {
                return Err(skipped.into());
            }
            self.warnings.push(skipped);
        }
        Ok(specs)
    }

    fn instance_named(&mut self, name: &Name) -> Result<InstanceId, InputError> {
        let (term, instances) = (self.name(&name.text, &name.span)?, &self.hierarchy.instances);
        let is_meant =
            |&id: &InstanceId| matches!(term, Term::Group(group) if self.table.groups[group] == instances[id].path);
        instances
            .ids()
            .find(is_meant)
            .ok_or_else(|| self.error(&name.span, format!("`{}` is not an instance of a module", name.text)))
    }

    fn lift(&mut self, id: ExprId, lifted: &mut Lifted<'_>) -> Result<ExprId, InputError> {
        if let Some(&known) = lifted.known.get(&id) {
            return Ok(known);
        }
        self.spend(1, &self.tree.span(id))?;
        let root = with_stack(|| {
            let is_boolean =
                |operator| matches!(operator, Binary::And | Binary::Or | Binary::Implies | Binary::Iff | Binary::Xor);
            let expr = match self.tree[id] {
                _ if !lifted.is_temporal[id] => return self.atom(id, false, &mut lifted.tree),
                Expr::Prefix(operator, operand) if operator != PrefixOperator::Plain(Unary::Negate) => {
                    Expr::Prefix(operator, self.lift(operand, lifted)?)
                }
                Expr::Infix(operator, left, right) if !matches!(operator, InfixOperator::Plain(plain) if !is_boolean(plain)) => {
                    Expr::Infix(operator, self.lift(left, lifted)?, self.lift(right, lifted)?)
                }
                _ => return self.atom(id, false, &mut lifted.tree),
            };
            Ok(lifted.tree.add(expr, self.tree.span(id)))
        })?;
        lifted.known.insert(id, root);
        Ok(root)
    }

    /// A condition without temporal operators, as a formula over a hidden name.
    fn atom(&mut self, id: ExprId, is_invariant: bool, tree: &mut Tree) -> Result<ExprId, InputError> {
        let (code, span) = (self.single(id, Type::Bool, "a specification")?, self.tree.span(id));
        // To NuSMV an invariant over inputs speaks of the steps, so it says nothing of a dead end.
        let reads_input = || {
            self.flat.code.chosen_reads([code], Frame::Chosen).iter().any(|&read| self.flat.names[read].0.is_input())
        };
        let is_of_step = self.flat.code[code].uses_next || is_invariant && reads_input();
        let name = if is_of_step { self.hidden_outcome(id, code)? } else { self.hidden_definition(code) };
        let atom = Spec::atom(tree, &self.vocabulary.names[name], &span);
        Ok(if is_of_step && !is_invariant { tree.add(Expr::Prefix(PrefixOperator::Next, atom), span) } else { atom })
    }
}
