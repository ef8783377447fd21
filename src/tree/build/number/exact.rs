//! Builds arithmetic on exact numbers: in line while they are small and whole, else in the runtime.

use crate::runtime::number::exact::*;
use crate::tree::*;
use crate::value::Exact;

impl Builder {
    pub fn exact_constant(&mut self, number: &Exact) -> Term {
        if number.bits() > 0 {
            self.data(Arc::new(number.clone()), number.bits() / 4);
        }
        Term::new(Shape::Exact, number.parts().map(|part| self.word(Scalar::I64, part)))
    }

    /// An integer or a float as an exact number. An infinity or a NaN fails.
    pub fn exact(&mut self, number: NodeId) -> Term {
        let parts = match self.ty(number) {
            Scalar::U64 => self.routine(&EXACT_FROM_U64, &[number]),
            Scalar::F32 | Scalar::F64 => {
                let wide = self.cast(number, Scalar::F64);
                self.routine(&EXACT_FROM_F64, &[wide])
            }
            _ => Args::from_slice(&[self.cast(number, Scalar::I64), self.constant(1_i64)]),
        };
        Term { shape: Shape::Exact, parts }
    }

    /// An exact number rounded to a float type, or checked into an integer type.
    pub fn inexact(&mut self, number: &Term, target: Scalar) -> NodeId {
        if target.is_float() {
            let routine = if target == Scalar::F32 { &EXACT_TO_F32 } else { &EXACT_TO_F64 };
            let float = self.routine(routine, &number.parts)[0];
            self.roundings.push(float);
            return float;
        }
        let range =
            [self.constant(*target.range().start() as i64), self.constant(*target.range().end() as u64)];
        let wide = self.routine(&EXACT_TO_INTEGER, &[&number.parts[..], &range].concat());
        self.cast(wide[0], target)
    }

    /// `Add`, `Sub`, `Mul` or `Div`.
    pub fn exact_arithmetic(&mut self, op: Binary, a: &Term, b: &Term) -> Term {
        let routine = match op {
            Binary::Add => &EXACT_ADD,
            Binary::Sub => &EXACT_SUB,
            Binary::Mul => &EXACT_MUL,
            _ => &EXACT_DIV,
        };
        let in_general = |this: &mut Self| this.routine(routine, &[&a.parts[..], &b.parts].concat());
        let parts = match (op != Binary::Div).then(|| self.are_small_integers(a, b)).flatten() {
            None => in_general(self),
            Some(are_integers) => {
                let overflows = self.push(Op::Overflows(op), &[a.parts[0], b.parts[0]], Scalar::Bool);
                let fits = self.unary(Unary::Not, overflows);
                let is_simple = self.binary(Binary::And, are_integers, fits);
                let simply = |this: &mut Self| {
                    Args::from_slice(&[this.binary(op, a.parts[0], b.parts[0]), this.constant(1_i64)])
                };
                self.branch(is_simple, simply, in_general)
            }
        };
        Term { shape: Shape::Exact, parts }
    }

    /// Applies the comparison `op`.
    pub fn compare_exact(&mut self, op: Binary, a: &Term, b: &Term) -> NodeId {
        let in_general = |this: &mut Self| {
            let order = this.routine(&EXACT_ORDER, &[&a.parts[..], &b.parts].concat())[0];
            Args::from_slice(&[this.with(op, order, 0)])
        };
        let simply = |this: &mut Self| Args::from_slice(&[this.binary(op, a.parts[0], b.parts[0])]);
        let result = match self.are_small_integers(a, b) {
            Some(are_integers) => self.branch(are_integers, simply, in_general),
            None => in_general(self),
        };
        result[0]
    }

    /// `None` if it is not worth asking: one is known not to be, or the program is so long that the
    /// extra code would cost more to compile than it could save.
    fn are_small_integers(&mut self, a: &Term, b: &Term) -> Option<NodeId> {
        const LONG: usize = 5000;
        let denominators = [a.parts[1], b.parts[1]];
        if self.program.nodes.len() > LONG
            || denominators.iter().any(|&part| self.program.constant(part).is_some_and(|word| word != 1))
        {
            return None;
        }
        let [first, second] = denominators.map(|denominator| self.with(Binary::Eq, denominator, 1));
        Some(self.binary(Binary::And, first, second))
    }
}
