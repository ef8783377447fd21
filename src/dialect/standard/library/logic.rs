//! The built-ins that choose.

use crate::diagnostic::{Code, Diagnostic};
use crate::dialect::standard::check::{Builtin, Section, Style};

#[rustfmt::skip]
pub(super) static ROWS: Section = &[
    // A call by name is checked as `?:` is, so only `let f = if; f(…)` and the like get to this check.
    Builtin::new("if", &["condition", "a", "b"], "`a` if the condition holds, or else `b`. Only that one is evaluated",
        |c, _| Err(c.report(Diagnostic::new(Code::TypeMismatch, c.b.span, "`if` must be called by name"))))
        .style(Style::Choosing),
];
