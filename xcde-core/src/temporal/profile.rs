//! The vocabulary in which a document writes its history.

use std::path::Path;

use serde::Deserialize;

use super::date::{Interval, Period, TimeWindow};
use super::region::Cell;
use crate::error::{Diagnostic, Error, Result};

/// The names of the dimensions, in the order of a [`Cell`].
pub(super) const DIMENSIONS: [&str; 3] = ["transaction", "valid", "efficacy"];

/// Says which elements are versions and timestamps, and which attributes hold dates. `docs/temporal.md`
/// describes its file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TimeProfile(pub(super) Keys);

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Keys {
    pub version: Option<String>,
    pub timestamp: Option<String>,
    pub default: Option<String>,
    pub ignore: Vec<String>,
    pub outside: Outside,
    pub ends: Ends,
    pub starts: Starts,
    pub precision: Precision,
    pub published: Vec<String>,
    transaction: Option<Attributes>,
    valid: Option<Attributes>,
    efficacy: Option<Attributes>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Attributes {
    pub start: Vec<String>,
    pub end: Vec<String>,
}

macro_rules! choice {
    ($name:ident: $default:ident, $other:ident) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub(super) enum $name {
            #[default]
            $default,
            $other,
        }
    };
}

choice!(Outside: Always, Hull);
choice!(Ends: Closed, HalfOpen);
choice!(Starts: Optional, Required);
choice!(Precision: Any, Day);

impl TimeProfile {
    /// Versions in `ver` and boxes in `ta`, with valid, efficacy, transaction and publication time.
    pub fn legislative() -> Self {
        Self::parse(include_str!("../../conf/time-legislative.toml")).expect("the built-in profile is valid")
    }

    /// Valid time in TEI's `from` and `to`, or `notBefore` and `notAfter`, on the elements themselves.
    pub fn tei() -> Self {
        Self::parse(include_str!("../../conf/time-tei.toml")).expect("the built-in profile is valid")
    }

    /// Reads a profile's file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(Error::io(path))?;
        Self::parse_from(&encoding_rs::UTF_8.decode(&bytes).0, path)
    }

    /// Parses the text of a profile.
    pub fn parse(text: &str) -> Result<Self> {
        Self::parse_from(text, Path::new("profile"))
    }

    fn parse_from(text: &str, path: &Path) -> Result<Self> {
        let refuse = |offset: usize, message: &str| {
            Error::Config(Box::new(Diagnostic::in_text(path, text, offset, message.replace('\n', "; "))))
        };
        let keys: Keys = toml::from_str(text)
            .map_err(|error| refuse(error.span().map_or(0, |span| span.start), error.message()))?;
        let mut names = Vec::from_iter(
            keys.dimensions().into_iter().flatten().flat_map(|names| [&names.start, &names.end]).flatten(),
        );
        let has_none = names.is_empty();
        names.extend(&keys.published);
        names.extend([&keys.version, &keys.timestamp, &keys.default].into_iter().flatten());
        let is_repeated = |(index, name): &(usize, &&String)| names[..*index].contains(name);
        if has_none {
            Err(refuse(
                0,
                "a profile needs the `start` or `end` attributes of [valid], [efficacy] or [transaction]",
            ))
        } else if let Some(name) = names.iter().find(|name| name.contains('\u{fffd}')) {
            Err(refuse(text.find(*name).unwrap_or(0), "this is not UTF-8; save the file as UTF-8"))
        } else if let Some((_, name)) = names.iter().enumerate().find(is_repeated) {
            Err(refuse(text.rfind(*name).unwrap_or(0), &format!("{name:?} is given two meanings")))
        } else {
            Ok(Self(keys))
        }
    }

    /// Whether it has the dimension of this name: `valid`, `efficacy`, `transaction` or `published`.
    pub fn has(&self, dimension: &str) -> bool {
        let known = DIMENSIONS.into_iter().zip(self.0.dimensions());
        dimension == "published" && !self.0.published.is_empty() || { known }
            .any(|(name, names)| name == dimension && names.is_some())
    }

    /// A window as a box, and its limit on publication.
    pub(super) fn bounds(&self, window: &TimeWindow) -> Result<(Cell, Interval)> {
        let TimeWindow { valid, efficacy, transaction, published } = *window;
        let periods =
            DIMENSIONS.into_iter().chain(["published"]).zip([transaction, valid, efficacy, published]);
        match { periods }.find(|&(name, period)| period != Period::ALWAYS && !self.has(name)) {
            Some((name, _)) => {
                Err(Error::Query(format!("the profile has no {name} time, so it cannot have a window")))
            }
            None => Ok(([transaction.0, valid.0, efficacy.0], published.0)),
        }
    }

    /// All that it says, in a form that never changes. A time index is good only for the same.
    pub(super) fn signature(&self) -> Vec<u8> {
        let keys = &self.0;
        let flags = [keys.outside as u8, keys.ends as u8, keys.starts as u8, keys.precision as u8];
        let mut lists = vec![
            keys.version.as_slice(),
            keys.timestamp.as_slice(),
            keys.default.as_slice(),
            &keys.ignore,
            &keys.published,
        ];
        for names in keys.dimensions() {
            lists.extend(names.map_or([&[][..]; 2], |names| [&names.start, &names.end]));
        }
        let lines = lists.into_iter().map(|names| names.join(" ") + "\n");
        [&flags[..], String::from_iter(lines).as_bytes()].concat()
    }
}

impl Keys {
    /// Whether an element is a version or a timestamp.
    pub(super) fn is_marker(&self, written: &str) -> bool {
        [&self.version, &self.timestamp].into_iter().flatten().any(|name| is_called(written, name))
    }

    pub(super) fn dimensions(&self) -> [Option<&Attributes>; 3] {
        [&self.transaction, &self.valid, &self.efficacy].map(Option::as_ref)
    }
}

/// Whether an element has a name of the profile, with any prefix.
pub(super) fn is_called(written: &str, name: &str) -> bool {
    written == name || written.split_once(':').is_some_and(|(_, local)| local == name)
}
