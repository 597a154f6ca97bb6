//! Arrays, which are taken apart into their elements.

use u2_ir::with_stack;

use super::Compiler;
use super::names::{Elements, Term};
use crate::expressions::value::{Binary, Type, Unary, Value};
use crate::systems::code::{CodeId, Op};
use crate::text::{InputError, MAX_NESTING, Span, nesting_error};

/// Makes one term of the elements that several arrays have at one index.
type Combine<'c, C> = dyn FnMut(&mut C, &[Term]) -> Result<Term, InputError> + 'c;

impl Compiler<'_> {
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
        combine: &mut Combine<'_, Self>,
    ) -> Result<Term, InputError> {
        let rows: Vec<Elements> = arrays.iter().map(|&array| self.elements(array, span)).collect::<Result<_, _>>()?;
        if rows.iter().any(|row| !row.iter().map(|element| element.0).eq(rows[0].iter().map(|element| element.0))) {
            return Err(self.error(span, "these arrays do not have the same indices"));
        }
        if self.table.depth == MAX_NESTING {
            return Err(nesting_error(&self.tree.source, span.clone()));
        }
        let mut combined = Elements::new();
        for (place, &(index, _)) in rows[0].iter().enumerate() {
            let column: Vec<Term> = rows.iter().map(|row| row[place].1).collect();
            self.table.depth += 1;
            let term = with_stack(|| combine(self, &column));
            self.table.depth -= 1;
            combined.push((index, self.shared(term?, span)));
        }
        Ok(self.array(combined))
    }
}
