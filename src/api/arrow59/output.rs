//! Runs a batch into a new array.

use std::sync::Arc;

use arrow_array::types::{
    Float32Type, Float64Type, Int8Type, Int16Type, Int32Type, Int64Type, UInt8Type, UInt16Type, UInt32Type,
    UInt64Type,
};
use arrow_array::{ArrayRef, ArrowPrimitiveType, BooleanArray, PrimitiveArray, StringArray};
use arrow_buffer::NullBuffer;

use crate::api::batch::Batch;
use crate::diagnostic::Error;
use crate::{Column, Element, Formula, Type};

/// A batch whose result has an Arrow type.
pub(super) struct Job<'a> {
    pub formula: &'a Formula,
    pub columns: &'a [Column<'a>],
    pub rows: usize,
    pub nulls: Option<NullBuffer>,
}

impl Job<'_> {
    pub fn run(self) -> Result<ArrayRef, Error> {
        match self.formula.result_type() {
            Type::Bool => Ok(Arc::new(BooleanArray::new(self.results::<bool>()?.into(), self.nulls))),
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
        let (shared, mut results) = (&self.formula.shared, vec![T::default(); self.rows]);
        Batch::prepare(shared, self.columns, &mut [(&mut results).into()], |batch| {
            // SAFETY: the nulls are as long as the batch, which only this thread runs.
            let run = |(start, end)| unsafe { batch.run(start..end) };
            match &self.nulls {
                // Where nobody can tell, it is quicker to run the null rows too.
                Some(nulls) if !batch.is_native || shared.executable.traits.can_fail => {
                    nulls.valid_slices().try_for_each(run)
                }
                _ => run((0, self.rows)),
            }
        })?;
        Ok(results)
    }
}
