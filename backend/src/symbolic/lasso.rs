//! A fair cycle of Eve's, move by move.

use u2_ir::Stop;
use u2_ir::circuit::{Chosen, Play, Simulation};

use super::diagrams::Bdd;
use super::encoding::{Encoding, State};
use super::endless::Endless;

/// How a walk towards some states has ended.
enum Walk {
    Arrived,
    /// It has made the most moves that are wanted. Any path in the winning region is the beginning of a win.
    Cut,
    /// It has made no move.
    Unreachable {
        farthest: Bdd,
    },
}

fn cut(moves: Vec<Chosen>) -> Play {
    Play { moves, loop_start: None, truncated: true }
}

impl Endless {
    /// Meets each mark, and tries to return. Where that fails, the play has moved on to a later component.
    pub fn lasso(&self, encoding: &Encoding, most: usize) -> Result<Play, Stop> {
        let (diagrams, round, region) = (&encoding.diagrams, &self.round, &self.region(encoding, &self.winning)?);
        let mut moves = Vec::new();
        let (depth, nearest) = first_meeting(encoding, &self.rings, region)?;
        let mut state = encoding.member(&nearest);
        let (mut earlier, rings) = (state.clone(), self.rings[..depth].iter().map(|ring| (round, ring)));
        for (relation, from) in self.stem.iter().map(|(_, relation)| relation).zip(&self.opening).chain(rings).rev() {
            moves.push(relation.chosen(relation.step_back(encoding, from, &mut earlier)?));
        }
        moves.reverse();

        let always = [diagrams.truth.clone()];
        let marks = if round.marks.is_empty() { &always[..] } else { &round.marks };
        while moves.len() <= most {
            let (start, loop_start) = (state.clone(), moves.len());
            for (place, mark) in marks.iter().enumerate() {
                if self.meets(encoding, &start, &moves[loop_start..], place) {
                    continue;
                }
                let sources = diagrams.and(region, &round.preimage(encoding, region, mark)?)?;
                match self.walk(encoding, region, &mut state, &sources, &mut moves, most)? {
                    Walk::Arrived => {}
                    Walk::Cut => return Ok(cut(moves)),
                    Walk::Unreachable { .. } => unreachable!("each mark can be met in the region"),
                }
                let targets =
                    diagrams.and(region, &round.image(encoding, &diagrams.and(&encoding.only(&state)?, mark)?)?)?;
                let closes = diagrams.and(&targets, &encoding.only(&start)?)? != diagrams.falsity;
                let next = if closes { start.clone() } else { encoding.member(&targets) };
                moves.push(round.chosen(round.letter(encoding, &state, &next, mark)?));
                state = next;
            }
            match self.walk(encoding, region, &mut state, &encoding.only(&start)?, &mut moves, most)? {
                Walk::Arrived => return Ok(Play { moves, loop_start: Some(loop_start), truncated: false }),
                Walk::Cut => break,
                Walk::Unreachable { farthest } => {
                    _ = self.walk(encoding, region, &mut state, &farthest, &mut moves, most)?
                }
            }
        }
        Ok(cut(moves))
    }

    /// Whether one of the moves from `start` has the mark in this place.
    fn meets(&self, encoding: &Encoding, start: &State, moves: &[Chosen], mark: usize) -> bool {
        let mut simulation = Simulation::new(&encoding.circuit);
        simulation.latches.clone_from(start);
        moves.iter().any(|chosen| {
            let Chosen::Letter(family, letter) = chosen else { return false };
            simulation.read(*family, letter) && simulation.value(encoding.circuit.steps[*family].marks[mark])
        })
    }

    /// Takes a shortest way to `goal` in the winning region, of at most `most` moves.
    fn walk(
        &self,
        encoding: &Encoding,
        region: &Bdd,
        state: &mut State,
        goal: &Bdd,
        moves: &mut Vec<Chosen>,
        most: usize,
    ) -> Result<Walk, Stop> {
        let diagrams = &encoding.diagrams;
        let (mut ring, mut rings) = (encoding.only(state)?, Vec::new());
        let mut seen = ring.clone();
        let (ends, outcome) = loop {
            let arrived = diagrams.and(&ring, goal)?;
            if arrived != diagrams.falsity {
                break (arrived, Walk::Arrived);
            } else if rings.len() >= most {
                break (ring, Walk::Cut);
            }
            let next = diagrams.minus(&diagrams.and(&self.round.image(encoding, &ring)?, region)?, &seen)?;
            if next == diagrams.falsity {
                return Ok(Walk::Unreachable { farthest: ring });
            }
            seen = diagrams.or(&seen, &next)?;
            rings.push(std::mem::replace(&mut ring, next));
        };
        *state = encoding.member(&ends);
        let (mut earlier, first) = (state.clone(), moves.len());
        for ring in rings.iter().rev() {
            moves.push(self.round.chosen(self.round.step_back(encoding, ring, &mut earlier)?));
        }
        moves[first..].reverse();
        Ok(outcome)
    }
}

fn first_meeting(encoding: &Encoding, rings: &[Bdd], set: &Bdd) -> Result<(usize, Bdd), Stop> {
    for (depth, ring) in rings.iter().enumerate() {
        let shared = encoding.diagrams.and(ring, set)?;
        if shared != encoding.diagrams.falsity {
            return Ok((depth, shared));
        }
    }
    unreachable!("the winning region is reachable")
}
