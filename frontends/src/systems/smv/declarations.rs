//! The names of all instances: constants, parameters, definitions, variables with their types, and the scheduler.

use u2_ir::{Budget, with_stack};

use super::Compiler;
use super::hierarchy::{InstanceId, MAIN};
use super::names::{Entry, Meaning, Sort, Term, joints};
use crate::Failure;
use crate::expressions::syntax::{Expr, ExprId, InfixOperator, Name, SmvElement, SmvItem, SmvType};
use crate::expressions::value::{Binary, Domain, Type, Value};
use crate::expressions::word::WordType;
use crate::systems::Observable;
use crate::systems::code::{CodeId, Op, Scope};
use crate::systems::flat::{MOST_VARIABLES, Role};
use crate::text::{InputError, MAX_NESTING, Span, nesting_error};

#[derive(Clone, Copy)]
pub struct Declaration<'a> {
    instance: InstanceId,
    section: &'static str,
    name: &'a Name,
    declared: &'a SmvType,
}

const NOT_CONSTANT: &str = "this must be a constant integer";

impl<'a> Compiler<'a> {
    pub(super) fn declare_all(&mut self, budget: &Budget) -> Result<(), Failure> {
        let hierarchy = self.hierarchy;
        self.declare_constants();
        for (id, instance) in hierarchy.instances.enumerated().skip(1) {
            budget.check()?;
            self.within(instance.parent, |this| {
                this.enter_name(&instance.path, Sort::Instance, Meaning::Reading, &instance.span)
            })?;
            let meaning = Meaning::Read(Term::Group(self.table.group(&instance.path)));
            self.table.entries[&instance.path].meaning = meaning;
            for &(Name { text, span }, argument) in &instance.arguments {
                let meaning = Meaning::Unread(argument, instance.parent);
                self.within(id, |this| this.enter_name(&instance.full_name(text), Sort::Parameter, meaning, span))?;
            }
        }
        let (mut variables, mut foreign) = (Vec::new(), Vec::new());
        for &(instance, item) in &hierarchy.items {
            budget.check()?;
            let full_name = |name: &str| hierarchy.instances[instance].full_name(name);
            match item {
                SmvItem::Variable(section, name, declared) => {
                    let declaration = Declaration { instance, section, name, declared };
                    let full = full_name(&name.text);
                    let is_first = !self.table.undeclared.contains_key(&full);
                    self.table.undeclared.entry(full.clone()).or_insert(Some(declaration));
                    variables.push((full, declaration, is_first));
                }
                SmvItem::Definition(name, body) => {
                    let is_link = |head: &str| {
                        head == "self" && instance != MAIN
                            || self
                                .table
                                .entries
                                .get(&full_name(head))
                                .is_some_and(|entry| entry.sort == Sort::Parameter)
                    };
                    match joints(&name.text).filter(|&joint| is_link(&name.text[..joint])).last() {
                        Some(joint) => foreign.push((instance, name, joint, *body)),
                        None => self.within(instance, |this| this.define(&full_name(&name.text), name, *body))?,
                    }
                }
                _ => {}
            }
        }
        for (instance, name, joint, body) in foreign {
            budget.check()?;
            self.within(instance, |this| this.define_elsewhere(name, joint, body))?;
        }
        self.declare_scheduler()?;
        for (full, declaration, is_first) in variables {
            budget.check()?;
            if is_first {
                self.declare_if_due(&full, &declaration.name.span)?
            } else {
                self.declare(&full, declaration)?
            }
        }
        let is_named = |(name, entry): &(&String, &Entry)| {
            matches!(entry.sort, Sort::Variable | Sort::Definition) && self.constants.contains_key(&***name)
        };
        match self.table.entries.iter().find(is_named) {
            Some((name, entry)) => {
                Err(self.error(&entry.span, format!("`{name}` is also a constant of an enumeration")).into())
            }
            None => Ok(()),
        }
    }

