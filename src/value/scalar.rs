//! The types that fit one machine register.

use std::fmt;
use std::ops::RangeInclusive;

/// A scalar in 64 bits: an integer extended by its sign or by zeros, or the bits of a float.
pub type Word = u64;

/// The type of a tree node. Addresses are `U64`, whatever the size of a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Scalar {
    Bool,
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
}

impl Scalar {
    /// The size in memory, in bytes.
    pub(crate) const fn size(self) -> usize {
        match self {
            Self::Bool | Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    pub(crate) const fn bits(self) -> u32 {
        self.size() as u32 * 8
    }

    pub(crate) const fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub(crate) const fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64)
    }

    pub(crate) const fn is_integer(self) -> bool {
        !self.is_float() && !matches!(self, Self::Bool)
    }

    /// The values of an integer type, or of `Bool`.
    pub(crate) fn range(self) -> RangeInclusive<i128> {
        match self {
            Self::Bool => 0..=1,
            _ if self.is_signed() => -(1 << (self.bits() - 1))..=(1 << (self.bits() - 1)) - 1,
            _ => 0..=(1 << self.bits()) - 1,
        }
    }

    /// The word that the low bits of `word` stand for in this type.
    #[inline]
    pub(crate) fn wrap(self, word: Word) -> Word {
        match self {
            Self::I64 | Self::U64 | Self::F64 => word,
            Self::Bool => word & 1,
            Self::I8 => word as i8 as Word,
            Self::I16 => word as i16 as Word,
            Self::I32 => word as i32 as Word,
            Self::U8 => word as u8 as Word,
            Self::U16 => word as u16 as Word,
            Self::U32 | Self::F32 => word as u32 as Word,
        }
    }

    /// The value of a word of this integer type.
    #[inline]
    pub(crate) fn integer(self, word: Word) -> i128 {
        if self.is_signed() { (word as i64).into() } else { word.into() }
    }

    /// The value of a word of this float type.
    #[inline]
    pub(crate) fn float(self, word: Word) -> f64 {
        if self == Self::F32 { f32::from_word(word).into() } else { f64::from_word(word) }
    }

    /// The word of this float type that is nearest to `value`.
    #[inline]
    pub(crate) fn round(self, value: f64) -> Word {
        if self == Self::F32 { (value as f32).to_word() } else { value.to_word() }
    }

    /// The one NaN of this float type that a formula or its host ever sees: positive, quiet and with no payload.
    #[inline]
    pub(crate) const fn nan(self) -> Word {
        if matches!(self, Self::F32) { 0x7fc0_0000 } else { 0x7ff8_0000_0000_0000 }
    }

    /// `word`, or the [one NaN](Self::nan) in place of any other.
    #[inline]
    pub(crate) fn canonical(self, word: Word) -> Word {
        if self.is_float() && self.float(word).is_nan() { self.nan() } else { word }
    }

    /// Converts as Rust's `as` does: integers wrap, floats round or saturate. All but zero is true.
    #[inline]
    pub(crate) fn cast(self, word: Word, target: Self) -> Word {
        match (self.is_float(), target) {
            (true, Self::Bool) => (self.float(word) != 0.0).into(),
            (true, Self::F32 | Self::F64) => target.round(self.float(word)),
            (true, _) => {
                (self.float(word) as i128).clamp(*target.range().start(), *target.range().end()) as Word
            }
            (false, Self::Bool) => (word != 0).into(),
            (false, Self::F32) if self.is_signed() => (word as i64 as f32).to_word(),
            (false, Self::F64) if self.is_signed() => (word as i64 as f64).to_word(),
            (false, Self::F32) => (word as f32).to_word(),
            (false, Self::F64) => (word as f64).to_word(),
            (false, _) => target.wrap(word),
        }
    }

    /// Converts between numbers if nothing is lost.
    #[inline]
    pub(crate) fn cast_exactly(self, word: Word, target: Self) -> Option<Word> {
        if self == target {
            return Some(word);
        }
        let result = self.cast(word, target);
        let same = |float: f64, integer: i128| float as i128 == integer && float == integer as f64;
        let exact = match (self.is_float(), target.is_float()) {
            _ if self == Self::Bool || target == Self::Bool => false,
            (true, true) => self.float(word) == target.float(result) || self.float(word).is_nan(),
            (true, false) => same(self.float(word), target.integer(result)),
            (false, true) => same(target.float(result), self.integer(word)),
            (false, false) => self.integer(word) == target.integer(result),
        };
        exact.then_some(result)
    }

