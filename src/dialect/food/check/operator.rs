//! Unary and binary operators on values.

use super::place::Place;
use super::{Checker, Value};
use crate::diagnostic::{Code, Span};
use crate::dialect::food::ladder::Number;
use crate::dialect::food::syntax::{Flavour, Operator, Prefix};
use crate::dialect::food::types::{Kind, Ty};
use crate::dialect::shared::arithmetic::{ZERO_DIVISOR, require_nonzero};
use crate::dialect::shared::{Checked, Reported};
use crate::runtime::Problem;
use crate::runtime::pointers::routines::{SAME_BYTES, STRING_BYTES};
use crate::support::stack::descend;
use crate::tree::{Binary, Build, Iterate, NodeId, Unary};
use crate::value::Scalar;

/// A value, and where it was written.
pub(super) type Operand = (Value, Span);

impl Checker<'_> {
    /// The operand's type, if it is one that `accepts`. If not, it breaks `rule`.
    fn require(
        &mut self,
        (value, span): Operand,
        accepts: fn(Number) -> bool,
        rule: &str,
    ) -> Checked<Number> {
        self.types
            .as_number(value.ty)
            .filter(|&number| accepts(number))
            .ok_or_else(|| self.mistyped(span, rule, value.ty))
    }

    /// An integer or a boolean as a `Bool`. If it is neither, it breaks `rule`.
    pub(super) fn truth(&mut self, operand: Operand, rule: &str) -> Checked<NodeId> {
        self.require(operand, |number| !number.scalar().is_float(), rule)
            .map(|_| self.b.cast(operand.0.node, Scalar::Bool))
    }

    /// An integer as an `I64`, or the largest of those. If it is none, it breaks `rule`.
    pub(super) fn index(&mut self, operand: Operand, rule: &str) -> Checked<NodeId> {
        let is_wide = self.require(operand, Number::is_integer, rule)? == Number::Ulong;
        let clamped =
            if is_wide { self.b.with(Binary::Min, operand.0.node, i64::MAX) } else { operand.0.node };
        Ok(self.b.cast(clamped, Scalar::I64))
    }

    /// `+`, `-`, `!` or `~`.
    pub(super) fn unary(&mut self, op: Prefix, operand @ (value, _): Operand) -> Checked<Value> {
        let (number, node) = match op {
            Prefix::Not => {
                let truth = match self.types[value.ty] {
                    Kind::Pointer(_) | Kind::Function(..) | Kind::Null => {
                        self.b.cast(value.node, Scalar::Bool)
                    }
                    _ => {
                        self.truth(operand, "the operand of `!` must be a boolean, an integer or a pointer")?
                    }
                };
                (Number::Bool, self.b.unary(Unary::Not, truth))
            }
            Prefix::Complement => (
                self.require(operand, Number::is_integer, "the operand of `~` must be an integer")?,
                self.b.unary(Unary::Not, value.node),
            ),
            _ => {
                let number =
                    self.require(operand, |_| true, "the operand of a sign must be arithmetic-capable")?;
                if op == Prefix::Plus {
                    return Ok(value);
                }
                let number = number.common(number);
                let widened = self.b.cast(value.node, number.scalar());
                (number, self.b.unary(Unary::Neg, widened))
            }
        };
        Ok(self.number(number, node))
    }

    /// Any operator but `&&` and `||`.
    pub(super) fn binary(&mut self, op: Operator, left: Operand, right: Operand) -> Checked<Value> {
        let is_pointer = |(value, _): Operand| matches!(self.types[value.ty], Kind::Pointer(_));
        let (number, node) = match op {
            Operator::Arithmetic(op @ (Binary::Add | Binary::Sub))
                if is_pointer(left) || is_pointer(right) =>
            {
                return self.pointer_arithmetic(op, left, right);
            }
            Operator::Arithmetic(op) => self.arithmetic(
                op,
                [left, right],
                |_| true,
                "the operands of arithmetic must be arithmetic-capable",
            )?,
            Operator::Integer(Binary::Rem) => self.arithmetic(
                Binary::Rem,
                [left, right],
                Number::is_integer,
                "the operands of `%` must be integers",
            )?,
            Operator::Integer(op) => self.arithmetic(
                op,
                [left, right],
                Number::is_integer,
                "the operands of `&`, `^` and `|` must be integers",
            )?,
            Operator::Shift(op) => self.shift(op, left, right)?,
            Operator::Less(op) => (Number::Bool, self.order(op, left, right)?),
            Operator::Greater(op) => (Number::Bool, self.order(op, right, left)?),
            Operator::Equality(op) => {
                let ty = self.common_type(left, right, "the operands of `==` and `!=`")?;
                let [a, b] = [left, right]
                    .map(|(value, span)| self.convert(value, ty, span).map(|value| self.rvalue(value)));
                let equal = self.equal(&a?, &b?)?;
                (Number::Bool, if op == Binary::Eq { equal } else { self.b.unary(Unary::Not, equal) })
            }
            Operator::And | Operator::Or => return Err(Reported),
        };
        Ok(self.number(number, node))
    }

    /// Both operands in their common type.
    fn balance(
        &mut self,
        operands: [Operand; 2],
        accepts: fn(Number) -> bool,
        rule: &str,
    ) -> Checked<(Number, [NodeId; 2])> {
        let [first, second] = operands.map(|operand| self.require(operand, accepts, rule));
        let numbers = [first?, second?];
        let common = numbers[0].common(numbers[1]);
        Ok((
            common,
            [0, 1].map(|side| {
                if numbers[side] == common {
                    operands[side].0.node
                } else {
                    common.cast(&mut self.b, operands[side].0.node)
                }
            }),
        ))
    }

    fn arithmetic(
        &mut self,
        op: Binary,
        operands: [Operand; 2],
        accepts: fn(Number) -> bool,
        rule: &str,
    ) -> Checked<(Number, NodeId)> {
        let (common, [a, b]) = self.balance(operands, accepts, rule)?;
        if matches!(op, Binary::Div | Binary::Rem) {
            require_nonzero(&mut self.b, b, ZERO_DIVISOR);
        }
        // An `f32` is wide enough that rounding it again to a `half` is as good as rounding once.
        let result = self.b.binary(op, a, b);
        Ok((common, common.cast(&mut self.b, result)))
    }

    fn shift(&mut self, op: Binary, left: Operand, right: Operand) -> Checked<(Number, NodeId)> {
        let [number, counter] = [left, right].map(|operand| {
            self.require(operand, Number::is_integer, "the operands of a shift must be integers")
        });
        let (number, b, value, count) = (counter.and(number)?, &mut self.b, left.0.node, right.0.node);
        let (zero, shown) = (b.like(count, 0), b.cast(count, Scalar::I64));
        let is_positive = b.binary(Binary::Lt, zero, count);
        b.require(
            is_positive,
            Problem::Fixed(
                Code::OutOfRange,
                "a shift count must be greater than zero, but this is {0}",
                None,
            ),
            &[shown],
        );

        let (ty, last_byte) = (number.scalar(), b.cast(count, Scalar::U8));
        let most = b.with(Binary::Min, last_byte, i64::from(ty.bits()) - 1);
        let (is_within, places) = (b.binary(Binary::Eq, most, last_byte), b.cast(most, ty));
        let (shifted, nothing) = (b.binary(op, value, places), b.like(value, 0));
        // Shifting all but the sign out of a signed number already leaves what shifting more would.
        Ok((
            number,
            if op == Binary::Shr && ty.is_signed() { shifted } else { b.select(is_within, shifted, nothing) },
        ))
    }

    fn order(&mut self, op: Binary, left: Operand, right: Operand) -> Checked<NodeId> {
        if [left, right].iter().all(|(value, _)| matches!(self.types[value.ty], Kind::Pointer(_))) {
            self.common_type(left, right, "the operands of a comparison")?;
            let ahead = self.b.distance(right.0.node, left.0.node);
            return Ok(self.b.with(op, ahead, 0));
        }
        let (_, [a, b]) =
            self.balance([left, right], |_| true, "the operands of a comparison must be arithmetic-capable")?;
        Ok(self.b.binary(op, a, b))
    }

    fn pointer_arithmetic(&mut self, op: Binary, left: Operand, right: Operand) -> Checked<Value> {
        let is_pointer = |(value, _): Operand| matches!(self.types[value.ty], Kind::Pointer(_));
        let (both, (pointer, other)) = (
            is_pointer(left) && is_pointer(right),
            if is_pointer(left) || op == Binary::Sub { (left, right) } else { (right, left) },
        );
        self.complete_pointee(pointer.0.ty, pointer.1)?;
        let size = match self.types[pointer.0.ty] {
            Kind::Pointer(to) if self.types.layout(to.ty).is_some() => self.types.size(to.ty),
            Kind::Pointer(_) => {
                return Err(self.mistyped(
                    pointer.1,
                    "arithmetic needs a pointer to a type that has a size",
                    pointer.0.ty,
                ));
            }
            _ => {
                return Err(self.mistyped(
                    pointer.1,
                    "a pointer can be subtracted only from a pointer",
                    pointer.0.ty,
                ));
            }
        };
        if both && op == Binary::Sub {
            self.common_type(left, right, "two pointers that are subtracted")?;
            let bytes = self.b.distance(right.0.node, left.0.node);
            let elements = self.b.with(Binary::Div, bytes, size as i64);
            return Ok(self.number(Number::Long, elements));
        }
        let mut count = self.index(other, "only an integer can be added to a pointer")?;
        if op == Binary::Sub {
            let negatable = self.b.with(Binary::Max, count, -i64::MAX);
            count = self.b.unary(Unary::Neg, negatable);
        }
        Ok(Value::new(pointer.0.ty, self.b.advance(pointer.0.node, count, size)))
    }

    /// The type that both convert to. A message calls them `subject`.
    pub(super) fn common_type(
        &mut self,
        (a, first): Operand,
        (b, second): Operand,
        subject: &str,
    ) -> Checked<Ty> {
        match (self.types.as_number(a.ty), self.types.as_number(b.ty)) {
            _ if a.ty == b.ty => Ok(a.ty),
            (Some(a), Some(b)) => Ok(self.types.of(a.max(b))),
            _ if self.is_compatible(b.ty, a.ty) && !self.types.is_void_pointer(b.ty) => Ok(a.ty),
            _ if self.is_compatible(a.ty, b.ty) => Ok(b.ty),
            _ if self.is_compatible(b.ty, a.ty) => Ok(a.ty),
            _ if self.types.element(a.ty).is_some()
                && self.types.element(a.ty) == self.types.element(b.ty)
                && (a.length.is_some() || b.length.is_some()) =>
            {
                Ok(if a.length.is_some() { a.ty } else { b.ty })
            }
            _ => {
                let message = format!(
                    "{subject} must have compatible types, but these are {} and {}",
                    self.types.quote(a.ty),
                    self.types.quote(b.ty)
                );
                Err(self.problems.error(
                    Code::TypeMismatch,
                    Span { start: first.start.min(second.start), end: first.end.max(second.end) },
                    message,
                ))
            }
        }
    }

    /// Compares two rvalues of one type, part by part.
    fn equal(&mut self, a: &Place, b: &Place) -> Checked<NodeId> {
        self.charge(1)?;
        let parts = match self.types[a.ty] {
            Kind::Void => {
                return Err(self.problems.error(
                    Code::TypeMismatch,
                    self.b.span,
                    "there are no values here to compare",
                ));
            }
            Kind::Array(element, _) | Kind::Open(element) => return self.equal_elements(a, b, element),
            Kind::Aggregate(index) if self.types.aggregates[index].flavour != Flavour::Union => {
                let yes = self.b.constant(true);
                return (0..self.types.aggregates[index].members.len()).try_fold(yes, |so_far, member| {
                    let [a, b] = [a, b].map(|whole| self.nth_member(whole, index, member));
                    self.and_then(so_far, |this| this.equal(&a, &b))
                });
            }
            _ => [self.read(a)?.node, self.read(b)?.node],
        };
        let bytes = match self.types[a.ty] {
            Kind::String => parts.map(|handle| self.b.routine(&STRING_BYTES, &[handle])),
            Kind::Aggregate(_) => parts.map(|address| {
                [address, self.b.constant(self.types.size(a.ty) as i64)].into_iter().collect()
            }),
            _ => return Ok(self.b.binary(Binary::Eq, parts[0], parts[1])),
        };
        Ok(self.b.routine(&SAME_BYTES, &bytes.concat())[0])
    }

    fn equal_elements(&mut self, a: &Place, b: &Place, element: Ty) -> Checked<NodeId> {
        let [length, other] = [a, b].map(|array| self.length(array));
        let differ = self.b.binary(Binary::Ne, length, other);
        let differ = self.b.local(differ);
        let (each, outcome) = self.count_up(length, Some(differ), |this, index| {
            let [a, b] = [a, b].map(|array| this.part(array, element, index, this.types.size(element)));
            let unequal = descend(|| this.equal(&a, &b)).map(|equal| this.b.unary(Unary::Not, equal))?;
            this.b.set(differ, unequal);
            Ok(())
        });
        self.b.splice(each);
        let differ = self.b.get(differ);
        outcome.map(|()| self.b.unary(Unary::Not, differ))
    }
}
