//! Constant folding and algebraic simplification, of one node at a time.

use std::sync::Arc;

use crate::runtime::{Config, Context, Effect};
use crate::tree::{Args, Binary, Builder, Node, NodeId, Op, Program, RoutineId, Unary};
use crate::value::{Primitive, Scalar, Word};

pub(super) struct Folder<'a> {
    /// The context that routines run in when their calls are folded. Constants may point into its
    /// heap.
    context: Context<'a>,
}

impl<'a> Folder<'a> {
    /// A call that takes more steps or memory than these is left for run time, where the caller's
    /// limits apply.
    const STEPS: i64 = 1_000_000;
    const MEMORY: usize = 256 << 10;

    pub fn new(config: &'a Config) -> Self {
        let mut context = Context::new(config);
        context.steps = context.steps.min(Self::STEPS);
        Self { context }
    }

    /// Gives `program` the memory that its new constants point into.
    pub fn finish(self, program: &mut Program) {
        program.assets.data.extend(self.context.into_heap().map(|heap| Arc::new(heap) as _));
    }

    /// The values that `node` can be replaced by. If there are none, the node may have been
    /// changed to a cheaper one. A node that would fail is left to do so when it runs.
    pub fn fold(&mut self, builder: &mut Builder, node: NodeId) -> Option<Args> {
        let program = &builder.program;
        let Node { op, ty, ref args, .. } = program[node];
        if let Op::Require(_) = op {
            return (program.constant(args[0]) == Some(1)).then(Args::new);
        }
        let words = || args.iter().map(|&arg| program.constant(arg));
        let words: Option<smallvec::SmallVec<[Word; 4]>> =
            words().all(|word| word.is_some()).then(|| words().flatten().collect());
        let value = match (op, words) {
            (Op::Routine(routine, _), Some(words)) => return self.call(builder, routine, words.to_vec()),
            (_, Some(words)) if !words.is_empty() => {
                let word = program.compute(node, &words)?;
                builder.word(ty, word)
            }
            _ => identity(builder, node)?,
        };
        Some(Args::from_slice(&[value]))
    }

    fn call(&mut self, builder: &mut Builder, routine: RoutineId, mut row: Vec<Word>) -> Option<Args> {
        let routine = builder.program.assets.routines[routine.index()].clone();
        if !matches!(routine.effect, Effect::Disposable | Effect::Pure) || self.context.steps < 0 {
            return None;
        }
        self.context.heap().limit_to(Self::MEMORY);
        row.resize(routine.row_length(), 0);
        // SAFETY: the tree gives a routine arguments of its own kinds, and a constant address that
        // can be reached is of the program's assets or of this context's heap. Unreachable code is
        // never folded.
        let succeeded = unsafe { routine.call(&mut self.context, row.as_mut_ptr()) };
        succeeded.then(|| routine.results.iter().zip(row).map(|(&ty, word)| builder.word(ty, word)).collect())
    }
}

/// Applies the algebraic identities that hold for every operand, bit for bit.
fn identity(builder: &mut Builder, node: NodeId) -> Option<NodeId> {
    let program = &builder.program;
    let Node { op, ty, ref args, .. } = program[node];
    let is = |node: NodeId, value: f64| program.constant(node) == Some(Scalar::F64.cast(value.to_word(), ty));
    let (cheaper, args) = match (op, &args[..]) {
        (Op::Unary(op @ (Unary::Neg | Unary::Not)), &[a]) if program[a].op == Op::Unary(op) => {
            return Some(program[a].args[0]);
        }
        (Op::Binary(op) | Op::Checked(op, _), &[a, b]) if op.commutes() && is_neutral(op, program, a) => {
            return Some(b);
        }
        (Op::Binary(op) | Op::Checked(op, _), &[a, b]) if is_neutral(op, program, b) => return Some(a),
        (Op::Binary(Binary::And), &[a, b]) if is(a, 0.0) || is(b, 0.0) => return Some(builder.word(ty, 0)),
        (Op::Binary(Binary::Div), &[a, b]) if ty.is_float() => {
            let reciprocal = exact_reciprocal(ty.float(program.constant(b)?))?;
            (Binary::Mul, [a, builder.word(ty, Scalar::F64.cast_exactly(reciprocal.to_word(), ty)?)])
        }
        (Op::Select, &[_, a, b]) if a == b => return Some(a),
        (Op::Select, &[condition, a, b]) => match program.constant(condition) {
            Some(taken) => return Some(if taken == 1 { a } else { b }),
            None if ty == Scalar::Bool && is(a, 1.0) && is(b, 0.0) => return Some(condition),
            None if ty == Scalar::Bool && is(b, 0.0) => (Binary::And, [condition, a]),
            None if ty == Scalar::Bool && is(a, 1.0) => (Binary::Or, [condition, b]),
            None => return None,
        },
        _ => return None,
    };
    builder.program[node].op = Op::Binary(cheaper);
    builder.program[node].args = Args::from_slice(&args);
    None
}

/// Whether `x op operand` is always `x`.
fn is_neutral(op: Binary, program: &Program, operand: NodeId) -> bool {
    let ty = program[operand].ty;
    let neutral = match op {
        Binary::Add => Scalar::F64.cast((-0.0_f64).to_word(), ty),
        Binary::Sub | Binary::Or | Binary::Xor | Binary::Shl | Binary::Shr => 0,
        Binary::Mul | Binary::Div => Scalar::I64.cast(1, ty),
        Binary::And => ty.wrap(Word::MAX),
        _ => return false,
    };
    program.constant(operand) == Some(neutral)
}

/// The reciprocal of `value`, if a float holds it exactly, which is so only for a power of two.
fn exact_reciprocal(value: f64) -> Option<f64> {
    let is_power_of_two = value.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - 1;
    (is_power_of_two && value.is_normal() && value.recip().is_normal()).then(|| value.recip())
}
