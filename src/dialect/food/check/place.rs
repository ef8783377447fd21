//! Lvalues: reading them, writing them, and reaching into them.

use super::{Checker, Value};
use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::food::ladder::Number;
use crate::dialect::food::syntax::Flavour;
use crate::dialect::food::types::{Aggregate, Kind, Member, Qualified, Ty};
use crate::dialect::shared::{Checked, Reported};
use crate::runtime::Problem;
use crate::runtime::pointers::routines::{CLEAR, STRING_BYTES, STRING_WITH};
use crate::tree::{Binary, LocalId, NodeId, Use};
use crate::value::Scalar;

/// Where a value is. An rvalue is a place too, which can only be read.
#[derive(Clone)]
pub(super) struct Place {
    pub ty: Ty,
    pub location: Location,
    pub access: Access,
    /// The `I64` length of a `T[]`.
    pub length: Option<NodeId>,
    /// The size of the union that this is a member of, all of which a write sets.
    pub union: Option<usize>,
    /// What a variable in memory is known to hold, so that it can still be an array's length.
    pub known: Option<NodeId>,
}

#[derive(Clone)]
pub(super) enum Location {
    Fixed(NodeId),
    Register(LocalId),
    /// In a frame that is known to be open. A temporary has null for its pointer.
    Memory {
        address: NodeId,
        pointer: NodeId,
    },
    /// Wherever a pointer leads, which is checked at each use.
    Pointer(NodeId),
    /// In a string, at an `I64` index.
    Character(Box<Place>, NodeId),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Access {
    Mutable,
    /// The place is part of a record, and so cannot be written.
    ReadOnly,
    Const,
    Rvalue,
}

impl Place {
    pub fn new(ty: Ty, location: Location, access: Access) -> Self {
        Self { ty, location, access, length: None, union: None, known: None }
    }
}

const OUTSIDE: Problem = Problem::Fixed(
    Code::OutOfRange,
    "index {0} is outside the array, whose length is {1}",
    Some("the first element has index 0"),
);

impl Checker<'_> {
    pub(super) fn rvalue(&mut self, Value { ty, node, length }: Value) -> Place {
        let location = match self.types.scalar(ty) {
            Some(_) => Location::Fixed(node),
            None => Location::Memory { address: node, pointer: self.b.constant(0_u64) },
        };
        Place { length, ..Place::new(ty, location, Access::Rvalue) }
    }

    fn address(&mut self, place: &Place, purpose: Use) -> NodeId {
        match place.location {
            Location::Memory { address, .. } => address,
            Location::Pointer(pointer) => self.b.resolve(
                pointer,
                place.union.filter(|_| purpose == Use::Write).unwrap_or(self.types.size(place.ty)),
                purpose,
            ),
            _ => unreachable!("only what lies in memory has an address"),
        }
    }

    /// The value in `place`. An array or struct is copied, so that what runs next cannot change it.
    pub(super) fn read(&mut self, place: &Place) -> Checked<Value> {
        let node = match (&place.location, self.types.scalar(place.ty)) {
            _ if let Some(value) = place.known => value,
            (Location::Fixed(value), _) => *value,
            (Location::Register(local), _) => self.b.get(*local),
            (Location::Character(string, index), _) => {
                let (bytes, index) = (self.string_bytes(string, *index)?, self.b.cast(*index, Scalar::U64));
                let address = self.b.binary(Binary::Add, bytes[0], index);
                self.b.mutable_load(Scalar::I8, address, 0)
            }
            (_, Some(_)) => {
                let address = self.address(place, Use::Read);
                self.types.as_number(place.ty).unwrap_or(Number::Ulong).read(&mut self.b, address)
            }
            (_, None) if place.access == Access::Rvalue => self.address(place, Use::Read),
            (_, None) => {
                let (from, (element, length)) = (self.address(place, Use::Read), self.extent(place));
                let to = if place.length.is_some() {
                    self.open_array(element, length)[0]
                } else {
                    self.temporary(place.ty)?
                };
                self.copy_elements(to, from, element, length);
                to
            }
        };
        Ok(Value { ty: place.ty, node, length: place.length })
    }

