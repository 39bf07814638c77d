//! What is typed in a search box: words, phrases in quotes, and `*` for any letters.
//!
//! `syntax` cuts the text into [`PlainTerm`]s. A [`PlainQuery`] holds them, and compiles to a `Query`.

mod query;
mod syntax;
mod term;

pub use query::PlainQuery;
pub use term::PlainTerm;
