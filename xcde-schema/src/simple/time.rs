//! Dates, times and durations, with the partial order that XML Schema gives them.
//!
//! They are not a date crate's: years have up to 18 digits, zones are optional, and a month is no number of days.

use std::cmp::Ordering;

const DAY: i128 = 86_400;
/// Fractions of a second are kept to this many digits.
const PLACES: usize = 30;
const ONE: i128 = 10i128.pow(PLACES as u32);

/// Whole seconds, rounded down, and the rest in units of 1/[`ONE`].
type Seconds = (i128, i128);

/// Which of a year, a month, a day and a time of day a type has.
pub(crate) type Fields = [bool; 4];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Moment {
    seconds: Seconds,
    has_zone: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Duration {
    months: i128,
    seconds: Seconds,
}

struct Cursor<'a>(&'a str);

impl Cursor<'_> {
    fn eat(&mut self, token: &str) -> Option<()> {
        self.0.strip_prefix(token).map(|rest| self.0 = rest)
    }

    fn digits(&mut self) -> &str {
        let digits;
        (digits, self.0) = self.0.split_at(self.0.bytes().take_while(u8::is_ascii_digit).count());
        digits
    }

    fn two(&mut self, most: i64) -> Option<i64> {
        let &[tens, ones] = self.digits().as_bytes() else { return None };
        Some(i64::from(tens - b'0') * 10 + i64::from(ones - b'0')).filter(|&number| number <= most)
    }

    fn fraction(&mut self) -> Option<i128> {
        if self.eat(".").is_none() {
            return Some(0);
        }
        let digits = self.digits();
        let digits = &digits[..digits.len().min(PLACES)];
        Some(digits.parse::<i128>().ok()? * 10i128.pow((PLACES - digits.len()) as u32))
    }
}

/// Days from a fixed day to the first of a month, which is counted from January of the year 0.
fn days_to_month(months: i128) -> i128 {
    // From March, so that a leap day is the last of its year.
    let year = (months - 2).div_euclid(12);
    let month = (months - 2).rem_euclid(12);
    365 * year + year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400) + (153 * month + 2) / 5
}

impl Moment {
    pub(crate) fn parse(text: &str, [has_year, has_month, has_day, has_time]: Fields) -> Option<Self> {
        // What a type lacks is filled in so that any day of the month exists.
        let mut cursor = Cursor(text);
        let mut year = 2000;
        let mut month = 1;
        let mut day = 1;
        let mut time = (0, 0);
        if has_year {
            let sign = cursor.eat("-").map_or(1, |()| -1);
            let digits = cursor.digits();
            let is_sound = digits.len() == 4 || (5..=18).contains(&digits.len()) && !digits.starts_with('0');
            year = sign * digits.parse::<i64>().ok().filter(|&year| is_sound && year != 0)?;
        } else if has_month || has_day {
            cursor.eat(if has_month { "-" } else { "--" })?;
        }
        if has_month {
            month = cursor.eat("-").and_then(|()| cursor.two(12)).filter(|&month| month > 0)?;
        }
        let months = 12 * i128::from(year) + i128::from(month) - 1;
        let first = days_to_month(months);
        if has_day {
            let exists =
                |&day: &i64| day > 0 && (day <= 28 || i128::from(day) <= days_to_month(months + 1) - first);
            day = cursor.eat("-").and_then(|()| cursor.two(31)).filter(exists)?;
        }
        if has_time {
            let hour = cursor.eat(if has_day { "T" } else { "" }).and_then(|()| cursor.two(24))?;
            let [minute, second] = [(); 2].map(|()| cursor.eat(":").and_then(|()| cursor.two(59)));
            time = Some((i128::from(3600 * hour + 60 * minute? + second?), cursor.fraction()?))
                .filter(|&time| time <= (DAY, 0))?;
            time.0 = if has_day { time.0 } else { time.0 % DAY };
        }
        let has_zone = !cursor.0.is_empty();
        let offset = match cursor.0 {
            "" | "Z" => 0,
            _ => {
                let sign = cursor.eat("+").map(|()| 1).or_else(|| cursor.eat("-").map(|()| -1))?;
                let hours = cursor.two(14)?;
                let minutes = 60 * hours + cursor.eat(":").and_then(|()| cursor.two(59))?;
                (cursor.0.is_empty() && minutes <= 14 * 60).then_some(sign * 60 * i128::from(minutes))?
            }
        };
        Some(Self { seconds: ((first + i128::from(day)) * DAY + time.0 - offset, time.1), has_zone })
    }

    /// One without a zone may be anywhere within 14 hours.
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        let slack = if self.has_zone == other.has_zone { 0 } else { 14 * 3600 };
        let [early, late] =
            [-slack, slack].map(|shift| (self.seconds.0 + shift, self.seconds.1).cmp(&other.seconds));
        (early == late).then_some(early)
    }
}

impl Duration {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut cursor = Cursor(text);
        let is_negative = cursor.eat("-").is_some();
        cursor.eat("P")?;
        let field = |cursor: &mut Cursor<'_>, unit: &str| {
            let mut ahead = Cursor(cursor.0);
            let number = ahead.digits().parse::<u64>().ok()?;
            let fraction = if unit == "S" { ahead.fraction()? } else { 0 };
            ahead.eat(unit)?;
            cursor.0 = &cursor.0[cursor.0.len() - ahead.0.len()..];
            Some((i128::from(number), fraction))
        };
        let [years, months, days] =
            ["Y", "M", "D"].map(|unit| field(&mut cursor, unit).unwrap_or_default().0);
        let has_time = cursor.eat("T").is_some();
        let [hours, minutes, seconds] = ["H", "M", "S"]
            .map(|unit| has_time.then(|| field(&mut cursor, unit)).flatten().unwrap_or_default());
        let months = 12 * years + months;
        let whole = days * DAY + 3600 * hours.0 + 60 * minutes.0 + seconds.0;
        let negated = (-whole - i128::from(seconds.1 > 0), (ONE - seconds.1) % ONE);
        let (months, seconds) = if is_negative { (-months, negated) } else { (months, (whole, seconds.1)) };
        (cursor.0.is_empty() && !text.ends_with(['P', 'T'])).then_some(Self { months, seconds })
    }

    /// The order is known if it is the same from each of the standard's four starting days.
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        let end = |duration: &Self, start: i128| {
            (days_to_month(start + duration.months) * DAY + duration.seconds.0, duration.seconds.1)
        };
        let orders = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)]
            .map(|(year, month)| 12 * year + month - 1)
            .map(|start| end(self, start).cmp(&end(other, start)));
        orders.iter().all(|&order| order == orders[0]).then_some(orders[0])
    }
}
