//! A corpus often has the same flaw in every file, and a notebook should not show it a thousand times.

use std::collections::BTreeMap;

use xcde_core::Diagnostic;

use crate::errors::Report;
use crate::work::Status;

/// How often one message is given with its place.
const NAMED: u64 = 3;

/// The warnings of one call, counted by their message.
#[derive(Default)]
pub(crate) struct Repeats(BTreeMap<String, u64>);

impl Repeats {
    pub(crate) fn warn_of(&mut self, warnings: &[Diagnostic], status: &Status) {
        for warning in warnings {
            let count = self.0.entry(warning.message.clone()).or_default();
            *count += 1;
            if *count <= NAMED {
                status.warn(warning);
            }
        }
    }

    pub(crate) fn finish(self, status: &Status) {
        for (message, count) in self.0.into_iter().filter(|&(_, count)| count > NAMED) {
            status.warn(Report::warning(format_args!("{count} times in all: {message}")));
        }
    }
}
