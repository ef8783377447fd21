//! Writes and reads times by strftime's directives, in English.
//!
//! Jiff does the writing. Its reader lets the last directive for a field overwrite the others, so
//! `scan` reads a text into `fields`, which must all agree.

mod fields;
mod scan;

use std::ops::Range;

use jiff::fmt::strtime::{BrokenDownTime, Config, PosixCustom};

use self::fields::{Fields, Mismatch};
use super::{Flaw, Zone, civil};
use crate::diagnostic::quote;
use crate::value::Time;

/// A pattern whose directives have been checked.
#[derive(PartialEq)]
pub(crate) struct Pattern {
    text: String,
    directives: usize,
}

/// The widest that a directive may ask to be, and the most bytes that any writes.
const WIDEST: usize = 20;
const LONGEST: usize = 64;

impl Pattern {
    pub fn for_writing(text: &str) -> Result<Self, Flaw> {
        let directives = directives(text).try_fold(0, |count, next| next.check(text).map(|()| count + 1))?;
        if directives == 0 && ["yy", "YY", "dd", "DD", "MM", "HH"].iter().any(|habit| text.contains(habit)) {
            let message =
                format!("the pattern {} has no directive: write one such as '%d.%m.%Y %H:%M'", quote(text));
            return Err(Flaw::new(message));
        }
        Ok(Self { text: text.to_owned(), directives })
    }

    pub fn for_reading(text: &str) -> Result<Self, Flaw> {
        let mut count = 0;
        for directive in directives(text) {
            directive.check(text)?;
            let complaint = match directive.letter {
                'Z' => "cannot be read, as zones share their abbreviations: `%z` reads an offset",
                'q' => "cannot be read, as a quarter is no one day",
                _ => {
                    count += 1;
                    continue;
                }
            };
            return Err(directive.flaw(text, complaint));
        }
        let find = |letters: &str| directives(text).find(|directive| letters.contains(directive.letter));
        if find("YyGgFDcxs").is_none() {
            return Err(Flaw::new(format!(
                "the pattern {} has no year: write one such as '%d.%m.%Y'",
                quote(text)
            )));
        }
        if let (Some(century), None) = (find("C"), find("YyGFDcxs")) {
            return Err(century.flaw(text, "is not always the century of `%g`: `%G` reads all of that year"));
        }
        // These two slips would pass on a text whose minute happens to be its month.
        if let Some(month) = month_for_minute(text).filter(|_| find("MRTXcr").is_none()) {
            return Err(month.flaw(text, "is the month: the minute is `%M`"));
        }
        if let Some(minute) = minute_for_month(text).filter(|_| find("mbBhFDcx").is_none()) {
            return Err(minute.flaw(text, "is the minute: the month is `%m`"));
        }
        Ok(Self { text: text.trim().to_owned(), directives: count })
    }

    /// The bytes that it owns.
    pub fn size(&self) -> usize {
        self.text.capacity()
    }

    /// The most bytes that it writes.
    pub fn longest(&self) -> usize {
        self.text.len().saturating_add(self.directives.saturating_mul(LONGEST))
    }

    /// Writes the local time that `zone` has at `instant`, which must be in range.
    pub fn write(&self, instant: i64, zone: &Zone) -> Result<String, Flaw> {
        let (mut parts, civil) = (BrokenDownTime::from(&zone.zoned(instant)), civil(zone.local(instant)));
        // What jiff was given has no fraction of a second, and near the end of time it is in another year.
        let seconds =
            (parts.year() != Some(civil.year())).then(|| instant.div_euclid(Time::SECOND).to_string());
        let exact = match seconds {
            Some(seconds) => Some(replace(&self.text, |letter| (letter == 's').then_some(&*seconds))),
            None => (instant < 0).then(|| self.with_negative_seconds(instant)).flatten(),
        };
        let mut written = String::new();
        (parts.set_year(Some(civil.year())))
            .and_then(|()| parts.set_subsec_nanosecond(Some(civil.subsec_nanosecond())))
            .and_then(|()| {
                let config = Config::new().custom(PosixCustom::new());
                parts.format_with_config(&config, exact.as_ref().unwrap_or(&self.text), &mut written)
            })
            .map_err(|cause| {
                Flaw::new(format!("the pattern {} cannot be written: {cause}", quote(&self.text)))
            })?;
        Ok(written)
    }

    /// The pattern with each `%s` that a fraction follows written out, if it has one. Before 1970 the two make one
    /// negative number, where jiff would count the fraction up from the second before.
    fn with_negative_seconds(&self, instant: i64) -> Option<String> {
        let (text, size) = (&self.text, jiff::Timestamp::from_microsecond(-instant).ok()?);
        let (mut replaced, mut copied) = (String::new(), 0);
        for (seconds, fraction) in neighbours(text, "s", &["", ".", ","], "fN") {
            let number = &text[seconds.place.start..fraction.place.end];
            let digits = BrokenDownTime::from(size).to_string(number).ok()?;
            replaced.extend([&text[copied..seconds.place.start], "-", digits.trim_start()]);
            copied = fraction.place.end;
        }
        (copied > 0).then(|| replaced + &text[copied..])
    }

    /// The day that `text` names, whatever time and zone follow it.
    pub fn read_date(&self, text: &str) -> Result<i64, Flaw> {
        match self.lone_seconds(text) {
            Some(instant) => Ok(instant.div_euclid(Time::DAY)),
            None => self.read(text, Fields::date),
        }
    }

