//! Habits in the names and arguments of calls.

use super::digits::{comma_in_number, could_be_one, is_grouped, starts_whole, within};
use crate::diagnostic::{Code, Diagnostic, Span, quote};

/// What spreadsheets and other languages call some built-ins, too unlike them to pass as misspellings.
const OTHER_NAMES: &[(&str, &str)] = &[
    ("average", "mean"),
    ("fabs", "abs"),
    ("fact", "factorial"),
    ("ifnull", "coalesce"),
    ("iif", "if"),
    ("length", "len"),
    ("lg", "log10"),
    ("maximum", "max"),
    ("minimum", "min"),
    ("nvl", "coalesce"),
    ("power", "pow"),
    ("rand", "random"),
    ("sgn", "sign"),
    ("size", "len"),
    ("tg", "tan"),
];

/// The built-in that is called `name` elsewhere.
pub(crate) fn own_name(name: &str) -> Option<&'static str> {
    OTHER_NAMES.iter().find(|(other, _)| other.eq_ignore_ascii_case(name)).map(|&(_, own)| own)
}

/// What to write for a function of other languages that no built-in stands in for.
pub(crate) fn advice_for(name: &str) -> Option<&'static str> {
    Some(match &*name.to_ascii_lowercase() {
        "isnull" | "is_null" | "isblank" => "write `x == null`",
        "has" | "exists" => "write `x != null`, or `'key' in x`",
        "ceiling" => "write `ceil(x)`, or `ceil(x / m) * m` for a multiple of `m`",
        "roundup" => "write `ceil(x, digits)`, or `floor(x, digits)` for a negative number",
        "rounddown" => "write `trunc(x, digits)`",
        "concat" | "concatenate" => "write `a ++ b` to join texts or lists",
        "left" => "write `slice(s, 0, n)`",
        "right" => "write `slice(s, -n)`, for an `n` above 0",
        "mid" | "substr" => "write `substring(s, from, to)`, which counts from 0",
        "days_between" | "datedif" | "datediff" | "date_diff" => {
            "write `(later - earlier) / days(1)`, or use `months_between` or `years_between`"
        }
        "weeks" => "write `days(7 * n)`",
        "months" => "months differ in length, so write `add_months(t, n)`",
        "years" | "add_years" => "years differ in length, so write `add_months(t, 12 * n)`",
        _ => return None,
    })
}

/// A call by name, as it is written.
pub(crate) struct Call<'a> {
    pub source: &'a str,
    pub name: &'a str,
    pub name_span: Span,
    /// The built-in that the name means, if it means one.
    pub builtin: Option<&'static str>,
    /// The most arguments that the function takes.
    pub most: usize,
    pub args: &'a [Span],
    /// The numbers of the text whose comma has made two of them.
    pub doubtful: &'a [Span],
}

impl Call<'_> {
    /// What is wrong with it, whatever the types of its arguments.
    pub fn mistake(&self) -> Option<Diagnostic> {
        self.spreadsheet_log().or_else(|| {
            let number = self.split_number()?;
            let problem = comma_in_number(number, self.source);
            Some(match problem.fix().filter(|_| self.args.len() <= self.most) {
                Some(fix) => {
                    let meant = quote(fix.replacement());
                    problem.with_help(format!(
                        "did you mean {meant}? For two numbers, put a blank after the comma"
                    ))
                }
                None => problem,
            })
        })
    }

    /// What to write, where a function of this name takes other arguments in a spreadsheet.
    pub fn advice(&self) -> Option<&'static str> {
        match (self.builtin?, self.args.len()) {
            ("count", 1) => Some("for the number of elements, write `len(xs)`"),
            ("text", 2) => Some("to choose how it is written, use `format`, as in `format(x, '.2f')`"),
            ("random", 2) => {
                Some("for a whole number from `a` to `b`, write `a + int(random() * (b - a + 1))`")
            }
            _ => None,
        }
    }

    fn spreadsheet_log(&self) -> Option<Diagnostic> {
        let name = self.name;
        (self.args.len() == 1 && self.builtin == Some("log") && name != "log").then(|| {
            let message =
                format!("{} means base 10 in a spreadsheet, but base e in mathematics", quote(name));
            Diagnostic::new(Code::Notation, self.name_span, message)
                .with_help("write `log10` or `ln` to say which")
                .with_fix(self.name_span, "log10")
        })
    }

    /// Two arguments that were meant as one number.
    fn split_number(&self) -> Option<Span> {
        let mut commas = self.args.windows(2).map(|pair| pair[0].gap(pair[1]));
        let mut numbers = commas.clone().filter_map(|comma| self.number_around(comma));
        match (self.most, self.builtin) {
            (0, _) => None,
            (most, _) if self.args.len() > most => {
                numbers.find(|number| could_be_one(number.text(self.source)))
            }
            // Nothing else would catch `min(x, 1,500)`, where the one comma without a blank stands out.
            (usize::MAX, _) if commas.any(|comma| comma.range().len() > 1) => {
                numbers.find(|number| is_grouped(number.text(self.source)))
            }
            // `ceil(2,5)` would leave the 2 as it is, so it is far likelier to mean 2.5.
            (_, Some("floor" | "ceil" | "trunc")) => {
                numbers.find(|number| starts_whole(number.text(self.source)))
            }
            _ => None,
        }
    }

    fn number_around(&self, comma: Span) -> Option<Span> {
        let last = within(self.doubtful, Span::default().gap(comma)).last();
        last.copied().filter(|number| number.end > comma.start)
    }
}
