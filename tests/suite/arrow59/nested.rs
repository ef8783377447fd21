//! Arrow's lists and structs take no more memory than a row's limit, however much their arrays share.

use std::sync::Arc;

use arrow_array::types::Int8Type;
use arrow_array::{
    Array, ArrayRef, DictionaryArray, Int8Array, Int64Array, LargeListArray, NullArray, Scalar, StringArray,
    StringViewArray,
};
use arrow_buffer::OffsetBuffer;
use arrow_schema::Field;
use formulift::{Code, Engine, Limits, RecordType, Type, arrow59};

use crate::arrow59::batches::{batch, run};
use crate::arrow59::data::{decimals, integers, structs};
use crate::{Outcome, on_engines_of, on_every_engine};

/// Copying every element of [`repeats`] would take 100 GB.
const LENGTH: usize = 1_000_000;
const ELEMENTS: usize = 100_000;

/// One long text many times over, as a dictionary and as views.
fn repeats() -> [ArrayRef; 2] {
    let text = "x".repeat(LENGTH);
    let keys = Int8Array::from(vec![0; ELEMENTS]);
    let dictionary = DictionaryArray::<Int8Type>::new(keys, Arc::new(StringArray::from(vec![&*text])));
    let one = StringViewArray::from(vec![&*text]);
    let views = vec![one.views()[0]; ELEMENTS];
    // SAFETY: each view is a copy of a valid one. Checking would read the text for each.
    let views = unsafe { StringViewArray::new_unchecked(views.into(), one.data_buffers().to_vec(), None) };
    [Arc::new(dictionary), Arc::new(views)]
}

/// One row, which has all the `items`.
fn list(items: ArrayRef) -> ArrayRef {
    let field = Field::new_list_field(items.data_type().clone(), true);
    Arc::new(LargeListArray::new(field.into(), OffsetBuffer::from_lengths([items.len()]), items, None))
}

fn limited(memory: usize) -> formulift::EngineBuilder {
    Engine::builder().limits(Limits::default().with_memory(memory))
}

#[test]
fn texts_within_them_are_not_copied() -> Outcome {
    let (engine, expected) = (limited(16 << 20).build()?, Int64Array::from(vec![(ELEMENTS + LENGTH) as i64]));
    for texts in repeats() {
        let (plain, records) = (list(texts.clone()), structs([("s", texts)], None));
        let rows = batch([("xs", plain.clone()), ("rs", list(records.clone()))]);
        assert_eq!(*run(&engine, "len(xs) + len(xs[7])", &rows)?, expected);
        assert_eq!(*run(&engine, "len(rs) + len(rs[7]?.s)", &rows)?, expected);
        assert_eq!(run(&engine, "starts_with(r.s, 'x')", &batch([("r", records)]))?.len(), ELEMENTS);

        let formula = arrow59::compile(&engine, "len(xs) + len(xs[7])", rows.schema_ref())?;
        assert_eq!(*arrow59::eval_arrays(&formula, &[&Scalar::new(plain)], 1)?, expected);
    }
    Ok(())
}

#[test]
fn what_must_be_laid_out_or_copied_meets_the_limit() -> Outcome {
    let [texts, _] = repeats();
    let numbers = RecordType::new("numbers").with_field("xs", Type::list(Type::F64));
    on_engines_of(limited(4 << 20), |engine| {
        let endless = list(Arc::new(NullArray::new(usize::MAX / 64)));
        let cases = [
            ("len(x)", Type::list(Type::optional(Type::F64)), endless.clone()),
            ("len(x)", Type::list(Type::Null), endless),
            ("x", Type::list(Type::Text), list(texts.clone())),
            // A field of the wrong type is kept as a copy, in case the formula gives the record back.
            ("1", numbers.clone().into(), structs([("xs", list(texts.clone()))], None)),
        ];
        for (source, ty, array) in cases {
            let error =
                arrow59::eval_arrays(&engine.compile(source, &[("x", ty)])?, &[&array], 1).unwrap_err();
            assert_eq!((error.code(), error.row()), (Code::Limit, Some(0)), "{error}");
            assert!(error.to_string().contains("with_memory"), "{error}");
        }
        Ok(())
    })
}

#[test]
fn fields_convert_as_those_of_an_argument_do() -> Outcome {
    let fields = [
        ("n", integers([Some(2)])),
        ("gone", integers([None])),
        ("word", Arc::new(StringArray::from(vec!["w"])) as _),
        ("big", list(decimals(1, vec![10_i128.pow(30), 10]))),
    ];
    let row = structs(fields, None);
    let declared = RecordType::new("row").with_field("big", Type::list(Type::Exact));
    let declared = ["n", "gone", "word", "absent"]
        .into_iter()
        .fold(declared, |row, name| row.with_field(name, Type::F64));
    on_every_engine(|engine| {
        let run = |source| {
            arrow59::eval_arrays(&engine.compile(source, &[("r", declared.clone().into())])?, &[&row], 1)
        };
        assert_eq!(*run("int(r.n) + int(sum(r.big) % 10)")?, Int64Array::from(vec![3]));
        for (source, says) in
            [("r.gone", "is null"), ("r.word", "text does not convert"), ("r.absent", "missing")]
        {
            let error = run(source).unwrap_err();
            assert!(error.to_string().contains(says), "{error}");
        }
        Ok(())
    })
}
