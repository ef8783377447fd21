//! Conversions where numbers cross to and from the host.

use crate::diagnostic::Code;
use crate::layout::Origin;
use crate::runtime::Problem;
use crate::support::stack::descend;
use crate::tree::*;
use crate::value::Time;

impl Builder {
    /// Converts an integer to another integer type, and fails if it does not fit.
    pub fn fit(&mut self, value: NodeId, target: Scalar, problem: impl FnOnce() -> Problem) -> NodeId {
        let (own, allowed) = (self.ty(value).range(), target.range());
        let mut tests = Args::new();
        if own.start() < allowed.start() {
            let least = self.like(value, *allowed.start() as i64);
            tests.push(self.binary(Binary::Le, least, value));
        }
        if own.end() > allowed.end() {
            tests.push(self.with(Binary::Le, value, *allowed.end() as i64));
        }
        if let Some(fits) = tests.into_iter().reduce(|low, high| self.binary(Binary::And, low, high)) {
            self.require(fits, problem(), &[]);
        }
        self.cast(value, target)
    }

    /// Converts a result to the shape that the host asked for: a number rounds to a float type,
    /// and is range-checked into an integer type. `Never` takes any shape. `None` if the types do not allow that.
    pub fn deliver(&mut self, term: &Term, wanted: &Shape) -> Option<Term> {
        match (&term.shape, wanted) {
            (shape, wanted) if shape == wanted || *wanted == Shape::Never => Some(term.clone()),
            (Shape::Never, _) | (Shape::Null, Shape::Optional(_)) => Some(self.blank(wanted)),
            (_, Shape::Optional(inner)) => {
                let (present, own) = self.open(term);
                let own = self.guarded(present, |b| b.deliver(&own, inner).ok_or(())).ok()?;
                Some(Term::new(Shape::Optional(own.shape.into()), [present].into_iter().chain(own.parts)))
            }
            (_, Shape::Mixed(_)) => Some(self.blank(wanted)),
            (Shape::Scalar(_), &Shape::Scalar(target)) if target.is_float() => {
                let result = self.cast(term.parts[0], target);
                Some(self.term(result))
            }
            (Shape::Scalar(ty), &Shape::Scalar(target)) if !ty.is_float() && target.is_integer() => {
                let message = format!("integer overflow: this does not fit the {target} that is asked for");
                let result =
                    self.fit(term.parts[0], target, || Problem::Worded(Code::Overflow, message.into()));
                Some(self.term(result))
            }
            (&Shape::Encoded(encoding), _) => {
                let decoded = self.decode(term, encoding);
                self.deliver(&decoded, wanted)
            }
            (Shape::Time(Time::Date), Shape::Time(Time::Timestamp)) => {
                Some(Term::new(wanted.clone(), [self.with(Binary::Mul, term.parts[0], Time::DAY)]))
            }
            (Shape::Scalar(ty), Shape::Exact)
                if ty.is_float() && self.program.float_to_exact == FloatToExact::ConstantAsPrinted =>
            {
                self.program.constant(term.parts[0]).map(|_| self.exact_as_printed(term.parts[0]))
            }
            (Shape::Scalar(ty), Shape::Exact) if *ty != Scalar::Bool => Some(self.exact(term.parts[0])),
            (Shape::Exact, &Shape::Scalar(target)) if target != Scalar::Bool => {
                Some(Term::new(wanted.clone(), [self.inexact(term, target)]))
            }
            (Shape::Tuple(shapes), Shape::Tuple(wanted)) if shapes.len() == wanted.len() => {
                let elements = term.elements();
                let delivered = elements
                    .iter()
                    .zip(wanted.iter())
                    .map(|(term, wanted)| descend(|| self.deliver(term, wanted)));
                Some(Term::tuple(delivered.collect::<Option<_>>()?))
            }
            // The gradient by one input is a tuple of one, which can stand for its element.
            (Shape::Tuple(shapes), Shape::Scalar(_)) if shapes.len() == 1 => {
                self.deliver(&term.elements()[0], wanted)
            }
            (Shape::List(_), Shape::List(wanted)) if wanted.shape == Shape::Never => Some(term.clone()),
            (Shape::List(slot), Shape::List(_)) if slot.shape == Shape::Never => Some(self.blank(wanted)),
            (Shape::List(slot), Shape::List(wanted)) => {
                self.map_list(term, slot, |b, element| b.deliver(&element, &wanted.shape))
            }
            (own, _) if own.has_keys() => descend(|| self.deliver_keyed(term, wanted)),
            _ => None,
        }
    }

    fn deliver_keyed(&mut self, term: &Term, wanted: &Shape) -> Option<Term> {
        self.count_bytes(term.shape.key_bytes() + wanted.key_bytes());
        match (&term.shape, wanted) {
            (Shape::Map(_), Shape::Map(map)) if map.value.shape == Shape::Never => Some(term.clone()),
            (_, Shape::Map(map)) if map.host.is_none() => self.map_of(term, &map.value.shape),
            (own, Shape::Record(layout))
                if own.has_fields() && !matches!(layout.origin, Origin::Struct(_)) =>
            {
                self.lay_out(term, layout)
            }
            (Shape::Named(_), Shape::Named(fields)) => {
                let members: crate::support::hash::HashMap<_, _> = term.members().into_iter().collect();
                let field = |(name, shape): &(String, Shape)| {
                    let own = self.member(members.get(name.as_str())?);
                    Some((name.clone(), self.deliver(&own, shape)?))
                };
                fields.iter().map(field).collect::<Option<_>>().map(Term::named)
            }
            // The fields are outputs, in the order in which they are written.
            (Shape::Named(_), Shape::Tuple(_) | Shape::Scalar(_)) | (Shape::Record(_), Shape::Tuple(_)) => {
                let fields = term.members().iter().map(|(_, member)| self.member(member)).collect();
                self.deliver(&Term::tuple(fields), wanted)
            }
            _ => None,
        }
    }
}
