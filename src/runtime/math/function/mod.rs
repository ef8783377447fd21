//! The sources of the [SIMD](crate::runtime::math::simd) kernels. They take `fma` and `floor` from
//! the module that includes this one.

mod arc;
#[rustfmt::skip]
mod coefficients;
pub(crate) mod digits;
mod erf;
mod exp;
mod float;
mod hyperbolic;
mod log;
mod pair;
mod pow;
mod remainder;
mod root;
mod trig;

pub(crate) use arc::{Acos, Asin, Atan, Atan2};
pub(crate) use digits::{Down, Even, Inward, Nearest, ToDigits, Up};
pub(crate) use erf::{Erf, Erfc, Ncdf};
pub(crate) use exp::{Exp, Exp2, Expm1};
pub(crate) use hyperbolic::{Acosh, Asinh, Atanh, Cosh, Sinh, Tanh};
pub(crate) use log::{Ln, Log, Log1p, Log2, Log10};
pub(crate) use pow::Pow;
pub(crate) use remainder::Fmod;
pub(crate) use root::{Cbrt, Hypot, Root};
pub(crate) use trig::{Cos, Sin, Sinc, Tan};

use super::{floor, fma};
