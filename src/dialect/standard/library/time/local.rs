//! Takes a timestamp to what a zone's clocks show, and back. A date is the same day in every zone.

use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Checker, Operand, Prepared, Val};
use crate::runtime::time::{INSTANT, LOCAL_TIME, START, Zone};
use crate::tree::calendar::date_of;
use crate::tree::{Binary, Builder, NodeId};
use crate::value::Time;

/// A date or a timestamp, seen from a zone.
pub(super) struct Local {
    pub time: Time,
    pub own: NodeId,
    /// The date itself, or the local time of the timestamp. It is in range.
    pub count: NodeId,
    pub zone: Prepared<Zone>,
}

impl<'a> Checker<'a> {
    /// A date, a timestamp, or a text that is read as one in the `zone`.
    pub(super) fn local(&mut self, t: &Operand<'a>, zone: Option<&Operand<'a>>) -> Checked<Local> {
        let zone = self.zone(zone)?;
        let (time, own) = self.moment(t, &zone)?;
        Ok(Local::new(&mut self.b, time, own, zone))
    }

    pub(super) fn moment(&mut self, t: &Operand<'a>, zone: &Prepared<Zone>) -> Checked<(Time, NodeId)> {
        match t.val.time() {
            Some(moment @ (Time::Date | Time::Timestamp, _)) => Ok(moment),
            _ if t.val.is_text() => Ok((Time::Timestamp, self.time_of_text_in(t, Time::Timestamp, zone)?)),
            _ => Err(self.refuse_time(t, Time::Timestamp)),
        }
    }
}

impl Local {
    pub fn new(b: &mut Builder, time: Time, own: NodeId, zone: Prepared<Zone>) -> Self {
        let count = if time == Time::Date { own } else { zone.local(b, own) };
        if count != own {
            b.require_within(count, time.range(), Time::Date);
        }
        Self { time, own, count, zone }
    }

    pub fn date(&self, b: &mut Builder) -> NodeId {
        if self.time == Time::Date { self.count } else { date_of_local(b, self.count) }
    }

    /// Its local time, which for a date is midnight.
    pub fn clock(&self, b: &mut Builder) -> NodeId {
        if self.time == Time::Date { b.with(Binary::Mul, self.count, Time::DAY) } else { self.count }
    }

    /// The timestamp at the same time of day, `days` later. Its local time must be in range.
    pub fn moved<'a>(&self, b: &mut Builder, days: NodeId) -> Val<'a> {
        let local = b.with_wholes([self.count, days], |[local, days]| local + days * Time::DAY);
        let mut instant = self.zone.instant(b, local);
        if self.zone.offset().is_none() {
            // A time that occurs twice stays the one that it is.
            instant =
                b.with_wholes([days, self.own, instant], |[days, own, other]| days.is(0).select(own, other));
        }
        Val::of_time(self.time, self.checked(b, local, instant))
    }

    /// The start of `date`, in the type that this has.
    pub fn start_of(&self, b: &mut Builder, date: NodeId) -> NodeId {
        if self.time == Time::Date {
            return date;
        }
        let local = b.with(Binary::Mul, date, Time::DAY);
        let instant = match self.zone.offset() {
            Some(_) => self.zone.instant(b, local),
            None => b.routine(&START, &[self.zone.address, local])[0],
        };
        self.checked(b, local, instant)
    }

    fn checked(&self, b: &mut Builder, local: NodeId, instant: NodeId) -> NodeId {
        if instant != local {
            b.require_within(instant, self.time.range(), self.time);
        }
        instant
    }
}

/// The date of a local time that is within a day or so of the range.
pub(super) fn date_of_local(b: &mut Builder, local: NodeId) -> NodeId {
    b.whole_days(local).unwrap_or_else(|| b.with_wholes([local], |[local]| date_of(local)))
}

impl Prepared<Zone> {
    /// The zone's offset, if that is known and never changes.
    pub(super) fn offset(&self) -> Option<i64> {
        self.known.as_ref()?.fixed_offset()
    }

    /// What the zone's clocks show at `instant`, which may be out of range.
    pub(super) fn local(&self, b: &mut Builder, instant: NodeId) -> NodeId {
        match self.offset() {
            Some(0) => instant,
            Some(offset) => b.with(Binary::Add, instant, offset),
            None => b.routine(&LOCAL_TIME, &[self.address, instant])[0],
        }
    }

    /// When the zone's clocks show `local`, which may be out of range.
    pub(super) fn instant(&self, b: &mut Builder, local: NodeId) -> NodeId {
        match self.offset() {
            Some(0) => local,
            Some(offset) => b.with(Binary::Sub, local, offset),
            None => b.routine(&INSTANT, &[self.address, local])[0],
        }
    }
}
