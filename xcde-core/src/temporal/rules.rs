//! The [`Rules`] of a profile, whose fields are the keys of its file.

use std::collections::BTreeMap;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use serde::Deserialize;

use super::days::{Day, Interval, OPEN_END, OPEN_START, Precision};
use super::region::DIMENSIONS;
use crate::error::Diagnostic;
use crate::xml::is_xml_name_token;

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Rules {
    /// The names of the elements that have these roles.
    pub version: Option<String>,
    pub timestamp: Option<String>,
    pub default: Option<String>,
    /// Elements whose attributes are not their times, whatever their names.
    pub ignore: Vec<String>,
    pub outside: Outside,
    pub ends: Ends,
    pub starts: Starts,
    pub precision: Precision,
    /// The attributes that give the day of publication.
    pub published: Vec<String>,
    pub transaction: Option<Attributes>,
    pub valid: Option<Attributes>,
    pub efficacy: Option<Attributes>,
    pub reversed: Reversed,
    /// For some attributes, the values that leave an element with no lifetime unless it has a start.
    pub pending: BTreeMap<String, Vec<String>>,
    pub periods: Option<Periods>,
    #[serde(skip)]
    pub listener: Listener,
}

/// Times that are given by reference. Each list is of attribute names, of which the first that an element has counts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Periods {
    /// It names the element whose intervals are the lifetime of its own.
    pub attribute: Vec<String>,
    pub id: Vec<String>,
    /// The element for one interval. It counts for its parent, and for itself.
    pub interval: String,
    /// Each names an element that has a date, or is a date.
    pub start: Vec<String>,
    pub end: Vec<String>,
    pub duration: Vec<String>,
    /// An element that has none of these gives its text.
    pub date: Vec<String>,
    /// An interval is of valid time, unless this has one of the two kinds of word below in it, in any case.
    pub kind: Vec<String>,
    pub efficacy: Vec<String>,
    pub transaction: Vec<String>,
}

/// What an interval that ends before it starts is taken for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Reversed {
    #[default]
    Error,
    /// It has no days, and gets a warning.
    Never,
}

type Listen = dyn Fn(&Diagnostic) + Send + Sync;

/// Hears of warnings. It is no part of what a profile says.
#[derive(Clone, Default)]
pub(super) struct Listener(Option<Arc<AssertUnwindSafe<Box<Listen>>>>);

impl Listener {
    pub(super) fn new(listen: impl Fn(&Diagnostic) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(AssertUnwindSafe(Box::new(listen)))))
    }

    pub(super) fn tell(&self, warning: &Diagnostic) {
        if let Some(listen) = &self.0 {
            (listen.0)(warning);
        }
    }
}

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Listener").finish_non_exhaustive()
    }
}

impl PartialEq for Listener {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Listener {}

/// The names of the attributes for the two ends of one dimension. The first that an element has counts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Attributes {
    pub start: Vec<String>,
    pub end: Vec<String>,
    /// Paths from the dated element down to one whose text is the date.
    pub start_text: Vec<String>,
    pub end_text: Vec<String>,
}

/// The lifetime of whatever is in no dated element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Outside {
    #[default]
    Always,
    /// The least box around all the document's boxes.
    Hull,
}

/// Whether the end of an interval is its last day, or the first day after it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Ends {
    #[default]
    Closed,
    HalfOpen,
}

impl Ends {
    /// The day after an interval whose end is written as these days.
    pub(super) fn until(self, written: Interval) -> Day {
        // Either way, 9999-12-31 means that there is no end.
        if self == Self::Closed || written.until == OPEN_END { written.until } else { written.from }
    }
}

/// Whether an element with times must have a start in every dimension of the profile.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Starts {
    #[default]
    Optional,
    Required,
}

impl Rules {
    /// Whether an element is a version or a timestamp.
    pub(super) fn is_marker(&self, written: &str) -> bool {
        [&self.version, &self.timestamp].into_iter().flatten().any(|name| is_called(written, name))
    }

    /// The attributes of each dimension that it has, in the order of a cell.
    pub(super) fn dimensions(&self) -> [Option<&Attributes>; DIMENSIONS] {
        [&self.transaction, &self.valid, &self.efficacy].map(Option::as_ref)
    }

    /// The names of all the attributes that give a start or an end.
    pub(super) fn bound_names(&self) -> impl Iterator<Item = &String> {
        self.dimensions()
            .into_iter()
            .flatten()
            .flat_map(|attributes| attributes.start.iter().chain(&attributes.end))
    }

    /// The paths to all the elements whose text is a start or an end.
    pub(super) fn text_paths(&self) -> impl Iterator<Item = &String> {
        self.dimensions()
            .into_iter()
            .flatten()
            .flat_map(|attributes| attributes.start_text.iter().chain(&attributes.end_text))
    }

    /// Whether an element's times may be written elsewhere than in its own tag or its timestamps.
    pub(super) fn has_indirect_times(&self) -> bool {
        self.periods.is_some() || self.text_paths().next().is_some()
    }

    /// What is wrong with the keys for those and for what is pending, and the text to blame.
    pub(super) fn indirect_fault(&self) -> Option<(&str, String)> {
        let steps = self.text_paths().flat_map(|path| path.split('/'));
        let of_periods = self.periods.iter().flat_map(Periods::lists).flatten();
        let pending = self.pending.iter().flat_map(|(name, values)| values.iter().chain([name]));
        let mut words = steps.chain(of_periods.chain(pending).map(String::as_str));
        if let Some(periods) = &self.periods
            && (periods.attribute.is_empty() || periods.id.is_empty() || periods.interval.is_empty())
        {
            return Some(("[periods]", "[periods] needs `attribute`, `id` and `interval`".into()));
        }
        if let Some(word) = words.find(|word| !is_xml_name_token(word)) {
            return Some((word, format!("{word:?} is not a name")));
        }
        let is_mixed = self.timestamp.is_some() && (self.has_indirect_times() || !self.pending.is_empty());
        is_mixed
            .then(|| ("timestamp", "with `timestamp`, all times are on those elements, in attributes".into()))
    }

    /// The days between a start and an end as they are written, or `None` if it ends before it starts.
    pub(super) fn interval(&self, start: Option<Interval>, end: Option<Interval>) -> Option<Interval> {
        let interval = Interval {
            from: start.map_or(OPEN_START, |start| start.from),
            until: end.map_or(OPEN_END, |end| self.ends.until(end)),
        };
        let is_reversed = match self.ends {
            Ends::Closed => interval.is_empty(),
            // It may end on the day that it starts, and then has no days.
            Ends::HalfOpen => interval.until < interval.from,
        };
        (!is_reversed).then_some(interval)
    }

    /// Every name of an attribute or an element that it gives a meaning.
    pub(super) fn meaningful_names(&self) -> Vec<&str> {
        let elements = [&self.version, &self.timestamp, &self.default].into_iter().flatten();
        self.bound_names().chain(&self.published).chain(elements).map(String::as_str).collect()
    }
}

impl Periods {
    /// All its keys, in the order of a signature.
    pub(super) fn lists(&self) -> [&[String]; 10] {
        let Self { attribute, id, interval, start, end, duration, date, kind, efficacy, transaction } = self;
        [
            attribute,
            id,
            std::slice::from_ref(interval),
            start,
            end,
            duration,
            date,
            kind,
            efficacy,
            transaction,
        ]
    }
}

/// Whether an element has a name of the profile, with any prefix.
pub(super) fn is_called(written: &str, name: &str) -> bool {
    written == name || written.split_once(':').is_some_and(|(_, local)| local == name)
}
