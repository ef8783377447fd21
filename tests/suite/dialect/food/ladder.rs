//! Every operator on every pair of the twelve types, against plain Rust.

use std::cmp::Ordering::{self, *};

use formulift::{Code, Column, Engine, Type, Value};

use super::builder;
use super::reference::Rung::{self, *};
use super::reference::{LADDER, half_of_bits, is_true, nearest_half, negate, shift};
use crate::support::generate::Choices;
use crate::support::oracle::configurations;
use crate::{Outcome, blame, on_engines_of};

type Rule = Box<dyn Fn(&Value, &Value) -> Result<Value, Code>>;

/// An expression of `a` and `b`, which may change a copy of `a` called `t`.
struct Operation {
    source: String,
    ty: Rung,
    rule: Rule,
}

fn operation(
    source: impl Into<String>,
    ty: Rung,
    rule: impl Fn(&Value, &Value) -> Result<Value, Code> + 'static,
) -> Operation {
    Operation { source: source.into(), ty, rule: Box::new(rule) }
}

const COMPARISONS: [(&str, &[Option<Ordering>]); 6] = [
    ("<", &[Some(Less)]),
    ("<=", &[Some(Less), Some(Equal)]),
    (">", &[Some(Greater)]),
    (">=", &[Some(Greater), Some(Equal)]),
    ("==", &[Some(Equal)]),
    ("!=", &[Some(Less), Some(Greater), None]),
];

fn unary_operations(ty: Rung) -> Vec<Operation> {
    let (common, mut all) = (ty.common(ty), vec![operation("+a", ty, |a, _| Ok(a.clone()))]);
    all.push(operation("-a", common, move |a, _| Ok(negate(&common.cast(a)))));
    for op in ["+", "-"] {
        let step =
            move |a: &Value, _: &Value| common.arithmetic(op, a, &Value::I32(1)).map(|after| ty.cast(&after));
        all.push(operation(format!("t = a, {op}{op}t"), ty, step));
        all.push(operation(format!("t = a, t{op}{op}, t"), ty, step));
        all.push(operation(format!("t = a, t{op}{op}"), ty, |a, _| Ok(a.clone())));
    }
    if !ty.is_float() {
        all.push(operation("!a", Bool, |a, _| Ok((!is_true(a)).into())));
    }
    if ty.is_integer() {
        all.push(operation("~a", ty, move |a, _| ty.arithmetic("^", a, &Value::I32(-1))));
    }
    all
}

fn binary_operations(left: Rung, right: Rung) -> Vec<Operation> {
    let (common, wider) = (left.common(right), left.max(right));
    let mut all = vec![
        operation(format!("({})a", right.name()), right, move |a, _| Ok(right.cast(a))),
        operation("t = b", left, move |_, b| Ok(left.cast(b))),
        operation("a < b ? a : b", wider, move |a, b| {
            Ok(wider.cast(if common.order(a, b) == Some(Less) { a } else { b }))
        }),
    ];
    let operators = ["+", "-", "*", "/", "%", "&", "^", "|", "<<", ">>"];
    for op in operators.into_iter().take(if left.is_integer() && right.is_integer() { 10 } else { 4 }) {
        let is_shift = matches!(op, "<<" | ">>");
        let rule =
            move |a: &Value, b: &Value| if is_shift { shift(op, a, b) } else { common.arithmetic(op, a, b) };
        all.push(operation(format!("a {op} b"), if is_shift { left } else { common }, rule));
        all.push(operation(format!("t = a, t {op}= b"), left, move |a, b| Ok(left.cast(&rule(a, b)?))));
    }
    for (op, orders) in COMPARISONS {
        all.push(operation(format!("a {op} b"), Bool, move |a, b| {
            Ok(orders.contains(&common.order(a, b)).into())
        }));
    }
    if !left.is_float() && !right.is_float() {
        all.push(operation("a && b", Bool, |a, b| Ok((is_true(a) && is_true(b)).into())));
        all.push(operation("a || b", Bool, |a, b| Ok((is_true(a) || is_true(b)).into())));
    }
    all
}

/// A program that gives a struct of all the results. Those that can fail run only if their bit of `run` is set.
fn results([left, right]: [Rung; 2], operations: &[Operation]) -> String {
    let (mut members, mut values) = (String::new(), Vec::new());
    for (index, Operation { source, ty, .. }) in operations.iter().enumerate() {
        members += &format!("{} r{index}; ", ty.held().name());
        values.push(match ["/", "%", "<<", ">>"].iter().any(|op| source.contains(op)) {
            true => format!("run & {} ? ({source}) : false", 1_u64 << index),
            false => format!("({source})"),
        });
    }
    format!("{} struct R {{ {members} }} new R({})", operands([left, right]), values.join(", "))
}

/// A program that compiles only if each result has its type, since a union takes no other.
fn types(pair: [Rung; 2], operations: &[Operation]) -> String {
    let unions = LADDER.map(|ty| format!("union Is{ty:?} {{ {} value; }}", ty.name())).concat();
    let uses = operations.iter().map(|Operation { source, ty, .. }| format!("[Is{ty:?}] {{ ({source}) }};"));
    operands(pair) + &unions + &uses.collect::<String>()
}

fn operands([left, right]: [Rung; 2]) -> String {
    format!("{0} a = x; {1} b = y; {0} t;", left.name(), right.name())
}

