//! What the lowering is given: lassos of the whole model, and the hidden names of fairness and specifications.

use u2_ir::Budget;

use crate::expressions::syntax::{Expr, PrefixOperator};
use crate::expressions::value::Value;
use crate::systems::{Model, Shown, Snapshot};
use crate::text::Source;

fn read(text: &str) -> Model {
    Model::read(&Source::new("model", text), None, &Budget::default()).unwrap()
}

/// The completion of the lasso on which `b` alternates, beside a counter that counts up to `last`.
fn lasso(last: u32) -> (Vec<String>, Option<usize>) {
    let model = read(&format!(
        "MODULE main VAR b : boolean; n : 0..{last}; IVAR i : 0..2;
         ASSIGN init(b) := FALSE; next(b) := i = 2 xor b; init(n) := 0; next(n) := (n + 1) mod {};",
        last + 1
    ));
    let observed = [model.vocabulary.names.get("b").unwrap()];
    let mut system = model.system(&observed, &Budget::default());
    let first = system.successors(None).unwrap()[0];
    let second = system.successors(Some(first)).unwrap()[1];
    assert_eq!(system.successors(Some(second)).unwrap(), [second, first]);
    let completed =
        system.complete(&[first, first, second], Some(1), Shown { names: &observed, limit: Some(20) }).unwrap();
    (completed.steps.iter().map(Snapshot::summary).collect(), completed.cycle)
}

#[test]
fn a_lasso_grows_until_the_other_variables_repeat() {
    let steps = [
        "b=false n=0 i=0",
        "b=false n=1 i=2",
        "b=true n=2 i=2",
        "b=false n=0 i=2",
        "b=true n=1 i=2",
        "b=false n=2 i=2",
        "b=true n=0 i=2",
    ];
    assert_eq!(lasso(2), (steps.map(str::to_owned).to_vec(), Some(1)));
    let (steps, cycle) = lasso(1_000_000);
    assert!(steps.len() > 20 && cycle.is_none());
}

#[test]
fn fairness_is_observable_and_hidden() {
    let model =
        read("MODULE main VAR p : process m; MODULE m VAR v : boolean; INIT v FAIRNESS running COMPASSION (v, !v)");
    let names = [&model.vocabulary.justice[..], &model.vocabulary.compassion[0]].concat();
    let mut system = model.system(&names, &Budget::default());
    let states = system.successors(None).unwrap();
    let seen = states.iter().map(|&state| {
        (system.snapshot(None, state, &names).unwrap().summary(), system.observe(state, &names).unwrap())
    });
    let expected = [("process=main p.v=true", [false, true, false]), ("process=p p.v=true", [true, true, false])];
    assert_eq!(
        seen.collect::<Vec<_>>(),
        expected.map(|(state, values)| (state.to_owned(), values.map(Value::Bool).to_vec()))
    );
    assert_eq!(model.vocabulary.visible().collect::<Vec<_>>(), ["process", "p.v", "running", "p.running"]);
}

#[test]
fn next_in_a_specification_is_recorded_one_step_later() {
    let text = "MODULE main VAR n : 0..2; INIT n = 0 TRANS next(n) = n + 1 INVARSPEC next(n) = 1 LTLSPEC next(n) = 2";
    let (model, specs) = Model::read_with_specs(&Source::new("model", text), None, &Budget::default()).unwrap();
    let bodies = specs.iter().map(|spec| spec.body.as_ref().unwrap());
    let are_delayed: Vec<bool> =
        bodies.clone().map(|(tree, root)| matches!(tree[*root], Expr::Prefix(PrefixOperator::Next, _))).collect();
    assert_eq!(are_delayed, [false, true]);
    let atoms = bodies.flat_map(|(tree, _)| {
        tree.ids()
            .filter_map(|id| if let Expr::Name(name) = &tree[id] { model.vocabulary.names.get(name) } else { None })
    });
    let atoms: Vec<_> = atoms.collect();
    let (mut system, mut state) = (model.system(&atoms, &Budget::default()), None);
    for (n, expected) in [[true, true], [true, false], [false, true]].into_iter().enumerate() {
        let next = system.successors(state).unwrap()[0];
        assert_eq!(system.observe(next, &atoms).unwrap(), expected.map(Value::Bool));
        assert_eq!(system.snapshot(None, next, &atoms).unwrap().summary(), format!("n={n}"));
        state = Some(next);
    }
    assert_eq!(system.successors(state).unwrap(), []);
}
