//! Exact results at the host's boundary.

use formulift::{Engine, Error, Exact, Fractions, Type, Value};

const NAMES: [&str; 4] = ["price", "rate", "n", "rates"];

fn exact(text: &str) -> Exact {
    text.parse().unwrap()
}

fn total(engine: &Engine, source: &str) -> Result<Exact, Error> {
    let function = engine.compile_fn::<(&Exact, f64, i64, &[f64]), Exact>(source, &NAMES)?;
    function.call(&exact("19.03"), 0.1, 1, &[0.1, 0.2])
}

/// What each diagnostic points at, and the source with all their fixes.
fn blamed<'s>(source: &'s str, error: &Error) -> (Vec<&'s str>, String) {
    let mut fixed = source.to_owned();
    for fix in error.diagnostics().iter().rev().filter_map(|diagnostic| diagnostic.fix()) {
        fixed.replace_range(fix.span(), fix.replacement());
    }
    (error.diagnostics().iter().map(|diagnostic| &source[diagnostic.span()]).collect(), fixed)
}

#[test]
fn a_float_result_is_blamed_on_what_brought_the_float_in() {
    let cases: [(&str, &[&str], &str); 10] = [
        ("price * rate + 1", &["rate"], "2.903"),
        ("price * (1.2 + rate)", &["rate"], "24.739"),
        ("price + (rate + rates[1])", &["rate", "rates[1]"], "19.33"),
        ("let tax = price * rate; n > 0 ? price + tax : 0", &["rate"], "20.933"),
        ("round(price * rate, 2)", &["rate"], "1.9"),
        ("price * sqrt(rate + 0.15)", &["sqrt(rate + 0.15)"], "9.515"),
        ("price * (n / 3) * 3", &["n / 3"], "19.03"),
        ("sum(map(rates, r => price * r))", &["r"], "5.709"),
        ("rate > 0 ? price * float(n) : price", &["float(n)"], "19.03"),
        ("price > 1 ? 4.99 : 0", &["4.99"], "4.99"),
    ];
    let engine = Engine::new();
    for (source, operands, wanted) in cases {
        let (spans, fixed) = blamed(source, &total(&engine, source).unwrap_err());
        assert_eq!(spans, operands, "{source}");
        assert_eq!(total(&engine, &fixed).unwrap(), exact(wanted), "{fixed}");
    }
}

#[test]
fn a_sum_that_has_been_rounded_is_not_wrapped() {
    let source = "price * sum(rates)";
    let error = total(&Engine::new(), source).unwrap_err();
    assert_eq!(blamed(source, &error), (vec!["sum(rates)"], source.to_owned()));
}

#[test]
fn only_an_output_that_is_asked_for_as_exact_is_blamed() {
    let source = "{share: price * a, total: price * b}";
    let compiled = Engine::new().compile_fn::<(&Exact, f64, f64), (f64, Exact)>(source, &["price", "a", "b"]);
    assert_eq!(blamed(source, &compiled.unwrap_err()).0, ["b"]);
}

#[test]
fn a_chosen_literal_is_exact_in_single_precision_for_a_host_and_in_an_environment() {
    let single = Engine::builder().fractions(Fractions::F32).build().unwrap();
    assert_eq!(total(&single, "price + (n > 0 ? 1234567.89 : 0)").unwrap(), exact("1234586.92"));

    let host = Engine::builder().function("same", |number: Exact| number).build().unwrap();
    assert_eq!(total(&host, "price + same(n > 0 ? 0.05 : 0.01)").unwrap(), exact("19.08"));
    for source in ["same(0.1)", "same(2 > 1 ? 0.1 : 0)"] {
        assert_eq!(host.eval(source).unwrap(), Value::from(exact("0.1")), "{source}");
    }

    let mut environment = Engine::new().environment();
    environment.run("let low = 0.1; let rate = gold => gold ? low : 0.2;").unwrap();
    assert_eq!(environment.run("exact(3) * rate(true)").unwrap(), Some(Value::from(exact("0.3"))));

    let ty =
        Engine::new().check("price + (gold ? 4.99 : 0)", &[("price", Type::Exact), ("gold", Type::Bool)]);
    assert_eq!(ty.unwrap(), Type::Exact);
}

#[test]
#[cfg(feature = "rust_decimal")]
fn a_rounded_decimal_keeps_its_places() {
    use rust_decimal::Decimal;

    let cases = [
        ("round(price, 2)", "100.00"),
        ("round(price / 8, 2)", "12.50"),
        ("floor(-price / 3, 1)", "-33.4"),
        ("round(price, 2) + 5", "105.00"),
        ("price > 1 ? round(price, 2) : price", "100.00"),
        ("max(round(price, 2), 1)", "100.00"),
        ("sum(map(range(0, 2), i => round(price, 2)))", "200.00"),
        ("-round(exact(100), 2)", "-100.00"),
        ("round(price * 1.25, -1)", "130"),
    ];
    for (source, wanted) in cases {
        let function = Engine::new().compile_fn::<(Decimal,), Decimal>(source, &["price"]).unwrap();
        assert_eq!(function.call(100.into()).unwrap().to_string(), wanted, "{source}");
    }
}
