//! Runs a batch into a new array.

use std::sync::Arc;

use arrow_array::types::{
    Float32Type, Float64Type, Int8Type, Int16Type, Int32Type, Int64Type, UInt8Type, UInt16Type, UInt32Type,
    UInt64Type,
};
use arrow_array::{ArrayRef, ArrowPrimitiveType, BooleanArray, PrimitiveArray, StringArray};
use arrow_buffer::{BooleanBuffer, NullBuffer};

use super::input::bits;
use crate::batch::Job;
use crate::diagnostic::Error;
use crate::{Column, Element, Formula, Type};

/// A batch whose result has an Arrow type.
pub(super) struct Request<'a> {
    pub formula: &'a Formula,
    pub columns: &'a [Column<'a>],
    pub rows: usize,
    pub nulls: Option<NullBuffer>,
}

impl Request<'_> {
    pub fn run(self) -> Result<ArrayRef, Error> {
        match self.formula.result_type() {
            Type::Bool => Ok(Arc::new(BooleanArray::new(pack(&self.results()?), self.nulls))),
            Type::I8 => self.numbers::<Int8Type>(),
            Type::I16 => self.numbers::<Int16Type>(),
            Type::I32 => self.numbers::<Int32Type>(),
            Type::I64 => self.numbers::<Int64Type>(),
            Type::U8 => self.numbers::<UInt8Type>(),
            Type::U16 => self.numbers::<UInt16Type>(),
            Type::U32 => self.numbers::<UInt32Type>(),
            Type::U64 => self.numbers::<UInt64Type>(),
            Type::F32 => self.numbers::<Float32Type>(),
            Type::F64 => self.numbers::<Float64Type>(),
            _ => self.texts(),
        }
    }

    fn numbers<T: ArrowPrimitiveType<Native: Element>>(self) -> Result<ArrayRef, Error> {
        Ok(Arc::new(PrimitiveArray::<T>::new(self.results()?.into(), self.nulls)))
    }

    fn texts(self) -> Result<ArrayRef, Error> {
        let texts = self.results::<String>()?;
        if i32::try_from(texts.iter().map(String::len).sum::<usize>()).is_err() {
            return Err(Error::usage("the results pass the 2 GiB of a Utf8 array: use smaller batches"));
        }
        let is_valid = |row| self.nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row));
        let texts = texts.iter().enumerate().map(|(row, text)| is_valid(row).then_some(text));
        Ok(Arc::new(texts.collect::<StringArray>()))
    }

    fn results<T: Element + Clone + Default>(&self) -> Result<Vec<T>, Error> {
        let (mut results, validity) =
            (vec![T::default(); self.rows], self.nulls.as_ref().map(|nulls| bits(nulls.inner())));
        Job { validity, ..self.formula.job(self.columns) }.eval(&mut [(&mut results).into()])?;
        Ok(results)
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
