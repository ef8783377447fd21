//! Joins shapes: finds one that the values of several can all convert to.

use super::{Origin, RecordShape, Shape};
use crate::diagnostic::quote;
use crate::limits::BYTES_A_NODE;
use crate::support::hash::{HashMap, HashSet};
use crate::support::stack::descend;
use crate::value::{Scalar, Time, Type, Value};

/// Joins shapes. Merging records can take quadratic time, so it counts its work.
pub(crate) struct Merger {
    /// The type that a float and another type of number join to.
    float: Scalar,
    /// How many more fields may be compared. With none left, every merge fails.
    pub allowance: usize,
}

type Join = fn(&mut Merger, &Shape, &Shape) -> Option<Shape>;

impl Merger {
    pub fn new(float: Scalar, allowance: usize) -> Self {
        Self { float, allowance }
    }

    /// A merger with no limit, for types and values that the host wrote, which are trusted.
    pub fn unbounded() -> Self {
        Self::new(Scalar::F64, usize::MAX)
    }

    /// A shape that values of both can convert to. Null makes it optional, and records merge their fields.
    pub fn merge(&mut self, a: &Shape, b: &Shape) -> Option<Shape> {
        descend(|| match (a, b) {
            (Shape::Never, shape) | (shape, Shape::Never) => Some(shape.clone()),
            _ if a == b => Some(a.clone()),
            _ if a.is_nullable() || b.is_nullable() => self.merge(a.plain(), b.plain()).map(Shape::optional),
            (mixed @ Shape::Mixed(_), _) | (_, mixed @ Shape::Mixed(_)) => Some(mixed.clone()),
            (Shape::Encoded(_), _) | (_, Shape::Encoded(_)) => self.merge(a.decoded(), b.decoded()),
            (Shape::Exact, Shape::Scalar(ty)) | (Shape::Scalar(ty), Shape::Exact) if *ty != Scalar::Bool => {
                Some(if ty.is_float() { Shape::Scalar(self.float) } else { Shape::Exact })
            }
            (Shape::Time(a), Shape::Time(b)) if ![a, b].contains(&&Time::Duration) => {
                Some(Shape::Time(Time::Timestamp))
            }
            _ if a.has_fields() && b.has_fields() => self.records(a, b),
            _ if a.has_keys() && b.has_keys() => {
                let (a, b) = (self.values(a)?, self.values(b)?);
                self.merge(&a, &b).map(Shape::map)
            }
            _ => self.alike(a, b, Self::merge),
        })
    }

    /// The shape that holds every value of a map, or of a record.
    pub fn values(&mut self, keyed: &Shape) -> Option<Shape> {
        if let Shape::Map(map) = keyed {
            return Some(map.value.shape.clone());
        }
        let rest = keyed.rest().map_or(Some(Shape::Never), |rest| self.values(&rest.slot.shape))?;
        let is_document = keyed.is_document();
        keyed.fields().try_fold(rest, |so_far, (name, shape)| {
            self.merge(&so_far, shape)
                .or_else(|| is_document.then(|| mixture(&so_far, shape, Clash::Beside(name))))
        })
    }

    /// Joins two numbers, or two lists or tuples whose elements `join`.
    fn alike(&mut self, a: &Shape, b: &Shape, join: Join) -> Option<Shape> {
        match (a, b) {
            (Shape::Never, shape) | (shape, Shape::Never) => Some(shape.clone()),
            _ if a == b => Some(a.clone()),
            (&Shape::Scalar(a), &Shape::Scalar(b)) if a != Scalar::Bool && b != Scalar::Bool => {
                Some(if a.is_float() || b.is_float() { Shape::Scalar(self.float) } else { Shape::I64 })
            }
            (Shape::List(a), Shape::List(b)) => join(self, &a.shape, &b.shape).map(Shape::list),
            (Shape::Tuple(a), Shape::Tuple(b)) if a.len() == b.len() => {
                a.iter().zip(b.iter()).map(|(a, b)| join(self, a, b)).collect::<Option<_>>().map(Shape::Tuple)
            }
            _ => None,
        }
    }

