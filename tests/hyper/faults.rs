//! A fault in the model or the property is an error exactly if the verdict depends on it, whichever route is first.

use std::num::NonZeroUsize;

use u2::Verifier;
use u2_frontends::Failure;
use u2_frontends::hyper::ModelCheck;
use u2_ir::Budget;

use crate::support::{Only, assert_balanced, seeds};

/// The verdict, or `None` for an error. It is the same for any number of threads, and no single route contradicts it.
fn outcome(model: &str, formula: &str) -> Option<bool> {
    let (models, property) = crate::read(&[model], formula).unwrap();
    let check = ModelCheck::new(&[&models[0]], &property, false, &Budget::default()).unwrap();
    let [alone, racing] =
        [1, 2].map(|threads| match Verifier::new().threads(NonZeroUsize::new(threads).unwrap()).decide(&check) {
            Ok(verdict) => Some(verdict.answer),
            Err(Failure::Input(_)) => None,
            Err(other) => panic!("{other}"),
        });
    assert_eq!(alone, racing);
    for verdict in (0..2).filter_map(|route| Verifier::new().decide(&Only(&check, route)).ok()) {
        assert_eq!(Some(verdict.answer), alone, "{model}\n{formula}");
    }
    alone
}

#[test]
fn a_counterexample_beyond_a_fault_on_another_path_stands() {
    let model = "MODULE main VAR s : 0..12; junk : 0..5;
        DEFINE v := case s = 1 : 2; s = 11 : 3; s = 12 : 0; TRUE : 1; esac;
        ASSIGN init(s) := 0;
        next(s) := case s = 0 : {1, 2}; s = 1 : 9; s = 6 : {7, 8}; s = 7 : 11; s = 8 | s = 9 : 12; s > 9 : s; TRUE : s + 1; esac;";
    let formula = "forall A. forall B. X (v[A] = 2 | v[B] = 2 | G (v[A] != 3 & 1 / v[A] >= 0))";
    assert_eq!(outcome(model, formula), Some(false));
    assert_eq!(outcome(model, "forall A. G (1 / v[A] >= 0)"), None);
}

/// Two counters, of which a run picks one. Each leaves its range after `faulty` or stays at `END`.
#[test]
fn faults_count_only_where_the_verdict_depends_on_them() {
    const END: u32 = 260;
    let mut errors = Vec::new();
    for seed in seeds(20) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut place = || if random.bool() { random.u32(220..END) } else { END + 1 };
        let (faulty, target) = ([place(), place()], [place(), place()]);
        let at = |places: [u32; 2]| format!("(side ? x = {} : x = {})", places[0], places[1]);
        let model = format!(
            "MODULE main FROZENVAR side : boolean; VAR x : 0..{END}; DEFINE hit := {};
             ASSIGN init(x) := 0; next(x) := case {} : 999; x < {END} : x + 1; TRUE : x; esac;",
            at(target),
            at(faulty)
        );
        // Whether each run hits its target, in three-valued logic.
        let hits = [0, 1].map(|side| match (target[side] <= END.min(faulty[side]), faulty[side] <= END) {
            (true, _) => Some(true),
            (false, is_faulty) => (!is_faulty).then_some(false),
        });
        let decided_by = |value| if hits.contains(&Some(value)) { Some(value) } else { hits[0].and(hits[1]) };
        for (formula, expected) in [
            ("exists A. F hit[A]", decided_by(true)),
            ("forall A. G !hit[A]", decided_by(true).map(|some| !some)),
            ("forall A. F hit[A]", decided_by(false)),
            ("exists A. G !hit[A]", decided_by(false).map(|all| !all)),
        ] {
            assert_eq!(outcome(&model, formula), expected, "{model}\n{formula}");
            errors.push(expected.is_none());
        }
    }
    assert_balanced(&errors);
}
