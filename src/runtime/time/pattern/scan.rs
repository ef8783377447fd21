//! Matches a text against the directives of a pattern, and notes the value that each finds.

use jiff::fmt::strtime::BrokenDownTime;

use super::fields::{Field, Fields, Mismatch};
use crate::diagnostic::quote;

#[rustfmt::skip]
const MONTHS: &[&str] = &[
    "January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November",
    "December",
];
const WEEKDAYS: &[&str] = &["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// How much of a name is written.
const WHOLE: usize = usize::MAX;
const SHORT: usize = 3;

/// The directives of `pattern` must have been checked.
pub(super) fn scan<'t>(pattern: &str, text: &'t str, fields: &mut Fields<'t>) -> Result<(), Mismatch> {
    let mut scanner = Scanner { text, at: 0, fields, unix_seconds_end: None };
    scanner.pattern(pattern)?;
    if scanner.at < text.len() { Err(scanner.expected("the end")) } else { Ok(()) }
}

struct Scanner<'t, 'f> {
    text: &'t str,
    /// The position in `text`. It is within a character only while a literal character is being
    /// matched.
    at: usize,
    fields: &'f mut Fields<'t>,
    /// Where the digits of a `%s` ended, so that a fraction there is known to be theirs.
    unix_seconds_end: Option<usize>,
}

impl Scanner<'_, '_> {
    fn pattern(&mut self, pattern: &str) -> Result<(), Mismatch> {
        let (bytes, mut index) = (pattern.as_bytes(), 0);
        while let Some(&byte) = bytes.get(index) {
            index += 1;
            if byte == b'%' {
                let start = index;
                index += bytes[start..]
                    .iter()
                    .take_while(|&&next| next != b'%' && !next.is_ascii_alphabetic())
                    .count();
                self.directive(&pattern[start..index], bytes[index])?;
                index += 1;
            } else if byte.is_ascii_whitespace() {
                self.blanks();
            } else if !self.eat(byte) {
                let literal = pattern.floor_char_boundary(index - 1)..pattern.ceil_char_boundary(index);
                return Err(self.expected(&quote(&pattern[literal])));
            }
        }
        Ok(())
    }

    /// `modifiers` are the flag, the width and the colons or point between the `%` and the `letter`.
    fn directive(&mut self, modifiers: &str, letter: u8) -> Result<(), Mismatch> {
        // A width lets zeros stand before the digits, unless the flag asks for other padding.
        let width = |usual: usize| match modifiers.as_bytes() {
            [] | [b'_' | b'-', ..] => usual,
            _ => modifiers
                .trim_start_matches(['^', '#'])
                .parse()
                .map_or(usual, |width: usize| width.max(usual)),
        };
        match letter {
            b'Y' => self.year(Field::Year, width(4)),
            b'G' => self.year(Field::WeekYear, width(4)),
            b'C' => self.number(Field::Century, width(2)),
            b'y' => self.number(Field::ShortYear, width(2)),
            b'g' => self.number(Field::ShortWeekYear, width(2)),
            b'm' => self.number(Field::Month, width(2)),
            b'B' => self.name(Field::Month, MONTHS, WHOLE),
            b'b' | b'h' => self.name(Field::Month, MONTHS, SHORT),
            b'd' | b'e' => self.number(Field::Day, width(2)),
            b'j' => self.number(Field::DayOfYear, width(3)),
            b'V' => self.number(Field::Week, width(2)),
            b'U' => self.number(Field::WeekFromSunday, width(2)),
            b'W' => self.number(Field::WeekFromMonday, width(2)),
            b'A' => self.name(Field::Weekday, WEEKDAYS, WHOLE),
            b'a' => self.name(Field::Weekday, WEEKDAYS, SHORT),
            b'u' => self.number(Field::Weekday, width(1)),
            b'w' => match self.digits(Field::Weekday, width(1))? {
                (7.., _) => Err(Mismatch::Cause("`%w` runs from 0 for Sunday to 6".to_owned())),
                (day, _) => self.fields.set(Field::Weekday, if day == 0 { 7 } else { day }),
            },
            b'H' | b'k' => self.number(Field::Hour, width(2)),
            b'I' | b'l' => self.number(Field::HourOfTwelve, width(2)),
            b'p' | b'P' => self.name(Field::HalfOfDay, &["AM", "PM"], WHOLE),
            b'M' => self.number(Field::Minute, width(2)),
            // A leap second stays in its minute.
            b'S' => match self.digits(Field::Second, width(2))? {
                (60, _) => self.fields.set(Field::Second, 59),
                (second, _) => self.fields.set(Field::Second, second),
            },
            b'f' if modifiers.contains('.') && !self.eat(b'.') => Ok(()),
            b'f' | b'N' => self.fraction(),
            b's' => self.unix_seconds(width(19)),
            b'z' => self.offset(modifiers),
            b'Q' if matches!(self.rest().first(), Some(b'+' | b'-')) => self.offset(modifiers),
            b'Q' => self.zone(),
            b'F' => self.pattern("%Y-%m-%d"),
            b'D' | b'x' => self.pattern("%m/%d/%y"),
            b'T' | b'X' => self.pattern("%H:%M:%S"),
            b'R' => self.pattern("%H:%M"),
            b'r' => self.pattern("%I:%M:%S %p"),
            b'c' => self.pattern("%a %b %e %H:%M:%S %Y"),
            b'n' | b't' => self.pattern(" "),
            _ if self.eat(b'%') => Ok(()),
            _ => Err(self.expected("`%`")),
        }
    }

