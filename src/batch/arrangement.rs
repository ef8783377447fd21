//! The arrangement of a batch's columns, and whether it suits the formula.

use std::sync::Arc;

use crate::compile::Backend;
use crate::diagnostic::{Error, count, quote};
use crate::host::column::{Array, Column, ColumnData, ColumnMut, ElementType};
use crate::layout::{Field, MapShape, Origin, RecordShape, Shape, Slot};
use crate::support::stack::descend;
use crate::tree::Input;
use crate::vectorize::{Presence, Scan, ScanMode};

/// The types of a batch's columns and outputs, which is the key of its kernel. Strides are left out, so that they cause
/// no compiling.
pub(super) struct Arrangement {
    pub inputs: Box<[ColumnType]>,
    pub outputs: Box<[ElementType]>,
    pub nulls: Nulls,
    pub backend: Backend,
}

/// Which null masks a kernel reads. It does not say which columns have nulls, because then the data would choose among
/// exponentially many kernels. A mask that a batch lacks reads as all ones.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Nulls {
    Absent,
    /// The mask of each optional input whose elements cannot be null themselves.
    InColumns,
    /// The inputs' masks, and also the validity mask, which says which rows to evaluate.
    InRows,
}

/// A [`ColumnData`] without its data: all that a kernel depends on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ColumnType {
    One,
    Array(ElementType),
    Bits,
    Texts,
    Nested,
}

impl Arrangement {
    /// The shape that the formula's result is converted to, to fill these outputs. `Never` stands for any shape.
    pub fn result(&self) -> Shape {
        let shape =
            |element_type: &ElementType| match element_type.slot().map_or(Shape::Never, |slot| slot.shape) {
                Shape::Optional(plain) => Shape::optional(plain.decoded().clone()),
                plain => plain.decoded().clone(),
            };
        let mut element_types = self.outputs.iter();
        let next = || match element_types.next()? {
            ElementType::Validity => element_types.next().map(shape).map(Shape::optional),
            element_type => Some(shape(element_type)),
        };
        match &*std::iter::from_fn(next).collect::<Vec<_>>() {
            [only] => only.clone(),
            several => Shape::Tuple(several.into()),
        }
    }
}

impl Column<'_> {
    /// The column's elements, if they are a strided array. An output's index must have been [checked](check).
    pub(super) fn array(&self, outputs: &[ColumnMut<'_>]) -> Option<Array> {
        match self.0 {
            ColumnData::Many(array) => Some(array),
            ColumnData::Output(index) => Some(outputs[index].0),
            _ => None,
        }
    }

    pub(super) fn column_type(&self, outputs: &[ColumnMut<'_>]) -> ColumnType {
        match self.0 {
            ColumnData::One(_) | ColumnData::OneNested(_) => ColumnType::One,
            ColumnData::Many(array) => ColumnType::Array(array.element_type),
            ColumnData::Output(index) => ColumnType::Array(outputs[index].0.element_type),
            ColumnData::Bits(_) => ColumnType::Bits,
            ColumnData::Texts(_) => ColumnType::Texts,
            ColumnData::Nested(_) => ColumnType::Nested,
        }
    }

    /// The column's number of rows, unless it takes that from the batch.
    pub(super) fn rows(&self) -> Option<usize> {
        match self.0 {
            ColumnData::One(_) | ColumnData::OneNested(_) | ColumnData::Output(_) => None,
            ColumnData::Many(array) => Some(array.rows),
            ColumnData::Bits(bits) => Some(bits.rows),
            ColumnData::Texts(texts) => Some(texts.rows()),
            ColumnData::Nested(nested) => Some(nested.rows()),
        }
    }
}

/// Checks strides and output indices, and that each column and output has `rows` rows. `first` is what messages call
/// the column or output that gave that number.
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
        ColumnData::Output(index) if index >= outputs.len() => Err(Error::usage(format!(
            "{} is output {index}, but the batch has {}",
            subject(input),
            count(outputs.len(), "output")
        ))),
        ColumnData::Many(array) => fits(&|| subject(input), Some(array.rows), array.step),
        _ => fits(&|| subject(input), column.rows(), 1),
    })
}

fn subject(input: &Input) -> String {
    format!("the column {}", quote(&input.name))
}

/// Chooses how `input` is read from a column of this type, or says why the column does not suit it.
pub(super) fn scan(input: &Input, column_type: ColumnType, nulls: Nulls) -> Result<Scan, Error> {
    let (own, mode) = match column_type {
        ColumnType::One => return Ok(ScanMode::Uniform.into()),
        ColumnType::Nested => return Ok(ScanMode::Nested.into()),
        ColumnType::Bits => (Shape::BOOL, ScanMode::Bits),
        ColumnType::Texts => (Shape::Text, ScanMode::Texts),
        ColumnType::Array(element_type) => match element_type.slot() {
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
    let mut matcher = ShapeMatch { is_in_place: true };
    let shape = matcher.declared_part(&own, declared).map_err(|detail| {
        let (own, declared) = (own.ty(), input.shape.ty());
        Error::usage(format!("{} holds {own}, but the input is {declared}{detail}", subject(input)))
    })?;
    Ok(match mode {
        ScanMode::InPlace(slot) if matcher.is_in_place => {
            Scan { presence, mode: ScanMode::InPlace(Slot { shape, ..slot }) }
        }
        ScanMode::InPlace(slot) => ScanMode::Converted(Slot { shape, ..slot }).into(),
        mode => Scan { presence, mode },
    })
}

/// Compares a column's shape with that of its input.
struct ShapeMatch {
    /// False if a field or an element is declared optional and the host's is not. It then lacks the flag that the
    /// formula reads, so the column cannot be read in place.
    is_in_place: bool,
}

impl ShapeMatch {
    /// The host's `own` shape without the fields that were not `declared`, or the end of a message about why
    /// the two differ.
    fn declared_part(&mut self, own: &Shape, declared: &Shape) -> Result<Shape, String> {
        match (own, declared) {
            (Shape::Optional(own), Shape::Optional(declared)) => {
                self.declared_part(own, declared).map(Shape::optional)
            }
            (_, Shape::Optional(declared)) => {
                self.is_in_place = false;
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
