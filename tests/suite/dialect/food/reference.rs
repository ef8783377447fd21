//! The ladder's arithmetic in plain Rust. A `half` is held in an `f32`.

use std::cmp::Ordering;

use formulift::{Code, Type, Value};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Rung {
    Bool,
    Sbyte,
    Byte,
    Short,
    Ushort,
    Half,
    Int,
    Uint,
    Float,
    Long,
    Ulong,
    Double,
}

use Rung::*;

pub const LADDER: [Rung; 12] =
    [Bool, Sbyte, Byte, Short, Ushort, Half, Int, Uint, Float, Long, Ulong, Double];

/// Evaluates the first expression for the integers in the values, or the second for floats.
macro_rules! for_either {
    ($values:expr, |$a:ident, $b:ident| $integer:expr, $float:expr) => {
        for_either!($values, $a, $b, [I8 U8 I16 U16 I32 U32 I64 U64] $integer, [F32 F64] $float)
    };
    ($values:expr, $a:ident, $b:ident, [$($i:ident)*] $integer:expr, [$($f:ident)*] $float:expr) => {
        match $values {
            $((&Value::$i($a), &Value::$i($b)) => $integer,)*
            $((&Value::$f($a), &Value::$f($b)) => $float,)*
            other => panic!("{other:?} are not numbers of one type"),
        }
    };
}

impl Rung {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// The type that the host sees.
    pub fn held(self) -> Self {
        if self == Half { Float } else { self }
    }

    pub fn host_type(self) -> Type {
        self.cast(&Value::I32(0)).ty().expect("a number has a type")
    }

    pub fn is_float(self) -> bool {
        matches!(self, Half | Float | Double)
    }

    pub fn is_integer(self) -> bool {
        self != Bool && !self.is_float()
    }

    pub fn common(self, other: Self) -> Self {
        if self.max(other) == Bool { Int } else { self.max(other) }
    }

    #[allow(clippy::unnecessary_cast, reason = "one macro casts every type")]
    pub fn cast(self, value: &Value) -> Value {
        if let Value::Bool(truth) = *value {
            return self.cast(&Value::U8(truth.into()));
        }
        macro_rules! cast {
            ($x:ident) => {
                match self {
                    Bool => Value::Bool($x as f64 != 0.0),
                    Sbyte => Value::I8($x as i8),
                    Byte => Value::U8($x as u8),
                    Short => Value::I16($x as i16),
                    Ushort => Value::U16($x as u16),
                    Half => Value::F32(half_of_bits(nearest_half($x as f64)) as f32),
                    Int => Value::I32($x as i32),
                    Uint => Value::U32($x as u32),
                    Float => Value::F32($x as f32),
                    Long => Value::I64($x as i64),
                    Ulong => Value::U64($x as u64),
                    Double => Value::F64($x as f64),
                }
            };
        }
        for_either!((value, value), |x, _same| cast!(x), cast!(x))
    }

    /// `a op b`, done in this type.
    pub fn arithmetic(self, op: &str, a: &Value, b: &Value) -> Result<Value, Code> {
        if self == Half {
            return Double.arithmetic(op, &Half.cast(a), &Half.cast(b)).map(|exact| Half.cast(&exact));
        }
        if matches!(op, "/" | "%") && !is_true(&self.cast(b)) {
            return Err(Code::DivisionByZero);
        }
        Ok(for_either!(
            (&self.cast(a), &self.cast(b)),
            |a, b| Value::from(match op {
                "+" => a.wrapping_add(b),
                "-" => a.wrapping_sub(b),
                "*" => a.wrapping_mul(b),
                "/" => a.wrapping_div(b),
                "%" => a.wrapping_rem(b),
                "&" => a & b,
                "^" => a ^ b,
                _ => a | b,
            }),
            Value::from(match op {
                "+" => a + b,
                "-" => a - b,
                "*" => a * b,
                _ => a / b,
            })
        ))
    }

    /// How `a` and `b` compare in this type.
    pub fn order(self, a: &Value, b: &Value) -> Option<Ordering> {
        for_either!((&self.cast(a), &self.cast(b)), |a, b| Some(a.cmp(&b)), a.partial_cmp(&b))
    }
}

pub fn is_true(value: &Value) -> bool {
    Bool.cast(value) == Value::Bool(true)
}

pub fn negate(value: &Value) -> Value {
    for_either!((value, value), |x, _same| x.wrapping_neg().into(), (-x).into())
}

pub fn shift(op: &str, value: &Value, count: &Value) -> Result<Value, Code> {
    if Double.order(count, &Value::I32(0)) != Some(Ordering::Greater) {
        return Err(Code::OutOfRange);
    }
    let places = Byte.cast(count).as_i64().expect("a byte is an integer") as u32;
    Ok(for_either!(
        (value, value),
        |x, _same| if op == "<<" { x.unbounded_shl(places) } else { x.unbounded_shr(places) }.into(),
        panic!("{x} cannot be shifted")
    ))
}

const HALF_INFINITY: u16 = 0x7c00;

/// The value of bits with no sign, as if the exponent had no top.
fn half_magnitude(bits: u16) -> f64 {
    let (exponent, fraction) = (bits >> 10, u64::from(bits & 0x3ff));
    let units = if exponent == 0 { fraction } else { (1024 + fraction) << (exponent - 1) };
    units as f64 / f64::from(1 << 24)
}

pub fn half_of_bits(bits: u16) -> f64 {
    let magnitude = match bits & 0x7fff {
        HALF_INFINITY => f64::INFINITY,
        beyond if beyond > HALF_INFINITY => return f64::NAN,
        finite => half_magnitude(finite),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

/// The bits of the nearest `half`, found by searching them all. A tie goes to the even one.
pub fn nearest_half(x: f64) -> u16 {
    if x.is_nan() {
        return 0x7e00;
    }
    let fits = |bits| bits < HALF_INFINITY && half_magnitude(bits) <= x.abs();
    let below = (0..15).rev().fold(0, |bits, bit| if fits(bits | 1 << bit) { bits | 1 << bit } else { bits });
    let middle = half_magnitude(below).midpoint(half_magnitude(below + 1));
    let rounds_up = x.abs() > middle || (x.abs() == middle && below % 2 == 1);
    (below + u16::from(rounds_up)) | u16::from(x.is_sign_negative()) << 15
}
