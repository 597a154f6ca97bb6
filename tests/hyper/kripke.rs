//! Random Kripke structures and `.dfa` properties.

use fastrand::Rng;
use u2_frontends::hyper::Traces;

use crate::direct::{Dfa, Kripke, Label, Nest, TRACES, quantify};
use crate::support::{assert_balanced, seeds};
use crate::{emitted_winner, verdicts};

/// The labels along each witness trace, after checking that it is a path of its model.
pub fn replay(witness: &Traces, models: &[Kripke]) -> Vec<Vec<Label>> {
    let mut replayed = Vec::new();
    for (place, trace) in witness.traces.iter().enumerate() {
        let model = &models[place % models.len()];
        let path: Vec<usize> =
            trace.steps.iter().map(|step| step.name.as_ref().unwrap()[1..].parse().unwrap()).collect();
        assert_eq!((trace.name.as_str(), path.len()), (TRACES[place], witness.length));
        assert!(
            (0..path.len())
                .all(|step| model.next(step.checked_sub(1).map(|before| path[before])).contains(&path[step]))
        );
        assert!(model.is_final(path[path.len() - 1]));
        replayed.push(path.iter().map(|&state| model.labels[state]).collect());
    }
    replayed
}

#[test]
fn verdicts_and_witnesses_agree_with_nested_subsets() {
    let mut answers = Vec::new();
    for seed in seeds(1200) {
        let rng = &mut Rng::with_seed(seed);
        let mut dfa = Dfa::random(rng, 4);
        dfa.length = [None, Some(true), Some(false)][rng.usize(..3)];
        let (count, total) = (if rng.usize(..3) == 0 { dfa.prefix.len() } else { 1 }, rng.usize(..3) == 0);
        let models: Vec<Kripke> =
            (0..count).map(|_| Kripke::random(rng, if dfa.prefix.len() > 2 { 3 } else { 5 }, total)).collect();
        let every_length = dfa.length.unwrap_or(dfa.prefix[0]);
        let deciding = Nest::least_length(
            &models,
            &dfa.prefix,
            Some(0),
            &|&state, labels| dfa.step(state, labels),
            &|&state| dfa.is_accepting(state),
            !every_length,
        );

        let texts: Vec<String> = models.iter().map(Kripke::text).collect();
        for verdict in verdicts(&texts.iter().map(String::as_str).collect::<Vec<_>>(), &dfa.text(), false).unwrap() {
            assert_eq!(verdict.answer, deciding.is_none() == every_length, "seed {seed}");
            assert_eq!(verdict.witness.as_ref().map(|witness| witness.length), deciding, "seed {seed}");
            if let Some(witness) = verdict.witness.filter(|witness| witness.length <= 4) {
                assert_eq!(
                    witness.traces.len(),
                    dfa.prefix.iter().take_while(|&&kind| kind == every_length).count(),
                    "seed {seed}"
                );
                let sets: Vec<_> = models.iter().map(|model| model.traces(witness.length)).collect();
                assert_eq!(
                    quantify(&dfa.prefix, &sets, &replay(&witness, &models), &|traces| dfa.accepts(traces)),
                    verdict.answer,
                    "seed {seed}"
                );
            }
        }
        if count == 1 && seed % 4 == 0 {
            assert_eq!(emitted_winner(&texts[0], &dfa.text()), deciding.is_some(), "seed {seed}");
        }
        answers.push(deciding.is_none() == every_length);
    }
    assert_balanced(&answers);
}
