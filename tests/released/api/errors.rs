//! Errors, diagnostics and budgets.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use xcde_core::{Budget, Diagnostic, Error, Position, Result, TextPosition};

use super::pins::{AutoTraits, fields, items, traits};

items! {
    Error::Output: fn(io::Error) -> Error;
    Error::Xml: fn(Box<Diagnostic>) -> Error;
    Error::Config: fn(Box<Diagnostic>) -> Error;
    Error::Time: fn(Box<Diagnostic>) -> Error;
    Error::UnknownEncoding: fn(String) -> Error;
    Error::Query: fn(String) -> Error;
    Error::BadToken: fn(String) -> Error;
    Error::Cancelled: Error;

    Diagnostic::new: fn(&Path, TextPosition, String) -> Diagnostic;
    Diagnostic::in_text: fn(&Path, &str, usize, String) -> Diagnostic;

    Budget::new: fn() -> Budget;
    Budget::time: fn(Budget, Duration) -> Budget;
    Budget::memory: fn(Budget, usize) -> Budget;
    Budget::cancel: fn(&Budget);
    [T, F: FnOnce() -> T] Budget::run::<T>: fn(&Budget, F) -> T;
}

fields! {
    Error::Io { path: PathBuf, source: io::Error }
    Error::XPath { column: u64, message: String }
    Error::NoIndex { path: PathBuf }
    Error::NoDocument { collection: PathBuf, name: PathBuf }
    Error::Collection { path: PathBuf, reason: String }
    Error::Damaged { path: PathBuf, reason: String }
    Error::NewerFormat { path: PathBuf, found: u32, supported: u32 }
    Error::NoProximity { path: PathBuf }
    Error::NoTagstruct { path: PathBuf }
    Error::BadPosition { path: PathBuf, position: Position, reason: String }
    Error::OutOfTime { limit: Duration }
    Error::OutOfMemory { limit: usize }
    Error::Limit { path: PathBuf, reason: String }
    Diagnostic { path: PathBuf, line: u64, column: u64, message: String }
}

traits! {
    Error: Debug, Display, std::error::Error, Send, Sync, Unpin;
    Diagnostic: Clone, Debug, Display, PartialEq, Eq, AutoTraits;
    TextPosition: Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, AutoTraits;
    Budget: Clone, Debug, Default, AutoTraits;
}

fn text_position_literal(line: u64, column: u64) -> TextPosition {
    TextPosition { line, column }
}

fn result_is_the_standard_one<T, E>(plain: Result<T>, other: Result<T, E>) {
    let _: std::result::Result<T, Error> = plain;
    let _: std::result::Result<T, E> = other;
}

#[test]
fn a_diagnostic_prints_its_place_first() {
    let diagnostic = Diagnostic::new(Path::new("a.xml"), text_position_literal(2, 5), "cause".into());
    assert_eq!(diagnostic.to_string(), "a.xml:2:5: cause");
}

#[test]
fn text_positions_are_ordered_by_line() {
    assert!(text_position_literal(1, 9) < text_position_literal(2, 1));
}
