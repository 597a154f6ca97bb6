//! What a name stands for in an instance: a value, an array, or another instance.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::{IndexVec, index_type, with_stack};

use super::Compiler;
use super::declarations::Declaration;
use super::hierarchy::InstanceId;
use crate::expressions::syntax::ExprId;
use crate::expressions::value::{Binary, Type, Unary, Value};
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
    indices: IndexVec<GroupId, Vec<i64>>,
    arrays: IndexVec<ArrayId, Elements>,
    /// How many elements of arrays were gone through.
    work: usize,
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
        let Term::Value(code) = term else {
            return Err(self.error(span, "this is an array or an instance of a module, but a value is needed"));
        };
        Ok(code)
    }

    pub(super) fn array(&mut self, elements: Elements) -> Term {
        Term::Array(self.table.arrays.push(elements))
    }

    /// Whether this is an array.
    pub(super) fn has_elements(&self, term: Term) -> bool {
        match term {
            Term::Value(_) => false,
            Term::Group(group) => !self.table.indices[group].is_empty(),
            Term::Array(_) => true,
        }
    }

    /// The elements of an array, in order.
    pub(super) fn elements(&mut self, term: Term, span: &Span) -> Result<Elements, InputError> {
        let mut elements = Elements::new();
        match term {
            Term::Array(array) => elements.clone_from(&self.table.arrays[array]),
            Term::Group(group) if self.has_elements(term) => {
                for index in self.table.indices[group].clone() {
                    elements.extend(self.element(term, index, span)?.map(|element| (index, element)));
                }
                elements.sort_unstable_by_key(|&(index, _)| index);
            }
            _ => {}
        }
        self.spend(elements.len(), span)?;
        match term {
            _ if !elements.is_empty() => Ok(elements),
            Term::Value(code) if matches!(self.flat.code[code].type_of, Type::Word(_)) => {
                Err(self.error(span, "a word is not an array").note("its bit 3 is `w[3:3]`"))
            }
            _ => Err(self.error(span, "an array is needed here")),
        }
    }

    fn element(&mut self, array: Term, index: i64, span: &Span) -> Result<Option<Term>, InputError> {
        match array {
            Term::Group(group) => self.lookup(&format!("{}[{index}]", &self.table.groups[group]), span),
            Term::Array(array) => {
                let elements = &self.table.arrays[array];
                let found =
                    elements.binary_search_by_key(&index, |&(index, _)| index).ok().map(|place| elements[place].1);
                Ok(found.map(|element| self.shared(element, span)))
            }
            Term::Value(_) => Ok(None),
        }
    }

    /// An array's element at a computed index, as a case over the indices that it has.
    pub(super) fn index(&mut self, array: Term, mut index: CodeId, span: &Span) -> Result<Term, InputError> {
        match self.flat.code[index].type_of {
            _ if !self.flat.code[index].is_single => {
                return Err(self.error(span, "an index must have one value, not a set"));
            }
            Type::Word(_) => index = self.flat.code.add(Op::Unary(Unary::ToInt, index), Type::Int, span.clone()),
            Type::Bool => return Err(self.error(span, "an index must be an integer or a word, not a Boolean")),
            Type::Int | Type::Symbolic => {}
        }
        // A constant index reads one element, so assigning it to another is not circular.
        if let Some(Value::Int(fixed)) = self.constant(index)
            && let Some(only) = self.element(array, fixed, span)?
        {
            return Ok(only);
        }
        let index = self.flat.code.share(index, span.clone());
        let branches = self.elements(array, span)?.into_iter().map(|(place, element)| {
            let place = self.flat.code.constant(Value::Int(place), span.clone());
            (self.flat.code.add(Op::Binary(Binary::Equal, index, place), Type::Bool, span.clone()), element)
        });
        let (guards, elements): (Vec<_>, Vec<_>) = branches.unzip();
        self.case(&guards, &elements, span)
    }

    /// The first term whose guard is true. Of arrays, that is taken element by element.
    pub(super) fn case(&mut self, guards: &[CodeId], terms: &[Term], span: &Span) -> Result<Term, InputError> {
        if self.has_elements(terms[0]) {
            let guards: Vec<CodeId> = guards.iter().map(|&guard| self.flat.code.share(guard, span.clone())).collect();
            return self.by_element(terms, span, &mut |this, column| this.case(&guards, column, span));
        }
        let values: Vec<CodeId> = terms.iter().map(|&term| self.value(term, span)).collect::<Result<_, _>>()?;
        let common =
            values.iter().map(|&value| Some(self.flat.code[value].type_of)).reduce(|a, b| a?.join(b?)).flatten();
        let common = common.ok_or_else(|| self.error(span, "the elements here are not of one type"))?;
        Ok(Term::Value(self.flat.code.add(
            Op::Case(guards.iter().copied().zip(values).collect()),
            common,
            span.clone(),
        )))
    }

    /// The array of what `combine` makes of the arrays' elements at each index.
    pub(super) fn by_element(
        &mut self,
        arrays: &[Term],
        span: &Span,
        combine: &mut dyn FnMut(&mut Self, &[Term]) -> Result<Term, InputError>,
    ) -> Result<Term, InputError> {
        let rows: Vec<Elements> = arrays.iter().map(|&array| self.elements(array, span)).collect::<Result<_, _>>()?;
        if rows.iter().any(|row| !row.iter().map(|element| element.0).eq(rows[0].iter().map(|element| element.0))) {
            return Err(self.error(span, "these arrays do not have the same indices"));
        }
        let mut combined = Elements::new();
        for (place, &(index, _)) in rows[0].iter().enumerate() {
            let column: Vec<Term> = rows.iter().map(|row| row[place].1).collect();
            let term = with_stack(|| combine(self, &column))?;
            combined.push((index, self.shared(term, span)));
        }
        Ok(self.array(combined))
    }
}
