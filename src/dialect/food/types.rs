//! Food's types and their layout, which is C's on a 64-bit machine.

use std::ops::Index;
use std::sync::Arc;

use super::ladder::Number;
use super::slots::Slots;
use super::syntax::Flavour;
use crate::diagnostic::quote;
use crate::support::hash::{HashMap, HashSet};
use crate::value::Scalar;

/// A type. Equal types have equal numbers, however large they are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Ty(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Qualified {
    pub ty: Ty,
    pub is_const: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Void,
    /// The type of `null`.
    Null,
    Number(Number),
    /// An `int` with named values, by its index.
    Enum(usize),
    String,
    Pointer(Qualified),
    Reference(Qualified),
    Array(Ty, usize),
    /// `T[]`, whose length is known only at run time.
    Open(Ty),
    /// A struct, record or union, by its index.
    Aggregate(usize),
    /// Parameters, and a result.
    Function(Vec<Ty>, Ty),
}

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub size: usize,
    pub alignment: usize,
}

pub(super) struct Aggregate {
    pub name: Arc<str>,
    pub flavour: Flavour,
    pub members: Vec<Member>,
    pub indices: HashMap<Arc<str>, usize>,
    /// `None` until all of its members have been declared.
    pub layout: Option<Layout>,
    pub depth: usize,
}

pub(super) struct Member {
    pub name: Arc<str>,
    pub ty: Qualified,
    pub offset: usize,
}

pub(super) struct Enum {
    pub name: Arc<str>,
    pub cases: HashMap<Box<str>, i32>,
}

#[derive(Default)]
pub(super) struct Types {
    /// Each kind with its depth and, unless it is an aggregate, its layout.
    kinds: Slots<(Kind, usize, Option<Layout>)>,
    numbers: HashMap<Kind, Ty>,
    pub aggregates: Slots<Aggregate>,
    pub enums: Slots<Enum>,
}

impl Layout {
    /// The first offset past this at which `next` can lie. Sizes saturate, and are refused when they are used.
    pub fn end_aligned_for(self, next: Self) -> usize {
        self.size.checked_next_multiple_of(next.alignment).unwrap_or(usize::MAX)
    }
}

impl Ty {
    pub fn number(self) -> u64 {
        self.0.into()
    }

    pub fn mutable(self) -> Qualified {
        Qualified { ty: self, is_const: false }
    }
}

impl Index<Ty> for Types {
    type Output = Kind;

    fn index(&self, ty: Ty) -> &Kind {
        &self.kinds[ty.0 as usize].0
    }
}

impl Types {
    pub fn intern(&mut self, kind: Kind) -> Ty {
        if let Some(&ty) = self.numbers.get(&kind) {
            return ty;
        }
        let plain = |size| Some(Layout { size, alignment: size });
        let (depth, layout) = match &kind {
            Kind::Void | Kind::Aggregate(_) => (0, None),
            Kind::Number(number) => (0, plain(number.size())),
            Kind::Enum(_) => (0, plain(4)),
            Kind::Null | Kind::String => (0, plain(8)),
            Kind::Pointer(to) | Kind::Reference(to) => (1 + self.kinds[to.ty.0 as usize].1, plain(8)),
            Kind::Function(params, result) => (
                1 + params.iter().chain([result]).map(|ty| self.kinds[ty.0 as usize].1).max().unwrap_or(0),
                plain(8),
            ),
            Kind::Open(element) => (1 + self.depth(*element), None),
            Kind::Array(element, length) => (
                1 + self.depth(*element),
                self.layout(*element).map(|one| Layout { size: one.size.saturating_mul(*length), ..one }),
            ),
        };
        let ty = Ty(self.kinds.insert((kind.clone(), depth, layout)) as u32);
        *self.numbers.entry(kind).or_insert(ty)
    }

    /// A new enum, which has no members yet.
    pub fn new_enum(&mut self, name: &str) -> Ty {
        let index = self.enums.insert(Enum { name: name.into(), cases: HashMap::default() });
        self.intern(Kind::Enum(index))
    }

    /// A new struct, record or union, which has no members or layout yet.
    pub fn new_aggregate(&mut self, name: &str, flavour: Flavour) -> Ty {
        let (members, indices) = Default::default();
        let index = self.aggregates.insert(Aggregate {
            name: name.into(),
            flavour,
            members,
            indices,
            layout: None,
            depth: 1,
        });
        self.intern(Kind::Aggregate(index))
    }

