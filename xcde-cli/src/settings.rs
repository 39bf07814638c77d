//! Reading a TOML file of settings.

use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use xcde_core::{Diagnostic, Error};

use crate::report::{Failure, Result};

/// A string, or a list of them.
#[derive(Default, Deserialize)]
#[serde(from = "Strings")]
pub(crate) struct OneOrMany(pub Vec<String>);

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a string in quotes, or a list of them")]
enum Strings {
    One(String),
    Many(Vec<String>),
}

impl From<Strings> for OneOrMany {
    fn from(strings: Strings) -> Self {
        Self(match strings {
            Strings::One(text) => vec![text],
            Strings::Many(texts) => texts,
        })
    }
}

pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let bytes = std::fs::read(path).map_err(|error| Failure::at(path, error))?;
    // Windows editors write a byte-order mark, and some of them UTF-16.
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(&bytes);
    let at = |offset: usize, cause: &str| {
        Error::Config(Box::new(Diagnostic::in_text(path, &text, offset, cause.into()))).into()
    };
    if is_malformed {
        return Err(at(text.find('\u{fffd}').unwrap_or(0), "this is not UTF-8; save the file as UTF-8"));
    }
    toml::from_str(&text)
        .map_err(|error| at(error.span().map_or(0, |span| span.start), &error.message().replace('\n', "; ")))
}
