//! The markup in which a document writes its history.
//!
//! A [`TimeProfile`] is the public face of some [`Rules`], whose fields are the keys of a profile's file.

use std::io;
use std::path::Path;

use serde::Deserialize;

use super::bounds::Bounds;
use super::date::{Period, TimeWindow};
use super::days::{Day, Interval, OPEN_END, Precision};
use super::region::{DIMENSIONS, EFFICACY, EVERYTHING, TRANSACTION, VALID};
use crate::error::{Error, Result};
use crate::settings_file::{NOT_UTF8, SettingsFile};

/// Says which elements are versions and timestamps, and which attributes hold dates. `docs/temporal.md`
/// describes its file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TimeProfile {
    rules: Rules,
}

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
    transaction: Option<Attributes>,
    valid: Option<Attributes>,
    efficacy: Option<Attributes>,
}

/// The names of the attributes for the two ends of one dimension. The first that an element has counts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Attributes {
    pub start: Vec<String>,
    pub end: Vec<String>,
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

impl TimeProfile {
    /// Versions in `ver` and boxes in `ta`, with valid, efficacy, transaction and publication time.
    pub fn legislative() -> Self {
        Self::parse(include_str!("../../conf/time-legislative.toml")).expect("the built-in profile is valid")
    }

    /// Valid time in TEI's `from` and `to`, or `notBefore` and `notAfter`, on the elements themselves.
    pub fn tei() -> Self {
        Self::parse(include_str!("../../conf/time-tei.toml")).expect("the built-in profile is valid")
    }

    /// The built-in profile of a name, `legislative` or `tei`, or else the file of one.
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Self> {
        let path = name_or_path.as_ref();
        match path.to_str() {
            Some("legislative") => Ok(Self::legislative()),
            Some("tei") => Ok(Self::tei()),
            _ if path.exists() => Self::read(path),
            _ => Err(Error::io(path)(io::Error::new(
                io::ErrorKind::NotFound,
                "no such profile; give legislative, tei or a file",
            ))),
        }
    }