    /// A text with neither an offset nor a zone of its own is in `zone`.
    pub fn read_timestamp(&self, text: &str, zone: &Zone) -> Result<i64, Flaw> {
        self.lone_seconds(text).map_or_else(|| self.read(text, |fields| fields.timestamp(zone)), Ok)
    }

    /// A shortcut for the pattern `%s`, where the `text` fits it.
    fn lone_seconds(&self, text: &str) -> Option<i64> {
        let seconds: i64 = (self.text == "%s").then(|| text.parse().ok())??;
        seconds.checked_mul(Time::SECOND).filter(|instant| Time::Timestamp.range().contains(instant))
    }

    fn read<'t>(
        &self,
        text: &'t str,
        resolve: impl FnOnce(&Fields<'t>) -> Result<i64, Mismatch>,
    ) -> Result<i64, Flaw> {
        let text = text.trim();
        let mut fields = Fields::default();
        scan::scan(&self.text, text, &mut fields).and_then(|()| resolve(&fields)).map_err(|mismatch| {
            match mismatch {
                Mismatch::Cause(cause) => {
                    let (text, pattern) = (quote(text), quote(&self.text));
                    let slip = if self.text.contains("%H:%m") { "; the minute is `%M`" } else { "" };
                    Flaw::new(format!("the text {text} does not fit the pattern {pattern}: {cause}{slip}"))
                }
                Mismatch::Other(flaw) => flaw,
            }
        })
    }
}

/// The `%m` of `%H:%m`, unless a date goes on from it.
fn month_for_minute(text: &str) -> Option<Directive> {
    let mut months = neighbours(text, "HIkl", &[":"], "m").map(|(_, month)| month);
    months.find(|month| !text[month.place.end..].starts_with(['/', '-', '.']))
}

/// The `%M` of `%Y-%M-%d` or `%d.%M.%Y`.
fn minute_for_month(text: &str) -> Option<Directive> {
    const SEPARATORS: &[&str] = &["/", "-", "."];
    let after = neighbours(text, "Yyde", SEPARATORS, "M").map(|(_, minute)| minute).next();
    after.or_else(|| neighbours(text, "M", SEPARATORS, "de").map(|(minute, _)| minute).next())
}

/// Each directive with one of the `first` letters that one of the `second` follows, with one of `gaps` between them.
fn neighbours(
    text: &str,
    first: &str,
    gaps: &[&str],
    second: &str,
) -> impl Iterator<Item = (Directive, Directive)> {
    directives(text).zip(directives(text).skip(1)).filter(|(a, b)| {
        first.contains(a.letter)
            && second.contains(b.letter)
            && gaps.contains(&&text[a.place.end..b.place.start])
    })
}

/// A `%`, any flags and widths, and a letter.
struct Directive {
    place: Range<usize>,
    /// A blank if the pattern ends first.
    letter: char,
}

fn directives(text: &str) -> impl Iterator<Item = Directive> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + text[end..].find('%')?;
        let rest = text[start + 1..]
            .trim_start_matches(|next: char| next.is_ascii_digit() || "_-^#:.".contains(next));
        let letter = rest.chars().next();
        end = text.len() - rest.len() + letter.map_or(0, char::len_utf8);
        Some(Directive { place: start..end, letter: letter.unwrap_or(' ') })
    })
}

impl Directive {
    fn check(&self, text: &str) -> Result<(), Flaw> {
        let modifiers =
            text[self.place.start + 1..self.place.end].strip_suffix(self.letter).unwrap_or_default();
        let unflagged = modifiers.strip_prefix(['_', '-', '0', '^', '#']).unwrap_or(modifiers);
        let width = match self.letter {
            'f' if let Some(digits) = unflagged.strip_prefix('.') => digits,
            'z' | 'Q' => {
                let most = if self.letter == 'z' { 3 } else { 1 };
                (0..most).fold(unflagged, |rest, _| rest.strip_suffix(':').unwrap_or(rest))
            }
            _ => unflagged,
        };
        let is_known = "%AaBbCcDdeFfGgHhIjklMmNnPpQqRrSsTtUuVWwXxYyZz".contains(self.letter);
        if !is_known || !width.bytes().all(|digit| digit.is_ascii_digit()) {
            return Err(self.flaw(text, "is no directive such as `%d`, `%m` or `%Y`; `%%` is a percent sign"));
        }
        if !width.is_empty() && !width.parse().is_ok_and(|width| (1..=WIDEST).contains(&width)) {
            return Err(self.flaw(text, &format!("needs a width from 1 to {WIDEST}")));
        }
        Ok(())
    }

    fn flaw(&self, text: &str, complaint: &str) -> Flaw {
        let message = format!("in this pattern, {} {complaint}", quote(&text[self.place.clone()]));
        Flaw { place: Some(self.place.clone()), ..Flaw::new(message) }
    }
}

/// `text`, with what `replacement` gives for the letter of a directive in its place.
fn replace<'a>(text: &str, replacement: impl Fn(char) -> Option<&'a str>) -> String {
    let (mut replaced, mut copied) = (String::new(), 0);
    for Directive { place, letter } in directives(text) {
        if let Some(new) = replacement(letter) {
            replaced.extend([&text[copied..place.start], new]);
            copied = place.end;
        }
    }
    replaced + &text[copied..]
}
