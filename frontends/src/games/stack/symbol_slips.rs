//! Stack symbols need no declaration, so a slip in one shows only in how the rules use it.

use u2_ir::IndexVec;

use super::game::Symbol;
use crate::games::slips::MOST_WARNINGS;
use crate::text::{InputError, Names, Source, Span, is_epsilon, near_miss};

const ANY_TOP: &str = "this is a name; for any top, leave `pop` out. The top then stays, so leave it out of `push` too";

/// Where each symbol is first popped and first pushed.
#[derive(Default)]
pub struct SymbolUses(IndexVec<Symbol, Uses>);

#[derive(Default)]
struct Uses {
    popped: Option<Span>,
    pushed: Option<Span>,
}

impl SymbolUses {
    pub fn pop(&mut self, symbol: Symbol, span: &Span) {
        self.0.grow_to(symbol, Uses::default).popped.get_or_insert(span.clone());
    }

    pub fn push(&mut self, symbol: Symbol, span: &Span) {
        self.0.grow_to(symbol, Uses::default).pushed.get_or_insert(span.clone());
    }

    pub fn warnings(&self, symbols: &Names<Symbol>, source: &Source) -> Vec<InputError> {
        let named =
            || self.0.enumerated().filter(|&(id, _)| id != Symbol::BOTTOM).map(|(id, uses)| (&symbols[id], uses));
        let pushed = || named().filter(|(_, uses)| uses.pushed.is_some()).map(|(name, _)| name);
        let joins_symbols = |name: &str| {
            let mut parts = name.split([',', ' ']).filter(|part| !part.is_empty() && part.len() < name.len());
            parts.any(|part| symbols.get(part).is_some())
        };
        // Only the search for a near miss is slow.
        let mut searches = 0..MOST_WARNINGS;
        let warning = |(name, uses): (&str, &Uses)| match (uses.popped.clone(), uses.pushed.clone()) {
            (Some(span), None) => {
                let warning = source.error(span, format!("no rule pushes `{name}`, so this rule never applies"));
                // Short names and numbered ones all resemble each other.
                let is_wordlike = name.chars().count() > 2 && name.chars().all(char::is_alphabetic);
                if is_epsilon(name) || is_placeholder(name) {
                    Some(warning.note(ANY_TOP))
                } else if matches!(name, "⊥" | "bottom" | "Z0" | "Z_0") {
                    Some(warning.note("the bottom of the stack is called `$`, and a rule that pops it pushes it last"))
                } else if joins_symbols(name) {
                    Some(warning.note("this is one name; a rule pops one symbol, so write a rule for each"))
                } else if is_wordlike && searches.next().is_some() {
                    near_miss(name, pushed()).map(|meant| warning.note(format!("did you mean `{meant}`?")))
                } else {
                    None
                }
            }
            (popped, Some(span)) => {
                let warning = || source.error(span, format!("this pushes one symbol with the name `{name}`"));
                if is_epsilon(name) || popped.is_none() && name == "*" {
                    Some(warning().note("to push nothing, write `push: []`; for any top, which stays, leave `pop` out"))
                } else if popped.is_none() && joins_symbols(name) {
                    Some(
                        warning().note("several symbols have commas between them and no quotes around: `push: [x, y]`"),
                    )
                } else {
                    None
                }
            }
            (None, None) => None,
        };
        named().filter_map(warning).take(MOST_WARNINGS).collect()
    }
}

/// Whether other formats write this for "any" or for "none".
fn is_placeholder(name: &str) -> bool {
    matches!(name.to_lowercase().as_str(), "*" | "_" | "." | "?" | "-" | "~" | "any" | "none" | "null" | "lambda")
}
