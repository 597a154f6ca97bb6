//! The flat product of an objective's layers, with fouls made explicit.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::{
    Budget, FamilyId, Index, Letter, LetterIndex, Player, Program, Row, StateId, Stop, Table, Term, TermId, Urgency,
};

pub(super) struct Flat {
    /// The letters of `table`, in its order. A guarded letter that is never enabled is left out.
    pub letters: IndexSet<Letter, FxBuildHasher>,
    pub family_letters: FxHashMap<FamilyId, Vec<Letter>>,
    pub table: Table,
}

/// The states of the layers.
type Tuple = Vec<StateId>;

#[derive(Default)]
struct Explored {
    accepting: bool,
    moves: Vec<(Letter, Option<StateId>)>,
    /// The families that Adam can pick from here, so that their other letters are fouls.
    adam_picks: Vec<FamilyId>,
}

impl Flat {
    pub fn explore(program: Program<'_>, terms: &[TermId], budget: &Budget) -> Result<Self, Stop> {
        let mut plain = BTreeSet::new();
        let mut guarded = BTreeSet::new();
        for &term in terms {
            match program.grammar.term(term) {
                Term::Letter(letter) => plain.insert(letter),
                Term::Pick { family, .. } | Term::Dispatch { family, .. } => guarded.insert(family),
                _ => false,
            };
        }

        let objective = program.objective;
        let mut tuples: IndexSet<Tuple, FxBuildHasher> = IndexSet::default();
        tuples.insert(objective.layers().up_to().map(|layer| objective.initial(layer)).collect());
        let mut letters: IndexSet<Letter, FxBuildHasher> = plain.iter().copied().collect();
        let mut states = Vec::new();
        let mut enabled = Vec::new();
        while let Some(tuple) = tuples.get_index(states.len()).cloned() {
            budget.check()?;
            let mut state = Explored { accepting: objective.accepts(&tuple), ..Explored::default() };
            let mut id_of = |target: Tuple| StateId::new(tuples.insert_full(target).0);
            for &letter in &plain {
                if let Some(target) = moved(program, tuple.clone(), letter, None)? {
                    state.moves.push((letter, Some(id_of(target))));
                }
            }
            for &family in &guarded {
                let guard = program.grammar.layers(family).highest();
                objective.enabled(tuple[guard.get() - 1], family, &mut enabled)?;
                if !enabled.is_empty() && program.grammar.arena.families[family].owner == Some(Player::Adam) {
                    state.adam_picks.push(family);
                }
                for (index, target) in enabled.drain(..) {
                    let letter = Letter { family, index };
                    letters.insert(letter);
                    let mut next = tuple.clone();
                    next[guard.get() - 1] = target;
                    state.moves.push((letter, moved(program, next, letter, Some(guard))?.map(&mut id_of)));
                }
            }
            states.push(state);
        }

        letters.sort();
        let mut family_letters: FxHashMap<FamilyId, Vec<Letter>> = FxHashMap::default();
        letters.iter().for_each(|&letter| family_letters.entry(letter.family).or_default().push(letter));
        let fouled = StateId::new(states.len());
        let mut rows = Vec::new();
        for state in &states {
            budget.check()?;
            rows.push(state.row(&letters, &family_letters, fouled));
        }
        if states.iter().any(|state| !state.adam_picks.is_empty()) {
            rows.push(Row { accepting: true, listed: Vec::new(), default: Some(fouled) });
        }
        let names = letters.iter().map(|&letter| objective.letter_name(letter)).collect();
        Ok(Self { letters, family_letters, table: Table::new(names, rows.into()) })
    }
}

/// Moves the letter's layers, except the one that `enabled` has moved.
fn moved(
    program: Program<'_>,
    mut tuple: Tuple,
    letter: Letter,
    guard: Option<Urgency>,
) -> Result<Option<Tuple>, Stop> {
    let layers = program.grammar.layers(letter.family);
    for layer in layers.highest().up_to().filter(|&layer| layers.contains(layer) && Some(layer) != guard) {
        let state = &mut tuple[layer.get() - 1];
        let Some(target) = program.objective.step(layer, *state, letter)? else { return Ok(None) };
        *state = target;
    }
    Ok(Some(tuple))
}

impl Explored {
    /// Lists the fouls or the dead letters, whichever are fewer, and leaves the rest to the default.
    fn row(
        &self,
        letters: &IndexSet<Letter, FxBuildHasher>,
        family_letters: &FxHashMap<FamilyId, Vec<Letter>>,
        fouled: StateId,
    ) -> Row {
        let index =
            |letter: &Letter| LetterIndex::new(letters.get_index_of(letter).expect("every letter was collected"));
        let moving: FxHashSet<Letter> = self.moves.iter().map(|&(letter, _)| letter).collect();
        let adams = self.adam_picks.iter().flat_map(|family| &family_letters[family]);
        let fouls: Vec<&Letter> = adams.filter(|letter| !moving.contains(letter)).collect();
        let mut listed: Vec<_> = self.moves.iter().map(|(letter, target)| (index(letter), *target)).collect();
        let mostly_fouls = 2 * fouls.len() > letters.len() - moving.len();
        if mostly_fouls {
            let dead =
                letters.iter().filter(|letter| !moving.contains(letter) && !self.adam_picks.contains(&letter.family));
            listed.extend(dead.map(|letter| (index(letter), None)));
        } else {
            listed.extend(fouls.into_iter().map(|letter| (index(letter), Some(fouled))));
        }
        Row { accepting: self.accepting, listed, default: mostly_fouls.then_some(fouled) }
    }
}
