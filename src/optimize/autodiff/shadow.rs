//! Forward-mode derivatives of lists, in shadow memory.
//!
//! A list that varies with the input has a *shadow*: memory of the same size, which holds each
//! element's derivative where the list holds the element. The derivative of an address is the
//! distance from it to its shadow, or zero if it has none, and so it survives address arithmetic.
//! A shadow is always memory of its own, so that it is never at distance zero.

use std::sync::Arc;

use crate::layout::{Shape, Slot};
use crate::runtime::Effect;
use crate::runtime::collections::list::{ALLOCATE, GROW, JOIN, OnFloats, PACK, PACK_F32S};
use crate::runtime::collections::map::FIND_KEY;
use crate::tree::{Binary, Builder, NodeId, Op, Program};
use crate::value::{Scalar, Word};

/// The type of an address, and of the distance to its shadow.
pub(super) const ADDRESS: Scalar = Scalar::U64;

/// The routines on lists that have a derivative. Only their first result varies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ListRoutine {
    /// Holds the stride: the bytes from each part to the next.
    Pack(usize),
    Allocate,
    Grow,
    Join,
    Sort,
    SortBy,
    Median,
    /// Finds an entry in a map of our own, which is a list of entries.
    FindKey,
}

impl ListRoutine {
    pub fn of(program: &Program, node: NodeId) -> Option<Self> {
        let Op::Routine(id, _) = program[node].op else { return None };
        let routine = &program.assets.routines[id.index()];
        // No host function is disposable, whatever its name.
        if [PACK, PACK_F32S].contains(&routine.name.as_str()) && routine.effect == Effect::Disposable {
            let stride = if routine.name == PACK { size_of::<Word>() } else { size_of::<f32>() };
            let mut types = program[node].args.iter().map(|&arg| program[arg].ty);
            return types.all(|ty| ty == program.float || !ty.is_float()).then_some(Self::Pack(stride));
        }
        let floats = OnFloats::of(program.float);
        let known = [
            (&*ALLOCATE, Self::Allocate),
            (&GROW, Self::Grow),
            (&JOIN, Self::Join),
            (floats.sort, Self::Sort),
            (floats.sort_by, Self::SortBy),
            (floats.median, Self::Median),
            (&FIND_KEY, Self::FindKey),
        ];
        known.into_iter().find(|(other, _)| Arc::ptr_eq(routine, other)).map(|(_, kind)| kind)
    }

    /// Those of the call's `args` that its result varies with.
    pub fn operands(self, args: &[NodeId]) -> &[NodeId] {
        if self == Self::FindKey { &args[..1] } else { args }
    }

    /// The derivative of the call `node`, from that of each operand which has one.
    pub fn tangent(self, b: &mut Builder, node: NodeId, tangents: &[Option<NodeId>]) -> NodeId {
        let (args, float) = (b.program[node].args.clone(), b.program.float);
        let list = |b: &mut Builder, at: usize, size| shadow(b, [args[at], args[at + 1]], size, tangents[at]);
        let shadow = match self {
            Self::FindKey => return tangents[0].unwrap_or_else(|| b.word(ADDRESS, 0)),
            Self::Pack(stride) => pack(b, tangents, stride),
            Self::Allocate => b.routine(&ALLOCATE, &args)[0],
            Self::Grow => {
                let old = list(b, 0, args[2]);
                b.routine(&GROW, &[old, args[1], args[2]])[0]
            }
            Self::Join => {
                let (first, second) = (list(b, 0, args[4]), list(b, 2, args[4]));
                b.routine(&JOIN, &[first, args[1], second, args[3], args[4]])[0]
            }
            Self::Sort | Self::SortBy | Self::Median => {
                let size = b.constant(float.size() as u64);
                let values = list(b, args.len() - 2, size);
                b.routine(OnFloats::of(float).sort_by, &[args[0], args[1], values, args[1]])[0]
            }
        };
        if self == Self::Median { middle(b, shadow, args[1]) } else { b.binary(Binary::Sub, shadow, node) }
    }
}

/// The address of a list's shadow, or of as many zeros if it has none.
fn shadow(b: &mut Builder, [start, length]: [NodeId; 2], size: NodeId, distance: Option<NodeId>) -> NodeId {
    let Some(distance) = distance else { return b.routine(&ALLOCATE, &[length, size])[0] };
    let (exists, none) = (b.with(Binary::Ne, distance, 0), b.like(length, 0));
    let missing = b.select(exists, none, length);
    let (shadow, zeros) = (b.binary(Binary::Add, start, distance), b.routine(&ALLOCATE, &[missing, size])[0]);
    b.select(exists, shadow, zeros)
}

/// The shadow of a packed list. It is stored part by part, since CSE could merge a call of the pack
/// routine with the list's own, as it would for `[exp(x)]`.
fn pack(b: &mut Builder, tangents: &[Option<NodeId>], stride: usize) -> NodeId {
    let (count, size) = (b.constant(tangents.len() as i64), b.constant(stride as u64));
    let shadow = b.routine(&ALLOCATE, &[count, size])[0];
    for (index, tangent) in tangents.iter().enumerate() {
        tangent.inspect(|&tangent| b.store(shadow, index * stride, tangent));
    }
    shadow
}

/// The mean of the middle one or two floats of a list that is not empty.
fn middle(b: &mut Builder, start: NodeId, length: NodeId) -> NodeId {
    let slot = Slot::direct(Shape::Scalar(b.program.float));
    let elements = [b.with(Binary::Sub, length, 1), length].map(|twice| {
        let index = b.with(Binary::Shr, twice, 1);
        b.element(&slot, start, index).parts[0]
    });
    b.with_reals(&elements, |x| (0.5 * (x[0] + x[1])).node)
}

/// The derivative of the `ty` that lies `offset` bytes from `address`.
pub(super) fn load(b: &mut Builder, ty: Scalar, [address, distance]: [NodeId; 2], offset: i32) -> NodeId {
    let shadow = b.binary(Binary::Add, address, distance);
    let found = b.push(Op::ImmutableLoad(offset), &[shadow], ty);
    let (exists, zero) = (b.with(Binary::Ne, distance, 0), b.word(ty, 0));
    b.select(exists, found, zero)
}

/// Stores the derivative of what lies `offset` bytes from `address`, which must have a shadow.
pub(super) fn store(b: &mut Builder, [address, distance]: [NodeId; 2], offset: i32, tangent: NodeId) {
    let shadow = b.binary(Binary::Add, address, distance);
    b.push_many(Op::Store(offset), &[shadow, tangent], &[]);
}
