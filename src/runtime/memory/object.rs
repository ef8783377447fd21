//! Pairs, closures and suspended expressions (thunks): the values whose kind is known only at run
//! time, and their garbage collector.
//!
//! Such a *dynamic* value is two words: whether it is an object, and then an integer or the object's
//! address. An object is the address of its [`Class`], the rest of its header, and then its fields,
//! which are dynamic values. Its fields never change, so objects form no cycles.

use std::sync::Arc;

use crate::diagnostic::Span;
use crate::runtime::{Context, Heap, Stop, marshal};
use crate::support::hash::{HashMap, HashSet};
use crate::support::stack::descend;
use crate::value::{Value, Word};

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Kind {
    Pair,
    /// Its header has the code that takes one argument, its number of parameters, and the code that
    /// takes them all.
    Closure,
    /// Its header has its code, the cycle in which that code last ran, and the dynamic value that
    /// it gave.
    Suspension,
}

impl Kind {
    /// The words before the fields, the class included.
    pub const fn header(self) -> usize {
        match self {
            Self::Pair => 1,
            Self::Closure => 4,
            Self::Suspension => 5,
        }
    }
}

/// What the objects that one place in a program makes have in common. Code reads its first byte.
#[repr(C)]
pub(crate) struct Class {
    pub kind: Kind,
    pub fields: usize,
    /// The number by which an environment knows the program that owns this class, and the code.
    pub program: u64,
    /// What such an object prints as.
    pub text: (Arc<str>, Span),
}

impl Class {
    fn words(&self) -> usize {
        self.kind.header() + 2 * self.fields
    }

    /// # Safety
    /// `object` must be the address of an object whose class lives for `'a`.
    unsafe fn of<'a>(object: Word) -> &'a Self {
        // SAFETY: promised by the caller.
        unsafe { &*(*(object as *const Word) as *const Self) }
    }
}

/// Copies a dynamic value out of running code. Of a function or a suspension, only its text is kept.
///
/// # Safety
/// `parts` must start with a live dynamic value.
pub(crate) unsafe fn decode(context: &mut Context<'_>, parts: &[Word]) -> Result<Value, Stop> {
    if parts[0] == 0 {
        return Ok(Value::I64(parts[1] as i64));
    }
    // SAFETY: promised by the caller.
    let class = unsafe { Class::of(parts[1]) };
    let text = class.text.1.text(&class.text.0);
    marshal::reserve(context, 2 * size_of::<Value>() + text.len(), 1)?;
    Ok(match class.kind {
        Kind::Closure => Value::Function(text.to_owned()),
        Kind::Suspension => Value::Lazy(text.to_owned()),
        Kind::Pair => {
            // SAFETY: a pair has two dynamic values after its header.
            let fields =
                unsafe { &*(parts[1] as *const Word).add(Kind::Pair.header()).cast::<[[Word; 2]; 2]>() };
            // SAFETY: the fields of a live object are live.
            let fields = fields.iter().map(|field| descend(|| unsafe { decode(context, field) }));
            Value::Tuple(fields.collect::<Result<_, _>>()?)
        }
    })
}

/// The objects that survive a garbage collection, copied to a new heap.
pub(crate) struct Survivors {
    pub heap: Heap,
    pub bytes: usize,
    /// The programs whose classes they have.
    pub programs: HashSet<u64>,
}

/// A copying garbage collection: copies every object that `roots` lead to, and points the roots at
/// the copies. What a suspension last gave is not followed, so no cycle that has begun may go on
/// afterwards.
///
/// # Safety
/// Each root must be the address of a live object.
pub(crate) unsafe fn copy_live(roots: &mut [Word]) -> Result<Survivors, Stop> {
    let mut survivors = Survivors { heap: Heap::new(usize::MAX), bytes: 0, programs: HashSet::default() };
    let mut moved = HashMap::default();
    let mut pending: Vec<*mut Word> = roots.iter_mut().map(std::ptr::from_mut).collect();
    while let Some(link) = pending.pop() {
        // SAFETY: each link is a root or a field of a copy, and holds the address of a live object,
        // whose class gives its size.
        unsafe {
            if let Some(&copy) = moved.get(&*link) {
                *link = copy;
                continue;
            }
            let class = Class::of(*link);
            let copy = survivors
                .heap
                .copy(std::slice::from_raw_parts(*link as *const Word, class.words()))?
                .as_mut_ptr();
            survivors.bytes += class.words() * size_of::<Word>();
            survivors.programs.insert(class.program);
            moved.insert(std::mem::replace(&mut *link, copy as Word), copy as Word);
            let fields = (0..class.fields).map(|index| copy.add(class.kind.header() + 2 * index));
            pending.extend(fields.filter(|&field| *field != 0).map(|field| field.add(1)));
        }
    }
    Ok(survivors)
}
