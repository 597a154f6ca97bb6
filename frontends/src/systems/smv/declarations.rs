//! From an SMV file's declarations to the two choices of a state: the initial one and the next.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use u2_ir::{Budget, Index, IndexVec};

use super::expressions::{Definition, MEMBERSHIP, SmvScope};
use super::words::lacking;
use super::{Choice, Pick, Smv};
use crate::Failure;
use crate::expressions::syntax::{Assigned, Expr, ExprId, InfixOperator, Name, SmvItem, SmvType, Tree};
use crate::expressions::value::{Binary, Domain, Type, Value};
use crate::systems::code::{Code, CodeId, Frame, Op, Scope};
use crate::systems::{Observable, Vocabulary};
use crate::text::{InputError, Span};

const MOST_VARIABLES: usize = 100_000;

struct Compiler<'a> {
    tree: &'a Tree,
    scope: SmvScope<'a>,
    /// For the bounds in types, which may use definitions before all variables are known.
    bounds: SmvScope<'a>,
    /// The keyword and the place of each variable's declaration.
    variables: IndexVec<Observable, (&'static str, Span)>,
    /// The initial and the next values of each variable, with the place of the assignment.
    assigned: [FxHashMap<Observable, (CodeId, Frame, Span)>; 2],
    constraints: [Vec<(CodeId, Frame)>; 2],
}

pub fn compile(
    tree: &Tree,
    items: &[SmvItem],
    vocabulary: &mut Vocabulary,
    warnings: &mut Vec<InputError>,
    budget: &Budget,
) -> Result<Smv, Failure> {
    let mut names_in_bounds = Vocabulary::default();
    let mut compiler = Compiler {
        tree,
        scope: SmvScope::new(vocabulary),
        bounds: scope_of_bounds(items, &mut names_in_bounds),
        variables: IndexVec::default(),
        assigned: Default::default(),
        constraints: Default::default(),
    };
    for item in items {
        match item {
            SmvItem::Variable(keyword, name, declared) => compiler.declare(keyword, name, declared)?,
            SmvItem::Constants(names) => {
                names.iter().for_each(|name| _ = compiler.scope.vocabulary.symbols.intern(&name.text))
            }
            _ => {}
        }
    }
    for item in items {
        if let SmvItem::Definition(name, body) = item {
            warnings.extend(compiler.define(name, *body)?);
        }
    }
    for item in items {
        budget.check()?;
        match *item {
            SmvItem::Assignment(when, ref name, value) => compiler.assign(when, name, value)?,
            SmvItem::Constraint(keyword, condition) => compiler.constrain(keyword, condition)?,
            _ => {}
        }
    }
    let smv = compiler.finish(budget)?;
    warnings.extend(smv.code.operator_on_set().map(|node| {
        let message = "NuSMV refuses this operator on a set; here it gives any of the results for the members";
        let warning = tree.source.error(node.span.clone(), message);
        if matches!(node.op, Op::Binary(Binary::Equal | Binary::Unequal, ..)) {
            warning.note(MEMBERSHIP)
        } else {
            warning
        }
    }));
    Ok(smv)
}

/// The definitions, beside variables that stand for unknown integers.
fn scope_of_bounds<'v>(items: &[SmvItem], vocabulary: &'v mut Vocabulary) -> SmvScope<'v> {
    let mut scope = SmvScope::new(vocabulary);
    for item in items {
        if let SmvItem::Variable(_, name, _) = item {
            scope.vocabulary.declare(&name.text, Domain::Open(Type::Int));
        }
    }
    for item in items {
        if let SmvItem::Definition(name, body) = item
            && scope.vocabulary.names.get(&name.text).is_none()
        {
            scope.definitions.insert(scope.vocabulary.declare(&name.text, Domain::Boolean), Definition::Unread(*body));
        }
    }
    scope
}

