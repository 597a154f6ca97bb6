//! Each operator's gates against its meaning on values, for all values of small domains.

use u2_ir::circuit::{Circuit, Label, Origin, Replica, Simulation, Step};
use u2_ir::{FamilyId, Index};

use super::*;
use crate::expressions::value::Type;

fn domains() -> Vec<Domain> {
    let symbol = |number| Value::Symbol(Symbol::new(number));
    let words = (1..=4).flat_map(|width| [false, true].map(|is_signed| Domain::Word(WordType { width, is_signed })));
    let ranges = [
        (0, 0),
        (3, 3),
        (-1, -1),
        (0, 5),
        (1, 4),
        (-5, 3),
        (-7, -2),
        (6, 14),
        (i64::MAX - 2, i64::MAX),
        (i64::MIN, i64::MIN + 2),
    ];
    let lists = [
        vec![Value::Int(-3), Value::Int(0), Value::Int(7)],
        vec![Value::Int(1), Value::Int(4), symbol(1)],
        vec![symbol(0), symbol(1), symbol(2)],
        vec![symbol(1)],
    ];
    let ranges = ranges.map(|(low, high)| Domain::Range(low, high));
    words.chain(ranges).chain(lists.map(Domain::Listed)).chain([Domain::Boolean]).collect()
}

/// Compares for every value of each operand.
fn compare(
    operands: &[&Domain],
    build: impl Fn(&mut Gates, &[Signal]) -> Signal,
    direct: impl Fn(&[Value]) -> Option<Value>,
) {
    let (mut gates, mut letter) = (Gates::default(), Vec::new());
    let label = Label { origin: Origin::new(0), replica: Replica::new(0) };
    let operand = |domain: &&Domain| {
        let inputs: Vec<_> = (0..width(domain)).map(|_| gates.new_input(label)).collect();
        letter.extend(&inputs);
        Signal::from(Vector::stored(domain, inputs.iter().map(|&input| gates.input(input)).collect()))
    };
    let signals: Vec<Signal> = operands.iter().map(operand).collect();
    let result = build(&mut gates, &signals);
    let circuit = Circuit { gates, steps: vec![Step { letter, ..Step::default() }].into() };
    let mut spellings = vec![Vec::new()];
    for domain in operands {
        let spell = |number: u64| (0..width(domain)).map(move |place| number >> place & 1 == 1);
        let longer = |before: &Vec<bool>| {
            Vec::from_iter(
                (0..=domain.last_number()).map(|number| before.iter().copied().chain(spell(number)).collect()),
            )
        };
        spellings = spellings.iter().flat_map(longer).collect();
    }
    let mut simulation = Simulation::new(&circuit);
    for spelling in spellings {
        simulation.read(FamilyId::new(0), &spelling);
        let holds = |bit| simulation.value(bit);
        let values: Vec<Value> = signals.iter().map(|signal| signal.vector.value(holds)).collect();
        assert_eq!(
            (!holds(result.undefined)).then(|| result.vector.value(holds)),
            direct(&values),
            "{values:?} of {operands:?}"
        );
    }
}

#[test]
fn unary_operators() {
    use Unary::*;
    for domain in &domains() {
        let mut operators = vec![Not, Negate, ToInt, ToBool];
        for (width, is_signed) in (1..=5).flat_map(|width| [(width, false), (width, true)]) {
            let fits = |old: WordType| old.width == width || old.is_signed == is_signed;
            if !matches!(domain, &Domain::Word(old) if !fits(old)) {
                operators.push(ToWord(WordType { width, is_signed }));
            }
        }
        if let Domain::Word(word) = domain {
            operators.extend((0..word.width).flat_map(|high| (0..=high).map(move |low| Select { high, low })));
        }
        for operator in operators.into_iter().filter(|operator| operator.check(domain.type_of()).is_ok()) {
            compare(&[domain], |gates, signals| signals[0].unary(gates, operator), |values| operator.apply(values[0]));
        }
    }
}

#[test]
fn binary_operators() {
    use Binary::*;
    let operators = [
        Add,
        Subtract,
        Multiply,
        Divide,
        Modulo,
        Equal,
        Unequal,
        Less,
        AtMost,
        Greater,
        AtLeast,
        And,
        Or,
        Implies,
        Iff,
        Xor,
        BitAnd,
        BitOr,
        BitXor,
        ShiftLeft,
        ShiftRight,
        Concatenate,
    ];
    let domains = domains();
    for (left, right) in domains.iter().flat_map(|left| domains.iter().map(move |right| (left, right))) {
        for operator in operators {
            let Ok(result) = operator.check([left.type_of(), right.type_of()]) else { continue };
            if !matches!(result, Type::Word(_)) || operator.bitwise().0 == operator {
                let build = |gates: &mut Gates, signals: &[Signal]| signals[0].binary(gates, operator, &signals[1]);
                compare(&[left, right], build, |values| operator.apply(values[0], values[1]));
            }
        }
    }
}

/// A result's offset and bounds are an operand's in turn.
#[test]
fn arithmetic_on_results() {
    use Binary::*;
    let (ranges, operators) =
        ([Domain::Range(-5, 3), Domain::Range(1, 6), Domain::Range(-2, 2)], [Add, Subtract, Multiply, Divide, Modulo]);
    for (inner, outer) in operators
        .into_iter()
        .flat_map(|inner| operators.into_iter().chain([Less, Equal]).map(move |outer| (inner, outer)))
    {
        for first in [0, 1] {
            let build = |gates: &mut Gates, signals: &[Signal]| {
                let pair = [signals[0].binary(gates, inner, &signals[1]), signals[2].clone()];
                pair[first].binary(gates, outer, &pair[1 - first])
            };
            compare(&ranges.each_ref(), build, |values| {
                let pair = [inner.apply(values[0], values[1])?, values[2]];
                outer.apply(pair[first], pair[1 - first])
            });
        }
    }
}

#[test]
fn choosing_and_storing() {
    let domains = domains();
    for (left, right) in domains.iter().flat_map(|left| domains.iter().map(move |right| (left, right))) {
        let Some(joined) = left.type_of().join(right.type_of()) else { continue };
        let choose = |gates: &mut Gates, signals: &[Signal]| {
            Vector::choose(gates, signals[0].vector.bit(), &signals[1].vector, &signals[2].vector)
        };
        let chosen = |values: &[Value]| values[if values[0] == Value::TRUE { 1 } else { 2 }];
        compare(
            &[&Domain::Boolean, left, right],
            |gates, signals| choose(gates, signals).into(),
            |values| Some(chosen(values)),
        );
        if joined == left.type_of() {
            let store = |gates: &mut Gates, signals: &[Signal]| {
                let (bits, undefined) = choose(gates, signals).to_store(gates, left);
                Signal { vector: Vector::stored(left, bits), undefined }
            };
            compare(&[&Domain::Boolean, left, right], store, |values| {
                left.number_of(chosen(values)).map(|_| chosen(values))
            });
        }
    }
}
