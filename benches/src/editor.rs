//! What an editor asks on every key.

use std::hint::black_box;
use std::time::{Duration, Instant};

use formulift::{Engine, RecordType, Type};

use crate::race::verdict;

const FORMULA: &str = "let cost = line => line.price * line.qty;
let total = sum(map(filter(order.lines, line => line.qty > 0), cost));
order.country in ['NO', 'SE'] and total > 100 ? round(total * (1 - order.discount), 2) : total";

/// Asks for completions after each character, as the formula is typed and again in the finished text.
pub fn race() {
    let line = RecordType::new("Line").with_field("price", Type::F64).with_field("qty", Type::I64);
    let order = RecordType::new("Order")
        .with_field("lines", Type::list(line.into()))
        .with_field("country", Type::Text)
        .with_field("discount", Type::F64);
    let (engine, inputs) = (Engine::new(), [("order", order.into())]);
    let best_time = |(source, cursor): (&str, usize)| {
        let time = |_| {
            let start = Instant::now();
            black_box(engine.complete(source, cursor, &inputs));
            start.elapsed()
        };
        (0..10).map(time).min().unwrap_or_default()
    };
    let places = (0..=FORMULA.len()).flat_map(|cursor| [(&FORMULA[..cursor], cursor), (FORMULA, cursor)]);
    let slowest = places.map(best_time).max().unwrap_or_default();
    println!("\nCompletion, at each place in a formula of {} characters", FORMULA.len());
    verdict(
        slowest < Duration::from_millis(1),
        &format!("the slowest takes {} µs; under 1,000", slowest.as_micros()),
    );
}
