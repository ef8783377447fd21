//! Appends nodes to a program.

use std::any::Any;
use std::cell::Cell;
use std::sync::Arc;

use crate::diagnostic::Span;
use crate::runtime::Problem;
use crate::support::hash::HashMap;
use crate::tree::*;
use crate::value::Primitive;

/// Builds a [`Program`] in the order in which it will run. It checks no types and does no constant
/// folding.
pub(crate) struct Builder {
    pub program: Program,
    /// The place in the source that new nodes and their errors point at.
    pub span: Span,
    /// The floats that exact numbers have been rounded to.
    pub roundings: Vec<NodeId>,
    /// How many operands the program's nodes have had, beyond the few that any node holds inline.
    pub extra_operands: usize,
    /// See [`count_bytes`](Self::count_bytes).
    bytes: Cell<usize>,
    /// The nodes of the block that is being built.
    pub open: Vec<NodeId>,
    constants: HashMap<(Scalar, Word), NodeId>,
    routines: HashMap<*const Routine, RoutineId>,
}

impl Builder {
    /// Starts a program, and returns the term of each input.
    pub fn new(source: &Arc<str>, inputs: &Arc<[Input]>) -> (Self, Vec<Term>) {
        let mut builder = Self::reopen(Program {
            source: source.clone(),
            inputs: inputs.clone(),
            result: Shape::Never,
            float: Scalar::F64,
            float_to_exact: FloatToExact::BinaryValue,
            main: BlockId(0),
            functions: Vec::new(),
            nodes: Vec::with_capacity(32),
            blocks: vec![Block { nodes: Vec::with_capacity(32), results: Args::new() }],
            locals: Vec::new(),
            globals: 0,
            products: HashSet::default(),
            assets: Assets::default(),
        });
        let mut params = builder.params(&builder.program.params()).into_iter();
        let term = |input: &Input| Term::new(input.shape.clone(), params.by_ref().take(input.shape.width()));
        (builder, inputs.iter().map(term).collect())
    }

    /// Carries on at the end of a finished program.
    pub fn reopen(mut program: Program) -> Self {
        let main = program.main;
        let nodes = (0..).map(NodeId).take(program.nodes.len());
        let mut constants = HashMap::with_capacity_and_hasher(14, Default::default());
        constants.extend(nodes.filter_map(|node| Some(((program[node].ty, program.constant(node)?), node))));
        Self {
            span: Span::default(),
            roundings: Vec::new(),
            extra_operands: 0,
            bytes: Cell::new(0),
            open: std::mem::take(&mut program[main].nodes),
            constants,
            routines: program.assets.routines.iter().map(Arc::as_ptr).zip((0..).map(RoutineId)).collect(),
            program,
        }
    }

    /// The result of a program that has been reopened.
    pub fn result(&self) -> Term {
        Term { shape: self.program.result.clone(), parts: self.program[self.program.main].results.clone() }
    }

    pub fn finish(mut self, result: Term) -> Program {
        let main = self.program.main;
        self.program[main] = Block { nodes: self.open, results: result.parts };
        self.program.result = result.shape;
        self.program
    }

    /// Makes the nodes that are built next point at `span`.
    pub fn at(&mut self, span: Span) -> &mut Self {
        self.span = span;
        self
    }

    /// Notes that building has copied or read so many bytes of texts, keys or digits. They count towards the limit
    /// on the tree's size, since a node can carry any number of them.
    pub fn count_bytes(&self, bytes: usize) {
        self.bytes.set(self.bytes.get().saturating_add(bytes));
    }

    pub fn bytes(&self) -> usize {
        self.bytes.get()
    }

    pub fn ty(&self, node: NodeId) -> Scalar {
        self.program[node].ty
    }

    fn add(&mut self, op: Op, args: &[NodeId], ty: Scalar, width: usize) -> NodeId {
        let node = Node { op, args: Args::from_slice(args), ty, width: width as u32, span: self.span };
        self.extra_operands += args.len().saturating_sub(node.args.inline_size());
        NodeId::push(&mut self.program.nodes, node)
    }

    /// Runs `node` next. It must not be in any other block.
    pub fn keep(&mut self, node: NodeId) -> NodeId {
        self.open.push(node);
        node
    }

    /// Appends a node with one value.
    pub fn push(&mut self, op: Op, args: &[NodeId], ty: Scalar) -> NodeId {
        let node = self.add(op, args, ty, 1);
        self.keep(node)
    }

