//! What a name stands for in an instance: a value, an array, or another instance.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::{IndexVec, index_type};

use super::Compiler;
use super::declarations::Declaration;
use super::hierarchy::InstanceId;
use crate::expressions::syntax::ExprId;
use crate::expressions::value::{Type, Unary, Value};
use crate::systems::code::{CodeId, Op};
use crate::systems::flat::MOST_NODES;
use crate::text::{InputError, Names, Span};

index_type! {
    /// What the full names of an instance's members or of an array's elements begin with.
    pub GroupId
}
index_type! {
    /// An array that is not declared but computed.
    pub ArrayId
}

#[derive(Clone, Copy)]
pub enum Term {
    Value(CodeId),
    Group(GroupId),
    Array(ArrayId),
}

/// With their indices.
pub type Elements = Vec<(i64, Term)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Variable,
    Instance,
    Parameter,
    Definition,
    Running,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    /// An expression, and the instance in which it is read.
    Unread(ExprId, InstanceId),
    Reading,
    Read(Term),
}

pub struct Entry {
    pub sort: Sort,
    pub meaning: Meaning,
    pub span: Span,
}

/// Everything under its full name, with the quotes that it is written with.
#[derive(Default)]
pub struct Table<'a> {
    pub entries: IndexMap<String, Entry, FxBuildHasher>,
    /// The variables whose types are not evaluated yet; `None` while one is.
    pub undeclared: FxHashMap<String, Option<Declaration<'a>>>,
    pub groups: Names<GroupId>,
    pub indices: IndexVec<GroupId, Vec<i64>>,
    pub arrays: IndexVec<ArrayId, Elements>,
    /// Which process moves, and the value of that for each process by its path.
    pub scheduler: Option<CodeId>,
    pub processes: FxHashMap<String, CodeId>,
    /// How many elements of arrays were gone through.
    work: usize,
    /// How many arrays within each other are being combined.
    pub depth: usize,
}

/// The places in a name at which a `.member` or an `[index]` starts.
pub fn joints(name: &str) -> impl Iterator<Item = usize> {
    let mut is_quoted = false;
    name.bytes().enumerate().filter_map(move |(place, byte)| {
        is_quoted ^= byte == b'"';
        (!is_quoted && matches!(byte, b'.' | b'[')).then_some(place)
    })
}

fn index_in(part: &str) -> Option<&str> {
    part.strip_prefix('[')?.strip_suffix(']')
}

impl Table<'_> {
    pub fn group(&mut self, path: &str) -> GroupId {
        let group = self.groups.intern(path);
        self.indices.grow_to(group, Vec::new);
        group
    }

    /// Adds a name, and makes what it begins with a group. Returns the entry that it replaces.
    pub fn insert(&mut self, name: &str, entry: Entry) -> Option<Entry> {
        let mut end = name.len();
        let mut is_new = !self.entries.contains_key(name) && self.groups.get(name).is_none();
        for joint in joints(name).collect::<Vec<_>>().into_iter().rev() {
            if !is_new {
                break;
            }
            let whole = &name[..joint];
            is_new = !self.entries.contains_key(whole) && self.groups.get(whole).is_none();
            let group = self.group(whole);
            self.indices[group].extend(index_in(&name[joint..end]).and_then(|index| index.parse::<i64>().ok()));
            end = joint;
        }
        self.entries.insert(name.to_owned(), entry)
    }
}

