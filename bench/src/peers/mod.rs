//! The peers that keep an index of their own. The others need only a command line.

pub mod basex;
pub mod fts5;
pub mod tantivy;
