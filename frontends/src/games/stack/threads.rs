//! What the threads of a CUBA system have in common. Those with the same rules run one *program*, and share its symbols.

use rustc_hash::FxHashMap;
use u2_ir::IndexVec;

use super::game::{RuleId, Symbol};
use crate::text::Span;

#[derive(Clone, Debug, Default)]
pub struct Threads {
    /// For each stack, the first one with the same program.
    pub programs: Vec<usize>,
    /// The program of each symbol but `$`.
    pub symbols: IndexVec<Symbol, Option<usize>>,
    /// Where the later threads of a program give their copies of its rules.
    pub spans: FxHashMap<(usize, RuleId), Span>,
}

impl Threads {
    pub fn span(&self, stack: usize, rule: RuleId) -> Option<&Span> {
        self.spans.get(&(stack, rule))
    }

    pub fn may_hold(&self, stack: usize, symbol: Symbol) -> bool {
        self.symbols[symbol].is_none_or(|program| program == self.programs[stack])
    }

    /// The groups of two or more stacks that can change places: they have one program, and one top in the target.
    pub fn symmetric(&self, tops: Option<&[Symbol]>) -> Vec<Vec<usize>> {
        let key = |&stack: &usize| (self.programs[stack], tops.map(|tops| tops[stack]));
        let mut stacks: Vec<usize> = (0..self.programs.len()).collect();
        stacks.sort_by_key(key);
        stacks.chunk_by(|a, b| key(a) == key(b)).filter(|group| group.len() > 1).map(<[usize]>::to_vec).collect()
    }
}
