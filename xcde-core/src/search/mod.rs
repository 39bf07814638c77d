//! Queries, answered from the dictionaries and the lists. The body is never read.
//!
//! A [`Query`] is made by `builder` or parsed by `syntax`. Its patterns become ranks (`query`), the
//! lists of those ranks are merged (`union`), and two cursors run over them: `scope` gives the
//! elements that match the tags, `windows` the minimal windows of the words. [`Sweep`] joins the two,
//! and [`Hits`] keeps what it finds to one document.
//!
//! Where the text has asides or several readings, `phrases` and `nearness` follow its knots, and
//! `rivals` keeps one hit for each place.

mod builder;
mod hits;
mod matches;
mod nearness;
mod phrases;
mod query;
mod rivals;
mod scope;
mod sweep;
mod syntax;
mod tokens;
mod union;
mod window;
mod windows;

pub use builder::{AttributeCondition, QueryBuilder, TagCondition};
pub use hits::Hits;
pub(crate) use hits::{count, count_from_lengths};
pub use query::Query;
pub(crate) use sweep::{Matched, Sweep};
pub(crate) use tokens::{find_attributes, find_tokens};
pub(crate) use union::{ElementUnion, KeyUnion};
