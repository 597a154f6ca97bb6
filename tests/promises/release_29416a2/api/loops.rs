//! Loops in a problem of a user's own.

use u2::frontend::{
    Acceptance, Checkpoint, Component, Duty, Grammar, GrammarBuilder, Index, InvalidGrammar, Layers, Letter,
    LetterIndex, Lowering, Marks, Objective, Player, Program, Question, Route, Search, StateId, Strategy, TermId,
    Urgency,
};
use u2::{Budget, Failure, InputError, Stop, Verifier};

/// One player writes bits for ever. A 1 has the mark, or the priority 0.
struct Bits {
    grammar: Grammar,
    start: TermId,
    is_ranked: bool,
    search: Search,
}

impl Bits {
    fn new(player: Player, bits: [usize; 2], acceptance: Acceptance) -> Result<Self, InvalidGrammar> {
        let mut builder = GrammarBuilder::default();
        let family = builder.plain_family(Layers::only(Urgency::ONE));
        let letters = bits.map(|bit| builder.letter(family, LetterIndex::new(bit)));
        let body = builder.choice(player, Urgency::ONE, &letters);
        let is_ranked = matches!(acceptance, Acceptance::Parity(_));
        let start: TermId = builder.repeat(TermId::SKIP, body, acceptance);
        Ok(Self { grammar: builder.finish()?, start, is_ranked, search: Search::Shortest })
    }
}

impl Objective for Bits {
    fn initial(&self, _: Urgency) -> StateId {
        StateId::new(0)
    }

    fn step(&self, _: Urgency, _: StateId, letter: Letter) -> Result<Option<StateId>, Stop> {
        Ok(Some(StateId::new(letter.index.index())))
    }

    fn accepts(&self, _: &[StateId]) -> bool {
        false
    }

    fn checkpoint(&self, _: Urgency, state: StateId) -> Result<Checkpoint, Stop> {
        let (bit, cleared) = (state.index() as u32, StateId::new(0));
        if self.is_ranked {
            return Ok(Checkpoint::ranked(cleared, 1 - bit));
        }
        Ok(Checkpoint::marked(cleared, Marks::from_bits(bit.into()), Component::General(0)))
    }

    fn letter_name(&self, letter: Letter) -> String {
        format!("bit{}", letter.index.index())
    }
}

impl Question for Bits {
    type Witness = ();

    fn lower(&self, _: Route, _: &Budget) -> Result<Box<dyn Lowering<()> + '_>, Failure> {
        Ok(Box::new(self))
    }
}

impl Lowering<()> for &Bits {
    fn program(&self) -> Program<'_> {
        Program { grammar: &self.grammar, start: self.start, objective: *self }
    }

    fn search(&self) -> Search {
        self.search
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Eve)
    }

    fn warnings(&self) -> Vec<InputError> {
        vec![InputError::new("bits only")]
    }

    fn lift(&self, _: &mut dyn Strategy, _: &Budget) -> Result<Option<()>, Stop> {
        Ok(None)
    }
}

#[test]
fn duties_and_priorities_decide_a_loop() -> Result<(), Failure> {
    let duty = |player| Acceptance::Duties(vec![Duty::new(player, 1)]);
    for (player, bits, acceptance, eve_wins) in [
        (Player::Eve, [0, 1], duty(Player::Eve), true),
        (Player::Eve, [0, 0], duty(Player::Eve), false),
        (Player::Adam, [0, 1], duty(Player::Adam), false),
        (Player::Adam, [0, 0], duty(Player::Adam), true),
        (Player::Eve, [0, 1], Acceptance::Parity(Urgency::ONE), true),
        (Player::Adam, [0, 1], Acceptance::Parity(Urgency::ONE), false),
    ] {
        let mut question = Bits::new(player, bits, acceptance)?;
        for search in [Search::Shortest, Search::Profiles] {
            question.search = search;
            let verdict = Verifier::new().decide(&question)?;
            assert_eq!((verdict.answer, verdict.warnings[0].message()), (eve_wins, "bits only"));
        }
    }
    Ok(())
}

#[test]
fn a_loop_of_the_wrong_shape_is_refused() {
    let duty = Duty::new(Player::Eve, 0);
    let refusal = Bits::new(Player::Eve.opponent(), [0, 1], Acceptance::Duties(vec![duty])).err();
    assert!(matches!(refusal, Some(InvalidGrammar::WrongChooser(_))));
    let _: [fn(TermId) -> InvalidGrammar; 2] = [InvalidGrammar::MisplacedLoop, InvalidGrammar::UrgentUnderChoice];
}

#[test]
fn marks_duties_and_checkpoints() {
    assert_eq!((Marks::NONE.bits(), Marks::first(2).bits()), (0_u64, 3));
    assert_eq!(Marks::first(Marks::MOST).bits().count_ones() as usize, Marks::MOST);
    let Duty { player, marks, .. } = Duty::new(Player::Adam, 63);
    assert_eq!((player, marks), (Player::Adam, 63_usize));

    let one = StateId::new(1);
    for part in [Component::Rejecting, Component::Accepting(1_u32), Component::Deterministic(2), Component::General(3)]
    {
        let Checkpoint { state, marks, component, .. } = Checkpoint::marked(one, Marks::first(1), part);
        assert_eq!((state, marks, component), (one, Marks::from_bits(1), part));
    }
    assert_eq!(Checkpoint::ranked(one, 7).priority, 7_u32);
}
