//! The flat product of an objective's layers as a table, with fouls made explicit.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::reach::{Reach, Visited};
use crate::{Budget, FamilyId, Index, Letter, LetterIndex, Player, Program, Row, StateId, Stop, Table};

type Letters = IndexSet<Letter, FxBuildHasher>;

/// The letters that a play can read.
pub(super) struct Alphabet {
    pub letters: Letters,
    pub family_letters: FxHashMap<FamilyId, Vec<Letter>>,
}

impl Alphabet {
    /// With `only_live`, a letter that always leads to a dead state is left out too.
    pub fn new(reach: &Reach, only_live: bool) -> Self {
        let moves = reach.visited.iter().flat_map(|state| &state.moves);
        let mut letters: Letters =
            moves.filter(|(_, target)| !only_live || target.is_some()).map(|&(letter, _)| letter).collect();
        letters.sort();
        let mut family_letters: FxHashMap<FamilyId, Vec<Letter>> = FxHashMap::default();
        letters.iter().for_each(|&letter| family_letters.entry(letter.family).or_default().push(letter));
        Self { letters, family_letters }
    }

    pub fn table(&self, program: Program<'_>, reach: &Reach, budget: &Budget) -> Result<Table, Stop> {
        let (Self { letters, family_letters }, states) = (self, &reach.visited);
        // A foul of Adam's leads to an accepting sink, and one of Eve's is dead.
        let won = StateId::new(states.len());
        let owner = |family| program.grammar.arena.families[family].owner;
        let mut rows = Vec::new();
        for Visited { accepting, moves, picks, .. } in states.iter() {
            budget.check()?;
            let moving: FxHashSet<Letter> = moves.iter().map(|&(letter, _)| letter).collect();
            let letters_of = |player| {
                picks
                    .iter()
                    .filter(move |&&family| owner(family) == Some(player))
                    .filter_map(|family| family_letters.get(family))
            };
            let count = |player| letters_of(player).map(Vec::len).sum::<usize>();
            // The default takes the fouls of one player, and those of the other are listed.
            let dead = moves.iter().filter(|(_, target)| target.is_none()).count();
            let adam_is_default = count(Player::Adam) > count(Player::Eve) + dead + moves.len();
            let (default, listed_player, foul) =
                if adam_is_default { (Some(won), Player::Eve, None) } else { (None, Player::Adam, Some(won)) };
            let fouls = letters_of(listed_player)
                .flatten()
                .filter(|letter| !moving.contains(letter))
                .map(|&letter| (letter, foul));
            let index = |letter| LetterIndex::new(letters.get_index_of(&letter).expect("every letter was collected"));
            let listed = moves.iter().copied().chain(fouls).map(|(letter, target)| (index(letter), target)).collect();
            rows.push(Row { accepting: *accepting, listed, default });
        }
        if rows.iter().any(|row| row.default.is_some() || row.listed.iter().any(|&(_, target)| target == Some(won))) {
            rows.push(Row { accepting: true, listed: Vec::new(), default: Some(won) });
        }
        let names = letters.iter().map(|&letter| program.objective.letter_name(letter)).collect();
        Ok(Table::new(names, rows.into()))
    }
}
