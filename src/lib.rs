//! Compiles formulas that are typed at run time to native code, behind a safe API.
//!
//! ```
//! use formulift::Engine;
//!
//! let norm = Engine::new().compile_fn::<(f64, f64), f64>("sqrt(x^2 + y^2)", &["x", "y"])?;
//! assert_eq!(norm.call(3.0, 4.0)?, 5.0);
//! # Ok::<(), formulift::Error>(())
//! ```
//!
//! An [`Engine`] holds the settings, and compiles text to a handle that any number of threads can call.
//! The last clone of a handle frees its code.
//!
//! | You have | Use |
//! |---|---|
//! | A formula with no inputs | [`eval`] |
//! | Inputs whose Rust types you know | [`Engine::compile_fn`], which gives a [`Function`] |
//! | Inputs known only at run time | [`Engine::variables`] and [`Engine::compile`], which gives a [`Formula`] |
//! | JSON or other documents, with no types | `Engine::rule`, under the feature `serde` |
//! | Many rows | [`Formula::eval_batch`] and [`Formula::reduce_batch`] |
//! | Structs, constants and functions of your own | [`record!`] and [`EngineBuilder`] |
//! | A model to fit | [`Formula::derivative`] and [`Formula::gradient`] |
//! | A text box for formulas | [`Engine::check`], [`Engine::complete`], [`Engine::functions`] and [`Engine::outline`] |
//! | A REPL or a notebook | [`Environment`] |
//!
//! # Formulas
//!
//! The default [`Dialect`], Standard, reads as arithmetic does on paper, and has text, null, lists, records, lambdas,
//! dates and money.
//! Integers are `i64` and never wrap, `/` always gives a float, and any name that a formula does not define is
//! an input. The package's `docs` folder has a page for each dialect.
//!
//! ```
//! use formulift::{Value, eval};
//!
//! assert_eq!(eval("let r = 2; 0 < r <= 10 ? round(π × r², 2) : 0")?, Value::F64(12.57));
//! assert_eq!(eval("sum(map(range(1, 4), n => n^2))")?, Value::I64(14));
//! assert_eq!(eval("upper('total: ') ++ text(7 / 2)")?, Value::from("TOTAL: 3.5"));
//! # Ok::<(), formulift::Error>(())
//! ```
//!
//! # Columns
//!
//! A batch runs in a vector loop, and is many times as fast as a call for each row.
//!
//! ```
//! use formulift::{Column, Engine, Type};
//!
//! let wave = Engine::new().compile("a * cos(t)", &[("a", Type::F64), ("t", Type::F64)])?;
//! let (times, mut heights) = (vec![0.0; 1000], vec![0.0; 1000]);
//! wave.eval_batch(&[Column::from(2.0), Column::from(&times)], &mut heights)?;
//! assert_eq!(heights[999], 2.0);
//! # Ok::<(), formulift::Error>(())
//! ```
//!
//! Folded, interpreted, compiled, in a batch or on threads, a formula gives the same bits or the same error,
//! unless you ask for [`fast_math`](EngineBuilder::fast_math). Every NaN that it gives, passes to a host function
//! or takes the sign of is the same one: positive, quiet and with no payload.
//!
//! # Errors
//!
//! An [`Error`] is written for the formula's author. It holds each mistake as a [`Diagnostic`], with a stable
//! [`Code`], a span and often a [`Fix`], and draws them as a [`Report`].
//!
//! ```
//! let error = formulift::eval("2 * sqr(9)").unwrap_err();
//! assert_eq!(error.to_string(), "unknown function `sqr`; did you mean `sqrt`?");
//! eprint!("{}", error.report());
//! ```
//!
//! # Untrusted formulas
//!
//! **No text, in any dialect, with any inputs, can crash, hang or exhaust the host, or touch memory that it was
//! not given.** Anything else is a bug in this crate.
//!
//! [`Limits`] bound the size of a formula, and the time, stack and memory of each evaluation. They are on by
//! default, and straight-line arithmetic pays nothing for them.
//!
//! ```
//! use formulift::{Code, eval};
//!
//! let error = eval("sort(range(0, 10^12))").unwrap_err();
//! assert_eq!(error.code(), Code::Limit);
//! ```
//!
//! The limits count for one formula and one row. How many formulas you keep, how many rows you run and what
//! your own functions do are yours to bound. `docs/safety.md` has the details. Where executable memory is
//! forbidden or unwelcome, use [`Backend::Interpreter`]. [`Limits::with_time`] and
//! [`EngineBuilder::cancel_when`] end work from outside.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `time`, on by default | Standard's functions of dates and times, and jiff's types as the host's data |
//! | `bundled_zones` | A copy of the time zone database, for systems that have none, such as slim containers |
//! | `patterns`, on by default | Standard's `matches`, `extract` and `replace_regex` |
//! | `rayon` | `Formula::par_eval_batch` and `par_reduce_batch`, which spread a batch over threads |
//! | `serde` | `Engine::rule` for documents, and a stored format for [`Source`], [`Value`], [`Type`] and [`Error`], described in `docs/serde.md` |
//! | `arrow59` | The module `arrow59`, for the record batches of Apache Arrow 59 |
//! | `chrono04`, `rust_decimal` | Those crates' types as the host's data |

mod api;
#[cfg(feature = "arrow59")]
pub mod arrow59;
mod backend;
mod batch;
mod compile;
mod diagnostic;
mod dialect;
#[cfg(feature = "serde")]
mod document;
mod host;
mod layout;
mod limits;
mod optimize;
mod runtime;
#[cfg(feature = "serde")]
mod stored;
mod support;
mod tree;
mod value;
mod vectorize;

#[cfg(feature = "serde")]
pub use api::Rule;
pub use api::{Engine, EngineBuilder, Environment, Formula, Function, Source, Stage, eval};
pub use batch::Reduction;
pub use compile::Backend;
pub use diagnostic::{Code, Diagnostic, Error, Fix, Report};
pub use dialect::{Completion, CompletionKind, Dialect, Fractions, FunctionHelp, Outline};
pub use host::{
    Argument, Arguments, Column, ColumnMut, Element, HostFunction, HostResult, HostType, Output, Parameter,
};
pub use limits::Limits;
pub use runtime::math::CpuLevel;
pub use value::{Exact, Record, RecordType, Type, Value};

/// What [`record!`] expands to. It is no part of the API.
#[doc(hidden)]
pub mod __private {
    pub use std::mem::offset_of;
    pub use std::primitive::bool;
    pub use std::stringify;

    pub use crate::host::data::{Slot, field, record};
}

#[cfg(all(doctest, feature = "serde"))]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Embedding;

#[cfg(doctest)]
#[doc = include_str!("../docs/batches.md")]
struct Batches;

#[cfg(all(doctest, feature = "serde"))]
#[doc = include_str!("../docs/rules.md")]
struct Rules;

#[cfg(all(doctest, feature = "serde"))]
#[doc = include_str!("../docs/serde.md")]
struct Serde;

#[cfg(doctest)]
#[doc = include_str!("../docs/migrating.md")]
struct Migrating;
