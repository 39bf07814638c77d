//! Conflict-free types: regular expressions with interleaving and counting, in which no symbol occurs twice.
//!
//! A [`Tree`] is one, flattened, and a [`Builder`] makes it. A [`Matcher`] decides membership in linear time.
//! `structural` decides inclusion, and falls back on `quadratic`; both give a `flaw`, from which `witness`
//! makes a word. The public [`Type`] is a tree whose symbols have names, which `parser` reads. Nothing here
//! recurses.

mod builder;
mod flaw;
mod matcher;
mod named;
mod parser;
mod quadratic;
mod structural;
mod tree;
mod witness;

pub(crate) use builder::{Builder, Part};
pub(crate) use matcher::Matcher;
pub use named::{Counterexample, Mismatch, Type};
pub(crate) use tree::{Operator, Tree, UNBOUNDED};
pub(crate) use witness::Run;
