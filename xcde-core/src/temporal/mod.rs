//! Documents that hold their own history: twig queries with time, and slices.
//!
//! A `profile` says where the times are. `history` reads them and gives each version a lifetime, which is a
//! `region` of `date`s; `timeline` is its compact form, which `index` can store. `search` picks the documents
//! worth a `join`, which works on the `nodes` of `sources`, and on `words`. `slice` writes a document as it stood.

mod date;
mod history;
mod index;
mod join;
mod nodes;
mod profile;
mod region;
mod search;
mod slice;
mod sources;
mod timeline;
mod words;

use std::io::Write;

pub use date::{Date, Period, TimeBox, TimeWindow};
pub use index::TimeIndexReport;
pub(crate) use index::{has_time_index, has_times, index_times, index_times_of};
pub use profile::TimeProfile;
pub(crate) use search::{TemporalSearch, search};
pub(crate) use slice::slice;

use crate::console::Document;
use crate::error::Result;
use crate::units::Span;
use crate::xpath::twig::Twig;

/// A twig pattern with a profile and a window, good for any number of documents and threads.
///
/// A node is a hit for the moments of the window at which the pattern selects it in the document as it
/// stood then. So all that it matches existed together.
///
/// ```no_run
/// use xcde_core::{Document, TemporalQuery, TimeProfile, TimeWindow};
///
/// let mut window = TimeWindow::default();
/// window.valid = "2006-06-01".parse()?;
/// let query = TemporalQuery::new("//comma[ft:contains(., 'fee')]", &TimeProfile::legislative(), &window)?;
/// for hit in Document::open("act.xml")?.temporal_search(&query)? {
///     println!("{:?}", hit.times);
/// }
/// # Ok::<(), xcde_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TemporalQuery {
    twig: Twig,
    profile: TimeProfile,
    bounds: (region::Cell, date::Interval),
}

impl TemporalQuery {
    /// Parses a pattern, and checks that the profile has the dimensions that the window limits.
    pub fn new(pattern: &str, profile: &TimeProfile, window: &TimeWindow) -> Result<Self> {
        Ok(Self { twig: Twig::parse(pattern)?, bounds: profile.bounds(window)?, profile: profile.clone() })
    }
}

/// One version of a node that a [`TemporalQuery`] selects.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TemporalHit {
    /// The version element, or the element itself if it has no versions.
    pub span: Span,
    /// The element that it is a version of, which names it.
    pub element: Span,
    /// The moments of the window at which the whole pattern held. The boxes are disjoint, and in the order of
    /// transaction, valid and efficacy time; the same moments always give the same boxes.
    pub times: Vec<TimeBox>,
}

impl Document {
    /// The hits of a temporal query, in document order. Without a [time index](Self::index_times) it first
    /// reads the whole body.
    pub fn temporal_search(&self, query: &TemporalQuery) -> Result<Vec<TemporalHit>> {
        search(self, query)
    }

    /// Writes the document without all that is not there at any moment of a window, and tells whether its root
    /// was there. If not, the root is written empty, so the result is always well-formed.
    ///
    /// It is UTF-8 without a DTD: entities and attribute defaults are expanded. The versions and timestamps that
    /// remain are written as they are. Nothing is written if the document's times have a fault.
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
