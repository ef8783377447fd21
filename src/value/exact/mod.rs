//! Exact rational numbers of any size.

mod arithmetic;
mod decimal;
mod float;
mod parse;

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

pub(crate) use self::arithmetic::{Operation, gcd};
pub(crate) use self::decimal::{POWERS_OF_TEN, Rounding};
pub(crate) use self::parse::Unreadable;
use super::Word;

/// A whole number or a fraction of any size, in lowest terms: the number of Stone, and money in Standard.
///
/// Make one from an integer, with [`ratio`](Self::ratio), or by parsing text such as `22/7` or
/// `-1.25e3`. It prints as `n` or `n/d`, which parses back to the same number.
///
/// ```
/// use formulift::{Dialect, Engine, Exact};
///
/// let stone = Engine::builder().dialect(Dialect::Stone).build()?;
/// let third_more = stone.compile_fn::<(&Exact,), Exact>("x + 1/3", &["x"])?;
/// assert_eq!(third_more.call(&"0.5".parse()?)?.to_string(), "5/6");
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Exact(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// A numerator, and a denominator above zero.
    Small(i64, i64),
    /// A number whose numerator or denominator does not fit an `i64`.
    Big(Arc<BigRational>),
}

impl Exact {
    /// `numerator / denominator`, or `None` if the denominator is zero.
    pub fn ratio(numerator: impl Into<Self>, denominator: impl Into<Self>) -> Option<Self> {
        let denominator = denominator.into();
        (denominator != 0.into()).then(|| numerator.into().apply(Operation::Divide, &denominator))
    }

    /// The numerator, which has the number's sign.
    pub fn numerator(&self) -> Self {
        match &self.0 {
            Repr::Small(numerator, _) => (*numerator).into(),
            Repr::Big(big) => Self::from_big(big.numer().clone().into()),
        }
    }

    /// The denominator, which is above zero.
    pub fn denominator(&self) -> Self {
        match &self.0 {
            Repr::Small(_, denominator) => (*denominator).into(),
            Repr::Big(big) => Self::from_big(big.denom().clone().into()),
        }
    }

    /// Whether the number is whole.
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, denominator) => *denominator == 1,
            Repr::Big(big) => big.denom().is_one(),
        }
    }

    /// The number, if it is whole and fits.
    pub fn to_i128(&self) -> Option<i128> {
        match &self.0 {
            _ if !self.is_integer() => None,
            Repr::Small(numerator, _) => Some((*numerator).into()),
            Repr::Big(big) => big.numer().to_i128(),
        }
    }

    /// `big` must be in lowest terms.
    fn from_big(big: BigRational) -> Self {
        Self(match (big.numer().to_i64(), big.denom().to_i64()) {
            (Some(numerator), Some(denominator)) => Repr::Small(numerator, denominator),
            _ => Repr::Big(Arc::new(big)),
        })
    }

    fn to_big(&self) -> std::borrow::Cow<'_, BigRational> {
        match self.0 {
            Repr::Small(numerator, denominator) => {
                std::borrow::Cow::Owned(BigRational::new_raw(numerator.into(), denominator.into()))
            }
            Repr::Big(ref big) => std::borrow::Cow::Borrowed(big),
        }
    }

    /// The size of the larger of numerator and denominator, or zero if both fit a machine word.
    pub(crate) fn bits(&self) -> usize {
        match &self.0 {
            Repr::Small(..) => 0,
            Repr::Big(big) => big.numer().bits().max(big.denom().bits()) as usize,
        }
    }

    /// How running code holds the number: a numerator and a denominator, or else an address and
    /// zero. The address is good for as long as the number or a clone of it lives.
    #[inline]
    pub(crate) fn parts(&self) -> [Word; 2] {
        match self.0 {
            Repr::Small(numerator, denominator) => [numerator as Word, denominator as Word],
            Repr::Big(ref big) => [Arc::as_ptr(big) as Word, 0],
        }
    }

    /// Running code does not keep a small number in lowest terms, since that would be most of its cost.
    ///
    /// # Safety
    /// `parts` must start with the [parts](Self::parts) of a live number, with a numerator and a denominator
    /// above zero, or with two zeros.
    #[inline]
    pub(crate) unsafe fn from_parts(parts: &[Word]) -> Self {
        match (parts[0], parts[1]) {
            (0, _) => Self::default(),
            // SAFETY: the address is that of a live `Arc`, of which this makes one more owner.
            (address, 0) => unsafe {
                Arc::increment_strong_count(address as *const BigRational);
                Self(Repr::Big(Arc::from_raw(address as *const BigRational)))
            },
            (whole, 1) => Self(Repr::Small(whole as i64, 1)),
            (numerator, denominator) => Self::small(numerator as i64, denominator as i64),
        }
    }
}

macro_rules! integers {
    ($($rust:ty),*) => {$(
        impl From<$rust> for Exact {
            #[inline]
            #[allow(clippy::unnecessary_fallible_conversions, clippy::useless_conversion, irrefutable_let_patterns)]
            fn from(value: $rust) -> Self {
                if let Ok(small) = i64::try_from(value) { Self(Repr::Small(small, 1)) } else { Self::from_big(BigInt::from(value).into()) }
            }
        }
    )*};
}

integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

impl Default for Exact {
    fn default() -> Self {
        0.into()
    }
}

impl Ord for Exact {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (&Repr::Small(a, b), &Repr::Small(c, d)) = (&self.0, &other.0) {
            return (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)));
        }
        let (x, y) = (self.to_big(), other.to_big());
        (x.numer() * y.denom()).cmp(&(y.numer() * x.denom()))
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_big().fmt(f)
    }
}

impl fmt::Debug for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
