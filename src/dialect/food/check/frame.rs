//! Where variables and temporaries live.

use std::sync::Arc;

use super::place::{Access, Location, Place};
use super::{Checker, Value};
use crate::dialect::food::declared::{Referent, globals};
use crate::dialect::food::survey::Usage;
use crate::dialect::food::types::{Kind, Qualified, Ty};
use crate::dialect::food::variable::{Memory, Owner, Storage, Variable};
use crate::dialect::shared::Checked;
use crate::limits::Limit;
use crate::runtime::pointers::routines::{CLOSE_FRAME, KEEP_ARRAY, OPEN_ARRAY, OPEN_FRAME};
use crate::runtime::pointers::store::FIRST_OBJECT;
use crate::runtime::{Object, Routine};
use crate::tree::{Binary, LocalId, NodeId, Op};
use crate::value::{Scalar, Word};

/// The memory of `main` or of one function. Code that needs none opens no frame.
#[derive(Default)]
pub(super) struct Frame {
    size: usize,
    objects: Vec<Object>,
    /// The locals that hold its address, and the pointer to its first object.
    handles: Option<[LocalId; 2]>,
}

const WORD: usize = size_of::<Word>();

fn main_pointer(object: usize) -> Word {
    (Word::from(FIRST_OBJECT) + object as Word) << 32
}

