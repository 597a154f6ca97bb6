//! From a program's text to its graphs of steps. Bodies are read backwards, so each statement knows what follows it.

use rustc_hash::FxHashMap;
use u2_ir::{Index, IndexVec, with_stack};

use super::{Effect, Function, FunctionId, Point, Program, Step, StepId, Way, WayInfo};
use crate::expressions::syntax::{self, Action, Expr, ExprId, Name, ProgramItem, Statement, Tree};
use crate::expressions::value::{Domain, Type, Value};
use crate::systems::code::{Code, CodeId, Frame, Op, Scope};
use crate::systems::evaluator::Evaluator;
use crate::systems::{Observable, Vocabulary};
use crate::text::{InputError, Names, Span};

struct Compiler<'a> {
    tree: &'a Tree,
    vocabulary: &'a mut Vocabulary,
    program: Program,
    function: FunctionId,
    way_ids: FxHashMap<(FunctionId, Vec<FunctionId>), Way>,
}

/// What follows a statement.
#[derive(Clone)]
enum Rest {
    Step(StepId),
    /// The calls, the last first.
    Calls(Vec<FunctionId>),
}

pub fn compile(
    tree: &Tree,
    items: &[ProgramItem],
    vocabulary: &mut Vocabulary,
    warnings: &mut Vec<InputError>,
) -> Result<Program, InputError> {
    let source = &tree.source;
    let functions: Vec<&syntax::Function> = items
        .iter()
        .filter_map(|item| if let ProgramItem::Function(function) = item { Some(function) } else { None })
        .collect();
    let mut names: Names<FunctionId> = Names::default();
    for syntax::Function { name, .. } in &functions {
        if let Some(earlier) = names.get(&name.text) {
            let error = source.error(name.span.clone(), format!("`{}` is defined twice", name.text));
            return Err(error.label(source, functions[earlier.index()].name.span.clone(), "first here"));
        }
        names.intern(&name.text);
    }
    let missing = || {
        source
            .error(
                functions.first().map_or(0..0, |first| first.name.span.clone()),
                "the program has no function `main`",
            )
            .note("runs start in `fn main() { … }`")
    };
    let main = names.get("main").ok_or_else(missing)?;
    let (code, initial, steps, compiled, ways) = Default::default();
    let program = Program { source: source.clone(), code, initial, steps, names, functions: compiled, ways, main };
    let mut compiler = Compiler { tree, vocabulary, program, function: main, way_ids: FxHashMap::default() };
    for item in items {
        if let ProgramItem::Variables(declared) = item {
            declared.iter().try_for_each(|global| compiler.declare(&global.name, global.range, global.initial))?;
        }
    }
    for (id, function) in compiler.program.names.ids().zip(&functions) {
        let first_way = compiler.program.ways.len();
        compiler.function = id;
        let rest = compiler.block(&function.body, Rest::Calls(Vec::new()))?;
        let entry = compiler.point(rest);
        let program = &mut compiler.program;
        let mut ways: Vec<Way> = program.ways.ids_from(first_way).collect();
        ways.iter().for_each(|&way| {
            program.ways[way].length = program.remaining(entry, way).expect("each way starts at the entry")
        });
        ways.sort_by_key(|&way| program.ways[way].calls.len());
        program.functions.push(Function { entry, ways });
    }
    let endless = never_returning(&compiler.program).into_iter().map(|function| &functions[function.index()].name);
    warnings.extend(endless.map(|name| {
        source
            .error(name.span.clone(), format!("`{}` can never return", name.text))
            .note("every way through it calls a function that cannot")
    }));
    Ok(compiler.program)
}

fn never_returning(program: &Program) -> Vec<FunctionId> {
    let mut callers: IndexVec<FunctionId, Vec<Way>> = vec![Vec::new(); program.functions.len()].into();
    program.ways.enumerated().for_each(|(id, way)| way.calls.iter().for_each(|&called| callers[called].push(id)));
    let mut open_calls: IndexVec<Way, usize> = program.ways.iter().map(|way| way.calls.len()).collect();
    let mut returns: IndexVec<FunctionId, bool> = vec![false; program.functions.len()].into();
    let mut complete: Vec<Way> = program.ways.ids().filter(|&way| open_calls[way] == 0).collect();
    while let Some(function) = complete.pop().map(|way| program.ways[way].function) {
        returns[function] = true;
        for way in std::mem::take(&mut callers[function]) {
            open_calls[way] -= 1;
            complete.extend((open_calls[way] == 0).then_some(way));
        }
    }
    returns.ids().filter(|&function| !returns[function]).collect()
}

impl Scope for Compiler<'_> {
    fn code(&mut self) -> &mut Code {
        &mut self.program.code
    }

    fn special(&mut self, tree: &Tree, id: ExprId) -> Result<CodeId, InputError> {
        let Expr::Name(text) = &tree[id] else {
            return Err(tree
                .error(id, "this cannot stand in an expression")
                .note("`*` stands alone, as in `x = *;` or `if (*)`"));
        };
        let variable = self.variable(&Name { text: text.clone(), span: tree.span(id) })?;
        Ok(self.program.code.add(Op::Variable(variable), self.vocabulary.domains[variable].type_of(), tree.span(id)))
    }
}

