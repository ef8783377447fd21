//! The arrangement of a batch's columns, and whether it suits the formula.

use std::sync::Arc;

use crate::compile::Backend;
use crate::diagnostic::{Error, count, quote};
use crate::host::column::{Array, Cells, Column, ColumnMut, Kind};
use crate::layout::{Field, MapShape, Origin, RecordShape, Shape, Slot};
use crate::support::stack::descend;
use crate::tree::Input;
use crate::vectorize::{Presence, Scan, ScanMode};

/// All that a batch's code depends on, beside its formula. Strides are not part of it.
pub(super) struct Arrangement {
    pub inputs: Box<[Form]>,
    pub outputs: Box<[Kind]>,
    pub nulls: Nulls,
    pub backend: Backend,
}

/// Which masks of nulls the code reads. It does not say which columns have nulls, because then the data would choose
/// among exponentially many kernels. A mask that a batch lacks reads as all ones.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Nulls {
    Absent,
    /// That of each optional input whose elements cannot be null themselves.
    InColumns,
    /// Those, and the mask of the rows that count.
    InRows,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    One,
    Array(Kind),
    Bits,
    Texts,
    Nested,
}

impl Arrangement {
    /// What a formula's result is converted to. `Never` stands for anything.
    pub fn result(&self) -> Shape {
        let shape = |kind: &Kind| match kind.slot().map_or(Shape::Never, |slot| slot.shape) {
            Shape::Optional(plain) => Shape::optional(plain.decoded().clone()),
            plain => plain.decoded().clone(),
        };
        let mut kinds = self.outputs.iter();
        let next = || match kinds.next()? {
            Kind::Validity => kinds.next().map(shape).map(Shape::optional),
            kind => Some(shape(kind)),
        };
        match &*std::iter::from_fn(next).collect::<Vec<_>>() {
            [only] => only.clone(),
            several => Shape::Tuple(several.into()),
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
            Cells::One(_) | Cells::OneNested(_) => Form::One,
            Cells::Many(array) => Form::Array(array.kind),
            Cells::Output(index) => Form::Array(outputs[index].0.kind),
            Cells::Bits(_) => Form::Bits,
            Cells::Texts(_) => Form::Texts,
            Cells::Nested(_) => Form::Nested,
        }
    }

    /// How many rows it has, unless it takes their number from the batch.
    pub(super) fn rows(&self) -> Option<usize> {
        match self.0 {
            Cells::One(_) | Cells::OneNested(_) | Cells::Output(_) => None,
            Cells::Many(array) => Some(array.rows),
            Cells::Bits(bits) => Some(bits.rows),
            Cells::Texts(texts) => Some(texts.rows()),
            Cells::Nested(nested) => Some(nested.rows()),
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

/// Chooses how `input` is read from a column of this type, or says why the column does not suit it.
pub(super) fn scan(input: &Input, form: Form, nulls: Nulls) -> Result<Scan, Error> {
    let (own, mode) = match form {
        Form::One => return Ok(ScanMode::Uniform.into()),
        Form::Nested => return Ok(ScanMode::Nested.into()),
        Form::Bits => (Shape::BOOL, ScanMode::Bits),
        Form::Texts => (Shape::Text, ScanMode::Texts),
        Form::Array(kind) => match kind.slot() {
            Some(slot) => (slot.shape.clone(), ScanMode::InPlace(slot)),
            None => return Ok(ScanMode::Values.into()),
        },
    };
    let (presence, declared) = match &input.shape {
        Shape::Optional(plain) if !own.is_nullable() => {
            (if nulls == Nulls::Absent { Presence::Always } else { Presence::Masked }, &**plain)
        }
        declared => (Presence::Own, declared),
    };
    let mut fit = Fit { is_exact: true };
    let shape = fit.declared_part(&own, declared).map_err(|detail| {
        let (own, declared) = (own.ty(), input.shape.ty());
        Error::usage(format!("{} holds {own}, but the input is {declared}{detail}", subject(input)))
    })?;
    Ok(match mode {
        ScanMode::InPlace(slot) if fit.is_exact => {
            Scan { presence, mode: ScanMode::InPlace(Slot { shape, ..slot }) }
        }
        ScanMode::InPlace(slot) => ScanMode::Converted(Slot { shape, ..slot }).into(),
        mode => Scan { presence, mode },
    })
}

/// Compares a column's shape with that of its input.
struct Fit {
    /// False if something within was declared optional and is not, and so does not lie as the formula needs.
    is_exact: bool,
}

impl Fit {
    /// The host's `own` shape without the fields that were not `declared`, or the end of a message about why
    /// the two differ.
    fn declared_part(&mut self, own: &Shape, declared: &Shape) -> Result<Shape, String> {
        match (own, declared) {
            (Shape::Optional(own), Shape::Optional(declared)) => {
                self.declared_part(own, declared).map(Shape::optional)
            }
            (_, Shape::Optional(declared)) => {
                self.is_exact = false;
                self.declared_part(own, declared)
            }
            (Shape::Optional(own), _) => Err(self
                .declared_part(own, declared)
                .err()
                .unwrap_or_else(|| ": declare it with `Type::optional`".into())),
            (Shape::List(own), Shape::List(declared)) => {
                self.slot(own, declared).map(|slot| Shape::List(slot.into()))
            }
            (Shape::Map(own), Shape::Map(declared)) => self
                .slot(&own.value, &declared.value)
                .map(|value| Shape::Map(MapShape { value, ..**own }.into())),
            (Shape::Record(own), Shape::Record(declared)) => {
                let fields = declared.fields.iter().map(|wanted| self.field(own, wanted));
                Ok(Shape::Record(Arc::new(RecordShape {
                    name: declared.name.clone(),
                    fields: fields.collect::<Result<_, _>>()?,
                    rest: None,
                    origin: Origin::Struct(None),
                })))
            }
            _ if own.decoded() == declared => Ok(own.clone()),
            _ => Err(String::new()),
        }
    }

    fn slot(&mut self, own: &Slot, declared: &Slot) -> Result<Slot, String> {
        descend(|| self.declared_part(&own.shape, &declared.shape)).map(|shape| Slot { shape, ..own.clone() })
    }

    fn field(&mut self, own: &RecordShape, wanted: &Field) -> Result<Field, String> {
        let name = quote(&wanted.name);
        let found = own.fields.iter().find(|field| field.name == wanted.name);
        let found = found.ok_or_else(|| format!(", which has a field {name}"))?;
        let slot = (self.slot(&found.slot, &wanted.slot))
            .map_err(|detail| format!(", whose field {name} is {}{detail}", wanted.slot.shape.ty()))?;
        Ok(Field { name: found.name.clone(), slot, ..*found })
    }
}
