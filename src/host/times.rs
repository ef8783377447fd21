//! How the host's types of times convert. Digits past the microsecond are dropped, and a time with no zone is in UTC.

use std::time::{Duration, SystemTime};

use super::encoded::Encoded;
use crate::diagnostic::Code;
use crate::layout::Encoding;
use crate::runtime::Stop;
use crate::value::{Time, Word};

/// Implements [`Encoded`]. Each row converts a type to a count of days or microseconds, as an `i128`, and then a count
/// back to the type, if that can hold it.
macro_rules! times {
    ($($rust:ty: $time:ident, |$own:ident| $count:expr, |$given:ident| $make:expr;)*) => {$(
        impl Encoded for $rust {
            const ENCODING: Encoding = Encoding::counting(Time::$time);

            #[inline]
            fn encode(&self) -> [Word; 2] {
                let $own = self;
                [i128::clamp($count, i64::MIN.into(), i64::MAX.into()) as Word, 0]
            }

            #[inline]
            unsafe fn decode(parts: &[Word]) -> Result<Self, Stop> {
                let $given = parts[0] as i64;
                $make.ok_or_else(|| unfit(Time::$time, $given, stringify!($rust)))
            }
        }
    )*};
}

#[cold]
fn unfit(time: Time, count: i64, rust: &str) -> Stop {
    let message =
        format!("the {} {} does not fit the `{rust}` that is asked for", time.ty(), time.value(count));
    Stop::new(Code::OutOfRange, message)
}

#[cfg(any(feature = "time", feature = "chrono04"))]
#[inline]
fn micros(seconds: i64, nanos: i64) -> i128 {
    i128::from(seconds) * i128::from(Time::SECOND) + i128::from(nanos.div_euclid(1000))
}

times! {
    Duration: Duration, |own| own.as_micros() as i128, |count| u64::try_from(count).ok().map(Duration::from_micros);
    SystemTime: Timestamp,
        |own| Time::micros_of(*own),
        |count| match Duration::from_micros(count.unsigned_abs()) {
            before if count < 0 => SystemTime::UNIX_EPOCH.checked_sub(before),
            after => SystemTime::UNIX_EPOCH.checked_add(after),
        };
}

#[cfg(feature = "time")]
const _: () = {
    use jiff::civil::{Date, DateTime};
    use jiff::{SignedDuration, Timestamp, ZonedDateTime};

    use crate::value::{civil_from_days, days_from_civil};

    const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);

    #[inline]
    fn since_epoch(own: SignedDuration) -> i128 {
        micros(own.as_secs(), own.subsec_nanos().into())
    }

    times! {
        SignedDuration: Duration, |own| own.as_micros(), |count| Some(SignedDuration::from_micros(count));
        Timestamp: Timestamp, |own| since_epoch(own.as_duration()), |count| Timestamp::from_microsecond(count).ok();
        ZonedDateTime: Timestamp,
            |own| since_epoch(own.timestamp().as_duration()),
            |count| Timestamp::from_microsecond(count).ok().map(|instant| instant.to_zoned_datetime(jiff::tz::TimeZone::UTC));
        DateTime: Timestamp,
            |own| since_epoch(own.duration_since(EPOCH)),
            |count| EPOCH.checked_add(SignedDuration::from_micros(count)).ok();
        Date: Date,
            |own| days_from_civil(own.year().into(), own.month().into(), own.day().into()).into(),
            |count| Some(civil_from_days(count)).and_then(|(y, m, d)| Date::new(y as i16, m as i8, d as i8).ok());
    }
};

#[cfg(feature = "chrono04")]
const _: () = {
    use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, TimeDelta, TimeZone, Utc};

    /// 1970-01-01 as chrono counts days.
    const EPOCH: i32 = 719_163;

    /// Chrono counts a leap second as more nanoseconds than a second has. As in a text, it repeats the second before.
    #[inline]
    fn since_epoch<Zone: TimeZone>(own: &DateTime<Zone>) -> i128 {
        micros(own.timestamp(), (own.timestamp_subsec_nanos() % 1_000_000_000).into())
    }

    times! {
        TimeDelta: Duration,
            |own| micros(own.num_seconds(), 0) + i128::from(own.subsec_nanos() / 1000),
            |count| Some(TimeDelta::microseconds(count));
        DateTime<Utc>: Timestamp, |own| since_epoch(own), |count| DateTime::from_timestamp_micros(count);
        DateTime<FixedOffset>: Timestamp,
            |own| since_epoch(own),
            |count| DateTime::from_timestamp_micros(count).map(|utc| utc.fixed_offset());
        NaiveDateTime: Timestamp,
            |own| since_epoch(&own.and_utc()),
            |count| DateTime::from_timestamp_micros(count).map(|utc| utc.naive_utc());
        NaiveDate: Date,
            |own| (own.num_days_from_ce() - EPOCH).into(),
            |count| NaiveDate::from_num_days_from_ce_opt(count as i32 + EPOCH);
    }
};
