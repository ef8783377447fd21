//! The stored format, which `docs/serde.md` describes and `tests/stored` pins.
//!
//! What a release has written, every later one must read. So the format is spelled out here, and
//! not derived from types that may change.

mod compact;
mod diagnostic;
mod fields;
mod number;
mod source;
mod time;
mod types;
mod value;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::dialect::Dialect;
use crate::value::Exact;

/// Stores a type as what it prints and parses.
macro_rules! as_text {
    ($($rust:ty),*) => {$(
        impl Serialize for $rust {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $rust {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
            }
        }
    )*};
}

as_text!(Dialect, Exact);
