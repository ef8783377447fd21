//! Writes and reads times by strftime's directives, in English.

use std::fmt::Write;
use std::ops::Range;

use jiff::fmt::strtime::{BrokenDownTime, Config, PosixCustom};

use super::zone::micros;
use super::{Flaw, Zone, civil, local, within};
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

/// What jiff writes but does not read.
const SHORTHANDS: &[(char, &str)] =
    &[('c', "%a %b %e %H:%M:%S %Y"), ('r', "%I:%M:%S %p"), ('x', "%m/%d/%y"), ('X', "%H:%M:%S")];

impl Pattern {
    /// How many times longer than its text a pattern can be.
    pub const GROWTH: usize = 10;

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
        let mut has_year = false;
        for directive in directives(text) {
            directive.check(text)?;
            match directive.letter {
                'Z' => {
                    return Err(directive.flaw(
                        text,
                        "cannot be read, as zones share their abbreviations: `%z` reads an offset",
                    ));
                }
                'q' => return Err(directive.flaw(text, "cannot be read, as a quarter is no one day")),
                letter => has_year |= "YyGgFDcxs".contains(letter),
            }
        }
        if !has_year {
            return Err(Flaw::new(format!(
                "the pattern {} has no year: write one such as '%d.%m.%Y'",
                quote(text)
            )));
        }
        let longhand = |letter| SHORTHANDS.iter().find(|&&(own, _)| own == letter).map(|&(_, long)| long);
        let text = replace(text.trim(), longhand);
        Ok(Self { directives: directives(&text).count(), text })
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
        let exact = seconds.map(|seconds| replace(&self.text, |letter| (letter == 's').then_some(&*seconds)));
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

    /// The day that `text` names, whatever time and zone follow it.
    pub fn read_date(&self, text: &str) -> Result<i64, Flaw> {
        self.read(text).map(|(local, _)| local.div_euclid(Time::DAY))
    }

    /// A text with neither an offset nor a zone of its own is in `zone`.
    pub fn read_timestamp(&self, text: &str, zone: &Zone) -> Result<i64, Flaw> {
        let (local, own) = self.read(text)?;
        let instant = match own {
            Place::Offset(offset) => local - offset,
            Place::Zone(own) => own.instant(local),
            Place::Unsaid => zone.instant(local),
        };
        within(instant, Time::Timestamp)
    }

    /// A local time, and where it is that.
    fn read(&self, text: &str) -> Result<(i64, Place), Flaw> {
        let text = text.trim();
        // This reaches the last day, as jiff's instants do not.
        if let ("%s", Ok(seconds)) = (&*self.text, text.parse::<i64>()) {
            return Ok((within(seconds.saturating_mul(Time::SECOND), Time::Timestamp)?, Place::Offset(0)));
        }
        let misfit = |cause: jiff::Error| {
            let mut message =
                format!("the text {} does not fit the pattern {}", quote(text), quote(&self.text));
            // The last of jiff's causes is the one that says what is wrong.
            let cause = cause.to_string();
            let cause = match cause.rsplit(": ").next().unwrap_or(&cause) {
                own if own.starts_with("parameter 'day'") => "its month has no such day",
                own if own.contains("colon") && self.text.contains("%z") => {
                    "`%:z` reads an offset with a colon"
                }
                own => own,
            };
            _ = write!(message, ": {cause}");
            Flaw::new(message)
        };
        let mut parts = BrokenDownTime::parse(&self.text, text).map_err(misfit)?;
        if let Some(instant) = parts.timestamp() {
            let fraction = parts.subsec_nanosecond().map_or(0, |nanos| i64::from(nanos / 1000));
            let fraction = if instant.as_second() < 0 { -fraction } else { fraction };
            return Ok((within(instant.as_microsecond() + fraction, Time::Timestamp)?, Place::Offset(0)));
        }
        if let Some(year @ 0..100) = parts.year()
            && !text.contains(&format!("{year:04}"))
        {
            let message =
                format!("the year in {} has fewer than four digits: `%y` reads one of two", quote(text));
            return Err(Flaw::new(message));
        }
        // A year or a month alone is its first day.
        let weeks = [parts.iso_week(), parts.sunday_based_week(), parts.monday_based_week()];
        if parts.day().is_none() && parts.day_of_year().is_none() && weeks == [None; 3] {
            parts
                .set_month(parts.month().or(Some(1)))
                .and_then(|()| parts.set_day(Some(1)))
                .map_err(misfit)?;
        }
        let place = match (parts.offset(), parts.iana_time_zone()) {
            (Some(offset), _) => Place::Offset(micros(offset)),
            (_, Some(name)) => Place::Zone(Zone::named(name)?),
            _ => Place::Unsaid,
        };
        Ok((local(parts.to_datetime().map_err(misfit)?)?, place))
    }
}

/// What a text says of its zone.
enum Place {
    Offset(i64),
    Zone(Zone),
    Unsaid,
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
