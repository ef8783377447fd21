//! Builds closures, suspensions and pairs from loads, stores and calls. The runtime describes
//! their [layout](crate::runtime::memory::object).

use crate::diagnostic::Code;
use crate::runtime::Problem;
use crate::runtime::collections::list::ALLOCATE;
use crate::runtime::memory::object::{Class, Kind};
use crate::tree::*;

/// A value that is an integer or an object. Every function of such values takes its own object
/// first, which holds what it captured, and gives one of them.
#[derive(Clone, Copy)]
pub(crate) struct Dynamic {
    pub is_object: NodeId,
    /// An `I64`: the integer, or the object's address.
    pub word: NodeId,
}

impl Dynamic {
    pub fn new(parts: &[NodeId]) -> Self {
        Self { is_object: parts[0], word: parts[1] }
    }

    pub fn parts(self) -> Args {
        Args::from_slice(&[self.is_object, self.word])
    }
}

const PARTS: [Scalar; 2] = [Scalar::Bool, Scalar::I64];
const WORD: usize = size_of::<Word>();

// Offsets in an object's header.
const CODE: usize = WORD;
const ARITY: usize = 2 * WORD;
const FULL_CODE: usize = 3 * WORD;
const STAMP: usize = 2 * WORD;
const MEMO: usize = 3 * WORD;

/// The code of a closure.
#[derive(Clone, Copy)]
pub(crate) struct Entries {
    /// Takes the first argument alone.
    pub first: FunctionId,
    /// Takes all `arity` arguments at once.
    pub full: FunctionId,
    pub arity: usize,
}

impl Builder {
    pub fn integer(&mut self, word: NodeId) -> Dynamic {
        Dynamic { is_object: self.constant(false), word }
    }

    pub fn object_at(&mut self, word: NodeId) -> Dynamic {
        Dynamic { is_object: self.constant(true), word }
    }

    pub fn load_dynamic(&mut self, address: NodeId, offset: usize) -> Dynamic {
        Dynamic {
            is_object: self.mutable_load(Scalar::Bool, address, offset),
            word: self.mutable_load(Scalar::I64, address, offset + WORD),
        }
    }

    pub fn store_dynamic(&mut self, address: NodeId, offset: usize, value: Dynamic) {
        self.store(address, offset, value.is_object);
        self.store(address, offset + WORD, value.word);
    }

    /// A new object. Any of its header that is not given is zero.
    fn object(&mut self, class: Class, header: &[NodeId], fields: &[Dynamic]) -> Dynamic {
        debug_assert_eq!(class.fields, fields.len());
        let start = class.kind.header();
        let size = [self.constant((start + 2 * fields.len()) as u64), self.constant(WORD as u64)];
        let (address, class) = (self.routine(&ALLOCATE, &size)[0], self.data(Arc::new(class), 0));
        for (index, &word) in [class].iter().chain(header).enumerate() {
            self.store(address, index * WORD, word);
        }
        for (index, &field) in fields.iter().enumerate() {
            self.store_dynamic(address, (start + 2 * index) * WORD, field);
        }
        let word = self.cast(address, Scalar::I64);
        self.object_at(word)
    }

    /// A field of the object at `address`, which must be of this kind and have it.
    pub fn field(&mut self, address: NodeId, kind: Kind, index: usize) -> Dynamic {
        let offset = (kind.header() + 2 * index) * WORD;
        Dynamic {
            is_object: self.immutable_load(Scalar::Bool, address, offset),
            word: self.immutable_load(Scalar::I64, address, offset + WORD),
        }
    }

    pub fn pair(&mut self, program: u64, fields: [Dynamic; 2]) -> Dynamic {
        self.object(Class { kind: Kind::Pair, fields: 2, program, text: Default::default() }, &[], &fields)
    }

    pub fn closure(&mut self, class: Class, entries: Entries, captures: &[Dynamic]) -> Dynamic {
        let [first, full] =
            [entries.first, entries.full].map(|code| self.push(Op::Address(code), &[], Scalar::U64));
        let arity = self.constant(entries.arity as u64);
        self.object(class, &[first, arity, full], captures)
    }

    pub fn suspension(&mut self, class: Class, code: FunctionId, captures: &[Dynamic]) -> Dynamic {
        let code = self.push(Op::Address(code), &[], Scalar::U64);
        self.object(class, &[code], captures)
    }

    /// Declares a function of its own object and `arity` dynamic values.
    pub fn declare_dynamic(&mut self, arity: usize) -> FunctionId {
        self.declare([Scalar::I64].into_iter().chain(PARTS.repeat(arity)).collect())
    }

