//! `Engine::complete`. In the formulas, `¦` marks the cursor.

use formulift::CompletionKind::{self, *};
use formulift::{Code, Dialect, Engine, Limits, RecordType, Type};

use crate::Outcome;
use crate::support::generate::{self, Choices};

fn inputs() -> Vec<(&'static str, Type)> {
    let customer = RecordType::new("Customer").with_field("name", Type::Text).with_field("rate", Type::F64);
    let order: Type = RecordType::new("Order")
        .with_field("price", Type::F64)
        .with_field("qty", Type::I64)
        .with_field("unit price", Type::F64)
        .with_field("in", Type::Bool)
        .with_field("customer", customer.into())
        .into();
    vec![
        ("orders", Type::list(order.clone())),
        ("order", order),
        ("Price", Type::F64),
        ("list price", Type::F64),
        ("netPrice", Type::F64),
        ("not", Type::Bool),
        ("größe", Type::F64),
    ]
}

/// Each offer's kind, and the formula once it is taken.
fn taken(engine: &Engine, marked: &str) -> Vec<(CompletionKind, String)> {
    let (cursor, source) = (marked.find('¦').unwrap(), marked.replace('¦', ""));
    let take = |offer: formulift::Completion| {
        let mut edited = source.clone();
        edited.replace_range(offer.span(), offer.text());
        (offer.kind(), edited)
    };
    engine.complete(&source, cursor, &inputs()).into_iter().map(take).collect()
}

fn texts(marked: &str, kind: CompletionKind) -> Vec<String> {
    let offers = Engine::new().complete(&marked.replace('¦', ""), marked.find('¦').unwrap(), &inputs());
    offers.iter().filter(|offer| offer.kind() == kind).map(|offer| offer.text().to_owned()).collect()
}

#[test]
fn the_best_offer_replaces_the_whole_word() {
    for (marked, kind, expected) in [
        ("2 * pr¦", Input, "2 * Price"),
        ("2 * pr¦ize + 1", Input, "2 * Price + 1"),
        ("gr¦", Input, "größe"),
        ("GRÖ¦ + 1", Input, "größe + 1"),
        ("li¦", Input, "`list price`"),
        ("`list p¦", Input, "`list price`"),
        ("`li¦st` + `not`", Input, "`list price` + `not`"),
        ("`li¦ + `not`", Input, "`list price` + `not`"),
        ("`li¦ * len('`')", Input, "`list price` * len('`')"),
        ("`li¦\n+ 2 # a` sign", Input, "`list price`\n+ 2 # a` sign"),
        ("`li¦ * 2 + `größe", Input, "`list price` * 2 + `größe"),
        ("`list¦ price` + len('`')", Input, "`list price` + len('`')"),
        ("order.¦`unit price` + 1", Field, "order.price + 1"),
        ("`list price`¦", Input, "`list price`"),
        ("not¦", Input, "`not`"),
        ("order¦", Input, "order"),
        ("ta¦", Constant, "tau"),
        ("SQ¦(2)", Function, "sqrt(2)"),
        ("with¦", Function, "starts_with"),
        ("# a note\nsq¦", Function, "# a note\nsqrt"),
        ("'#' ++ up¦", Function, "'#' ++ upper"),
        ("order.un¦", Field, "order.`unit price`"),
        ("order.i¦", Field, "order.in"),
        ("order.`unit ¦", Field, "order.`unit price`"),
        ("let prize = 1; pr¦", Local, "let prize = 1; prize"),
    ] {
        assert_eq!(taken(&Engine::new(), marked).first(), Some(&(kind, expected.to_owned())), "{marked}");
    }
}

#[test]
fn starts_come_before_later_words_and_those_before_the_rest() {
    assert_eq!(texts("pri¦", Input), ["Price", "`list price`", "netPrice"]);
    assert_eq!(texts("not¦", Function), ["bit_not"]);
    assert_eq!(texts("or¦", Function)[..2], ["bit_or", "floor"]);
    assert_eq!(texts("order.¦", Field), ["price", "qty", "`unit price`", "in", "customer"]);
    assert_eq!(texts("(1, 'a').¦", Field), ["0", "1"]);
}

#[test]
fn fields_are_found_whatever_is_wrong_elsewhere() {
    let many_mistakes = format!("{}order.customer.¦", "$ oops + ".repeat(40));
    for marked in [
        "order.customer.¦",
        "order . customer . ¦",
        "orders[0].customer.¦ + 1",
        "let c = order.customer; c.¦",
        "sum(map(orders, o => o.customer.¦",
        "map(map(orders, o => o.customer), c => c.¦)",
        "reduce(orders, 0, (total, o) => total + o.customer.¦",
        "let rate = o => o.customer.¦; map(orders, rate)",
        "let c = order.customer; let unused = x => y => x + c.¦",
        "map(filter(orders, o => o.oops), o => o.customer.¦",
        "oops + * 2 + any(orders, o => o.oops && o.customer.¦",
        "oops(x => order.customer.¦",
        "1 + 2) * order.customer.¦",
        "any(orders, o => o.customer.¦, 1, 2) 'unclosed",
        "if Price > 1 then order.customer.¦",
        "let c = order.customer; max(x, 1)) + c.¦",
        "1) + sum(map(orders, o => o.customer.¦",
        "x; let c = order.customer; x; c.¦",
        "let c = order.customer; if c.¦",
        "map(orders, o => if o.qty > 1 then o.customer.¦",
        "let a = if x then y else z; orders[0].customer.¦",
        "orders[oops].customer.¦",
        "orders[].customer.¦",
        "orders[Price].customer.¦",
        &many_mistakes,
    ] {
        assert_eq!(texts(marked, Field), ["name", "rate"], "{marked}");
    }
}

