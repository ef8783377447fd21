//! Makes times of numbers, texts, other times and the clock.

use super::local::{Local, date_of_local};
use crate::diagnostic::Code;
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Checker, Operand, Prepared, Val};
use crate::runtime::time::{DURATION, NOW, TRY_DATE, TRY_TIMESTAMP, Zone, read_duration};
use crate::runtime::{Clock, Problem};
use crate::tree::calendar::Month;
use crate::tree::{Binary, NodeId, Term, Unary};
use crate::value::{Scalar, Time};

/// What comes of asking for a time that there is not.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Failure {
    Error,
    Null,
}

/// What must hold of a time: a condition, and the error and its details if it does not.
type Demand = (NodeId, Problem, Vec<NodeId>);

/// Counted in milliseconds, any instant since 1979 is out of range as seconds.
const NOT_SECONDS: Problem = Problem::Fixed(
    Code::Overflow,
    Time::Timestamp.overflow(),
    Some("`from_unix` takes seconds: if this counts milliseconds, divide it by 1000"),
);

impl<'a> Checker<'a> {
    pub(super) fn make_date(&mut self, args: &[Operand<'a>], failure: Failure) -> Checked<Val<'a>> {
        if let [year, month, day] = args {
            let [year, month, day] = [year, month, day].map(|part| self.integer(part));
            return Ok(self.civil_date([year?, month?, day?], failure));
        }
        self.convert_time(args, Time::Date, failure)
    }

    pub(super) fn make_timestamp(&mut self, args: &[Operand<'a>], failure: Failure) -> Checked<Val<'a>> {
        self.convert_time(args, Time::Timestamp, failure)
    }

    /// The first of `args` as a date or a timestamp, in the zone that may follow.
    fn convert_time(&mut self, args: &[Operand<'a>], time: Time, failure: Failure) -> Checked<Val<'a>> {
        if args[0].val.is_numeric() {
            return Err(self.refuse_time(&args[0], time));
        }
        let zone = self.zone(args.get(1))?;
        if args[0].val.is_text() {
            return self.convert_text(&args[0], time, &zone, failure);
        }
        let (own, count) = self.moment(&args[0], &zone)?;
        let count = match (own, time) {
            (Time::Timestamp, Time::Date) => {
                let local = zone.local(&mut self.b, count);
                date_of_local(&mut self.b, local)
            }
            (Time::Date, Time::Timestamp) => {
                let midnight = self.b.with(Binary::Mul, count, Time::DAY);
                zone.instant(&mut self.b, midnight)
            }
            _ => count,
        };
        let can_leave_range = own != time && zone.offset() != Some(0);
        let demand =
            can_leave_range.then(|| (self.b.is_within(count, time.range()), overflow(time), Vec::new()));
        Ok(self.provided(demand, Term::time(time, count), failure))
    }

    fn convert_text(
        &mut self,
        text: &Operand<'a>,
        time: Time,
        zone: &Prepared<Zone>,
        failure: Failure,
    ) -> Checked<Val<'a>> {
        if failure == Failure::Error {
            return self.time_of_text_in(text, time, zone).map(|count| Val::of_time(time, count));
        }
        let args = [&self.text(text)?.parts[..], &[zone.address]].concat();
        let parts = self.b.routine(if time == Time::Date { &TRY_DATE } else { &TRY_TIMESTAMP }, &args);
        Ok(Val::Term(self.b.optional(parts[0], Term::time(time, parts[1]))))
    }

    fn civil_date(&mut self, [year, month, day]: [NodeId; 3], failure: Failure) -> Val<'a> {
        const NO_MONTH: Problem = Problem::Fixed(
            Code::OutOfRange,
            "there is no month {0}: months run from 1 to 12",
            Some("the order is `date(year, month, day)`"),
        );
        const NO_DAY: Problem = Problem::Fixed(
            Code::OutOfRange,
            "there is no day {0} in this month, which has {1} days",
            Some("the order is `date(year, month, day)`"),
        );
        let length = self.b.with_wholes([year, month], |[year, month]| Month::new(year, month).length());
        let has_day = self
            .b
            .with_wholes([day, length], |[day, length]| day.is_above(0) & day.binary(Binary::Le, length));
        let demands = [
            (self.b.is_within(year, 1..=9999), overflow(Time::Date), vec![]),
            (self.b.is_within(month, 1..=12), NO_MONTH, vec![month]),
            (has_day, NO_DAY, vec![day, length]),
        ];
        let date = self
            .b
            .with_wholes([year, month, day], |[year, month, day]| Month::new(year, month).day(day).date());
        self.provided(demands, Term::time(Time::Date, date), failure)
    }

    /// `time`, where all the `demands` are met.
    fn provided(
        &mut self,
        demands: impl IntoIterator<Item = Demand>,
        time: Term,
        failure: Failure,
    ) -> Val<'a> {
        if failure == Failure::Error {
            demands
                .into_iter()
                .for_each(|(holds, problem, details)| self.b.require(holds, problem, &details));
            return Val::Term(time);
        }
        let yes = self.b.constant(true);
        let present =
            demands.into_iter().fold(yes, |all, (holds, ..)| self.b.binary(Binary::And, all, holds));
        Val::Term(self.b.optional(present, time))
    }

    pub(super) fn make_duration(&mut self, x: &Operand<'a>) -> Checked<Val<'a>> {
        let micros = match x.val.is_text() {
            true => self.read_time(x, Some(read_duration), &DURATION, &[])?,
            false => self.in_time(x, Time::Duration)?,
        };
        Ok(Val::of_time(Time::Duration, micros))
    }

    /// A duration of `count` times this many microseconds.
    pub(super) fn units(&mut self, count: &Operand<'a>, unit: i64) -> Checked<Val<'a>> {
        let unit = self.b.constant(unit);
        self.scale(Binary::Mul, unit, count).map(|micros| Val::of_time(Time::Duration, micros))
    }

    pub(super) fn unix_timestamp(&mut self, seconds: &Operand<'a>) -> Checked<Val<'a>> {
        let (range, second) = (Time::Timestamp.range(), self.b.constant(Time::SECOND));
        let micros = if seconds.val.is_whole() {
            let whole = self.integer(seconds)?;
            let micros = self.micros_of_unix(whole);
            return Ok(Val::of_time(Time::Timestamp, micros));
        } else if let Some(exact) = self.exact_or_spelt(seconds)? {
            self.scale(Binary::Mul, second, &Operand { val: Val::Term(exact), span: seconds.span })?
        } else {
            // A float cannot hold the microseconds of a distant year, so the fraction is scaled apart.
            let float = self.float(seconds).map(|float| self.b.cast(float, Scalar::F64))?;
            let [whole, fraction] = self.b.with_reals(&[float], |x| {
                let whole = x[0].unary(Unary::Trunc);
                [whole.node, ((x[0] - whole) * Time::SECOND as f64).node]
            });
            let whole = self.b.cast(whole, Scalar::I64);
            let whole = self.micros_of_unix(whole);
            let fraction = self.b.duration_of_float(fraction);
            self.b.binary(Binary::Add, whole, fraction)
        };
        let is_within = self.b.is_within(micros, range);
        self.b.require(is_within, NOT_SECONDS, &[]);
        Ok(Val::of_time(Time::Timestamp, micros))
    }

    fn micros_of_unix(&mut self, seconds: NodeId) -> NodeId {
        let range = Time::Timestamp.range();
        let is_within = self.b.is_within(seconds, range.start() / Time::SECOND..=range.end() / Time::SECOND);
        self.b.require(is_within, NOT_SECONDS, &[]);
        self.b.with(Binary::Mul, seconds, Time::SECOND)
    }

    fn exact_or_spelt(&mut self, number: &Operand<'a>) -> Checked<Option<Term>> {
        match self.exact_value(&number.val) {
            Some(value) => Ok(Some(self.b.exact_constant(&value))),
            None => number.val.is_exact().then(|| self.term(number)).transpose(),
        }
    }

    pub(super) fn unix_seconds(&mut self, t: &Operand<'a>) -> Checked<Val<'a>> {
        let micros = self.in_time(t, Time::Timestamp)?;
        let seconds = match self.b.whole_days(micros) {
            Some(days) => self.b.with(Binary::Mul, days, Time::DAY / Time::SECOND),
            None => self.b.floor_div(micros, Time::SECOND),
        };
        Ok(self.scalar(seconds))
    }

    pub(super) fn now(&mut self) -> Val<'a> {
        Val::of_time(Time::Timestamp, self.read_clock())
    }

    pub(super) fn today(&mut self, zone: Option<&Operand<'a>>) -> Checked<Val<'a>> {
        let (zone, now) = (self.zone(zone)?, self.read_clock());
        let local = Local::new(&mut self.b, Time::Timestamp, now, zone);
        Ok(Val::of_time(Time::Date, local.date(&mut self.b)))
    }

    fn read_clock(&mut self) -> NodeId {
        const ASTRAY: Problem =
            Problem::Fixed(Code::Overflow, "the clock is out of range: years run from 1 to 9999", None);
        const NO_CLOCK: Problem = Problem::Fixed(
            Code::Usage,
            "the time is not known: this platform has no clock",
            Some("the application can give one with `EngineBuilder::clock`"),
        );
        let now = self.b.routine(&NOW, &[])[0];
        if !Clock::IN_SYSTEM {
            let has_clock = self.b.with(Binary::Ne, now, Clock::ABSENT);
            self.b.require(has_clock, NO_CLOCK, &[]);
        }
        let is_within = self.b.is_within(now, Time::Timestamp.range());
        self.b.require(is_within, ASTRAY, &[]);
        now
    }
}

fn overflow(time: Time) -> Problem {
    Problem::Fixed(Code::Overflow, time.overflow(), None)
}
