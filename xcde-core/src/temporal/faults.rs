//! What is wrong with a document's times, with its place.

use super::days::{Interval, Precision};
use super::rules::{Reversed, Rules};
use crate::console::{self, Document};
use crate::error::{Diagnostic, Error, Remedy, Result};
use crate::units::Location;

#[derive(Clone, Copy)]
pub(super) struct Faults<'a> {
    pub document: &'a Document,
    pub rules: &'a Rules,
}

/// A refusal gives an error: the fault, or what kept it from being described.
impl Faults<'_> {
    pub(super) fn refuse<T>(self, at: Location, message: String) -> Result<T> {
        Err(Error::Time(Box::new(self.diagnostic(at, message)?)))
    }

    pub(super) fn refuse_date<T>(self, at: Location, written: &str) -> Result<T> {
        let forms = match self.rules.precision {
            Precision::Any => "YYYY-MM-DD, YYYY-MM or YYYY",
            Precision::Day => "YYYY-MM-DD",
        };
        self.refuse(at, format!("{written} is not a date; write {forms}"))
    }

    /// For an interval that ends before it starts: no days, if the profile allows that.
    pub(super) fn reversed(self, at: Location, start: Interval, written: [&str; 2]) -> Result<Interval> {
        let [start_as_written, end_as_written] = written;
        let message = format!("{end_as_written} is before {start_as_written}");
        if self.rules.reversed == Reversed::Error {
            return Err(Error::Time(Box::new(
                self.diagnostic(at, message)?.with_remedy(Remedy::AllowReversed),
            )));
        }
        self.rules.listener.tell(&self.diagnostic(at, message + ", so it is taken as never in force")?);
        Ok(Interval { from: start.from, until: start.from })
    }

    fn diagnostic(self, at: Location, message: String) -> Result<Diagnostic> {
        let place = console::line_and_column(self.document, at.position)?;
        Ok(Diagnostic::new(self.document.path(), place, message))
    }
}
