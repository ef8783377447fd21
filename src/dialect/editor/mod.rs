//! What an editor is told about formulas, in any dialect.

mod completion;
mod help;
mod offers;
mod outline;

pub use self::completion::{Completion, CompletionKind};
pub use self::help::FunctionHelp;
pub(super) use self::offers::Offers;
pub use self::outline::Outline;
pub(super) use self::outline::Use;
