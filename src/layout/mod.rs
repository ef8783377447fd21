//! How running code lays values out, in registers and in memory.

mod encoding;
mod fields;
mod map;
mod merge;
mod shape;
mod slot;

pub use encoding::{Encoding, Unit};
pub use fields::{Field, Origin, RecordShape};
pub use map::{HostMap, MapShape};
pub(crate) use merge::Merger;
pub use shape::Shape;
pub use slot::{Access, BlockReader, HostParts, HostReader, Planes, Slot, View};
