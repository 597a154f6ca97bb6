//! Language inclusion and equivalence.
//!
//! ```text
//! start = right(begin) . left(begin) . More
//! More  = skip ∨₂ (Eve picks a letter a) . right(a) . left(a) . More
//! ```
//! Eve's run is layer 2 and urgent, so she fixes the whole word before Adam moves. A silent step
//! of hers is a round without `right(a)`. Where rounds must count the letters, she instead picks a block of the
//! states that she reaches silently, and in a call of its own one state of it. Blocks are shared, which keeps a chain
//! of silent steps from costing its square.
//!
//! The same question is also lowered for the reversed automata, and as a simulation game, which Adam can win only
//! if inclusion holds. Each of these is far quicker than the others on some inputs.

use std::sync::OnceLock;

use u2_ir::{
    Alternative, Budget, Enabled, FamilyId, Grammar, Index, Layers, Letter, LetterIndex, Objective, Player, Program,
    Search, StateId, Stop, Strategy, TermId, Urgency,
};

use super::graph::{Graph, named_by_target};
use super::oriented::{Direction, Scope};
use super::pair::{Class, Pair, Side};
use super::right_run::RightRun;
use super::silent::{Block, SilentReach};
use super::simulation::SimulationGame;
use super::{Nfa, State};
use crate::text::InputError;
use crate::{Failure, Lowering, Question, Route};

/// Is the language of one automaton included in that of another, or are the two equal?
pub struct Inclusion<'a> {
    automata: [&'a Nfa; 2],
    pair: Pair<'a>,
    /// For simulation, the pair without its silent steps.
    closed: OnceLock<Result<Pair<'a>, Failure>>,
    /// What the handicaps depend on.
    transitions: OnceLock<u64>,
    smoother: OnceLock<Direction>,
    both_ways: bool,
    shortest: bool,
}

/// A word that only one of two automata accepts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The letters. Over bits, each is a conjunction that gives every variable a value.
    pub word: Vec<String>,
    /// The automaton that accepts it.
    pub only_in: Side,
}

#[derive(Clone, Copy)]
enum Method {
    Words(Direction),
    Simulation(Direction),
}

const ROOM_FOR_CLOSURE: usize = 2_000_000;

/// With fewer transitions than this, a question is likely to end before a second thread has started.
const LARGE: u64 = 4000;

const METHODS: [Method; 4] = [
    Method::Words(Direction::Forward),
    Method::Words(Direction::Backward),
    Method::Simulation(Direction::Backward),
    Method::Simulation(Direction::Forward),
];

impl<'a> Inclusion<'a> {
    /// Does `right` accept every word that `left` accepts?
    pub fn new(left: &'a Nfa, right: &'a Nfa, budget: &Budget) -> Result<Self, Failure> {
        let pair = Pair::new(left, right, budget)?;
        Ok(Self {
            automata: [left, right],
            pair,
            closed: OnceLock::new(),
            transitions: OnceLock::new(),
            smoother: OnceLock::new(),
            both_ways: false,
            shortest: false,
        })
    }

    /// Asks for inclusion in both directions.
    #[must_use]
    pub fn both_ways(self) -> Self {
        Self { both_ways: true, ..self }
    }

    /// Asks for a counterexample that is shortest among those of its side.
    #[must_use]
    pub fn shortest(self) -> Self {
        Self { shortest: true, ..self }
    }

    /// What is worth saying once the answer is yes, unless the left automaton's reader has had something to say.
    #[doc(hidden)]
    pub fn warning(&self) -> Option<InputError> {
        let Nfa { name, warnings, .. } = self.automata[0];
        if !warnings.is_empty() || !self.pair.is_quietly_empty(Side::Left) {
            return None;
        }
        let consequence = if self.both_ways { "and neither does the other" } else { "so every automaton includes it" };
        Some(InputError::in_file(name, format!("the left automaton accepts no word, {consequence}")))
    }

    /// Cancels the route if removing the silent steps takes too much room.
    fn closed(&self) -> Result<&Pair<'a>, Failure> {
        if self.automata.iter().all(|nfa| nfa.silent.is_empty()) {
            return Ok(&self.pair);
        }
        // Several routes share the result, so no one route's budget may end it. The room bounds the
        // closure, and the minterms are those that `new` has already found within its budget.
        let close = || Pair::without_silent_steps(self.automata, ROOM_FOR_CLOSURE, &Budget::default());
        self.closed.get_or_init(close).as_ref().map_err(Failure::clone)
    }
}

