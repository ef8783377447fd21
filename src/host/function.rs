//! Lets formulas call Rust closures.

use std::collections::{BTreeMap, HashMap};
use std::hash::BuildHasher;
use std::sync::Arc;

use super::map::Key;
use super::signature::sealed::{Definite, Output};
use super::{HostType, optional};
use crate::diagnostic::{Cause, quote};
use crate::dialect::Import;
use crate::layout::Shape;
use crate::runtime::{Context, Effect, Routine, Stop, marshal};
use crate::value::{Exact, Primitive, Record, Value, Word};

/// A closure that formulas can call: `Fn + Send + Sync + 'static`, from up to eight [`Parameter`]s,
/// whose types must be written out, to a [`HostResult`]. `Signature` is inferred.
///
/// One whose only parameter is a slice or a `Vec` takes a list, or else any number of arguments.
/// See [`EngineBuilder::function`](crate::EngineBuilder::function).
///
/// It cannot keep what it is lent:
///
/// ```compile_fail
/// let keep = |text: &'static str| text;
/// formulift::Engine::builder().function("keep", keep);
/// ```
pub trait HostFunction<Signature>: sealed::Function<Signature> {}

/// A type that a [`HostFunction`] can take: `bool`, a number, a [time or decimal](HostType#times-and-decimals),
/// [`Exact`](crate::Exact), `&str`, `String`, a slice of numbers or of `bool`,
/// a `Vec`, `HashMap` or `BTreeMap` of any [`Output`](crate::Output) with no [`Value`] in it, a
/// reference to a [`record!`](crate::record) or to a map, or an `Option` of any of these.
///
/// A number rounds to a float parameter, and is range-checked into an integer one. Null is `None` to an
/// `Option`. For any other parameter it makes the result null, and the function is not called.
///
/// A reference to a map takes only the host's own map of just that type, where it lies. An owned map takes a
/// copy of any map or record.
///
/// ```
/// let count = |pairs: Vec<(Vec<f64>, String)>| pairs.len();
/// formulift::Engine::builder().function("count", count);
/// ```
///
/// A parameter has one type in every call, so a `Value` cannot stand for any:
///
/// ```compile_fail,E0277
/// let count = |pairs: Vec<(formulift::Value, String)>| pairs.len();
/// formulift::Engine::builder().function("count", count);
/// ```
pub trait Parameter: sealed::Parameter {}

/// A type that a [`HostFunction`] can give: `bool`, a number, a [time or decimal](HostType#times-and-decimals),
/// [`Exact`](crate::Exact), `String`, `&'static str`, an `Option`, a `Vec`, a `HashMap`, a `BTreeMap` or a tuple of up
/// to four of these, or a `Result` of one whose error converts to a boxed [`Error`](std::error::Error).
pub trait HostResult: sealed::HostResult {}

pub(super) mod sealed {
    use super::*;

    pub trait Function<Signature>: Send + Sync + 'static {
        /// The shapes of the parameters, and of the result.
        fn shapes() -> (Vec<Shape>, Shape);

        /// # Safety
        /// `row` must start with the parts of live values of the parameters' shapes.
        unsafe fn call(
            &self,
            context: &mut Context<'_>,
            row: &[Word],
            shapes: &[Shape],
        ) -> Result<Result<Value, Cause>, Stop>;
    }

    /// The result of a `Func` that takes `Params` for any lifetime, and so cannot keep what it is lent.
    ///
    /// As a bound on the result it waits until the signature is inferred. As a bound on `Func` it
    /// would be refused before then, for an `impl Fn` or a type parameter.
    pub trait ResultOf<Func, Params>: HostResult + Sized {
        /// # Safety
        /// As for [`Function::call`].
        unsafe fn call(
            function: &Func,
            context: &mut Context<'_>,
            row: &[Word],
            shapes: &[Shape],
        ) -> Result<Self, Stop>;
    }

    pub trait Parameter {
        type Borrowed<'a>;
        const IS_OPTIONAL: bool = false;

        fn shape() -> Shape;

        /// # Safety
        /// `parts` must start with those of a value of `shape` that lives for `'a`.
        unsafe fn read<'a>(
            context: &mut Context<'_>,
            parts: &[Word],
            shape: &Shape,
        ) -> Result<Self::Borrowed<'a>, Stop>;
    }

    pub trait HostResult {
        fn shape() -> Shape;
        fn into_result(self) -> Result<Value, Cause>;
    }

    /// A result that cannot be an error.
    pub trait Plain {
        fn shape() -> Shape;
        fn into_value(self) -> Value;
    }
}

