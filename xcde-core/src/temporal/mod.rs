//! Documents that hold their own history: twig queries with time, and slices.
//!
//! Each group of modules uses only those after it.
//!
//! - **The three things that it does:** `search` picks the documents worth a join for a `query`, `slice`
//!   writes a document as it stood, and `index` stores the times.
//! - **The join:** `join` carries times along a twig. It takes its `nodes` from `sources`, and tests them
//!   with `attributes`, `words` and `proximity`.
//! - **A document's times:** the `historian` reads them with a `vocabulary`, and gives a `history`. A
//!   `record` is its compact form, and a `timeline` looks things up in that.
//! - **Time itself:** a `profile` says where the times are written. A lifetime is a `region` of `days`;
//!   `date` has their public forms, and `bounds` is what a query asks about.

mod attributes;
mod bounds;
mod date;
mod days;
mod historian;
mod history;
mod index;
mod join;
mod nodes;
mod profile;
mod proximity;
mod query;
mod record;
mod region;
mod search;
mod slice;
mod sources;
mod timeline;
mod vocabulary;
mod words;

use std::io::Write;

pub use date::{Date, Period, TimeBox, TimeWindow};
pub use index::TimeIndexReport;
pub(crate) use index::{has_time_index, has_times, index_times, index_times_of};
pub use profile::TimeProfile;
pub use query::{TemporalHit, TemporalQuery};
pub(crate) use search::{TemporalSearch, search};
pub(crate) use slice::slice;

use crate::console::Document;
use crate::error::Result;

impl Document {
    /// The hits of a temporal query, in document order. Without a [time index](Self::index_times) it first
    /// reads the whole body.
    pub fn temporal_search(&self, query: &TemporalQuery) -> Result<Vec<TemporalHit>> {
        search(self, query)
    }

    /// Writes the document without all that is not there at any moment of a window, and tells whether its
    /// root was there. If not, the root is written empty, so the result is always well-formed.
    ///
    /// It is UTF-8 without a DTD: entities and attribute defaults are expanded. The versions and timestamps
    /// that remain are written as they are. Nothing is written if the document's times have a fault.
    pub fn slice(&self, profile: &TimeProfile, window: &TimeWindow, out: impl Write) -> Result<bool> {
        slice(self, profile, window, out)
    }

    /// Writes the time index, a further file that makes temporal queries with this profile quick. For a
    /// member of a collection it covers the whole segment. It replaces that of any other profile.
    pub fn index_times(&self, profile: &TimeProfile) -> Result<TimeIndexReport> {
        index_times(self, profile)
    }

    /// Whether it has a time index for a profile.
    pub fn has_time_index(&self, profile: &TimeProfile) -> Result<bool> {
        has_time_index(self, profile)
    }

    /// Whether its index has any of a profile's markup. If not, the profile is likely the wrong one.
    pub fn has_times(&self, profile: &TimeProfile) -> Result<bool> {
        has_times(self, profile)
    }
}
