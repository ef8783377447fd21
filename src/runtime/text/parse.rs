//! Routines that read a number from text.

use std::num::IntErrorKind::{NegOverflow, PosOverflow};
use std::str::FromStr;

use crate::diagnostic::{Code, quote};
use crate::runtime::{Context, Stop, routines};

routines! {
    Pure fn INT(context, text: &str) -> i64 {
        read::<i64>(context, text)?.map_err(|error| match error.kind() {
            _ if !is_whole(text.trim()) && text.trim().parse::<f64>().is_ok_and(f64::is_finite) => {
                let advice = "`int(float(…))` reads any number, and drops its fraction";
                Stop::new(Code::OutOfRange, format!("the text {} is not a whole number; {advice}", quote(text)))
            }
            PosOverflow | NegOverflow if is_whole(text.trim()) => {
                Stop::new(Code::Overflow, format!("integer overflow: {} does not fit in 64 bits", quote(text)))
            }
            _ => no_number(text, "a whole number", "try_int"),
        })
    }

    Pure fn FLOAT(context, text: &str) -> f64 {
        float(context, text)
    }

    /// Reading an `f32` by way of an `f64` would round twice.
    Pure fn FLOAT_F32(context, text: &str) -> f32 {
        float(context, text)
    }

    Disposable fn TRY_INT(context, text: &str) -> Option<i64> {
        read(context, text).map(Result::ok)
    }

    Disposable fn TRY_FLOAT(context, text: &str) -> Option<f64> {
        read(context, text).map(Result::ok)
    }

    Disposable fn TRY_FLOAT_F32(context, text: &str) -> Option<f32> {
        read(context, text).map(Result::ok)
    }
}

fn read<T: FromStr>(context: &mut Context<'_>, text: &str) -> Result<Result<T, T::Err>, Stop> {
    context.spend(text.len().saturating_mul(4).saturating_add(10)).map(|()| text.trim().parse())
}

fn float<T: FromStr>(context: &mut Context<'_>, text: &str) -> Result<T, Stop> {
    read(context, text)?.map_err(|_| no_number(text, "a number", "try_float"))
}

fn is_whole(text: &str) -> bool {
    text.strip_prefix(['+', '-']).unwrap_or(text).bytes().all(|digit| digit.is_ascii_digit())
}

#[cold]
fn no_number(text: &str, wanted: &str, lenient: &str) -> Stop {
    let subject =
        if text.trim().is_empty() { "a blank text".to_owned() } else { format!("the text {}", quote(text)) };
    Stop::new(Code::OutOfRange, format!("{subject} is not {wanted}; `{lenient}` gives null for such a text"))
}
