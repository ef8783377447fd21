//! Routines on integers, and randomness.

use super::{Stop, routines};
use crate::diagnostic::Code;

routines! {
    /// A float from 0 up to but not including 1.
    Impure fn RANDOM(context) -> f64 {
        Ok((context.terms.random.next() >> 11) as f64 / (1_u64 << 53) as f64)
    }

    /// An integer from 0 up to but not including `end`, or 0 if there is none.
    Impure fn RANDOM_BELOW(context, end: i64) -> i64 {
        Ok(((u128::from(context.terms.random.next()) * end.max(0) as u128) >> u64::BITS) as i64)
    }

    /// `value` rounded to a number of decimal places, ties away from zero.
    Pure fn ROUND_INTEGER(_, value: i64, places: i64) -> i64 {
        // Any `i64` rounds to zero at twenty places before the point.
        let unit = 10_i128.pow(places.clamp(-20, 0).unsigned_abs() as u32);
        let magnitude = (i128::from(value).abs() + unit / 2) / unit * unit;
        i64::try_from(magnitude * i128::from(value.signum()))
            .map_err(|_| Stop::new(Code::Overflow, "integer overflow: the rounded number is too large"))
    }
}
