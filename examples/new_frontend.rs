// A new frontend: quantified Boolean formulas in conjunctive normal form.
//
// The term sets each variable in turn, and a variable of an outer block is more urgent. The
// objective's state is the set of clauses that are satisfied so far.

use u2::frontend::{
    Alternative, Grammar, GrammarBuilder, Index, Layers, Letter, LetterIndex, Lowering, Objective, Player, Program,
    Question, Route, StateId, Strategy, TermId, Urgency,
};
use u2::{Budget, Failure, Stop, Verifier};

struct Qbf {
    /// Who sets each variable, and how early: the block with the highest number is outermost.
    variables: Vec<(Player, Urgency)>,
    /// Literal 2v says that variable v is false, and 2v + 1 that it is true. At most 20 clauses.
    clauses: Vec<Vec<usize>>,
}

struct Lowered<'a> {
    qbf: &'a Qbf,
    grammar: Grammar,
    start: TermId,
}

impl Question for Qbf {
    /// The winner's first choices, up to the first of the loser's.
    type Witness = Vec<bool>;

    fn lower(&self, _: Route, _: &Budget) -> Result<Box<dyn Lowering<Vec<bool>> + '_>, Failure> {
        let mut builder = GrammarBuilder::default();
        let literals = builder.plain_family(Layers::only(Urgency::ONE));
        let mut choices = Vec::new();
        for (variable, &(player, urgency)) in self.variables.iter().enumerate() {
            let values = [0, 1].map(|value| builder.letter(literals, LetterIndex::new(2 * variable + value)));
            choices.push(builder.choice(player, urgency, &values));
        }
        let start = builder.concat(&choices);
        Ok(Box::new(Lowered { qbf: self, grammar: builder.finish()?, start }))
    }
}

impl Objective for Qbf {
    fn initial(&self, _: Urgency) -> StateId {
        StateId::new(0)
    }

    fn step(&self, _: Urgency, satisfied: StateId, letter: Letter) -> Result<Option<StateId>, Stop> {
        let with_literal = self.clauses.iter().enumerate().filter(|(_, clause)| clause.contains(&letter.index.index()));
        Ok(Some(StateId::new(with_literal.fold(satisfied.index(), |bits, (clause, _)| bits | 1 << clause))))
    }

    fn accepts(&self, states: &[StateId]) -> bool {
        states[0].index() + 1 == 1 << self.clauses.len()
    }

    fn letter_name(&self, letter: Letter) -> String {
        format!("x{} = {}", letter.index.index() / 2, letter.index.index() % 2)
    }
}

impl Lowering<Vec<bool>> for Lowered<'_> {
    fn program(&self) -> Program<'_> {
        Program { grammar: &self.grammar, start: self.start, objective: self.qbf }
    }

    fn answer(&self, winner: Player) -> Option<bool> {
        Some(winner == Player::Eve)
    }

    fn lift(&self, strategy: &mut dyn Strategy, _: &Budget) -> Result<Option<Vec<bool>>, Stop> {
        let (mut values, mut position) = (Vec::new(), strategy.start()?);
        while let Some(turn) = strategy.turn(position)?.filter(|turn| turn.player == strategy.winner()) {
            values.push(turn.moves[0].alternative == Alternative::Listed(1));
            position = turn.moves[0].next;
        }
        Ok(Some(values))
    }
}

fn main() -> Result<(), Failure> {
    let x0_equals_x1 = vec![vec![0, 3], vec![1, 2]];
    let (outer, inner) = (Urgency::TWO, Urgency::ONE);
    let forall_exists = Qbf { variables: vec![(Player::Adam, outer), (Player::Eve, inner)], clauses: x0_equals_x1 };
    assert!(Verifier::new().decide(&forall_exists)?.answer);

    let exists_forall = Qbf { variables: vec![(Player::Adam, inner), (Player::Eve, outer)], ..forall_exists };
    assert!(!Verifier::new().decide(&exists_forall)?.answer);

    let satisfiable = Qbf { variables: vec![(Player::Eve, inner); 2], clauses: vec![vec![1], vec![0, 2]] };
    assert_eq!(Verifier::new().decide(&satisfiable)?.witness, Some(vec![true, false]));
    println!("{}", Verifier::new().emit(&exists_forall)?);
    Ok(())
}
