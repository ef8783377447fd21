//! Trigonometry, in radians.

use std::f64::consts::PI;

use crate::dialect::standard::check::{Builtin, Section};
use crate::tree::Math::*;

#[rustfmt::skip]
pub(crate) static ROWS: Section = &[
    Builtin::new("sin", &["x"], "The sine of `x` radians", |c, x| c.kernel(Sin, x)),
    Builtin::new("cos", &["x"], "The cosine of `x` radians", |c, x| c.kernel(Cos, x)),
    Builtin::new("tan", &["x"], "The tangent of `x` radians", |c, x| c.kernel(Tan, x)),
    Builtin::new("sec", &["x"], "`1 / cos(x)`", |c, x| c.on_floats(x, |x| 1.0 / x[0].apply(Cos))),
    Builtin::new("csc", &["x"], "`1 / sin(x)`", |c, x| c.on_floats(x, |x| 1.0 / x[0].apply(Sin))),
    Builtin::new("cot", &["x"], "`1 / tan(x)`", |c, x| c.on_floats(x, |x| 1.0 / x[0].apply(Tan))),
    Builtin::new("asin", &["x"], "The angle whose sine is `x`", |c, x| c.kernel(Asin, x)).aliases(&["arcsin"]),
    Builtin::new("acos", &["x"], "The angle whose cosine is `x`",
        |c, x| c.kernel(Acos, x)).aliases(&["arccos"]),
    Builtin::new("atan", &["x"], "The angle whose tangent is `x`",
        |c, x| c.kernel(Atan, x)).aliases(&["arctan"]),
    Builtin::new("atan2", &["y", "x"], "The angle of the point (`x`, `y`), from -π to π",
        |c, x| c.kernel(Atan2, x)),
    Builtin::new("sinh", &["x"], "The hyperbolic sine", |c, x| c.kernel(Sinh, x)),
    Builtin::new("cosh", &["x"], "The hyperbolic cosine", |c, x| c.kernel(Cosh, x)),
    Builtin::new("tanh", &["x"], "The hyperbolic tangent", |c, x| c.kernel(Tanh, x)),
    Builtin::new("asinh", &["x"], "The inverse of `sinh`", |c, x| c.kernel(Asinh, x)),
    Builtin::new("acosh", &["x"], "The inverse of `cosh`", |c, x| c.kernel(Acosh, x)),
    Builtin::new("atanh", &["x"], "The inverse of `tanh`", |c, x| c.kernel(Atanh, x)),
    Builtin::new("sinc", &["x"], "`sin(x) / x`, and 1 at 0", |c, x| c.kernel(Sinc, x)),
    Builtin::new("degrees", &["x"], "`x` radians in degrees", |c, x| c.on_floats(x, |x| x[0] * (180.0 / PI))),
    Builtin::new("radians", &["x"], "`x` degrees in radians", |c, x| c.on_floats(x, |x| x[0] * (PI / 180.0))),
];
