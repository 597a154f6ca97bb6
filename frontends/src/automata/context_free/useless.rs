//! The rules of a grammar that are in no derivation of a word. A yes says nothing about them.

use indexmap::IndexMap;
use u2_ir::{Index, IndexVec};

use super::cfg::{Cfg, GrammarSymbol};
use crate::text::{InputError, Source, Span};

/// About the first such non-terminal. `heads` has the place of each one's first rule.
pub fn warning(source: &Source, cfg: &Cfg, heads: &IndexMap<GrammarSymbol, Span>) -> Option<InputError> {
    let first_without = |property: IndexVec<GrammarSymbol, bool>| heads.iter().find(|&(&head, _)| !property[head]);
    if let Some((&head, span)) = first_without(deriving_a_word(cfg)) {
        let (message, note) = match head.index() {
            0 => (
                "this grammar derives no word".to_owned(),
                "no derivation from its start, the first left side, ever ends",
            ),
            _ => (
                format!("`{}` derives no word", &cfg.symbols[head]),
                "no derivation from it ever ends, so the rules that use it add nothing",
            ),
        };
        return Some(source.error(span.clone(), message).note(note));
    }
    let (&head, span) = first_without(reached(cfg))?;
    let warning = source
        .error(span.clone(), format!("no derivation comes to `{}`, so its words are not compared", &cfg.symbols[head]));
    Some(warning.note(format!("the start is the first left side, `{}`", &cfg.symbols[GrammarSymbol::new(0)])))
}

fn deriving_a_word(cfg: &Cfg) -> IndexVec<GrammarSymbol, bool> {
    // For each rule, its left side and how many of its symbols are not yet known to derive a word.
    let mut waiting = Vec::new();
    let mut uses: IndexVec<GrammarSymbol, Vec<usize>> = vec![Vec::new(); cfg.rules.len()].into();
    let mut pending = Vec::new();
    for (left, rules) in cfg.rules.enumerated() {
        if rules.is_empty() || rules.iter().any(Vec::is_empty) {
            pending.push(left);
        }
        for rule in rules {
            rule.iter().for_each(|&symbol| uses[symbol].push(waiting.len()));
            waiting.push((left, rule.len()));
        }
    }
    let mut derives: IndexVec<GrammarSymbol, bool> = vec![false; cfg.rules.len()].into();
    while let Some(symbol) = pending.pop() {
        derives[symbol] = true;
        for rule in std::mem::take(&mut uses[symbol]) {
            let (left, missing) = &mut waiting[rule];
            *missing -= 1;
            if *missing == 0 {
                pending.push(*left);
            }
        }
    }
    derives
}

fn reached(cfg: &Cfg) -> IndexVec<GrammarSymbol, bool> {
    let mut is_reached: IndexVec<GrammarSymbol, bool> = vec![false; cfg.rules.len()].into();
    let mut pending = vec![GrammarSymbol::new(0)];
    while let Some(symbol) = pending.pop() {
        if !std::mem::replace(&mut is_reached[symbol], true) {
            pending.extend(cfg.rules[symbol].iter().flatten());
        }
    }
    is_reached
}
