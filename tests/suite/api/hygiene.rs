//! Nothing that is in scope where `record!` is used can change what it does.

use formulift::{Engine, RecordType, Type};

use crate::Outcome;

#[no_implicit_prelude]
#[allow(dead_code, non_camel_case_types, non_upper_case_globals, unused_macros)]
mod hostile {
    pub struct Numbers {
        pub words: [usize; 3],
    }

    pub struct Named {
        pub name: ::std::string::String,
    }

    // With a method, a caller could hand one struct the fields of another.
    trait Into: ::std::marker::Sized {
        fn into<T>(self) -> T {
            ::std::unreachable!()
        }
    }

    impl<T> Into for T {}

    struct bool;
    struct Vec;
    const record: u8 = 0;
    mod core {}
    mod std {}

    macro_rules! stringify {
        ($($any:tt)*) => {
            "wrong"
        };
    }

    macro_rules! offset_of {
        ($($any:tt)*) => {
            8
        };
    }

    ::formulift::record!(Numbers { words: [usize; 3] });
    ::formulift::record!(Named { name: ::std::string::String });
}

#[test]
fn the_caller_s_names_are_not_used() -> Outcome {
    use hostile::{Named, Numbers};
    assert_eq!(Type::of::<Named>(), RecordType::new("Named").with_field("name", Type::Text).into());
    let read =
        Engine::new().compile_fn::<(&Numbers, &Named), i64>("sum(a.words) + len(b.name)", &["a", "b"])?;
    assert_eq!(read.call(&Numbers { words: [8; 3] }, &Named { name: "four".into() })?, 28);
    Ok(())
}