pub(crate) fn import<S, F: HostFunction<S>>(name: &str, effect: Effect, function: F) -> Import {
    let (params, result) = F::shapes();
    let (shapes, shape, quoted) = (params.clone(), result.clone(), quote(name));
    let body = move |context: &mut Context<'_>, row: &mut [Word]| {
        // A host function may take any time, so the deadline is polled after every few calls.
        context.count_down(crate::runtime::Deadline::INTERVAL / 4)?;
        // SAFETY: `Routine::call` demands arguments of these shapes.
        let value = unsafe { function.call(context, row, &shapes)? }
            .map_err(|cause| Stop::host(quoted.clone(), cause))?;
        marshal::deposit(context, value, &shape, row)
    };
    let arity = params.iter().map(Shape::width).sum();
    let routine = Routine {
        name: name.to_owned(),
        effect,
        arity,
        results: result.parts(),
        body: Box::new(body),
        bulk: None,
    };
    Import { params, result, routine: Arc::new(routine) }
}

macro_rules! arities {
    () => {
        arities!(@one);
    };
    ($first:ident $First:ident $(, $arg:ident $Arg:ident)*) => {
        arities!($($arg $Arg),*);
        arities!(@one $first $First $($arg $Arg)*);
    };
    (@one $($arg:ident $Arg:ident)*) => {
        impl<Func, R: HostResult, $($Arg: Parameter),*> HostFunction<fn($($Arg),*) -> R> for Func
        where
            Func: Fn($($Arg),*) -> R + Send + Sync + 'static,
            R: sealed::ResultOf<Func, ($($Arg,)*)>,
        {
        }

        impl<Func, R, $($Arg: Parameter),*> sealed::Function<fn($($Arg),*) -> R> for Func
        where
            Func: Fn($($Arg),*) -> R + Send + Sync + 'static,
            R: sealed::ResultOf<Func, ($($Arg,)*)>,
        {
            fn shapes() -> (Vec<Shape>, Shape) {
                (vec![$($Arg::shape()),*], R::shape())
            }

            #[inline]
            unsafe fn call(&self, context: &mut Context<'_>, row: &[Word], shapes: &[Shape]) -> Result<Result<Value, Cause>, Stop> {
                // SAFETY: promised by the caller.
                unsafe { R::call(self, context, row, shapes) }.map(R::into_result)
            }
        }

        impl<Func, R: HostResult, $($Arg: Parameter),*> sealed::ResultOf<Func, ($($Arg,)*)> for R
        where
            Func: for<'a> Fn($($Arg::Borrowed<'a>),*) -> R,
        {
            #[inline]
            #[allow(unused)]
            unsafe fn call(function: &Func, context: &mut Context<'_>, mut row: &[Word], mut shapes: &[Shape]) -> Result<R, Stop> {
                $(
                    // SAFETY: promised by the caller.
                    let $arg = unsafe { $Arg::read(context, row, &shapes[0])? };
                    (row, shapes) = (&row[shapes[0].width()..], &shapes[1..]);
                )*
                Ok(function($($arg),*))
            }
        }
    };
}

arities!(a A, b B, c C, d D, e E, f F, g G, h H);

macro_rules! parameters {
    ($([$($generics:tt)*] $rust:ty => $borrowed:ty, $shape:expr, |$context:pat_param, $parts:pat_param, $given:pat_param| $read:expr;)*) => {$(
        impl<$($generics)*> Parameter for $rust {}

        impl<$($generics)*> sealed::Parameter for $rust {
            type Borrowed<'a> = $borrowed;

            fn shape() -> Shape {
                $shape
            }

            #[inline]
            unsafe fn read<'a>($context: &mut Context<'_>, $parts: &[Word], $given: &Shape) -> Result<Self::Borrowed<'a>, Stop> {
                // SAFETY: promised by the caller.
                unsafe { $read }
            }
        }
    )*};
}

macro_rules! owned {
    ($([$($generics:tt)*] $rust:ty),*) => {
        parameters!($([$($generics)*] $rust => Self, <Self as Output>::shape(), |context, parts, shape| Self::decode(context, parts, shape);)*);
    };
}

