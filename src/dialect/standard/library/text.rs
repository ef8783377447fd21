//! The built-ins on text.

use std::sync::Arc;

use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Builtin, Checker, Flow, Operand, Section, Val};
use crate::dialect::standard::syntax::Comparison;
use crate::layout::Shape;
use crate::runtime::Routine;
use crate::runtime::text::building::{JOIN_TEXTS, PAD_LEFT, PAD_RIGHT, REPEAT};
use crate::runtime::text::parts::{LAST_INDEX_OF, TRIM_END, TRIM_PREFIX, TRIM_START, TRIM_SUFFIX};
use crate::runtime::text::{self, *};
use crate::tree::{Build, NodeId, Term};

#[rustfmt::skip]
pub(super) static ROWS: Section = &[
    Builtin::new("text", &["x"], "Any value as it prints: `text(3.0)` is `'3.0'`", |c, x| c.show(&x[0])),
    Builtin::new("upper", &["s"], "`s` in capitals: `upper('ß')` is `'SS'`",
        |c, x| c.on_text(&UPPER, x, &[], Shape::Text)),
    Builtin::new("lower", &["s"], "`s` in small letters", |c, x| c.on_text(&LOWER, x, &[], Shape::Text)),
    Builtin::new("trim", &["s"], "`s` without white space at either end",
        |c, x| c.on_text(&TRIM, x, &[], Shape::Text)),
    Builtin::new("trim_start", &["s"], "`s` without white space at its start",
        |c, x| c.on_text(&TRIM_START, x, &[], Shape::Text)),
    Builtin::new("trim_end", &["s"], "`s` without white space at its end",
        |c, x| c.on_text(&TRIM_END, x, &[], Shape::Text)),
    Builtin::new("trim_prefix", &["s", "part"], "`s` without `part` at its start, if that is there",
        |c, x| c.on_text(&TRIM_PREFIX, x, &[], Shape::Text)),
    Builtin::new("trim_suffix", &["s", "part"], "`s` without `part` at its end, if that is there",
        |c, x| c.on_text(&TRIM_SUFFIX, x, &[], Shape::Text)),
    Builtin::new("pad_left", &["s", "width", "fill"], "`s` with enough `fill` before it to make `width` characters",
        |c, x| c.pad(&PAD_LEFT, x)),
    Builtin::new("pad_right", &["s", "width", "fill"], "`s` with enough `fill` after it to make `width` characters",
        |c, x| c.pad(&PAD_RIGHT, x)),
    Builtin::new("repeat", &["s", "n"], "`n` copies of `s`, one after another",
        |c, x| c.on_text(&REPEAT, &x[..1], &x[1..], Shape::Text)),
    Builtin::new("contains", &["whole", "part"], "Whether a text, a list or a map holds `part`, as `part in whole` says",
        |c, x| c.relate(Comparison::In, [x[1].clone(), x[0].clone()])).takes_null().flow(Flow::Searches),
    Builtin::new("starts_with", &["s", "part"], "Whether `s` starts with `part`",
        |c, x| c.on_text(&STARTS_WITH, x, &[], Shape::BOOL)),
    Builtin::new("ends_with", &["s", "part"], "Whether `s` ends with `part`",
        |c, x| c.on_text(&ENDS_WITH, x, &[], Shape::BOOL)),
    Builtin::new("last_index_of", &["s", "part"], "Where the last `part` in `s` starts, or null",
        |c, x| c.on_text(&LAST_INDEX_OF, x, &[], Shape::optional(Shape::I64))),
    Builtin::new("replace", &["s", "old", "new"], "`s` with every `old` replaced. An empty `old` matches around each character",
        |c, x| c.on_text(&REPLACE, x, &[], Shape::Text)),
    Builtin::new("substring", &["s", "from", "to"], "The characters from `from` up to, but without, `to`",
        |c, x| c.on_text(&SUBSTRING, &x[..1], &x[1..], Shape::Text)),
    Builtin::new("split", &["s", "separator"], "A list of texts, empty ones included. An empty separator gives the characters",
        |c, x| c.on_text(&SPLIT, x, &[], Shape::list(Shape::Text))),
    Builtin::new("join", &["xs", "separator"], "The texts of a list, with `separator` between them. Nulls are skipped",
        |c, x| c.join_texts(&x[0], &x[1])),
];

impl<'a> Checker<'a> {
    /// Calls a routine of texts and then integers, which gives a `result`.
    pub(super) fn on_text(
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

    fn pad(&mut self, routine: &Arc<Routine>, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        let (text, width, fill) = (self.text(&args[0]), self.integer(&args[1]), self.text(&args[2]));
        let args = [&text?.parts[..], &[width?], &fill?.parts].concat();
        Ok(Val::Term(Term { shape: Shape::Text, parts: self.b.routine(routine, &args) }))
    }

    fn join_texts(&mut self, list: &Operand<'a>, separator: &Operand<'a>) -> Checked<Val<'a>> {
        let (texts, separator) = (self.present_texts(list), self.text(separator));
        let args = [texts?.parts, separator?.parts].concat();
        Ok(Val::Term(Term { shape: Shape::Text, parts: self.b.routine(&JOIN_TEXTS, &args) }))
    }

    /// The texts of `list` that are not null, in a list of the formula's own.
    fn present_texts(&mut self, list: &Operand<'a>) -> Checked<Term> {
        let (term, texts) = (self.built_list(list)?, Shape::list(Shape::Text));
        match term.slot().map(|slot| &slot.shape) {
            Some(Shape::Never | Shape::Null) => return Ok(self.b.blank(&texts)),
            Some(Shape::Text) => return Ok(self.coerce(&term, &texts)),
            _ => {}
        }
        let (each, collector) = self.each(list, None, |this, element| {
            let (is_present, text) = this.term(&element).map(|element| this.b.open(&element))?;
            if text.shape != Shape::Text {
                let problem = this.wrong_elements(list, "texts", &element);
                return Err(this.report(problem.with_help("`map(xs, text)` makes text of each element")));
            }
            Ok(this.when(is_present, |this| this.b.collect(&text)))
        })?;
        self.collected(each, collector, Some(term.length()))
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
