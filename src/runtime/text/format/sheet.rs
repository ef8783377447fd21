//! Reads a spreadsheet's pattern, such as `#,##0.00` or `0.0%`.

use std::ops::Range;

use super::spec::{Flaw, MOST_PRECISION, MOST_WIDTH};

/// A `0` is a digit that is always written, and a `#` one that is left out if it is a needless zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Sheet {
    /// The fewest digits before the point.
    pub whole_digits: usize,
    pub is_grouped: bool,
    /// The point is written even if no digit follows it.
    pub has_point: bool,
    pub least_decimals: usize,
    pub most_decimals: usize,
    /// Each comma after the last digit divides the number by a thousand.
    pub thousands: usize,
    pub is_percent: bool,
}

impl Sheet {
    /// Whether `text` is meant as a spreadsheet's pattern. Python's format `0,` has only these
    /// characters too.
    pub fn is_meant(text: &str) -> bool {
        text.starts_with(['0', '#']) && text.bytes().all(|byte| b"0#,.%".contains(&byte)) && text != "0,"
    }

    /// Reads a `text` that [is meant as a spreadsheet's pattern](Self::is_meant).
    pub fn parse(text: &str) -> Result<Self, Flaw> {
        const MOST_THOUSANDS: usize = 10;
        let flaw = |place: Range<usize>, message: &str| Err(Flaw { place, message: message.to_owned() });
        let number = text.strip_suffix('%').unwrap_or(text);
        let digits = number.trim_end_matches(',');
        let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
        let (first_decimal, is_percent) = (digits.len() - decimals.len(), number.len() < text.len());
        let thousands = number.len() - digits.len();

        if let Some(at) = number.find('%') {
            return flaw(at..at + 1, "a pattern can have one `%`, at its end");
        }
        if let Some(at) = decimals.find([',', '.']).map(|at| first_decimal + at) {
            return flaw(at..at + 1, "only digits can follow the point, as in '#,##0.00'");
        }
        if let Some(at) = decimals.find("#0").map(|at| first_decimal + at) {
            return flaw(at..at + 2, "after the point, each `0` comes before any `#`");
        }
        let required = whole.trim_start_matches(['#', ',']);
        if let Some(at) = required.find('#').map(|at| whole.len() - required.len() + at) {
            return flaw(at..at + 1, "before the point, each `#` comes before any `0`");
        }
        if whole.ends_with(',')
            || whole.contains(",,")
            || thousands > MOST_THOUSANDS
            || (thousands > 0 && is_percent)
        {
            return flaw(0..text.len(), "a comma goes between digits, as in '#,##0.0%'");
        }
        // Where the comma is the decimal mark, a spreadsheet reads `0,00` as two decimals.
        if let Some((_, last)) = text.trim_end_matches([',', '%']).split_once(',')
            && !last.contains([',', '.'])
            && last.len() != 3
            && whole != "#,#"
        {
            return flaw(
                0..text.len(),
                "a comma separates thousands, as in '#,##0', and decimals follow a point",
            );
        }
        let whole_digits = required.matches('0').count();
        if whole_digits > MOST_WIDTH || decimals.len() > MOST_PRECISION {
            let message = format!(
                "a pattern can have {MOST_WIDTH} zeros before the point, and {MOST_PRECISION} digits after it"
            );
            return flaw(0..text.len(), &message);
        }
        Ok(Self {
            whole_digits,
            is_grouped: whole.contains(','),
            has_point: whole.len() < digits.len(),
            least_decimals: decimals.matches('0').count(),
            most_decimals: decimals.len(),
            thousands,
            is_percent,
        })
    }
}