    pub fn call_dynamic(&mut self, function: FunctionId, this: NodeId, args: &[Dynamic]) -> Dynamic {
        Dynamic::new(&self.push_many(Op::Call(Callee::Direct(function)), &operands(this, args), &PARTS))
    }

    /// Calls the code at `offset` in the header of `this`.
    fn enter(&mut self, this: NodeId, offset: usize, args: &[Dynamic]) -> Args {
        let mut operands = operands(this, args);
        operands.push(self.immutable_load(Scalar::U64, this, offset));
        self.push_many(Op::Call(Callee::Indirect), &operands, &PARTS)
    }

    /// Starts to apply the closure at `address` to `count` arguments, one after another.
    pub fn application(&mut self, address: NodeId, count: usize) -> Application {
        let arity = self.immutable_load(Scalar::U64, address, ARITY);
        let is_saturated = (count > 1).then(|| self.with(Binary::Eq, arity, count as i64));
        Application { closure: address, so_far: address, is_saturated, args: Vec::new(), count }
    }

    /// Defines `function` of one dynamic value, which runs a suspension, goes through a pair, and
    /// leaves anything else as it is.
    pub fn define_evaluation(&mut self, function: FunctionId, program: u64) {
        let defined = self.define(function, |b, params| {
            let (this, value) = (params[0], Dynamic::new(&params[1..]));
            let on_object = |b: &mut Self| {
                let class = b.immutable_load(Scalar::U64, value.word, 0);
                let kind = b.immutable_load(Scalar::U8, class, 0);
                let [is_suspension, is_pair] =
                    [Kind::Suspension, Kind::Pair].map(|wanted| b.with(Binary::Eq, kind, wanted as i64));
                let on_pair = |b: &mut Self| {
                    let fields = [0, 1].map(|index| {
                        let field = b.field(value.word, Kind::Pair, index);
                        b.call_dynamic(function, this, &[field])
                    });
                    b.pair(program, fields).parts()
                };
                b.branch(
                    is_suspension,
                    |b| b.enter(value.word, CODE, &[]),
                    |b| b.branch(is_pair, on_pair, |_| value.parts()),
                )
            };
            Ok::<_, std::convert::Infallible>(b.branch(value.is_object, on_object, |_| value.parts()))
        });
        let Ok(()) = defined;
    }

    /// The body of the suspension `this`: `draft` runs unless it has already run in this `cycle`,
    /// which is an even `I64` above zero.
    pub fn memoized(&mut self, this: NodeId, cycle: NodeId, (draft, value): (Draft, Dynamic)) -> Args {
        const CIRCULAR: Problem =
            Problem::Fixed(Code::Circular, "circular reference: this needs its own value", None);
        let stamp = self.mutable_load(Scalar::I64, this, STAMP);
        let is_known = self.binary(Binary::Eq, stamp, cycle);
        let compute = |b: &mut Self| {
            let running = b.with(Binary::Add, cycle, 1);
            let is_idle = b.binary(Binary::Ne, stamp, running);
            b.require(is_idle, CIRCULAR, &[]);
            b.store(this, STAMP, running);
            b.splice(draft);
            b.store_dynamic(this, MEMO, value);
            b.store(this, STAMP, cycle);
            value.parts()
        };
        self.branch(is_known, |b| b.load_dynamic(this, MEMO).parts(), compute)
    }
}

fn operands(this: NodeId, args: &[Dynamic]) -> Args {
    [this].into_iter().chain(args.iter().flat_map(|arg| arg.parts())).collect()
}

/// A curried call. If the closure turns out to take just this many arguments, it gets them all at
/// once and nothing is allocated. If not, each is applied before the next is evaluated.
pub(crate) struct Application {
    closure: NodeId,
    /// The closure that the arguments so far have given, if they are applied one at a time.
    so_far: NodeId,
    is_saturated: Option<NodeId>,
    args: Vec<Dynamic>,
    count: usize,
}

impl Application {
    /// Applies the next argument. After the last, gives the result.
    pub fn apply(&mut self, b: &mut Builder, arg: Dynamic) -> Option<Dynamic> {
        self.args.push(arg);
        let is_last = self.args.len() == self.count;
        let alone = |b: &mut Builder| b.enter(self.so_far, CODE, &[arg]);
        let together = |b: &mut Builder| {
            if is_last {
                b.enter(self.closure, FULL_CODE, &self.args)
            } else {
                b.object_at(self.closure).parts()
            }
        };
        let result = Dynamic::new(&match self.is_saturated {
            Some(is_saturated) => b.branch(is_saturated, together, alone),
            None => alone(b),
        });
        self.so_far = result.word;
        is_last.then_some(result)
    }
}
