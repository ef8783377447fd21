//! What running code calls, whichever back end runs it. Nothing here knows the tree.

mod bulk;
mod clock;
pub(crate) mod collections;
mod context;
pub(crate) mod deadline;
mod fault;
pub(crate) mod marshal;
pub(crate) mod math;
pub(crate) mod memory;
pub(crate) mod number;
pub(crate) mod pointers;
mod routine;
pub(crate) mod text;
#[cfg(feature = "time")]
pub(crate) mod time;

pub(crate) use bulk::{Answers, Bulk, NumberSet, TextProbe, TextSet, Texts};
pub(crate) use clock::Clock;
pub(crate) use collections::members::{Indexes, Members, Search};
pub(crate) use context::{Config, Status};
pub use context::{Context, Stop};
pub(crate) use deadline::{Cancel, Deadline};
pub(crate) use fault::{Fault, Problem};
pub(crate) use marshal::constant::Constant;
pub(crate) use marshal::missing::Missing;
pub(crate) use memory::chunk::Object;
pub(crate) use memory::heap::Heap;
pub(crate) use memory::scratch::Scratch;
pub(crate) use routine::{Effect, Operand, Outcome, Routine, routines};
