//! No text panics, and no program outgrows its limits.

use formulift::{Backend, Code, Dialect, Engine, Limits, Type};

use super::builder;
use crate::{Outcome, blame, on_engines_of};

/// Most of the grammar, with a blank between every two tokens.
const PROGRAMS: [&str; 5] = [
    "module m { enum E { a , b = 2 } class T = const int * ; } m :: T p = & x ; ( byte ) * p + m :: E . b",
    "struct S { int v ; S * next ; string [ 2 ] s ; } S s = new S ( x , & t ) ; s . next -> s [ 1 ] [ 0 ] ++",
    "int f ( int [ ] a , long b = x ) : b -= a [ 0 ] , x ? f ( a ) : b ; function int ( int [ ] , long ) g = f ; g ( xs , 'a' )",
    "union U { half h ; void * p ; } here : U u = && here ; u == default ( U ) || sizeof ( U ) << 1 > 2.5",
    "int [ ] f ( int & r ) : [ int ] { * r , -- x } ; * nameof ( f ) != \"f\" , ( double [ ] ) f ( & x )",
];

#[test]
fn truncated_and_garbled_programs_are_errors_with_a_place() -> Outcome {
    let (engine, inputs) = (builder().build()?, [("x", Type::I32), ("xs", Type::list(Type::I32))]);
    let vocabulary: Vec<_> =
        PROGRAMS.iter().flat_map(|program| program.split(' ')).chain(["\"", "é", "/*"]).collect();
    let mut random = fastrand::Rng::with_seed(0);
    let mut sources = Vec::new();
    for program in PROGRAMS {
        let words: Vec<_> = program.split(' ').collect();
        for at in 0..words.len() {
            let (before, after) = (words[..at].join(" "), words[at + 1..].join(" "));
            sources.extend(
                (0..3).map(|_| format!("{before} {} {after}", vocabulary[random.usize(..vocabulary.len())])),
            );
            sources.extend([format!("{before} {after}"), before, after]);
        }
    }
    let limits = Limits::default().with_steps(10_000);
    let mut environment = builder().backend(Backend::Interpreter).limits(limits).build()?.environment();
    environment.run("int x = 1; int[] xs = [int] { 2 };")?;
    for source in sources {
        println!("{source}");
        // Whatever they make of each other's declarations, none may panic.
        let _ = environment.run(&source);
        for error in [engine.check(&source, &inputs).err(), engine.variables(&source).err()].iter().flatten()
        {
            assert!(error.span().is_some_and(|span| source.get(span).is_some()), "{error:?}");
            assert!(!error.report().to_string().is_empty());
        }
    }
    Ok(())
}

#[test]
fn deep_nesting_meets_the_limit_and_long_chains_do_not() -> Outcome {
    let engine = builder().build()?;
    for level in [
        "(",
        "- ",
        "(int)",
        "1 ? 1 : ",
        "x = ",
        "f(",
        "[int] { ",
        "module m { ",
        "function ",
        "sizeof(int[",
        "new int(",
    ] {
        assert_eq!(blame(engine.check(&level.repeat(3000), &[])).0, Code::Limit, "{level}");
    }
    assert_eq!(blame(engine.check(&format!("int{} p; 1", "*".repeat(3000)), &[])).0, Code::Limit);
    for link in [" + 1", ", 1", "; 1"] {
        assert_eq!(engine.check(&format!("1{}", link.repeat(3000)), &[])?, Type::I32);
    }
    Ok(())
}

#[test]
fn a_type_that_doubles_cannot_swamp_the_checker() -> Outcome {
    let engine = builder().limits(Limits::default().with_tree_size(10_000)).build()?;
    let levels: String = (0..60).map(|n| format!("struct S{} {{ S{n} a; S{n} b; }}", n + 1)).collect();
    for last in ["s", "s == s"] {
        assert_eq!(
            blame(engine.check(&format!("struct S0 {{ }} {levels} S60 s; {last}"), &[])).0,
            Code::Limit
        );
    }
    Ok(())
}

#[test]
fn a_runaway_program_meets_a_limit() -> Outcome {
    let limits = Limits::default().with_steps(200_000).with_memory(1 << 20).with_call_depth(500);
    on_engines_of(builder().limits(limits), |engine| {
        let cases = [
            ("int f(): f(); f()", "steps"),
            ("function int() g; int f(): g(); g = f; f()", "steps"),
            ("int f(int a): *&a + f(a); f(0)", "call depth"),
            ("int f(byte[9000] a): f(a); f(default(byte[9000]))", "memory"),
            ("string s = new string(9000); int f(): s[0]++, f(); f()", "memory"),
            ("struct E { } E[2000000000][2000000000] a; a == a", "steps"),
            ("byte[400][400] a; (byte[400][])a == (byte[400][])(short[400][])a", "steps"),
        ];
        for (source, limit) in cases {
            let error = engine.eval(source).expect_err(source).to_string();
            assert!(error.contains(&format!("the {limit} limit")), "{source}: {error}");
        }
        // A call gives its frame back.
        let source = "int one(): default(byte[9000])[0] + 1; int f(int n): n ? one() + f(n - 1) : 0; f(200)";
        assert_eq!(engine.eval(source)?.as_i64(), Some(200));
        Ok(())
    })
}

#[test]
fn recursion_is_blamed_on_the_limit_that_stops_it() -> Outcome {
    let endless = "int f(int n): 1 + f(n + 1); f(0)";
    for (depth, says) in [(1000, "call depth limit is 1000"), (usize::MAX, "memory limit is 8388608")] {
        let limits = Limits::default().with_call_depth(depth).with_memory(8 << 20);
        on_engines_of(Engine::builder().dialect(Dialect::Food).limits(limits), |engine| {
            for error in [engine.eval(endless).unwrap_err(), engine.environment().run(endless).unwrap_err()] {
                assert!(error.to_string().contains(says) && error.span().is_some(), "{error}");
            }
            Ok(())
        })?;
    }
    Ok(())
}

#[test]
fn a_long_chain_of_later_types_meets_the_limit() -> Outcome {
    let engine = builder().build()?;
    let chain = |link: fn(usize) -> String| (0..3000).map(link).collect::<String>() + "class T3000 = int; 1";
    let aliases = chain(|n| format!("class T{n} = T{};", n + 1));
    let members = chain(|n| format!("struct T{n} {{ T{} a; }}", n + 1));
    for source in [aliases, members] {
        assert_eq!(blame(engine.check(&source, &[])).0, Code::Limit);
    }
    assert_eq!(engine.check(&chain(|n| format!("struct T{n} {{ T{}* a; }}", n + 1)), &[])?, Type::I32);
    Ok(())
}
