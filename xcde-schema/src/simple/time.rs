//! Dates, times and durations, with the partial order that XML Schema gives them.
//!
//! A [`Moment`] is a value of one of the [`Calendar`] types, and a [`Duration`] is months and [`Seconds`].
//! They are not a date crate's: years have up to 18 digits, zones are optional, and a month is no number of
//! days.

use std::cmp::Ordering;

const MINUTE: i128 = 60;
const HOUR: i128 = 60 * MINUTE;
const DAY: i128 = 24 * HOUR;
/// No zone is further from UTC.
const MAX_ZONE_OFFSET: i128 = 14 * HOUR;

/// A year has at least this many digits, and more only if the first is not 0.
const MIN_YEAR_DIGITS: usize = 4;
/// So many always fit in an `i64`.
const MAX_YEAR_DIGITS: usize = 18;
/// The year of a type that has none. It is a leap year, so that any day of any month exists.
const DEFAULT_YEAR: i64 = 2000;
/// Every month has this many days, so only a later day needs the calendar.
const SHORTEST_MONTH: i64 = 28;

/// Fractions of a second are kept to this many digits, which fit in an `i128`.
const PLACES: usize = 30;
/// In the units of a fraction.
const ONE_SECOND: i128 = 10i128.pow(PLACES as u32);

/// The standard orders two durations by where they lead from the first of each of these months.
const REFERENCE_MONTHS: [i128; 4] =
    [month_number(1696, 9), month_number(1697, 2), month_number(1903, 3), month_number(1903, 7)];

/// The types of dates and times, by the fields that they have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Calendar {
    DateTime,
    Time,
    Date,
    YearMonth,
    Year,
    MonthDay,
    Day,
    Month,
}

impl Calendar {
    fn has_year(self) -> bool {
        matches!(self, Self::DateTime | Self::Date | Self::YearMonth | Self::Year)
    }

    fn has_month(self) -> bool {
        matches!(self, Self::DateTime | Self::Date | Self::YearMonth | Self::MonthDay | Self::Month)
    }

    fn has_day(self) -> bool {
        matches!(self, Self::DateTime | Self::Date | Self::MonthDay | Self::Day)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Seconds {
    /// Rounded down, so that the fraction is never negative.
    whole: i128,
    fraction: i128,
}

impl Seconds {
    fn plus(self, whole: i128) -> Self {
        Self { whole: self.whole + whole, ..self }
    }

    fn negated(self) -> Self {
        if self.fraction == 0 {
            Self { whole: -self.whole, fraction: 0 }
        } else {
            Self { whole: -self.whole - 1, fraction: ONE_SECOND - self.fraction }
        }
    }
}

/// Months from January of the year 0.
const fn month_number(year: i64, month: i64) -> i128 {
    12 * year as i128 + month as i128 - 1
}

/// Days from a fixed day to the first of a month, given its [`month_number`].
fn days_to_month(months: i128) -> i128 {
    // Years start in March here, so that a leap day is the last of its year.
    let year = (months - 2).div_euclid(12);
    let month = (months - 2).rem_euclid(12);
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    // From March on, the lengths 31, 30, 31, 30, 31 repeat: 153 days in 5 months.
    let days_in_year = (153 * month + 2) / 5;
    365 * year + leap_days + days_in_year
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Moment {
    /// From a fixed moment. One without a zone is taken to be in UTC.
    seconds: Seconds,
    has_zone: bool,
}

impl Moment {
    pub(crate) fn parse(text: &str, calendar: Calendar) -> Option<Self> {
        let mut cursor = Cursor { rest: text };
        let day = cursor.date(calendar)?;
        let time = match calendar {
            Calendar::DateTime => {
                cursor.expect("T")?;
                cursor.time_of_day()?
            }
            Calendar::Time => {
                // With no next day to go to, 24:00:00 is 00:00:00.
                let time = cursor.time_of_day()?;
                if time.whole == DAY { Seconds::default() } else { time }
            }
            _ => Seconds::default(),
        };
        let has_zone = !cursor.rest.is_empty();
        let offset = cursor.zone_offset()?;
        Some(Self { seconds: time.plus(day * DAY - offset), has_zone })
    }

    /// If only one has a zone, the order is known if it is the same whatever zone the other is in.
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        let slack = if self.has_zone == other.has_zone { 0 } else { MAX_ZONE_OFFSET };
        let at_earliest = self.seconds.plus(-slack).cmp(&other.seconds);
        let at_latest = self.seconds.plus(slack).cmp(&other.seconds);
        (at_earliest == at_latest).then_some(at_earliest)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Duration {
    months: i128,
    seconds: Seconds,
}

impl Duration {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut cursor = Cursor { rest: text };
        let is_negative = cursor.eat("-");
        cursor.expect("P")?;
        let years = cursor.amount_of("Y").unwrap_or(0);
        let months = 12 * years + cursor.amount_of("M").unwrap_or(0);
        let days = cursor.amount_of("D").unwrap_or(0);
        let mut seconds = Seconds::default();
        if cursor.eat("T") {
            let hours = cursor.amount_of("H").unwrap_or(0);
            let minutes = cursor.amount_of("M").unwrap_or(0);
            seconds = cursor.amount_of_seconds().unwrap_or_default().plus(hours * HOUR + minutes * MINUTE);
        }
        seconds = seconds.plus(days * DAY);
        // Every field is optional, but one must follow each of `P` and `T`.
        if !cursor.rest.is_empty() || text.ends_with(['P', 'T']) {
            return None;
        }
        Some(if is_negative {
            Self { months: -months, seconds: seconds.negated() }
        } else {
            Self { months, seconds }
        })
    }

    /// The order is known if it is the same from each of the [`REFERENCE_MONTHS`].
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        let [first, others @ ..] =
            REFERENCE_MONTHS.map(|start| self.end_from(start).cmp(&other.end_from(start)));
        others.iter().all(|&order| order == first).then_some(first)
    }

    fn end_from(&self, month: i128) -> Seconds {
        self.seconds.plus(days_to_month(month + self.months) * DAY)
    }
}

/// What is left of a text. Its methods give `None` if something else is next.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    rest: &'a str,
}

impl<'a> Cursor<'a> {
    /// The fields of a date that a type has, as days from a fixed day.
    #[inline]
    fn date(&mut self, calendar: Calendar) -> Option<i128> {
        let year = if calendar.has_year() { self.year()? } else { DEFAULT_YEAR };
        // A hyphen stands for each field that is left out at the front.
        match calendar {
            Calendar::MonthDay | Calendar::Month => self.expect("-")?,
            Calendar::Day => self.expect("--")?,
            _ => {}
        }
        let month = if calendar.has_month() { self.field_after("-", 12)? } else { 1 };
        let day = if calendar.has_day() { self.field_after("-", 31)? } else { 1 };
        if month == 0 || day == 0 {
            return None;
        }
        let months = month_number(year, month);
        let first = days_to_month(months);
        if day > SHORTEST_MONTH && i128::from(day) > days_to_month(months + 1) - first {
            return None;
        }
        Some(first + i128::from(day))
    }