    /// `value` must have the place's type.
    pub(super) fn write(&mut self, place: &Place, value: Value) -> Checked<()> {
        match &place.location {
            Location::Fixed(_) => unreachable!("the survey finds every variable that is assigned"),
            Location::Register(local) => self.b.set(*local, value.node),
            Location::Character(string, index) => {
                let bytes = self.string_bytes(string, *index)?;
                let changed = self.b.routine(&STRING_WITH, &[bytes[0], bytes[1], *index, value.node])[0];
                self.write(string, Value::new(string.ty, changed))?;
            }
            Location::Memory { .. } | Location::Pointer(_) => {
                let address = self.address(place, Use::Write);
                if let Some(size) = place.union.map(|size| self.b.constant(size as u64)) {
                    self.b.routine(&CLEAR, &[address, size]);
                }
                if self.types.scalar(place.ty).is_some() {
                    self.types.as_number(place.ty).unwrap_or(Number::Ulong).write(
                        &mut self.b,
                        address,
                        value.node,
                    );
                } else {
                    let (element, length) = self.extent(place);
                    value.length.into_iter().for_each(|given| self.require_length(given, length));
                    self.copy_elements(address, value.node, element, length);
                }
            }
        }
        Ok(())
    }

    /// What an array or struct is made of, and how many: a `T[]` of its elements, and anything else of itself.
    fn extent(&mut self, place: &Place) -> (Ty, NodeId) {
        self.types.element(place.ty).zip(place.length).unwrap_or_else(|| (place.ty, self.b.constant(1_i64)))
    }

    pub(super) fn copy_elements(&mut self, to: NodeId, from: NodeId, element: Ty, length: NodeId) {
        let size = self.b.with(Binary::Mul, length, self.types.size(element) as i64);
        self.b.copy(to, from, size);
    }

    pub(super) fn require_length(&mut self, given: NodeId, wanted: NodeId) {
        let fits = self.b.binary(Binary::Eq, given, wanted);
        self.b.require(
            fits,
            Problem::Fixed(Code::OutOfRange, "this array has {0} elements, but {1} are needed", None),
            &[given, wanted],
        );
    }

    fn require_within(&mut self, index: NodeId, length: NodeId) {
        let is_within = self.b.is_below(index, length);
        self.b.require(is_within, OUTSIDE, &[index, length]);
    }

    /// The address and length of a string that is known to reach `index`.
    fn string_bytes(&mut self, string: &Place, index: NodeId) -> Checked<crate::tree::Args> {
        let handle = self.read(string)?.node;
        let bytes = self.b.routine(&STRING_BYTES, &[handle]);
        self.require_within(index, bytes[1]);
        Ok(bytes)
    }

    /// Fails unless `place`, at `span`, can be changed by what a message calls `action`.
    pub(super) fn require_mutable(&mut self, place: &Place, span: Span, action: &str) -> Checked<()> {
        let fault = match place.access {
            Access::Rvalue => "this is an rvalue",
            Access::Const => "this is `const`",
            Access::ReadOnly => "the members of a record are read-only",
            Access::Mutable if matches!(self.types[place.ty], Kind::Reference(_)) => {
                "a reference cannot be rebound or added to"
            }
            Access::Mutable => return Ok(()),
        };
        Err(self.problems.error(
            Code::NotAssignable,
            span,
            format!("{action} needs an lvalue that can be changed, but {fault}"),
        ))
    }

    /// `&place`.
    pub(super) fn pointer(&mut self, place: &Place, span: Span) -> Checked<Value> {
        let fault = match place.location {
            _ if place.access == Access::Rvalue => "only an lvalue has an address, but this is an rvalue",
            _ if place.length.is_some() => {
                "an array whose length is not fixed has no address, though its elements do"
            }
            Location::Memory { pointer, .. } | Location::Pointer(pointer) => {
                let to = Qualified { ty: place.ty, is_const: place.access != Access::Mutable };
                return Ok(Value::new(self.types.intern(Kind::Pointer(to)), pointer));
            }
            _ => "the characters of a string have no address",
        };
        Err(self.problems.error(Code::NotAssignable, span, fault))
    }