    /// Appends a node with any number of values.
    pub fn push_many(&mut self, op: Op, args: &[NodeId], types: &[Scalar]) -> Args {
        let node = self.add(op, args, types.first().copied().unwrap_or(Scalar::Bool), types.len());
        for &ty in types.iter().skip(1) {
            self.add(Op::Part(node), &[], ty, 1);
        }
        self.keep(node);
        self.program.values(node).collect()
    }

    pub fn params(&mut self, types: &[Scalar]) -> Vec<NodeId> {
        (0..).zip(types).map(|(index, &ty)| self.add(Op::Param(index), &[], ty, 1)).collect()
    }

    pub fn word(&mut self, ty: Scalar, word: Word) -> NodeId {
        let word = ty.wrap(word);
        let Self { constants, program, span, .. } = self;
        let node = || Node { op: Op::Const(word), args: Args::new(), ty, width: 1, span: *span };
        *constants.entry((ty, word)).or_insert_with(|| NodeId::push(&mut program.nodes, node()))
    }

    pub fn constant<T: Primitive>(&mut self, value: T) -> NodeId {
        self.word(T::SCALAR, value.to_word())
    }

    /// The nearest to `value` of the program's [floats](Program::float).
    pub fn float(&mut self, value: f64) -> NodeId {
        self.word(self.program.float, self.program.float.round(value))
    }

    /// `value` in the type of `other`.
    pub fn like(&mut self, other: NodeId, value: i64) -> NodeId {
        let ty = self.ty(other);
        self.word(ty, Scalar::I64.cast(value.to_word(), ty))
    }

    /// The address of `data`, which the program keeps alive. `bytes` have been allocated to make it for this program.
    pub fn data<T: Any + Send + Sync>(&mut self, data: Arc<T>, bytes: usize) -> NodeId {
        self.count_bytes(bytes);
        let address = Arc::as_ptr(&data) as Word;
        self.program.assets.data.push(data);
        self.constant(address)
    }

    pub fn unary(&mut self, op: Unary, a: NodeId) -> NodeId {
        self.push(Op::Unary(op), &[a], self.ty(a))
    }

    /// `a`, in a form whose bits may be observed: any NaN becomes the canonical NaN.
    pub fn canonical(&mut self, a: NodeId) -> NodeId {
        match (self.ty(a), self.program.constant(a)) {
            (ty, Some(word)) => self.word(ty, ty.canonical(word)),
            (ty, None) if ty.is_float() => self.unary(Unary::Canonical, a),
            _ => a,
        }
    }

