//! Loops with priorities, against the nested fixed point on the game of single moves.

use std::collections::{BTreeSet, HashMap};

use u2_ir::{Alternative, Player, PositionId, Strategy};

use crate::random::{Loop, Term};
use crate::support::{assert_balanced, seeds};

const NO_PRIORITY: u32 = 5;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Place {
    /// What is left of the copy, the next last.
    rest: Vec<Term>,
    is_stem: bool,
    /// `None` once Eve has lost.
    state: Option<usize>,
    least: u32,
    /// The states that the lower layer, if any, can be in. `None` is dead.
    beneath: BTreeSet<Option<usize>>,
    /// Where a strategy is, if one is followed.
    cursor: Option<PositionId>,
}

fn lower_ends(program: &Loop, term: &Term, state: Option<usize>) -> Vec<Option<usize>> {
    match term {
        Term::Err => vec![None],
        &Term::Letter(letter) => {
            vec![program.layers[0].moves[letter].as_ref().map_or(state, |targets| targets[state?])]
        }
        Term::Concat(parts) => parts.iter().fold(vec![state], |states, part| {
            states.into_iter().flat_map(|state| lower_ends(program, part, state)).collect()
        }),
        Term::Choice { alternatives, .. } => {
            alternatives.iter().flat_map(|term| lower_ends(program, term, state)).collect()
        }
    }
}

/// Whether Eve moves, the priority, and the moves.
fn moves(program: &Loop, mut place: Place, strategy: &mut dyn Strategy) -> (bool, u32, Vec<Place>) {
    let (top, lower) = program.layers.split_last().unwrap();
    let is_dead = |lower: &crate::random::Layer| {
        if lower.is_eves { place.beneath.iter().all(Option::is_none) } else { place.beneath.contains(&None) }
    };
    let Some(state) = place.state.filter(|_| !lower.iter().any(is_dead)) else { return (true, 1, vec![place]) };
    let Some(term) = place.rest.pop() else {
        let priority = if place.is_stem { NO_PRIORITY } else { place.least.min(top.labels[state]) };
        return (
            true,
            priority,
            vec![Place { rest: vec![program.body.clone()], is_stem: false, least: NO_PRIORITY, ..place }],
        );
    };
    match &term {
        Term::Concat(parts) => place.rest.extend(parts.iter().rev().cloned()),
        Term::Choice { by_eve, level, alternatives } if *level > lower.len() => {
            let turn = place.cursor.and_then(|cursor| strategy.turn(cursor).unwrap());
            assert!(turn.is_some() || place.cursor.is_none() || strategy.winner() == Player::Adam);
            let chosen = |(index, alternative): (usize, &Term)| {
                let made = turn
                    .as_ref()
                    .map(|turn| turn.moves.iter().find(|made| made.alternative == Alternative::Listed(index)));
                assert!(
                    made != Some(None) || *by_eve == (strategy.winner() == Player::Eve),
                    "a move of the loser is missing"
                );
                let cursor = match made {
                    Some(made) => Some(made?.next),
                    None => None,
                };
                Some(Place {
                    rest: [&place.rest[..], std::slice::from_ref(alternative)].concat(),
                    cursor,
                    ..place.clone()
                })
            };
            return (*by_eve, NO_PRIORITY, alternatives.iter().enumerate().filter_map(chosen).collect());
        }
        Term::Err => place.state = None,
        _ => {
            if let &Term::Letter(letter) = &term
                && let Some(targets) = &top.moves[letter]
            {
                place.state = targets[state];
                place.least = place.state.map_or(0, |next| place.least.min(top.labels[next]));
            }
            if !lower.is_empty() {
                place.beneath = place.beneath.iter().flat_map(|&state| lower_ends(program, &term, state)).collect();
            }
        }
    }
    (true, NO_PRIORITY, vec![place])
}

/// With `cursor`, the winner keeps to the strategy.
fn eve_wins(program: &Loop, strategy: &mut dyn Strategy, cursor: Option<PositionId>) -> bool {
    let start = Place {
        rest: vec![program.stem.clone()],
        is_stem: true,
        state: Some(0),
        least: NO_PRIORITY,
        beneath: [Some(0)].into(),
        cursor,
    };
    let (mut places, mut ids, mut game) = (vec![start.clone()], HashMap::from([(start, 0)]), Vec::new());
    while let Some(place) = places.get(game.len()).cloned() {
        let (is_eves, priority, next) = moves(program, place, strategy);
        let mut id = |place: Place| {
            *ids.entry(place.clone()).or_insert_with(|| {
                places.push(place);
                places.len() - 1
            })
        };
        game.push((is_eves, priority, next.into_iter().map(&mut id).collect()));
    }
    fixed_point(&game, &mut Vec::new())[0]
}

/// νX₀ μX₁ νX₂ … of the places of priority p that can force a move into Xₚ.
fn fixed_point(game: &[(bool, u32, Vec<usize>)], outer: &mut Vec<Vec<bool>>) -> Vec<bool> {
    if outer.len() > NO_PRIORITY as usize {
        let forces = |(is_eves, priority, next): &(bool, u32, Vec<usize>)| {
            let mut wins = next.iter().map(|&next| outer[*priority as usize][next]);
            if *is_eves { wins.any(|wins| wins) } else { wins.all(|wins| wins) }
        };
        return game.iter().map(forces).collect();
    }
    let mut value = vec![outer.len().is_multiple_of(2); game.len()];
    loop {
        outer.push(value);
        value = fixed_point(game, outer);
        if outer.pop().as_ref() == Some(&value) {
            return value;
        }
    }
}

#[test]
fn the_winner_and_the_strategy_agree_with_the_fixed_point() {
    let mut answers = Vec::new();
    for seed in seeds(200) {
        let program =
            Loop::random(&mut fastrand::Rng::with_seed(seed), if seed % 3 == 0 { &[2, 3] } else { &[5] }, true);
        let text = program.text();
        crate::each_strategy(&text, |strategy| {
            let (claimed, start) = (strategy.winner() == Player::Eve, strategy.start().unwrap());
            assert_eq!(
                [None, Some(start)].map(|cursor| eve_wins(&program, strategy, cursor)),
                [claimed; 2],
                "seed {seed}\n{text}"
            );
            answers.push(claimed);
        });
    }
    assert_balanced(&answers);
}
