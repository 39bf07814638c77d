//! Days as numbers, the [`Interval`]s between them, and the reading of dates.

use jiff::civil;
use serde::Deserialize;

/// A day's number, from 1 for the first day of the year -9999.
pub(super) type Day = u32;

/// The start of an interval that has none. It is before every day.
pub(super) const OPEN_START: Day = 0;

/// The end of an interval that has none. It is the day after 9999-12-31, which archives use to mean the same.
pub(super) const OPEN_END: Day = 7_304_485;

/// The days from `from` up to, and without, `until`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Interval {
    pub from: Day,
    pub until: Day,
}

impl Interval {
    pub(super) const ALWAYS: Self = Self { from: OPEN_START, until: OPEN_END };

    pub(super) fn of_day(day: Day) -> Self {
        Self { from: day, until: day + 1 }
    }

    #[inline]
    pub(super) fn is_empty(self) -> bool {
        self.until <= self.from
    }

    #[inline]
    pub(super) fn contains(self, day: Day) -> bool {
        self.from <= day && day < self.until
    }

    /// The days that are in both. There may be none.
    #[inline]
    pub(super) fn overlap(self, other: Self) -> Self {
        Self { from: self.from.max(other.from), until: self.until.min(other.until) }
    }

    /// The least interval around both.
    pub(super) fn hull(self, other: Self) -> Self {
        Self { from: self.from.min(other.from), until: self.until.max(other.until) }
    }
}

pub(super) fn day_of(date: civil::Date) -> Day {
    let days_before = date.duration_since(civil::Date::MIN).as_hours() / 24;
    (days_before + 1) as Day
}

pub(super) fn date_of(day: Day) -> civil::Date {
    let days_before = i64::from(day) - 1;
    civil::Date::MIN.saturating_add(jiff::Span::new().days(days_before))
}

/// How a date may be written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Precision {
    /// As a day, a month or a year, and with a time or a zone after it as in XML Schema. Those two are not
    /// used: the day is the one written.
    #[default]
    Any,
    /// Only as `YYYY-MM-DD`.
    Day,
}

/// The days that a date stands for.
pub(super) fn parse_days(text: &str, precision: Precision) -> Option<Interval> {
    let text = text.trim_matches([' ', '\t', '\n', '\r']);
    let date = match precision {
        Precision::Any => without_time(without_zone(text))?,
        Precision::Day => text,
    };
    let (sign, unsigned) = match date.strip_prefix('-') {
        Some(unsigned) => (-1, unsigned),
        None => (1, date),
    };
    let mut fields = unsigned.splitn(3, '-');
    let year = sign * digits(fields.next()?, 4)?;
    let month = fields.next();
    let day = fields.next();
    if day.is_none() && precision == Precision::Day {
        return None;
    }

    let or_first = |field: Option<&str>| digits(field.unwrap_or("01"), 2);
    let first = civil::Date::new(year, or_first(month)? as i8, or_first(day)? as i8).ok()?;
    let last = if month.is_none() {
        first.last_of_year()
    } else if day.is_none() {
        first.last_of_month()
    } else {
        first
    };
    Some(Interval { from: day_of(first), until: day_of(last) + 1 })
}

/// The number in a field, which must be just so many digits.
fn digits(field: &str, width: usize) -> Option<i16> {
    if field.len() != width || !field.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    field.parse().ok()
}

/// Drops a final `Z`, `+hh:mm` or `-hh:mm`.
fn without_zone(text: &str) -> &str {
    match text.as_bytes() {
        [date @ .., b'+' | b'-', b'0'..=b'1', b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9']
        | [date @ .., b'Z'] => &text[..date.len()],
        _ => text,
    }
}

/// Drops a `T` and the time of day after it. `None` if that is no time.
fn without_time(text: &str) -> Option<&str> {
    let Some((date, time)) = text.split_once('T') else { return Some(text) };
    // XML Schema allows the midnight that ends a day.
    let is_time = time == "24:00:00" || time.parse::<civil::Time>().is_ok();
    is_time.then_some(date)
}
