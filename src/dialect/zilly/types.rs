//! Zilly's types, and the order among them.

use std::fmt;
use std::sync::Arc;

use crate::support::stack::descend;
use crate::value::Type;

#[derive(Clone)]
pub(super) struct Ty(Arc<Measured>);

/// Types share their parts, so their size is kept rather than found by a walk.
struct Measured {
    kind: Kind,
    size: usize,
    depth: usize,
}

#[derive(Clone)]
pub(super) enum Kind {
    Z,
    Lazy(Ty),
    Pair([Ty; 2]),
    Function([Ty; 2]),
}

/// Which way to look in the order of subtypes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bound {
    Upper,
    Lower,
}

impl From<Kind> for Ty {
    fn from(kind: Kind) -> Self {
        let parts = match &kind {
            Kind::Z => &[],
            Kind::Lazy(inner) => std::slice::from_ref(inner),
            Kind::Pair(parts) | Kind::Function(parts) => parts,
        };
        let size = parts.iter().fold(1_usize, |size, part| size.saturating_add(part.size()));
        let depth = parts.iter().map(|part| part.depth() + 1).max().unwrap_or(0);
        Self(Arc::new(Measured { kind, size, depth }))
    }
}

impl Ty {
    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn depth(&self) -> usize {
        self.0.depth
    }

    /// The type of a variable of this type where it is read, unless that is this type too.
    pub fn evaluated(&self) -> Option<Self> {
        match self.kind() {
            Kind::Lazy(inner) => Some(inner.clone()),
            Kind::Pair([a, b]) => match descend(|| (a.evaluated(), b.evaluated())) {
                (None, None) => None,
                (first, second) => {
                    Some(Kind::Pair([first.unwrap_or(a.clone()), second.unwrap_or(b.clone())]).into())
                }
            },
            Kind::Z | Kind::Function(_) => None,
        }
    }

    pub fn is_subtype_of(&self, other: &Self) -> bool {
        descend(|| match (self.kind(), other.kind()) {
            (Kind::Z, Kind::Z) => true,
            (Kind::Lazy(a), Kind::Lazy(b)) => a.is_subtype_of(b),
            (_, Kind::Lazy(b)) => self.is_subtype_of(b),
            (Kind::Pair([a, b]), Kind::Pair([c, d])) => a.is_subtype_of(c) && b.is_subtype_of(d),
            (Kind::Function([a, b]), Kind::Function([c, d])) => c.is_subtype_of(a) && b.is_subtype_of(d),
            _ => false,
        })
    }

    /// The least upper or the greatest lower bound of two types, if they have one.
    pub fn bound(&self, other: &Self, bound: Bound) -> Option<Self> {
        let lazy = |inner| Kind::Lazy(inner).into();
        descend(|| match (self.kind(), other.kind()) {
            (Kind::Z, Kind::Z) => Some(self.clone()),
            (Kind::Lazy(a), Kind::Lazy(b)) => a.bound(b, bound).map(lazy),
            (Kind::Lazy(a), _) if bound == Bound::Upper => a.bound(other, bound).map(lazy),
            (Kind::Lazy(a), _) => a.bound(other, bound),
            (_, Kind::Lazy(_)) => other.bound(self, bound),
            (Kind::Pair([a, b]), Kind::Pair([c, d])) => {
                Some(Kind::Pair([a.bound(c, bound)?, b.bound(d, bound)?]).into())
            }
            (Kind::Function([a, b]), Kind::Function([c, d])) => {
                let opposite = if bound == Bound::Upper { Bound::Lower } else { Bound::Upper };
                Some(Kind::Function([a.bound(c, opposite)?, b.bound(d, bound)?]).into())
            }
            _ => None,
        })
    }

    /// The type as the host sees it.
    pub fn public(&self) -> Type {
        descend(|| match self.kind() {
            Kind::Z => Type::I64,
            Kind::Lazy(inner) => Type::Lazy(inner.public().into()),
            Kind::Pair(parts) => Type::tuple(parts.iter().map(Self::public)),
            Kind::Function([param, result]) => Type::Function(param.public().into(), result.public().into()),
        })
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        descend(|| match self.kind() {
            Kind::Z => f.write_str("Z"),
            Kind::Lazy(inner) => write!(f, "lazy<{inner}>"),
            Kind::Pair([a, b]) => write!(f, "({a}, {b})"),
            Kind::Function([param, result]) if matches!(param.kind(), Kind::Function(_)) => {
                write!(f, "({param}) => {result}")
            }
            Kind::Function([param, result]) => write!(f, "{param} => {result}"),
        })
    }
}
