//! A term without a loop as a graph of control flow.

use rustc_hash::FxHashMap;
use u2_ir::circuit::{Bit, CircuitProgram};
use u2_ir::{FamilyId, IndexVec, NonTerminalId, Player, Term, TermId, index_type, with_stack};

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
    /// Adam picks, and then Eve gives up and the term ends. So she wins just if he has no letter.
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

    /// Eve has no letter for the last pick of the start term.
    const GIVES_UP: PointId = PointId::from_raw(2);

    /// A call after which the start term ends becomes a jump. `None` if Adam has more than a challenge.
    pub fn new(program: CircuitProgram<'_>) -> Option<Self> {
        let points = vec![Point::Won, Point::Lost, Point::Lost].into();
        let flow = Self { points, start: Self::LOST, called: Vec::new() };
        let mut builder =
            Builder { program, flow, bodies: FxHashMap::default(), pending: Vec::new(), is_called: false };
        builder.flow.start = builder.add(program.start, Self::WON)?;
        while let Some((non_terminal, entry, exit)) = builder.pending.pop() {
            builder.is_called = exit != Self::WON;
            builder.flow.points[entry] = Point::Jump(builder.add(program.grammar.body(non_terminal), exit)?);
        }
        Some(builder.flow)
    }

    pub fn has_calls(&self) -> bool {
        self.points.contains(&Point::Exit)
    }
}

struct Builder<'g> {
    program: CircuitProgram<'g>,
    flow: Flow,
    /// The entry and the exit of a non-terminal, as a procedure or as the rest of the start term.
    bodies: FxHashMap<(NonTerminalId, bool), (PointId, PointId)>,
    pending: Vec<(NonTerminalId, PointId, PointId)>,
    is_called: bool,
}

impl Builder<'_> {
    fn add(&mut self, term: TermId, next: PointId) -> Option<PointId> {
        with_stack(|| self.add_node(term, next))
    }

    fn add_node(&mut self, term: TermId, next: PointId) -> Option<PointId> {
        let point = match self.program.grammar.term(term) {
            Term::Skip => return Some(next),
            Term::Err => return Some(Flow::LOST),
            Term::Concat(parts) => return parts.iter().rev().try_fold(next, |next, &part| self.add(part, next)),
            Term::Pick { player: Player::Eve, family } => {
                if next == Flow::WON && self.program.circuit.steps[family].enabled.contains(&Bit::FALSE) {
                    return Some(Flow::GIVES_UP);
                } else if self.is_called {
                    self.flow.called.push(family);
                }
                Point::Pick(family, next)
            }
            Term::Pick { family, .. } if next == Flow::GIVES_UP => Point::Challenge(family),
            Term::Choice { player: Player::Eve, alternatives, .. } => {
                Point::Choice(alternatives.iter().map(|&term| self.add(term, next)).collect::<Option<_>>()?)
            }
            Term::Call(called) => {
                let (is_last, points) = (next == Flow::WON, &mut self.flow.points);
                let (entry, exit) = *self.bodies.entry((called, is_last)).or_insert_with(|| {
                    let ends = (points.push(Point::Lost), if is_last { next } else { points.push(Point::Exit) });
                    self.pending.push((called, ends.0, ends.1));
                    ends
                });
                if is_last {
                    return Some(entry);
                }
                Point::Call { entry, exit, next }
            }
            _ => return None,
        };
        Some(self.flow.points.push(point))
    }
}
