//! Routines that count and divide whole numbers.

use num_integer::Integer;

use crate::diagnostic::Code;
use crate::runtime::{Stop, routines};

/// What Euclid's algorithm takes at most, in its binary form.
const GCD_STEPS: usize = 128;

routines! {
    Pure fn COMB(context, n: i64, k: i64) -> i64 {
        if n < 0 || k < 0 {
            let message = format!("{k} things cannot be chosen from {n}: neither number may be negative");
            return Err(Stop::new(Code::OutOfRange, message));
        }
        // Each iteration at least doubles the count, so an overflow soon ends a long loop.
        (0..k.min(n - k)).try_fold(i64::from(k <= n), |ways, chosen| {
            context.spend(20)?;
            fitted(ways as u128 * (n - chosen) as u128 / (chosen + 1) as u128)
        })
    }

    Pure fn GCD(context, a: i64, b: i64) -> i64 {
        context.spend(GCD_STEPS)?;
        fitted(a.unsigned_abs().gcd(&b.unsigned_abs()).into())
    }

    Pure fn LCM(context, a: i64, b: i64) -> i64 {
        context.spend(GCD_STEPS)?;
        let (a, b) = (a.unsigned_abs(), b.unsigned_abs());
        fitted(u128::from(a / a.gcd(&b).max(1)) * u128::from(b))
    }
}

fn fitted(result: u128) -> Result<i64, Stop> {
    i64::try_from(result)
        .map_err(|_| Stop::new(Code::Overflow, "integer overflow: the result does not fit in 64 bits"))
}
