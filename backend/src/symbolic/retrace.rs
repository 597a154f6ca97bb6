//! From a finished search back to Eve's moves. A call is unfolded only when its turn comes, so that the
//! beginning of an exponentially long play is quick.

use u2_ir::Stop;
use u2_ir::circuit::{Chosen, LatchId, Play};

use super::diagrams::Bdd;
use super::encoding::{Encoding, Moment, State};
use super::flow::{Flow, PointId};
use super::search::{Arrival, Relations, Search, Time, Via};

/// A pair of states that had arrived at a point before some time.
struct Visit {
    point: PointId,
    entry: State,
    now: State,
    before: Time,
}

enum Piece {
    Move(Chosen),
    /// All that its procedure did up to there.
    Run(Visit),
}

pub fn play(relations: &mut Relations<'_>, search: &Search, carried: &[LatchId], most: usize) -> Result<Play, Stop> {
    let encoding = relations.encoding;
    let now = encoding.member(&search.arrivals[Flow::WON][0].states);
    let mut pieces = vec![Piece::Run(Visit { point: Flow::WON, entry: now.clone(), now, before: Time::MAX })];
    let mut play = Play::default();
    while let Some(piece) = pieces.pop() {
        match piece {
            Piece::Move(_) if play.moves.len() == most => return Ok(Play { truncated: true, ..play }),
            Piece::Move(chosen) => play.moves.push(chosen),
            Piece::Run(visit) => unfold(relations, search, carried, visit, &mut pieces)?,
        }
    }
    Ok(play)
}

/// Pushes the pieces of one procedure's run, the last one first.
fn unfold(
    relations: &mut Relations<'_>,
    search: &Search,
    carried: &[LatchId],
    Visit { mut point, entry, mut now, mut before }: Visit,
    pieces: &mut Vec<Piece>,
) -> Result<(), Stop> {
    let (encoding, diagrams) = (relations.encoding, &relations.encoding.diagrams);
    let values = |state: &State, moment| {
        diagrams.cube(carried.iter().map(|&latch| (encoding.variable(latch, moment), state[latch])))
    };
    let entered = values(&entry, Moment::Entry)?;
    let earlier = diagrams.renaming(
        carried.iter().map(|&latch| (encoding.variable(latch, Moment::Entry), encoding.variable(latch, Moment::Now))),
    );
    loop {
        let arrivals = &search.arrivals[point];
        let mut arrivals = arrivals[..arrivals.partition_point(|arrival| arrival.time < before)].iter();
        let fits = |arrival: &&Arrival| contains(encoding, &arrival.states, &entry, &now);
        // The first arrival gives the smallest call tree. Without calls, any is as good, and the last is nearest.
        let arrival = if carried.is_empty() { arrivals.rfind(fits) } else { arrivals.find(fits) };
        let arrival = arrival.expect("each state of a search has arrived somehow");
        before = arrival.time;
        point = match &arrival.via {
            Via::Start => return Ok(()),
            &Via::Jump(from) => from,
            &Via::Choice(from, place) => {
                pieces.push(Piece::Move(Chosen::Listed(place)));
                from
            }
            Via::Pick { point, family, from } => {
                let relation = relations.of(*family)?;
                let letter = relation.step_back(encoding, &diagrams.given(&entered, from)?, &mut now)?;
                pieces.push(Piece::Move(relation.chosen(letter)));
                *point
            }
            Via::Return { call, exit, callers, summary } => {
                let end = encoding.only(&now)?;
                let starts = diagrams.rename(&earlier, &diagrams.given(&end, summary)?)?;
                let unchanged = diagrams.exists(&values(&now.iter().map(|_| true).collect(), Moment::Now)?, &end)?;
                let starts = diagrams.and(&diagrams.and(&starts, &unchanged)?, &diagrams.given(&entered, callers)?)?;
                let start = encoding.member(&starts);
                let end = std::mem::replace(&mut now, start.clone());
                pieces.push(Piece::Run(Visit { point: *exit, entry: start, now: end, before }));
                *call
            }
        };
    }
}

fn contains(encoding: &Encoding, set: &Bdd, entry: &State, now: &State) -> bool {
    encoding.diagrams.holds(set, |variable| match encoding.meaning(variable) {
        Some((latch, Moment::Entry)) => entry[latch],
        Some((latch, _)) => now[latch],
        None => false,
    })
}
