//! A table of made-up measurements, as Parquet files.

use std::fs::{self, File};
use std::path::Path;
use std::sync::Arc;

use datafusion::arrow::array::{ArrayRef, Float64Array, Int64Array, RecordBatch};
use datafusion::parquet::arrow::ArrowWriter;
use datafusion::parquet::file::properties::WriterProperties;

use crate::Outcome;

const FILES: u64 = 8;
const ROWS_IN_FILE: u64 = 500_000;
pub const ROWS: u64 = FILES * ROWS_IN_FILE;

/// Writes the same rows every time: `a` and `b` are floats, `n` is an integer, and one `b` and one `n` in a
/// thousand are null.
pub fn write(folder: &Path) -> Outcome {
    fs::create_dir_all(folder)?;
    for file in 0..FILES {
        let rows = || file * ROWS_IN_FILE..(file + 1) * ROWS_IN_FILE;
        let spread = |row: u64, step: f64| (row as f64 * step).fract() * 10.0;
        let a: Float64Array = rows().map(|row| spread(row, std::f64::consts::SQRT_2)).collect();
        let b: Float64Array =
            rows().map(|row| (row % 1000 != 0).then(|| spread(row, std::f64::consts::E))).collect();
        let n: Int64Array = rows().map(|row| (row % 1000 != 1).then_some(row as i64 % 4 + 1)).collect();
        let batch = RecordBatch::try_from_iter_with_nullable([
            ("a", Arc::new(a) as ArrayRef, false),
            ("b", Arc::new(b), true),
            ("n", Arc::new(n), true),
        ])?;
        let plain = WriterProperties::builder().set_dictionary_enabled(false).build();
        let file = File::create(folder.join(format!("{file}.parquet")))?;
        let mut writer = ArrowWriter::try_new(file, batch.schema(), Some(plain))?;
        writer.write(&batch)?;
        writer.close()?;
    }
    Ok(())
}
