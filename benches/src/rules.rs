//! Business rules over a struct.

use std::hint::black_box;

use formulift::{Engine, record};

use crate::numeric::QUICK;
use crate::race::{Table, each};

#[derive(Clone)]
struct Customer {
    age: u32,
    member: bool,
    country: String,
}

#[derive(Clone)]
struct Order {
    price: f64,
    qty: u32,
    customer: Customer,
    weights: Vec<f64>,
}

record!(Customer { age: u32, member: bool, country: String });
record!(Order { price: f64, qty: u32, customer: Customer, weights: Vec<f64> });

/// One rule in each language.
#[cfg_attr(not(feature = "peers"), allow(dead_code))]
struct Rule {
    name: &'static str,
    rust: fn(&Order) -> bool,
    ours: &'static str,
    rhai: &'static str,
    cel: &'static str,
}

const RULES: &[Rule] = &[
    Rule {
        name: "numbers",
        rust: |o| o.price * f64::from(o.qty) > 100.0 && (o.customer.member || o.customer.age >= 65),
        ours: "o.price * o.qty > 100 && (o.customer.member || o.customer.age >= 65)",
        rhai: "o.price * o.qty > 100.0 && (o.customer.member || o.customer.age >= 65)",
        cel: "o.price * double(o.qty) > 100.0 && (o.customer.member || o.customer.age >= 65)",
    },
    Rule {
        name: "text",
        rust: |o| matches!(&*o.customer.country, "NO" | "SE") && o.price * f64::from(o.qty) > 100.0,
        ours: "o.customer.country in ['NO', 'SE'] && o.price * o.qty > 100",
        rhai: r#"o.customer.country in ["NO", "SE"] && o.price * o.qty > 100.0"#,
        cel: "o.customer.country in ['NO', 'SE'] && o.price * double(o.qty) > 100.0",
    },
    Rule {
        name: "list",
        rust: |o| o.weights.iter().filter(|&&w| w > 5.0).count() >= 2 || o.qty > 8,
        ours: "count(o.weights, w => w > 5) >= 2 || o.qty > 8",
        rhai: "o.weights.filter(|w| w > 5.0).len() >= 2 || o.qty > 8",
        cel: "size(o.weights.filter(w, w > 5.0)) >= 2 || o.qty > 8",
    },
];

pub fn race() {
    let mut random = fastrand::Rng::with_seed(1);
    let order = |_| Order {
        price: 50.0 * random.f64(),
        qty: random.u32(1..10),
        customer: Customer {
            age: random.u32(18..90),
            member: random.bool(),
            country: ["NO", "SE", "DE", "FR"][random.usize(..4)].into(),
        },
        weights: (0..random.usize(1..8)).map(|_| 10.0 * random.f64()).collect(),
    };
    let orders: &Vec<Order> = &(0..4096).map(order).collect();

    let mut table = Table::new("A rule over a struct");
    for rule in RULES {
        let ours = Engine::new().compile_fn::<(&Order,), bool>(rule.ours, &["o"]).expect("the rule compiles");
        let rust = black_box(rule.rust);
        let runners = [
            ("native", each(orders, move |order| rust(order).into())),
            ("Function::call", each(orders, move |order| ours.call(order).is_ok_and(|holds| holds).into())),
            #[cfg(feature = "peers")]
            ("Rhai", peers::rhai(rule.rhai, orders)),
            #[cfg(feature = "peers")]
            ("cel", peers::cel(rule.cel, orders)),
        ];
        table.heat(rule.name, orders.len(), QUICK, runners.into());
    }
    table.print("ns a call", 1.0);
    table.at_most("Function::call", 2.0, "native");
    table.faster("Function::call", 20.0, "Rhai");
    table.faster("Function::call", 20.0, "cel");
}

/// Each peer is given its own form of every order beforehand, so that only evaluation is timed.
#[cfg(feature = "peers")]
mod peers {
    use std::collections::HashMap;

    use super::Order;
    use crate::race::Runner;

    pub fn rhai(source: &str, orders: &[Order]) -> Runner<'static> {
        let map = |fields: Vec<(&str, rhai::Dynamic)>| {
            rhai::Dynamic::from_map(fields.into_iter().map(|(name, value)| (name.into(), value)).collect())
        };
        let scope = |Order { price, qty, customer, weights }: Order| {
            let customer = map(vec![
                ("age", i64::from(customer.age).into()),
                ("member", customer.member.into()),
                ("country", customer.country.into()),
            ]);
            let order = vec![
                ("price", price.into()),
                ("qty", i64::from(qty).into()),
                ("customer", customer),
                ("weights", weights.into()),
            ];
            let mut scope = rhai::Scope::new();
            scope.push_dynamic("o", map(order));
            scope
        };
        let mut scopes: Vec<_> = orders.iter().cloned().map(scope).collect();
        let engine = rhai::Engine::new();
        let tree = engine.compile(source).expect("Rhai compiles the rule");
        Box::new(move |out| {
            for (scope, out) in scopes.iter_mut().zip(out) {
                *out = engine.eval_ast_with_scope::<bool>(scope, &tree).map_or(f64::NAN, f64::from);
            }
        })
    }

    pub fn cel(source: &str, orders: &[Order]) -> Runner<'static> {
        let map =
            |fields: Vec<(&str, cel::Value)>| cel::Value::from(fields.into_iter().collect::<HashMap<_, _>>());
        let root: &cel::Context<'_, '_> = Box::leak(Box::default());
        let context = |Order { price, qty, customer, weights }: Order| {
            let customer = map(vec![
                ("age", i64::from(customer.age).into()),
                ("member", customer.member.into()),
                ("country", customer.country.into()),
            ]);
            let order = vec![
                ("price", price.into()),
                ("qty", i64::from(qty).into()),
                ("customer", customer),
                ("weights", weights.into()),
            ];
            let mut context = root.new_inner_scope();
            context.add_variable_from_value("o", map(order));
            context
        };
        let contexts: Vec<_> = orders.iter().cloned().map(context).collect();
        let program = cel::Program::compile(source).expect("cel compiles the rule");
        Box::new(move |out| {
            for (context, out) in contexts.iter().zip(out) {
                *out = program
                    .execute(context)
                    .map_or(f64::NAN, |value| f64::from(value == cel::Value::Bool(true)));
            }
        })
    }
}
