//! The built-ins that choose.

use crate::diagnostic::{Code, Diagnostic};
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Builtin, Checker, Operand, Section, Style, Val};

#[rustfmt::skip]
pub(super) static ROWS: Section = &[
    // A call by name is checked as `?:` is, so only `let f = if; f(…)` and the like get to this check.
    Builtin::new("if", &["condition", "a", "b"], "`a` if the condition holds, or else `b`. Only that one is evaluated",
        |c, _| Err(c.report(Diagnostic::new(Code::TypeMismatch, c.b.span, "`if` must be called by name"))))
        .style(Style::Choosing).takes_null(),
    Builtin::new("coalesce", &["x"], "The first that is not null. The rest are not evaluated",
        |c, x| c.first_present(x)).variadic().style(Style::Coalescing).takes_null(),
];

impl<'a> Checker<'a> {
    /// `coalesce`, where it is not called by name and so is handed values.
    fn first_present(&mut self, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        let span = self.b.span;
        let or_else =
            |val, next: &Operand<'a>| self.coalesce(Ok(Operand { val, span }), |_| Ok(next.clone()), span);
        args[1..].iter().try_fold(args[0].val.clone(), or_else)
    }
}
