//! Conversions between [`Value`]s, Rust's types and machine words.

use std::collections::{BTreeMap, HashMap};

use super::{Exact, Primitive, Record, Scalar, Value, Word};

macro_rules! scalars {
    ($($variant:ident: $rust:ty),*) => {
        impl Value {
            pub(crate) fn from_word(scalar: Scalar, word: Word) -> Self {
                let word = scalar.canonical(word);
                match scalar {
                    $(Scalar::$variant => Self::$variant(Primitive::from_word(word)),)*
                }
            }

            #[inline]
            pub(crate) fn as_scalar(&self) -> Option<(Scalar, Word)> {
                match self {
                    $(Self::$variant(value) => Some((Scalar::$variant, value.to_word())),)*
                    _ => None,
                }
            }
        }

        $(impl From<$rust> for Value {
            fn from(value: $rust) -> Self {
                Self::$variant(value)
            }
        })*
    };
}

scalars!(Bool: bool, I8: i8, I16: i16, I32: i32, I64: i64, U8: u8, U16: u16, U32: u32, U64: u64, F32: f32, F64: f64);

impl Value {
    /// The value as a `target`, if nothing is lost.
    #[inline]
    pub(crate) fn to_word(&self, target: Scalar) -> Option<Word> {
        let (scalar, word) = self.as_scalar().or_else(|| self.exact_as_scalar())?;
        scalar.cast_exactly(word, target)
    }
}

impl Value {
    /// A scalar that has just the value of an exact number.
    #[cold]
    fn exact_as_scalar(&self) -> Option<(Scalar, Word)> {
        let Self::Exact(number) = self else { return None };
        match number.to_i128().map(|whole| (i64::try_from(whole), u64::try_from(whole))) {
            Some((Ok(signed), _)) => Some((Scalar::I64, signed.to_word())),
            Some((_, Ok(unsigned))) => Some((Scalar::U64, unsigned)),
            _ => Some(number.to_f64())
                .filter(|&near| Exact::from_f64(near).as_ref() == Some(number))
                .map(|near| (Scalar::F64, near.to_word())),
        }
    }
}

impl From<Exact> for Value {
    fn from(number: Exact) -> Self {
        Self::Exact(number)
    }
}

impl From<usize> for Value {
    fn from(value: usize) -> Self {
        Self::U64(value as u64)
    }
}

impl From<isize> for Value {
    fn from(value: isize) -> Self {
        Self::I64(value as i64)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<Record> for Value {
    fn from(record: Record) -> Self {
        Self::Record(record)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(elements: Vec<T>) -> Self {
        Self::List(elements.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value> + Clone> From<&[T]> for Value {
    fn from(elements: &[T]) -> Self {
        elements.to_vec().into()
    }
}

/// `None` is null.
impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(option: Option<T>) -> Self {
        option.map_or(Self::Null, Into::into)
    }
}

/// A record, with its fields in order of their keys.
impl<K: AsRef<str>, T: Into<Value>, S> From<HashMap<K, T, S>> for Value {
    fn from(map: HashMap<K, T, S>) -> Self {
        sorted_record(map)
    }
}

/// A record, with its fields in order of their keys.
impl<K: AsRef<str>, T: Into<Value>> From<BTreeMap<K, T>> for Value {
    fn from(map: BTreeMap<K, T>) -> Self {
        sorted_record(map)
    }
}

fn sorted_record(map: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Value>)>) -> Value {
    // Keys that differ may yet read as one text, and no record has a name twice.
    let fields: BTreeMap<_, _> =
        map.into_iter().map(|(key, value)| (key.as_ref().to_owned(), value.into())).collect();
    Record::from_fields(fields.into_iter().collect()).into()
}
