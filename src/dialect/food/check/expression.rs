//! Walks expressions.

use super::operator::Operand;
use super::place::{Access, Place};
use super::{Checker, Value};
use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::food::declared::Referent;
use crate::dialect::food::ladder::Number;
use crate::dialect::food::scopes::Symbol;
use crate::dialect::food::survey::Usage;
use crate::dialect::food::syntax::{Link, Node, Operator, Prefix};
use crate::dialect::food::types::{Enum, Kind, Ty};
use crate::dialect::shared::{Checked, Id, Reported};
use crate::support::stack::descend;
use crate::tree::{Args, Binary, Build};

impl Checker<'_> {
    pub(super) fn value(&mut self, id: Id) -> Checked<Value> {
        self.operand(id).map(|(value, _)| value)
    }

    pub(super) fn operand(&mut self, id: Id) -> Checked<Operand> {
        self.place(id).and_then(|place| self.take(&place, self.span(id)))
    }

    fn take(&mut self, place: &Place, span: Span) -> Checked<Operand> {
        self.b.at(span);
        self.read(place).map(|value| (value, span))
    }

    /// As `take`, but an array stands for a pointer to its first element, as in `*(a + 1)`. One that is an
    /// rvalue is first copied to a variable with no name.
    fn decayed(&mut self, op: Option<Operator>, mut place: Place, span: Span) -> Checked<Operand> {
        let is_sum = op == Some(Operator::Arithmetic(Binary::Add));
        let Some(element) = self.types.element(place.ty).filter(|_| is_sum) else {
            return self.take(&place, span);
        };
        if place.access == Access::Rvalue {
            let (array, _) = self.take(&place, span)?;
            let copy = self.variable(array.ty.mutable(), Usage::Addressed, Some(array))?;
            place = self.place_of(copy);
        }
        self.pointer(&Place::new(element, place.location, place.access), span).map(|pointer| (pointer, span))
    }

    /// Checks a first operand and then, in a loop, everything that is done to it.
    pub(super) fn place(&mut self, id: Id) -> Checked<Place> {
        let syntax = &self.parsed.syntax;
        let (first, links) = syntax.chain(id, Node::left);
        let mut links = links
            .filter_map(|id| {
                if let Node::Link(_, link) = &syntax[id] { Some((link, syntax.span(id))) } else { None }
            })
            .peekable();
        let mut span = syntax.span(first);
        self.b.at(span);
        self.charge(0)?;
        descend(|| {
            let named = match (&syntax[first], links.peek()) {
                (Node::Path(path), Some(&(link, whole))) => self.named_link(path, link, whole),
                _ => None,
            };
            span = links.next_if(|_| named.is_some()).map_or(span, |(_, whole)| whole);
            let mut place = match named {
                Some(value) => value.map(|value| self.rvalue(value)),
                None => self.first(first, span),
            };
            for (link, whole) in links {
                self.charge(0)?;
                place = self.link(place, std::mem::replace(&mut span, whole), link, whole);
            }
            place
        })
    }

    /// A call of a function by its name, or a value of an enum. In neither is the name a value.
    fn named_link(&mut self, path: &[Span], link: &Link, whole: Span) -> Option<Checked<Value>> {
        if !matches!(link, Link::Call(_) | Link::Member(_)) {
            return None;
        }
        match (self.find(path), link) {
            (Some(Ok(Symbol::Function(index))), Link::Call(args)) => Some(self.call(index, args, whole)),
            (None, Link::Call(args)) => {
                let name = self.text(path[0]);
                let overloads = self.problems.request.vocabulary.functions.get(name)?;
                Some(self.call_host(name, overloads, args, whole))
            }
            (Some(Ok(Symbol::Type(ty))), &Link::Member(name)) => {
                let Kind::Enum(index) = self.types[ty.ty] else { return None };
                Some(self.case(ty.ty, index, name))
            }
            _ => None,
        }
    }

    /// The member `name` of the enum `ty`, whose index is given.
    fn case(&mut self, ty: Ty, index: usize, name: Span) -> Checked<Value> {
        self.finish(ty, name)?;
        let (Enum { name: owner, cases }, text) = (&self.types.enums[index], self.text(name));
        let Some(&value) = cases.get(text) else {
            let message = format!("the enum {} has no {}", quote(owner), quote(text));
            let meant = closest(text, cases.keys().map(|case| &**case));
            return Err(self
                .problems
                .report(Diagnostic::new(Code::UnknownField, name, message).suggesting(meant)));
        };
        Ok(Value::new(ty, self.b.constant(value)))
    }

    /// The member that `path` names bare, within the declaration of its enum.
    pub(super) fn earlier_case(&mut self, path: &[Span]) -> Option<Value> {
        let ty = self.enumeration?;
        let (&[name], &Kind::Enum(index)) = (path, &self.types[ty]) else { return None };
        let value = *self.types.enums[index].cases.get(self.text(name))?;
        Some(Value::new(ty, self.b.constant(value)))
    }

    fn first(&mut self, id: Id, span: Span) -> Checked<Place> {
        let value = match self.parsed.syntax[id] {
            Node::Path(ref path) => return self.name(path, span),
            Node::Group(inner) => return self.place(inner),
            Node::Assign(target, op, sign, value) => return self.assign(target, op, sign, value),
            Node::Prefix(Prefix::Dereference, pointer) => {
                return self.operand(pointer).and_then(|(pointer, at)| self.dereference(pointer, at));
            }
            Node::Prefix(Prefix::Step(op), target) => {
                self.place(target).and_then(|place| self.step(op, &place, self.span(target), span))?[1]
            }
            Node::Prefix(op @ (Prefix::Address | Prefix::Opaque), target) => self.address_of(op, target)?,
            Node::Prefix(op, operand) => self.operand(operand).and_then(|operand| self.unary(op, operand))?,
            Node::Number => self.number_literal(span)?,
            Node::Character => self.character_literal(span)?,
            Node::Text => self.string_literal(span)?,
            Node::Bool(value) => Value::new(self.types.of(Number::Bool), self.b.constant(value)),
            Node::Null => Value::new(self.types.intern(Kind::Null), self.b.constant(0_u64)),
            Node::Comma(ref operands) => {
                let values = operands.iter().map(|&operand| self.unit(0, |this| this.value(operand)));
                values.reduce(|earlier, next| earlier.and(next)).unwrap_or(Err(Reported))?
            }
            Node::Cast(ty, operand) => {
                let (ty, value) = (self.ty(ty), self.value(operand));
                self.b.at(span);
                self.cast(value?, ty?.ty, span)?
            }
            Node::Choice(parts) => self.choice(parts, span)?,
            Node::Query(query, ty) => self.query(query, ty)?,
            Node::NameOf(named) => self.name_of(named)?,
            Node::New(ty, ref args) => self.construct(ty, args, span)?,
            Node::Array(ty, ref elements) => self.array_literal(ty, elements, span)?,
            Node::Invalid | Node::Link(..) | Node::Type(_) => return Err(Reported),
        };
        Ok(self.rvalue(value))
    }

    fn name(&mut self, path: &[Span], span: Span) -> Checked<Place> {
        if let Some(case) = self.earlier_case(path) {
            return Ok(self.rvalue(case));
        }
        let what = match self.find(path).transpose()? {
            Some(Symbol::Variable(variable)) => return Ok(self.place_of(variable)),
            Some(Symbol::Function(index)) => {
                return self.function_pointer(index).map(|pointer| self.rvalue(pointer));
            }
            Some(Symbol::Type(_)) => "a type",
            Some(Symbol::Module(_)) => "a module",
            Some(Symbol::Label(_)) => "a label, which only `&&` takes",
            None if self.problems.request.vocabulary.functions.contains_key(self.text(span)) => {
                "a function of the host's, which can only be called"
            }
            None => {
                let constant = self
                    .names
                    .find(span, &mut self.b, &mut self.problems)
                    .unwrap_or_else(|| Err(self.unknown(span)))?;
                return self.import(&constant).map(|value| self.rvalue(value));
            }
        };
        Err(self.problems.error(
            Code::TypeMismatch,
            span,
            format!("expected a value, but {} is {what}", quote(self.text(span))),
        ))
    }

    pub(super) fn link(
        &mut self,
        left: Checked<Place>,
        span: Span,
        link: &Link,
        whole: Span,
    ) -> Checked<Place> {
        self.b.at(whole);
        let value = match *link {
            Link::Member(name) => return self.member(&left?, span, name),
            Link::Arrow(name) => {
                let (pointer, _) = self.take(&left?, span)?;
                if !matches!(self.types[pointer.ty], Kind::Pointer(_) | Kind::Reference(_)) {
                    return Err(self.mistyped(span, "`->` needs a pointer or a reference", pointer.ty));
                }
                return self.dereference(pointer, span).and_then(|owner| self.member(&owner, span, name));
            }
            Link::Index(index) => {
                // A pointer is read before its subscript runs. An array stays where it is.
                let owner = left.and_then(|owner| match self.types[owner.ty] {
                    Kind::Pointer(_) => self.take(&owner, span).map(|(pointer, _)| self.rvalue(pointer)),
                    _ => Ok(owner),
                });
                let index =
                    self.operand(index).and_then(|index| self.index(index, "a subscript must be an integer"));
                self.b.at(whole);
                return self.subscript(owner?, index?, span);
            }
            Link::Step(op) => self.step(op, &left?, span, whole)?[0],
            Link::Call(ref args) => left
                .and_then(|callee| self.take(&callee, span))
                .and_then(|callee| self.call_pointer(callee, args, whole))?,
            Link::Infix(Some(op @ (Operator::And | Operator::Or)), right) => {
                self.logic(left, span, op, right)?
            }
            Link::Infix(op, right) => {
                let left = left.and_then(|left| self.decayed(op, left, span));
                let right = self.place(right).and_then(|place| self.decayed(op, place, self.span(right)));
                self.b.at(whole);
                self.binary(op.ok_or(Reported)?, left?, right?)?
            }
        };
        Ok(self.rvalue(value))
    }

    fn logic(&mut self, left: Checked<Place>, span: Span, op: Operator, right: Id) -> Checked<Value> {
        const RULE: &str = "the operands of `&&` and `||` must be integers or booleans";
        let second = |this: &mut Self| this.operand(right).and_then(|right| this.truth(right, RULE));
        let node = match left.and_then(|left| self.take(&left, span)).and_then(|left| self.truth(left, RULE))
        {
            Ok(first) if op == Operator::And => self.and_then(first, second),
            Ok(first) => self.or_else(first, second),
            Err(reported) => second(self).and(Err(reported)),
        }?;
        Ok(self.number(Number::Bool, node))
    }

    fn choice(&mut self, [test, arms @ ..]: [Id; 3], span: Span) -> Checked<Value> {
        let test = self
            .operand(test)
            .and_then(|test| self.truth(test, "a condition must be an integer or a boolean"));
        let [(mut first, then), (mut second, otherwise)] =
            arms.map(|arm| self.draft(|this| this.operand(arm)));
        let (test, mut then, mut otherwise) = (test?, then?, otherwise?);
        then.0 = self.extend(&mut first, |this| this.refer(arms[0], then.0, otherwise.0.ty));
        otherwise.0 = self.extend(&mut second, |this| this.refer(arms[1], otherwise.0, then.0.ty));
        let ty = self.common_type(then, otherwise, "the branches of `?:`")?;
        let [then, otherwise] = [(first, then), (second, otherwise)].map(|(mut draft, (value, span))| {
            let value = self.extend(&mut draft, |this| this.convert(value, ty, span))?;
            Ok((draft, [value.node].into_iter().chain(value.length).collect::<Args>()))
        });
        let parts = self.b.at(span).join(test, then?, otherwise?);
        Ok(Value { ty, node: parts[0], length: parts.get(1).copied() })
    }

    fn address_of(&mut self, op: Prefix, target: Id) -> Checked<Value> {
        let symbol =
            if let Node::Path(path) = self.parsed.bare(target) { self.find(path).transpose()? } else { None };
        let pointer = match (symbol, op) {
            (Some(Symbol::Label(pointer)), Prefix::Opaque) => {
                self.referent(Referent::Pointee(pointer));
                self.b.constant(pointer)
            }
            (Some(Symbol::Function(index)), Prefix::Address) => return self.function_pointer(index),
            _ => match self.place(target).and_then(|place| self.pointer(&place, self.span(target)))? {
                pointer if op == Prefix::Address => return Ok(pointer),
                pointer => pointer.node,
            },
        };
        let void = self.types.intern(Kind::Void);
        Ok(Value::new(self.types.intern(Kind::Pointer(void.mutable())), pointer))
    }

    /// `++` or `--`. Gives the value before, and the value after.
    fn step(&mut self, op: Operator, target: &Place, span: Span, whole: Span) -> Checked<[Value; 2]> {
        self.require_mutable(target, span, "an increment or decrement")?;
        if self.types.as_number(target.ty).is_none() && !matches!(self.types[target.ty], Kind::Pointer(_)) {
            return Err(self.mistyped(
                span,
                "the operand of `++` and `--` must be arithmetic-capable",
                target.ty,
            ));
        }
        // The lowest integer on the ladder leaves the arithmetic in the target's own type.
        let (before, one) =
            (self.take(target, span)?, Value::new(self.types.of(Number::Sbyte), self.b.constant(1_i8)));
        self.b.at(whole);
        let after =
            self.binary(op, before, (one, whole)).and_then(|after| self.convert(after, target.ty, whole))?;
        self.write(target, after).map(|()| [before.0, after])
    }

    fn assign(&mut self, target: Id, op: Option<Operator>, sign: Span, value: Id) -> Checked<Place> {
        let (span, whole) = (self.span(target), self.span(target).to(self.span(value)));
        let place = self
            .place(target)
            .and_then(|place| self.require_mutable(&place, span, "an assignment").map(|()| place));
        self.assignments += 1;
        if self.assignments > 1 {
            let problem = Diagnostic::new(
                Code::Syntax,
                sign,
                "an expression may hold only one assignment, and an initialiser's `=` is one",
            );
            return Err(self.problems.report(problem.with_help("separate assignments with `,` or `;`")));
        }
        let result = match (&place, op) {
            (Err(reported), _) => self.value(value).and(Err(*reported)),
            (Ok(place), None) => self.expect(value, place.ty),
            (Ok(place), Some(op)) => {
                let (before, operand) = (self.take(place, span), self.operand(value));
                self.b.at(whole);
                self.binary(op, before?, operand?).and_then(|after| self.convert(after, place.ty, whole))
            }
        };
        let place = place?;
        self.b.at(whole);
        self.write(&place, result?).map(|()| place)
    }
}
