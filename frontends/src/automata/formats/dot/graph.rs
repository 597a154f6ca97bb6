//! The nodes and edges that a DOT file describes, with Graphviz's rules for defaults and subgraphs.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::{Budget, IndexVec, index_type};

use super::syntax::{Attributes, Block, End, File, Id, Statement};
use crate::Failure;
use crate::text::{Allowance, Span};

index_type! {
    pub NodeId
}
index_type! {
    EdgeId
}
index_type! {
    pub StyleId
}
index_type! {
    /// The graph, or a subgraph.
    ScopeId
}

/// The attributes that matter here.
#[derive(Clone, Copy)]
pub enum Key {
    Label,
    OuterLabel,
    Shape,
    Style,
    Peripheries,
    Width,
    Direction,
    /// What tells parallel edges apart.
    Identity,
    Letters,
    Name,
    Alphabet,
    Words,
    FirstOutputs,
}

const KEYS: [&str; 13] = [
    "label",
    "xlabel",
    "shape",
    "style",
    "peripheries",
    "width",
    "dir",
    "key",
    "letters",
    "name",
    "alphabet",
    "words",
    "first_outputs",
];

#[derive(Clone, Copy, Default)]
pub struct Values<'f>([Option<&'f Id<'f>>; KEYS.len()]);

pub struct Node<'f> {
    /// Where it is first named.
    pub id: &'f Id<'f>,
    pub values: Values<'f>,
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub from: NodeId,
    pub to: NodeId,
    pub style: StyleId,
}

/// What the edges of one statement share.
pub struct Style<'f> {
    pub span: Span,
    pub values: Values<'f>,
}

#[derive(Default)]
pub struct Graph<'f> {
    pub name: &'f str,
    pub values: Values<'f>,
    pub nodes: IndexVec<NodeId, Node<'f>>,
    pub styles: IndexVec<StyleId, Style<'f>>,
    edges: IndexVec<EdgeId, Edge>,
}

#[derive(Clone, Copy, Default)]
struct Defaults<'f> {
    nodes: Values<'f>,
    edges: Values<'f>,
}

#[derive(Default)]
struct Scope<'f> {
    own: Defaults<'f>,
    members: IndexSet<NodeId, FxBuildHasher>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    /// Makes no edges.
    Counting,
    Building,
}

struct Builder<'f, 'a, 's> {
    graph: Graph<'f>,
    pass: Pass,
    is_strict: bool,
    nodes: FxHashMap<&'f str, NodeId>,
    /// The edges that a later statement can name again.
    known_edges: FxHashMap<(NodeId, NodeId, &'f str), EdgeId>,
    scopes: IndexVec<ScopeId, Scope<'f>>,
    named_scopes: FxHashMap<(ScopeId, &'f str), ScopeId>,
    allowance: &'a mut Allowance<'s>,
    budget: &'a Budget,
}

impl<'f> Values<'f> {
    pub fn get(&self, key: Key) -> Option<&'f Id<'f>> {
        self.0[key as usize]
    }

    /// Empty if the attribute is missing.
    pub fn text(&self, key: Key) -> &'f str {
        self.get(key).map_or("", |value| &value.text)
    }

    pub fn is_invisible(&self) -> bool {
        self.text(Key::Style).split(',').any(|style| matches!(style.trim(), "invis" | "invisible"))
    }

    fn of(attributes: &'f Attributes<'f>) -> Self {
        let mut values = Self::default();
        for (name, value) in attributes {
            KEYS.iter().position(|key| *key == name.text).into_iter().for_each(|key| values.0[key] = Some(value));
        }
        values
    }

    fn over(self, older: Self) -> Self {
        Self(std::array::from_fn(|key| self.0[key].or(older.0[key])))
    }
}

impl<'f> Graph<'f> {
    pub fn new(file: &'f File<'f>, allowance: &mut Allowance<'_>, budget: &Budget) -> Result<Self, Failure> {
        if file.statements.iter().any(has_group) {
            Builder::build(file, Pass::Counting, &mut allowance.clone(), budget)?;
        }
        let graph = Builder::build(file, Pass::Building, allowance, budget)?;
        let own = file.statements.iter().filter_map(|statement| match statement {
            Statement::Graph(attributes) => Some(Values::of(attributes)),
            _ => None,
        });
        let values = own.fold(Values::default(), |older, newer| newer.over(older));
        let mut graph = Self { name: file.name.as_ref().map_or("", |name| &name.text), values, ..graph };
        graph.follow_arrowheads();
        Ok(graph)
    }

    pub fn visible_edges(&self) -> impl Iterator<Item = &Edge> {
        let is_invisible: IndexVec<StyleId, bool> =
            self.styles.iter().map(|style| style.values.is_invisible()).collect();
        self.edges.iter().filter(move |edge| !is_invisible[edge.style])
    }

