//! Writes a number as a format such as `',.2f'` asks.
//!
//! `spec` and `sheet` read the format, `digits` gets digits from each type of number, and `layout` arranges them.

mod digits;
mod layout;
mod sheet;
mod spec;

use std::sync::Arc;

use self::digits::Digits;
pub(crate) use self::spec::Spec;
use crate::runtime::collections::list::Run;
use crate::runtime::{Context, Effect, Operand, Outcome, Routine};
use crate::value::{Exact, Scalar, Word};

/// A routine that gives the text of an `I64` or a float of type `ty`. It must be an `I64` if the spec
/// [needs an integer](Spec::needs_integer).
pub(crate) fn routine(spec: Spec, ty: Scalar) -> Arc<Routine> {
    match ty {
        Scalar::F64 => routine_of::<f64>(spec),
        Scalar::F32 => routine_of::<f32>(spec),
        _ => routine_of::<i64>(spec),
    }
}

/// As [`routine`], for an exact number.
pub(crate) fn exact_routine(spec: Spec) -> Arc<Routine> {
    routine_of::<Exact>(spec)
}

fn routine_of<N: Digits + Operand>(spec: Spec) -> Arc<Routine> {
    /// What working out one digit takes.
    const STEPS: usize = 20;
    let body = move |context: &mut Context<'_>, row: &mut [Word]| {
        // SAFETY: `Routine::call` demands an argument of this type.
        let number = unsafe { N::read(row) };
        context.spend(number.weight())?;
        context.spend(
            STEPS * (10 + spec.precision + number.magnitude().unsigned_abs() as usize) + spec.padding(),
        )?;
        Run::copy(context, layout::write(&number, &spec).as_bytes()).map(|text| text.write(row))
    };
    Arc::new(Routine {
        name: "format".to_owned(),
        effect: Effect::Disposable,
        arity: N::WIDTH,
        results: Run::PARTS.to_vec(),
        body: Box::new(body),
        bulk: None,
    })
}
