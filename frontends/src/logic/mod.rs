//! Hyperproperties: quantifiers over traces, and a body that is a formula or an automaton.

mod agreement;
mod assumption;
mod automaton;
mod binding;
mod dialect;
mod formula;
mod functions;
mod hints;
mod mchyper;
mod monitor;
mod overlap;
mod residual;
mod sharing;
mod symbolic_tableau;
mod tableau;
mod temporal;

use crate::expressions::syntax::{Expr, ExprId, Name, PrefixOperator, Tree};
use crate::picture::Picture;
use crate::systems::Spec;
use crate::text::{InputError, Kind, Source, Span};
pub use assumption::Split;
use automaton::Automaton;
pub use dialect::Dialect;
pub use monitor::{Class, Monitor, Reading};
pub use residual::{Residual, TraceId};
use sharing::Sharing;
pub use symbolic_tableau::{Demands, Horizon, SymbolicTableau};
pub use tableau::Outlook;

const MAX_QUANTIFIERS: usize = 16;

/// A `.dfa` property or a HyperLTL formula.
#[derive(Debug)]
pub struct Property {
    tree: Tree,
    pub(crate) quantifiers: Vec<Quantifier>,
    body: Body,
    warnings: Vec<InputError>,
    pub(crate) sharing: Sharing,
}

#[derive(Clone, Debug)]
pub struct Quantifier {
    pub is_universal: bool,
    pub trace: Name,
}

#[derive(Debug)]
enum Body {
    Automaton(Automaton),
    Formula(ExprId, Dialect),
}

impl Property {
    fn new(tree: Tree, quantifiers: Vec<Quantifier>, body: Body) -> Self {
        Self { tree, quantifiers, body, warnings: Vec::new(), sharing: Sharing::default() }
    }

    /// Reads a formula in `dialect`, or else a `.dfa` or a formula as the content shows.
    pub fn read(source: &Source, dialect: Option<Dialect>) -> Result<Self, InputError> {
        if dialect.is_none() && Kind::of(source) == Some(Kind::PropertyAutomaton) {
            return Self::read_automaton(source);
        }
        formula::read(source, dialect)
    }

    /// Reads a `.dfa`.
    pub fn read_automaton(source: &Source) -> Result<Self, InputError> {
        automaton::read(source)
    }

    /// A specification as a formula over all paths. That of an invariant is to be read over the finite ones.
    #[doc(hidden)]
    pub fn of_spec(spec: &Spec) -> Option<Self> {
        let (mut tree, mut root) = spec.body.clone()?;
        let span = tree.span(root);
        if spec.is_invariant {
            root = tree.add(Expr::Prefix(PrefixOperator::Globally, root), span.clone());
        }
        let quantifiers = vec![Quantifier { is_universal: true, trace: Name { text: Spec::TRACE.to_owned(), span } }];
        Some(Self::new(tree, quantifiers, Body::Formula(root, Dialect::Own)))
    }

    /// What the reader found worth saying about the file.
    pub fn warnings(&self) -> &[InputError] {
        &self.warnings
    }

    /// The dialect of a formula; `None` for a `.dfa`.
    pub fn dialect(&self) -> Option<Dialect> {
        if let Body::Formula(_, dialect) = self.body { Some(dialect) } else { None }
    }

    pub(crate) fn source(&self) -> &Source {
        &self.tree.source
    }

    /// Whether a `length:` line says `forall`, and where it stands.
    pub(crate) fn length(&self) -> Option<(bool, Span)> {
        if let Body::Automaton(automaton) = &self.body { automaton.length.clone() } else { None }
    }

    pub(crate) fn picture(&self) -> Result<Picture, InputError> {
        match &self.body {
            Body::Automaton(automaton) => Ok(automaton.picture(&self.tree)),
            Body::Formula(..) => {
                Err(InputError::in_file(self.source().name(), "a formula has no picture")
                    .note("a `.dfa` property has one"))
            }
        }
    }
}

fn add_quantifier(
    quantifiers: &mut Vec<Quantifier>,
    source: &Source,
    is_universal: bool,
    trace: Name,
) -> Result<(), InputError> {
    if let Some(earlier) = quantifiers.iter().find(|earlier| earlier.trace.text == trace.text) {
        let error = source.error(trace.span, format!("the trace `{}` is quantified twice", trace.text));
        return Err(error.label(source, earlier.trace.span.clone(), "first here"));
    } else if quantifiers.len() == MAX_QUANTIFIERS {
        return Err(source.error(trace.span, format!("there are more than the limit of {MAX_QUANTIFIERS} quantifiers")));
    }
    quantifiers.push(Quantifier { is_universal, trace });
    Ok(())
}
