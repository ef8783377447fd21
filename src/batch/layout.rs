//! The arrangement of a batch's columns, and whether it suits the formula.

use std::sync::Arc;

use super::column::{Array, Cells, Column, ColumnMut, Kind};
use super::plan::Source;
use crate::diagnostic::{Error, count, quote};
use crate::stack::descend;
use crate::tree::Input;
use crate::value::{Access, Field, Origin, RecordShape, Scalar, Shape, Slot};

/// All that a batch's code depends on, beside its formula. Strides are not part of it.
pub(super) struct Layout {
    pub inputs: Box<[Form]>,
    pub outputs: Box<[Kind]>,
    pub is_masked: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    One,
    Array(Kind),
    Bits,
    Texts,
}

impl Layout {
    /// What a formula's result is converted to. `Never` stands for anything.
    pub fn result(&self) -> Shape {
        let shape = |kind: &Kind| kind.slot().map_or(Shape::Never, |slot| slot.shape);
        match &*self.outputs {
            [only] => shape(only),
            several => Shape::Tuple(several.iter().map(shape).collect()),
        }
    }
}

impl Column<'_> {
    /// The elements, if they lie evenly. An output's index must have been [checked](check).
    pub(super) fn array(&self, outputs: &[ColumnMut<'_>]) -> Option<Array> {
        match self.0 {
            Cells::Many(array) => Some(array),
            Cells::Output(index) => Some(outputs[index].0),
            _ => None,
        }
    }

    pub(super) fn form(&self, outputs: &[ColumnMut<'_>]) -> Form {
        match self.0 {
            Cells::One(_) => Form::One,
            Cells::Many(array) => Form::Array(array.kind),
            Cells::Output(index) => Form::Array(outputs[index].0.kind),
            Cells::Bits(_) => Form::Bits,
            Cells::Texts(_) => Form::Texts,
        }
    }

    /// How many rows it has, unless it takes their number from the batch.
    pub(super) fn rows(&self) -> Option<usize> {
        match self.0 {
            Cells::One(_) | Cells::Output(_) => None,
            Cells::Many(array) => Some(array.rows),
            Cells::Bits(bits) => Some(bits.rows),
            Cells::Texts(texts) => Some(texts.rows()),
        }
    }
}

/// Checks that each has as many `rows` as the `first`, as messages call it.
pub(super) fn check(
    inputs: &[Input],
    columns: &[Column<'_>],
    outputs: &[ColumnMut<'_>],
    (first, rows): (&str, usize),
) -> Result<(), Error> {
    let fits = |name: &dyn Fn() -> String, own: Option<usize>, step: usize| match own {
        _ if step == 0 => Err(Error::usage(format!("{} has a stride of zero", name()))),
        Some(own) if own != rows => {
            Err(Error::usage(format!("{} has {}, but {first} has {rows}", name(), count(own, "row"))))
        }
        _ => Ok(()),
    };
    for (index, ColumnMut(array, _)) in outputs.iter().enumerate() {
        fits(&|| format!("output {index}"), Some(array.rows), array.step)?;
    }
    inputs.iter().zip(columns).try_for_each(|(input, column)| match column.0 {
        Cells::Output(index) if index >= outputs.len() => Err(Error::usage(format!(
            "{} is output {index}, but the batch has {}",
            subject(input),
            count(outputs.len(), "output")
        ))),
        Cells::Many(array) => fits(&|| subject(input), Some(array.rows), array.step),
        _ => fits(&|| subject(input), column.rows(), 1),
    })
}

fn subject(input: &Input) -> String {
    format!("the column {}", quote(&input.name))
}

/// How a row of an input is read.
#[derive(Clone)]
pub(super) enum Reader {
    Fixed,
    /// Where it lies, by code that was compiled for this slot.
    InPlace(Slot),
    /// By way of a `Value`.
    Converted(Slot),
    Values,
    Bits,
    Texts,
}

impl Reader {
    pub fn new(input: &Input, form: Form) -> Result<Self, Error> {
        let as_declared = |own: &Shape| {
            declared_part(own, &input.shape).map_err(|detail| {
                let (own, declared) = (own.ty(), input.shape.ty());
                Error::usage(format!("{} holds {own}, but the input is {declared}{detail}", subject(input)))
            })
        };
        Ok(match form {
            Form::One => Self::Fixed,
            Form::Bits => as_declared(&Shape::BOOL).map(|_| Self::Bits)?,
            Form::Texts => as_declared(&Shape::Text).map(|_| Self::Texts)?,
            Form::Array(kind) => match kind.slot() {
                Some(slot) => Self::InPlace(Slot { shape: as_declared(&slot.shape)?, ..slot }),
                None => Self::Values,
            },
        })
    }

    /// What a plan can make of the column.
    pub fn source(&self) -> Option<Source> {
        match self {
            Self::Fixed => Some(Source::Fixed),
            Self::Bits => Some(Source::Numbers(Scalar::Bool)),
            Self::Texts => Some(Source::Texts),
            Self::InPlace(slot) => match slot.access {
                Access::Direct => slot.shape.as_scalar().map(Source::Numbers),
                Access::Inline => Some(Source::Records),
                Access::View(view) => Some(Source::Viewed(view)),
            },
            Self::Converted(_) | Self::Values => None,
        }
    }
}

/// The host's `own` shape without the fields that were not `declared`, or the end of a message about why
/// the two differ.
fn declared_part(own: &Shape, declared: &Shape) -> Result<Shape, String> {
    let slot = |own: &Slot, declared: &Slot| {
        descend(|| declared_part(&own.shape, &declared.shape)).map(|shape| Slot { shape, ..own.clone() })
    };
    match (own, declared) {
        (Shape::List(own), Shape::List(declared)) => {
            slot(own, declared).map(|slot| Shape::List(Arc::new(slot)))
        }
        (Shape::Record(own), Shape::Record(declared)) => {
            let field = |wanted: &Field| {
                let name = quote(&wanted.name);
                let found = own.fields.iter().find(|field| field.name == wanted.name);
                let found = found.ok_or_else(|| format!(", which has a field {name}"))?;
                let slot = slot(&found.slot, &wanted.slot).map_err(|detail| {
                    format!(", whose field {name} is {}{detail}", wanted.slot.shape.ty())
                })?;
                Ok(Field { name: found.name.clone(), slot, ..*found })
            };
            let fields = declared.fields.iter().map(field).collect::<Result<_, String>>()?;
            Ok(Shape::Record(Arc::new(RecordShape {
                name: declared.name.clone(),
                fields,
                rest: None,
                origin: Origin::Struct(None),
            })))
        }
        _ if own == declared => Ok(own.clone()),
        _ => Err(String::new()),
    }
}
