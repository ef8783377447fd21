//! What the page asks, and the engine that answers it.

use std::ops::Range;
use std::time::{Duration, SystemTime};

use formulift::{Dialect, Engine, Error, Limits};
use serde::Deserialize;

/// All that the page's fields hold. Positions count UTF-16 units, as JavaScript's do.
#[derive(Deserialize)]
pub struct Question {
    pub dialect: Dialect,
    pub formula: String,
    pub cursor: usize,
    pub document: String,
    /// The least and the greatest `x` to plot.
    pub range: [f64; 2],
    /// Milliseconds since 1970. A module has no clock of its own, nor any source of randomness.
    now: u64,
    seed: u64,
}

impl Question {
    /// The page waits for each answer, so an endless formula must be stopped in a moment.
    pub const STEPS: u64 = 20_000_000;

    /// A server would set its engine up with this same function, and so have the same rules.
    pub fn engine(&self, steps: u64) -> Result<Engine, Error> {
        let now = SystemTime::UNIX_EPOCH + Duration::from_millis(self.now);
        let limits = Limits::default()
            .with_nesting(64)
            .with_steps(steps)
            .with_tree_size(100_000)
            .with_memory(16 << 20);
        Engine::builder().dialect(self.dialect).limits(limits).clock(move || now).seed(self.seed).build()
    }

    /// The offset of the cursor, in bytes.
    pub fn cursor_offset(&self) -> usize {
        let mut units = 0;
        let is_past = |next: char| {
            units += next.len_utf16();
            units > self.cursor
        };
        self.formula.find(is_past).unwrap_or(self.formula.len())
    }

    /// The positions of these bytes of the formula.
    pub fn positions(&self, bytes: Range<usize>) -> [usize; 2] {
        let before = |offset| &self.formula[..self.formula.floor_char_boundary(offset)];
        [bytes.start, bytes.end].map(|offset| before(offset).encode_utf16().count())
    }
}
