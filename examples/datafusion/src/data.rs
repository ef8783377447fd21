//! Tables of made-up rows, as Parquet files. They are the same every time.

use std::fs::{self, File};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use datafusion::arrow::array::{
    ArrayRef, Date32Array, Decimal128Array, Float64Array, Int64Array, RecordBatch,
};
use datafusion::parquet::arrow::ArrowWriter;
use datafusion::parquet::file::properties::WriterProperties;

use crate::Outcome;

const FILES: u64 = 8;
const ROWS_IN_FILE: u64 = 500_000;
pub const ROWS: u64 = FILES * ROWS_IN_FILE;

/// Makes the rows with these numbers.
type Maker = fn(Range<u64>) -> Outcome<RecordBatch>;

pub const TABLES: [(&str, Maker); 2] = [("t", measurements), ("lineitem", line_items)];

pub fn write(folder: &Path, make: Maker) -> Outcome {
    fs::create_dir_all(folder)?;
    for file in 0..FILES {
        let batch = make(file * ROWS_IN_FILE..(file + 1) * ROWS_IN_FILE)?;
        let plain = WriterProperties::builder().set_dictionary_enabled(false).build();
        let file = File::create(folder.join(format!("{file}.parquet")))?;
        let mut writer = ArrowWriter::try_new(file, batch.schema(), Some(plain))?;
        writer.write(&batch)?;
        writer.close()?;
    }
    Ok(())
}

/// `a` and `b` are floats, `n` is an integer, and one `b` and one `n` in a thousand are null.
fn measurements(rows: Range<u64>) -> Outcome<RecordBatch> {
    let spread = |row: u64, step: f64| (row as f64 * step).fract() * 10.0;
    let a: Float64Array = rows.clone().map(|row| spread(row, std::f64::consts::SQRT_2)).collect();
    let b: Float64Array =
        rows.clone().map(|row| (row % 1000 != 0).then(|| spread(row, std::f64::consts::E))).collect();
    let n: Int64Array = rows.map(|row| (row % 1000 != 1).then_some(row as i64 % 4 + 1)).collect();
    Ok(RecordBatch::try_from_iter_with_nullable([
        ("a", Arc::new(a) as ArrayRef, false),
        ("b", Arc::new(b), true),
        ("n", Arc::new(n), true),
    ])?)
}

/// The columns that TPC-H's query 6 reads, with its types and about its ranges, each drawn evenly.
fn line_items(rows: Range<u64>) -> Outcome<RecordBatch> {
    let mut random = fastrand::Rng::with_seed(rows.start);
    let mut draw = |range: Range<i32>| rows.clone().map(|_| random.i32(range.clone())).collect::<Vec<_>>();
    let hundredths = |units: &mut dyn Iterator<Item = i32>| -> Outcome<ArrayRef> {
        Ok(Arc::new(
            Decimal128Array::from_iter_values(units.map(i128::from)).with_precision_and_scale(15, 2)?,
        ))
    };
    let (quantities, prices, discounts) = (draw(1..51), draw(90_000..210_000), draw(0..11));
    // From 1992-01-02 to 1998-12-01.
    let shipped = Date32Array::from(draw(8036..10_562));
    Ok(RecordBatch::try_from_iter([
        ("l_shipdate", Arc::new(shipped) as ArrayRef),
        ("l_quantity", hundredths(&mut quantities.iter().map(|quantity| 100 * quantity))?),
        (
            "l_extendedprice",
            hundredths(&mut quantities.iter().zip(prices).map(|(quantity, price)| quantity * price))?,
        ),
        ("l_discount", hundredths(&mut discounts.into_iter())?),
    ])?)
}
