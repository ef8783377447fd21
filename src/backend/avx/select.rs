//! Instruction selection for each step of a loop.

use smallvec::SmallVec;

use super::Vectors;
use super::body::{Body, Item, Value};
use super::float::Float;
use super::integer::Integer;
use crate::tree::Unary;
use crate::value::Scalar;
use crate::vectorize::{Loop, Step, Work};

/// `None` if the body would have more than `most` items.
pub(super) fn select(steps: &Loop, vectors: Vectors, most: usize) -> Option<Body> {
    let mut body = Body::new(vectors);
    let mut values = Vec::<Value>::with_capacity(steps.steps.len());
    // Conditions of different widths would take instructions to join, so each width has a check of its own.
    let mut required = SmallVec::<[Value; 4]>::new();
    for step in &steps.steps {
        let args: SmallVec<[_; 3]> =
            step.args.iter().map(|&arg| (values[arg.index()], &steps[arg])).collect();
        if body.items.len() > most {
            return None;
        } else if step.work == Work::Require {
            match required.iter_mut().find(|so_far| so_far.width == args[0].0.width) {
                Some(so_far) => *so_far = body.both(*so_far, args[0].0),
                None => required.push(args[0].0),
            }
            values.push(args[0].0);
        } else {
            values.push(body.step(step, &args));
        }
    }
    for condition in required {
        body.add(Item::Check(condition), condition.width);
    }
    Some(body)
}

impl Body {
    fn step(&mut self, step: &Step, args: &[(Value, &Step)]) -> Value {
        let width = step.ty.size();
        let value = |index: usize| args[index].0;
        let float = |index: usize| Float { value: value(index), bounds: args[index].1.bounds() };
        let integer = |index: usize| Integer {
            value: value(index),
            ty: args[index].1.ty,
            range: args[index].1.range(),
        };
        let operand = args.first().map_or(step.ty, |(_, operand)| operand.ty);
        match (step.work, operand) {
            (Work::Const(word), _) => self.splat(width, word),
            (Work::Uniform(place), _) => self.read(Item::Uniform(place, width), step.ty),
            (Work::Load(place), _) => self.read(Item::Column(place, width), step.ty),
            (Work::Store(place), _) => {
                let lanes = if operand == Scalar::Bool { self.bytes(value(0)) } else { value(0) };
                self.add(Item::Store(place, lanes), width)
            }
            (Work::Select, _) => self.choose(value(0), value(1), value(2)),
            (Work::Unary(Unary::Not), _) => self.not(value(0)),
            (Work::Unary(op), _) => self.on_float(op, value(0)),
            (Work::Fma, _) => self.fma(value(0), value(1), value(2)),
            (Work::Fits(op), _) => self.fits(op, integer(0), integer(1)),
            (Work::Cast, Scalar::F32 | Scalar::F64) if step.ty.is_float() => {
                self.resize_float(value(0), width)
            }
            (Work::Cast, Scalar::F32 | Scalar::F64) => self.truncate(float(0), step.ty),
            (Work::Cast, _) if step.ty.is_float() => self.approximate(integer(0), width),
            (Work::Cast, _) => self.resize(value(0), operand.is_signed(), width),
            (Work::Binary(op), Scalar::Bool) => self.logic(op, value(0), value(1)),
            (Work::Binary(op), Scalar::F32 | Scalar::F64) => self.on_floats(op, float(0), float(1)),
            (Work::Binary(op), _) => self.on_integers(op, integer(0), integer(1)),
            (Work::Require, _) => unreachable!("requirements are joined"),
        }
    }

    fn read(&mut self, item: Item, ty: Scalar) -> Value {
        let lanes = self.add(item, ty.size());
        if ty == Scalar::Bool { self.condition(lanes) } else { lanes }
    }
}
