//! An opened document: the mapped files and the caches over them.
//!
//! An `OpenIndex` is the files of one index, shared by all its documents. A [`Document`] is a handle on
//! one portion of it. [`Reader`] is one thread's way through the codewords and tokens, and [`Walker`]
//! goes through the logical view on top of that. The other modules are functions of a `Document`.

mod cache;
mod extract;
mod handle;
mod held;
mod index;
mod info;
mod kept;
mod knots;
mod line_numbers;
mod lineage;
mod lookup;
mod numbers;
mod occurrences;
mod places;
mod reader;
mod scan;
mod shelf;
mod substrings;
mod survey;
pub(crate) mod unit_table;
mod verify;
mod vocabulary;
mod walker;

pub(crate) use cache::Cache;
pub(crate) use extract::extract;
pub use handle::Document;
pub(crate) use handle::Enclosing;
pub(crate) use held::{Found, Look};
pub(crate) use index::Home;
pub use info::{AttributeType, FileInfo, Info};
pub(crate) use info::{attribute_types, changed_source, info};
pub(crate) use kept::{Keeper, Kept};
pub(crate) use knots::Knots;
pub(crate) use line_numbers::line;
pub(crate) use lineage::Lineage;
pub(crate) use lookup::{find, matching, tags_where};
pub(crate) use numbers::{from_dictionary, rank_of, word_location, word_number};
pub use occurrences::Occurrence;
pub(crate) use occurrences::{Occurrences, add_frequencies, frequencies, frequency, preferred_word_count};
pub(crate) use places::{element_path, enclosing, line_and_column};
pub use reader::Reader;
pub(crate) use substrings::Needle;
pub(crate) use survey::{Spelling, spellings};
pub(crate) use verify::verify;
pub(crate) use walker::{Cursor, Item, Place, Walker};
