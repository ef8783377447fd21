//! A column's data and the type of its elements, whether it comes from a slice or from Arrow.
#![cfg_attr(not(feature = "arrow59"), allow(dead_code, reason = "only Arrow has some of the layouts"))]

use std::any::TypeId;
use std::fmt::Debug;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::panic::RefUnwindSafe;

use super::HostType;
use super::codec::{Codec, HostWriter};
use super::encoded::DecimalUnits;
use crate::layout::{Access, Encoding, Shape, Slot};
use crate::runtime::{Context, Stop};
use crate::value::{Scalar, Value, Word, saturate};

/// One input of a [batch](crate::Formula::eval_batch): an element for each row, or one value for every
/// row. Nothing is copied.
///
/// | The data is | Use |
/// |---|---|
/// | A slice of [`Element`](crate::Element)s, or one value | `Column::from` |
/// | A slice of structs | [`Column::of`] |
/// | A slice of `&str` | [`Column::texts`] |
/// | Counts of days or microseconds | [`Column::dates`], [`Column::timestamps`], [`Column::durations`] |
/// | Every nth element of a slice | [`Column::strided`] |
/// | What an output holds | [`Column::output`] |
///
/// A slice of numbers must have just the input's type, though an optional input takes a slice without `Option`s
/// too. One value, or a slice of [`Value`]s, converts as an argument does.
///
/// ```
/// use formulift::Column;
///
/// let xs = vec![1.0, 2.0, 3.0];
/// let columns = [Column::from(&xs), Column::from(&xs[1..]), Column::from(2.5)];
/// ```
#[derive(Clone, Debug)]
pub struct Column<'a>(pub(crate) ColumnData<'a>);

/// One output of a [batch](crate::Formula::eval_batch_into). Make one from a mutable slice.
///
/// ```
/// let (mut totals, mut flags) = (vec![0.0; 3], [false; 3]);
/// let outputs = [formulift::ColumnMut::from(&mut totals), (&mut flags).into()];
/// ```
#[derive(Debug)]
pub struct ColumnMut<'a>(pub(crate) Array, pub(crate) PhantomData<&'a mut [u8]>);

