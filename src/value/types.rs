//! Types as the host sees them.

use std::fmt;

use super::{RecordType, Scalar};

/// The type of an input or a result.
///
/// ```
/// use formulift::{Engine, Type};
///
/// let inputs = [("price", Type::F64), ("qty", Type::U32)];
/// assert_eq!(Engine::new().check("price * qty > 100", &inputs)?, Type::Bool);
/// assert_eq!(Type::list(Type::Text).to_string(), "[text]");
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// `true` or `false`.
    Bool,
    /// An `i8`.
    I8,
    /// An `i16`.
    I16,
    /// An `i32`.
    I32,
    /// An `i64`.
    I64,
    /// A `u8`.
    U8,
    /// A `u16`.
    U16,
    /// A `u32`.
    U32,
    /// A `u64`.
    U64,
    /// An `f32`.
    F32,
    /// An `f64`.
    F64,
    /// An [`Exact`](crate::Exact) number, in Stone or Standard.
    Exact,
    /// The type of a value that is always null.
    Null,
    /// Text.
    Text,
    /// Any number of elements of one type.
    List(Box<Type>),
    /// A fixed number of elements, each of its own type.
    Tuple(Vec<Type>),
    /// Named fields.
    Record(RecordType),
    /// A function of Zilly, from its parameter to its result.
    Function(Box<Type>, Box<Type>),
    /// A lazy type of Zilly. Its value is a [`Value::Lazy`](crate::Value::Lazy), or else one of the
    /// type within.
    Lazy(Box<Type>),
    /// A value of the type within, or null. Make one with [`Type::optional`].
    Optional(Box<Type>),
    /// Any number of text keys, each with a value of this type. Its value is a [`Record`](crate::Record).
    Map(Box<Type>),
    /// A day of the calendar.
    Date,
    /// An instant, to the microsecond.
    Timestamp,
    /// A length of time, to the microsecond.
    Duration,
}

macro_rules! scalars {
    ($($variant:ident)*) => {
        impl Type {
            pub(crate) fn from_scalar(scalar: Scalar) -> Self {
                match scalar {
                    $(Scalar::$variant => Self::$variant,)*
                }
            }

            pub(crate) fn as_scalar(&self) -> Option<Scalar> {
                match self {
                    $(Self::$variant => Some(Scalar::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

scalars!(Bool I8 I16 I32 I64 U8 U16 U32 U64 F32 F64);

impl Type {
    /// The type of lists of `element`.
    pub fn list(element: Type) -> Self {
        Self::List(Box::new(element))
    }

    /// The type that holds an `inner` or null. One that holds null already stays as it is.
    ///
    /// ```
    /// use formulift::{Engine, Type, Value};
    ///
    /// let double = Engine::new().compile("2 * x", &[("x", Type::optional(Type::F64))])?;
    /// assert_eq!(double.result_type().to_string(), "f64?");
    /// assert_eq!(double.eval(&[Value::Null])?, Value::Null);
    /// # Ok::<(), formulift::Error>(())
    /// ```
    pub fn optional(inner: Type) -> Self {
        if matches!(inner, Self::Null | Self::Optional(_)) { inner } else { Self::Optional(Box::new(inner)) }
    }

    /// The type of maps from text to `value`.
    ///
    /// ```
    /// use formulift::{Engine, Record, Type, Value};
    ///
    /// let rate = Engine::new().compile("rates['NOK'] ?? 1", &[("rates", Type::map(Type::F64))])?;
    /// assert_eq!(rate.eval(&[Record::new().with_field("EUR", 1.1).into()])?, Value::F64(1.0));
    /// # Ok::<(), formulift::Error>(())
    /// ```
    pub fn map(value: Type) -> Self {
        Self::Map(Box::new(value))
    }

    /// The type of tuples with these elements.
    pub fn tuple(elements: impl IntoIterator<Item = Type>) -> Self {
        Self::Tuple(elements.into_iter().collect())
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact => f.write_str("exact"),
            Self::Null => f.write_str("null"),
            Self::Text => f.write_str("text"),
            Self::Date => f.write_str("date"),
            Self::Timestamp => f.write_str("timestamp"),
            Self::Duration => f.write_str("duration"),
            Self::List(element) => write!(f, "[{element}]"),
            Self::Optional(inner) if matches!(**inner, Self::Function(..)) => write!(f, "({inner})?"),
            Self::Optional(inner) => write!(f, "{inner}?"),
            Self::Map(value) => write!(f, "{{text: {value}}}"),
            Self::Tuple(elements) => {
                let elements: Vec<_> = elements.iter().map(Self::to_string).collect();
                write!(f, "({})", elements.join(", "))
            }
            Self::Function(param, result) if matches!(**param, Self::Function(..)) => {
                write!(f, "({param}) => {result}")
            }
            Self::Function(param, result) => write!(f, "{param} => {result}"),
            Self::Lazy(inner) => write!(f, "lazy<{inner}>"),
            Self::Record(record) => f.write_str(record.name()),
            scalar => scalar.as_scalar().map_or(Ok(()), |scalar| scalar.fmt(f)),
        }
    }
}
