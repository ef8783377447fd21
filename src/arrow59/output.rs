//! Runs a batch into a new array.

use std::marker::PhantomData;
use std::sync::Arc;

use arrow_array::{ArrayRef, ArrowPrimitiveType, BooleanArray, PrimitiveArray};
use arrow_buffer::{BooleanBuffer, NullBuffer};
use arrow_schema::DataType;

use super::build;
use super::input::bits;
use super::types::{encoding, with_number};
use crate::batch::Job;
use crate::diagnostic::{Code, Error};
use crate::host::amount::Amount;
use crate::host::column::{Array, ElementType};
use crate::host::{ColumnMut, Element};
use crate::layout::Encoding;
use crate::value::{Type, Value};

/// A batch whose result has an Arrow type.
pub(super) struct Request<'a> {
    pub job: Job<'a>,
    pub rows: usize,
    /// The rows that an input makes null.
    pub nulls: Option<&'a NullBuffer>,
}

impl Request<'_> {
    /// The results, which are of the type `ty`, in an array of `data_type`.
    pub fn run(self, ty: &Type, data_type: &DataType) -> Result<ArrayRef, Error> {
        let types: Vec<_> = match ty {
            Type::Record(record) => record.fields().map(|(_, ty)| ty).collect(),
            Type::Tuple(elements) => elements.iter().collect(),
            _ => Vec::new(),
        };
        let fields = match data_type {
            DataType::Struct(fields) if !types.is_empty() => Some(fields),
            _ => None,
        };
        // If every field is flat, each gets an output of its own, so that the batch can be vectorised.
        let fields = fields.filter(|fields| fields.iter().all(|field| is_flat(field.data_type())));
        let mut outputs: Vec<_> = match fields {
            Some(fields) => (types.into_iter().zip(fields))
                .map(|(ty, field)| Output::new(ty, field.data_type(), self.rows))
                .collect(),
            None => vec![Output::new(ty, data_type, self.rows)],
        };
        let job = Job { validity: self.nulls.map(|nulls| bits(nulls.inner())), ..self.job };
        let outcome = job.eval(&mut outputs.iter_mut().flat_map(Output::columns).collect::<Vec<_>>());
        if let Err(failure) = &outcome
            && (failure.row().is_none() || failure.code() == Code::Cancelled)
        {
            return Err(failure.clone());
        }
        let arrays = build::all(outputs.into_iter().map(|output| output.finish(self.nulls)));
        let mut arrays = match (outcome, arrays) {
            // The rows before the first that fails have been filled, and one of them may not convert.
            (Err(failure), Err(earlier)) if earlier.row().is_some() && earlier.row() < failure.row() => {
                Err(earlier)
            }
            (outcome, arrays) => outcome.and(arrays),
        }?;
        Ok(match fields {
            Some(fields) => build::structs(fields, arrays, self.nulls.cloned(), self.rows),
            None => arrays.remove(0),
        })
    }
}

fn is_flat(data_type: &DataType) -> bool {
    !matches!(data_type, DataType::List(_) | DataType::Struct(_) | DataType::Null)
}

/// The buffers that a batch fills, and that then become one array.
struct Output<'a> {
    data_type: &'a DataType,
    /// Which rows have a value, if the results are optional and do not say so themselves.
    flags: Option<Vec<bool>>,
    results: Results,
}

enum Results {
    Flags(Vec<bool>),
    Numbers(Box<dyn Numbers>),
    Times(Vec<i64>, Encoding),
    Texts(Vec<Option<String>>),
    Amounts(Vec<Option<Amount>>, i8),
    Values(Vec<Value>),
}