impl Compiler<'_> {
    fn declare(&mut self, keyword: &'static str, name: &Name, declared: &SmvType) -> Result<(), InputError> {
        let source = &self.tree.source;
        let domain = declared.element.map_or(Ok(Domain::Boolean), |element| self.domain(element))?;
        let mut names = vec![name.text.clone()];
        for &dimension in declared.dimensions.iter().rev() {
            let Domain::Range(low, high) = self.domain(dimension)? else {
                return Err(self.tree.error(dimension, "an array's indices are a range"));
            };
            names = names
                .iter()
                .flat_map(|name| (low..=high).map(move |index| format!("{name}[{index}]")))
                .take(MOST_VARIABLES + 1)
                .collect();
        }
        for text in names {
            if let Some(earlier) = self.scope.vocabulary.names.get(&text) {
                return Err(source.error(name.span.clone(), format!("`{text}` is declared twice")).label(
                    source,
                    self.variables[earlier].1.clone(),
                    "first here",
                ));
            } else if self.variables.len() == MOST_VARIABLES {
                return Err(source.error(
                    name.span.clone(),
                    format!("the model has more than the limit of {MOST_VARIABLES} variables"),
                ));
            }
            self.scope.vocabulary.declare(&text, domain.clone());
            self.variables.push((keyword, name.span.clone()));
        }
        Ok(())
    }

    fn domain(&mut self, id: ExprId) -> Result<Domain, InputError> {
        let tree = self.tree;
        match tree[id] {
            Expr::Infix(InfixOperator::Range, low, high) => {
                Domain::range(self.integer(low)?, self.integer(high)?).map_err(|problem| tree.error(id, problem))
            }
            Expr::Set(ref members)
                if members.iter().all(|&member| matches!(tree[member], Expr::Bool(_)))
                    && members.iter().any(|&member| tree[member] != tree[members[0]]) =>
            {
                Ok(Domain::Boolean)
            }
            Expr::Set(ref members) => {
                let member = |&member: &ExprId| match &tree[member] {
                    Expr::Name(name) => Ok(Value::Symbol(self.scope.vocabulary.symbols.intern(name))),
                    _ => self.integer(member).map(Value::Int),
                };
                let mut values: Vec<Value> = members.iter().map(member).collect::<Result<_, _>>()?;
                values.sort_unstable();
                values.dedup();
                Ok(Domain::Listed(values))
            }
            Expr::Name(ref name) | Expr::Apply(Name { text: ref name, .. }, _) => {
                Err(lacking(&tree.source, tree.span(id), &format!("an instance of a module, such as `{name}`,"))
                    .suggest(name, ["boolean"]))
            }
            _ => Err(tree.error(
                id,
                "a type is `boolean`, a range such as `0..3`, an enumeration such as `{on, off}`, or an array",
            )),
        }
    }

    fn integer(&mut self, id: ExprId) -> Result<i64, InputError> {
        let code = self.bounds.typed(self.tree, id, Type::Int)?;
        self.bounds.constant(code).ok_or_else(|| self.tree.error(id, "this must be a constant integer"))
    }

    /// Returns a warning if a variable hides the definition.
    fn define(&mut self, name: &Name, body: ExprId) -> Result<Option<InputError>, InputError> {
        let error = |problem: &str| self.tree.source.error(name.span.clone(), format!("`{}` {problem}", name.text));
        let defined = self.scope.vocabulary.declare(&name.text, Domain::Boolean);
        if defined.index() < self.variables.len() {
            return Ok(Some(error("is also a variable, so this definition is not used")));
        }
        self.scope
            .definitions
            .insert(defined, Definition::Unread(body))
            .map_or(Ok(None), |_| Err(error("is defined twice")))
    }

    fn assign(&mut self, when: Assigned, name: &Name, value: ExprId) -> Result<(), InputError> {
        let (source, names) = (&self.tree.source, &self.scope.vocabulary.names);
        let error = |problem: &str| source.error(name.span.clone(), format!("`{}` {problem}", name.text));
        let variable = names.get(&name.text).filter(|variable| variable.index() < self.variables.len());
        let variable = variable.ok_or_else(|| {
            error("is not a declared variable").suggest(&name.text, names.iter().take(self.variables.len()))
        })?;
        match (self.variables[variable].0, when) {
            ("IVAR", _) => return Err(error("is an input, and cannot be assigned")),
            ("FROZENVAR", Assigned::Next | Assigned::Always) => {
                return Err(error("is frozen, and can only be given an initial value"));
            }
            _ => {}
        }
        let code =
            self.in_one_state(value, self.scope.vocabulary.domains[variable].type_of(), when != Assigned::Next)?;
        let frame = if when == Assigned::Next { Frame::Current } else { Frame::Chosen };
        for (assigned, excluded) in self.assigned.iter_mut().zip([Assigned::Next, Assigned::Init]) {
            if when != excluded
                && let Some((.., earlier)) = assigned.insert(variable, (code, frame, name.span.clone()))
            {
                return Err(error("is assigned twice").label(source, earlier, "first here"));
            }
        }
        Ok(())
    }

    fn constrain(&mut self, keyword: &str, condition: ExprId) -> Result<(), InputError> {
        let code = self.in_one_state(condition, Type::Bool, keyword != "TRANS")?;
        if !self.scope.code[code].is_single {
            return Err(self.tree.error(condition, "a constraint must have one value, not a set").note(MEMBERSHIP));
        }
        self.constraints[0].extend((keyword != "TRANS").then_some((code, Frame::Chosen)));
        self.constraints[1].extend(
            (keyword != "INIT").then_some((code, if keyword == "TRANS" { Frame::Current } else { Frame::Chosen })),
        );
        Ok(())
    }

    fn in_one_state(&mut self, id: ExprId, wanted: Type, forbids_next: bool) -> Result<CodeId, InputError> {
        let code = self.scope.typed(self.tree, id, wanted)?;
        if forbids_next && self.scope.code[code].uses_next {
            return Err(self.tree.error(id, "`next` can stand only in `TRANS` and in a `next` assignment"));
        }
        let frame = if forbids_next { Frame::Chosen } else { Frame::Current };
        match chosen_reads(&self.scope.code, code, frame).into_iter().find(|&read| self.variables[read].0 == "IVAR") {
            Some(input) => Err(self.tree.error(
                id,
                format!(
                    "the input `{}` can be read only in a step, and not under `next`",
                    &self.scope.vocabulary.names[input]
                ),
            )),
            None => Ok(code),
        }
    }

    fn finish(mut self, budget: &Budget) -> Result<Smv, Failure> {
        let vocabulary = &*self.scope.vocabulary;
        if let Some(both) = vocabulary.symbols.iter().find_map(|symbol| vocabulary.names.get(symbol)) {
            let span = self.variables.get(both.index()).map_or(0..0, |(_, span)| span.clone());
            return Err(self
                .tree
                .source
                .error(span, format!("`{}` is also a constant of an enumeration", &vocabulary.names[both]))
                .into());
        }
        let meanings: IndexVec<Observable, CodeId> = vocabulary
            .names
            .ids()
            .map(|name| self.scope.observable(self.tree, name, 0..0))
            .collect::<Result<_, _>>()?;
        for (variable, (_, span)) in self.variables.enumerated().filter(|(_, (keyword, _))| *keyword == "FROZENVAR") {
            self.assigned[1].insert(variable, (meanings[variable], Frame::Current, span.clone()));
        }
        let (initial, next) = (self.choice(0, budget)?, self.choice(1, budget)?);
        let inputs = self.variables.ids().filter(|&variable| self.variables[variable].0 == "IVAR").collect();
        Ok(Smv {
            source: self.tree.source.clone(),
            code: self.scope.code,
            meanings,
            variable_count: self.variables.len(),
            inputs,
            initial,
            next,
        })
    }

    /// Refuses assignments that read each other in the state that they choose, even under exclusive guards.
    fn check_circles(&self, which: usize, budget: &Budget) -> Result<(), Failure> {
        const MOST_SHOWN: usize = 4;
        let (assigned, source) = (&self.assigned[which], &self.tree.source);
        let mut reads = Reads::default();
        for (variable, &(values, frame, _)) in self.variables.ids().filter_map(|id| Some((id, assigned.get(&id)?))) {
            budget.check()?;
            reads.extend(chosen_reads(&self.scope.code, values, frame).into_iter().map(|read| (variable, read)));
        }
        let Some(mut circle) = kosaraju_scc(&reads).into_iter().find(|part| is_cycle(&reads, part)) else {
            return Ok(());
        };
        circle.sort_unstable_by_key(|variable| assigned[variable].2.start);
        let name = &self.scope.vocabulary.names[circle[0]];
        let error = source.error(assigned[&circle[0]].2.clone(), format!("the assignment to `{name}` is circular"));
        let others = circle[1..].iter().take(MOST_SHOWN).map(|other| assigned[other].2.clone());
        let error = others.fold(error, |error, span| error.label(source, span, "through this one"));
        Err(error.note(format!("the value of `{name}` in a state depends on its value in the same state")).into())
    }

    /// Orders the variables. One that depends on itself through a constraint ranges over its type, with its
    /// assignment as another constraint.
    fn choice(&mut self, which: usize, budget: &Budget) -> Result<Choice, Failure> {
        self.check_circles(which, budget)?;
        let code = &mut self.scope.code;
        let mut choice = Choice { picks: Vec::new(), constraints: std::mem::take(&mut self.constraints[which]) };
        let derived = equations(code, &choice.constraints);
        let pick = |variable| match self.assigned[which].get(&variable) {
            Some(&(values, frame, _)) => Pick { variable, values: Some((values, frame)), is_derived: false },
            None => Pick { variable, values: derived.get(&variable).copied(), is_derived: true },
        };
        let mut reads = Reads::default();
        for variable in self.variables.ids().filter(|&variable| self.variables[variable].0 != "IVAR") {
            budget.check()?;
            reads.add_node(variable);
            for read in pick(variable).values.into_iter().flat_map(|(values, frame)| chosen_reads(code, values, frame))
            {
                reads.add_edge(variable, read, ());
            }
        }
        for component in kosaraju_scc(&reads) {
            let is_cycle = is_cycle(&reads, &component);
            for mut pick in component.into_iter().map(pick) {
                if let Some((values, frame)) = pick.values.take_if(|_| is_cycle)
                    && !pick.is_derived
                {
                    let span = code[values].span.clone();
                    let variable = code.add(Op::Variable(pick.variable), code[values].type_of, span.clone());
                    let chosen = code.add(Op::Next(variable), code[values].type_of, span.clone());
                    choice.constraints.push((code.add(Op::In(chosen, values), Type::Bool, span), frame));
                }
                choice.picks.push(pick);
            }
        }
        Ok(choice)
    }
}

