//! Random numbers.

use crate::runtime::routines;

routines! {
    /// A float from 0 up to but not including 1.
    Impure fn RANDOM(context) -> f64 {
        Ok((context.config.random.next() >> 11) as f64 / (1_u64 << 53) as f64)
    }

    /// As [`RANDOM`], for an `f32`. Rounding that routine's result could give 1.
    Impure fn RANDOM_F32(context) -> f32 {
        Ok((context.config.random.next() >> 40) as f32 / (1 << 24) as f32)
    }

    /// An integer from 0 up to but not including `end`, or 0 if there is none.
    Impure fn RANDOM_BELOW(context, end: i64) -> i64 {
        Ok(((u128::from(context.config.random.next()) * end.max(0) as u128) >> u64::BITS) as i64)
    }
}
