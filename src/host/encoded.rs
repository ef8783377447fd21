//! Lets the host's types of times and decimals stand for the crate's own, through an [`Encoding`].

use super::codec::{Content, FromParts, viewed};
use super::element::encoded_element;
use super::function::sealed::{Parameter as SealedParameter, Plain};
use super::signature::sealed;
use super::signature::sealed::Definite;
use super::{Argument, HostType, Output, Parameter};
use crate::layout::{Encoding, HostParts, Shape, Slot};
use crate::runtime::{Context, Stop};
use crate::value::{Value, Word};

/// A time or a decimal of the host's, which is converted when it is read and converted back when it is a result.
pub trait Encoded: Sized + 'static {
    const ENCODING: Encoding;

    /// The value's parts in [`Self::ENCODING`]. A time that is out of range stays so, and is refused where it is read.
    fn encode(&self) -> [Word; 2];

    /// # Safety
    /// `parts` must start with those of a live value of the shape that the encoding [gives](Encoding::decoded).
    unsafe fn decode(parts: &[Word]) -> Result<Self, Stop>;
}

/// The `i128` of an [`Encoding::Decimal128`]. The wrapper keeps `i128` itself from being a public [`HostType`].
#[repr(transparent)]
pub(super) struct DecimalUnits(i128);

// SAFETY: the view gives the low and high halves, which are the parts of that encoding at any scale.
unsafe impl HostType for DecimalUnits {
    const CONTENT: Content = Content::Encoded;
    const WIDTH: usize = 2;

    fn slot() -> Slot {
        viewed::<Self>(Shape::Encoded(Encoding::Decimal128(0)))
    }

    #[inline(always)]
    fn parts(&Self(units): &Self) -> HostParts {
        [units as Word, (units >> 64) as Word, 0]
    }
}

/// Makes an [`Encoded`] type a field, an argument, a result, the element of a column and a [`Value`].
macro_rules! encoded {
    ($rust:ty) => {
        encoded!($rust, borrowed);

        impl Argument for $rust {
            type Borrowed<'a> = Self;

            #[inline]
            fn parts(value: Self) -> HostParts {
                HostType::parts(&value)
            }
        }

        impl sealed::Argument for $rust {
            type Register = Word;
            const WIDTH: usize = <Self as HostType>::WIDTH;

            fn shape() -> Shape {
                Shape::Encoded(Self::ENCODING)
            }
        }
    };
    // A type that is not `Copy` is an argument only by reference.
    ($rust:ty, borrowed) => {
        // SAFETY: the view gives the parts that the encoding describes.
        unsafe impl HostType for $rust {
            const CONTENT: Content = Content::Encoded;
            const WIDTH: usize = Self::ENCODING.width();

            fn slot() -> Slot {
                viewed::<Self>(Shape::Encoded(Self::ENCODING))
            }

            #[inline]
            fn parts(this: &Self) -> HostParts {
                let [first, second] = this.encode();
                [first, second, 0]
            }
        }

        impl FromParts for $rust {
            const IS_EXACT: bool = !matches!(Self::ENCODING, Encoding::Count { .. });

            #[inline]
            unsafe fn from_parts(parts: &[Word]) -> Result<Self, Stop> {
                // SAFETY: promised by the caller.
                unsafe { Encoded::decode(parts) }
            }
        }

        encoded_element!($rust);

        impl Output for $rust {}
        impl Definite for $rust {}

        impl sealed::Output for $rust {
            type Register = Word;

            fn shape() -> Shape {
                Self::ENCODING.decoded().clone()
            }

            #[inline]
            unsafe fn decode(_: &mut Context<'_>, parts: &[Word], _: &Shape) -> Result<Self, Stop> {
                // SAFETY: promised by the caller.
                unsafe { Encoded::decode(parts) }
            }
        }

        impl Parameter for $rust {}

        impl SealedParameter for $rust {
            type Borrowed<'a> = Self;

            fn shape() -> Shape {
                Self::ENCODING.decoded().clone()
            }

            #[inline]
            unsafe fn read<'a>(
                _: &mut Context<'_>,
                parts: &[Word],
                _: &Shape,
            ) -> Result<Self::Borrowed<'a>, Stop> {
                // SAFETY: promised by the caller.
                unsafe { Encoded::decode(parts) }
            }
        }

        impl Plain for $rust {
            fn shape() -> Shape {
                Self::ENCODING.decoded().clone()
            }

            fn into_value(self) -> Value {
                self.into()
            }
        }

        impl From<$rust> for Value {
            fn from(value: $rust) -> Self {
                <$rust>::ENCODING.value(value.encode())
            }
        }
    };
}

encoded!(std::time::SystemTime);
encoded!(std::time::Duration);

#[cfg(feature = "time")]
const _: () = {
    encoded!(jiff::Timestamp);
    encoded!(jiff::SignedDuration);
    encoded!(jiff::civil::Date);
    encoded!(jiff::civil::DateTime);
    encoded!(jiff::ZonedDateTime, borrowed);
};

#[cfg(feature = "chrono04")]
const _: () = {
    encoded!(chrono::DateTime<chrono::Utc>);
    encoded!(chrono::DateTime<chrono::FixedOffset>);
    encoded!(chrono::NaiveDate);
    encoded!(chrono::NaiveDateTime);
    encoded!(chrono::TimeDelta);
};

#[cfg(feature = "rust_decimal")]
encoded!(rust_decimal::Decimal);
