//! The built-ins on text.

use std::sync::Arc;

use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Builtin, Checker, Operand, Section, Val};
use crate::dialect::standard::parse::Comparison;
use crate::runtime::Routine;
use crate::runtime::text::{self, *};
use crate::tree::{NodeId, Term};
use crate::value::Shape;

#[rustfmt::skip]
pub(super) static ROWS: Section = &[
    Builtin::new("text", &["x"], "Any value as it prints: `text(3.0)` is `'3.0'`", |c, x| c.show(&x[0])),
    Builtin::new("upper", &["s"], "`s` in capitals: `upper('ß')` is `'SS'`",
        |c, x| c.on_text(&UPPER, x, &[], Shape::Text)),
    Builtin::new("lower", &["s"], "`s` in small letters", |c, x| c.on_text(&LOWER, x, &[], Shape::Text)),
    Builtin::new("trim", &["s"], "`s` without white space at either end",
        |c, x| c.on_text(&TRIM, x, &[], Shape::Text)),
    Builtin::new("contains", &["whole", "part"], "Whether a text or a list holds `part`, as `part in whole` says",
        |c, x| c.contains(&x[0], &x[1])),
    Builtin::new("starts_with", &["s", "part"], "Whether `s` starts with `part`",
        |c, x| c.on_text(&STARTS_WITH, x, &[], Shape::BOOL)),
    Builtin::new("ends_with", &["s", "part"], "Whether `s` ends with `part`",
        |c, x| c.on_text(&ENDS_WITH, x, &[], Shape::BOOL)),
    Builtin::new("replace", &["s", "old", "new"], "`s` with every `old` replaced. An empty `old` matches around each character",
        |c, x| c.on_text(&REPLACE, x, &[], Shape::Text)),
    Builtin::new("substring", &["s", "from", "to"], "The characters from `from` up to, but without, `to`",
        |c, x| c.on_text(&SUBSTRING, &x[..1], &x[1..], Shape::Text)),
    Builtin::new("split", &["s", "separator"], "A list of texts, empty ones included. An empty separator gives the characters",
        |c, x| c.on_text(&SPLIT, x, &[], Shape::list(Shape::Text))),
];

impl<'a> Checker<'a> {
    /// Calls a routine of texts and then integers, which gives a `result`.
    fn on_text(
        &mut self,
        routine: &Arc<Routine>,
        texts: &[Operand<'a>],
        integers: &[Operand<'a>],
        result: Shape,
    ) -> Checked<Val<'a>> {
        let mut args: Vec<Checked<Vec<NodeId>>> =
            texts.iter().map(|text| Ok(self.text(text)?.parts.to_vec())).collect();
        args.extend(integers.iter().map(|integer| Ok(vec![self.integer(integer)?])));
        let args = args.into_iter().collect::<Checked<Vec<_>>>()?.concat();
        Ok(Val::Term(Term { shape: result, parts: self.b.routine(routine, &args) }))
    }

    /// `contains(whole, part)`, which is `part in whole`.
    fn contains(&mut self, whole: &Operand<'a>, part: &Operand<'a>) -> Checked<Val<'a>> {
        self.compare(Comparison::In, part, whole).map(|node| self.scalar(node))
    }

    fn show(&mut self, operand: &Operand<'a>) -> Checked<Val<'a>> {
        let term = self.term(operand)?;
        if term.shape == Shape::Text {
            return Ok(Val::Term(term));
        }
        let term = self.release(term, operand.span)?;
        Ok(Val::Term(Term {
            shape: Shape::Text,
            parts: self.b.routine(&text::show(term.shape), &term.parts),
        }))
    }
}
