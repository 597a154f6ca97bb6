//! Recursive programs.
//!
//! A body is a graph of steps and calls. The paths through it that make the same calls form one *way*, and a call tree
//! fixes a way for each of its nodes. The calls cut a way into *segments*, in which all runs are padded to one length.

mod compile;
mod influence;
mod lexer;
mod machine;
mod runs;
mod ways;

use rustc_hash::FxHashMap;
use u2_ir::{Budget, Index, IndexVec, Stop, index_type};

use super::code::{Code, CodeId};
use super::early::EarlyFault;
use super::{Observable, Statement, Vocabulary, WIDE_STEP, Width};
use crate::expressions::syntax::Tree;
use crate::picture::{Node, NodeId, Outline, Picture};
use crate::text::{InputError, Names, Source, Span};
pub use machine::{Round, Stage, Stepper};
use runs::{EARLY_SEARCH, Runs};

index_type! {
    pub FunctionId
}
index_type! {
    pub StepId
}
index_type! {
    /// A call, with all that follows it.
    pub SiteId
}
index_type! {
    /// The calls that a body has yet to make.
    pub Tail
}
index_type! {
    /// The paths through one function that make the same calls.
    pub Way
}
index_type! {
    /// A part of a way before, between or after its calls.
    pub SegmentId
}

#[derive(Debug)]
pub struct Program {
    source: Source,
    code: Code,
    /// The number of each variable's first value in its type. The events follow the variables in the vocabulary.
    initial: Vec<u64>,
    steps: IndexVec<StepId, Step>,
    sites: IndexVec<SiteId, Site>,
    pub names: Names<FunctionId>,
    pub functions: IndexVec<FunctionId, Function>,
    pub ways: IndexVec<Way, Vec<SegmentId>>,
    pub segments: IndexVec<SegmentId, Segment>,
    pub main: FunctionId,
}

#[derive(Debug)]
pub struct Function {
    entry: Point,
    pub ways: Vec<Way>,
}

#[derive(Debug)]
pub struct Segment {
    pub function: FunctionId,
    pub way: Way,
    /// Where a run can begin it. There are several if runs can make the call before it in different places.
    starts: Vec<Point>,
    tail: Tail,
    /// The steps of its longest path, to which the others are padded.
    pub length: usize,
    /// The call that ends it, and the segment after that.
    pub call: Option<(FunctionId, SegmentId)>,
}

/// Where a segment begins or ends. All runs get it together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cue {
    pub segment: SegmentId,
    pub is_end: bool,
    /// For each run, the start from which it begins, or from which it will go on after the call.
    /// Without this, each run remembers its own, if there are several.
    pub starts: Option<Box<[usize]>>,
}

/// What comes next in a body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Point {
    Step(StepId),
    Call(SiteId),
    Return(FunctionId),
}

#[derive(Debug)]
struct Step {
    span: Span,
    effect: Effect,
    /// For a test, after `true` and after `false`. Otherwise both are the same.
    next: [Point; 2],
    /// The test in one of whose branches it stands.
    guard: Option<StepId>,
    /// For a test, whether the paths through its branches differ in their calls.
    decides_calls: bool,
    /// The calls that can follow, each with the most steps until the first of them or the end.
    remaining: FxHashMap<Tail, usize>,
}

#[derive(Debug)]
struct Site {
    span: Span,
    called: FunctionId,
    next: Point,
    /// No steps remain, for each of the tails that begin with this call.
    remaining: FxHashMap<Tail, usize>,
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

impl Tail {
    const NONE: Self = Self(0);
}

impl Segment {
    pub fn start_count(&self) -> usize {
        self.starts.len()
    }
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

    pub fn early_fault(&self, vocabulary: &Vocabulary, budget: &Budget) -> Result<Option<EarlyFault>, Stop> {
        if self.width(vocabulary).branching > WIDE_STEP {
            return Ok(None);
        }
        self.runs(vocabulary, budget).search_fault(EARLY_SEARCH)
    }

