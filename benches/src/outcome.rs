//! The types of result that a race can check.

use std::fmt::Debug;

/// What a runner gives for one unit of work.
pub trait Outcome: Copy + Debug + PartialEq + 'static {
    /// What an output holds before it is written.
    const BLANK: Self;

    /// Whether this will do for `wanted`. Floats may differ a little, as each engine has its own functions.
    fn agrees_with(self, wanted: Self) -> bool {
        self == wanted
    }
}

impl Outcome for bool {
    const BLANK: Self = false;
}

impl<T: Outcome> Outcome for Option<T> {
    const BLANK: Self = Some(T::BLANK);

    fn agrees_with(self, wanted: Self) -> bool {
        self.zip(wanted).map_or(self == wanted, |(found, wanted)| found.agrees_with(wanted))
    }
}

macro_rules! integers {
    ($($rust:ty),*) => {$(
        impl Outcome for $rust {
            const BLANK: Self = Self::MAX;
        }
    )*};
}

macro_rules! floats {
    ($($rust:ty: $tolerance:literal),*) => {$(
        impl Outcome for $rust {
            const BLANK: Self = Self::NAN;

            fn agrees_with(self, wanted: Self) -> bool {
                (self - wanted).abs() <= $tolerance * (1.0 + wanted.abs())
                    || (self.is_nan() && wanted.is_nan())
            }
        }
    )*};
}

integers!(u8, u16, u32, i32, i64);
floats!(f32: 1e-6, f64: 1e-7);
