//! Pricing rules that a shop's staff can edit, run over the shop's own structs.
//!
//! ```text
//! cargo run --example pricing
//! ```

use formulift::{Engine, Function, record};

struct Customer {
    country: String,
    years: u32,
    tags: Vec<String>,
}

struct Line {
    product: String,
    price: f64,
    qty: u32,
}

struct Order {
    customer: Customer,
    lines: Vec<Line>,
}

record!(Customer { country: String, years: u32, tags: Vec<String> });
record!(Line { product: String, price: f64, qty: u32 });
record!(Order { customer: Customer, lines: Vec<Line> });

/// Gives the discount, the shipping and the total. An application would load it from its settings.
const RULE: &str = "
    let cost = line => line.price * line.qty;
    let goods = sum(map(order.lines, cost));
    let books = sum(map(filter(order.lines, line => starts_with(line.product, 'book')), cost));

    let loyal = order.customer.years >= 3 or 'staff' in order.customer.tags;
    let discount = round(if(loyal, 0.10 * goods, 0) + 0.05 * books, 2);
    let shipping = goods >= free_shipping ? 0 : 4.90;

    (discount, shipping, round((goods - discount) * (1 + vat(order.customer.country)) + shipping, 2))
";

fn main() -> Result<(), formulift::Error> {
    let engine = Engine::builder()
        .constant("free_shipping", 50.0)
        .pure_function("vat", |country: &str| match country {
            "NO" | "SE" => Ok(0.25),
            "DE" => Ok(0.19),
            other => Err(format!("we do not ship to {other}")),
        })
        .build()?;
    let price: Function<(&Order,), (f64, f64, f64)> = engine.compile_fn(RULE, &["order"])?;

    for (country, years, qty) in [("NO", 5, 4), ("DE", 1, 1), ("XX", 0, 1)] {
        let lines = vec![
            Line { product: "book: Flatland".into(), price: 12.0, qty },
            Line { product: "pencil".into(), price: 1.5, qty: 3 },
        ];
        let order = Order { customer: Customer { country: country.into(), years, tags: vec![] }, lines };
        match price.call(&order) {
            Ok((discount, shipping, total)) => {
                println!("{country}: {discount:.2} off, {shipping:.2} shipping, {total:.2} in all")
            }
            Err(error) => print!("{}", error.report().with_name("pricing rule")),
        }
    }

    println!("\nA slip in a rule is caught when it is saved, not when an order comes in:");
    if let Err(error) = engine.compile_fn::<(&Order,), bool>("order.customer.yaers > 2", &["order"]) {
        print!("{}", error.report());
    }
    Ok(())
}
