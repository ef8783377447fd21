//! Standard's built-in functions. Each is one row, in the file of its subject.

/// The check of a built-in that needs a feature of the crate.
macro_rules! featured {
    ($feature:literal, $check:expr) => {{
        #[cfg(feature = $feature)]
        let check: $crate::dialect::standard::check::Check = $check;
        #[cfg(not(feature = $feature))]
        let check: $crate::dialect::standard::check::Check =
            |c, _| Err($crate::dialect::standard::library::lacks(c, $feature));
        check
    }};
}

mod casts;
mod collections;
mod logic;
#[cfg(test)]
mod manual;
mod number;
mod patterns;
mod text;
mod time;

use super::check::{Index, Library};
use super::resolve::Resolved;
use super::syntax::parse;
use crate::dialect::shared::{Checked, Problems};

/// In the order of the tables in `docs/standard.md`.
pub(super) static LIBRARY: Library = Library {
    sections: &[
        logic::ROWS,
        number::numbers::ROWS,
        number::aggregates::ROWS,
        number::floats::ROWS,
        number::angles::ROWS,
        number::bits::ROWS,
        text::ROWS,
        patterns::ROWS,
        casts::ROWS,
        collections::lists::ROWS,
        collections::picking::ROWS,
        collections::arranging::ROWS,
        collections::keys::ROWS,
        time::MAKING,
        time::CALENDAR,
    ],
    outranking: FIRST_NAMES,
    index: &INDEX,
};

static INDEX: Index = Index::new();

/// The names that there have always been. A formula that calls one of these has always meant the built-in,
/// even if the host has a function of that name in another case. Any later name has meant the host's.
const FIRST_NAMES: &str = "
    abs acos acosh all any arccos arcsin arctan asin asinh atan atan2 atanh avg bit_and bit_not bit_or bit_xor cbrt
    ceil clamp contains copysign cos cosh cot count csc degrees div dot ends_with erf erfc exp exp2 expm1 factorial
    filter float floor fma frac gamma hypot if int is_finite is_inf is_nan len lgamma ln log log10 log1p log2 lower
    map max mean median min mod ncdf pow product radians random range reduce replace root round sec shl shr sign
    signum sin sinc sinh sort split sqrt starts_with substring sum tan tanh text trim trunc upper";

#[cfg(not(all(feature = "patterns", feature = "time")))]
fn lacks(checker: &mut super::check::Checker<'_>, feature: &str) -> crate::dialect::shared::Reported {
    use crate::diagnostic::{Code, Diagnostic};

    let message =
        format!("this function needs formulift's feature `{feature}`, which the application has left out");
    checker.report(Diagnostic::new(Code::Unsupported, checker.b.span, message))
}

fn is_builtin(name: &str) -> bool {
    LIBRARY.find(name).is_some()
}

/// The syntax of a text and the table of its names, both of which depend on which names are built-ins.
pub(super) fn read(problems: &mut Problems<'_>) -> Checked<Resolved> {
    parse(problems, is_builtin).map(|parsed| Resolved::new(parsed, |name| LIBRARY.calls_last(name)))
}
