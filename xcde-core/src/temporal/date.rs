//! Days, periods and windows, and how they are written.

use std::fmt;
use std::str::FromStr;

use jiff::civil;

use crate::error::{Error, Result, excerpt};

/// A day's number, from 1 for the first day of the year -9999.
pub(super) type Day = u32;

/// Days from the first up to, and without, the second.
pub(super) type Interval = [Day; 2];

/// An open start is before every day. An open end follows 9999-12-31, which archives use to mean the same.
pub(super) const ALWAYS: Interval = [0, 7_304_485];

/// A day of the proleptic Gregorian calendar, in the years -9999 to 9999. It is written `YYYY-MM-DD`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(Day);

impl Date {
    /// `None` if there is no such day.
    pub fn new(year: i16, month: u8, day: u8) -> Option<Self> {
        civil::Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok().map(Self::of)
    }

    /// Today, in the system's time zone.
    pub fn today() -> Self {
        Self::of(jiff::Zoned::now().date())
    }

    /// The year, the month and the day of the month.
    pub fn parts(self) -> (i16, u8, u8) {
        let date = civil::Date::MIN.saturating_add(jiff::Span::new().days(i64::from(self.0) - 1));
        (date.year(), date.month() as u8, date.day() as u8)
    }

    fn of(date: civil::Date) -> Self {
        Self((date.duration_since(civil::Date::MIN).as_hours() / 24 + 1) as Day)
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, month, day) = self.parts();
        write!(f, "{}{:04}-{month:02}-{day:02}", if year < 0 { "-" } else { "" }, year.abs())
    }
}

impl fmt::Debug for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The days that a date stands for. With `is_loose` it may be a year or a month, and have a time or a zone
/// after it as in XML Schema. Those are not used: the day is the one written.
pub(super) fn parse_days(text: &str, is_loose: bool) -> Option<Interval> {
    let text = text.trim_matches([' ', '\t', '\n', '\r']);
    let mut date = text;
    if is_loose {
        let is_zone = |zone: &&str| {
            matches!(zone.as_bytes(), [b'+' | b'-', b'0'..=b'1', b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9'])
        };
        let zone = text.get(text.len().saturating_sub(6)..).filter(is_zone).unwrap_or("Z");
        date = text.strip_suffix(zone).unwrap_or(text);
        if let Some((day, time)) = date.split_once('T') {
            date = (time == "24:00:00" || time.parse::<civil::Time>().is_ok()).then_some(day)?;
        }
    }
    let (sign, digits) = date.strip_prefix('-').map_or((1, date), |digits| (-1, digits));
    let mut fields = digits.split('-');
    let mut field = |width: usize| {
        let is_sound = |field: &&str| field.len() == width && field.bytes().all(|byte| byte.is_ascii_digit());
        fields.next().map(|field| Some(field).filter(is_sound)?.parse::<i16>().ok())
    };
    let of = |year: i16, month: i16, day: i16| civil::Date::new(sign * year, month as i8, day as i8).ok();
    let (first, last) = match (field(4)??, field(2), field(2), field(0)) {
        (year, Some(month), Some(day), None) => of(year, month?, day?).map(|date| (date, date))?,
        (year, Some(month), None, _) if is_loose => {
            of(year, month?, 1).map(|date| (date, date.last_of_month()))?
        }
        (year, None, ..) if is_loose => of(year, 1, 1).map(|date| (date, date.last_of_year()))?,
        _ => return None,
    };
    Some([Date::of(first).0, Date::of(last).0 + 1])
}

/// The days from one to another, both included. Either end may be open.
///
/// It is written `FROM..TO`, `FROM..`, `..TO`, or as one date. A date may be `today`, or a whole year or
/// month such as `2004` or `2004-06`. The default is all time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Period(pub(super) Interval);

impl Period {
    /// All time.
    pub const ALWAYS: Self = Self(ALWAYS);

    /// `None` if it would end before it starts.
    pub fn new(from: Option<Date>, to: Option<Date>) -> Option<Self> {
        let [from, until] = [from.map_or(ALWAYS[0], |date| date.0), to.map_or(ALWAYS[1], |date| date.0 + 1)];
        (from < until).then_some(Self([from, until]))
    }

    /// Its first day, unless it has no start.
    pub fn from(self) -> Option<Date> {
        (self.0[0] != ALWAYS[0]).then_some(Date(self.0[0]))
    }

    /// Its last day, unless it has no end. To end on 9999-12-31 is to have none.
    pub fn to(self) -> Option<Date> {
        (self.0[1] != ALWAYS[1]).then(|| Date(self.0[1] - 1))
    }

    /// Whether a day is in it.
    pub fn contains(self, date: Date) -> bool {
        (self.0[0]..self.0[1]).contains(&date.0)
    }
}

impl Default for Period {
    fn default() -> Self {
        Self::ALWAYS
    }
}

impl From<Date> for Period {
    fn from(date: Date) -> Self {
        Self([date.0, date.0 + 1])
    }
}

impl FromStr for Period {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (from, to) = text.split_once("..").unwrap_or((text, text));
        let days = |date: &str| match date.trim() {
            "" if text.contains("..") => Ok(ALWAYS),
            "today" => Ok(Into::<Self>::into(Date::today()).0),
            date => parse_days(date, true).ok_or_else(|| {
                Error::Query(format!(
                    "`{}` is not a date; write YYYY-MM-DD, YYYY-MM, YYYY or today",
                    excerpt(date)
                ))
            }),
        };
        match [days(from)?[0], days(to)?[1]] {
            [from, until] if from < until => Ok(Self([from, until])),
            _ => Err(Error::Query(format!("the period `{}` ends before it starts", excerpt(text)))),
        }
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |date: Option<Date>| date.map(|date| date.to_string()).unwrap_or_default();
        match (Self::from(*self), self.to()) {
            (Some(from), to) if to == Some(from) => from.fmt(f),
            (from, to) => write!(f, "{}..{}", shown(from), shown(to)),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn periods_are_read_at_any_precision() {
        assert_eq!(Date::of(civil::Date::MAX).0 + 1, ALWAYS[1]);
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