    pub fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        debug_assert_eq!(self.ty(a), self.ty(b), "{op:?}");
        self.push(Op::Binary(op), &[a, b], if op.is_comparison() { Scalar::Bool } else { self.ty(a) })
    }

    /// `op` on `a` and a constant of its type.
    pub fn with(&mut self, op: Binary, a: NodeId, value: i64) -> NodeId {
        let b = self.like(a, value);
        self.binary(op, a, b)
    }

    pub fn checked(&mut self, op: Binary, a: NodeId, b: NodeId, overflow: Problem) -> NodeId {
        debug_assert!(self.ty(a).is_signed() && self.ty(a) == self.ty(b));
        let fault = self.fault(overflow);
        self.push(Op::Checked(op, fault), &[a, b], self.ty(a))
    }

    /// `base` to a known power by squaring, lowest bit first. No product is larger than the result.
    pub fn power(
        &mut self,
        base: NodeId,
        exponent: u32,
        multiply: impl Fn(&mut Self, NodeId, NodeId) -> NodeId,
    ) -> NodeId {
        let (mut square, mut product) = (base, None);
        for bit in 0..u32::BITS - exponent.leading_zeros() {
            if bit > 0 {
                square = multiply(self, square, square);
            }
            if exponent >> bit & 1 == 1 {
                product = Some(product.map_or(square, |product| multiply(self, product, square)));
            }
        }
        product.unwrap_or_else(|| self.like(base, 1))
    }

    pub fn cast(&mut self, a: NodeId, ty: Scalar) -> NodeId {
        match self.program.constant(a) {
            _ if self.ty(a) == ty => a,
            Some(word) => self.word(ty, self.ty(a).cast(word, ty)),
            None => self.push(Op::Cast, &[a], ty),
        }
    }

    pub fn select(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        debug_assert_eq!(self.ty(then), self.ty(otherwise));
        self.push(Op::Select, &[condition, then, otherwise], self.ty(then))
    }

    /// `function` of floats, computed in `F64` and rounded to the type of the first.
    pub fn math(&mut self, function: Math, args: &[NodeId]) -> NodeId {
        let wide: Args = args.iter().map(|&arg| self.cast(arg, Scalar::F64)).collect();
        let result = self.push(Op::Math(function), &wide, Scalar::F64);
        self.cast(result, self.ty(args[0]))
    }

    pub fn fault(&mut self, problem: Problem) -> FaultId {
        self.count_bytes(problem.bytes());
        let fault = Fault { problem, source: self.program.source.clone(), span: self.span };
        FaultId::push(&mut self.program.assets.faults, fault)
    }

    /// Fails with `problem`, which may show the `I64`s in `details`, unless `condition` holds.
    pub fn require(&mut self, condition: NodeId, problem: Problem, details: &[NodeId]) {
        let fault = self.fault(problem);
        self.push_many(Op::Require(fault), &[&[condition], details].concat(), &[]);
    }

    /// Fails with `problem` whenever this is reached.
    pub fn fail(&mut self, problem: Problem) {
        let no = self.constant(false);
        self.require(no, problem, &[]);
    }

    /// Whether the `I64` `index` is at least zero and below `end`, which is not negative.
    pub fn is_below(&mut self, index: NodeId, end: NodeId) -> NodeId {
        let (index, end) = (self.cast(index, Scalar::U64), self.cast(end, Scalar::U64));
        self.binary(Binary::Lt, index, end)
    }

    pub fn routine(&mut self, routine: &Arc<Routine>, args: &[NodeId]) -> Args {
        assert_eq!(args.len(), routine.arity, "{routine:?}");
        let table = &mut self.program.assets.routines;
        let id = *self
            .routines
            .entry(Arc::as_ptr(routine))
            .or_insert_with(|| RoutineId::push(table, routine.clone()));
        // The routine makes its own error, so only the fault's span matters.
        let fault = self.fault(Problem::Limit(crate::limits::Limit::Memory));
        self.push_many(Op::Routine(id, fault), args, &routine.results)
    }

    /// A new variable that holds `value`.
    pub fn local(&mut self, value: NodeId) -> LocalId {
        let local = self.unset_local(self.ty(value));
        self.set(local, value);
        local
    }

    /// A new variable, which must be set before the code that reads it runs.
    pub fn unset_local(&mut self, ty: Scalar) -> LocalId {
        LocalId::push(&mut self.program.locals, ty)
    }

    pub fn get(&mut self, local: LocalId) -> NodeId {
        self.push(Op::Get(local), &[], self.program.locals[local.index()])
    }

    pub fn set(&mut self, local: LocalId, value: NodeId) {
        debug_assert_eq!(self.program.locals[local.index()], self.ty(value));
        self.push_many(Op::Set(local), &[value], &[]);
    }

    pub fn store(&mut self, address: NodeId, offset: usize, value: NodeId) {
        let (address, offset) = self.reach(address, offset);
        self.push_many(Op::Store(offset), &[address, value], &[]);
    }

    /// Loads from memory that may change, so CSE never merges two such loads.
    pub fn mutable_load(&mut self, ty: Scalar, address: NodeId, offset: usize) -> NodeId {
        let (address, offset) = self.reach(address, offset);
        self.push(Op::MutableLoad(offset), &[address], ty)
    }

    /// Loads from memory that no longer changes, so CSE may merge two such loads.
    pub fn immutable_load(&mut self, ty: Scalar, address: NodeId, offset: usize) -> NodeId {
        let (address, offset) = self.reach(address, offset);
        self.push(Op::ImmutableLoad(offset), &[address], ty)
    }

    /// The same address as a base and an offset that fits a node's `i32`.
    fn reach(&mut self, address: NodeId, offset: usize) -> (NodeId, i32) {
        i32::try_from(offset).map_or_else(|_| (self.offset(address, offset), 0), |offset| (address, offset))
    }

    pub fn offset(&mut self, address: NodeId, offset: usize) -> NodeId {
        if offset == 0 { address } else { self.with(Binary::Add, address, offset as i64) }
    }
}