impl Compiler<'_> {
    pub(super) fn error(&self, span: &Span, message: impl Into<String>) -> InputError {
        self.tree.source.error(span.clone(), message)
    }

    /// Counts work that arrays or instances can multiply.
    pub(super) fn spend(&mut self, work: usize, span: &Span) -> Result<(), InputError> {
        self.table.work += work;
        if self.table.work.max(self.flat.code.nodes().len()) <= MOST_NODES {
            return Ok(());
        }
        Err(self.error(span, format!("with its instances and arrays written out, the model has more than the limit of {MOST_NODES} operations")))
    }

    /// What a full name stands for.
    pub(super) fn lookup(&mut self, name: &str, span: &Span) -> Result<Option<Term>, InputError> {
        self.declare_if_due(name, span)?;
        let Some((place, _, entry)) = self.table.entries.get_full_mut(name) else {
            return Ok(self.table.groups.get(name).map(Term::Group));
        };
        let term = match entry.meaning {
            Meaning::Read(term) => term,
            Meaning::Reading => return Err(self.error(span, format!("`{name}` is defined by itself"))),
            unread @ Meaning::Unread(body, instance) => {
                entry.meaning = Meaning::Reading;
                let term =
                    self.within(instance, |this| this.term(body).map(|term| this.shared(term, &this.tree.span(body))));
                self.table.entries[place].meaning = term.as_ref().map_or(unread, |&term| Meaning::Read(term));
                term?
            }
        };
        Ok(Some(self.shared(term, span)))
    }

    pub(super) fn shared(&mut self, term: Term, span: &Span) -> Term {
        if let Term::Value(code) = term { Term::Value(self.flat.code.share(code, span.clone())) } else { term }
    }

    /// What a name stands for in the present instance. It may hold members and plain indices, as `p.a[i][0]` does.
    pub(super) fn name(&mut self, name: &str, span: &Span) -> Result<Term, InputError> {
        let instance = &self.hierarchy.instances[self.instance];
        let full = instance.full_name(name);
        if let Some(&symbol) = self.constants.get(name) {
            if let Some(entry) = self.table.entries.get(&full).filter(|entry| entry.sort != Sort::Instance) {
                let error = self.error(span, format!("`{name}` is also a constant of an enumeration"));
                return Err(error.label(&self.tree.source, entry.span.clone(), "the other meaning"));
            }
            return Ok(Term::Value(self.flat.code.constant(Value::Symbol(symbol), span.clone())));
        } else if let Some(term) = self.lookup(&full, span)? {
            return Ok(term);
        } else if name == "_process_selector_"
            && let Some(scheduler) = self.table.scheduler
        {
            return Ok(self.shared(Term::Value(scheduler), span));
        } else if name == "main"
            && let Some(&main) = self.table.processes.get("")
        {
            return Ok(self.shared(Term::Value(main), span));
        } else if let Ok(truth) = name.to_ascii_lowercase().parse() {
            return Ok(Term::Value(self.flat.code.constant(Value::Bool(truth), span.clone())));
        }
        let (head, rest) = name.split_at(joints(name).next().unwrap_or(name.len()));
        let full = instance.full_name(head);
        self.declare_if_due(&full, span)?;
        let is_parameter = self.table.entries.get(&full).is_some_and(|entry| entry.sort == Sort::Parameter);
        let head = match self.table.groups.get(&full).filter(|_| !is_parameter) {
            Some(group) => Some(Term::Group(group)),
            None => self
                .lookup(&full, span)?
                .or_else(|| (head == "self").then(|| Term::Group(self.table.group(&instance.path)))),
        };
        let found = head.map(|head| self.parts(head, rest, span)).transpose()?.flatten();
        found.ok_or_else(|| self.unknown(name, span))
    }

    /// Follows members and plain indices, such as `.a[i][0]`.
    pub(super) fn parts(&mut self, mut term: Term, parts: &str, span: &Span) -> Result<Option<Term>, InputError> {
        let ends: Vec<usize> = joints(parts).chain([parts.len()]).collect();
        for part in ends.windows(2).map(|ends| &parts[ends[0]..ends[1]]) {
            let member = if let Term::Group(group) = term {
                let full = format!("{}{part}", &self.table.groups[group]);
                self.lookup(full.strip_prefix('.').unwrap_or(&full), span)?
            } else {
                None
            };
            term = match (member, index_in(part)) {
                (Some(member), _) => member,
                (None, None) => return Ok(None),
                (None, Some(index)) => {
                    let index = self.plain_index(index, span)?;
                    self.index(term, index, span)?
                }
            };
        }
        Ok(Some(term))
    }

    fn plain_index(&mut self, text: &str, span: &Span) -> Result<CodeId, InputError> {
        if let Ok(number) = text.parse() {
            return Ok(self.flat.code.constant(Value::Int(number), span.clone()));
        }
        let term = self.name(text.trim_start_matches('-'), span)?;
        let code = self.value(term, span)?;
        let negates = text.starts_with('-') && self.flat.code[code].type_of == Type::Int;
        Ok(if negates { self.flat.code.add(Op::Unary(Unary::Negate, code), Type::Int, span.clone()) } else { code })
    }

    fn unknown(&self, name: &str, span: &Span) -> InputError {
        let prefix = self.hierarchy.instances[self.instance].full_name("");
        let own = self.table.entries.keys().filter_map(|known| known.strip_prefix(&prefix));
        let error =
            self.error(span, format!("unknown name `{name}`")).suggest(name, own.chain(self.vocabulary.symbols.iter()));
        if name.contains('-') {
            error.note("`-` can be part of a name, so a subtraction needs blanks")
        } else if name.rsplit('.').next() == Some("running") {
            error.note("only a `process` has `running`, and `main` if there is one")
        } else if self.table.entries.contains_key(name) {
            error.note("a module sees only its own names and its parameters")
        } else {
            error
        }
    }

    pub(super) fn value(&self, term: Term, span: &Span) -> Result<CodeId, InputError> {
        match term {
            Term::Value(code) => Ok(code),
            // The name of a process is a constant, to compare `_process_selector_` with.
            Term::Group(group) if let Some(&code) = self.table.processes.get(&self.table.groups[group]) => Ok(code),
            _ => Err(self.error(span, "this is an array or an instance of a module, but a value is needed")),
        }
    }
}