    /// Reads a profile's file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::of_file(&SettingsFile::read(path.as_ref())?)
    }

    /// Parses the text of a profile.
    pub fn parse(text: &str) -> Result<Self> {
        Self::of_file(&SettingsFile::from_text("profile", text))
    }

    fn of_file(file: &SettingsFile<'_>) -> Result<Self> {
        let rules: Rules = file.parse()?;
        if rules.bound_names().next().is_none() {
            let message = "a profile needs the `start` or `end` attributes of [valid], [efficacy] or \
                           [transaction]";
            return Err(file.error_at(0, message));
        }
        let names = rules.meaningful_names();
        // Reading the file has put this character in place of any bytes that are not UTF-8.
        if let Some(name) = names.iter().find(|name| name.contains(char::REPLACEMENT_CHARACTER)) {
            return Err(file.error_at(file.text.find(name).unwrap_or(0), NOT_UTF8));
        }
        for (index, name) in names.iter().enumerate() {
            if names[..index].contains(name) {
                let offset = file.text.rfind(name).unwrap_or(0);
                return Err(file.error_at(offset, &format!("{name:?} is given two meanings")));
            }
        }
        Ok(Self { rules })
    }

    /// Whether it has the dimension of this name: `valid`, `efficacy`, `transaction` or `published`.
    pub fn has(&self, dimension: &str) -> bool {
        TimeKind::ALL.into_iter().any(|kind| kind.name() == dimension && self.rules.has(kind))
    }

    pub(super) fn rules(&self) -> &Rules {
        &self.rules
    }

    /// A window in the engine's terms. It may limit only the kinds of time that the profile has.
    pub(super) fn bounds(&self, window: &TimeWindow) -> Result<Bounds> {
        for kind in TimeKind::ALL {
            if kind.period_in(window) != Period::ALWAYS && !self.rules.has(kind) {
                let name = kind.name();
                return Err(Error::Query(format!(
                    "the profile has no {name} time, so it cannot have a window"
                )));
            }
        }
        let mut cell = EVERYTHING;
        cell[TRANSACTION] = window.transaction.days;
        cell[VALID] = window.valid.days;
        cell[EFFICACY] = window.efficacy.days;
        Ok(Bounds { window: cell, published: window.published.days })
    }

    /// All that it says, in the form that `docs/format.md` gives. A time index is good only for the same.
    pub(super) fn signature(&self) -> Vec<u8> {
        let rules = &self.rules;
        let mut bytes = vec![
            u8::from(rules.outside == Outside::Hull),
            u8::from(rules.ends == Ends::HalfOpen),
            u8::from(rules.starts == Starts::Required),
            u8::from(rules.precision == Precision::Day),
        ];
        let mut put_line = |names: &[String]| {
            bytes.extend_from_slice(names.join(" ").as_bytes());
            bytes.push(b'\n');
        };
        put_line(rules.version.as_slice());
        put_line(rules.timestamp.as_slice());
        put_line(rules.default.as_slice());
        put_line(&rules.ignore);
        put_line(&rules.published);
        let no_names = Attributes::default();
        for attributes in rules.dimensions() {
            let attributes = attributes.unwrap_or(&no_names);
            put_line(&attributes.start);
            put_line(&attributes.end);
        }
        bytes
    }

    /// The profile that has a [signature](Self::signature), if any has.
    pub(super) fn from_signature(signature: &[u8]) -> Option<Self> {
        let (&[outside, ends, starts, precision], text) = signature.split_first_chunk()?;
        let mut lines = str::from_utf8(text).ok()?.split('\n');
        let name = |line: &str| (!line.is_empty()).then(|| line.to_owned());
        let names = |line: &str| match line {
            "" => Vec::new(),
            _ => line.split(' ').map(String::from).collect(),
        };
        let dimension = |start: &str, end: &str| {
            let has_names = !start.is_empty() || !end.is_empty();
            has_names.then(|| Attributes { start: names(start), end: names(end) })
        };
        // The fields are in the order of the lines.
        let rules = Rules {
            outside: if outside == 1 { Outside::Hull } else { Outside::Always },
            ends: if ends == 1 { Ends::HalfOpen } else { Ends::Closed },
            starts: if starts == 1 { Starts::Required } else { Starts::Optional },
            precision: if precision == 1 { Precision::Day } else { Precision::Any },
            version: name(lines.next()?),
            timestamp: name(lines.next()?),
            default: name(lines.next()?),
            ignore: names(lines.next()?),
            published: names(lines.next()?),
            transaction: dimension(lines.next()?, lines.next()?),
            valid: dimension(lines.next()?, lines.next()?),
            efficacy: dimension(lines.next()?, lines.next()?),
        };
        Some(Self { rules }).filter(|profile| profile.signature() == signature)
    }
}

/// What a window can limit: the three dimensions, and the day of publication.
#[derive(Clone, Copy)]
enum TimeKind {
    Transaction,
    Valid,
    Efficacy,
    Published,
}

impl TimeKind {
    const ALL: [Self; 4] = [Self::Transaction, Self::Valid, Self::Efficacy, Self::Published];

    fn name(self) -> &'static str {
        match self {
            Self::Transaction => "transaction",
            Self::Valid => "valid",
            Self::Efficacy => "efficacy",
            Self::Published => "published",
        }
    }

    fn period_in(self, window: &TimeWindow) -> Period {
        match self {
            Self::Transaction => window.transaction,
            Self::Valid => window.valid,
            Self::Efficacy => window.efficacy,
            Self::Published => window.published,
        }
    }
}

impl Rules {
    fn has(&self, kind: TimeKind) -> bool {
        match kind {
            TimeKind::Transaction => self.transaction.is_some(),
            TimeKind::Valid => self.valid.is_some(),
            TimeKind::Efficacy => self.efficacy.is_some(),
            TimeKind::Published => !self.published.is_empty(),
        }
    }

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

    /// Every name of an attribute or an element that it gives a meaning.
    fn meaningful_names(&self) -> Vec<&str> {
        let elements = [&self.version, &self.timestamp, &self.default].into_iter().flatten();
        self.bound_names().chain(&self.published).chain(elements).map(String::as_str).collect()
    }
}

/// Whether an element has a name of the profile, with any prefix.
pub(super) fn is_called(written: &str, name: &str) -> bool {
    written == name || written.split_once(':').is_some_and(|(_, local)| local == name)
}
