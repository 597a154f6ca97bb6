//! The quick methods against the complete one. Through `compare`, small inputs never reach some of them.

use fastrand::Rng;
use u2_ir::{
    Budget, Grammar, GrammarBuilder, Index, Layers, LetterIndex, Player, Row, StateId, Table, TermId, Urgency,
};

use super::elements::Elements;
use super::goals::{Finding, Goals};
use super::minimal::Minimal;
use super::{Contest, structure};
use crate::evaluate::Evaluator;

fn random_grammar(rng: &mut Rng, top: usize) -> (Grammar, [TermId; 2]) {
    let mut builder = GrammarBuilder::default();
    let family = builder.plain_family(Layers::only(Urgency::ONE));
    let declared = [(); 4].map(|()| builder.declare("X"));
    let mut symbols = [0, 1, 0, 1].map(|letter| builder.letter(family, LetterIndex::new(letter))).to_vec();
    symbols.extend(declared.map(|non_terminal| builder.call(non_terminal)));
    for non_terminal in declared {
        let mut word = |_| (0..rng.usize(..4)).map(|_| symbols[rng.usize(..symbols.len())]).collect::<Vec<_>>();
        let alternatives = [0, 1, 2].map(&mut word).map(|word| builder.concat(&word));
        let player = if rng.usize(..3) == 0 { Player::Adam } else { Player::Eve };
        let body = builder.choice(player, Urgency::new(rng.usize(1..=top)).unwrap(), &alternatives[rng.usize(..2)..]);
        builder.define(non_terminal, body);
    }
    (builder.finish().unwrap(), [symbols[4], symbols[5]])
}

fn random_table(rng: &mut Rng, most_states: usize) -> Table {
    let count = rng.usize(2..=most_states);
    let mut row = |state| {
        let mut target = || (rng.usize(..10) > 0).then(|| StateId::new(rng.usize(..count)));
        let (listed, default) = (vec![(LetterIndex::new(0), target())], target());
        Row { accepting: state == 0 || rng.bool(), listed, default }
    };
    Table::new(vec![String::new(); 2].into(), (0..count).map(&mut row).collect())
}

#[test]
fn goals_agree_with_the_summaries() {
    let (budget, mut proved, mut separated) = (Budget::default(), 0, 0);
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let ((grammar, terms), table) = (random_grammar(rng, 1), random_table(rng, 6));
        let minimal = Minimal::new(&table, &budget).unwrap();
        let mut goals = Goals::new(&grammar, &minimal, terms, &budget);
        let finding = (0..20).find_map(|turn| goals.search(1 << turn).unwrap());

        let mut evaluator = Evaluator::new(&grammar, &minimal, Urgency::ONE, &budget);
        for from in (0..minimal.state_count()).map(StateId::new) {
            let element = evaluator.beliefs.of_state(from);
            let [lower, higher] = terms.map(|term| evaluator.after(term, element).unwrap());
            match &finding {
                Some(Finding::Below) => assert!(evaluator.beliefs.leq(lower, higher), "seed {seed}"),
                Some(Finding::Separated(state, goal)) if *state == from => {
                    let wins = |belief| evaluator.beliefs.holds(belief, &mut |end| goal[end.state.index()]);
                    assert!(wins(lower) && !wins(higher), "seed {seed}");
                    assert!(!evaluator.beliefs.leq(lower, higher), "seed {seed}");
                }
                _ => {}
            }
        }
        if let Some(Finding::Separated(state, goal)) = &finding {
            let mut contest = Contest { evaluator: &mut evaluator, minimal: &minimal, table: &table, terms };
            let context = contest.context_for(*state, goal).unwrap();
            assert_eq!(contest.winners(&context), Ok((Player::Eve, Player::Adam)), "seed {seed}");
        }
        proved += usize::from(matches!(finding, Some(Finding::Below)));
        separated += usize::from(matches!(finding, Some(Finding::Separated(..))));
    }
    assert!(proved > 900 && separated > 900, "{proved} proved, {separated} separated");
}

#[test]
fn what_the_structure_shows_holds_on_every_element() {
    let (budget, mut shown, mut not_shown) = (Budget::default(), 0, 0);
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let ((grammar, _), table) = (random_grammar(rng, 2), random_table(rng, 3));
        let minimal = Minimal::new(&table, &budget).unwrap();
        let mut evaluator = Evaluator::new(&grammar, &minimal, Urgency::TWO, &budget);
        let calls: Vec<TermId> = grammar.non_terminals().map(|non_terminal| grammar.call(non_terminal)).collect();
        for &lower in &calls {
            for higher in grammar.reachable(calls[0]).into_iter().filter(|&higher| higher != lower) {
                if !structure::shows_below(&grammar, lower, higher, &budget).unwrap() {
                    not_shown += 1;
                    continue;
                }
                shown += 1;
                let mut elements = Elements::new(Urgency::TWO, minimal.state_count());
                while let Some(element) = elements.current(&mut evaluator.beliefs).unwrap() {
                    assert!(evaluator.is_below(lower, higher, element).unwrap(), "seed {seed}");
                    elements.advance();
                }
            }
        }
    }
    assert!(shown > 1000 && not_shown > 1000, "{shown} shown, {not_shown} not");
}