    /// Reads a value of this type.
    ///
    /// # Safety
    /// `address` must be valid for reading `self.size()` bytes. It need not be aligned.
    #[inline]
    pub(crate) unsafe fn load(self, address: *const u8) -> Word {
        // SAFETY: each arm reads `self.size()` bytes.
        self.wrap(unsafe {
            match self.size() {
                1 => address.read().into(),
                2 => address.cast::<u16>().read_unaligned().into(),
                4 => address.cast::<u32>().read_unaligned().into(),
                _ => address.cast::<u64>().read_unaligned(),
            }
        })
    }

    /// Writes a value of this type.
    ///
    /// # Safety
    /// `address` must be valid for writing `self.size()` bytes. It need not be aligned.
    #[inline]
    pub(crate) unsafe fn store(self, address: *mut u8, word: Word) {
        // SAFETY: each arm writes `self.size()` bytes.
        unsafe {
            match self.size() {
                1 => address.write(word as u8),
                2 => address.cast::<u16>().write_unaligned(word as u16),
                4 => address.cast::<u32>().write_unaligned(word as u32),
                _ => address.cast::<u64>().write_unaligned(word),
            }
        }
    }

    /// Writes the [canonical](Self::canonical) form of each of `words`, side by side.
    ///
    /// # Safety
    /// `start` must be valid for writing `self.size()` bytes for each.
    #[inline]
    pub(crate) unsafe fn store_all(self, start: *mut u8, words: &[Word]) {
        for (index, &word) in words.iter().enumerate() {
            // SAFETY: promised by the caller.
            unsafe { self.store(start.add(index * self.size()), self.canonical(word)) };
        }
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// A Rust type with the layout of a [`Scalar`].
#[allow(missing_docs)]
pub trait Primitive: Copy + Send + Sync + 'static {
    const SCALAR: Scalar;
    fn to_word(self) -> Word;
    fn from_word(word: Word) -> Self;
}

macro_rules! primitives {
    ($($rust:ty: $scalar:expr, $to:expr, $from:expr;)*) => {$(
        impl Primitive for $rust {
            const SCALAR: Scalar = $scalar;

            #[inline]
            fn to_word(self) -> Word {
                $to(self)
            }

            #[inline]
            fn from_word(word: Word) -> Self {
                $from(word)
            }
        }
    )*};
    ($($rust:ty: $scalar:expr),*) => {
        primitives!($($rust: $scalar, |value| value as Word, |word| word as $rust;)*);
    };
}

primitives!(i8: Scalar::I8, i16: Scalar::I16, i32: Scalar::I32, i64: Scalar::I64);
primitives!(u8: Scalar::U8, u16: Scalar::U16, u32: Scalar::U32, u64: Scalar::U64);
primitives!(isize: if isize::BITS == 64 { Scalar::I64 } else { Scalar::I32 });
primitives! {
    usize: if usize::BITS == 64 { Scalar::U64 } else { Scalar::U32 }, |value| value as Word, saturate;
    bool: Scalar::Bool, Word::from, |word| word != 0;
    f32: Scalar::F32, |value: f32| value.to_bits().into(), |word| f32::from_bits(word as u32);
    f64: Scalar::F64, f64::to_bits, f64::from_bits;
}

/// A count or a position. Where a `usize` has 32 bits, one that does not fit is still beyond any memory.
#[inline]
pub(crate) fn saturate(word: Word) -> usize {
    usize::try_from(word).unwrap_or(usize::MAX)
}

/// Evaluates `$body` with `$rust` as the [`Primitive`] of the scalar `$ty`.
macro_rules! with_primitive {
    ($ty:expr, $rust:ident => $body:expr) => {
        $crate::value::with_primitive!(
            @each $ty, $rust, $body, Bool bool I8 i8 I16 i16 I32 i32 I64 i64 U8 u8 U16 u16 U32 u32 U64 u64 F32 f32 F64 f64
        )
    };
    (@each $ty:expr, $rust:ident, $body:expr, $($scalar:ident $primitive:ident)*) => {
        match $ty {
            $($crate::value::Scalar::$scalar => {
                type $rust = $primitive;
                $body
            })*
        }
    };
}

pub(crate) use with_primitive;
