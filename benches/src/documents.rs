//! Rules over JSON, from text and from a parsed document.

use std::hint::black_box;

use formulift::{Engine, Error, Value};
use serde_json::{Deserializer, Value as Json, json};

use crate::numeric::QUICK;
use crate::race::{Runner, Table, each};

/// One rule in each language, and the documents that it is for.
#[cfg_attr(not(feature = "peers"), allow(dead_code))]
struct Rule {
    name: &'static str,
    document: fn(&mut fastrand::Rng) -> Json,
    ours: &'static str,
    cel: &'static str,
    zen: &'static str,
}

const RULES: &[Rule] = &[
    Rule {
        name: "fields",
        document: order,
        ours: "user.age >= 18 && 'vip' in tags",
        cel: "user.age >= 18 && 'vip' in tags",
        zen: "user.age >= 18 and 'vip' in tags",
    },
    Rule {
        name: "gaps",
        document: order,
        ours: "(coupon.percent ?? 0) > 10 || user.address.country in ['NO', 'SE']",
        cel: "(has(coupon.percent) ? coupon.percent : 0) > 10 || user.address.country in ['NO', 'SE']",
        zen: "(coupon.percent ?? 0) > 10 or user.address.country in ['NO', 'SE']",
    },
    Rule {
        name: "list",
        document: order,
        ours: "items.any(i => i.price * i.qty > 150 && i.sku.starts_with('B'))",
        cel: "items.exists(i, i.price * double(i.qty) > 150.0 && i.sku.startsWith('B'))",
        zen: "some(items, #.price * #.qty > 150 and startsWith(#.sku, 'B'))",
    },
    Rule {
        name: "look-up",
        document: order,
        ours: "(stock[depot] ?? 0) > 40",
        cel: "(depot in stock ? stock[depot] : 0) > 40",
        zen: "(stock[depot] ?? 0) > 40",
    },
    Rule {
        name: "all of a small one",
        document: |random| json!({ "user": { "age": random.u32(10..30) }, "tags": [pick(random, &["vip", "new"])] }),
        ours: "user.age >= 18 && 'vip' in tags",
        cel: "user.age >= 18 && 'vip' in tags",
        zen: "user.age >= 18 and 'vip' in tags",
    },
];

fn pick(random: &mut fastrand::Rng, words: &[&'static str]) -> &'static str {
    words[random.usize(..words.len())]
}

/// An event of about 750 bytes.
fn order(random: &mut fastrand::Rng) -> Json {
    let item = |random: &mut fastrand::Rng| {
        let sku = format!("{}-{}", pick(random, &["A", "B", "C"]), random.u32(1000..9999));
        let price = f64::from(random.u32(1..200)) / 2.0 + 0.25;
        json!({ "sku": sku, "name": "An article of some kind", "price": price, "qty": random.u32(1..5) })
    };
    let items: Vec<_> = (0..random.usize(1..8)).map(|_| item(random)).collect();
    let tags: Vec<_> =
        (0..random.usize(..4)).map(|_| pick(random, &["vip", "new", "mobile", "gift"])).collect();
    let stock: serde_json::Map<_, _> =
        (0..6).map(|_| (format!("depot-{}", random.u32(..12)), random.u32(..100).into())).collect();
    let coupon =
        if random.bool() { json!({ "code": "SPRING", "percent": random.u32(5..25) }) } else { json!({}) };
    json!({
        "id": format!("order-{}", random.u64(..)),
        "created": "2025-03-20T10:30:00Z",
        "user": {
            "id": random.u32(..), "name": "A customer", "email": "customer@example.com", "age": random.u32(12..80),
            "address": { "street": "1 Long Road", "city": "Town", "country": pick(random, &["NO", "SE", "DE", "FR"]) },
        },
        "tags": tags, "items": items, "coupon": coupon, "stock": stock, "depot": format!("depot-{}", random.u32(..12)),
    })
}

fn verdict(outcome: Result<Value, Error>) -> f64 {
    outcome.ok().and_then(|value| value.as_bool()).map_or(f64::NAN, f64::from)
}

pub fn race() {
    const PARSE: &str = "serde_json, only parsing";
    let (mut from_text, mut parsed) =
        (Table::new("A rule over JSON text"), Table::new("A rule over a parsed document"));
    for rule in RULES {
        let mut random = fastrand::Rng::with_seed(1);
        let documents: &Vec<_> = &(0..512).map(|_| (rule.document)(&mut random)).collect();
        let texts: &Vec<_> = &documents.iter().map(Json::to_string).collect();
        let ours = &Engine::new().rule(rule.ours).expect("the rule is well formed");
        // Parsing gives no verdict, so it hands on those that are known.
        let known: Vec<_> = texts
            .iter()
            .zip(documents)
            .map(|(text, document)| (text, verdict(ours.eval(document))))
            .collect();
        let parse: Runner<'_> = each(&known, |&(text, verdict)| {
            black_box(serde_json::from_str::<Json>(text).ok());
            verdict
        });
        let runners = [
            ("Rule::eval", each(texts, |text| verdict(ours.eval(&mut Deserializer::from_str(text))))),
            (PARSE, parse),
            #[cfg(feature = "peers")]
            ("cel", peers::cel_from_text(rule.cel, texts)),
            #[cfg(feature = "peers")]
            (
                "zen-expression",
                peers::zen(rule.zen, texts, |text| serde_json::from_str(text).expect("it is JSON")),
            ),
        ];
        from_text.heat(rule.name, texts.len(), QUICK, runners.into());

        #[cfg(feature = "peers")]
        let variables: Vec<zen_expression::Variable> = documents.iter().map(Into::into).collect();
        let runners = [
            ("Rule::eval", each(documents, |document| verdict(ours.eval(document)))),
            #[cfg(feature = "peers")]
            ("cel", peers::cel(rule.cel, documents)),
            #[cfg(feature = "peers")]
            ("zen-expression", peers::zen(rule.zen, &variables, Clone::clone)),
        ];
        parsed.heat(rule.name, documents.len(), QUICK, runners.into());
    }
    from_text.print("ns a document", 1.0);
    from_text.at_most("Rule::eval", 0.6, PARSE);
    from_text.at_worst("Rule::eval", 0.6, PARSE);
    parsed.print("ns a document", 1.0);
}

