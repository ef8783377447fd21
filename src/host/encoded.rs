//! Lets the host's own types of times and decimals stand for ours.

use std::any::TypeId;

use super::codec::{Sink, splits};
use super::data::view;
use super::element::written;
use super::function::sealed::{Parameter as SealedParameter, Plain};
use super::signature::sealed;
use super::signature::sealed::Definite;
use super::{Argument, HostType, Output, Parameter};
use crate::layout::{Access, Encoding, HostParts, Shape, Slot, View, Viewers};
use crate::runtime::{Context, Stop};
use crate::value::{Value, Word};

/// A Rust type that is converted as it is read, and back as it is given.
pub trait Encoded: Sized + 'static {
    const ENCODING: Encoding;

    /// Its parts in that coding. A time that is out of range stays so.
    fn encode(&self) -> [Word; 2];

    /// # Safety
    /// `parts` must start with those of a live value of the shape that the coding [gives](Encoding::decoded).
    unsafe fn decode(parts: &[Word]) -> Result<Self, Stop>;
}

/// Makes a [`Encoded`] type a field, an argument, a result, the element of a column and a [`Value`].
macro_rules! coded {
    ($rust:ty) => {
        coded!($rust, borrowed);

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
    // One that is not `Copy` is an argument by reference alone.
    ($rust:ty, borrowed) => {
        // SAFETY: the view gives the parts that the coding describes.
        unsafe impl HostType for $rust {
            const IS_CODED: bool = true;
            const WIDTH: usize = Self::ENCODING.width();

            fn slot() -> Slot {
                let viewers = &const {
                    Viewers {
                        splits: Some(splits::<Self>()),
                        ..Viewers::new(TypeId::of::<Self>(), view::<Self>)
                    }
                };
                Slot {
                    shape: Shape::Encoded(Self::ENCODING),
                    size: size_of::<Self>(),
                    access: Access::View(View(viewers)),
                }
            }

            #[inline]
            fn parts(this: &Self) -> HostParts {
                let [first, second] = this.encode();
                [first, second, 0]
            }
        }

        impl Sink for $rust {
            const IS_EXACT: bool = !matches!(Self::ENCODING, Encoding::Count { .. });

            #[inline]
            unsafe fn of(parts: &[Word]) -> Result<Self, Stop> {
                // SAFETY: promised by the caller.
                unsafe { Encoded::decode(parts) }
            }
        }

        written!($rust);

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

coded!(std::time::SystemTime);
coded!(std::time::Duration);

#[cfg(feature = "time")]
const _: () = {
    coded!(jiff::Timestamp);
    coded!(jiff::SignedDuration);
    coded!(jiff::civil::Date);
    coded!(jiff::civil::DateTime);
    coded!(jiff::ZonedDateTime, borrowed);
};

#[cfg(feature = "chrono04")]
const _: () = {
    coded!(chrono::DateTime<chrono::Utc>);
    coded!(chrono::DateTime<chrono::FixedOffset>);
    coded!(chrono::NaiveDate);
    coded!(chrono::NaiveDateTime);
    coded!(chrono::TimeDelta);
};

#[cfg(feature = "rust_decimal")]
coded!(rust_decimal::Decimal);
