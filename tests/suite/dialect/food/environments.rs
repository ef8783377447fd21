//! Declarations that last from one run to the next.

use std::panic::{AssertUnwindSafe, catch_unwind};

use formulift::{Code, Dialect, Environment, Limits};

use super::builder;
use crate::{Outcome, blame, on_engines_of};

/// Runs each line in turn. After any `=>` stands its value, or `!` and part of its error.
fn play(environment: &mut Environment, script: &str) {
    for line in script.lines() {
        let (source, wanted) = line.split_once(" => ").unwrap_or((line, ""));
        match (environment.run(source), wanted.strip_prefix('!')) {
            (Err(error), Some(part)) => assert!(error.to_string().contains(part), "{line}: {error}"),
            (Err(error), None) => panic!("{line}: {error}"),
            (Ok(value), _) => {
                let shown = value.map(|value| value.display(Dialect::Food).to_string());
                assert_eq!(shown.unwrap_or_default(), wanted, "{line}");
            }
        }
    }
}

/// Plays `script` as it is, and then with so much garbage after each line that it must be collected.
fn check(script: &str) -> Outcome {
    let builder = builder().function("range", |n: i32| (0..n).collect::<Vec<_>>());
    on_engines_of(builder, |engine| {
        play(&mut engine.environment(), script);
        let mut environment = engine.environment();
        for line in script.lines() {
            play(&mut environment, line);
            play(&mut environment, "int[200000] litter; int litter = 0; => !declared twice");
        }
        Ok(())
    })
}

#[test]
fn every_kind_of_declaration_is_kept() -> Outcome {
    check(
        r#"int x = 2; const int n = 3; string s = "cat"; int[] xs = range(n);
        // A comment has no value.
        x += 5 => 7
        s[0] = 'b', xs[2] += x, s => bat
        struct P { int a; string name; } enum E { one = 1, two } class Row = int[n];
        P p = new P(E.two, s); Row row; int& r = &x; here:
        module m { int* q = &xs[1]; record R { half h; } }
        module m { int next(int by = x): *q += by; R made = new R(1.5); }
        m::next() + m::next(1) => 17
        m::R copy = m::made; copy.h + sizeof(Row) => 13
        (*(P*)&p).name => bat
        xs => [0, 9, 9]
        r => 7
        void* where = &&here; string& name = nameof(p.a); int* tail = [int] { 4, 5 } + 1;
        where == &&here && *name == "a" ? tail[-1] : 0 => 4
        *(int*)&n = 4 => !constant"#,
    )
}

#[test]
fn earlier_functions_and_values_keep_what_they_meant() -> Outcome {
    check(
        "int x = 1; int get(): x; int* p = &x; struct S { int a; } S s = new S(8);
        int twice(): get() * 2; int first(S s): s.a;
        double x = x + 0.5; int get(): 100; struct S { long b; long a; }
        *p = 4, twice() + get() + x => 109.5
        first(s) + sizeof(S) => 24
        first(default(S)) => !not compatible
        int p; int get; int s;
        twice() => 8
        struct A { B* b; } struct B { A* a; }
        struct A { B* b; } struct B { A* a; int v; } A a; B b; a.b = &b; a.b->v => 0
        module k { struct A { B* b; } struct B { byte only; } } k::B kb; new k::A(&kb).b->only => 0",
    )
}

#[test]
fn a_name_can_be_declared_again_as_anything() -> Outcome {
    let forms = [
        ("struct T { int a; }", "T t = new T(1); t.a"),
        ("int T = 2;", "(T) - 1"),
        ("class T = byte;", "(T) - 255"),
        ("int T(): 1;", "T()"),
        ("enum T { a = 1 }", "T t = T.a; t"),
        ("module T { int a = 1; }", "T::a"),
        ("class T = int; ", "T t = 1; t"),
        ("T:", "(int)(&&T != null)"),
    ];
    let mut environment = builder().build()?.environment();
    for (first, _) in forms {
        for (second, test) in forms {
            play(&mut environment, &format!("{first}\n{second} {test} => 1\n{test} => 1"));
        }
    }
    check(
        "class T = int; module m { class U = byte; }
        class T = T*;
        int U = 3; int f(int T): (T) + 1; struct S { int T; } T p = &U; f(*p) => 4
        module m { int T = 5; int U = (T) + 1; } m::U * 2 => 12
        T q = p; *q => 3
        int a; int a; => !declared twice",
    )
}

