//! How values are laid out while code runs.
#![allow(missing_docs)]

use std::sync::Arc;

use super::{RecordType, Scalar, Type, Value, Word};
use crate::hash::HashMap;
use crate::stack::descend;

/// A type together with its layout. In registers a value is a row of scalars, its *parts*.
///
/// One [`Type`] can have several shapes: a host's `&[String]` and a list of text made by the
/// formula are both lists of text, and neither is copied to look like the other.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Scalar(Scalar),
    /// A numerator and a denominator in lowest terms, or else an address and zero.
    Exact,
    /// No parts.
    Null,
    /// The address of UTF-8 bytes, and their count.
    Text,
    /// The address of the first element, and the number of elements.
    List(Arc<Slot>),
    /// The parts of each element in turn.
    Tuple(Arc<[Shape]>),
    /// The address of the fields.
    Record(Arc<RecordShape>),
    /// Whether it is an [object](crate::runtime::object), and then an integer or an address.
    Dynamic(Arc<Type>),
    /// The element of `[]`, which agrees with any other. No value has this shape.
    Never,
}

/// How a value lies in memory, as a field or as an element.
#[derive(Clone, Debug, PartialEq)]
pub struct Slot {
    pub shape: Shape,
    pub size: usize,
    pub access: Access,
}

/// How to get from the address of a [`Slot`] to the parts of its value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    /// A scalar lies there, or else each part in a word of its own.
    Direct,
    /// The fields of a record lie there.
    Inline,
    /// A Rust type with a private layout lies there, such as `String` or `Vec`.
    View(View),
}

/// How to read a text, a list or an exact number whose layout is private.
#[derive(Clone, Copy, Debug)]
pub struct View(pub &'static Viewers);

#[derive(Debug)]
pub struct Viewers {
    /// Writes the two parts of the value at the given address.
    pub parts: unsafe extern "C" fn(*const u8, *mut [Word; 2]),
    /// For a text, takes an address, a stride in bytes, room for a `&str` for each, and their number. Returns
    /// where the `&str`s are.
    pub texts: Option<Lend>,
}

type Lend = unsafe fn(*const u8, usize, *mut *const str, usize) -> *const *const str;

/// Equal functions may differ in address, which costs a needless copy or call but nothing else.
impl PartialEq for View {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::fn_addr_eq(self.0.parts, other.0.parts)
    }
}

impl Eq for View {}

impl std::hash::Hash for View {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.0.parts as usize).hash(state);
    }
}

#[derive(Debug, PartialEq)]
pub struct RecordShape {
    pub name: String,
    pub fields: Vec<Field>,
    /// The struct that the fields are part of, if they are.
    pub rust: Option<std::any::TypeId>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: String,
    pub offset: usize,
    pub slot: Slot,
    /// The offset of the word that tells of a [gap](crate::runtime::Gap) in place of the field. A
    /// struct has all its fields, and so no such word.
    pub gap: Option<usize>,
}

impl Shape {
    pub(crate) const BOOL: Self = Self::Scalar(Scalar::Bool);
    pub(crate) const I64: Self = Self::Scalar(Scalar::I64);
    pub(crate) const F64: Self = Self::Scalar(Scalar::F64);

    /// The shape that this crate gives to values of `ty`.
    pub(crate) fn of(ty: &Type) -> Self {
        match ty {
            Type::Exact => Self::Exact,
            Type::Null => Self::Null,
            Type::Function(..) | Type::Lazy(_) => Self::Dynamic(ty.clone().into()),
            Type::Text => Self::Text,
            Type::List(element) => Self::list(Self::of(element)),
            Type::Tuple(elements) => Self::Tuple(elements.iter().map(Self::of).collect()),
            Type::Record(record) => {
                let fields = record.fields().map(|(name, ty)| (name, Self::of(ty)));
                Self::Record(Arc::new(RecordShape::new(record.name(), fields)))
            }
            scalar => scalar.as_scalar().map_or(Self::Never, Self::Scalar),
        }
    }

    /// The shape that this crate gives to `value`, unless the elements of a list in it disagree.
    pub(crate) fn infer(value: &Value) -> Option<Self> {
        let infer = |value| descend(|| Self::infer(value));
        Some(match value {
            Value::Exact(_) => Self::Exact,
            Value::Null => Self::Null,
            Value::Text(_) => Self::Text,
            Value::List(elements) => {
                Self::list(elements.iter().try_fold(Self::Never, |shape, next| shape.blend(&infer(next)?))?)
            }
            Value::Tuple(elements) => Self::Tuple(elements.iter().map(infer).collect::<Option<_>>()?),
            Value::Record(record) => {
                let fields: Option<Vec<_>> =
                    record.fields().map(|(name, value)| Some((name, infer(value)?))).collect();
                Self::Record(RecordShape::new("record", fields?.into_iter()).into())
            }
            scalar => Self::Scalar(scalar.as_scalar()?.0),
        })
    }

    /// As [`common`](Self::common), for data that has yet to be laid out. Records then meet too, in
    /// the fields that they share.
    fn blend(&self, other: &Self) -> Option<Self> {
        let blend = |a: &Self, b| descend(|| a.blend(b));
        match (self, other) {
            _ if self == other => Some(self.clone()),
            (Self::List(a), Self::List(b)) => blend(&a.shape, &b.shape).map(Self::list),
            (Self::Record(a), Self::Record(b)) => {
                let others: HashMap<_, _> =
                    b.fields.iter().map(|field| (&field.name, &field.slot.shape)).collect();
                let shared = a.fields.iter().filter_map(|field| {
                    Some((field.name.as_str(), blend(&field.slot.shape, others.get(&field.name)?)?))
                });
                Some(Self::Record(RecordShape::new(&a.name, shared).into()))
            }
            _ => self.common(other, Scalar::F64),
        }
    }

