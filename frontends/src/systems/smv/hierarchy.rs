//! The instances of an SMV file's modules, from `main` down.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use u2_ir::{Budget, IndexVec, index_type, with_stack};

use super::words::lacking;
use crate::Failure;
use crate::expressions::syntax::{Expr, ExprId, Name, SmvElement, SmvItem, SmvModule, Tree};
use crate::text::{InputError, MAX_NESTING, Span, nesting_error};

index_type! {
    pub InstanceId
}

pub const MAIN: InstanceId = InstanceId::from_raw(0);

const MOST_INSTANCES: u64 = 100_000;
/// The most declarations, assignments and constraints that all instances together may have.
const MOST_ITEMS: u64 = 2_000_000;

pub struct Instance<'a> {
    /// Its full name, which is empty for `main`.
    pub path: String,
    /// Where it is declared.
    pub span: Span,
    /// How a message says that something is in it.
    pub origin: Arc<str>,
    pub parent: InstanceId,
    /// The process that it moves with, which may be itself.
    pub process: InstanceId,
    /// Each parameter with its argument, which is read in the parent.
    pub arguments: Vec<(&'a Name, ExprId)>,
}

pub struct Hierarchy<'a> {
    tree: &'a Tree,
    modules: FxHashMap<&'a str, &'a SmvModule>,
    pub instances: IndexVec<InstanceId, Instance<'a>>,
    /// All but the declarations of instances, each of which is replaced by its module's items.
    pub items: Vec<(InstanceId, &'a SmvItem)>,
}

/// An item that brings in a module: an instance, or an `ISA`.
struct Use<'a> {
    module: &'a SmvModule,
    span: Span,
    arguments: &'a [ExprId],
}

/// What a module comes to with all that it brings in.
#[derive(Clone, Copy, Default)]
struct Size {
    instances: u64,
    items: u64,
    depth: usize,
}

impl Instance<'_> {
    /// The full name of one of its own names.
    pub fn full_name(&self, name: &str) -> String {
        if self.path.is_empty() { name.to_owned() } else { format!("{}.{name}", self.path) }
    }
}

impl<'a> Hierarchy<'a> {
    pub fn new(tree: &'a Tree, modules: &'a [SmvModule], budget: &Budget) -> Result<Self, Failure> {
        let source = &tree.source;
        let mut hierarchy =
            Self { tree, modules: FxHashMap::default(), instances: IndexVec::default(), items: Vec::new() };
        for module in modules {
            if let Some(earlier) = hierarchy.modules.insert(&module.name.text, module) {
                let error = source
                    .error(module.name.span.clone(), format!("the module `{}` is declared twice", module.name.text));
                return Err(error.label(source, earlier.name.span.clone(), "first here").into());
            }
        }
        let main = hierarchy.modules.get("main").copied().or(modules.first().filter(|_| modules.len() == 1));
        let main =
            main.ok_or_else(|| source.error(modules[0].name.span.clone(), "none of the modules is called `main`"))?;
        if let Some(parameter) = main.parameters.first() {
            return Err(source.error(parameter.span.clone(), "the main module cannot have parameters").into());
        }
        hierarchy.measure(main, &mut Vec::new(), &mut FxHashMap::default())?;
        let (path, span, arguments) = (String::new(), main.name.span.clone(), Vec::new());
        hierarchy.instances.push(Instance { path, span, origin: "".into(), parent: MAIN, process: MAIN, arguments });
        hierarchy.expand(main, MAIN, budget)?;
        Ok(hierarchy)
    }

    /// Adds the instance to an error that does not name one yet.
    pub fn locate(&self, error: InputError, instance: InstanceId) -> InputError {
        error.in_instance(&self.instances[instance].origin)
    }

    /// `main` and each `process`, if there is any.
    pub fn processes(&self) -> Vec<InstanceId> {
        let all: Vec<_> = self.instances.ids().filter(|&id| self.instances[id].process == id).collect();
        if all.len() > 1 { all } else { Vec::new() }
    }