impl Compiler<'_> {
    fn declare(
        &mut self,
        name: &Name,
        range: Option<(ExprId, ExprId)>,
        initial: Option<ExprId>,
    ) -> Result<(), InputError> {
        let source = &self.tree.source;
        let mut domain = Domain::Boolean;
        if let Some((low, high)) = range
            && let (Value::Int(least), Value::Int(most)) =
                (self.constant(low, Type::Int)?, self.constant(high, Type::Int)?)
        {
            domain = Domain::range(least, most)
                .map_err(|problem| source.error(self.tree.span(low).start..self.tree.span(high).end, problem))?;
        }
        let mut number = 0;
        if let Some(initial) = initial {
            let outside = || self.tree.error(initial, format!("this is outside the range of `{}`", name.text));
            number = domain.number_of(self.constant(initial, domain.type_of())?).ok_or_else(outside)? as u32;
        }
        if self.vocabulary.declare(&name.text, domain).index() < self.program.initial.len() {
            return Err(source.error(name.span.clone(), format!("`{}` is declared twice", name.text)));
        }
        self.program.initial.push(number);
        Ok(())
    }

    fn constant(&mut self, id: ExprId, wanted: Type) -> Result<Value, InputError> {
        let code = self.typed(self.tree, id, wanted)?;
        let value = Evaluator::new(&self.program.code, self.vocabulary.names.len()).value(code, Frame::Current);
        value.map_err(|_| self.tree.error(id, "this must be a constant"))
    }

    fn variable(&self, name: &Name) -> Result<Observable, InputError> {
        let (names, count) = (&self.vocabulary.names, self.program.initial.len());
        names.get(&name.text).filter(|variable| variable.index() < count).ok_or_else(|| {
            self.tree
                .source
                .error(name.span.clone(), format!("unknown variable `{}`", name.text))
                .suggest(&name.text, names.iter().take(count))
        })
    }

    fn value(&mut self, id: ExprId, wanted: Type) -> Result<Option<CodeId>, InputError> {
        (self.tree[id] != Expr::Any).then(|| self.typed(self.tree, id, wanted)).transpose()
    }

    fn block(&mut self, statements: &[Statement], rest: Rest) -> Result<Rest, InputError> {
        with_stack(|| statements.iter().rev().try_fold(rest, |rest, statement| self.statement(statement, rest)))
    }

    fn statement(&mut self, Statement { span, action }: &Statement, rest: Rest) -> Result<Rest, InputError> {
        let effect = match action {
            Action::Call(name) => return self.call(span, name, rest),
            Action::If(tests, last) => {
                let mut otherwise = self.block(last, rest.clone())?;
                for (span, test, block) in tests.iter().rev() {
                    let (effect, taken) =
                        (Effect::Test(self.value(*test, Type::Bool)?), self.block(block, rest.clone())?);
                    let next = [self.point(taken), self.point(otherwise)];
                    otherwise = self.step(span, effect, next);
                }
                return Ok(otherwise);
            }
            Action::Assign(name, value) => {
                let variable = self.variable(name)?;
                Effect::Assign(variable, self.value(*value, self.vocabulary.domains[variable].type_of())?)
            }
            Action::Emit(name) if self.variable(name).is_ok() => {
                return Err(self
                    .tree
                    .source
                    .error(name.span.clone(), format!("`{}` is a variable, so it cannot be an event", name.text)));
            }
            Action::Emit(name) => Effect::Emit(self.vocabulary.declare(&name.text, Domain::Boolean)),
            Action::Assume(condition) => Effect::Assume(self.value(*condition, Type::Bool)?),
            Action::Skip => Effect::Skip,
        };
        let next = self.point(rest);
        Ok(self.step(span, effect, [next; 2]))
    }

    fn call(&self, span: &Span, name: &Name, rest: Rest) -> Result<Rest, InputError> {
        let (source, names) = (&self.tree.source, &self.program.names);
        let unknown = || {
            source
                .error(name.span.clone(), format!("unknown function `{}`", name.text))
                .suggest(&name.text, names.iter())
        };
        let called = names.get(&name.text).ok_or_else(unknown)?;
        match rest {
            Rest::Calls(mut calls) => {
                calls.push(called);
                Ok(Rest::Calls(calls))
            }
            Rest::Step(step) => {
                let statement = self.program.text(step)
                    + if matches!(self.program.steps[step].effect, Effect::Test(_)) { " { … }" } else { "" };
                Err(InputError::new("a statement follows a call")
                    .label(source, self.program.steps[step].span.clone(), "this statement")
                    .label(source, span.clone(), "comes after this call")
                    .note("calls must come last on each way through a body, so that traces with one call tree stay in step")
                    .note(format!("move the rest into a function, and call that:\n    {}(); rest();\n    fn rest() {{ {statement} … }}", name.text)))
            }
        }
    }

    fn point(&mut self, rest: Rest) -> Point {
        match rest {
            Rest::Step(step) => Point::Step(step),
            Rest::Calls(mut calls) => {
                calls.reverse();
                let (function, ways) = (self.function, &mut self.program.ways);
                Point::Calls(
                    *self
                        .way_ids
                        .entry((function, calls.clone()))
                        .or_insert_with(|| ways.push(WayInfo { function, calls, length: 0 })),
                )
            }
        }
    }

    fn step(&mut self, span: &Span, effect: Effect, next: [Point; 2]) -> Rest {
        let mut remaining: FxHashMap<Way, usize> = FxHashMap::default();
        let mut add = |way, steps: usize| {
            _ = remaining.entry(way).and_modify(|most| *most = (steps + 1).max(*most)).or_insert(steps + 1)
        };
        for point in next {
            match point {
                Point::Calls(way) => add(way, 0),
                Point::Step(step) => {
                    self.program.steps[step].remaining.iter().for_each(|(&way, &steps)| add(way, steps))
                }
            }
        }
        Rest::Step(self.program.steps.push(Step { span: span.clone(), effect, next, remaining }))
    }
}