impl Checker<'_> {
    fn owner(&self) -> Owner {
        if self.call.is_some() { Owner::Call } else { Owner::Main }
    }

    fn frame(&mut self, owner: Owner) -> &mut Frame {
        self.call.as_mut().filter(|_| owner == Owner::Call).unwrap_or(&mut self.main)
    }

    fn handles(&mut self, owner: Owner) -> [LocalId; 2] {
        let handles =
            self.frame(owner).handles.unwrap_or_else(|| [(); 2].map(|()| self.b.unset_local(Scalar::U64)));
        *self.frame(owner).handles.insert(handles)
    }

    /// Sets aside zeroed bytes in a frame, and gives their offset.
    fn reserve(&mut self, owner: Owner, size: usize) -> Checked<usize> {
        let most = self.problems.request.limits.memory.min(i32::MAX as usize);
        self.handles(owner);
        let frame = self.frame(owner);
        let offset = frame.size.next_multiple_of(WORD);
        frame.size = offset.saturating_add(size).min(most + 1);
        if frame.size > most { Err(self.problems.refuse(Limit::Memory, self.b.span)) } else { Ok(offset) }
    }

    /// The address of the global word at `index`.
    pub(super) fn global(&mut self, index: usize) -> NodeId {
        self.b.program.globals = self.b.program.globals.max(globals::entry(self.table_length));
        let globals = self.b.push(Op::Globals, &[], Scalar::U64);
        self.b.offset(globals, index * WORD)
    }

    fn address_in(&mut self, owner: Owner, offset: usize) -> NodeId {
        let start = if owner == self.owner() {
            let [start, _] = self.handles(owner);
            self.b.get(start)
        } else {
            let word = self.global(globals::MAIN_FRAME);
            self.b.mutable_load(Scalar::U64, word, 0)
        };
        self.b.offset(start, offset)
    }

    fn pointer_to(&mut self, owner: Owner, object: usize) -> NodeId {
        if owner == Owner::Main {
            return self.b.constant(main_pointer(object));
        }
        let [_, first] = self.handles(owner);
        let first = self.b.get(first);
        self.b.with(Binary::Add, first, (object as i64) << 32)
    }

    fn address_of_memory(&mut self, memory: Memory) -> NodeId {
        match memory {
            Memory::Frame(owner, offset, _) => self.address_in(owner, offset),
            Memory::Persistent(site) => {
                self.referent(Referent::Pointee(site.pointer));
                self.b.constant(site.address)
            }
        }
    }

    /// The address of room for a `ty`, which is zero when first reached.
    pub(super) fn temporary(&mut self, ty: Ty) -> Checked<NodeId> {
        self.complete(ty, self.b.span)?;
        let offset = self.reserve(self.owner(), self.types.size(ty))?;
        Ok(self.address_in(self.owner(), offset))
    }

    /// The address of, and a pointer to, a zeroed array that lasts until this call returns.
    pub(super) fn open_array(&mut self, element: Ty, length: NodeId) -> [NodeId; 2] {
        self.handles(self.owner());
        self.new_array(&OPEN_ARRAY, element, length)
    }

    fn new_array(&mut self, routine: &Arc<Routine>, element: Ty, length: NodeId) -> [NodeId; 2] {
        let size = self.b.constant(self.types.size(element) as u64);
        let opened = self.b.routine(routine, &[length, size]);
        [opened[0], opened[1]]
    }

    /// Whether the variables of `owner` outlast the program.
    fn is_kept(&self, owner: Owner) -> bool {
        owner == Owner::Main && self.keeping.is_some()
    }

    /// Zeroed bytes that pointers can reach.
    fn memory(&mut self, owner: Owner, size: usize, is_const: bool) -> Checked<Memory> {
        if self.is_kept(owner) {
            return self.keep(size, |kept| kept.object(size, is_const)).map(Memory::Persistent);
        }
        let offset = self.reserve(owner, size)?;
        let objects = &mut self.frame(owner).objects;
        objects.push(Object { offset, size, is_const });
        Ok(Memory::Frame(owner, offset, objects.len() - 1))
    }

    /// A new variable in memory, which is zero.
    pub(super) fn object(&mut self, owner: Owner, ty: Qualified) -> Checked<Variable> {
        let memory = self.memory(owner, self.types.size(ty.ty), ty.is_const)?;
        Ok(Variable { ty, storage: Storage::Object(memory), known: None })
    }

    /// The pointer to a new label. That is an object with no bytes, so it cannot be read through.
    pub(super) fn label(&mut self) -> Checked<Word> {
        Ok(match self.memory(Owner::Main, 0, false)? {
            Memory::Frame(_, _, object) => main_pointer(object),
            Memory::Persistent(site) => site.pointer,
        })
    }

    /// A new variable that starts as `value`, which has its type, or else as zero.
    pub(super) fn variable(
        &mut self,
        ty: Qualified,
        usage: Usage,
        value: Option<Value>,
    ) -> Checked<Variable> {
        self.complete(ty.ty, self.b.span)?;
        let (owner, scalar) = (self.owner(), self.types.scalar(ty.ty));
        let first = scalar.map(|scalar| value.map_or_else(|| self.b.word(scalar, 0), |value| value.node));
        let known = first
            .filter(|_| ty.is_const || usage == Usage::Read)
            .and_then(|first| self.b.program.constant(first));
        // A later run may do anything with a variable that is kept.
        let usage = if self.is_kept(owner) { Usage::Addressed } else { usage };
        let storage = match (first, usage, &self.types[ty.ty]) {
            (Some(first), Usage::Read, _) => Storage::Fixed(first),
            (Some(first), Usage::Assigned | Usage::Shared, _) if known.is_some() => Storage::Fixed(first),
            (Some(first), Usage::Assigned, _) => Storage::Register(self.b.local(first)),
            (_, _, &Kind::Open(element)) => Storage::Open(self.open_variable(element, value)?),
            _ => {
                let variable = Variable { known, ..self.object(owner, ty)? };
                let place = self.place_of(variable);
                return value.map_or(Ok(()), |value| self.write(&place, value)).map(|()| variable);
            }
        };
        Ok(Variable { ty, storage, known })
    }

    /// The words of a new `T[]`, which lead to a copy of `value`.
    fn open_variable(&mut self, element: Ty, value: Option<Value>) -> Checked<Memory> {
        const SIZE: usize = 3 * WORD;
        let owner = self.owner();
        let memory = match self.is_kept(owner) {
            true => Memory::Persistent(self.keep(SIZE, |kept| kept.hidden(SIZE))?),
            false => Memory::Frame(owner, self.reserve(owner, SIZE)?, 0),
        };
        let Some(Value { node, length: Some(length), .. }) = value else { return Ok(memory) };
        let [address, pointer] = match memory {
            Memory::Frame(..) => self.open_array(element, length),
            Memory::Persistent(_) => self.new_array(&KEEP_ARRAY, element, length),
        };
        self.copy_elements(address, node, element, length);
        let words = self.address_of_memory(memory);
        for (index, word) in [address, pointer, length].into_iter().enumerate() {
            self.b.store(words, index * WORD, word);
        }
        Ok(memory)
    }

    pub(super) fn place_of(&mut self, Variable { ty, storage, known }: Variable) -> Place {
        let mut length = None;
        let location = match storage {
            Storage::Fixed(value) => Location::Fixed(value),
            Storage::Register(local) => Location::Register(local),
            Storage::Object(memory) => Location::Memory {
                address: self.address_of_memory(memory),
                pointer: match memory {
                    Memory::Frame(owner, _, object) => self.pointer_to(owner, object),
                    Memory::Persistent(site) => self.b.constant(site.pointer),
                },
            },
            Storage::Open(memory) => {
                let words = self.address_of_memory(memory);
                length = Some(self.b.mutable_load(Scalar::I64, words, 2 * WORD));
                Location::Memory {
                    address: self.b.mutable_load(Scalar::U64, words, 0),
                    pointer: self.b.mutable_load(Scalar::U64, words, WORD),
                }
            }
        };
        let known = self.types.scalar(ty.ty).zip(known).map(|(scalar, word)| self.b.word(scalar, word));
        Place {
            length,
            known,
            ..Place::new(ty.ty, location, if ty.is_const { Access::Const } else { Access::Mutable })
        }
    }

    /// Opens `frame` if anything needs it, and gives its address and first pointer.
    fn open(&mut self, frame: Frame) -> Option<[NodeId; 2]> {
        let (handles, objects) = (frame.handles?, Arc::new(frame.objects));
        let args =
            [objects.as_ptr() as usize, objects.len(), frame.size].map(|word| self.b.constant(word as Word));
        let bytes = size_of_val(&objects[..]);
        self.b.data(objects, bytes);
        let opened = self.b.routine(&OPEN_FRAME, &args);
        handles.into_iter().zip(&opened).for_each(|(local, &value)| self.b.set(local, value));
        Some([opened[0], opened[1]])
    }

    pub(super) fn open_main_frame(&mut self) {
        let frame = std::mem::take(&mut self.main);
        if let Some([address, _]) = self.open(frame).filter(|_| self.b.program.globals > 0) {
            let word = self.global(globals::MAIN_FRAME);
            self.b.store(word, 0, address);
        }
    }

    /// Runs `body` in the frame of the function that has just been checked.
    pub(super) fn in_frame(&mut self, frame: Frame, body: crate::tree::Draft) {
        let opened = self.open(frame);
        self.b.splice(body);
        opened.into_iter().for_each(|[_, first]| _ = self.b.routine(&CLOSE_FRAME, &[first]));
    }
}
