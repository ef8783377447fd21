//! The built-ins on the bits of integers.

use crate::diagnostic::Code;
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Builtin, Checker, Operand, Section, Val};
use crate::runtime::Problem;
use crate::tree::Binary;

#[rustfmt::skip]
pub(crate) static ROWS: Section = &[
    Builtin::new("bit_and", &["a", "b"], "The bits that are in both", |c, x| c.bits(Binary::And, &x[0], &x[1])),
    Builtin::new("bit_or", &["a", "b"], "The bits that are in either", |c, x| c.bits(Binary::Or, &x[0], &x[1])),
    Builtin::new("bit_xor", &["a", "b"], "The bits that are in just one",
        |c, x| c.bits(Binary::Xor, &x[0], &x[1])),
    Builtin::new("bit_not", &["a"], "The bits that are not in `a`",
        |c, x| c.bits(Binary::Xor, &x[0], &Operand { val: Val::Literal((-1).into()), span: x[0].span })),
    Builtin::new("shl", &["a", "count"], "`a` shifted left by 0 to 63 bits",
        |c, x| c.bits(Binary::Shl, &x[0], &x[1])),
    Builtin::new("shr", &["a", "count"], "`a` shifted right by 0 to 63 bits, keeping its sign",
        |c, x| c.bits(Binary::Shr, &x[0], &x[1])),
];

impl<'a> Checker<'a> {
    fn bits(&mut self, op: Binary, a: &Operand<'a>, b: &Operand<'a>) -> Checked<Val<'a>> {
        let (a, b) = (self.integer(a), self.integer(b));
        let (a, b) = (a?, b?);
        if matches!(op, Binary::Shl | Binary::Shr) {
            let width = self.b.constant(64_i64);
            let is_valid = self.b.is_below(b, width);
            let problem =
                Problem::Fixed(Code::OutOfRange, "the shift count is {0}, but must be from 0 to 63", None);
            self.b.require(is_valid, problem, &[b]);
        }
        let node = self.b.binary(op, a, b);
        Ok(self.scalar(node))
    }
}