    /// Forgets all but the types in `pending`, and those that they are made of. Gives how many types,
    /// members and cases are left.
    pub fn retain(&mut self, mut pending: Vec<Ty>) -> usize {
        let [mut kinds, mut aggregates, mut enums] = [(); 3].map(|()| HashSet::default());
        let mut parts = 0;
        while let Some(ty) = pending.pop() {
            match &self[ty] {
                _ if !kinds.insert(ty.0 as usize) => {}
                Kind::Void | Kind::Null | Kind::Number(_) | Kind::String => {}
                Kind::Pointer(to) | Kind::Reference(to) => pending.push(to.ty),
                Kind::Array(element, _) | Kind::Open(element) => pending.push(*element),
                Kind::Function(params, result) => pending.extend(params.iter().chain([result])),
                &Kind::Enum(index) => {
                    enums.insert(index);
                    parts += self.enums[index].cases.len();
                }
                &Kind::Aggregate(index) => {
                    aggregates.insert(index);
                    parts += self.aggregates[index].members.len();
                    pending.extend(self.aggregates[index].members.iter().map(|member| member.ty.ty));
                }
            }
        }
        self.numbers.retain(|_, ty| kinds.contains(&(ty.0 as usize)));
        self.kinds.retain(|index| kinds.contains(&index));
        self.aggregates.retain(|index| aggregates.contains(&index));
        self.enums.retain(|index| enums.contains(&index));
        self.kinds.count() + parts
    }

    pub fn of(&mut self, number: Number) -> Ty {
        self.intern(Kind::Number(number))
    }

    pub fn depth(&self, ty: Ty) -> usize {
        match self.kinds[ty.0 as usize] {
            (Kind::Aggregate(index), ..) => self.aggregates[index].depth,
            (_, depth, _) => depth,
        }
    }

    pub fn layout(&self, ty: Ty) -> Option<Layout> {
        match self.kinds[ty.0 as usize] {
            (Kind::Aggregate(index), ..) => self.aggregates[index].layout,
            (_, _, layout) => layout,
        }
    }

    pub fn size(&self, ty: Ty) -> usize {
        self.layout(ty).map_or(0, |layout| layout.size)
    }

    /// The ladder's type that `ty` counts as, if it is arithmetic.
    pub fn as_number(&self, ty: Ty) -> Option<Number> {
        match self[ty] {
            Kind::Number(number) => Some(number),
            Kind::Enum(_) => Some(Number::Int),
            _ => None,
        }
    }

    /// What holds a value of `ty`, unless it must lie in memory.
    pub fn scalar(&self, ty: Ty) -> Option<Scalar> {
        match self[ty] {
            Kind::Array(..) | Kind::Open(_) | Kind::Aggregate(_) => None,
            _ => Some(self.as_number(ty).map_or(Scalar::U64, Number::scalar)),
        }
    }

    pub fn element(&self, ty: Ty) -> Option<Ty> {
        match self[ty] {
            Kind::Array(element, _) | Kind::Open(element) => Some(element),
            _ => None,
        }
    }

    pub fn is_void_pointer(&self, ty: Ty) -> bool {
        matches!(self[ty], Kind::Pointer(to) if self[to.ty] == Kind::Void)
    }

    /// The type as a message names it.
    pub fn quote(&self, ty: Ty) -> String {
        quote(&self.spell(ty, 5))
    }

    fn spell(&self, ty: Ty, depth: usize) -> String {
        let inner = |ty| if depth == 0 { "…".to_owned() } else { self.spell(ty, depth - 1) };
        let qualified =
            |to: &Qualified| format!("{}{}", if to.is_const { "const " } else { "" }, inner(to.ty));
        match &self[ty] {
            Kind::Void => "void".to_owned(),
            Kind::Null => "null".to_owned(),
            Kind::Number(number) => number.name().to_owned(),
            Kind::Enum(index) => self.enums[*index].name.chars().take(40).collect(),
            Kind::Aggregate(index) => self.aggregates[*index].name.chars().take(40).collect(),
            Kind::String => "string".to_owned(),
            Kind::Pointer(to) => qualified(to) + "*",
            Kind::Reference(to) => qualified(to) + "&",
            Kind::Array(element, length) => format!("{}[{length}]", inner(*element)),
            Kind::Open(element) => inner(*element) + "[]",
            Kind::Function(params, result) => {
                format!(
                    "function {}({})",
                    inner(*result),
                    params.iter().take(4).map(|&param| inner(param)).collect::<Vec<_>>().join(", ")
                )
            }
        }
    }
}