    /// An edge leads to where its arrowheads are drawn.
    fn follow_arrowheads(&mut self) {
        for id in self.edges.ids() {
            let Edge { from, to, style } = self.edges[id];
            let reversed = Edge { from: to, to: from, style };
            match self.styles[style].values.text(Key::Direction) {
                "back" => self.edges[id] = reversed,
                "both" => _ = self.edges.push(reversed),
                _ => {}
            }
        }
    }
}

/// Whether the statement has a subgraph or a list of nodes, and so may stand for many edges.
fn has_group(statement: &Statement<'_>) -> bool {
    let Statement::Chain(ends, ..) = statement else { return false };
    ends.iter().any(|end| !matches!(end, End::Nodes(nodes) if nodes.len() == 1))
}

impl<'f, 'a, 's> Builder<'f, 'a, 's> {
    fn build(
        file: &'f File<'f>,
        pass: Pass,
        allowance: &'a mut Allowance<'s>,
        budget: &'a Budget,
    ) -> Result<Graph<'f>, Failure> {
        let mut builder = Self {
            graph: Graph::default(),
            pass,
            is_strict: file.is_strict,
            nodes: FxHashMap::default(),
            known_edges: FxHashMap::default(),
            scopes: IndexVec::default(),
            named_scopes: FxHashMap::default(),
            allowance,
            budget,
        };
        let root = builder.scopes.push(Scope::default());
        builder.run(&file.statements, root, Defaults::default())?;
        Ok(builder.graph)
    }

    fn run(&mut self, statements: &'f [Statement<'f>], scope: ScopeId, outer: Defaults<'f>) -> Result<(), Failure> {
        for statement in statements {
            self.budget.check()?;
            let own = &mut self.scopes[scope].own;
            match statement {
                Statement::Graph(_) => {}
                Statement::Nodes(attributes) => own.nodes = Values::of(attributes).over(own.nodes),
                Statement::Edges(attributes) => own.edges = Values::of(attributes).over(own.edges),
                Statement::Chain(ends, span, attributes) => {
                    let defaults = Defaults { nodes: own.nodes.over(outer.nodes), edges: own.edges.over(outer.edges) };
                    let mut groups = Vec::new();
                    for end in ends {
                        let members = self.members(end, scope, &defaults)?;
                        // Naming a subgraph again lists all its nodes again.
                        self.allowance.take(members.len(), span)?;
                        groups.push(members);
                    }
                    self.chain(ends, &groups, span, Values::of(attributes), &defaults)?;
                }
            }
        }
        Ok(())
    }

    fn chain(
        &mut self,
        ends: &[End<'f>],
        groups: &[Vec<NodeId>],
        span: &Span,
        values: Values<'f>,
        defaults: &Defaults<'f>,
    ) -> Result<(), Failure> {
        if let [End::Nodes(_)] = ends {
            groups[0]
                .iter()
                .for_each(|&node| self.graph.nodes[node].values = values.over(self.graph.nodes[node].values));
        }
        for (sources, targets) in groups.iter().zip(&groups[1..]) {
            self.allowance.take(sources.len().saturating_mul(targets.len()), span)?;
        }
        if groups.len() == 1 || self.pass == Pass::Counting {
            return Ok(());
        }
        let identity = if self.is_strict { Some("") } else { values.get(Key::Identity).map(|key| &*key.text) };
        let Graph { styles, edges, .. } = &mut self.graph;
        let style = styles.push(Style { span: span.clone(), values: values.over(defaults.edges) });
        // What becomes of the style of an edge that this statement names again.
        let mut restyled: FxHashMap<StyleId, StyleId> = FxHashMap::default();
        for (sources, targets) in groups.iter().zip(&groups[1..]) {
            for (&from, &to) in sources.iter().flat_map(|from| targets.iter().map(move |to| (from, to))) {
                self.budget.check()?;
                let mut new = || edges.push(Edge { from, to, style });
                let edge = match identity {
                    Some(identity) => *self.known_edges.entry((from, to, identity)).or_insert_with(new),
                    None => new(),
                };
                let old = edges[edge].style;
                if old != style {
                    edges[edge].style = *restyled.entry(old).or_insert_with(|| {
                        styles.push(Style { span: styles[old].span.clone(), values: values.over(styles[old].values) })
                    });
                }
            }
        }
        Ok(())
    }

    fn members(&mut self, end: &'f End<'f>, scope: ScopeId, defaults: &Defaults<'f>) -> Result<Vec<NodeId>, Failure> {
        let members = match end {
            End::Nodes(ids) => Vec::from_iter(ids.iter().map(|id| {
                *self
                    .nodes
                    .entry(&id.text)
                    .or_insert_with(|| self.graph.nodes.push(Node { id, values: defaults.nodes }))
            })),
            End::Block(Block { name, statements }) => {
                let mut new = || self.scopes.push(Scope::default());
                let inner = match name {
                    Some(name) => *self.named_scopes.entry((scope, &name.text)).or_insert_with(new),
                    None => new(),
                };
                self.run(statements, inner, *defaults)?;
                self.scopes[inner].members.iter().copied().collect()
            }
        };
        self.scopes[scope].members.extend(&members);
        Ok(members)
    }
}
