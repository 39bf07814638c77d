//! The public types of time, and how they are written.
//!
//! A [`Period`] runs between two [`Date`]s. A [`TimeWindow`] has one for each thing that a query can limit,
//! and a [`TimeBox`] one for each dimension of an answer.

use std::fmt;
use std::str::FromStr;

use jiff::civil;

use super::days::{Day, Interval, OPEN_END, OPEN_START, Precision, date_of, day_of, parse_days};
use super::region::{Cell, EFFICACY, TRANSACTION, VALID};
use crate::error::{Error, Result, excerpt};

/// A day of the proleptic Gregorian calendar, in the years -9999 to 9999. It is written `YYYY-MM-DD`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date {
    day: Day,
}

impl Date {
    /// `None` if there is no such day.
    pub fn new(year: i16, month: u8, day: u8) -> Option<Self> {
        let date = civil::Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        Some(Self { day: day_of(date) })
    }

    /// Today, in the system's time zone.
    pub fn today() -> Self {
        Self { day: day_of(jiff::Zoned::now().date()) }
    }

    /// The year, the month and the day of the month.
    pub fn parts(self) -> (i16, u8, u8) {
        let date = date_of(self.day);
        (date.year(), date.month() as u8, date.day() as u8)
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, month, day) = self.parts();
        let sign = if year < 0 { "-" } else { "" };
        write!(f, "{sign}{:04}-{month:02}-{day:02}", year.abs())
    }
}

impl fmt::Debug for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The days from one to another, both included. Either end may be open.
///
/// It is written `FROM..TO`, `FROM..`, `..TO`, or as one date. A date may be `today`, or a whole year or
/// month such as `2004` or `2004-06`. The default is all time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Period {
    pub(super) days: Interval,
}

impl Period {
    /// All time.
    pub const ALWAYS: Self = Self { days: Interval::ALWAYS };

    /// `None` if it would end before it starts.
    pub fn new(from: Option<Date>, to: Option<Date>) -> Option<Self> {
        let from = from.map_or(OPEN_START, |first| first.day);
        let until = to.map_or(OPEN_END, |last| last.day + 1);
        (from < until).then_some(Self { days: Interval { from, until } })
    }

    /// Its first day, unless it has no start.
    pub fn from(self) -> Option<Date> {
        (self.days.from != OPEN_START).then_some(Date { day: self.days.from })
    }

    /// Its last day, unless it has no end. To end on 9999-12-31 is to have none.
    pub fn to(self) -> Option<Date> {
        (self.days.until != OPEN_END).then(|| Date { day: self.days.until - 1 })
    }

    /// Whether a day is in it.
    pub fn contains(self, date: Date) -> bool {
        self.days.contains(date.day)
    }
}

impl Default for Period {
    fn default() -> Self {
        Self::ALWAYS
    }
}

impl From<Date> for Period {
    fn from(date: Date) -> Self {
        Self { days: Interval::of_day(date.day) }
    }
}

impl FromStr for Period {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let days = match text.split_once("..") {
            Some((first, last)) => {
                Interval { from: days_or_open(first)?.from, until: days_or_open(last)?.until }
            }
            None => days_written(text)?,
        };
        if days.is_empty() {
            return Err(Error::Query(format!("the period `{}` ends before it starts", excerpt(text))));
        }
        Ok(Self { days })
    }
}

/// The days of one side of a `..`, which is all of them if it is blank.
fn days_or_open(side: &str) -> Result<Interval> {
    if side.trim().is_empty() { Ok(Interval::ALWAYS) } else { days_written(side) }
}

fn days_written(date: &str) -> Result<Interval> {
    let date = date.trim();
    if date == "today" {
        return Ok(Interval::of_day(Date::today().day));
    }
    parse_days(date, Precision::Any).ok_or_else(|| {
        let date = excerpt(date);
        Error::Query(format!("`{date}` is not a date; write YYYY-MM-DD, YYYY-MM, YYYY or today"))
    })
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |date: Option<Date>| date.map(|date| date.to_string()).unwrap_or_default();
        match (self.from(), self.to()) {
            (Some(first), Some(last)) if first == last => first.fmt(f),
            (first, last) => write!(f, "{}..{}", shown(first), shown(last)),
        }
    }
}

impl fmt::Debug for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The times that a query or a slice asks about. Start from `TimeWindow::default()`, which is all time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimeWindow {
    /// When it was in force.
    pub valid: Period,
    /// When it could be applied.
    pub efficacy: Period,
    /// When the archive held that belief.
    pub transaction: Period,
    /// When the document was published. Any limit here leaves out the documents that have no such date.
    pub published: Period,
}

/// Every combination of a day from each of three periods.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimeBox {
    /// When it was in force.
    pub valid: Period,
    /// When it could be applied.
    pub efficacy: Period,
    /// When the archive held that belief.
    pub transaction: Period,
}

impl TimeBox {
    pub(super) fn of_cell(cell: &Cell) -> Self {
        Self {
            valid: Period { days: cell[VALID] },
            efficacy: Period { days: cell[EFFICACY] },
            transaction: Period { days: cell[TRANSACTION] },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn periods_are_read_at_any_precision() {
        assert_eq!(day_of(civil::Date::MAX) + 1, OPEN_END);
        for (text, shown) in [
            ("2004-02", "2004-02-01..2004-02-29"),
            ("1900..1900-02", "1900-01-01..1900-02-28"),
            ("..-0044-03-15", "..-0044-03-15"),
            (" 2000-01-01T23:59:59.5-05:00 ..", "2000-01-01.."),
            ("2000-01-01Z..9999-12-31", "2000-01-01.."),
            ("1999+01:00", "1999-01-01..1999-12-31"),
            ("2001-12-31", "2001-12-31"),
            ("-9999..9999-12-30", "-9999-01-01..9999-12-30"),
            ("..", ".."),
        ] {
            assert_eq!(text.parse::<Period>().unwrap().to_string(), shown);
        }
        for text in [
            "",
            "1900-02-29",
            "2000-1-1",
            "01/02/2004",
            "2001..2000",
            "2000-01-01-",
            "2000-01-01T25:00",
            "+200",
            "２000",
        ] {
            assert!(text.parse::<Period>().is_err(), "{text}");
        }
    }
}
