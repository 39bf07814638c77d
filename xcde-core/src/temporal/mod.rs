//! Documents that hold their own history: twig queries with time, and slices.
//!
//! Each group of modules uses only those after it.
//!
//! - **The three things that it does:** `search` picks the documents worth a join for a `query`, `slice`
//!   writes a document as it stood, and `index` stores the times.
//! - **The join:** `join` carries times along a twig. It takes its `nodes` from `sources`, and tests them
//!   with `attributes` and `words`. Those leave phrases to `proximity`, or to `readings` and its `trail`s,
//!   which measure `distances`.
//! - **A document's times:** the `historian` reads them with a `vocabulary`, and gives a `history` or one of its
//!   `faults`. Those that are `indirect` come from the document's `outline`. A `record` is its compact form, and a `timeline` looks things up in that.
//! - **Time itself:** a `profile` has `rules` for where the times are written, and a `signature`.
//!   A lifetime is a `region` of `days`;
//!   `date` has their public forms, and `bounds` is what a query asks about.

mod attributes;
mod bounds;
mod date;
mod days;
mod distances;
mod faults;
mod historian;
mod history;
mod index;
mod indirect;
mod join;
mod nodes;
mod outline;
mod profile;
mod proximity;
mod query;
mod readings;
mod record;
mod region;
mod rules;
mod search;
mod signature;
mod slice;
mod sources;
mod timeline;
mod trail;
mod vocabulary;
mod words;

pub use date::{Date, Period, TimeBox, TimeWindow};
pub use index::{TimeIndexInfo, TimeIndexReport};
pub(crate) use index::{has_time_index, has_times, index_times, index_times_of, stored_profile, time_index};
pub use profile::TimeProfile;
pub use query::{TemporalHit, TemporalQuery};
pub(crate) use search::{TemporalSearch, search};
pub(crate) use slice::slice;