/// From each variable to those that its value depends on.
type Reads = DiGraphMap<Observable, (), FxBuildHasher>;

fn is_cycle(reads: &Reads, component: &[Observable]) -> bool {
    component.len() > 1 || reads.contains_edge(component[0], component[0])
}

/// The variables of the chosen state that an expression reads.
fn chosen_reads(code: &Code, root: CodeId, frame: Frame) -> Vec<Observable> {
    let (mut seen, mut pending, mut reads) = (FxHashSet::default(), vec![(root, frame == Frame::Chosen)], Vec::new());
    while let Some((id, is_chosen)) = pending.pop() {
        match &code[id].op {
            _ if !is_chosen && !code[id].uses_next || !seen.insert((id, is_chosen)) => {}
            &Op::Variable(variable) => reads.push(variable),
            op => pending
                .extend(op.operands().into_iter().map(|operand| (operand, is_chosen || matches!(op, Op::Next(_))))),
        }
    }
    reads
}

/// Conjuncts such as `next(x) = e` and `next(x) in s`, which spare trying every value of x.
fn equations(code: &Code, constraints: &[(CodeId, Frame)]) -> FxHashMap<Observable, (CodeId, Frame)> {
    let (mut found, mut pending) = (FxHashMap::default(), constraints.to_vec());
    while let Some((id, frame)) = pending.pop() {
        match code[id].op {
            Op::Binary(Binary::And, left, right) => pending.extend([(left, frame), (right, frame)]),
            Op::Binary(Binary::Equal | Binary::Iff, left, values) | Op::In(left, values) => {
                match (&code[left].op, frame) {
                    (&Op::Variable(variable), Frame::Chosen) => _ = found.insert(variable, (values, frame)),
                    (&Op::Next(inner), _) if let Op::Variable(variable) = code[inner].op => {
                        _ = found.insert(variable, (values, frame))
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }
    found
}
