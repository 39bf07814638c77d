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

pub use date::{Date, Period, TimeBox, TimeWindow};
pub use index::TimeIndexReport;
pub use profile::TimeProfile;
pub(crate) use search::TemporalSearch;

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
        let number = self.documents().at_point(self.edges().0.point, 0)?;
        TemporalSearch::new(self, query)?.hits(self, number)
    }
}
