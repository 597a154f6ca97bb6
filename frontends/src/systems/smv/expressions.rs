//! What sets, cases, functions and `next` mean in an SMV expression.

use rustc_hash::FxHashSet;
use u2_ir::with_stack;

use super::Compiler;
use super::names::Term;
use super::words::lacking;
use crate::expressions::syntax::{Expr, ExprId, InfixOperator, Name, Tree};
use crate::expressions::value::{Binary, Type, Unary, Value};
use crate::expressions::word::{self, Conversion};
use crate::systems::code::{Code, CodeId, Frame, Op, Scope};
use crate::systems::evaluator::Evaluator;
use crate::text::{InputError, Span};

pub const MEMBERSHIP: &str = "write `x in {1, 2}` for `x = {1, 2}`, and `!(x in {1, 2})` for `x != {1, 2}`";

impl Scope for Compiler<'_> {
    fn code(&mut self) -> &mut Code {
        &mut self.flat.code
    }

    fn special(&mut self, tree: &Tree, id: ExprId) -> Result<CodeId, InputError> {
        let (op, type_of) = match tree[id] {
            Expr::Set(ref members) if members.len() == 1 => return self.compile(tree, members[0]),
            Expr::Set(ref members) => self.alike(members).map(|(codes, common)| (Op::Union(codes), common))?,
            Expr::Infix(InfixOperator::Union, left, right) => {
                self.alike(&[left, right]).map(|(codes, common)| (Op::Union(codes), common))?
            }
            Expr::Infix(InfixOperator::In, left, right) => {
                self.alike(&[left, right]).map(|(codes, _)| (Op::In(codes[0], codes[1]), Type::Bool))?
            }
            Expr::Infix(InfixOperator::Range, low, high) => {
                (Op::Range(self.typed(tree, low, Type::Int)?, self.typed(tree, high, Type::Int)?), Type::Int)
            }
            Expr::Bits(operand, high, low) => {
                let [operand, high, low] =
                    [self.compile(tree, operand)?, self.compile(tree, high)?, self.compile(tree, low)?];
                let selection =
                    word::selection(self.flat.code[operand].type_of, self.constant(high), self.constant(low));
                return Ok(self.converted(
                    selection.map_err(|problem| tree.error(id, problem))?,
                    operand,
                    tree.span(id),
                ));
            }
            Expr::Prefix(..) | Expr::Infix(..) if !matches!(tree[id], Expr::Infix(InfixOperator::Select(_), ..)) => {
                let error = tree.error(id, "a temporal operator cannot stand here");
                return Err(error.note("only an `LTLSPEC` has them, and only under Boolean operators"));
            }
            _ => return self.term(id).and_then(|term| self.value(term, &tree.span(id))),
        };
        Ok(self.flat.code.add(op, type_of, tree.span(id)))
    }
}

