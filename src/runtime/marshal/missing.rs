//! Fields that a record was declared with, but does not have.

use crate::diagnostic::Code;
use crate::layout::Field;
use crate::value::{Value, Word};

/// What a [`Record`](crate::Record) has in place of a declared field.
///
/// It is kept as a word beside the field, which is zero if the field is present. The field's own
/// parts mean nothing if it is missing.
#[derive(Clone, Copy)]
pub(crate) enum Missing<'a> {
    Absent,
    Null,
    /// A document has the key more than once.
    Repeated,
    /// A value that does not convert to the field's type.
    WrongType(&'a Value),
}

impl<'a> Missing<'a> {
    const ABSENT: Word = 1;
    /// A nullable field reads as null for every word up to this one.
    const NULL: Word = 2;
    const REPEATED: Word = 3;

    /// Why `field` of the record at `address` is missing, if it is.
    ///
    /// # Safety
    /// A record that has this field and lives for `'a` must lie there.
    pub unsafe fn at(address: *const u8, field: &Field) -> Option<Self> {
        // SAFETY: promised by the caller.
        unsafe { Self::from_word(address.add(field.missing_offset?).cast::<Word>().read()) }
    }

    /// # Safety
    /// `word` must be zero, or come from [`to_word`](Self::to_word) of a `Missing` that lives for `'a`.
    pub unsafe fn from_word(word: Word) -> Option<Self> {
        match word {
            0 => None,
            Self::ABSENT => Some(Self::Absent),
            Self::NULL => Some(Self::Null),
            Self::REPEATED => Some(Self::Repeated),
            // SAFETY: promised by the caller.
            address => Some(Self::WrongType(unsafe { &*(address as *const Value) })),
        }
    }

    /// The code of the error that reading the field gives.
    pub fn code(self) -> Code {
        if matches!(self, Self::Repeated) { Code::Document } else { Code::Usage }
    }

    pub fn to_word(self) -> Word {
        match self {
            Self::Absent => Self::ABSENT,
            Self::Null => Self::NULL,
            Self::Repeated => Self::REPEATED,
            Self::WrongType(value) => std::ptr::from_ref(value) as Word,
        }
    }
}
