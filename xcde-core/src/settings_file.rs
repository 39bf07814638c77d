//! A TOML file of settings, with errors that give their line and column.

use std::path::Path;

use serde::de::DeserializeOwned;

use crate::error::{Diagnostic, Error, Result};

/// What to say where decoding has left U+FFFD.
pub(crate) const NOT_UTF8: &str = "this is not UTF-8; save the file as UTF-8";

/// The text of some settings, and the name that errors give it.
pub(crate) struct SettingsFile<'a> {
    pub path: &'a Path,
    pub text: String,
    /// Whether bytes that could not be decoded were replaced by U+FFFD.
    pub has_stray_bytes: bool,
}

impl<'a> SettingsFile<'a> {
    pub(crate) fn read(path: &'a Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(Error::io(path))?;
        // Windows editors write a byte-order mark, and some of them UTF-16. The decoder follows the mark.
        let (text, _, has_stray_bytes) = encoding_rs::UTF_8.decode(&bytes);
        Ok(Self { path, text: text.into_owned(), has_stray_bytes })
    }

    /// Settings that come from no file.
    pub(crate) fn from_text(name: &'a str, text: &str) -> Self {
        Self { path: Path::new(name), text: text.to_owned(), has_stray_bytes: false }
    }

    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(&self.text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            self.error_at(offset, error.message())
        })
    }

    /// An error about a byte offset in the text.
    pub(crate) fn error_at(&self, offset: usize, cause: &str) -> Error {
        let one_line = cause.replace('\n', "; ");
        Error::Config(Box::new(Diagnostic::in_text(self.path, &self.text, offset, one_line)))
    }
}