    #[inline]
    fn year(&mut self) -> Option<i64> {
        let sign = if self.eat("-") { -1 } else { 1 };
        let digits = self.digits();
        let is_padded = digits.len() > MIN_YEAR_DIGITS && digits.starts_with('0');
        if is_padded || !(MIN_YEAR_DIGITS..=MAX_YEAR_DIGITS).contains(&digits.len()) {
            return None;
        }
        let year: i64 = digits.parse().ok()?;
        // XML Schema 1.0 has no year 0.
        (year != 0).then_some(sign * year)
    }

    /// It may be 24:00:00, and no later.
    fn time_of_day(&mut self) -> Option<Seconds> {
        let hour = i128::from(self.field(24)?);
        let minute = i128::from(self.field_after(":", 59)?);
        let second = i128::from(self.field_after(":", 59)?);
        let time = Seconds { whole: hour * HOUR + minute * MINUTE + second, fraction: self.fraction()? };
        (time <= Seconds { whole: DAY, fraction: 0 }).then_some(time)
    }

    /// The whole rest, as seconds ahead of UTC.
    #[inline]
    fn zone_offset(&mut self) -> Option<i128> {
        if matches!(self.rest, "" | "Z") {
            return Some(0);
        }
        let is_behind = self.eat("-");
        if !is_behind {
            self.expect("+")?;
        }
        let hours = i128::from(self.field(14)?);
        let minutes = i128::from(self.field_after(":", 59)?);
        let offset = hours * HOUR + minutes * MINUTE;
        if !self.rest.is_empty() || offset > MAX_ZONE_OFFSET {
            return None;
        }
        Some(if is_behind { -offset } else { offset })
    }

    /// A field of a duration. If it is not next, nothing is read.
    fn amount_of(&mut self, unit: &str) -> Option<i128> {
        let mut ahead = *self;
        let amount: u64 = ahead.digits().parse().ok()?;
        ahead.expect(unit)?;
        *self = ahead;
        Some(amount.into())
    }

    /// The same for the seconds, which alone can have a fraction.
    fn amount_of_seconds(&mut self) -> Option<Seconds> {
        let mut ahead = *self;
        let whole: u64 = ahead.digits().parse().ok()?;
        let fraction = ahead.fraction()?;
        ahead.expect("S")?;
        *self = ahead;
        Some(Seconds { whole: whole.into(), fraction })
    }

    /// It is 0 if no point is next.
    fn fraction(&mut self) -> Option<i128> {
        if !self.eat(".") {
            return Some(0);
        }
        let digits = self.digits();
        let kept = &digits[..digits.len().min(PLACES)];
        Some(kept.parse::<i128>().ok()? * 10i128.pow((PLACES - kept.len()) as u32))
    }

    #[inline]
    fn field_after(&mut self, separator: &str, max: i64) -> Option<i64> {
        self.expect(separator)?;
        self.field(max)
    }

    /// A number of exactly two digits.
    fn field(&mut self, max: i64) -> Option<i64> {
        let &[tens, ones] = self.digits().as_bytes() else { return None };
        let number = 10 * i64::from(tens - b'0') + i64::from(ones - b'0');
        (number <= max).then_some(number)
    }

    fn digits(&mut self) -> &'a str {
        let (digits, rest) = self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
        self.rest = rest;
        digits
    }

    #[inline]
    fn expect(&mut self, token: &str) -> Option<()> {
        self.rest = self.rest.strip_prefix(token)?;
        Some(())
    }

    #[inline]
    fn eat(&mut self, token: &str) -> bool {
        self.expect(token).is_some()
    }
}