    fn records(&mut self, a: &Shape, b: &Shape) -> Option<Shape> {
        let others: HashMap<_, _> = b.fields().collect();
        let own: HashSet<_> = a.fields().map(|(name, _)| name).collect();
        let bytes = a.key_bytes() + b.key_bytes();
        self.allowance = self.allowance.saturating_sub((own.len() + others.len()).max(bytes / BYTES_A_NODE));
        let is_document = a.is_document() || b.is_document();
        let mut fields = Vec::new();
        for (name, shape) in a.fields().filter(|_| self.allowance > 0).collect::<Vec<_>>() {
            let other = others.get(name).unwrap_or(&&Shape::Null);
            let mixed = || is_document.then(|| mixture(shape, other, Clash::At(name)));
            fields.push((name, self.merge(shape, other).or_else(mixed)?));
        }
        let added = b.fields().filter(|(name, _)| !own.contains(name));
        fields.extend(added.map(|(name, shape)| (name, Shape::optional(shape.clone()))));
        let have_same_fields = fields.len() == own.len() && fields.len() == others.len();
        let merged = match (a, b) {
            (Shape::Named(_), Shape::Named(_)) if have_same_fields => {
                Shape::Named(fields.into_iter().map(|(name, shape)| (name.to_owned(), shape)).collect())
            }
            _ => {
                let named = if a.record_name() == RecordShape::ANONYMOUS { b } else { a };
                let mut record = RecordShape::new(named.record_name(), fields.into_iter());
                if is_document {
                    record.origin = Origin::Document;
                }
                match [a, b].map(|side| side.rest().map_or(&Shape::Never, |rest| &rest.slot.shape)) {
                    [Shape::Never, Shape::Never] => {}
                    [a, b] => {
                        let rest = self.merge(a, b).or_else(|| {
                            Some(Shape::map(mixture(&self.values(a)?, &self.values(b)?, Clash::Unnamed)))
                        });
                        record.push_rest(rest?);
                    }
                }
                Shape::Record(record.into())
            }
        };
        (self.allowance > 0).then_some(merged)
    }

    /// Joins shapes without making anything optional. Two records join to the fields on which they agree.
    fn intersect(&mut self, a: &Shape, b: &Shape) -> Option<Shape> {
        descend(|| match (a, b) {
            (Shape::Record(first), Shape::Record(_)) if a != b => {
                let others: HashMap<_, _> = b.fields().collect();
                let shared = a
                    .fields()
                    .filter_map(|(name, shape)| Some((name, self.intersect(shape, others.get(name)?)?)));
                Some(Shape::Record(RecordShape::new(&first.name, shared).into()))
            }
            (Shape::Tuple(_), _) => self.widen(a, b),
            _ => self.alike(a, b, Self::intersect),
        })
    }

    /// Joins shapes that differ only in their numbers.
    fn widen(&mut self, a: &Shape, b: &Shape) -> Option<Shape> {
        descend(|| self.alike(a, b, Self::widen))
    }

    fn infer(&mut self, value: &Value, join: Join) -> Option<Shape> {
        descend(|| match value {
            Value::Exact(_) => Some(Shape::Exact),
            Value::Null => Some(Shape::Null),
            Value::Text(_) => Some(Shape::Text),
            Value::List(elements) => (elements.iter())
                .try_fold(Shape::Never, |so_far, next| {
                    self.infer(next, join).and_then(|next| join(self, &so_far, &next))
                })
                .map(Shape::list),
            Value::Tuple(elements) => {
                elements.iter().map(|next| self.infer(next, join)).collect::<Option<_>>().map(Shape::Tuple)
            }
            Value::Record(record) => {
                let fields: Option<Vec<_>> =
                    record.fields().map(|(name, value)| Some((name, self.infer(value, join)?))).collect();
                Some(Shape::Record(RecordShape::new(RecordShape::ANONYMOUS, fields?.into_iter()).into()))
            }
            _ if let Some((time, _)) = value.as_time() => Some(Shape::Time(time)),
            scalar => Some(Shape::Scalar(scalar.as_scalar()?.0)),
        })
    }
}

