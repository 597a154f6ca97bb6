//! The module `frontend`: problems of a user's own.

use u2::frontend::{
    Alternative, FamilyId, Grammar, GrammarBuilder, Index, InvalidGrammar, Layers, Letter, LetterIndex, Lowering, Move,
    NonTerminalId, Objective, Player, PositionId, Program, Question, Route, Search, StateId, Strategy, TermId, Turn,
    Urgency,
};
use u2::{Budget, Failure, InputError, Stop, Verifier};

/// Adam and then Eve write a bit, and she wants them equal. Its traits have only their required methods.
struct Echo {
    grammar: Grammar,
    start: TermId,
}

impl Echo {
    fn new(urgency_of_eve: Urgency) -> Result<Self, InvalidGrammar> {
        let mut builder = GrammarBuilder::default();
        let family: FamilyId = builder.plain_family(Layers::only(Urgency::ONE));
        let bits: [TermId; 2] = [0, 1].map(|bit| builder.letter(family, LetterIndex::new(bit)));
        let adam: TermId = builder.choice(Player::Adam, Urgency::ONE, &bits);
        let eve = builder.choice(Player::Eve, urgency_of_eve, &[bits[0], bits[1], TermId::ERR]);
        let start: TermId = builder.concat(&[adam, TermId::SKIP, eve]);
        Ok(Self { grammar: builder.finish()?, start })
    }
}

impl Objective for Echo {
    fn initial(&self, _: Urgency) -> StateId {
        StateId::new(0)
    }

    fn step(&self, _: Urgency, state: StateId, letter: Letter) -> Result<Option<StateId>, Stop> {
        let Letter { family: _, index } = letter;
        Ok(Some(StateId::new(state.index() ^ index.index())))
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        states[0].index() == 0
    }

    fn letter_name(&self, letter: Letter) -> String {
        format!("bit{}", letter.index.index())
    }
}

impl Question for Echo {
    type Witness = Vec<usize>;

    fn lower(&self, _: Route, _: &Budget) -> Result<Box<dyn Lowering<Vec<usize>> + '_>, Failure> {
        Ok(Box::new(self))
    }
}

impl Lowering<Vec<usize>> for &Echo {
    fn program(&self) -> Program<'_> {
        Program { grammar: &self.grammar, start: self.start, objective: *self }
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(match winner {
            Player::Eve => true,
            Player::Adam => false,
        })
    }

    fn lift(&self, strategy: &mut dyn Strategy, _: &Budget) -> Result<Option<Vec<usize>>, Stop> {
        (strategy.winner() == Player::Eve).then(|| play(strategy)).transpose()
    }
}

/// The play in which the loser takes the last alternative.
fn play(strategy: &mut dyn Strategy) -> Result<Vec<usize>, Stop> {
    let (mut played, mut position) = (Vec::new(), strategy.start()?);
    while let Some(Turn { choice: _, player: _, moves }) = strategy.turn(position)? {
        let Move { alternative, next } = moves[moves.len() - 1];
        played.push(match alternative {
            Alternative::Listed(place) => place,
            Alternative::Letter(letter) => letter.index.index(),
        });
        position = next;
    }
    Ok(played)
}

/// Eve takes alternative 7, and the play is over.
struct Scripted;

impl Strategy for Scripted {
    fn winner(&self) -> Player {
        Player::Eve
    }

    fn start(&mut self) -> Result<PositionId, Stop> {
        Ok(PositionId::new(0))
    }

    fn turn(&mut self, position: PositionId) -> Result<Option<Turn>, Stop> {
        let moves = vec![Move { alternative: Alternative::Listed(7), next: PositionId::new(1) }];
        Ok((position.index() == 0).then_some(Turn { choice: TermId::SKIP, player: Player::Eve, moves }))
    }

    // The documentation hid this method, but no implementation could do without it.
    fn summary(&mut self, _: NonTerminalId, _: StateId) -> Result<Vec<Vec<StateId>>, Stop> {
        Ok(Vec::new())
    }
}

#[test]
fn the_required_methods_are_enough() -> Result<(), Failure> {
    let (late, early, budget) = (Echo::new(Urgency::ONE)?, Echo::new(Urgency::TWO)?, Budget::default());
    let verdict = Verifier::new().decide(&late)?;
    assert_eq!((verdict.answer, verdict.witness), (true, Some(vec![1, 1])));
    assert!(!Verifier::new().decide(&early)?.answer);
    assert!(Verifier::new().emit(&early)?.contains("bit1"));

    let route = Route::new(0);
    let question: &dyn Question<Witness = Vec<usize>> = &late;
    assert_eq!(
        (question.parts(), question.routes(), question.handicap(route), question.waits(route)),
        (1, 1, 0, false)
    );
    let lowering = question.lower(route, &budget)?;
    assert_eq!(lowering.lift(&mut Scripted, &budget)?, Some(vec![7]));
    assert!(lowering.search() == Search::Shortest && lowering.fault().is_none());
    let Program { grammar: _, start, objective } = lowering.program();
    let (zero, one) = (StateId::new(0), StateId::new(1));
    assert_eq!((start, objective.layers(), objective.greatest()), (late.start, Urgency::ONE, None));
    assert!(!objective.is_ordered() && objective.below(one, one) && !objective.below(zero, one));
    Ok(())
}

/// Eve climbs from 0 to 2 by picked letters. Its traits have all their methods.
struct Climb {
    grammar: Grammar,
    start: TermId,
    search: Search,
    faulty: bool,
}