    pub fn width(&self, vocabulary: &Vocabulary) -> Width {
        let bits = |variable: Observable| vocabulary.domains[variable].bits();
        let free = self
            .steps
            .iter()
            .map(|step| if let Effect::Assign(variable, None) = step.effect { bits(variable) } else { 0.0 });
        let branching = free.fold(0.0, f64::max);
        Width { state: self.variables().map(bits).sum(), branching, surely: branching }
    }

    fn variables(&self) -> impl Iterator<Item = Observable> + Clone + use<> {
        (0..self.initial.len()).map(Observable::new)
    }

    /// Whether it is the first of its way.
    pub fn opens(&self, segment: SegmentId) -> bool {
        self.ways[self.segments[segment].way][0] == segment
    }

    /// Whether nothing happens in it, as between two calls in a row.
    pub fn is_void(&self, segment: SegmentId) -> bool {
        !self.opens(segment) && self.segments[segment].length == 0 && self.segments[segment].starts.len() == 1
    }

    /// The most steps until the next call or the end, on a path that makes these calls; `None` if there is none.
    fn remaining(&self, point: Point, tail: Tail) -> Option<usize> {
        match point {
            Point::Step(step) => self.steps[step].remaining.get(&tail).copied(),
            Point::Call(site) => self.sites[site].remaining.get(&tail).copied(),
            Point::Return(_) => (tail == Tail::NONE).then_some(0),
        }
    }

    /// For a run that has ended a segment here, the place of its start in the next.
    fn resumption(&self, segment: SegmentId, point: Point) -> usize {
        let (Some((_, next)), Point::Call(site)) = (self.segments[segment].call, point) else { return 0 };
        self.segments[next].starts.iter().position(|&start| start == self.sites[site].next).unwrap_or(0)
    }

    fn text(&self, step: StepId) -> String {
        self.source.text()[self.steps[step].span.clone()].split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// Of a test, also its outcome, if that leads anywhere else.
    fn statement(&self, step: StepId, went_to: Option<Point>) -> Statement {
        let Step { ref span, effect, next, .. } = self.steps[step];
        let outcome = match went_to.filter(|_| matches!(effect, Effect::Test(_)) && next[0] != next[1]) {
            Some(point) if point == next[0] => ": yes",
            Some(_) => ": no",
            None => "",
        };
        Statement { line: self.source.line_of(span.start), text: self.text(step) + outcome }
    }

    pub fn picture(&self) -> Picture {
        let mut picture = Picture::default();
        let mut node = |label, outline, shaded| picture.node(Node { label, outline, shaded, ..Node::default() });
        let entries: Vec<NodeId> =
            self.names.iter().map(|name| node(format!("fn {name}"), Outline::Round, true)).collect();
        let mut nodes: FxHashMap<Point, NodeId> =
            self.steps.ids().map(|step| (Point::Step(step), node(self.text(step), Outline::Soft, false))).collect();
        let mut edges: Vec<(NodeId, Point, &str)> =
            self.functions.iter().zip(entries).map(|(function, entry)| (entry, function.entry, "")).collect();
        for (id, step) in self.steps.enumerated() {
            let labels = if matches!(step.effect, Effect::Test(_)) { ["true", "false"] } else { [""; 2] };
            edges.extend(step.next.into_iter().zip(labels).map(|(next, label)| (nodes[&Point::Step(id)], next, label)));
        }
        // Calls in a row are one box.
        for place in 0..edges.len() {
            let (first, mut point, mut lines) = (edges[place].1, edges[place].1, Vec::new());
            if nodes.contains_key(&first) {
                continue;
            }
            while let Point::Call(site) = point {
                lines.push(format!("{}();", &self.names[self.sites[site].called]));
                point = self.sites[site].next;
            }
            lines.extend(matches!(point, Point::Return(_)).then(|| "return".to_owned()));
            nodes.insert(first, node(lines.join("\n"), Outline::Square, false));
            edges.extend(matches!(point, Point::Step(_)).then_some((nodes[&first], point, "")));
        }
        edges.into_iter().for_each(|(from, to, label)| picture.edge(from, nodes[&to], label));
        picture
    }
}