/// Where in a document two values of incompatible types have met.
#[derive(Clone, Copy)]
enum Clash<'a> {
    /// In this field of two objects.
    At(&'a str),
    /// In this field of an object, and another.
    Beside(&'a str),
    Unnamed,
}

/// The shape of a part of a document that is `a` or `b`, which do not merge. As with a list of mixed elements, that is
/// an error only when the part is read.
fn mixture(a: &Shape, b: &Shape, clash: Clash<'_>) -> Shape {
    let kind = |shape: &Shape| match shape {
        &Shape::BOOL => "booleans",
        Shape::Scalar(_) | Shape::Exact => "numbers",
        Shape::Text => "text",
        Shape::List(_) => "lists",
        Shape::Tuple(_) => "tuples",
        _ => "objects",
    };
    match (a, b) {
        _ if a.is_nullable() || b.is_nullable() => Shape::optional(mixture(a.plain(), b.plain(), clash)),
        (Shape::List(a), Shape::List(b)) => Shape::list(descend(|| mixture(&a.shape, &b.shape, clash))),
        _ => {
            let place = match clash {
                Clash::At(name) => format!("at {}", quote(name)),
                Clash::Beside(name) => format!("at {} and the keys beside it", quote(name)),
                Clash::Unnamed => "among the values of objects".to_owned(),
            };
            Shape::Mixed(format!("a mix of {} and {} {place} in the document", kind(a), kind(b)).into())
        }
    }
}

impl Shape {
    /// The shape that this crate gives to `value`, as [`Value::ty`] describes.
    pub(crate) fn infer(value: &Value) -> Option<Self> {
        let mut merger = Merger::unbounded();
        merger.infer(value, Merger::intersect).or_else(|| merger.infer(value, Merger::merge))
    }
}

impl Value {
    /// The type of the value, or `None` if the elements of a list in it disagree. Integers and floats
    /// in one list make a list of `f64`, records in one list have the fields on which they all agree, and
    /// an empty list counts as one of `i64`. Where that gives no type, as with a null in a list, the types
    /// of the elements are [merged](Type::merge).
    ///
    /// ```
    /// # use formulift::{Type, Value};
    /// assert_eq!(Value::from(vec![1.5, 2.5]).ty(), Some(Type::list(Type::F64)));
    /// ```
    pub fn ty(&self) -> Option<Type> {
        Shape::infer(self).map(|shape| shape.ty())
    }
}

impl Type {
    /// The type that holds the values of both, such as those of two samples, if there is one.
    ///
    /// Integers among floats are `f64`s, and other integers that differ are `i64`s. An exact number takes in integers, and a
    /// timestamp dates. Null makes a type optional.
    /// Records merge their fields, and one that either lacks is optional.
    ///
    /// ```
    /// use formulift::{RecordType, Type};
    ///
    /// let first = RecordType::new("Item").with_field("price", Type::I64);
    /// let second = RecordType::new("Item").with_field("price", Type::F64).with_field("note", Type::Text);
    /// let both = second.clone().with_field("note", Type::optional(Type::Text));
    /// assert_eq!(Type::from(first).merge(&second.into()), Some(both.into()));
    /// assert_eq!(Type::Text.merge(&Type::Bool), None);
    /// ```
    pub fn merge(&self, other: &Self) -> Option<Self> {
        Merger::unbounded().merge(&Shape::of(self), &Shape::of(other)).map(|shape| shape.ty())
    }
}
