//! The blocks of characters that no set tells apart.

use std::ops::Range;

use regex_syntax::hir::ClassUnicodeRange;
use rustc_hash::FxHashMap;
use u2_ir::{Budget, Index, IndexVec, Stop, index_type};

use super::Set;
use super::spelling::most_legible;
use crate::Failure;
use crate::text::InputError;

/// n nested ranges cut each other into n² pieces.
const MOST_PIECES: usize = 100_000_000;

index_type! {
    /// Characters that are in the same sets.
    pub Block
}

/// For each block its most legible character, and for each of the sets its blocks.
type Partition = (IndexVec<Block, char>, Vec<Vec<Block>>);

/// The blocks come in the order of their legibility. Characters that are in no set have none.
pub fn partition(sets: &[&Set], budget: &Budget) -> Result<Partition, Failure> {
    // A piece runs from one bound to the next. No bound is a surrogate, so each piece has a character.
    let ranges = sets.iter().flat_map(|set| set.ranges());
    let mut bounds: Vec<char> = ranges.flat_map(|range| [Some(range.start()), after(range.end())]).flatten().collect();
    bounds.sort_unstable();
    bounds.dedup();
    let pieces = |range: &ClassUnicodeRange| -> Range<usize> {
        bounds.partition_point(|&bound| bound < range.start())..bounds.partition_point(|&bound| bound <= range.end())
    };

    if sets.iter().flat_map(|set| set.ranges()).map(|range| pieces(range).len()).sum::<usize>() > MOST_PIECES {
        let error = InputError::new("the classes cut each other into more than the limit of 100,000,000 ranges");
        return Err(error.into());
    }

    // Each set gives the pieces in it new colours, one for each old colour.
    const IN_NO_SET: usize = 0;
    let (mut colours, mut last_colour) = (vec![IN_NO_SET; bounds.len()], IN_NO_SET);
    for set in sets {
        budget.check()?;
        let mut recoloured = FxHashMap::default();
        for piece in set.ranges().iter().flat_map(pieces) {
            colours[piece] = *recoloured.entry(colours[piece]).or_insert_with(|| {
                last_colour += 1;
                last_colour
            });
        }
    }

    let mut members: FxHashMap<usize, Vec<ClassUnicodeRange>> = FxHashMap::default();
    for (piece, &colour) in colours.iter().enumerate().filter(|&(_, &colour)| colour != IN_NO_SET) {
        let last = bounds.get(piece + 1).and_then(|&next| ('\0'..next).next_back()).unwrap_or(char::MAX);
        members.entry(colour).or_default().push(ClassUnicodeRange::new(bounds[piece], last));
    }
    let mut ranked = Vec::from_iter(members.into_iter().map(|(colour, ranges)| (most_legible(&ranges), colour)));
    ranked.sort_unstable();
    let block_of: FxHashMap<usize, Block> =
        ranked.iter().enumerate().map(|(place, &(_, colour))| (colour, Block::new(place))).collect();
    let blocks_of = |set: &&Set| {
        budget.check()?;
        let mut blocks = Vec::from_iter(set.ranges().iter().flat_map(pieces).map(|piece| block_of[&colours[piece]]));
        blocks.sort_unstable();
        blocks.dedup();
        Ok(blocks)
    };
    let letters = ranked.iter().map(|&((_, character), _)| character).collect();
    Ok((letters, sets.iter().map(blocks_of).collect::<Result<_, Stop>>()?))
}

fn after(character: char) -> Option<char> {
    (character..=char::MAX).nth(1)
}