/// The least and the greatest, zero and -1, which meet each other, and then seeded values.
fn rows(pair: [Rung; 2]) -> Vec<[Value; 2]> {
    let mut random = fastrand::Rng::with_seed(12 * pair[0] as u64 + pair[1] as u64);
    let mut choices = Choices::new(move || random.u8(..));
    let edges = [f64::NEG_INFINITY.into(), f64::INFINITY.into(), Value::I32(0), Value::I32(-1)];
    let mut rows: Vec<_> =
        edges.iter().flat_map(|a| edges.iter().map(|b| [pair[0].cast(a), pair[1].cast(b)])).collect();
    let mut value = |ty: Rung| match choices.below(4) {
        0 => ty.cast(
            &choices.pick(&[7, 8, 15, 16, 31, 32, 63, 64, 256, 257, 2049, 65_504, (1 << 24) + 1]).into(),
        ),
        1 => ty.cast(&(choices.bits() >> choices.below(64)).into()),
        _ => ty.cast(&choices.value(&ty.host_type())),
    };
    rows.extend((0..32).map(|_| pair.map(&mut value)));
    rows
}

fn assert_agree(engines: &[(String, Engine)], pair: [Rung; 2], operations: &[Operation]) -> Outcome {
    let inputs = [("x", pair[0].host_type()), ("y", pair[1].host_type()), ("run", Type::U64)];
    engines[0].1.check(&types(pair, operations), &inputs).map_err(|error| format!("{pair:?}: {error}"))?;
    let source = results(pair, operations);
    let formulas: Vec<_> =
        engines.iter().map(|(_, engine)| engine.compile(&source, &inputs)).collect::<Result<_, _>>()?;
    for [a, b] in rows(pair) {
        let expected: Vec<_> = operations.iter().map(|operation| (operation.rule)(&a, &b)).collect();
        let sound: u64 = (0..).zip(&expected).map(|(bit, outcome)| u64::from(outcome.is_ok()) << bit).sum();
        for (formula, (name, _)) in formulas.iter().zip(engines) {
            let run = |bits: u64| formula.eval(&[a.clone(), b.clone(), bits.into()]);
            let Value::Record(record) = run(sound)? else { panic!("a struct is a record") };
            for (index, (_, value)) in record.fields().enumerate() {
                let found =
                    if expected[index].is_ok() { Ok(value.clone()) } else { Err(blame(run(1 << index)).0) };
                let (source, expected) = (&operations[index].source, &expected[index]);
                assert!(
                    is_identical(&found, expected),
                    "{name}: `{source}` of {pair:?} {a} and {b} is {found:?}, not {expected:?}"
                );
            }
        }
    }
    Ok(())
}

/// Tells the two zeros apart, and no two NaNs.
fn is_identical(found: &Result<Value, Code>, expected: &Result<Value, Code>) -> bool {
    match found {
        Ok(Value::F32(_) | Value::F64(_)) => format!("{found:?}") == format!("{expected:?}"),
        _ => found == expected,
    }
}

#[test]
fn unary_operators_match_rust() -> Outcome {
    let engines = configurations(&builder());
    LADDER.into_iter().try_for_each(|ty| assert_agree(&engines, [ty, ty], &unary_operations(ty)))
}

#[test]
fn binary_operators_assignments_and_casts_match_rust() -> Outcome {
    let engines = configurations(&builder());
    let mut pairs = LADDER.into_iter().flat_map(|left| LADDER.map(|right| [left, right]));
    pairs.try_for_each(|[left, right]| assert_agree(&engines, [left, right], &binary_operations(left, right)))
}

const BOTH_WAYS: &str = "union Both { ushort bits; half value; }";

#[test]
fn every_bit_pattern_reads_as_its_half() -> Outcome {
    let patterns: Vec<_> = (0..=u16::MAX).collect();
    on_engines_of(builder(), |engine| {
        let formula =
            engine.compile(&format!("{BOTH_WAYS} Both both = x; both.value"), &[("x", Type::U16)])?;
        let mut values = vec![0.0_f32; patterns.len()];
        formula.eval_batch(&[Column::from(&patterns)], &mut values)?;
        for (&bits, found) in patterns.iter().zip(values) {
            let expected = half_of_bits(bits) as f32;
            assert!(
                found.to_bits() == expected.to_bits() || (found.is_nan() && expected.is_nan()),
                "{bits:#x} is {found}"
            );
        }
        Ok(())
    })
}

#[test]
fn every_half_and_every_tie_rounds_to_its_bits() -> Outcome {
    let ties = (0..0x7bff).map(|bits| half_of_bits(bits).midpoint(half_of_bits(bits + 1))).chain([65_520.0]);
    let values: Vec<_> = (0..=u16::MAX)
        .map(half_of_bits)
        .chain(ties.flat_map(|tie| [tie.next_down(), -tie, tie.next_up()]))
        .collect();
    let expected: Vec<_> = values.iter().copied().map(nearest_half).collect();
    let formula = builder()
        .build()?
        .compile(&format!("{BOTH_WAYS} Both both = (half)x; both.bits"), &[("x", Type::F64)])?;
    let mut found = vec![0_u16; values.len()];
    formula.eval_batch(&[Column::from(&values)], &mut found)?;
    assert_eq!((0..values.len()).find(|&row| found[row] != expected[row]).map(|row| values[row]), None);
    Ok(())
}
