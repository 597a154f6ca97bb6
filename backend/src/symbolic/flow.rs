//! A term without a loop as a graph of control flow.

use rustc_hash::FxHashMap;
use u2_ir::{FamilyId, Grammar, IndexVec, NonTerminalId, Player, Stop, Term, TermId, index_type};

index_type! {
    /// A place in the flow.
    pub PointId
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Point {
    /// The start term has ended.
    Won,
    Lost,
    /// Eve picks a letter.
    Pick(FamilyId, PointId),
    /// Adam wins by picking any letter.
    Challenge(FamilyId),
    Choice(Vec<PointId>),
    Jump(PointId),
    Call {
        entry: PointId,
        exit: PointId,
        next: PointId,
    },
    /// The end of a procedure.
    Exit,
}

pub struct Flow {
    pub points: IndexVec<PointId, Point>,
    pub start: PointId,
    /// The families that are picked inside procedures.
    pub called: Vec<FamilyId>,
}

impl Flow {
    pub const WON: PointId = PointId::from_raw(0);
    const LOST: PointId = PointId::from_raw(1);

    /// A call after which the start term ends becomes a jump.
    pub fn new(grammar: &Grammar, start: TermId) -> Result<Self, Stop> {
        let flow = Self { points: vec![Point::Won, Point::Lost].into(), start: Self::LOST, called: Vec::new() };
        let mut builder =
            Builder { grammar, flow, bodies: FxHashMap::default(), pending: Vec::new(), is_called: false };
        builder.flow.start = builder.add(start, Self::WON)?;
        while let Some((non_terminal, entry, exit)) = builder.pending.pop() {
            builder.is_called = exit != Self::WON;
            builder.flow.points[entry] = Point::Jump(builder.add(grammar.body(non_terminal), exit)?);
        }
        Ok(builder.flow)
    }

    pub fn has_calls(&self) -> bool {
        self.points.contains(&Point::Exit)
    }
}

struct Builder<'g> {
    grammar: &'g Grammar,
    flow: Flow,
    /// The entry and the exit of a non-terminal, as a procedure or as the rest of the start term.
    bodies: FxHashMap<(NonTerminalId, bool), (PointId, PointId)>,
    pending: Vec<(NonTerminalId, PointId, PointId)>,
    is_called: bool,
}

impl Builder<'_> {
    fn add(&mut self, term: TermId, next: PointId) -> Result<PointId, Stop> {
        let point = match self.grammar.term(term) {
            Term::Skip => return Ok(next),
            Term::Err => return Ok(Flow::LOST),
            Term::Concat(parts) => return parts.iter().rev().try_fold(next, |next, &part| self.add(part, next)),
            Term::Pick { player: Player::Eve, family } => {
                self.flow.called.extend(self.is_called.then_some(family));
                Point::Pick(family, next)
            }
            Term::Pick { family, .. } if next == Flow::LOST && !self.is_called => Point::Challenge(family),
            Term::Choice { player: Player::Eve, alternatives, .. } => {
                Point::Choice(alternatives.iter().map(|&term| self.add(term, next)).collect::<Result<_, _>>()?)
            }
            Term::Call(called) => {
                let (is_last, points) = (next == Flow::WON, &mut self.flow.points);
                let (entry, exit) = *self.bodies.entry((called, is_last)).or_insert_with(|| {
                    let ends = (points.push(Point::Lost), if is_last { next } else { points.push(Point::Exit) });
                    self.pending.push((called, ends.0, ends.1));
                    ends
                });
                if is_last {
                    return Ok(entry);
                }
                Point::Call { entry, exit, next }
            }
            _ => return Err(Stop::Cancelled),
        };
        Ok(self.flow.points.push(point))
    }
}
