//! Hands the host's values to a program.

use crate::diagnostic::{Error, count, quote};
use crate::runtime::{Context, Stop, marshal};
use crate::tree::Input;
use crate::value::{Value, Word};

/// Checks that one thing was `given` for each input. A message calls each a `noun`.
pub(crate) fn check_count(inputs: &[Input], given: usize, noun: &str) -> Result<(), Error> {
    if given == inputs.len() {
        return Ok(());
    }
    let (inputs, given) = (count(inputs.len(), "input"), count(given, noun));
    Err(Error::usage(format!("the formula has {inputs}, but was given {given}")))
}

/// Writes the parts of `value`, as the argument for `input`, to the next of `slots`.
#[inline]
pub(crate) fn encode<'a>(
    context: &mut Context<'_>,
    input: &Input,
    value: &Value,
    slots: &mut impl Iterator<Item = &'a mut Word>,
) -> Result<(), Error> {
    let mut write = |word| slots.next().into_iter().for_each(|slot| *slot = word);
    if let Some(word) = input.shape.as_scalar().and_then(|ty| value.to_word(ty)) {
        write(word);
        return Ok(());
    }
    marshal::encode(context, value, &input.shape, &mut write).map_err(|stop| refusal(stop, input, context))
}

/// The error for an argument that could not be handed over.
#[cold]
pub(crate) fn refusal(stop: Stop, input: &Input, context: &Context<'_>) -> Error {
    stop.about(&format!("the input {}", quote(&input.name))).into_error(&context.config.limits)
}
