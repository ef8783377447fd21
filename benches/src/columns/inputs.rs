//! What a column can hold, and how its rows are drawn.

use std::ops::{Range, RangeInclusive};

use fastrand::Rng;
use formulift::{Column, Type};

/// The element of an input column.
pub trait Input: Sized + 'static {
    /// What the Rust loop gets for a row.
    type Row<'a>;

    fn ty() -> Type;
    fn column(rows: &[Self]) -> Column<'_>;
    fn row(&self) -> Self::Row<'_>;
}

macro_rules! primitives {
    ($($rust:ty),*) => {$(
        impl Input for $rust {
            type Row<'a> = Self;

            fn ty() -> Type {
                Type::of::<Self>()
            }

            fn column(rows: &[Self]) -> Column<'_> {
                rows.into()
            }

            fn row(&self) -> Self {
                *self
            }
        }
    )*};
}

primitives!(bool, u8, u16, u32, i16, i32, i64, f32, f64, Option<u8>, Option<i64>, Option<f64>);
primitives!(jiff::civil::Date, jiff::Timestamp);

impl Input for String {
    type Row<'a> = &'a str;

    fn ty() -> Type {
        Type::Text
    }

    fn column(rows: &[Self]) -> Column<'_> {
        rows.into()
    }

    fn row(&self) -> &str {
        self
    }
}

impl Input for &'static str {
    type Row<'a> = &'a str;

    fn ty() -> Type {
        Type::Text
    }

    fn column(rows: &[Self]) -> Column<'_> {
        Column::texts(rows)
    }

    fn row(&self) -> &str {
        self
    }
}

/// Either form of text.
pub trait Text: for<'a> Input<Row<'a> = &'a str> {
    /// Makes a copy, so that no two rows share their bytes.
    fn copy_of(text: &str) -> Self;
}

impl Text for String {
    fn copy_of(text: &str) -> Self {
        text.to_owned()
    }
}

impl Text for &'static str {
    fn copy_of(text: &str) -> Self {
        text.to_owned().leak()
    }
}

/// A source of random rows. Ranges and arrays are uniform.
pub trait Distribution<T> {
    fn draw(&self, random: &mut Rng) -> T;
}

macro_rules! integers {
    ($($rust:ident),*) => {$(
        impl Distribution<$rust> for RangeInclusive<$rust> {
            fn draw(&self, random: &mut Rng) -> $rust {
                random.$rust(self.clone())
            }
        }
    )*};
}

macro_rules! floats {
    ($($rust:ident),*) => {$(
        impl Distribution<$rust> for Range<$rust> {
            fn draw(&self, random: &mut Rng) -> $rust {
                self.start + (self.end - self.start) * random.$rust()
            }
        }
    )*};
}

integers!(u8, u16, u32, i16, i32, i64);
floats!(f32, f64);

impl<T: Text, const N: usize> Distribution<T> for [&str; N] {
    fn draw(&self, random: &mut Rng) -> T {
        T::copy_of(self[random.usize(..N)])
    }
}

/// True with this probability.
pub struct Chance(pub f64);

impl Distribution<bool> for Chance {
    fn draw(&self, random: &mut Rng) -> bool {
        random.f64() < self.0
    }
}

/// Null in one row of five, and otherwise drawn from this.
pub struct Mostly<D>(pub D);

impl<T, D: Distribution<T>> Distribution<Option<T>> for Mostly<D> {
    fn draw(&self, random: &mut Rng) -> Option<T> {
        (random.u8(..5) > 0).then(|| self.0.draw(random))
    }
}
