//! Queries, answered from the dictionaries and the lists. The body is read only for the `signs` of a phrase.
//!
//! A [`Query`] is made by `builder` or parsed by `syntax`. Its patterns become ranks (`query`), the
//! lists of those ranks are merged (`union`), and two cursors run over them: `scope` gives the
//! elements that match the tags, `windows` the minimal windows of the words. [`Sweep`] joins the two,
//! and [`Hits`] keeps what it finds to one document.
//!
//! Where the text has asides or several readings, `phrases` and `nearness` follow its knots, and
//! `rivals` keeps one hit for each place.
//!
//! A plain query comes through `assembly`. Its `operators` combine several sweeps within `units`, and a [`Finder`]
//! hides which kind of query it runs. `cql` is a third kind, on a `token_stream`.

mod assembly;
mod builder;
mod cql;
mod finder;
mod hits;
mod holders;
mod in_text;
mod languages;
mod matches;
mod nearness;
mod operators;
mod phrases;
mod query;
mod ranking;
mod rivals;
mod scope;
mod signs;
mod sweep;
mod syntax;
mod token_stream;
mod tokens;
mod union;
mod unit_texts;
mod units;
mod vocabularies;
mod window;
mod windows;

pub(crate) use assembly::Assembly;
pub use builder::{AttributeCondition, QueryBuilder, TagCondition};
pub(crate) use finder::Finder;
pub use hits::Hits;
pub(crate) use hits::{count, count_whole};
pub(crate) use in_text::TextTest;
pub use query::Query;
pub(crate) use query::{Logic, MAX_TERMS, Signs, Term};
pub use ranking::RankingStatistics;
pub(crate) use ranking::{Scored, Scores};
pub(crate) use signs::resolve as resolve_signs;
pub(crate) use sweep::{Matched, Sweep};
pub(crate) use token_stream::{Surroundings, Token, TokenStream};
pub(crate) use tokens::{find_attributes, find_tokens};
pub(crate) use union::{ElementUnion, KeyUnion};
pub use unit_texts::TextUnit;
pub(crate) use unit_texts::UnitTexts;
pub(crate) use vocabularies::{Vocabulary, is_among, local_name};