#[test]
fn function_pointers_cross_runs_both_ways() -> Outcome {
    check(
        "class F = function int(int); F hook; int apply(int a): hook(a);
        apply(1) => !null
        int down(int n): n ? 1 + apply(n - 1) : 0; hook = down; apply(50) => 50
        int down; class F = int;
        apply(3) => 3
        int endless(int n): 1 + apply(n); hook = endless; apply(0) => !call depth
        long other(): 1; void* any = (void*)other;
        hook = any, apply(1) => !signature",
    )
}

#[test]
fn a_run_that_fails_declares_nothing() -> Outcome {
    check(
        r#"int x = 1; int* p; function string() f; module m { int a = 2; }
        int x = 5; struct S { } module m { int a = 6; int b; } x = nothing => !unknown name
        x + m::a => 3
        m::b => !has no `b`
        int S = 4; S => 4
        int y = 7; string g(): "kept"; p = &y, f = g, x = 2, 1 / 0 => !zero
        y => !unknown name
        *p + x => 9
        f() => kept"#,
    )
}

#[test]
fn pointers_stay_checked() -> Outcome {
    check(
        "int* leak(int a): &a; int* p = leak(1); int x = 5; byte[11] bytes; int[] xs = range(2);
        int read(int a): *&a + *p; read(2) => !whose call has returned
        *(int**)&bytes[3] = &x, 0 => 0
        int x;
        **(int**)&bytes[3] => 5
        (*(int**)&bytes[3])[1] => !outside its object
        union U { int* p; long* q; ulong n; string s; } U u = &xs[0];
        u.n -= (ulong)1 << 32, *u.q => !pointer
        u.s => !not a string
        u.s = \"text\", *u.p => !no object",
    )
}

#[test]
fn the_host_replaces_a_declaration_and_is_replaced() -> Outcome {
    on_engines_of(builder(), |engine| {
        let mut environment = engine.environment();
        environment.set("k", "one")?;
        play(&mut environment, "int x = 1; struct S { } int f(): x; string g(): k; string copy = k;");
        for name in ["x", "S", "k"] {
            environment.set(name, 10)?;
        }
        play(
            &mut environment,
            "(S) + x + f() => 21\ng() == copy ? copy : \"\" => one\nint x = x + 1;\nx++ => 11",
        );
        Ok(())
    })
}

#[test]
fn the_strings_that_a_run_keeps_count_as_its_memory() -> Outcome {
    let builder = builder().constant("a", "a".repeat(600_000)).constant("b", "b".repeat(600_000));
    on_engines_of(builder.limits(Limits::default().with_memory(1 << 20)), |engine| {
        let mut environment = engine.environment();
        environment.run("string first = a;")?;
        assert_eq!(blame(environment.run("string second = a; string third = b;")).0, Code::Limit);
        Ok(())
    })
}

#[test]
fn an_error_in_an_earlier_function_points_into_its_text() -> Outcome {
    on_engines_of(builder().limits(Limits::default().with_memory(1 << 20)), |engine| {
        let mut environment = engine.environment();
        environment.run("int inverse(int a): 1 / a;")?;
        assert_eq!(blame(environment.run("inverse(0)")), (Code::DivisionByZero, "1 / a".into()));
        assert_eq!(blame(environment.run("byte[600000] a; byte[600000] b;")).0, Code::Limit);
        Ok(())
    })
}

#[test]
#[cfg_attr(not(panic = "unwind"), ignore = "it catches a panic")]
fn a_host_function_s_panic_leaves_the_environment_whole() -> Outcome {
    on_engines_of(builder().function("boom", |n: i32| -> i32 { panic!("{n}") }), |engine| {
        let mut environment = engine.environment();
        environment.run("string s;")?;
        assert!(catch_unwind(AssertUnwindSafe(|| environment.run("int y; s = \"set\"; boom(1)"))).is_err());
        play(&mut environment, "s => set\ny => !unknown name");
        Ok(())
    })
}