impl Climb {
    fn new(search: Search, faulty: bool) -> Result<Self, InvalidGrammar> {
        let mut builder = GrammarBuilder::default();
        let family: FamilyId = builder.guarded_family(Player::Eve, Layers::only(Urgency::ONE));
        let rest: NonTerminalId = builder.declare("Rest");
        let pick: TermId = builder.pick(family);
        let () = builder.define(rest, pick);
        let mut builder = GrammarBuilder::from(builder.finish()?);
        let call: TermId = GrammarBuilder::call(&builder, rest);
        let start: TermId = builder.dispatch(family, vec![(LetterIndex::new(0), call)]);
        Ok(Self { grammar: builder.finish()?, start, search, faulty })
    }
}

impl Objective for Climb {
    fn layers(&self) -> Urgency {
        Urgency::ONE
    }

    fn initial(&self, _: Urgency) -> StateId {
        StateId::new(0)
    }

    fn step(&self, _: Urgency, _: StateId, _: Letter) -> Result<Option<StateId>, Stop> {
        Ok(None)
    }

    fn enabled(&self, state: StateId, _: FamilyId, letters: &mut Vec<(LetterIndex, StateId)>) -> Result<(), Stop> {
        letters.push((LetterIndex::new(0), StateId::new(2.min(state.index() + 1))));
        if self.faulty { Err(Stop::Fault) } else { Ok(()) }
    }

    fn image(&self, states: &[StateId], _: FamilyId, targets: &mut Vec<StateId>) -> Result<(), Stop> {
        targets.extend(states.iter().map(|state| StateId::new(2.min(state.index() + 1))));
        if self.faulty { Err(Stop::Fault) } else { Ok(()) }
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        states[0].index() == 2
    }

    fn greatest(&self) -> Option<StateId> {
        Some(StateId::new(2))
    }

    fn is_ordered(&self) -> bool {
        true
    }

    fn below(&self, lower: StateId, higher: StateId) -> bool {
        lower <= higher
    }

    fn letter_name(&self, _: Letter) -> String {
        "up".to_owned()
    }
}

impl Question for Climb {
    type Witness = Vec<usize>;

    fn parts(&self) -> usize {
        1
    }

    fn routes(&self) -> usize {
        2
    }

    fn handicap(&self, route: Route) -> u64 {
        1000 * route.index() as u64
    }

    fn waits(&self, _: Route) -> bool {
        false
    }

    fn lower(&self, _: Route, _: &Budget) -> Result<Box<dyn Lowering<Vec<usize>> + '_>, Failure> {
        Ok(Box::new(self))
    }
}

impl Lowering<Vec<usize>> for &Climb {
    fn program(&self) -> Program<'_> {
        Program { grammar: &self.grammar, start: self.start, objective: *self }
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Eve)
    }

    fn lift(&self, strategy: &mut dyn Strategy, _: &Budget) -> Result<Option<Vec<usize>>, Stop> {
        play(strategy).map(Some)
    }

    fn search(&self) -> Search {
        self.search
    }

    fn fault(&self) -> Option<InputError> {
        self.faulty.then(|| InputError::new("the ladder broke"))
    }
}

#[test]
fn the_optional_methods_can_be_given() -> Result<(), Failure> {
    for search in [Search::Shortest, Search::Broad, Search::Greedy] {
        let verdict = Verifier::new().decide(&Climb::new(search, false)?)?;
        assert_eq!((verdict.answer, verdict.witness), (true, Some(vec![0, 0])));
    }
    let failure = Verifier::new().decide(&Climb::new(Search::Shortest, true)?).unwrap_err();
    assert!(matches!(failure, Failure::Input(error) if error.message() == "the ladder broke"));
    Ok(())
}

#[test]
fn an_invalid_grammar_is_refused() {
    let mut builder = GrammarBuilder::default();
    let guarded = builder.guarded_family(Player::Eve, Layers::only(Urgency::ONE));
    let letter = builder.letter(guarded, LetterIndex::new(0));
    let finished: Result<Grammar, InvalidGrammar> = builder.finish();
    assert_eq!(finished.unwrap_err(), InvalidGrammar::MisusedFamily(letter));

    let mut builder = GrammarBuilder::default();
    let high = builder.plain_family(Layers::only(Urgency::ONE).and(Urgency::TWO));
    let letter = builder.letter(high, LetterIndex::new(0));
    let choice = builder.choice(Player::Eve, Urgency::ONE, &[letter, TermId::SKIP]);
    assert_eq!(builder.finish().unwrap_err(), InvalidGrammar::LayerAboveChoice(choice));
}

/// A user's own kind of index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Own(usize);

impl Index for Own {
    fn new(position: usize) -> Self {
        Self(position)
    }

    fn index(self) -> usize {
        self.0
    }
}

#[test]
fn urgencies_and_indices() {
    assert_eq!([0_usize, 1, 64].map(Urgency::new), [None, Some(Urgency::ONE), Some(Urgency::MAX)]);
    assert_eq!([Urgency::ONE, Urgency::TWO].map(Urgency::lower), [None, Some(Urgency::ONE)]);
    assert_eq!(Urgency::TWO.up_to().rev().clone().map(Urgency::get).collect::<Vec<usize>>(), [2, 1]);
    assert_eq!(format!("{} {} {}", Player::Eve, Player::Adam, Urgency::TWO), "Eve Adam 2");

    macro_rules! round_trip {
        ($($kind:ident),*) => {$({
            const RAW: u32 = $kind::from_raw(7).raw();
            assert_eq!((RAW, $kind::from_raw(7).index(), $kind::new(7).raw()), (7, Own::new(7).index(), 7));
        })*};
    }
    round_trip!(FamilyId, LetterIndex, NonTerminalId, PositionId, Route, StateId, TermId);
    let letter = Letter { family: FamilyId::new(0), index: LetterIndex::new(1) };
    assert_ne!(Alternative::Letter(letter), Alternative::Listed(1));
}
