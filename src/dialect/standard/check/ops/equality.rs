//! `==` on values that have parts. Null equals null and nothing else.

use crate::dialect::shared::Checked;
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Operand, Val};
use crate::dialect::standard::check::types::unify::are_of_one_kind;
use crate::dialect::standard::syntax::Comparison;
use crate::layout::{Merger, Shape};
use crate::support::hash::HashMap;
use crate::support::stack::descend;
use crate::tree::{Binary, Build, Guard, Iterate, NodeId, Term, Unary};
use crate::value::{Scalar, Time};

pub(crate) fn can_equal(merger: &mut Merger, a: &Shape, b: &Shape) -> bool {
    descend(|| match (a.plain().decoded(), b.plain().decoded()) {
        (Shape::Never, _) | (_, Shape::Never) => true,
        (Shape::Scalar(_) | Shape::Exact, Shape::Scalar(_) | Shape::Exact) | (Shape::Text, Shape::Text) => {
            true
        }
        (Shape::Time(a), Shape::Time(b)) => (*a == Time::Duration) == (*b == Time::Duration),
        (Shape::Time(time), Shape::Text) | (Shape::Text, Shape::Time(time)) => *time != Time::Duration,
        (Shape::List(a), Shape::List(b)) => can_equal(merger, &a.shape, &b.shape),
        (Shape::Tuple(a), Shape::Tuple(b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| can_equal(merger, a, b))
        }
        (a, b) if a.has_fields() && b.has_fields() => {
            let others: HashMap<_, _> = b.fields().collect();
            let matches = |(name, own)| others.get(name).is_none_or(|other| can_equal(merger, own, other));
            are_of_one_kind(a, b) && a.fields().all(matches)
        }
        (a, b) if a.has_keys() && b.has_keys() => {
            merger.values(a).zip(merger.values(b)).is_some_and(|(a, b)| can_equal(merger, &a, &b))
        }
        _ => false,
    })
}

impl<'a> Checker<'a> {
    /// Compares two values that [can be equal](can_equal).
    pub fn equal(&mut self, a: &Term, b: &Term) -> Checked<NodeId> {
        self.charge(0, self.b.span)?;
        match (&a.shape, &b.shape) {
            _ if a.shape.is_nullable() || b.shape.is_nullable() => self.equal_or_both_null(a, b),
            (Shape::Never, _) | (_, Shape::Never) => Ok(self.b.constant(true)),
            (Shape::Exact | Shape::Time(_), _) | (_, Shape::Exact | Shape::Time(_)) => {
                let [a, b] = [a, b].map(|side| Operand { val: Val::Term(side.clone()), span: self.b.span });
                self.compare(Comparison::Equal, &a, &b)
            }
            (Shape::Text, _) => Ok(self.b.compare_texts(Binary::Eq, a, b)),
            (Shape::Tuple(_), _) => {
                self.all_hold(a.elements().iter().zip(b.elements()), |this, (a, b)| this.equal(a, &b))
            }
            (Shape::List(first), Shape::List(second)) => {
                let is_empty = first.shape == Shape::Never || second.shape == Shape::Never;
                self.equal_throughout([a.length(), b.length()], |this, index| {
                    let (a, b) = (this.element(a, index), this.element(b, index));
                    if is_empty { Ok(this.b.constant(true)) } else { this.equal(&a, &b) }
                })
            }
            _ if a.shape.has_fields() && b.shape.has_fields() => self.equal_records(a, b),
            _ if a.shape.has_keys() => self.equal_maps(a, b),
            _ => {
                let [a, b] = [a, b].map(|side| match self.b.ty(side.parts[0]).is_float() {
                    true => side.parts[0],
                    false => self.b.cast(side.parts[0], Scalar::I64),
                });
                Ok(self.b.compare_numbers(Binary::Eq, a, b))
            }
        }
    }

    fn equal_or_both_null(&mut self, a: &Term, b: &Term) -> Checked<NodeId> {
        let ((has_a, a), (has_b, b)) = (self.b.open(a), self.b.open(b));
        let (both, either) =
            (self.b.binary(Binary::And, has_a, has_b), self.b.binary(Binary::Or, has_a, has_b));
        let equal = self.guarded(both, |this| this.equal(&a, &b).map(|equal| this.b.term(equal)))?;
        let (equal, neither) =
            (self.b.binary(Binary::And, both, equal.parts[0]), self.b.unary(Unary::Not, either));
        Ok(self.b.binary(Binary::Or, equal, neither))
    }

    /// A field that only one has is null in the other.
    fn equal_records(&mut self, a: &Term, b: &Term) -> Checked<NodeId> {
        let (own, others) = (a.members(), b.members());
        let mut unmatched: HashMap<_, _> = others.iter().cloned().collect();
        let mut pairs: Vec<_> =
            own.into_iter().map(|(name, own)| (name, own, unmatched.remove(name))).collect();
        pairs.extend(
            others
                .into_iter()
                .filter(|(name, _)| unmatched.contains_key(name))
                .map(|(name, other)| (name, other, None)),
        );
        self.all_hold(pairs, |this, (name, first, second)| {
            let [a, b] = [Some(first), second].map(|member| {
                let content = member.map_or_else(Term::null, |member| this.b.member(&member));
                this.admit(&content, name)
            });
            this.equal(&a, &b)
        })
    }

    fn equal_maps(&mut self, a: &Term, b: &Term) -> Checked<NodeId> {
        let shapes = [self.value_shape(&a.shape, self.b.span)?, self.value_shape(&b.shape, self.b.span)?];
        let (keys, others) = (self.b.keys(a), self.b.keys(b));
        self.equal_throughout([keys.length(), others.length()], |this, index| {
            let key = this.element(&keys, index);
            let [(has_a, a), (has_b, b)] = [(a, &shapes[0]), (b, &shapes[1])]
                .map(|(side, shape)| this.b.look_up(side, &key, shape).expect("the shape holds every value"));
            let both = this.b.binary(Binary::And, has_a, has_b);
            this.and_then(both, |this| {
                let (a, b) = (this.admit(&a, "a value"), this.admit(&b, "a value"));
                this.equal(&a, &b)
            })
        })
    }

    /// Whether two `lengths` are the same, and `equal` holds at each index below that.
    fn equal_throughout(
        &mut self,
        lengths: [NodeId; 2],
        equal: impl FnOnce(&mut Self, NodeId) -> Checked<NodeId>,
    ) -> Checked<NodeId> {
        let differ = self.b.binary(Binary::Ne, lengths[0], lengths[1]);
        let differ = self.b.local(differ);
        let (each, outcome) = self.count_up(lengths[0], Some(differ), |this, index| {
            let unequal = equal(this, index).map(|equal| this.b.unary(Unary::Not, equal))?;
            this.b.set(differ, unequal);
            Ok(())
        });
        self.b.splice(each);
        let differ = self.b.get(differ);
        outcome.map(|()| self.b.unary(Unary::Not, differ))
    }

    /// Whether `test` holds of each of `items`. None after the first that fails is tested.
    fn all_hold<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        test: impl Fn(&mut Self, T) -> Checked<NodeId>,
    ) -> Checked<NodeId> {
        let yes = self.b.constant(true);
        items.into_iter().try_fold(yes, |so_far, item| self.and_then(so_far, |this| test(this, item)))
    }
}
