//! Writes and reads times by a pattern such as `'%d.%m.%Y'`.

use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Checker, Operand, Val};
use crate::layout::Shape;
use crate::runtime::time::{
    FORMAT_TIME, PARSE_DATE, PARSE_TIMESTAMP, PATTERN_TO_READ, PATTERN_TO_WRITE, Pattern,
};
use crate::tree::{Binary, Term};
use crate::value::Time;

impl<'a> Checker<'a> {
    /// `format(t, pattern[, zone])`. A date is written as its start in the zone.
    pub(in crate::dialect::standard::library) fn format_time(
        &mut self,
        args: &[Operand<'a>],
    ) -> Checked<Val<'a>> {
        let local = self.local(&args[0], args.get(2));
        let pattern = self.prepare(&args[1], Pattern::for_writing, &PATTERN_TO_WRITE);
        let (local, pattern, b) = (local?, pattern?, &mut self.b);
        let instant = match local.time {
            Time::Date => {
                let midnight = b.with(Binary::Mul, local.own, Time::DAY);
                local.zone.instant(b, midnight)
            }
            _ => local.own,
        };
        let parts = b.routine(&FORMAT_TIME, &[instant, pattern.address, local.zone.address]);
        Ok(Val::Term(Term { shape: Shape::Text, parts }))
    }

    pub(super) fn parse_date(&mut self, text: &Operand<'a>, pattern: &Operand<'a>) -> Checked<Val<'a>> {
        let pattern = self.prepare(pattern, Pattern::for_reading, &PATTERN_TO_READ)?;
        let known = pattern.known.as_ref().map(|pattern| |text: &str| pattern.read_date(text));
        self.read_time(text, known, &PARSE_DATE, &[pattern.address])
            .map(|days| Val::of_time(Time::Date, days))
    }

    pub(super) fn parse_timestamp(
        &mut self,
        text: &Operand<'a>,
        pattern: &Operand<'a>,
        zone: Option<&Operand<'a>>,
    ) -> Checked<Val<'a>> {
        let (pattern, zone) =
            (self.prepare(pattern, Pattern::for_reading, &PATTERN_TO_READ), self.zone(zone));
        let (pattern, zone) = (pattern?, zone?);
        let both = pattern.known.as_ref().zip(zone.known.as_ref());
        let known = both.map(|(pattern, zone)| |text: &str| pattern.read_timestamp(text, zone));
        let micros = self.read_time(text, known, &PARSE_TIMESTAMP, &[pattern.address, zone.address])?;
        Ok(Val::of_time(Time::Timestamp, micros))
    }
}