impl<'a> Output<'a> {
    fn new(ty: &Type, data_type: &'a DataType, rows: usize) -> Self {
        let results = match (data_type, encoding(data_type)) {
            (DataType::Boolean, _) => Results::Flags(vec![false; rows]),
            (DataType::Utf8, _) => Results::Texts(vec![None; rows]),
            (_, Some(Encoding::Decimal128(scale))) => Results::Amounts(vec![None; rows], scale),
            (_, Some(Encoding::Count { time, .. })) => {
                Results::Times(vec![0; rows], Encoding::counting(time))
            }
            _ => with_number!(data_type,
                T => Results::Numbers(Box::new(Primitives::<T>(vec![Default::default(); rows]))),
                _ => Results::Values(vec![Value::Null; rows])),
        };
        let needs_flags = matches!(results, Results::Flags(_) | Results::Numbers(_) | Results::Times(..));
        let flags = (needs_flags && matches!(ty, Type::Optional(_))).then(|| vec![false; rows]);
        Self { data_type, flags, results }
    }

    fn columns(&mut self) -> impl Iterator<Item = ColumnMut<'_>> {
        fn lend<T>(element_type: ElementType, rows: &mut [T]) -> ColumnMut<'_> {
            ColumnMut(Array::new(element_type, std::ptr::from_mut(rows), 1), PhantomData)
        }
        let results = match &mut self.results {
            Results::Flags(flags) => flags.into(),
            Results::Numbers(numbers) => numbers.column(),
            Results::Times(counts, encoding) => lend(ElementType::Encoded(*encoding), counts),
            Results::Texts(texts) => texts.into(),
            Results::Amounts(amounts, _) => lend(Amount::ELEMENT_TYPE, amounts),
            Results::Values(values) => values.into(),
        };
        self.flags.as_mut().map(|flags| lend(ElementType::Validity, flags)).into_iter().chain([results])
    }

    /// The array, which is null wherever `nulls` is too.
    fn finish(self, nulls: Option<&NullBuffer>) -> Result<ArrayRef, Error> {
        let own = self.flags.map(|flags| NullBuffer::new(pack(&flags))).filter(|own| own.null_count() > 0);
        let nulls = NullBuffer::union(nulls, own.as_ref());
        let counts = |row: usize| nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row));
        match self.results {
            Results::Flags(flags) => Ok(Arc::new(BooleanArray::new(pack(&flags), nulls))),
            Results::Numbers(numbers) => Ok(numbers.finish(nulls)),
            Results::Times(times, _) => Ok(build::times(self.data_type, times, nulls)),
            Results::Texts(texts) => build::texts(
                texts.iter().enumerate().map(|(row, text)| text.as_deref().filter(|_| counts(row))),
            ),
            Results::Amounts(amounts, scale) => build::decimals(
                amounts.into_iter().enumerate().map(|(row, amount)| amount.filter(|_| counts(row))),
                scale,
            ),
            // A row that an input makes null was not run, and so is still null.
            Results::Values(values) => build::array(self.data_type, &values.iter().collect::<Vec<_>>()),
        }
    }
}

/// A buffer of numbers of any one type, which becomes an array without a copy.
trait Numbers {
    fn column(&mut self) -> ColumnMut<'_>;
    fn finish(self: Box<Self>, nulls: Option<NullBuffer>) -> ArrayRef;
}

struct Primitives<T: ArrowPrimitiveType>(Vec<T::Native>);

impl<T: ArrowPrimitiveType<Native: Element>> Numbers for Primitives<T> {
    fn column(&mut self) -> ColumnMut<'_> {
        (&mut self.0).into()
    }

    fn finish(self: Box<Self>, nulls: Option<NullBuffer>) -> ArrayRef {
        Arc::new(PrimitiveArray::<T>::new(self.0.into(), nulls))
    }
}

fn pack(flags: &[bool]) -> BooleanBuffer {
    // The product gathers the low bit of each of eight bytes in its top byte.
    let byte = |eight: [bool; 8]| {
        (u64::from_le_bytes(eight.map(u8::from)).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
    };
    let (whole, rest) = flags.as_chunks();
    let last = std::array::from_fn(|bit| rest.get(bit) == Some(&true));
    let bytes: Vec<_> = whole.iter().copied().chain([last]).map(byte).collect();
    BooleanBuffer::new(bytes.into(), 0, flags.len())
}
