//! The parts of a date or a timestamp, and steps by the calendar.

use super::local::Local;
use crate::diagnostic::{Code, Diagnostic, closest, quote};
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Checker, Operand, Val};
use crate::runtime::Problem;
use crate::runtime::time::START_OF_HOUR;
use crate::tree::calendar::{Day, Month, passed_of_day};
use crate::tree::{Args, Binary, Build, NodeId, Term, Whole};
use crate::value::{Scalar, Time};

/// Makes a number, or a date, of a day.
type Part = for<'w> fn(Day<'w>) -> Whole<'w>;

/// Each unit of `start_of`, and the date on which it starts, unless it is shorter than a day.
const PERIODS: &[(&str, Option<Part>)] = &[
    ("year", Some(|day| day.date() - day.of_year() + 1)),
    ("quarter", Some(|day| day.month().first_of_quarter().day(day.date().of(1)).date())),
    ("month", Some(|day| day.date() - day.of_month() + 1)),
    ("week", Some(|day| day.monday().date())),
    ("day", Some(|day| day.date())),
    ("hour", None),
];

const UNITS: &str = "the unit is one of 'year', 'quarter', 'month', 'week', 'day' and 'hour'";

impl<'a> Checker<'a> {
    pub(super) fn part_of_date(&mut self, args: &[Operand<'a>], part: Part) -> Checked<Val<'a>> {
        let date = self.local(&args[0], args.get(1))?.date(&mut self.b);
        let node = self.b.with_wholes([date], |[date]| part(Day::of(date)));
        Ok(self.scalar(node))
    }

    /// The hour, the minute or the second, by its length.
    pub(super) fn part_of_clock(&mut self, args: &[Operand<'a>], unit: i64) -> Checked<Val<'a>> {
        let local = self.local(&args[0], args.get(1))?;
        let node = self.b.with_wholes([local.count], |[count]| match local.time {
            Time::Date => count.of(0),
            _ if unit == Time::HOUR => passed_of_day(count, unit),
            _ => passed_of_day(count, unit) % 60,
        });
        Ok(self.scalar(node))
    }

    pub(super) fn add_days(
        &mut self,
        t: &Operand<'a>,
        days: &Operand<'a>,
        zone: Option<&Operand<'a>>,
    ) -> Checked<Val<'a>> {
        let (local, days) = (self.local(t, zone), self.integer(days));
        let (local, days, b) = (local?, days?, &mut self.b);
        if local.time == Time::Date {
            return Ok(Val::of_time(Time::Date, b.shift(Binary::Add, local.count, days, Time::Date)));
        }
        // With no more days than there are, the microseconds do not wrap.
        let most = Time::Date.range().end() - Time::Date.range().start();
        b.require_within(days, -most..=most, local.time);
        let micros = b.with(Binary::Mul, days, Time::DAY);
        b.shift(Binary::Add, local.count, micros, local.time);
        Ok(local.moved(b, days))
    }

    pub(super) fn add_months(
        &mut self,
        t: &Operand<'a>,
        months: &Operand<'a>,
        zone: Option<&Operand<'a>>,
    ) -> Checked<Val<'a>> {
        let (local, months) = (self.local(t, zone), self.integer(months));
        let (local, months, b) = (local?, months?, &mut self.b);
        let date = local.date(b);
        let index = b.with_wholes([date, months], |[date, months]| Day::of(date).month().index() + months);
        b.require_within(index, 12..=10_000 * 12 - 1, local.time);
        let later = b.with_wholes([date, index], |[date, index]| {
            let month = Month::at(index);
            month.day(month.clamp(Day::of(date).of_month())).date()
        });
        if local.time == Time::Date {
            return Ok(Val::of_time(Time::Date, later));
        }
        let days = b.binary(Binary::Sub, later, date);
        Ok(local.moved(b, days))
    }

    pub(super) fn start_of(
        &mut self,
        t: &Operand<'a>,
        unit: &Operand<'a>,
        zone: Option<&Operand<'a>>,
    ) -> Checked<Val<'a>> {
        let (local, text) = (self.local(t, zone), self.text(unit));
        let (local, text) = (local?, text?);
        let name = self.constant_text(&text);
        let start = match (PERIODS.iter().find(|&&(own, _)| name.as_deref() == Some(own)), name) {
            (Some(&(_, first_day)), _) => self.start_of_period(&local, first_day),
            (_, Some(name)) if self.is_quoted(unit) => {
                let problem = Diagnostic::new(
                    Code::InvalidLiteral,
                    unit.span,
                    format!("unknown unit {}", quote(&name)),
                );
                let near = closest(&name, PERIODS.iter().map(|&(own, _)| own)).map(|own| format!("'{own}'"));
                return Err(self.report(problem.with_help(UNITS).suggesting(near)));
            }
            _ => self.start_of_any(&local, &text, PERIODS),
        };
        Ok(Val::of_time(local.time, start))
    }

    /// The start of whichever of `periods` the text `unit` names.
    fn start_of_any(&mut self, local: &Local, unit: &Term, periods: &[(&str, Option<Part>)]) -> NodeId {
        let Some((&(name, first_day), others)) = periods.split_first() else {
            self.b.fail(Problem::Fixed(
                Code::OutOfRange,
                "`start_of` has been given an unknown unit",
                Some(UNITS),
            ));
            return local.own;
        };
        let name = self.b.text(name);
        let is_named = self.b.compare_texts(Binary::Eq, unit, &name);
        self.branch(
            is_named,
            |this| Args::from_slice(&[this.start_of_period(local, first_day)]),
            |this| Args::from_slice(&[this.start_of_any(local, unit, others)]),
        )[0]
    }

    fn start_of_period(&mut self, local: &Local, first_day: Option<Part>) -> NodeId {
        let b = &mut self.b;
        if let Some(first_day) = first_day {
            let date = local.date(b);
            let first = b.with_wholes([date], |[date]| first_day(Day::of(date)));
            return local.start_of(b, first);
        }
        let start = match (local.time, local.zone.offset()) {
            (Time::Date, _) => return local.own,
            (_, None) => b.routine(&START_OF_HOUR, &[local.zone.address, local.own])[0],
            (_, Some(_)) => {
                let first = *Time::Timestamp.range().start();
                b.with_wholes([local.own, local.count], |[own, local]| {
                    own - ((local - first).cast(Scalar::U64) % Time::HOUR).cast(Scalar::I64)
                })
            }
        };
        b.require_within(start, local.time.range(), local.time);
        start
    }

    /// How many whole stretches of `length` months lie between the first two of `args`.
    pub(super) fn months_between(&mut self, args: &[Operand<'a>], length: i64) -> Checked<Val<'a>> {
        let zone = self.zone(args.get(2))?;
        let [from, to] = [&args[0], &args[1]].map(|side| self.moment(side, &zone));
        let (sides, b) = ([from?, to?], &mut self.b);
        let are_dates = sides.iter().all(|&(time, _)| time == Time::Date);
        let [from, to] = sides.map(|(time, count)| Local::new(b, time, count, zone.clone()));
        let [first, last] = [&from, &to].map(|side| side.date(b));
        let months = b.with_wholes([first, last], |[first, last]| {
            Day::of(last).month().index() - Day::of(first).month().index()
        });
        // How far `to` is past the time that so many months take `from` to.
        let mut past = b.with_wholes([first, last], |[first, last]| {
            let last = Day::of(last);
            last.of_month() - last.month().clamp(Day::of(first).of_month())
        });
        if !are_dates {
            let [start, end] = [&from, &to].map(|side| side.clock(b));
            let reached = b.with_wholes([start, first, last, past], |[start, first, last, past]| {
                start + (last - past - first) * Time::DAY
            });
            let end = if to.time == Time::Date { zone.instant(b, end) } else { to.own };
            let reached = zone.instant(b, reached);
            past = b.binary(Binary::Sub, end, reached);
        }
        let node = b.with_wholes([months, past], |[months, past]| {
            let whole = (months.is_above(0) & past.is_below(0))
                .select(months - 1, (months.is_below(0) & past.is_above(0)).select(months + 1, months));
            if length == 1 { whole } else { whole / length }
        });
        Ok(self.scalar(node))
    }
}