    fn declare_constants(&mut self) {
        let (tree, mut written) = (self.tree, indexmap::IndexSet::<&'a str>::new());
        for (_, item) in &self.hierarchy.items {
            match item {
                SmvItem::Constants(names) => written.extend(names.iter().map(|name| name.text.as_str())),
                SmvItem::Variable(_, _, SmvType { element: SmvElement::Written(id), .. })
                    if let Expr::Set(members) = &tree[*id] =>
                {
                    written.extend(members.iter().filter_map(|&member| {
                        if let Expr::Name(name) = &tree[member] { Some(name.as_str()) } else { None }
                    }));
                }
                _ => {}
            }
        }
        for &name in &written {
            let bare = name.replace('"', "");
            let is_taken = written.contains(&*bare) || self.vocabulary.symbols.get(&bare).is_some();
            self.constants.insert(name, self.vocabulary.symbols.intern(if is_taken { name } else { &bare }));
        }
    }

    fn enter_name(&mut self, full: &str, sort: Sort, meaning: Meaning, span: &Span) -> Result<(), InputError> {
        let Some(earlier) = self.table.insert(full, Entry { sort, meaning, span: span.clone() }) else { return Ok(()) };
        let twice = match (earlier.sort, sort) {
            (Sort::Definition, Sort::Variable) => {
                let message = format!("`{full}` is also a variable, so this definition is not used");
                self.warnings.push(self.error(&earlier.span, message));
                return Ok(());
            }
            (Sort::Running, _) | (_, Sort::Running) => {
                let written = if sort == Sort::Running { &earlier.span } else { span };
                return Err(
                    self.error(written, "`running` says whether a process moves, and cannot be declared in one")
                );
            }
            (Sort::Definition, Sort::Definition) => "defined",
            _ => "declared",
        };
        Err(self.error(span, format!("`{full}` is {twice} twice")).label(&self.tree.source, earlier.span, "first here"))
    }

    fn define(&mut self, full: &str, name: &Name, body: ExprId) -> Result<(), InputError> {
        self.enter_name(full, Sort::Definition, Meaning::Unread(body, self.instance), &name.span)
    }

    /// Defines a name in the instance that its part before `joint` stands for.
    fn define_elsewhere(&mut self, name: &Name, joint: usize, body: ExprId) -> Result<(), InputError> {
        let (owner, member) = name.text.split_at(joint);
        let Term::Group(group) = self.name(owner, &name.span)? else {
            return Err(self.error(&name.span, format!("`{owner}` is not an instance of a module")));
        };
        let full = format!("{}{member}", &self.table.groups[group]);
        self.define(full.strip_prefix('.').unwrap_or(&full), name, body)
    }

    fn declare_scheduler(&mut self) -> Result<(), InputError> {
        let (instances, processes) = (&self.hierarchy.instances, self.hierarchy.processes());
        if processes.is_empty() {
            return Ok(());
        }
        let mut values: Vec<Value> = Vec::new();
        for &process in &processes {
            let name = if process == MAIN { "main" } else { &instances[process].path };
            let value = Value::Symbol(self.vocabulary.symbols.intern(name));
            if values.first() == Some(&value) {
                return Err(self.error(&instances[process].span, "a process cannot be called `main`"));
            }
            values.push(value);
        }
        let mut sorted = values.clone();
        sorted.sort_unstable();
        let scheduler = self.vocabulary.declare("process", Domain::Listed(sorted));
        let moving = self.flat.add_variable(&self.vocabulary, scheduler, Role::Scheduler, 0..0);
        self.sections.push("IVAR");
        self.table.scheduler = Some(moving);
        for (process, value) in processes.into_iter().zip(values) {
            let (instance, code) = (&instances[process], &mut self.flat.code);
            let value = code.constant(value, instance.span.clone());
            self.table.processes.insert(instance.path.clone(), value);
            let running = code.add(Op::Binary(Binary::Equal, moving, value), Type::Bool, instance.span.clone());
            self.assignments.running.insert(process, running);
            self.enter_name(
                &instance.full_name("running"),
                Sort::Running,
                Meaning::Read(Term::Value(running)),
                &instance.span,
            )?;
        }
        Ok(())
    }

    /// Declares a variable or an array, unless that is done. Bounds may use any name, so this happens on demand.
    pub(super) fn declare_if_due(&mut self, full: &str, span: &Span) -> Result<(), InputError> {
        let Some(due) = self.table.undeclared.get_mut(full) else { return Ok(()) };
        let declaration = due.take().ok_or_else(|| self.error(span, NOT_CONSTANT))?;
        self.declare(full, declaration)?;
        self.table.undeclared.remove(full);
        Ok(())
    }

    fn declare(
        &mut self,
        full: &str,
        Declaration { instance, section, name, declared }: Declaration<'_>,
    ) -> Result<(), InputError> {
        self.within(instance, |this| {
            let domain = this.domain(declared.element)?;
            let mut names = vec![full.to_owned()];
            if declared.dimensions.len() > MAX_NESTING {
                return Err(nesting_error(&this.tree.source, name.span.clone()));
            }
            for &dimension in declared.dimensions.iter().rev() {
                let Domain::Range(low, high) = this.domain(SmvElement::Written(dimension))? else {
                    return Err(this.tree.error(dimension, "an array's indices are a range"));
                };
                let longer = names.iter().flat_map(|name| (low..=high).map(move |index| format!("{name}[{index}]")));
                names = longer.take(MOST_VARIABLES + 1).collect();
                this.spend(names.len(), &name.span)?;
            }
            if this.sections.len() + names.len() > MOST_VARIABLES {
                return Err(
                    this.error(&name.span, format!("the model has more than the limit of {MOST_VARIABLES} variables"))
                );
            }
            for text in names {
                this.enter_name(&text, Sort::Variable, Meaning::Reading, &name.span)?;
                let variable = this.publish(&text, domain.clone());
                let role = if section == "IVAR" { Role::Input } else { Role::State };
                let value = this.flat.add_variable(&this.vocabulary, variable, role, name.span.clone());
                this.table.entries[&text].meaning = Meaning::Read(Term::Value(value));
                this.sections.push(section);
            }
            Ok(())
        })
    }

    /// Adds a name to the vocabulary. It loses its quotes, unless another name is spelt so.
    fn publish(&mut self, full: &str, domain: Domain) -> Observable {
        let bare = full.replace('"', "");
        let is_taken = |end: usize| self.table.undeclared.contains_key(&bare[..end]) && !full.starts_with(&bare[..end]);
        let is_taken = self.table.entries.contains_key(&bare) || joints(&bare).chain([bare.len()]).any(is_taken);
        let mut name = if is_taken || self.vocabulary.names.get(&bare).is_some() { full.to_owned() } else { bare };
        while self.vocabulary.names.get(&name).is_some() {
            name.push('\'');
        }
        self.vocabulary.declare(&name, domain)
    }

    fn domain(&mut self, element: SmvElement) -> Result<Domain, InputError> {
        let tree = self.tree;
        let id = match element {
            SmvElement::Boolean => return Ok(Domain::Boolean),
            SmvElement::Word { is_signed, width } => {
                let word = WordType::new(self.integer(width)?.into(), is_signed);
                return word.map(Domain::Word).map_err(|problem| tree.error(width, problem));
            }
            SmvElement::Written(id) | SmvElement::Process(id) => id,
        };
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
                    Expr::Name(name) if let Some(&symbol) = self.constants.get(&**name) => Ok(Value::Symbol(symbol)),
                    _ => self.integer(member).map(Value::Int),
                };
                let mut values: Vec<Value> = members.iter().map(member).collect::<Result<_, _>>()?;
                values.sort_unstable();
                values.dedup();
                Ok(Domain::Listed(values))
            }
            _ => Err(tree.error(
                id,
                "a type is `boolean`, a range such as `0..3`, an enumeration such as `{on, off}`, a word, an array or a module",
            )),
        }
    }

    fn integer(&mut self, id: ExprId) -> Result<i64, InputError> {
        let code = self.typed(self.tree, id, Type::Int)?;
        let Some(Value::Int(value)) = self.constant(code) else { return Err(self.tree.error(id, NOT_CONSTANT)) };
        Ok(value)
    }

    /// Checks the definitions, and lets properties use them and the parameters that are values.
    pub(super) fn publish_definitions(&mut self, budget: &Budget) -> Result<(), Failure> {
        for place in 0..self.table.entries.len() {
            budget.check()?;
            let (name, entry) = self.table.entries.get_index(place).expect("in range");
            let (name, sort, span) = (name.clone(), entry.sort, entry.span.clone());
            match sort {
                Sort::Variable | Sort::Instance => {}
                // An argument is read only where its parameter is used.
                Sort::Parameter => {
                    if let Ok(Some(Term::Value(code))) = self.lookup(&name, &span) {
                        self.publish_value(&name, code);
                    }
                }
                Sort::Definition | Sort::Running => {
                    let term = self.lookup(&name, &span)?.expect("it has an entry");
                    self.publish_term(&name, term, &span)?;
                }
            }
        }
        Ok(())
    }

    fn publish_term(&mut self, name: &str, term: Term, span: &Span) -> Result<(), InputError> {
        if let Term::Value(code) = term {
            self.publish_value(name, code);
        } else if self.has_elements(term) {
            for (index, element) in self.elements(term, span)? {
                self.spend(name.len() / 4, span)?;
                with_stack(|| self.publish_term(&format!("{name}[{index}]"), element, span))?;
            }
        }
        Ok(())
    }

    fn publish_value(&mut self, name: &str, code: CodeId) {
        let name = self.publish(name, Domain::of(self.flat.code[code].type_of));
        self.flat.define(name, Role::Defined, code);
    }
}
