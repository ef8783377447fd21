//! Which of Arrow's types stand for which of ours.

use arrow_schema::{DECIMAL128_MAX_PRECISION, DECIMAL128_MAX_SCALE, DataType, Field, TimeUnit};

use crate::layout::{Encoding, RecordShape, Unit};
use crate::support::stack::descend;
use crate::value::{RecordType, Scalar, Time, Type};

const SAME_TYPES: [(DataType, Type); 14] = [
    (DataType::Boolean, Type::Bool),
    (DataType::Int8, Type::I8),
    (DataType::Int16, Type::I16),
    (DataType::Int32, Type::I32),
    (DataType::Int64, Type::I64),
    (DataType::UInt8, Type::U8),
    (DataType::UInt16, Type::U16),
    (DataType::UInt32, Type::U32),
    (DataType::UInt64, Type::U64),
    (DataType::Float32, Type::F32),
    (DataType::Float64, Type::F64),
    (DataType::Utf8, Type::Text),
    (DataType::Date32, Type::Date),
    (DataType::Duration(TimeUnit::Microsecond), Type::Duration),
];

/// The type of input that reads arrays of `data_type`, if one does.
///
/// ```
/// use formulift::{Type, arrow59};
///
/// assert_eq!(arrow59::input_type(&arrow_schema::DataType::Utf8View), Some(Type::Text));
/// ```
pub fn input_type(data_type: &DataType) -> Option<Type> {
    let inner = |field: &Field| {
        let ty = descend(|| input_type(field.data_type()))?;
        Some(if field.is_nullable() { Type::optional(ty) } else { ty })
    };
    match data_type {
        DataType::Null => Some(Type::F64),
        DataType::LargeUtf8 | DataType::Utf8View => Some(Type::Text),
        DataType::Dictionary(_, values) => values.is_string().then_some(Type::Text),
        DataType::List(item) | DataType::LargeList(item) | DataType::FixedSizeList(item, _) => {
            inner(item).map(Type::list)
        }
        DataType::Struct(fields) => {
            // Of two fields with one name, the first is the one that Arrow finds.
            let mut names = crate::support::hash::HashSet::default();
            let fields = fields.iter().filter(|field| names.insert(field.name()));
            let fields = fields.filter_map(|field| Some((field.name().clone(), inner(field)?)));
            Some(RecordType::from_fields(RecordShape::ANONYMOUS, fields.collect()).into())
        }
        _ if let Some(encoding) = encoding(data_type) => Some(encoding.decoded().ty()),
        _ => SAME_TYPES.into_iter().find_map(|(arrow, ty)| (arrow == *data_type).then_some(ty)),
    }
}

/// What the integers of an array stand for, if they are times or decimals.
pub(super) fn encoding(data_type: &DataType) -> Option<Encoding> {
    let count = |time, unit: &TimeUnit| {
        let unit = match unit {
            TimeUnit::Second => Unit::Second,
            TimeUnit::Millisecond => Unit::Milli,
            TimeUnit::Microsecond => Unit::Micro,
            TimeUnit::Nanosecond => Unit::Nano,
        };
        Encoding::Count { time, ty: Scalar::I64, unit }
    };
    Some(match data_type {
        DataType::Date32 => Encoding::Count { time: Time::Date, ty: Scalar::I32, unit: Unit::Day },
        DataType::Date64 => count(Time::Date, &TimeUnit::Millisecond),
        DataType::Timestamp(unit, _) => count(Time::Timestamp, unit),
        DataType::Duration(unit) => count(Time::Duration, unit),
        &DataType::Decimal128(_, scale) => Encoding::Decimal128(scale),
        _ => return None,
    })
}

/// The type of the array that holds results of `ty`, with exact numbers at `scale`.
pub(super) fn result_type(ty: &Type, scale: Option<i8>) -> Option<DataType> {
    let field = |name: &str, ty: &Type| Some(Field::new(name, descend(|| result_type(ty, scale))?, true));
    match ty {
        Type::Null => Some(DataType::Null),
        Type::Optional(inner) => result_type(inner, scale),
        Type::Timestamp => Some(DataType::Timestamp(TimeUnit::Microsecond, Some("+00:00".into()))),
        Type::Exact => (scale.filter(|&scale| scale <= DECIMAL128_MAX_SCALE))
            .map(|scale| DataType::Decimal128(DECIMAL128_MAX_PRECISION, scale)),
        Type::List(item) => {
            field(Field::LIST_FIELD_DEFAULT_NAME, item).map(|item| DataType::List(item.into()))
        }
        Type::Record(record) => {
            record.fields().map(|(name, ty)| field(name, ty)).collect::<Option<_>>().map(DataType::Struct)
        }
        Type::Tuple(elements) => {
            let fields = elements.iter().enumerate().map(|(index, ty)| field(&index.to_string(), ty));
            fields.collect::<Option<_>>().map(DataType::Struct)
        }
        _ => SAME_TYPES.into_iter().find_map(|(arrow, own)| (own == *ty).then_some(arrow)),
    }
}

/// Gives `$body` with `$T` as the Arrow type of the numbers that `$data_type` names, or else `$other`.
macro_rules! with_number {
    ($data_type:expr, $T:ident => $body:expr, _ => $other:expr) => {
        $crate::arrow59::types::with_number!(@each $data_type, $T, $body, $other,
            Int8 Int8Type, Int16 Int16Type, Int32 Int32Type, Int64 Int64Type,
            UInt8 UInt8Type, UInt16 UInt16Type, UInt32 UInt32Type, UInt64 UInt64Type,
            Float32 Float32Type, Float64 Float64Type)
    };
    (@each $data_type:expr, $T:ident, $body:expr, $other:expr, $($variant:ident $arrow:ident),*) => {
        match $data_type {
            $(arrow_schema::DataType::$variant => {
                type $T = arrow_array::types::$arrow;
                $body
            })*
            _ => $other,
        }
    };
}

pub(super) use with_number;
