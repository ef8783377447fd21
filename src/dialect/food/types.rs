//! Food's types and their layout, which is C's on a 64-bit machine.

use std::ops::Index;

use super::ladder::Number;
use super::syntax::Flavour;
use crate::diagnostic::quote;
use crate::hash::HashMap;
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

pub(super) struct Aggregate<'a> {
    pub name: &'a str,
    pub flavour: Flavour,
    pub members: Vec<Member<'a>>,
    pub indices: HashMap<&'a str, usize>,
    /// `None` until all of its members have been declared.
    pub layout: Option<Layout>,
    pub depth: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub name: &'a str,
    pub ty: Qualified,
    pub offset: usize,
}

#[derive(Default)]
pub(super) struct Types<'a> {
    /// Each kind with its depth and, unless it is an aggregate, its layout.
    kinds: Vec<(Kind, usize, Option<Layout>)>,
    numbers: HashMap<Kind, Ty>,
    pub aggregates: Vec<Aggregate<'a>>,
    pub enums: Vec<(&'a str, HashMap<&'a str, i32>)>,
}

impl Ty {
    pub fn number(self) -> u64 {
        self.0.into()
    }

    pub fn mutable(self) -> Qualified {
        Qualified { ty: self, is_const: false }
    }
}

impl Index<Ty> for Types<'_> {
    type Output = Kind;

    fn index(&self, ty: Ty) -> &Kind {
        &self.kinds[ty.0 as usize].0
    }
}

impl Types<'_> {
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
        self.kinds.push((kind.clone(), depth, layout));
        *self.numbers.entry(kind).or_insert(Ty(self.kinds.len() as u32 - 1))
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
            Kind::Enum(index) => self.enums[*index].0.chars().take(40).collect(),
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