/// Where the rows of a [`Column`] are.
#[derive(Clone, Debug)]
pub(crate) enum ColumnData<'a> {
    /// One value for every row.
    One(Value),
    /// Borrowed for `'a`.
    Many(Array),
    /// What the output with this index holds before the batch.
    Output(usize),
    Bits(Bits<'a>),
    Texts(&'a dyn TextColumn),
    Nested(&'a dyn NestedColumn),
    /// A nested column whose first row is the value of every row.
    OneNested(&'a dyn NestedColumn),
}

/// A strided array, whose element type is known only at run time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Array {
    pub element_type: ElementType,
    pub address: usize,
    /// The elements from one row to the next. A batch refuses zero.
    pub step: usize,
    pub rows: usize,
}

/// The type of an array's elements. In an output, a `Host` has a [`HostWriter`] or else is a `String` or an
/// `Option<String>`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "it is public only to a sealed trait")]
pub enum ElementType {
    Scalar(Scalar),
    Value,
    /// Integers that count times, or `i128`s that count decimal units. An output must have the encoding
    /// [`Encoding::counting`], which needs no conversion.
    Encoded(Encoding),
    Host(&'static Codec),
    /// An output of `bool`s that says in which rows the next output has a value. The two share one optional result.
    Validity,
}

impl ElementType {
    /// The layout of an element, unless it is a [`Value`].
    pub(crate) fn slot(self) -> Option<Slot> {
        match self {
            Self::Scalar(ty) => Some(Slot::direct(Shape::Scalar(ty))),
            Self::Encoded(encoding @ Encoding::Count { ty, .. }) => {
                Some(Slot { shape: Shape::Encoded(encoding), size: ty.size(), access: Access::Direct })
            }
            Self::Encoded(encoding) => Some(Slot { shape: Shape::Encoded(encoding), ..DecimalUnits::slot() }),
            Self::Host(codec) => Some((codec.slot)()),
            Self::Validity => Some(Slot::direct(Shape::BOOL)),
            Self::Value => None,
        }
    }

    pub(crate) fn size(self) -> usize {
        match self {
            Self::Scalar(ty) | Self::Encoded(Encoding::Count { ty, .. }) => ty.size(),
            Self::Encoded(_) => size_of::<i128>(),
            Self::Host(codec) => codec.size,
            Self::Validity => size_of::<bool>(),
            Self::Value => size_of::<Value>(),
        }
    }

    /// The writer of an output of this type, if it is the host's time or exact number, or the `Option` of a primitive.
    pub(crate) fn writer(self) -> Option<&'static HostWriter> {
        if let Self::Host(codec) = self { codec.writer.as_ref() } else { None }
    }
}

impl Array {
    /// Every `step`th of `elements`, which must be of `element_type`.
    #[inline]
    pub fn new<T>(element_type: ElementType, elements: *const [T], step: usize) -> Self {
        Self {
            element_type,
            address: elements.expose_provenance(),
            step,
            rows: elements.len().div_ceil(step.max(1)),
        }
    }

    /// The bytes from one row to the next. The product can wrap only if there is no second row.
    pub fn stride(self) -> usize {
        self.step.wrapping_mul(self.element_type.size())
    }

    pub fn element(self, row: usize) -> *mut u8 {
        std::ptr::with_exposed_provenance_mut(self.address.wrapping_add(row.wrapping_mul(self.stride())))
    }

    /// Replaces the element of `row` with `value`.
    ///
    /// # Safety
    /// This must be an output of `Value`s, `String`s or `Option<String>`s that has `row`, to which nothing refers.
    #[inline]
    pub unsafe fn store_value(self, row: usize, value: Value) {
        let text = |value| if let Value::Text(text) = value { Some(text) } else { None };
        // SAFETY: promised by the caller.
        unsafe {
            match self.element_type {
                ElementType::Host(codec) if codec.id == TypeId::of::<String>() => {
                    *self.element(row).cast::<String>() = text(value).unwrap_or_default()
                }
                ElementType::Host(_) => *self.element(row).cast::<Option<String>>() = text(value),
                _ => *self.element(row).cast::<Value>() = value,
            }
        }
    }
}

/// A bitmap with a bit for each row. The lowest bit of a byte comes first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bits<'a> {
    pub bytes: &'a [u8],
    /// The bit of the first row.
    pub offset: usize,
    pub rows: usize,
}

impl Bits<'_> {
    pub fn get(self, row: usize) -> bool {
        let bit = self.offset + row;
        self.bytes[bit / 8] >> (bit % 8) & 1 == 1
    }
}

/// Text for each row, in a layout of its own.
pub(crate) trait TextColumn: Debug + Sync + RefUnwindSafe {
    fn rows(&self) -> usize;

    fn get(&self, row: usize) -> &str;

    /// Fills `block` with the rows from `first` on.
    fn lend<'a>(&'a self, first: usize, block: &mut [MaybeUninit<&'a str>]) {
        block.iter_mut().zip(first..).for_each(|(slot, row)| _ = slot.write(self.get(row)));
    }

    fn as_dictionary(&self) -> Option<&Dictionary<'_>> {
        None
    }
}

/// A list or a record for each row, in a layout of its own.
pub(crate) trait NestedColumn: Debug + Sync + RefUnwindSafe {
    fn rows(&self) -> usize;

    /// Writes the parts of `row`, converted to `shape` as an argument is. They borrow from the column and the context.
    fn encode(
        &self,
        context: &mut Context<'_>,
        row: usize,
        shape: &Shape,
        write: &mut dyn FnMut(Word),
    ) -> Result<(), Stop>;
}

/// A dictionary-encoded column of texts: each row is the index of an entry.
#[derive(Debug)]
pub(crate) struct Dictionary<'a> {
    /// Integers, borrowed for `'a`. A key under a null may be anything, and then stands for the last entry.
    pub keys: Array,
    /// There is at least one entry, so that any key can be clamped to the last.
    pub entries: Box<dyn TextColumn + 'a>,
}

impl TextColumn for Dictionary<'_> {
    fn rows(&self) -> usize {
        self.keys.rows
    }

    fn get(&self, row: usize) -> &str {
        let (ElementType::Scalar(ty), true) = (self.keys.element_type, row < self.keys.rows) else {
            return "";
        };
        // SAFETY: the keys are borrowed, and have this row.
        let key = unsafe { ty.load(self.keys.element(row)) };
        self.entries.get(saturate(key).min(self.entries.rows() - 1))
    }

    fn as_dictionary(&self) -> Option<&Dictionary<'_>> {
        Some(self)
    }
}