    fn used_by(&self, item: &'a SmvItem) -> Result<Option<Use<'a>>, InputError> {
        let (tree, source) = (self.tree, &self.tree.source);
        let (name, span, arguments) = match item {
            SmvItem::Inclusion(name) => (&name.text, name.span.clone(), &[][..]),
            SmvItem::Variable(section, _, declared) => {
                let (SmvElement::Written(id) | SmvElement::Process(id)) = declared.element else { return Ok(None) };
                let (name, arguments) = match &tree[id] {
                    Expr::Name(name) => (name, &[][..]),
                    Expr::Apply(name, arguments) => (&name.text, &arguments[..]),
                    _ if matches!(declared.element, SmvElement::Written(_)) => return Ok(None),
                    _ => return Err(tree.error(id, "`process` is followed by a module")),
                };
                if self.modules.contains_key(&**name) && (*section != "VAR" || !declared.dimensions.is_empty()) {
                    return Err(tree.error(id, "an instance of a module is declared under `VAR`, and not in an array"));
                }
                (name, tree.span(id), arguments)
            }
            _ => return Ok(None),
        };
        let Some(&module) = self.modules.get(&**name) else {
            if ["clock", "continuous"].contains(&&**name) {
                return Err(lacking(source, span, &format!("nuXmv's type `{name}`")));
            }
            let mut known: Vec<&str> = self.modules.keys().copied().chain(["boolean"]).collect();
            known.sort_unstable();
            return Err(source.error(span, format!("`{name}` is neither a type nor a module")).suggest(name, known));
        };
        if module.parameters.len() != arguments.len() {
            let message = format!(
                "the number of arguments is {}, but `{name}` takes {}",
                arguments.len(),
                module.parameters.len()
            );
            return Err(source.error(span, message).label(source, module.name.span.clone(), "declared here"));
        }
        Ok(Some(Use { module, span, arguments }))
    }

    /// Refuses cycles and sizes past the limits, before any instance is made.
    fn measure(
        &self,
        module: &'a SmvModule,
        open: &mut Vec<&'a str>,
        known: &mut FxHashMap<&'a str, Size>,
    ) -> Result<Size, InputError> {
        let (source, name) = (&self.tree.source, module.name.text.as_str());
        if let Some(&size) = known.get(name) {
            return Ok(size);
        }
        open.push(name);
        let mut size = Size { items: (module.items.len() + module.parameters.len()) as u64, ..Size::default() };
        for item in &module.items {
            let Some(Use { module: inner, span, .. }) = self.used_by(item)? else { continue };
            if let Some(first) = open.iter().position(|&outer| outer == inner.name.text) {
                let error = source.error(span, format!("the module `{}` contains itself", inner.name.text));
                return Err(error.note(format!("the cycle is {} -> {}", open[first..].join(" -> "), inner.name.text)));
            } else if open.len() > MAX_NESTING {
                return Err(nesting_error(source, span));
            }
            let inner = with_stack(|| self.measure(inner, open, known))?;
            size = Size {
                instances: size.instances + inner.instances + 1,
                items: size.items + inner.items,
                depth: size.depth.max(inner.depth + 1),
            };
            if size.depth > MAX_NESTING {
                return Err(nesting_error(source, span));
            } else if size.instances > MOST_INSTANCES {
                return Err(source
                    .error(span, format!("this makes more than the limit of {MOST_INSTANCES} instances of modules")));
            } else if size.items > MOST_ITEMS {
                return Err(
                    source.error(span, format!("the instances have more than the limit of {MOST_ITEMS} declarations"))
                );
            }
        }
        open.pop();
        known.insert(name, size);
        Ok(size)
    }

    fn expand(&mut self, module: &'a SmvModule, host: InstanceId, budget: &Budget) -> Result<(), Failure> {
        for item in &module.items {
            budget.check()?;
            let Some(Use { module, arguments, .. }) = self.used_by(item)? else {
                self.items.push((host, item));
                continue;
            };
            let mut instance = host;
            if let SmvItem::Variable(_, name, declared) = item {
                let (path, process) = (self.instances[host].full_name(&name.text), self.instances[host].process);
                let origin = format!("in the instance `{path}` of the module `{}`", module.name.text).into();
                let arguments = module.parameters.iter().zip(arguments.iter().copied()).collect();
                instance = self.instances.push(Instance {
                    path,
                    span: name.span.clone(),
                    origin,
                    parent: host,
                    process,
                    arguments,
                });
                if let SmvElement::Process(_) = declared.element {
                    self.instances[instance].process = instance;
                }
            }
            with_stack(|| self.expand(module, instance, budget))?;
        }
        Ok(())
    }
}
