//! The nodes and edges that a DOT file describes, with Graphviz's rules for defaults and subgraphs.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use u2_ir::{Budget, IndexVec, Stop, index_type};

use super::syntax::{Attributes, Block, End, File, Id, Statement};
use crate::text::Span;

index_type! {
    pub NodeId
}
index_type! {
    EdgeId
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
    /// What tells parallel edges apart.
    Identity,
    Letters,
    Alphabet,
    Words,
}

const KEYS: [&str; 9] = ["label", "xlabel", "shape", "style", "peripheries", "key", "letters", "alphabet", "words"];

#[derive(Clone, Copy, Default)]
pub struct Values<'f>([Option<&'f Id<'f>>; KEYS.len()]);

pub struct Node<'f> {
    /// Where it is first named.
    pub id: &'f Id<'f>,
    pub values: Values<'f>,
}

pub struct Edge<'f> {
    pub from: NodeId,
    pub to: NodeId,
    pub span: Span,
    pub values: Values<'f>,
}

#[derive(Default)]
pub struct Graph<'f> {
    pub values: Values<'f>,
    pub nodes: IndexVec<NodeId, Node<'f>>,
    pub edges: Vec<Edge<'f>>,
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

struct Builder<'f> {
    graph: Graph<'f>,
    edges: IndexVec<EdgeId, Edge<'f>>,
    is_strict: bool,
    nodes: FxHashMap<&'f str, NodeId>,
    /// The edges that a later statement can name again.
    known_edges: FxHashMap<(NodeId, NodeId, &'f str), EdgeId>,
    scopes: IndexVec<ScopeId, Scope<'f>>,
    named_scopes: FxHashMap<(ScopeId, &'f str), ScopeId>,
    budget: &'f Budget,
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
    pub fn new(file: &'f File<'f>, budget: &'f Budget) -> Result<Self, Stop> {
        let (graph, edges, nodes, known_edges, scopes, named_scopes) = Default::default();
        let mut builder =
            Builder { graph, edges, is_strict: file.is_strict, nodes, known_edges, scopes, named_scopes, budget };
        let root = builder.scopes.push(Scope::default());
        builder.run(&file.statements, root, Defaults::default())?;
        let own = file.statements.iter().filter_map(|statement| match statement {
            Statement::Graph(attributes) => Some(Values::of(attributes)),
            _ => None,
        });
        let values = own.fold(Values::default(), |older, newer| newer.over(older));
        Ok(Self { values, edges: builder.edges.into_iter().collect(), ..builder.graph })
    }
}

impl<'f> Builder<'f> {
    fn run(&mut self, statements: &'f [Statement<'f>], scope: ScopeId, outer: Defaults<'f>) -> Result<(), Stop> {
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
                        groups.push(self.members(end, scope, &defaults)?);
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
    ) -> Result<(), Stop> {
        if let [End::Nodes(_)] = ends {
            groups[0]
                .iter()
                .for_each(|&node| self.graph.nodes[node].values = values.over(self.graph.nodes[node].values));
        }
        let identity = if self.is_strict { Some("") } else { values.get(Key::Identity).map(|key| &*key.text) };
        for (sources, targets) in groups.iter().zip(&groups[1..]) {
            for (&from, &to) in sources.iter().flat_map(|from| targets.iter().map(move |to| (from, to))) {
                self.budget.check()?;
                let mut new = || self.edges.push(Edge { from, to, span: span.clone(), values: defaults.edges });
                let edge = match identity {
                    Some(identity) => *self.known_edges.entry((from, to, identity)).or_insert_with(new),
                    None => new(),
                };
                self.edges[edge].values = values.over(self.edges[edge].values);
            }
        }
        Ok(())
    }

    fn members(&mut self, end: &'f End<'f>, scope: ScopeId, defaults: &Defaults<'f>) -> Result<Vec<NodeId>, Stop> {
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
