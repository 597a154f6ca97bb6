//! What names, sets, cases and `next` mean in an SMV expression.

use rustc_hash::FxHashMap;

use super::words::lacking;
use crate::expressions::syntax::{Expr, ExprId, InfixOperator, Name, Tree};
use crate::expressions::value::{Binary, Domain, Type, Unary, Value};
use crate::systems::code::{Code, CodeId, Evaluator, Frame, Op, Scope};
use crate::systems::{Observable, Vocabulary};
use crate::text::{InputError, Span};

pub const MEMBERSHIP: &str = "write `x in {1, 2}` for `x = {1, 2}`, and `!(x in {1, 2})` for `x != {1, 2}`";

#[derive(Clone, Copy)]
pub enum Definition {
    Unread(ExprId),
    Reading,
    Read(CodeId),
}

pub struct SmvScope<'v> {
    pub code: Code,
    pub vocabulary: &'v mut Vocabulary,
    pub definitions: FxHashMap<Observable, Definition>,
}

impl Scope for SmvScope<'_> {
    fn code(&mut self) -> &mut Code {
        &mut self.code
    }

    fn special(&mut self, tree: &Tree, id: ExprId) -> Result<CodeId, InputError> {
        let (op, type_of) = match tree[id] {
            Expr::Name(ref name) => return self.name(tree, name, tree.span(id)),
            Expr::Index(ref array, index) => {
                let index = self.single(tree, index, Type::Int, "an index")?;
                return self.element(tree, &array.text, index, tree.span(id));
            }
            Expr::Apply(ref function, ref arguments) => return self.apply(tree, id, function, arguments),
            Expr::Set(ref members) if members.len() == 1 => return self.compile(tree, members[0]),
            Expr::Set(ref members) => self.alike(tree, members).map(|(codes, common)| (Op::Union(codes), common))?,
            Expr::Infix(InfixOperator::Union, left, right) => {
                self.alike(tree, &[left, right]).map(|(codes, common)| (Op::Union(codes), common))?
            }
            Expr::Infix(InfixOperator::In, left, right) => {
                self.alike(tree, &[left, right]).map(|(codes, _)| (Op::In(codes[0], codes[1]), Type::Bool))?
            }
            Expr::Infix(InfixOperator::Range, low, high) => {
                (Op::Range(self.typed(tree, low, Type::Int)?, self.typed(tree, high, Type::Int)?), Type::Int)
            }
            Expr::Infix(InfixOperator::Select(chosen), test, other) => {
                let guards = [
                    self.single(tree, test, Type::Bool, "a guard")?,
                    self.code.add(Op::Constant(Value::TRUE), Type::Bool, tree.span(id)),
                ];
                self.alike(tree, &[chosen, other])
                    .map(|(values, common)| (Op::Case(guards.into_iter().zip(values).collect()), common))?
            }
            Expr::Case(ref branches) => {
                let guards: Vec<CodeId> = branches
                    .iter()
                    .map(|&(guard, _)| self.single(tree, guard, Type::Bool, "a guard"))
                    .collect::<Result<_, _>>()?;
                let (values, common) =
                    self.alike(tree, &branches.iter().map(|&(_, value)| value).collect::<Vec<_>>())?;
                (Op::Case(guards.into_iter().zip(values).collect()), common)
            }
            _ => unreachable!("the lexer for SMV makes no such token"),
        };
        Ok(self.code.add(op, type_of, tree.span(id)))
    }
}

impl<'v> SmvScope<'v> {
    pub fn new(vocabulary: &'v mut Vocabulary) -> Self {
        Self { code: Code::default(), vocabulary, definitions: FxHashMap::default() }
    }

    /// Compiles an expression that cannot be a set, because it is `what`.
    pub fn single(&mut self, tree: &Tree, id: ExprId, wanted: Type, what: &str) -> Result<CodeId, InputError> {
        let code = self.typed(tree, id, wanted)?;
        if self.code[code].is_single {
            return Ok(code);
        }
        let error = tree.error(id, format!("{what} must have one value, not a set"));
        Err(if wanted == Type::Bool { error.note(MEMBERSHIP) } else { error })
    }

    /// The integer that an expression is in every state, if that shows without a state.
    pub fn constant(&self, code: CodeId) -> Option<i64> {
        match Evaluator::new(&self.code, self.vocabulary.names.len()).values(code, Frame::Current).as_deref() {
            Ok(&[Value::Int(value)]) => Some(value),
            _ => None,
        }
    }

    /// Compiles expressions that must have a type in common.
    fn alike(&mut self, tree: &Tree, ids: &[ExprId]) -> Result<(Vec<CodeId>, Type), InputError> {
        let codes: Vec<CodeId> = ids.iter().map(|&id| self.compile(tree, id)).collect::<Result<_, _>>()?;
        let join = |common: Type, (&code, &id): (&CodeId, &ExprId)| {
            common.join(self.code[code].type_of).ok_or_else(|| tree.type_error(id, self.code[code].type_of, common))
        };
        let common = codes.iter().zip(ids).try_fold(self.code[codes[0]].type_of, join)?;
        Ok((codes, common))
    }

