//! How values are laid out while code runs.
#![allow(missing_docs)]

use std::sync::Arc;

use super::{RecordType, Scalar, Type, Word};

/// A type together with its layout. In registers a value is a row of scalars, its *parts*.
///
/// One [`Type`] can have several shapes: a host's `&[String]` and a list of text made by the
/// formula are both lists of text, and neither is copied to look like the other.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Scalar(Scalar),
    /// The address of UTF-8 bytes, and their count.
    Text,
    /// The address of the first element, and the number of elements.
    List(Arc<Slot>),
    /// The parts of each element in turn.
    Tuple(Arc<[Shape]>),
    /// The address of the fields.
    Record(Arc<RecordShape>),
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

/// Writes the address and length of the text or list at the given address.
#[derive(Clone, Copy, Debug)]
pub struct View(pub unsafe extern "C" fn(*const u8, *mut [Word; 2]));

/// Equal functions may differ in address, which costs a needless copy or call but nothing else.
impl PartialEq for View {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::fn_addr_eq(self.0, other.0)
    }
}

impl Eq for View {}

impl std::hash::Hash for View {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.0 as usize).hash(state);
    }
}

#[derive(Debug, PartialEq)]
pub struct RecordShape {
    pub name: String,
    pub fields: Vec<Field>,
}

#[derive(Debug, PartialEq)]
pub struct Field {
    pub name: String,
    pub offset: usize,
    pub slot: Slot,
}

impl Shape {
    pub(crate) const BOOL: Self = Self::Scalar(Scalar::Bool);
    pub(crate) const I64: Self = Self::Scalar(Scalar::I64);
    pub(crate) const F64: Self = Self::Scalar(Scalar::F64);

    /// The shape that this crate gives to values of `ty`.
    pub(crate) fn of(ty: &Type) -> Self {
        match ty {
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

    pub(crate) fn list(element: Self) -> Self {
        Self::List(Arc::new(Slot::direct(element)))
    }

    pub(crate) fn ty(&self) -> Type {
        match self {
            Self::Scalar(scalar) => Type::from_scalar(*scalar),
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

    /// The type of each part.
    pub(crate) fn parts(&self) -> Vec<Scalar> {
        match self {
            Self::Scalar(scalar) => vec![*scalar],
            Self::Text | Self::List(_) => vec![Scalar::U64, Scalar::I64],
            Self::Tuple(elements) => elements.iter().flat_map(Self::parts).collect(),
            Self::Record(_) => vec![Scalar::U64],
            Self::Never => Vec::new(),
        }
    }

    /// The number of parts.
    pub(crate) fn width(&self) -> usize {
        match self {
            Self::Scalar(_) | Self::Record(_) => 1,
            Self::Text | Self::List(_) => 2,
            Self::Tuple(elements) => elements.iter().map(Self::width).sum(),
            Self::Never => 0,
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
    /// Lays fields out one after another, each part in a word of its own.
    pub(crate) fn new<'a>(name: &str, fields: impl Iterator<Item = (&'a str, Shape)>) -> Self {
        let mut end = 0;
        let fields = fields.map(|(name, shape)| {
            let offset = end;
            end += shape.width() * size_of::<Word>();
            Field { name: name.to_owned(), offset, slot: Slot::direct(shape) }
        });
        Self { name: name.to_owned(), fields: fields.collect() }
    }

    /// The bytes up to the end of the last field.
    pub(crate) fn size(&self) -> usize {
        self.fields.iter().map(|field| field.offset + field.slot.size).max().unwrap_or(0)
    }
}
