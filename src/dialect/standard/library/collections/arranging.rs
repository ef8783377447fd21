//! The built-ins that make a list from the elements of others.
//!
//! Routines only choose positions. Loops of the tree move the elements, so these may lie in any way, and
//! keep their derivatives.

use std::sync::Arc;

use crate::diagnostic::{Code, Diagnostic};
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::Style::{Calling, Reducing};
use crate::dialect::standard::check::{Builtin, Checker, Flow, Operand, Section, Stage, Val};
use crate::dialect::standard::syntax::Comparison;
use crate::layout::{Shape, Slot};
use crate::runtime::Routine;
use crate::runtime::collections::list::{OnFloats, SORT_BOOLS, SORT_INTEGERS, SORT_TEXTS};
use crate::runtime::collections::order;
use crate::runtime::text::building::REVERSE;
use crate::support::stack::descend;
use crate::tree::{Binary, Collector, Draft, Iterate, NodeId, Term};
use crate::value::Scalar;

#[rustfmt::skip]
pub(crate) static ROWS: Section = &[
    Builtin::new("sort", &["xs"], "The elements in rising order, or in that of what `key` makes of each",
        |c, x| c.sort(&x[0], x.get(1))).optional("key").style(Calling).flow(Flow::Rearranges),
    Builtin::new("reverse", &["xs"], "A list or a text, backwards", |c, x| c.reverse(x)).flow(Flow::Rearranges),
    Builtin::new("unique", &["xs"], "The elements that equal no earlier one", |c, x| c.unique(&x[0])),
    Builtin::new("flatten", &["xs"], "The elements of each list in a list of lists",
        |c, x| c.flatten(&x[0])).style(Reducing).flow(Flow::Flattens),
    Builtin::new("zip", &["xs", "ys"], "A tuple for each position that both lists have",
        |c, x| c.zip(&x[0], &x[1])).flow(Flow::Zips),
];

