//! The markup in which a document writes its history. A [`TimeProfile`] is the public face of some [`Rules`].

use std::io;
use std::path::Path;

use super::bounds::Bounds;
use super::date::{Period, TimeWindow};
use super::region::{EFFICACY, EVERYTHING, TRANSACTION, VALID};
use super::rules::{Listener, Reversed, Rules};
use super::signature;
use crate::error::{Diagnostic, Error, Result};
use crate::settings_file::{NOT_UTF8, SettingsFile};
use crate::xml::is_xml_name_token;

const BUILT_IN: [(&str, &str); 4] = [
    ("legislative", include_str!("../../conf/time-legislative.toml")),
    ("tei", include_str!("../../conf/time-tei.toml")),
    ("akn", include_str!("../../conf/time-akn.toml")),
    ("clml", include_str!("../../conf/time-clml.toml")),
];

/// Says which elements are versions and timestamps, and which attributes hold dates. `docs/temporal.md`
/// describes its file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TimeProfile {
    rules: Rules,
}

impl TimeProfile {
    /// Versions in `ver` and boxes in `ta`, with valid, efficacy, transaction and publication time.
    pub fn legislative() -> Self {
        Self::load("legislative").expect("the built-in profile is valid")
    }

    /// Valid time in TEI's `from` and `to`, or `notBefore` and `notAfter`, on the elements themselves.
    pub fn tei() -> Self {
        Self::load("tei").expect("the built-in profile is valid")
    }

    /// The built-in profile of a name, `legislative`, `tei`, `akn` or `clml`, or else the file of one.
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Self> {
        let path = name_or_path.as_ref();
        match BUILT_IN.iter().find(|(name, _)| path.to_str() == Some(name)) {
            // A file of one of the later names was read before they were built in.
            Some(("akn" | "clml", _)) if path.is_file() => Self::read(path),
            Some((_, text)) => Self::parse(text),
            None if path.exists() => Self::read(path),
            None => Err(Error::io(path)(io::Error::new(
                io::ErrorKind::NotFound,
                "no such profile; give legislative, tei, akn, clml or a file",
            ))),
        }
    }

    /// The name of the built-in profile that it is, however it takes reversed intervals.
    pub fn name(&self) -> Option<&'static str> {
        let rules = Rules { reversed: Reversed::Error, ..self.rules.clone() };
        let is_same = |text: &str| Self::parse(text).is_ok_and(|profile| profile.rules == rules);
        BUILT_IN.iter().find(|(_, text)| is_same(text)).map(|(name, _)| *name)
    }

    /// Takes an interval that ends before it starts as never in force, with a warning. Otherwise it is an error.
    #[must_use]
    pub fn allowing_reversed(mut self) -> Self {
        self.rules.reversed = Reversed::Never;
        self
    }

    /// Has `listen` called for each warning, whenever a document's times are read from its body. A query that has a time
    /// index reads none.
    #[must_use]
    pub fn with_warnings(mut self, listen: impl Fn(&Diagnostic) + Send + Sync + 'static) -> Self {
        self.rules.listener = Listener::new(listen);
        self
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
        if rules.bound_names().next().is_none() && !rules.has_indirect_times() {
            let message = "a profile needs the `start` or `end` attributes of [valid], [efficacy] or \
                           [transaction]";
            return Err(file.error_at(0, message));
        }
        if let Some((culprit, fault)) = rules.indirect_fault() {
            return Err(file.error_at(file.text.find(culprit).unwrap_or(0), &fault));
        }
        let names = rules.meaningful_names();
        // Reading the file has put this character in place of any bytes that are not UTF-8.
        if let Some(name) = names.iter().find(|name| name.contains(char::REPLACEMENT_CHARACTER)) {
            return Err(file.error_at(file.text.find(name).unwrap_or(0), NOT_UTF8));
        }
        // It would never match, and so leave times unread without a word.
        let mut all_names = names.iter().copied().chain(rules.ignore.iter().map(String::as_str));
        if let Some(name) = all_names.find(|name| !is_xml_name_token(name)) {
            let offset = file.text.find(&format!("{name:?}")).or_else(|| file.text.find(name));
            return Err(file.error_at(offset.unwrap_or(0), &format!("{name:?} is not a name")));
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
        TimeKind::ALL.into_iter().any(|kind| kind.name() == dimension && kind.is_in(&self.rules))
    }

    pub(super) fn rules(&self) -> &Rules {
        &self.rules
    }

    /// A window in the engine's terms. It may limit only the kinds of time that the profile has.
    pub(super) fn bounds(&self, window: &TimeWindow) -> Result<Bounds> {
        for kind in TimeKind::ALL {
            if kind.period_in(window) != Period::ALWAYS && !kind.is_in(&self.rules) {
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

    /// All that it says. A time index is good only for the same.
    pub(super) fn signature(&self) -> Vec<u8> {
        signature::of(&self.rules)
    }

    /// The profile that has a [signature](Self::signature), if any has.
    pub(super) fn from_signature(bytes: &[u8]) -> Option<Self> {
        signature::parse(bytes).map(|rules| Self { rules })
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
    fn is_in(self, rules: &Rules) -> bool {
        let periods = rules.periods.as_ref();
        match self {
            Self::Transaction => {
                rules.transaction.is_some() || periods.is_some_and(|periods| !periods.transaction.is_empty())
            }
            Self::Valid => rules.valid.is_some() || periods.is_some(),
            Self::Efficacy => {
                rules.efficacy.is_some() || periods.is_some_and(|periods| !periods.efficacy.is_empty())
            }
            Self::Published => !rules.published.is_empty(),
        }
    }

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