    /// A shape that values of both can convert to. Numbers that differ meet in `i64` or in `float`.
    pub(crate) fn common(&self, other: &Self, float: Scalar) -> Option<Self> {
        let common = |a: &Self, b| descend(|| a.common(b, float));
        match (self, other) {
            (Self::Never, shape) | (shape, Self::Never) => Some(shape.clone()),
            _ if self == other => Some(self.clone()),
            (&Self::Scalar(a), &Self::Scalar(b)) if a != Scalar::Bool && b != Scalar::Bool => {
                Some(if a.is_float() || b.is_float() { Self::Scalar(float) } else { Self::I64 })
            }
            (Self::List(a), Self::List(b)) => common(&a.shape, &b.shape).map(Self::list),
            (Self::Tuple(a), Self::Tuple(b)) if a.len() == b.len() => {
                a.iter().zip(b.iter()).map(|(a, b)| common(a, b)).collect::<Option<_>>().map(Self::Tuple)
            }
            _ => None,
        }
    }

    /// How deeply the shape nests, and how many shapes it is made of. Shapes share their parts, so
    /// a small program can make a vast one: counting stops soon after it passes `most`.
    pub(crate) fn measure(&self, most: usize) -> (usize, usize) {
        let (mut deepest, mut size, mut pending) = (0, 0, vec![(self, 0)]);
        while let Some((shape, depth)) = pending.pop().filter(|_| size <= most) {
            (deepest, size) = (deepest.max(depth), size + 1);
            match shape {
                Self::List(slot) => pending.push((&slot.shape, depth + 1)),
                Self::Tuple(elements) => pending.extend(elements.iter().map(|element| (element, depth + 1))),
                Self::Record(record) => {
                    pending.extend(record.fields.iter().map(|field| (&field.slot.shape, depth + 1)))
                }
                _ => {}
            }
        }
        (deepest, size)
    }

    pub(crate) fn list(element: Self) -> Self {
        Self::List(Arc::new(Slot::direct(element)))
    }

    pub(crate) fn ty(&self) -> Type {
        match self {
            Self::Scalar(scalar) => Type::from_scalar(*scalar),
            Self::Exact => Type::Exact,
            Self::Null => Type::Null,
            Self::Dynamic(ty) => (**ty).clone(),
            Self::Text => Type::Text,
            Self::List(element) => Type::list(element.shape.ty()),
            Self::Tuple(elements) => Type::tuple(elements.iter().map(Self::ty)),
            Self::Record(record) => {
                let fields = record.fields.iter().map(|field| (field.name.clone(), field.slot.shape.ty()));
                RecordType::from_fields(&record.name, fields.collect()).into()
            }
            Self::Never => Type::I64,
        }
    }

    pub(crate) fn as_scalar(&self) -> Option<Scalar> {
        match self {
            Self::Scalar(scalar) => Some(*scalar),
            _ => None,
        }
    }

    /// Whether it is made of scalars and text alone, with none of the kinds that one dialect adds.
    /// A record is only an address, so its fields do not count until they are read.
    pub(crate) fn is_common(&self) -> bool {
        descend(|| match self {
            Self::Scalar(_) | Self::Text | Self::Record(_) | Self::Never => true,
            Self::List(slot) => slot.shape.is_common(),
            Self::Tuple(elements) => elements.iter().all(Self::is_common),
            _ => false,
        })
    }

    /// The type of each part.
    pub(crate) fn parts(&self) -> Vec<Scalar> {
        match self {
            Self::Scalar(scalar) => vec![*scalar],
            Self::Text | Self::List(_) => vec![Scalar::U64, Scalar::I64],
            Self::Tuple(elements) => elements.iter().flat_map(Self::parts).collect(),
            Self::Record(_) => vec![Scalar::U64],
            Self::Exact => vec![Scalar::I64; 2],
            Self::Dynamic(_) => vec![Scalar::Bool, Scalar::I64],
            Self::Null | Self::Never => Vec::new(),
        }
    }

    /// The number of parts.
    pub(crate) fn width(&self) -> usize {
        match self {
            Self::Scalar(_) | Self::Record(_) => 1,
            Self::Exact | Self::Text | Self::List(_) | Self::Dynamic(_) => 2,
            Self::Tuple(elements) => elements.iter().map(Self::width).sum(),
            Self::Null | Self::Never => 0,
        }
    }
}

impl Slot {
    pub fn direct(shape: Shape) -> Self {
        let size = shape.as_scalar().map_or_else(|| shape.width() * size_of::<Word>(), Scalar::size);
        Self { shape, size, access: Access::Direct }
    }
}

impl RecordShape {
    /// Lays fields out one after another, each as a word for its gap and then a word for each part.
    pub(crate) fn new<'a>(name: &str, fields: impl Iterator<Item = (&'a str, Shape)>) -> Self {
        let mut end = 0;
        let fields = fields.map(|(name, shape)| {
            let (gap, offset) = (end, end + size_of::<Word>());
            end = offset + shape.width() * size_of::<Word>();
            Field { name: name.to_owned(), offset, slot: Slot::direct(shape), gap: Some(gap) }
        });
        Self { name: name.to_owned(), fields: fields.collect(), rust: None }
    }

    /// The bytes up to the end of the last field.
    pub(crate) fn size(&self) -> usize {
        self.fields.iter().map(|field| field.offset + field.slot.size).max().unwrap_or(0)
    }
}
