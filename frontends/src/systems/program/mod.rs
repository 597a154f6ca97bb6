//! Recursive programs in which calls come last.
//!
//! A body is a graph of steps. Each path through it ends in a sequence of calls, and the paths that
//! end in the same sequence form one *way*. A call tree fixes a way for each of its nodes.

mod compile;
mod lexer;
mod runs;

use rustc_hash::FxHashMap;
use u2_ir::{Budget, IndexVec, index_type};

use super::code::{Code, CodeId};
use super::{Observable, Vocabulary};
use crate::expressions::syntax::Tree;
use crate::picture::{Node, NodeId, Outline, Picture};
use crate::text::{InputError, Names, Source, Span};
use runs::Runs;

index_type! {
    pub FunctionId
}
index_type! {
    pub StepId
}
index_type! {
    /// The paths through one function that make the same calls.
    pub Way
}

#[derive(Debug)]
pub struct Program {
    source: Source,
    code: Code,
    /// The number of each variable's first value in its type. The events follow the variables in the vocabulary.
    initial: Vec<u32>,
    steps: IndexVec<StepId, Step>,
    pub names: Names<FunctionId>,
    pub functions: IndexVec<FunctionId, Function>,
    pub ways: IndexVec<Way, WayInfo>,
    pub main: FunctionId,
}

#[derive(Debug)]
pub struct Function {
    entry: Point,
    pub ways: Vec<Way>,
}

#[derive(Debug)]
pub struct WayInfo {
    pub function: FunctionId,
    pub calls: Vec<FunctionId>,
    /// The steps of its longest path, to which the others are padded.
    pub length: usize,
}

/// What comes next in a body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Point {
    Step(StepId),
    Calls(Way),
}

#[derive(Debug)]
struct Step {
    span: Span,
    effect: Effect,
    /// For a test, after `true` and after `false`. Otherwise both are the same.
    next: [Point; 2],
    /// The ways that go through here, each with the most steps that it has left.
    remaining: FxHashMap<Way, usize>,
}

/// An expression of `None` is `*`.
#[derive(Clone, Copy, Debug)]
enum Effect {
    Assign(Observable, Option<CodeId>),
    Emit(Observable),
    Assume(Option<CodeId>),
    Test(Option<CodeId>),
    Skip,
}

impl Program {
    pub fn read(
        source: &Source,
        vocabulary: &mut Vocabulary,
        warnings: &mut Vec<InputError>,
    ) -> Result<Self, InputError> {
        let mut tree = Tree::new(source);
        let items = tree.program(lexer::tokens(source)?)?;
        compile::compile(&tree, &items, vocabulary, warnings)
    }

    pub fn runs<'m>(&'m self, vocabulary: &'m Vocabulary, budget: &Budget) -> Runs<'m> {
        Runs::new(self, vocabulary, budget)
    }

    /// The most steps that the way has left from here; `None` if it does not come by.
    fn remaining(&self, point: Point, way: Way) -> Option<usize> {
        match point {
            Point::Step(step) => self.steps[step].remaining.get(&way).copied(),
            Point::Calls(end) => (end == way).then_some(0),
        }
    }

    fn text(&self, step: StepId) -> String {
        self.source.text()[self.steps[step].span.clone()].split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn picture(&self) -> Picture {
        let mut picture = Picture::default();
        let mut node = |label, outline, shaded| picture.node(Node { label, outline, shaded, ..Node::default() });
        let entries: Vec<NodeId> =
            self.names.iter().map(|name| node(format!("fn {name}"), Outline::Round, true)).collect();
        let steps: IndexVec<StepId, NodeId> =
            self.steps.ids().map(|step| node(self.text(step), Outline::Soft, false)).collect();
        let calls = |way: &WayInfo| {
            way.calls.iter().map(|&called| format!("{}();\n", &self.names[called])).collect::<String>() + "return"
        };
        let ends: IndexVec<Way, NodeId> =
            self.ways.iter().map(|way| node(calls(way), Outline::Square, false)).collect();
        let at = |point| match point {
            Point::Step(step) => steps[step],
            Point::Calls(way) => ends[way],
        };
        self.functions.iter().zip(entries).for_each(|(function, entry)| picture.edge(entry, at(function.entry), ""));
        for (id, step) in self.steps.enumerated() {
            let labels = if matches!(step.effect, Effect::Test(_)) { ["true", "false"] } else { [""; 2] };
            step.next.into_iter().zip(labels).for_each(|(next, label)| picture.edge(steps[id], at(next), label));
        }
        picture
    }
}