impl Question for Inclusion<'_> {
    type Witness = Counterexample;

    fn parts(&self) -> usize {
        1 + usize::from(self.both_ways)
    }

    fn routes(&self) -> usize {
        self.parts() * METHODS.len()
    }

    fn method(&self, route: Route) -> Option<&'static str> {
        Some(match METHODS[route.index() / self.parts()] {
            Method::Words(Direction::Forward) => "antichains",
            Method::Words(Direction::Backward) => "backward antichains",
            Method::Simulation(Direction::Forward) => "simulation",
            Method::Simulation(Direction::Backward) => "backward simulation",
        })
    }

    /// Large automata leave nothing of the first turn, so that both directions are lowered at once. The smoother
    /// direction goes first. A simulation game has a term for each transition, and is the less likely to help.
    fn handicap(&self, route: Route) -> u64 {
        let transitions = *self.transitions.get_or_init(|| self.pair.transition_count() as u64);
        let is_smoother = |direction| match transitions < LARGE {
            true => direction == Direction::Forward,
            false => direction == *self.smoother.get_or_init(|| self.pair.smoother_direction()),
        };
        let delay = match METHODS[route.index() / self.parts()] {
            Method::Words(direction) if is_smoother(direction) => 0,
            Method::Words(_) => 1 + 3 * transitions,
            Method::Simulation(direction) if is_smoother(direction) => 30_000 + 3 * transitions,
            Method::Simulation(_) => 200_000 + 30 * transitions,
        };
        25 * transitions + delay
    }

    fn lower(&self, route: Route, budget: &Budget) -> Result<Box<dyn Lowering<Counterexample> + '_>, Failure> {
        let side = [Side::Left, Side::Right][route.index() % self.parts()];
        let search = if self.shortest { Search::Shortest } else { Search::Greedy };
        Ok(match METHODS[route.index() / self.parts()] {
            Method::Words(direction) => Box::new(WordGame::new(&self.pair, side, direction, search)?),
            Method::Simulation(direction) => {
                Box::new(SimulationGame::new(self.closed()?, side, direction, Scope::Useful, budget)?)
            }
        })
    }
}

impl Lowering<Counterexample> for SimulationGame<'_> {
    fn program(&self) -> Program<'_> {
        self.as_program()
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        (winner == Player::Adam).then_some(true)
    }

    fn lift(&self, _: &mut dyn Strategy, _: &Budget) -> Result<Option<Counterexample>, Stop> {
        Ok(None)
    }
}

struct WordGame<'p> {
    pair: &'p Pair<'p>,
    /// The automaton that Eve runs.
    side: Side,
    direction: Direction,
    search: Search,
    left: Graph,
    /// Only where Eve picks blocks.
    reach: Option<SilentReach>,
    right: RightRun<'p>,
    grammar: Grammar,
    start: TermId,
    /// Eve's family of letters. After it come her family of initial states, and one of successors for each letter.
    /// The last may be for her silent steps.
    letters: FamilyId,
}

/// What one of Eve's families picks.
enum Role {
    Letter,
    Begin,
    Successor(Class),
    /// A state of a block.
    Member,
}

impl<'p> WordGame<'p> {
    fn new(pair: &'p Pair<'p>, side: Side, direction: Direction, search: Search) -> Result<Self, Failure> {
        let left = pair.refuting_graph(side, direction);
        let (right, mut builder) = RightRun::new(pair, side.other(), direction, Scope::Useful);
        let upper = Layers::only(Urgency::TWO);
        let letters = builder.guarded_family(Player::Eve, upper);
        let more = builder.declare("More");
        let reach = (left.has_silent_steps && search == Search::Shortest).then(|| SilentReach::new(&left));
        let after_pick = if reach.is_some() { builder.declare("Silent") } else { more };
        let mut round = |answer: TermId| {
            let family = builder.guarded_family(Player::Eve, upper);
            let parts = [answer, builder.pick(family), builder.call(after_pick)];
            builder.concat(&parts)
        };
        let start = round(right.begin);
        let silent = (left.has_silent_steps && reach.is_none()).then_some(TermId::SKIP);
        let answers = right.step.iter().copied().chain(silent).enumerate();
        let cases = answers.map(|(class, answer)| (LetterIndex::new(class), round(answer))).collect();
        let alternatives = [TermId::SKIP, builder.dispatch(letters, cases)];
        let body = builder.choice(Player::Eve, Urgency::TWO, &alternatives);
        builder.define(more, body);
        if reach.is_some() {
            let members = builder.guarded_family(Player::Eve, upper);
            let parts = [builder.pick(members), builder.call(more)];
            let body = builder.concat(&parts);
            builder.define(after_pick, body);
        }
        Ok(Self { pair, side, direction, search, left, reach, right, grammar: builder.finish()?, start, letters })
    }

    #[inline(always)]
    fn pick(&self, targets: &[State], letters: &mut Vec<Enabled>) {
        match &self.reach {
            Some(reach) => letters
                .extend(reach.blocks(targets).iter().map(|block| named_by_target(self.first_block() + block.raw()))),
            None => targets.iter().for_each(|target| letters.push(named_by_target(target.raw()))),
        }
    }

