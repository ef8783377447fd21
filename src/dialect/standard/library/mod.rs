//! Standard's built-in functions. Each is one row, in the file of its subject.

mod aggregates;
mod angles;
mod arranging;
mod bits;
mod casts;
mod division;
mod floats;
mod interpolation;
mod lists;
mod logic;
#[cfg(test)]
mod manual;
mod numbers;
mod picking;
mod rounding;
mod text;

use super::check::Library;

/// In the order of the tables in `docs/standard.md`.
pub(super) static LIBRARY: Library = Library(&[
    logic::ROWS,
    numbers::ROWS,
    aggregates::ROWS,
    floats::ROWS,
    angles::ROWS,
    bits::ROWS,
    text::ROWS,
    casts::ROWS,
    lists::ROWS,
    picking::ROWS,
    arranging::ROWS,
]);

pub(super) fn is_builtin(name: &str) -> bool {
    LIBRARY.find(name).is_some()
}
