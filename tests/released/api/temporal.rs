//! Dates, temporal queries and the time index.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::iter::FusedIterator;
use std::path::Path;
use std::str::FromStr;

use xcde_core::{
    Date, Document, Error, Period, Result, Span, TemporalHit, TemporalHits, TemporalQuery, TimeBox,
    TimeIndexReport, TimeProfile, TimeWindow,
};

use super::pins::{AutoTraits, fields, items, traits};

items! {
    Date::new: fn(i16, u8, u8) -> Option<Date>;
    Date::today: fn() -> Date;
    Date::parts: fn(Date) -> (i16, u8, u8);

    Period::ALWAYS: Period;
    Period::new: fn(Option<Date>, Option<Date>) -> Option<Period>;
    Period::from: fn(Period) -> Option<Date>;
    Period::to: fn(Period) -> Option<Date>;
    Period::contains: fn(Period, Date) -> bool;

    TimeProfile::legislative: fn() -> TimeProfile;
    TimeProfile::tei: fn() -> TimeProfile;
    [P: AsRef<Path>] TimeProfile::read: fn(P) -> Result<TimeProfile>;
    TimeProfile::parse: fn(&str) -> Result<TimeProfile>;
    TimeProfile::has: fn(&TimeProfile, &str) -> bool;

    TemporalQuery::new: fn(&str, &TimeProfile, &TimeWindow) -> Result<TemporalQuery>;
}

fields! {
    TimeBox { valid: Period, efficacy: Period, transaction: Period }
    TimeWindow { valid: Period, efficacy: Period, transaction: Period, published: Period }
    TemporalHit { span: Span, element: Span, times: Vec<TimeBox> }
    TimeIndexReport { size: u64, failures: Vec<Error> }
}

traits! {
    Date: Clone, Copy, Debug, Display, PartialEq, Eq, PartialOrd, Ord, Hash, AutoTraits;
    Period: Clone, Copy, Debug, Display, Default, PartialEq, Eq, Hash, From<Date>, FromStr<Err = Error>,
        AutoTraits;
    TimeBox: Clone, Copy, Debug, PartialEq, Eq, AutoTraits;
    TimeWindow: Clone, Copy, Debug, Default, PartialEq, Eq, AutoTraits;
    TimeProfile: Clone, Debug, PartialEq, Eq, AutoTraits;
    TemporalQuery: Clone, Debug, AutoTraits;
    TemporalHit: Clone, Debug, PartialEq, Eq, AutoTraits;
    TemporalHits<'_>: Debug, Iterator<Item = Result<(Document, Vec<TemporalHit>)>>, FusedIterator, Send, Sync,
        Unpin;
    TimeIndexReport: Debug, Default, Send, Sync, Unpin;
}

#[test]
fn dates_and_periods_print_as_they_are_read() {
    let day = Date::new(1887, 11, 3).unwrap();
    assert_eq!(day.to_string(), "1887-11-03");
    assert_eq!("1887-11-03".parse::<Period>().unwrap(), day.into());
    for text in ["1887-11-03", "1887-11-03..", "..1887-11-03", "1887-11-03..1904-06-30"] {
        assert_eq!(text.parse::<Period>().unwrap().to_string(), text);
    }
}

#[test]
fn a_default_window_limits_nothing() {
    let window = TimeWindow::default();
    assert_eq!([window.valid, window.efficacy, window.transaction, window.published], [Period::ALWAYS; 4]);
}