impl<'a> Checker<'a> {
    fn sort(&mut self, operand: &Operand<'a>, key: Option<&Operand<'a>>) -> Checked<Val<'a>> {
        let operand = &self.force(operand.clone())?;
        let Some(key) = key else { return self.sort_plainly(operand) };
        let keys = Operand { val: self.stage(Stage::Map, operand, key)?, span: operand.span };
        let (list, keys) = (self.term(operand)?, self.term(&keys)?);
        if !keys.slot().is_some_and(|slot| has_order(&slot.shape)) {
            let message =
                "this has no order: a key is a number, a boolean, a text, a time or a tuple of those";
            return Err(self.report(Diagnostic::new(Code::TypeMismatch, self.result_span(key), message)));
        }
        self.chosen(&list, &keys, order::sorted)
    }

    pub fn sort_plainly(&mut self, operand: &Operand<'a>) -> Checked<Val<'a>> {
        let list = self.term(operand)?;
        let float = self.float_type();
        let (shape, routine) = match list.slot().map(|slot| &slot.shape) {
            Some(Shape::Never | Shape::Null) => return Ok(Val::Term(list)),
            Some(&Shape::BOOL) => (Shape::BOOL, &*SORT_BOOLS),
            Some(Shape::Scalar(ty)) if ty.is_float() => (Shape::Scalar(float), OnFloats::of(float).sort),
            Some(Shape::Scalar(_)) => (Shape::I64, &*SORT_INTEGERS),
            Some(Shape::Text) => (Shape::Text, &*SORT_TEXTS),
            Some(shape) if has_order(shape) && !matches!(shape.plain(), Shape::Tuple(_)) => {
                return self.chosen(&list, &list, order::sorted);
            }
            Some(_) => {
                let problem = self.mismatch(operand, "a list of numbers or of texts");
                return Err(
                    self.report(problem.with_help("say what to sort by, as in `sort(xs, x => x.price)`"))
                );
            }
            None => return Err(self.refuse(operand, "a list of numbers or of texts")),
        };
        let list = self.coerce(&list, &Shape::list(shape));
        Ok(Val::Term(Term { parts: self.b.routine(routine, &list.parts), ..list }))
    }

    fn unique(&mut self, operand: &Operand<'a>) -> Checked<Val<'a>> {
        let list = self.built_list(operand)?;
        if !list.slot().is_some_and(|slot| matches!(slot.shape, Shape::Scalar(_) | Shape::Text)) {
            // Whatever `==` would refuse, such as a field that is missing, is refused here too.
            let (each, _) = self
                .each(operand, None, |this, element| this.compare(Comparison::Equal, &element, &element))?;
            self.b.splice(each);
        }
        self.chosen(&list, &list, order::distinct)
    }

    /// The elements of `list` at the positions that a routine chooses by their `keys`.
    fn chosen(
        &mut self,
        list: &Term,
        keys: &Term,
        choose: fn(Slot, Scalar) -> Arc<Routine>,
    ) -> Checked<Val<'a>> {
        let Some(slot) = keys.slot().filter(|_| list.shape != Shape::list(Shape::Never)) else {
            return Ok(Val::Term(list.clone()));
        };
        let chosen = self.b.routine(&choose(slot.clone(), self.float_type()), &keys.parts);
        let positions = Term::new(Shape::list(Shape::I64), [chosen[1], chosen[0]]);
        self.tabulate(positions.length(), |this, index| {
            let position = this.element(&positions, index).parts[0];
            this.element(list, position)
        })
    }

    fn reverse(&mut self, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        let list = match args[0].val.shape() {
            Some(Shape::Text) => return self.on_text(&REVERSE, args, &[], Shape::Text),
            Some(Shape::List(slot)) if slot.shape == Shape::Never => return Ok(args[0].val.clone()),
            Some(Shape::List(_)) => self.term(&args[0])?,
            _ => return Err(self.refuse(&args[0], "a list or text")),
        };
        let last = self.b.with(Binary::Sub, list.length(), 1);
        self.tabulate(list.length(), |this, index| {
            let opposite = this.b.binary(Binary::Sub, last, index);
            this.element(&list, opposite)
        })
    }

    fn zip(&mut self, left: &Operand<'a>, right: &Operand<'a>) -> Checked<Val<'a>> {
        let (xs, ys) = (self.built_list(left), self.built_list(right));
        let (xs, ys) = (xs?, ys?);
        let length = self.b.binary(Binary::Min, xs.length(), ys.length());
        self.tabulate(length, |this, index| {
            Term::tuple(vec![this.element(&xs, index), this.element(&ys, index)])
        })
    }

    fn flatten(&mut self, lists: &Operand<'a>) -> Checked<Val<'a>> {
        let nothing = Shape::list(Shape::Never);
        if lists.val.shape().is_some_and(|shape| *shape == nothing || *shape == Shape::list(nothing.clone()))
        {
            return Ok(Val::Term(self.b.blank(&nothing)));
        }
        let (each, collector) = self.each(lists, None, |this, element| {
            let (is_present, inner) = this.term(&element).map(|element| this.b.open(&element))?;
            let inner = match inner.shape {
                Shape::List(_) => inner,
                Shape::Never => this.b.blank(&Shape::list(Shape::Null)),
                _ => return Err(this.report(this.wrong_elements(lists, "lists", &element))),
            };
            let none = this.b.constant(0_i64);
            let length = this.b.select(is_present, inner.length(), none);
            let (each, collector) = this.count_up(length, None, |this, index| {
                let element = this.element(&inner, index);
                this.b.collect(&element)
            });
            this.b.splice(each);
            Ok(collector)
        })?;
        self.collected(each, collector, None).map(Val::Term)
    }

    /// The list of what `element` makes of each index below `length`.
    fn tabulate(
        &mut self,
        length: NodeId,
        element: impl FnOnce(&mut Self, NodeId) -> Term,
    ) -> Checked<Val<'a>> {
        let (each, collector) = self.count_up(length, None, |this, index| {
            let element = element(this, index);
            this.b.collect(&element)
        });
        self.collected(each, collector, Some(length)).map(Val::Term)
    }

    /// Runs the loop `each`, and gives the list that it collects, with `room` made beforehand.
    pub fn collected(&mut self, each: Draft, collector: Collector, room: Option<NodeId>) -> Checked<Term> {
        self.b.open_collector(&collector, room);
        self.b.splice(each);
        let list = self.b.close_collector(collector);
        self.weigh(&list.shape, self.b.span).map(|()| list)
    }

    /// The operand as a list that lies in memory.
    pub fn built_list(&mut self, operand: &Operand<'a>) -> Checked<Term> {
        if operand.val.is_list() { self.term(operand) } else { Err(self.refuse(operand, "a list")) }
    }
}

fn has_order(shape: &Shape) -> bool {
    descend(|| match shape {
        Shape::Scalar(_) | Shape::Text | Shape::Exact | Shape::Time(_) | Shape::Encoded(_) => true,
        Shape::Null | Shape::Never => true,
        Shape::Optional(inner) => has_order(inner),
        Shape::Tuple(elements) => elements.iter().all(has_order),
        _ => false,
    })
}
