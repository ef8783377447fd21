//! Fields that a record was declared with, but does not have.

use crate::value::{Field, Value, Word};

/// What a [`Record`](crate::Record) has in place of a declared field.
///
/// It is kept as a word beside the field, which is zero if there is no gap. The field's own parts are
/// zeros if there is one.
#[derive(Clone, Copy)]
pub(crate) enum Gap<'a> {
    Absent,
    Null,
    /// A value that does not convert to the field's type.
    Misfit(&'a Value),
}

impl<'a> Gap<'a> {
    const ABSENT: Word = 1;
    const NULL: Word = 2;

    /// The gap in `field` of the record at `address`, if there is one.
    ///
    /// # Safety
    /// A record that has this field and lives for `'a` must lie there.
    pub unsafe fn at(address: *const u8, field: &Field) -> Option<Self> {
        // SAFETY: promised by the caller.
        unsafe { Self::from_word(address.add(field.gap?).cast::<Word>().read()) }
    }

    /// # Safety
    /// `word` must be zero, or come from [`to_word`](Self::to_word) of a gap that lives for `'a`.
    pub unsafe fn from_word(word: Word) -> Option<Self> {
        match word {
            0 => None,
            Self::ABSENT => Some(Self::Absent),
            Self::NULL => Some(Self::Null),
            // SAFETY: promised by the caller.
            address => Some(Self::Misfit(unsafe { &*(address as *const Value) })),
        }
    }

    pub fn to_word(self) -> Word {
        match self {
            Self::Absent => Self::ABSENT,
            Self::Null => Self::NULL,
            Self::Misfit(value) => std::ptr::from_ref(value) as Word,
        }
    }

    /// What the host gave for the field.
    pub fn given(self) -> Option<&'a Value> {
        match self {
            Self::Absent => None,
            Self::Null => Some(&Value::Null),
            Self::Misfit(value) => Some(value),
        }
    }
}