    fn number(&mut self, field: Field, most: usize) -> Result<(), Mismatch> {
        let (value, _) = self.digits(field, most)?;
        self.fields.set(field, value)
    }

    fn year(&mut self, field: Field, most: usize) -> Result<(), Mismatch> {
        let sign = self.sign();
        match self.digits(field, most)? {
            (..100, ..4) => {
                let short = if field == Field::Year { "%y" } else { "%g" };
                Err(Mismatch::Cause(format!(
                    "its year has fewer than four digits: `{short}` reads one of two"
                )))
            }
            (year, _) => self.fields.set(field, sign * year),
        }
    }

    fn unix_seconds(&mut self, most: usize) -> Result<(), Mismatch> {
        self.blanks();
        let sign = self.sign();
        let (seconds, _) = self.digits(Field::UnixSeconds, most)?;
        self.unix_seconds_end = Some(self.at);
        self.fields.is_before_1970 = sign < 0;
        self.fields.set(Field::UnixSeconds, sign * seconds)
    }

    fn fraction(&mut self) -> Result<(), Mismatch> {
        let is_of_unix_seconds = self
            .unix_seconds_end
            .is_some_and(|end| matches!(self.text.as_bytes()[end..self.at], [] | [b'.' | b',']));
        let field = if is_of_unix_seconds { Field::UnixFraction } else { Field::Fraction };
        if !self.rest().first().is_some_and(u8::is_ascii_digit) {
            return Err(self.expected(field.name()));
        }
        let (value, digits) = self.digits(field, 9)?;
        self.fields.set(field, value * 10_i64.pow(9 - digits as u32) / 1000)
    }

    fn name(&mut self, field: Field, names: &[&str], length: usize) -> Result<(), Mismatch> {
        for (name, value) in names.iter().zip(1..) {
            let name = &name.as_bytes()[..length.min(name.len())];
            if self.rest().get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name)) {
                self.at += name.len();
                return self.fields.set(field, value);
            }
        }
        let example = &names[0][..length.min(names[0].len())];
        Err(self.expected(&format!("{}, such as '{example}'", field.name())))
    }

    fn offset(&mut self, modifiers: &str) -> Result<(), Mismatch> {
        if self.eat(b'Z') || self.eat(b'z') {
            return self.fields.set(Field::Offset, 0);
        }
        let (directive, example) = match modifiers.bytes().filter(|&byte| byte == b':').count() {
            0 => ("%z", "'+0100' (`%:z` reads one with a colon)"),
            1 => ("%:z", "'+01:00' (`%z` reads one without a colon)"),
            2 => ("%::z", "'+01:00:00'"),
            _ => ("%:::z", "'+01'"),
        };
        let parsed = BrokenDownTime::parse_prefix(directive, self.rest()).ok();
        let Some((offset, length)) = parsed.and_then(|(parts, length)| Some((parts.offset()?, length)))
        else {
            return Err(self.expected(&format!("an offset such as {example}")));
        };
        self.at += length;
        self.fields.set(Field::Offset, offset.seconds().into())
    }

    fn zone(&mut self) -> Result<(), Mismatch> {
        let Ok((_, length)) = BrokenDownTime::parse_prefix("%Q", self.rest()) else {
            return Err(self.expected("a time zone such as 'Europe/Berlin'"));
        };
        self.at += length;
        self.fields.set_zone(&self.text[self.at - length..self.at])
    }

    /// The number that follows any blanks, and how many digits it has. It saturates.
    #[inline]
    fn digits(&mut self, field: Field, most: usize) -> Result<(i64, usize), Mismatch> {
        self.blanks();
        let (mut value, mut count) = (0_i64, 0);
        for digit in self.rest().iter().take(most).take_while(|next| next.is_ascii_digit()) {
            (value, count) = (value.saturating_mul(10).saturating_add(i64::from(digit - b'0')), count + 1);
        }
        self.at += count;
        if count == 0 { Err(self.expected(field.name())) } else { Ok((value, count)) }
    }

    fn sign(&mut self) -> i64 {
        if !self.eat(b'+') && self.eat(b'-') { -1 } else { 1 }
    }

    fn blanks(&mut self) {
        self.at += self.rest().iter().take_while(|next| next.is_ascii_whitespace()).count();
    }

    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.rest().first() == Some(&byte);
        self.at += usize::from(is_next);
        is_next
    }

    fn rest(&self) -> &[u8] {
        &self.text.as_bytes()[self.at..]
    }

    #[cold]
    fn expected(&self, wanted: &str) -> Mismatch {
        Mismatch::Cause(match &self.text[self.text.floor_char_boundary(self.at)..] {
            "" => format!("expected {wanted}, but the text ends"),
            rest => format!("expected {wanted}, but found {}", quote(rest)),
        })
    }
}