/// For a parsed document, each peer is given its own form beforehand. Ours is serde_json's `Value`.
#[cfg(feature = "peers")]
mod peers {
    use serde_json::Value as Json;
    use zen_expression::Variable;

    use crate::race::{Runner, each};

    fn context(
        root: &'static cel::Context<'static, 'static>,
        document: &Json,
    ) -> cel::Context<'static, 'static> {
        let mut context = root.new_inner_scope();
        for (name, value) in document.as_object().into_iter().flatten() {
            context.add_variable_from_value(name, convert(value));
        }
        context
    }

    /// By way of serde, a whole number would be unsigned, which cel does not mix with its literals.
    fn convert(json: &Json) -> cel::Value {
        match json {
            Json::Null => cel::Value::Null,
            Json::Bool(value) => (*value).into(),
            Json::Number(number) => number.as_i64().map_or_else(|| number.as_f64().into(), Into::into),
            Json::String(text) => text.as_str().into(),
            Json::Array(elements) => elements.iter().map(convert).collect::<Vec<_>>().into(),
            Json::Object(fields) => {
                let fields = fields.iter().map(|(name, field)| (name.as_str(), convert(field)));
                fields.collect::<std::collections::HashMap<_, _>>().into()
            }
        }
    }

    fn verdict(program: &cel::Program, context: &cel::Context<'_, '_>) -> f64 {
        program.execute(context).map_or(f64::NAN, |value| f64::from(value == cel::Value::Bool(true)))
    }

    pub fn cel(source: &str, documents: &[Json]) -> Runner<'static> {
        let (program, root) =
            (cel::Program::compile(source).expect("cel compiles it"), &*Box::leak(Box::default()));
        let contexts: Vec<_> = documents.iter().map(|document| context(root, document)).collect();
        Box::new(move |out| {
            contexts.iter().zip(out).for_each(|(context, out)| *out = verdict(&program, context))
        })
    }

    pub fn cel_from_text<'a>(source: &str, texts: &'a [String]) -> Runner<'a> {
        let (program, root) =
            (cel::Program::compile(source).expect("cel compiles it"), &*Box::leak(Box::default()));
        each(texts, move |text| {
            verdict(&program, &context(root, &serde_json::from_str(text).expect("it is JSON")))
        })
    }

    pub fn zen<'a, T>(source: &str, documents: &'a [T], read: fn(&T) -> Variable) -> Runner<'a> {
        let expression = zen_expression::compile_expression(source).expect("zen-expression compiles it");
        let mut machine = zen_expression::vm::VM::new();
        Box::new(move |out| {
            for (document, out) in documents.iter().zip(out) {
                let result = expression.evaluate_with(read(document), &mut machine);
                *out = result.ok().and_then(|value| value.as_bool()).map_or(f64::NAN, f64::from);
            }
        })
    }
}
