//! `Exact` on its own.

use formulift::{Code, Dialect, Exact, Type, Value};
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::{builder, number};
use crate::support::generate::Choices;
use crate::{Outcome, on_engines_of};

#[test]
fn parses_to_lowest_terms_and_prints_what_parses() {
    let texts = [
        ("+6/4", "3/2"),
        ("-0.0", "0"),
        ("1_000", "1000"),
        ("-0x10", "-16"),
        ("25e-3", "1/40"),
        ("1.5E20", "150000000000000000000"),
    ];
    for (text, printed) in texts {
        assert_eq!(number(text).to_string(), printed);
        assert_eq!(number(printed), number(text));
    }
    for text in
        ["", "-", "--1", " 1", "1.", ".5", "1/0", "1/-2", "1/2/3", "0x", "1e", "1_", "é", "1e999999999"]
    {
        assert_eq!(text.parse::<Exact>().map_err(|error| error.code()), Err(Code::InvalidLiteral), "{text}");
    }
}

#[test]
fn has_parts_and_converts_to_integers() {
    let ratio = Exact::ratio(6, i64::MIN).expect("the denominator is not zero");
    assert_eq!((ratio.numerator(), ratio.denominator()), ((-3).into(), (1_i64 << 62).into()));
    assert_eq!((ratio.is_integer(), ratio.to_i128()), (false, None));
    assert_eq!(Exact::ratio(1, 0), None);
    assert_eq!(Exact::ratio(u128::MAX, u128::MAX), Some(1.into()));
    assert_eq!(Exact::from(i128::MIN).to_i128(), Some(i128::MIN));
    assert_eq!(Exact::from(u128::MAX).to_i128(), None);
    assert_eq!(Value::from(number("8/2")).as_i64(), Some(4));
    assert_eq!(Value::U64(u64::MAX).to_exact(), Some(u64::MAX.into()));
}

#[test]
fn takes_a_float_as_it_is() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut choices = Choices::new(move || random.u8(..));
    for float in (0..2000).map(|_| choices.float()) {
        let exact = Exact::from_f64(float);
        assert_eq!(exact, BigRational::from_float(float).map(|big| number(&big.to_string())));
        assert_eq!(exact.map(|exact| exact.to_f64()), float.is_finite().then_some(float));
    }
}

#[test]
fn rounds_to_a_float_once() {
    let singles = [
        ("16777217", 16_777_216.0),
        ("16777217.0000000001", 16_777_218.0),
        ("-16777218.9999999999", -16_777_218.0),
        ("1152921573326323713", 1_152_921_642_045_800_448.0),
        ("1e39", f32::INFINITY),
        ("1e-400", 0.0),
    ];
    for (text, nearest) in singles {
        assert_eq!(number(text).to_f32(), nearest, "{text}");
    }
    assert_eq!(number("-1e400").to_f64(), f64::NEG_INFINITY);
}

#[test]
fn agrees_with_big_rationals_on_each_side_of_a_machine_word() -> Outcome {
    let big = |exact: &Exact| exact.to_string().parse::<BigRational>().expect("it prints as a ratio");
    on_engines_of(builder(Dialect::Stone), |engine| {
        let mut random = fastrand::Rng::with_seed(2);
        let mut choices = Choices::new(move || random.u8(..));
        for operator in ["+", "-", "*", "/", "<!"] {
            let formula =
                engine.compile(&format!("a {operator} b"), &[("a", Type::Exact), ("b", Type::Exact)])?;
            for _ in 0..300 {
                let (a, b) = (choices.exact(), choices.exact());
                let expected = match (big(&a), operator, big(&b)) {
                    (a, "+", b) => Some(a + b),
                    (a, "-", b) => Some(a - b),
                    (a, "*", b) => Some(a * b),
                    (a, "/", b) => (!b.is_zero()).then(|| a / b),
                    (a, _, b) => Some(a.min(b)),
                };
                let found = formula.eval(&[a.into(), b.into()]).ok().and_then(|value| value.to_exact());
                assert_eq!(
                    found.as_ref().map(Exact::to_f64),
                    expected.as_ref().and_then(BigRational::to_f64)
                );
                assert_eq!(found, expected.map(|big| number(&big.to_string())));
            }
        }
        Ok(())
    })
}
