//! Context-free grammars and their `.cfg` format.

use u2_ir::{Budget, IndexVec, index_type};

use crate::Failure;
use crate::text::{InputError, Lines, Names, Source, Word, span_of};

index_type! {
    /// A non-terminal or a letter of a [`Cfg`]. The first is the start.
    pub GrammarSymbol
}

/// A context-free grammar.
#[derive(Clone, Debug)]
pub struct Cfg {
    pub(super) name: String,
    pub(super) symbols: Names<GrammarSymbol>,
    /// The right sides of each symbol. A letter has none.
    pub(super) rules: IndexVec<GrammarSymbol, Vec<Vec<GrammarSymbol>>>,
}

/// A word of a rule, with `->` and `|` set apart even where no blank surrounds them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece<'w> {
    Arrow,
    Bar,
    Empty,
    Name(&'w str),
}

impl Cfg {
    /// Reads a `.cfg` file.
    pub fn read(source: &Source, budget: &Budget) -> Result<Self, Failure> {
        let mut cfg = Self { name: source.name().to_owned(), symbols: Names::default(), rules: IndexVec::default() };
        let mut lines = Lines::new(source);
        let mut head = None;
        while let Some(words) = lines.next_line()? {
            budget.check()?;
            let malformed =
                |reason: &str| source.error(span_of(words), reason).note("a rule looks like `S -> a S b | eps`");
            let pieces: Vec<Piece<'_>> = words.iter().flat_map(pieces).collect();
            let (left, right) = match (&pieces[..], head) {
                ([Piece::Name(name), Piece::Arrow, right @ ..], _) => (cfg.symbol(name), right),
                ([Piece::Bar, right @ ..], Some(continued)) => (continued, right),
                _ => return Err(malformed("a rule begins with one name and `->`").into()),
            };
            head = Some(left);
            for alternative in right.split(|&piece| piece == Piece::Bar) {
                if alternative.is_empty() {
                    return Err(malformed("an alternative is missing here; the empty word is `eps`").into());
                } else if alternative.contains(&Piece::Arrow) {
                    return Err(malformed("each rule needs a line of its own").into());
                }
                let names = alternative
                    .iter()
                    .filter_map(|piece| if let Piece::Name(name) = piece { Some(name) } else { None });
                let symbols = names.map(|name| cfg.symbol(name)).collect();
                cfg.rules[left].push(symbols);
            }
        }
        head.map(|_| cfg)
            .ok_or_else(|| InputError::in_file(source.name(), format!("`{}` has no rule", source.name())).into())
    }

    /// Erases a letter from every rule. Returns whether the grammar has that letter.
    pub fn hide(&mut self, letter: &str) -> bool {
        let Some(hidden) = self.symbols.get(letter).filter(|&symbol| self.rules[symbol].is_empty()) else {
            return false;
        };
        self.rules.iter_mut().flatten().for_each(|rule| rule.retain(|&symbol| symbol != hidden));
        true
    }

    /// The names of the letters.
    pub fn letters(&self) -> impl Iterator<Item = &str> {
        self.symbols.ids().filter(|&symbol| self.rules[symbol].is_empty()).map(|symbol| &self.symbols[symbol])
    }

    fn symbol(&mut self, name: &str) -> GrammarSymbol {
        let symbol = self.symbols.intern(name);
        self.rules.grow_to(symbol, Vec::new);
        symbol
    }
}

fn pieces<'w>(word: &'w Word<'_>) -> Vec<Piece<'w>> {
    if word.quoted {
        return vec![Piece::Name(&word.text)];
    }
    let mut pieces = Vec::new();
    for (side, text) in word.text.split("->").flat_map(|text| text.split('→')).enumerate() {
        pieces.extend((side > 0).then_some(Piece::Arrow));
        for (alternative, name) in text.split('|').enumerate() {
            pieces.extend((alternative > 0).then_some(Piece::Bar));
            pieces.extend((!name.is_empty()).then_some(if matches!(name, "eps" | "ε") {
                Piece::Empty
            } else {
                Piece::Name(name)
            }));
        }
    }
    pieces
}
