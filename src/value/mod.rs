//! Values and types as the host sees them.

mod convert;
mod exact;
mod print;
mod record;
mod scalar;
mod time;
mod types;

pub use exact::Exact;
pub(crate) use exact::{Operation, POWERS_OF_TEN, Rounding, Unreadable, gcd};
pub(crate) use print::Decimals;
pub use record::{Record, RecordType};
pub use scalar::{Primitive, Scalar, Word};
pub(crate) use scalar::{saturate, with_primitive};
pub use time::Time;
#[allow(unused_imports, reason = "only features read dates")]
pub(crate) use time::{civil_from_days, days_from_civil};
pub use types::Type;

/// A value that goes into a formula or comes out of one.
///
/// ```
/// use formulift::Value;
///
/// assert_eq!(formulift::eval("2^10")?, Value::I64(1024));
/// assert_eq!(Value::from(2.5).as_f64(), Some(2.5));
/// assert_eq!(Value::from(vec![1.0, 2.5]).to_string(), "[1.0, 2.5]");
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `true` or `false`.
    Bool(bool),
    /// An `i8`.
    I8(i8),
    /// An `i16`.
    I16(i16),
    /// An `i32`: the number of Solid and Generator.
    I32(i32),
    /// An `i64`: the integer of Standard and Zilly.
    I64(i64),
    /// A `u8`.
    U8(u8),
    /// A `u16`.
    U16(u16),
    /// A `u32`.
    U32(u32),
    /// A `u64`.
    U64(u64),
    /// An `f32`, or Food's `half`.
    F32(f32),
    /// An `f64`.
    F64(f64),
    /// An exact number: that of Stone, and money in Standard.
    Exact(Exact),
    /// No value: Standard's `null`, and Stone's `NULL`.
    Null,
    /// Text.
    Text(String),
    /// Any number of values of one type.
    List(Vec<Value>),
    /// A fixed number of values, each of its own type.
    Tuple(Vec<Value>),
    /// Named fields, or the entries of a map.
    Record(Record),
    /// A function of Zilly, as its source. It cannot be called, or passed back in.
    Function(String),
    /// A suspended expression of Zilly, as its source. It cannot be evaluated, or passed back in.
    Lazy(String),
    /// A day of the calendar from the year 1 to 9999, as days since 1970-01-01.
    Date(i32),
    /// An instant in those years, as microseconds since 1970-01-01T00:00:00Z. No minute has a leap second.
    Timestamp(i64),
    /// A length of time in microseconds, which may be negative.
    Duration(i64),
}

impl Value {
    /// About how many bytes the value owns, beside itself.
    pub(crate) fn heap_size(&self) -> usize {
        let whole = |value: &Self| size_of::<Self>() + crate::support::stack::descend(|| value.heap_size());
        match self {
            Self::Text(text) => text.len(),
            Self::Exact(number) => number.bits() / 4,
            Self::List(elements) | Self::Tuple(elements) => elements.iter().map(whole).sum(),
            Self::Record(record) => record.fields().map(|(name, value)| name.len() + whole(value)).sum(),
            _ => 0,
        }
    }

    /// The value, if it is a `bool`.
    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Self::Bool(value) => Some(*value),
            _ => None,
        }
    }

    /// The value, if it is a number of any type that an `i64` holds exactly.
    pub fn as_i64(&self) -> Option<i64> {
        self.to_word(Scalar::I64).map(i64::from_word)
    }

    /// The nearest `f64`, if the value is a number of any type.
    pub fn as_f64(&self) -> Option<f64> {
        if let Self::Exact(number) = self {
            return Some(number.to_f64());
        }
        let (scalar, word) = self.as_scalar().filter(|&(scalar, _)| scalar != Scalar::Bool)?;
        Some(f64::from_word(scalar.cast(word, Scalar::F64)))
    }

    /// The value, if it is a finite number of any type.
    pub fn to_exact(&self) -> Option<Exact> {
        match (self, self.as_scalar()) {
            (Self::Exact(number), _) => Some(number.clone()),
            (_, Some((ty, word))) if ty.is_integer() => Some(ty.integer(word).into()),
            _ => Exact::from_f64(self.as_f64()?),
        }
    }

    /// The value, if it is text.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The value, if it is a record.
    pub fn as_record(&self) -> Option<&Record> {
        match self {
            Self::Record(record) => Some(record),
            _ => None,
        }
    }

    /// The elements, if the value is a list or a tuple.
    pub fn as_slice(&self) -> Option<&[Value]> {
        match self {
            Self::List(values) | Self::Tuple(values) => Some(values),
            _ => None,
        }
    }
}
