//! One-module SMV models.

mod declarations;
mod expressions;
pub mod lexer;
mod states;
mod words;

use u2_ir::{Budget, IndexVec};

use super::code::{Code, CodeId, Frame};
use super::{Observable, Vocabulary};
use crate::Failure;
use crate::expressions::syntax::Tree;
use crate::text::{InputError, Source};
use states::States;
pub use words::Dashes;

#[derive(Debug)]
pub struct Smv {
    source: Source,
    code: Code,
    /// The value of each name. The variables come first in the vocabulary, and then the definitions.
    meanings: IndexVec<Observable, CodeId>,
    variable_count: usize,
    /// An input belongs to the state from which it is read.
    inputs: Vec<Observable>,
    initial: Choice,
    next: Choice,
}

/// How a state is chosen.
#[derive(Debug, Default)]
struct Choice {
    /// Each variable but the inputs, where possible after those that its values depend on.
    picks: Vec<Pick>,
    /// What must hold of the whole.
    constraints: Vec<(CodeId, Frame)>,
}

#[derive(Clone, Copy, Debug)]
struct Pick {
    variable: Observable,
    /// Without an expression, any value of the type.
    values: Option<(CodeId, Frame)>,
    /// The expression stems from a constraint, so a value outside the type is no error, just no solution.
    is_derived: bool,
}

impl Smv {
    pub fn read(
        source: &Source,
        vocabulary: &mut Vocabulary,
        warnings: &mut Vec<InputError>,
        budget: &Budget,
    ) -> Result<Self, Failure> {
        let attempt = |dashes| {
            let (mut tree, mut vocabulary, mut warnings) = (Tree::new(source), Vocabulary::default(), Vec::new());
            let items = tree.smv(lexer::tokens(source, 0..source.text().len(), dashes, &mut warnings)?)?;
            let smv = declarations::compile(&tree, &items, &mut vocabulary, &mut warnings, budget)?;
            Ok((smv, vocabulary, warnings))
        };
        // Only a file that NuSMV's rule for names makes no sense of may mean `a -> b` by `a->b`.
        let smv;
        (smv, *vocabulary, *warnings) = match attempt(Dashes::All) {
            Err(Failure::Input(error)) => attempt(Dashes::Single)
                .map_err(|other| if let Failure::Input(_) = other { error.into() } else { other })?,
            result => result?,
        };
        if let Some(&(constraint, _)) = smv.initial.constraints.first()
            && smv.states(vocabulary, budget).lacks_initial_state()?
        {
            let warning = InputError::new(super::NO_INITIAL_STATE);
            let cause = "no state satisfies this together with the other constraints and assignments";
            warnings.push(warning.label(source, smv.code[constraint].span.clone(), cause));
        }
        Ok(smv)
    }

    /// Without constraints, each assignment gives a value or is an error.
    pub fn is_total(&self) -> bool {
        self.initial.constraints.is_empty() && self.next.constraints.is_empty()
    }

    pub fn states<'m>(&'m self, vocabulary: &'m Vocabulary, budget: &Budget) -> States<'m> {
        States::new(self, vocabulary, budget)
    }
}
