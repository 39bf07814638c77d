//! A temporal query, and one of its hits.

use super::bounds::Bounds;
use super::date::{TimeBox, TimeWindow};
use super::profile::TimeProfile;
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
    pub(super) twig: Twig,
    pub(super) profile: TimeProfile,
    pub(super) bounds: Bounds,
}

impl TemporalQuery {
    /// Parses a pattern, and checks that the profile has the dimensions that the window limits.
    pub fn new(pattern: &str, profile: &TimeProfile, window: &TimeWindow) -> Result<Self> {
        let twig = Twig::parse(pattern)?;
        let bounds = profile.bounds(window)?;
        Ok(Self { twig, profile: profile.clone(), bounds })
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