impl Compiler<'_> {
    /// Compiles an expression that may also stand for an array or an instance.
    pub(super) fn term(&mut self, id: ExprId) -> Result<Term, InputError> {
        let (tree, span) = (self.tree, &self.tree.span(id));
        self.spend(0, span)?;
        with_stack(|| match tree[id] {
            Expr::Name(ref name) => self.name(name, span),
            Expr::Member(whole, ref member) => {
                let whole = self.term(whole)?;
                let found = self.parts(whole, &format!(".{}", member.text), span)?;
                found.ok_or_else(|| self.error(span, format!("there is no `{}` in this", member.text)))
            }
            Expr::Index(array, index) => {
                let (array, index) = (self.term(array)?, self.compile(tree, index)?);
                self.index(array, index, span)
            }
            Expr::Array(ref members) => {
                let element = |(index, &member)| self.term(member).map(|term| (index, self.shared(term, span)));
                let elements = (0..).zip(members).map(element).collect::<Result<_, _>>()?;
                Ok(self.array(elements))
            }
            Expr::Infix(InfixOperator::Select(chosen), test, other) => {
                let guards =
                    [self.single(test, Type::Bool, "a guard")?, self.flat.code.constant(Value::TRUE, span.clone())];
                self.written_case(&guards, &[chosen, other], span)
            }
            Expr::Case(ref branches) => {
                let (guards, values): (Vec<_>, Vec<_>) = branches.iter().copied().unzip();
                let guards: Vec<CodeId> = guards
                    .into_iter()
                    .map(|guard| self.single(guard, Type::Bool, "a guard"))
                    .collect::<Result<_, _>>()?;
                self.written_case(&guards, &values, span)
            }
            Expr::Apply(ref function, ref arguments) => match arguments[..] {
                [operand] if function.text.eq_ignore_ascii_case("next") => {
                    self.term(operand).and_then(|term| self.next(term, span))
                }
                _ => self.apply(id, function, arguments).map(Term::Value),
            },
            _ => self.compile(tree, id).map(Term::Value),
        })
    }

    /// Compiles an expression that cannot be a set, because it is `what`.
    pub(super) fn single(&mut self, id: ExprId, wanted: Type, what: &str) -> Result<CodeId, InputError> {
        let code = self.typed(self.tree, id, wanted)?;
        if self.flat.code[code].is_single {
            return Ok(code);
        }
        let error = self.tree.error(id, format!("{what} must have one value, not a set"));
        Err(if wanted == Type::Bool { error.note(MEMBERSHIP) } else { error })
    }

    /// The value that an expression has in every state, if that shows without a state.
    pub(super) fn constant(&self, code: CodeId) -> Option<Value> {
        let values = Evaluator::new(&self.flat.code, 0).values(code, Frame::Current).ok()?;
        (values.len() == 1).then(|| values[0])
    }

    /// Compiles expressions that must have a type in common.
    fn alike(&mut self, ids: &[ExprId]) -> Result<(Vec<CodeId>, Type), InputError> {
        let codes: Vec<CodeId> = ids.iter().map(|&id| self.compile(self.tree, id)).collect::<Result<_, _>>()?;
        self.common_type(&codes, ids).map(|common| (codes, common))
    }

    fn common_type(&self, codes: &[CodeId], ids: &[ExprId]) -> Result<Type, InputError> {
        let join = |common: Type, (&code, &id): (&CodeId, &ExprId)| {
            let found = self.flat.code[code].type_of;
            common.join(found).ok_or_else(|| self.tree.type_error(id, found, common))
        };
        codes.iter().zip(ids).try_fold(self.flat.code[codes[0]].type_of, join)
    }

    fn written_case(&mut self, guards: &[CodeId], ids: &[ExprId], span: &Span) -> Result<Term, InputError> {
        let terms: Vec<Term> = ids.iter().map(|&id| self.term(id)).collect::<Result<_, _>>()?;
        if !self.has_elements(terms[0]) {
            let values = terms.iter().zip(ids).map(|(&term, &id)| self.value(term, &self.tree.span(id)));
            self.common_type(&values.collect::<Result<Vec<_>, _>>()?, ids)?;
        }
        self.case(guards, &terms, span)
    }

    fn next(&mut self, term: Term, span: &Span) -> Result<Term, InputError> {
        if self.has_elements(term) {
            return self.by_element(&[term], span, &mut |this, element| this.next(element[0], span));
        }
        let inner = self.value(term, span)?;
        if self.flat.code[inner].uses_next {
            return Err(self.error(span, "`next` cannot stand inside `next`"));
        }
        // To NuSMV a frozen variable is its own next value, so what reads nothing else is not about a step.
        if self.is_frozen(inner) {
            return Ok(term);
        }
        let code = &mut self.flat.code;
        Ok(Term::Value(code.add(Op::Next(inner), code[inner].type_of, span.clone())))
    }

    /// Whether an expression reads only frozen variables. The search ends at the first other one, so it is mostly short.
    fn is_frozen(&self, root: CodeId) -> bool {
        let (mut pending, mut seen) = (vec![root], FxHashSet::default());
        while let Some(id) = pending.pop() {
            match &self.flat.code[id].op {
                &Op::Variable(variable) if self.sections[variable] != "FROZENVAR" => return false,
                op if seen.insert(id) => pending.extend(op.operands()),
                _ => {}
            }
        }
        true
    }

    /// Applies an operator that is known to fit its operand.
    fn converted(&mut self, operator: Unary, operand: CodeId, span: Span) -> CodeId {
        let result = operator.check(self.flat.code[operand].type_of).expect("the operator was made for this type");
        self.flat.code.add(Op::Unary(operator, operand), result, span)
    }

    fn apply(&mut self, id: ExprId, function: &Name, arguments: &[ExprId]) -> Result<CodeId, InputError> {
        let (tree, span, name) = (self.tree, self.tree.span(id), function.text.to_ascii_lowercase());
        match (name.as_str(), arguments) {
            ("count", [_, ..]) => {
                let mut sum = self.flat.code.constant(Value::Int(0), span.clone());
                for &argument in arguments {
                    let counted = self.single(argument, Type::Bool, "what is counted")?;
                    let counted = self.converted(Unary::ToInt, counted, span.clone());
                    sum = self.flat.code.add(Op::Binary(Binary::Add, sum, counted), Type::Int, span.clone());
                }
                Ok(sum)
            }
            ("abs", &[operand]) => {
                let operand = self.single(operand, Type::Int, "the argument of `abs`")?;
                let operand = self.flat.code.share(operand, span.clone());
                let negated = self.converted(Unary::Negate, operand, span.clone());
                Ok(self.extreme(Binary::Greater, [operand, negated], &span))
            }
            ("min" | "max", &[left, right]) => {
                let codes = [self.compile(tree, left)?, self.compile(tree, right)?];
                let nodes = codes.map(|code| &self.flat.code[code]);
                tree.check(id, Binary::Less, [(left, nodes[0].type_of), (right, nodes[1].type_of)])?;
                if nodes.iter().any(|node| !node.is_single) {
                    return Err(tree.error(id, format!("each argument of `{name}` must have one value, not a set")));
                }
                Ok(self.extreme(if name == "min" { Binary::Less } else { Binary::Greater }, codes, &span))
            }
            ("abs" | "next", _) => Err(tree.error(id, format!("`{name}` takes one argument"))),
            ("min" | "max", _) => Err(tree.error(id, format!("`{name}` takes two arguments"))),
            ("count", _) => Err(tree.error(id, "`count` takes at least one argument")),
            _ if word::is_conversion(&name) => {
                let codes: Vec<CodeId> =
                    arguments.iter().map(|&argument| self.compile(tree, argument)).collect::<Result<_, _>>()?;
                // The first argument can be large, and only a constant's function asks for its value.
                let known = |(place, &code): (usize, &CodeId)| {
                    (
                        self.flat.code[code].type_of,
                        (place > 0 || name.ends_with("const")).then(|| self.constant(code)).flatten(),
                    )
                };
                let known: Vec<_> = codes.iter().enumerate().map(known).collect();
                Ok(match word::conversion(&name, &known).map_err(|problem| tree.error(id, problem))? {
                    Conversion::Apply(operator) => self.converted(operator, codes[0], span),
                    Conversion::Constant(value) => self.flat.code.constant(value, span),
                })
            }
            _ => Err(lacking(&tree.source, function.span.clone(), &format!("the function `{}`", function.text))),
        }
    }

    /// The first operand if the comparison holds, and else the second.
    fn extreme(&mut self, comparison: Binary, operands: [CodeId; 2], span: &Span) -> CodeId {
        let code = &mut self.flat.code;
        let [first, second] = operands.map(|operand| code.share(operand, span.clone()));
        let guards = [
            code.add(Op::Binary(comparison, first, second), Type::Bool, span.clone()),
            code.constant(Value::TRUE, span.clone()),
        ];
        code.add(Op::Case(vec![(guards[0], first), (guards[1], second)]), code[first].type_of, span.clone())
    }
}
