//! The quickest way into a batch: one loop over dense columns of numbers, with nothing to set up.

use std::mem::MaybeUninit;

use super::arrangement::{Arrangement, Form, Nulls};
use crate::compile::Loops;
use crate::host::column::{Array, Cells, Column, ColumnMut, Kind};
use crate::tree::Input;
use crate::value::{Scalar, Word};
use crate::vectorize::{LoopFn, Plan};

/// A kernel's one loop. It lives as long as the kernel does.
pub(super) struct Shortcut {
    code: LoopFn,
    inputs: Box<[Expected]>,
    outputs: Box<[Scalar]>,
    /// Whether an input may be the output.
    works_in_place: bool,
}

#[derive(Clone, Copy)]
enum Expected {
    One(Scalar),
    Many(Scalar),
}

impl Shortcut {
    const PLACES: usize = 32;

    /// The plan must have no prelude, and its engine no watch.
    pub fn new(inputs: &[Input], arrangement: &Arrangement, plan: &Plan, loops: &Loops) -> Option<Self> {
        let expected = |(input, form): (&Input, &Form)| match form {
            Form::One => input.shape.as_scalar().map(Expected::One),
            Form::Array(Kind::Scalar(_)) => input.shape.as_scalar().map(Expected::Many),
            _ => None,
        };
        let output = |kind: &Kind| if let Kind::Scalar(ty) = kind { Some(*ty) } else { None };
        let is_alone = plan.is_fused() && arrangement.nulls == Nulls::Absent && plan.places <= Self::PLACES;
        Some(Self {
            code: loops.self_contained(0).filter(|_| is_alone)?,
            inputs: inputs.iter().zip(&arrangement.inputs).map(expected).collect::<Option<_>>()?,
            works_in_place: plan.works_in_place(),
            outputs: arrangement.outputs.iter().map(output).collect::<Option<_>>()?,
        })
    }

    /// Whether it ran the batch to its end. If not, no input has changed.
    #[inline]
    pub fn run(&self, columns: &[Column<'_>], outputs: &mut [ColumnMut<'_>]) -> bool {
        let rows = outputs.first().map_or(0, |output| output.0.rows);
        let counts_match = columns.len() == self.inputs.len() && outputs.len() == self.outputs.len();
        if !counts_match || rows == 0 {
            return false;
        }
        let address = |array: &Array, ty| {
            let is_right =
                matches!(array.kind, Kind::Scalar(own) if own == ty) && array.step == 1 && array.rows == rows;
            is_right.then_some(array.address as Word)
        };
        let mut table = [MaybeUninit::<Word>::uninit(); Self::PLACES];
        let (params, results) = table.split_at_mut(columns.len());
        for ((column, &expected), slot) in columns.iter().zip(&self.inputs).zip(params) {
            let word = match (&column.0, expected) {
                (Cells::Many(array), Expected::Many(ty)) => address(array, ty),
                (Cells::Output(0), Expected::Many(ty)) if self.works_in_place => address(&outputs[0].0, ty),
                (Cells::One(value), Expected::One(ty)) => match value.as_scalar() {
                    Some((own, word)) if own == ty => Some(word),
                    _ => value.to_word(ty),
                },
                _ => None,
            };
            let Some(word) = word else { return false };
            slot.write(word);
        }
        for ((output, &ty), slot) in outputs.iter().zip(&self.outputs).zip(results) {
            let Some(word) = address(&output.0, ty) else { return false };
            slot.write(word);
        }
        // SAFETY: the loop reads only the places of parameters and outputs, each of which is now as it was
        // compiled for, with this many rows. The outputs are borrowed mutably.
        unsafe { (self.code)(table.as_ptr().cast(), rows, std::ptr::null_mut()) }
    }
}
