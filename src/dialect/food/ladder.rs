//! The twelve arithmetic types.

use crate::tree::{Builder, Math, NodeId};
use crate::value::Scalar;

/// In the order of the casting ladder: of two operands, the later type is the common one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Number {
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

/// Each type with what holds it while code runs, and its names. A `half` is held in an `f32`.
const LADDER: [(Number, Scalar, &[&str]); 12] = [
    (Number::Bool, Scalar::Bool, &["bool"]),
    (Number::Sbyte, Scalar::I8, &["sbyte", "i8", "I8", "char"]),
    (Number::Byte, Scalar::U8, &["byte", "u8", "U8", "uchar"]),
    (Number::Short, Scalar::I16, &["short", "i16", "I16"]),
    (Number::Ushort, Scalar::U16, &["ushort", "u16", "U16"]),
    (Number::Half, Scalar::F32, &["half", "f16", "F16"]),
    (Number::Int, Scalar::I32, &["int", "i32", "I32"]),
    (Number::Uint, Scalar::U32, &["uint", "u32", "U32"]),
    (Number::Float, Scalar::F32, &["float", "f32", "F32"]),
    (Number::Long, Scalar::I64, &["long", "i64", "I64"]),
    (Number::Ulong, Scalar::U64, &["ulong", "u64", "U64", "size"]),
    (Number::Double, Scalar::F64, &["double", "f64", "F64"]),
];

impl Number {
    pub fn named(name: &str) -> Option<Self> {
        LADDER.iter().find(|(_, _, names)| names.contains(&name)).map(|&(number, ..)| number)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        LADDER.iter().flat_map(|(_, _, names)| names.iter().copied())
    }

    /// The type of the host's `scalar`.
    pub fn of(scalar: Scalar) -> Self {
        LADDER.iter().rfind(|(_, held, _)| *held == scalar).map_or(Self::Double, |&(number, ..)| number)
    }

    pub fn name(self) -> &'static str {
        LADDER[self as usize].2[0]
    }

    pub fn scalar(self) -> Scalar {
        LADDER[self as usize].1
    }

    pub fn size(self) -> usize {
        if self == Self::Half { 2 } else { self.scalar().size() }
    }

    pub fn is_integer(self) -> bool {
        self.scalar().is_integer()
    }

    /// The type that arithmetic on this and `other` is done in.
    pub fn common(self, other: Self) -> Self {
        Some(self.max(other)).filter(|&common| common != Self::Bool).unwrap_or(Self::Int)
    }

    /// Casts any number to this type.
    pub fn cast(self, b: &mut Builder, value: NodeId) -> NodeId {
        let rounded = if self == Self::Half { through(b, Math::Half, value) } else { value };
        b.cast(rounded, self.scalar())
    }

    pub fn read(self, b: &mut Builder, address: NodeId) -> NodeId {
        // A union can leave any byte where a `bool` is read.
        let stored = match self {
            Self::Bool => b.mutable_load(Scalar::U8, address, 0),
            Self::Half => {
                let bits = b.mutable_load(Scalar::U16, address, 0);
                through(b, Math::HalfFromBits, bits)
            }
            _ => b.mutable_load(self.scalar(), address, 0),
        };
        b.cast(stored, self.scalar())
    }

    /// A program can look at what is in memory, so any NaN is written as the one NaN.
    pub fn write(self, b: &mut Builder, address: NodeId, mut value: NodeId) {
        if self == Self::Half {
            let bits = through(b, Math::HalfToBits, value);
            value = b.cast(bits, Scalar::U16);
        }
        let value = b.canonical(value);
        b.store(address, 0, value);
    }
}

fn through(b: &mut Builder, function: Math, value: NodeId) -> NodeId {
    let wide = b.cast(value, Scalar::F64);
    b.math(function, &[wide])
}