    /// `*pointer`.
    pub(super) fn dereference(&mut self, pointer: Value, span: Span) -> Checked<Place> {
        self.complete_pointee(pointer.ty, span)?;
        match self.types[pointer.ty] {
            Kind::Pointer(to) | Kind::Reference(to) if self.types.layout(to.ty).is_some() => Ok(Place::new(
                to.ty,
                Location::Pointer(pointer.node),
                if to.is_const { Access::Const } else { Access::Mutable },
            )),
            Kind::Pointer(_) => Err(self.mistyped(
                span,
                "cast a pointer to the type of its object before reading through it",
                pointer.ty,
            )),
            _ => Err(self.mistyped(span, "only a pointer or a reference can be dereferenced", pointer.ty)),
        }
    }

    /// The part of `whole` that is of type `ty` and lies `count`, an `I64`, times `size` bytes into it.
    pub(super) fn part(&mut self, whole: &Place, ty: Ty, count: NodeId, size: usize) -> Place {
        let location = match whole.location {
            Location::Memory { address, pointer } => {
                let count = self.b.cast(count, Scalar::U64);
                let offset = self.b.with(Binary::Mul, count, size as i64);
                Location::Memory {
                    address: self.b.binary(Binary::Add, address, offset),
                    pointer: self.b.binary(Binary::Add, pointer, offset),
                }
            }
            Location::Pointer(pointer) => Location::Pointer(self.b.advance(pointer, count, size)),
            _ => unreachable!("an array or struct lies in memory"),
        };
        Place::new(ty, location, whole.access)
    }

    /// The `I64` length of an array.
    pub(super) fn length(&mut self, array: &Place) -> NodeId {
        let fixed = if let Kind::Array(_, length) = self.types[array.ty] { length } else { 0 };
        array.length.unwrap_or_else(|| self.b.constant(fixed as i64))
    }

    /// `owner[index]`, where `index` is an `I64` and `owner` is an array, a string or a pointer.
    pub(super) fn subscript(&mut self, owner: Place, index: NodeId, span: Span) -> Checked<Place> {
        match self.types[owner.ty] {
            Kind::Array(element, _) | Kind::Open(element) => {
                let length = self.length(&owner);
                self.require_within(index, length);
                Ok(self.part(&owner, element, index, self.types.size(element)))
            }
            Kind::String => Ok(Place::new(
                self.types.of(Number::Sbyte),
                Location::Character(owner.clone().into(), index),
                owner.access,
            )),
            Kind::Pointer(_) => {
                let first = self.read(&owner).and_then(|pointer| self.dereference(pointer, span))?;
                Ok(self.part(&first, first.ty, index, self.types.size(first.ty)))
            }
            _ => {
                Err(self.mistyped(span, "only an array, a pointer or a string can be subscripted", owner.ty))
            }
        }
    }

    /// `owner.name`.
    pub(super) fn member(&mut self, owner: &Place, owner_span: Span, name: Span) -> Checked<Place> {
        let Kind::Aggregate(aggregate) = self.types[owner.ty] else {
            let is_pointer = matches!(self.types[owner.ty], Kind::Pointer(_) | Kind::Reference(_));
            let rule = if is_pointer {
                "`.` needs a struct, record or union, and `->` a pointer to one"
            } else {
                "only a struct, record or union has members"
            };
            return Err(self.mistyped(owner_span, rule, owner.ty));
        };
        let members = &self.types.aggregates[aggregate];
        let Some(&index) = members.indices.get(self.text(name)) else {
            let message = format!("{} has no member {}", self.types.quote(owner.ty), quote(self.text(name)));
            let problem = Diagnostic::new(Code::UnknownField, name, message)
                .suggesting(closest(self.text(name), members.indices.keys().map(|name| &**name)));
            return Err(if name.range().is_empty() { Reported } else { self.problems.report(problem) });
        };
        Ok(self.nth_member(owner, aggregate, index))
    }

    pub(super) fn nth_member(&mut self, owner: &Place, aggregate: usize, index: usize) -> Place {
        let Aggregate { flavour, ref members, .. } = self.types.aggregates[aggregate];
        let Member { ty, offset, .. } = members[index];
        let offset = self.b.constant(offset as i64);
        let access = match flavour {
            _ if ty.is_const => Access::Const,
            Flavour::Record => Access::ReadOnly,
            Flavour::Struct | Flavour::Union => Access::Mutable,
        };
        let union = (flavour == Flavour::Union).then(|| self.types.size(owner.ty));
        Place { access: access.max(owner.access), union, ..self.part(owner, ty.ty, offset, 1) }
    }
}
