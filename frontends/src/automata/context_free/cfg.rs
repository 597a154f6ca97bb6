//! Context-free grammars and their `.cfg` format.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use u2_ir::{Budget, IndexVec, index_type};

use super::useless;
use crate::Failure;
use crate::automata::formats::{is_deliberate, looks_empty, ordinary_letter};
use crate::text::{InputError, Lines, Names, Source, Span, Word, span_of};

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
    pub(crate) warnings: Vec<InputError>,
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
        let mut cfg = Self {
            name: source.name().to_owned(),
            symbols: Names::default(),
            rules: IndexVec::default(),
            warnings: Vec::new(),
        };
        let mut lines = Lines::new(source);
        let (mut head, mut heads) = (None, IndexMap::new());
        let mut doubtful = IndexMap::new();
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
            heads.entry(left).or_insert(words[0].span.clone());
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
                for &piece in alternative {
                    // Beside other symbols, a lambda is the letter of the calculus.
                    if let Piece::Name(name) = piece
                        && looks_empty(name)
                        && (alternative.len() == 1
                            || !["λ", "lambda"].iter().any(|word| name.to_lowercase().contains(word)))
                    {
                        doubtful.entry(cfg.symbol(name)).or_insert_with(|| place(source, words, name));
                    }
                }
            }
        }
        if heads.is_empty() {
            return Err(InputError::in_file(source.name(), format!("`{}` has no rule", source.name())).into());
        }
        for (symbol, span) in doubtful {
            if cfg.rules[symbol].is_empty() && !is_deliberate(source, &span) {
                let warning = ordinary_letter(source, span, &cfg.symbols[symbol]);
                cfg.warnings
                    .push(warning.note("write `eps` for the empty word; in double quotes, a name stays a letter"));
            }
        }
        cfg.warnings.extend(useless::warning(source, &cfg, &heads));
        Ok(cfg)
    }

    /// Gives each letter a new name, or else erases it.
    pub(crate) fn rename_letters(&mut self, mut rename: impl FnMut(&str) -> Option<String>) {
        let (symbols, rules) = (std::mem::take(&mut self.symbols), std::mem::take(&mut self.rules));
        let names: IndexVec<GrammarSymbol, Option<String>> = rules
            .enumerated()
            .map(|(symbol, rules)| rules.is_empty().then(|| rename(&symbols[symbol])).flatten())
            .collect();
        let letters: FxHashSet<&String> = names.iter().flatten().collect();
        let mut renamed = |symbol: GrammarSymbol| {
            if rules[symbol].is_empty() {
                return names[symbol].as_ref().map(|name| self.symbol(name));
            }
            // What is left of a multi-action may be spelled like a non-terminal, which then makes way.
            let mut name = symbols[symbol].to_owned();
            while letters.contains(&name) || self.symbols.get(&name).is_some() {
                name.push('\'');
            }
            Some(self.symbol(&name))
        };
        let new: IndexVec<GrammarSymbol, Option<GrammarSymbol>> = symbols.ids().map(&mut renamed).collect();
        for (left, rules) in new.iter().zip(rules) {
            if let Some(left) = *left {
                self.rules[left]
                    .extend(rules.iter().map(|rule| rule.iter().filter_map(|&symbol| new[symbol]).collect()));
            }
        }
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

/// Where a piece's name stands, with its quotes.
fn place(source: &Source, words: &[Word<'_>], name: &str) -> Span {
    let quoted = words.iter().find(|word| word.quoted && std::ptr::eq(&*word.text, name));
    quoted.map_or_else(|| source.span_of(name), |word| word.span.clone())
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