    pub fn name(&mut self, tree: &Tree, name: &str, span: Span) -> Result<CodeId, InputError> {
        let vocabulary = &*self.vocabulary;
        if let Some(known) = vocabulary.names.get(name) {
            return self.observable(tree, known, span);
        }
        let constant = vocabulary
            .symbols
            .get(name)
            .map(Value::Symbol)
            .or_else(|| name.to_ascii_lowercase().parse().ok().map(Value::Bool));
        if let Some(value) = constant {
            return Ok(self.code.add(Op::Constant(value), value.type_of(), span));
        }
        // The lexer takes `a[i]` for one name.
        let indexed = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
        if let Some((array, index)) = indexed.and_then(|(array, index)| Some((array, vocabulary.names.get(index)?))) {
            let index = self.observable(tree, index, span.clone())?;
            if !self.code[index].is_single {
                return Err(tree.source.error(span, "an index must have one value, not a set"));
            }
            return self.element(tree, array, index, span);
        }
        let error = tree
            .source
            .error(span, format!("unknown name `{name}`"))
            .suggest(name, vocabulary.names.iter().chain(vocabulary.symbols.iter()));
        Err(if name.contains('-') {
            error.note("`-` can be part of a name, so a subtraction needs blanks")
        } else {
            error
        })
    }

    pub fn observable(&mut self, tree: &Tree, name: Observable, span: Span) -> Result<CodeId, InputError> {
        let body = match self.definitions.get(&name).copied() {
            None => return Ok(self.code.add(Op::Variable(name), self.vocabulary.domains[name].type_of(), span)),
            Some(Definition::Read(body)) => body,
            Some(Definition::Reading) => {
                return Err(tree
                    .source
                    .error(span, format!("`{}` is defined by itself", &self.vocabulary.names[name])));
            }
            Some(Definition::Unread(body)) => {
                self.definitions.insert(name, Definition::Reading);
                let body = self.compile(tree, body)?;
                self.definitions.insert(name, Definition::Read(body));
                let type_of = self.code[body].type_of;
                self.vocabulary.domains[name] =
                    if type_of == Type::Bool { Domain::Boolean } else { Domain::Open(type_of) };
                body
            }
        };
        Ok(self.code.add(Op::Defined(name, body), self.code[body].type_of, span))
    }

    /// An array's element at a computed index, as a case over the indices that it has.
    fn element(&mut self, tree: &Tree, array: &str, index: CodeId, span: Span) -> Result<CodeId, InputError> {
        let names = &self.vocabulary.names;
        let place = |name: &str| name.strip_prefix(array)?.strip_prefix('[')?.strip_suffix(']')?.parse::<i64>().ok();
        let mut elements: Vec<(i64, Observable)> =
            names.ids().filter_map(|element| Some((place(&names[element])?, element))).collect();
        // A constant index reads one element, so assigning it to another is not circular.
        let fixed = self.constant(index);
        if let Some(&only) = elements.iter().find(|&&(place, _)| Some(place) == fixed) {
            elements = vec![only];
        }
        let mut branches = Vec::new();
        for (place, element) in elements {
            let place = self.code.add(Op::Constant(Value::Int(place)), Type::Int, span.clone());
            let guard = self.code.add(Op::Binary(Binary::Equal, index, place), Type::Bool, span.clone());
            branches.push((guard, self.observable(tree, element, span.clone())?));
        }
        let common =
            branches.iter().map(|&(_, value)| Some(self.code[value].type_of)).reduce(|a, b| a?.join(b?)).flatten();
        let no_array = || {
            tree.source
                .error(span.clone(), format!("`{array}` is not an array of one type"))
                .note("only the last index can be computed")
        };
        Ok(self.code.add(Op::Case(branches), common.ok_or_else(no_array)?, span))
    }

    fn apply(&mut self, tree: &Tree, id: ExprId, function: &Name, arguments: &[ExprId]) -> Result<CodeId, InputError> {
        match (function.text.to_ascii_lowercase().as_str(), arguments) {
            ("toint", &[operand]) => self.unary(tree, id, Unary::ToInt, operand),
            ("tobool" | "bool", &[operand]) => self.unary(tree, id, Unary::ToBool, operand),
            ("next", &[operand]) => {
                let inner = self.compile(tree, operand)?;
                if self.code[inner].uses_next {
                    return Err(tree.error(id, "`next` cannot stand inside `next`"));
                }
                Ok(self.code.add(Op::Next(inner), self.code[inner].type_of, tree.span(id)))
            }
            _ => Err(lacking(&tree.source, function.span.clone(), &format!("the function `{}`", function.text))),
        }
    }
}