    /// In layer 2, the blocks come after the automaton's states and the one before them.
    fn first_block(&self) -> u32 {
        StateId::new(self.left.state_count() + 1).raw()
    }

    fn role(&self, family: FamilyId) -> Role {
        match family.index() - self.letters.index() {
            0 => Role::Letter,
            1 => Role::Begin,
            offset if self.reach.is_some() && offset - 2 == self.left.class_count => Role::Member,
            offset => Role::Successor(Class::new(offset - 2)),
        }
    }
}

impl Objective for WordGame<'_> {
    fn layers(&self) -> Urgency {
        Urgency::TWO
    }

    fn initial(&self, layer: Urgency) -> StateId {
        if layer == Urgency::ONE { self.right.before_begin() } else { StateId::new(self.left.state_count()) }
    }

    fn step(&self, _: Urgency, _: StateId, _: Letter) -> Result<Option<StateId>, Stop> {
        unreachable!("every letter is picked, and moves one layer")
    }

    fn enabled(&self, state: StateId, family: FamilyId, letters: &mut Vec<Enabled>) -> Result<(), Stop> {
        if self.right.owns(family) {
            self.right.enabled(state, family, letters);
            return Ok(());
        }
        let current = (state.index() < self.left.state_count()).then(|| State::new(state.index()));
        match (self.role(family), current) {
            (Role::Letter, Some(current)) => {
                let from = letters.len();
                letters.extend(self.left.letters(current).map(|class| (LetterIndex::from_raw(class.raw()), state)));
                if self.reach.is_some() && letters.len() > from {
                    letters.pop_if(|&mut (letter, _)| letter.raw() == self.left.silent().raw());
                }
            }
            (Role::Successor(class), Some(current)) => self.pick(self.left.successors(current, class), letters),
            (Role::Begin, None) if state.raw() < self.first_block() => self.pick(&self.left.initial, letters),
            (Role::Member, None) => {
                if let Some((reach, block)) = self.reach.as_ref().zip(state.raw().checked_sub(self.first_block())) {
                    let from = letters.len();
                    letters.extend(
                        reach.members(Block::from_raw(block)).iter().map(|member| named_by_target(member.raw())),
                    );
                    letters[from..].sort_unstable();
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn image(&self, states: &[StateId], family: FamilyId, targets: &mut Vec<StateId>) -> Result<(), Stop> {
        self.right.image(states, family, targets);
        Ok(())
    }

    fn image_of_blocks(&self, blocks: &[u64], family: FamilyId, targets: &mut Vec<u64>) -> bool {
        self.right.image_of_blocks(blocks, family, targets)
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        self.left.is_final.get(states[1].index()) == Some(&true) && self.right.is_lost(states[0])
    }

    fn greatest(&self) -> Option<StateId> {
        Some(self.right.broken())
    }

    fn letter_name(&self, Letter { family, index }: Letter) -> String {
        if self.right.owns(family) {
            return self.right.letter_name(family, index);
        }
        let target = || match index.raw().checked_sub(self.first_block()) {
            Some(block) => format!("block {block}"),
            None => self.pair.nfa(self.side).states[State::new(index.index())].to_owned(),
        };
        match self.role(family) {
            Role::Letter => self.pair.name(Class::new(index.index())).to_owned(),
            Role::Member => format!("left: ε {}", target()),
            Role::Begin => format!("left: begin {}", target()),
            Role::Successor(class) => format!("left: {} {}", self.pair.name(class), target()),
        }
    }
}

impl Lowering<Counterexample> for WordGame<'_> {
    fn program(&self) -> Program<'_> {
        Program { grammar: &self.grammar, start: self.start, objective: self }
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Adam)
    }

    fn search(&self) -> Search {
        self.search
    }

    fn lift(&self, strategy: &mut dyn Strategy, _: &Budget) -> Result<Option<Counterexample>, Stop> {
        if strategy.winner() == Player::Adam {
            return Ok(None);
        }
        let mut word = Vec::new();
        let mut position = strategy.start()?;
        while let Some(turn) = strategy.turn(position)?.filter(|turn| turn.player == Player::Eve) {
            match turn.moves[0].alternative {
                Alternative::Listed(0) => break,
                Alternative::Letter(letter)
                    if letter.family == self.letters && letter.index.index() < self.left.class_count =>
                {
                    word.push(self.letter_name(letter))
                }
                _ => {}
            }
            position = turn.moves[0].next;
        }
        if self.direction == Direction::Backward {
            word.reverse();
        }
        Ok(Some(Counterexample { word, only_in: self.side }))
    }
}
