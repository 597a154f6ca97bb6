//! A short cut for a dispatch in which each case is a *round*: a pick at level 1, a pick of Eve's at level 2, and a tail.
//!
//! That is a subset construction beside an explicit run. Eve's moves do not depend on the inner belief, so they are
//! listed once for each state, and a position costs one look-up for each move.

use std::ops::Range;

use u2_ir::{
    Case, Enabled, FamilyId, Grammar, Index, IndexVec, LetterIndex, Player, StateId, Stop, Term, TermId, Urgency,
};

use super::images::Images;
use super::{Clause, roomy};
use crate::beliefs::{BeliefId, Element};
use crate::evaluate::Evaluator;

pub struct Rounds {
    dispatch: TermId,
    inner_player: Player,
    tail: TermId,
    /// For each case, the families of its inner and its outer pick.
    families: Vec<(FamilyId, FamilyId)>,
    /// For each state that has been met, its range of `moves`.
    listed: IndexVec<StateId, Option<Range<u32>>>,
    /// The family of the inner pick, and the state that Eve's pick leads to.
    moves: Vec<(FamilyId, StateId)>,
    images: Images,
    enabled: [Vec<Enabled>; 2],
}

/// Only the first dispatch that the search meets is considered.
#[derive(Default)]
pub enum ShortCut {
    #[default]
    Unknown,
    Found(Box<Rounds>),
    Absent,
}

struct Round {
    inner_player: Player,
    inner_family: FamilyId,
    outer_family: FamilyId,
    tail: TermId,
}

impl Round {
    fn of(grammar: &Grammar, term: TermId) -> Option<Self> {
        if let Term::Concat(&[inner_pick, outer_pick, tail]) = grammar.term(term)
            && let Term::Pick { player: inner_player, family: inner_family } = grammar.term(inner_pick)
            && let Term::Pick { player: Player::Eve, family: outer_family } = grammar.term(outer_pick)
            && grammar.level(inner_pick) == Urgency::ONE
            && grammar.layers(outer_family).lowest() == Urgency::TWO
        {
            return Some(Self { inner_player, inner_family, outer_family, tail });
        }
        None
    }
}

impl Rounds {
    #[cold]
    fn of(grammar: &Grammar, dispatch: TermId, family: FamilyId, cases: &[Case]) -> Option<Self> {
        let rounds: Vec<Round> = cases.iter().map(|&(_, case)| Round::of(grammar, case)).collect::<Option<_>>()?;
        let &Round { inner_player, tail, .. } = rounds.first()?;
        let fits = grammar.layers(family).lowest() == Urgency::TWO
            && rounds.iter().all(|round| (round.inner_player, round.tail) == (inner_player, tail));
        let images = Images::new(rounds.iter().map(|round| round.inner_family.index() + 1).max()?);
        let families = rounds.iter().map(|round| (round.inner_family, round.outer_family)).collect();
        let (listed, moves, enabled) = (IndexVec::default(), roomy(), Default::default());
        fits.then_some(Self { dispatch, inner_player, tail, families, listed, moves, images, enabled })
    }
}

impl Evaluator<'_> {
    /// Appends Eve's options at a dispatch. `false` if the short cut does not apply.
    #[inline]
    pub(super) fn play_rounds(
        &mut self,
        (dispatch, element): (TermId, Element),
        (family, cases): (FamilyId, &[Case]),
        clauses: &mut Vec<Clause>,
    ) -> Result<bool, Stop> {
        if matches!(self.short_cut, ShortCut::Unknown) {
            let rounds = (self.top == Urgency::TWO).then(|| Rounds::of(self.grammar, dispatch, family, cases));
            self.short_cut = rounds.flatten().map_or(ShortCut::Absent, |rounds| ShortCut::Found(Box::new(rounds)));
        }
        let ShortCut::Found(mut rounds) = std::mem::replace(&mut self.short_cut, ShortCut::Absent) else {
            return Ok(false);
        };
        let applies = rounds.dispatch == dispatch && self.is_set_of(rounds.inner_player, element.inner);
        let played = if applies { self.play(&mut rounds, element, (family, cases), clauses) } else { Ok(()) };
        self.short_cut = ShortCut::Found(rounds);
        played.map(|()| applies)
    }

    fn play(
        &mut self,
        rounds: &mut Rounds,
        Element { state, inner: set }: Element,
        letters: (FamilyId, &[Case]),
        clauses: &mut Vec<Clause>,
    ) -> Result<(), Stop> {
        let listed = match rounds.listed.get(state.index()) {
            Some(Some(listed)) => listed.clone(),
            _ => self.list_moves(rounds, state, letters)?,
        };
        self.beliefs.work += 8 + 2 * listed.len() as u64;
        let row = rounds.images.row(set);
        for &(family, state) in &rounds.moves[listed.start as usize..listed.end as usize] {
            let inner = match rounds.images.get(row, family) {
                Some(known) => known,
                None => {
                    self.beliefs.check()?;
                    let image = self.image(rounds.inner_player, family, set)?;
                    rounds.images.set(row, family, image);
                    image
                }
            };
            if inner != BeliefId::BOTTOM {
                clauses.push(Clause::Single((rounds.tail, Element { state, inner })));
            }
        }
        Ok(())
    }

    fn list_moves(
        &mut self,
        rounds: &mut Rounds,
        state: StateId,
        (family, cases): (FamilyId, &[Case]),
    ) -> Result<Range<u32>, Stop> {
        let end_of = |moves: &Vec<_>| u32::try_from(moves.len()).expect("fewer than 2³² moves");
        let start = end_of(&rounds.moves);
        let [letters, picked] = &mut rounds.enabled;
        letters.clear();
        self.objective.enabled(state, family, letters)?;
        for &(letter, state) in &*letters {
            // A letter without a case is followed by `err`.
            let Some(&(inner_family, outer_family)) = rounds.families.get(case_place(cases, letter)) else { continue };
            picked.clear();
            self.objective.enabled(state, outer_family, picked)?;
            picked.iter().for_each(|&(_, target)| rounds.moves.push((inner_family, target)));
        }
        self.beliefs.work += 4 * letters.len() as u64;
        Ok(rounds.listed.grow_to(state, || None).insert(start..end_of(&rounds.moves)).clone())
    }
}

/// Past the end if the letter has no case.
#[inline]
fn case_place(cases: &[Case], letter: LetterIndex) -> usize {
    match cases.get(letter.index()) {
        Some(&(listed, _)) if listed == letter => letter.index(),
        _ => cases.binary_search_by_key(&letter, |&(listed, _)| listed).unwrap_or(cases.len()),
    }
}