parameters! {
    [] &str => &'a str, Shape::Text, |_, parts, _| Ok(marshal::text(parts));
    [T: Primitive] &[T] => &'a [T], Shape::list(Shape::Scalar(T::SCALAR)), |_, parts, _| Ok(marshal::slice(parts));
    [T: HostType] &T => &'a T, pointee::<T>(), |_, parts, _| Ok(&*(parts[0] as *const T));
}

impl<P: Parameter> Parameter for Option<P> {}

impl<P: Parameter> sealed::Parameter for Option<P> {
    type Borrowed<'a> = Option<P::Borrowed<'a>>;
    const IS_OPTIONAL: bool = true;

    fn shape() -> Shape {
        Shape::optional(P::shape())
    }

    #[inline]
    unsafe fn read<'a>(
        context: &mut Context<'_>,
        parts: &[Word],
        shape: &Shape,
    ) -> Result<Self::Borrowed<'a>, Stop> {
        let inner = optional::open(parts, shape, P::IS_OPTIONAL);
        // SAFETY: these are the parts of the value that is present.
        inner.map(|(parts, shape)| unsafe { P::read(context, parts, shape) }).transpose()
    }
}

/// Only a record or a map is passed by its address. For any other `T` this is a shape that no value has.
fn pointee<T: HostType>() -> Shape {
    match T::slot() {
        slot if slot.shape.has_keys() => slot.shape,
        _ => super::data::record::<T>(std::any::type_name::<&T>(), &[]).shape,
    }
}

macro_rules! results {
    ($([$($generics:tt)*] $rust:ty => $shape:expr, |$value:pat_param| $convert:expr;)*) => {$(
        impl<$($generics)*> sealed::Plain for $rust {
            fn shape() -> Shape {
                $shape
            }

            #[inline]
            fn into_value(self) -> Value {
                let $value = self;
                $convert
            }
        }
    )*};
}

macro_rules! primitives {
    ($($rust:ty),*) => {
        owned!($([] $rust),*);
        results!($([] $rust => Shape::Scalar(Self::SCALAR), |value| value.into();)*);
    };
}

primitives!(bool, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32, f64);
owned!([] Exact, [] String, [T: Definite] Vec<T>);
owned!([K: Key + for<'k> From<&'k str>, T: Definite, S: BuildHasher + Default] HashMap<K, T, S>);
owned!([K: Key + for<'k> From<&'k str>, T: Definite] BTreeMap<K, T>);

results! {
    [] Exact => Shape::Exact, |number| number.into();
    [] String => Shape::Text, |text| text.into();
    [] &'static str => Shape::Text, |text| text.into();
    [T: sealed::Plain] Vec<T> => Shape::list(T::shape()), |list| Value::List(list.into_iter().map(T::into_value).collect());
    [T: sealed::Plain] Option<T> => Shape::optional(T::shape()), |option| option.map_or(Value::Null, T::into_value);
    [K: Key, T: sealed::Plain, S] HashMap<K, T, S> => Shape::map(T::shape()), |map| record(map);
    [K: Key, T: sealed::Plain] BTreeMap<K, T> => Shape::map(T::shape()), |map| record(map);
}

fn record<K: Key, T: sealed::Plain>(map: impl IntoIterator<Item = (K, T)>) -> Value {
    let field = |(key, value): (K, T)| (key.borrow().to_owned(), value.into_value());
    Record::from_fields(map.into_iter().map(field).collect()).into()
}

macro_rules! tuples {
    ($(($($part:ident $Part:ident),*))*) => {
        results!($([$($Part: sealed::Plain),*] ($($Part,)*) =>
            Shape::Tuple([$($Part::shape()),*].into()), |($($part,)*)| Value::Tuple(vec![$($part.into_value()),*]);)*);
    };
}

tuples!((a A, b B) (a A, b B, c C) (a A, b B, c C, d D));

impl<T: sealed::Plain> HostResult for T {}

impl<T: sealed::Plain> sealed::HostResult for T {
    fn shape() -> Shape {
        T::shape()
    }

    #[inline]
    fn into_result(self) -> Result<Value, Cause> {
        Ok(self.into_value())
    }
}

impl<T: sealed::Plain, E: Into<Cause>> HostResult for Result<T, E> {}

impl<T: sealed::Plain, E: Into<Cause>> sealed::HostResult for Result<T, E> {
    fn shape() -> Shape {
        T::shape()
    }

    #[inline]
    fn into_result(self) -> Result<Value, Cause> {
        self.map(T::into_value).map_err(Into::into)
    }
}
