//! How values are laid out while code runs.
#![allow(missing_docs)]

use std::sync::Arc;

use super::{Encoding, Field, MapShape, Origin, RecordShape, Slot};
use crate::limits::BYTES_A_NODE;
use crate::support::stack::descend;
use crate::value::{RecordType, Scalar, Time, Type};

/// A type together with its layout. In registers a value is a row of scalars, its *parts*.
///
/// One [`Type`] can have several shapes: a host's `&[String]` and a list of text made by the
/// formula are both lists of text, and neither is copied to look like the other.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Scalar(Scalar),
    /// A numerator and a denominator, or else an address and zero.
    Exact,
    /// One `I64`.
    Time(Time),
    /// A time or an exact number as the host holds it.
    Encoded(Encoding),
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
    /// A record that a formula has written out: the parts of each field in turn.
    Named(Arc<[(String, Shape)]>),
    /// The address of the entries, and their number.
    Map(Arc<MapShape>),
    /// Whether there is a value, and then its parts, which mean nothing if there is none. The value is
    /// not itself [nullable](Self::is_nullable).
    Optional(Arc<Shape>),
    /// Values of a document that have no one type, with what to call them. No parts, as none can be read.
    Mixed(Arc<str>),
    /// Whether it is an [object](crate::runtime::memory::object), and then an integer or an address.
    Dynamic(Arc<Type>),
    /// The element of `[]`, which agrees with any other. No value has this shape.
    Never,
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
            Type::Date => Self::Time(Time::Date),
            Type::Timestamp => Self::Time(Time::Timestamp),
            Type::Duration => Self::Time(Time::Duration),
            Type::Function(..) | Type::Lazy(_) => Self::Dynamic(ty.clone().into()),
            Type::Text => Self::Text,
            Type::List(element) => Self::list(Self::of(element)),
            Type::Optional(inner) => Self::optional(Self::of(inner)),
            Type::Map(value) => Self::map(Self::of(value)),
            Type::Tuple(elements) => Self::Tuple(elements.iter().map(Self::of).collect()),
            Type::Record(record) => {
                let fields = record.fields().map(|(name, ty)| (name, Self::of(ty)));
                Self::Record(Arc::new(RecordShape::new(record.name(), fields)))
            }
            scalar => scalar.as_scalar().map_or(Self::Never, Self::Scalar),
        }
    }

    /// How deeply the shape nests, and how many shapes it is made of, with more for long keys. Shapes share their parts, so
    /// a small program can make a vast one: counting stops soon after it passes `most`.
    pub(crate) fn measure(&self, most: usize) -> (usize, usize) {
        let (mut deepest, mut size, mut pending) = (0, 0, vec![(self, 0)]);
        while let Some((shape, depth)) = pending.pop().filter(|_| size <= most) {
            (deepest, size) = (deepest.max(depth), size + 1 + shape.key_bytes() / BYTES_A_NODE);
            let depth = depth + usize::from(!shape.is_nullable());
            shape.each_inner(|inner| pending.push((inner, depth)));
        }
        (deepest, size)
    }

    /// Visits the shapes that this one is made of.
    pub(crate) fn each_inner<'a>(&'a self, mut visit: impl FnMut(&'a Self)) {
        match self {
            Self::List(slot) => visit(&slot.shape),
            Self::Map(map) => visit(&map.value.shape),
            Self::Optional(inner) => visit(inner),
            Self::Tuple(elements) => elements.iter().for_each(visit),
            Self::Named(fields) => fields.iter().for_each(|(_, shape)| visit(shape)),
            Self::Record(record) => {
                record.fields.iter().chain(&record.rest).for_each(|field| visit(&field.slot.shape))
            }
            _ => {}
        }
    }

    /// `inner`, or null.
    pub(crate) fn optional(inner: Self) -> Self {
        if inner.is_nullable() { inner } else { Self::Optional(inner.into()) }
    }

    pub(crate) fn is_nullable(&self) -> bool {
        matches!(self, Self::Null | Self::Optional(_))
    }

    /// The shape of the values that are not null.
    pub(crate) fn plain(&self) -> &Self {
        match self {
            Self::Optional(inner) => inner,
            Self::Null => &Self::Never,
            plain => plain,
        }
    }

    /// The shape that a value has once it is read.
    pub(crate) fn decoded(&self) -> &Self {
        if let Self::Encoded(encoding) = self { encoding.decoded() } else { self }
    }

    /// The one scalar that a value lies in memory as, if it does.
    pub(crate) fn storage(&self) -> Option<Scalar> {
        match *self {
            Self::Scalar(ty) | Self::Encoded(Encoding::Count { ty, .. }) => Some(ty),
            Self::Time(_) => Some(Scalar::I64),
            _ => None,
        }
    }

    pub(crate) fn map(value: Self) -> Self {
        Self::Map(MapShape::sorted(value).into())
    }

    /// Whether it is a record of either kind.
    pub(crate) fn has_fields(&self) -> bool {
        matches!(self, Self::Record(_) | Self::Named(_))
    }

    /// Whether it is an object of a document.
    pub(crate) fn is_document(&self) -> bool {
        matches!(self, Self::Record(record) if record.origin == Origin::Document)
    }

    /// Whether it is a record or a map.
    pub(crate) fn has_keys(&self) -> bool {
        self.has_fields() || matches!(self, Self::Map(_))
    }

    /// The name and shape of each field of a record of either kind.
    pub(crate) fn fields(&self) -> impl Iterator<Item = (&str, &Self)> + Clone {
        let (stored, named) = match self {
            Self::Record(record) => (&record.fields[..], &[][..]),
            Self::Named(fields) => (&[][..], &fields[..]),
            _ => Default::default(),
        };
        let stored = stored.iter().map(|field| (field.name.as_str(), &field.slot.shape));
        stored.chain(named.iter().map(|(name, shape)| (name.as_str(), shape)))
    }

    /// The length of the names of all its own [`fields`](Self::fields).
    pub(crate) fn key_bytes(&self) -> usize {
        self.fields().map(|(name, _)| name.len()).sum()
    }

    /// The field that holds a record's other keys, if it has one.
    pub(crate) fn rest(&self) -> Option<&Field> {
        if let Self::Record(record) = self { record.rest.as_ref() } else { None }
    }

    /// What messages call a record of either kind.
    pub(crate) fn record_name(&self) -> &str {
        if let Self::Record(record) = self { &record.name } else { RecordShape::ANONYMOUS }
    }

    pub(crate) fn list(element: Self) -> Self {
        Self::List(Arc::new(Slot::direct(element)))
    }

    pub(crate) fn ty(&self) -> Type {
        descend(|| self.outermost_ty())
    }

    fn outermost_ty(&self) -> Type {
        match self {
            Self::Scalar(scalar) => Type::from_scalar(*scalar),
            Self::Exact => Type::Exact,
            Self::Time(time) => time.ty(),
            Self::Encoded(encoding) => encoding.decoded().ty(),
            Self::Null | Self::Mixed(_) => Type::Null,
            Self::Optional(inner) => Type::optional(inner.ty()),
            Self::Map(map) => Type::map(map.value.shape.ty()),
            Self::Dynamic(ty) => (**ty).clone(),
            Self::Text => Type::Text,
            Self::List(element) => Type::list(element.shape.ty()),
            Self::Tuple(elements) => Type::tuple(elements.iter().map(Self::ty)),
            Self::Record(_) | Self::Named(_) => {
                let fields = self.fields().map(|(name, shape)| (name.to_owned(), shape.ty()));
                RecordType::from_fields(self.record_name(), fields.collect()).into()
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

    /// Whether it has none of the kinds that only Zilly has. A record is only an address, so
    /// its fields do not count until they are read.
    pub(crate) fn is_common(&self) -> bool {
        let mut is_common = !matches!(self, Self::Dynamic(_));
        if !matches!(self, Self::Record(_)) {
            self.each_inner(|inner| is_common &= descend(|| inner.is_common()));
        }
        is_common
    }

    /// The positions of the parts that are floats, or point at floats, where `wanted` has exact numbers.
    pub(crate) fn floats_wanted_exact(&self, wanted: &Self) -> Vec<usize> {
        descend(|| match (self, wanted.plain().decoded()) {
            (Self::Optional(own), _) => own.floats_wanted_exact(wanted).iter().map(|part| part + 1).collect(),
            (Self::Scalar(ty), Self::Exact) if ty.is_float() => vec![0],
            (Self::List(own), Self::List(wanted))
                if !own.shape.floats_wanted_exact(&wanted.shape).is_empty() =>
            {
                vec![0]
            }
            (Self::Tuple(_) | Self::Named(_), wanted) => {
                let (mut parts, mut start, mut position) = (Vec::new(), 0, 0);
                self.each_inner(|own| {
                    let wanted = match wanted {
                        Self::Tuple(elements) => elements.get(position),
                        Self::Map(map) => Some(&map.value.shape),
                        lone => Some(lone),
                    };
                    let within = wanted.into_iter().flat_map(|wanted| own.floats_wanted_exact(wanted));
                    parts.extend(within.map(|part| start + part));
                    (start, position) = (start + own.width(), position + 1);
                });
                parts
            }
            _ => Vec::new(),
        })
    }

    /// The type of each part.
    pub(crate) fn parts(&self) -> Vec<Scalar> {
        match self {
            Self::Scalar(scalar) => vec![*scalar],
            Self::Text | Self::List(_) | Self::Map(_) => vec![Scalar::U64, Scalar::I64],
            Self::Optional(inner) => [Scalar::Bool].into_iter().chain(inner.parts()).collect(),
            Self::Named(fields) => fields.iter().flat_map(|(_, shape)| shape.parts()).collect(),
            Self::Tuple(elements) => elements.iter().flat_map(Self::parts).collect(),
            Self::Record(_) => vec![Scalar::U64],
            Self::Exact => vec![Scalar::I64; 2],
            Self::Time(_) => vec![Scalar::I64],
            Self::Encoded(encoding) => encoding.parts(),
            Self::Dynamic(_) => vec![Scalar::Bool, Scalar::I64],
            Self::Null | Self::Mixed(_) | Self::Never => Vec::new(),
        }
    }

    /// The number of parts.
    pub(crate) fn width(&self) -> usize {
        match self {
            Self::Scalar(_) | Self::Record(_) | Self::Time(_) | Self::Encoded(Encoding::Count { .. }) => 1,
            Self::Encoded(_) => 2,
            Self::Exact | Self::Text | Self::List(_) | Self::Map(_) | Self::Dynamic(_) => 2,
            Self::Optional(inner) => 1 + inner.width(),
            Self::Named(fields) => fields.iter().map(|(_, shape)| shape.width()).sum(),
            Self::Tuple(elements) => elements.iter().map(Self::width).sum(),
            Self::Null | Self::Mixed(_) | Self::Never => 0,
        }
    }
}