#[test]
fn locals_are_those_in_scope_innermost_first() {
    for (marked, expected) in [
        ("let a = 1; let b = 2; ¦", &["b", "a"][..]),
        ("let a = 1; let b = ¦; a", &["a"]),
        ("let a = 1\nlet b = ¦", &["a"]),
        ("let a = (oops; ¦", &["a"]),
        ("let f = x => x; ¦", &["f"]),
        ("let f = x => let y = x; ¦", &["y", "x"]),
        ("reduce(oops, 0, (sum, `an item`) => ¦", &["sum", "`an item`"]),
        ("map(orders, o => o) ++ ¦", &[]),
        ("f(a => a, ¦", &[]),
        ("(let a = 1; a) + ¦", &[]),
    ] {
        assert_eq!(texts(marked, Local), expected, "{marked}");
    }
    assert_eq!(texts("let order = 1; orde¦", Input), ["orders"]);
}

#[test]
fn nothing_is_offered_where_no_name_can_stand() {
    for marked in [
        "'pr¦",
        "'pr¦ice'",
        "\"a\\\"pr¦",
        "1 # pr¦",
        "# ¦",
        "12¦",
        "1.¦",
        "let pr¦",
        "let ¦",
        "sqrt(2)¦",
        "Price ¦",
        "Price.¦",
        "orders.¦",
        "oops.¦",
        "oops(order => order.¦",
        "oops().order.¦",
        "zzz¦",
    ] {
        assert_eq!(taken(&Engine::new(), marked), [], "{marked}");
    }
}

#[test]
fn the_hosts_names_are_offered_once() -> Outcome {
    let engine = Engine::builder()
        .constant("vat rate", 0.25)
        .constant("vat`", 0.25)
        .pure_function("vat", |net: f64| net / 4.0)
        .pure_function("vat", |net: f64, rate: f64| net * rate)
        .build()?;
    assert_eq!(taken(&engine, "vat¦"), [(Function, "vat".to_owned()), (Constant, "`vat rate`".to_owned())]);
    Ok(())
}

#[test]
fn other_dialects_offer_plain_names() -> Outcome {
    let engine = Engine::builder().dialect(Dialect::Stone).build()?;
    assert_eq!(taken(&engine, "1 + iden¦"), [(Function, "1 + identity".to_owned())]);
    assert_eq!(taken(&engine, "pri¦"), [(Input, "Price".to_owned()), (Input, "netPrice".to_owned())]);
    Ok(())
}

#[test]
fn it_keeps_to_the_limits() -> Outcome {
    let engine = Engine::builder().limits(Limits::default().with_source_size(8)).build()?;
    assert_eq!(taken(&engine, "1 + 2 + 3 + pr¦"), []);
    let deep = format!("{}order.customer.¦", "(".repeat(20_000));
    assert_eq!(texts(&deep, Field), ["name", "rate"]);
    let endless = "let f = g => g(g) + g(g); f(f) + order.customer.¦";
    assert_eq!(texts(endless, Field), ["name", "rate"]);
    Ok(())
}

#[test]
fn any_offset_of_any_prefix_gives_spans_within_the_text() -> Outcome {
    let whole = "let é = `list price`² # ‘x’\n; map(orders, (o) => o.`unit price` ++ “ü\\” . 1.5.e).0";
    for &dialect in Dialect::ALL {
        let engine = Engine::builder().dialect(dialect).build()?;
        for source in (0..=whole.len()).filter_map(|end| whole.get(..end)) {
            for cursor in (source.len().saturating_sub(12)..source.len() + 2).chain([0, usize::MAX]) {
                for offer in engine.complete(source, cursor, &inputs()) {
                    let (span, at) = (offer.span(), source.floor_char_boundary(cursor));
                    assert!(
                        source.get(span.clone()).is_some() && span.start <= at && at <= span.end,
                        "{source} {at}"
                    );
                }
            }
        }
    }
    Ok(())
}

#[test]
fn every_name_of_a_generated_program_is_offered_where_it_stands() {
    let (engine, mut names) = (Engine::new(), 0);
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let program = generate::program(Dialect::Standard, &mut Choices::new(move || random.u8(..)));
        let inputs: Vec<_> = program.inputs.iter().map(|(name, ty)| (name.as_str(), ty.clone())).collect();
        let source = &program.source;
        for cursor in (1..=source.len()).filter(|&cursor| source.is_char_boundary(cursor)) {
            let offers = engine.complete(source, cursor, &inputs);
            let Some(span) = offers.first().map(|offer| offer.span()) else { continue };
            // With a name that is nowhere defined in its place, the checker says whether a name is used here.
            let broken = format!("{}zzz{}", &source[..span.start], &source[span.end..]);
            let is_use = span.end == cursor
                && source[span.clone()].starts_with(char::is_lowercase)
                && !["true", "false", "not"].contains(&&source[span.clone()])
                && engine.check(&broken, &inputs).is_err_and(|error| {
                    error.span() == Some(span.start..span.start + 3) && error.code() != Code::MissingOperator
                });
            if is_use {
                assert_eq!(offers[0].text(), &source[span], "at {cursor} of {source}");
                names += 1;
            }
        }
    }
    assert!(names > 200, "only {names} names were tried");
}

#[test]
fn a_long_name_is_completed() {
    let name = "a_".repeat(100_000) + "b";
    assert_eq!(texts(&format!("let x{name} = 1; {name}¦"), Local), [format!("x{name}")]);
}
