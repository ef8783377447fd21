//! Time and money.

use std::time::{Duration, SystemTime};

use formulift::{Dialect, Engine, Exact, Fractions, Type, Value};

type Outcome = Result<(), Box<dyn std::error::Error>>;

#[test]
fn the_host_gives_times_and_the_clock() -> Outcome {
    let noon = SystemTime::UNIX_EPOCH + Duration::from_secs(1_736_942_400);
    let engine = Engine::builder().clock(move || noon).build()?;
    assert_eq!(engine.eval("now()")?.display(Dialect::Standard).to_string(), "2025-01-15T12:00:00Z");
    assert_eq!(engine.check("t - today()", &[("t", Type::Timestamp)])?, Type::Duration);

    let is_stale =
        engine.compile_fn::<(SystemTime, Duration), bool>("now() - seen > grace", &["seen", "grace"])?;
    assert!(is_stale.call(noon - Duration::from_secs(61), Duration::from_secs(60))?);
    Ok(())
}

#[test]
fn money_is_exact() -> Outcome {
    let gross = Engine::new().compile("round(price * 1.19, 2)", &[("price", Type::Exact)])?;
    let price = Exact::ratio(1050, 100).unwrap();
    assert_eq!(gross.eval(&[price.into()])?.display(Dialect::Standard).to_string(), "12.5");

    let engine = Engine::builder().fractions(Fractions::Exact).build()?;
    assert_eq!(engine.eval("0.1 + 0.2 == 0.3")?, Value::Bool(true));
    Ok(())
}
