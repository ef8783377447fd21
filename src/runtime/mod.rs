//! What running code calls, whichever back end runs it. Nothing here knows the tree.

mod atoms;
mod bulk;
mod chunk;
mod clock;
mod constant;
mod context;
pub(crate) mod exact;
mod fault;
pub(crate) mod format;
mod gap;
mod heap;
pub(crate) mod integer;
pub(crate) mod kept;
pub(crate) mod list;
pub(crate) mod map;
pub(crate) mod marshal;
pub(crate) mod math;
mod members;
pub(crate) mod money;
pub(crate) mod number;
pub(crate) mod object;
pub(crate) mod order;
pub(crate) mod parse;
pub(crate) mod pointer;
#[cfg(feature = "patterns")]
pub(crate) mod regex;
mod routine;
mod scratch;
pub(crate) mod store;
pub(crate) mod text;
pub(crate) mod text_building;
pub(crate) mod text_parts;
#[cfg(feature = "time")]
pub(crate) mod time;
pub(crate) mod watch;

pub(crate) use bulk::{Answers, Bulk, NumberSet, TextProbe, TextSet, Texts};
pub(crate) use chunk::Object;
pub(crate) use clock::Clock;
pub(crate) use constant::Constant;
pub use context::{Context, Stop};
pub(crate) use context::{Status, Terms};
pub(crate) use fault::{Fault, Problem};
pub(crate) use gap::Gap;
pub(crate) use heap::Heap;
pub(crate) use members::{Indexes, Members, Search};
pub(crate) use routine::{Effect, Operand, Outcome, Routine, routines};
pub(crate) use scratch::Scratch;
pub(crate) use watch::{Cancel, Watch};
