//! How `rust_decimal`'s numbers convert.

use rust_decimal::Decimal;

use super::encoded::Encoded;
use crate::diagnostic::{Code, quote};
use crate::layout::Encoding;
use crate::runtime::Stop;
use crate::value::{Decimals, Exact, POWERS_OF_TEN, Word};

impl Encoded for Decimal {
    const ENCODING: Encoding = Encoding::Decimal96;

    #[inline]
    fn encode(&self) -> [Word; 2] {
        Encoding::pack(self.mantissa(), self.scale() as u8)
    }

    /// Sums and products of decimals keep their scale, as they do in `rust_decimal`.
    #[inline]
    unsafe fn decode(parts: &[Word]) -> Result<Self, Stop> {
        match POWERS_OF_TEN.binary_search(&(parts[1] as i64)) {
            Ok(scale) => Ok(Self::new(parts[0] as i64, scale as u32)),
            // SAFETY: promised by the caller.
            Err(_) => of_fraction(unsafe { Exact::from_parts(parts) }),
        }
    }
}

fn of_fraction(number: Exact) -> Result<Decimal, Stop> {
    let scale = number.places().filter(|&places| places <= Decimal::MAX_SCALE);
    let decimal = |scale| Decimal::try_from_i128_with_scale(number.to_decimal(scale as i32)?, scale).ok();
    scale.and_then(decimal).ok_or_else(|| {
        let shown = quote(&Decimals(&number.clone().into()).to_string());
        let message =
            format!("{shown} has more digits than a `Decimal` holds: round it, as in `round(…, 2)`");
        Stop::new(Code::OutOfRange, message)
    })
}
