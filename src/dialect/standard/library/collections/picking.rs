//! The built-ins that pick an element, a position or a stretch of a list.

use crate::dialect::shared::Checked;
use crate::dialect::standard::check::Style::{Calling, Reducing};
use crate::dialect::standard::check::{Builtin, Checker, Flow, Operand, Section, Stage, Val};
use crate::dialect::standard::syntax::Comparison;
use crate::layout::Shape;
use crate::runtime::text::parts::{INDEX_OF, SLICE};
use crate::tree::{Binary, Builder, Guard, LocalId, NodeId, Term};
use crate::value::Scalar;

#[rustfmt::skip]
pub(crate) static ROWS: Section = &[
    Builtin::new("first", &["xs"], "The first element, or null",
        |c, x| c.first_of(&x[0])).style(Reducing).flow(Flow::Picks),
    Builtin::new("last", &["xs"], "The last element, or null",
        |c, x| c.last_of(&x[0])).style(Reducing).flow(Flow::Picks),
    Builtin::new("get", &["xs", "i"], "The element at position `i`, or null",
        |c, x| c.get_at(&x[0], &x[1])).flow(Flow::Picks),
    Builtin::new("find", &["xs", "f"], "The first element that passes `f`, or null",
        |c, x| c.first_passing(&x[0], &x[1])).style(Calling).flow(Flow::Picks),
    Builtin::new("index_of", &["whole", "part"], "Where `part` first is in a list or a text, or null",
        |c, x| c.index_of(x)),
    Builtin::new("slice", &["xs", "from"], "The stretch of a list or a text from `from` up to, but without, `to`",
        |c, x| c.slice(x)).optional("to").flow(Flow::Rearranges),
];

impl<'a> Checker<'a> {
    fn first_of(&mut self, list: &Operand<'a>) -> Checked<Val<'a>> {
        if !matches!(list.val, Val::Stream(_)) {
            return self.get_at(list, &Operand { val: Val::Literal(0.into()), span: list.span });
        }
        let found = self.flag();
        self.latest(list, found, Some(found))
    }

    fn last_of(&mut self, list: &Operand<'a>) -> Checked<Val<'a>> {
        if !matches!(list.val, Val::Stream(_)) {
            return self.get_at(list, &Operand { val: Val::Literal((-1).into()), span: list.span });
        }
        let found = self.flag();
        self.latest(list, found, None)
    }

    fn first_passing(&mut self, list: &Operand<'a>, function: &Operand<'a>) -> Checked<Val<'a>> {
        let passing = Operand { val: self.stage(Stage::Filter, list, function)?, span: list.span };
        self.first_of(&passing)
    }

    fn flag(&mut self) -> LocalId {
        let no = self.b.constant(false);
        self.b.local(no)
    }

    /// The latest element that `stream` gives before `until` is true. Each element sets `found`.
    fn latest(&mut self, stream: &Operand<'a>, found: LocalId, until: Option<LocalId>) -> Checked<Val<'a>> {
        let (each, (shape, locals)) = self.each(stream, until, |this, element| {
            let (element, yes) = (this.term(&element)?, this.b.constant(true));
            this.b.set(found, yes);
            Ok((element.shape, element.parts.iter().map(|&part| this.b.local(part)).collect::<Vec<_>>()))
        })?;
        locals.iter().zip(self.b.blank(&shape).parts).for_each(|(&local, zero)| self.b.set(local, zero));
        self.b.splice(each);
        let element = Term::new(shape, locals.into_iter().map(|local| self.b.get(local)));
        let found = self.b.get(found);
        Ok(Val::Term(self.b.optional(found, element)))
    }

    fn get_at(&mut self, list: &Operand<'a>, position: &Operand<'a>) -> Checked<Val<'a>> {
        if list.val.shape().is_some_and(Shape::has_keys) && position.val.shape() == Some(&Shape::Text) {
            let help = "`get` takes a position: to look up a key, write `m['key']`";
            return Err(self.report(self.mismatch(list, "a list").with_help(help)));
        }
        let (list, position) = (self.built_list(list), self.integer(position));
        let (list, position) = (list?, position?);
        if list.shape == Shape::list(Shape::Never) {
            return Ok(Val::Term(Term::null()));
        }
        let index = from_start(&mut self.b, position, list.length());
        let is_within = self.b.is_below(index, list.length());
        self.if_present(is_within, |this| Ok(this.element(&list, index))).map(Val::Term)
    }

    fn index_of(&mut self, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        let (whole, wanted) = (&args[0], &args[1]);
        match whole.val.shape() {
            Some(Shape::Text) => return self.on_text(&INDEX_OF, args, &[], Shape::optional(Shape::I64)),
            Some(Shape::List(slot)) if slot.shape == Shape::Never => {
                return self.term(wanted).map(|_| Val::Term(self.b.blank(&Shape::optional(Shape::I64))));
            }
            _ if !whole.val.is_list() => return Err(self.refuse(whole, "a list or text")),
            _ => {}
        }
        let seen = self.counter();
        let found = self.find(whole, |this, element| {
            let before = this.b.get(seen);
            let next = this.b.with(Binary::Add, before, 1);
            this.b.set(seen, next);
            this.compare(Comparison::Equal, wanted, &element)
        })?;
        let seen = self.b.get(seen);
        let index = self.b.with(Binary::Sub, seen, 1);
        Ok(self.optional_scalar(found, index))
    }

    /// The result shares the memory of what it is cut from.
    fn slice(&mut self, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        let (whole, end) = (&args[0], Operand { val: Val::Literal(i64::MAX.into()), span: args[0].span });
        let bounds = [args[1].clone(), args.get(2).cloned().unwrap_or(end)];
        let size = match whole.val.shape() {
            Some(Shape::Text) => return self.on_text(&SLICE, &args[..1], &bounds, Shape::Text),
            Some(Shape::List(slot)) => slot.size,
            _ => return Err(self.refuse(whole, "a list or text")),
        };
        let (list, [from, to]) = (self.term(whole)?, bounds.map(|bound| self.integer(&bound)));
        let b = &mut self.b;
        let [from, to] = [from?, to?].map(|position| {
            let index = from_start(b, position, list.length());
            let index = b.with(Binary::Max, index, 0);
            b.binary(Binary::Min, index, list.length())
        });
        let (end, skipped) = (b.binary(Binary::Max, from, to), b.cast(from, Scalar::U64));
        let offset = b.with(Binary::Mul, skipped, size as i64);
        let parts = [b.binary(Binary::Add, list.parts[0], offset), b.binary(Binary::Sub, end, from)];
        Ok(Val::Term(Term::new(list.shape, parts)))
    }
}

/// The index of `position`, which counts from the end if it is negative.
fn from_start(b: &mut Builder, position: NodeId, length: NodeId) -> NodeId {
    let (is_negative, from_end) = (b.with(Binary::Lt, position, 0), b.binary(Binary::Add, position, length));
    b.select(is_negative, from_end, position)
}
